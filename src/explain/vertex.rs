//! Moves a certificate on linear rows to a vertex of the set of certificates.
//!
//! Scale row k by its multiplier, to aₖ and bₖ. Then the weights t = 1 have Σ tₖaₖ = 0 and
//! Σ tₖbₖ = −1. The rows are taken in turn. One that is independent of the basis joins it. Any other
//! forms a circuit with it: a direction in which t can move. It moves the way that does not raise
//! Σ tₖbₖ, until a weight reaches zero and that row is dropped. If none ever does, the circuit is a
//! certificate by itself. Without any one of its rows the others are independent, and so can hold.

use super::Search;
use super::basis::Basis;
use crate::base::matrix::Matrix;
use crate::base::vectors::{larger, scale};
use crate::{Problem, Reason};

/// Each row is charged for its weight, and together they are charged this much of the −1. A circuit
/// must pay its charges too, which keeps out those that are only just infeasible.
const CHARGE: f64 = 0.5;
const POLL_INTERVAL: usize = 32;

/// The support of a certificate, scaled.
struct Rows {
    /// Each aₖ as a column. Each variable is scaled so that its largest entry is 1.
    vectors: Matrix,
    /// bₖ and the charge.
    costs: Vec<f64>,
    /// The row of the problem, for each.
    origins: Vec<usize>,
}

/// A certificate with bᵀy = −1 on a circuit of the rows of `y`. None if rounding lost the proof.
pub(super) fn find(
    problem: &Problem,
    y: &[f64],
    search: &mut Search,
) -> Result<Option<Vec<f64>>, Reason> {
    let rows = Rows::new(problem, y);
    let Some(circuit) = rows.circuit(search)? else { return Ok(None) };
    let (mut vertex, mut by) = (vec![0.0; y.len()], 0.0);
    for (member, weight) in circuit {
        let row = rows.origins[member];
        vertex[row] = weight * y[row];
        by += vertex[row] * problem.b[row];
    }
    scale(&mut vertex, -1.0 / by);
    Ok((by < 0.0).then_some(vertex))
}

impl Rows {
    fn new(problem: &Problem, y: &[f64]) -> Self {
        let by_rows = problem.a.transpose();
        let mut units = vec![0.0; problem.c.len()];
        problem.a.entries().for_each(|(i, j, a)| units[j] = larger(units[j], (a * y[i]).abs()));
        let size = |row: usize| {
            by_rows.column(row).fold(0.0, |size, (_, a)| larger(size, (a * y[row]).abs()))
        };

        // Bounds make a basis at no cost. Heavy rows come next, so that most light ones never enter.
        let mut order: Vec<_> = (0..y.len())
            .filter(|&row| y[row] != 0.0)
            .map(|row| (by_rows.span(row).len() > 1, size(row), row))
            .collect();
        order.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        let total: f64 = order.iter().map(|(_, size, _)| size).sum();

        let mut rows =
            Self { vectors: Matrix::zero(units.len(), 0), costs: vec![], origins: vec![] };
        for &(_, size, row) in &order {
            by_rows.column(row).for_each(|(j, a)| rows.vectors.push(j, a * y[row] / units[j]));
            rows.vectors.end_column();
            let share = (size / total.max(f64::MIN_POSITIVE)).midpoint(1.0 / order.len() as f64);
            rows.costs.push(problem.b[row] * y[row] + CHARGE * share);
            rows.origins.push(row);
        }
        rows
    }

    /// Members with their weights.
    fn circuit(&self, search: &mut Search) -> Result<Option<Vec<(usize, f64)>>, Reason> {
        let mut basis = Basis::new(&self.vectors);
        let mut weights = vec![1.0; self.costs.len()];
        for entering in 0..self.costs.len() {
            if entering % POLL_INTERVAL == 0 {
                search.poll()?;
            }
            if basis.lu.is_due_for_factoring() {
                basis.lu.factor(0.0);
            }
            let mut circuit = self.push(entering, &mut basis, &mut weights);
            // The updates have let rounding errors grow.
            if circuit.is_some() && !basis.lu.is_fresh() {
                basis.lu.factor(0.0);
                circuit = self.push(entering, &mut basis, &mut weights);
            }
            if circuit.is_some() {
                return Ok(circuit);
            }
        }
        Ok(None)
    }

    /// Takes `entering` into the basis or drops it, unless its circuit is a certificate.
    fn push(
        &self,
        entering: usize,
        basis: &mut Basis,
        weights: &mut [f64],
    ) -> Option<Vec<(usize, f64)>> {
        if let Some(position) = basis.express(entering) {
            basis.replace(position, entering);
            return None;
        }
        // As the entering weight rises by 1, each basic one falls by its coefficient.
        let saved: f64 = basis.terms().map(|(_, member, rate)| rate * self.costs[member]).sum();
        let direction = if self.costs[entering] < saved { 1.0 } else { -1.0 };
        let falling = basis.terms().filter(|(_, _, rate)| direction * rate > 0.0);
        let steps =
            falling.map(|(position, member, rate)| (weights[member] / rate.abs(), position));
        let (step, leaving) = match steps.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((step, position)) if direction > 0.0 || step < weights[entering] => {
                (step, Some(position))
            }
            _ if direction < 0.0 => (weights[entering], None),
            _ => {
                let others = basis.terms().map(|(_, member, rate)| (member, -rate));
                return Some(others.chain([(entering, 1.0)]).collect());
            }
        };
        weights[entering] += direction * step;
        for (_, member, rate) in basis.terms() {
            weights[member] = (weights[member] - direction * step * rate).max(0.0);
        }
        if let Some(position) = leaving {
            basis.replace(position, entering);
        }
        None
    }
}
