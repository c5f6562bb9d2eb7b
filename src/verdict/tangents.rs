//! Holds each nonlinear cone to the scale of its own tangents.
//!
//! A cone is the family of linear rows wᵀ(b − Ax) ≥ 0, for w in its dual. Each is judged as a row
//! is, with the cone's rows combined before absolute values are taken:
//!
//! ```text
//! violation − rounding ≤ eps_rel·(|wᵀb| + Σⱼ |(Aᵀw)ⱼ|·|xⱼ|) + eps_abs·Σⱼ |(Aᵀw)ⱼ|/max(1, ‖Aⱼ‖∞)
//! ```

use std::ops::Range;

use cones::internal::{Side, Tangent, Tangents};

use super::{ROUNDING, Tolerance, unit_beside};
use crate::Problem;
use crate::base::matrix::Matrix;
use crate::base::vectors::assign;
use crate::problem::{Rotation, is_curved};

pub(super) struct TangentRule {
    rotation: Rotation,
    rows: Rows,
    tangents: Tangents,
    /// 1/max(1, ‖Aⱼ‖∞), or less if a small b confines the variable.
    units: Vec<f64>,
    /// Work space for Aᵀw, which is left zero.
    combined: Vec<f64>,
}

/// The nonlinear cones' rows, rotated.
struct Rows {
    transposed: Matrix,
    b: Vec<f64>,
    /// b − Ax, and |b| + |A||x|.
    values: Vec<f64>,
    magnitudes: Vec<f64>,
    /// What each variable may move by.
    moves: Vec<f64>,
}

impl TangentRule {
    pub fn new(problem: &Problem) -> Self {
        let Problem { a, b, cones, .. } = problem;
        let (rotation, (m, n)) = (Rotation::find(problem), (a.rows, a.columns()));
        let conic = a.entries().filter(|&(row, _, _)| row >= cones.linear_rows());
        let (mut conic, mut b) = (Matrix::bucket((m, n), conic), b.clone());
        rotation.rotate_matrix(&mut conic);
        rotation.rotate(Side::Primal, &mut b);
        let capped = if is_curved(cones) { cones.linear_rows() } else { 0 };
        let unit = |column| {
            let row_unit =
                |row: usize| if row < capped { unit_beside(problem.b[row]) } else { 1.0 };
            a.column(column)
                .fold(1.0, |unit: f64, (row, value)| unit.min(row_unit(row) / value.abs()))
        };
        let (values, magnitudes, moves) = (vec![0.0; m], vec![0.0; m], vec![0.0; n]);
        Self {
            rotation,
            rows: Rows { transposed: conic.transpose(), b, values, magnitudes, moves },
            tangents: Tangents::default(),
            units: (0..n).map(unit).collect(),
            combined: vec![0.0; n],
        }
    }

    /// The worst violation, as a multiple of what is allowed.
    pub fn error_ratio(&mut self, problem: &Problem, x: &[f64], tolerance: Tolerance) -> f64 {
        let Self { rotation, rows, tangents, units, combined } = self;
        let Tolerance { absolute, relative } = tolerance;
        assign(&mut rows.moves, x, units, |x, unit| relative * x.abs() + absolute * unit);
        let mut worst = 0.0;
        for (shape, cone) in rotation.shapes(&problem.cones, Side::Primal) {
            rows.evaluate(cone.clone(), x);
            if !shape.geometry().is_plainly_inside(&rows.values[cone.clone()]) {
                tangents.near(shape.geometry(), &rows.values[cone.clone()], |w| {
                    worst = rows.error_ratio(cone.start, w, relative, combined).max(worst);
                });
            }
        }
        worst
    }
}

impl Rows {
    fn evaluate(&mut self, cone: Range<usize>, x: &[f64]) {
        for row in cone {
            let terms = self.transposed.column(row).map(|(j, value)| value * x[j]);
            (self.values[row], self.magnitudes[row]) = terms
                .fold((self.b[row], self.b[row].abs()), |(v, size), t| (v - t, size + t.abs()));
        }
    }

    fn error_ratio(&self, first: usize, w: &Tangent, relative: f64, combined: &mut [f64]) -> f64 {
        let w = || w.iter().map(|&(place, weight)| (first + place, weight));
        let lack = |(row, weight): (usize, f64)| {
            -weight * self.values[row] - ROUNDING * weight.abs() * self.magnitudes[row]
        };
        let violation: f64 = w().map(lack).sum();
        if violation <= 0.0 {
            return 0.0;
        }
        let entries =
            || w().flat_map(|(row, w)| self.transposed.column(row).map(move |(j, a)| (j, w * a)));
        entries().for_each(|(j, term)| combined[j] += term);
        let by_x: f64 =
            entries().map(|(j, _)| std::mem::take(&mut combined[j]).abs() * self.moves[j]).sum();
        let by_b = relative * w().map(|(row, weight)| weight * self.b[row]).sum::<f64>().abs();
        violation / (by_b + by_x).max(f64::MIN_POSITIVE)
    }
}
