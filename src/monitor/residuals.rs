//! The residuals of an iterate on the scaled problem, in its units and in the user's.

use pool::{Pool, parts};

use crate::Problem;
use crate::base::vectors::{
    assign, larger, largest, largest_of, shared_assign, shared_sum, update, vectorised,
};
use crate::base::{Iterate, Vectors};
use crate::prepare::Prepared;
use crate::verdict::Errors;

/// From this many entries of A, its two products are worth a thread each.
const MANY_ENTRIES: usize = 100_000;

/// Max-norms of the two residuals and their terms, before division by τ.
#[derive(Clone, Copy)]
pub(super) struct Norms {
    pub primal: f64,
    pub primal_terms: f64,
    pub dual: f64,
    pub dual_terms: f64,
}

pub(super) struct ResidualNorms {
    /// The products at the iterate that was last measured.
    pub ax: Vec<f64>,
    pub px: Vec<f64>,
    pub aty: Vec<f64>,
    /// What takes an entry of each residual back to the user's units.
    pub row_units: Vec<f64>,
    pub column_units: Vec<f64>,
    /// ‖b‖∞ and ‖c‖∞, on the scaled data and on the user's.
    pub data_norms: [(f64, f64); 2],
    /// Scratch for either residual.
    residual: Vec<f64>,
    pool: Pool,
}

impl ResidualNorms {
    pub fn new(
        original: &Problem,
        Prepared { problem, scaling, .. }: &Prepared,
        pool: Pool,
    ) -> Self {
        let (n, m) = (problem.c.len(), problem.b.len());
        let finite = |b: f64, _| if b.is_finite() { b } else { 0.0 };
        let norms = |p: &Problem| (largest_of(&p.b, &p.b, finite), largest(&p.c));
        Self {
            ax: vec![0.0; m],
            px: vec![0.0; n],
            aty: vec![0.0; n],
            row_units: scaling.rows.iter().map(|d| 1.0 / (d * scaling.primal)).collect(),
            column_units: scaling.columns.iter().map(|e| 1.0 / (e * scaling.dual)).collect(),
            data_norms: [norms(problem), norms(original)],
            residual: vec![0.0; n.max(m)],
            pool,
        }
    }

    /// Forms Ax, Px and Aᵀy, which the other methods use.
    pub fn multiply(&mut self, Problem { p, a, .. }: &Problem, Vectors { x, y, .. }: &Vectors) {
        let Self { ax, px, aty, pool, .. } = self;
        let products = [(false, &mut *ax), (true, &mut *aty)].into_iter();
        let multiply = |(transposed, out): (bool, &mut Vec<f64>)| match transposed {
            false => a.multiply(x, out),
            true => a.multiply_transposed(y, out),
        };
        match a.values.len() < MANY_ENTRIES {
            true => products.for_each(multiply),
            false => pool.for_each(products, multiply),
        }
        p.multiply_symmetric(x, px);
    }

    /// Gives each inequality the slack that suits x best.
    pub fn fit_slacks(
        &self,
        Problem { b, cones, .. }: &Problem,
        Iterate { v, tau, .. }: &mut Iterate,
    ) {
        let (rows, tau) = (cones.zero..cones.linear_rows(), *tau);
        let slack = |b: f64, ax: f64| (b * tau - ax).max(0.0);
        shared_assign(&self.pool, &mut v.s[rows.clone()], &b[rows.clone()], &self.ax[rows], slack);
    }

    /// The larger of ‖Ax + s‖∞ and ‖Px‖∞, in the scaled units and in the user's.
    pub fn of_ray(
        &mut self,
        Problem { cones, .. }: &Problem,
        Vectors { s, .. }: &Vectors,
    ) -> [f64; 2] {
        let Self { ax, px, row_units, column_units, residual, .. } = self;
        let (residual, zero, linear) = (&mut residual[..ax.len()], cones.zero, cones.linear_rows());
        vectorised(
            #[inline(always)]
            || {
                residual[..zero].copy_from_slice(&ax[..zero]);
                update(&mut residual[zero..linear], &ax[zero..], |_, ax| larger(0.0, ax));
                assign(&mut residual[linear..], &ax[linear..], &s[linear..], |ax, s| ax + s);
                let unscaled = in_units(residual, row_units).max(in_units(px, column_units));
                [largest(residual).max(largest(px)), unscaled]
            },
        )
    }

    /// The norms in the scaled units and in the user's, and xᵀPx, cᵀx and bᵀy.
    pub fn measure(
        &mut self,
        Problem { b, c, .. }: &Problem,
        iterate: &Iterate,
    ) -> ([Norms; 2], [f64; 3]) {
        let Self { ax, px, aty, residual, pool, .. } = self;
        let (Vectors { x, y, s }, tau) = (&iterate.v, iterate.tau);
        let primal = sizes(pool, [ax, s, b], -tau, &self.row_units, residual);
        let dual = sizes(pool, [px, aty, c], tau, &self.column_units, residual);
        let norms = std::array::from_fn(|units| {
            let (b, c) = self.data_norms[units];
            Norms {
                primal: primal[2 * units],
                primal_terms: primal[2 * units + 1].max(b * tau),
                dual: dual[2 * units],
                dual_terms: dual[2 * units + 1].max(c * tau),
            }
        });
        (norms, [(x, &*px), (c, x), (b, y)].map(|(u, v)| shared_sum(pool, u, v, |u, v| u * v)))
    }
}

/// The max-norms of u + v + factor·data and of the larger of u and v; then both again in `units`.
fn sizes(
    pool: &Pool,
    terms: [&[f64]; 3],
    factor: f64,
    units: &[f64],
    scratch: &mut [f64],
) -> [f64; 4] {
    pool.fold(parts(units.len(), [&mut scratch[..units.len()]]), larger, |(part, [sum])| {
        let ([u, v, data], units) = (terms.map(|term| &term[part.clone()]), &units[part]);
        vectorised(
            #[inline(always)]
            || {
                assign(sum, u, v, |u, v| u + v);
                update(sum, data, |sum, data| sum + data * factor);
                let in_own_units = in_units(u, units).max(in_units(v, units));
                [largest(sum), largest(u).max(largest(v)), in_units(sum, units), in_own_units]
            },
        )
    })
}

#[inline(always)]
pub(super) fn in_units(v: &[f64], units: &[f64]) -> f64 {
    largest_of(v, units, |v, unit| v * unit)
}

impl Norms {
    pub fn errors(&self, tau: f64, gap_terms: [f64; 3]) -> Errors {
        let mut errors = Errors::default();
        (errors.residuals.primal, errors.sizes.primal) =
            (self.primal / tau, self.primal_terms / tau);
        (errors.residuals.dual, errors.sizes.dual) = (self.dual / tau, self.dual_terms / tau);
        errors.set_gap(gap_terms);
        errors
    }
}
