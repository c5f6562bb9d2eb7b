import pickle
import sys

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx

import andercone._cvxpy_derivative
from andercone.cvxpy import Andercone

SOLVER = Andercone(requires_grad=True, eps=1e-9)


@pytest.fixture(autouse=True)
def without_diffcp(monkeypatch):
    monkeypatch.setitem(sys.modules, "diffcp", None)


@pytest.fixture
def ratio():
    """x = floor / gain, up to 10."""
    x, gain, floor = cp.Variable(), cp.Parameter(value=2.0), cp.Parameter(value=6.0)
    return cp.Problem(cp.Minimize(x), [gain * x >= floor, x <= 10]), gain, floor


def least_squares(x, F, g):
    return cp.Problem(cp.Minimize(cp.sum_squares(F @ x - g) + cp.sum_squares(x)), [x <= np.inf])


def entropy(x, F, g):
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(x)) + g @ x - cp.norm(F @ x)), [cp.sum(x) == 1])


def eigenvalue(x, F, g):
    spread = cp.lambda_max(cp.diag(x) + F + F.T)
    return cp.Problem(cp.Minimize(spread + cp.sum_squares(x - g)))


def power(x, F, g):
    return cp.Problem(
        cp.Minimize(cp.sum(cp.power(F @ x + 5, 1.7, approx=False)) + cp.norm(x - g) ** 2)
    )


@pytest.mark.parametrize("build", [least_squares, entropy, eigenvalue, power])
def test_both_directions_match_differences(build):
    random = np.random.default_rng(0)
    x, F, g = cp.Variable(3), cp.Parameter((3, 3)), cp.Parameter(3)
    problem = build(x, F, g)
    # The zeros must get gradients too.
    F0, g0 = np.triu(random.normal(size=(3, 3))), random.normal(size=3)
    F.delta, g.delta, x.gradient = (random.normal(size=it.shape) for it in (F, g, x))

    def at(step):
        F.value, g.value = F0 + step * F.delta, g0 + step * g.delta
        problem.solve(solver=SOLVER)
        return x.value

    # On a curved cone x has only half the digits of the objective, so the step is long.
    slope = (at(1e-2) - at(-1e-2)) / 2e-2
    at(0)
    problem.derivative()
    problem.backward()
    assert x.delta == approx(slope, abs=5e-3)
    assert np.sum(F.gradient * F.delta) + g.gradient @ g.delta == approx(x.gradient @ x.delta)


def test_a_geometric_program():
    x, area = cp.Variable(pos=True), cp.Parameter(pos=True, value=9.0)
    problem = cp.Problem(cp.Minimize(x), [x**2 >= area])
    problem.solve(solver=SOLVER, gp=True)
    problem.backward()
    assert area.gradient == approx(1 / 6)


def test_each_solve_is_factored_once_and_only_on_request(ratio, monkeypatch):
    problem, gain, floor = ratio
    made, make = [], andercone._cvxpy_derivative.Derivative
    monkeypatch.setattr(
        andercone._cvxpy_derivative, "Derivative", lambda *a, **k: made.append(1) or make(*a, **k)
    )
    for count, gain.value in enumerate([2.0, 4.0]):
        problem.solve(solver=SOLVER)
        assert len(made) == count
        problem.backward()
        problem.derivative()
        assert len(made) == count + 1
        assert (floor.gradient, gain.gradient) == approx((1 / gain.value, -6 / gain.value**2))


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_an_unsolved_problem_has_no_derivative(ratio):
    problem, _, floor = ratio
    problem.solve(solver=SOLVER)
    floor.value = 100.0
    problem.solve(solver=SOLVER)
    with pytest.raises(cp.SolverError, match="infeasible"):
        problem.backward()
    hard = entropy(cp.Variable(3), np.eye(3), cp.Parameter(3, value=[1.0, 2.0, 3.0]))
    hard.solve(solver=SOLVER, max_iterations=1)
    for request in (hard.backward, hard.derivative):
        with pytest.raises(cp.SolverError, match="status is iteration_limit"):
            request()


@pytest.mark.parametrize(("value", "settings"), [(np.inf, {}), (3.0, {"eps": -1.0})])
def test_a_refused_solve_voids_the_last_derivative(ratio, value, settings):
    problem, gain, _ = ratio
    problem.solve(solver=SOLVER)
    gain.value = value
    with pytest.raises(ValueError):
        problem.solve(solver=SOLVER, **settings)
    with pytest.raises(ValueError, match="solved again"):
        problem.backward()


def test_a_plain_solve_voids_the_last_derivative(ratio):
    problem = ratio[0]
    problem.solve(solver=Andercone(requires_grad=True))
    problem.solve(solver=Andercone())
    with pytest.raises(ValueError, match="requires_grad"):
        problem.backward()


def test_a_pickled_problem_must_be_solved_again(ratio):
    problem = ratio[0]
    problem.solve(solver=SOLVER)
    problem.backward()
    twin = pickle.loads(pickle.dumps(problem))
    with pytest.raises(ValueError, match="solved again"):
        twin.backward()
    twin.solve(solver=SOLVER)
    twin.backward()


@pytest.mark.filterwarnings("ignore:.*not DPP")
def test_a_problem_that_is_not_dpp():
    x, p = cp.Variable(), cp.Parameter(value=2.0)
    problem = cp.Problem(cp.Minimize(x), [p * p * x >= 1])
    problem.solve(solver=SOLVER)
    with pytest.raises(cp.error.DPPError, match="not DPP"):
        problem.backward()


def test_a_degenerate_solution_gives_a_warning():
    x, floor = cp.Variable(), cp.Parameter(value=1.0)
    problem = cp.Problem(cp.Minimize(x), [x >= floor, 2 * x >= 2 * floor])
    problem.solve(solver=SOLVER)
    with pytest.warns(UserWarning, match="not unique|both zero"):
        problem.backward()


def test_smoothing_lets_an_lp_move_with_its_costs():
    x, cost = cp.Variable(), cp.Parameter(value=1.0)
    problem = cp.Problem(cp.Minimize(cost * x), [x >= 0])
    # On the central path, x = smoothing / cost.
    for smoothing in (0.0, 0.1):
        problem.solve(solver=Andercone(requires_grad=True, smoothing=smoothing))
        problem.backward()
        assert cost.gradient == approx(-smoothing, abs=1e-6)


@pytest.mark.parametrize("given", [{"smoothing": 0.1}, {"requires_grad": True, "smoothing": -1}])
def test_bad_smoothing_is_refused(given):
    with pytest.raises(ValueError, match="smoothing"):
        Andercone(**given)
