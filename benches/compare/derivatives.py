"""Batches with one pattern, solved and then differentiated, beside diffcp and Moreau.

The errors are against a dense solve of the optimality conditions' Jacobian, at Clarabel's answer
after Newton steps. That reference uses none of andercone's code.
"""

import importlib.util
import multiprocessing
import re
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import clarabel
import numpy as np
from scipy import linalg, sparse

from andercone import Batch

from .families import HORIZON, Vector

SAMPLE = 16
"""The problems whose gradients are checked, and those on which diffcp is timed."""
NEWTON_STEPS = 3

Backward: TypeAlias = Callable[[Vector], tuple[Vector, Vector]]
"""From weights on x, the gradients for c and b."""
Forward: TypeAlias = Callable[[], Backward]


@dataclass
class Workload:
    """P and A are patterns by rows, and P is whole. Data that are shared have no first axis."""

    P: Any
    A: Any
    equalities: int
    inequalities: int
    cones: list[int]
    count: int
    data: dict[str, Vector]

    def each(self, name: str) -> Vector:
        values = self.data[name]
        return np.broadcast_to(values, (self.count, values.shape[-1]))

    def problem(self, index: int) -> tuple[Any, Any, Vector, Vector]:
        P, A = (
            sparse.csr_matrix((self.each(name)[index], it.indices, it.indptr), it.shape, copy=True)
            for name, it in (("P", self.P), ("A", self.A))
        )
        return P, A, self.each("b")[index].copy(), self.each("c")[index].copy()

    def weights(self) -> Vector:
        return np.random.default_rng(1).normal(size=(self.count, self.A.shape[1]))


def dense(count: int) -> Workload:
    """A QP with 50 variables and 50 inequalities, whose data all vary."""
    random, size = np.random.default_rng(0), 50
    P, A = np.empty((2, count, size * size))
    b, c = np.empty((2, count, size))
    for index in range(count):
        root, rows = random.normal(size=(2, size, size))
        P[index], A[index] = (root.T @ root / size + 0.1 * np.eye(size)).ravel(), rows.ravel()
        b[index] = rows @ random.normal(size=size) + random.random(size)
        c[index] = random.normal(size=size)
    full = sparse.csr_array(np.ones((size, size)))
    return Workload(full, full, 0, size, [], count, {"P": P, "A": A, "b": b, "c": c})


def control(count: int) -> Workload:
    """12 states and 4 bounded inputs, over (inputs, next state) by stage. The start varies."""
    random, states, inputs = np.random.default_rng(0), 12, 4
    F = np.eye(states) + 0.1 * random.normal(size=(states, states))
    F /= np.abs(np.linalg.eigvals(F)).max()
    G = random.normal(size=(states, inputs)) / np.sqrt(states)
    now, before = np.hstack([-G, np.eye(states)]), np.hstack([np.zeros_like(G), -F])
    dynamics = np.kron(np.eye(HORIZON), now) + np.kron(np.eye(HORIZON, k=-1), before)
    chosen = np.kron(np.eye(HORIZON), np.eye(inputs, inputs + states))
    A = sparse.csr_array(np.vstack([dynamics, chosen, -chosen]))
    P = sparse.csr_array(np.diag(np.tile(np.repeat([0.1, 1.0], [inputs, states]), HORIZON)))
    rows = len(dynamics), 2 * len(chosen)
    b = np.tile(np.repeat([0.0, 0.5], rows), (count, 1))
    b[:, :states] = random.normal(size=(count, states)) @ F.T
    return Workload(P, A, *rows, [], count, {"P": P.data, "A": A.data, "b": b, "c": 0 * chosen[0]})


def portfolio(count: int) -> Workload:
    """100 assets, long only, with a limit on the risk under 10 factors. The returns vary."""
    random, assets, factors = np.random.default_rng(0), 100, 10
    loadings = 0.1 * random.normal(size=(factors, assets))
    risk = np.vstack([np.zeros(assets), loadings, np.diag(random.uniform(0.1, 0.3, assets))])
    A = sparse.csr_array(np.vstack([np.ones(assets), -np.eye(assets), -risk]))
    b = np.repeat([1.0, 0.0, 0.06, 0.0], [1, assets, 1, factors + assets])
    c = -random.normal(0.05, 0.1, (count, assets))
    P = sparse.csr_array((assets, assets))
    return Workload(P, A, 1, assets, [len(risk)], count, {"P": P.data, "A": A.data, "b": b, "c": c})


WORKLOADS = {workload.__name__: workload for workload in (dense, control, portfolio)}


