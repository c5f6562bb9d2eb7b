import _thread
import dataclasses
import pickle
import threading
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

import andercone
from andercone import Problem, Solver

DATA = Path(__file__).parents[2] / "data"


def test_a_solution_meets_the_optimality_conditions(problem, data):
    found = andercone.solve(problem, eps=1e-9)
    assert found.status == "solved"
    assert found.objective == approx(0.75)
    assert data["A"] @ found.x + found.s == approx(data["b"], abs=1e-8)
    assert data["P"] @ found.x + data["A"].T @ found.y == approx(-data["c"], abs=1e-8)
    assert andercone.verify(problem, found, eps=1e-9)


def test_certificates(infeasible, unbounded):
    proof = andercone.solve(infeasible)
    assert (proof.status, proof.x, proof.objective) == ("infeasible", None, np.inf)
    assert infeasible.b @ proof.y == approx(-1)
    ray = andercone.solve(unbounded)
    assert (ray.status, ray.y, ray.objective) == ("unbounded", None, -np.inf)
    assert ray.x == approx([1.0])
    assert andercone.verify(infeasible, proof)
    assert andercone.verify(unbounded, ray)


def test_verify_names_the_place_of_a_wrong_answer(problem):
    found = andercone.solve(problem)
    report = andercone.verify(problem, dataclasses.replace(found, s=found.s + [0, 1]))
    assert not report.passed
    assert "primal residual: FAILED" in str(report)
    assert "row 1" in [check.place for check in report.checks if check.failures]


def test_explain_finds_the_least_conflict():
    # x ≤ 9 is innocent, beside x ≥ 2 and |x| ≤ 1.
    problem = Problem([0.0], [[1.0], [-1.0], [0.0], [-1.0]], [9, -2, 1, 0], {"l": 2, "q": [2]})
    found = andercone.explain(problem)
    assert (found.conflict, found.is_irreducible) == ([range(1, 2), range(2, 4)], True)
    assert (found.y[0], problem.b @ found.y) == (0, approx(-1))
    assert str(found).endswith("row 1\n  the cone on rows 2 to 3")


def test_explain_speaks_in_a_files_names(problem):
    plan = andercone.read(DATA / "infeasible_plan.mps")
    found = andercone.explain(plan)
    assert plan.row_names[found.conflict[0].start] in str(found)
    trade = andercone.read(DATA / "unbounded_trade.mps")
    found = andercone.explain(trade)
    assert trade.variable_names[next(iter(found.runaways))] in str(found)
    assert andercone.explain(problem).status == "solved"


@pytest.mark.parametrize("dtype", [np.float32, np.longdouble, np.int8, ">f8"])
def test_any_number_type(data, dtype):
    dense = {name: (v.toarray() if name in "AP" else v).astype(dtype) for name, v in data.items()}
    if dtype == ">f8":
        dense["b"] = np.repeat(data["b"], 2)[::2]
    assert andercone.solve(Problem(**dense, cone={"l": 2})).objective == approx(0.75, abs=1e-5)


@pytest.mark.parametrize("layout", ["csr", "coo", "lil", "dok", "dia", "bsr"])
def test_any_sparse_format(data, layout):
    data["A"] = sparse.csc_matrix(data["A"], dtype=np.float32).asformat(layout)
    assert Problem(**data, cone={"l": 2}).A.toarray().tolist() == [[-1, -1], [0, -1]]


@pytest.mark.parametrize("index", [np.int16, np.int32, np.int64, np.uint64])
def test_unsorted_and_repeated_entries_are_summed_and_left_alone(data, index):
    A = data["A"]
    A.data = np.array([-1.0, -1.0, -0.25, -0.75])
    A.indices, A.indptr = np.array([0, 1, 0, 0], index), np.array([0, 1, 4], index)
    for array in (A.data, A.indices, A.indptr, data["b"], data["c"]):
        array.flags.writeable = False
    assert Problem(**data, cone={"l": 2}).A.toarray().tolist() == [[-1, -1], [0, -1]]
    assert A.indices.tolist() == [0, 1, 0, 0]


def damaged(field, values):
    matrix = sparse.csc_array(np.eye(2))
    setattr(matrix, field, np.array(values))
    return matrix


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"b": [1.0]}, ValueError, "length of b"),
        ({"b": [[1.0], [1.0, 2.0]]}, ValueError, "^b is not an array"),
        ({"b": np.eye(2)}, ValueError, "^b must be a vector"),
        ({"c": [np.nan, 0]}, ValueError, r"c\[0\]"),
        ({"c": [1j, 0]}, TypeError, "^c must hold real"),
        ({"c": None}, TypeError, "^c must hold real"),
        ({"A": "text"}, TypeError, "^A must hold real"),
        ({"A": [1.0, 2.0]}, ValueError, "^A must be a matrix"),
        ({"A": damaged("indices", [0, 2])}, ValueError, "^A is damaged"),
        ({"A": damaged("indices", [-1, 1])}, ValueError, "^A is damaged"),
        ({"A": damaged("indptr", [0, 2, 1])}, ValueError, "^A is damaged"),
        ({"P": [[1, 2], [3, 9]]}, ValueError, "upper triangle of P"),
        ({"cone": {"l": 3}}, ValueError, "size of the cones"),
        ({"cone": {"l": -2}}, ValueError, r'cone\["l"\] is -2'),
        ({"cone": {"q": [2.0]}}, TypeError, r'cone\["q"\] is 2.0'),
        ({"cone": {"s": [2**63]}}, ValueError, "size of the cones"),
        ({"cone": {"nonneg": 2}}, ValueError, "nonneg"),
        ({"cone": [2]}, TypeError, "^cone must be"),
        ({"sense": "most"}, ValueError, "^sense"),
        ({"offset": "1"}, TypeError, "^offset"),
    ],
)
def test_bad_data_is_named(data, change, error, message):
    with pytest.raises(error, match=message):
        Problem(**data | {"cone": {"l": 2}} | change)


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("tolerance", 1, TypeError),
        ("eps", "tight", TypeError),
        ("eps_abs", -1, ValueError),
        ("max_iterations", 1.5, TypeError),
        ("max_iterations", -1, ValueError),
        ("method", "simplex", ValueError),
        ("presolve", "off", TypeError),
        ("threads", 0, ValueError),
        ("watch", 3, TypeError),
    ],
)
def test_a_bad_setting_is_named(problem, name, value, error):
    with pytest.raises(error, match=name):
        andercone.solve(problem, **{name: value})


