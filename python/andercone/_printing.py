"""Progress on `sys.stdout`, where notebooks show it."""

import math

from andercone._outcome import Outcome, Progress, Residuals

_SHORTEST_WAIT_SECONDS = 0.5
_LONGEST_WAIT_SECONDS = 30.0


class Printer:
    """Prints lines ever less often, so that a long run does not flood the screen."""

    def __init__(self) -> None:
        self._due = _SHORTEST_WAIT_SECONDS

    def line(self, seconds: float, text: str) -> None:
        if seconds >= self._due:
            wait = min(max(seconds / 2, _SHORTEST_WAIT_SECONDS), _LONGEST_WAIT_SECONDS)
            self._due = seconds + wait
            print(f"{seconds:6.1f} s  {text}", flush=True)


def describe(objective: float, residuals: Residuals) -> str:
    errors = f"primal {residuals.primal:.1e}  dual {residuals.dual:.1e}  gap {residuals.gap:.1e}"
    return f"{errors}  objective {objective:.6e}"


def describe_progress(progress: Progress) -> str:
    has_point = not math.isnan(progress.objective)
    state = describe(progress.objective, progress.residuals) if has_point else "no point yet"
    return f"step {progress.iterations:<7} {state}"


def summarise(outcome: Outcome) -> str:
    work = outcome.statistics
    seconds = work.setup_seconds + work.solve_seconds
    steps = f"{work.iterations} steps ({work.newton_steps} Newton)"
    head = f"{outcome.status} after {steps} and {seconds:.3g} s"
    if outcome.status in ("infeasible", "unbounded"):
        return head
    summary = f"{head}: {describe(outcome.objective, outcome.residuals)}"
    return summary if outcome.diagnosis is None else f"{summary}\n{outcome.diagnosis.message}"
