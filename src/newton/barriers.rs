//! All the cones, as a Newton step sees them: the families that stay in K, and the blocks that do not.

use cones::internal::{Family, families};
use pool::Pool;

use super::scaling::{packing, pair};
use super::schur::{Plan, Schur};
use crate::Problem;
use crate::base::vectors::dot;
use crate::base::{Iterate, Vectors};

pub(super) struct Barriers<'a> {
    pub families: Vec<Box<dyn Family>>,
    pub schur: Option<Schur<'a>>,
    /// What the families aim at.
    pub target: Vec<f64>,
    has_other_cones: bool,
}

impl<'a> Barriers<'a> {
    pub fn new(problem: &'a Problem, plan: Option<Plan>, pool: &Pool) -> Self {
        let schur = plan.map(|plan| Schur::new(problem, plan, pool));
        let has_other_cones = problem.cones.nonlinear().any(|(cone, _)| packing(cone).is_none());
        let target = vec![0.0; problem.b.len()];
        Self { families: families(&problem.cones), schur, target, has_other_cones }
    }

    /// The degree of the barrier, with τ's.
    pub fn degree(&self) -> f64 {
        let degrees = self.families.iter().map(|family| family.degree());
        1.0 + degrees.chain(self.schur.as_ref().map(Schur::degree)).sum::<usize>() as f64
    }

    /// Whether a better scaling of the cones could help the steps. Matrices and linear rows take the
    /// same steps in any.
    pub fn depend_on_units(&self) -> bool {
        self.has_other_cones
    }

    /// Moves a complementary pair to a nearby point of the central path. `ratio` is the size of y
    /// over that of s.
    pub fn centre(&mut self, Vectors { y, s, .. }: &mut Vectors, mu: f64, ratio: f64) {
        self.families.iter().for_each(|family| family.centre(y, s, mu, ratio));
        self.schur.iter_mut().for_each(|schur| schur.centre(y, s, mu, ratio));
    }

    pub fn aim_at_solution(&mut self, point: &Iterate) {
        self.target.copy_from_slice(&point.v.s);
        self.schur.iter_mut().for_each(|schur| schur.aim_along(pair(point), 1.0));
    }

    /// Aims at the central path's `mu`, with Mehrotra's correction for the step `predicted`.
    pub fn aim_at_centre(&mut self, point: &Iterate, predicted: &Iterate, mu: f64) {
        let (point, predicted) = (pair(point), pair(predicted));
        self.families
            .iter_mut()
            .for_each(|family| family.target(point, predicted, mu, &mut self.target));
        self.schur.iter_mut().for_each(|schur| schur.aim_at_centre(point, predicted, 1.0, mu));
    }

    /// Corrects the target for `length` times a step, where the gap will be that of `mu_there`.
    /// Gondzio's correction would need a block's eigenvectors, so the blocks repeat Mehrotra's.
    pub fn recentre(
        &mut self,
        point: &Iterate,
        step: &Iterate,
        length: f64,
        [mu, mu_there]: [f64; 2],
    ) {
        let (point, step) = (pair(point), pair(step));
        for family in &mut self.families {
            family.recentre(point, step, length, mu_there, &mut self.target);
        }
        self.schur.iter_mut().for_each(|schur| schur.aim_at_centre(point, step, length, mu));
    }

    /// yᵀtarget, over all the cones.
    pub fn weigh_target(&mut self, point: &Iterate) -> f64 {
        let blocks =
            self.schur.as_ref().map(|schur| schur.weigh_targets(pair(point), &mut self.target));
        dot(&point.v.y, &self.target) + blocks.unwrap_or(0.0)
    }

    /// About the longest step, up to `limit`, that stays in the cones.
    pub fn longest_step(&mut self, point: &Iterate, step: &Iterate, limit: f64) -> f64 {
        let (point, step) = (pair(point), pair(step));
        let limit = self
            .families
            .iter_mut()
            .fold(limit, |limit, family| family.longest_step(point, step, limit));
        self.schur.as_mut().map_or(limit, |schur| schur.longest_step(point, step, limit))
    }

    /// Undoes rounding that has left a point on the boundary. Returns false if it is further out.
    pub fn keep_inside(&mut self, point: &mut Iterate) -> bool {
        let Vectors { y, s, .. } = &mut point.v;
        self.families.iter_mut().for_each(|family| family.keep_inside(y, s));
        self.schur.as_mut().is_none_or(|schur| schur.accepts(pair(point)))
    }
}