def test_a_file_keeps_its_names_and_survives_pickling():
    diet = andercone.read(DATA / "diet.mps")
    copy = pickle.loads(pickle.dumps(diet))
    assert copy.variable_names[0] == "oats"
    assert "the lower bound of oats" in copy.row_names
    assert andercone.solve(copy).objective == andercone.solve(diet).objective


def test_files_that_cannot_be_read(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.mps"):
        andercone.read(tmp_path / "absent.mps")
    integers = DATA.parent / "tests/cases/formats/marker_integers.mps"
    with pytest.raises(ValueError, match="relax_integers"):
        andercone.read(integers)
    with pytest.warns(UserWarning, match="treated as continuous"):
        andercone.read(integers, relax_integers=True)


def test_the_format_may_be_named(tmp_path):
    (tmp_path / "model").write_text("Minimize\n x\nSubject To\n floor: x >= 2\nEnd\n")
    assert "floor" in andercone.read(tmp_path / "model", format="lp").row_names
    with pytest.raises(ValueError, match="format is 'xls'"):
        andercone.read(tmp_path / "model", format="xls")


def test_sense_and_offset(data):
    problem = pickle.loads(pickle.dumps(Problem(**data, cone={"l": 2}, sense="max", offset=2)))
    assert andercone.solve(problem).objective == approx(1.25, abs=1e-5)


def test_an_update_gives_the_answer_of_a_new_problem(problem, data):
    solver = Solver(problem, eps=1e-9)
    solver.solve()
    changed = {name: factor * data[name] for name, factor in zip("bcAP", (2, 3, 4, 5), strict=True)}
    solver.update(**changed)
    assert solver.solve().x == approx(
        andercone.solve(Problem(**changed, cone={"l": 2})).x, abs=1e-5
    )


@pytest.mark.parametrize(
    "fault",
    [{"c": [np.inf, 0]}, {"b": [1.0]}, {"A": np.ones((2, 3)), "c": np.ones(3)}, {"P": -np.eye(2)}],
)
def test_an_update_that_fails_changes_nothing(problem, data, fault):
    solver, untouched = Solver(problem), Solver(problem)
    with pytest.raises(ValueError, match=next(iter(fault))):
        solver.update(**{name: 2 * value for name, value in data.items()} | fault)
    found, expected = solver.solve(), untouched.solve()
    assert found.x.tolist() == expected.x.tolist()
    assert found.statistics.iterations == expected.statistics.iterations


def test_a_start_is_used(endless):
    lp, _ = endless
    solution = andercone.solve(lp, eps=1e-9)
    solver = Solver(lp, max_iterations=10, method="splitting")
    solver.warm_start(solution.x, solution.y, solution.s)
    assert solver.solve().status == "solved"
    solver.cold_start()
    assert solver.solve().status == "iteration_limit"


def test_progress_goes_to_pythons_stdout_and_a_watch_can_stop(endless, capsys):
    lp, settings = endless
    found = andercone.solve(lp, verbose=True, watch=lambda now: now.seconds > 0.5, **settings)
    assert found.status == "interrupted"
    first, last = capsys.readouterr().out.splitlines()
    assert " s  step " in first
    assert last.startswith("interrupted after")


def test_a_solver_cannot_be_used_from_its_own_watch(endless):
    lp, settings = endless
    solver = Solver(lp, **settings)
    with pytest.raises(RuntimeError, match="in use"):
        solver.solve(watch=lambda _: solver.cold_start())


def test_another_thread_runs_during_a_solve_and_can_press_ctrl_c(endless):
    lp, settings = endless
    solver = Solver(lp, **settings)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert solver.solve(watch=lambda _: True).status == "interrupted"


def test_explain_answers_ctrl_c(endless):
    lp, settings = endless
    threading.Timer(0.1, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        andercone.explain(lp, **settings)


def test_a_generalised_power_cone_survives_pickling_and_is_checked():
    # Maximise z with 2^(1/4)·8^(3/4) ≥ |z|.
    def problem(**cone):
        return andercone.Problem([-1.0], [[0.0], [0.0], [-1.0]], [2.0, 8.0, 0.0], {"gp": [cone]})

    copy = pickle.loads(pickle.dumps(problem(weights=[1, 3], norm_rows=1)))
    assert copy.cone == {"gp": [{"weights": [0.25, 0.75], "norm_rows": 1, "dual": False}]}
    assert andercone.solve(copy).x[0] == pytest.approx(2**2.5, rel=1e-5)
    dual = problem(weights=[1, 1], norm_rows=1, dual=True)
    assert andercone.solve(dual).x[0] == pytest.approx(8, rel=1e-5)
    with pytest.raises(ValueError, match="cone 0 needs one or more weights.*found -3"):
        problem(weights=[1, -3], norm_rows=1)
    with pytest.raises(ValueError, match="must be a dict with the keys weights"):
        problem(weights=[1, 3], rows=1)
