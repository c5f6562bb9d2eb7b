"""The one interface to every solver. Each is timed from arrays in its own layout."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar

from andercone import Problem

from .families import Vector

Point = tuple[Vector, Vector, Vector]


@dataclass
class Answer:
    status: str
    """`solved`, `infeasible`, `unbounded`, or anything else for no verdict."""
    point: Point
    """x, y and s. Those that a certificate lacks mean nothing."""
    iterations: int


class Adapter(ABC):
    """A solver that has been set up. `seconds` is the time spent inside it so far."""

    VARIANTS: ClassVar[list[dict[str, Any]]]
    """The options worth trying on a sequence."""
    TAKES_A_START: ClassVar[bool] = True
    seconds = 0.0

    @abstractmethod
    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None: ...

    @abstractmethod
    def update(self, b: Vector | None, c: Vector | None) -> None: ...

    @abstractmethod
    def solve(self, start: Point | None = None) -> Answer:
        """Without a `start`, from the last answer if the solver can."""

    @contextmanager
    def timed(self) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - start
