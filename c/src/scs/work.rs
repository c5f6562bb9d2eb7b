//! SCS's workspace.

use std::ops::ControlFlow;

use andercone::Solver;

use super::answer::{Answer, Solution};
use super::data::{Cone, Data};
use super::log;
use super::settings::Settings;
use crate::arrays::{Index, slice};
use crate::error::{Result, given};

const SECONDS_BETWEEN_LINES: f64 = 1.0;

pub struct Work<I> {
    solver: Solver,
    settings: Settings<I>,
    translated: andercone::Settings,
    /// The x, y and s that the solver would start from by itself.
    last: Option<[Vec<f64>; 3]>,
}

impl<I: Index> Work<I> {
    /// # Safety
    /// Each pointer is null, or leads to as much as the sizes say.
    pub unsafe fn new(
        data: Option<&Data<I>>,
        cone: Option<&Cone<I>>,
        settings: Option<&Settings<I>>,
    ) -> Result<Self> {
        let settings = given("settings", settings)?.clone();
        let translated = settings.translate()?;
        // SAFETY: the contract is the same.
        let problem = unsafe { given("data", data)?.read(given("the cone", cone)?) }?;
        Ok(Self { solver: Solver::new(problem, &translated)?, settings, translated, last: None })
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.solver.problem().b().len(), self.solver.problem().c().len())
    }

    /// If either is refused, neither changes.
    ///
    /// # Safety
    /// Each is null, or fits the problem.
    pub unsafe fn update(&mut self, b: *const f64, c: *const f64) -> Result<()> {
        let (m, n) = self.shape();
        let earlier = self.solver.problem().b().to_vec();
        if !b.is_null() {
            // SAFETY: it fits the problem.
            self.solver.update_b(unsafe { slice("b", b, m) }?)?;
        }
        if !c.is_null() {
            // SAFETY: it fits the problem.
            let c = unsafe { slice("c", c, n) };
            if let Err(failure) = c.and_then(|c| Ok(self.solver.update_c(c)?)) {
                self.solver.update_b(&earlier)?;
                return Err(failure);
            }
        }
        Ok(())
    }

    pub fn set(&mut self, settings: &Settings<I>) -> Result<()> {
        settings.require_same_setup(&self.settings)?;
        let translated = settings.translate()?;
        if translated != self.translated {
            self.solver = Solver::new(self.solver.problem().clone(), &translated)?;
            self.last = None;
        }
        (self.settings, self.translated) = (settings.clone(), translated);
        Ok(())
    }

    /// # Safety
    /// The start's arrays are null, or fit the problem.
    pub unsafe fn solve(&mut self, start: Option<&Solution>) -> Result<Answer<I>> {
        // SAFETY: the contract is the same.
        let start = start.and_then(|start| unsafe { start.load(self.shape()) });
        match &start {
            None => self.solver.cold_start(),
            // The solver's own state is a better start than the point alone.
            Some(_) if start == self.last => {}
            Some([x, y, s]) => self.solver.warm_start(x, y, s)?,
        }
        self.last = None;
        let (verbose, (m, n)) = (self.settings.verbose != 0.into(), self.shape());
        if verbose {
            let version = env!("CARGO_PKG_VERSION");
            log::say(&format!("andercone {version}, in place of SCS: {n} variables, {m} rows"));
        }
        let mut next_line = SECONDS_BETWEEN_LINES;
        let outcome = self.solver.solve_with(|progress| {
            if verbose && progress.seconds >= next_line {
                next_line = progress.seconds + SECONDS_BETWEEN_LINES;
                log::progress(progress);
            }
            ControlFlow::Continue(())
        })?;
        outcome.warnings.iter().for_each(|warning| log::complain(warning));
        let mut answer = Answer::new(&outcome, self.solver.problem());
        // Programs give it back as the next setting, where NaN would be refused.
        answer.info.scale = self.settings.scale;
        if verbose {
            let (status, steps) = (outcome.verdict.status(), outcome.statistics.iterations);
            log::say(&format!("{status} after {steps} steps: objective {:.6e}", answer.info.pobj));
            outcome.verdict.diagnosis().inspect(|diagnosis| log::say(&diagnosis.to_string()));
        }
        if let [Some(x), Some(y), Some(s)] = &answer.vectors {
            self.last = Some([x, y, s].map(Vec::clone));
        }
        Ok(answer)
    }
}
