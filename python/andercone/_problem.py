"""The standard form, from arrays or from a file."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NotRequired, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from andercone import _native
from andercone._arrays import MatrixLike, Vector, columns, optional_columns, vector
from andercone._names import Names, Naming


class PowerCone(TypedDict):
    """Π xᵢ^αᵢ ≥ ‖z‖, on the rows x and then z."""

    weights: Iterable[float]
    """Positive. The exponents α are these over their sum."""
    norm_rows: int
    """The length of z."""
    dual: NotRequired[bool]
    """Whether each xᵢ is divided by αᵢ."""


class Cone(TypedDict, total=False):
    """A product of cones, with SCS's keys. The rows of A come in the order of these fields."""

    z: int
    """Rows that equal zero."""
    l: int
    """Rows that are nonnegative."""
    bl: Iterable[float]
    """The lower bounds of the box cone, whose rows are t and then s, with t·bl ≤ s ≤ t·bu."""
    bu: Iterable[float]
    q: Iterable[int]
    """The size of each second-order cone."""
    s: Iterable[int]
    """The order of each semidefinite cone: the lower triangle by columns, off-diagonals × √2."""
    cs: Iterable[int]
    """The order of each complex semidefinite cone."""
    ep: int
    """The number of exponential cones."""
    ed: int
    """The number of dual exponential cones."""
    p: Iterable[float]
    """The exponent of each power cone. A negative one stands for the dual cone."""
    gp: Iterable[PowerCone]
    """The generalised power cones, which SCS does not have."""


class Problem:
    """minimise ½xᵀPx + cᵀx subject to Ax + s = b, s ∈ K.

    A and P may be sparse or dense, and P is its upper triangle or the whole symmetric matrix. The
    objective is reported as `offset` plus that minimum, or less it if `sense` is "max".

    A problem never changes. It keeps a copy of the data, and its attributes are further copies.
    """

    __slots__ = ("_compiled", "_names")

    def __init__(
        self,
        c: ArrayLike,
        A: MatrixLike,
        b: ArrayLike,
        cone: Cone,
        P: MatrixLike | None = None,
        *,
        sense: Literal["min", "max"] = "min",
        offset: float = 0.0,
    ) -> None:
        if not isinstance(cone, Mapping):
            raise TypeError(f"cone must be a dict such as {{'l': 3}}, not {type(cone).__name__}")
        data = vector("c", c), columns("A", A), vector("b", b), dict(cone)
        self._compiled = _native.Problem(*data, optional_columns("P", P), reported=(sense, offset))
        self._names: Naming | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of variables."""
        return self._compiled.shape()

    @property
    def P(self) -> sparse.csc_array[np.float64]:
        """The upper triangle."""
        return sparse.csc_array(self._compiled.p(), shape=(self.shape[1], self.shape[1]))

    @property
    def A(self) -> sparse.csc_array[np.float64]:
        return sparse.csc_array(self._compiled.a(), shape=self.shape)

    @property
    def b(self) -> Vector:
        return self._compiled.b()

    @property
    def c(self) -> Vector:
        return self._compiled.c()

    @property
    def cone(self) -> Cone:
        return cast(Cone, self._compiled.cone())

    @property
    def sense(self) -> Literal["min", "max"]:
        return "max" if self._compiled.maximises() else "min"

    @property
    def offset(self) -> float:
        return self._compiled.offset()

    @property
    def variable_names(self) -> Names | None:
        """What the problem's file calls each entry of x, if it has names."""
        return None if self._names is None else self._names.variables

    @property
    def row_names(self) -> Names | None:
        """The constraint or bound behind each row, if the problem's file has names."""
        return None if self._names is None else self._names.rows

    def __repr__(self) -> str:
        rows, variables = self.shape
        return f"<andercone.Problem with {variables} variables and {rows} rows>"

    def __getstate__(self) -> tuple[Any, ...]:
        names = None if self._names is None else self._names[:3]
        return (self.c, self.A, self.b, self.cone, self.P), self.sense, self.offset, names

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        data, sense, offset, names = state
        Problem.__init__(self, *data, sense=sense, offset=offset)
        sign = -1.0 if sense == "max" else 1.0
        self._names = None if names is None else Naming(*names)._replace(sign=sign)


def wrap(compiled: _native.Problem, names: Naming | None) -> Problem:
    problem = object.__new__(Problem)
    problem._compiled, problem._names = compiled, names
    return problem


def unwrap(problem: Problem) -> _native.Problem:
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be an andercone.Problem, not {type(problem).__name__}")
    return problem._compiled


def read(
    path: str | os.PathLike[str],
    *,
    format: Literal["mps", "lp", "cbf", "sdpa", "json", "scs", "mof", "qplib", "sedumi", "nl"]
    | None = None,
    relax_integers: bool = False,
) -> Problem:
    """Reads a problem file, packed or not. By default its extension or first words give the format.

    A file with integer variables is refused, unless `relax_integers` makes them continuous.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    compiled, names, doubts = _native.read(path, format, relax_integers)
    for doubt in doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    if names is None:
        return wrap(compiled, None)
    variables, rows, terms = names
    sign = -1.0 if compiled.maximises() else 1.0
    return wrap(compiled, Naming(tuple(variables), tuple(rows), terms, sign))
