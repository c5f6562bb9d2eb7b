//! Whether a point is a solution, by its residuals r_p = Ax + s − b and r_d = Px + Aᵀy + c.

use std::ops::Range;

use cones::Cone;

use super::{
    ROUNDING, Sums, TangentRule, Termination, Vectors, share_within_cones, unit_beside,
    weighted_sum,
};
use crate::base::vectors::{dot, larger, largest, largest_of, update};
use crate::problem::is_curved;
use crate::{Point, Problem, Residuals, Settings, Stopping};

#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

impl Tolerance {
    pub fn of(settings: &Settings) -> Self {
        Self { absolute: settings.eps_abs, relative: settings.eps_rel }
    }

    /// `error` as a multiple of what is allowed against `size`. Infinite if either is not finite.
    pub fn error_ratio(&self, error: f64, size: f64) -> f64 {
        let allowed = (self.absolute + self.relative * size).max(f64::MIN_POSITIVE);
        if (error + size).is_finite() { error.abs() / allowed } else { f64::INFINITY }
    }
}

/// The three residuals of SCS's rule, and the sizes that they are compared with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errors {
    pub residuals: Residuals,
    pub sizes: Residuals,
    /// ½xᵀPx + cᵀx.
    pub objective: f64,
}

impl Errors {
    /// The point that has these errors.
    pub fn point(&self, problem: &Problem, Vectors { x, y, s }: Vectors) -> Point {
        Point { x, y, s, objective: problem.reported(self.objective), residuals: self.residuals }
    }

    /// Sets the gap and the objective from xᵀPx, cᵀx and bᵀy.
    pub fn set_gap(&mut self, [xpx, cx, by]: [f64; 3]) {
        self.residuals.gap = (xpx + cx + by).abs();
        self.sizes.gap = largest(&[xpx, cx, by]);
        self.objective = 0.5 * xpx + cx;
    }

    /// The worst residual, as a multiple of what is allowed. The rule holds if it is at most 1.
    pub fn error_ratio(&self, tolerance: Tolerance) -> f64 {
        let Self { residuals, sizes, .. } = self;
        let primal = tolerance.error_ratio(residuals.primal, sizes.primal);
        let dual = tolerance.error_ratio(residuals.dual, sizes.dual);
        primal.max(dual).max(tolerance.error_ratio(residuals.gap, sizes.gap))
    }
}

