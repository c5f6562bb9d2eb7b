"""The solvers behind one interface. Each is timed from arrays in its own layout."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar

import clarabel
import highspy
import numpy as np
import scs
from scipy import sparse

import andercone
from andercone import Cone, Problem

from .families import Vector

Point = tuple[Vector, Vector, Vector]


@dataclass
class Answer:
    status: str
    """`solved`, `infeasible`, `unbounded`, or anything else for no verdict."""
    point: Point
    """x, y and s. Those that a certificate lacks mean nothing."""
    iterations: int


class Adapter(ABC):
    """A solver that has been set up. `seconds` is the time spent inside it so far."""

    VARIANTS: ClassVar[list[dict[str, Any]]]
    """The options worth trying on a sequence."""
    TAKES_A_START: ClassVar[bool] = True
    seconds = 0.0

    @abstractmethod
    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None: ...

    @abstractmethod
    def update(self, b: Vector | None, c: Vector | None) -> None: ...

    @abstractmethod
    def solve(self, start: Point | None = None) -> Answer:
        """Without a `start`, from the last answer if the solver can."""

    @contextmanager
    def timed(self) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - start


class Andercone(Adapter):
    VARIANTS: ClassVar = [{"presolve": False}]

    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None:
        data = problem.c, problem.A, problem.b, problem.cone, problem.P
        with self.timed():
            self.solver = andercone.Solver(
                Problem(*data), eps=eps, time_limit=limit, threads=1, **options
            )

    def update(self, b: Vector | None, c: Vector | None) -> None:
        with self.timed():
            self.solver.update(b=b, c=c)

    def solve(self, start: Point | None = None) -> Answer:
        with self.timed():
            if start is not None:
                self.solver.warm_start(*start)
            found = self.solver.solve()
        x, y, s = (np.empty(0) if part is None else part for part in (found.x, found.y, found.s))
        return Answer(found.status, (x, y, s), found.statistics.iterations)


class Scs(Adapter):
    # "auto" is MKL where the wheel has it, and QDLDL is quicker on small problems.
    VARIANTS: ClassVar = [{"linear_solver": "qdldl"}, {"linear_solver": "auto"}]

    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None:
        data = {"A": problem.A, "b": problem.b, "c": problem.c}
        data |= {"P": problem.P} if problem.P.nnz else {}
        settings = {"eps_abs": eps, "eps_rel": eps, "time_limit_secs": limit, "max_iters": 10**9}
        cone = problem.cone
        with self.timed():
            self.solver = scs.SCS(data, cone, verbose=False, **settings, **options)

    def update(self, b: Vector | None, c: Vector | None) -> None:
        with self.timed():
            self.solver.update(b, c)

    def solve(self, start: Point | None = None) -> Answer:
        with self.timed():
            found = self.solver.solve(True, *(start or ()))
        info = found["info"]
        status = "inaccurate" if "inaccurate" in info["status"] else info["status"]
        return Answer(status, (found["x"], found["y"], found["s"]), info["iter"])


class Clarabel(Adapter):
    # It takes updates only without presolve. Refinement costs time, and is not always needed.
    VARIANTS: ClassVar = [
        {"presolve_enable": False},
        {"presolve_enable": False, "iterative_refinement_enable": False},
    ]
    TAKES_A_START = False
    STATUSES: ClassVar = {
        "Solved": "solved",
        "PrimalInfeasible": "infeasible",
        "DualInfeasible": "unbounded",
    }

    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None:
        cones, self.rows = _clarabel_layout(problem.cone)
        settings = clarabel.DefaultSettings()
        options |= dict.fromkeys(["tol_feas", "tol_gap_abs", "tol_gap_rel"], eps)
        options |= {"verbose": False, "time_limit": limit, "max_threads": 1}
        for name, value in options.items():
            setattr(settings, name, value)
        A = problem.A.tocsr()[self.rows].tocsc()
        data = problem.P, problem.c, A, problem.b[self.rows]
        with self.timed():
            self.solver = clarabel.DefaultSolver(*data, cones, settings)

    def update(self, b: Vector | None, c: Vector | None) -> None:
        # It reads lists faster than arrays.
        data = {} if b is None else {"b": b[self.rows].tolist()}
        data |= {} if c is None else {"q": c.tolist()}
        with self.timed():
            self.solver.update(**data)

    def solve(self, start: Point | None = None) -> Answer:
        with self.timed():
            found = self.solver.solve()
        y, s = np.empty((2, len(self.rows)))
        y[self.rows], s[self.rows] = found.z, found.s
        status = self.STATUSES.get(str(found.status), str(found.status))
        return Answer(status, (np.array(found.x), y, s), found.iterations)


class Pdlp(Adapter):
    """HiGHS's first-order method, for LPs. Its presolve turns rows of one entry into bounds."""

    VARIANTS: ClassVar = [{}]
    TAKES_A_START = False

    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None:
        (rows, columns), zero = problem.shape, problem.cone.get("z", 0)
        if problem.P.nnz or zero + problem.cone.get("l", 0) < rows:
            raise ValueError("not an LP")
        self.solver = highspy.Highs()  # type: ignore[no-untyped-call]
        self.problem, lp = problem, highspy.HighsLp()
        options |= {"output_flag": False, "solver": "pdlp", "threads": 1}
        for name, value in (options | {"kkt_tolerance": eps, "time_limit": limit}).items():
            self.solver.setOptionValue(name, value)
        lp.num_row_, lp.num_col_, lp.col_cost_ = rows, columns, problem.c
        lp.col_lower_, lp.col_upper_ = np.full(columns, -np.inf), np.full(columns, np.inf)
        lp.row_lower_ = np.concatenate([problem.b[:zero], np.full(rows - zero, -np.inf)])
        lp.row_upper_, A, matrix = problem.b, problem.A, lp.a_matrix_
        matrix.start_, matrix.index_, matrix.value_ = A.indptr, A.indices, A.data
        self.solver.passModel(lp)

    def update(self, b: Vector | None, c: Vector | None) -> None:
        raise ValueError("it is compared on single problems only")

    def solve(self, start: Point | None = None) -> Answer:
        with self.timed():
            self.solver.run()
        found, status = self.solver.getSolution(), self.solver.getModelStatus()
        steps = self.solver.getInfo().pdlp_iteration_count
        if status != highspy.HighsModelStatus.kOptimal:
            nothing = np.empty(0)
            return Answer(status.name.removeprefix("k"), (nothing, nothing, nothing), steps)
        x, y, zero = (
            np.array(found.col_value),
            -np.array(found.row_dual),
            self.problem.cone.get("z", 0),
        )
        s = np.maximum(self.problem.b - self.problem.A @ x, 0)
        s[:zero], y[zero:] = 0, np.maximum(y[zero:], 0)
        return Answer("solved", (x, y, s), steps)


