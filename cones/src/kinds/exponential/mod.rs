//! The exponential cone, the closure of {(x, y, z): y·exp(x/y) ≤ z, y > 0}, and its dual
//! (Chares, 2009). Its automorphisms are multiples of (x, y, z) ↦ (x + t·y, y, eᵗ·z).

mod barrier;
mod projection;

use barrier::ExponentialBarrier;
use projection::ExponentialRays;

use crate::geometry::{Geometry, NUDGE, Offer, Tie};
use crate::kind::{Kind, Mixing, Names, Side, if_finite};
use crate::newton::{Block, Family};
use crate::numerics::hermitian::{Packing, Spectrum};
use crate::shard::Piece;
use crate::triples::batch;
use crate::triples::projection::Triple;
use crate::triples::scaling::{BLOCK, Triples};
use crate::{Cone, Cones, InvalidCone};

/// Floating-point operations for one projection.
const WORK: f64 = 250.0;

/// Aimed at x = 0.
static SHEAR: Mixing = Mixing {
    takes: [true, false],
    scales_third: true,
    reach: 8.0,
    matrix: |t| ([[1.0, t], [0.0, 1.0]], t.exp()),
    aim: |y, s| centring_shear(s, y),
};

static DUAL_SHEAR: Mixing = Mixing {
    takes: [false, true],
    matrix: |t| ([[1.0, 0.0], [-t, 1.0]], 1.0 / t.exp()),
    aim: centring_shear,
    ..SHEAR
};

#[derive(Clone, Copy)]
pub struct Exponential(pub Side);

impl Cones {
    /// Adds exponential cones.
    #[must_use]
    pub fn exponential(mut self, count: usize) -> Self {
        self.exponential = self.exponential.saturating_add(count);
        self
    }

    /// Adds dual exponential cones.
    #[must_use]
    pub fn dual_exponential(mut self, count: usize) -> Self {
        self.dual_exponential = self.dual_exponential.saturating_add(count);
        self
    }
}

impl Kind for Exponential {
    fn names(&self) -> Names {
        match self.0 {
            Side::Primal => Names { words: "exponential", key: "ep", cbf: Some("EXP") },
            Side::Dual => Names { words: "dual exponential", key: "ed", cbf: Some("EXP*") },
        }
    }

    fn add_to(&self, cones: Cones, _: usize) -> Cones {
        if self.0 == Side::Primal { cones.exponential(1) } else { cones.dual_exponential(1) }
    }

    fn project(&self, v: &mut [f64]) {
        match self.0 {
            Side::Primal => ExponentialRays.project(v),
            Side::Dual => ExponentialRays.project_dual(v),
        }
    }

    fn violation(&self, v: &[f64]) -> f64 {
        if_finite(v, || match self.0 {
            Side::Primal => ExponentialRays::violation(v),
            Side::Dual => ExponentialRays::dual_violation(v),
        })
    }

    fn geometry(&self) -> Option<&dyn Geometry> {
        Some(self)
    }

    fn mixing(&self, _: usize) -> Option<&'static Mixing> {
        Some(if self.0 == Side::Primal { &SHEAR } else { &DUAL_SHEAR })
    }

    fn block(&self, _: usize) -> Option<Block> {
        Some(BLOCK)
    }

    fn validate(_: &Cones) -> Result<(), InvalidCone> {
        Ok(())
    }

    fn pieces(cones: &Cones) -> Vec<Piece> {
        let mut all = vec![(ExponentialRays, true); cones.exponential];
        all.resize(cones.exponential + cones.dual_exponential, (ExponentialRays, false));
        batch::pieces(&all, WORK)
    }

    fn family(cones: &Cones) -> Option<Box<dyn Family>> {
        Some(Box::new(Triples::new(cones, |cone| {
            let side = if cone == Cone::Exponential { Side::Primal } else { Side::Dual };
            matches!(cone, Cone::Exponential | Cone::DualExponential)
                .then_some((ExponentialBarrier, side))
        })))
    }
}

impl Geometry for Exponential {
    fn widen(&self, _: &[f64], sizes: &mut [f64]) {
        let [gains, gives] = self.sheared_rows();
        sizes[gains] += sizes[gives];
    }

    fn is_plainly_inside(&self, v: &[f64]) -> bool {
        self.0 == Side::Primal && v[1] > 0.0 && v[0] < v[1] * (v[2] / v[1]).ln()
    }

    /// A tangent touches where x/y has a given slope.
    fn tangents(&self, v: &[f64], _: &mut Option<Spectrum>, offer: Offer) {
        let map = |v: [f64; 3]| if self.0 == Side::Dual { to_primal(v) } else { v };
        let [x, y, z] = map([v[0], v[1], v[2]]);
        let curved = [(z / y).ln(), x / y, 1.0 + (z / x).ln()].map(|t| [-1.0, t - 1.0, (-t).exp()]);
        for w in curved.into_iter().chain([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]) {
            offer(&mut map(w).into_iter().enumerate());
        }
    }

    fn confine(&self, v: &mut [f64]) {
        v[2] = v[2].max(0.0);
        (v[0], v[1]) = match self.0 {
            Side::Primal => {
                overshoot(v[0], v[1], v[2]).map_or((v[0].min(0.0), 0.0), |by| (v[0] - by, v[1]))
            }
            Side::Dual => overshoot(v[0] - v[1], -v[0], v[2])
                .map_or((0.0, v[1].max(0.0)), |by| (v[0], v[1] + by)),
        };
    }

    fn leaders(&self, visit: &mut dyn FnMut(usize)) {
        [0, 2].into_iter().for_each(visit);
    }

    fn ties(&self, _: usize, visit: Tie) {
        visit(1..2, &mut [(0, 1.0)].into_iter());
    }

    fn shear(&self) -> Option<[usize; 2]> {
        Some(self.sheared_rows())
    }

    fn packing(&self) -> Option<Packing> {
        None
    }
}

impl Exponential {
    fn sheared_rows(self) -> [usize; 2] {
        if self.0 == Side::Primal { [0, 1] } else { [1, 0] }
    }
}

/// The symmetric map that takes the dual exponential cone onto the primal one.
fn to_primal([u, v, w]: [f64; 3]) -> [f64; 3] {
    [u - v, -u, w]
}

/// How far x must fall for y·exp(x/y) ≤ z. None if that is far, or if y is not positive.
fn overshoot(x: f64, y: f64, z: f64) -> Option<f64> {
    let fall = x - y * (z.ln() - y.ln());
    (y > 0.0 && fall <= NUDGE * (x.abs() + y)).then_some(fall.max(0.0))
}

/// The shear that would bring a point of the exponential cone to y = z, and so, if it is on the
/// boundary, to x = 0. Failing that, the one for its partner in the dual cone.
fn centring_shear(primal: &[f64], dual: &[f64]) -> Option<f64> {
    let log_ratio = |a: f64, b: f64| (a > 0.0 && b > 0.0).then(|| (a / b).ln());
    log_ratio(primal[1], primal[2]).or_else(|| log_ratio(dual[2], -dual[0]))
}
