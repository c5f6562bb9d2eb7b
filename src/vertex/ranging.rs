//! How far each cost and side can go before the basis changes. It takes a solve for each nonbasic variable.

use super::tableau::{Failure, Tableau};
use crate::base::Budget;
use crate::{Basis, Problem, Ranging};

/// An entry of the tableau below this is rounding.
const NEGLIGIBLE: f64 = 1e-11;
const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// Narrows a range of Δ to where `room` + `rate`·Δ ≥ 0.
fn narrow(range: &mut [f64; 2], room: f64, rate: f64) {
    match -room.max(0.0) / rate {
        end if rate > 0.0 => range[0] = range[0].max(end),
        end => range[1] = range[1].min(end),
    }
}

impl Tableau<'_> {
    /// `slacks` are those of the vertex, on the user's problem.
    pub fn ranging(
        &mut self,
        (problem, basis, slacks): (&Problem, &Basis, &[f64]),
        budget: &mut Budget,
    ) -> Result<Ranging, Failure> {
        let (form, n) = (self.form, problem.c.len());
        let mut costs = vec![ANY; form.c.len()];
        // Until its slack is used up, the side of a row that is not tight does not matter.
        let loose =
            |row: usize| [-slacks[row], if row < problem.cones.zero { 0.0 } else { f64::INFINITY }];
        let mut sides = Vec::from_iter((0..slacks.len()).map(loose));
        let mut logicals = form.rows.iter();
        for k in 0..form.c.len() {
            let own_row = if k < n { None } else { logicals.next() };
            if self.is_basic(k) {
                continue;
            }
            self.pause(budget)?;
            self.find_column(k);
            // z's sign must hold towards each side on which the variable has room.
            let tight =
                form.bounds.sides.get(k).and_then(|sides| {
                    sides.iter().flatten().find(|bound| basis.tight_rows[bound.row])
                });
            let freedom = match tight.filter(|bound| bound.row >= problem.cones.zero) {
                // Even if the opposite bound leaves none, for the basis says which of the two is tight.
                Some(bound) => [bound.coefficient > 0.0, bound.coefficient < 0.0],
                None => self.freedom(k),
            };
            let signs = [-1.0, 1.0].into_iter().zip(freedom).filter(|&(_, is_free)| is_free);
            signs.clone().for_each(|(sign, _)| narrow(&mut costs[k], sign * self.z[k], sign));
            let mut moves = ANY;
            for (position, entry) in
                self.column.entries().filter(|(_, entry)| entry.abs() > NEGLIGIBLE)
            {
                let (j, x) = (self.lu.member(position), &self.x);
                signs
                    .clone()
                    .for_each(|(sign, _)| narrow(&mut costs[j], sign * self.z[k], -sign * entry));
                narrow(&mut moves, x[j] - form.limits[j][0], -entry);
                narrow(&mut moves, form.limits[j][1] - x[j], entry);
            }
            let [least, most] = moves.map(|change| change * form.units[k]);
            if let Some(row) = own_row {
                sides[row] = [-most, -least];
            } else if let Some(bound) = tight {
                let mut moves = [least, most];
                let others = problem
                    .a
                    .column(k)
                    .filter(|&(row, _)| row != bound.row && form.bounds.lengths[row] == 1);
                for (row, value) in others {
                    narrow(&mut moves, slacks[row], -value);
                    if row < problem.cones.zero {
                        moves = [0.0; 2];
                    }
                }
                sides[bound.row] = moves.map(|change| change * bound.coefficient);
                sides[bound.row].sort_by(f64::total_cmp);
            }
        }
        let unit = |j: usize| form.objective_unit / form.units[j];
        let c = (0..n).map(|j| costs[j].map(|change| problem.c[j] + change * unit(j)));
        let mut activities = vec![0.0; slacks.len()];
        let x = Vec::from_iter(self.x[..n].iter().zip(&form.units).map(|(x, unit)| x * unit));
        problem.a.multiply(&x, &mut activities);
        let side = |(row, &b): (usize, &f64)| match b.is_finite() {
            true => sides[row].map(|change| b + change),
            false => [activities[row], b],
        };
        Ok(Ranging { c: c.collect(), b: problem.b.iter().enumerate().map(side).collect() })
    }
}
