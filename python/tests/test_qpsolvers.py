import numpy as np
import pytest
import qpsolvers
from pytest import approx
from scipy import sparse

import andercone.qpsolvers  # noqa: F401


def solve(*data, initvals=None, settings=None, **parts):
    problem = qpsolvers.Problem(*data, **parts)
    return qpsolvers.solve_problem(problem, "andercone", initvals, **(settings or {}))


@pytest.mark.parametrize("matrix", [np.array, sparse.csc_matrix])
@pytest.mark.parametrize("initvals", [None, np.ones(4)])
def test_multipliers_have_the_signs_of_qpsolvers(matrix, initvals):
    P, G, A = matrix(np.eye(4)), matrix([[-1.0, 0, 0, 0]]), matrix([[0, 1.0, 0, 0]])
    lb, ub = np.array([-np.inf, -1e20, 3, -9]), np.array([np.inf, 1e30, 9, -4])
    found = solve(P, np.zeros(4), G, -np.ones(1), A, np.array([2.0]), lb, ub, initvals=initvals)
    assert found.found and found.is_optimal(1e-9)
    assert (found.x, found.obj) == (approx([1, 2, 3, -4]), approx(15))
    assert (found.z, found.y, found.z_box) == (approx([1]), approx([-2]), approx([0, 0, -3, 4]))


def test_least_squares_without_constraints():
    R, s = np.array([[1.0, 2], [3, 4], [5, 7]]), np.array([1.0, 0, 2])
    assert qpsolvers.solve_ls(R, s, solver="andercone") == approx(np.linalg.pinv(R) @ s)


def test_only_the_symmetric_part_of_P_counts():
    assert solve(np.array([[2.0, 2], [0, 2]]), np.array([-3.0, -3])).x == approx([1, 1])


@pytest.mark.parametrize(
    ("status", "parts"),
    [
        ("infeasible", {"lb": np.ones(2), "ub": np.zeros(2)}),
        ("infeasible", {"lb": np.array([np.inf, 0]), "ub": np.array([np.inf, 1])}),
        ("unbounded", {"lb": np.full(2, -1e20)}),
        ("iteration_limit", {"lb": np.ones(2), "settings": {"max_iterations": 1}}),
    ],
)
def test_nothing_is_found_without_a_solution(status, parts):
    parts.get("settings", {}).update(presolve=False, polish=False)
    with pytest.warns(UserWarning, match=status):
        found = solve(np.diag([1.0, 0]), np.ones(2), **parts)
    assert (found.found, found.x, found.extras["status"]) == (False, None, status)


@pytest.mark.parametrize(
    ("P", "lb", "cause"),
    [
        (-np.eye(2), None, "convex|semidefinite"),
        (np.eye(3), None, "shape"),
        (np.eye(2), np.zeros(3), "lb has 3"),
        (np.eye(2), np.array([0, np.nan]), "NaN"),
    ],
)
def test_bad_data_are_refused(P, lb, cause):
    with pytest.raises(qpsolvers.ProblemError, match=cause):
        solve(P, np.ones(2), lb=lb)