class Sdpa(Adapter):
    """For matrix and linear inequalities. Our y is its primal matrix, and our x its dual vector."""

    VARIANTS: ClassVar = [{}]
    TAKES_A_START = False
    FEASIBLE: ClassVar = {"pdOPT", "pdFEAS", "pFEAS", "dFEAS"}
    """It often stops short of calling a good point optimal, so the recheck decides."""

    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None:
        # It brings a BLAS, which no other solver's process should have to load.
        import sdpap

        linear, orders = problem.cone.get("l", 0), tuple(problem.cone.get("s", []))
        self.spread = sparse.block_diag([sparse.identity(linear), *map(_unpacking, orders)])
        if problem.P.nnz or self.spread.shape[1] < problem.shape[0]:
            raise ValueError("not a matrix inequality")
        columns = (self.spread @ problem.A).T, -problem.c[:, None], self.spread @ problem.b[:, None]
        self.data = [sparse.csc_matrix(part) for part in columns]
        # Its start must be larger than the solution.
        start = 10 * max(10, np.abs(problem.b).max(), np.abs(problem.c).max())
        options |= {"epsilonStar": eps, "epsilonDash": eps, "lambdaStar": start, "numThreads": 1}
        options |= {"print": "no", "lowerBound": -1e30, "upperBound": 1e30}
        self.cone, self.options = sdpap.SymCone(l=linear, s=orders), sdpap.param(options, False)

    def update(self, b: Vector | None, c: Vector | None) -> None:
        raise ValueError("it is compared on single problems only")

    def solve(self, start: Point | None = None) -> Answer:
        from sdpap.sdpacall import solve_sdpa

        with self.timed():
            *vectors, info = solve_sdpa(*self.data, self.cone, self.options)
        y, x, s = (vector.toarray().ravel() for vector in vectors)
        status = "solved" if info["phasevalue"] in self.FEASIBLE else info["phasevalue"]
        return Answer(status, (x, self.spread.T @ y, self.spread.T @ s), info["iteration"])


