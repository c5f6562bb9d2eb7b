//! Equilibration: Â = D·A·E, P̂ = (γ/β)·E·P·E, b̂ = β·D·b and ĉ = γ·E·c, with D and E diagonal.
//! Then x = E·x̂/β, s = ŝ/(β·D) and y = D·ŷ/γ.
//!
//! A [balanced](super::balance) problem has D in rotated coordinates, and uneven within a cone. An
//! exponential cone then needs a shear too: (x, y, z) ↦ (x + ty, y, eᵗz) is its automorphism.

use cones::internal::{Shape, Side};

use super::balance::Factors;
use super::tuning::{DRIFT, LARGEST_CURVATURE, RUIZ_PASSES, SETTLED};
use crate::Problem;
use crate::base::Vectors;
use crate::base::matrix::Matrix;
use crate::base::vectors::{larger, largest, scale, update};
use crate::problem::Rotation;

/// Keeps every factor, and its square, far from overflow.
const FACTOR_RANGE: f64 = 1e60;

#[derive(Clone)]
pub(crate) struct Scaling {
    /// D and E.
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    /// β and γ.
    pub primal: f64,
    pub dual: f64,
    /// None unless the problem is balanced.
    rotation: Option<Rotation>,
    shears: Vec<Shear>,
}

/// The row `target` gains `t` times the row `source`.
#[derive(Clone, Copy)]
struct Shear {
    target: usize,
    source: usize,
    t: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Norm {
    Largest,
    RootMeanSquare,
}

impl Scaling {
    /// Scales `problem` in place.
    pub fn apply(problem: &mut Problem) -> Self {
        let rotation = Rotation::find(problem);
        let is_curved = crate::problem::is_curved(&problem.cones);
        match is_curved.then(|| Factors::from_data(problem, &rotation)).flatten() {
            Some(factors) => Self::balanced(problem, rotation, &factors),
            None => Self::identity(problem),
        }
        .equilibrate(problem)
    }

    /// Likewise, with one factor for all the rows of a cone. Then b and c have no say in the shape of a cone.
    pub(super) fn apply_evenly(problem: &mut Problem) -> Self {
        Self::identity(problem).equilibrate(problem)
    }

    /// The factors that would suit a point of the `scaled` problem, on top of the present ones.
    pub(super) fn changes_for(
        &self,
        scaled: &Problem,
        point: &Vectors,
        tau: f64,
    ) -> (Rotation, Factors) {
        let rotation = self.rotation.clone().unwrap_or_else(|| Rotation::find(scaled));
        let mut point = point.clone();
        rotate(&rotation, &mut point);
        let changes = Factors::from_point(&rotation.rotated(scaled), &rotation, &point, tau);
        (rotation, changes)
    }

    /// Scales `problem`, which is not yet scaled, with these changes. A `point` of the old scaled
    /// problem is carried over, without the rounding of the user's coordinates.
    pub(super) fn changed(
        &self,
        problem: &mut Problem,
        (rotation, mut factors): (Rotation, Factors),
        point: &mut Vectors,
    ) -> Self {
        let shift = 0.5 * (self.primal / self.dual).ln();
        update(&mut factors.rows, &self.rows, |change, d| change + d.ln() + shift);
        update(&mut factors.columns, &self.columns, |change, e| change + e.ln() - shift);
        rotate(&rotation, point);
        self.unscale(point, 1.0);
        let new = Self::balanced(problem, rotation, &factors).equilibrate(problem);
        new.scale(point);
        new.rotation.iter().for_each(|rotation| unrotate(rotation, point));
        new
    }

    pub fn is_balanced(&self) -> bool {
        self.rotation.is_some()
    }

    fn identity(problem: &Problem) -> Self {
        let (rows, columns) = (vec![1.0; problem.b.len()], vec![1.0; problem.c.len()]);
        Self { rows, columns, primal: 1.0, dual: 1.0, rotation: None, shears: Vec::new() }
    }

