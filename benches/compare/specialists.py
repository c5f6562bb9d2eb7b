"""Solvers for one kind of problem. They are compared on single problems only."""

from typing import Any, ClassVar

import highspy
import numpy as np
from scipy import sparse

from andercone import Problem

from .adapter import Adapter, Answer, Point
from .families import Vector


class Specialist(Adapter):
    VARIANTS: ClassVar = [{}]
    TAKES_A_START = False

    def update(self, b: Vector | None, c: Vector | None) -> None:
        raise ValueError("it is compared on single problems only")


class Bounded:
    """An LP or QP with its tightest one-entry inequalities taken out as bounds."""

    def __init__(self, problem: Problem) -> None:
        (rows, columns), self.zero = problem.shape, problem.cone.get("z", 0)
        if self.zero + problem.cone.get("l", 0) < rows:
            raise ValueError("not an LP or QP")
        self.problem, A, b = problem, problem.A.tocsr(), problem.b
        is_bound = (np.diff(A.indptr) == 1) & (np.arange(rows) >= self.zero)
        self.kept = np.flatnonzero(~is_bound)
        self.A, self.b = sparse.csc_matrix(A[self.kept]), b[self.kept]
        # For each side and variable: the limit on −x or x, its row, and the row's coefficient.
        self.limits = np.full((2, columns), np.inf)
        self.rows, self.sizes = np.zeros((2, columns), dtype=int), np.ones((2, columns))
        for row in np.flatnonzero(is_bound):
            value, column = A.data[A.indptr[row]], A.indices[A.indptr[row]]
            place = int(value > 0), column
            if (limit := b[row] / abs(value)) < self.limits[place]:
                self.limits[place], self.rows[place], self.sizes[place] = limit, row, abs(value)

    def point(self, x: Vector, on_rows: Vector, on_bounds: Vector) -> Point:
        """`on_bounds` is positive at an upper bound."""
        y = np.zeros(self.problem.shape[0])
        y[self.kept] = on_rows
        finite = np.isfinite(self.limits)
        y[self.rows[finite]] = (np.array([-on_bounds, on_bounds]) / self.sizes)[finite]
        s = np.maximum(self.problem.b - self.problem.A @ x, 0)
        s[: self.zero], y[self.zero :] = 0, np.maximum(y[self.zero :], 0)
        return x, y, s


class Highs(Specialist):
    """HiGHS's simplex method, for LPs, at its own tolerances."""

    METHOD = "simplex"

    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None:
        if problem.P.nnz:
            raise ValueError("not an LP")
        self.solver = highspy.Highs()  # type: ignore[no-untyped-call]
        self.form, lp = Bounded(problem), highspy.HighsLp()
        options |= {"output_flag": False, "solver": self.METHOD, "threads": 1, "time_limit": limit}
        options |= {"kkt_tolerance": eps} if self.METHOD == "pdlp" else {"run_crossover": "choose"}
        for name, value in options.items():
            self.solver.setOptionValue(name, value)
        A, b, (below, above), matrix = self.form.A, self.form.b, self.form.limits, lp.a_matrix_
        (lp.num_row_, lp.num_col_), lp.col_cost_ = A.shape, problem.c
        lp.col_lower_, lp.col_upper_ = -below, above
        lp.row_lower_, lp.row_upper_ = np.where(np.arange(len(b)) < self.form.zero, b, -np.inf), b
        matrix.start_, matrix.index_, matrix.value_ = A.indptr, A.indices, A.data
        self.solver.passModel(lp)

    def solve(self, start: Point | None = None) -> Answer:
        with self.timed():
            self.solver.run()
        found, status = self.solver.getSolution(), self.solver.getModelStatus()
        info = self.solver.getInfo()
        steps = info.simplex_iteration_count + info.ipm_iteration_count + info.pdlp_iteration_count
        if status != highspy.HighsModelStatus.kOptimal:
            nothing = np.empty(0)
            return Answer(status.name.removeprefix("k"), (nothing, nothing, nothing), steps)
        vectors = np.array(found.col_value), -np.array(found.row_dual), -np.array(found.col_dual)
        return Answer("solved", self.form.point(*vectors), steps)


class Ipx(Highs):
    """Its interior-point method, which crosses over only if it must."""

    METHOD = "ipx"


class Pdlp(Highs):
    """Its first-order method."""

    METHOD = "pdlp"


class Piqp(Specialist):
    def __init__(self, problem: Problem, eps: float, limit: float, **options: Any) -> None:
        # The other commands should run without it.
        import piqp

        self.form, self.solver = Bounded(problem), piqp.SparseSolver()
        for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
            setattr(self.solver.settings, name, eps)
        A, b, zero, (below, above) = self.form.A, self.form.b, self.form.zero, self.form.limits
        sides = np.full(len(b) - zero, -np.inf), b[zero:], -below, above
        data = sparse.csc_matrix(problem.P), problem.c, A[:zero], b[:zero], A[zero:], *sides
        with self.timed():
            self.solver.setup(*data)

    def solve(self, start: Point | None = None) -> Answer:
        with self.timed():
            status = self.solver.solve().name.removeprefix("PIQP_").lower()
        found = self.solver.result
        point = self.form.point(found.x, np.append(found.y, found.z_u), found.z_bu - found.z_bl)
        # It gives no certificate, so its other verdicts cannot be rechecked.
        return Answer(status if status == "solved" else f"says {status}", point, found.info.iter)


class Sdpa(Specialist):
    """For matrix and linear inequalities. Our y is its primal matrix, and our x its dual vector."""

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
