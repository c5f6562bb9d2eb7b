import pickle
from pathlib import Path

import cvxpy as cp
import highspy
import numpy as np
import pytest

import andercone
from andercone.cvxpy import Andercone

DIET = Path(__file__).parents[2] / "data" / "diet.mps"


@pytest.mark.parametrize("sense", ["MIN", "MAX"])
def test_statuses_and_ranges_are_those_of_highs(tmp_path, sense):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(DIET))
    if sense == "MAX":
        costs = -np.array(highs.getLp().col_cost_)
        highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.writeModel(str(tmp_path / "diet.mps"))
    highs.run()
    basis, (_, ranging), lp = highs.getBasis(), highs.getRanging(), highs.getLp()

    problem = pickle.loads(pickle.dumps(andercone.read(tmp_path / "diet.mps")))
    outcome = andercone.solve(problem, ranging=True)
    for j, name in enumerate(lp.col_names_):
        assert f"k{outcome.statuses[name].title()}" == basis.col_status[j].name
        ends = ranging.col_cost_dn.value_[j], ranging.col_cost_up.value_[j]
        assert outcome.cost_ranges[name] == pytest.approx(ends)
    for i, name in enumerate(lp.row_names_):
        assert f"k{outcome.row_statuses[name].title()}" == basis.row_status[i].name
        if outcome.row_statuses[name] != "basic":
            ends = ranging.row_bound_dn.value_[i], ranging.row_bound_up.value_[i]
            assert outcome.side_ranges[name] == pytest.approx(ends)


def test_a_solver_starts_from_a_basis():
    problem = andercone.read(DIET)
    first, solver = andercone.solve(problem, vertex=True), andercone.Solver(problem)
    assert first.ranging is None
    solver.start_from_basis(first.basis)
    again = solver.solve()
    assert (again.statistics.iterations, again.statistics.pivots) == (0, 0)
    assert np.allclose(again.x, first.x, rtol=1e-13, atol=0)
    with pytest.raises(ValueError, match="tight_rows is 1, but must be 15"):
        solver.start_from_basis(andercone.Basis(np.array([True]), first.basis.zero_variables))
    with pytest.raises(TypeError, match="basis must be"):
        solver.start_from_basis(first)


def test_only_an_lp_has_a_basis():
    problem = andercone.Problem([1.0], [[-1.0]], [-2.0], {"l": 1}, P=[[1.0]])
    with pytest.warns(UserWarning, match="not an LP"):
        outcome = andercone.solve(problem, vertex=True)
    assert (outcome.basis, list(outcome.x)) == (None, [2.0])


def test_cvxpy_gets_weights_within_their_bounds():
    random, weights = np.random.default_rng(1), cp.Variable(30)
    factors, returns = random.normal(size=(5, 30)), random.normal(size=30)
    for risk in (cp.sum_squares(factors @ weights), cp.norm(factors @ weights)):
        rules = [cp.sum(weights) == 1, weights >= 0, weights <= 0.3]
        cp.Problem(cp.Minimize(risk - returns @ weights), rules).solve(solver=Andercone())
        inside = weights.value[(weights.value != 0) & (weights.value != 0.3)]
        assert 0 < len(inside) < 10
        assert inside.min() > 1e-4
        assert inside.max() < 0.2999


def test_a_symmetric_equation_has_a_symmetric_dual():
    X = cp.Variable((2, 2), symmetric=True)
    equation = np.array([[2.0, 1.0], [1.0, 3.0]]) - X == 0
    cp.Problem(cp.Minimize(cp.sum(X)), [equation]).solve(solver=Andercone())
    assert np.allclose(equation.dual_value, 1)
