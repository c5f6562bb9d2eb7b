"""Many problems with one pattern."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from andercone import _native
from andercone._arrays import MatrixLike, Vector, real
from andercone._derivative import Quality
from andercone._outcome import Outcome, outcome_of
from andercone._problem import Cone, Problem
from andercone._settings import Settings

Errors: TypeAlias = Literal["raise", "keep"]
_MOST_NAMED = 3


class BatchError(RuntimeError):
    """Some problems of a batch failed. `result` has what would have been returned."""

    def __init__(self, causes: Mapping[int, object], result: Solutions | Gradients) -> None:
        named = [f"problem {index}: {cause}" for index, cause in causes.items()]
        more = [f"and {len(named) - _MOST_NAMED} more"] * (len(named) > _MOST_NAMED)
        super().__init__("; ".join(named[:_MOST_NAMED] + more))
        self.indices = list(causes)
        self.result = result
        self._causes = causes

    def __reduce__(self) -> tuple[Any, ...]:
        return BatchError, (self._causes, self.result)


@dataclass(slots=True, eq=False)
class Gradients:
    """Each has the shape of the data, so that of shared data is the sum over the batch."""

    c: Vector
    b: Vector
    A: Vector
    P: Vector
    qualities: list[Quality | Exception] = field(repr=False)
    """A problem that was not solved adds nothing to the gradients. Any other fault gives NaN."""


@dataclass(slots=True, eq=False)
class Solutions:
    """The answers of a batch. x, y and s have a row for each problem: NaN unless it is solved."""

    x: Vector
    y: Vector = field(repr=False)
    s: Vector = field(repr=False)
    statuses: list[str]
    """Each outcome's status, or "error" where the problem's data were refused."""
    outcomes: list[Outcome | Exception] = field(repr=False)
    _batch: Batch = field(repr=False)
    _data: dict[str, Any] = field(repr=False)
    _errors: Errors = field(repr=False)

    def adjoint(
        self,
        dx: ArrayLike | None = None,
        dy: ArrayLike | None = None,
        ds: ArrayLike | None = None,
        *,
        smoothing: float = 0.0,
        errors: Errors | None = None,
    ) -> Gradients:
        """The gradient of dx·x + dy·y + ds·s, summed. `errors` defaults to the solve's."""
        errors = errors or self._errors
        return self._batch._adjoint(self._data, self, (dx, dy, ds), smoothing, errors)


