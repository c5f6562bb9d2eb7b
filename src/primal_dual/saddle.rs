//! The form that the primal-dual step solves:
//!
//! ```text
//! min over x, max over y:  Σ φⱼ(xⱼ) + ½xᵀQx + yᵀAx − Σ φᵢ(yᵢ)
//! ```
//!
//! Each φ is a [`Term`]. Some rows add a [`Curve`] to theirs, and the last rows keep y in the duals of
//! nonlinear cones. The unknowns z are x and then y. A solution has −Kz ∈ ∂φ(z), where the *forces*
//! Kz are Qx + Aᵀy and −Ax.

use std::ops::Range;

use cones::Cones;
use cones::internal::Side;

use super::curve::Curve;
use super::term::{Term, Terms};
use crate::base::Kept;
use crate::base::matrix::Matrix;

pub(super) struct Saddle {
    pub a: Matrix,
    pub transposed: Matrix,
    /// Both triangles of the columns of P that are not diagonal.
    pub q: Matrix,
    pub terms: Terms,
    pub curves: Vec<Curve>,
    pub cones: Cones,
}

impl Saddle {
    pub fn variables(&self) -> usize {
        self.a.columns()
    }

    pub fn unknowns(&self) -> usize {
        self.terms.len()
    }

    /// The unknowns of x, or of y.
    pub fn range(&self, side: Side) -> Range<usize> {
        if side == Side::Primal { 0..self.variables() } else { self.variables()..self.unknowns() }
    }

    pub fn is_linear(&self) -> bool {
        self.q.values.is_empty()
            && self.first_nonlinear() == self.unknowns()
            && (0..self.unknowns()).all(|k| self.terms.get(k).curvature == 0.0)
    }

    /// The unknowns before this one have a term and nothing else.
    pub fn first_nonlinear(&self) -> usize {
        self.unknowns() - self.cones.rows() - self.curves.len()
    }

    /// The unknowns of each cone.
    pub fn cone_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let first = self.unknowns() - self.cones.rows();
        self.cones.nonlinear().map(move |(_, rows)| first + rows.start..first + rows.end)
    }

    /// The problem with no costs or sides, whose solutions on one side are the directions in which
    /// that side can go on without end.
    pub fn homogeneous(&self, side: Side) -> Self {
        let (n, first_curve, range) = (self.variables(), self.first_nonlinear(), self.range(side));
        let term = |k: usize| {
            let curve = k.checked_sub(first_curve).and_then(|index| self.curves.get(index));
            let term = self.terms.get(k);
            // Where the unknown may go, and where its function grows no faster than a line.
            let (open, slow) = curve.map_or_else(|| term.recession(), Curve::recession);
            let [down, up] = if range.contains(&k) { slow } else { open };
            let reach = |is_open: bool| if is_open { f64::INFINITY } else { 0.0 };
            Term { lower: -reach(down), upper: reach(up), ..Term::linear(0.0) }
        };
        Self {
            a: self.a.clone(),
            transposed: self.transposed.clone(),
            q: if side == Side::Primal { self.q.clone() } else { Matrix::zero(n, n) },
            terms: (0..self.unknowns()).map(term).collect(),
            curves: Vec::new(),
            cones: self.cones.clone(),
        }
    }

    /// The problem in the `kept` unknowns, on which the others exert these `forces`. Only unknowns
    /// before [`Self::first_nonlinear`] may be left out.
    pub fn restricted(&self, kept: &Kept, forces: &[f64]) -> Self {
        let (n, m) = (self.variables(), self.a.rows);
        let columns = Kept::new(n, kept.iter().filter(|&k| k < n));
        let rows = Kept::new(m, kept.iter().filter_map(|k| k.checked_sub(n)));
        Self {
            a: self.a.select(&rows, &columns),
            transposed: self.transposed.select(&columns, &rows),
            q: self.q.select(&columns, &columns),
            terms: kept.iter().map(|k| self.terms.get(k).tilted(forces[k])).collect(),
            curves: self.curves.clone(),
            cones: self.cones.clone(),
        }
    }
}
