//! Small random problems with a known verdict, rich in what presolve looks for.

use andercone::sprs::{CsMat, TriMat};
use andercone::{Cones, Problem};
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Linear,
    Quadratic,
    Conic,
}

/// A row, with its slack and multiplier at the planted solution.
#[derive(Clone)]
struct Row {
    terms: Vec<(usize, f64)>,
    b: f64,
    s: f64,
    y: f64,
}

/// A problem built around a solution. Its numbers are tenths, so that sums of them round.
pub struct Planted {
    rng: Rng,
    x: Vec<f64>,
    c: Vec<f64>,
    /// Both triangles. Repeats are summed.
    p: Vec<(usize, usize, f64)>,
    equalities: Vec<Row>,
    inequalities: Vec<Row>,
    conic: Vec<Row>,
    cones: Cones,
}

impl Planted {
    pub fn new(class: Class, seed: u64) -> Self {
        let mut planted = Self {
            rng: Rng::with_seed(seed),
            x: Vec::new(),
            c: Vec::new(),
            p: Vec::new(),
            equalities: Vec::new(),
            inequalities: Vec::new(),
            conic: Vec::new(),
            cones: Cones::new(),
        };
        let n = planted.rng.usize(1..14);
        (0..n).for_each(|_| _ = planted.variable());
        (0..planted.rng.usize(0..3 * n)).for_each(|_| planted.add_structure());
        (0..planted.rng.usize(0..3)).for_each(|_| planted.add_parallel());
        match class {
            Class::Linear => {}
            Class::Quadratic => (0..=n / 3).for_each(|_| planted.add_square()),
            Class::Conic => planted.add_cones(),
        }
        let terms = planted.rows().flat_map(|row| row.terms.iter().map(|&(j, a)| (j, a * row.y)));
        let gradient = planted.p.iter().map(|&(i, j, value)| (i, value * planted.x[j]));
        planted.c = negated_sum(planted.x.len(), terms.chain(gradient));
        planted
    }

    fn number(&mut self) -> f64 {
        f64::from(self.rng.i32(3..30)) / if self.rng.bool() { 10.0 } else { -10.0 }
    }

    fn number_or_zero(&mut self) -> f64 {
        if self.rng.usize(..3) == 0 { 0.0 } else { self.number() }
    }

    fn variable(&mut self) -> usize {
        let value = self.number_or_zero();
        self.x.push(value);
        self.x.len() - 1
    }

    fn terms(&mut self, count: usize) -> Vec<(usize, f64)> {
        let columns = self.rng.choose_multiple(0..self.x.len(), count);
        columns.into_iter().map(|column| (column, self.number())).collect()
    }

    fn row(&self, terms: Vec<(usize, f64)>, s: f64, y: f64) -> Row {
        let b = tidy(terms.iter().map(|&(column, a)| a * self.x[column]).sum::<f64>() + s);
        Row { terms, b, s, y }
    }

    fn add_equality(&mut self, terms: Vec<(usize, f64)>) {
        let y = self.number_or_zero();
        self.equalities.push(self.row(terms, 0.0, y));
    }

    fn add_inequality(&mut self, terms: Vec<(usize, f64)>, tight: bool) {
        let (y, s) = (self.number_or_zero().abs(), self.number().abs());
        let row = if tight { self.row(terms, 0.0, y) } else { self.row(terms, s, 0.0) };
        self.inequalities.push(row);
    }

    fn add_linear(&mut self, terms: Vec<(usize, f64)>, tight: bool) {
        match tight && self.rng.bool() {
            true => self.add_equality(terms),
            false => self.add_inequality(terms, tight),
        }
    }

