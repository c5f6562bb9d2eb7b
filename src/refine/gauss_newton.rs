//! Seeks a v in a cone with Mv = 0, near a given one and with the same cost:
//!
//! ```text
//! v ← v − G·Mᵀ·(M·G·Mᵀ)⁻¹·Mv
//! ```
//!
//! The metric G measures each entry on its own scale, and lets a point near a cone's boundary move
//! only along it.

use std::ops::Range;

use cones::internal::{Shape, Stiffness};

use super::Refined;
use super::normal_equations::NormalEquations;
use crate::base::matrix::Matrix;
use crate::base::vectors::{assign, dot, largest, update};
use crate::kkt::krylov::{Direction, Krylov};

/// The share of its terms that an equation may be left with.
const EXACT: f64 = 3e-14;
/// And where no curved cone takes part. Degenerate LPs allow no less, and cancel far less readily.
const EXACT_IF_LINEAR: f64 = 1e-11;
/// Two or three rounds are usual. Where the cone has no interior certificate, each gains little.
const ROUNDS: usize = 40;
/// The search ends after so many rounds that have not halved the error.
const IDLE_ROUNDS: usize = 3;
/// An entry that a round takes below this share of itself is on its way to zero.
const VANISHING: f64 = 1e-3;
/// A term below this share of its equation, or a depth below it, may be noise.
const FAINT: f64 = 1e-5;
/// A term of this share can take up whatever the others of its equation change by.
const LARGE_SLACK: f64 = 1e-3;
/// Each linear solve cuts the residual by this factor, or uses so many directions.
const REDUCTION: f64 = 1e-7;
const DIRECTIONS: usize = 40;
/// The most work without a factor, as refinement cannot be interrupted.
const MOST_UNAIDED: f64 = 2e9;

pub(super) struct System<'a> {
    /// M, and then the cost.
    pub equations: Matrix,
    /// Whether no curved cone takes part.
    pub is_linear: bool,
    pub nonnegative: Range<usize>,
    pub cones: Vec<(Shape<'a>, Range<usize>)>,
}

