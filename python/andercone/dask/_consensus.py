"""One problem made of blocks that share some variables."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from numbers import Real
from typing import Any

import distributed
import numpy as np

from andercone import _native
from andercone._arrays import Vector
from andercone._outcome import Progress, Residuals, Status
from andercone._printing import Printer, describe
from andercone._settings import Acceleration, Settings
from andercone._solver import Watch
from andercone.dask._blocks import Failure, Layout, Request, Shard, Source
from andercone.dask._cluster import Where, connected, for_workers, seats, split
from andercone.dask._splitting import Splitting

# The accelerator takes differences of the blocks' answers, which magnifies their errors.
_BLOCK_EPS_SHARE = 1e-4
_SMALLEST_BLOCK_EPS = 1e-10


@dataclass(slots=True, eq=False)
class Consensus:
    """The end of `solve_consensus`. Unless it is `solved`, the point is only the best one seen."""

    status: Status
    objective: float
    """The sum of the blocks' objectives. NaN if the time ran out in the first round."""
    z: Vector
    """The shared variables: the mean of the blocks' copies."""
    x: list[Vector] = field(repr=False)
    """All the variables of each block. Empty if a block failed."""
    residuals: Residuals
    """The largest distance of a copy from z, the largest sum of multipliers, and the gap."""
    rounds: int
    failed_block: int | None
    """The index of the block that `status` is about, if one could not be solved. Then z is NaN."""


def solve_consensus(
    blocks: Iterable[Source],
    *,
    client: Where = None,
    eps: float = 1e-4,
    max_rounds: int = 10_000,
    time_limit: float | None = None,
    rho: float | None = None,
    accelerator: Acceleration = "aa1-safe",
    block_settings: Settings | None = None,
    verbose: bool = True,
    watch: Watch | None = None,
) -> Consensus:
    """Minimises the sum of the blocks' objectives, with their shared variables equal.

    A block may be given as a function without arguments, which its worker calls to build it.
    `eps` is both the absolute and the relative tolerance. `rho` fixes the weight that pulls the
    copies together, which otherwise adapts. `block_settings` go to each block's solver. `watch` is
    called after each round, and may return true to stop. `time_limit` also cuts a round short.
    """
    _require_positive(eps=eps, max_rounds=max_rounds)
    _require_positive(rho=1 if rho is None else rho)
    _native.check_settings({"accelerator": accelerator, "time_limit": time_limit})
    sources = list(blocks)
    if not sources:
        raise ValueError("blocks is empty")
    block_eps = max(_BLOCK_EPS_SHARE * eps, _SMALLEST_BLOCK_EPS)
    settings = for_workers({"eps": block_eps, "presolve": False, **(block_settings or {})})
    seconds = math.inf if time_limit is None else time_limit
    limits = _Limits(eps, max_rounds, seconds, verbose, watch)
    with connected(client) as cluster:
        shards = _Shards(cluster, sources, settings, eps)
        positions = np.concatenate([layout.positions for layout in shards.layouts])
        splitting = Splitting(positions, rho, accelerator)
        found = _iterate(shards, splitting, limits)
    if verbose:
        state = describe(found.objective, found.residuals)
        state = state if found.failed_block is None else f"see block {found.failed_block}"
        print(f"{found.status} after {found.rounds} rounds: {state}", flush=True)
    return found


def _require_positive(**arguments: Any) -> None:
    for name, value in arguments.items():
        if not isinstance(value, Real):
            raise TypeError(f"{name} is {value!r}, but must be a number")
        if not 0 < float(value) < math.inf:
            raise ValueError(f"{name} is {value}, but must be finite and above 0")


