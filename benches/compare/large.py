"""Seeded CVXPY models with about a million coefficients, whose factors fill in.

As in real data, a few rows and columns have most of the entries. `size` scales them all.
"""

from collections.abc import Callable, Iterator
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.random import Generator
from scipy import sparse

from andercone import Cone, Problem


def packing(random: Generator, size: float) -> Any:
    """The most valuable bundles, each of which takes six scarce goods."""
    goods, bundles = int(15_000 * size), int(120_000 * size)
    use, taken = _skewed(random, bundles, goods, 6).T, cp.Variable(bundles)
    value = use.sum(axis=0) * random.lognormal(0, 0.5, bundles)
    stock = np.sqrt(use.sum(axis=1)) + 0.1
    return cp.Problem(cp.Maximize(value @ taken), [use @ taken <= stock, taken >= 0, taken <= 1])


def robust_fit(random: Generator, size: float) -> Any:
    """Huber regression with a ridge, on data with heavy tails."""
    samples, features = int(40_000 * size), int(8_000 * size)
    F, weights = _skewed(random, samples, features, 20), cp.Variable(features)
    observed = F @ random.normal(size=features) + random.standard_t(2, samples)
    loss = cp.sum(cp.huber(F @ weights - observed))
    return cp.Problem(cp.Minimize(loss + 0.1 * cp.sum_squares(weights)))


def market(random: Generator, size: float) -> Any:
    """Fisher's market: each buyer's utility counts by its logarithm, times the buyer's budget."""
    buyers, goods = int(30_000 * size), int(10_000 * size)
    tastes = _skewed(random, buyers, goods, 10).tocoo()
    bids, shares = np.arange(tastes.nnz), cp.Variable(tastes.nnz, nonneg=True)
    utility = sparse.csr_array((tastes.data, (tastes.row, bids)), (buyers, tastes.nnz))
    sold = sparse.csr_array((np.ones(tastes.nnz), (tastes.col, bids)), (goods, tastes.nnz))
    welfare = random.lognormal(size=buyers) @ cp.log(utility @ shares)
    return cp.Problem(cp.Maximize(welfare), [sold @ shares <= 1])


def facilities(random: Generator, size: float) -> Any:
    """Points in the plane, each drawn to its own customer and to five others by their distance."""
    count = int(25_000 * size)
    links, places = _skewed(random, count, count, 5).tocoo(), cp.Variable((count, 2))
    unit = sparse.eye_array(count, format="csr")
    between = cp.norm((unit[links.row] - unit[links.col]) @ places, axis=1)
    to_customers = cp.norm(places - random.normal(size=(count, 2)), axis=1)
    return cp.Problem(cp.Minimize(0.15 * links.data @ between + cp.sum(to_customers)))


def factor_portfolio(random: Generator, size: float) -> Any:
    """Mean and variance under a sparse factor model, long only, with a price on trading."""
    assets, factors = int(50_000 * size), int(5_000 * size)
    loadings, held = _skewed(random, assets, factors, 12), cp.Variable(assets, nonneg=True)
    loadings.data *= 0.1 * random.normal(size=loadings.nnz)
    own_risk, before = random.uniform(0.05, 0.5, assets), random.dirichlet(np.ones(assets)) * assets
    risk = cp.sum_squares(loadings.T @ held) + cp.sum_squares(cp.multiply(own_risk, held))
    gain = random.normal(0, 0.2, assets) @ held - 0.05 * cp.norm1(held - before)
    return cp.Problem(cp.Maximize(gain - risk), [cp.sum(held) == assets])


def obstacle(random: Generator, size: float) -> Any:
    """The least energy of a field on a cubic grid of uneven conductors, above a floor."""
    side = max(round(50 * size ** (1 / 3)), 3)
    step = sparse.eye_array(side + 1, side) - sparse.eye_array(side + 1, side, k=-1)
    before, after = ([sparse.eye_array(side**k) for k in ks] for ks in ([0, 1, 2], [2, 1, 0]))
    axes = [sparse.kron(sparse.kron(a, step), b) for a, b in zip(before, after, strict=True)]
    slopes, field = sparse.vstack(axes, format="csr"), cp.Variable(side**3)
    stiffness = slopes.T @ sparse.diags_array(random.lognormal(size=slopes.shape[0])) @ slopes
    wave = np.sin(np.linspace(0, 3 * np.pi, side))
    floor = np.einsum("i,j,k->ijk", wave, wave, wave).ravel() - 0.5
    energy = cp.quad_form(field, sparse.csc_array(stiffness), assume_PSD=True)
    return cp.Problem(cp.Minimize(energy + 0.02 * cp.sum(field)), [field >= floor])


MODELS: dict[str, Callable[[Generator, float], Any]] = {
    model.__name__: model
    for model in (packing, robust_fit, market, facilities, factor_portfolio, obstacle)
}


def generated(size: float) -> Iterator[tuple[str, Problem]]:
    for name, model in MODELS.items():
        yield name, standard_form(model(np.random.default_rng(1), size))


def standard_form(model: Any) -> Problem:
    data = model.get_problem_data(cp.SCS)[0]
    sizes = data["dims"]
    cone: Cone = {"z": sizes.zero, "l": sizes.nonneg, "q": sizes.soc, "s": sizes.psd}
    cone["ep"] = sizes.exp
    P = sparse.triu(data["P"]) if "P" in data else None
    return Problem(data["c"], data["A"], data["b"], cone, P)


def _skewed(random: Generator, rows: int, columns: int, each: int) -> Any:
    """Positive entries, about `each` in a row, in columns whose popularity follows a power law."""
    popularity = (np.arange(columns) + 10.0) ** -0.7
    chosen = random.choice(
        random.permutation(columns), rows * each, p=popularity / popularity.sum()
    )
    places = np.repeat(np.arange(rows), each), chosen
    return sparse.csr_array((random.lognormal(0, 0.5, rows * each), places), (rows, columns))
