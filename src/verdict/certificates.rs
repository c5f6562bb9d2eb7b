//! Whether a vector proves infeasibility or unboundedness.
//!
//! A small ‖Aᵀy‖ with bᵀy = −1 shows only that any feasible point is large. So a certificate must
//! also convince on its own scale: each entry of Aᵀy must be small against that entry's largest
//! term. It is then exact for an A whose entries differ by that share, however the rows and
//! columns are scaled. A ray is tested likewise.
//!
//! An iterate never passes that as it stands, since entries that should be zero are noise. It is
//! cleaned first, and the cleaned vector is the one that is tested and returned.
//!
//! Where terms cancel, no share is small enough, so it is then [refined](crate::refine) until it is
//! exact to rounding. Only one on linear rows alone, and too large to factor, is excused that.

use cones::internal::Side;

use super::{Sums, Termination, Vectors, weighted_sum};
use crate::Problem;
use crate::base::vectors::{larger, largest, largest_of, scale};
use crate::problem::Rotation;
use crate::refine::{self, Refined};

/// The share by which A may differ, where nothing cancels in bᵀy.
const OWN_SCALE: f64 = 1e-5;
/// Where terms do cancel, the share is at most this part of what is left of them.
const PART_OF_MARGIN: f64 = 1e-3;
/// The least share asked for, as rounding allows no less.
const ROUNDING: f64 = 1e-13;
/// Removing noise can expose more. A vector that has not settled by then does not convince.
const ROUNDS: i32 = 60;
/// A column whose terms are further from balance than this is noise. The bar falls with each
/// round, so that noise which can never balance goes in the end.
const IMBALANCE: f64 = 0.3;
const IMBALANCE_DECAY: f64 = 0.85;
/// What a bound may add to bᵀy = −1 by taking up its column's residual.
const BOUND_PRICE: f64 = 1e-6;

/// What an entry of a certificate's residual may be.
#[derive(Clone, Copy)]
struct Allowance {
    share: f64,
}

impl Allowance {
    /// Scales v to costᵀv = −1, and returns the factor too. None if the proof is gone.
    ///
    /// The share shrinks as the terms of costᵀv cancel, since a change of A by the share that is
    /// left of them could undo the proof.
    fn normalising(cost: &[f64], v: &mut [f64]) -> Option<(Self, f64)> {
        let factor = -1.0 / weighted_sum(cost, v);
        scale(v, factor);
        let margin = 1.0 / largest_of(cost, v, |cost, v| cost * v);
        let sound = factor > 0.0 && margin > 10.0 * ROUNDING && v.iter().all(|v| v.is_finite());
        let share = (PART_OF_MARGIN * margin).clamp(ROUNDING, OWN_SCALE);
        sound.then_some((Self { share }, factor))
    }

    fn covers(self, error: f64, largest_term: f64) -> bool {
        error.abs() <= self.share * largest_term
    }
}

