"""The solver for Pyomo: once this is imported, `SolverFactory("andercone")` works."""

import io
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from datetime import UTC, datetime
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.tee import TeeStream
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager

from andercone import _native
from andercone._model import Answer, StandardForm
from andercone._outcome import Outcome
from andercone._pyomo_model import Translation
from andercone._solver import Solver

__all__ = ["Andercone"]

_CONDITIONS = {
    "solved": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "iteration_limit": TerminationCondition.iterationLimit,
    "interrupted": TerminationCondition.interrupted,
    "stalled": TerminationCondition.minStepLength,
}


@SolverFactory.register("andercone", doc="The conic solver andercone")
class Andercone(SolverBase):
    """Solves continuous models that are linear, convex quadratic or conic.

    `solver_options` are those of `andercone.Settings`. `results.extra_info.outcome` is the
    `andercone.Outcome` of the standard form.
    """

    CONFIG = SolverConfig()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", _native.VERSION)[:3]))

    def solve(self, model: Any, **options: Any) -> Any:
        started, results = time.perf_counter(), Results()
        results.timing_info.start_timestamp = datetime.now(UTC)
        config = self.config(value=options, preserve_implicit=True)
        settings = _settings(config)
        timer = HierarchicalTimer() if config.timer is None else config.timer
        StaleFlagManager.mark_all_as_stale()
        with _timed(timer, "translate"):
            try:
                translation = Translation(model)
                form = StandardForm(translation.model)
                solver = form.solver(settings)
            except ValueError as error:
                raise util.IncompatibleModelError(f"andercone cannot solve this: {error}") from None
        with _timed(timer, "optimize"):
            outcome, results.solver_log = _run(solver, config.tee)
        answer = form.answer(outcome)

        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.extra_info.outcome = config, outcome
        results.termination_condition = _CONDITIONS[outcome.status]
        results.solution_loader = _Loader(model, translation, answer)
        if answer is not None:
            results.solution_status = SolutionStatus.optimal
            if translation.objective is not None:
                results.incumbent_objective = results.objective_bound = outcome.objective
            if config.load_solutions:
                results.solution_loader.load_solution()
        elif config.raise_exception_on_nonoptimal_result:
            raise _failure(util.NoOptimalSolutionError, outcome)
        elif config.load_solutions:
            raise _failure(util.NoFeasibleSolutionError, outcome)
        results.timing_info.timer = timer
        results.timing_info.wall_time = time.perf_counter() - started
        return results


def _settings(config: Any) -> dict[str, Any]:
    # Zero threads means "choose" to Pyomo's other solvers.
    settings = {"time_limit": config.time_limit, "threads": config.threads or None}
    settings |= config.solver_options.value()
    _native.check_settings(settings)
    return settings


@contextmanager
def _timed(timer: Any, step: str) -> Iterator[None]:
    timer.start(step)
    try:
        yield
    finally:
        timer.stop(step)


def _run(solver: Solver, streams: list[Any]) -> tuple[Outcome, str]:
    if not streams:
        return solver.solve(), ""
    log = io.StringIO()
    with TeeStream(log, *streams) as tee, redirect_stdout(tee.STDOUT):
        outcome = solver.solve(verbose=True)
    return outcome, log.getvalue()


def _failure(kind: Any, outcome: Outcome) -> Any:
    cause = "" if outcome.diagnosis is None else f" {outcome.diagnosis.message}"
    return kind(f"andercone ended with the status {outcome.status}.{cause} {kind.default_message}")


class _Loader(SolutionLoader):
    def __init__(self, model: Any, translation: Translation, answer: Answer | None) -> None:
        self._pyomo_model, self._translation, self._answer = model, translation, answer

    def get_number_of_solutions(self) -> int:
        return int(self._answer is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._answer is None:
            raise util.NoSolutionError
        return self._by_variable(self._answer.values.tolist(), vars_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._answer is None:
            raise util.NoReducedCostsError
        return self._by_variable(self._answer.reduced_costs.tolist(), vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self._answer is None:
            raise util.NoDualsError
        linear, quadratic = self._translation.linear, self._translation.quadratic
        duals = dict(zip(linear, self._answer.duals.tolist(), strict=True))
        duals |= {quadratic[row]: dual for row, dual in self._answer.quadratic_duals.items()}
        if cons_to_load is None:
            return duals
        for constraint in cons_to_load:
            if constraint not in duals:
                raise util.NoDualsError(f"there is no dual for {constraint.name}")
        return {constraint: duals[constraint] for constraint in cons_to_load}

    def _by_variable(self, numbers: list[float], wanted: Sequence[Any] | None) -> Any:
        """A variable that is fixed, or in no expression, was not solved for, and is left out."""
        known = ComponentMap(zip(self._translation.variables, numbers, strict=True))
        if wanted is None:
            return known
        return ComponentMap((it, known[it]) for it in wanted if it in known)

    def _collect_and_clear_import_suffixes(self) -> Any:
        """Pyomo's own cannot walk a block of `pyomo.kernel`."""
        if not isinstance(self._pyomo_model, IBlock):
            return super()._collect_and_clear_import_suffixes()
        suffixes: dict[str, Any] = {}
        for suffix in import_suffix_generator(self._pyomo_model):
            suffix.clear()
            suffixes.setdefault(suffix.storage_key, suffix)
        return suffixes
