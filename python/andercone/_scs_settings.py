"""SCS's settings, checked as SCS checks them, and translated."""

import enum
import math
import warnings
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np


class LinearSolver(enum.Enum):
    """SCS's backends. The indirect ones mean no factor, and the rest our own choice."""

    AUTO = "auto"
    QDLDL = "qdldl"
    CPU_INDIRECT = "cpu_indirect"
    CPU_DENSE = "cpu_dense"
    MKL = "mkl"
    ACCELERATE = "accelerate"
    GPU_INDIRECT = "gpu_indirect"
    CUDSS = "cudss"


_Rule = tuple[tuple[type, ...], str, Callable[[Any], bool]]
# Concrete types come first, since they are far quicker to test for.
_NUMBER, _INTEGER = (float, int, Real), (int, Integral)
_TOLERANCE: _Rule = (_NUMBER, "a number of at least 0", lambda value: value >= 0)
_WEIGHT: _Rule = (_NUMBER, "a finite number above 0", lambda value: 0 < value < math.inf)
_COUNT: _Rule = (_INTEGER, "an integer above 0", lambda value: value > 0)
_LEVEL: _Rule = (_INTEGER, "an integer of at least 0", lambda value: value >= 0)
_FLAG: _Rule = ((bool, np.bool_), "True or False", lambda _: True)
_FILE: _Rule = ((str, type(None)), "a file name", lambda _: True)
_BACKENDS = [backend.value for backend in LinearSolver]

_SOLVE_RULES: dict[str, _Rule] = {
    "max_iters": _COUNT,
    "eps_abs": _TOLERANCE,
    "eps_rel": _TOLERANCE,
    "eps_infeas": _TOLERANCE,
    "time_limit_secs": _TOLERANCE,
    "alpha": (_NUMBER, "a number between 0 and 2", lambda value: 0 < value < 2),
    "verbose": _FLAG,
    "log_csv_filename": _FILE,
}
_SETUP_RULES: dict[str, _Rule] = {
    "linear_solver": (
        (str, LinearSolver),
        f"one of {', '.join(_BACKENDS)}",
        lambda value: isinstance(value, LinearSolver) or value in _BACKENDS,
    ),
    "normalize": _FLAG,
    "scale": _WEIGHT,
    "adaptive_scale": _FLAG,
    "adaptive_diag_scale": _LEVEL,
    "rho_x": _WEIGHT,
    "acceleration_lookback": _LEVEL,
    "acceleration_interval": _COUNT,
    "acceleration_type_1": _LEVEL,
    "acceleration_regularization": _TOLERANCE,
    "acceleration_relaxation": (_NUMBER, "a number from 0 to 2", lambda value: 0 <= value <= 2),
    "write_data_filename": _FILE,
}
_RULES = _SOLVE_RULES | _SETUP_RULES
_OUR_OWN = frozenset({"threads", "stopping"})

SOLVE_SETTINGS = frozenset(_SOLVE_RULES)
SETUP_SETTINGS = frozenset(_SETUP_RULES) | _OUR_OWN

# SCS takes a tolerance of 0 to mean that the test never passes.
_UNREACHABLE = 1e-300


def check(settings: Mapping[str, Any]) -> None:
    for name, value in settings.items():
        if name in _OUR_OWN:
            continue
        if name not in _RULES:
            raise TypeError(f"there is no setting named {name!r}")
        types, expected, is_in_range = _RULES[name]
        if not isinstance(value, types):
            raise TypeError(f"{name} is {value!r}, but must be {expected}")
        if not is_in_range(value):
            raise ValueError(f"{name} is {value!r}, but must be {expected}")
        if value and name.endswith("_filename"):
            warnings.warn(f"{name} is ignored: no file is written", stacklevel=3)


def translate(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Our settings. Those that tune SCS's own iteration have no counterpart."""
    get = settings.get
    is_indirect = LinearSolver(get("linear_solver", "auto")).value.endswith("_indirect")
    return {
        "eps_abs": get("eps_abs", 1e-4) or _UNREACHABLE,
        "eps_rel": get("eps_rel", 1e-4),
        "eps_infeas": get("eps_infeas", 1e-7) or _UNREACHABLE,
        "max_iterations": get("max_iters", 1_000_000),
        "time_limit": get("time_limit_secs") or None,
        "accelerator": "none" if get("acceleration_lookback") == 0 else "aa1-safe",
        "linear_solver": "none" if is_indirect else "auto",
        "stopping": get("stopping", "strict"),
        "threads": get("threads"),
    }
