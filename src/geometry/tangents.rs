//! The tangents of a cone that are nearest to a point.
//!
//! A cone is the set of v with wᵀv ≥ 0 for every w in its dual. Which w is nearest depends on the
//! entry that is allowed to move, so a cone offers one for each, and its flat faces.

use cones::INFINITE_BOUND;

use super::matrices::Spectrum;
use super::{Mean, Packing, Shape, Side, to_primal_exponential};
use crate::base::vectors::norm;

/// A w, as places within the cone and their weights.
pub(crate) type Tangent = [(usize, f64)];

/// Work space.
#[derive(Default)]
pub(crate) struct Tangents {
    weights: Vec<(usize, f64)>,
    spectrum: Option<Spectrum>,
}

impl Tangents {
    /// Visits the tangents near `v`.
    pub fn near(&mut self, shape: Shape, v: &[f64], mut visit: impl FnMut(&Tangent)) {
        let Self { weights, spectrum } = self;
        let mut offer = |entries: &mut dyn Iterator<Item = (usize, f64)>| {
            weights.clear();
            weights.extend(entries);
            if weights.iter().all(|(_, weight)| weight.is_finite()) {
                visit(weights);
            }
        };
        match shape {
            Shape::Box { lower, upper, side } => of_box(lower, upper, side, v, &mut offer),
            Shape::Lorentz => offer(&mut [1.0].into_iter().chain(inwards(&v[1..])).enumerate()),
            Shape::Mean(mean) => of_mean(mean, v, &mut offer),
            Shape::Matrix(packing) => {
                of_matrix(packing, v, Spectrum::fitted(spectrum, packing), &mut offer);
            }
            Shape::Exponential(side) => of_exponential(side, v, &mut offer),
        }
    }
}

type Offer<'a> = &'a mut dyn FnMut(&mut dyn Iterator<Item = (usize, f64)>);

/// −z/‖z‖, or zero.
fn inwards(z: &[f64]) -> impl Iterator<Item = f64> {
    let length = norm(z).max(f64::MIN_POSITIVE);
    z.iter().map(move |z| -z / length)
}

fn of_box(lower: &[f64], upper: &[f64], side: Side, v: &[f64], offer: Offer) {
    let is_present = |bound: f64| bound.abs() < INFINITE_BOUND;
    let bounds = || (1..).zip(lower.iter().zip(upper));
    if side == Side::Dual {
        let corner = bounds().map(|(i, (&lower, &upper))| {
            let (worst, other) = if v[i] < 0.0 { (upper, lower) } else { (lower, upper) };
            (i, [worst, other].into_iter().find(|&bound| is_present(bound)).unwrap_or(0.0))
        });
        offer(&mut [(0, 1.0)].into_iter().chain(corner));
    } else {
        offer(&mut [(0, 1.0)].into_iter());
    }
    for (i, (&lower, &upper)) in bounds() {
        for (bound, sign) in [(lower, 1.0), (upper, -1.0)] {
            match (side, is_present(bound)) {
                (Side::Primal, true) => offer(&mut [(0, -sign * bound), (i, sign)].into_iter()),
                (Side::Dual, false) => offer(&mut [(i, -sign)].into_iter()),
                _ => {}
            }
        }
    }
}

/// A tangent touches where the two bases have a given ratio.
fn of_mean(mean: Mean, v: &[f64], offer: Offer) {
    let (Mean { alpha, divisors }, [first, second]) = (mean, mean.bases(v));
    let (beta, radius, half) = (1.0 - alpha, norm(&v[2..]), 0.5 * (first - second));
    // The Euclidean projection of the cone before its rotation.
    let euclidean = ((half.abs() + half.hypot(radius)) / radius).powf(2.0 * half.signum());
    let by_second = (radius / second).powf(1.0 / alpha);
    for ratio in [first / second, by_second, (first / radius).powf(1.0 / beta), euclidean] {
        if ratio > 0.0 {
            let power = ratio.powf(alpha);
            let head = [alpha * power / ratio / divisors[0], beta * power / divisors[1]];
            offer(&mut head.into_iter().chain(inwards(&v[2..])).enumerate());
        }
    }
    (0..2).for_each(|i| offer(&mut [(i, 1.0)].into_iter()));
}

/// uuᵀ for the lowest eigenvector u, of the matrix as it is and scaled to a unit diagonal.
fn of_matrix(packing: Packing, v: &[f64], spectrum: &mut Spectrum, offer: Offer) {
    let diagonal = |j: usize| v[packing.diagonal(j % packing.order)].abs();
    let floor = 1e-12 * (0..packing.order).map(diagonal).fold(1e-88, f64::max);
    for balanced in [true, false] {
        let factor = |j: usize| if balanced { 1.0 / (diagonal(j) + floor).sqrt() } else { 1.0 };
        let Some((least, u)) = spectrum.least(packing, v, factor) else { continue };
        // Scaling keeps the signs of the eigenvalues.
        if least > 0.0 {
            return;
        }
        offer(&mut packing.pack(|i, j| factor(i) * u[i] * factor(j) * u[j]).enumerate());
    }
    (0..packing.order).for_each(|j| offer(&mut [(packing.diagonal(j), 1.0)].into_iter()));
}

/// A tangent touches where x/y has a given slope.
fn of_exponential(side: Side, v: &[f64], offer: Offer) {
    let map = |v: [f64; 3]| if side == Side::Dual { to_primal_exponential(v) } else { v };
    let [x, y, z] = map([v[0], v[1], v[2]]);
    let curved = [(z / y).ln(), x / y, 1.0 + (z / x).ln()].map(|t| [-1.0, t - 1.0, (-t).exp()]);
    for w in curved.into_iter().chain([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]) {
        offer(&mut map(w).into_iter().enumerate());
    }
}
