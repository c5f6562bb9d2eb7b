"""The interface of diffcp: `import andercone.diffcp as diffcp`.

>>> import andercone.diffcp as diffcp
>>> x, y, s, D, DT = diffcp.solve_and_derivative([[-2.0]], [-6.0], [1.0], {"l": 1})
>>> dA, db, dc = DT([1.0], [0.0], [0.0])
>>> db.round(9)
array([-0.5])

Every `mode` gives the exact derivative, with P too, and every `solve_method` this solver. The other
solvers' tolerances and limits are translated. Our own settings and `smoothing` may be given too.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from andercone._arrays import MatrixLike, Vector, columns, vector
from andercone._batch import Batch
from andercone._derivative import Derivative, Quality
from andercone._diffcp_settings import Options, translate
from andercone._hooks import INACCURATE
from andercone._outcome import Outcome
from andercone._printing import summarise
from andercone._problem import Problem
from andercone._solver import Solver
from andercone._union import Union

__all__ = [
    "EXP",
    "POS",
    "PSD",
    "SOC",
    "ZERO",
    "SolverError",
    "solve_and_derivative",
    "solve_and_derivative_batch",
    "solve_only",
    "solve_only_batch",
]

ZERO, POS, SOC, PSD, EXP = "z", "l", "q", "s", "ep"

_Map: TypeAlias = Callable[..., tuple[Any, ...]]
_Start: TypeAlias = Sequence[ArrayLike] | None


class SolverError(Exception):
    """There is no solution, or none that is good enough to differentiate."""


def solve_and_derivative(
    A: MatrixLike,
    b: ArrayLike,
    c: ArrayLike,
    cone_dict: Mapping[str, Any],
    warm_start: _Start = None,
    mode: str = "lsqr",
    solve_method: str | None = "SCS",
    P: MatrixLike | None = None,
    **kwargs: Any,
) -> tuple[Vector, Vector, Vector, _Map, _Map]:
    """Returns x, y, s, `D(dA, db, dc, dP=None)` and `DT(dx, dy, ds, return_dP=False)`.

    D gives (dx, dy, ds). DT gives (dA, db, dc) and perhaps dP, on the stored entries of A and P.
    At a limit the best point comes with a warning, and then D and DT raise `SolverError`.
    """
    options = translate(kwargs | {"mode": mode, "solve_method": solve_method})
    program = _Program(A, b, c, cone_dict, P, warm_start, options)
    program.solve()
    x, y, s = (part.copy() for part in program.point)
    return x, y, s, program.forward, program.adjoint


def solve_only(
    A: MatrixLike,
    b: ArrayLike,
    c: ArrayLike,
    cone_dict: Mapping[str, Any],
    warm_start: _Start = None,
    solve_method: str | None = "SCS",
    P: MatrixLike | None = None,
    **kwargs: Any,
) -> tuple[Vector, Vector, Vector]:
    """Returns x, y and s."""
    kwargs |= {"solve_method": solve_method, "P": P}
    return solve_and_derivative(A, b, c, cone_dict, warm_start, **kwargs)[:3]


def solve_and_derivative_batch(
    As: Sequence[MatrixLike],
    bs: Sequence[ArrayLike],
    cs: Sequence[ArrayLike],
    cone_dicts: Sequence[Mapping[str, Any]],
    n_jobs_forward: int = -1,
    n_jobs_backward: int = -1,
    mode: str = "lsqr",
    warm_starts: Sequence[_Start] | None = None,
    Ps: Sequence[MatrixLike | None] | None = None,
    **kwargs: Any,
) -> tuple[list[Vector], list[Vector], list[Vector], _Map, _Map]:
    """`solve_and_derivative`, with a list in place of each array. An error names its problem.

    Problems with the same cones and shape are solved together, as an `andercone.Batch` on the union
    of their patterns. Others are solved in turn.
    """
    jobs = {"n_jobs_forward": n_jobs_forward, "n_jobs_backward": n_jobs_backward}
    options = translate(kwargs | jobs | {"mode": mode})
    rows = _rows(
        len(As), As=As, bs=bs, cs=cs, cone_dicts=cone_dicts, Ps=Ps, warm_starts=warm_starts
    )
    programs = []
    for index, (A, b, c, cone, P, start) in enumerate(rows):
        with _naming(index):
            programs.append(_Program(A, b, c, cone, P, start, options, f"problem {index}: "))
    group = _together(programs, options) or _InTurn(programs)
    group.solve()
    xs, ys, ss = ([it.point[part].copy() for it in programs] for part in range(3))
    return xs, ys, ss, group.forward, group.adjoint


def solve_only_batch(
    As: Sequence[MatrixLike],
    bs: Sequence[ArrayLike],
    cs: Sequence[ArrayLike],
    cone_dicts: Sequence[Mapping[str, Any]],
    n_jobs_forward: int = -1,
    warm_starts: Sequence[_Start] | None = None,
    Ps: Sequence[MatrixLike | None] | None = None,
    **kwargs: Any,
) -> tuple[list[Vector], list[Vector], list[Vector]]:
    """Returns the lists of x, y and s."""
    kwargs |= {"warm_starts": warm_starts, "Ps": Ps}
    return solve_and_derivative_batch(As, bs, cs, cone_dicts, n_jobs_forward, **kwargs)[:3]


class _Program:
    """One problem. `tau` and `rho` are for diffcp's LPGD modes, and have no effect."""

    def __init__(
        self,
        A: Any,
        b: Any,
        c: Any,
        cone: Any,
        P: Any,
        start: _Start,
        options: Options,
        label: str = "",
    ) -> None:
        self.problem = Problem(c, A, b, _our_cone(cone), P)
        self.A = _canonical("A", A)
        self.P: Any = None if P is None else _canonical("P", P)
        self.start = None if start is None else self.like_point("the warm start's ", start)
        self._options, self._label = options, label

    def like_point(self, prefix: str, parts: Sequence[Any]) -> list[Vector]:
        if len(parts) != 3:
            raise ValueError(f"a point must be (x, y, s), but has {len(parts)} parts")
        (m, n), arrays = self.problem.shape, []
        for name, size, part in zip("xys", (n, m, m), parts, strict=True):
            arrays.append(np.zeros(size) if part is None else vector(prefix + name, part))
            if (length := len(arrays[-1])) != size:
                raise ValueError(f"the length of {prefix}{name} is {length}, but must be {size}")
        return arrays

    def solve(self) -> None:
        solver = Solver(self.problem, **self._options.settings)
        if self.start is not None:
            solver.warm_start(*self.start)
        self.accept(solver.solve(verbose=self._options.verbose))

    def accept(self, outcome: Outcome) -> None:
        x, y, s, stall = outcome.x, outcome.y, outcome.s, outcome.diagnosis
        status = f"Solver andercone returned status {outcome.status}"
        if stall is not None and not stall.accuracy <= INACCURATE:
            raise SolverError(f"{status}. {stall.message}")
        if x is None or y is None or s is None:
            raise SolverError(status)
        if outcome.status != "solved":
            warnings.warn(f"{self._label}Solved/Inaccurate: {status}", stacklevel=4)
        self._outcome, self.point = outcome, (x, y, s)

    def forward(
        self, dA: Any, db: Any, dc: Any, dP: Any = None, *, tau: Any = None, rho: Any = None
    ) -> tuple[Vector, Vector, Vector]:
        change = self._derivative.forward(dP=dP, dA=dA, db=db, dc=dc)
        self.warn_if_degenerate(change.quality)
        return change.x, change.y, change.s

    def adjoint(
        self,
        dx: Any,
        dy: Any,
        ds: Any,
        return_dP: bool = False,
        *,
        tau: Any = None,
        rho: Any = None,
    ) -> tuple[Any, ...]:
        self.require_derivative(return_dP)
        gradient = self._derivative.adjoint(dx, dy, ds)
        self.warn_if_degenerate(gradient.quality)
        found = sparse.csc_matrix(gradient.A(self.A)), gradient.b, gradient.c
        return (*found, sparse.csc_matrix(gradient.P(self.P))) if return_dP else found

    def require_derivative(self, with_P: bool = False) -> None:
        if self._outcome.status != "solved":
            raise SolverError(f"there is no derivative, as the status is {self._outcome.status}")
        if with_P and self.P is None:
            raise ValueError("return_dP needs a P, to give dP its pattern")

    def warn_if_degenerate(self, quality: Quality) -> None:
        if quality.is_degenerate:
            warnings.warn(self._label + quality.message, stacklevel=3)

    @cached_property
    def _derivative(self) -> Derivative:
        self.require_derivative()
        return Derivative(self.problem, self._outcome, smoothing=self._options.smoothing)


