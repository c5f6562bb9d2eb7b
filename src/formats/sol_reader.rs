//! Reads an answer that has only names and numbers: HiGHS's `.sol`, or `name value` lines.

use super::Cause;
use super::by_name::Listed;
use super::error::{Fault, malformed, quoted};
use super::fields::{finite, numbered_lines};

/// How Gurobi, SCIP and MIPLIB introduce the objective, in lower case.
const OBJECTIVE: [&str; 3] = ["# objective value =", "objective value:", "=obj="];

#[derive(Default)]
pub(super) struct Answer {
    /// As HiGHS words it.
    pub status: Option<String>,
    pub objective: Option<f64>,
    pub listed: Listed,
}

pub(super) fn parse(text: &str) -> Result<Answer, Fault> {
    let mut lines = numbered_lines(text)
        .map(|(number, line)| (number, line.trim_ascii_start()))
        .filter(|line| !line.1.is_empty())
        .peekable();
    let mut answer = Answer::default();
    if lines.next_if(|line| line.1.eq_ignore_ascii_case("model status")).is_some() {
        answer.status = lines.next().map(|line| line.1.into());
        highs(&mut answer, lines)?;
    } else {
        lines.try_for_each(|(number, line)| {
            plain(&mut answer, line).map_err(|cause| cause.at(number))
        })?;
    }
    if answer.listed.values[0].is_empty() && answer.objective.is_none() {
        let status = answer.status.map_or(String::new(), |it| {
            format!(": its status is {}, and .sol has no place for a certificate", quoted(&it))
        });
        return Err(malformed!("it holds no values{status}").into());
    }
    Ok(answer)
}

fn plain(answer: &mut Answer, line: &str) -> Result<(), Cause> {
    let after = |words: &str| {
        line.split_at_checked(words.len())
            .filter(|it| it.0.eq_ignore_ascii_case(words))
            .map(|it| it.1)
    };
    if let Some(objective) = OBJECTIVE.into_iter().find_map(after) {
        answer.objective = Some(finite(objective.trim_ascii())?);
    } else if !line.starts_with('#') && after("solution status:").is_none() {
        // SCIP adds each variable's cost.
        answer.listed.values[0].push(pair(line.rsplit_once("(obj:").map_or(line, |it| it.0))?);
    }
    Ok(())
}

fn highs<'a>(
    answer: &mut Answer,
    mut lines: impl Iterator<Item = (usize, &'a str)>,
) -> Result<(), Fault> {
    let Listed { values, duals, statuses } = &mut answer.listed;
    let mut lists = &mut *values;
    while let Some((number, line)) = lines.next() {
        let at = |cause: Cause| cause.at(number);
        match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
            ["#", "Primal", ..] => lists = values,
            ["#", "Dual", ..] => lists = duals,
            ["#", "Basis"] => lists = statuses,
            // Its statuses have no names.
            ["HiGHS", "v1"] | ["HiGHS_basis_file", "v1"] => break,
            ["None" | "Feasible" | "Infeasible" | "Valid"] | ["HiGHS_basis_file", _] => {}
            ["Objective", objective] => answer.objective = Some(finite(objective).map_err(at)?),
            ["#", title @ ("Columns" | "Rows"), count] => {
                let count: isize = count
                    .parse()
                    .map_err(|_| at(malformed!("{} is not a count", quoted(count))))?;
                for _ in 0..count.unsigned_abs() {
                    let (number, line) = lines
                        .next()
                        .ok_or_else(|| at(malformed!("the file ends within this list")))?;
                    // A negative count marks a sparse list, whose lines end in an index.
                    let line = line.rsplit_once(' ').filter(|_| count < 0).map_or(line, |it| it.0);
                    lists[usize::from(title == "Rows")]
                        .push(pair(line).map_err(|cause| cause.at(number))?);
                }
            }
            _ => return Err(at(malformed!("{} has no place in a .sol file", quoted(line)))),
        }
    }
    Ok(())
}

fn pair(line: &str) -> Result<(String, f64), Cause> {
    let (name, value) = line
        .trim_ascii_end()
        .rsplit_once([' ', '\t'])
        .ok_or_else(|| malformed!("expected a name and a value, but found {}", quoted(line)))?;
    Ok((name.trim_ascii_end().into(), finite(value)?))
}
