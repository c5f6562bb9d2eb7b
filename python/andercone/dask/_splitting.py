"""Consensus Douglas-Rachford splitting, which knows nothing of clusters or of cones.

Vectors hold every block's copy of its shared variables, end to end. With Π the projection that
averages the copies of each variable, one round is

    z = Πv,    x = prox(2z − v),    v ← v + x − z,

and g = ρ·(2z − v − x) is a subgradient of the blocks' objectives at x. The optimum is where x = Πx
and Πg = 0. The map is firmly non-expansive, so for a fixed ρ AA-I-S converges on it.
"""

import math
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np
from numpy.linalg import norm

from andercone import anderson
from andercone._arrays import Vector
from andercone._outcome import Residuals
from andercone._settings import Acceleration
from andercone.dask._blocks import Indices

# ρ is reviewed after ever longer waits, since each change empties the accelerator's memory.
_FIRST_WAIT, _WAIT_GROWTH = 3.0, 1.5
_SMALLEST_CHANGE, _LARGEST_CHANGE = 2.0, 30.0
_RHO_RANGE = (1e-8, 1e8)
# The accelerator does best with ρ above the value that balances the residuals.
_BIAS = 2.0
# Where the objective is linear the residual does not change, and secants point nearly to infinity.
_LONGEST_JUMP_IN_STEPS = 50.0
_MEMORY = 10


@dataclass
class Assessment:
    z: Vector
    residuals: Residuals
    error: float
    """The worst error as a multiple of its own scale, to be compared with the tolerance."""


class Splitting:
    def __init__(self, positions: Indices, rho: float | None, method: Acceleration) -> None:
        self._positions, self._copies = positions, np.bincount(positions)
        if not self._copies.all():
            raise ValueError(f"positions leave out {np.argmin(self._copies)}: no block has it")
        self.rho, self._adapts = rho or 1.0, rho is None
        self._accelerator = anderson.Accelerator(method=method, memory=_MEMORY, averaging=1.0)
        self._v: Vector = np.zeros(len(positions))
        self._wait = _FIRST_WAIT
        self._imbalances: list[float] = []

    @property
    def targets(self) -> Vector:
        return 2 * self._project(self._v) - self._v

    def assess(self, x: Vector, objective: float) -> Assessment:
        """`x` is the blocks' reply to the current targets."""
        g = self.rho * (self.targets - x)
        z, pull = self._sum(x) / self._copies, self._sum(g)
        disagreement = x - z[self._positions]
        # Two terms, so that errors cannot cancel.
        gap = float(abs(g @ disagreement) + abs(pull @ z))
        error = max(
            _largest(disagreement / (1 + np.abs(x))),
            _largest(pull / (1 + self._sum(np.abs(g)))),
            gap / (1 + abs(objective)),
        )
        return Assessment(z, Residuals(_largest(disagreement), _largest(pull), gap), error)

    def advance(self, x: Vector) -> None:
        step = x - self._project(self._v)
        image = self._v + step
        rho = self._reviewed_rho(x) if self._adapts else self.rho
        if rho != self.rho:
            # The multipliers ρ·(v − Πv) must stay as they are.
            mean = self._project(image)
            self._v, self.rho = mean + (image - mean) * (self.rho / rho), rho
            self._accelerator.reset()
            return
        trial = self._accelerator.advance(self._v, image)
        is_wild = norm(trial - self._v) > _LONGEST_JUMP_IN_STEPS * norm(step)
        plain = self._accelerator.veto() if is_wild else None
        self._v = trial if plain is None else plain

    def _reviewed_rho(self, x: Vector) -> float:
        self._imbalances.append(self._imbalance(x))
        if len(self._imbalances) < self._wait:
            return self.rho
        settled = self._imbalances[len(self._imbalances) // 2 :]
        self._imbalances, self._wait = [], self._wait * _WAIT_GROWTH
        factor = geometric_mean(settled)
        if 1 / _SMALLEST_CHANGE < factor < _SMALLEST_CHANGE:
            return self.rho
        return float(np.clip(self.rho * factor, *_RHO_RANGE))

    def _imbalance(self, x: Vector) -> float:
        """The factor on ρ that this round's two relative residuals call for."""
        g = self.targets - x
        primal = float(norm(x - self._project(x)) * norm(g))
        dual = float(norm(self._project(g)) * norm(x))
        if dual == 0:
            return _LARGEST_CHANGE if primal else 1.0
        return min(max(_BIAS * math.sqrt(primal / dual), 1 / _LARGEST_CHANGE), _LARGEST_CHANGE)

    def _sum(self, copies: Vector) -> Vector:
        return np.bincount(self._positions, copies).astype(np.float64, copy=False)

    def _project(self, copies: Vector) -> Vector:
        return (self._sum(copies) / self._copies)[self._positions]


def _largest(values: Vector) -> float:
    return float(np.abs(values).max(initial=0.0))
