"""Time and memory on sparse LPs whose factor would fill in, so that it is never formed."""

import multiprocessing
import resource
import sys
import timeit
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import andercone

from .families import planted_lp


def measure(sizes: list[int], eps: float, limit: float) -> None:
    for index, nonzeros in enumerate(sizes):
        # A new process, so that the peak of memory is this problem's.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            row = process.submit(_solve, nonzeros, eps, limit).result()
        if index == 0:
            print("  ".join(f"{heading:>11}" for heading in row))
        print("  ".join(f"{cell:>11}" for cell in row.values()), flush=True)
    print("The steps share all the time after set-up. A pass reads a step's bytes in order.")
    print("The error is the objective's. The peak includes Python and its copy of the problem.")


def _solve(nonzeros: int, eps: float, limit: float) -> dict[str, object]:
    problem, optimum = planted_lp(nonzeros)
    outcome = andercone.solve(problem, eps=eps, time_limit=limit, threads=1)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    work = outcome.statistics

    step = work.solve_seconds / max(work.iterations, 1)
    # A step reads A and its transpose, at ten bytes an entry, and seven numbers for each unknown.
    words = np.ones((20 * problem.A.nnz + 56 * sum(problem.shape)) // 8, np.int64)
    plain = min(timeit.repeat(words.sum, number=1, repeat=20))
    return {
        "nonzeros": problem.A.nnz,
        "status": outcome.status,
        "recheck": "passed" if andercone.verify(problem, outcome, eps=eps) else "FAILED",
        "error": f"{abs(outcome.objective / optimum - 1):.1e}",
        "set-up s": f"{work.setup_seconds:.2f}",
        "solve s": f"{work.solve_seconds:.2f}",
        "steps": work.iterations,
        "ms a step": f"{1e3 * step:.3f}",
        "passes": f"{step / plain:.1f}",
        "peak MB": round(peak / 1e6),
    }
