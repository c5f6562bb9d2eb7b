"""What the interfaces for other libraries share."""

import math
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

from andercone._batch import Gradients
from andercone._derivative import Quality

# A stalled solve counts as inaccurate if its point passes every test at this tolerance.
INACCURATE = 1e-4


def cone_of(sizes: Any) -> dict[str, Any]:
    """From CVXPY's `ConeDims`."""
    return {
        "z": sizes.zero,
        "l": sizes.nonneg,
        "q": list(sizes.soc),
        "s": list(sizes.psd),
        "ep": sizes.exp,
        "p": list(sizes.p3d),
        "gp": [{"weights": list(alpha), "norm_rows": 1} for alpha in sizes.pnd],
    }


def merged(defaults: Mapping[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A given `eps` stands for both tolerances, so it displaces the defaults of both."""
    displaced = ("eps_abs", "eps_rel") if "eps" in given else ()
    return {name: value for name, value in defaults.items() if name not in displaced} | given


def checked_smoothing(value: object) -> float:
    """The core would refuse it too, but not before the backward pass."""
    if not isinstance(value, Real):
        raise TypeError(f"smoothing is {value!r}, but must be a number")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"smoothing is {value!r}, but must be finite and at least 0")
    return float(value)


def warned(gradients: Gradients) -> Gradients:
    """The text never changes, so a training loop is told once."""
    if any(isinstance(it, Quality) and it.is_degenerate for it in gradients.qualities):
        warnings.warn(
            "a solution is degenerate, so its gradient is one-sided or that of least squares; "
            "the qualities of Batch.adjoint say which",
            stacklevel=2,
        )
    return gradients
