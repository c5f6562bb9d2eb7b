import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from andercone._arrays import Columns, Vector
from andercone._names import Terms

_Keywords: TypeAlias = Mapping[str, object]
_Parts: TypeAlias = tuple[Vector, NDArray[np.int32], NDArray[np.int32]]
_Names: TypeAlias = list[str | None]

VERSION: str

class Problem:
    def __init__(
        self,
        c: Vector,
        a: Columns,
        b: Vector,
        cone: _Keywords,
        p: Columns | None,
        *,
        upper_only: bool = False,
        reported: tuple[str, float] | None = None,
    ) -> None: ...
    def shape(self) -> tuple[int, int]: ...
    def p(self) -> _Parts: ...
    def a(self) -> _Parts: ...
    def b(self) -> Vector: ...
    def c(self) -> Vector: ...
    def cone(self) -> dict[str, Any]: ...
    def offset(self) -> float: ...
    def maximises(self) -> bool: ...

class Solver:
    def __init__(self, problem: Problem, keywords: _Keywords) -> None: ...
    def problem(self) -> Problem: ...
    def solve(self, watch: Callable[..., bool] | None) -> tuple[Any, ...]: ...
    def update(
        self,
        b: Vector | None,
        c: Vector | None,
        a: Columns | None = None,
        p: Columns | None = None,
        *,
        upper_only: bool = False,
    ) -> None: ...
    def warm_start(self, x: Vector, y: Vector, s: Vector) -> None: ...
    def start_from_basis(self, tight_rows: list[bool], zero_variables: list[bool]) -> None: ...
    def cold_start(self) -> None: ...

class Derivative:
    def __init__(self, problem: Problem, point: Sequence[Vector], smoothing: float) -> None: ...
    def point(self) -> list[Vector]: ...
    def forward(
        self, p: Columns | None, a: Columns | None, b: Vector, c: Vector
    ) -> tuple[list[Vector], tuple[Any, ...]]: ...
    def adjoint(self, weights: Sequence[Vector]) -> tuple[list[Vector], tuple[Any, ...]]: ...

class Batch:
    def __init__(
        self,
        variables: int,
        p: Sequence[NDArray[np.uintp]],
        a: Sequence[NDArray[np.uintp]],
        cone: _Keywords,
        keywords: _Keywords,
    ) -> None: ...
    def solve(
        self,
        count: int,
        data: Sequence[Vector],
        starts: Sequence[Vector] | None,
        watch: Callable[[], object] | None,
    ) -> list[tuple[Any, ...] | Exception]: ...
    def adjoint(
        self,
        count: int,
        data: Sequence[Vector],
        solutions: Sequence[Vector],
        weights: Sequence[Vector],
        smoothing: float,
    ) -> tuple[list[Vector], list[tuple[Any, ...] | Exception]]: ...

class Accelerator:
    def __init__(self, size: int, keywords: _Keywords) -> None: ...
    def advance(self, x: Vector, image: Vector) -> Vector | None: ...
    def veto(self) -> Vector | None: ...

def check_settings(keywords: _Keywords) -> None: ...
def explain(problem: Problem, keywords: _Keywords) -> tuple[Any, ...]: ...
def find_fixed_point(
    map: Callable[[Vector], Vector], start: Vector, keywords: _Keywords
) -> tuple[Any, ...]: ...
def read(
    path: str | os.PathLike[str], format: str | None, relax_integers: bool
) -> tuple[Problem, tuple[_Names, _Names, Terms] | None, list[str]]: ...
def verify(
    problem: Problem,
    status: str,
    vectors: Sequence[Vector | None],
    objective: float,
    keywords: _Keywords,
) -> list[tuple[str, int, str | None, float, float]]: ...
