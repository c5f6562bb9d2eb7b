"""The entry of CVXPY's solver cache that `problem.backward()` and `problem.derivative()` read."""

import warnings
import weakref
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from cvxpy import settings as keys
from cvxpy.error import DPPError, SolverError

from andercone._arrays import Vector
from andercone._derivative import Derivative, Quality
from andercone._hooks import cone_of
from andercone._outcome import Outcome
from andercone._problem import Cone, Problem

# CVXPY may refuse new data before the solver sees them or the cache. So each evaluation of a
# compiled program leaves a new stamp on it, which makes every earlier derivative void.
_STAMP = "andercone_stamp"


class _UnsolvedError(SolverError, ValueError):
    """`backward` and `derivative` each raise one of these after an infeasible solve."""


def stamp(data: dict[str, Any]) -> None:
    data[_STAMP] = vars(data[keys.PARAM_PROB])[_STAMP] = object()


@dataclass(eq=False)
class Linearisation:
    """One solve, which is factored at the first request."""

    c: Vector
    A: Any
    b: Vector
    cone: Cone
    outcome: Outcome
    smoothing: float
    _derivative: Derivative | None = None

    def forward(self, dA: Any, db: Vector, dc: Vector) -> tuple[Vector, Vector, Vector]:
        # CVXPY drops the constant part of b by multiplying it by 0, which makes NaN of ∞.
        change = self._factored().forward(dA=dA, db=np.where(np.isinf(self.b), 0.0, db), dc=dc)
        _warn_if_degenerate(change.quality)
        return change.x, change.y, change.s

    def adjoint(self, dx: Vector, dy: Vector, ds: Vector) -> tuple[Any, Vector, Vector]:
        gradient = self._factored().adjoint(dx, dy, ds)
        _warn_if_degenerate(gradient.quality)
        return gradient.A(self.A), gradient.b, gradient.c

    def _factored(self) -> Derivative:
        if self._derivative is None:
            problem = Problem(self.c, self.A, self.b, self.cone)
            self._derivative = Derivative(problem, self.outcome, smoothing=self.smoothing)
        return self._derivative


class Hook(dict[str, Any]):
    """It has diffcp's keys "D", "DT" and "s", but only while they describe the last solve."""

    def __init__(self) -> None:
        super().__init__()
        self._solve: Linearisation | None = None

    def record(self, data: dict[str, Any], outcome: Outcome, smoothing: float) -> None:
        # The variables' values are views of these, and the user may write to them.
        point: dict[str, Any] = {name: np.copy(getattr(outcome, name)) for name in "xys"}
        c, A, b = (data[key].copy() for key in (keys.C, keys.A, keys.B))
        cone: Any = cone_of(data[keys.DIMS])
        self._solve = Linearisation(c, A, b, cone, replace(outcome, **point), smoothing)
        self._program, self._stamp = weakref.ref(data[keys.PARAM_PROB]), data[_STAMP]

    def __missing__(self, key: str) -> Any:
        solve = self._current()
        return {"D": solve.forward, "DT": solve.adjoint, "s": solve.outcome.s}[key]

    def __reduce__(self) -> tuple[Any, ...]:
        """A factor cannot be pickled. So a copy of the problem must be solved again."""
        return Hook, ()

    def _current(self) -> Linearisation:
        if self._solve is None:
            raise _UnsolvedError("there is no derivative until the problem is solved again")
        program = self._program()
        # CVXPY lets go of a program into which it has put the parameters' values.
        if program is None:
            raise DPPError("there is no derivative, as the problem is not DPP or ignore_dpp is set")
        if vars(program)[_STAMP] is not self._stamp:
            raise _UnsolvedError("there is no derivative until the problem is solved again")
        if (status := self._solve.outcome.status) != "solved":
            raise _UnsolvedError(f"there is no derivative, as the status is {status}")
        return self._solve


def _warn_if_degenerate(quality: Quality) -> None:
    if quality.is_degenerate:
        warnings.warn(quality.message, stacklevel=4)
