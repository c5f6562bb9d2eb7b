"""Why a problem has no solution."""

from dataclasses import dataclass, field
from typing import Unpack

from andercone import _native
from andercone._arrays import Vector
from andercone._names import Names
from andercone._outcome import Status
from andercone._problem import Problem, unwrap
from andercone._settings import Settings


@dataclass(slots=True, eq=False)
class Explanation:
    """What `explain` found. It prints with the names of the problem's file, if that has any."""

    status: Status
    conflict: list[range]
    """If infeasible, constraints that cannot all hold: single linear rows, and whole cones."""
    is_irreducible: bool
    """Whether it was proved that without any one of them the rest can hold."""
    y: Vector | None = field(repr=False)
    """A certificate of infeasibility that is zero outside the conflict."""
    runaways: dict[int, float]
    """If unbounded, the rate of each variable as the objective improves by 1, fastest first."""
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def explain(problem: Problem, **settings: Unpack[Settings]) -> Explanation:
    """Finds a least set of constraints that conflict, or the variables that run away.

    The time limit covers the whole search, and the stopping rule is always the strict one.
    """
    status, spans, is_irreducible, y, rates = _native.explain(unwrap(problem), settings)
    conflict = [range(*span) for span in spans]
    lines = [_HEADINGS.get(status, f"{status}: nothing was proved")]
    lines += [_name(problem.row_names, rows.start) or _numbered(rows) for rows in conflict]
    for index, rate in rates:
        lines.append(f"{_name(problem.variable_names, index) or f'x[{index}]'} by {rate:+.3g}")
    if conflict and not is_irreducible:
        lines.append("(a smaller set may conflict too)")
    return Explanation(status, conflict, is_irreducible, y, dict(rates), "\n  ".join(lines))


_HEADINGS = {
    "solved": "the problem has a solution",
    "infeasible": "these constraints cannot all hold:",
    "unbounded": "the objective improves by 1, without end, as these variables change:",
}


def _name(names: Names | None, index: int) -> str | None:
    return None if names is None else names[index]


def _numbered(rows: range) -> str:
    return f"row {rows[0]}" if len(rows) == 1 else f"the cone on rows {rows[0]} to {rows[-1]}"
