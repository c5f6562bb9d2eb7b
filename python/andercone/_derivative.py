"""How one solution moves with its data."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from andercone import _native
from andercone._arrays import MatrixLike, Vector, optional_columns, vector
from andercone._outcome import Outcome
from andercone._problem import Problem, unwrap


@dataclass(slots=True)
class Quality:
    """Whether the solution is degenerate, and how exact its derivative is."""

    kinks: int
    """The rows, eigenvalues and cones where y and s are both zero. They are taken as slack."""
    is_singular: bool
    """Whether x or y is not unique, or nearly so. The derivative is then that of least squares."""
    point_residual: float
    """How far the point is from the optimality conditions, on scaled data."""
    residual: float
    """The relative residual of the linear system."""
    message: str
    """All that, in words."""

    @property
    def is_degenerate(self) -> bool:
        return self.kinks > 0 or self.is_singular


@dataclass(slots=True, eq=False)
class Variation:
    """The change of a solution, to first order."""

    x: Vector
    y: Vector
    s: Vector
    quality: Quality


@dataclass(slots=True, eq=False)
class Gradient:
    """A gradient with respect to the data. Those for A and P are formed on any pattern."""

    b: Vector
    c: Vector
    quality: Quality
    _x: Vector = field(repr=False)
    _y: Vector = field(repr=False)

    def A(self, pattern: MatrixLike) -> Any:
        """On the stored entries of a sparse matrix, zeros too, or on all of a dense one."""
        return _on("A", pattern, (self._y, self.c), (-self.b, self._x))

    def P(self, pattern: MatrixLike) -> Any:
        """Likewise. In a sparse upper triangle, an entry off the diagonal stands for two."""
        whole: Any = _on("P", pattern, (self.c / 2, self._x), (self._x, self.c / 2))
        if not isinstance(whole, np.ndarray) and np.all(whole.indices <= _columns(whole)):
            whole.data[whole.indices < _columns(whole)] *= 2
        return whole


class Derivative:
    """The derivative of (x, y, s) with respect to P, A, b and c, at a solved outcome.

    It is factored once, and serves any number of directions. With `smoothing` it is taken where
    y ∘ s is that much, so that an LP's x moves with c. The data are the standard form's, which is
    minimised.

    >>> from andercone import solve
    >>> problem = Problem(c=[1.0], A=[[-2.0]], b=[-6.0], cone={"l": 1})
    >>> Derivative(problem, solve(problem)).adjoint(dx=[1.0]).b.round(9)
    array([-0.5])
    """

    __slots__ = ("_compiled", "_shape", "point")

    def __init__(self, problem: Problem, outcome: Outcome, *, smoothing: float = 0.0) -> None:
        if not isinstance(outcome, Outcome):
            raise TypeError(f"outcome must be an andercone.Outcome, not {type(outcome).__name__}")
        if outcome.status != "solved":
            raise ValueError(f"there is no derivative, as the status is {outcome.status}")
        given = [vector(name, getattr(outcome, name)) for name in "xys"]
        self._compiled = _native.Derivative(unwrap(problem), given, smoothing)
        self._shape = problem.shape
        self.point: tuple[Vector, ...] = tuple(self._compiled.point())
        """The x, y and s at which it is taken: the solution to more digits, or the smoothed one."""

    def forward(
        self,
        *,
        dP: MatrixLike | None = None,
        dA: MatrixLike | None = None,
        db: ArrayLike | None = None,
        dc: ArrayLike | None = None,
    ) -> Variation:
        """How the solution changes with the data. dP is an upper triangle, or symmetric."""
        m, n = self._shape
        matrices = optional_columns("dP", dP), optional_columns("dA", dA)
        (x, y, s), quality = self._compiled.forward(
            *matrices, _or_zeros("db", db, m), _or_zeros("dc", dc, n)
        )
        return Variation(x, y, s, Quality(*quality))

    def adjoint(
        self, dx: ArrayLike | None = None, dy: ArrayLike | None = None, ds: ArrayLike | None = None
    ) -> Gradient:
        """The gradient of dx·x + dy·y + ds·s with respect to the data."""
        m, n = self._shape
        weights = [_or_zeros("dx", dx, n), _or_zeros("dy", dy, m), _or_zeros("ds", ds, m)]
        (b, c), quality = self._compiled.adjoint(weights)
        return Gradient(b, c, Quality(*quality), *self.point[:2])


def _or_zeros(name: str, values: ArrayLike | None, size: int) -> Vector:
    array = np.zeros(size) if values is None else vector(name, values)
    if array.size != size:
        raise ValueError(f"the length of {name} is {array.size}, but must be {size}")
    return array


def _columns(matrix: Any) -> Any:
    return np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))


def _on(name: str, pattern: Any, *products: tuple[Vector, Vector]) -> Any:
    """A sum of outer products."""
    shape = tuple(map(len, products[0]))
    if np.shape(pattern) != shape:
        raise ValueError(f"the pattern has the shape {np.shape(pattern)}, but {name} has {shape}")
    if not sparse.issparse(pattern):
        return sum(np.outer(*pair) for pair in products)
    given: Any = pattern
    matrix: Any = sparse.csc_array(given).astype(np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.data[:] = sum(left[matrix.indices] * right[_columns(matrix)] for left, right in products)
    return matrix
