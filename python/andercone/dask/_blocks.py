"""The workers' side of a consensus problem.

Block i minimises fᵢ(x) + ρ/2·‖x[shared] − target‖², where fᵢ is its own objective on its own
feasible set. A new target changes only c, so the block's factor and last answer stay useful.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from andercone._arrays import Vector
from andercone._outcome import Outcome, Progress, Status
from andercone._problem import Problem, unwrap
from andercone._settings import Settings
from andercone._solver import Solver, Watch
from andercone._verify import verify
from andercone.dask._cluster import leave_if_cancelled

Indices: TypeAlias = NDArray[np.intp]


class Block:
    """A problem whose variables `x[shared]` must equal `z[positions]`, where all blocks have one z.

    `positions` is 0, 1, … by default, as when every block shares the same variables.
    """

    def __init__(
        self, problem: Problem, shared: ArrayLike, positions: ArrayLike | None = None
    ) -> None:
        _, variables = unwrap(problem).shape()
        self.problem = problem
        self.shared = _indices("shared", shared)
        count = len(self.shared)
        self.positions = np.arange(count) if positions is None else _indices("positions", positions)
        if len(np.unique(self.shared)) < count or np.any(self.shared >= variables):
            raise ValueError(f"shared must hold different indices, each below {variables}")
        if len(self.positions) != count:
            raise ValueError(f"positions has {len(self.positions)} entries, but shared has {count}")


def _indices(name: str, values: ArrayLike) -> Indices:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise TypeError(f"{name} must be a list of integers")
    if np.any(array < 0):
        raise ValueError(f"{name} must not hold a negative index")
    return array.astype(np.intp)


Source: TypeAlias = Block | Callable[[], Block]


@dataclass
class Layout:
    """What the client must know of a block."""

    positions: Indices
    sense: str
    offset: float


@dataclass
class Request:
    """One round's work."""

    round: int
    targets: Vector
    rho: float
    seconds: float
    """The time left. It is not a date, since the clocks of two machines may differ."""
    best_round: int
    """The earlier round whose variables may yet be asked for."""


@dataclass
class Reply:
    """The shared variables of some blocks, end to end, and the sum of their fᵢ."""

    shared: Vector
    objective: float
    is_whole: bool
    """If not, the time ran out: some blocks give only their last point, and fᵢ is unknown."""


@dataclass
class Failure:
    block: int
    status: Status


class Shard:
    """The blocks of one worker thread, with their warm solvers.

    The solvers only save time: every request says all that its answer depends on. So Dask may
    build a shard again, or copy it, whenever it likes.
    """

    def __init__(
        self, first: int, sources: Sequence[Source], settings: Settings, eps: float
    ) -> None:
        self._arguments = first, sources, settings, eps
        self._first = first
        self._blocks = []
        self._x_by_round: dict[int, list[Vector]] = {}
        for index, source in enumerate(sources, first):
            leave_if_cancelled()
            try:
                self._blocks.append(_WarmBlock(source, settings, eps))
            except Exception as error:
                error.add_note(f"in block {index}")
                raise

    def __reduce__(self) -> tuple[Any, ...]:
        return Shard, self._arguments

    def layouts(self) -> list[Layout]:
        return [block.layout for block in self._blocks]

    def step(self, request: Request) -> Reply | Failure:
        deadline = time.monotonic() + request.seconds

        def is_late(_progress: Progress | None = None) -> bool:
            leave_if_cancelled()
            return time.monotonic() >= deadline

        rho, objective, is_whole = request.rho, 0.0, True
        end = 0
        for index, block in enumerate(self._blocks, self._first):
            target = request.targets[end : (end := end + len(block.shared))]
            found = None if is_late() else block.solve(target, rho, is_late)
            if found is None or found.status == "interrupted":
                is_whole = False
                break
            if found.x is None or not block.is_usable(found):
                return Failure(index, found.status)
            x = found.x[block.shared]
            objective += found.objective - rho * x.dot(x / 2 - target)
        kept = {key: xs for key, xs in self._x_by_round.items() if key == request.best_round}
        self._x_by_round = kept | {request.round: [block.x for block in self._blocks]}
        shared = np.concatenate([block.x[block.shared] for block in self._blocks])
        return Reply(shared, objective, is_whole)

    def solutions(self, request: Request) -> list[Vector] | Failure:
        """All the variables of each block. A shard that is newer than that round solves again."""
        if request.round not in self._x_by_round:
            reply = self.step(request)
            if isinstance(reply, Failure):
                return reply
        return self._x_by_round[request.round]


class _WarmBlock:
    def __init__(self, source: Source, settings: Settings, eps: float) -> None:
        block = source() if callable(source) else source
        if not isinstance(block, Block):
            raise TypeError(f"blocks must hold Blocks, not {type(block).__name__}")
        problem = block.problem
        self.shared = block.shared
        self.layout = Layout(block.positions, problem.sense, problem.offset)
        self._c, self._P = problem.c, problem.P
        self.x = np.zeros_like(self._c)
        self._solver = Solver(
            Problem(self._c, problem.A, problem.b, problem.cone, self._P), **settings
        )
        self._rho, self._eps = 0.0, eps

    def solve(self, target: Vector, rho: float, watch: Watch) -> Outcome:
        c, P = self._c.copy(), None
        c[self.shared] -= rho * target
        if rho != self._rho:
            diagonal = np.full(len(self.shared), rho), (self.shared, self.shared)
            P = self._P + sparse.csc_array(diagonal, shape=self._P.shape)
        self._solver.update(c=c, P=P)
        self._rho = rho
        found = self._solver.solve(watch=watch)
        self.x = self.x if found.x is None else found.x
        return found

    def is_usable(self, found: Outcome) -> bool:
        """Blocks aim far below the whole problem's tolerance, so a near miss does no harm."""
        if found.status in ("solved", "infeasible", "unbounded"):
            return found.status == "solved"
        return verify(self._solver.problem, found, eps=self._eps).passed
