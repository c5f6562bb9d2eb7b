"""What a vertex of an LP comes with."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

BasisStatus: TypeAlias = Literal["basic", "lower", "upper", "zero"]


@dataclass(slots=True, eq=False)
class Basis:
    """A basis of the standard form, in which bounds are rows. What it holds fixes x."""

    tight_rows: NDArray[np.bool_]
    """Whether each row is held at Ax = b."""
    zero_variables: NDArray[np.bool_]
    """Whether each variable is held at zero. Only one with no bound can be."""


@dataclass(slots=True, eq=False)
class Ranging:
    """How far each number of the standard form can go, by itself, with the basis still optimal."""

    c: NDArray[np.float64]
    """A row for each entry of c, with its least and its greatest value."""
    b: NDArray[np.float64]
    """Likewise for b."""