class Batch:
    """The cones and the patterns of A and P, for any number of data sets.

    The values of a sparse matrix are laid out as its `data` are, explicit zeros too, and those of a
    dense one as it is. P is a sparse upper triangle, or else whole, and then its symmetric part
    counts. Each array of data has the problems along its first axis, or lacks that axis and is
    shared. A and P default to the values given here.

    A problem's answer depends neither on the others nor on `threads`. Presolve is off.

    >>> Batch(A=[[-1.0]], cone={"l": 1}).solve(c=[1.0], b=[[-1.0], [-2.0]]).x
    array([[1.],
           [2.]])
    """

    def __init__(
        self, A: MatrixLike, cone: Cone, P: MatrixLike | None = None, **settings: Unpack[Settings]
    ) -> None:
        (m, n), a_pattern, a = _pattern("A", A)
        p_shape, p_pattern, p = _pattern("P", sparse.coo_array((n, n)) if P is None else P)
        if p_shape != (n, n):
            raise ValueError(f"the shape of P is {p_shape}, but must be {(n, n)}")
        # It refuses cones that do not fit A, in the usual words.
        self._cone = Problem(np.zeros(n), sparse.csc_array((m, n)), np.zeros(m), cone).cone
        self._arguments = n, p_pattern, a_pattern, self._cone, dict(settings)
        self._compiled = _native.Batch(*self._arguments)
        self._defaults = {"P": p, "A": a}
        self.shapes: dict[str, tuple[int, ...]] = {"P": p.shape, "A": a.shape, "b": (m,), "c": (n,)}
        """The shapes of one problem's P, A, b and c."""

    def solve(
        self,
        c: ArrayLike,
        b: ArrayLike,
        A: ArrayLike | None = None,
        P: ArrayLike | None = None,
        *,
        start: Solutions | Sequence[ArrayLike] | None = None,
        errors: Errors = "raise",
        watch: Callable[[], object] | None = None,
    ) -> Solutions:
        """Solves each problem, on all cores, while other Python threads run.

        `start` is an earlier result or (x, y, s); a row with NaN starts cold. If a problem is not
        solved, `BatchError` names it and holds the result, unless `errors` is "keep". `watch` is
        called about 20 times a second, and may raise to stop the batch.
        """
        _require_choice(errors)
        data = self._data(P, A, b, c)
        starts = {} if start is None else self._points("the start's ", start)
        count = self._count(data | starts)
        found = self._compiled.solve(count, _flat(data), _flat(starts) or None, watch)
        outcomes = [it if isinstance(it, Exception) else outcome_of(it) for it in found]
        statuses = ["error" if isinstance(it, Exception) else str(it.status) for it in outcomes]
        x, y, s = (np.full((count, *self.shapes[name]), np.nan) for name in "cbb")
        causes: dict[int, object] = {}
        for index, outcome in enumerate(outcomes):
            if isinstance(outcome, Outcome) and outcome.status == "solved":
                x[index], y[index], s[index] = outcome.x, outcome.y, outcome.s
            else:
                causes[index] = outcome if isinstance(outcome, Exception) else outcome.status
        solutions = Solutions(x, y, s, statuses, outcomes, self, data, errors)
        if causes and errors == "raise":
            raise BatchError(causes, solutions)
        return solutions

    def adjoint(
        self,
        point: Sequence[ArrayLike],
        dx: ArrayLike | None = None,
        dy: ArrayLike | None = None,
        ds: ArrayLike | None = None,
        *,
        c: ArrayLike,
        b: ArrayLike,
        A: ArrayLike | None = None,
        P: ArrayLike | None = None,
        smoothing: float = 0.0,
        errors: Errors = "raise",
    ) -> Gradients:
        """`Solutions.adjoint`, for a caller that has kept only the data and their (x, y, s)."""
        return self._adjoint(self._data(P, A, b, c), point, (dx, dy, ds), smoothing, errors)

    def _adjoint(
        self,
        data: dict[str, Vector],
        point: Solutions | Sequence[ArrayLike],
        factors: Sequence[ArrayLike | None],
        smoothing: float,
        errors: Errors,
    ) -> Gradients:
        _require_choice(errors)
        points, given = self._points("", point), dict(zip(("dx", "dy", "ds"), factors, strict=True))
        weights = {name: real(name, it) for name, it in given.items() if it is not None}
        count = self._count(data | points | weights)
        flat = [weights.get(name, np.empty(0)).ravel() for name in given]
        arrays, found = self._compiled.adjoint(count, _flat(data), _flat(points), flat, smoothing)
        shaped = {name: it.reshape(data[name].shape) for name, it in zip(data, arrays, strict=True)}
        qualities = [it if isinstance(it, Exception) else Quality(*it) for it in found]
        gradients = Gradients(**shaped, qualities=qualities)
        causes = {index: it for index, it in enumerate(qualities) if isinstance(it, Exception)}
        if causes and errors == "raise":
            raise BatchError(causes, gradients)
        return gradients

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_compiled"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._compiled = _native.Batch(*self._arguments)

    def _data(self, *arrays: Any) -> dict[str, Vector]:
        """Copies, which the compiled part reads while other threads run."""
        data = dict(zip("PAbc", arrays, strict=True))
        for name, values in data.items():
            if sparse.issparse(values):
                raise TypeError(
                    f"{name} must be an array of values, such as a sparse matrix's data"
                )
        return {
            name: real(name, self._defaults.get(name) if values is None else values).copy()
            for name, values in data.items()
        }

    def _points(self, prefix: str, point: Solutions | Sequence[ArrayLike]) -> dict[str, Vector]:
        arrays = (point.x, point.y, point.s) if isinstance(point, Solutions) else tuple(point)
        if len(arrays) != 3:
            raise ValueError(f"a point must be (x, y, s), but has {len(arrays)} parts")
        return {prefix + name: real(name, it) for name, it in zip("xys", arrays, strict=True)}

    def _count(self, arrays: Mapping[str, Vector]) -> int:
        """The number of problems. The last letter of a name says what the array is like."""
        count, first = 1, None
        for name, array in arrays.items():
            shape = self.shapes[{"x": "c", "y": "b", "s": "b"}.get(name[-1], name)]
            if array.shape == shape:
                continue
            if array.ndim == 0 or array.shape[1:] != shape:
                each = ", ".join(["count", *map(str, shape)])
                raise ValueError(
                    f"the shape of {name} is {array.shape}, but must be {shape} or ({each})"
                )
            if first is not None and len(array) != count:
                raise ValueError(f"{name} has {len(array)} problems, but {first} has {count}")
            count, first = len(array), first or name
        return count


def _pattern(name: str, matrix: Any) -> tuple[tuple[int, ...], list[Any], Vector]:
    """The shape, the rows and columns of the entries, and a copy of their values."""
    is_sparse = sparse.issparse(matrix)
    if is_sparse and matrix.format not in ("coo", "csc", "csr"):
        raise TypeError(f"{name} must be dense, COO, CSC or CSR, so that its values have an order")
    matrix = matrix.tocoo() if is_sparse else real(name, matrix)
    if len(matrix.shape) != 2:
        raise ValueError(f"{name} must be a matrix, but has the shape {matrix.shape}")
    places = (matrix.row, matrix.col) if is_sparse else np.indices(matrix.shape)
    values = real(name, matrix.data) if is_sparse else matrix
    return matrix.shape, [np.ravel(it).astype(np.uintp) for it in places], values.copy()


def _flat(arrays: Mapping[str, Vector]) -> list[Vector]:
    return [array.ravel() for array in arrays.values()]


def _require_choice(errors: object) -> None:
    if errors not in ("raise", "keep"):
        raise ValueError(f"errors is {errors!r}, but must be 'raise' or 'keep'")
