"""Threads are counted for the whole process, so each case runs in a new one."""

import subprocess
import sys

import numpy as np
import psutil
from scipy import sparse

import andercone


def threads_left_by(case):
    command = [sys.executable, __file__, case.__name__]
    return int(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def stopped_set_ups():
    """Differences on a grid, whose set-up takes far longer than the limit."""
    side = 400
    line = sparse.diags([1.0, -1.0], [0, 1], shape=(side - 1, side))
    unit = sparse.identity(side)
    A = sparse.vstack([sparse.kron(line, unit), sparse.kron(unit, line)])
    b = np.ones(A.shape[0])
    problem = andercone.Problem(-(A.T @ b), A, b, {"l": len(b)})
    for _ in range(6):
        assert andercone.solve(problem, time_limit=0.02, threads=1).status == "time_limit"


def idle_solvers():
    """Long enough for the work on vectors to be shared."""
    size = 40_000
    problem = andercone.Problem(np.ones(size), -sparse.identity(size), -np.ones(size), {"l": size})
    settings = {"presolve": False, "max_iterations": 3, "threads": 4}
    solvers = [andercone.Solver(problem, **settings) for _ in range(8)]
    for solver in solvers:
        solver.solve()
    return solvers


def test_stopped_set_ups_do_not_pile_up():
    # One may run on, and the one before it may be just ending.
    assert threads_left_by(stopped_set_ups) <= 2


def test_solvers_share_their_threads():
    assert threads_left_by(idle_solvers) <= 4


if __name__ == "__main__":
    before = psutil.Process().num_threads()
    kept = globals()[sys.argv[1]]()
    print(psutil.Process().num_threads() - before)
