"""What a solve returns, and what it reports on the way."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from andercone._arrays import Vector
from andercone._basis import Basis, BasisStatus, Ranging

Status: TypeAlias = Literal[
    "solved", "infeasible", "unbounded", "time_limit", "iteration_limit", "interrupted", "stalled"
]


@dataclass(slots=True)
class Residuals:
    """The errors of a point, on the original data. Those that a certificate lacks are NaN."""

    primal: float
    """‖Ax + s − b‖∞. For a ray, the larger of ‖Px‖∞ and ‖Ax + s‖∞."""
    dual: float
    """‖Px + Aᵀy + c‖∞. For a proof of infeasibility, ‖Aᵀy‖∞."""
    gap: float
    """|xᵀPx + cᵀx + bᵀy|."""


@dataclass(slots=True)
class Statistics:
    """The work done."""

    iterations: int
    """Every step, those of rejected trials too."""
    newton_steps: int
    """The Newton steps among them."""
    accepted_trials: int
    """The accelerator's trial points that were kept."""
    rejected_trials: int
    cg_steps: int
    """Always 0."""
    factorisations: int
    factor_entries: int
    """The entries of L in LDLᵀ."""
    setup_seconds: float
    """From the data to the first step."""
    solve_seconds: float
    """All the rest."""
    polish_rounds: int = 0
    """Solves on an active set. `factorisations` leaves theirs out."""
    pivots: int = 0
    """Changes of the basis."""


@dataclass(slots=True)
class Diagnosis:
    """How far a solve got before it stalled."""

    accuracy: float
    """About the least tolerance at which the best point would pass the stopping rule."""
    message: str
    """That accuracy, the row, cone or variable that is worst, and the likely cause."""


@dataclass(slots=True, eq=False)
class Outcome:
    """The end of a solve. What the vectors mean depends on the status:

    - `solved`: x, y and s pass the stopping rule.
    - `infeasible`: y ∈ K*, bᵀy = −1 and Aᵀy ≈ 0.
    - `unbounded`: x and s are a ray, with s ∈ K, cᵀx = −1, Px ≈ 0 and Ax + s ≈ 0.
    - Any other: x, y and s are the best point seen, which is not a solution.
    """

    status: Status
    objective: float
    """With the problem's own sense and offset. Infinite if infeasible or unbounded."""
    x: Vector | None
    y: Vector | None = field(repr=False)
    s: Vector | None = field(repr=False)
    feasible_x: Vector | None = field(repr=False)
    """The point from which a ray starts."""
    residuals: Residuals
    statistics: Statistics = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    """Doubts about the data that did not stop the solve."""
    diagnosis: Diagnosis | None = field(default=None, repr=False)
    """None unless the status is `stalled`."""
    values: dict[str, float] | None = field(default=None, repr=False)
    """x by name. Like the next two, it is None without names, and if infeasible or unbounded."""
    duals: dict[str, float] | None = field(default=None, repr=False)
    """The rate at which the objective grows with the right-hand side of each named constraint."""
    reduced_costs: dict[str, float] | None = field(default=None, repr=False)
    """Likewise for the bounds of each named variable."""
    basis: Basis | None = field(default=None, repr=False)
    """With the setting `vertex`. If it is missing even so, a warning says why."""
    ranging: Ranging | None = field(default=None, repr=False)
    """Likewise with the setting `ranging`."""
    statuses: dict[str, BasisStatus] | None = field(default=None, repr=False)
    """The basis, for each named variable."""
    row_statuses: dict[str, BasisStatus] | None = field(default=None, repr=False)
    """The basis, for each named constraint."""
    cost_ranges: dict[str, tuple[float, float]] | None = field(default=None, repr=False)
    """The range of each named variable's cost, in the file's own sense."""
    side_ranges: dict[str, tuple[float, float]] | None = field(default=None, repr=False)
    """That of each named constraint's side: the one that is tight, or else the nearer."""


@dataclass(slots=True)
class Progress:
    """The state of a running solve. The objective and residuals are NaN while there is no point."""

    iterations: int
    seconds: float
    objective: float
    residuals: Residuals


def outcome_of(fields: tuple[Any, ...]) -> Outcome:
    status, objective, x, y, s, feasible_x, errors, work, warnings, stall, marks, ends = fields
    residuals, statistics = Residuals(*errors), Statistics(*work)
    diagnosis = None if stall is None else Diagnosis(*stall)
    outcome = Outcome(
        status, objective, x, y, s, feasible_x, residuals, statistics, warnings, diagnosis
    )
    outcome.basis = marks and Basis(*marks)
    outcome.ranging = ends and Ranging(*(flat.reshape(-1, 2) for flat in ends))
    return outcome
