import io
import math

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pytest import approx

import andercone.pyomo  # noqa: F401

QUIET = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def solve(model, **options):
    return SolverFactory("andercone").solve(model, **options)


def model_of(objective, *rows, sign=1, **bounds):
    """The objective and the rows are functions of x, y and z."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.z = (pyo.Var(bounds=bounds.get(name)) for name in "xyz")
    m.goal = pyo.Objective(expr=sign * objective(m.x, m.y, m.z), sense=sign)
    m.rows = pyo.Constraint(range(len(rows)), rule=lambda m, i: rows[i](m.x, m.y, m.z))
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return m


def near(expected):
    return approx(expected, abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("factory", [SolverFactory, pyo.SolverFactory])
def test_prices_are_rates_of_the_models_own_objective(factory, sign):
    rows = lambda x, y, z: (1, x + 5, 9), lambda x, y, z: y - x == 2
    m = model_of(lambda x, y, z: 2 * x + 3 * y - 7 * z + 1, *rows, sign=sign, z=(0, 4))
    factory("andercone").solve(m)
    assert [m.x.value, m.y.value, m.z.value] == approx([-4, -2, 4])
    assert [sign * m.dual[row] for row in m.rows.values()] == approx([5, 3])
    assert [sign * m.rc[it] for it in (m.x, m.y, m.z)] == approx([0, 0, -7])


def test_a_tie_ends_at_a_vertex():
    m = model_of(lambda x, y, z: x + y, lambda x, y, z: x + y >= 1, x=(0, 1e20), y=(0, 1e20))
    solve(m)
    assert sorted([m.x.value, m.y.value]) == [0, 1]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_quadratic_objective(sign):
    m = model_of(lambda x, y, z: x**2 + x * y + y**2 + z, lambda x, y, z: x + y >= 2, sign=sign)
    m.z.fix(10)
    assert solve(m).incumbent_objective == approx(sign * 13)
    assert [m.x.value, m.y.value, sign * m.dual[m.rows[0]]] == approx([1, 1, 3])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("side", [1, -1])
def test_a_convex_row_has_a_dual(sign, side):
    def ellipse(x, y, z):
        return x**2 + x * y + y**2 <= 3 if side > 0 else (-3, -(x**2) - x * y - y**2, None)

    rows = lambda x, y, z: z >= 1, ellipse, lambda x, y, z: z**2 + x <= 50
    m = model_of(lambda x, y, z: z - x - y, *rows, sign=sign, x=(-5, 5))
    solve(m)
    assert [m.x.value, m.y.value] == near([1, 1])
    assert [sign * m.dual[row] for row in m.rows.values()] == near([1, -side / 3, 0])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("row", "least", "dual"),
    [
        (lambda x, y, z: x**2 + y**2 - z**2 <= 0, 5, -1 / 10),
        (lambda x, y, z: (0, 12 * z**2 - 3 * x**2 - 3 * y**2, None), 5 / 2, 1 / 60),
        (lambda x, y, z: 5 * x**2 - 3 * y * z <= 0, 15 / 4, -1 / 12),
        (lambda x, y, z: 2 * y * z >= 16, 2, 1 / 8),
        (lambda x, y, z: (x - 3) ** 2 - z**2 <= 0, 0, None),
    ],
)
def test_a_cone_written_as_a_row(sign, row, least, dual):
    m = model_of(lambda x, y, z: z, row, sign=sign, x=(3, 3), y=(4, 4), z=(0, None))
    assert sign * solve(m).incumbent_objective == near(least)
    assert m.dual.get(m.rows[0]) == (dual and near(sign * dual))


@pytest.mark.parametrize(
    ("cone", "least"),
    [
        (lambda t: pmo.conic.quadratic.as_domain(t, [3, 4]), 5),
        (lambda t: pmo.conic.rotated_quadratic.as_domain(t, 2, [4]), 4),
        (lambda t: pmo.conic.primal_exponential.as_domain(t, 2, 1), 2 * math.exp(0.5)),
        (lambda t: pmo.conic.dual_exponential.as_domain(t, 1, -2), 2 * math.exp(-1.5)),
        (lambda t: pmo.conic.primal_power.as_domain(t, 4, [3, 4], 0.25), 625 / 64),
        (lambda t: pmo.conic.dual_power.as_domain(t, 3, [3, 4], 0.25), 625 / 256),
        (lambda t: pmo.conic.primal_geomean.as_domain([t, 1, 2], 2), 4),
        (lambda t: pmo.conic.dual_geomean.as_domain([t, 1, 2], 6), 4),
        (lambda t: pmo.conic.svec_psdcone.as_domain([t, 0, 2, 1, 0, 4]), 0.5),
    ],
)
def test_the_kernels_cones(cone, least):
    m = pmo.block()
    m.t, m.u = pmo.variable(), pmo.variable()
    m.first, m.cone = pmo.conic.primal_exponential.as_domain(m.u, 1, 0), cone(m.t)
    m.disc = pmo.constraint(m.u**2 <= 9)
    m.goal, m.dual = pmo.objective(m.t + m.u), pmo.suffix(direction=pmo.suffix.IMPORT)
    pmo.SolverFactory("andercone").solve(m, options={"eps": 1e-8})
    assert [m.t.value, m.u.value, m.dual[m.disc]] == near([least, 1, 0])


@pytest.mark.parametrize(
    ("row", "settings", "condition"),
    [
        (lambda x, y, z: x**2 + y**2 <= -1, {}, "provenInfeasible"),
        (lambda x, y, z: x + y >= -1e20, {}, "unbounded"),
        (lambda x, y, z: x**2 + y**2 <= 1e20, {}, "unbounded"),
        (lambda x, y, z: x**2 + y**2 <= 1, {"max_iterations": 1}, "iterationLimit"),
    ],
)
def test_only_a_solution_is_loaded(row, settings, condition):
    m = model_of(lambda x, y, z: x + y, row)
    results = solve(m, solver_options=settings, **QUIET)
    assert results.termination_condition == TerminationCondition[condition]
    assert results.solution_status == SolutionStatus.noSolution
    assert results.incumbent_objective is None
    with pytest.raises(util.NoOptimalSolutionError):
        solve(m, solver_options=settings)
    with pytest.raises(util.NoFeasibleSolutionError):
        pyo.SolverFactory("andercone").solve(m, options=settings)
    assert m.x.value is None


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (lambda x, y, z: x**2 + y**2 >= 1, r"rows\[0\].*convex"),
        (lambda x, y, z: x**2 + y**2 == 1, r"rows\[0\].*equation"),
        (lambda x, y, z: x**2 + y**2 <= z**2, r"rows\[0\]"),
        (lambda x, y, z: pyo.exp(x) <= 1, r"rows\[0\] is neither"),
    ],
)
def test_other_rows_are_refused_by_name(row, cause):
    with pytest.raises(util.IncompatibleModelError, match=cause):
        solve(model_of(lambda x, y, z: x, row))


def test_what_is_discrete_or_not_convex_is_refused():
    with pytest.raises(util.IncompatibleModelError, match=r"convex|semidefinite"):
        solve(model_of(lambda x, y, z: x * y))
    m = model_of(lambda x, y, z: x + y, y=(0, 1))
    m.x.domain = pyo.Binary
    with pytest.raises(util.IncompatibleModelError, match="x is not continuous"):
        solve(m)
    m.x.fix(1)
    assert solve(m).incumbent_objective == approx(1)
    m.w = pyo.Var([1, 2], bounds=(0, 1))
    m.one = pyo.SOSConstraint(var=m.w, sos=1)
    with pytest.raises(util.IncompatibleModelError, match="SOSConstraint"):
        solve(m)


def test_the_log_goes_where_it_is_sent():
    log = io.StringIO()
    results = solve(model_of(lambda x, y, z: x, x=(0, 1)), tee=log)
    assert "solved" in results.solver_log and log.getvalue() == results.solver_log


def test_the_manual(run_manual):
    assert run_manual("modelling.md").splitlines() == [
        "4.0 2.0 1.0 1.0",
        "1.0 1.0 0.5",
        "[0.5 0.5] [0.5]",
    ]
