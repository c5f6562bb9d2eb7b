//! The eigenvalues on the smaller side of a tridiagonal matrix's spectrum.
//!
//! The pivots of T − x·I count the eigenvalues below x (Sturm), which keeps each in a bracket. Their
//! derivatives give G = Σ 1/(x − λ) and H = Σ 1/(x − λ)², and x − G/H converges quadratically to
//! the nearest eigenvalue, whatever its multiplicity. Many points are probed in one pass over T.

use pulp::Simd;

use super::side::{Side, Tridiagonal};
use crate::numerics::lanes::Lanes;

/// Enough lanes to keep the divider busy.
const WIDTH: usize = 12;
/// An eigenvalue within this many rounding errors of zero belongs to neither side.
const DEAD_ZONE: f64 = 8.0;
/// After this many rounds only bisection is used, which is sure to end.
const FAST_ROUNDS: usize = 40;

/// The search for one eigenvalue.
#[derive(Clone, Copy, Debug)]
struct Bracket {
    lower: f64,
    upper: f64,
    /// Where to probe next, if that is inside.
    aim: f64,
    /// The length of the last step.
    stride: f64,
    /// The eigenvalue, once it is known.
    value: Option<f64>,
}

#[derive(Debug)]
pub(super) struct Search {
    brackets: Vec<Bracket>,
    /// The rank of an eigenvalue, and the point to probe for it.
    probes: Vec<(usize, f64)>,
}

impl Search {
    pub fn new(order: usize) -> Self {
        Self { brackets: Vec::with_capacity(order / 2), probes: Vec::with_capacity(order / 2) }
    }

    /// Leaves the eigenvalues in `side`, outermost first, and times `scale` in `guesses`.
    #[inline(always)]
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        matrix: &Tridiagonal,
        scale: f64,
        guesses: &mut Vec<f64>,
        side: &mut Side,
    ) {
        let edge = DEAD_ZONE * matrix.rounding();
        let below = probe(simd, matrix, Lanes([-edge, edge, 1.0, 1.0]))[0].0;
        let (negative, positive) = (below[0] as usize, matrix.order() - below[1] as usize);
        side.positive = positive < negative;
        // Mirrored if need be, the wanted eigenvalues are the lowest.
        let sign = if side.positive { -1.0 } else { 1.0 };
        self.brackets.clear();
        self.brackets.extend((0..negative.min(positive).min(matrix.order() / 2)).map(|rank| {
            let aim = guesses.get(rank).map_or(f64::NAN, |guess| sign * guess / scale);
            let lower = -matrix.norm - edge;
            Bracket { lower, upper: -edge, aim, stride: f64::INFINITY, value: None }
        }));
        for round in 0.. {
            self.choose_probes(matrix.rounding(), round < FAST_ROUNDS);
            if self.probes.is_empty() {
                break;
            }
            for probes in self.probes.chunks(WIDTH) {
                let points =
                    Lanes::<WIDTH>::from_fn(|lane| sign * probes[lane.min(probes.len() - 1)].1);
                let [below, g, h] = probe(simd, matrix, points);
                for (lane, &(rank, x)) in probes.iter().enumerate() {
                    let below = below.0[lane] as usize;
                    let below = if side.positive { matrix.order() - below } else { below };
                    narrow(&mut self.brackets, x, below);
                    let sums = (sign * g.0[lane], h.0[lane]);
                    let past = below.wrapping_sub(rank) as isize;
                    self.brackets[rank].step(x, past, sums, matrix.rounding());
                }
            }
        }
        side.values.clear();
        side.values.extend(self.brackets.iter().filter_map(|b| b.value).map(|value| sign * value));
        guesses.clear();
        guesses.extend(side.values.iter().map(|value| value * scale));
    }

    #[inline(always)]
    fn choose_probes(&mut self, rounding: f64, fast: bool) {
        let brackets = &mut self.brackets[..];
        for rank in 1..brackets.len() {
            brackets[rank].lower = brackets[rank].lower.max(brackets[rank - 1].lower);
        }
        for rank in (1..brackets.len()).rev() {
            brackets[rank - 1].upper = brackets[rank - 1].upper.min(brackets[rank].upper);
        }
        self.probes.clear();
        let mut rank = 0;
        for sharing in brackets.chunk_by_mut(|a, b| a.lower == b.lower) {
            let parts = sharing.len() as f64 + 1.0;
            for (place, bracket) in sharing.iter_mut().enumerate() {
                let Bracket { lower, upper, aim, .. } = *bracket;
                if bracket.value.is_some() {
                } else if upper - lower <= 2.0 * rounding {
                    bracket.value = Some(lower.midpoint(upper));
                } else if fast && lower < aim && aim < upper {
                    self.probes.push((rank, aim));
                } else {
                    bracket.stride = f64::INFINITY;
                    self.probes.push((rank, lower + (upper - lower) * (place + 1) as f64 / parts));
                }
                rank += 1;
            }
        }
    }
}

impl Bracket {
    /// Learns from a probe at x, below which lie `past` eigenvalues more than lie below this one.
    #[inline(always)]
    fn step(&mut self, x: f64, past: isize, (g, h): (f64, f64), rounding: f64) {
        let step = -g / h;
        let inward = if past > 0 { -1.0 } else { 1.0 };
        // G²/H is 1 when a single eigenvalue is near, and departs from 1 as the step's error does.
        let error = step.abs() * (g * step + 1.0).abs();
        let adjacent = past == 0 || past == 1;
        if adjacent && step * inward >= 0.0 && error <= 0.5 * rounding && h * x * x > 1e12 {
            self.value = Some(x + step);
        }
        // A little too far, so that the bracket closes on both sides.
        let aim = x + step + inward * 0.75 * rounding;
        self.aim = if step.abs() < 0.5 * self.stride + rounding { aim } else { f64::NAN };
        self.stride = step.abs();
    }
}

#[inline(always)]
fn narrow(brackets: &mut [Bracket], x: f64, below: usize) {
    if let Some(bracket) = brackets.get_mut(below) {
        bracket.lower = bracket.lower.max(x);
    }
    if let Some(bracket) = brackets.get_mut(below.min(brackets.len()).wrapping_sub(1)) {
        bracket.upper = bracket.upper.min(x);
    }
}

/// The number of eigenvalues below each point, G and H. A zero pivot spoils only G and H.
#[inline(always)]
fn probe<S: Simd, const N: usize>(simd: S, matrix: &Tridiagonal, x: Lanes<N>) -> [Lanes<N>; 3] {
    let (zero, one) = (Lanes::ZERO, Lanes::splat(1.0));
    let (mut below, mut g, mut h) = (zero, zero, zero);
    // For the last pivot q: 1/q, q'/q, and 2(q'/q)² − q''/q.
    let (mut inverse, mut first, mut second) = (zero, zero, zero);
    for (&diagonal, &coupling) in matrix.diagonal.iter().zip(&matrix.coupling) {
        let carried = Lanes::splat(coupling * coupling) * inverse;
        let pivot = Lanes::splat(diagonal) - x - carried;
        inverse = one / pivot;
        below = below + pivot.if_below(zero, one, zero);
        first = (-one).add_product(simd, carried, first) * inverse;
        let square = first * first;
        let term = square.add_product(simd, carried * second, inverse);
        second = term + square;
        (g, h) = (g + first, h + term);
    }
    [below, g, h]
}
