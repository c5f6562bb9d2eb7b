//! Linear rows, and the box cone.

use cones::INFINITE_BOUND;

use super::{Set, Weights, above};
use crate::verify::sum::Sum;

/// One entry, which may have to be at least zero, and at most zero.
pub(super) struct Row {
    pub is_above: bool,
    pub is_below: bool,
}

impl Set for Row {
    fn share_outside(&self, v: &[f64]) -> f64 {
        f64::from(self.is_above && v[0] < 0.0 || self.is_below && v[0] > 0.0)
    }

    fn tangents(&self, _: &[f64]) -> Vec<Weights> {
        let sides = [(self.is_above, 1.0), (self.is_below, -1.0)].into_iter();
        sides.filter(|side| side.0).map(|(_, sign)| vec![(0, sign)]).collect()
    }

    fn widen(&self, _: &mut [f64]) {}
}

pub(super) struct BoxCone<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub is_dual: bool,
}

impl Set for BoxCone<'_> {
    fn share_outside(&self, v: &[f64]) -> f64 {
        let Self { lower, upper, is_dual } = *self;
        if is_dual { outside_dual_box(lower, upper, v) } else { outside_box(lower, upper, v) }
    }

    /// The dual's distance is a sum of terms of one kind already.
    fn tangents(&self, _: &[f64]) -> Vec<Weights> {
        if self.is_dual { Vec::new() } else { faces(self.lower, self.upper) }
    }

    fn widen(&self, _: &mut [f64]) {}
}

fn outside_box(lower: &[f64], upper: &[f64], v: &[f64]) -> f64 {
    let t = v[0];
    let sides = v[1..].iter().zip(lower.iter().zip(upper));
    let sides = sides.flat_map(|(&x, (&lower, &upper))| [(x, upper), (-x, -lower)]);
    let present = sides.filter(|&(_, bound)| bound < INFINITE_BOUND);
    present.map(|(x, bound)| above(x, t * bound)).fold(above(0.0, t), f64::max)
}

fn outside_dual_box(lower: &[f64], upper: &[f64], v: &[f64]) -> f64 {
    let mut least = Sum::default().plus(v[0]);
    for (&y, (&lower, &upper)) in v[1..].iter().zip(lower.iter().zip(upper)) {
        let bound = if y < 0.0 { upper } else { lower };
        if bound.abs() < INFINITE_BOUND {
            least = least.plus(y * bound);
        } else if y != 0.0 {
            return 1.0;
        }
    }
    -least.value / least.largest_term.max(f64::MIN_POSITIVE)
}

fn faces(lower: &[f64], upper: &[f64]) -> Vec<Weights> {
    let sides =
        (1..).zip(lower.iter().zip(upper)).flat_map(|(i, (&l, &u))| [(i, l, 1.0), (i, u, -1.0)]);
    let present = sides.filter(|(_, bound, _)| bound.abs() < INFINITE_BOUND);
    present
        .map(|(i, bound, sign)| vec![(0, -sign * bound), (i, sign)])
        .chain([vec![(0, 1.0)]])
        .collect()
}