    fn add_structure(&mut self) {
        let (count, tight) = (self.rng.usize(0..6), self.rng.bool());
        let mut terms = self.terms(count);
        match self.rng.usize(..16) {
            0..6 => {
                terms.truncate(1);
                self.add_inequality(terms, tight);
            }
            6 => self.inequalities.push(Row { terms, b: f64::INFINITY, s: 0.0, y: 0.0 }),
            7 | 8 => {
                let ratio = self.number();
                let rows: Vec<_> = self.equalities.iter().chain(&self.inequalities).collect();
                let repeated = self.rng.choice(rows).map_or(terms, |row| row.terms.clone());
                self.add_linear(repeated.iter().map(|&(j, a)| (j, ratio * a)).collect(), tight);
            }
            // A forcing row, or a redundant one.
            9 => {
                let side = self.number().signum();
                for &(column, a) in &terms {
                    self.add_inequality(vec![(column, side * a.signum())], true);
                }
                self.add_linear(terms, tight);
            }
            10 => {
                let slack = self.variable();
                self.add_inequality(vec![(slack, -1.0)], tight);
                terms.push((slack, self.number()));
                self.add_equality(terms);
            }
            _ => self.add_linear(terms, tight),
        }
    }

    /// A variable whose column is a multiple of another's, but for the bounds.
    fn add_parallel(&mut self) {
        let (original, ratio, column) =
            (self.rng.usize(..self.x.len()), self.number(), self.variable());
        let rows = self.equalities.iter_mut().chain(&mut self.inequalities);
        for row in rows.filter(|row| row.terms.len() > 1) {
            if let Some(&(_, a)) = row.terms.iter().find(|&&(j, _)| j == original) {
                row.terms.push((column, ratio * a));
                row.b = tidy(row.b + ratio * a * self.x[column]);
            }
        }
        for sign in [1.0, -1.0] {
            if let Some(tight) = [None, Some(false), Some(true)][self.rng.usize(..3)] {
                self.add_inequality(vec![(column, sign)], tight);
            }
        }
    }

    fn add_square(&mut self) {
        let count = self.rng.usize(1..3);
        let terms = self.terms(count);
        for &(i, left) in &terms {
            self.p.extend(terms.iter().map(|&(j, right)| (i, j, left * right)));
        }
    }

    fn add_cones(&mut self) {
        let mut bounds = Vec::new();
        for _ in 0..self.rng.usize(0..3) {
            let (lower, width) = (self.number(), self.number_or_zero().abs());
            let choices = [(lower, lower + width), (lower, f64::INFINITY), (-1e20, lower)];
            bounds.extend(self.rng.choice(choices));
        }
        self.cones = Cones::new()
            .box_bounds(bounds)
            .second_order((0..self.rng.usize(0..3)).map(|_| self.rng.usize(1..5)))
            .semidefinite((self.rng.usize(..4) == 0).then_some(2))
            .exponential(self.rng.usize(0..2))
            .power((self.rng.usize(..4) == 0).then_some(0.3));
        let point: Vec<_> = (0..self.cones.rows()).map(|_| self.number()).collect();
        let mut slacks = point.clone();
        self.cones.project(&mut slacks);
        for (s, point) in slacks.into_iter().zip(point) {
            // As modelling tools write a cone: on variables of its own, each defined by an equality.
            let count = self.rng.usize(0..4);
            let mut terms = self.terms(count);
            if count == 0 && self.rng.bool() || count > 0 && self.rng.usize(..3) > 0 {
                let auxiliary = self.variable();
                terms.push((auxiliary, -1.0));
                self.add_equality(std::mem::replace(&mut terms, vec![(auxiliary, -1.0)]));
            }
            self.conic.push(self.row(terms, s, s - point));
        }
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.equalities.iter().chain(&self.inequalities).chain(&self.conic)
    }

    /// The optimal value, before any of the changes below.
    pub fn optimum(&self) -> f64 {
        let curved: f64 = self.p.iter().map(|&(i, j, value)| self.x[i] * value * self.x[j]).sum();
        0.5 * curved + self.c.iter().zip(&self.x).map(|(c, x)| c * x).sum::<f64>()
    }

    /// Adds a row that contradicts a sum of the others.
    pub fn infeasible(mut self) -> Self {
        let mut rng = self.rng.fork();
        let linear = self.equalities.iter().chain(&self.inequalities);
        let linear = linear.filter(|row| row.b.is_finite() && rng.usize(..4) == 0);
        let conic = self.conic.iter().map(|row| (row, row.y));
        let weighted: Vec<_> = linear.map(|row| (row, 0.7)).chain(conic).collect();
        let terms =
            weighted.iter().flat_map(|&(row, y)| row.terms.iter().map(move |&(j, a)| (j, y * a)));
        let terms = negated_sum(self.x.len(), terms).into_iter().enumerate().collect();
        let b = -1.0 - weighted.iter().map(|(row, y)| y * row.b).sum::<f64>();
        self.inequalities.push(Row { terms, b, s: 0.0, y: 0.0 });
        self
    }

