//! Why a problem or its settings were refused.

/// Input that cannot be solved. An infeasible problem is no error: see [`crate::Verdict`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two sizes disagree.
    #[error("{what} is {found}, but must be {expected}, {because}")]
    #[non_exhaustive]
    Size {
        /// The size at fault, such as "the length of b".
        what: &'static str,
        /// Its value.
        found: usize,
        /// The value it must have.
        expected: usize,
        /// The size it must agree with.
        because: &'static str,
    },
    /// A size is past the stated limit.
    #[error("{what} is {size}, which is past the limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// The count.
        size: usize,
        /// The largest count allowed.
        limit: usize,
    },
    /// An entry of a vector has a value that makes no sense there.
    #[error("{field}[{index}] is {value}, but must be {range}")]
    #[non_exhaustive]
    Value {
        /// The vector.
        field: &'static str,
        /// The index, from zero.
        index: usize,
        /// The entry.
        value: f64,
        /// The values allowed.
        range: &'static str,
    },
    /// An entry of a matrix is NaN or infinite.
    #[error("{field}[{row}, {column}] is {value}, but must be finite")]
    #[non_exhaustive]
    Entry {
        /// The matrix.
        field: &'static str,
        /// The row, from zero.
        row: usize,
        /// The column, from zero.
        column: usize,
        /// The entry.
        value: f64,
    },
    /// A cone's parameters make no sense.
    #[error(transparent)]
    Cone(#[from] cones::InvalidCone),
    /// P has entries below its diagonal, and is not symmetric.
    #[error(
        "P[{row}, {column}] is {upper} but P[{column}, {row}] is {lower}: \
         give the upper triangle of P, or the whole symmetric matrix"
    )]
    #[non_exhaustive]
    Asymmetric {
        /// The row of the upper entry.
        row: usize,
        /// The column of the upper entry.
        column: usize,
        /// The entry above the diagonal.
        upper: f64,
        /// Its mirror image.
        lower: f64,
    },
    /// P has an eigenvalue below −1e-4 times its largest entry.
    #[error(
        "the objective is not convex (or, if maximised, not concave): P has a negative eigenvalue, \
         beyond the {bound:e} that is tolerated"
    )]
    #[non_exhaustive]
    NotConvex {
        /// A value that P's least eigenvalue is below.
        bound: f64,
    },
    /// A setting, or another single number, is out of its range.
    #[error("{name} is {value}, but must be {range}")]
    #[non_exhaustive]
    Setting {
        /// Its name.
        name: &'static str,
        /// Its value.
        value: f64,
        /// The values allowed.
        range: &'static str,
    },
    /// A part of a [`crate::Model`] is at fault.
    #[error("{place} {mistake}")]
    #[non_exhaustive]
    Model {
        /// The part, such as `constraint "budget"` or `variable 3`.
        place: String,
        /// What is wrong with it.
        mistake: Mistake,
    },
    /// An entry of a [`Batch`](crate::batch::Batch)'s pattern is at fault.
    #[error("{field}[{row}, {column}] {cause}")]
    #[non_exhaustive]
    Pattern {
        /// The matrix.
        field: &'static str,
        /// The row, from zero.
        row: usize,
        /// The column, from zero.
        column: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// A derivative was asked for, and there is none to give.
    #[error("there is no derivative, as {cause}")]
    #[non_exhaustive]
    NoDerivative {
        /// Why, such as "the status is infeasible".
        cause: String,
    },
    /// The factor of the linear system does not fit in memory.
    #[error("the factorisation needs about {:.1} GB, more than is available", *bytes as f64 / 1e9)]
    #[non_exhaustive]
    OutOfMemory {
        /// The memory needed.
        bytes: usize,
    },
}

/// What is wrong with one part of a model: see [`Error::Model`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Mistake {
    /// A variable or a constraint was made by another model.
    #[error("refers to another model")]
    Foreign,
    /// A coefficient or a constant is NaN or infinite.
    #[error("holds {0}, but must be finite")]
    NotFinite(f64),
    /// A bound is NaN.
    #[error("has a bound that is NaN")]
    NanBound,
    /// The two sides of a [`dot`](crate::model::dot) differ in length.
    #[error("holds a dot product of {0} coefficients and {1} terms")]
    Lengths(usize, usize),
    /// The exponent of a power cone is out of range.
    #[error("has the exponent {0}, which must be above 0 and below 1")]
    Exponent(f64),
    /// [`Model::dual`](crate::Model::dual) was asked about a cone.
    #[error("is a cone, which has no single dual value")]
    NotLinear,
    /// A generalised power cone has no weights, or one that is out of range.
    #[error("needs one or more weights, each finite and above 1e-100 of their sum (found {0:?})")]
    Weight(f64),
}