def _unpacking(order: int) -> Any:
    """The map from a packed triangle to every entry of its matrix. It keeps lengths."""
    row, column = np.indices((order, order)).reshape(2, -1)
    i, j = np.maximum(row, column), np.minimum(row, column)
    places = np.arange(order**2), j * order - j * (j + 1) // 2 + i
    return sparse.coo_array((np.where(i == j, 1, 0.5**0.5), places))


SOLVERS: dict[str, type[Adapter]] = {
    "andercone": Andercone,
    "clarabel": Clarabel,
    "scs": Scs,
    "pdlp": Pdlp,
    "sdpa": Sdpa,
}
GENERAL = ["andercone", "clarabel", "scs"]
"""Those that take every kind of problem."""


def _clarabel_layout(cone: Cone) -> tuple[list[Any], Any]:
    """Clarabel's cones, and which of our rows each of its rows is."""
    exponents = list(cone.get("p", []))
    if cone.keys() & {"bl", "cs", "ed"} or min(exponents, default=1) <= 0:
        raise ValueError("unsupported cone")
    cones = [clarabel.ZeroConeT(cone.get("z", 0)), clarabel.NonnegativeConeT(cone.get("l", 0))]
    cones += map(clarabel.SecondOrderConeT, cone.get("q", []))
    rows = list(range(cone.get("z", 0) + cone.get("l", 0) + sum(cone.get("q", []))))
    for order in cone.get("s", []):
        cones.append(clarabel.PSDTriangleConeT(order))
        # It reads the lower triangle by rows, and we by columns.
        i, j = np.tril_indices(order)
        rows += (len(rows) + j * order - j * (j + 1) // 2 + i).tolist()
    triples = [clarabel.ExponentialConeT()] * cone.get("ep", 0)
    triples += map(clarabel.PowerConeT, exponents)
    rows += range(len(rows), len(rows) + 3 * len(triples))
    return cones + triples, np.array(rows, dtype=int)


def passes(problem: Problem, answer: Answer, eps: float, stopping: Any) -> bool:
    """Whether the answer has a verdict, and its vectors prove it on the original data."""
    if answer.status not in ("solved", "infeasible", "unbounded"):
        return False
    x, y, s = answer.point
    nothing = andercone.Residuals(math.nan, math.nan, math.nan)
    work = andercone.Statistics(answer.iterations, 0, 0, 0, 0, 0, 0, 0.0, 0.0)
    status: Any = answer.status
    claim = andercone.Outcome(status, math.nan, x, y, s, x, nothing, work, ())
    report = andercone.verify(problem, claim, eps=eps, eps_infeas=eps, stopping=stopping)
    # Only the vectors are compared, and the peers give no feasible point with a ray.
    unasked = ("objective", "feasible point")
    return not any(check.failures for check in report.checks if check.test not in unasked)
