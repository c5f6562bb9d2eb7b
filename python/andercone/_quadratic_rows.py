"""Quadratic rows as second-order cones.

They go through the reader of MathOptFormat, so that models and files have one rule for what is
convex and what is a cone.
"""

from __future__ import annotations

import json
import re
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from andercone import _native
from andercone._arrays import Vector
from andercone._problem import wrap

# A point this near a cone's tip may be at it, where the row has no gradient and so no dual.
_TIP = 1e-5


class QuadraticRow(NamedTuple):
    """lower ≤ Σ value·x[column] + Σ value·x[i]·x[j] ≤ upper."""

    name: str
    terms: Sequence[tuple[int, float]]
    products: Sequence[tuple[int, int, float]]
    """At least one. None is zero, and no pair of columns comes twice."""
    lower: float
    upper: float


@dataclass
class Cones:
    """b − Ax lies in second-order cones of these sizes."""

    A: sparse.csr_array[np.float64]
    b: Vector
    sizes: list[int]
    rates: list[tuple[int, int, float]]
    """A quadratic row, a row of A, and the share of the latter's y in the former's dual."""
    heads: list[tuple[int, int, float]]
    """Each quadratic row without rates, its cone's first row, and −1 if its side is the upper."""

    def duals(self, y: Vector, s: Vector) -> dict[int, float]:
        """If the row is ‖z‖² − t² ≤ 0 with the multiplier λ, then s = (t, z) and y = 2λ(t, −z)."""
        heads = (head for head in self.heads if s[head[1]] > _TIP)
        duals = {owner: sign * float(y[row] / (2 * s[row])) for owner, row, sign in heads}
        for owner, row, rate in self.rates:
            duals[owner] = duals.get(owner, 0.0) + rate * float(y[row])
        return duals


def as_cones(rows: Sequence[QuadraticRow], lower: Vector, upper: Vector, infinite: float) -> Cones:
    """The variables' bounds say which half of a double cone is meant."""
    if not rows:
        return Cones(sparse.csr_array((0, len(lower))), np.zeros(0), [], [], [])
    compiled, names, doubts = _read(_document(rows, lower, upper, infinite), rows)
    for doubt in doubts:
        warnings.warn(_with_names(doubt, rows), stacklevel=2)
    problem = wrap(compiled, None)
    sizes = list(problem.cone.get("q", ()))
    # The rows before the cones are the bounds, which the caller has.
    first = problem.shape[0] - sum(sizes)
    _, row_names, (places, _, shares) = names
    owners = [int(name[1:]) for name in row_names[first:]]
    rates = [
        (owners[place - first], place - first, share)
        for place, share in zip(places.tolist(), shares.tolist(), strict=True)
        if place >= first
    ]
    priced = {owner for owner, _, _ in rates}
    heads = [
        (owner, row, -1.0 if rows[owner].upper < infinite else 1.0)
        for row in accumulate(sizes[:-1], initial=0)
        if sizes and (owner := owners[row]) not in priced
    ]
    return Cones(problem.A.tocsr()[first:], problem.b[first:], sizes, rates, heads)


def _read(document: dict[str, Any], rows: Sequence[QuadraticRow]) -> tuple[Any, Any, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rows.mof.json")
        path.write_text(json.dumps(document), "utf-8")
        try:
            return _native.read(path, "mof", False)
        except ValueError as error:
            raise ValueError(_with_names(str(error).removeprefix(f"{path}: "), rows)) from None


def _with_names(message: str, rows: Sequence[QuadraticRow]) -> str:
    """The file numbers the rows, since their own names need not differ."""
    return re.sub(r"#(\d+)", lambda found: rows[int(found[1])].name, message)


def _document(
    rows: Sequence[QuadraticRow], lower: Vector, upper: Vector, infinite: float
) -> dict[str, Any]:
    constraints = [_constraint(f"#{i}", row, infinite) for i, row in enumerate(rows)]
    for j in sorted({j for row in rows for product in row.products for j in product[:2]}):
        variable = {"type": "Variable", "name": f"x{j}"}
        constraints.append({"function": variable, "set": _set(lower[j], upper[j], infinite)})
    return {
        "version": {"major": 1, "minor": 0},
        "variables": [{"name": f"x{j}"} for j in range(len(lower))],
        "objective": {"sense": "feasibility"},
        "constraints": [constraint for constraint in constraints if constraint["set"]],
    }


def _constraint(name: str, row: QuadraticRow, infinite: float) -> dict[str, Any]:
    if not np.isfinite([term[-1] for term in (*row.terms, *row.products)]).all():
        raise ValueError(f"the quadratic constraint {row.name} has a term that is not finite")
    # JSON has no infinity, and to leave such a side out would free the row.
    if not (row.lower < infinite and row.upper > -infinite):
        raise ValueError(f"the quadratic constraint {row.name} has a side that no point can meet")
    function = {
        "type": "ScalarQuadraticFunction",
        "constant": 0.0,
        "affine_terms": [{"variable": f"x{j}", "coefficient": value} for j, value in row.terms],
        # The format halves squares.
        "quadratic_terms": [
            {"variable_1": f"x{i}", "variable_2": f"x{j}", "coefficient": value * (1 + (i == j))}
            for i, j, value in row.products
        ],
    }
    return {"name": name, "function": function, "set": _set(row.lower, row.upper, infinite)}


def _set(lower: float, upper: float, infinite: float) -> dict[str, Any] | None:
    """None for the whole line."""
    sides = {"lower": lower, "upper": upper}
    sides = {key: float(value) for key, value in sides.items() if abs(value) < infinite}
    kind = "Interval" if len(sides) == 2 else "GreaterThan" if "lower" in sides else "LessThan"
    return {"type": kind, **sides} if sides else None
