"""What a file calls the parts of its problem, and an answer in those names."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from andercone._arrays import Vector
from andercone._basis import BasisStatus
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
    sign: float = 1.0
    """−1 if the objective is maximised."""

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
        self._label_vertex(outcome, self.terms)

    def _label_vertex(self, outcome: Outcome, terms: Terms) -> None:
        basis, ranging, y, s = outcome.basis, outcome.ranging, outcome.y, outcome.s
        if basis is None or y is None or s is None:
            return
        # Each owner's row that is tight, or else its nearest, and whether that is a lower side.
        rank, deciding = np.where(basis.tight_rows, -1.0, s), dict[int, tuple[int, bool]]()
        for row, owner, rate in zip(*(part.tolist() for part in terms), strict=True):
            if owner not in deciding or rank[row] < rank[deciding[owner][0]]:
                deciding[owner] = row, rate * self.sign > 0

        def status(owner: int) -> BasisStatus:
            if owner not in deciding:
                return "zero" if basis.zero_variables[owner] else "basic"
            row, is_lower = deciding[owner]
            side: BasisStatus = "lower" if is_lower or y[row] < 0 else "upper"
            return side if basis.tight_rows[row] else "basic"

        variables = {name: j for j, name in enumerate(self.variables) if name is not None}
        owners = sorted(owner for owner in deciding if owner >= len(self.variables))
        rows = {name: owner for owner in owners if (name := self.rows[deciding[owner][0]])}
        outcome.statuses = {name: status(j) for name, j in variables.items()}
        outcome.row_statuses = {name: status(owner) for name, owner in rows.items()}
        if ranging is not None:
            costs = {name: _ends(ranging.c[j], self.sign < 0) for name, j in variables.items()}
            sides = ((name, *deciding[owner]) for name, owner in rows.items())
            outcome.cost_ranges = costs
            outcome.side_ranges = {name: _ends(ranging.b[row], lower) for name, row, lower in sides}


def _ends(ends: Vector, negated: bool) -> tuple[float, float]:
    least, most = ends.tolist()
    return (0.0 - most, 0.0 - least) if negated else (least, most)


def _by_name(names: Names, numbers: Vector) -> dict[str, float]:
    pairs = zip(names, numbers.tolist(), strict=True)
    return {name: number for name, number in pairs if name is not None}
