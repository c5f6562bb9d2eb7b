"""A solve that JAX can compile, map and differentiate. It needs the extra `andercone[jax]`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from andercone._batch import Batch, BatchError, Errors, _require_choice
from andercone._hooks import checked_smoothing, warned

try:
    import jax
    import jax.numpy as jnp
except ModuleNotFoundError as error:
    error.add_note("andercone.jax needs the extra andercone[jax]")
    raise

__all__ = ["solve"]

Arrays: TypeAlias = dict[str, Any]


def solve(
    batch: Batch,
    c: jax.Array | ArrayLike,
    b: jax.Array | ArrayLike,
    A: jax.Array | ArrayLike | None = None,
    P: jax.Array | ArrayLike | None = None,
    *,
    start: Sequence[jax.Array | ArrayLike] | None = None,
    smoothing: float = 0.0,
    errors: Errors = "raise",
) -> tuple[jax.Array, jax.Array, jax.Array]:
    """x, y and s, which can be differentiated once, in reverse, with respect to c, b, A and P.

    The arguments are those of `Batch.solve` and `Batch.adjoint`, so A and P are values on the
    batch's patterns. If no argument has a batch axis, no result has. The axes of `vmap` join the
    batch. The work is done on the host in double precision, and the results have the data's type.
    `start` is an earlier (x, y, s), and gets no gradient. `smoothing` changes only the gradients.

    A failure in either pass raises `BatchError`. Under `jit` or `vmap`, JAX puts its text in an
    error of its own, which may come only when a result is read. Compiled code that is to go on
    should use `errors="keep"`: a problem that is not solved then has rows of NaN, and adds
    nothing to the gradients.
    """
    if not isinstance(batch, Batch):
        raise TypeError(f"batch must be an andercone.Batch, not {type(batch).__name__}")
    if isinstance(smoothing, jax.core.Tracer):
        raise TypeError("smoothing must be a number that is not traced")
    smoothing = checked_smoothing(smoothing)
    _require_choice(errors)
    given = {"c": c, "b": b} | {name: it for name, it in (("A", A), ("P", P)) if it is not None}
    data = {name: _real(name, values) for name, values in given.items()}
    if start is not None and len(start) != 3:
        raise ValueError(f"a point must be (x, y, s), but has {len(start)} parts")
    parts = zip(_START, () if start is None else start, strict=False)
    starts = {name: jax.lax.stop_gradient(_real(name, part)) for name, part in parts}
    count = batch._count(data | starts)
    batched = {name for name, it in (data | starts).items() if it.shape != _shape(batch, name)}
    axes = (count,) if batched else ()
    dtype = jnp.result_type(float, *data.values())
    host = _Host(batch, axes, frozenset({*data, *starts} - batched), dtype, smoothing, errors)
    x, y, s = _solve(host, {name: values.astype(dtype) for name, values in data.items()}, starts)
    return x, y, s


_START = ("the start's x", "the start's y", "the start's s")


def _real(name: str, values: Any) -> Any:
    if sparse.issparse(values):
        raise TypeError(f"{name} must be an array of values, such as a sparse matrix's data")
    try:
        array = jnp.asarray(values)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} is not an array of numbers: {error}") from None
    if jnp.iscomplexobj(array):
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def _shape(batch: Batch, name: str) -> tuple[int, ...]:
    """That of one problem's array. The last letter of its name says what it is like."""
    return batch.shapes[{"x": "c", "y": "b", "s": "b"}.get(name[-1], name)]


