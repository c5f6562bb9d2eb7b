//! From the user's problem to the one that is iterated on, and the way back.
//!
//! Each stage gives an equivalent problem, and a map of its solutions and certificates onto the last
//! one's: presolve (Andersen and Andersen, 1995), chordal decomposition (Agler and others, 1988), and
//! scaling (Ruiz, 2001). None gives a verdict.

mod balance;
mod box_rows;
mod chordal;
mod equilibrate;
mod free_rows;
pub(crate) mod noise_rows;
mod presolve;
mod ties;
mod tuning;

use std::borrow::Cow;

pub(crate) use box_rows::BoxRows;
use chordal::Decomposition;
pub(crate) use equilibrate::Scaling;
use free_rows::FreeRows;
use presolve::Presolve;

use crate::base::vectors::scale;
use crate::base::{Iterate, Vectors};
use crate::{Problem, Size};

/// What vectors stand for. Rays are taken back without the constant terms of a stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer {
    /// x, y and s, all times this τ.
    Point { tau: f64 },
    /// A proof of infeasibility, in y alone.
    DualRay,
    /// A direction of unboundedness, in x and s alone.
    PrimalRay,
}

impl Answer {
    /// The factor of b and c on the way back.
    fn constant_factor(self) -> f64 {
        f64::from(matches!(self, Self::Point { .. }))
    }
}

/// A change of the problem, which its answers must be taken back through.
enum Stage {
    FreeRows(FreeRows),
    BoxRows(BoxRows),
    Presolve(Presolve),
    /// With the problem before it.
    Chordal(Decomposition, Box<Problem>),
}

/// The optional stages that are allowed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reductions {
    None,
    /// Only what depends on the pattern, and not on the values.
    Chordal,
    All,
}

/// How much of a problem new data have changed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    Vectors,
    Matrices,
    /// The problem must be prepared afresh.
    All,
}

pub(crate) struct Prepared {
    /// The problem after every stage, scaled.
    pub problem: Problem,
    pub scaling: Scaling,
    /// What the stages have moved out of ½xᵀPx + cᵀx, in the user's units.
    pub constant: f64,
    stages: Vec<Stage>,
    reductions: Reductions,
}

impl Prepared {
    pub fn new(original: &Problem, reductions: Reductions) -> Self {
        Self::scaled(transform(original, reductions, true), reductions)
    }

    /// With no reductions and no balancing, for a caller that has the solution to balance by.
    pub fn plain(original: &Problem) -> Self {
        let (mut problem, stages, constant) = transform(original, Reductions::None, false);
        let scaling = Scaling::apply_evenly(&mut problem);
        Self { problem, scaling, constant, stages, reductions: Reductions::None }
    }

    /// Multiplies the scaled x and s by the first factor, and y by the second.
    pub fn enlarge(&mut self, [primal, dual]: [f64; 2], Vectors { x, y, s }: &mut Vectors) {
        let Problem { p, b, c, .. } = &mut self.problem;
        for (v, factor) in [
            (x, primal),
            (s, primal),
            (b, primal),
            (y, dual),
            (c, dual),
            (&mut p.values, dual / primal),
        ] {
            scale(v, factor);
        }
        self.scaling.primal *= primal;
        self.scaling.dual *= dual;
    }

    fn scaled(
        (mut problem, stages, constant): (Problem, Vec<Stage>, f64),
        reductions: Reductions,
    ) -> Self {
        let scaling = Scaling::apply(&mut problem);
        Self { problem, scaling, constant, stages, reductions }
    }

    /// The problem before its chordal decomposition, if it has one. It is not scaled.
    pub fn undivided(&self) -> Option<&Problem> {
        match self.stages.last() {
            Some(Stage::Chordal(_, problem)) => Some(problem),
            _ => None,
        }
    }

    /// The same problem without chordal decomposition. An iterate of this one is carried over.
    pub fn undivide(&self, original: &Problem, Iterate { v, .. }: &mut Iterate) -> Self {
        let new = Self::scaled(transform(original, self.reductions, false), self.reductions);
        self.scaling.restore(&std::mem::take(v), 1.0, v);
        if let Some(Stage::Chordal(stage, _)) = self.stages.last() {
            stage.restore(v);
        }
        new.scaling.reduce(v);
        new
    }

    /// The same problem, scaled to suit an iterate of this one, which is carried over.
    pub fn rescaled(
        &self,
        original: &Problem,
        Iterate { v: point, tau, .. }: &mut Iterate,
    ) -> Self {
        let changes = self.scaling.changes_for(&self.problem, point, *tau);
        let (mut problem, stages, constant) =
            transform(original, self.reductions, self.undivided().is_some());
        let scaling = self.scaling.changed(&mut problem, changes, point);
        Self { problem, scaling, constant, stages, reductions: self.reductions }
    }

