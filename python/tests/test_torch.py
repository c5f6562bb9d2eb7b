import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from andercone import Batch, BatchError

torch = pytest.importorskip("torch")
from andercone.torch import solve  # noqa: E402


@pytest.fixture
def floors():
    """minimise c·x subject to −b₀ ≤ x ≤ b₁."""
    return Batch([[-1.0], [1.0]], {"l": 2})


@pytest.mark.parametrize("batched", ["", "c", "bA", "cbAP"])
def test_gradients_match_finite_differences(batched):
    random = np.random.default_rng(0)
    A = sparse.csr_array([[1.0, 1, 1], [-1, 0, 0], [0, 0, 0], [0, -1, 0], [0.3, 0, -1]])
    P = np.eye(3) + 0.1
    batch = Batch(A, {"z": 1, "l": 1, "q": [3]}, P, eps=1e-11)
    data = {"c": [1.0, -2.0, 0.5], "b": [1.0, 3.0, 0.5, 0.0, 0.0], "A": A.data, "P": P}
    for name in batched:
        data[name] = data[name] + 0.02 * random.normal(size=(2, *batch.shapes[name]))
    tensors = [torch.tensor(np.array(values), requires_grad=True) for values in data.values()]
    assert solve(batch, *tensors)[0].shape == ((2, 3) if batched else (3,))
    assert torch.autograd.gradcheck(
        lambda *it: solve(batch, *it), tensors, eps=1e-5, fast_mode=True
    )


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float32, torch.float64])
def test_the_type_is_kept_and_tensors_may_change_in_place(floors, dtype):
    b = torch.tensor([[-1.0, 5.0], [-2.0, 5.0]], dtype=dtype, requires_grad=True)
    x, y, s = solve(floors, np.ones(1), b)
    assert x.flatten().tolist() == approx([1, 2])
    x.mul_(100).sum().backward()
    assert {x.dtype, y.dtype, s.dtype, b.grad.dtype} == {dtype}
    assert b.grad.double().numpy() == approx(np.array([[-100, 0]] * 2), abs=1e-6)


def test_a_start_saves_steps(data):
    batch = Batch(data["A"], {"l": 2}, data["P"])
    hasty = Batch(data["A"], {"l": 2}, data["P"], max_iterations=1, polish=False)
    c = torch.tensor(data["c"], requires_grad=True)
    assert solve(hasty, c, data["b"], errors="keep")[0].isnan().all()
    x, _, _ = solve(hasty, c, data["b"], start=solve(batch, c, data["b"]))
    assert x.tolist() == approx([0.5, 0.5], abs=1e-5)


def test_smoothing_gives_an_lp_a_slope(floors):
    c = torch.ones(1, requires_grad=True)
    sharp, smooth = (
        torch.autograd.grad(solve(floors, c, [0, 1], smoothing=mu)[0].sum(), c)[0].item()
        for mu in (0.0, 0.1)
    )
    assert sharp == approx(0, abs=1e-8)
    assert smooth < -0.01


def test_a_failure_is_named_or_kept(floors):
    b = torch.tensor([[-1.0, 5.0], [-6.0, 5.0]], requires_grad=True)
    with pytest.raises(BatchError, match="problem 1: infeasible"):
        solve(floors, [1.0], b)
    x, _, _ = solve(floors, [1.0], b, errors="keep")
    assert x.isnan().flatten().tolist() == [False, True]
    (x**2).sum().backward()
    assert b.grad.numpy() == approx(np.array([[-2, 0], [0, 0]]), abs=1e-6)


def test_mistakes_are_named(floors):
    c, b = torch.ones(1), torch.ones(2, requires_grad=True)
    with pytest.raises(ValueError, match="the shape of b"):
        solve(floors, c, torch.ones(3))
    with pytest.raises(TypeError, match="A must be a dense tensor"):
        solve(floors, c, b, torch.ones(2, 1).to_sparse())
    with pytest.raises(TypeError, match="c must hold real numbers"):
        solve(floors, 1j * c, b)
    with pytest.raises(ValueError, match="smoothing"):
        solve(floors, c, b, smoothing=-1)
    (slope,) = torch.autograd.grad((solve(floors, c, b)[0] ** 2).sum(), b, create_graph=True)
    with pytest.raises(RuntimeError, match="once_differentiable"):
        slope.sum().backward()


def test_torch_and_jax_are_imported_only_on_use():
    program = "import sys, andercone; sys.exit('torch' in sys.modules or 'jax' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
