"""The solver for PuLP 3 and 4: `problem.solve(Andercone())`.

Once this module is imported, `pulp.getSolver("ANDERCONE")` finds it too.
"""

import math
from contextlib import redirect_stdout
from typing import Any, Self

import numpy as np
import pulp
import pulp.apis

from andercone import _native
from andercone._model import Answer, Model, StandardForm, matrix_of, side
from andercone._outcome import Outcome
from andercone._solver import Solver

__all__ = ["Andercone"]

_IS_VERSION_3 = not hasattr(pulp.LpSolver, "buildStats")

_VERDICTS = {"solved": "Optimal", "infeasible": "Infeasible", "unbounded": "Unbounded"}
# Version 3 has no words for these.
_STOPS = {
    "time_limit": "TimeLimit",
    "iteration_limit": "IterationLimit",
    "interrupted": "Interrupted",
    "stalled": "NumericalError",
}

# PuLP's other solvers take these, so a program can change its solver and keep its arguments.
_IGNORED = ("gapAbs", "gapRel", "keepFiles", "maxNodes", "warmStart")


class Andercone(pulp.LpSolver):
    """Solves an LP, to a vertex. The further keywords are those of `andercone.Settings`.

    `mip=False` relaxes integer variables, which are otherwise refused. `logPath` sends the log to
    a file. After a solve, `problem.solverModel` is the `andercone.Outcome` of the standard form.
    """

    name = "ANDERCONE"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        logPath: str | None = None,
        **settings: Any,
    ) -> None:
        if settings.pop("options", None):
            raise TypeError("give settings as keywords, such as eps=1e-8, and not as options")
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, logPath=logPath, **settings)
        _native.check_settings(self._settings())

    def available(self) -> bool:
        return True

    def copy(self) -> Self:
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any) -> Any:
        start = None if _IS_VERSION_3 else pulp.apis.core.clocks()
        self._refuse_discrete(lp)
        if not _IS_VERSION_3:
            # Only version 4 expects this of every solver.
            lp.checkDuplicateVars()
        variables, constraints = lp.variables(), _constraints(lp)
        try:
            model = _model(lp, variables, constraints)
            form = StandardForm(model)
            solver = form.solver(self._settings())
        except ValueError as error:
            raise pulp.PulpSolverError(f"{self.name}: {error}") from None
        lp.solverModel = outcome = self._run(solver)
        answer = form.answer(outcome)
        if answer is None:
            _clear(variables, constraints)
        else:
            _assign(variables, constraints, model, answer)
        if _IS_VERSION_3:
            if outcome.status in _VERDICTS:
                lp.assignStatus(getattr(pulp, "LpStatus" + _VERDICTS[outcome.status]))
            else:
                # Left to itself, PuLP would say that no solution exists.
                lp.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
            return lp.status
        status = pulp.LpSolveStatus[(_VERDICTS | _STOPS)[outcome.status]]
        return self.buildStats(lp, status, answer is not None, start=start)

    def _settings(self) -> dict[str, Any]:
        others = (*_IGNORED, "logPath")
        settings = {name: value for name, value in self.optionsDict.items() if name not in others}
        return {"time_limit": self.timeLimit} | settings

    def _refuse_discrete(self, lp: Any) -> None:
        if (lp.sos1 or lp.sos2) if _IS_VERSION_3 else lp.has_sos():
            raise pulp.PulpSolverError(f"{self.name} cannot solve special ordered sets")
        if self.mip and lp.isMIP():
            raise pulp.PulpSolverError(
                f"{self.name} cannot solve for integer variables; mip=False relaxes them"
            )

    def _run(self, solver: Solver) -> Outcome:
        if "logPath" not in self.optionsDict:
            return solver.solve(verbose=bool(self.msg))
        with open(self.optionsDict["logPath"], "w", encoding="utf-8") as log, redirect_stdout(log):
            return solver.solve(verbose=True)


def _constraints(lp: Any) -> list[Any]:
    """Early releases of version 3 have only the dictionary."""
    return list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())


def _identity(variable: Any) -> int:
    """Names may repeat in version 3, and version 4 makes a new object at each access."""
    return id(variable) if _IS_VERSION_3 else int(variable.id)


def _model(lp: Any, variables: list[Any], constraints: list[Any]) -> Model:
    columns = {_identity(variable): j for j, variable in enumerate(variables)}

    def terms(expression: Any) -> list[tuple[int, float]]:
        return [(columns[_identity(variable)], value) for variable, value in expression.items()]

    def sides(lacking: int, missing: float) -> list[float]:
        return [missing if row.sense == lacking else -float(row.constant) for row in constraints]

    objective = pulp.lpSum([]) if lp.objective is None else lp.objective
    return Model(
        costs=matrix_of([terms(objective)], len(columns)).toarray()[0],
        constant=float(objective.constant),
        maximise=lp.sense == pulp.LpMaximize,
        lower=[side(variable.lowBound, -math.inf) for variable in variables],
        upper=[side(variable.upBound, math.inf) for variable in variables],
        matrix=matrix_of(map(terms, constraints), len(columns)),
        row_lower=sides(pulp.LpConstraintLE, -math.inf),
        row_upper=sides(pulp.LpConstraintGE, math.inf),
    )


def _assign(variables: list[Any], constraints: list[Any], model: Model, answer: Answer) -> None:
    values, costs = answer.values.tolist(), answer.reduced_costs.tolist()
    for variable, value, cost in zip(variables, values, costs, strict=True):
        variable.varValue, variable.dj = value, cost
    activities = np.asarray(model.matrix @ answer.values).tolist()
    for row, dual, activity in zip(constraints, answer.duals.tolist(), activities, strict=True):
        row.pi, row.slack = dual, -float(row.constant) - activity


def _clear(variables: list[Any], constraints: list[Any]) -> None:
    """An earlier solution must not pass for this solve's."""
    # Version 4 ignores None for these.
    nothing = None if _IS_VERSION_3 else math.nan
    for variable in variables:
        variable.varValue, variable.dj = None, nothing
    for row in constraints:
        row.pi = row.slack = nothing


if _IS_VERSION_3:
    pulp.apis._all_solvers.append(Andercone)
else:
    pulp.apis.addSolver(Andercone)
