//! Constraints: affine functions that must lie in an interval or a cone.

use std::ops::RangeBounds;

use cones::PowerCone;

use super::{Expression, Interval, Set, Variable, lower_triangle};

/// A condition for [`super::Model::require`].
///
/// Linear ones come from the methods of [`Expression`] and [`Variable`], cones from [`norm`] and
/// the functions here.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is given to Model::require"]
pub struct Constraint {
    pub(super) set: Set,
    pub(super) rows: Vec<Expression>,
    pub(super) name: String,
    /// The parameters of a generalised power cone, which the model stores apart from its set.
    pub(super) power_cone: Option<PowerCone>,
}

impl Constraint {
    fn new(set: Set, rows: Vec<Expression>) -> Self {
        Self { set, rows, name: String::new(), power_cone: None }
    }

    /// Gives the name by which errors and [`super::Model::names`] call it.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// ‖x‖² ≤ 2uv with u, v ≥ 0.
    pub fn rotated_second_order(
        u: impl Into<Expression>,
        v: impl Into<Expression>,
        x: impl IntoIterator<Item: Into<Expression>>,
    ) -> Self {
        let mut rows = vec![u.into(), v.into()];
        rows.extend(x.into_iter().map(Into::into));
        Self::new(Set::Rotated(rows.len()), rows)
    }

    /// y·exp(x/y) ≤ z with y > 0, or a limit of such points.
    pub fn exponential(
        x: impl Into<Expression>,
        y: impl Into<Expression>,
        z: impl Into<Expression>,
    ) -> Self {
        Self::new(Set::Exponential, vec![x.into(), y.into(), z.into()])
    }

    /// −u·exp(v/u − 1) ≤ w with u < 0, or a limit of such points.
    pub fn dual_exponential(
        u: impl Into<Expression>,
        v: impl Into<Expression>,
        w: impl Into<Expression>,
    ) -> Self {
        Self::new(Set::DualExponential, vec![u.into(), v.into(), w.into()])
    }

    /// |z| ≤ xᵅ·y¹⁻ᵅ with x, y ≥ 0, for 0 < α < 1.
    pub fn power(
        alpha: f64,
        x: impl Into<Expression>,
        y: impl Into<Expression>,
        z: impl Into<Expression>,
    ) -> Self {
        Self::new(Set::Power { alpha }, vec![x.into(), y.into(), z.into()])
    }

    /// |w| ≤ (u/α)ᵅ·(v/(1 − α))¹⁻ᵅ with u, v ≥ 0, for 0 < α < 1.
    pub fn dual_power(
        alpha: f64,
        u: impl Into<Expression>,
        v: impl Into<Expression>,
        w: impl Into<Expression>,
    ) -> Self {
        Self::new(Set::DualPower { alpha }, vec![u.into(), v.into(), w.into()])
    }

    /// ‖z‖ ≤ Π xᵢ^αᵢ with x ≥ 0, for each (weight, xᵢ). The α are the weights over their sum.
    pub fn generalised_power<X: Into<Expression>>(
        factors: impl IntoIterator<Item = (f64, X)>,
        z: impl IntoIterator<Item: Into<Expression>>,
    ) -> Self {
        let (weights, mut rows): (Vec<f64>, Vec<Expression>) =
            factors.into_iter().map(|(weight, x)| (weight, x.into())).unzip();
        rows.extend(z.into_iter().map(Into::into));
        let norm_rows = rows.len() - weights.len();
        let set = Set::GeneralisedPower { index: 0, rows: rows.len() };
        Self { power_cone: Some(PowerCone::new(weights, norm_rows)), ..Self::new(set, rows) }
    }

    /// t·lower ≤ x ≤ t·upper for each (x, range), with t ≥ 0. It becomes linear rows.
    pub fn scaled_box<X: Into<Expression>, R: RangeBounds<f64>>(
        t: impl Into<Expression>,
        sides: impl IntoIterator<Item = (X, R)>,
    ) -> Self {
        let t = t.into();
        let mut rows = vec![t.clone()];
        for (x, range) in sides {
            let (x, Interval { lower, upper }) = (x.into(), Interval::from_range(&range));
            rows.extend((lower != f64::NEG_INFINITY).then(|| &x - lower * &t));
            rows.extend((upper != f64::INFINITY).then(|| upper * &t - &x));
        }
        Self::new(Set::Nonnegative(rows.len()), rows)
    }

    /// The symmetric matrix with the entries `entry(i, j)` is positive semidefinite. Only those
    /// with i ≥ j are asked for.
    pub fn semidefinite<E: Into<Expression>>(
        order: usize,
        mut entry: impl FnMut(usize, usize) -> E,
    ) -> Self {
        let rows = lower_triangle(order).map(|(i, j)| entry(i, j).into());
        Self::new(Set::Semidefinite { order }, rows.collect())
    }

    /// A Hermitian matrix is positive semidefinite. `real(i, j)` is asked for where i ≥ j, and
    /// `imaginary(i, j)` where i > j.
    pub fn complex_semidefinite<R: Into<Expression>, I: Into<Expression>>(
        order: usize,
        mut real: impl FnMut(usize, usize) -> R,
        mut imaginary: impl FnMut(usize, usize) -> I,
    ) -> Self {
        let mut rows = Vec::new();
        for (i, j) in lower_triangle(order) {
            rows.push(real(i, j).into());
            rows.extend((i > j).then(|| imaginary(i, j).into()));
        }
        Self::new(Set::Hermitian { order }, rows)
    }
}

/// A Euclidean norm, waiting for its bound.
#[derive(Clone, Debug)]
#[must_use]
pub struct Norm(Vec<Expression>);

/// ‖x‖, for a second-order cone: `norm([x, y]).at_most(t)`.
pub fn norm(x: impl IntoIterator<Item: Into<Expression>>) -> Norm {
    Norm(x.into_iter().map(Into::into).collect())
}

impl Norm {
    /// ‖x‖ ≤ `bound`.
    pub fn at_most(mut self, bound: impl Into<Expression>) -> Constraint {
        self.0.insert(0, bound.into());
        Constraint::new(Set::SecondOrder(self.0.len()), self.0)
    }
}

/// The difference, with the right-hand constant kept apart because it may be infinite.
fn move_left(left: impl Into<Expression>, right: impl Into<Expression>) -> (Expression, f64) {
    let mut right = right.into();
    let bound = std::mem::take(&mut right.constant);
    (left.into() - right, bound)
}

macro_rules! comparisons {
    ($($affine:ty),*) => {$(
        impl $affine {
            /// self = `other`.
            pub fn equals(self, other: impl Into<Expression>) -> Constraint {
                let (left, bound) = move_left(self, other);
                left.within(bound..=bound)
            }

            /// self ≥ `other`.
            pub fn at_least(self, other: impl Into<Expression>) -> Constraint {
                let (left, bound) = move_left(self, other);
                left.within(bound..)
            }

            /// self ≤ `other`.
            pub fn at_most(self, other: impl Into<Expression>) -> Constraint {
                let (left, bound) = move_left(self, other);
                left.within(..=bound)
            }

            /// self lies in a range such as `2.0..=6.0`, whose ends are always included.
            pub fn within(self, range: impl RangeBounds<f64>) -> Constraint {
                Constraint::new(Set::Interval(Interval::from_range(&range)), vec![self.into()])
            }
        }
    )*};
}

comparisons!(Variable, Expression);
