import dataclasses
import pickle

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers
from pytest import approx
from scipy import sparse

import andercone.cvxpy
from andercone.cvxpy import Andercone

STANDARD_TESTS = {
    name: getattr(group, name)
    for title, group in vars(solver_test_helpers).items()
    if title.startswith("StandardTest")
    for name in vars(group)
    if name.startswith("test_") and "_mi_" not in name
}
FOR_OTHER_SOLVERS = {
    "test_lp_7": "it imports the solver SDPA",
    "test_lp_bound_attr": "it is for solvers that take bounds apart from rows",
    "test_qp_bound_attr": "it reads a key that only CVXPY's QP interface has",
}


@pytest.mark.parametrize("name", STANDARD_TESTS)
def test_cvxpys_own_tests(name):
    if name in FOR_OTHER_SOLVERS:
        pytest.skip(FOR_OTHER_SOLVERS[name])
    STANDARD_TESTS[name](solver=Andercone())


def test_none_of_cvxpys_tests_is_overlooked():
    assert len(STANDARD_TESTS) == 37


def test_bounds_leave_the_duals_of_other_constraints_in_place():
    x = cp.Variable(3, bounds=[np.array([1, -np.inf, 0]), np.array([np.inf, 0.5, 9])])
    constraints = [cp.sum(x) == 2, x[2] >= 0.6, cp.norm(x) <= 1.3]
    problem = cp.Problem(cp.Maximize(3 + x[1] - cp.square(x[2])), constraints)
    answers = []
    for solver in (Andercone(eps=1e-9), cp.CLARABEL):
        value = problem.solve(solver=solver)
        answers.append(np.hstack([value, x.value, *(it.dual_value for it in constraints)]))
    assert answers[0] == approx(answers[1], abs=1e-4)


def test_a_complex_semidefinite_constraint():
    C = np.array([[1, 2j], [-2j, 1]])
    X = cp.Variable((2, 2), hermitian=True)
    problem = cp.Problem(cp.Minimize(cp.real(cp.trace(C @ X))), [X >> 0, cp.trace(X) == 1])
    assert problem.solve(solver=Andercone()) == approx(-1, abs=1e-4)


@pytest.fixture
def fit():
    random = np.random.default_rng(0)
    F, target = random.normal(size=(40, 20)), cp.Parameter(40, value=random.normal(size=40))
    x, gain = cp.Variable(20), cp.Parameter(value=1.0)
    objective = cp.Minimize(cp.sum_squares(gain * (F @ x) - target) + cp.norm1(x))
    return cp.Problem(objective), target, gain


def test_a_changed_parameter_reuses_the_set_up(fit):
    problem, target, gain = fit
    settings = {"method": "splitting", "presolve": False, "polish": False}
    problem.solve(solver=Andercone(**settings))
    cold = problem.solver_stats.num_iters
    target.value = 1.0001 * target.value
    problem.solve(solver=Andercone(**settings))
    assert problem.solver_stats.num_iters < cold
    assert problem.solver_stats.extra_stats.statistics.factorisations == 0
    gain.value = 2.0
    warm = problem.solve(solver=Andercone(**settings))
    assert warm == approx(problem.solve(solver=cp.CLARABEL), rel=1e-5)


def test_a_limit_is_a_user_limit(fit):
    problem = fit[0]
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=Andercone(max_iterations=1000), max_iterations=2, use_quad_obj=False)
    assert (problem.status, problem.solver_stats.num_iters) == (cp.USER_LIMIT, 2)


def test_a_stall_is_a_solver_error(fit, monkeypatch):
    run = andercone.cvxpy.run
    monkeypatch.setattr(
        andercone.cvxpy, "run", lambda *given: dataclasses.replace(run(*given), status="stalled")
    )
    with pytest.raises(cp.SolverError):
        fit[0].solve(solver=Andercone())


def test_an_unbounded_problem_has_nan_for_duals():
    x, X = cp.Variable(2), cp.Variable((2, 2), symmetric=True)
    constraints = [x >= 2, cp.SOC(x[0], x[1:]), X >> 0, cp.exp(-x[0]) <= X[0, 0]]
    assert cp.Problem(cp.Maximize(x[0]), constraints).solve(solver=Andercone()) == np.inf
    assert np.isnan(constraints[0].dual_value).all()
    assert np.isnan(constraints[2].dual_value).all()


@pytest.mark.parametrize("kind", [ValueError, cp.SolverError])
def test_a_concave_objective_is_refused(kind):
    objective = cp.quad_form(cp.Variable(1), np.array([[-1.0]]), assume_PSD=True)
    with pytest.raises(kind, match="not convex"):
        cp.Problem(cp.Minimize(objective)).solve(solver=Andercone())


def test_the_largest_entry_of_a_sparse_product():
    x = cp.Variable((2, 1))
    product = cp.multiply(sparse.csc_array([[1.0], [2.0]]), x)
    problem = cp.Problem(cp.Minimize(cp.norm_inf(product)), [x == 2])
    assert problem.solve(solver=Andercone()) == approx(4)


def test_unbounded_without_constraints():
    problem = cp.Problem(cp.Minimize(cp.Variable()))
    assert problem.solve(solver=Andercone()) == -np.inf


def test_verbose_output_with_the_citation(fit, capsys):
    fit[0].solve(solver=Andercone(), verbose=True, bibtex=True)
    assert "solved after" in capsys.readouterr().out


