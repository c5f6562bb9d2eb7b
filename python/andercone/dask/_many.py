"""Independent problems, or many updates of one."""

import pickle
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias, Unpack

import cloudpickle
import distributed
import numpy as np
from numpy.typing import NDArray

from andercone._outcome import Outcome
from andercone._printing import Printer
from andercone._problem import Problem
from andercone._settings import Settings
from andercone._solver import solve
from andercone.dask._cluster import (
    Where,
    connected,
    for_workers,
    leave_if_cancelled,
    seats,
    split,
)
from andercone.dask._updates import Result, caught, solve_as_batches, solve_in_turn, suit_a_batch

Source: TypeAlias = Problem | Callable[[], Problem]

# More batches even out the load, and fewer cost less to schedule and to set up.
_BATCHES_PER_THREAD = 32
_UPDATE_BATCHES_PER_THREAD = 4
# The scheduler holds whatever is sent ahead. Batches wait here once both of these are reached.
_BATCHES_AHEAD_PER_THREAD = 3
_BYTES_AHEAD = 32 << 20


def solve_many(
    problems: Iterable[Source] | Problem,
    updates: Iterable[Mapping[str, Any]] | None = None,
    *,
    client: Where = None,
    verbose: bool = True,
    **settings: Unpack[Settings],
) -> list[Result]:
    """Solves each problem on some worker, and returns the outcomes in order.

    A problem may be given as a function without arguments, which the worker calls to build it.
    With `updates`, `problems` is one problem, and each update is a dictionary that replaces some of
    its b, c, A and P. Neighbours may share a warm solver, so put similar ones together.

    Where a problem raises an exception, or kills its worker, the exception stands in its place.
    One that cannot be pickled becomes a `RuntimeError` with its text.
    """
    if isinstance(problems, Problem) != (updates is not None):
        raise TypeError("problems must be one Problem if there are updates, and otherwise several")
    settings = for_workers(settings)
    items: list[Any] = list((updates or ()) if isinstance(problems, Problem) else problems)
    if not items:
        return []
    with connected(client) as cluster:
        task, share = partial(_solve_each, settings), _BATCHES_PER_THREAD
        if isinstance(problems, Problem):
            share = _UPDATE_BATCHES_PER_THREAD
            if suit_a_batch(items, settings):
                # One start for all, so that no outcome depends on the batches.
                (first,) = _gather(cluster, task, [problems], [range(1)], verbose=False)
                task = partial(solve_as_batches, problems, first, settings)
            else:
                task = partial(solve_in_turn, problems, settings)
        batches = split(len(items), share * max(len(seats(cluster)), 1))
        return _gather(cluster, task, items, batches, verbose)


def _gather(
    client: distributed.Client,
    task: Callable[[list[Any]], list[Result]],
    items: list[Any],
    batches: list[range],
    verbose: bool,
) -> list[Result]:
    start, printer = time.perf_counter(), Printer()
    results: dict[int, Result] = {}
    waiting = deque(batches)
    running: dict[distributed.Future, tuple[range, int]] = {}
    # A dying worker takes all its tasks with it, so each is tried again with nothing beside it.
    suspects: list[range] = []
    is_alone = False
    finished = distributed.as_completed(loop=client.loop)

    def submit(batch: range) -> None:
        work = _packed(partial(task, items[batch.start : batch.stop]))
        future = client.submit(_run_packed, work, pure=False)
        running[future] = batch, work.nbytes
        finished.add(future)

    def bytes_ahead() -> int:
        return sum(size for _, size in running.values())

    def send_ahead() -> None:
        enough = _BATCHES_AHEAD_PER_THREAD * len(seats(client))
        while waiting and (len(running) < enough or bytes_ahead() < _BYTES_AHEAD):
            submit(waiting.popleft())

    try:
        send_ahead()
        for future in finished:
            batch, _ = running.pop(future)
            try:
                results.update(zip(batch, map(_received, future.result()), strict=True))
            except distributed.KilledWorker as error:
                if is_alone and len(batch) == 1:
                    results[batch.start] = error
                else:
                    suspects += [batch[half.start : half.stop] for half in split(len(batch), 2)]
            if waiting:
                send_ahead()
            if suspects and not running:
                is_alone = True
                submit(suspects.pop())
            if verbose:
                printer.line(time.perf_counter() - start, f"{len(results)} of {len(items)} done")
    finally:
        client.cancel(list(running))
    if verbose:
        failures = sum(isinstance(result, Exception) for result in results.values())
        print(f"{len(items)} done in {time.perf_counter() - start:.3g} s; {failures} raised errors")
    return [results[index] for index in range(len(items))]


def _packed(task: Callable[[], list[Result]]) -> NDArray[np.uint8]:
    """Dask passes an array on as it is. Anything else it would search, rebuild and copy."""
    return np.frombuffer(cloudpickle.dumps(task), np.uint8)


@dataclass
class _Raised:
    """An exception on its way to the client. Dask would lose the whole batch over a bad one."""

    text: str
    pickled: bytes


def _run_packed(work: NDArray[np.uint8]) -> list[Outcome | _Raised]:
    task: Callable[[], list[Result]] = pickle.loads(work.data)
    return [_sent(result) for result in task()]


def _sent(result: Result) -> Outcome | _Raised:
    if isinstance(result, Outcome):
        return result
    raised = _Raised("".join(traceback.format_exception_only(result)).strip(), b"")
    with suppress(Exception):
        raised.pickled = cloudpickle.dumps(result)
    return raised


def _received(sent: Outcome | _Raised) -> Result:
    if isinstance(sent, Outcome):
        return sent
    # Its class may refuse its own arguments, or be known only to the worker.
    with suppress(Exception):
        if isinstance(error := pickle.loads(sent.pickled), Exception):
            return error
    return RuntimeError(sent.text)


def _solve_each(settings: Settings, sources: list[Source]) -> list[Result]:
    def solve_one(source: Source) -> Outcome:
        problem = source() if callable(source) else source
        return solve(problem, watch=leave_if_cancelled, **settings)

    return [caught(solve_one, source) for source in sources]
