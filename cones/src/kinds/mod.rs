//! The table of cones. Each kind has a file or folder here that implements [`Kind`], and this is the
//! only other place that lists them. The order of the rows is the same in every list below.

mod box_cone;
mod exponential;
mod generalised_power;
mod nonnegative;
mod power;
mod second_order;
mod semidefinite;
mod zero;

use std::iter::repeat_n;
use std::ops::Range;

use box_cone::BoxCone;
pub use box_cone::INFINITE_BOUND;
use exponential::Exponential;
use generalised_power::GeneralisedPower;
pub use generalised_power::PowerCone;
use nonnegative::Nonnegative;
use power::Power;
use second_order::SecondOrder;
use semidefinite::Semidefinite;
pub use semidefinite::scaling::{MatrixScaling, MatrixScratch};
use zero::Zero;

use crate::geometry::Geometry;
use crate::kind::{Kind, Side};
use crate::newton::Family;
use crate::shard::Piece;
use crate::{InvalidCone, packed_size};

macro_rules! table {
    ($($kind:ident $(<$life:lifetime>)?),*) => {
        /// One side of one cone.
        #[derive(Clone, Copy)]
        pub enum Shape<'a> {
            $(#[doc = stringify!($kind)] $kind($kind $(<$life>)?)),*
        }

        impl Shape<'_> {
            /// Its methods.
#[inline]
            pub fn kind(&self) -> &dyn Kind {
                match self {
                    $(Self::$kind(kind) => kind),*
                }
            }
        }

        pub(crate) fn validate(cones: &Cones) -> Result<(), InvalidCone> {
            [$($kind::validate),*].iter().try_for_each(|validate| validate(cones))
        }

        pub(crate) fn pieces(cones: &Cones) -> Vec<Piece> {
            [$($kind::pieces(cones)),*].into_iter().flatten().collect()
        }

        /// The scalings of a product's cones for Newton steps.
        pub fn families(cones: &Cones) -> Vec<Box<dyn Family>> {
            [$($kind::family(cones)),*].into_iter().flatten().collect()
        }
    };
}

table!(
    Zero,
    Nonnegative,
    BoxCone<'a>,
    SecondOrder,
    Semidefinite,
    Exponential,
    Power,
    GeneralisedPower<'a>
);

/// A cone. Methods panic on a slice of the wrong length; where no length is given, any will do.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cone<'a> {
    /// {0}. Its dual is the whole space.
    Zero,
    /// {v: v ≥ 0}.
    Nonnegative,
    /// {(t, x): t·lower ≤ x ≤ t·upper, t ≥ 0}. Bounds past [`INFINITE_BOUND`](crate::INFINITE_BOUND)
    /// are absent.
    Box {
        /// The lower bounds on x where t = 1.
        lower: &'a [f64],
        /// The upper bounds.
        upper: &'a [f64],
    },
    /// {(t, x): ‖x‖ ≤ t}.
    SecondOrder,
    /// Positive semidefinite matrices: the lower triangle by columns, off-diagonals times √2.
    Semidefinite {
        /// The side of the matrix.
        order: usize,
    },
    /// Hermitian positive semidefinite matrices: the lower triangle by columns, with one number for
    /// a diagonal entry, and √2 times the real and the imaginary part for any other.
    ComplexSemidefinite {
        /// The side of the matrix.
        order: usize,
    },
    /// The closure of {(x, y, z): y·exp(x/y) ≤ z, y > 0}.
    Exponential,
    /// The closure of {(u, v, w): −u·exp(v/u − 1) ≤ w, u < 0}.
    DualExponential,
    /// {(x, y, z): x^α·y^(1−α) ≥ |z|, x ≥ 0, y ≥ 0}.
    Power {
        /// α, in [0, 1].
        exponent: f64,
    },
    /// {(u, v, w): (u/α)^α·(v/(1−α))^(1−α) ≥ |w|, u ≥ 0, v ≥ 0}.
    DualPower {
        /// α, in [0, 1].
        exponent: f64,
    },
    /// {(x, z): Π xᵢ^αᵢ ≥ ‖z‖, x ≥ 0}. The rows after those of x are z.
    GeneralisedPower {
        /// α: positive, with the sum 1.
        exponents: &'a [f64],
    },
    /// {(u, w): Π (uᵢ/αᵢ)^αᵢ ≥ ‖w‖, u ≥ 0}.
    DualGeneralisedPower {
        /// α: positive, with the sum 1.
        exponents: &'a [f64],
    },
}

