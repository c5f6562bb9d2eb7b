"""Solving, and solving again."""

import warnings
from collections.abc import Callable
from typing import TypeAlias, Unpack

from numpy.typing import ArrayLike

from andercone import _native
from andercone._arrays import MatrixLike, optional_columns, optional_vector, vector
from andercone._basis import Basis
from andercone._names import Naming
from andercone._outcome import Outcome, Progress, Residuals, outcome_of
from andercone._printing import Printer, describe_progress, summarise
from andercone._problem import Problem, unwrap, wrap
from andercone._settings import Settings

Watch: TypeAlias = Callable[[Progress], bool | None]


class Solver:
    """A problem that is ready to be solved, changed and solved again.

    Each solve starts from the last answer. One thread at a time may use a solver.

    >>> solver = Solver(Problem(c=[1.0], A=[[-1.0]], b=[-2.0], cone={"l": 1}))
    >>> solver.update(b=[-3.0])
    >>> round(solver.solve().objective, 4)
    3.0
    """

    __slots__ = ("_compiled", "_names")

    def __init__(self, problem: Problem, **settings: Unpack[Settings]) -> None:
        self._compiled = _native.Solver(unwrap(problem), settings)
        self._names = problem._names

    @property
    def problem(self) -> Problem:
        """A copy of the problem, with every update so far."""
        return wrap(self._compiled.problem(), self._names)

    def solve(self, *, verbose: bool = False, watch: Watch | None = None) -> Outcome:
        """Solves the problem, while other Python threads run.

        `verbose` prints progress. `watch` is called about 20 times a second, and may return true
        to stop the solve. After Ctrl-C, calling this again goes on from the best point.
        """
        return run(self._compiled, verbose, watch, self._names)

    def update(
        self,
        *,
        b: ArrayLike | None = None,
        c: ArrayLike | None = None,
        A: MatrixLike | None = None,
        P: MatrixLike | None = None,
    ) -> None:
        """Replaces data by others of the same shape. If any is refused, nothing changes.

        New b and c need no factorisation, and new values of A and P no analysis. They are
        the standard form's, which is minimised: negate c and P for a file that maximises.
        """
        self._compiled.update(
            optional_vector("b", b),
            optional_vector("c", c),
            optional_columns("A", A),
            optional_columns("P", P),
        )

    def warm_start(self, x: ArrayLike, y: ArrayLike, s: ArrayLike) -> None:
        """Makes the next solve start from this point, which need not be feasible."""
        self._compiled.warm_start(vector("x", x), vector("y", y), vector("s", s))

    def start_from_basis(self, basis: Basis) -> None:
        """Makes the next solve of an LP start with the simplex method, from this basis.

        It need not be feasible. A solver keeps its own last basis without being told.
        """
        if not isinstance(basis, Basis):
            raise TypeError(f"basis must be an andercone.Basis, not {type(basis).__name__}")
        marks = ([bool(mark) for mark in part] for part in (basis.tight_rows, basis.zero_variables))
        self._compiled.start_from_basis(*marks)

    def cold_start(self) -> None:
        """Makes the next solve start from zero."""
        self._compiled.cold_start()


def solve(
    problem: Problem,
    *,
    verbose: bool = False,
    watch: Watch | None = None,
    **settings: Unpack[Settings],
) -> Outcome:
    """Solves a problem once. See `Solver.solve` and `Settings` for the arguments."""
    return run(_native.Solver(unwrap(problem), settings), verbose, watch, problem._names)


def run(
    solver: _native.Solver, verbose: bool, watch: Watch | None = None, names: Naming | None = None
) -> Outcome:
    if watch is not None and not callable(watch):
        raise TypeError(f"watch must be a function, not {type(watch).__name__}")
    outcome = outcome_of(solver.solve(_relay(verbose, watch) if verbose or watch else None))
    if names is not None:
        names.label(outcome)
    for doubt in outcome.warnings:
        warnings.warn(doubt, stacklevel=3)
    if verbose:
        print(summarise(outcome), flush=True)
    return outcome


def _relay(verbose: bool, watch: Watch | None) -> Callable[..., bool]:
    printer = Printer()

    def relay(steps: int, seconds: float, objective: float, errors: tuple[float, ...]) -> bool:
        progress = Progress(steps, seconds, objective, Residuals(*errors))
        if verbose:
            printer.line(seconds, describe_progress(progress))
        return bool(watch and watch(progress))

    return relay
