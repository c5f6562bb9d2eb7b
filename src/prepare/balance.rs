//! Scales the rows of a curved cone against each other, as far as its automorphisms allow.
//!
//! x² ≤ t in millions is x² ≤ t in ones, with t and the constant 1 scaled in opposite ways. One
//! factor for a whole cone cannot see that. Here the factors are found from all the data at once,
//! b and c included, or else from an iterate. They are in the rotated coordinates of
//! [`Rotation`], and equilibration starts from them.

use cones::internal::Side;

use super::ties::Ties;
use super::tuning::{
    LEAST_PART, MOST_STEPS, ORDINARY, OUTLYING, REDUCTION, REWEIGHTINGS, UNBALANCED,
};
use crate::Problem;
use crate::base::Vectors;
use crate::base::vectors::{add_multiple, assign, dot, larger, largest, norm, scale, update};
use crate::problem::Rotation;

/// The logarithms of the factors.
pub(super) struct Factors {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Factors {
    /// Brings every number as near to 1 as it can, in the least squares of the logarithms (Curtis
    /// and Reid, 1972). The scaled problem then does not depend on the units. None if the cones are
    /// balanced already.
    pub fn from_data(problem: &Problem, rotation: &Rotation) -> Option<Self> {
        let data = problem.a.values.iter().chain(&problem.b).chain(&problem.c);
        if data.chain(&problem.p.values).all(|v| *v == 0.0 || ORDINARY.contains(&v.abs())) {
            return None;
        }
        rotation
            .shapes(&problem.cones, Side::Primal)
            .find(|(shape, _)| shape.geometry().count_leaders() > 1)?;
        let (m, ties) = (problem.b.len(), Ties::new(problem, rotation));
        let of_rows = |logs: &[f64]| {
            let mut rows = logs[..m].to_vec();
            ties.follow(&mut rows);
            rows
        };
        let mut squares = LeastSquares::new(&rotation.rotated(problem), &ties);
        let mut logs = vec![0.0; squares.unknowns];
        for round in 0..=REWEIGHTINGS {
            squares.solve(&mut logs, round > 0);
            let rows = of_rows(&logs);
            let spreads = problem.cones.nonlinear().map(|(_, own)| spread(&rows[own]));
            let spreads: Vec<f64> = spreads.filter(|&spread| spread > 0.0).collect();
            let typical = norm(&spreads) / (spreads.len().max(1) as f64).sqrt();
            if typical <= UNBALANCED.ln() && largest(&spreads) <= 2.0 * UNBALANCED.ln() {
                return None;
            }
        }
        // This changes nothing in A, and gives b and c one size, and so P that of A.
        let last = logs.len() - 1;
        let shift = 0.5 * (logs[last] - logs[m]);
        Some(Self {
            rows: of_rows(&logs).iter().map(|log| log + shift).collect(),
            columns: logs[m + 1..last].iter().map(|log| log - shift).collect(),
        })
    }

    /// Gives each row's terms the size of its multiplier, and each column's the size of its
    /// variable, at a point of the embedding. The problem and the point are both rotated.
    pub fn from_point(problem: &Problem, rotation: &Rotation, point: &Vectors, tau: f64) -> Self {
        let (Problem { p, a, b, c, .. }, Vectors { x, y, s }) = (problem, point);
        let ties = Ties::new(problem, rotation);
        let raise = |size: &mut f64, term: f64| *size = larger(*size, term.abs());
        let mut rows: Vec<_> =
            (0..b.len()).map(|i| [y[i].abs(), s[i].abs().max((b[i] * tau).abs())]).collect();
        let mut columns: Vec<_> =
            x.iter().zip(c).map(|(x, c)| [x.abs(), (c * tau).abs()]).collect();
        for (i, j, value) in a.entries() {
            raise(&mut rows[i][1], value * x[j]);
            raise(&mut columns[j][1], value * y[i]);
        }
        for (i, j, value) in p.entries() {
            raise(&mut columns[j][1], value * x[i]);
            raise(&mut columns[i][1], value * x[j]);
        }
        for (followers, leaders) in ties.iter().filter(|(_, leaders)| leaders.len() == 1) {
            for row in followers {
                let (own, leader) = (rows[row], &mut rows[leaders[0].0]);
                leader.iter_mut().zip(own).for_each(|(size, own)| raise(size, own));
            }
        }
        let parts = rows.iter().chain(&columns).map(|[own, terms]| own * terms);
        let least = LEAST_PART * parts.sum::<f64>() / (rows.len() + columns.len()) as f64;
        // The smaller of a pair may be zero at the solution, and then tells nothing.
        let log = |&[own, terms]: &[f64; 2]| {
            let most = own.max(terms).max(least.sqrt());
            let log = 0.5 * (own.max(least / most) / terms.max(least / most)).ln();
            if log.is_finite() { log } else { 0.0 }
        };
        let mut rows: Vec<f64> = rows.iter().map(log).collect();
        ties.follow(&mut rows);
        Self { rows, columns: columns.iter().map(log).collect() }
    }

