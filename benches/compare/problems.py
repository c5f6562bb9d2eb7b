"""Single problems, each solved from nothing by every solver."""

import math
import multiprocessing
import statistics
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import andercone
from andercone import Problem

from .adapter import Answer
from .families import FAMILIES
from .profile import draw
from .solvers import SOLVERS, passes

PEER_ALLOWANCE = 10
"""The peers' stopping rules are not the recheck's, so their errors may be this much larger."""
SHIFT_SECONDS = 0.01
"""Added to each time in the geometric mean, so that the tiniest problems do not decide it."""
REPEAT_BELOW_SECONDS = 0.3

Named = tuple[str, Problem]


@dataclass
class Run:
    seconds: float = math.inf
    """Infinite unless the answer came in time and passed the recheck."""
    is_strict: bool = False
    fault: str = ""

    def __str__(self) -> str:
        return self.fault[:13] or f"{self.seconds:.4f}{' ' if self.is_strict else '~'}"


def generated(families: list[str], sizes: list[int]) -> Iterator[Named]:
    return ((f"{name}-{size}", FAMILIES[name](size)) for name in families for size in sizes)


def files(paths: list[Path]) -> Iterator[Named]:
    for given in paths:
        for path in sorted(filter(Path.is_file, given.rglob("*"))) if given.is_dir() else [given]:
            try:
                with warnings.catch_warnings(action="ignore"):
                    problem = andercone.read(path, relax_integers=True)
            except (OSError, ValueError) as error:
                print(f"skipped: {error}")
            else:
                yield path.name, problem


class Worker:
    """A process to solve in, replaced when a solver crashes or overruns its limit."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self.pool = multiprocessing.get_context("spawn").Pool(1)
        self.pool.apply(_be_ready)

    def run(self, solver: str, problem: Problem, eps: float, limit: float) -> Run:
        pending = self.pool.apply_async(_time, (solver, problem, eps, limit))
        try:
            answer, seconds = pending.get(1.5 * limit + 5)
        except multiprocessing.TimeoutError:
            self.pool.terminate()
            self._start()
            return Run(fault="no answer")
        except (MemoryError, RuntimeError, ValueError):
            return Run(fault="refused")
        if seconds > limit:
            return Run(fault="time limit")
        allowed = eps if solver == "andercone" else PEER_ALLOWANCE * eps
        if passes(problem, answer, allowed, "scs"):
            return Run(seconds, passes(problem, answer, allowed, "strict"))
        claims_proof = answer.status in ("solved", "infeasible", "unbounded")
        return Run(fault="fails recheck" if claims_proof else answer.status)


def _be_ready() -> None:
    """Returns once the process has imported this module, and with it the solvers."""


def _time(solver: str, problem: Problem, eps: float, limit: float) -> tuple[Answer, float]:
    """Short solves are noisy, and get the best of three runs. SCS gets its better backend."""
    runs = []
    for options in SOLVERS[solver].VARIANTS[::-1] if solver == "scs" else [{}]:
        for _ in range(3):
            adapter = SOLVERS[solver](problem, eps, limit, **options)
            runs.append((adapter.solve(), adapter.seconds))
            if adapter.seconds > REPEAT_BELOW_SECONDS:
                break
        # Where a solve is long, SCS's default backend is tried alone.
        if adapter.seconds > limit / 10:
            break
    return min(runs, key=lambda run: run[1])


def compare(
    problems: Iterable[Named], solvers: list[str], eps: float, limit: float, profile: Path
) -> None:
    runs: dict[str, list[Run]] = {solver: [] for solver in solvers}
    _print_row("problem", ["variables", "rows", "nonzeros", *solvers])
    worker = Worker()
    try:
        for name, problem in problems:
            for solver in solvers:
                runs[solver].append(worker.run(solver, problem, eps, limit))
            rows, variables = problem.shape
            nonzeros = problem.A.nnz + problem.P.nnz
            _print_row(name, [variables, rows, nonzeros, *(own[-1] for own in runs.values())])
    finally:
        worker.pool.terminate()
    if not runs[solvers[0]]:
        raise SystemExit("there was no problem to solve")
    print(
        "Seconds, set-up included. ~ marks an answer that passes SCS's rule but not the strict.\n"
    )
    _summarise(runs, limit)
    draw({solver: [run.seconds for run in own] for solver, own in runs.items()}, eps, profile)
    print(f"\nThe performance profile is in {profile}.")


def _summarise(runs: dict[str, list[Run]], limit: float) -> None:
    """Whatever is not right is charged the time limit."""
    _print_row("solver", ["problems", "right", "strict", "mean seconds"])
    peers = [own for solver, own in runs.items() if solver != "andercone"]
    best = [min(each, key=lambda run: run.seconds) for each in zip(*peers, strict=True)]
    for solver, own in (runs | ({"best peer on each": best} if len(peers) > 1 else {})).items():
        shifted = [min(run.seconds, limit) + SHIFT_SECONDS for run in own]
        mean = statistics.geometric_mean(shifted) - SHIFT_SECONDS
        right, strict = sum(not run.fault for run in own), sum(run.is_strict for run in own)
        _print_row(solver, [len(own), right, strict, f"{mean:.4f}"])


def _print_row(head: str, cells: list[object]) -> None:
    print(f"{head:<24}" + "".join(f"{cell!s:>14}" for cell in cells), flush=True)