impl<'a> Cone<'a> {
    #[doc(hidden)]
    #[inline]
    pub fn shape(self, side: Side) -> Shape<'a> {
        match self {
            Self::Zero => Shape::Zero(Zero(side)),
            Self::Nonnegative => Shape::Nonnegative(Nonnegative),
            Self::Box { lower, upper } => Shape::BoxCone(BoxCone { lower, upper, side }),
            Self::SecondOrder => Shape::SecondOrder(SecondOrder::PLAIN),
            Self::Semidefinite { order } => Shape::Semidefinite(Semidefinite::new(order, false)),
            Self::ComplexSemidefinite { order } => {
                Shape::Semidefinite(Semidefinite::new(order, true))
            }
            Self::Exponential => Shape::Exponential(Exponential(side)),
            Self::DualExponential => Shape::Exponential(Exponential(side.other())),
            Self::Power { exponent } => Shape::Power(Power::new(exponent, side)),
            Self::DualPower { exponent } => Shape::Power(Power::new(exponent, side.other())),
            Self::GeneralisedPower { exponents } => {
                Shape::GeneralisedPower(GeneralisedPower { exponents, side })
            }
            Self::DualGeneralisedPower { exponents } => {
                Shape::GeneralisedPower(GeneralisedPower { exponents, side: side.other() })
            }
        }
    }
}

/// A product of cones. Rows come in the order of the fields, whatever the order of the calls.
///
/// Methods that take a vector panic if it is shorter than [`Cones::rows`], and expect cones that
/// pass [`Cones::validate`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cones {
    /// Rows that equal zero.
    pub zero: usize,
    /// Rows that are nonnegative.
    pub nonnegative: usize,
    /// The lower bounds of the one box cone, which has a row more than it has bounds, or no rows.
    pub box_lower: Vec<f64>,
    /// The upper bounds of the box cone.
    pub box_upper: Vec<f64>,
    /// The size of each second-order cone.
    pub second_order: Vec<usize>,
    /// The order n of each real semidefinite cone, which has n(n + 1)/2 rows.
    pub semidefinite: Vec<usize>,
    /// The order n of each complex semidefinite cone, which has n² rows.
    pub complex_semidefinite: Vec<usize>,
    /// The number of exponential cones, of three rows each.
    pub exponential: usize,
    /// The number of dual exponential cones, of three rows each.
    pub dual_exponential: usize,
    /// The exponent of each power cone, of three rows each. −α stands for the dual of α's cone.
    pub power: Vec<f64>,
    /// The power cones with any number of rows.
    pub generalised_power: Vec<PowerCone>,
}

impl Cones {
    /// The number of rows in all, or `usize::MAX` if there are more.
    pub fn rows(&self) -> usize {
        let triples = [self.exponential, self.dual_exponential, self.power.len()];
        let sizes = self.sized().map(|(_, size)| size);
        let sizes = sizes.chain(triples.map(|count| count.saturating_mul(3)));
        let sizes = sizes.chain(self.generalised_power.iter().map(PowerCone::rows));
        sizes.fold(self.linear_rows(), usize::saturating_add)
    }

    /// Each cone after the linear rows, with its rows.
    #[inline(always)]
    pub fn nonlinear(&self) -> impl Iterator<Item = (Cone<'_>, Range<usize>)> + Clone {
        let mut end = self.linear_rows();
        let last = self.generalised_power.iter().map(|cone| (cone.cone(), cone.rows()));
        self.sized().chain(self.triples().map(|cone| (cone, 3))).chain(last).map(
            move |(cone, size)| {
                end += size;
                (cone, end - size..end)
            },
        )
    }

    /// The cones between the linear rows and the triples, with their sizes.
    #[inline(always)]
    fn sized(&self) -> impl Iterator<Item = (Cone<'_>, usize)> + Clone {
        let bounded = Cone::Box { lower: &self.box_lower, upper: &self.box_upper };
        let real = |&order| (Cone::Semidefinite { order }, packed_size(order));
        let complex = |&order| (Cone::ComplexSemidefinite { order }, order.saturating_mul(order));
        (self.box_rows() > 0)
            .then_some((bounded, self.box_rows()))
            .into_iter()
            .chain(self.second_order.iter().map(|&size| (Cone::SecondOrder, size)))
            .chain(self.semidefinite.iter().map(real))
            .chain(self.complex_semidefinite.iter().map(complex))
    }

    #[inline(always)]
    fn triples(&self) -> impl Iterator<Item = Cone<'_>> + Clone {
        let power = |&exponent: &f64| match exponent < 0.0 {
            true => Cone::DualPower { exponent: -exponent },
            false => Cone::Power { exponent },
        };
        repeat_n(Cone::Exponential, self.exponential)
            .chain(repeat_n(Cone::DualExponential, self.dual_exponential))
            .chain(self.power.iter().map(power))
    }
}

impl Shape<'_> {
    /// A second-order cone in its rotated coordinates.
    pub fn rotated(side: Side) -> Self {
        Self::SecondOrder(SecondOrder::rotated(side))
    }

    /// Panics if the cone is linear.
    #[inline]
    pub fn geometry(&self) -> &dyn Geometry {
        self.kind().geometry().expect("the cone is not linear")
    }
}
