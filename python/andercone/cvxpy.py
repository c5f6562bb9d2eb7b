"""The solver for CVXPY.

>>> import cvxpy as cp
>>> from andercone.cvxpy import Andercone
>>> x = cp.Variable()
>>> round(float(cp.Problem(cp.Minimize(cp.exp(x) - x)).solve(solver=Andercone())), 4)
1.0

With `requires_grad`, CVXPY can differentiate the solution with respect to its parameters.

>>> slope = cp.Parameter(value=2.0)
>>> problem = cp.Problem(cp.Minimize(cp.exp(x) - slope * x))
>>> _ = problem.solve(solver=Andercone(requires_grad=True))
>>> problem.backward()
>>> round(float(slope.gradient), 4)
0.5
"""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, ClassVar, Unpack

import numpy as np
from cvxpy import settings as keys
from cvxpy.constraints import SOC, ExpCone, NonNeg, PowCone3D, PowConeND, SvecPSD, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
from cvxpy.utilities.psd_utils import TriangleKind

from andercone import _native
from andercone._arrays import Columns, Vector, columns, optional_columns, vector
from andercone._cvxpy_derivative import Hook, stamp
from andercone._hooks import INACCURATE, checked_smoothing, cone_of, merged
from andercone._interior import move_inside
from andercone._outcome import Outcome
from andercone._settings import Settings
from andercone._solver import run

__all__ = ["Andercone"]

_STATUSES = {
    "solved": keys.OPTIMAL,
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
    "time_limit": keys.USER_LIMIT,
    "iteration_limit": keys.USER_LIMIT,
}

_CITATION = """
@article{zhang2020globally,
  author  = {Junzi Zhang and Brendan O'Donoghue and Stephen Boyd},
  title   = {Globally Convergent Type-{I} {A}nderson Acceleration for Nonsmooth Fixed-Point
             Iterations},
  journal = {SIAM Journal on Optimization},
  volume  = {30},
  number  = {4},
  year    = {2020}
}
"""


class _RefusedError(SolverError, ValueError):
    """Bad data, as both CVXPY's users and ours expect to catch it."""


class Andercone(ConicSolver):
    """Use it as `problem.solve(solver=Andercone(), **settings)`.

    The settings are those of `andercone.Settings`. Those given here are defaults for those given
    to `solve`, where CVXPY keeps `method` for itself. `problem.solver_stats.extra_stats` is the
    `andercone.Outcome`.

    `requires_grad` makes `problem.backward()` and `problem.derivative()` work. It goes here, since
    `solve(requires_grad=True)` always means diffcp. `smoothing` is that of `andercone.Derivative`.
    """

    SUPPORTED_CONSTRAINTS: ClassVar = [Zero, NonNeg, SOC, SvecPSD, ExpCone, PowCone3D, PowConeND]
    EXP_CONE_ORDER: ClassVar = [0, 1, 2]
    PSD_TRIANGLE_KIND = TriangleKind.LOWER
    PSD_SQRT2_SCALING = True

    def __init__(
        self, *, requires_grad: bool = False, smoothing: float = 0.0, **settings: Unpack[Settings]
    ) -> None:
        super().__init__()
        _native.check_settings(settings)
        if not isinstance(requires_grad, bool | np.bool_):
            raise TypeError(f"requires_grad is {requires_grad!r}, but must be True or False")
        self._settings, self._requires_grad = settings, bool(requires_grad)
        self._smoothing = checked_smoothing(smoothing)
        if smoothing and not requires_grad:
            raise ValueError("smoothing changes only derivatives, so it needs requires_grad=True")

    # CVXPY keeps a compiled problem only while the solver compares equal.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Andercone) and other._choices() == self._choices()

    def _choices(self) -> tuple[object, ...]:
        return self._settings, self._requires_grad, self._smoothing

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "ANDERCONE"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def supports_quad_obj(self) -> bool:
        # CVXPY cannot take a gradient with respect to P back to the parameters.
        return not self._requires_grad

    def cite(self, data: Any) -> str:
        return _CITATION

    def apply(self, problem: Any) -> Any:
        if not self._requires_grad:
            return super().apply(problem)
        if not problem.formatted:
            problem = self.format_constraints(problem, self.EXP_CONE_ORDER)
        # An entry that is zero only by a parameter's value has a gradient too.
        problem.reduced_A.cache(keep_zeros=True)
        data, inverse_data = super().apply(problem)
        stamp(data)
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Outcome:
        settings = merged(self._settings, solver_opts)
        # This one is for CVXPY's compiler.
        settings.pop("use_quad_obj", None)
        cache = {} if solver_cache is None else solver_cache
        if self._requires_grad:
            cache[keys.DIFFCP] = hook = Hook()
            smoothing = checked_smoothing(settings.pop("smoothing", self._smoothing))
        form = _StandardForm.of(data, settings)
        last = cache.get(self.name())
        try:
            if warm_start and last and form.has_layout_of(last.form):
                solver = last.solver
                form.update(solver, last.form)
            else:
                solver = form.set_up()
        except ValueError as error:
            raise _RefusedError(str(error)) from None
        cache[self.name()] = _LastSolve(form, solver)
        outcome = run(solver, verbose)
        if outcome.status == "solved" and form.P is None and not form.c.any():
            move_inside(outcome, data[keys.A], form.b, form.cone, form.settings)
        if self._requires_grad:
            hook.record(data, outcome, smoothing)
        return outcome

    def invert(self, solution: Outcome, inverse_data: Any) -> Solution:
        status, work = _status(solution), solution.statistics
        statistics = {
            keys.SETUP_TIME: work.setup_seconds,
            keys.SOLVE_TIME: work.solve_seconds,
            keys.NUM_ITERS: work.iterations,
            keys.EXTRA_STATS: solution,
        }
        y = solution.y
        if y is None and solution.s is not None:
            # There are no duals, but CVXPY's users expect arrays after a ray too.
            y = np.full_like(solution.s, np.nan)
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = {} if y is None else get_dual_values(y, extract_dual_value, constraints)
        if status not in keys.SOLUTION_PRESENT:
            return failure_solution(status, statistics, duals)
        value = solution.objective + inverse_data[keys.OFFSET]
        return Solution(status, value, {inverse_data[self.VAR_ID]: solution.x}, duals, statistics)