def _andercone(work: Workload, threads: int = 1) -> Forward:
    cone: Any = {"z": work.equalities, "l": work.inequalities, "q": work.cones}
    batch = Batch(work.A, cone, work.P, threads=threads)
    P, A = work.data["P"], work.data["A"]
    # Shared b and c would get only the sum of their gradients.
    b, c = work.each("b").copy(), work.each("c").copy()

    def forward() -> Backward:
        solutions = batch.solve(c, b, A, P)

        def backward(weights: Vector) -> tuple[Vector, Vector]:
            gradients = solutions.adjoint(weights)
            return gradients.c, gradients.b

        return backward

    return forward


def _moreau(work: Workload, **options: str) -> Forward:
    moreau = importlib.import_module("moreau")
    cones = moreau.Cones(
        num_zero_cones=work.equalities, num_nonneg_cones=work.inequalities, so_cone_dims=work.cones
    )
    settings = moreau.Settings(device="cpu", batch_size=work.count, enable_grad=True, **options)
    patterns = work.P.indptr, work.P.indices, work.A.indptr, work.A.indices
    solver = moreau.CompiledSolver(*work.A.shape[::-1], *patterns, cones, settings)
    b, c = work.each("b").copy(), work.each("c").copy()

    def backward(weights: Vector) -> tuple[Vector, Vector]:
        gradients = solver.backward(weights)
        return gradients["dq"], gradients["db"]

    def forward() -> Backward:
        solver.setup(work.data["P"], work.data["A"])
        solver.solve(c, b)
        return backward

    return forward


def _diffcp(work: Workload) -> Forward:
    diffcp = importlib.import_module("diffcp")
    m, n = work.A.shape
    problems = [_without_p(*work.problem(index)) for index in range(min(work.count, SAMPLE))]
    cones = work.cones + [n + 2] * (work.P.nnz > 0)
    cone = {"z": work.equalities, "l": work.inequalities, "q": cones}

    def forward() -> Backward:
        solved = [
            diffcp.solve_and_derivative(*problem, cone, solve_method="CLARABEL")
            for problem in problems
        ]

        def backward(weights: Vector) -> tuple[Vector, Vector]:
            found = [
                adjoint(np.pad(weight, (0, len(x) - n)), np.zeros_like(y), np.zeros_like(s))
                for (x, y, s, _, adjoint), weight in zip(solved, weights, strict=False)
            ]
            return np.array([c[:n] for *_, c in found]), np.array([b[:m] for _, b, _ in found])

        return backward

    return forward


def _without_p(P: Any, A: Any, b: Vector, c: Vector) -> tuple[Any, Vector, Vector]:
    """With P = RᵀR, a last variable t is at least ½xᵀPx where ‖(t − ½, Rx)‖ ≤ t + ½."""
    if P.nnz == 0:
        return A.tocsc(), b, c
    R = sparse.csr_matrix(linalg.cholesky(P.toarray()))
    blocks: Any = [[A, None], [None, sparse.csr_matrix(-np.ones((2, 1)))], [-R, None]]
    b = np.concatenate([b, [0.5, -0.5], np.zeros(len(c))])
    return sparse.bmat(blocks, format="csc"), b, np.append(c, 1.0)


SOLVERS: dict[str, Callable[[Workload], Forward]] = {
    "andercone": _andercone,
    "moreau": _moreau,
    "moreau-ipm": partial(_moreau, solver="ipm"),
    "diffcp": _diffcp,
}


def reference(work: Workload, index: int, weight: Vector) -> Vector:
    """The gradients for c and b, joined. The unknowns are x and v, with y = Π(v) and s = y − v."""
    P, A, b, c = work.problem(index)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = 1e-11
    cones = [clarabel.ZeroConeT(work.equalities), clarabel.NonnegativeConeT(work.inequalities)]
    cones += map(clarabel.SecondOrderConeT, work.cones)
    found = clarabel.DefaultSolver(sparse.triu(P).tocsc(), c, A.tocsc(), b, cones, settings).solve()
    point = np.concatenate([found.x, np.subtract(found.z, found.s)])
    for _ in range(NEWTON_STEPS):
        x, v = np.split(point, [len(c)])
        D = _projection_jacobian(work, v)
        y = D @ v
        residual = np.concatenate([P @ x + A.T @ y + c, A @ x + y - v - b])
        factor = linalg.lu_factor(
            np.block([[P.toarray(), A.T @ D], [A.toarray(), D - np.eye(len(b))]])
        )
        point -= linalg.lu_solve(factor, residual)
    if not np.abs(residual).max() < 1e-10:
        raise RuntimeError(f"the reference for problem {index} did not converge")
    gradient: Vector = linalg.lu_solve(factor, np.pad(weight, (0, len(b))), trans=1)
    gradient[: len(c)] *= -1
    return gradient


