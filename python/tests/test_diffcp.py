import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from andercone import Batch, diffcp

FLOOR = [[-1.0], [1.0]], [-1.0, 2.0], [1.0], {"l": 2}


def program(seed, n=4, triangle=False):
    """A, b, c, the cone and P, with a pattern of its own and an explicit zero."""
    random = np.random.default_rng(seed)
    dense = random.normal(size=(9, n)) * (random.random((9, n)) < 0.8)
    dense[0] = 1.0
    A = sparse.csc_matrix(dense)
    A.data[-1] = 0.0
    b = np.array([0.1, 1, 1, 1, 0, 0, -1, 1, 1])
    root = random.normal(size=(n, n))
    P = root @ root.T + np.eye(n)
    cone = {"z": 1, "l": 2, "q": [3], "ep": 1}
    return A, b, 5 * random.normal(size=n), cone, sparse.csc_matrix(np.triu(P) if triangle else P)


def dense(values):
    return values.toarray() if sparse.issparse(values) else values


@pytest.mark.parametrize("triangle", [False, True])
def test_both_directions_match_differences(triangle):
    A, b, c, cone, P = program(0, triangle=triangle)
    random = np.random.default_rng(1)
    dA, dP = A.copy(), P.multiply(P).tocsc() / 10
    dA.data, db, dc = (random.normal(size=size) for size in (A.nnz, 9, 4))
    *point, D, DT = diffcp.solve_and_derivative(A, b, c, cone, P=P, eps=1e-10)
    ahead, behind = (
        np.hstack(
            diffcp.solve_only(A + h * dA, b + h * db, c + h * dc, cone, P=P + h * dP, eps=1e-10)
        )
        for h in (1e-4, -1e-4)
    )
    change = np.hstack(D(dA, db, dc, dP))
    assert change == approx((ahead - behind) / 2e-4, abs=2e-3)
    weights = [random.normal(size=len(it)) for it in point]
    found = DT(*weights, return_dP=True)
    products = [np.sum(dense(g) * dense(d)) for g, d in zip(found, (dA, db, dc, dP), strict=True)]
    assert sum(products) == approx(np.hstack(weights) @ change)
    assert isinstance(found[0], sparse.csc_matrix)
    assert found[0].nnz == A.nnz > A.count_nonzero()


@pytest.mark.parametrize(("sizes", "batches"), [((4, 4, 4), 1), ((4, 5, 4), 0)])
def test_a_batch_agrees_with_its_problems(sizes, batches, monkeypatch):
    calls, solve = [], Batch.solve
    monkeypatch.setattr(Batch, "solve", lambda *a, **k: calls.append(1) or solve(*a, **k))
    programs = [program(seed, n, triangle=seed == 1) for seed, n in enumerate(sizes)]
    As, bs, cs, cones, Ps = zip(*programs, strict=True)
    starts = [None, None, diffcp.solve_only(*programs[2][:4], P=Ps[2])]
    *points, D, DT = diffcp.solve_and_derivative_batch(
        As, bs, cs, cones, n_jobs_backward=1, warm_starts=starts, Ps=Ps, eps=1e-9
    )
    assert len(calls) == batches
    together = [*points, *D(As, bs, cs), *DT(cs, bs, bs, return_dP=True)]
    for index, (A, b, c, cone, P) in enumerate(programs):
        *point, D, DT = diffcp.solve_and_derivative(A, b, c, cone, P=P, eps=1e-9)
        alone = [*point, *D(A, b, c), *DT(c, b, b, return_dP=True)]
        for ours, theirs in zip(together, alone, strict=True):
            assert dense(ours[index]) == approx(dense(theirs), abs=1e-4)


def test_the_cone_keys_of_scs_2_and_of_cvxpy():
    cone = {"f": 1, "l": 0, "q": [], "pnd": []}
    assert diffcp.solve_only([[2.0]], [6.0], [1.0], cone)[0] == approx([3])


def test_an_empty_batch():
    assert diffcp.solve_only_batch([], [], [], []) == ([], [], [])


def test_errors_name_their_problem():
    A, b, c, cone = FLOOR
    with pytest.raises(diffcp.SolverError, match="^Solver andercone returned status infeasible"):
        diffcp.solve_only(A, [-3.0, 2.0], c, cone)
    for bad, kind in [([-3.0, 2.0], diffcp.SolverError), ([np.nan, 2.0], ValueError)]:
        with pytest.raises(kind, match="problem 1: "):
            diffcp.solve_only_batch([A, A], [b, bad], [c, c], [cone, cone])
    with pytest.raises(ValueError, match="length of cs is 1"):
        diffcp.solve_only_batch([A, A], [b, b], [c], [cone, cone])


def test_a_limit_gives_a_point_but_no_derivative():
    A, b, c, cone, P = program(0)
    with pytest.warns(UserWarning, match="Inaccurate"):
        x, y, s, _, DT = diffcp.solve_and_derivative(A, b, c, cone, P=P, max_iters=1)
    with pytest.raises(diffcp.SolverError, match="iteration_limit"):
        DT(x, y, s)


@pytest.mark.parametrize(
    "given",
    [
        {"mode": "dense", "eps": 1e-8, "max_iters": 500, "acceleration_lookback": 0},
        {"solve_method": "ECOS", "abstol": 1e-9, "reltol": 1e-9, "feastol": 1e-9},
        {"solve_method": "Clarabel", "tol_gap_abs": 1e-9, "max_iter": 500, "verbose": False},
        {"warm_start": ([1.0], [1.0, 0.0], [0.0, 1.0]), "time_limit_secs": 0, "polish": False},
    ],
)
def test_the_usual_keywords(given):
    assert diffcp.solve_and_derivative(*FLOOR, **given)[0] == approx([1], abs=1e-5)


@pytest.mark.parametrize(
    "given",
    [{"mode": "qr"}, {"solve_method": "X"}, {"max_iters": 0}, {"smoothing": -1}, {"epsilon": 1}],
)
def test_a_bad_keyword_is_named(given):
    with pytest.raises((TypeError, ValueError), match=next(iter(given))):
        diffcp.solve_and_derivative(*FLOOR, **given)
