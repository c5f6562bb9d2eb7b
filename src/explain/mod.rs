//! Why a problem has no solution: see [`Problem::explain`].
//!
//! A certificate of infeasibility spreads over every row that can take part in any conflict. On
//! linear rows it is moved to a vertex of the set of certificates, whose support is irreducible
//! (Gleeson and Ryan, 1990). While a cone is left, members are dropped in turn and the rest solved.

mod basis;
mod filter;
mod subproblem;
mod vertex;

use std::ops::ControlFlow;

use crate::base::Stopwatch;
use crate::base::outcome::Place;
use crate::base::vectors::largest;
use crate::prepare::noise_rows;
use crate::{Error, NoiseRows, Problem, Reason, Settings, Solver, Stopping, Verdict};

/// A variable that moves by less than this share of the fastest does not count as running away.
const NEGLIGIBLE_SPEED: f64 = 1e-5;

/// What [`Problem::explain`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Explanation {
    /// The problem is infeasible.
    Conflict(Conflict),
    /// The problem is unbounded. These variables run away, fastest first, each with the rate at
    /// which it changes as the objective improves by 1.
    Runaway(Vec<(usize, f64)>),
    /// The problem has a solution.
    Solvable,
    /// Nothing was proved.
    Undecided(Reason),
}

/// Constraints that cannot all hold.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    /// Linear rows and whole cones of the standard form, in order.
    pub members: Vec<Place>,
    /// A certificate for the whole problem that is zero outside the members.
    pub y: Vec<f64>,
    /// None if the set is irreducible: without any one member, the rest can hold. Otherwise, why
    /// that was not proved.
    pub doubt: Option<Reason>,
}

impl Conflict {
    /// The rows of all the members, in order.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.members.iter().flat_map(subproblem::rows_of)
    }

    /// The members alone, with no objective. `whole` is the problem that was explained; its
    /// variables keep their numbers. [`crate::Model::restricted_to`] keeps names too.
    pub fn to_problem(&self, whole: &Problem) -> Result<Problem, Error> {
        let (found, rows) = (self.y.len(), whole.b.len());
        crate::problem::require_size("the length of y", found, rows, "the number of rows")?;
        subproblem::of(whole, &self.members)
    }
}

impl Problem {
    /// Finds an irreducible set of constraints that conflict, or the variables that run away.
    ///
    /// The time limit covers the whole search, and the stopping rule is always the strict one.
    ///
    /// ```
    /// use andercone::explain::Explanation;
    /// use andercone::{Model, Settings};
    ///
    /// let mut model = Model::new();
    /// let (x, y) = (model.named_variable("x", 0.0..=1.0), model.named_variable("y", 0.0..=1.0));
    /// model.require((x + y).at_least(3.0).named("demand"));
    /// model.require((x - y).at_most(5.0).named("balance"));
    ///
    /// let Explanation::Conflict(conflict) = model.to_problem()?.explain(&Settings::default())? else {
    ///     panic!("the demand cannot be met");
    /// };
    /// let names = model.names()?;
    /// let listed: Vec<_> = conflict.rows().map(|row| names.row(row).unwrap().to_string()).collect();
    /// assert_eq!(listed, ["the upper bound of x", "the upper bound of y", "demand"]);
    /// # Ok::<(), andercone::Error>(())
    /// ```
    pub fn explain(&self, settings: &Settings) -> Result<Explanation, Error> {
        self.explain_with(settings, || ControlFlow::Continue(()))
    }

    /// Like [`Problem::explain`], and calls `watch` often. It may stop the search, which then gives
    /// the smallest set so far.
    pub fn explain_with(
        &self,
        settings: &Settings,
        mut watch: impl FnMut() -> ControlFlow<()>,
    ) -> Result<Explanation, Error> {
        settings.validate()?;
        // What is rounding error depends on the whole problem, and must not on a part of it.
        let noise = noise_rows::find(self, settings);
        let problem = &noise_rows::without(self, &noise);
        let settings = Settings {
            stopping: Stopping::Strict,
            noise_rows: NoiseRows::Keep,
            ..settings.clone()
        };
        let mut search = Search { settings, clock: Stopwatch::start(), watch: &mut watch };
        Ok(match search.solve(problem.clone(), usize::MAX)? {
            Verdict::Infeasible(proof) => {
                Explanation::Conflict(filter::reduce(problem, proof.y, &mut search)?)
            }
            Verdict::Unbounded(ray) => Explanation::Runaway(runaways(&ray.x)),
            Verdict::Solved(_) => Explanation::Solvable,
            Verdict::Undecided { reason, .. } => Explanation::Undecided(reason),
        })
    }
}

/// The limits that all the solves of one explanation share.
struct Search<'a> {
    settings: Settings,
    clock: Stopwatch,
    watch: &'a mut dyn FnMut() -> ControlFlow<()>,
}

impl Search<'_> {
    fn seconds_left(&self) -> Option<f64> {
        self.settings.time_limit.map(|limit| (limit - self.clock.seconds()).max(0.0))
    }

    fn poll(&mut self) -> Result<(), Reason> {
        match ((self.watch)(), self.seconds_left()) {
            (ControlFlow::Break(()), _) => Err(Reason::Interrupted),
            (_, Some(0.0)) => Err(Reason::TimeLimit),
            _ => Ok(()),
        }
    }

    fn solve(&mut self, problem: Problem, most_steps: usize) -> Result<Verdict, Error> {
        let settings = Settings {
            time_limit: self.seconds_left(),
            max_iterations: self.settings.max_iterations.min(most_steps),
            ..self.settings.clone()
        };
        let mut solver = Solver::new_with(problem, &settings, |_| (self.watch)())?;
        Ok(solver.solve_with(|_| (self.watch)())?.verdict)
    }
}

fn runaways(ray: &[f64]) -> Vec<(usize, f64)> {
    let least = NEGLIGIBLE_SPEED * largest(ray);
    let mut moving: Vec<_> = ray.iter().copied().enumerate().collect();
    moving.retain(|(_, rate)| rate.abs() > least);
    moving.sort_by(|(_, a), (_, b)| b.abs().total_cmp(&a.abs()));
    moving
}
