"""Seeded CVXPY models with semidefinite cones: from control, statistics and quantum information."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from andercone import Problem

from .large import standard_form


def robust_stabilisation(random: Generator, states: int = 24, inputs: int = 4) -> Any:
    """The feedback of least quadratic cost that stabilises four plants at once."""
    Q = cp.Variable((states, states), symmetric=True)
    Y, Z = cp.Variable((inputs, states)), cp.Variable((inputs, inputs), symmetric=True)
    nominal = random.normal(size=(states, states)) / states**0.5 - 0.6 * np.eye(states)
    B, constraints = random.normal(size=(states, inputs)), [cp.bmat([[Z, Y], [Y.T, Q]]) >> 0]
    for _ in range(4):
        closed = (nominal + 0.08 * random.normal(size=nominal.shape) / states**0.5) @ Q + B @ Y
        constraints.append(closed + closed.T + np.eye(states) << 0)
    return cp.Problem(cp.Minimize(cp.trace(Q) + cp.trace(Z)), constraints)


def enclosing_ellipsoid(random: Generator, order: int = 20, count: int = 300) -> Any:
    """The ellipsoid of least volume round a cloud of points."""
    points = random.normal(size=(count, order)) @ random.normal(size=(order, order))
    A, b = cp.Variable((order, order), PSD=True), cp.Variable((1, order))
    inside = cp.norm(points @ A + np.ones((count, 1)) @ b, 2, axis=1) <= 1
    return cp.Problem(cp.Maximize(cp.log_det(A)), [inside])


def experiment_design(random: Generator, order: int = 25, count: int = 400) -> Any:
    """The mix of measurements whose confidence ellipsoid is least."""
    V, shares = random.normal(size=(count, order)), cp.Variable(count, nonneg=True)
    return cp.Problem(cp.Maximize(cp.log_det(V.T @ cp.diag(shares) @ V)), [cp.sum(shares) == 1])


def moment_relaxation(random: Generator, variables: int = 9) -> Any:
    """Lasserre's second relaxation of a quartic polynomial on the cube."""

    def monomials(degree: int) -> list[tuple[int, ...]]:
        choose = partial(itertools.combinations_with_replacement, range(variables))
        return [monomial for count in range(degree + 1) for monomial in choose(count)]

    index = {monomial: i for i, monomial in enumerate(monomials(4))}
    y = cp.Variable(len(index))

    def moments(degree: int, *times: int) -> Any:
        basis = monomials(degree)
        return y[np.array([[index[tuple(sorted(a + b + times))] for a in basis] for b in basis])]

    cube = [moments(1) - moments(1, i, i) >> 0 for i in range(variables)]
    objective = cp.Minimize(random.normal(size=len(index)) @ y)
    return cp.Problem(objective, [y[0] == 1, moments(2) >> 0, *cube])


def entanglement(random: Generator, levels: int = 5) -> Any:
    """How much noise gives a state of two particles a positive partial transpose."""
    root = random.normal(size=(levels**2, 3)) + 1j * random.normal(size=(levels**2, 3))
    state = root @ root.conj().T / np.linalg.norm(root) ** 2
    S = cp.Variable(state.shape, hermitian=True)
    constraints = [S - state >> 0, cp.partial_transpose(S, (levels, levels), 1) >> 0]
    return cp.Problem(cp.Minimize(cp.real(cp.trace(S))), constraints)


def phase_retrieval(random: Generator, order: int = 40, count: int = 160) -> Any:
    """A signal from the squares of its measurements."""
    sensors, X = random.normal(size=(count, order)), cp.Variable((order, order), PSD=True)
    squares = (sensors @ random.normal(size=order)) ** 2
    measured = cp.sum(cp.multiply(sensors @ X, sensors), axis=1) == squares
    return cp.Problem(cp.Minimize(cp.trace(X)), [measured])


def cut_by_matrix(random: Generator, order: int = 300) -> Any:
    """Goemans and Williamson's relaxation of the largest cut."""
    X = cp.Variable((order, order), PSD=True)
    weight = cp.sum(cp.multiply(_laplacian(random, order) / 4, X))
    return cp.Problem(cp.Maximize(weight), [cp.diag(X) == 1])


def cut_by_inequality(random: Generator, order: int = 300) -> Any:
    """Its dual, which is the form of an SDPA file."""
    y = cp.Variable(order)
    return cp.Problem(cp.Minimize(cp.sum(y)), [cp.diag(y) - _laplacian(random, order) / 4 >> 0])


def _laplacian(random: Generator, order: int) -> Any:
    upper = np.triu(random.random((order, order)) < 0.1, 1).astype(float)
    return np.diag((upper + upper.T).sum(axis=1)) - upper - upper.T


MODELS: list[Callable[[Generator], Any]] = [
    *(robust_stabilisation, enclosing_ellipsoid, experiment_design, moment_relaxation),
    *(entanglement, phase_retrieval, cut_by_matrix, cut_by_inequality),
]


def generated() -> Iterator[tuple[str, Problem]]:
    return ((model.__name__, standard_form(model(np.random.default_rng(1)))) for model in MODELS)
