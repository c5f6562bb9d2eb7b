//! A solve, whose output is the solution file.

use andercone::formats::{self, Contents, Item};
use andercone::{Settings, Solver, Verdict};

use crate::host;
use crate::request::{Failure, Source};

pub fn run(source: &Source, settings: &Settings, with_items: bool) -> Result<(), Failure> {
    let outcome = Solver::new_with(source.problem().clone(), settings, host::watch_solve)?
        .solve_with(host::watch_solve)?;
    let mut document = Vec::new();
    formats::write_solution(&mut document, &outcome, settings, source.names())
        .map_err(Failure::input)?;
    host::give("solution", &document);

    if let Verdict::Solved(point) | Verdict::Undecided { best: point, .. } = &outcome.verdict
        && with_items
    {
        let contents = source.file().map_or(Contents::from(source.problem()), Contents::from);
        let fields = |item: &Item| (item.name.to_string(), item.value, item.limits, item.dual);
        let lists = formats::items(point, contents)?;
        host::give_json("items", &lists.map(|list| Vec::from_iter(list.iter().map(fields))));
    }
    Ok(())
}
