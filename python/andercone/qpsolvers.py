"""The solver for qpsolvers: once this is imported, `solve_qp(..., solver="andercone")` works."""

import time
import warnings
from typing import Any, Unpack

import numpy as np
import qpsolvers
from numpy.typing import ArrayLike
from scipy import sparse

from andercone._arrays import Vector, real, vector
from andercone._model import Matrix, Model, StandardForm
from andercone._settings import Settings
from andercone._solver import Solver

__all__ = ["solve_problem"]


class _RefusedError(qpsolvers.ProblemError, ValueError):
    """Bad data, as both qpsolvers' users and ours expect to catch it."""


def solve_problem(
    problem: Any,
    initvals: ArrayLike | None = None,
    verbose: bool = False,
    **settings: Unpack[Settings],
) -> Any:
    """Takes a `qpsolvers.Problem` to a `qpsolvers.Solution`, starting from `initvals` if given.

    `extras` has our `status`, and the `outcome` of the standard form.
    """
    started = time.perf_counter()
    try:
        form = StandardForm(_model(problem))
        built = time.perf_counter()
        solver = Solver(form.problem, **settings)
    except ValueError as error:
        raise _RefusedError(str(error)) from None
    if initvals is not None:
        x, b = vector("initvals", initvals), form.problem.b
        solver.warm_start(x, np.zeros_like(b), b - form.problem.A @ x)
    outcome = solver.solve(verbose=verbose)
    answer = form.answer(outcome)

    solution = qpsolvers.Solution(problem)
    solution.build_time, solution.solve_time = built - started, time.perf_counter() - built
    solution.found = answer is not None
    solution.extras = {"status": outcome.status, "outcome": outcome}
    if answer is None:
        warnings.warn(f"andercone ended with the status {outcome.status}", stacklevel=3)
        return solution
    solution.x, solution.obj = answer.values, outcome.objective
    # Its multipliers are the rates at which the objective falls.
    equations = 0 if problem.b is None else np.size(problem.b)
    solution.y, solution.z = np.split(0.0 - answer.duals, [equations])
    has_bounds = problem.lb is not None or problem.ub is not None
    solution.z_box = 0.0 - answer.reduced_costs if has_bounds else np.empty(0)
    return solution


def _model(problem: Any) -> Model:
    P, q, G, h, A, b, lb, ub = problem.unpack()
    costs = vector("q", q)
    width = len(costs)
    b, h = (np.empty(0) if v is None else vector(name, v) for name, v in (("b", b), ("h", h)))
    hessian = _matrix("P", P, (width, width))
    blocks = [_matrix("A", A, (len(b), width)), _matrix("G", G, (len(h), width))]
    return Model(
        costs=costs,
        hessian=(hessian + hessian.T).tocsr() * 0.5,
        lower=_bounds("lb", lb, width, -np.inf),
        upper=_bounds("ub", ub, width, np.inf),
        matrix=sparse.vstack(blocks, format="csr"),
        row_lower=np.concatenate([b, np.full(len(h), -np.inf)]),
        row_upper=np.concatenate([b, h]),
    )


def _matrix(name: str, values: Any, shape: tuple[int, int]) -> Matrix:
    if values is None:
        return sparse.csr_array(shape)
    entries: Any = values if sparse.issparse(values) else real(name, values)
    matrix: Matrix = sparse.csr_array(entries)
    if matrix.shape != shape:
        raise ValueError(f"{name} has the shape {matrix.shape}, but the vectors need {shape}")
    matrix.data = real(name, matrix.data)
    return matrix


def _bounds(name: str, values: Any, width: int, missing: float) -> Vector:
    bounds = np.full(width, missing) if values is None else vector(name, values)
    if len(bounds) != width:
        raise ValueError(f"{name} has {len(bounds)} entries, but q has {width}")
    return bounds


qpsolvers.solvers.solve_function["andercone"] = solve_problem
for _names in (qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers):
    if "andercone" not in _names:
        _names.append("andercone")
