//! From the standard form to a smaller [`Saddle`] problem, and the way back.
//!
//! Modelling layers spend a variable and a row or two on each bound, absolute value, square or
//! logarithm. Folded into a proximal step, these cost no product, and are solved exactly at once.

mod epigraphs;
mod leaves;

use std::borrow::Cow;
use std::cmp::Reverse;

use cones::Projector;
use epigraphs::Epigraph;
use leaves::Leaves;
use pool::Pool;

use super::saddle::Saddle;
use super::term::Term;
use crate::Problem;
use crate::base::matrix::Matrix;
use crate::base::vectors::{assign, update};
use crate::base::{Kept, Vectors};
use crate::problem::nonlinear_part;

pub(super) struct Fold {
    epigraphs: Vec<Epigraph>,
    leaves: Leaves,
    /// The variables and rows that are left, in the saddle problem's order.
    pub kept: Kept,
    /// For all the nonlinear cones, folded or not.
    projector: Projector,
    /// Scratch, with an entry for each variable and row.
    z: Vec<f64>,
    forces: Vec<f64>,
}

impl Fold {
    pub fn new(problem: &Problem, pool: &Pool) -> (Self, Saddle) {
        let (Problem { p, b, cones, .. }, (m, n)) = (problem, problem.shape());
        let (mut is_quadratic, mut is_coupled) = (vec![false; n], vec![false; n]);
        for (i, j, _) in p.entries() {
            (is_quadratic[i], is_quadratic[j]) = (true, true);
            [i, j].into_iter().for_each(|column| is_coupled[column] |= i != j);
        }
        let mut terms = own_terms(problem, &is_coupled);

        let epigraphs = epigraphs::find(problem, &is_quadratic);
        let (mut is_gone, mut curves) = (vec![false; n + m], Vec::new());
        for epigraph in &epigraphs {
            epigraph.columns().for_each(|column| is_gone[column] = true);
            epigraph.rows().for_each(|row| is_gone[n + row] = true);
            let (kept, (term, curve)) = (n + epigraph.kept, epigraph.function(b));
            (terms[kept], is_gone[kept]) = (term, curve.is_some());
            curves.extend(curve.map(|curve| (kept, curve)));
        }
        let a = match epigraphs.is_empty() {
            true => Cow::Borrowed(&problem.a),
            false => Cow::Owned(epigraphs::merge(&epigraphs, &problem.a, &mut terms)),
        };
        let conic = n + cones.linear_rows();
        let (leaves, counts) =
            Leaves::fold(&a, &mut terms, |k| k < conic, |k| k >= n || !is_coupled[k]);

        let is_left = |&k: &usize| !is_gone[k] && counts[k].is_some();
        let [columns, rows] =
            [0..n, n..conic].map(|side| popular_first(side.filter(is_left), &counts));
        let in_cones = (conic..n + m).filter(is_left);
        let mut left = nonlinear_part(cones);
        left.exponential -= (n + m - conic - in_cones.clone().count()) / 3;
        let rows = rows.into_iter().chain(curves.iter().map(|&(k, _)| k)).chain(in_cones);
        let kept = Kept::new(n + m, columns.iter().copied().chain(rows.clone()));
        let (rows, columns) =
            (Kept::new(m, rows.map(|k| k - n)), Kept::new(n, columns.into_iter()));

        let transposed = a.select(&rows, &columns).transpose();
        let places = columns.places();
        let upper = p.entries().filter(|&(_, j, _)| is_coupled[j]);
        let upper = upper.map(|(i, j, value)| (places[i] as usize, places[j] as usize, value));
        let lower = upper.clone().filter(|(i, j, _)| i != j).map(|(i, j, value)| (j, i, value));
        let saddle = Saddle {
            a: transposed.transpose(),
            transposed,
            q: Matrix::from_entries((columns.len(), columns.len()), upper.chain(lower)),
            terms: kept.iter().map(|k| terms[k]).collect(),
            curves: curves.into_iter().map(|(_, curve)| curve).collect(),
            cones: left,
        };
        let projector = Projector::new(&nonlinear_part(cones)).pool(pool.clone());
        let [z, forces] = [(); 2].map(|()| vec![0.0; n + m]);
        (Self { epigraphs, leaves, kept, projector, z, forces }, saddle)
    }

    /// Takes a point of the standard form, times `tau`, to the saddle problem.
    pub fn reduce(&self, Vectors { x, y, .. }: &Vectors, tau: f64, z: &mut [f64]) {
        for (z, k) in z.iter_mut().zip(self.kept.iter()) {
            *z = if k < x.len() { x[k] } else { y[k - x.len()] } / tau;
        }
    }

