//! Polish: solves an LP or QP on its active set, which makes a near answer exact.
//!
//! With the active rows a held tight and y = 0 on the others, [P, A_aᵀ; A_a, 0]·(x, y_a) = (−c, b_a).
//! That system is singular on most LPs, so it is solved by refinement from the answer with a regularised
//! factor, which picks the solution nearest to it. Rows that prove to be on the wrong side then change.

mod tuning;

use tuning::{
    EARLY_ROUNDS, EXACT, HOPELESS, LEAST_FALL, LOOSE, MOST_REFINEMENTS, REACH, REGULARISATION,
    ROUNDING, ROUNDS, SHARE, WRONG,
};

use crate::base::vectors::{add_multiple, larger, largest, scale};
use crate::base::{Budget, Iterate};
use crate::kkt::System;
use crate::monitor::{Ending, Monitor};
use crate::{Point, Problem, Reason};

pub(crate) struct Polish {
    is_active: Vec<bool>,
    /// The system's count of factorisations when it was last factored for this set.
    factored_at: Option<usize>,
    /// The set at the last look, and what the attempts since the start of the run have cost.
    last_seen: Vec<bool>,
    spent: f64,
    point: Iterate,
    roots: Vec<f64>,
    /// The residuals of x's equations, and b − Ax.
    residual: Vec<f64>,
    scratch: [Vec<f64>; 3],
}

impl Polish {
    /// None unless all the rows are linear.
    pub fn new(problem: &Problem) -> Option<Self> {
        let (m, n) = problem.shape();
        (problem.cones.linear_rows() == m).then(|| Self {
            is_active: vec![false; m],
            factored_at: None,
            last_seen: vec![false; m],
            spent: 0.0,
            point: Iterate::origin((m, n)),
            roots: vec![0.0; n + m],
            residual: vec![0.0; n + m],
            scratch: [(); 3].map(|()| vec![0.0; n + m]),
        })
    }

    pub fn begin(&mut self) {
        self.spent = 0.0;
    }

    /// The monitor's latest point has passed. Returns a polished one, if it is no worse.
    pub fn improve(
        &mut self,
        problem: &Problem,
        system: &mut System,
        monitor: &mut Monitor,
    ) -> Option<Point> {
        let (start, budget) = monitor.latest_and_budget();
        // A limit that is reached now leaves the solution as it is.
        self.run(problem, system, start, false, budget).ok()?;
        monitor.judge_polished(&self.point)
    }

    /// Tries to end the solve from the monitor's latest point, if its active set has settled and the
    /// attempts have cost little beside the `work` of the steps.
    pub fn attempt_if_settled(
        &mut self,
        (problem, system): (&Problem, &mut System),
        work: f64,
        monitor: &mut Monitor,
    ) -> Result<Option<Ending>, Reason> {
        let (Iterate { v, tau, .. }, zero) = (monitor.latest(), problem.cones.zero);
        let mut changes = 0;
        for (seen, (y, s)) in
            self.last_seen[zero..].iter_mut().zip(v.y[zero..].iter().zip(&v.s[zero..]))
        {
            changes += usize::from(std::mem::replace(seen, y > s) != *seen);
        }
        // Rounds on a QP mend many wrong rows at once. On an LP a wrong set has no solution at all.
        let is_settled = changes == 0 || !problem.p.values.is_empty();
        match *tau > 0.0 && is_settled && self.spent <= SHARE * work {
            true => self.attempt((problem, system), None, monitor),
            false => Ok(None),
        }
    }

    /// Tries to end the solve from `start`, or else from the monitor's latest point.
    pub fn attempt(
        &mut self,
        (problem, system): (&Problem, &mut System),
        start: Option<&Iterate>,
        monitor: &mut Monitor,
    ) -> Result<Option<Ending>, Reason> {
        let (latest, budget) = monitor.latest_and_budget();
        let is_exact = self.run(problem, system, start.unwrap_or(latest), true, budget)?;
        Ok(is_exact.then(|| monitor.judge_polished(&self.point)).flatten().map(Ending::Solved))
    }

