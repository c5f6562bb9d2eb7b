//! Warm-started projection of many cones of three rows, side by side in vector lanes.
//!
//! Each cone takes Halley steps from its last ρ. Its answer is kept only if v is, to rounding, a
//! nonnegative combination of the two rays at ρ, which proves it right. The few cones that do not
//! get there go to the bracketed search.

use pulp::{Simd, WithSimd};

use super::projection::{Rays, Triple, dot};
use crate::shard::Piece;

/// Cones in one piece of work.
const BATCH_SIZE: usize = 256;
const WIDTH: usize = 16;
const MAX_ATTEMPTS: usize = 4;
const STEPS_PER_ATTEMPT: usize = 2;
/// The error allowed, as a share of ‖v‖.
const TOLERANCE: f64 = 4.0 * f64::EPSILON;
/// Outside this range of ‖v‖², the test of the error could overflow or underflow.
const SQUARES: (f64, f64) = (1e-80, 1e80);

/// Each cone comes with whether to project onto its dual, and takes `work` operations.
pub(crate) fn pieces<T: Triple>(cones: &[(T, bool)], work: f64) -> Vec<Piece> {
    let piece = |cones: &[(T, bool)]| {
        let mut batch = Batch::new(cones);
        Piece::new(3 * cones.len(), work * cones.len() as f64, move |v, _| batch.project(v))
    };
    cones.chunks(BATCH_SIZE).map(piece).collect()
}

/// Consecutive cones of one family.
struct Batch<T> {
    groups: Vec<Group<T>>,
}

struct Group<T> {
    cones: [T; WIDTH],
    /// 1 to project onto the cone, and −1 onto its dual, which is minus the polar part of −v.
    signs: [f64; WIDTH],
    rays: [f64; WIDTH],
}

/// Three entries for each cone of a group.
struct Points([[f64; WIDTH]; 3]);

impl Points {
    #[inline(always)]
    fn get(&self, lane: usize) -> [f64; 3] {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, point: [f64; 3]) {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]] = point;
    }
}

impl<T: Triple> Batch<T> {
    fn new(cones: &[(T, bool)]) -> Self {
        let group = |cones: &[(T, bool)]| {
            let padded: [_; WIDTH] = std::array::from_fn(|lane| cones[lane % cones.len()]);
            let signs = padded.map(|(_, dual)| if dual { -1.0 } else { 1.0 });
            Group { cones: padded.map(|(cone, _)| cone), signs, rays: [0.0; WIDTH] }
        };
        Self { groups: cones.chunks(WIDTH).map(group).collect() }
    }

    fn project(&mut self, v: &mut [f64]) {
        pulp::Arch::new().dispatch(Projection(self, v));
    }
}

struct Projection<'a, T>(&'a mut Batch<T>, &'a mut [f64]);

impl<T: Triple> WithSimd for Projection<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for (group, v) in self.0.groups.iter_mut().zip(self.1.chunks_mut(3 * WIDTH)) {
            group.project(v.as_chunks_mut().0);
        }
    }
}

impl<T: Triple> Group<T> {
    #[inline(always)]
    fn project(&mut self, v: &mut [[f64; 3]]) {
        let (mut points, mut answers) = (Points([[0.0; WIDTH]; 3]), Points([[0.0; WIDTH]; 3]));
        for (lane, (v, sign)) in v.iter().zip(self.signs).enumerate() {
            points.set(lane, [sign * v[0], sign * v[1], sign * v[2]]);
        }
        // Flags as wide as the numbers, which vectorises best.
        let mut open = [0u64; WIDTH];
        for (lane, open) in open.iter_mut().enumerate() {
            let (v, dual) = (points.get(lane), self.signs[lane] < 0.0);
            let (found, part, ray) = self.cones[lane].shortcut(v, self.rays[lane]);
            let answer = |i: usize| if dual { part[i] - v[i] } else { part[i] };
            answers.set(lane, [answer(0), answer(1), answer(2)]);
            self.rays[lane] = ray;
            *open = u64::from(!(found & (dot(v, v) < SQUARES.1)));
        }
        for _ in 0..MAX_ATTEMPTS {
            if open.iter().sum::<u64>() == 0 {
                break;
            }
            self.attempt(&points, &mut answers, &mut open);
        }
        for (lane, v) in v.iter_mut().enumerate() {
            *v = answers.get(lane);
        }
        if open.iter().sum::<u64>() > 0 {
            self.search(&points, &open, v);
        }
    }

    #[inline(always)]
    fn attempt(&mut self, points: &Points, answers: &mut Points, open: &mut [u64; WIDTH]) {
        for _ in 0..STEPS_PER_ATTEMPT {
            for (lane, ray) in self.rays.iter_mut().enumerate() {
                let rays = self.cones[lane].rays_at(points.get(lane), *ray);
                *ray = if open[lane] == 0 { *ray } else { *ray + rays.halley_step() };
            }
        }
        for (lane, open) in open.iter_mut().enumerate() {
            let (v, dual) = (points.get(lane), self.signs[lane] < 0.0);
            let Rays { cone, polar, value, .. } = self.cones[lane].rays_at(v, self.rays[lane]);
            let (a, b) = (dot(v, cone), dot(v, polar));
            let (square, aa, bb) = (dot(v, v), dot(cone, cone), dot(polar, polar));
            let slack = TOLERANCE * TOLERANCE * square;
            let proved = (value * value <= slack * aa * bb)
                & (a * a.abs() >= -slack * aa)
                & (b * b.abs() >= -slack * bb)
                & (SQUARES.0 < square)
                & (square < SQUARES.1)
                & (aa * bb < f64::MAX / SQUARES.1);
            let (along, ray_square) = if dual { (b, -bb) } else { (a, aa) };
            let length = if along > 0.0 { along } else { 0.0 } / ray_square;
            let (old, settled) = (answers.get(lane), *open == 0);
            let new = |i: usize| length * if dual { polar[i] } else { cone[i] };
            let answer = |i: usize| if settled { old[i] } else { new(i) };
            answers.set(lane, [answer(0), answer(1), answer(2)]);
            *open &= u64::from(!proved);
        }
    }

    #[cold]
    fn search(&mut self, points: &Points, open: &[u64; WIDTH], v: &mut [[f64; 3]]) {
        for (lane, v) in v.iter_mut().enumerate().filter(|&(lane, _)| open[lane] != 0) {
            let split = self.cones[lane].split(points.get(lane));
            self.rays[lane] = split.ray.unwrap_or(0.0);
            *v = if self.signs[lane] < 0.0 { split.polar.map(|v| -v) } else { split.cone };
        }
    }
}