class _Shards:
    """The blocks, spread over the threads of the cluster.

    The scheduler keeps the task that built each shard, and runs it again if its worker is lost.
    """

    def __init__(
        self, client: distributed.Client, sources: list[Source], settings: Settings, eps: float
    ) -> None:
        client.wait_for_workers(1)
        self._client, self._homes = client, seats(client)
        runs = split(len(sources), len(self._homes))
        self._futures = self._submit(
            (partial(Shard, run.start, sources[run.start : run.stop], settings, eps),)
            for run in runs
        )
        calls = ((Shard.layouts, shard) for shard in self._futures)
        by_shard: list[list[Layout]] = self._gather(calls)
        self.layouts = list(chain.from_iterable(by_shard))
        if len({layout.sense for layout in self.layouts}) > 1:
            raise ValueError("blocks must all be minimised, or all maximised")
        lengths = [sum(len(layout.positions) for layout in own) for own in by_shard]
        self._ends = np.cumsum(lengths)[:-1]
        self._offset = sum(layout.offset for layout in self.layouts)

    def ask(self, method: Callable[..., Any], request: Request) -> list[Any] | Failure:
        parts = zip(self._futures, np.split(request.targets, self._ends), strict=True)
        replies = self._gather(
            (method, shard, replace(request, targets=part)) for shard, part in parts
        )
        failures = [reply for reply in replies if isinstance(reply, Failure)]
        # An infeasible block settles the matter, whatever the others say.
        return min(failures, key=lambda it: it.status != "infeasible") if failures else replies

    def reported(self, minimised: float) -> float:
        return self._offset + (minimised if self.layouts[0].sense == "min" else -minimised)

    def _gather(self, calls: Iterable[tuple[Any, ...]]) -> list[Any]:
        try:
            return list(self._client.gather(self._submit(calls)))
        except BaseException:
            # A traceback may keep the futures alive. The calls end with the shards that they need.
            self._client.cancel(self._futures)
            raise

    def _submit(self, calls: Iterable[tuple[Any, ...]]) -> list[distributed.Future]:
        """One call for each shard. Left to itself, Dask would move shards to the calls."""
        return [
            self._client.submit(*call, workers=[home], allow_other_workers=True, pure=False)
            for call, home in zip(calls, self._homes, strict=False)
        ]


class _Limits:
    """When to stop, and the caller's view of the rounds."""

    def __init__(
        self, eps: float, max_rounds: int, seconds: float, verbose: bool, watch: Watch | None
    ) -> None:
        self._eps, self._max_rounds, self._seconds = eps, max_rounds, seconds
        self._printer, self._watch = Printer() if verbose else None, watch
        self._start = time.perf_counter()

    def seconds_left(self) -> float:
        return self._seconds - (time.perf_counter() - self._start)

    def ending(
        self, rounds: int, objective: float, residuals: Residuals, error: float
    ) -> Status | None:
        seconds = time.perf_counter() - self._start
        if self._printer:
            self._printer.line(seconds, f"round {rounds:<6} {describe(objective, residuals)}")
        stop = self._watch and self._watch(Progress(rounds, seconds, objective, residuals))
        if error <= self._eps:
            return "solved"
        if stop:
            return "interrupted"
        if rounds >= self._max_rounds:
            return "iteration_limit"
        return "time_limit" if seconds >= self._seconds else None


def _iterate(shards: _Shards, splitting: Splitting, limits: _Limits) -> Consensus:
    rounds, best_round, least = 0, 0, math.inf
    status: Status | None
    while True:
        rounds += 1
        request = Request(
            rounds, splitting.targets, splitting.rho, limits.seconds_left(), best_round
        )
        replies = shards.ask(Shard.step, request)
        if isinstance(replies, Failure):
            return _failed(replies, rounds, shards)
        x = np.concatenate([reply.shared for reply in replies])
        minimised = float(sum(reply.objective for reply in replies))
        now, objective = splitting.assess(x, minimised), shards.reported(minimised)
        if not all(reply.is_whole for reply in replies):
            if rounds == 1:
                best = replace(request, seconds=0.0), replace(now, residuals=_unknown()), math.nan
            status = "time_limit"
            break
        if rounds == 1 or now.error < least:
            least, best_round = now.error, rounds
            # Only a shard that was lost solves this again, and then it must finish.
            best = replace(request, seconds=math.inf), now, objective
        if status := limits.ending(rounds, objective, now.residuals, now.error):
            break
        splitting.advance(x)
    request, now, objective = best
    solutions = shards.ask(Shard.solutions, request)
    if isinstance(solutions, Failure):
        return _failed(solutions, rounds, shards)
    every_x = list(chain.from_iterable(solutions))
    return Consensus(status, objective, now.z, every_x, now.residuals, rounds, None)


def _failed(failure: Failure, rounds: int, shards: _Shards) -> Consensus:
    minimised = {"infeasible": math.inf, "unbounded": -math.inf}.get(failure.status, math.nan)
    size = max(layout.positions.max(initial=-1) for layout in shards.layouts) + 1
    z, objective = np.full(size, math.nan), shards.reported(minimised)
    return Consensus(failure.status, objective, z, [], _unknown(), rounds, failure.block)


def _unknown() -> Residuals:
    return Residuals(math.nan, math.nan, math.nan)