    /// The largest ratio of two factors in one cone.
    pub fn imbalance(&self, problem: &Problem) -> f64 {
        let spreads = problem.cones.nonlinear().map(|(_, rows)| spread(&self.rows[rows]));
        spreads.fold(0.0, f64::max).exp()
    }
}

fn spread(logs: &[f64]) -> f64 {
    let bounds = (f64::INFINITY, f64::NEG_INFINITY);
    let (low, high) = logs.iter().fold(bounds, |(low, high), &log| (low.min(log), high.max(log)));
    high - low
}

/// The unknowns are the rows, the objective as one more row, the columns, and b as one more column.
struct LeastSquares<'a> {
    ties: &'a Ties,
    /// The place of the objective, after the rows.
    objective: usize,
    /// A row, a column, a weight, and the logarithm of the number that stands there.
    entries: Vec<(u32, u32, f32, f32)>,
    /// A column, and the logarithm of its diagonal entry of P.
    curvatures: Vec<(usize, f64)>,
    unknowns: usize,
}

impl<'a> LeastSquares<'a> {
    fn new(Problem { p, a, b, c, .. }: &Problem, ties: &'a Ties) -> Self {
        let (m, n) = (b.len(), c.len());
        let sides = (0..m).map(|i| (i, n, b[i]));
        let all = a.entries().chain(sides).chain((0..n).map(|j| (m, j, c[j])));
        let entry = |(i, j, value): (usize, usize, f64)| {
            (i as u32, (m + 1 + j) as u32, 1.0, value.abs().ln() as f32)
        };
        let diagonal = p.entries().filter(|&(i, j, value)| i == j && value > 0.0);
        Self {
            ties,
            objective: m,
            entries: all.filter(|entry| entry.2 != 0.0).map(entry).collect(),
            curvatures: diagonal.map(|(j, _, value)| (m + 1 + j, value.ln())).collect(),
            unknowns: m + n + 2,
        }
    }

    /// The gradient at `logs`, with the data's own logarithms multiplied by `data`.
    fn gradient(&self, logs: &[f64], data: f64, tied: &mut [f64], out: &mut [f64]) {
        let (objective, sides) = (self.objective, self.unknowns - 1);
        tied.copy_from_slice(logs);
        self.ties.follow(tied);
        out.fill(0.0);
        for &(i, j, weight, log) in &self.entries {
            let (i, j) = (i as usize, j as usize);
            let error = f64::from(weight) * (tied[i] + tied[j] + data * f64::from(log));
            out[i] += error;
            out[j] += error;
        }
        for &(j, log) in &self.curvatures {
            let error = 2.0 * logs[j] + logs[objective] - logs[sides] + data * log;
            [(j, 2.0), (objective, 1.0), (sides, -1.0)]
                .iter()
                .for_each(|&(k, w)| out[k] += w * error);
        }
        self.ties.pass_to_leaders(out);
    }

    /// Conjugate gradients, with a diagonal preconditioner.
    fn solve(&mut self, logs: &mut [f64], reweight: bool) {
        let [mut counts, mut residual, mut direction, mut image, mut scratch] =
            [(); 5].map(|()| vec![0.0; self.unknowns]);
        scratch.copy_from_slice(logs);
        self.ties.follow(&mut scratch);
        for (i, j, weight, log) in self.entries.iter_mut().filter(|_| reweight) {
            let error = scratch[*i as usize] + logs[*j as usize] + f64::from(*log);
            *weight /= 1.0 + (error / OUTLYING).powi(2) as f32;
        }
        for &(i, j, weight, _) in &self.entries {
            [i, j].iter().for_each(|&k| counts[k as usize] += f64::from(weight));
        }
        for &(j, _) in &self.curvatures {
            [j, self.objective, self.unknowns - 1].iter().for_each(|&k| counts[k] += 2.0);
        }
        self.ties.pass_to_leaders(&mut counts);
        self.gradient(logs, 1.0, &mut scratch, &mut residual);
        scale(&mut residual, -1.0);
        let (mut last, mut goal) = (f64::INFINITY, None);
        for _ in 0..MOST_STEPS {
            assign(
                &mut image,
                &residual,
                &counts,
                |r, count| if count > 0.0 { r / count } else { 0.0 },
            );
            let energy = dot(&residual, &image);
            if energy <= *goal.get_or_insert(REDUCTION * REDUCTION * energy.max(1.0)) {
                break;
            }
            let kept = energy / std::mem::replace(&mut last, energy);
            update(&mut direction, &image, |old, new| new + kept * old);
            self.gradient(&direction, 0.0, &mut scratch, &mut image);
            let length = energy / dot(&direction, &image).max(f64::MIN_POSITIVE);
            add_multiple(logs, length, &direction);
            add_multiple(&mut residual, -length, &image);
        }
    }
}
