//! The linearised optimality conditions, [P, Aᵀ; A, −H]·(u, w) = (f, g), written so that H is diagonal.
//!
//! The unknowns are the variables, then the rows, then two for each [`Boundary`]: its normal as one more row,
//! and its ray as one more variable. Other cones reuse their own rows in another basis. But for
//! semidefinite blocks the pattern does not depend on the point, so a batch analyses it once.

use std::ops::Range;

use cones::internal::{Boundary, Jacobian, Linearisation};

use super::saddle::{Factored, Saddle};
use super::semidefinite::Block;
use super::{SLACK, row_pivot};
use crate::base::matrix::Matrix;
use crate::base::vectors::{add_multiple, dot};
use crate::kkt::ldl::Backend;
use crate::{Error, Problem};

/// How a cone's rows were changed.
enum Basis {
    Plane([[f64; 3]; 2]),
    /// With the unknown of the normal.
    Boundary(Vec<f64>, usize),
    Matrix(Block),
}

pub(super) struct Equations {
    factored: Factored,
    bases: Vec<(Range<usize>, Basis)>,
    size: usize,
}

impl Equations {
    pub fn new(
        problem: &Problem,
        Linearisation { h, jacobians, .. }: Linearisation,
        backend: &Backend,
    ) -> Result<Self, Error> {
        let (n, by_rows) = (problem.c.len(), problem.a.transpose());
        let (mut bases, mut boundaries, mut planes, mut is_replaced) =
            (Vec::new(), Vec::new(), Vec::new(), vec![false; n]);
        for ((_, rows), jacobian) in problem.cones.nonlinear().zip(jacobians) {
            match jacobian {
                Jacobian::Diagonal => {}
                Jacobian::Plane(vectors, h) => {
                    bases.push((rows, Basis::Plane(vectors)));
                    planes.push(h);
                }
                Jacobian::Boundary(boundary) => boundaries.push((rows, boundary)),
                Jacobian::Matrix(basis) => {
                    let block = Block::new(problem, &by_rows, &h, rows.clone(), basis)?;
                    block.replaced().for_each(|column| is_replaced[column] = true);
                    bases.push((rows, Basis::Matrix(block)));
                }
            }
        }

        let mut saddle = Saddle::new();
        for (column, &is_replaced) in is_replaced.iter().enumerate() {
            let above = problem.p.column(column).filter(|&(row, _)| row < column);
            saddle.push(
                if is_replaced { 1.0 } else { problem.p.get(column, column).max(0.0) + 0.0 },
                above,
            );
        }
        let push_plain_rows = |saddle: &mut Saddle, end: usize| {
            for (row, &h) in h.iter().enumerate().take(end).skip(saddle.diagonal.len() - n) {
                let entries = by_rows.column(row).filter(|&(column, _)| !is_replaced[column]);
                saddle.push(
                    row_pivot(h),
                    entries.map(|(column, value)| (column, if h < SLACK { value } else { 0.0 })),
                );
            }
        };
        let (mut planes, sums) = (planes.into_iter(), &mut vec![None; n]);
        for (rows, basis) in &bases {
            push_plain_rows(&mut saddle, rows.start);
            if let Basis::Matrix(block) = basis {
                block.push(problem, &by_rows, &mut saddle);
            } else if let Basis::Plane(vectors) = basis {
                for (vector, h) in vectors.iter().zip([0.0].into_iter().chain(planes.next())) {
                    saddle.push(row_pivot(h), combination(&by_rows, rows.start, vector, sums));
                }
            }
            (saddle.diagonal.len() - n..rows.end).for_each(|_| saddle.push(-1.0, []));
        }
        push_plain_rows(&mut saddle, h.len());
        for (rows, Boundary { normal, softness, ray, stiffness }) in boundaries {
            // The ray's length is free, and this keeps its pivot from being taken for zero.
            let pivot: f64 =
                ray.iter().zip(&h[rows.clone()]).map(|(q, h)| q * q / h.clamp(1.0, SLACK)).sum();
            let entries =
                ray.iter().enumerate().map(|(k, q)| (n + rows.start + k, -q / pivot.sqrt()));
            saddle.push((stiffness / pivot).min(SLACK), entries);
            saddle.push(row_pivot(softness), combination(&by_rows, rows.start, &normal, sums));
            bases.push((rows, Basis::Boundary(normal, saddle.diagonal.len() - 1)));
        }
        Ok(Self { size: saddle.diagonal.len(), factored: saddle.factor(backend)?, bases })
    }

    pub fn is_singular(&self) -> bool {
        self.factored.is_singular
    }

    /// u, w and the relative residual.
    pub fn solve(&mut self, problem: &Problem, f: &[f64], g: &[f64]) -> (Vec<f64>, Vec<f64>, f64) {
        let (n, m) = (f.len(), g.len());
        let mut z = [f, g].concat();
        z.resize(self.size, 0.0);
        for (rows, basis) in &self.bases {
            let (g, first) = (&g[rows.clone()], n + rows.start);
            match basis {
                Basis::Plane([normal, tangent]) => {
                    z[first..][..3].copy_from_slice(&[dot(normal, g), dot(tangent, g), 0.0])
                }
                Basis::Boundary(normal, unknown) => z[*unknown] = dot(normal, g),
                Basis::Matrix(block) => block.reduce(problem, (f, g), &mut z),
            }
        }
        let residual = self.factored.solve(&mut z);
        for (rows, basis) in &self.bases {
            let rows = n + rows.start..n + rows.end;
            match basis {
                Basis::Plane([normal, tangent]) => {
                    let (along, across) = (z[rows.start], z[rows.start + 1]);
                    (0..3)
                        .for_each(|k| z[rows.start + k] = along * normal[k] + across * tangent[k]);
                }
                Basis::Boundary(normal, unknown) => {
                    let along = z[*unknown];
                    add_multiple(&mut z[rows], along, normal);
                }
                Basis::Matrix(block) => block.restore(problem, (f, &g[rows.start - n..]), &mut z),
            }
        }
        let w = z[n..n + m].to_vec();
        z.truncate(n);
        (z, w, residual)
    }
}

/// The sum of the rows from `first` on, with these weights, on the union of their patterns. `sums` is scratch
/// for each variable, and is left empty.
fn combination(
    by_rows: &Matrix,
    first: usize,
    weights: &[f64],
    sums: &mut [Option<f64>],
) -> impl Iterator<Item = (usize, f64)> {
    let mut columns = Vec::new();
    for (row, weight) in (first..).zip(weights) {
        for (column, value) in by_rows.column(row) {
            columns.extend(sums[column].is_none().then_some(column));
            *sums[column].get_or_insert(0.0) += weight * value;
        }
    }
    columns.sort_unstable();
    columns.into_iter().filter_map(|column| Some((column, sums[column].take()?)))
}
