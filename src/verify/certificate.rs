//! Certificates. With bᵀy = −1, each entry of Aᵀy must be at most eps_infeas.
//!
//! That shows only that any feasible point is large. The strict rule also holds each entry to a
//! small share of its own largest term, so that y is exact for an A that differs by that share. A
//! ray's Ax + s and Px are tested likewise, with cᵀx = −1.
//!
//! Where curved cones take part, no share is small enough, and [exactness](super::exactness) takes
//! the place of the test of those sums.

use super::membership::{distances, each_cone, share_outside};
use super::sets::Side;
use super::sum::{Sum, a_times, a_transposed_times, p_times};
use super::{Check, Finding, Place, Test, exactness};
use crate::{Problem, Settings, Stopping};

/// The most by which A may differ, as a share of each entry.
const LARGEST_SHARE: f64 = 1e-5;
/// Where the terms of bᵀy cancel, the share is at most this part of what is left of them.
const PART_OF_MARGIN: f64 = 1e-3;
/// A sum below this share of its largest term may be rounding alone.
const ROUNDING: f64 = 1e-13;

pub(super) fn infeasibility(problem: &Problem, y: &[f64], settings: &Settings) -> Vec<Check> {
    if problem.b.iter().zip(y).any(|(&b, &y)| b == f64::NEG_INFINITY && y > 0.0) {
        // That row is a contradiction by itself.
        return vec![Check::of(Test::Sign, [])];
    }
    let proof = Proof::new(Sum::of_products(&problem.b, y), y, problem, settings);
    if !proof.sign().passed() {
        return vec![proof.sign()];
    }
    let mut checks = vec![
        proof.sign(),
        Check::of(Test::MultiplierCone, proof.membership(problem, Side::Dual, y)),
        Check::of(Test::Combination, proof.zeros(a_transposed_times(problem, y), Place::Column)),
    ];
    if proof.must_be_exact && checks.iter().all(Check::passed) {
        checks.push(Check::of(Test::Exactness, exactness::of_proof(problem, y)));
    }
    checks
}

pub(super) fn ray(problem: &Problem, x: &[f64], s: &[f64], settings: &Settings) -> Vec<Check> {
    let (mut rows, mut s) = (a_times(problem, x), s.to_vec());
    for ((row, s), &b) in rows.iter_mut().zip(&mut s).zip(&problem.b) {
        (*row, *s) = if b == f64::INFINITY { (Sum::default(), 0.0) } else { (row.plus(*s), *s) };
    }
    let terms: Vec<f64> = rows.iter().map(|row| row.largest_term).collect();
    let proof = Proof::new(Sum::of_products(&problem.c, x), &terms, problem, settings);
    if !proof.sign().passed() {
        return vec![proof.sign()];
    }
    let mut checks = vec![
        proof.sign(),
        Check::of(Test::SlackCone, proof.membership(problem, Side::Primal, &s)),
        Check::of(Test::RayRows, proof.zeros(rows, Place::Row)),
        Check::of(Test::RayCurvature, proof.zeros(p_times(problem, x), Place::Column)),
    ];
    if proof.must_be_exact && checks.iter().all(Check::passed) {
        checks.push(Check::of(Test::Exactness, exactness::of_ray(problem, x, &s)));
    }
    checks
}

struct Proof {
    /// bᵀy or cᵀx. Errors are reported for the vector that makes it −1.
    objective: Sum,
    eps: f64,
    /// None under SCS's rule.
    share: Option<f64>,
    must_be_exact: bool,
}

impl Proof {
    /// `parts` is zero for each row that takes no part.
    fn new(objective: Sum, parts: &[f64], problem: &Problem, settings: &Settings) -> Self {
        let curved = &parts[problem.cones.linear_rows() + problem.cones.box_rows()..];
        let is_strict = settings.stopping == Stopping::Strict;
        let must_be_exact = is_strict && curved.iter().any(|&part| part != 0.0);
        let margin = -objective.value / objective.largest_term;
        let share = (PART_OF_MARGIN * margin).clamp(ROUNDING, LARGEST_SHARE);
        let share = is_strict.then_some(share);
        Self { objective, eps: settings.eps_infeas, share, must_be_exact }
    }

    /// The error is the rounding in the objective, which must be less than its distance below 0.
    fn sign(&self) -> Check {
        let Sum { value, largest_term, .. } = self.objective;
        let rounding = (ROUNDING * largest_term).max(2.0 * f64::MIN_POSITIVE);
        let below = if value < 0.0 { -value } else { 0.0 };
        Check::of(Test::Sign, [Finding::new(Place::Whole, rounding, below)])
    }

    fn zeros(&self, sums: Vec<Sum>, place: fn(usize) -> Place) -> impl Iterator<Item = Finding> {
        let unit = -self.objective.value;
        sums.into_iter().enumerate().map(move |(index, sum)| {
            let share = self.share.filter(|_| !self.must_be_exact);
            let own = share.map_or(f64::INFINITY, |share| share * sum.largest_term / unit);
            Finding::new(place(index), sum.value / unit, self.eps.min(own))
        })
    }

    /// For each cone, the worse of its two tests.
    fn membership(&self, problem: &Problem, side: Side, v: &[f64]) -> Vec<Finding> {
        let v: Vec<f64> = v.iter().map(|v| v / -self.objective.value).collect();
        let mut findings = distances(problem, side, &v, |size| self.eps * (1.0 + size));
        let Some(share) = self.share else { return findings };
        for (finding, (cone, rows, place)) in findings.iter_mut().zip(each_cone(problem)) {
            let own = Finding::new(place, share_outside(cone, side, &v[rows]), 2.0 * share);
            if own.error_ratio() > finding.error_ratio() {
                *finding = own;
            }
        }
        findings
    }
}
