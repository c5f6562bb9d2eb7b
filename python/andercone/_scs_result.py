"""An outcome as the dictionary that SCS returns."""

import math
from typing import Any

import numpy as np

from andercone._arrays import Vector
from andercone._outcome import Outcome, Residuals, Statistics

INFEASIBLE_INACCURATE = -7
UNBOUNDED_INACCURATE = -6
SIGINT = -5
FAILED = -4
INDETERMINATE = -3
INFEASIBLE = -2
UNBOUNDED = -1
UNFINISHED = 0
SOLVED = 1
SOLVED_INACCURATE = 2

_STATUSES = {
    "solved": ("solved", SOLVED),
    "infeasible": ("infeasible", INFEASIBLE),
    "unbounded": ("unbounded", UNBOUNDED),
    "iteration_limit": ("solved (inaccurate - reached max_iters)", SOLVED_INACCURATE),
    "time_limit": ("solved (inaccurate - reached time_limit_secs)", SOLVED_INACCURATE),
    "interrupted": ("interrupted", SIGINT),
    "stalled": ("indeterminate", INDETERMINATE),
}


def interrupted() -> Outcome:
    nothing = Residuals(math.nan, math.nan, math.nan)
    work = Statistics(-1, 0, 0, 0, 0, 0, 0, math.nan, math.nan)
    return Outcome("interrupted", math.nan, None, None, None, None, nothing, work, ())


def result(outcome: Outcome, b: Vector, c: Vector) -> dict[str, Any]:
    x, y, s = outcome.x, outcome.y, outcome.s
    errors, work = outcome.residuals, outcome.statistics
    status, code = _STATUSES[outcome.status]
    dual_objective, complementarity = outcome.objective, math.nan
    if x is not None and y is not None and s is not None:
        # Rows where b and s are infinite have y = 0.
        active = y != 0
        multipliers = y[active]
        dual_objective = float(c.dot(x) - outcome.objective - b[active].dot(multipliers))
        complementarity = abs(float(s[active].dot(multipliers)))
    factors = work.factor_entries + work.factorisations
    ray_error = errors.primal if code == UNBOUNDED else math.nan
    info = {
        "status": status,
        "status_val": code,
        "iter": work.iterations,
        "pobj": outcome.objective,
        "dobj": dual_objective,
        "res_pri": math.nan if code == UNBOUNDED else errors.primal,
        "res_dual": math.nan if code == INFEASIBLE else errors.dual,
        "gap": errors.gap,
        "res_infeas": errors.dual if code == INFEASIBLE else math.nan,
        "res_unbdd_a": ray_error,
        "res_unbdd_p": ray_error,
        "comp_slack": complementarity,
        "setup_time": 1e3 * work.setup_seconds,
        "solve_time": 1e3 * work.solve_seconds,
        "accepted_accel_steps": work.accepted_trials,
        "rejected_accel_steps": work.rejected_trials,
        "lin_sys_solver": "andercone-cg" if work.iterations and not factors else "andercone-ldl",
        "scale_updates": max(work.factorisations - work.newton_steps - 1, 0),
        "scale": math.nan,
        "lin_sys_time": math.nan,
        "cone_time": math.nan,
        "accel_time": math.nan,
        "aa_stats": _accelerator_statistics(work),
    }
    return {"x": _or_nan(x, c), "y": _or_nan(y, b), "s": _or_nan(s, b), "info": info}


def _accelerator_statistics(work: Statistics) -> dict[str, float]:
    return {
        "iter": work.accepted_trials + work.rejected_trials,
        "n_accept": work.accepted_trials,
        "n_safeguard_reject": work.rejected_trials,
        "n_reject_lapack": 0,
        "n_reject_rank0": 0,
        "n_reject_nonfinite": 0,
        "n_reject_weight_cap": 0,
        "last_rank": 0,
        "last_aa_norm": math.nan,
        "last_regularization": math.nan,
    }


def _or_nan(vector: Vector | None, like: Vector) -> Vector:
    return np.full(len(like), math.nan) if vector is None else vector