def _projection_jacobian(work: Workload, v: Vector) -> Any:
    """That of the projection Π onto the dual cone. Π is homogeneous, so this times v is Π(v)."""
    sizes = [work.equalities, work.inequalities, *work.cones]
    free, signed, *rest = np.split(v, np.cumsum(sizes)[:-1])
    blocks: list[Any] = [np.diag(np.concatenate([np.ones_like(free), signed > 0]))]
    for part in rest:
        t, norm = part[0], np.linalg.norm(part[1:])
        if norm <= abs(t):
            blocks.append((t > 0) * np.eye(len(part)))
            continue
        unit, ratio = part[1:, None] / norm, t / norm
        corner = (1 + ratio) * np.eye(len(unit)) - ratio * unit @ unit.T
        blocks.append(np.block([[np.ones((1, 1)), unit.T], [unit, corner]]) / 2)
    return linalg.block_diag(*blocks)


def _timed(
    forward: Forward, weights: Vector, clock: Callable[[], float]
) -> tuple[tuple[float, float], Vector]:
    start = clock()
    backward = forward()
    middle = clock()
    gradients = backward(weights)
    return (middle - start, clock() - middle), np.hstack(gradients)


def _compare(work: Workload, solvers: list[str], repeats: int) -> None:
    weights = work.weights()
    exact = np.array([reference(work, *pair) for pair in enumerate(weights[:SAMPLE])])
    print(f"{'solver':<12}{'forward':>9}{'backward':>10}{'both':>9}{'error':>10}{'worst':>10}")
    present = [it for it in solvers if importlib.util.find_spec(it.partition("-")[0])]
    prepared = [SOLVERS[solver](work) for solver in present]
    # In turns, so that a change in the machine's load falls on all.
    rounds = [[_timed(it, weights, time.process_time) for it in prepared] for _ in range(repeats)]
    for solver in solvers:
        if solver not in present:
            print(f"{solver:<12}  not installed")
            continue
        runs = [each[present.index(solver)] for each in rounds]
        found = runs[0][1]
        forward, backward = np.min([run[0] for run in runs], axis=0) * work.count / len(found)
        errors = np.linalg.norm(found[:SAMPLE] - exact, axis=1) / np.linalg.norm(exact, axis=1)
        print(
            f"{solver:<12}{forward:9.4f}{backward:10.4f}{forward + backward:9.4f}"
            f"{np.median(errors):10.1e}{errors.max():10.1e}",
            flush=True,
        )


def _gains(work: Workload, threads: int, repeats: int) -> Any:
    weights, pair = work.weights(), [_andercone(work, count) for count in (1, threads)]
    # In turns, so that a change in the machine's load falls on both.
    runs = [[_timed(side, weights, time.perf_counter)[0] for side in pair] for _ in range(repeats)]
    return np.divide(*np.min(runs, axis=0))


def _peaks(name: str, count: int) -> tuple[float, float]:
    """Megabytes with the data alone, and after both passes."""
    work = WORKLOADS[name](count)
    forward, weights, before = _andercone(work), work.weights(), _peak_bytes()
    forward()(weights)
    return before / 1e6, _peak_bytes() / 1e6


def _peak_bytes() -> int:
    if sys.platform == "linux":
        # There a new process's `ru_maxrss` starts at its parent's.
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    else:  # noqa: RET505
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def compare(
    names: list[str], solvers: list[str], count: int, repeats: int, threads: int, sizes: list[int]
) -> None:
    print(f"Processor seconds for {count} problems on one thread, the best of {repeats}.")
    print(f"The relative errors of the gradients for c and b are those of the first {SAMPLE}: the")
    print("median and the worst. diffcp is timed on those alone, and scaled up.")
    for name in names:
        work = WORKLOADS[name](count)
        print(f"\n{name}: {work.A.shape[1]} variables, {work.A.shape[0]} rows")
        _compare(work, solvers, repeats)
        if threads > 1:
            forward, backward = _gains(work, threads, repeats)
            print(f"gain from {threads} threads: {forward:.2f} forward, {backward:.2f} backward")
        for size in sizes:
            # A new process, so that the peak of memory is this batch's.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                before, peak = process.submit(_peaks, name, size).result()
            print(
                f"peak at {size}: {peak:.0f} MB, of which {before:.0f} before solving", flush=True
            )