class _InTurn:
    def __init__(self, programs: list[_Program]) -> None:
        self._programs = programs

    def solve(self) -> None:
        self._each(_Program.solve)

    def forward(
        self, dAs: Any, dbs: Any, dcs: Any, dPs: Any = None, **lpgd: Any
    ) -> tuple[Any, ...]:
        found = self._each(
            lambda *it: _Program.forward(*it, **lpgd), dAs=dAs, dbs=dbs, dcs=dcs, dPs=dPs
        )
        return tuple([it[part] for it in found] for part in range(3))

    def adjoint(
        self, dxs: Any, dys: Any, dss: Any, return_dP: bool = False, **lpgd: Any
    ) -> tuple[Any, ...]:
        def one(program: _Program, dx: Any, dy: Any, ds: Any) -> tuple[Any, ...]:
            return program.adjoint(dx, dy, ds, return_dP, **lpgd)

        found = self._each(one, dxs=dxs, dys=dys, dss=dss)
        return tuple([it[part] for it in found] for part in range(4 if return_dP else 3))

    def _each(self, action: Callable[..., Any], **lists: Any) -> list[Any]:
        found = []
        for index, row in enumerate(_rows(len(self._programs), **lists)):
            with _naming(index):
                found.append(action(self._programs[index], *row))
        return found