    fn balanced(problem: &Problem, rotation: Rotation, factors: &Factors) -> Self {
        let logs = factors.rows.iter().chain(&factors.columns);
        if !logs.into_iter().all(|log| log.abs() < FACTOR_RANGE.ln()) {
            return Self { rotation: Some(rotation), ..Self::identity(problem) };
        }
        let shear = |(shape, rows): (Shape, std::ops::Range<usize>)| {
            let first = rows.start;
            let [target, source] = shape.geometry().shear()?.map(|row| first + row);
            Some(Shear { target, source, t: factors.rows[first + 2] - factors.rows[first] })
        };
        let shears = rotation.shapes(&problem.cones, Side::Primal).filter_map(shear).collect();
        let [rows, columns] = [&factors.rows, &factors.columns]
            .map(|logs| logs.iter().map(|log| log.exp()).collect());
        Self { rows, columns, primal: 1.0, dual: 1.0, rotation: Some(rotation), shears }
    }

    /// Scales `problem` in place, starting from these factors.
    fn equilibrate(self, problem: &mut Problem) -> Self {
        let (n, mut scaling) = (problem.c.len(), self);
        if scaling.is_balanced() {
            scaling.apply_to_matrices(problem);
        }
        let mut pass = Pass::new(problem);
        for _ in 0..RUIZ_PASSES {
            if pass.run(problem, Norm::Largest, &mut scaling) < SETTLED {
                break;
            }
        }
        pass.run(problem, Norm::RootMeanSquare, &mut scaling);
        pass.scale_bounds(problem, &mut scaling);

        scaling.scale_rows(&mut problem.b, 1.0);
        update(&mut problem.c, &scaling.columns, |c, e| c * e);
        // An empty row or column has only its b or c to be scaled by.
        let empty_rows =
            (0..problem.cones.linear_rows()).filter(|&row| pass.row_counts[row] == 0.0);
        level(&mut problem.b, &mut scaling.rows, empty_rows);
        let is_empty = |&column: &usize| {
            pass.column_counts[column] == 0.0 && problem.a.span(column).is_empty()
        };
        level(&mut problem.c, &mut scaling.columns, (0..n).filter(is_empty));
        scaling.primal = reciprocal(typical_size(&problem.b));
        let curvature = largest(&problem.p.values) / scaling.primal;
        scaling.dual = reciprocal(typical_size(&problem.c).max(curvature / LARGEST_CURVATURE));
        scale(&mut problem.b, scaling.primal);
        scale(&mut problem.c, scaling.dual);
        scale(&mut problem.p.values, scaling.dual / scaling.primal);
        scaling
    }

    /// Scales a new A and P for the same problem.
    pub fn apply_to_matrices(&self, problem: &mut Problem) {
        let a = &mut problem.a;
        self.rotation.iter().for_each(|rotation| rotation.rotate_matrix(a));
        let shares = |&Shear { target, source, t }| (source, [(source, 1.0), (target, t)]);
        a.combine_rows(self.shears.iter().map(shares));
        scale_matrix(a, &self.rows, &self.columns);
        self.rotation.iter().for_each(|rotation| rotation.unrotate_matrix(a));
        scale_matrix(&mut problem.p, &self.columns, &self.columns);
        scale(&mut problem.p.values, self.dual / self.primal);
    }

    fn scale_rows(&self, b: &mut [f64], factor: f64) {
        self.rotation.iter().for_each(|rotation| rotation.rotate(Side::Primal, b));
        self.shears.iter().for_each(|shear| b[shear.target] += shear.t * b[shear.source]);
        update(b, &self.rows, |b, d| b * d * factor);
        self.rotation.iter().for_each(|rotation| rotation.unrotate(Side::Primal, b));
    }

