//! Columns that are multiples of one another, apart from their bounds, and are absent from P.
//!
//! If the costs are in the same ratio λ, only xⱼ + λxₖ matters, and it has the sums of the bounds. Left
//! apart, a pair such as x⁺ − x⁻ makes the set of solutions unbounded. With other costs, trading one for
//! the other pays until a bound is met, so if only one has a bound in the way, it is at that bound.

use super::links::Entry;
use super::reducer::{LOWER, ROUNDING, Reducer, UPPER};
use super::trail::{Limit, Merger, Step};
use crate::base::matrix::Matrix;
use crate::base::parallel::parallel_columns;

/// Columns are merged only if their sizes are within this factor.
const MOST_RATIO: f64 = 1e3;

impl Reducer {
    pub fn merge_parallels(&mut self) {
        let (mut matrix, mut entries) = (Matrix::zero(self.rows.len(), 0), Vec::new());
        for (column, state) in self.columns.iter().enumerate() {
            if !state.removed && state.is_linear() {
                let is_bound =
                    |row| [LOWER, UPPER].iter().any(|&side| state.bound_row(side) == Some(row));
                entries.extend(
                    self.a
                        .column(column)
                        .filter(|entry| !is_bound(entry.row))
                        .map(|e| (e.row, e.value)),
                );
                entries.sort_unstable_by_key(|&(row, _)| row);
                entries.drain(..).for_each(|(row, value)| matrix.push(row, value));
            }
            matrix.end_column();
        }
        for mut set in parallel_columns(&matrix) {
            // Columns of one cost for the same effect come together.
            let price = |&(column, ratio): &(usize, f64)| self.columns[column].c.value / ratio;
            set.sort_by(|a, b| price(a).total_cmp(&price(b)));
            set.dedup_by(|&mut (other, ratio), &mut (kept, base)| {
                self.try_merge(kept, other, ratio / base)
            });
            self.fix_dominated(&set);
        }
    }

    /// `other` is `ratio` times the column `kept`.
    fn try_merge(&mut self, kept: usize, other: usize, ratio: f64) -> bool {
        let [one, two] = [kept, other].map(|column| self.columns[column]);
        let same_cost = (two.c.value - ratio * one.c.value).abs() <= ROUNDING * two.c.value.abs();
        let is_sound = [one, two].iter().all(|column| column.bounds[LOWER] <= column.bounds[UPPER]);
        if !(same_cost && is_sound && (1.0 / MOST_RATIO..=MOST_RATIO).contains(&ratio.abs())) {
            return false;
        }
        // Each side of the sum, as the bounds of the two columns that make it.
        let sides = [LOWER, UPPER].map(|side| {
            [self.limit(kept, side), self.limit(other, if ratio > 0.0 { side } else { 1 - side })]
        });
        for (side, [own, partner]) in sides.into_iter().enumerate() {
            if let (Some(own), Some(partner)) = (own, partner) {
                let b = &mut self.rows[own.row].b;
                b.add(ratio * own.coefficient / partner.coefficient * partner.b);
                self.columns[kept].bounds[side] = b.value / own.coefficient;
            }
            let gone = [own.filter(|_| partner.is_none()), partner];
            gone.into_iter().flatten().for_each(|limit| self.remove_row(limit.row));
        }
        while let Some(entry) = self.a.first_in_column(other) {
            self.a.remove(entry);
            self.note_row(entry.row);
        }
        self.columns[other].removed = true;
        let column = &mut self.columns[kept];
        (column.bounds_changed, column.leverage) =
            (true, one.leverage.max(two.leverage / ratio.abs()));
        self.changed_columns.add(kept);
        self.trail.push(Step::Merged(Box::new(Merger { kept, other, ratio, sides })));
        true
    }

    /// `set` is in the order of rising price.
    fn fix_dominated(&mut self, set: &[(usize, f64)]) {
        let side_for = |ratio: f64, side: usize| if ratio > 0.0 { side } else { 1 - side };
        let is_open = |&(column, ratio): &(usize, f64), side| {
            self.columns[column].bounds[side_for(ratio, side)].is_infinite()
        };
        // Whatever is dearer than a column that can rise for ever is as low as it can be, and conversely.
        let dearer = set
            .iter()
            .position(|member| is_open(member, UPPER))
            .map_or(set.len(), |first| first + 1);
        let cheaper = set.iter().rposition(|member| is_open(member, LOWER)).unwrap_or(0);
        if cheaper >= dearer {
            return;
        }
        for (members, side) in [(&set[dearer..], LOWER), (&set[..cheaper], UPPER)] {
            for &(column, ratio) in members {
                let row = self.columns[column].bound_row(side_for(ratio, side));
                row.and_then(|row| self.a.first_in_row(row))
                    .into_iter()
                    .for_each(|entry| self.try_pivot(entry));
            }
        }
    }

    fn limit(&self, column: usize, side: usize) -> Option<Limit> {
        let Entry { row, value, .. } =
            self.a.first_in_row(self.columns[column].bound_row(side)?)?;
        Some(Limit { row, coefficient: value, b: self.rows[row].b.value })
    }
}
