import pickle

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx

torch = pytest.importorskip("torch")
CvxpyLayer = pytest.importorskip("cvxpylayers.torch").CvxpyLayer

from andercone import Batch, BatchError  # noqa: E402
from andercone.cvxpylayers import Andercone  # noqa: E402


def tensor(values):
    return torch.tensor(np.array(values, dtype=float), requires_grad=True)


def clip(solver):
    """The point of [0, top] that is nearest to the target."""
    x, target, top = cp.Variable(2), cp.Parameter(2), cp.Parameter()
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - target)), [x >= 0, x <= top])
    return CvxpyLayer(problem, [target, top], [x], solver=solver)


def cheapest(solver):
    x, cost = cp.Variable(), cp.Parameter()
    return CvxpyLayer(cp.Problem(cp.Minimize(cost * x), [x >= 0]), [cost], [x], solver=solver)


def test_batched_and_shared_parameters():
    target, top = tensor([[0.5, 2], [-1, 3]]), tensor(1)
    (x,) = clip(Andercone())(target, top)
    x.sum().backward()
    assert x.detach().numpy() == approx(np.array([[0.5, 1], [0, 1]]), abs=1e-6)
    assert target.grad.numpy() == approx(np.array([[1, 0], [0, 0]]), abs=1e-6)
    assert top.grad.item() == approx(2)


@pytest.mark.parametrize("batch", [(), (2,)])
def test_primal_and_dual_gradients_match_differences(batch):
    x, F, g = cp.Variable(3), cp.Parameter((2, 3)), cp.Parameter(3)
    budget = cp.sum(x) == 1
    objective = cp.norm(F @ x + 3) - cp.sum(cp.entr(x)) + cp.sum_squares(x - g)
    problem = cp.Problem(cp.Minimize(objective), [budget])
    layer = CvxpyLayer(problem, [F, g], [x, budget.dual_variables[0]], solver=Andercone(eps=1e-10))
    random = np.random.default_rng(0)
    given = [tensor(random.normal(size=batch + it.shape) / 2) for it in (F, g)]
    assert torch.autograd.gradcheck(layer, given, eps=1e-3, atol=1e-3)


def test_a_parameter_in_the_quadratic_term():
    x, Q, q = cp.Variable(2), cp.Parameter((2, 2), PSD=True), cp.Parameter(2)
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, Q) / 2 - q @ x), [x <= 100])
    layer = CvxpyLayer(problem, [Q, q], [x], solver=Andercone())
    root, side = tensor([[2, 1], [0, 1]]), tensor([1, -2])
    ours = torch.autograd.grad(layer(root @ root.T, side)[0][0], (root, side))
    exact = torch.autograd.grad(torch.linalg.solve(root @ root.T, side)[0], (root, side))
    torch.testing.assert_close(ours, exact)


def test_a_failure_names_its_index():
    with pytest.raises(BatchError, match="problem 1: infeasible"):
        clip(Andercone())(tensor([1, 2]), tensor([1, -1, 1]))


def test_solver_args_hold_for_their_own_call():
    layer, costs = cheapest(Andercone(smoothing=0.1)), [tensor(1), tensor(1)]
    smooth = layer(costs[0], solver_args={"max_iters": 1000, "acceleration_lookback": 0})[0]
    (smooth + layer(costs[1], solver_args={"smoothing": 0})[0]).backward()
    assert [it.grad.item() for it in costs] == approx([-0.1, 0], abs=1e-6)
    with pytest.raises((TypeError, ValueError), match="smothing"):
        layer(costs[0], solver_args={"smothing": 1})


def test_layers_may_share_a_solver_and_be_pickled():
    solver = Andercone()
    first, second = clip(solver), cheapest(solver)
    for layer in (first, pickle.loads(pickle.dumps(first))):
        assert layer(tensor([0.5, 2]), tensor(1))[0].tolist() == approx([0.5, 1])
    assert second(tensor(1))[0].item() == approx(0, abs=1e-6)


def test_a_warm_start_needs_a_batch_of_the_same_size(monkeypatch):
    starts, solve = [], Batch.solve
    monkeypatch.setattr(Batch, "solve", lambda it, **k: starts.append(k["start"]) or solve(it, **k))
    layer = clip(Andercone(warm_start=True))
    for tops in ([1, 2], [2, 3], [1, 2, 3]):
        assert layer(tensor([5, 5]), tensor(tops))[0][:, 0].tolist() == approx(tops)
    assert [start is not None for start in starts] == [False, True, False]


def test_a_degenerate_solution_gives_one_warning():
    x, floor, solver = cp.Variable(), cp.Parameter(), Andercone()
    problem = cp.Problem(cp.Minimize(x), [x >= floor, x >= 1])
    layer = CvxpyLayer(problem, [floor], [x], solver=solver)
    twice = sum(layer(tensor([2, 1]))[0].sum() for _ in range(2))
    with pytest.warns(UserWarning, match="problem 1: ") as caught:
        twice.backward()
    assert len(caught) == 1
    assert [it.is_degenerate for it in solver.qualities] == [False, True]
