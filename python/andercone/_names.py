"""What a file calls the parts of its problem, and an answer in those names."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from andercone._arrays import Vector
from andercone._outcome import Outcome

Names: TypeAlias = tuple[str | None, ...]
Terms: TypeAlias = tuple[NDArray[np.intp], NDArray[np.intp], Vector]
"""Rows, owners and rates: rate·y[row] is part of the price of a named variable or constraint.

Variables own under their own index, and constraints are counted after them.
"""


class Naming(NamedTuple):
    variables: Names
    rows: Names
    terms: Terms | None = None
    """A pickle may lack them."""

    def label(self, outcome: Outcome) -> None:
        """Lists a point by name. A certificate has neither values nor prices."""
        if outcome.x is None or outcome.y is None:
            return
        outcome.values = _by_name(self.variables, outcome.x)
        if self.terms is None:
            return
        rows, owners, rates = self.terms
        count = len(self.variables)
        prices = np.bincount(owners, rates * outcome.y[rows], count).astype(np.float64, copy=False)
        outcome.reduced_costs = _by_name(self.variables, prices[:count])
        priced, first = np.unique(owners, return_index=True)
        names = tuple(self.rows[row] for row in rows[first[priced >= count]].tolist())
        outcome.duals = _by_name(names, prices[priced[priced >= count]])


def _by_name(names: Names, numbers: Vector) -> dict[str, float]:
    pairs = zip(names, numbers.tolist(), strict=True)
    return {name: number for name, number in pairs if name is not None}
