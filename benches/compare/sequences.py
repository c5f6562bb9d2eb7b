"""Sequences of problems, each near the last, at equal accuracy.

Every solver gets the same data, and is tried with each of its variants and with each tolerance
from a ladder. Its time is that of the fastest choice whose answers all pass the same recheck.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from andercone import Problem

from . import families
from .adapter import Point
from .families import HORIZON
from .solvers import SOLVERS, Clarabel, passes

LADDER = (10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4)
"""A solver's own tolerance, as a multiple of the recheck's."""
LIMIT_SECONDS = 10.0
DISTURBANCE = 0.01
PENALTY_RATIO = 0.98


@dataclass
class Standard:
    eps: float
    stopping: str
    repeats: int


@dataclass
class Sequence:
    problems: list[Problem]
    changes_b: bool
    """Otherwise c changes."""
    shift: tuple[Any, Any] | None = None
    """The columns and rows of an answer that make a guess at the next one."""

    def guess(self, point: Point) -> Point | None:
        if self.shift is None:
            return None
        (x, y, s), (columns, rows) = point, self.shift
        return x[columns], y[rows], s[rows]


@dataclass
class Choice:
    solver: str
    eps: float
    options: dict[str, Any]
    shifts: bool

    def __str__(self) -> str:
        words = [
            f"{name}={value}" for name, value in {"eps": f"{self.eps:.0e}", **self.options}.items()
        ]
        return ", ".join(words + ["shifted start"] * self.shifts)


def control(size: int, length: int) -> Sequence:
    """The closed loop: the first forces of each plan are applied, and the state is disturbed."""
    first, (F, G, state) = families.control(size), families.springs(size)
    states, forces = G.shape
    random, b, problems = np.random.default_rng(0), first.b, []
    for _ in range(length):
        b[:states] = F @ state
        problems.append(Problem(first.c, first.A, b, first.cone, first.P))
        plan = Clarabel(problems[-1], 1e-8, LIMIT_SECONDS).solve().point[0]
        state = F @ state + G @ plan[:forces] + DISTURBANCE * random.normal(size=states)
    columns, dynamics = _one_stage_on(states + forces), _one_stage_on(states)
    bounds = len(dynamics) + columns
    rows = np.concatenate([dynamics, bounds, bounds + len(columns)])
    return Sequence(problems, changes_b=True, shift=(columns, rows))


def _one_stage_on(width: int) -> Any:
    stages = np.minimum(np.arange(HORIZON) + 1, HORIZON - 1)
    return np.add.outer(width * stages, np.arange(width)).ravel()


def lasso(size: int, length: int) -> Sequence:
    """A regularisation path, on which the penalty falls by a fixed ratio."""
    first = families.lasso(size)
    costs = (PENALTY_RATIO**step * first.c for step in range(length))
    problems = [Problem(c, first.A, first.b, first.cone, first.P) for c in costs]
    return Sequence(problems, changes_b=False)


def run(sequence: Sequence, choice: Choice, standard: Standard) -> tuple[float, int] | None:
    """The seconds, first set-up included, and the steps. None if an answer fails the recheck."""
    adapter = SOLVERS[choice.solver](
        sequence.problems[0], choice.eps, LIMIT_SECONDS, **choice.options
    )
    start, steps = None, 0
    for index, problem in enumerate(sequence.problems):
        if index > 0:
            adapter.update(*((problem.b, None) if sequence.changes_b else (None, problem.c)))
        answer = adapter.solve(start)
        is_right = passes(problem, answer, standard.eps, standard.stopping)
        if answer.status != "solved" or not is_right:
            return None
        start = sequence.guess(answer.point) if choice.shifts else None
        steps += answer.iterations
    return adapter.seconds, steps


def candidates(
    sequence: Sequence, solver: str, standard: Standard
) -> Iterator[tuple[float, int, Choice]]:
    """For each way to use the solver, its time at the loosest tolerance that passes."""
    can_shift = sequence.shift is not None and SOLVERS[solver].TAKES_A_START
    rule = {"stopping": standard.stopping} if solver == "andercone" else {}
    for options, shifts in product(SOLVERS[solver].VARIANTS, [False, True][: 1 + can_shift]):
        for rung in LADDER:
            choice = Choice(solver, rung * standard.eps, options | rule, shifts)
            if first := run(sequence, choice, standard):
                again = (run(sequence, choice, standard) for _ in range(standard.repeats - 1))
                yield *min([first, *filter(None, again)]), choice
                break


def compare(sizes: list[int], length: int, solvers: list[str], standard: Standard) -> None:
    print(f"Every answer passes the {standard.stopping} rule at {standard.eps:g}.")
    for family, size in product((control, lasso), sizes):
        sequence = family(size, length)
        rows, variables = sequence.problems[0].shape
        print(f"\n{family.__name__}-{size}: {length} problems, {variables} variables, {rows} rows")
        print(f"{'solver':<12}{'seconds':>10}{'ratio':>8}{'steps':>9}  fastest choice")
        reference = None
        for solver in solvers:
            found = list(candidates(sequence, solver, standard))
            if not found:
                print(f"{solver:<12}  no choice passes the recheck", flush=True)
                continue
            seconds, steps, choice = min(found, key=lambda candidate: candidate[0])
            reference = reference or seconds
            ratio = seconds / reference
            print(f"{solver:<12}{seconds:10.4f}{ratio:8.2f}{steps:9}  {choice}", flush=True)