impl System<'_> {
    /// Once `v` is exact, it goes on for as long as that helps, until no residual is above `eps`.
    /// If it fails, it leaves `v` as it was, but in its cone.
    pub fn refine(mut self, v: &mut [f64], eps: f64) -> Refined {
        let (count, mut sizes) = (self.equations.rows, vec![0.0; v.len()]);
        self.confine(v, &mut sizes);
        let exact = if self.is_linear { EXACT_IF_LINEAR } else { EXACT };
        let used = self.equations.entries().filter(|&(_, j, _)| sizes[j] > 0.0);
        self.equations = Matrix::bucket((count, v.len()), used);
        let slacks = self.find_slacks(&sizes);
        let mut is_open = vec![true; count];
        slacks.iter().for_each(|&(equation, _, _)| is_open[equation] = false);
        let open = self.equations.entries().filter(|&(i, _, _)| is_open[i]);
        let open = Matrix::bucket((count, v.len()), open);
        let (mut residual, mut weights) = (vec![0.0; count], vec![0.0; count]);
        let (mut solver, mut record, mut idle, mut unaided) = (None, f64::INFINITY, 0, 0.0);
        let (given, mut prunings) = (v.to_vec(), [false, true].into_iter());
        for _ in 0..ROUNDS {
            self.equations.multiply(v, &mut residual);
            for &(equation, unknown, value) in &slacks {
                v[unknown] -= residual[equation] / value;
            }
            self.confine(v, &mut sizes);
            self.equations.multiply(v, &mut residual);
            if !(std::mem::take(&mut residual[count - 1]) < 0.0 && dot(v, v).is_finite()) {
                break;
            }
            weights.fill(0.0);
            self.equations
                .entries()
                .for_each(|(i, j, value)| weights[i] += (value * sizes[j]).abs());
            weights
                .iter_mut()
                .filter(|terms| **terms > 0.0)
                .for_each(|terms| *terms = terms.recip());
            let is_small = largest(&residual) <= 0.5 * eps;
            update(&mut residual, &weights, |r, weight| -r * weight);
            let error = largest(&residual);
            (record, idle) = if error < 0.5 * record { (error, 0) } else { (record, idle + 1) };
            if error <= exact && (is_small || idle >= IDLE_ROUNDS) {
                return Refined::Exact;
            } else if idle >= IDLE_ROUNDS {
                let Some(eager) = prunings.next() else { break };
                self.prune(v, &sizes, &weights, eager);
                (record, idle) = (f64::INFINITY, 0);
                continue;
            }
            let (normal, krylov) = solver.get_or_insert_with(|| {
                (NormalEquations::new(&open), Krylov::new(DIRECTIONS, v.len(), count))
            });
            let round = (DIRECTIONS * (open.values.len() + DIRECTIONS * v.len())) as f64;
            unaided += if normal.is_none() { round } else { 0.0 };
            if normal.is_none() && (self.is_linear || unaided > MOST_UNAIDED) {
                break;
            }
            normal.iter_mut().for_each(|normal| normal.factor(&open, &weights, &sizes));
            slacks.iter().for_each(|&(equation, _, _)| residual[equation] = 0.0);
            let goal = (REDUCTION * error).max(if error > exact {
                0.01 * exact
            } else {
                f64::EPSILON / 8.0
            });
            let change = self.least_change(
                &open,
                v,
                [&sizes, &weights],
                (&mut residual, goal),
                normal.as_mut(),
                krylov,
            );
            update(
                v,
                &change,
                |v, d| if (v + d).abs() < VANISHING * v.abs() { 0.0 } else { v + d },
            );
        }
        v.copy_from_slice(&given);
        let is_excused = self.is_linear && matches!(solver, Some((None, _)));
        if is_excused { Refined::Excused } else { Refined::Inexact }
    }

    /// Equations that a linear unknown of their own can settle, such as the multiplier of a bound,
    /// with that unknown and its coefficient. Most are of this kind, and need no linear solve.
    fn find_slacks(&self, sizes: &[f64]) -> Vec<(usize, usize, f64)> {
        let (equations, cost) = (&self.equations, self.equations.rows - 1);
        let mut terms = vec![0.0; cost + 1];
        equations.entries().for_each(|(i, j, value)| terms[i] += (value * sizes[j]).abs());
        let slack = |unknown: usize| {
            let mut entries = equations.column(unknown).filter(|&(i, _)| i != cost);
            let (equation, value) = entries.next().filter(|_| entries.next().is_none())?;
            let is_large = (value * sizes[unknown]).abs() >= LARGE_SLACK * terms[equation];
            is_large.then(|| terms[equation] = f64::INFINITY).map(|()| (equation, unknown, value))
        };
        self.nonnegative.clone().filter_map(slack).collect()
    }

    /// Sets to zero the entries that hardly count in any of their equations, or if `eager`, in some,
    /// and puts on its boundary each cone that is nearly there. The search cannot tell that they are
    /// headed there, and would sooner leave a cone.
    fn prune(&self, v: &mut [f64], sizes: &[f64], weights: &[f64], eager: bool) {
        for (shape, rows) in &self.cones {
            shape.geometry().snap(&mut v[rows.clone()], &sizes[rows.clone()], FAINT);
        }
        for (j, v) in v.iter_mut().enumerate() {
            let mut terms =
                self.equations.column(j).map(|(i, value)| (weights[i] * value * sizes[j]).abs());
            let is_faint = |term: f64| term < FAINT;
            let in_none = self.equations.span(j).is_empty();
            if !in_none && if eager { terms.any(is_faint) } else { terms.all(is_faint) } {
                *v = 0.0;
            }
        }
    }

    /// Moves `v` into its cone, and finds the scale of each entry.
    fn confine(&self, v: &mut [f64], sizes: &mut [f64]) {
        v[self.nonnegative.clone()].iter_mut().for_each(|v| *v = v.max(0.0));
        assign(sizes, v, v, |v, _| v.abs());
        for (shape, rows) in &self.cones {
            shape.geometry().confine(&mut v[rows.clone()]);
            shape.geometry().sizes(&v[rows.clone()], &mut sizes[rows.clone()]);
        }
    }

    /// The change of `v` that adds `wanted` to the weighted equations, to within `goal`.
    fn least_change(
        &self,
        equations: &Matrix,
        v: &[f64],
        [sizes, weights]: [&[f64]; 2],
        (wanted, goal): (&mut [f64], f64),
        mut normal: Option<&mut NormalEquations>,
        krylov: &mut Krylov,
    ) -> Vec<f64> {
        let stiffness = |(shape, rows): &(Shape, Range<usize>)| {
            (Stiffness::new(shape.geometry(), &v[rows.clone()], &sizes[rows.clone()]), rows.clone())
        };
        let mut cones: Vec<_> = self.cones.iter().map(stiffness).collect();
        let mut total = vec![0.0; v.len()];
        krylov.clear();
        while largest(wanted) > goal
            && let Some(Direction { change, image }) = krylov.next()
        {
            image.copy_from_slice(wanted);
            normal.iter_mut().for_each(|normal| normal.solve(image));
            update(image, weights, |lambda, weight| lambda * weight);
            equations.multiply_transposed(image, change);
            update(change, sizes, |force, size| force * size);
            cones.iter_mut().for_each(|(cone, rows)| cone.resist(&mut change[rows.clone()]));
            update(change, sizes, |share, size| share * size);
            equations.multiply(change, image);
            update(image, weights, |image, weight| image * weight);
            if !krylov.advance(&mut total, wanted) {
                break;
            }
        }
        total
    }
}
