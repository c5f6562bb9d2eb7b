//! The second-order cone {(t, x): ‖x‖ ≤ t}, which is its own dual.
//!
//! (t, x) has the eigenvalues t ± ‖x‖, and projection sets the negative ones to zero.

mod scaling;

use crate::geometry::{Geometry, Offer, Tie, inwards, support_tail};
use crate::kind::{Kind, Mixing, Names, Side};
use crate::mean::Mean;
use crate::newton::{Block, Family};
use crate::numerics::hermitian::{Packing, Spectrum};
use crate::numerics::vectors::{self, vectorised};
use crate::shard::{Piece, runs};
use crate::{Cones, InvalidCone};

/// Floating-point operations for a row: in a projection, and in a Newton step.
const PROJECTION_WORK: f64 = 4.0;
const NEWTON_WORK: f64 = 80.0;

/// The Lorentz boost of the first two rows, aimed at s₁ = 0.
static BOOST: Mixing = Mixing {
    takes: [true, true],
    scales_third: false,
    reach: 6.0,
    matrix: |t| {
        let growth = t.exp();
        let (cosh, sinh) = (0.5 * (growth + 1.0 / growth), 0.5 * (growth - 1.0 / growth));
        ([[cosh, sinh], [sinh, cosh]], 1.0)
    },
    aim: |y, s| centring_boost(s).or_else(|| centring_boost(y).map(|t| -t)),
};

#[derive(Clone, Copy)]
pub struct SecondOrder {
    /// Its geometry, if that is taken in rotated coordinates.
    rotated: Option<Mean>,
}

impl SecondOrder {
    pub const PLAIN: Self = Self { rotated: None };

    /// 4uv ≥ ‖z‖², or its dual uv ≥ ‖z‖², with u and v first.
    pub fn rotated(side: Side) -> Self {
        Self { rotated: Some(Mean::new(0.5, side == Side::Primal)) }
    }
}

impl Cones {
    /// Adds second-order cones of the given sizes.
    #[must_use]
    pub fn second_order(mut self, sizes: impl IntoIterator<Item = usize>) -> Self {
        self.second_order.extend(sizes);
        self
    }
}

impl Kind for SecondOrder {
    fn names(&self) -> Names {
        Names { words: "second-order", key: "q", cbf: Some("Q") }
    }

    fn add_to(&self, cones: Cones, rows: usize) -> Cones {
        cones.second_order([rows])
    }

    fn project(&self, v: &mut [f64]) {
        project(v);
    }

    fn violation(&self, v: &[f64]) -> f64 {
        v.split_first().map_or(0.0, |(t, x)| (norm(x) - t).max(0.0))
    }

    fn geometry(&self) -> Option<&dyn Geometry> {
        Some(self.rotated.as_ref().map_or(self, |mean| mean))
    }

    fn mixing(&self, rows: usize) -> Option<&'static Mixing> {
        (rows > 2).then_some(&BOOST)
    }

    fn block(&self, rows: usize) -> Option<Block> {
        let signs: &[f64] = if rows <= scaling::LARGEST_DENSE { &[] } else { &[1.0, -1.0] };
        Some(Block { work: NEWTON_WORK * rows as f64, signs })
    }

    fn validate(_: &Cones) -> Result<(), InvalidCone> {
        Ok(())
    }

    fn pieces(cones: &Cones) -> Vec<Piece> {
        let piece = |(sizes, work): (&[usize], f64)| {
            let sizes = sizes.to_vec();
            Piece::new(sizes.iter().sum(), work, move |v, _| project_each(&sizes, v))
        };
        runs(&cones.second_order, |rows| PROJECTION_WORK * rows as f64).map(piece).collect()
    }

    fn family(cones: &Cones) -> Option<Box<dyn Family>> {
        Some(Box::new(scaling::NesterovTodd::new(cones)))
    }
}

impl Geometry for SecondOrder {
    fn widen(&self, v: &[f64], sizes: &mut [f64]) {
        sizes.fill(v[0].max(vectors::norm(&v[1..])));
    }

    fn is_plainly_inside(&self, v: &[f64]) -> bool {
        vectors::norm(&v[1..]) <= v[0]
    }

    fn tangents(&self, v: &[f64], _: &mut Option<Spectrum>, offer: Offer) {
        offer(&mut [1.0].into_iter().chain(inwards(&v[1..])).enumerate());
    }

    fn confine(&self, v: &mut [f64]) {
        let needed = vectors::norm(&v[1..]);
        support_tail(v, needed, needed);
    }

    fn leaders(&self, visit: &mut dyn FnMut(usize)) {
        visit(0);
    }

    fn ties(&self, rows: usize, visit: Tie) {
        visit(1..rows, &mut [(0, 1.0)].into_iter());
    }

    fn shear(&self) -> Option<[usize; 2]> {
        None
    }

    fn packing(&self) -> Option<Packing> {
        None
    }
}

/// The boost that would bring v₁ to zero.
fn centring_boost(v: &[f64]) -> Option<f64> {
    (v[0] > 0.0).then(|| -(v[1] / v[0]).clamp(-0.999, 0.999).atanh())
}

fn project_each(sizes: &[usize], mut rest: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for &size in sizes {
                project(rest.split_off_mut(..size).unwrap_or_default());
            }
        },
    );
}

#[inline(always)]
fn project(v: &mut [f64]) {
    // Fixed sizes unroll, which is most of the speed on many small cones.
    match v.len() {
        0 => {}
        3 => clip_spectrum(&mut v[..3]),
        4 => clip_spectrum(&mut v[..4]),
        5 => clip_spectrum(&mut v[..5]),
        _ => clip_spectrum(v),
    }
}

#[inline(always)]
fn clip_spectrum(v: &mut [f64]) {
    let (t, radius) = (v[0], norm(&v[1..]));
    let middle = 0.5 * t + 0.5 * radius;
    let outside = if middle < 0.0 { 0.0 } else { middle };
    let inside = radius <= t;
    let shrink = if inside { 1.0 } else { outside / radius.max(f64::MIN_POSITIVE) };
    v[0] = if inside { t } else { outside };
    for x in &mut v[1..] {
        *x *= shrink;
    }
}

#[inline(always)]
fn norm(x: &[f64]) -> f64 {
    let (lanes, rest) = x.as_chunks::<8>();
    let mut square: f64 = rest.iter().map(|x| x * x).sum();
    if !lanes.is_empty() {
        let mut sums = [0.0; 8];
        for x in lanes {
            for lane in 0..8 {
                sums[lane] += x[lane] * x[lane];
            }
        }
        square += sums.iter().sum::<f64>();
    }
    if square > 1e-290 && square < 1e290 { square.sqrt() } else { rescaled_norm(x) }
}

/// For entries whose squares overflow or underflow.
#[cold]
fn rescaled_norm(x: &[f64]) -> f64 {
    let largest = x.iter().fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
    largest * x.iter().map(|x| (x / largest).powi(2)).sum::<f64>().sqrt()
}
