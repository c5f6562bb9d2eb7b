//! Linear rows whose coefficients are multiples of one another's.
//!
//! They are found by sorting on a key that does not change when a row is scaled.

use super::reducer::{Kind, ROUNDING, Reducer};
use crate::base::parallel::{Digest, PROPORTIONAL};

impl Reducer {
    pub fn remove_repeats(&mut self) {
        let mut keyed = self.keyed_rows();
        keyed.sort_unstable();
        let mut dense = vec![0.0; self.columns.len()];
        for group in keyed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            // Two rows can stand for all the others: a limit on each side.
            let mut kept = Vec::with_capacity(3);
            for &(_, row) in group {
                for &earlier in &kept {
                    if self.is_linear(row)
                        && let Some(ratio) = self.ratio(earlier, row, &mut dense)
                    {
                        self.reconcile(earlier, row, ratio);
                    }
                }
                kept.push(row);
                kept.retain(|&row| self.is_linear(row));
                kept.truncate(2);
            }
        }
    }

    /// (key, row) for each linear row of several entries.
    fn keyed_rows(&self) -> Vec<(u64, usize)> {
        let mut digests = vec![Digest::default(); self.rows.len()];
        // By columns, since that is how the entries lie in memory.
        for column in 0..self.columns.len() {
            self.a.column(column).for_each(|entry| digests[entry.row].add(column, entry.value));
        }
        let rows = (0..self.rows.len()).filter(|&r| self.is_linear(r) && self.a.row_len(r) > 1);
        rows.map(|row| (digests[row].key(), row)).collect()
    }

    /// The factor that takes the first row's coefficients to the second's, if there is one.
    /// `dense` is zero before and after.
    fn ratio(&self, first: usize, second: usize, dense: &mut [f64]) -> Option<f64> {
        self.a.row(first).for_each(|entry| dense[entry.column] = entry.value);
        let mut ratios = self.a.row(second).map(|entry| entry.value / dense[entry.column]);
        let ratio = ratios.next().filter(|&ratio| {
            ratio.is_normal() && ratios.all(|other| (other / ratio - 1.0).abs() <= PROPORTIONAL)
        });
        drop(ratios);
        self.a.row(first).for_each(|entry| dense[entry.column] = 0.0);
        ratio.filter(|_| self.a.row_len(first) == self.a.row_len(second))
    }

    /// Given that `second` has `ratio` times the coefficients of `first`, drops the one that the
    /// other implies, or joins opposite inequalities that meet. A contradiction stays.
    pub fn reconcile(&mut self, first: usize, second: usize, ratio: f64) {
        let (one, other) = (self.rows[first], self.rows[second]);
        // The slack of the second where the first is tight.
        let slack = other.b.value - ratio * one.b.value;
        let meet = slack.abs() <= ROUNDING * other.b.size.min(ratio.abs() * one.b.size);
        self.has_dropped_tight_row |= meet && ratio > 0.0;
        match (one.kind, other.kind) {
            _ if !slack.is_finite() => {}
            (Kind::Inequality, Kind::Equality) => self.reconcile(second, first, 1.0 / ratio),
            (Kind::Equality, kind) if meet || kind == Kind::Inequality && slack > 0.0 => {
                self.drop_row(second);
            }
            (Kind::Inequality, _) if ratio > 0.0 => {
                self.drop_row(if slack >= 0.0 { second } else { first });
            }
            (Kind::Inequality, _) if meet => self.tighten(second, 1.0, &[(first, -ratio)]),
            _ => {}
        }
    }
}
