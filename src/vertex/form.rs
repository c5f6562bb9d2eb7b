//! An LP as the simplex method takes it: min cᵀx with [A, I]·x = b and l ≤ x ≤ u.
//!
//! Rows with one entry become bounds. Each other row has a *logical*, its slack. Scaling is by powers of
//! two, so that a variable at a bound goes back to it exactly.

use crate::Problem;
use crate::base::Kept;
use crate::base::matrix::Matrix;
use crate::base::vectors::larger;
use crate::problem::{Bound, Bounds};

const SCALING_PASSES: usize = 2;
/// Bounds and signs may be broken by the first on the scaled problem, but by no more than the second on
/// the user's, which is half of what simplex solvers allow. The third is about rounding.
const TOLERANCES: [f64; 3] = [1e-9, 5e-8, 1e-12];

/// Vectors have an entry for each variable, and then one for each logical.
pub(super) struct Form {
    pub a: Matrix,
    pub by_rows: Matrix,
    pub b: Vec<f64>,
    pub c: Vec<f64>,
    pub limits: Vec<[f64; 2]>,
    /// What may be left of a bound, and of the sign of a reduced cost.
    pub tolerances: Vec<[f64; 2]>,
    /// The user's x is this times ours, and the user's objective likewise.
    pub units: Vec<f64>,
    pub objective_unit: f64,
    pub rows: Kept,
    pub bounds: Bounds,
}

impl Form {
    pub fn new(problem: &Problem, eps: f64) -> Self {
        let (bounds, (m, n)) = (Bounds::of(problem), problem.shape());
        // A row of one entry whose bound overflows is never tight.
        let rows = Kept::new(
            m,
            (0..m).filter(|&row| bounds.lengths[row] > 1 && problem.b[row].is_finite()),
        );
        let mut a = problem.a.select(&rows, &Kept::new(n, 0..n));
        let mut units = equilibrate(&mut a);
        let mut b =
            Vec::from_iter(rows.iter().zip(&units[n..]).map(|(row, unit)| problem.b[row] / unit));
        let of_variable = |(sides, unit): (&[Option<Bound>; 2], &f64)| {
            let upper = sides[1].map_or(f64::INFINITY, |bound| bound.value / unit);
            [sides[0].map_or(f64::NEG_INFINITY, |bound| (bound.value / unit).min(upper)), upper]
        };
        let of_logical = |row| [0.0, if row < problem.cones.zero { 0.0 } else { f64::INFINITY }];
        let variables = bounds.sides.iter().zip(&units).map(of_variable);
        let mut limits = Vec::from_iter(variables.chain(rows.iter().map(of_logical)));

        let size = typical(b.iter().chain(limits.as_flattened()));
        b.iter_mut().chain(limits.as_flattened_mut()).for_each(|value| *value /= size);
        units.iter_mut().for_each(|unit| *unit *= size);
        let mut c = Vec::from_iter(problem.c.iter().zip(&units).map(|(c, unit)| c * unit));
        let objective_unit = typical(c.iter());
        c.iter_mut().for_each(|c| *c /= objective_unit);
        c.resize(units.len(), 0.0);

        let [scaled, own, least] = TOLERANCES;
        let tolerance = |unit: f64| (own.min(0.1 * eps) / unit).clamp(least, scaled);
        let tolerances =
            units.iter().map(|&unit| [tolerance(unit), tolerance(objective_unit / unit)]).collect();
        Self {
            by_rows: a.transpose(),
            a,
            b,
            c,
            limits,
            tolerances,
            units,
            objective_unit,
            rows,
            bounds,
        }
    }

    pub fn is_fixed(&self, j: usize) -> bool {
        self.limits[j][0] == self.limits[j][1]
    }

    /// The bound that is nearer to `x`, or zero if there is none.
    pub fn resting_place(&self, j: usize, x: f64) -> f64 {
        let [lower, upper] = self.limits[j];
        let nearer = if x - lower <= upper - x { lower } else { upper };
        if nearer.is_finite() { nearer } else { 0.0 }
    }
}

/// Brings the largest entry of each row and column near 1. Returns the units of the variables, and then
/// those of the logicals.
fn equilibrate(a: &mut Matrix) -> Vec<f64> {
    let n = a.columns();
    let (mut units, mut sizes) = (vec![1.0; n + a.rows], vec![[f64::INFINITY, 0.0]; n + a.rows]);
    for pass in 0..=SCALING_PASSES {
        for of_rows in [true, false] {
            sizes.fill([f64::INFINITY, 0.0]);
            for (row, column, value) in a.entries() {
                let size = value.abs() * units[column] / units[n + row];
                let [least, most] = &mut sizes[if of_rows { n + row } else { column }];
                (*least, *most) = (least.min(size), larger(*most, size));
            }
            for (unit, &[least, most]) in
                units.iter_mut().zip(&sizes).filter(|(_, sizes)| sizes[1] > 0.0)
            {
                // Geometric means first. An entry far below the others must not decide them.
                let middle = if pass < SCALING_PASSES {
                    least.max(1e-6 * most).sqrt() * most.sqrt()
                } else {
                    most
                };
                *unit = (*unit * power_of_two(if of_rows { middle } else { 1.0 / middle }))
                    .clamp(TINY, 1.0 / TINY);
            }
        }
    }
    for column in 0..n {
        for place in a.span(column) {
            a.values[place] *= units[column] / units[n + a.indices[place] as usize];
        }
    }
    units
}

/// 2⁻²⁰⁰, which keeps every unit and its square far from overflow.
const TINY: f64 = f64::from_bits((1023 - 200) << 52);

/// The nearest, but for a factor √2.
fn power_of_two(value: f64) -> f64 {
    f64::from_bits((value * std::f64::consts::SQRT_2).to_bits() & (0x7ff << 52))
        .clamp(TINY, 1.0 / TINY)
}

/// A power of two near the geometric mean of the values that are neither zero nor infinite.
fn typical<'a>(values: impl Iterator<Item = &'a f64>) -> f64 {
    let exponents =
        values.filter(|value| value.is_normal()).map(|value| (value.abs().to_bits() >> 52, 1));
    let (sum, count) =
        exponents.fold((0, 0), |(sum, count), (exponent, one)| (sum + exponent, count + one));
    sum.checked_div(count).map_or(1.0, |mean| power_of_two(f64::from_bits(mean << 52)))
}
