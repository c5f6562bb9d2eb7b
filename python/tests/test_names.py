import pickle

import pytest
from pytest import approx

import andercone

PLAN = """Maximize
 90 tables + 35 chairs - 2 waste
Subject To
 hours: 10 <= 5 tables + 1.5 chairs <= 160
 offcuts: waste >= 3
Bounds
 chairs <= 80
End
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "model.lp").write_text(text)
        return andercone.read(tmp_path / "model.lp")

    return read


def test_the_answer_by_name_survives_pickling(read):
    plan = read(PLAN)
    for problem in (plan, pickle.loads(pickle.dumps(plan)), andercone.Solver(plan).problem):
        outcome = pickle.loads(pickle.dumps(andercone.solve(problem, eps=1e-8)))
        assert outcome.values == approx({"tables": 8, "chairs": 80, "waste": 3}, abs=1e-4)
        assert outcome.duals == approx({"hours": 18, "offcuts": -2}, abs=1e-4)
        assert outcome.reduced_costs == approx({"tables": 0, "chairs": 8, "waste": 0}, abs=1e-4)


def test_the_answer_by_name_follows_updates(read):
    plan = read(PLAN)
    solver = andercone.Solver(plan, eps=1e-8)
    solver.update(b=2 * plan.b, c=3 * plan.c)
    outcome = solver.solve()
    assert outcome.values == approx({"tables": 16, "chairs": 160, "waste": 6}, abs=1e-4)
    assert outcome.duals == approx({"hours": 54, "offcuts": -6}, abs=1e-4)


def test_a_quadratic_row_and_a_fixed_variable_have_prices(read):
    text = "max x + 3 z\nst\n disc: [ x^2 ] <= 4\nbounds\n x free\n z = 1\nend\n"
    outcome = andercone.solve(read(text), eps=1e-8)
    assert outcome.duals == approx({"disc": 0.25}, abs=1e-4)
    assert outcome.reduced_costs == approx({"x": 0, "z": 3}, abs=1e-4)


def test_a_problem_without_rows_has_no_duals(read):
    outcome = andercone.solve(read("min x + [ x^2 ] / 2\nst\nbounds\n x free\nend\n"))
    assert (outcome.duals, outcome.reduced_costs) == ({}, {"x": 0.0})


def test_only_a_point_with_names_is_listed(read, problem):
    for unlisted in (problem, read("min x\nst\n low: x <= -1\nend\n"), read("max x\nst\nend\n")):
        outcome = andercone.solve(unlisted)
        assert (outcome.values, outcome.duals, outcome.reduced_costs) == (None, None, None)
    assert andercone.solve(read(PLAN), max_iterations=1).duals.keys() == {"hours", "offcuts"}
