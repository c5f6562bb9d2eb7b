//! AA-I-S's estimate H of the inverse Jacobian of g(x) = x − f(x).
//!
//! Each secant pair (s, y) adds the rank-one term (s − Hỹ)·ŝᵀH / ŝᵀHỹ, where ŝ is s made
//! orthogonal to the stored steps and ỹ is y after Powell's regularisation. Every row ŝᵀH lies in
//! the span of the stored steps, so H = I + U·T·Qᵀ with a small triangular T, and the memory holds
//! two long vectors a pair where the textbook form holds three.

#[cfg(test)]
mod guarantees;

use std::iter::zip;

use nalgebra::{DMatrix, DVector};
use pool::{Pool, parts};

use crate::Settings;
use crate::lanes::{Lanes, groups_of};
use crate::vectors::{Sample, Secant, columns, dot, vectorised};

pub(crate) struct InverseJacobian {
    /// Q: the orthogonalised steps ŝ, not normalised.
    steps: Vec<Vec<f64>>,
    step_squares: DVector<f64>,
    /// U: the misfits s − Hy.
    misfits: Vec<Vec<f64>>,
    /// T. Rows and columns from `len` on are zero.
    mixing: DMatrix<f64>,
    len: usize,
    /// Qᵀg at the far end of the last secant, gathered while Q was in the cache anyway.
    ahead: DVector<f64>,
    /// Work space: the coordinates of s along Q; Qᵀv and T·Qᵀv for the vector v that H is applied
    /// to; Uᵀŝ; and the running sums of each part of the vectors.
    shares: DVector<f64>,
    projections: DVector<f64>,
    weights: DVector<f64>,
    couplings: DVector<f64>,
    tallies: Vec<Tally>,
    pub pool: Pool,
}

#[derive(Clone)]
struct Tally {
    /// Two sums for each stored pair, and five for the new one.
    stored: Vec<[Lanes; 2]>,
    new: [Lanes; 5],
}

/// The sum over all parts of one running sum.
fn total(tallies: &[Tally], sum: impl Fn(&Tally) -> &Lanes) -> f64 {
    tallies.iter().map(|tally| sum(tally).sum()).sum()
}

/// The inner products of a new ŝ, and ‖s‖², which decide its update.
struct Products {
    with_itself: f64,
    with_s: f64,
    with_hy: f64,
    s_squared: f64,
}