@dataclass(frozen=True)
class _Host:
    """The two passes, in NumPy. Every array that they get has all the axes of `vmap` in front."""

    batch: Batch
    axes: tuple[int, ...]
    """The batch axis that the caller sees, if there is one."""
    shared: frozenset[str]
    """The arrays without that axis."""
    dtype: Any
    smoothing: float
    errors: Errors

    def forward(self, arrays: Arrays) -> tuple[list[Any], list[Any]]:
        """x, y and s, and their doubles as pairs of integers, which JAX keeps even without x64."""
        mapped, flat = self._flattened(arrays)
        start = [flat.pop(name) for name in _START if name in flat]
        with self._naming(mapped):
            found = self.batch.solve(**flat, start=start or None, errors=self.errors)
        point = [it.reshape(*mapped, *self.axes, it.shape[1]) for it in (found.x, found.y, found.s)]
        return [it.astype(self.dtype) for it in point], [it.view(np.uint32) for it in point]

    def backward(self, arrays: Arrays) -> Arrays:
        exact = {name: np.ascontiguousarray(arrays[name]).view(np.float64) for name in "xys"}
        mapped, flat = self._flattened(arrays | exact)
        point = [flat.pop(name) for name in "xys"]
        with self._naming(mapped):
            found = self.batch.adjoint(point, **flat, smoothing=self.smoothing, errors=self.errors)
        warned(found)
        gradients = {}
        for name in arrays.keys() & self.batch.shapes:
            gradient = getattr(found, name)
            if mapped:
                gradient = gradient.reshape(*mapped, math.prod(self.axes), *self.batch.shapes[name])
                gradient = gradient.sum(len(mapped)) if name in self.shared else gradient
            gradients[name] = gradient.reshape(arrays[name].shape).astype(self.dtype)
        return gradients

    def _flattened(self, arrays: Arrays) -> tuple[tuple[int, ...], Arrays]:
        """The axes of `vmap`, and the arrays as one batch."""
        own = 1 if "c" in self.shared else 2
        mapped: tuple[int, ...] = arrays["c"].shape[:-own]
        flat = {name: np.asarray(values, np.float64) for name, values in arrays.items()}
        if mapped:
            for name, values in flat.items():
                shape = _shape(self.batch, name)
                if self.axes and name in self.shared:
                    spread = np.expand_dims(values, len(mapped))
                    values = np.broadcast_to(spread, (*mapped, *self.axes, *shape))
                flat[name] = values.reshape(math.prod(mapped + self.axes), *shape)
        return mapped, flat

    @contextmanager
    def _naming(self, mapped: tuple[int, ...]) -> Iterator[None]:
        """Gives a problem that fails an index for each axis."""
        try:
            yield
        except BatchError as error:
            if len(axes := mapped + self.axes) < 2:
                raise
            causes: Any = {
                tuple(map(int, np.unravel_index(index, axes))): cause
                for index, cause in error._causes.items()
            }
            raise BatchError(causes, error.result) from None


def _call(function: Callable[[Arrays], Any], results: Any, arrays: Arrays) -> Any:
    if any(isinstance(values, jax.core.Tracer) for values in arrays.values()):
        return jax.pure_callback(function, results, arrays, vmap_method="broadcast_all")
    # A direct call compiles nothing, and lets an exception through as it is.
    return jax.tree.map(jnp.asarray, function(arrays))


def _forward(host: _Host, data: Arrays, starts: Arrays) -> tuple[list[Any], Arrays]:
    sizes = [_shape(host.batch, name)[0] for name in "xys"]
    results = (
        [jax.ShapeDtypeStruct((*host.axes, size), host.dtype) for size in sizes],
        [jax.ShapeDtypeStruct((*host.axes, 2 * size), np.uint32) for size in sizes],
    )
    point, exact = _call(host.forward, results, data | starts)
    return point, data | dict(zip("xys", exact, strict=True))


def _backward(host: _Host, kept: Arrays, weights: list[Any]) -> tuple[Arrays, None]:
    names = kept.keys() & host.batch.shapes
    results = {name: jax.ShapeDtypeStruct(kept[name].shape, host.dtype) for name in names}
    arrays = kept | dict(zip(("dx", "dy", "ds"), weights, strict=True))
    return _call(host.backward, results, arrays), None


def _point(host: _Host, data: Arrays, starts: Arrays) -> list[Any]:
    return _forward(host, data, starts)[0]


_solve = jax.custom_vjp(_point, nondiff_argnums=(0,))
_solve.defvjp(_forward, _backward)
