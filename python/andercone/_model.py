"""A model as the modelling layers hold it, its standard form, and its answer.

A row or bound l ≤ aᵀx ≤ u becomes an equation if l = u, and otherwise a row for each finite side.
Its price is the rate at which the model's own objective grows with its sides.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from andercone._arrays import Vector
from andercone._outcome import Outcome
from andercone._problem import Cone, Problem
from andercone._quadratic_rows import QuadraticRow, as_cones
from andercone._solver import Solver

# Modellers write this for "no limit", and as a finite side it can stall a solve.
INFINITE = 1e20

Matrix: TypeAlias = "sparse.csr_array[np.float64]"
Terms: TypeAlias = Iterable[tuple[int, float]]
"""Columns, and their coefficients."""
ConeKey: TypeAlias = Literal["q", "s", "ep", "ed", "gp"]

_CONE_ORDER: tuple[ConeKey, ...] = ("q", "s", "ep", "ed", "gp")


class ConicRows(NamedTuple):
    """matrix·x + constants lies in one cone."""

    key: ConeKey
    shape: Any
    """What `Cone` lists under that key. None for an exponential cone."""
    matrix: Matrix
    constants: Vector


@dataclass(kw_only=True)
class Model:
    """Optimise ½xᵀ·hessian·x + costsᵀx + constant, within the bounds and the rows' sides."""

    costs: Vector
    lower: ArrayLike
    upper: ArrayLike
    matrix: Matrix
    row_lower: ArrayLike
    row_upper: ArrayLike
    maximise: bool = False
    constant: float = 0.0
    hessian: Matrix | None = None
    """Symmetric."""
    quadratic_rows: Sequence[QuadraticRow] = ()
    conic_rows: Sequence[ConicRows] = ()


@dataclass
class Answer:
    """A solution in the model's terms."""

    values: Vector
    duals: Vector
    reduced_costs: Vector
    quadratic_duals: dict[int, float]
    """By place among the quadratic rows. One that is a cone has no dual at its tip."""


def matrix_of(rows: Iterable[Terms], width: int) -> Matrix:
    starts, columns, values = [0], [], []
    for terms in rows:
        for column, value in terms:
            columns.append(column)
            values.append(value)
        starts.append(len(columns))
    parts = np.array(values, np.float64), np.array(columns, np.int64), np.array(starts, np.int64)
    return sparse.csr_array(parts, shape=(len(starts) - 1, width))


def side(value: float | None, missing: float) -> float:
    return missing if value is None else float(value)


class StandardForm:
    """A model's `problem`, and the way back. Data that cannot be solved raise `ValueError`."""

    def __init__(self, model: Model) -> None:
        self._width = width = len(model.costs)
        self._sign = sign = -1.0 if model.maximise else 1.0
        # Bounds are further rows, so that one rule serves both.
        lower = _widened(model.lower, model.row_lower)
        upper = _widened(model.upper, model.row_upper)
        rows = sparse.vstack([sparse.identity(width, format="csr"), model.matrix], format="csr")
        self._choice, sides, equations = _choose_sides(lower, upper)
        self._quadratic = as_cones(model.quadratic_rows, lower[:width], upper[:width], INFINITE)
        conic = sorted(model.conic_rows, key=lambda block: _CONE_ORDER.index(block.key))

        cone: dict[str, Any] = {"z": equations, "l": len(sides) - equations}
        cone["q"] = list(self._quadratic.sizes)
        for key, shape, _, _ in conic:
            cone[key] = cone.get(key, 0) + 1 if shape is None else [*cone.get(key, ()), shape]
        blocks = [self._choice @ rows, self._quadratic.A, *(-block.matrix for block in conic)]
        b = np.concatenate([sides, self._quadratic.b, *(block.constants for block in conic)])
        hessian = model.hessian
        P = sign * hessian if hessian is not None and hessian.count_nonzero() else None
        self.is_linear = P is None and len(b) == len(sides)
        self.problem = Problem(
            sign * model.costs,
            sparse.vstack(blocks, format="csr"),
            b,
            cast(Cone, cone),
            P,
            sense="max" if model.maximise else "min",
            offset=model.constant,
        )

    def solver(self, settings: Mapping[str, Any]) -> Solver:
        """It takes an LP to a vertex unless told not to, as users of the simplex method expect."""
        return Solver(self.problem, **{"vertex": self.is_linear, **settings})

    def answer(self, outcome: Outcome) -> Answer | None:
        """None unless it is solved: the best point at a limit need not even be feasible."""
        x, y, s = outcome.x, outcome.y, outcome.s
        if outcome.status != "solved" or x is None or y is None or s is None:
            return None
        y, linear = self._sign * y, self._choice.shape[0]
        prices = 0.0 - np.asarray(self._choice.T @ y[:linear])
        quadratic = self._quadratic.duals(y[linear:], s[linear:])
        return Answer(x, prices[self._width :], prices[: self._width], quadratic)


def _widened(bounds: ArrayLike, sides: ArrayLike) -> Vector:
    values = np.concatenate([bounds, sides], dtype=np.float64)
    if np.isnan(values).any():
        raise ValueError("a bound or a right-hand side is NaN")
    return np.where(np.abs(values) >= INFINITE, np.copysign(np.inf, values), values)


def _choose_sides(lower: Vector, upper: Vector) -> tuple[Matrix, Vector, int]:
    """A matrix that picks and signs the standard form's rows, their b, and the size of z."""
    is_equation = (lower == upper) & np.isfinite(upper)
    equal = np.flatnonzero(is_equation)
    capped = np.flatnonzero(~is_equation & (upper < np.inf))
    floored = np.flatnonzero(~is_equation & (lower > -np.inf))
    owners = np.concatenate([equal, capped, floored])
    signs = np.repeat([1.0, -1.0], [len(equal) + len(capped), len(floored)])
    starts = np.arange(len(owners) + 1)
    choice = sparse.csr_array((signs, owners, starts), shape=(len(owners), len(lower)))
    return choice, np.concatenate([upper[equal], upper[capped], -lower[floored]]), len(equal)
