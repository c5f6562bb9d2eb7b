//! A nonlinear cone in coordinates where every entry has a scale of its own.
//!
//! A second-order cone that stands for a rotated one is taken to the form uv ≥ ‖z‖² first. The
//! automorphisms that a change of units brings are then diagonal, but for the exponential cone's
//! shear, and whatever is judged entry by entry does not depend on them.

use std::ops::Range;

use crate::numerics::hermitian::{Packing, Spectrum};
use crate::numerics::vectors::norm;

/// The share by which an entry may grow as a point is confined.
pub(crate) const NUDGE: f64 = 1e-3;

/// Places within a cone, and their weights.
pub type Weights<'a> = &'a mut dyn Iterator<Item = (usize, f64)>;
pub type Offer<'a> = &'a mut dyn FnMut(Weights);
pub type Tie<'a> = &'a mut dyn FnMut(Range<usize>, Weights);

/// What the stopping rule, certificates and equilibration need of a cone.
pub trait Geometry {
    /// Turns the absolute values of a point of the cone into the scale of each entry: a change by a
    /// small share of that keeps the point within about that share of the boundary.
    fn widen(&self, v: &[f64], sizes: &mut [f64]);

    /// A cheap test, which no point outside passes.
    fn is_plainly_inside(&self, v: &[f64]) -> bool;

    /// The cone is the set of v with wᵀv ≥ 0 for every w in its dual. Which w is nearest to `v`
    /// depends on the entry that may move, so it offers one for each, and its flat faces.
    fn tangents(&self, v: &[f64], scratch: &mut Option<Spectrum>, offer: Offer);

    /// Puts a certificate back in the cone, once some of its entries have been set to zero.
    ///
    /// Distance is no guide here: (−1, 40, 0) is within 1e-17 of the dual exponential cone, but no
    /// small relative change of its entries takes it inside. So an entry grows only by a small
    /// share, and where that is not enough, the entries that leaned on the lost ones go too.
    fn confine(&self, v: &mut [f64]);

    /// Visits the rows that an automorphism may scale freely.
    fn leaders(&self, visit: &mut dyn FnMut(usize));

    /// Visits each run of other rows, with the leaders whose logarithms theirs is a mean of.
    fn ties(&self, rows: usize, visit: Tie);

    /// If the leaders part only with a shear: the row that gains, and the row that it gains from.
    /// The multiple is the logarithm of the third row's factor over the first's.
    fn shear(&self) -> Option<[usize; 2]>;

    /// If it is a cone of matrices, whose boundary has no single nearest face.
    fn packing(&self) -> Option<Packing>;
}

impl dyn Geometry + '_ {
    /// The scale of each entry of a point of the cone.
    pub fn sizes(&self, v: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(v).for_each(|(size, v)| *size = v.abs());
        self.widen(v, out);
    }

    /// The rows that an automorphism may scale freely.
    pub fn count_leaders(&self) -> usize {
        let mut count = 0;
        self.leaders(&mut |_| count += 1);
        count
    }
}

/// A w, as places within the cone and their weights.
pub type Tangent = [(usize, f64)];

/// Scratch for [`Geometry::tangents`].
#[derive(Default)]
pub struct Tangents {
    weights: Vec<(usize, f64)>,
    spectrum: Option<Spectrum>,
}

impl Tangents {
    /// Visits the tangents near `v`.
    pub fn near(&mut self, shape: &dyn Geometry, v: &[f64], mut visit: impl FnMut(&Tangent)) {
        let Self { weights, spectrum } = self;
        let mut offer = |entries: &mut dyn Iterator<Item = (usize, f64)>| {
            weights.clear();
            weights.extend(entries);
            if weights.iter().all(|(_, weight)| weight.is_finite()) {
                visit(weights);
            }
        };
        shape.tangents(v, spectrum, &mut offer);
    }
}

/// The limit of the tangents as entry `i` of a mean goes to zero, for a point where it is zero. With
/// a small exponent no other tangent shows that z, from row `first` on, must then be zero too.
pub(crate) fn offer_steepest(i: usize, first: usize, v: &[f64], offer: Offer) {
    offer(&mut [(i, 1e150)].into_iter().chain((first..).zip(inwards(&v[first..]))));
}

/// −z/‖z‖, or zero.
pub(crate) fn inwards(z: &[f64]) -> impl Iterator<Item = f64> {
    let length = norm(z).max(f64::MIN_POSITIVE);
    z.iter().map(move |z| -z / length)
}

/// Raises the first entry to what the others need, if that is little against `size`.
pub(crate) fn support_tail(v: &mut [f64], needed: f64, size: f64) {
    if needed - v[0] <= NUDGE * size {
        v[0] = v[0].max(needed);
    } else {
        v[0] = v[0].max(0.0);
        v[1..].fill(0.0);
    }
}
