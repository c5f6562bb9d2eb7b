//! A model's storage: flat arrays, which the file readers fill directly.

use std::f64::consts::SQRT_2;
use std::ops::{Bound, RangeBounds};

use cones::PowerCone;

use super::Mistake;
use super::names::NameList;
use crate::base::matrix::Matrix;
use crate::{Sense, Size};

/// Each row is an affine function, and each constraint puts a run of rows in a set.
///
/// Whoever fills it keeps every index in range. Sizes are checked against the limits when it is
/// lowered, before any index is used.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts {
    pub sense: Sense,
    pub offset: f64,
    /// For each variable.
    pub costs: Vec<f64>,
    /// The upper triangle of the objective's second derivative. Repeats are summed.
    pub hessian: Vec<Entry>,
    /// For each variable.
    pub bounds: Vec<Interval>,
    /// The coefficients of the rows, in any order. Repeats are summed.
    pub entries: Vec<Entry>,
    /// For each row.
    pub constants: Vec<f64>,
    /// For each constraint, in the order of the rows.
    pub sets: Vec<Set>,
    /// What each [`Set::GeneralisedPower`] refers to.
    pub power_cones: Vec<PowerCone>,
    pub variable_names: NameList,
    pub constraint_names: NameList,
    pub objective_name: Option<String>,
    /// In the order of their rows, which is that of their cones.
    pub quadratic_rows: Vec<QuadraticRow>,
}

/// A file's constraint on aᵀx + xᵀQx. It is solved as a cone, and written as it was read.
#[derive(Clone, Debug)]
pub(crate) struct QuadraticRow {
    /// The free constraint whose row is aᵀx, and the constraint that is the cone.
    pub row: usize,
    pub cone: usize,
    pub sides: Interval,
    /// The upper triangle of Q.
    pub products: Vec<Entry>,
    /// How fast the cone's first two slacks grow with the side, if only they depend on it.
    pub rate: Option<f64>,
}

impl Parts {
    /// Returns its column.
    pub fn add_variable(&mut self, name: &str, bounds: Interval) -> u32 {
        let column = self.bounds.len();
        self.variable_names.set(column, name);
        self.bounds.push(bounds);
        self.costs.push(0.0);
        column as u32
    }

    /// Adds a constraint whose rows are all zero, and returns the first of them.
    pub fn add_constraint(&mut self, name: &str, set: Set) -> u32 {
        let first = self.constants.len();
        self.constraint_names.set(self.sets.len(), name);
        self.constants.resize(first + set.rows(), 0.0);
        self.sets.push(set);
        first as u32
    }

    /// Stores a cone's parameters, and returns its set.
    pub fn add_power_cone(&mut self, cone: PowerCone) -> Set {
        let set = Set::GeneralisedPower { index: self.power_cones.len(), rows: cone.rows() };
        self.power_cones.push(cone);
        set
    }

    /// Column i holds the coefficients of row i.
    pub fn by_rows(&self) -> Matrix {
        let mirrored = self.entries.iter().map(Entry::triplet).map(|(i, j, value)| (j, i, value));
        Matrix::from_entries((self.bounds.len(), self.constants.len()), mirrored)
    }

    /// Without free rows, and with a quadratic row counted in place of its cone.
    pub fn size(&self) -> Size {
        let is_own = |(index, &set): (usize, &Set)| {
            let is_free =
                set.sides() == Some(Interval::FREE) && self.quadratic_row_at(index).is_none();
            std::iter::repeat_n(
                !is_free && self.quadratic_row_with_cone(index).is_none(),
                set.rows(),
            )
        };
        let own = Vec::from_iter(self.sets.iter().enumerate().flat_map(is_own));
        Size {
            variables: self.bounds.len(),
            rows: own.iter().filter(|&&is_own| is_own).count(),
            coefficients: self.entries.iter().filter(|entry| own[entry.row as usize]).count(),
        }
    }

    pub fn quadratic_row_at(&self, constraint: usize) -> Option<&QuadraticRow> {
        let place = self.quadratic_rows.binary_search_by_key(&constraint, |row| row.row);
        place.ok().map(|place| &self.quadratic_rows[place])
    }

