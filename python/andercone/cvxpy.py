"""The solver for CVXPY.

>>> import cvxpy as cp
>>> from andercone.cvxpy import Andercone
>>> x = cp.Variable()
>>> round(float(cp.Problem(cp.Minimize(cp.exp(x) - x)).solve(solver=Andercone())), 4)
1.0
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
# A stalled solve is `optimal_inaccurate` if its point passes every test at this tolerance.
_INACCURATE = 1e-4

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
    """

    SUPPORTED_CONSTRAINTS: ClassVar = [Zero, NonNeg, SOC, SvecPSD, ExpCone, PowCone3D, PowConeND]
    EXP_CONE_ORDER: ClassVar = [0, 1, 2]
    PSD_TRIANGLE_KIND = TriangleKind.LOWER
    PSD_SQRT2_SCALING = True

    def __init__(self, **settings: Unpack[Settings]) -> None:
        super().__init__()
        _native.check_settings(settings)
        self._settings = settings

    # CVXPY keeps a compiled problem only while the solver compares equal.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Andercone) and other._settings == self._settings

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "ANDERCONE"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Any) -> str:
        return _CITATION

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Outcome:
        settings = _merged(self._settings, solver_opts)
        # This one is for CVXPY's compiler.
        settings.pop("use_quad_obj", None)
        cache = {} if solver_cache is None else solver_cache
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


def _merged(defaults: Settings, given: dict[str, Any]) -> dict[str, Any]:
    """A given `eps` stands for both tolerances, so it displaces the defaults of both."""
    displaced = ("eps_abs", "eps_rel") if "eps" in given else ()
    return {name: value for name, value in defaults.items() if name not in displaced} | given


def _status(outcome: Outcome) -> Any:
    if outcome.diagnosis is None:
        return _STATUSES.get(outcome.status, keys.SOLVER_ERROR)
    if outcome.diagnosis.accuracy <= _INACCURATE:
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
        sizes = data[ConicSolver.DIMS]
        cone = {
            "z": sizes.zero,
            "l": sizes.nonneg,
            "q": list(sizes.soc),
            "s": list(sizes.psd),
            "ep": sizes.exp,
            "p": list(sizes.p3d),
            "gp": [{"weights": list(alpha), "norm_rows": 1} for alpha in sizes.pnd],
        }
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
