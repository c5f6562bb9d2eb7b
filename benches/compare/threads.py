"""What more threads gain on whole solves, and whether they change the answer."""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import andercone
from andercone import Problem

from . import families

CASES: dict[str, Callable[[], Problem]] = {
    "blocks-400x15": partial(families.linked_blocks, 400, 15),
    "blocks-100x50": partial(families.linked_blocks, 100, 50),
    "blocks-24x120": partial(families.linked_blocks, 24, 120),
    "bisection-400": partial(families.bisection, 400),
    "bisection-600": partial(families.bisection, 600),
    "random-lp-1e6": lambda: families.planted_lp(1_000_000)[0],
    "random-lp-1e7": lambda: families.planted_lp(10_000_000)[0],
    **{
        f"{name}-{size}": partial(family, size)
        for name, family in families.FAMILIES.items()
        for size in (1, 32)
    },
}


def measure(cases: list[str], threads: int, eps: float, repeats: int) -> None:
    print(f"{'':22}{'recheck':>8}{'1 thread':>10}{f'{threads} threads':>12}", end="")
    print(f"{'gain':>7}{'least':>7}{'most':>7}{'change':>9}")
    for name in cases:
        problem = CASES[name]()
        # In turns, so that a change in the machine's load falls on both.
        pairs = [[_timed(problem, eps, count) for count in (1, threads)] for _ in range(repeats)]
        alone, shared = ([pair[side][0] for pair in pairs] for side in (0, 1))
        gains = np.divide(alone, shared)
        outcomes = [outcome for pair in pairs for _, outcome in pair]
        passed = all(andercone.verify(problem, outcome, eps=eps) for outcome in outcomes)
        change = np.ptp(np.array([outcome.x for outcome in outcomes]), axis=0).max()
        print(
            f"{name:22}{'passed' if passed else 'FAILED':>8}"
            f"{statistics.median(alone):10.4f}{statistics.median(shared):12.4f}"
            f"{np.median(gains):7.2f}{gains.min():7.2f}{gains.max():7.2f}{change:9.1e}",
            flush=True,
        )
    print("Seconds and gains are medians. The change is the largest in x from one run to another.")


def _timed(problem: Problem, eps: float, threads: int) -> tuple[float, andercone.Outcome]:
    start = time.perf_counter()
    outcome = andercone.solve(problem, eps=eps, threads=threads)
    return time.perf_counter() - start, outcome
