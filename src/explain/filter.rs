//! Shrinks a conflict until every member is needed.
//!
//! If the set is still infeasible without some members, they go, with all that the new certificate
//! leaves out. If it is feasible without one, that one is needed in every smaller conflict too.

use std::collections::HashSet;

use super::subproblem::{self, rows_of, support};
use super::{Conflict, Search, vertex};
use crate::base::vectors::largest;
use crate::verify::{Claim, Place};
use crate::{Error, Problem, Reason, Verdict};

/// A subset may be feasible or infeasible only in the limit, and must not hold up the others.
const STEPS_PER_TRIAL: usize = 20_000;

pub(super) fn reduce(
    problem: &Problem,
    y: Vec<f64>,
    search: &mut Search,
) -> Result<Conflict, Error> {
    let conflict = Conflict { members: support(problem, &y), y, doubt: None };
    let mut filter = Filter { problem, conflict, settled: HashSet::new(), undecided: Vec::new() };
    let stop = filter.run(search)?;
    let Filter { mut conflict, undecided, .. } = filter;
    let left_open = undecided.into_iter().find(|(member, _)| conflict.members.contains(member));
    conflict.doubt = stop.or(left_open.map(|(_, reason)| reason));
    Ok(conflict)
}

struct Filter<'a> {
    problem: &'a Problem,
    conflict: Conflict,
    /// The members that have been left out alone, and stay.
    settled: HashSet<Place>,
    /// Those of them without which the solver had no verdict.
    undecided: Vec<(Place, Reason)>,
}

impl Filter<'_> {
    /// Returns why it stopped early, if it did.
    fn run(&mut self, search: &mut Search) -> Result<Option<Reason>, Error> {
        let (mut batch, mut changed) = (self.conflict.members.len().div_ceil(2), true);
        loop {
            if std::mem::take(&mut changed) {
                match self.move_to_vertex(search) {
                    Err(reason) => return Ok(Some(reason)),
                    Ok(true) => return Ok(None),
                    Ok(false) => {}
                }
            }
            let dropped = self.lightest_open(batch);
            let Some(&first) = dropped.iter().next() else { return Ok(None) };
            let rest = self.conflict.members.iter().filter(|member| !dropped.contains(member));
            let (rest, first, count) =
                (Vec::from_iter(rest.cloned()), first.clone(), dropped.len());
            match search.solve(subproblem::of(self.problem, &rest)?, STEPS_PER_TRIAL)? {
                Verdict::Infeasible(proof) => {
                    let mut y = vec![0.0; self.problem.b.len()];
                    rest.iter().flat_map(rows_of).zip(proof.y).for_each(|(row, v)| y[row] = v);
                    self.take(y);
                    (batch, changed) = (2 * count, true);
                }
                Verdict::Undecided {
                    reason: reason @ (Reason::TimeLimit | Reason::Interrupted),
                    ..
                } => return Ok(Some(reason)),
                _ if count > 1 => batch = count / 2,
                verdict => {
                    if let Verdict::Undecided { reason, .. } = verdict {
                        self.undecided.push((first.clone(), reason));
                    }
                    self.settled.insert(first);
                }
            }
        }
    }

    /// Returns whether the conflict is now irreducible. Each pass starts afresh from the last one's
    /// result, and one that keeps every row has shown that they form a circuit.
    fn move_to_vertex(&mut self, search: &mut Search) -> Result<bool, Reason> {
        if self.conflict.members.len() > 1 {
            if self.conflict.members.iter().any(|member| matches!(member, Place::Cone(_))) {
                return Ok(false);
            }
            let (mut y, mut size) = (self.conflict.y.clone(), self.conflict.members.len());
            loop {
                let Some(next) = vertex::find(self.problem, &y, search)? else {
                    return Ok(false);
                };
                y = next;
                let report = self.problem.verify(Claim::Infeasible { y: &y }, &search.settings);
                let proved = report.is_ok_and(|report| report.passed());
                if proved {
                    self.take(y.clone());
                }
                let before = std::mem::replace(&mut size, y.iter().filter(|&&y| y != 0.0).count());
                match (size == before, proved) {
                    (true, true) => break,
                    (true, false) => return Ok(false),
                    _ => {}
                }
            }
        }
        self.undecided.clear();
        Ok(true)
    }

    fn take(&mut self, y: Vec<f64>) {
        (self.conflict.members, self.conflict.y) = (support(self.problem, &y), y);
    }

    /// Up to `count` members that are not settled, with the least part in the proof.
    fn lightest_open(&self, count: usize) -> HashSet<&Place> {
        let Conflict { members, y, .. } = &self.conflict;
        let mut terms: Vec<f64> =
            y.iter().zip(&self.problem.b).map(|(y, b)| (y * b).abs()).collect();
        for (row, _, value) in self.problem.a.entries() {
            terms[row] = terms[row].max((value * y[row]).abs());
        }
        let open = members.iter().filter(|member| !self.settled.contains(member));
        let mut open: Vec<_> =
            open.map(|member| (largest(&terms[rows_of(member)]), member)).collect();
        open.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        open.into_iter().take(count).map(|(_, member)| member).collect()
    }
}
