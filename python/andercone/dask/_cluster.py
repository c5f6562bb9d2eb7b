"""Finding or starting a cluster, sharing work among its threads, and stopping that work."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import TypeAlias

import dask.config
import distributed

from andercone import _native
from andercone._settings import Settings

Where: TypeAlias = distributed.Client | distributed.deploy.Cluster | str | None


@contextmanager
def connected(where: Where) -> Iterator[distributed.Client]:
    """A client. Only what is started here is closed here."""
    if where is None:
        where = _current() or dask.config.get("scheduler-address", None)
    if isinstance(where, distributed.Client):
        yield where
    elif where is None:
        # The scheduler serves HTTP even without a dashboard, and should leave its usual port free.
        quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        with distributed.Client(threads_per_worker=1, scheduler_kwargs=quiet) as own:
            yield own
    elif isinstance(getattr(where, "scheduler_address", where), str):
        with distributed.Client(where, set_as_default=False) as own:
            yield own
    else:
        wanted = "a distributed.Client, a cluster or an address"
        raise TypeError(f"client must be {wanted}, not {type(where).__name__}")


def _current() -> distributed.Client | None:
    try:
        return distributed.Client.current()
    except ValueError:
        return None


def seats(client: distributed.Client) -> list[str]:
    """The address of each worker, once for each of its threads. Empty while there is no worker."""
    return [address for address, threads in client.nthreads().items() for _ in range(threads)]


def split(count: int, parts: int) -> list[range]:
    """Runs of nearly equal length, none of them empty."""
    parts = max(min(parts, count), 1)
    edges = [count * part // parts for part in range(parts + 1)]
    return [range(start, end) for start, end in pairwise(edges) if start < end]


def for_workers(settings: Settings) -> Settings:
    """Checks the settings here, so that a mistake is raised once. Dask supplies the threads."""
    _native.check_settings(settings)
    return {"threads": 1, **settings}


class Cancelled(distributed.Reschedule):
    """Ends a task. Should the scheduler want it after all, Dask runs it again."""


def leave_if_cancelled(_progress: object = None) -> None:
    """Ends the calling task if nobody waits for it any more. It serves as a solve's `watch`.

    Dask cannot stop a running task, but the worker notes that it is cancelled, also when its client
    has died. Looking at that note costs no message.
    """
    try:
        worker = distributed.get_worker()
        task = worker.state.tasks[worker.get_current_task()]
    except (KeyError, ValueError):
        # Dask also builds shards outside any task, when it copies them.
        return
    if task.state == "cancelled":
        raise Cancelled