class _Together(_InTurn):
    """A `Batch` has no forward derivative, so that is still taken in turn."""

    def __init__(self, programs: list[_Program], A: Union, P: Union, options: Options) -> None:
        super().__init__(programs)
        self._A, self._P, self._options = A, P, options
        self._data: dict[str, Any] = {"A": A.values(), "P": P.values()}
        self._data |= {
            name: np.array([getattr(it.problem, name) for it in programs]) for name in "bc"
        }
        self._batch = self._set_up(options.settings)

    def solve(self) -> None:
        start = None
        if any(it.start is not None for it in self._programs):
            m, n = self._programs[0].problem.shape
            cold = [np.full(size, np.nan) for size in (n, m, m)]
            start = _stacked([it.start or cold for it in self._programs])
        found = self._batch.solve(**self._data, start=start, errors="keep")
        for index, outcome in enumerate(found.outcomes):
            with _naming(index):
                if isinstance(outcome, Exception):
                    raise outcome
                for doubt in outcome.warnings:
                    warnings.warn(f"problem {index}: {doubt}", stacklevel=3)
                if self._options.verbose:
                    print(f"problem {index}: {summarise(outcome)}", flush=True)
                self._programs[index].accept(outcome)

    def adjoint(
        self, dxs: Any, dys: Any, dss: Any, return_dP: bool = False, **lpgd: Any
    ) -> tuple[Any, ...]:
        def checked(program: _Program, *parts: Any) -> list[Vector]:
            program.require_derivative(return_dP)
            return program.like_point("d", parts)

        dx, dy, ds = _stacked(self._each(checked, dxs=dxs, dys=dys, dss=dss))
        point = _stacked([it.point for it in self._programs])
        found = self._backward_batch.adjoint(
            point, dx, dy, ds, **self._data, smoothing=self._options.smoothing, errors="keep"
        )
        for index, quality in enumerate(found.qualities):
            with _naming(index):
                if isinstance(quality, Exception):
                    raise quality
                self._programs[index].warn_if_degenerate(quality)
        lists = self._A.gradients(found.A), list(found.b), list(found.c)
        return (*lists, self._P.gradients(found.P)) if return_dP else lists

    @cached_property
    def _backward_batch(self) -> Batch:
        settings = self._options.backward_settings
        return self._batch if settings == self._options.settings else self._set_up(settings)

    def _set_up(self, settings: dict[str, Any]) -> Batch:
        return Batch(self._A.pattern, self._programs[0].problem.cone, self._P.pattern, **settings)


def _together(programs: list[_Program], options: Options) -> _Together | None:
    if not programs or not all(_are_alike(programs[0].problem, it.problem) for it in programs):
        return None
    n = programs[0].problem.shape[1]
    no_P = sparse.csc_array((n, n))
    A = Union([it.A for it in programs])
    P = Union([no_P if it.P is None else it.P for it in programs], is_symmetric=True)
    return _Together(programs, A, P, options) if A.is_compact and P.is_compact else None


def _are_alike(first: Problem, second: Problem) -> bool:
    ours: Any = first.cone
    theirs: Any = second.cone
    if first.shape != second.shape or ours.keys() != theirs.keys():
        return False
    return all(np.array_equal(ours[key], theirs[key]) for key in ours)


def _our_cone(given: Any) -> Any:
    """SCS 2 called the zero cone "f", and CVXPY's data for SCS have "pnd", if only empty."""
    if not isinstance(given, Mapping):
        return given
    cone = {key: size for key, size in given.items() if size is not None}
    if "f" in cone:
        cone["z"] = cone.get("z", 0) + cone.pop("f")
    if powers := [{"weights": list(it), "norm_rows": 1} for it in cone.pop("pnd", [])]:
        cone["gp"] = [*cone.get("gp", []), *powers]
    return cone


def _canonical(name: str, matrix: Any) -> Any:
    """A copy, sorted and without duplicates, that keeps explicit zeros."""
    shape, starts, rows, values = columns(name, matrix)
    copy = sparse.csc_array((values, rows, starts), shape=shape, copy=True)
    copy.sum_duplicates()
    return copy


def _stacked(points: Sequence[Sequence[Vector]]) -> list[Vector]:
    return [np.array(parts) for parts in zip(*points, strict=True)]


def _rows(count: int, **lists: Any) -> list[tuple[Any, ...]]:
    """Each problem's items. A list that is None has None for each."""
    for name, items in lists.items():
        if items is not None and len(items) != count:
            raise ValueError(
                f"the length of {name} is {len(items)}, but there are {count} problems"
            )
    return [tuple(None if it is None else it[i] for it in lists.values()) for i in range(count)]


@contextmanager
def _naming(index: int) -> Iterator[None]:
    try:
        yield
    except (SolverError, TypeError, ValueError) as error:
        raise type(error)(f"problem {index}: {error}") from None
