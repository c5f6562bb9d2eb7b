"""Derivatives and batches, as Python sees them. The Rust tests cover each cone."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import andercone
from andercone import Batch, BatchError, Derivative, Problem

CONE = {"z": 1, "l": 2, "q": [3]}


def random_data(seed, n=7):
    random = np.random.default_rng(seed)
    factor = random.normal(size=(n, n))
    c, A, b = (random.normal(size=shape) for shape in (n, (6, n), 6))
    return {"c": c, "A": A, "b": b, "P": factor @ factor.T + np.eye(n)}


def solved(data):
    problem = Problem(**data, cone=CONE)
    return Derivative(problem, andercone.solve(problem))


def test_forward_and_adjoint_match_differences():
    data, change = random_data(0), random_data(1)
    ahead, behind = (
        solved({name: data[name] + step * change[name] for name in data}).point[0]
        for step in (1e-4, -1e-4)
    )
    derivative = solved(data)
    forward = derivative.forward(**{"d" + name: value for name, value in change.items()})
    assert_allclose(forward.x, (ahead - behind) / 2e-4, atol=1e-4)

    gradient = derivative.adjoint(dx=np.ones(7))
    rest = gradient.b @ change["b"] + gradient.c @ change["c"]
    rest += np.sum(gradient.A(data["A"]) * change["A"])
    triangle = sparse.triu(change["P"], format="csr")
    for on_p in gradient.P(data["P"]) * change["P"], gradient.P(triangle).multiply(triangle):
        assert rest + on_p.sum() == pytest.approx(forward.x.sum(), abs=1e-9)
    assert not gradient.quality.is_degenerate


@pytest.mark.parametrize("layout", [sparse.coo_array, sparse.csr_array, sparse.csc_array])
def test_values_follow_the_data_of_a_sparse_matrix(layout):
    data = random_data(2)
    A, P = layout(data["A"]), layout(np.triu(data["P"]))
    A.data[3] = 0.0
    costs = np.stack([data["c"], -data["c"]])
    batch = pickle.loads(pickle.dumps(Batch(A, CONE, P)))
    gradients = batch.solve(costs, data["b"]).adjoint(np.ones(7))
    alone = [solved(data | {"A": A, "c": c}).adjoint(np.ones(7)) for c in costs]
    assert_allclose(gradients.c, [it.c for it in alone], atol=1e-7)
    for name, matrix in ("A", A.tocoo()), ("P", P.tocoo()):
        total = sum(getattr(it, name)(matrix).toarray() for it in alone)
        assert_allclose(getattr(gradients, name), total[matrix.row, matrix.col], atol=1e-7)


def test_a_failure_names_its_index_and_loses_nothing():
    batch, sides = Batch([[-1.0], [1.0]], {"l": 2}), [[-1, 2], [-3, 2], [np.nan, 2]]
    with pytest.raises(BatchError, match=r"problem 1: infeasible; problem 2: b\[0\]") as caught:
        batch.solve([1.0], sides)
    solutions = pickle.loads(pickle.dumps(caught.value)).result
    assert solutions.statuses == ["solved", "infeasible", "error"]
    assert_allclose(solutions.x, [[1], [np.nan], [np.nan]])
    with pytest.raises(BatchError, match="problem 1: there is no derivative"):
        solutions.adjoint([1.0])
    assert_allclose(solutions.adjoint([1.0], errors="keep").b[:, 0], [-1, 0, 0], atol=1e-9)
    assert np.isnan(solutions.adjoint([np.nan], errors="keep").b[0]).all()
    again = batch.solve([1.0], [[-1, 2]] * 3, start=solutions)
    assert_allclose(again.x, 1.0)


def test_bad_input_is_refused_by_name():
    batch, empty = Batch([[-1.0], [1.0]], {"l": 2}), Problem([1.0], [[0.0]], [1.0], {"z": 1})
    for call, message in [
        (lambda: batch.solve([1.0], [1.0]), r"shape of b is \(1,\), but must be \(2,\) or"),
        (lambda: batch.solve([[1.0]] * 3, [[0, 1]] * 2), "c has 3 problems, but b has 2"),
        (lambda: batch.solve([1.0], [0, 1]).adjoint(dy=[1.0]), "shape of dy"),
        (lambda: Batch([[1.0]], {"l": 2}), "size of the cones"),
        (lambda: Derivative(empty, andercone.solve(empty)), "status is infeasible"),
        (lambda: solved(random_data(0)).forward(db=[]), "length of db is 0"),
        (lambda: solved(random_data(0)).adjoint().A(np.ones((2, 2))), "pattern has the shape"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_watch_can_stop_a_batch():
    def watch():
        raise TimeoutError

    data = random_data(3)
    batch = Batch(data["A"], CONE, data["P"], eps=1e-300, method="splitting", threads=2)
    with pytest.raises(TimeoutError):
        batch.solve(np.tile(data["c"], (2000, 1)), data["b"], watch=watch)
