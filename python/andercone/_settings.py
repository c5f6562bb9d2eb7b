"""What the caller may choose."""

from typing import Literal, TypeAlias, TypedDict

Acceleration: TypeAlias = Literal["aa1-safe", "aa1", "aa2", "none"]


class Tolerances(TypedDict, total=False):
    """The settings that say what a right answer is."""

    eps: float
    """Both `eps_abs` and `eps_rel`, where those are not given."""
    eps_abs: float
    """A residual is small against v if it is at most `eps_abs + eps_rel·v`. Default 1e-6."""
    eps_rel: float
    """See `eps_abs`. Default 1e-6."""
    eps_infeas: float
    """The tolerance of certificates. Default 1e-7."""
    stopping: Literal["strict", "scs"]
    """Strict, the default, holds every row and column to its own scale."""
    noise_rows: Literal["ignore", "keep"]
    """Ignore, the default, takes a linear row that holds only rounding error as 0 = 0."""


class Settings(Tolerances, total=False):
    """The keyword arguments of `solve` and `Solver`."""

    time_limit: float | None
    """Seconds for each solve, set-up included. Default: none."""
    max_iterations: int
    """Default 1,000,000."""
    method: Literal["auto", "splitting"]
    """Auto, the default, may finish with Newton steps."""
    accelerator: Acceleration
    """Default: aa1-safe, which is AA-I-S."""
    memory: int | None
    """The secant pairs that the accelerator keeps, from 1 to 200. Default: the solver's choice."""
    metric: Literal["adaptive", "fixed"]
    """Fixed keeps the starting weights of the rows, and so factors once. Default: adaptive."""
    linear_solver: Literal["auto", "ldl", "supernodal", "cg", "none"]
    """Auto, the default, chooses by the predicted fill."""
    presolve: bool
    """Default: true."""
    threads: int | None
    """Default: all."""
    polish: bool
    """Puts variables within their bounds exactly, and makes an LP or QP exact. Default: true."""
    vertex: bool
    """Takes an LP's solution to a vertex, and gives its basis. Default: false."""
    ranging: bool
    """Gives the ranges of its costs and sides too. It implies `vertex`. Default: false."""