impl Termination<'_> {
    /// Cleans y ∈ K*, scales it to bᵀy = −1, and returns ‖Aᵀy‖∞ if it then proves infeasibility.
    pub fn infeasibility(&mut self, y: &mut [f64], eps: f64) -> Option<f64> {
        let (problem, rotation) = (self.problem, Rotation::find(self.problem));
        let rotated = rotation.rotated(problem);
        rotation.rotate(Side::Dual, y);
        self.clean_proof(&rotated, &rotation, y)?;
        let residual = largest(&self.columns.values);
        match refine::proof(&rotated, &rotation, y, eps) {
            Refined::Exact => {}
            Refined::Excused if residual <= eps => return Some(residual),
            Refined::Excused | Refined::Inexact => return None,
        }
        rotation.unrotate(Side::Dual, y);
        Allowance::normalising(&problem.b, y)?;
        self.columns.clear();
        self.columns.add_transposed_product(&problem.a, y);
        let residual = largest(&self.columns.values);
        // A checker starts from y as it has now been rounded.
        let survives = || {
            let mut y = y.to_vec();
            rotation.rotate(Side::Dual, &mut y);
            refine::proof(&rotated, &rotation, &mut y, f64::INFINITY) == Refined::Exact
        };
        (residual <= eps && (rotation.pairs().is_empty() || survives())).then_some(residual)
    }

    /// Cleans x and s ∈ K, scales them to cᵀx = −1, and returns the larger of ‖Px‖∞ and ‖Ax + s‖∞
    /// if they then prove that the dual is infeasible.
    pub fn unboundedness(&mut self, Vectors { x, s, .. }: &mut Vectors, eps: f64) -> Option<f64> {
        let (problem, rotation) = (self.problem, Rotation::find(self.problem));
        let rotated = rotation.rotated(problem);
        rotation.rotate(Side::Primal, s);
        self.clean_ray(&rotated, &rotation, x, s)?;
        let residual = |sums: &Self| largest(&sums.rows.values).max(largest(&sums.columns.values));
        match refine::ray(&rotated, &rotation, x, s, eps) {
            Refined::Exact => {}
            Refined::Excused if residual(self) <= eps => return Some(residual(self)),
            Refined::Excused | Refined::Inexact => return None,
        }
        rotation.unrotate(Side::Primal, s);
        scale(s, Allowance::normalising(&problem.c, x)?.1);
        self.multiply_ray(problem, x);
        self.rows.add_slacks(problem, s);
        let survives = || {
            let (mut x, mut s) = (x.clone(), s.clone());
            rotation.rotate(Side::Primal, &mut s);
            refine::ray(&rotated, &rotation, &mut x, &mut s, f64::INFINITY) == Refined::Exact
        };
        Some(residual(self)).filter(|&r| r <= eps && (rotation.pairs().is_empty() || survives()))
    }

    /// Removes noise until each entry of Aᵀy, which it leaves in `columns`, is small.
    fn clean_proof(&mut self, problem: &Problem, rotation: &Rotation, y: &mut [f64]) -> Option<()> {
        let Self { columns, by_row: row_lengths, rows: Sums { terms: sizes, .. }, .. } = self;
        row_lengths.fill(0.0);
        problem.a.indices.iter().for_each(|&row| row_lengths[row as usize] += 1.0);
        let shapes = || rotation.shapes(&problem.cones, Side::Dual);
        for round in 0..ROUNDS {
            shapes().for_each(|(shape, rows)| shape.geometry().confine(&mut y[rows]));
            let (allowance, _) = Allowance::normalising(&problem.b, y)?;
            sizes.copy_from_slice(y);
            shapes().for_each(|(shape, rows)| {
                shape.geometry().sizes(&y[rows.clone()], &mut sizes[rows])
            });
            columns.clear();
            for (row, column, value) in problem.a.entries() {
                columns.values[column] += value * y[row];
                columns.terms[column] = larger(columns.terms[column], (value * sizes[row]).abs());
            }
            let mut failing = columns.failing(allowance).peekable();
            if failing.peek().is_none() {
                return Some(());
            }
            let imbalance = IMBALANCE * IMBALANCE_DECAY.powi(round);
            for column in failing {
                if !absorb(problem, column, row_lengths, y) {
                    balance_or_clear(problem, column, imbalance, y);
                }
            }
        }
        None
    }

    /// Likewise for Ax + s and Px, which it leaves in `rows` and `columns`.
    fn clean_ray(
        &mut self,
        problem: &Problem,
        rotation: &Rotation,
        x: &mut [f64],
        s: &mut [f64],
    ) -> Option<()> {
        for _ in 0..ROUNDS {
            let (allowance, factor) = Allowance::normalising(&problem.c, x)?;
            scale(s, factor);
            self.multiply_ray(problem, x);
            let Self { rows, columns, by_row: sizes, .. } = self;
            fit_slacks(problem, rows, s, allowance);
            for (shape, cone) in rotation.shapes(&problem.cones, Side::Primal) {
                shape.geometry().confine(&mut s[cone.clone()]);
                shape.geometry().sizes(&s[cone.clone()], &mut sizes[cone.clone()]);
                cone.for_each(|row| rows.terms[row] = larger(rows.terms[row], sizes[row]));
            }
            rows.add_slacks(problem, s);
            if rows.failing(allowance).chain(columns.failing(allowance)).next().is_none() {
                return Some(());
            }
            let by_rows = problem.a.entries().map(|(i, j, _)| (rows.passes(i, allowance), j));
            let mirrored = problem.p.entries().flat_map(|(i, j, _)| [(i, j), (j, i)]);
            let by_columns = mirrored.map(|(i, j)| (columns.passes(i, allowance), j));
            by_rows.chain(by_columns).filter(|(passes, _)| !passes).for_each(|(_, j)| x[j] = 0.0);
        }
        None
    }

    fn multiply_ray(&mut self, problem: &Problem, x: &[f64]) {
        self.rows.clear();
        self.rows.add_product(&problem.a, x);
        self.columns.clear();
        self.columns.add_symmetric_product(&problem.p, x);
    }
}