impl Termination<'_> {
    /// A point's errors, and its error ratio by the settings' rule. The tangents are tried only if the
    /// other tests are `within` that much.
    pub fn judge(
        &mut self,
        point: &mut Vectors,
        settings: &Settings,
        within: f64,
    ) -> (Errors, f64) {
        let tolerance = Tolerance::of(settings);
        let errors = self.errors_after_rounding(point, tolerance);
        let strict = match settings.stopping {
            Stopping::Strict => self.strict_error_ratio(point, &errors, tolerance, within),
            Stopping::Scs => 0.0,
        };
        (errors, strict.max(errors.error_ratio(tolerance)))
    }

    /// Forms both residuals.
    pub fn errors(&mut self, Vectors { x, y, s }: &Vectors) -> Errors {
        let Self { problem, rows, columns, by_column: px, .. } = self;
        let mut errors = Errors::default();

        rows.clear();
        rows.add_product(&problem.a, x);
        for (row, (&b, &s)) in problem.b.iter().zip(s).enumerate() {
            if b == f64::INFINITY {
                rows.values[row] = 0.0;
                continue;
            }
            let size = larger(rows.values[row].abs(), larger(s.abs(), b.abs()));
            errors.sizes.primal = larger(errors.sizes.primal, size);
            rows.add(row, s);
            rows.add(row, -b);
        }

        columns.clear();
        columns.add_symmetric_product(&problem.p, x);
        px.copy_from_slice(&columns.values);
        columns.add_transposed_product(&problem.a, y);
        let aty = largest_of(&columns.values, px, |sum, px| sum - px);
        errors.sizes.dual = largest(&[aty, largest(px), largest(&problem.c)]);
        problem.c.iter().enumerate().for_each(|(column, &c)| columns.add(column, c));

        errors.residuals.primal = norm_or_nan(&rows.values);
        errors.residuals.dual = norm_or_nan(&columns.values);
        errors.set_gap([dot(x, px), dot(&problem.c, x), weighted_sum(&problem.b, y)]);
        errors
    }

    /// Like [`errors`](Self::errors), but first settles the last digits of y, if r_d needs that.
    ///
    /// Where multipliers are 10¹⁰ times the costs, their rounding alone fails the test of r_d. A row
    /// with one entry can take up its column's residual, and disturbs no other.
    pub fn errors_after_rounding(&mut self, point: &mut Vectors, tolerance: Tolerance) -> Errors {
        const LAST_DIGITS: f64 = 1e-10;
        let mut errors = self.errors(point);
        for _ in 0..2 {
            let allowed = tolerance.absolute + tolerance.relative * errors.sizes.dual;
            if errors.residuals.dual <= allowed {
                break;
            }
            let Self { problem, columns, by_row: row_lengths, .. } = self;
            row_lengths.fill(0.0);
            problem.a.indices.iter().for_each(|&row| row_lengths[row as usize] += 1.0);
            for (column, residual) in
                columns.values.iter().enumerate().filter(|(_, r)| r.abs() > allowed)
            {
                let can_take = |&(row, value): &(usize, f64)| {
                    let share = if row < problem.cones.linear_rows() { 0.5 } else { LAST_DIGITS };
                    row_lengths[row] == 1.0 && residual.abs() < share * (value * point.y[row]).abs()
                };
                if let Some((row, value)) = problem.a.column(column).find(can_take) {
                    point.y[row] -= residual / value;
                }
            }
            errors = self.errors(point);
        }
        errors
    }

    /// Like [`Errors::error_ratio`], for the tests that the strict rule adds. It follows
    /// [`Termination::errors`] of the same point, and takes its result. The tangents are dear, and
    /// are tried only if the other tests are `within` that much.
    pub fn strict_error_ratio(
        &mut self,
        point: &Vectors,
        errors: &Errors,
        tolerance: Tolerance,
        within: f64,
    ) -> f64 {
        let Self { problem, rows, columns, by_row, by_column, tangents } = self;
        let gap_terms = [
            dot(&point.y, &rows.values),
            dot(&point.x, &columns.values),
            weighted_sum(&point.s, &point.y),
        ];
        let gap_error = norm_or_nan(&gap_terms);
        let beyond_rounding = gap_error - gap_error.min(rounding_of_gap(problem, point));
        let objective = larger(largest(&problem.c), largest(&problem.p.values));
        let unit = if is_curved(&problem.cones) { unit_beside(objective) } else { 1.0 };
        let of_gap = Tolerance { absolute: unit * tolerance.absolute, ..tolerance };
        let mut error_ratio = of_gap.error_ratio(beyond_rounding, errors.sizes.gap);
        if !problem.cones.second_order.is_empty() {
            merge_terms_of_heads(problem, point, by_row, columns);
        }

        by_row.fill(0.0);
        by_column.fill(0.0);
        let raise = |size: &mut f64, value: f64| *size = larger(*size, value.abs());
        problem.a.entries().for_each(|(row, column, value)| {
            raise(&mut by_row[row], value);
            raise(&mut by_column[column], value);
        });
        problem.p.entries().for_each(|(row, column, value)| {
            raise(&mut by_column[row], value);
            raise(&mut by_column[column], value);
        });
        share_within_cones(problem, by_row);
        share_within_cones(problem, &mut rows.terms);
        if is_curved(&problem.cones) {
            let lower =
                |size: f64, datum| if size > 0.0 { size } else { 1.0 }.min(unit_beside(datum));
            update(&mut by_row[..problem.cones.linear_rows()], &problem.b, lower);
            update(by_column, &problem.c, lower);
        }
        for (sums, allowed) in [(rows, by_row), (columns, by_column)] {
            update(allowed, &sums.terms, |coefficient, term| {
                let share = if coefficient > 0.0 { coefficient.min(1.0) } else { 1.0 };
                (share * tolerance.absolute + tolerance.relative * term).max(f64::MIN_POSITIVE)
            });
            error_ratio = error_ratio
                .max(largest_of(&sums.values, allowed, |error, allowed| error / allowed));
        }
        if error_ratio <= within && problem.cones.nonlinear().next().is_some() {
            let rule = tangents.get_or_insert_with(|| TangentRule::new(problem));
            error_ratio = error_ratio.max(rule.error_ratio(problem, &point.x, tolerance));
        }
        error_ratio
    }
}