    /// Returns whether the point that it leaves is exact.
    fn run(
        &mut self,
        problem: &Problem,
        system: &mut System,
        start: &Iterate,
        is_early: bool,
        budget: &mut Budget,
    ) -> Result<bool, Reason> {
        let zero = problem.cones.zero;
        for (row, is_active) in self.is_active.iter_mut().enumerate() {
            let is_tight = row < zero || start.v.y[row] > start.v.s[row];
            self.factored_at.take_if(|_| *is_active != is_tight);
            *is_active = is_tight;
        }
        let (mut is_exact, mut last_moved) = (false, usize::MAX);
        for _ in 0..if is_early { EARLY_ROUNDS } else { ROUNDS } {
            budget.polish_round()?;
            if self.factored_at != Some(system.factorisations()) {
                self.factor(problem, system, budget)?;
            }
            let error = self.refine(problem, system, start);
            let moved = self.move_wrong_rows(problem, start, error <= EXACT);
            is_exact = moved == 0 && error <= EXACT;
            if moved == 0 || is_early && (moved >= last_moved || error > HOPELESS) {
                break;
            }
            last_moved = moved;
        }
        let Iterate { v, .. } = &mut self.point;
        v.y[zero..].iter_mut().for_each(|y| *y = y.max(0.0));
        Ok(is_exact)
    }

    fn factor(
        &mut self,
        problem: &Problem,
        system: &mut System,
        budget: &mut Budget,
    ) -> Result<(), Reason> {
        let ((variables, rows), tight) =
            (self.roots.split_at_mut(problem.c.len()), REGULARISATION.sqrt());
        variables.fill(tight);
        for (root, &is_active) in rows.iter_mut().zip(&self.is_active) {
            *root = if is_active { tight } else { LOOSE };
        }
        system.factor(&problem.p, &self.roots, None, &mut || budget.poll())?;
        self.factored_at = Some(system.factorisations());
        self.spent += system.work().factor;
        Ok(())
    }

    /// Returns the error that is left, as a share of the point's size.
    fn refine(&mut self, problem: &Problem, system: &mut System, start: &Iterate) -> f64 {
        let Self { point, is_active, residual, roots, scratch: [rhs, step, scratch], .. } = self;
        point.copy_from(start);
        let (v, n) = (&mut point.v, problem.c.len());
        [&mut v.x, &mut v.y].into_iter().for_each(|v| scale(v, 1.0 / start.tau));
        (point.tau, point.kappa) = (1.0, 0.0);
        let sizes = [largest(&v.y).max(1.0), largest(&v.x).max(1.0)];
        let mut last = f64::INFINITY;
        for count in 0.. {
            v.y.iter_mut()
                .zip(&*is_active)
                .for_each(|(y, &is_active)| *y = if is_active { *y } else { 0.0 });
            problem.apply_operator(&v.x, &v.y, 1.0, residual);
            rhs[..n].iter_mut().zip(&*residual).for_each(|(rhs, r)| *rhs = -r);
            for ((rhs, slack), &is_active) in
                rhs[n..].iter_mut().zip(&residual[n..]).zip(&*is_active)
            {
                *rhs = if is_active { *slack } else { 0.0 };
            }
            let error = larger(largest(&rhs[..n]) / sizes[0], largest(&rhs[n..]) / sizes[1]);
            let has_stalled = count > 1 && error > LEAST_FALL * last;
            last = error;
            if error <= ROUNDING || has_stalled || count == MOST_REFINEMENTS {
                break;
            }
            system.solve(roots, rhs, scratch, step);
            add_multiple(&mut v.x, 1.0, &step[..n]);
            add_multiple(&mut v.y, 1.0, &step[n..]);
            self.spent += system.work().solve + 2.0 * problem.size() as f64;
        }
        if v.x.iter().chain(&v.y).all(|v| v.is_finite()) { last } else { f64::INFINITY }
    }

    /// Frees the active rows whose y is negative, and holds the others that are broken. If the equations
    /// have no solution the point has run far off, and only the first rows on its way count.
    fn move_wrong_rows(
        &mut self,
        problem: &Problem,
        start: &Iterate,
        is_consistent: bool,
    ) -> usize {
        let (zero, slacks, y) =
            (problem.cones.zero, &self.residual[problem.c.len()..], &self.point.v.y);
        let reach = |row: usize, is_active: bool| {
            let (from, to) =
                if is_active { (start.v.y[row], y[row]) } else { (start.v.s[row], slacks[row]) };
            (to < -WRONG).then(|| from / (from - start.tau * to))
        };
        let mut limits = [f64::INFINITY; 2];
        if !is_consistent {
            for (row, &is_active) in self.is_active.iter().enumerate().skip(zero) {
                let limit = &mut limits[usize::from(is_active)];
                *limit =
                    limit.min(REACH * reach(row, is_active).unwrap_or(f64::INFINITY).max(1e-12));
            }
        }
        let mut moved = 0;
        for (row, is_active) in self.is_active.iter_mut().enumerate().skip(zero) {
            if reach(row, *is_active).is_some_and(|reach| reach <= limits[usize::from(*is_active)])
            {
                (*is_active, moved) = (!*is_active, moved + 1);
            }
        }
        self.factored_at.take_if(|_| moved > 0);
        moved
    }
}