/// Whether the terms of Aᵀy are so large that it may exceed `eps` if it is rounded differently, as
/// by a checker that scales y again.
pub(crate) fn is_fragile(problem: &Problem, y: &[f64], eps: f64) -> bool {
    problem.a.entries().any(|(row, _, value)| 4.0 * f64::EPSILON * (value * y[row]).abs() > eps)
}

impl Sums {
    fn passes(&self, index: usize, allowance: Allowance) -> bool {
        allowance.covers(self.values[index], self.terms[index])
    }

    /// Adds a ray's slacks to its Ax. A row without a bound is left out.
    fn add_slacks(&mut self, problem: &Problem, s: &mut [f64]) {
        for (row, s) in s.iter_mut().enumerate() {
            match problem.b[row] {
                f64::INFINITY => (*s, self.values[row]) = (f64::INFINITY, 0.0),
                _ => self.add(row, *s),
            }
        }
    }

    fn failing(&self, allowance: Allowance) -> impl Iterator<Item = usize> {
        (0..self.values.len()).filter(move |&index| !self.passes(index, allowance))
    }
}

/// Lets the multipliers of a variable's bounds take up its entry of Aᵀy, which disturbs no other
/// entry. Returns whether they took all of it.
fn absorb(problem: &Problem, column: usize, row_lengths: &[f64], y: &mut [f64]) -> bool {
    let entries = problem.a.column(column);
    let is_bound = |row: usize| row < problem.cones.linear_rows() && row_lengths[row] == 1.0;
    for (bound, coefficient) in entries.clone().filter(|&(row, _)| is_bound(row)) {
        let others = entries.clone().filter(|&(row, _)| row != bound);
        let wanted = -others.map(|(row, value)| value * y[row]).sum::<f64>() / coefficient;
        let nearest = if bound < problem.cones.zero { wanted } else { wanted.max(0.0) };
        if problem.b[bound] * (nearest - y[bound]) <= BOUND_PRICE {
            y[bound] = nearest;
            if nearest == wanted {
                return true;
            }
        }
    }
    false
}

/// Moves each linear row's multiplier by the same share, so that the column adds up to zero. If
/// that share is above `imbalance`, the column's multipliers are noise, and are set to zero.
///
/// Zeroing alone would not do: where a proof has multipliers of every size, each one that is
/// removed upsets the next larger, until nothing is left.
fn balance_or_clear(problem: &Problem, column: usize, imbalance: f64, y: &mut [f64]) {
    let entries = problem.a.column(column);
    let linear = entries.clone().filter(|&(row, _)| row < problem.cones.linear_rows());
    let sum: f64 = entries.clone().map(|(row, value)| value * y[row]).sum();
    let weight: f64 = linear.clone().map(|(row, value)| (value * y[row]).abs()).sum();
    if sum.abs() < imbalance * weight {
        linear.for_each(|(row, value)| y[row] *= 1.0 - (value * y[row]).signum() * sum / weight);
    } else if sum != 0.0 {
        entries.for_each(|(row, _)| y[row] = 0.0);
    }
}

/// Takes s near −Ax, keeping what it can of the s given.
fn fit_slacks(problem: &Problem, ax: &Sums, s: &mut [f64], allowance: Allowance) {
    let cones = &problem.cones;
    for (row, s) in s.iter_mut().enumerate() {
        let (wanted, term) = (-ax.values[row], ax.terms[row]);
        if row < cones.linear_rows() {
            *s = if row < cones.zero { 0.0 } else { wanted.max(0.0) };
        } else if allowance.covers(wanted, term) {
            *s = 0.0;
        } else if !allowance.covers(wanted - *s, term) {
            *s = wanted;
        }
    }
}
