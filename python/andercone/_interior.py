"""A feasible point away from the boundary, for problems that have no objective.

Any feasible point solves such a problem. But CVXPY's bisection writes x > 3 as x ≥ 3, and takes
the point it gets at its word: on the boundary, ⌈x⌉ is 3 and not 4.
"""

from typing import Any

import numpy as np
from scipy import sparse

from andercone import _native
from andercone._arrays import Vector
from andercone._outcome import Outcome, Residuals, outcome_of
from andercone._problem import Problem, unwrap

# A slack below this is on the boundary.
_THIN = 1e-5
# The search is a courtesy, and must stay cheap.
_MOST_ENTRIES = 10_000
_SEARCH = {"max_iterations": 500, "vertex": False, "ranging": False}


def move_inside(outcome: Outcome, A: Any, b: Vector, cone: Any, settings: dict[str, Any]) -> None:
    """Replaces a solution's x and s by a point with room in every inequality, if there is one."""
    rows = slice(cone["z"], cone["z"] + cone["l"])
    if outcome.s is None or A.nnz > _MOST_ENTRIES or np.all(outcome.s[rows] > _THIN):
        return
    # Maximise t ≤ 1 with Ax + t ≤ b in those rows.
    margin = np.zeros(len(b))
    margin[rows] = 1.0
    last = np.append(np.zeros(A.shape[1]), 1.0)
    wide = sparse.hstack([A, sparse.csr_array(margin[:, None])], format="csr")
    cap = sparse.csr_array(last[None, :])
    wide = sparse.vstack([wide[: rows.start], cap, wide[rows.start :]])
    problem = Problem(-last, wide, np.insert(b, rows.start, 1.0), cone | {"l": cone["l"] + 1})
    solver = _native.Solver(unwrap(problem), settings | _SEARCH)
    found = outcome_of(solver.solve(None))
    if found.status != "solved" or found.x is None or found.s is None or found.x[-1] <= _THIN:
        return
    outcome.x, outcome.y = found.x[:-1], np.zeros(len(b))
    outcome.s = np.delete(found.s, rows.start) + found.x[-1] * margin
    outcome.basis = outcome.ranging = None
    outcome.residuals = Residuals(found.residuals.primal, 0.0, 0.0)