/// What rounding the entries of s and y can add to sᵀy. In ‖(t − 1, 2x)‖ ≤ t + 1, two of its terms
/// are of the size of t², and cancel.
pub(crate) fn rounding_of_gap(problem: &Problem, Vectors { y, s, .. }: &Vectors) -> f64 {
    ROUNDING * second_order(problem).map(|rows| (s[rows.start] * y[rows.start]).abs()).sum::<f64>()
}

fn second_order(problem: &Problem) -> impl Iterator<Item = Range<usize>> {
    let cones = problem.cones.nonlinear();
    cones.filter(|(cone, rows)| *cone == Cone::SecondOrder && !rows.is_empty()).map(|cone| cone.1)
}

/// In a column that meets the head of a second-order cone, that cone's terms count as one, since
/// they may cancel whatever the point. What rounding leaves of them is taken off the residual.
fn merge_terms_of_heads(problem: &Problem, point: &Vectors, ends: &mut [f64], columns: &mut Sums) {
    let (Problem { p, a, c, .. }, Vectors { x, y, .. }) = (problem, point);
    ends.fill(0.0);
    second_order(problem).for_each(|rows| ends[rows.start] = rows.end as f64);
    for (column, c) in c.iter().enumerate() {
        let (mut entries, mut most, mut rounding) = (a.column(column).peekable(), c.abs(), 0.0);
        while let Some((row, value)) = entries.next() {
            let (mut sum, mut own) = (value * y[row], (value * y[row]).abs());
            while let Some((i, value)) = entries.next_if(|&(i, _)| (i as f64) < ends[row]) {
                (sum, own) = (sum + value * y[i], larger(own, (value * y[i]).abs()));
            }
            rounding += if ends[row] > 0.0 { ROUNDING * own } else { 0.0 };
            most = larger(most, own.min(sum.abs()));
        }
        columns.terms[column] = most;
        columns.values[column] = (columns.values[column].abs() - rounding).max(0.0);
    }
    for (i, j, value) in p.entries() {
        columns.terms[i] = larger(columns.terms[i], (value * x[j]).abs());
        columns.terms[j] = larger(columns.terms[j], (value * x[i]).abs());
    }
}

fn norm_or_nan(v: &[f64]) -> f64 {
    if v.iter().any(|v| v.is_nan()) { f64::NAN } else { largest(v) }
}

/// How near a point is to passing the stopping rule, for the choice of the best one.
#[derive(Clone, Copy)]
pub(crate) struct Merit {
    pub error_ratio: f64,
    pub residuals: Residuals,
}

impl Merit {
    pub const WORST: Self = Self {
        error_ratio: f64::INFINITY,
        residuals: Residuals { primal: f64::INFINITY, dual: f64::INFINITY, gap: f64::INFINITY },
    };

    /// Far from a solution an error is as large as its own terms, and the error ratio stays near 1/eps
    /// while the point improves. So between like error ratios, three smaller residuals decide.
    pub fn beats(&self, other: &Self) -> bool {
        let dominates = |Self { error_ratio, residuals: r }: &Self, other: &Self| {
            let Residuals { primal, dual, gap } = other.residuals;
            *error_ratio < 2.0 * other.error_ratio
                && r.primal <= primal
                && r.dual <= dual
                && r.gap < gap
        };
        dominates(self, other) || self.error_ratio < other.error_ratio && !dominates(other, self)
    }
}

/// A residual as a multiple of what is allowed against b alone, or against c alone.
///
/// Whether a problem is infeasible or unbounded turns on those vectors. A residual of their size
/// decides nothing, however large the other terms are. Data that is lost in rounding is excused.
pub(crate) fn error_ratio_over_data(
    residual: f64,
    terms: f64,
    data: f64,
    tolerance: Tolerance,
) -> f64 {
    const SHARE_OF_DATA: f64 = 1e-2;
    const ROUNDING: f64 = 1e-13;
    let allowed = SHARE_OF_DATA.max(tolerance.absolute + tolerance.relative) * data;
    if allowed > ROUNDING * terms { residual / allowed } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smaller_residuals_decide_only_between_like_error_ratios() {
        let merit = |error_ratio, size| Merit {
            error_ratio,
            residuals: Residuals { primal: size, dual: size, gap: size },
        };
        let (early, later) = (merit(9.8e5, 9.0), merit(9.9e5, 1.0));
        assert!(later.beats(&early) && !early.beats(&later));
        assert!(merit(2.0, 9.0).beats(&later) && !later.beats(&merit(2.0, 9.0)));
        assert!(early.beats(&Merit::WORST));
    }
}
