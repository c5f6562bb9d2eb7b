"""The solver for the torch layer of cvxpylayers: `CvxpyLayer(..., solver=Andercone())`."""

import warnings
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from cvxpylayers.interfaces.base import SolverInterface
from scipy import sparse

from andercone import _native
from andercone._arrays import Vector
from andercone._batch import Batch
from andercone._derivative import Quality
from andercone._diffcp_settings import Options, translate
from andercone._hooks import checked_smoothing, cone_of, merged
from andercone._printing import summarise
from andercone._settings import Settings

__all__ = ["Andercone"]


class Andercone(SolverInterface):
    """Solves and differentiates a layer's batch on all cores, with one analysis of its pattern.

    The settings and `smoothing` are defaults for the `solver_args` of each call, which may use
    diffcp's names too. cvxpylayers does not pass on the `solver_args` of the layer's constructor.

    With `warm_start`, each problem starts from the last answer at its place in the batch. If a
    problem is not solved, `andercone.BatchError` names it. Only the first degenerate solution gives
    a warning, since a training loop would repeat it.
    """

    # cvxpylayers looks this up by name among CVXPY's own solvers. SCS's rows are laid out as ours.
    canon_solver = "SCS"
    supports_quad_obj = True

    def __init__(
        self, *, smoothing: float = 0.0, warm_start: bool = False, **settings: Unpack[Settings]
    ) -> None:
        _native.check_settings(settings)
        self._defaults = {"smoothing": checked_smoothing(smoothing), **settings}
        self._warm_start = warm_start
        # Layers may share a solver, and their `ConeDims` is all that tells their calls apart.
        self._layers: dict[Any, _Layer] = {}
        self._has_warned = False
        self.qualities: list[Quality | Exception] = []
        """For each problem of the last backward pass."""

    def setup(self, ctx: Any) -> None:
        layer = self._layers[ctx.cone_dims] = _Layer(ctx)
        layer.batch(translate(self._defaults).settings)

    def solve_numpy_batch(
        self,
        P: Vector | None,
        q: Vector,
        A: Vector,
        dims: Any,
        solver_args: dict[str, Any],
        needs_grad: bool,
    ) -> tuple[Vector, Vector, "_Saved | None"]:
        given = dict(solver_args)
        is_warm = given.pop("warm_start", self._warm_start)
        options, layer = translate(merged(self._defaults, given)), self._layers[dims]
        data = layer.data(P, q, A)
        start = layer.last if is_warm and layer.last and len(layer.last[0]) == len(q) else None
        found = layer.batch(options.settings).solve(**data, start=start)
        if options.verbose:
            for index, outcome in enumerate(found.outcomes):
                if not isinstance(outcome, Exception):
                    print(f"problem {index}: {summarise(outcome)}", flush=True)
        point = found.x, found.y, found.s
        layer.last = point if is_warm else None
        saved = _Saved(layer, options, data, point) if needs_grad else None
        return found.x.copy(), found.y.copy(), saved

    def derivative_numpy_batch(
        self, dprimal: Vector, ddual: Vector, saved_state: "_Saved"
    ) -> tuple[Vector | None, Vector, Vector]:
        layer, options, data = saved_state.layer, saved_state.options, saved_state.data
        found = layer.batch(options.backward_settings).adjoint(
            saved_state.point, dprimal, ddual, **data, smoothing=options.smoothing
        )
        self.qualities = found.qualities
        self._warn_if_degenerate()
        dq = np.pad(found.c, ((0, 0), (0, 1)))
        return found.P if "P" in data else None, dq, np.hstack([-found.A, found.b[:, layer.b_rows]])

    # The inherited forms of these two would pass on one problem at a time.
    def solve_torch_batch(
        self, P: Any, q: Any, A: Any, dims: Any, solver_args: dict[str, Any], needs_grad: bool
    ) -> tuple[Any, Any, Any]:
        arrays = _array(P), _array(q), _array(A)
        x, y, saved = self.solve_numpy_batch(*arrays, dims, solver_args, needs_grad)
        return q.new_tensor(x), q.new_tensor(y), saved

    def derivative_torch_batch(self, dprimal: Any, ddual: Any, saved_state: Any) -> tuple[Any, ...]:
        found = self.derivative_numpy_batch(_array(dprimal), _array(ddual), saved_state)
        return tuple(None if it is None else dprimal.new_tensor(it) for it in found)

    def _warn_if_degenerate(self) -> None:
        for index, quality in enumerate(self.qualities):
            if not self._has_warned and isinstance(quality, Quality) and quality.is_degenerate:
                self._has_warned = True
                warnings.warn(f"problem {index}: {quality.message}", stacklevel=3)


class _Layer:
    """The patterns of one layer. Its constraint values are those of [−A, b], by columns."""

    def __init__(self, ctx: Any) -> None:
        n = ctx.q.shape[0] - 1
        both = _pattern(ctx.reduced_A.problem_data_index, (0, n + 1))
        self._A, self.b_rows = both[:, :n], both.indices[both.indptr[n] :]
        self._P = _pattern(ctx.reduced_P.problem_data_index, (n, n))
        self._cone: Any = cone_of(ctx.cone_dims)
        self._batches: list[tuple[dict[str, Any], Batch]] = []
        self.last: tuple[Vector, Vector, Vector] | None = None

    def batch(self, settings: dict[str, Any]) -> Batch:
        """Two are kept, since the two passes may differ in their settings."""
        for known, batch in self._batches:
            if known == settings:
                return batch
        batch = Batch(self._A, self._cone, self._P, **settings)
        self._batches = [(settings, batch), *self._batches[:1]]
        return batch

    def data(self, P: Vector | None, q: Vector, A: Vector) -> dict[str, Any]:
        b = np.zeros((len(q), self._A.shape[0]))
        b[:, self.b_rows] = A[:, self._A.nnz :]
        # The last entry of q is the objective's constant.
        data = {"c": q[:, :-1].copy(), "b": b, "A": -A[:, : self._A.nnz]}
        return data if P is None else data | {"P": P.copy()}


@dataclass(eq=False)
class _Saved:
    """What a backward pass needs, whatever has been solved since."""

    layer: _Layer
    options: Options
    data: dict[str, Any]
    point: tuple[Vector, Vector, Vector]


def _pattern(index: Any, empty_shape: tuple[int, int]) -> Any:
    if index is None:
        return sparse.csc_array(empty_shape)
    rows, starts, shape = index
    return sparse.csc_array((np.ones(len(rows)), rows, starts), shape=shape)


def _array(tensor: Any) -> Any:
    return None if tensor is None else tensor.detach().cpu().double().numpy()
