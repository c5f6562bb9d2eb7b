"""A solve that PyTorch can differentiate. It needs the extra `andercone[torch]`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from andercone._batch import Batch, Errors
from andercone._hooks import checked_smoothing, warned

try:
    import torch
    from torch.autograd.function import once_differentiable
except ModuleNotFoundError as error:
    error.add_note("andercone.torch needs the extra andercone[torch]")
    raise

__all__ = ["solve"]


def solve(
    batch: Batch,
    c: torch.Tensor | ArrayLike,
    b: torch.Tensor | ArrayLike,
    A: torch.Tensor | ArrayLike | None = None,
    P: torch.Tensor | ArrayLike | None = None,
    *,
    start: Sequence[torch.Tensor | ArrayLike] | None = None,
    smoothing: float = 0.0,
    errors: Errors = "raise",
) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """x, y and s, which can be differentiated once with respect to c, b, A and P.

    The arguments are those of `Batch.solve` and `Batch.adjoint`, so A and P are values on the
    batch's patterns. If no argument has a batch axis, no result has. The work is done on the
    processor in double precision, and the results have the tensors' type and device.

    `start` is an earlier (x, y, s), and gets no gradient. `smoothing` changes only the gradients.
    A failure in either pass raises `BatchError`. With `errors="keep"`, a problem that is not solved
    has rows of NaN instead, and adds nothing to the gradients.
    """
    if not isinstance(batch, Batch):
        raise TypeError(f"batch must be an andercone.Batch, not {type(batch).__name__}")
    smoothing = checked_smoothing(smoothing)
    data = {"c": c, "b": b, "A": A, "P": P}
    for name, values in data.items():
        if isinstance(values, torch.Tensor) and values.layout != torch.strided:
            raise TypeError(f"{name} must be a dense tensor, such as a sparse one's values()")
    point = None if start is None else [_array(part) for part in start]
    x, y, s = _Solve.apply(c, b, A, P, batch, point, smoothing, errors)
    ranks = [len(batch.shapes[name]) for name in "cbAPcbb"]
    given: Any = zip([*data.values(), *(point or ())], ranks, strict=False)
    if any(np.ndim(values) > rank for values, rank in given):
        return x, y, s
    return x[0], y[0], s[0]


class _Solve(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, *arguments: Any) -> tuple[torch.Tensor, ...]:
        *data, batch, start, smoothing, errors = arguments
        # It keeps its own copies in double precision, so the caller may change any tensor in place.
        found = ctx.solutions = batch.solve(*map(_array, data), start=start, errors=errors)
        ctx.options = {"smoothing": smoothing, "errors": errors}
        ctx.kinds = [_kind([values]) for values in data]
        ctx.set_materialize_grads(False)
        return tuple(torch.tensor(part, **_kind(data)) for part in (found.x, found.y, found.s))

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, *weights: torch.Tensor | None) -> tuple[torch.Tensor | None, ...]:
        found = warned(ctx.solutions.adjoint(*map(_array, weights), **ctx.options))
        gradients = [
            torch.as_tensor(getattr(found, name), **kind) if is_needed else None
            for name, kind, is_needed in zip("cbAP", ctx.kinds, ctx.needs_input_grad, strict=False)
        ]
        return *gradients, None, None, None, None


def _array(values: Any) -> Any:
    if not isinstance(values, torch.Tensor):
        return values
    # NumPy lacks some of torch's types, and some devices lack doubles.
    values = values.detach().cpu()
    return (values.double() if values.is_floating_point() else values).numpy(force=True)


def _kind(data: Sequence[Any]) -> dict[str, Any]:
    """The type and device of a result."""
    tensors = [values for values in data if isinstance(values, torch.Tensor)]
    types = [tensor.dtype for tensor in tensors if tensor.is_floating_point()]
    devices = [tensor.device for tensor in tensors]
    return {
        "dtype": reduce(torch.promote_types, types or [torch.get_default_dtype()]),
        "device": next((device for device in devices if device.type != "cpu"), "cpu"),
    }
