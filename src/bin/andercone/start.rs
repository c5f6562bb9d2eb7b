//! `--warm-start`.

use std::fmt::Display;
use std::path::Path;

use andercone::Solver;
use andercone::formats::{self, ProblemFile, SolutionFile};
use andercone::model::Names;

use crate::answer::labels;
use crate::summary::counted;
use crate::{Failure, terminal};

/// A point, in the order of the problem to be solved.
pub struct Start<'a> {
    path: &'a Path,
    solution: SolutionFile,
}

impl<'a> Start<'a> {
    pub fn read(path: &'a Path, file: &ProblemFile) -> Result<Self, Failure> {
        let mut solution = formats::read_solution(path).map_err(|error| error.to_string())?;
        if matches!(&*solution.status, "infeasible" | "unbounded") {
            return Err(refusal(
                path,
                format!("its status is {}, so it holds no point", solution.status),
            ));
        }
        // The vectors of a model that has grown or shrunk are of no use, but its names are.
        if [solution.x.len(), solution.y.len()] != [file.problem.c().len(), file.problem.b().len()]
            && file.names.is_some()
        {
            solution.forget_vectors();
        }
        let fit = solution.fit(file).map_err(|error| refusal(path, error))?;
        if fit.is_foreign {
            return Err(refusal(path, "the problem has none of its variables"));
        }
        terminal::warn(&fit.warnings);
        if let [first, ..] = &fit.disagreements[..] {
            let count = counted(fit.disagreements.len(), "number");
            terminal::warn(&[format!("{}: {count} by name went unused. {first}", path.display())]);
        }
        Ok(Self { path, solution })
    }

    pub fn apply(self, solver: &mut Solver) -> Result<(), Failure> {
        let SolutionFile { x, y, s, basis, .. } = self.solution;
        let started = solver
            .warm_start(&x, &y, &s)
            .and_then(|()| basis.map_or(Ok(()), |basis| solver.start_from_basis(basis)));
        started.map_err(|error| refusal(self.path, error))
    }
}

fn refusal(path: &Path, cause: impl Display) -> Failure {
    format!("cannot start from {}: {cause}", path.display())
}

pub fn from_basis(path: &Path, names: Option<&Names>, solver: &mut Solver) -> Result<(), Failure> {
    let names = &labels(names, solver.problem());
    let basis =
        formats::read_basis(path, solver.problem(), names).map_err(|error| error.to_string())?;
    solver.start_from_basis(basis).map_err(|error| error.to_string())
}
