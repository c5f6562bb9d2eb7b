"""A Pyomo block, of `pyomo.environ` or `pyomo.kernel`, as a `Model`."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.kernel import conic
from pyomo.network import Port
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components
from scipy import sparse

from andercone._model import ConeKey, ConicRows, Matrix, Model, matrix_of, side
from andercone._quadratic_rows import QuadraticRow

# Any other active component, such as an SOS or a disjunct, would be lost without a word.
_UNDERSTOOD = {
    pyo.Block, pyo.Constraint, pyo.Expression, pyo.ExternalFunction, pyo.Objective, pyo.Param,
    pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix, pyo.Var, Port,
}  # fmt: skip


class _Polynomial(NamedTuple):
    constant: float
    terms: list[tuple[int, float]]
    products: list[tuple[int, int, float]]


class Translation:
    """The `model`, and the components behind its columns and rows. Refuses with `ValueError`."""

    def __init__(self, block: Any) -> None:
        _, unknown = categorize_valid_components(block, active=True, valid=_UNDERSTOOD)
        if unknown:
            kinds = ", ".join(sorted(kind.__name__ for kind in unknown))
            raise ValueError(f"the model has active components of the type {kinds}")
        objectives = _active(block, pyo.Objective)
        if len(objectives) > 1:
            raise ValueError("the model has several active objectives")
        self.objective = objectives[0] if objectives else None
        self.variables: list[Any] = []
        self.linear: list[Any] = []
        self.quadratic: list[Any] = []
        self._columns: dict[int, int] = {}
        self.model = self._model(_active(block, pyo.Constraint))

    def _model(self, constraints: list[Any]) -> Model:
        objective = self.objective
        goal = self._expand(0.0 if objective is None else objective.expr, objective)
        rows, row_lower, row_upper, quadratic_rows, cones = [], [], [], [], []
        for constraint in constraints:
            if cone := _cone(constraint):
                key, shape, entries = cone
                cones.append((key, shape, [self._expand(it, constraint) for it in entries]))
                continue
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            if least is None and most is None:
                continue
            constant, terms, products = self._expand(body, constraint)
            lower, upper = side(least, -math.inf) - constant, side(most, math.inf) - constant
            if products:
                self.quadratic.append(constraint)
                quadratic_rows.append(QuadraticRow(constraint.name, terms, products, lower, upper))
            else:
                self.linear.append(constraint)
                rows.append(terms)
                row_lower.append(lower)
                row_upper.append(upper)
        width = len(self.variables)
        return Model(
            costs=matrix_of([goal.terms], width).toarray()[0],
            constant=goal.constant,
            hessian=_hessian(goal.products, width),
            maximise=objective is not None and objective.sense == pyo.maximize,
            lower=[side(variable.lb, -math.inf) for variable in self.variables],
            upper=[side(variable.ub, math.inf) for variable in self.variables],
            matrix=matrix_of(rows, width),
            row_lower=row_lower,
            row_upper=row_upper,
            quadratic_rows=quadratic_rows,
            conic_rows=[_conic_rows(*cone, width) for cone in cones],
        )

    def _expand(self, expression: Any, owner: Any) -> _Polynomial:
        """Fixed variables and parameters count as their present values."""
        form = generate_standard_repn(expression, quadratic=True)
        if form.nonlinear_expr is not None:
            raise ValueError(f"{owner.name} is neither linear nor quadratic")
        linear = zip(form.linear_vars, form.linear_coefs, strict=True)
        terms = [(self._column(variable), float(value)) for variable, value in linear]
        sums: dict[tuple[int, int], float] = {}
        for pair, value in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
            i, j = sorted(map(self._column, pair))
            sums[i, j] = sums.get((i, j), 0.0) + float(value)
        products = [(i, j, value) for (i, j), value in sums.items() if value]
        return _Polynomial(float(form.constant), terms, products)

    def _column(self, variable: Any) -> int:
        if id(variable) not in self._columns:
            if not variable.is_continuous():
                raise ValueError(f"the variable {variable.name} is not continuous")
            self._columns[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return self._columns[id(variable)]


def _active(block: Any, kind: type) -> list[Any]:
    return list(block.component_data_objects(kind, active=True, descend_into=True))


def _hessian(products: list[tuple[int, int, float]], width: int) -> Matrix | None:
    if not products:
        return None
    rows, columns, values = map(np.array, zip(*products, strict=True))
    triangle: Matrix = sparse.csr_array((values, (rows, columns)), shape=(width, width))
    return (triangle + triangle.T).tocsr()


def _conic_rows(key: ConeKey, shape: Any, entries: list[_Polynomial], width: int) -> ConicRows:
    matrix = matrix_of((entry.terms for entry in entries), width)
    return ConicRows(key, shape, matrix, np.array([entry.constant for entry in entries]))


def _cone(it: Any) -> tuple[ConeKey, Any, list[Any]] | None:
    """The key, shape and entries of a conic constraint of `pyomo.kernel`."""
    match it:
        case conic.quadratic():
            return "q", 1 + len(it.x), [it.r, *it.x]
        case conic.rotated_quadratic():
            heads = [math.sqrt(0.5) * (it.r1 + it.r2), math.sqrt(0.5) * (it.r1 - it.r2)]
            return "q", 2 + len(it.x), [*heads, *it.x]
        case conic.primal_exponential():
            return "ep", None, [it.x2, it.x1, it.r]
        case conic.dual_exponential():
            return "ed", None, [it.x2, it.x1, it.r]
        case conic.primal_power() | conic.dual_power():
            alpha, dual = pyo.value(it.alpha), isinstance(it, conic.dual_power)
            shape = {"weights": [alpha, 1 - alpha], "norm_rows": len(it.x), "dual": dual}
            return "gp", shape, [it.r1, it.r2, *it.x]
        case conic.primal_geomean() | conic.dual_geomean():
            dual = isinstance(it, conic.dual_geomean)
            return "gp", {"weights": [1.0] * len(it.r), "norm_rows": 1, "dual": dual}, [*it.r, it.x]
        case conic.svec_psdcone():
            order = math.isqrt(2 * len(it.x))
            if order * (order + 1) != 2 * len(it.x):
                raise ValueError(f"the {len(it.x)} entries of {it.name} do not make a triangle")
            return "s", order, list(it.x)
    return None