    /// Takes z back, given Kz. Of s it sets only the nonlinear cones' part.
    pub fn restore(&mut self, problem: &Problem, [z, forces]: [&[f64]; 2], out: &mut Vectors) {
        let (Problem { a, b, cones, .. }, Vectors { x, y, s }) = (problem, out);
        self.z.fill(0.0);
        for (place, k) in self.kept.iter().enumerate() {
            (self.z[k], self.forces[k]) = (z[place], forces[place]);
        }
        self.leaves.restore(&mut self.z, &mut self.forces);
        x.copy_from_slice(&self.z[..a.columns()]);
        y.copy_from_slice(&self.z[a.columns()..]);
        y[cones.zero..cones.linear_rows()].iter_mut().for_each(|y| *y = y.max(0.0));

        let find_slacks = |x: &[f64], slacks: &mut [f64]| {
            a.multiply(x, slacks);
            update(slacks, b, |ax, b| b - ax);
        };
        let slacks = &mut self.forces[..b.len()];
        if !self.epigraphs.is_empty() {
            find_slacks(x, slacks);
            self.epigraphs.iter().for_each(|epigraph| epigraph.restore(b, slacks, x, y));
        }
        if cones.linear_rows() < b.len() {
            // Moreau's identity gives the nearest point of the cones from that of their duals.
            find_slacks(x, slacks);
            let (s, slacks) = (&mut s[cones.linear_rows()..], &slacks[cones.linear_rows()..]);
            assign(s, slacks, slacks, |slack, _| -slack);
            self.projector.project_dual(s);
            update(s, slacks, |dual, slack| slack + dual);
        }
    }
}

/// The term of each variable and row, before anything is folded.
fn own_terms(Problem { p, b, c, cones, .. }: &Problem, is_coupled: &[bool]) -> Vec<Term> {
    let mut terms: Vec<_> = c.iter().chain(b).map(|&slope| Term::linear(slope)).collect();
    for (_, j, value) in p.entries().filter(|&(_, j, _)| !is_coupled[j]) {
        terms[j].curvature = value.max(0.0);
    }
    terms[c.len()..][cones.zero..cones.linear_rows()].iter_mut().for_each(|term| term.lower = 0.0);
    terms
}

/// Unknowns with many entries come together, and so stay in the cache. Those with about as many
/// keep their order, which is often a good one.
fn popular_first(unknowns: impl Iterator<Item = usize>, counts: &[Option<u32>]) -> Vec<usize> {
    let mut unknowns: Vec<_> = unknowns.collect();
    unknowns.sort_by_key(|&k| Reverse(counts[k].map_or(0, |count| count.max(8).ilog2())));
    unknowns
}

#[test]
fn a_lasso_with_bounds_and_a_logarithm_folds_to_its_data() {
    // Over (w₀, w₁, r, t, u): r = w₀ + 2w₁ − 1, t ≥ ±w₀, w₁ ≥ 0, and u ≤ ln(w₀ + w₁).
    let rows: [&[(usize, f64)]; 7] = [
        &[(0, 1.0), (1, 2.0), (2, -1.0)],
        &[(0, 1.0), (3, -1.0)],
        &[(0, -1.0), (3, -1.0)],
        &[(1, -1.0)],
        &[(4, -1.0)],
        &[],
        &[(0, -1.0), (1, -1.0)],
    ];
    let entries = (0..7).flat_map(|i| rows[i].iter().map(move |&(j, value)| (i, j, value)));
    let (b, c) = (vec![1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0], vec![0.0, 0.0, 0.0, 3.0, -1.0]);
    let cones = cones::Cones::new().zero(1).nonnegative(3).exponential(1);
    let problem = Problem::from_parts(c, Matrix::from_entries((7, 5), entries), b, cones).unwrap();
    let problem = problem.with_p(Matrix::from_entries((5, 5), [(2, 2, 2.0)].into_iter())).unwrap();
    let (_, saddle) = Fold::new(&problem, &Pool::default());
    assert_eq!((&saddle.a.values[..], saddle.curves.len()), (&[1.0, -1.0, 2.0, -1.0][..], 1));
    assert_eq!(saddle.terms.get(0), Term { left: -3.0, ..Term::linear(3.0) });
    assert_eq!((saddle.terms.get(1).lower, saddle.terms.get(2).curvature), (0.0, 0.5));
}