@pytest.mark.parametrize("unit", [1e-4, 1.0, 1e6])
def test_units_change_neither_status_nor_value(unit):
    x, t = cp.Variable(), cp.Variable()
    floor = cp.Problem(cp.Minimize(x), [cp.log(x) >= np.log(unit), x >= 0.5 * unit])
    square = cp.Problem(cp.Minimize(t), [cp.square(x) <= t, x >= unit])
    assert floor.solve(solver=Andercone()) == approx(unit, rel=1e-4)
    assert square.solve(solver=Andercone()) == approx(unit**2, rel=1e-4)


def test_perspective_finds_the_solver_by_name():
    x, s = cp.Variable(), cp.Variable(nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.perspective(cp.exp(x), s)), [x == 2, s == 2])
    for solver in (Andercone(eps=1e-8), "ANDERCONE"):
        assert problem.solve(solver=solver) == approx(2 * np.e, rel=1e-4)


def test_a_stall_is_inaccurate_only_near_a_solution(fit):
    problem, x = fit[0], cp.Variable()
    with pytest.warns(UserWarning, match="inaccurate"):
        value = problem.solve(solver=Andercone(eps=1e-20))
    assert problem.status == cp.OPTIMAL_INACCURATE
    assert problem.solver_stats.extra_stats.diagnosis.accuracy < 1e-10
    assert value == approx(problem.solve(solver=cp.CLARABEL), rel=1e-6)
    hopeless = cp.Problem(cp.Minimize(x), [cp.SOC(x, cp.hstack([x, 1]))])
    with pytest.raises(cp.SolverError, match="stalled.*cone on rows 0 to 2"):
        hopeless.solve(solver=Andercone())


def test_a_row_of_rounding_error_is_ignored_unless_kept():
    x = cp.Variable(2, nonneg=True)
    noise = (0.1 + 0.2 - 0.3) * x[0] == 0
    problem = cp.Problem(cp.Minimize(x[0] + 2 * x[1]), [cp.sum(x) == 1, noise])
    with pytest.warns(UserWarning, match="rounding error"):
        assert problem.solve(solver=Andercone()) == approx(1, abs=1e-5)
    assert problem.solve(solver=Andercone(noise_rows="keep")) == approx(2, abs=1e-5)


def test_a_bisection_gets_points_away_from_the_boundary():
    x = cp.Variable()
    problem = cp.Problem(cp.Maximize(cp.ceil(x)), [x >= 0, x <= 3.7])
    assert problem.solve(solver=Andercone(), qcp=True) == 4


@pytest.mark.parametrize(
    ("defaults", "given", "same_as"),
    [
        ({"eps_abs": 0.1, "eps_rel": 0.1}, {"eps": 1e-9}, {"eps": 1e-9}),
        ({"eps_abs": 1e-9}, {"eps": 1e-9, "eps_rel": 0.1}, {"eps_abs": 1e-9, "eps_rel": 0.1}),
        ({"eps": 0.1}, {"eps_abs": 1e-9}, {"eps_abs": 1e-9, "eps_rel": 0.1}),
    ],
)
def test_the_tolerances_of_solve_win_over_the_solvers(fit, defaults, given, same_as):
    found = fit[0].solve(solver=Andercone(**defaults), **given)
    assert found == fit[0].solve(solver=Andercone(), warm_start=False, **same_as)


def test_a_solved_problem_can_be_pickled_and_solved_again():
    x, floor = cp.Variable(), cp.Parameter(value=1.0)
    problem = cp.Problem(cp.Minimize(x), [x >= floor])
    problem.solve(solver=Andercone())
    twin = pickle.loads(pickle.dumps(problem))
    assert twin.value == approx(1, abs=1e-4)
    twin.parameters()[0].value = 2.0
    assert twin.solve(solver=Andercone()) == approx(2, abs=1e-4)


@pytest.mark.parametrize(
    ("key", "expected"), [("b", [6, 4]), ("A", [1.5, 4]), ("c", [3, 8]), ("P", [3, 2])]
)
def test_compiled_data_may_change_in_place(key, expected):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x) - 8 * x[1]), [x[0] >= 3])
    data, chain, inverse = problem.get_problem_data(Andercone())
    chain.solve_via_data(problem, data, warm_start=True)
    numbers = data[key] if key in "bc" else data[key].data
    numbers *= 2
    problem.unpack_results(chain.solve_via_data(problem, data, warm_start=True), chain, inverse)
    assert x.value == approx(expected, abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "splitting"])
def test_power_cones_of_any_size_are_passed_through(method):
    # Two Cobb-Douglas utilities: each spends its exponents' shares of the budget.
    alpha = np.array([[0.2, 0.5], [0.3, 0.25], [0.5, 0.25]])
    goods, utility = cp.Variable((3, 2)), cp.Variable(2)
    cone = cp.PowConeND(goods, utility, alpha)
    problem = cp.Problem(cp.Maximize(cp.sum(utility)), [cone, cp.sum(goods, axis=0) <= 10])
    problem.solve(solver=Andercone(method=method), eps=1e-8)
    sizes = problem.get_problem_data(Andercone())[0]["dims"]
    assert (len(sizes.pnd), sizes.p3d) == (2, [])
    assert goods.value == pytest.approx(10 * alpha, abs=1e-3)
    assert cone.dual_residual == pytest.approx(0, abs=1e-6)