impl InverseJacobian {
    pub fn new(dimension: usize, memory: usize) -> Self {
        // The spare pair keeps the sums of two threads out of one cache line.
        let tally = Tally { stored: vec![Default::default(); memory + 1], new: Default::default() };
        Self {
            steps: columns(memory, dimension),
            step_squares: DVector::zeros(memory),
            misfits: columns(memory, dimension),
            mixing: DMatrix::zeros(memory, memory),
            len: 0,
            ahead: DVector::zeros(memory),
            shares: DVector::zeros(memory),
            projections: DVector::zeros(memory),
            weights: DVector::zeros(memory),
            couplings: DVector::zeros(memory),
            tallies: vec![tally; parts(dimension, []).len()],
            pool: Pool::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Makes H the identity.
    pub fn clear(&mut self) {
        self.len = 0;
        self.mixing.fill(0.0);
    }

    /// out ← x − H·g. `ends_secant` says that the last update was of a step to this sample.
    pub fn extrapolate(&mut self, Sample { x, g }: Sample, ends_secant: bool, out: &mut [f64]) {
        self.projections.fill(0.0);
        for (j, step) in self.steps[..self.len].iter().enumerate() {
            self.projections[j] = if ends_secant { self.ahead[j] } else { dot(step, g) };
        }
        self.weights.gemv(1.0, &self.mixing, &self.projections, 0.0);
        let (weights, misfits) = (self.weights.as_slice(), &self.misfits[..self.len]);
        self.pool.for_each(parts(x.len(), [out]), |(part, [out])| {
            vectorised(
                #[inline(always)]
                || {
                    for (own, at) in groups_of(part) {
                        let mut next = Lanes::load(x, at) - Lanes::load(g, at);
                        for (weight, misfit) in zip(weights, misfits) {
                            next += -weight * Lanes::load(misfit, at);
                        }
                        next.store(out, own);
                    }
                },
            )
        });
    }

    /// Learns from one secant pair. `extrapolated` says that s = −H·g.
    pub fn update(&mut self, secant: Secant, extrapolated: bool, settings: &Settings) {
        let mut restarted = self.len == self.steps.len();
        if restarted {
            self.clear();
        }
        if !self.is_empty() {
            self.project(secant);
        }
        let mut products = self.orthogonalise(secant);
        let s_squared = products.s_squared;
        if products.with_itself < settings.restart_threshold.powi(2) * s_squared {
            restarted = true;
            self.clear();
            products = self.orthogonalise(secant);
        }

        // Replacing y by θy + (1 − θ)H⁻¹s scales the misfit by θ.
        let eta = products.with_hy / products.with_itself;
        let theta = powell_weight(eta, settings.powell_threshold);
        let (mut scale, mut denominator) =
            (theta, theta * products.with_hy + (1.0 - theta) * products.with_s);
        if theta != 1.0
            && restarted
            && extrapolated
            && let Some(s_dot_y) = self.regularise_by_residual(secant, theta, s_squared, settings)
        {
            (scale, denominator) = (1.0, s_dot_y);
        }
        self.append(scale / denominator, products.with_itself);
    }

    /// Forms the coordinates of s along the stored steps, and the weights of Hy.
    fn project(&mut self, secant: Secant) {
        let steps = &self.steps[..self.len];
        let parts = parts(secant.from.x.len(), []).zip(&mut self.tallies);
        self.pool.for_each(parts, |((part, []), tally)| {
            vectorised(
                #[inline(always)]
                || {
                    let sums = &mut tally.stored[..steps.len()];
                    sums.fill(Default::default());
                    for (_, at) in groups_of(part) {
                        let (s, y) = secant.lanes(at);
                        for (step, [with_s, with_y]) in zip(steps, &mut *sums) {
                            let step = Lanes::load(step, at);
                            *with_s += step * s;
                            *with_y += step * y;
                        }
                    }
                },
            )
        });
        self.projections.fill(0.0);
        for j in 0..self.len {
            let [with_s, with_y] = [0, 1].map(|k| total(&self.tallies, |t| &t.stored[j][k]));
            (self.shares[j], self.projections[j]) = (with_s / self.step_squares[j], with_y);
        }
        self.weights.gemv(1.0, &self.mixing, &self.projections, 0.0);
    }

    /// Writes ŝ and s − Hy into the first free columns, and forms Uᵀŝ and Qᵀg.
    fn orthogonalise(&mut self, secant: Secant) -> Products {
        let (steps, new_step) = self.steps.split_at_mut(self.len);
        let (misfits, new_misfit) = self.misfits.split_at_mut(self.len);
        let (steps, misfits) = (&*steps, &*misfits);
        let parts = parts(secant.from.x.len(), [&mut new_step[0], &mut new_misfit[0]]);
        let (shares, weights) = (self.shares.as_slice(), self.weights.as_slice());
        self.pool.for_each(
            parts.zip(&mut self.tallies),
            |((part, [new_step, new_misfit]), tally)| {
                vectorised(
                    #[inline(always)]
                    || {
                        let (sums, mut totals) =
                            (&mut tally.stored[..steps.len()], [Lanes::default(); 5]);
                        sums.fill(Default::default());
                        for (own, at) in groups_of(part) {
                            let ((s, y), g) = (secant.lanes(at), Lanes::load(secant.to.g, at));
                            let (mut s_hat, mut hy) = (s, y);
                            for ((step, share), [ahead, _]) in zip(steps, shares).zip(&mut *sums) {
                                let step = Lanes::load(step, at);
                                s_hat += -share * step;
                                *ahead += step * g;
                            }
                            for ((misfit, &weight), [_, coupling]) in
                                zip(misfits, weights).zip(&mut *sums)
                            {
                                let misfit = Lanes::load(misfit, at);
                                hy += weight * misfit;
                                *coupling += misfit * s_hat;
                            }
                            s_hat.store(new_step, own);
                            (s - hy).store(new_misfit, own);
                            let [with_itself, with_s, with_hy, with_g, s_squared] = &mut totals;
                            *with_itself += s_hat * s_hat;
                            *with_s += s_hat * s;
                            *with_hy += s_hat * hy;
                            *with_g += s_hat * g;
                            *s_squared += s * s;
                        }
                        tally.new = totals;
                    },
                )
            },
        );
        self.couplings.fill(0.0);
        for j in 0..self.len {
            [self.ahead[j], self.couplings[j]] =
                [0, 1].map(|k| total(&self.tallies, |t| &t.stored[j][k]));
        }
        let [with_itself, with_s, with_hy, with_g, s_squared] =
            std::array::from_fn(|k| total(&self.tallies, |t| &t.new[k]));
        self.ahead[self.len] = with_g;
        Products { with_itself, with_s, with_hy, s_squared }
    }

    /// The paper's ỹ = θy − (1 − θ)g. After a restart −g is no longer H⁻¹s, so the pivot can fall
    /// far below θ̄; that gives the long steps which ill-conditioned problems need. It is taken, and
    /// sᵀỹ returned, only where H stays uniformly bounded.
    fn regularise_by_residual(
        &mut self,
        Secant { from, to }: Secant,
        theta: f64,
        s_squared: f64,
        settings: &Settings,
    ) -> Option<f64> {
        let y_tilde = || to.g.iter().zip(from.g).map(|(new, old)| theta * new - old);
        let s = &self.steps[0];
        let (s_dot_y, y_squared) =
            y_tilde().zip(s).fold((0.0, 0.0), |(sy, yy), (y, s)| (sy + s * y, yy + y * y));
        let bounded =
            s_dot_y.abs() >= settings.pivot_floor * s_squared && y_squared <= 4.0 * s_squared;
        bounded.then(|| {
            for ((misfit, s), y) in self.misfits[0].iter_mut().zip(s).zip(y_tilde()) {
                *misfit = s - y;
            }
            s_dot_y
        })
    }

    /// Adds the row factor·ŝᵀH to T·Qᵀ. A pair that is zero or overflows empties the memory.
    fn append(&mut self, factor: f64, step_square: f64) {
        self.weights.gemv_tr(factor, &self.mixing, &self.couplings, 0.0);
        self.weights[self.len] = factor;
        if !(step_square.is_normal() && self.weights.iter().all(|weight| weight.is_finite())) {
            return self.clear();
        }
        self.mixing.row_mut(self.len).tr_copy_from(&self.weights);
        self.step_squares[self.len] = step_square;
        self.len += 1;
    }
}

/// θ, which moves a pivot η that is too small to ±θ̄.
fn powell_weight(eta: f64, threshold: f64) -> f64 {
    if eta.abs() >= threshold {
        return 1.0;
    }
    let target = if eta >= 0.0 { threshold } else { -threshold };
    (1.0 - target) / (1.0 - eta)
}
