//! A saddle problem in standard form again, for Newton steps.
//!
//! A column's bounds become rows, and its kink an epigraph. A row's term is the conjugate of what
//! its slack costs, so each of its parts becomes a slack variable.

use super::saddle::Saddle;
use super::term::Term;
use crate::base::Vectors;
use crate::base::matrix::Matrix;
use crate::{Problem, Sense};

/// Where the saddle problem's rows are in the standard form. Its variables come first.
pub(crate) struct Unfolded(Vec<usize>);

/// Rows are numbered as they come, and sorted by their cones at the end.
#[derive(Default)]
struct Builder {
    a: Vec<(usize, usize, f64)>,
    p: Vec<(usize, usize, f64)>,
    c: Vec<f64>,
    rows: Vec<(Kind, f64)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Equality,
    Inequality,
    Nonlinear,
}

impl Unfolded {
    /// None if it has curves.
    pub(super) fn new(saddle: &Saddle) -> Option<(Problem, Self)> {
        let Saddle { a, q, terms, curves, cones, .. } = saddle;
        if !curves.is_empty() {
            return None;
        }
        let (n, m) = (saddle.variables(), a.rows);
        let mut built = Builder {
            a: a.entries().collect(),
            p: q.entries().filter(|(i, j, _)| i <= j).collect(),
            c: vec![0.0; n],
            rows: (n..n + m).map(|k| (Kind::Nonlinear, terms.get(k).left)).collect(),
        };
        (0..n).for_each(|column| built.describe_column(column, terms.get(column)));
        (n..saddle.first_nonlinear()).for_each(|k| built.describe_row(k - n, terms.get(k)));

        let Builder { a, p, c, rows } = built;
        let (mut order, mut places) = (Vec::from_iter(0..rows.len()), vec![0; rows.len()]);
        order.sort_by_key(|&row| rows[row].0);
        order.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        let count = |kind| rows.iter().filter(|row| row.0 == kind).count();
        let problem = Problem {
            p: Matrix::from_entries((c.len(), c.len()), p.iter().copied()),
            a: Matrix::from_entries(
                (rows.len(), c.len()),
                a.iter().map(|&(i, j, v)| (places[i], j, v)),
            ),
            b: order.iter().map(|&row| rows[row].1).collect(),
            c,
            cones: cones.clone().zero(count(Kind::Equality)).nonnegative(count(Kind::Inequality)),
            offset: 0.0,
            sense: Sense::Minimise,
        };
        places.truncate(m);
        Some((problem, Self(places)))
    }

    /// Takes a point back to the saddle problem.
    pub(super) fn reduce(&self, Vectors { x, y, .. }: &Vectors, z: &mut [f64]) {
        let (own_x, own_y) = z.split_at_mut(z.len() - self.0.len());
        own_x.copy_from_slice(&x[..own_x.len()]);
        own_y.iter_mut().zip(&self.0).for_each(|(own, &row)| *own = y[row]);
    }
}

impl Builder {
    fn add_column(&mut self, row: usize, entry: f64, term: Term) {
        self.a.push((row, self.c.len(), entry));
        self.c.push(0.0);
        self.describe_column(self.c.len() - 1, term);
    }

    fn add_row(&mut self, column: usize, entry: f64, kind: Kind, b: f64) -> usize {
        self.a.push((self.rows.len(), column, entry));
        self.rows.push((kind, b));
        self.rows.len() - 1
    }

    fn describe_column(&mut self, column: usize, term: Term) {
        self.c[column] = term.left;
        self.p.push((column, column, term.curvature));
        if term.lower == term.upper {
            self.add_row(column, 1.0, Kind::Equality, term.upper);
            return;
        }
        for (entry, b) in [(-1.0, -term.lower), (1.0, term.upper)] {
            if b.is_finite() {
                self.add_row(column, entry, Kind::Inequality, b);
            }
        }
        if term.has_kink() {
            let row = self.add_row(column, 1.0, Kind::Inequality, term.kink);
            self.add_column(row, -1.0, Term { lower: 0.0, ..Term::linear(term.right - term.left) });
        }
    }

    fn describe_row(&mut self, row: usize, term: Term) {
        let is_inequality = term.lower == 0.0;
        self.rows[row].0 = if is_inequality { Kind::Inequality } else { Kind::Equality };
        if term.curvature > 0.0 {
            self.add_column(
                row,
                -1.0,
                Term { curvature: 1.0 / term.curvature, ..Term::linear(0.0) },
            );
        }
        if term.has_kink() {
            let upper = term.right - term.left;
            self.add_column(row, -1.0, Term { lower: 0.0, upper, ..Term::linear(term.kink) });
        }
        if term.upper.is_finite() {
            self.add_column(row, -1.0, Term { lower: 0.0, ..Term::linear(term.upper) });
        }
        if term.lower.is_finite() && !is_inequality {
            self.add_column(row, 1.0, Term { lower: 0.0, ..Term::linear(-term.lower) });
        }
    }
}
