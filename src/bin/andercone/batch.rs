//! Several problems in one command, with a line for each.

use std::path::PathBuf;

use andercone::Outcome;

use crate::summary::{duration, significant};
use crate::{Exit, Failure, terminal};

/// A refusal loses none of the others. The exit code is the highest.
pub fn run(
    files: &[&PathBuf],
    mut solve: impl FnMut(usize) -> Result<(Exit, Outcome), Failure>,
) -> Result<Exit, Failure> {
    let names =
        Vec::from_iter(files.iter().map(|file| terminal::printable(&file.to_string_lossy())));
    let (width, mut highest) =
        (names.iter().map(|name| name.chars().count()).max().unwrap_or(0), Exit::Proven);
    for (index, name) in names.iter().enumerate() {
        if highest == Exit::Interrupted {
            break;
        }
        let (exit, result) = match solve(index) {
            Ok((exit, outcome)) => {
                let objective = outcome
                    .solution()
                    .map_or(String::new(), |point| significant(point.objective, 8));
                let time =
                    duration(outcome.statistics.setup_seconds + outcome.statistics.solve_seconds);
                (exit, format!("{:<15}  {objective:>15}  {time:>9}", outcome.verdict.status()))
            }
            Err(message) => {
                terminal::note(&format!("error: {message}"));
                (Exit::BadInput, "error".into())
            }
        };
        highest = highest.max(exit);
        terminal::print(&[format!("{name:<width$}  {result}")])?;
    }
    Ok(highest)
}