    /// Then scales its b and c. Returns false if these factors do not suit the new data.
    pub fn apply_to_vectors(&self, problem: &mut Problem) -> bool {
        self.scale_rows(&mut problem.b, self.primal);
        update(&mut problem.c, &self.columns, |c, e| c * e * self.dual);
        let objective =
            typical_size(&problem.c).max(largest(&problem.p.values) / LARGEST_CURVATURE);
        let suits = |size: f64| size == 0.0 || (1.0 / DRIFT..DRIFT).contains(&size);
        [largest(&problem.a.values), typical_size(&problem.b), objective].into_iter().all(suits)
    }

    /// Scales a point in place.
    pub fn reduce(&self, point: &mut Vectors) {
        self.rotation.iter().for_each(|rotation| rotate(rotation, point));
        self.scale(point);
        self.rotation.iter().for_each(|rotation| unrotate(rotation, point));
    }

    /// Unscales a point that is also divided by `tau`.
    pub fn restore(&self, scaled: &Vectors, tau: f64, out: &mut Vectors) {
        out.copy_from(scaled);
        self.rotation.iter().for_each(|rotation| rotate(rotation, out));
        self.unscale(out, tau);
        self.rotation.iter().for_each(|rotation| unrotate(rotation, out));
    }

    fn scale(&self, point: &mut Vectors) {
        self.shear(1.0, point);
        update(&mut point.x, &self.columns, |x, e| x / e * self.primal);
        update(&mut point.y, &self.rows, |y, d| y / d * self.dual);
        update(&mut point.s, &self.rows, |s, d| s * d * self.primal);
    }

    fn unscale(&self, point: &mut Vectors, tau: f64) {
        let (primal, dual) = (1.0 / (self.primal * tau), 1.0 / (self.dual * tau));
        update(&mut point.x, &self.columns, |x, e| x * e * primal);
        update(&mut point.y, &self.rows, |y, d| y * d * dual);
        update(&mut point.s, &self.rows, |s, d| s / d * primal);
        self.shear(-1.0, point);
    }

    fn shear(&self, sign: f64, Vectors { y, s, .. }: &mut Vectors) {
        for &Shear { target, source, t } in &self.shears {
            s[target] += sign * t * s[source];
            y[source] -= sign * t * y[target];
        }
    }
}

fn rotate(rotation: &Rotation, point: &mut Vectors) {
    rotation.rotate(Side::Dual, &mut point.y);
    rotation.rotate(Side::Primal, &mut point.s);
}

fn unrotate(rotation: &Rotation, point: &mut Vectors) {
    rotation.unrotate(Side::Dual, &mut point.y);
    rotation.unrotate(Side::Primal, &mut point.s);
}

/// The mean size of the entries that are more than rounding beside the largest.
fn typical_size(v: &[f64]) -> f64 {
    let floor = 1e-9 * largest(v);
    let sizes = v.iter().map(|v| v.abs()).filter(|&size| size > floor);
    let count = sizes.clone().count().max(1) as f64;
    sizes.map(|size| size / count).sum()
}

/// Scales the entries of `v` at `places` to the typical size of the others.
fn level(v: &mut [f64], factors: &mut [f64], places: impl Iterator<Item = usize>) {
    let taken: Vec<_> = places.map(|place| (place, std::mem::take(&mut v[place]))).collect();
    let unit = reciprocal(typical_size(v));
    for (place, value) in taken {
        let factor = reciprocal(value.abs() * unit);
        (v[place], factors[place]) = (value * factor, factors[place] * factor);
    }
}

fn reciprocal(size: f64) -> f64 {
    if size > 0.0 { 1.0 / size.clamp(1.0 / FACTOR_RANGE, FACTOR_RANGE) } else { 1.0 }
}

/// One pass divides each row and column of [P, Aᵀ; A, 0] by the root of its norm.
struct Pass {
    rows: Vec<f64>,
    columns: Vec<f64>,
    row_counts: Vec<f64>,
    column_counts: Vec<f64>,
    /// 0 for a bound, which can follow whatever scale its variable takes, and 1 for other rows.
    votes: Vec<f64>,
}

impl Pass {
    fn new(problem: &Problem) -> Self {
        let (n, m) = (problem.c.len(), problem.b.len());
        let (mut row_counts, mut column_counts) = (vec![0.0; m], vec![0.0; n]);
        problem.a.indices.iter().for_each(|&row| row_counts[row as usize] += 1.0);
        let is_bound = |row: usize| row < problem.cones.linear_rows() && row_counts[row] == 1.0;
        let votes: Vec<f64> = (0..m).map(|row| if is_bound(row) { 0.0 } else { 1.0 }).collect();
        problem.a.entries().for_each(|(row, column, _)| column_counts[column] += votes[row]);
        problem.p.entries().for_each(|(row, column, _)| {
            column_counts[column] += 1.0;
            column_counts[row] += f64::from(row != column);
        });
        Self { rows: vec![0.0; m], columns: vec![0.0; n], row_counts, column_counts, votes }
    }

