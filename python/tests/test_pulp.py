import math

import pulp
import pytest
from pytest import approx

from andercone.pulp import Andercone

IS_VERSION_3 = hasattr(pulp, "LpStatusOptimal")


def solve(lp, **settings):
    """The status, in version 4's words."""
    result = lp.solve(Andercone(msg=False, **settings))
    return pulp.LpStatus[result].replace(" ", "") if IS_VERSION_3 else result.status.name


def plan(sign=1):
    """One row of each sense is tight and one is not, and one variable is at each bound."""
    lp = pulp.LpProblem("plan", pulp.LpMinimize if sign > 0 else pulp.LpMaximize)
    x, y, z = (lp.add_variable(name) for name in "xyz")
    u, v = lp.add_variable("u", 1, 2), lp.add_variable("v", 1, 2)
    lp += sign * (2 * x - 3 * y + 5 * z + 7 * u - 11 * v + 100)
    lp += x >= 1
    lp += 2 * y <= 4
    lp += z - x == 2
    lp += x + y <= 10
    return lp, (x, y, z, u, v)


@pytest.mark.parametrize("sign", [1, -1])
def test_prices_are_rates_of_the_models_own_objective(sign):
    lp, variables = plan(sign)
    assert solve(lp) == "Optimal"
    assert pulp.value(lp.objective) == approx(sign * 96)
    assert [it.varValue for it in variables] == approx([1, 2, 3, 1, 2])
    assert [sign * it.dj for it in variables] == approx([0, 0, 0, 7, -11])
    assert [sign * row.pi for row in lp.constraints()] == approx([7, -1.5, 5, 0])
    assert [row.slack for row in lp.constraints()] == approx([0, 0, 0, 7])


def test_a_tie_ends_at_a_vertex():
    lp = pulp.LpProblem("tie", pulp.LpMaximize)
    x, y = lp.add_variable("x", 0), lp.add_variable("y", 0)
    lp += x + y
    lp += x + y <= 1
    assert solve(lp) == "Optimal"
    assert sorted([x.varValue, y.varValue]) == [0, 1]


def test_an_infeasible_problem_loses_its_earlier_values():
    lp, (x, *_) = plan()
    solve(lp)
    lp += x <= 0
    assert solve(lp) == "Infeasible"
    price = lp.constraints()[0].pi
    assert x.varValue is None and (price is None or math.isnan(price))


@pytest.mark.parametrize("far", [None, 1e20, 1e30])
def test_far_bounds_and_sides_are_infinite(far):
    lp = pulp.LpProblem("open", pulp.LpMaximize)
    x = lp.add_variable("x", 0, far)
    lp += x
    lp += 2 * x <= (far or 1e20)
    assert solve(lp) == "Unbounded"


def test_a_limit_is_not_optimal():
    lp, (x, *_) = plan()
    status = solve(lp, max_iterations=1, presolve=False, polish=False)
    assert status == ("NotSolved" if IS_VERSION_3 else "IterationLimit")
    assert x.varValue is None and lp.solverModel.status == "iteration_limit"
    assert not IS_VERSION_3 or lp.sol_status == pulp.LpSolutionNoSolutionFound


def test_integers_are_refused_unless_relaxed():
    lp = pulp.LpProblem("whole", pulp.LpMaximize)
    x = lp.add_variable("x", 0, 2.5, cat="Integer")
    lp += x
    with pytest.raises(pulp.PulpSolverError, match="integer"):
        solve(lp)
    assert solve(lp, mip=False) == "Optimal" and x.varValue == 2.5


def test_special_ordered_sets_are_refused():
    lp, (x, y, *_) = plan()
    if IS_VERSION_3:
        lp.sos1["one"] = {x: 1, y: 2}
    else:
        lp.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", {x: 1, y: 2})
    with pytest.raises(pulp.PulpSolverError, match="ordered sets"):
        solve(lp)


def test_it_is_found_by_name_and_keeps_its_settings():
    solver = pulp.getSolver("ANDERCONE", timeLimit=5, eps=1e-8, gapRel=0.1)
    for copy in solver.copy(), pulp.getSolverFromDict(solver.toDict()):
        assert isinstance(copy, Andercone) and copy.toDict() == solver.toDict()
    with pytest.raises(TypeError, match="epsilon"):
        Andercone(epsilon=1e-8)


def test_the_log_can_go_to_a_file(tmp_path, capsys):
    solve(plan()[0], logPath=str(tmp_path / "log"))
    assert "solved" in (tmp_path / "log").read_text("utf-8")
    assert not capsys.readouterr().out
