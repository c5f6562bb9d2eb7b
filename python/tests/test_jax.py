from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from andercone import Batch, BatchError

jax = pytest.importorskip("jax")
from jax.test_util import check_grads  # noqa: E402

from andercone.jax import solve  # noqa: E402

A = sparse.csr_array([[1.0, 1, 1], [-1, 0, 0], [0, 0, 0], [0, -1, 0], [0.3, 0, -1]])
DATA = {"c": [1.0, -2.0, 0.5], "b": [1.0, 3.0, 0.5, 0.0, 0.0], "A": A.data, "P": np.eye(3) + 0.1}


@pytest.fixture
def batch():
    return Batch(A, {"z": 1, "l": 1, "q": [3]}, DATA["P"], eps=1e-11)


@pytest.fixture
def floors():
    """minimise c·x subject to −b₀ ≤ x ≤ b₁."""
    return Batch([[-1.0], [1.0]], {"l": 2})


def near(name, *axes):
    noise = np.random.default_rng(0).normal(size=(*axes, *np.shape(DATA[name])))
    return DATA[name] + 0.02 * noise


@pytest.mark.parametrize("batched", ["", "bA", "cbAP"])
def test_gradients_match_finite_differences(batch, batched):
    data = [near(name, *[2] * (name in batched)) for name in DATA]
    with jax.enable_x64(True):
        x, _, _ = solve(batch, *data)
        assert (x.shape, x.dtype) == ((2, 3) if batched else (3,), np.float64)
        check_grads(partial(solve, batch), data, order=1, modes=["rev"], eps=1e-5)


@pytest.fixture(params=[False, True])
def x64(request):
    # Callbacks may run on other threads, which see only the global setting.
    before = jax.config.jax_enable_x64
    jax.config.update("jax_enable_x64", request.param)
    yield request.param
    jax.config.update("jax_enable_x64", before)


def test_nested_maps_are_one_batch(batch, x64, monkeypatch):
    c, b, P = near("c", 2), near("b", 3, 4), near("P")
    whole = batch.solve(np.repeat(c, 12, axis=0), np.tile(b.reshape(12, 5), (2, 1)), P=P)
    wanted = whole.adjoint(2 * whole.x)
    calls = []
    for name in ("solve", "adjoint"):
        method = getattr(batch, name)
        monkeypatch.setattr(batch, name, lambda *a, f=method, **k: calls.append(f) or f(*a, **k))

    def loss(c, b, P):
        inner = jax.vmap(lambda c, b: solve(batch, c, b, P=P)[0], (None, 0))
        return (jax.vmap(inner, (0, None))(c, b) ** 2).sum()

    dc, db, dP = map(np.asarray, jax.jit(jax.grad(loss, (0, 1, 2)))(c, b, P))
    close = partial(approx, abs=1e-9 if x64 else 1e-4)
    assert (len(calls), dc.dtype) == (2, np.float64 if x64 else np.float32)
    assert dc == close(wanted.c.reshape(2, 12, 3).sum(axis=1))
    assert db == close(wanted.b.reshape(2, 3, 4, 5).sum(axis=0))
    assert dP == close(wanted.P)


def test_jacobians_under_a_map_and_from_a_start(batch):
    c, b = near("c", 2), near("b")
    found = batch.solve(c, b)
    wanted = np.stack([found.adjoint(row).c for row in np.eye(3)], axis=1)
    jacobian = jax.jacrev(lambda c: solve(batch, c, b, start=solve(batch, c, b))[0])
    assert np.asarray(jax.vmap(jacobian)(c)) == approx(wanted, abs=1e-5)


def test_smoothing_gives_an_lp_a_slope(floors):
    slope = jax.grad(lambda c, mu: solve(floors, c[None], [0, 1], smoothing=mu)[0][0])
    assert slope(1.0, 0.0) == approx(0, abs=1e-8)
    assert slope(1.0, 0.1) < -0.01


def test_a_failure_is_named_or_kept(floors):
    b, plain = np.array([[-1.0, 5.0], [-6.0, 5.0]]), partial(solve, floors, [1.0])
    with pytest.raises(BatchError, match="problem 1: infeasible"):
        plain(b)
    with pytest.raises(jax.errors.JaxRuntimeError, match=r"problem \(0, 1\): infeasible"):
        jax.block_until_ready(jax.jit(jax.vmap(plain))(b[None]))
    kept = jax.jit(lambda b: plain(b, errors="keep")[0])
    assert np.isnan(kept(b)).ravel().tolist() == [False, True]
    slopes = jax.grad(lambda b: (kept(b) ** 2).sum())(b)
    assert np.asarray(slopes) == approx(np.array([[-2, 0], [0, 0]]), abs=1e-6)


def test_mistakes_are_named_while_tracing(floors):
    def trace(c, b, **options):
        jax.eval_shape(partial(solve, floors, **options), c, b)

    with pytest.raises(ValueError, match="the shape of b"):
        trace(np.ones(1), np.ones(3))
    with pytest.raises(ValueError, match="b has 3 problems, but c has 2"):
        trace(np.ones((2, 1)), np.ones((3, 2)))
    with pytest.raises(ValueError, match="the shape of the start's y"):
        trace(np.ones(1), np.ones(2), start=[np.ones(1)] * 3)
    with pytest.raises(TypeError, match="c must hold real numbers"):
        trace(np.ones(1) * 1j, np.ones(2))
    with pytest.raises(ValueError, match="errors is"):
        trace(np.ones(1), np.ones(2), errors="ignore")
