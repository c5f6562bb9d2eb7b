//! Reductions that look at one linear row and the bounds of its variables.
//!
//! Within those bounds aᵀx has a least and a greatest value. An inequality is redundant if the
//! greatest is at most b. A row is forcing if the least is b, or the greatest of an equality is:
//! every variable is then at the bound that gives that value.

use super::links::Entry;
use super::reducer::{Column, Kind, LOWER, ROUNDING, Reducer, Sum, UPPER, side_bounded_by};
use super::trail::Step;

/// The least or the greatest value of aᵀx − b.
#[derive(Clone, Copy)]
pub(super) struct Extreme {
    /// The sum of the finite terms, and the number of others.
    finite: Sum,
    infinite: usize,
}

impl Extreme {
    fn add(&mut self, term: f64) {
        if term.is_finite() {
            self.finite.value += term;
            self.finite.size = self.finite.size.max(term.abs());
        } else {
            self.infinite += 1;
        }
    }

    /// The value with one of its terms replaced by a finite one, if it is then finite.
    pub fn with_term(mut self, old: f64, new: f64) -> Option<f64> {
        match old.is_finite() {
            true => self.add(-old),
            false => self.infinite -= 1,
        }
        self.add(new);
        self.value()
    }

    /// The value if it is finite, and zero if only rounding keeps it from that.
    fn value(&self) -> Option<f64> {
        let Sum { value, size } = self.finite;
        (self.infinite == 0).then_some(if value.abs() <= ROUNDING * size { 0.0 } else { value })
    }
}

/// The bound at which a term is least, for `LOWER`, or greatest.
fn side_for(extreme: usize, coefficient: f64) -> usize {
    if coefficient > 0.0 { extreme } else { 1 - extreme }
}

/// The least and the greatest value of a term.
pub(super) fn term_range(coefficient: f64, column: &Column) -> [f64; 2] {
    [LOWER, UPPER].map(|extreme| coefficient * column.bounds[side_for(extreme, coefficient)])
}

impl Reducer {
    pub fn examine_short_row(&mut self, row: usize) {
        if !self.is_linear(row) || self.a.row_len(row) > 1 {
            return;
        }
        match self.a.first_in_row(row) {
            None => self.examine_activity(row),
            Some(entry) if self.rows[row].kind == Kind::Equality => self.try_pivot(entry),
            Some(entry) => self.take_bound(entry),
        }
    }

    /// Keeps the tighter of two bounds on one side, and joins opposite bounds that meet.
    fn take_bound(&mut self, Entry { row, column, value, .. }: Entry) {
        let side = side_bounded_by(value);
        if self.columns[column].bound_row(side) == Some(row) {
            return;
        }
        for side in [side, 1 - side] {
            if let Some(other) = self.columns[column].bound_row(side)
                && self.rows[row].kind == Kind::Inequality
            {
                self.reconcile(other, row, value / self.only_coefficient(other));
            }
        }
        let bound = self.rows[row].b.value / value;
        if self.rows[row].kind == Kind::Inequality && bound.is_finite() {
            self.columns[column].bounds[side] = bound;
            self.columns[column].bound_rows[side] = row as u32;
            self.columns[column].bounds_changed = true;
            self.changed_columns.add(column);
        }
    }

    fn only_coefficient(&self, bound_row: usize) -> f64 {
        self.a.first_in_row(bound_row).expect("a bound has an entry").value
    }

    pub fn examine_row(&mut self, row: usize) {
        if self.is_linear(row) && self.a.row_len(row) > 1 {
            self.examine_activity(row);
        }
    }

    fn examine_activity(&mut self, row: usize) {
        self.work += self.a.row_len(row);
        let b = self.rows[row].b;
        let mut extremes = [Extreme { finite: Sum { value: -b.value, ..b }, infinite: 0 }; 2];
        for entry in self.a.row(row) {
            let terms = term_range(entry.value, &self.columns[entry.column]);
            extremes.iter_mut().zip(terms).for_each(|(extreme, term)| extreme.add(term));
            // No one term could now make either finite.
            if extremes.iter().all(|extreme| extreme.infinite > 1) {
                break;
            }
        }
        let least = extremes[LOWER].value().unwrap_or(f64::NEG_INFINITY);
        let greatest = extremes[UPPER].value().unwrap_or(f64::INFINITY);
        let is_equality = self.rows[row].kind == Kind::Equality;
        if least > 0.0 || is_equality && greatest < 0.0 {
            // A contradiction stays, for the iteration to prove.
        } else if !is_equality && greatest <= 0.0 {
            self.drop_row(row);
        } else if least == 0.0 {
            self.force(row, LOWER);
        } else if is_equality && greatest == 0.0 {
            self.force(row, UPPER);
        } else if is_equality && let Some(entry) = self.choose_pivot(row, extremes) {
            self.try_pivot(entry);
        }
    }

    /// Turns the bounds at which the row takes its extreme into equalities.
    fn force(&mut self, row: usize, extreme: usize) {
        let partner = |entry: Entry| {
            let side = side_for(extreme, entry.value);
            let bound_row = self.columns[entry.column].bound_rows[side] as usize;
            (bound_row, (entry.value / self.only_coefficient(bound_row)).abs())
        };
        let partners: Vec<_> = self.a.row(row).map(partner).collect();
        self.has_dropped_tight_row |= partners.is_empty();
        self.tighten(row, if extreme == LOWER { 1.0 } else { -1.0 }, &partners);
    }

    /// See [`Step::Tight`].
    pub fn tighten(&mut self, row: usize, sign: f64, partners: &[(usize, f64)]) {
        self.trail.list(partners.iter().copied());
        self.trail.push(Step::Tight { row: row as u32, sign });
        self.remove_row(row);
        partners.iter().for_each(|&(partner, _)| self.make_equality(partner));
    }
}