    pub fn quadratic_row_with_cone(&self, constraint: usize) -> Option<&QuadraticRow> {
        let place = self.quadratic_rows.binary_search_by_key(&constraint, |row| row.cone);
        place.ok().map(|place| &self.quadratic_rows[place])
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

impl Entry {
    pub fn new(row: u32, column: u32, value: f64) -> Self {
        Self { row, column, value }
    }

    pub fn triplet(&self) -> (usize, usize, f64) {
        (self.row as usize, self.column as usize, self.value)
    }
}

/// It is empty if the ends cross, which makes a problem infeasible and not invalid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const FREE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub const NONNEGATIVE: Self = Self { lower: 0.0, ..Self::FREE };

    pub fn point(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    pub fn is_point(self) -> bool {
        self.lower == self.upper && self.upper.is_finite()
    }

    /// The lower side alone, and the upper side alone.
    pub fn halves(self) -> [Self; 2] {
        [Self { lower: self.lower, ..Self::FREE }, Self { upper: self.upper, ..Self::FREE }]
    }

    pub fn from_range(range: &impl RangeBounds<f64>) -> Self {
        let end = |bound: Bound<&f64>, otherwise| match bound {
            Bound::Included(&end) | Bound::Excluded(&end) => end,
            Bound::Unbounded => otherwise,
        };
        Self {
            lower: end(range.start_bound(), f64::NEG_INFINITY),
            upper: end(range.end_bound(), f64::INFINITY),
        }
    }

    pub fn has_nan(self) -> bool {
        self.lower.is_nan() || self.upper.is_nan()
    }
}

/// Where a constraint's rows must lie. A bare number is the count of rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Set {
    Interval(Interval),
    Free(usize),
    Zero(usize),
    Nonnegative(usize),
    Nonpositive(usize),
    /// (t, x) with ‖x‖ ≤ t.
    SecondOrder(usize),
    /// (u, v, x) with ‖x‖² ≤ 2uv and u, v ≥ 0: at least two rows.
    Rotated(usize),
    /// The lower triangle by columns, with no scaling.
    Semidefinite {
        order: usize,
    },
    /// Likewise, with a real and an imaginary row for each entry below the diagonal.
    Hermitian {
        order: usize,
    },
    /// (x, y, z) with y·exp(x/y) ≤ z.
    Exponential,
    DualExponential,
    /// (x, y, z) with |z| ≤ xᵅ·y¹⁻ᵅ.
    Power {
        alpha: f64,
    },
    DualPower {
        alpha: f64,
    },
    /// The cone at this index of [`Parts::power_cones`].
    GeneralisedPower {
        index: usize,
        rows: usize,
    },
}

impl Set {
    pub fn rows(self) -> usize {
        match self {
            Self::Interval(_) => 1,
            Self::Free(rows)
            | Self::Zero(rows)
            | Self::Nonnegative(rows)
            | Self::Nonpositive(rows)
            | Self::SecondOrder(rows)
            | Self::Rotated(rows)
            | Self::GeneralisedPower { rows, .. } => rows,
            Self::Semidefinite { order } => cones::packed_size(order),
            Self::Hermitian { order } => order.saturating_mul(order),
            Self::Exponential
            | Self::DualExponential
            | Self::Power { .. }
            | Self::DualPower { .. } => 3,
        }
    }

    /// The interval that each row lies in, if that is all the set asks.
    pub fn sides(self) -> Option<Interval> {
        match self {
            Self::Interval(sides) => Some(sides),
            Self::Free(_) => Some(Interval::FREE),
            Self::Zero(_) => Some(Interval::point(0.0)),
            Self::Nonnegative(_) => Some(Interval::NONNEGATIVE),
            Self::Nonpositive(_) => Some(Interval { upper: 0.0, ..Interval::FREE }),
            Self::SecondOrder(_) | Self::Semidefinite { .. } | Self::Hermitian { .. } => {
                (self.rows() <= 1).then_some(Interval::NONNEGATIVE)
            }
            Self::Rotated(_)
            | Self::Exponential
            | Self::DualExponential
            | Self::Power { .. }
            | Self::DualPower { .. }
            | Self::GeneralisedPower { .. } => None,
        }
    }

    /// The factor of each row of a matrix in the standard form. Other sets have none.
    pub(super) fn scales(self) -> impl Iterator<Item = f64> {
        let (order, below) = match self {
            Self::Semidefinite { order } => (order, &[SQRT_2][..]),
            Self::Hermitian { order } => (order, &[SQRT_2; 2][..]),
            _ => (0, &[][..]),
        };
        lower_triangle(order).flat_map(move |(i, j)| if i == j { &[1.0] } else { below }).copied()
    }

    pub(super) fn check(self) -> Result<(), Mistake> {
        match self {
            Self::Interval(interval) if interval.has_nan() => Err(Mistake::NanBound),
            Self::Power { alpha } | Self::DualPower { alpha } if !(alpha > 0.0 && alpha < 1.0) => {
                Err(Mistake::Exponent(alpha))
            }
            _ => Ok(()),
        }
    }
}

/// (row, column) in the order of a semidefinite constraint's rows.
pub(crate) fn lower_triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(move |column| (column..order).map(move |row| (row, column)))
}