    /// The largest ratio by which [`rescaled`](Self::rescaled) would scale two rows of one cone.
    pub fn imbalance_at(&self, Iterate { v, tau, .. }: &Iterate) -> f64 {
        self.scaling.changes_for(&self.problem, v, *tau).1.imbalance(&self.problem)
    }

    /// Takes new data for the same problem, if the present patterns and scaling can hold them.
    /// `given` is what has been replaced in the original.
    pub fn refresh(&mut self, original: &Problem, reductions: Reductions, given: Change) -> Change {
        if self.presolved().is_some() {
            return Change::All;
        }
        let may_divide = self.undivided().is_some() || self.reductions < Reductions::Chordal;
        self.reductions = reductions;
        let old = &mut self.problem;
        let needs_no_stage = self.stages.is_empty() && original.b.iter().all(|b| b.is_finite());
        if given == Change::Vectors && needs_no_stage {
            old.b.copy_from_slice(&original.b);
            old.c.copy_from_slice(&original.c);
            return if self.scaling.apply_to_vectors(old) { Change::Vectors } else { Change::All };
        }
        let (mut new, stages, _) = transform(original, reductions, may_divide);
        if new.cones != old.cones || new.c.len() != old.c.len() {
            return Change::All;
        }
        self.scaling.apply_to_matrices(&mut new);
        if !self.scaling.apply_to_vectors(&mut new) {
            return Change::All;
        }
        let (Some(p), Some(a)) = (old.p.fit(&new.p), old.a.fit(&new.a)) else { return Change::All };
        (old.b, old.c, self.stages) = (new.b, new.c, stages);
        // Scaling in one pass and in several round differently.
        let same = |old: &[f64], new: &[f64]| {
            old.iter().zip(new).all(|(a, b)| (a - b).abs() <= 1e-13 * a.abs())
        };
        if same(&old.p.values, &p) && same(&old.a.values, &a) {
            return Change::Vectors;
        }
        (old.p.values, old.a.values) = (p, a);
        Change::Matrices
    }

    /// Takes a point of the user's problem to the scaled one, if every stage can.
    pub fn reduce(&self, mut point: Vectors) -> Option<Vectors> {
        for stage in &self.stages {
            match stage {
                Stage::FreeRows(stage) => stage.reduce(&mut point),
                Stage::BoxRows(stage) => stage.reduce(&mut point),
                Stage::Presolve(_) => return None,
                Stage::Chordal(stage, _) => stage.reduce(&mut point),
            }
        }
        self.scaling.reduce(&mut point);
        Some(point)
    }

    /// The size of the problem, if presolve has made it smaller.
    pub fn presolved(&self) -> Option<Size> {
        let Problem { a, .. } = &self.problem;
        let size = Size { variables: a.columns(), rows: a.rows, coefficients: a.values.len() };
        self.stages.iter().any(|stage| matches!(stage, Stage::Presolve(_))).then_some(size)
    }

    /// Takes an answer back to the user's problem.
    pub fn restore(&self, scaled: &Vectors, answer: Answer, out: &mut Vectors) {
        let tau = if let Answer::Point { tau } = answer { tau } else { 1.0 };
        self.scaling.restore(scaled, tau, out);
        for stage in self.stages.iter().rev() {
            match stage {
                Stage::FreeRows(stage) => stage.restore(out),
                Stage::BoxRows(stage) => stage.restore(answer, out),
                Stage::Presolve(stage) => stage.restore(answer, out),
                Stage::Chordal(stage, _) => stage.restore(out),
            }
        }
    }
}

/// The problem after every stage, the stages, and the constant that they leave in the objective.
fn transform(
    original: &Problem,
    reductions: Reductions,
    may_divide: bool,
) -> (Problem, Vec<Stage>, f64) {
    let (mut problem, mut stages, mut constant) = (Cow::Borrowed(original), Vec::new(), 0.0);
    if let Some((next, stage)) = FreeRows::remove(&problem) {
        problem = Cow::Owned(next);
        stages.push(Stage::FreeRows(stage));
    }
    if let Some((next, stage)) = BoxRows::rewrite(&problem) {
        problem = Cow::Owned(next);
        stages.push(Stage::BoxRows(stage));
    }
    if reductions == Reductions::All
        && let Some((next, stage)) = Presolve::reduce(&problem)
    {
        (problem, constant) = (Cow::Owned(next), stage.constant);
        stages.push(Stage::Presolve(stage));
    }
    if reductions >= Reductions::Chordal
        && may_divide
        && let Some((next, stage)) = Decomposition::new(&problem)
    {
        let undivided = std::mem::replace(&mut problem, Cow::Owned(next));
        stages.push(Stage::Chordal(stage, Box::new(undivided.into_owned())));
    }
    (problem.into_owned(), stages, constant)
}