    /// Adds a variable that completes a direction of descent.
    pub fn unbounded(mut self) -> Self {
        let mut ray: Vec<_> = (0..self.x.len()).map(|_| self.number_or_zero()).collect();
        self.p.iter().for_each(|&(column, _, _)| ray[column] = 0.0);
        for row in self.equalities.iter_mut().chain(&mut self.inequalities).chain(&mut self.conic) {
            let rate: f64 = row.terms.iter().map(|&(column, a)| a * ray[column]).sum();
            row.terms.push((ray.len(), tidy(-rate - row.s)));
        }
        self.c.push(-1.0 - self.c.iter().zip(&ray).map(|(c, ray)| c * ray).sum::<f64>());
        self.x.push(0.0);
        self
    }

    /// Adds a variable that is in no row, and has a cost.
    pub fn with_runaway(mut self) -> Self {
        self.x.push(0.0);
        self.c.push(1.0);
        self
    }

    /// Changes each entry of b by up to this share, so that rows that agreed nearly do.
    pub fn with_errors_in_b(mut self, share: f64) -> Self {
        for row in self.equalities.iter_mut().chain(&mut self.inequalities) {
            row.b *= 1.0 + share * (2.0 * self.rng.f64() - 1.0);
        }
        self
    }

    /// Scales the linear rows, the columns, b or the objective, by up to 1e±8.
    pub fn badly_scaled(mut self) -> Self {
        let which = self.rng.usize(..4);
        let mut factor = |part| if part == which { 10f64.powi(self.rng.i32(-8..=8)) } else { 1.0 };
        let columns: Vec<_> = self.x.iter().map(|_| factor(0)).collect();
        let (of_b, of_objective) = (factor(1), factor(2));
        let linear = self.equalities.iter_mut().chain(&mut self.inequalities);
        let conic = self.conic.iter_mut().map(|row| (row, 1.0));
        for (row, of_row) in linear.map(|row| (row, factor(3))).chain(conic) {
            row.terms.iter_mut().for_each(|(column, a)| *a *= of_row * columns[*column]);
            row.b *= of_row * of_b;
        }
        self.c.iter_mut().zip(&columns).for_each(|(c, of_column)| *c *= of_column * of_objective);
        for (i, j, value) in &mut self.p {
            *value *= columns[*i] * columns[*j] * of_objective;
        }
        self
    }

    pub fn problem(&self) -> Problem {
        let n = self.x.len();
        let b: Vec<_> = self.rows().map(|row| row.b).collect();
        let rows = self.rows().enumerate();
        let entries = rows.flat_map(|(i, row)| row.terms.iter().map(move |&(j, a)| (i, j, a)));
        let a = matrix((b.len(), n), entries);
        let p = matrix((n, n), self.p.iter().copied());
        let cones =
            self.cones.clone().zero(self.equalities.len()).nonnegative(self.inequalities.len());
        Problem::new(self.c.clone(), a.view(), b, cones).unwrap().with_quadratic(p.view()).unwrap()
    }
}

pub fn matrix(
    shape: (usize, usize),
    entries: impl IntoIterator<Item = (usize, usize, f64)>,
) -> CsMat<f64> {
    let mut triplets = TriMat::new(shape);
    entries.into_iter().for_each(|(row, column, value)| triplets.add_triplet(row, column, value));
    triplets.to_csc()
}

fn negated_sum(len: usize, terms: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut sums = vec![0.0; len];
    terms.for_each(|(index, term)| sums[index] -= term);
    sums.into_iter().map(tidy).collect()
}

/// A zero that rounding has spoilt could change the verdict.
fn tidy(value: f64) -> f64 {
    if value.abs() < 1e-12 { 0.0 } else { value }
}
