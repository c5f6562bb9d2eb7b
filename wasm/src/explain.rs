//! The conflict in an infeasible problem, or the variables that run away in an unbounded one.

use std::ops::Range;

use andercone::explain::{Conflict, Explanation};
use andercone::model::Origin;
use andercone::verify::Place;
use andercone::{Reason, Settings, formats};
use serde_json::{Value, json};

use crate::host;
use crate::request::{Failure, Source};

pub fn run(source: &Source, settings: &Settings) -> Result<(), Failure> {
    let document = match source.problem().explain_with(settings, host::watch_search)? {
        Explanation::Conflict(conflict) => json!({
            "status": "infeasible",
            "members": members(&conflict, source),
            "irreducible": conflict.doubt.is_none(),
            "doubt": conflict.doubt.map(status),
            "y": conflict.y,
        }),
        Explanation::Runaway(variables) => {
            let runaway = |&(index, rate): &(usize, f64)| {
                let name = source.names().and_then(|names| names.variable(index));
                let name = name.map_or_else(|| format!("x{index}"), str::to_owned);
                json!({ "name": name, "index": index, "rate": rate })
            };
            let runaways = Vec::from_iter(variables.iter().map(runaway));
            json!({ "status": "unbounded", "runaways": runaways })
        }
        // The search does not check convexity, without which a solution is not proved.
        Explanation::Solvable => {
            json!({ "status": "solvable", "warnings": source.problem().check_convexity()? })
        }
        Explanation::Undecided(reason) => json!({ "status": status(reason) }),
        _ => json!({ "status": "stalled" }),
    };
    host::give_json("explanation", &document);
    Ok(())
}

fn members(conflict: &Conflict, source: &Source) -> Vec<Value> {
    let rows = |member: &Place| match member {
        Place::Row(row) => *row..row + 1,
        Place::Cone(rows) => rows.clone(),
        _ => unreachable!("a member is a row or a cone"),
    };
    let starts = Vec::from_iter(conflict.members.iter().map(|member| rows(member).start));
    let texts =
        source.file().map_or(vec![None; starts.len()], |file| formats::row_texts(file, &starts));
    let describe = |(member, text): (&Place, Option<String>)| {
        let Range { start, end } = rows(member);
        let (kind, name) = match source.names().and_then(|names| names.row(start)) {
            Some(
                Origin::FixedValue(name) | Origin::LowerBound(name) | Origin::UpperBound(name),
            ) => ("bound", name.to_owned()),
            Some(origin) => ("constraint", origin.to_string()),
            None => ("constraint", member.to_string()),
        };
        json!({ "kind": kind, "name": name, "text": text, "rows": [start, end] })
    };
    conflict.members.iter().zip(texts).map(describe).collect()
}

fn status(reason: Reason) -> &'static str {
    match reason {
        Reason::TimeLimit => "time_limit",
        Reason::IterationLimit => "iteration_limit",
        Reason::Interrupted => "interrupted",
        _ => "stalled",
    }
}
