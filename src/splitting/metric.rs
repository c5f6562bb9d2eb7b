//! The diagonal metric R = diag(ρₓI, ρ, ρ_τ), and how it adapts.
//!
//! A row has ρ = 1/(σ·f). The stiffness f drifts towards the ratio of y to σ·s, so that active rows
//! stiffen and slack rows let go. Within a nonlinear cone it may vary only as a diagonal
//! automorphism of the cone does, or projection would no longer be Euclidean.

use cones::internal::Side;

use super::tuning::{
    BALANCED, BLUR, EAGER_RATE, EQUALITY, NEGLIGIBLE_FACTOR, RATE, RHO_TAU, RHO_X, SIGMA_RANGE,
    SMALL_ENTRY, STIFFEST,
};
use crate::Problem;
use crate::base::Vectors;
use crate::base::vectors::{dot, largest_of, norm};
use crate::monitor::Assessment;

pub(super) struct Metric {
    sigma: f64,
    /// ln f for each row: as it has drifted, and as it was last factored.
    stiffness: Vec<f64>,
    applied: Vec<f64>,
    /// The aims of the leading rows of one cone.
    aims: Vec<f64>,
    /// The sum of ln(primal/dual residual) over the checks since the last update, and their number.
    imbalance: f64,
    samples: f64,
}

impl Metric {
    pub fn new(problem: &Problem) -> Self {
        let (m, cones) = (problem.b.len(), &problem.cones);
        let largest_cone = cones.nonlinear().map(|(_, rows)| rows.len()).max();
        Self {
            sigma: 1.0,
            stiffness: vec![0.0; m],
            applied: vec![0.0; m],
            aims: vec![0.0; largest_cone.unwrap_or(0)],
            imbalance: 0.0,
            samples: 0.0,
        }
    }

    /// Writes R^½.
    pub fn write_roots(&mut self, problem: &Problem, roots: &mut [f64]) {
        let (n, m, zero) = (problem.c.len(), problem.b.len(), problem.cones.zero);
        self.applied.copy_from_slice(&self.stiffness);
        roots[..n].fill((RHO_X * self.sigma).sqrt());
        roots[n..n + zero].fill(1.0 / (EQUALITY * self.sigma).sqrt());
        let unit = 1.0 / self.sigma.sqrt();
        for (root, stiffness) in roots[n + zero..].iter_mut().zip(&self.stiffness[zero..]) {
            *root = unit * (-0.5 * stiffness).exp();
        }
        roots[n + m] = RHO_TAU.sqrt();
    }

    pub fn observe(&mut self, Assessment { primal, dual, .. }: &Assessment) {
        self.imbalance += (primal.max(1e-18) / dual.max(1e-18)).ln().clamp(-10.0, 10.0);
        self.samples += 1.0;
    }

    /// Moves towards a complementary pair. Returns whether that is worth a factorisation.
    pub fn adapt(
        &mut self,
        problem: &Problem,
        pair: &Vectors,
        errors: &Assessment,
        eager: bool,
    ) -> bool {
        let imbalance = std::mem::take(&mut self.imbalance) / std::mem::take(&mut self.samples);
        let unbalanced = imbalance.abs() > BALANCED.ln();
        if unbalanced {
            self.sigma =
                (self.sigma * (0.5 * imbalance).exp()).clamp(1.0 / SIGMA_RANGE, SIGMA_RANGE);
        }
        self.drift(
            problem,
            pair,
            if eager { EAGER_RATE } else { RATE },
            (errors.primal * errors.dual).sqrt(),
        );
        unbalanced
            || largest_of(&self.stiffness, &self.applied, |new, old| new - old)
                > NEGLIGIBLE_FACTOR.ln()
    }

    /// Suits every row at once to a point that was found elsewhere.
    pub fn fit(&mut self, problem: &Problem, pair: &Vectors) {
        self.drift(problem, pair, 1.0, 1e-6);
    }

    fn drift(&mut self, problem: &Problem, Vectors { y, s, .. }: &Vectors, rate: f64, error: f64) {
        let Self { sigma, stiffness, aims, .. } = self;
        let (zero, linear) = (problem.cones.zero, problem.cones.linear_rows());
        let (sigma, range) = (*sigma, STIFFEST);
        let most = range.ln();
        let aim = |y: f64, s: f64, blur: f64| match (y + blur, sigma * s + blur) {
            (y, s) if y > range * s => most,
            (y, s) if s > range * y => -most,
            (y, s) if y > 0.0 && s > 0.0 => (y / s).ln(),
            _ => 0.0,
        };
        let approach = |stiffness: &mut f64, aim: f64| *stiffness += rate * (aim - *stiffness);
        let typical = |y: &[f64], s: &[f64]| {
            ((dot(y, y) + sigma * sigma * dot(s, s)) / y.len() as f64).sqrt()
        };
        for row in zero..linear {
            approach(&mut stiffness[row], aim(y[row], s[row], 0.0));
        }
        // A curved cone passes through every ratio, so sizes below the error must not count.
        let blur = BLUR * error * typical(&y[linear..], &s[linear..]);
        for (cone, rows) in problem.cones.nonlinear() {
            let (y, s, stiffness) = (&y[rows.clone()], &s[rows.clone()], &mut stiffness[rows]);
            let (y_size, s_size) = (norm(y), norm(s));
            let whole = aim(y_size, s_size, blur);
            // The ratio of one entry, relative to that of the whole cone.
            let own = |i: usize, share: f64| {
                let relative = |v: f64, size: f64| share + v.max(0.0) / size.max(f64::MIN_POSITIVE);
                whole + (relative(y[i], y_size) / relative(s[i], s_size)).ln()
            };
            let shape = cone.shape(Side::Primal);
            let shape = shape.geometry();
            let leaders = shape.count_leaders();
            if shape.shear().is_some() || leaders < 2 {
                stiffness.iter_mut().for_each(|stiffness| approach(stiffness, whole));
                continue;
            }
            let small = SMALL_ENTRY / (leaders as f64).sqrt();
            shape.leaders(&mut |row| {
                aims[row] = own(row, small);
                approach(&mut stiffness[row], aims[row]);
            });
            shape.ties(y.len(), &mut |rows, weights| {
                let aim = weights.map(|(leader, weight)| weight * aims[leader]).sum();
                stiffness[rows].iter_mut().for_each(|stiffness| approach(stiffness, aim));
            });
        }
    }
}
