"""A worker's share of the updates of one problem, by one warm solver or as batches."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, TypeAlias, TypeVar

import numpy as np

from andercone._arrays import vector
from andercone._batch import Batch
from andercone._outcome import Outcome
from andercone._problem import Problem
from andercone._settings import Settings
from andercone._solver import Solver
from andercone.dask._cluster import Cancelled, leave_if_cancelled

Result: TypeAlias = Outcome | Exception
Data: TypeAlias = dict[str, Any]
_T = TypeVar("_T")

# A batch copies its data.
_MOST_AT_ONCE = 32


def suit_a_batch(updates: list[Any], settings: Settings) -> bool:
    """A solver is faster where it can keep its factor or its basis from one update to the next."""
    given = (it.get(name) for it in updates if isinstance(it, Mapping) for name in "AP")
    wants_basis = settings.get("vertex") or settings.get("ranging")
    return not wants_basis and any(matrix is not None for matrix in given)


def solve_in_turn(
    problem: Problem, settings: Settings, updates: list[Mapping[str, Any]]
) -> list[Result]:
    solver: Solver | None = None
    changed: set[str] = set()

    def solve_one(update: Mapping[str, Any]) -> Outcome:
        nonlocal solver, changed
        given = _given(update)
        solver = solver or Solver(problem, **settings)
        # What an earlier update changed goes back.
        solver.update(**{name: getattr(problem, name) for name in changed - given.keys()}, **given)
        changed = set(given)
        return solver.solve(watch=leave_if_cancelled)

    return [caught(solve_one, update) for update in updates]


def solve_as_batches(
    problem: Problem, first: Result, settings: Settings, updates: list[Mapping[str, Any]]
) -> list[Result]:
    """Each starts from `first`, the unchanged problem's outcome, if that is a solution."""
    original = {name: getattr(problem, name) for name in ("c", "A", "b", "cone", "P")}
    start: Any = None
    if isinstance(first, Outcome) and first.status == "solved":
        start = first.x, first.y, first.s
    results: dict[int, Result] = {}
    groups: dict[frozenset[Any], dict[int, Data]] = {}
    for index, update in enumerate(updates):
        changes = caught(partial(_checked, original), update)
        if isinstance(changes, Exception):
            results[index] = changes
        else:
            groups.setdefault(frozenset(_patterns(changes)), {})[index] = changes
    for group in groups.values():
        members = list(group.values())
        data = original | members[0]
        batch = Batch(data["A"], data["cone"], data["P"], **settings)
        found: list[Result] = []
        for at in range(0, len(members), _MOST_AT_ONCE):
            found += _solved(batch, data, members[at : at + _MOST_AT_ONCE], start)
        results.update(zip(group, found, strict=True))
    return [_reported(problem, results[index]) for index in range(len(updates))]


def caught(work: Callable[[Any], _T], item: Any) -> _T | Exception:
    """An exception stands in place of the result, unless it is to end the task."""
    leave_if_cancelled()
    try:
        return work(item)
    except Cancelled:
        raise
    except Exception as error:  # noqa: BLE001
        return error


def _given(update: Mapping[str, Any]) -> Data:
    if not isinstance(update, Mapping) or not set("bcAP").issuperset(update):
        raise TypeError("an update must be a dict whose keys are among b, c, A and P")
    return {name: values for name, values in update.items() if values is not None}


def _checked(original: Data, update: Mapping[str, Any]) -> Data:
    """The data that change, in the form that a `Problem` gives them."""
    given = _given(update)
    changes: Data = {name: vector(name, given[name]) for name in "bc" if name in given}
    for name, values in changes.items():
        if len(values) != (size := len(original[name])):
            raise ValueError(f"the length of {name} is {len(values)}, but must be {size}")
    if matrices := {name: given[name] for name in "AP" if name in given}:
        changed = Problem(**original | matrices)
        changes |= {name: getattr(changed, name) for name in matrices}
    return changes


def _patterns(changes: Data) -> Iterator[Any]:
    for name, it in changes.items():
        yield name if name in "bc" else (name, it.indptr.tobytes(), it.indices.tobytes())


def _solved(batch: Batch, data: Data, members: list[Data], start: Any) -> list[Result]:
    # Even updates that change nothing need an array that counts them.
    stacks: Data = {"c": data["c"], "b": np.tile(data["b"], (len(members), 1))}
    for name in members[0]:
        stacks[name] = np.array([it[name] if name in "bc" else it[name].data for it in members])
    options: Data = {"start": start, "errors": "keep", "watch": leave_if_cancelled}
    found = caught(lambda arrays: batch.solve(**arrays, **options), stacks)
    if not isinstance(found, Exception):
        for outcome in found.outcomes:
            for doubt in getattr(outcome, "warnings", ()):
                warnings.warn(doubt, stacklevel=1)
        return found.outcomes
    if len(members) == 1:
        return [found]
    return [_solved(batch, data, [member], start)[0] for member in members]


def _reported(problem: Problem, result: Result) -> Result:
    """A batch knows only the standard form."""
    if isinstance(result, Outcome):
        sign = -1.0 if problem.sense == "max" else 1.0
        result.objective = problem.offset + sign * result.objective
        if problem._names is not None:
            problem._names.label(result)
    return result