    /// Returns the largest change of a factor, as a share.
    fn run(&mut self, problem: &mut Problem, norm: Norm, scaling: &mut Scaling) -> f64 {
        match norm {
            Norm::Largest => self.measure(problem, |size, value| larger(size, value.abs())),
            Norm::RootMeanSquare => self.measure(problem, |sum, value| sum + value * value),
        }
        if norm == Norm::RootMeanSquare {
            let root_mean = |sum: f64, count: f64| (sum / count.max(1.0)).sqrt();
            update(&mut self.rows, &self.row_counts, root_mean);
            update(&mut self.columns, &self.column_counts, root_mean);
        }
        for (_, rows) in problem.cones.nonlinear() {
            let sizes = &mut self.rows[rows];
            let used = sizes.iter().filter(|&&size| size > 0.0).count().max(1) as f64;
            let mean = (sizes.iter().map(|size| size * size).sum::<f64>() / used).sqrt();
            sizes.fill(if norm == Norm::Largest { largest(sizes) } else { mean });
        }
        update(&mut self.rows, &self.votes, |size, vote| reciprocal(size * vote).sqrt());
        self.columns.iter_mut().for_each(|size| *size = reciprocal(*size).sqrt());
        scale_matrix(&mut problem.a, &self.rows, &self.columns);
        scale_matrix(&mut problem.p, &self.columns, &self.columns);
        update(&mut scaling.rows, &self.rows, |d, factor| d * factor);
        update(&mut scaling.columns, &self.columns, |e, factor| e * factor);
        let factors = self.rows.iter().chain(&self.columns);
        factors.fold(0.0, |change, factor| larger(change, (factor - 1.0).abs()))
    }

    fn measure(&mut self, problem: &Problem, include: impl Fn(f64, f64) -> f64) {
        self.rows.fill(0.0);
        for column in 0..self.columns.len() {
            let mut size = 0.0;
            for (row, value) in problem.a.column(column) {
                self.rows[row] = include(self.rows[row], value);
                size = include(size, value * self.votes[row]);
            }
            for (row, value) in problem.p.column(column) {
                self.columns[row] = include(self.columns[row], value);
                size = include(size, value);
            }
            self.columns[column] = size;
        }
    }

    /// Makes the one entry of each bound ±1.
    fn scale_bounds(&self, problem: &mut Problem, scaling: &mut Scaling) {
        for (&row, value) in problem.a.indices.iter().zip(&mut problem.a.values) {
            if self.votes[row as usize] == 0.0 {
                let factor = reciprocal(value.abs());
                scaling.rows[row as usize] *= factor;
                *value *= factor;
            }
        }
    }
}

fn scale_matrix(matrix: &mut Matrix, rows: &[f64], columns: &[f64]) {
    for (column, factor) in columns.iter().enumerate() {
        let span = matrix.span(column);
        for (value, &row) in matrix.values[span.clone()].iter_mut().zip(&matrix.indices[span]) {
            *value *= factor * rows[row as usize];
        }
    }
}
