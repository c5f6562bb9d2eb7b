"""A conic solver: minimise ½xᵀPx + cᵀx subject to Ax + s = b, s ∈ K.

>>> import andercone
>>> problem = andercone.Problem(c=[1.0], A=[[-1.0]], b=[-2.0], cone={"l": 1})
>>> outcome = andercone.solve(problem)
>>> outcome.status, round(outcome.objective, 4)
('solved', 2.0)

The modules that serve other libraries, such as `cvxpy` and `torch`, are imported separately.
"""

from andercone import _native
from andercone._basis import Basis, Ranging
from andercone._batch import Batch, BatchError, Gradients, Solutions
from andercone._derivative import Derivative, Gradient, Quality, Variation
from andercone._explain import Explanation, explain
from andercone._outcome import Diagnosis, Outcome, Progress, Residuals, Statistics
from andercone._problem import Cone, Problem, read
from andercone._settings import Settings
from andercone._solver import Solver, solve
from andercone._verify import Check, Report, verify

__version__: str = _native.VERSION

__all__ = [
    "Basis",
    "Batch",
    "BatchError",
    "Check",
    "Cone",
    "Derivative",
    "Diagnosis",
    "Explanation",
    "Gradient",
    "Gradients",
    "Outcome",
    "Problem",
    "Progress",
    "Quality",
    "Ranging",
    "Report",
    "Residuals",
    "Settings",
    "Solutions",
    "Solver",
    "Statistics",
    "Variation",
    "explain",
    "read",
    "solve",
    "verify",
]