# Atoms such as `perspective` compile a problem of their own, for the solver of this name.
SOLVER_MAP_CONIC.setdefault(Andercone().name(), Andercone())


def _status(outcome: Outcome) -> Any:
    if outcome.diagnosis is None:
        return _STATUSES.get(outcome.status, keys.SOLVER_ERROR)
    if outcome.diagnosis.accuracy <= INACCURATE:
        return keys.OPTIMAL_INACCURATE
    raise SolverError(f"Solver 'ANDERCONE' stalled. {outcome.diagnosis.message}")


@dataclass
class _StandardForm:
    """What a solver was last given, so that only what has changed is given again."""

    c: Vector
    A: Columns
    b: Vector
    cone: dict[str, Any]
    P: Columns | None
    settings: dict[str, Any]

    @classmethod
    def of(cls, data: dict[str, Any], settings: dict[str, Any]) -> "_StandardForm":
        cone = cone_of(data[ConicSolver.DIMS])
        c, b = vector("c", data[keys.C]), vector("b", data[keys.B])
        P = optional_columns("P", data.get(keys.P))
        # The caller may change its own arrays in place, which no comparison with them would show.
        A, P = deepcopy((columns("A", data[keys.A]), P))
        return cls(c.copy(), A, b.copy(), cone, P, settings)

    def has_layout_of(self, other: "_StandardForm") -> bool:
        return self._layout() == other._layout()

    def _layout(self) -> tuple[object, ...]:
        return len(self.c), self.cone, self.P is None, self.settings

    def set_up(self) -> _native.Solver:
        problem = _native.Problem(self.c, self.A, self.b, self.cone, self.P, upper_only=True)
        return _native.Solver(problem, self.settings)

    def update(self, solver: _native.Solver, old: "_StandardForm") -> None:
        solver.update(
            None if np.array_equal(self.b, old.b) else self.b,
            None if np.array_equal(self.c, old.c) else self.c,
            _if_changed(self.A, old.A),
            _if_changed(self.P, old.P),
            upper_only=True,
        )


@dataclass
class _LastSolve:
    """What CVXPY's problem keeps for a warm start."""

    form: _StandardForm
    solver: _native.Solver

    def __reduce__(self) -> tuple[Any, ...]:
        """A solver cannot be pickled, and only saves time. So a copy of this is empty."""
        return tuple, ()


def _if_changed(new: Columns | None, old: Columns | None) -> Columns | None:
    if new is None or old is None:
        return new
    return None if all(map(np.array_equal, new[1:], old[1:])) else new
