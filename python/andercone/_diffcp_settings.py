"""The keyword arguments that programs give diffcp, for SCS, ECOS or Clarabel, as our settings."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from andercone import _native
from andercone._hooks import checked_smoothing
from andercone._scs_settings import SETUP_SETTINGS, SOLVE_SETTINGS, LinearSolver
from andercone._settings import Settings

_MODES = ("lsqr", "lsmr", "dense", "lpgd", "lpgd_left", "lpgd_right")
_METHODS = ("SCS", "ECOS", "CLARABEL")
# Those who name an interior-point solver count on its default accuracy.
_INTERIOR_EPS = 1e-8

# Where several are given for one of ours, the least holds.
_SYNONYMS = {
    "eps_abs": ("abstol", "feastol", "tol_gap_abs", "tol_feas"),
    "eps_rel": ("reltol", "feastol", "tol_gap_rel", "tol_feas"),
    "eps_infeas": ("tol_infeas_abs", "tol_infeas_rel"),
    "max_iterations": ("max_iters", "max_iter"),
    "time_limit": ("time_limit_secs",),
}
_TRANSLATED = frozenset().union(*_SYNONYMS.values())
# These tune the other solvers' own iterations.
_IGNORED = (SETUP_SETTINGS | SOLVE_SETTINGS).difference(Settings.__annotations__) | {
    "abstol_inacc",
    "derivative_kwargs",
    "feastol_inacc",
    "gpu",
    "mkl",
    "reltol_inacc",
    "tol_ktratio",
    "use_indirect",
}
_SCS_BACKENDS = [it for backend in LinearSolver for it in (backend, backend.value)]


@dataclass
class Options:
    settings: dict[str, Any]
    backward_settings: dict[str, Any]
    """They differ only in `threads`."""
    smoothing: float
    verbose: bool


def translate(keywords: Mapping[str, Any]) -> Options:
    """Our own settings pass through, and win over their synonyms."""
    given = dict(keywords)
    smoothing = checked_smoothing(given.pop("smoothing", 0.0))
    verbose = bool(given.pop("verbose", False))
    _check_mode(given.pop("mode", "lsqr"))
    method = given.pop("solve_method", None) or "SCS"
    if str(method).upper() not in _METHODS:
        raise ValueError(f"solve_method is {method!r}, but must be SCS, ECOS or Clarabel")
    forward, backward = (_threads(it, given) for it in ("n_jobs_forward", "n_jobs_backward"))
    if given.get("linear_solver") in _SCS_BACKENDS:
        del given["linear_solver"]
    if given.get("time_limit_secs") == 0:
        del given["time_limit_secs"]

    settings: dict[str, Any] = {} if str(method).upper() == "SCS" else {"eps": _INTERIOR_EPS}
    for ours, theirs in _SYNONYMS.items():
        if values := [_number(name, given[name]) for name in theirs if name in given]:
            settings[ours] = min(values)
    settings |= {name: given[name] for name in given.keys() - _TRANSLATED - _IGNORED}
    _native.check_settings(settings)
    return Options(forward | settings, backward | settings, smoothing, verbose)


def _check_mode(mode: object) -> None:
    if mode not in _MODES:
        raise ValueError(f"mode is {mode!r}, but must be one of {', '.join(_MODES)}")
    if str(mode).startswith("lpgd"):
        warnings.warn(
            f"mode {mode!r} gives the exact derivative here; for a smoothed one, set smoothing",
            stacklevel=4,
        )


def _threads(name: str, given: dict[str, Any]) -> dict[str, int]:
    jobs = given.pop(name, -1)
    if not isinstance(jobs, Integral) or (jobs != -1 and int(jobs) < 1):
        raise ValueError(f"{name} is {jobs!r}, but must be -1 or an integer above 0")
    return {} if jobs == -1 else {"threads": int(jobs)}


def _number(name: str, value: Any) -> Any:
    if not isinstance(value, Real):
        raise TypeError(f"{name} is {value!r}, but must be a number")
    if not float(value) > 0:
        raise ValueError(f"{name} is {value!r}, but must be above 0")
    return value
