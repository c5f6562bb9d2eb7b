"""Seeded problems from five fields. Size 1 takes milliseconds, and the data grow with the size."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from andercone import Problem

Vector = NDArray[np.float64]
HORIZON = 20


def lasso(size: int) -> Problem:
    """min ½‖r‖² + λ·Σt over (w, t, r), with r = Fw − d and |w| ≤ t."""
    random = np.random.default_rng(size)
    samples, features = 50 * size, 100 * size
    F = _scattered(random, samples, features, per_column=10)
    truth = random.normal(size=features) * (random.random(features) < 0.1)
    d = F @ truth + 0.1 * random.normal(size=samples)
    penalty = 0.2 * np.abs(F.T @ d).max()
    unit = sparse.eye_array(features)
    A = _blocks([F, None, -sparse.eye_array(samples)], [unit, -unit, None], [-unit, -unit, None])
    b = np.concatenate([d, np.zeros(2 * features)])
    c = np.repeat([0.0, penalty, 0.0], [features, features, samples])
    P = sparse.diags_array(np.repeat([0.0, 1.0], [2 * features, samples]))
    return Problem(c, A, b, {"z": samples, "l": 2 * features}, P)


def portfolio(size: int) -> Problem:
    """Long-only mean-variance weights w under a factor model, over (w, exposures)."""
    random = np.random.default_rng(size)
    assets, factors = 200 * size, 5 + 5 * size
    loadings = _scattered(random, factors, assets, per_column=factors // 2)
    own_risk = random.uniform(0.0, np.sqrt(factors), assets)
    A = _blocks(
        [loadings, -sparse.eye_array(factors)],
        [np.ones((1, assets)), None],
        [-sparse.eye_array(assets), None],
    )
    b = np.repeat([0.0, 1.0, 0.0], [factors, 1, assets])
    c = np.concatenate([-random.normal(size=assets), np.zeros(factors)])
    P = sparse.diags_array(2 * np.concatenate([own_risk, np.ones(factors)]))
    return Problem(c, A, b, {"z": factors + 1, "l": assets}, P)


def springs(size: int) -> tuple[Vector, Vector, Vector]:
    """A row of masses and springs, with a force on every other mass, sampled ten times a second.

    Returns F and G of state ← F·state + G·forces, and a start: at rest, but displaced.
    """
    masses, forces = 4 * size, 2 * size
    rates = np.zeros((2 * masses + forces, 2 * masses + forces))
    positions, speeds = slice(masses), slice(masses, 2 * masses)
    rates[positions, speeds] = np.eye(masses)
    rates[speeds, positions] = np.eye(masses, k=1) + np.eye(masses, k=-1) - 2 * np.eye(masses)
    rates[speeds, 2 * masses :] = np.eye(masses)[:, ::2]
    step = linalg.expm(0.1 * rates)[: 2 * masses]
    step[np.abs(step) < 1e-6] = 0.0
    displaced = np.random.default_rng(size).uniform(-2.0, 2.0, masses)
    start = np.concatenate([displaced, np.zeros(masses)])
    return step[:, : 2 * masses], step[:, 2 * masses :], start


def control(size: int) -> Problem:
    """Brings the springs to rest with bounded forces and states.

    The variables are (forces, next state) for each stage. The rows are the dynamics, the upper
    bounds and the lower bounds, each by stage, and b starts with F·start.
    """
    F, G, start = springs(size)
    states, forces = G.shape
    now = np.hstack([-G, np.eye(states)])
    before = np.hstack([np.zeros_like(G), -F])
    dynamics = sparse.kron(np.eye(HORIZON), now) + sparse.kron(np.eye(HORIZON, k=-1), before)
    limits = np.tile(np.repeat([0.5, 4.0], [forces, states]), HORIZON)
    unit = sparse.eye_array(len(limits))
    b = np.concatenate([F @ start, np.zeros((HORIZON - 1) * states), limits, limits])
    P = sparse.diags_array(np.tile(np.repeat([0.1, 1.0], [forces, states]), HORIZON))
    A = _blocks([dynamics], [unit], [-unit])
    return Problem(np.zeros(len(limits)), A, b, {"z": HORIZON * states, "l": 2 * len(limits)}, P)


def network_flow(size: int) -> Problem:
    """The cheapest flow within capacities, on a grid with arcs both ways."""
    random = np.random.default_rng(size)
    side = round(12 * np.sqrt(size))
    nodes = np.arange(side * side).reshape(side, side)
    left = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    right = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    at_node = sparse.eye_array(side * side, format="csc")
    one_way = at_node[:, left] - at_node[:, right]
    # One node's balance follows from the others'.
    incidence = _blocks([one_way, -one_way])[1:]
    balances, arcs = incidence.shape
    capacity = random.uniform(1.0, 10.0, arcs)
    supply = incidence @ (capacity * random.random(arcs))
    unit = sparse.eye_array(arcs)
    A = _blocks([incidence], [unit], [-unit])
    b = np.concatenate([supply, capacity, np.zeros(arcs)])
    return Problem(random.uniform(1.0, 100.0, arcs), A, b, {"z": balances, "l": 2 * arcs})


def facility_location(size: int) -> Problem:
    """Places facilities in the plane so that the weighted length of all links is least.

    Each client is linked to one facility, and the facilities to one another in a ring. The
    variables are the length of each link, then the places.
    """
    random = np.random.default_rng(size)
    facilities, clients = 10 * size, 200 * size
    links = clients + facilities
    at = sparse.eye_array(facilities, format="csr")
    served = at[random.integers(facilities, size=clients)]
    ends = _blocks([served], [at - at[np.roll(np.arange(facilities), 1)]])
    centres = random.uniform(0.0, 100.0, (facilities, 2))
    b = np.zeros((links, 3))
    b[:clients, 1:] = served @ centres + 5 * random.normal(size=(clients, 2))
    first, rest = np.eye(3)[:, :1], np.eye(3)[:, 1:]
    A = _blocks([sparse.kron(sparse.eye_array(links), -first), sparse.kron(ends, rest)])
    c = np.concatenate([random.uniform(1.0, 5.0, links), np.zeros(2 * facilities)])
    return Problem(c, A, b.ravel(), {"q": [3] * links})


FAMILIES: dict[str, Callable[[int], Problem]] = {
    family.__name__: family
    for family in (lasso, portfolio, control, network_flow, facility_location)
}


def planted_lp(nonzeros: int) -> tuple[Problem, float]:
    """A random LP with three inequalities a variable, half of them tight, and its optimum."""
    random = np.random.default_rng(0)
    per_column = 30
    variables = max(nonzeros // per_column, per_column)
    rows = 3 * variables
    A = _scattered(random, rows, variables, per_column)
    x, split = random.normal(size=variables), random.normal(size=rows)
    y, s = np.maximum(split, 0.0), np.maximum(-split, 0.0)
    c = -(A.T @ y)
    return Problem(c, A, A @ x + s, {"l": rows}), float(c @ x)


def linked_blocks(blocks: int, order: int) -> Problem:
    """A random SDP whose variables each enter two neighbouring blocks, with a planted optimum."""
    random = np.random.default_rng(0)
    column, row = np.triu_indices(order)
    scale = np.where(row == column, 1.0, np.sqrt(2.0))
    noise = random.normal(size=(blocks, order, order))
    values, vectors = np.linalg.eigh(noise + noise.swapaxes(1, 2))

    def part(sign: float) -> Vector:
        matrices = (vectors * np.maximum(sign * values, 0.0)[:, None]) @ vectors.swapaxes(1, 2)
        return np.asarray(matrices[:, row, column] * scale / np.sqrt(order), np.float64).ravel()

    s, y, rows = part(1.0), part(-1.0), len(row)
    links: list[list[Any]] = [[None] * (blocks - 1) for _ in range(blocks)]
    for link in range(blocks - 1):
        for block in (link, link + 1):
            links[block][link] = _scattered(random, rows, order, per_column=3)
    A = _blocks(*links)
    x = random.normal(size=(blocks - 1) * order)
    c = np.asarray(A.T @ -y)
    return Problem(c, A, np.asarray(A @ x + s), {"s": [order] * blocks})


def bisection(order: int) -> Problem:
    """A bound on a random graph's least bisection: max Σy with L/4 − diag(y) + t·11ᵀ ⪰ 0."""
    upper = np.triu(np.random.default_rng(0).random((order, order)) < 0.05, 1).astype(float)
    laplacian = np.diag((upper + upper.T).sum(axis=1)) - upper - upper.T
    column, row = np.triu_indices(order)
    scale = np.where(row == column, 1.0, np.sqrt(2.0))
    diagonal = sparse.csc_array((np.ones(order), (np.flatnonzero(row == column), range(order))))
    A = _blocks([diagonal, sparse.csc_array(-scale[:, None])])
    c = np.append(np.full(order, -1.0), 0.0)
    return Problem(c, A, laplacian[row, column] * scale / 4, {"s": [order]})


def _scattered(
    random: np.random.Generator, rows: int, columns: int, per_column: int
) -> sparse.csc_array[np.float64]:
    """Normal entries, with one in each of `per_column` bands of rows, so that none repeats."""
    edges = np.linspace(0, rows, per_column + 1).astype(np.int32)
    indices = random.integers(edges[:-1], edges[1:], (columns, per_column), np.int32).ravel()
    starts = per_column * np.arange(columns + 1, dtype=np.int32)
    values = random.normal(size=len(indices))
    return sparse.csc_array((values, indices, starts), shape=(rows, columns))


def _blocks(*rows: list[Any]) -> sparse.csr_array[np.float64]:
    parts = [[None if part is None else sparse.coo_array(part) for part in row] for row in rows]
    return sparse.csr_array(sparse.block_array(parts))
