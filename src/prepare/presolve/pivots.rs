//! Substitution: the tight row i gives xⱼ = (bᵢ − Σ aᵢₖxₖ)/aᵢⱼ, and both leave the problem.
//!
//! Fixed variables, slacks, doubleton equations and the auxiliary variables of cones are all cases
//! of it. The bounds of xⱼ are rows like any other, and become rows in the xₖ.

use std::cell::LazyCell;

use super::links::Entry;
use super::reducer::{LOWER, ROUNDING, Reducer, SHORT, UPPER};
use super::rows::{Extreme, term_range};
use super::trail::Step;

/// A variable that stays may move one that is substituted out at most this fast.
const MOST_LEVERAGE: f64 = 1e3;
/// Quotients of the data stay below this, so that no product of them overflows.
const LARGEST_QUOTIENT: f64 = 1e100;

/// An equation with more entries of matrix variables is not solved for one of them.
const MOST_MATRIX_ENTRIES: usize = 4;

impl Reducer {
    /// The cheap and safe pivot of an equality that has the shortest column, then the largest value.
    pub fn choose_pivot(&mut self, row: usize, extremes: [Extreme; 2]) -> Option<Entry> {
        if self.a.row_len(row) > SHORT && !self.rows[row].meets_short_column {
            return None;
        }
        self.work += 2 * self.a.row_len(row);
        let largest = LazyCell::new(|| self.largest_in_row(row));
        let rank = |entry: Entry| {
            let implied = self.implied_bounds(entry, extremes);
            (self.is_cheap(entry, implied) && self.is_safe(entry, *largest))
                .then(|| (self.a.column_len(entry.column) - implied, entry))
        };
        let candidates = self.a.row(row).filter(|&entry| self.is_cheap(entry, 2)).filter_map(rank);
        let best = candidates.min_by(|(len, entry), (other_len, other)| {
            len.cmp(other_len).then(other.value.abs().total_cmp(&entry.value.abs()))
        });
        best.map(|(_, entry)| entry)
    }

    /// How many bounds of the variable follow from the equality and the bounds of the others.
    /// Substitution turns those into redundant rows.
    fn implied_bounds(&self, entry: Entry, extremes: [Extreme; 2]) -> usize {
        let [least, greatest] = term_range(entry.value, &self.columns[entry.column]);
        let below = extremes[UPPER].with_term(greatest, least).is_some_and(|value| value <= 0.0);
        let above = extremes[LOWER].with_term(least, greatest).is_some_and(|value| value >= 0.0);
        usize::from(below) + usize::from(above)
    }

    /// Whether the pivot adds no more entries than it removes, given that `redundant` rows of its
    /// column will go.
    pub fn is_cheap(&self, pivot: Entry, redundant: usize) -> bool {
        let in_row = self.a.row_len(pivot.row) - 1;
        let in_column = (self.a.column_len(pivot.column) - 1).saturating_sub(redundant);
        let column = &self.columns[pivot.column];
        let keeps_p = in_row == 0 || column.is_linear() || in_row == 1 && column.couplings == 0;
        keeps_p && in_row * in_column <= in_row + in_column + 1
    }

    fn largest_in_row(&self, row: usize) -> f64 {
        self.a.row(row).map(|entry| entry.value.abs()).fold(0.0, f64::max)
    }

    fn is_safe(&self, pivot: Entry, largest_in_row: f64) -> bool {
        let (column, size) = (&self.columns[pivot.column], pivot.value.abs());
        let data = self.rows[pivot.row].b.value.abs().max(column.c.value.abs());
        let is_fixed = self.a.row_len(pivot.row) == 1;
        data / size < LARGEST_QUOTIENT
            && self.spares_matrix_variables(pivot)
            && (is_fixed || column.leverage * largest_in_row <= MOST_LEVERAGE * size)
    }

    /// Newton steps on a matrix variable are cheap while each of its entries is in one row of its block.
    fn spares_matrix_variables(&self, pivot: Entry) -> bool {
        let is_entry = |column: usize| self.columns[column].matrix_rows == 1;
        !is_entry(pivot.column)
            || self
                .a
                .row(pivot.row)
                .filter(|entry| is_entry(entry.column))
                .nth(MOST_MATRIX_ENTRIES)
                .is_none()
    }

    /// Substitutes if that is safe.
    pub fn try_pivot(&mut self, pivot: Entry) {
        if !self.is_safe(pivot, self.largest_in_row(pivot.row)) {
            return;
        }
        let rest = self.a.row(pivot.row).filter(|entry| entry.column != pivot.column);
        self.pivot_row.clear();
        self.pivot_row.extend(rest.map(|entry| (entry, None)));
        self.remove_row(pivot.row);
        self.record(pivot);

        let base = self.rows[pivot.row].b.value / pivot.value;
        self.substitute_in_objective(pivot, base);
        while let Some(entry) = self.a.first_in_column(pivot.column) {
            self.a.remove(entry);
            self.rows[entry.row].b.add(-entry.value * base);
            self.add_pivot_row(entry.row, -entry.value / pivot.value);
            self.note_row(entry.row);
        }
        self.columns[pivot.column].removed = true;
    }

    fn record(&mut self, Entry { row, column, value, .. }: Entry) {
        let state = &self.columns[column];
        self.trail.list(self.pivot_row.iter().map(|(entry, _)| (entry.column, entry.value)));
        self.trail.list(self.a.column(column).map(|entry| (entry.row, entry.value)));
        let coupled = self.couplings.column(column).filter(|&(k, _)| !self.columns[k].removed);
        self.trail
            .list(coupled.chain((state.curvature != 0.0).then_some((column, state.curvature))));
        let (b, c) = (self.rows[row].b.value, state.c.value);
        self.trail.push(Step::Pivot { row: row as u32, column: column as u32, value, b, c });
    }

    /// `base` is the variable's value where the others of its row are zero.
    fn substitute_in_objective(&mut self, pivot: Entry, base: f64) {
        let old = self.columns[pivot.column];
        self.constant += (old.c.value + 0.5 * old.curvature * base) * base;
        let mut gradient = old.c;
        gradient.add(old.curvature * base);
        for (entry, _) in &self.pivot_row {
            let (column, rate) = (&mut self.columns[entry.column], -entry.value / pivot.value);
            column.c.add(gradient.value * rate);
            column.curvature += old.curvature * rate * rate;
            column.leverage = column.leverage.max(old.leverage * rate.abs());
        }
        for (other, value) in self.couplings.column(pivot.column) {
            self.columns[other].c.add(value * base);
            self.columns[other].couplings -= 1;
            self.changed_columns.add(other);
        }
    }

    fn add_pivot_row(&mut self, row: usize, factor: f64) {
        // Every search comes first, while the row is still short.
        for (entry, met) in &mut self.pivot_row {
            self.work += 1 + self.a.row_len(row).min(self.a.column_len(entry.column));
            *met = self.a.find(row, entry.column);
        }
        for &(entry, met) in &self.pivot_row {
            let term = factor * entry.value;
            match met {
                None if term == 0.0 => {}
                None => self.a.insert(row, entry.column, term),
                Some(met) if (met.value + term).abs() <= ROUNDING * term.abs() => {
                    self.a.remove(met)
                }
                Some(met) => self.a.set(met, met.value + term),
            }
        }
    }
}
