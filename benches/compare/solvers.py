"""The solvers that take every kind of problem, the list of all, and the recheck."""

import math
from typing import Any, ClassVar

import clarabel
import numpy as np
import scs

import andercone
from andercone import Cone, Problem

from .adapter import Adapter, Answer, Point
from .families import Vector
from .specialists import Highs, Ipx, Pdlp, Piqp, Sdpa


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


SOLVERS: dict[str, type[Adapter]] = {
    "andercone": Andercone,
    "clarabel": Clarabel,
    "scs": Scs,
    "highs": Highs,
    "ipx": Ipx,
    "pdlp": Pdlp,
    "piqp": Piqp,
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
