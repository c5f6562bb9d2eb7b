//! A model cut down to some of its constraints and bounds.

use super::names::Source;
use super::{Entry, Interval, Model, Parts, QuadraticRow, Set};
use crate::Error;

impl Model {
    /// The constraints and bounds behind some `rows` of [`Model::to_problem`], such as those of a
    /// [`crate::explain::Conflict`], with their names and no objective.
    ///
    /// A range keeps only the sides asked for, and a cone stays whole. Variables that are no longer
    /// used are dropped if they have names; without names their numbers must not change.
    pub fn restricted_to(&self, rows: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let parts = self.checked_parts()?;
        let sources = parts.names()?.sources;
        let mut wanted = vec![false; sources.len()];
        for (index, row) in rows.into_iter().enumerate() {
            let (field, value, range) = ("rows", row as f64, "a row of the standard form");
            *wanted.get_mut(row).ok_or(Error::Value { field, index, value, range })? = true;
        }

        // For each constraint, whether each of its slacks is wanted. An upper side comes first.
        let mut slacks = vec![Vec::new(); parts.sets.len()];
        let mut bounds = vec![Interval::FREE; parts.bounds.len()];
        for (&source, wanted) in sources.iter().zip(wanted) {
            match source {
                Source::Constraint(i) => slacks[i as usize].push(wanted),
                _ if !wanted => {}
                Source::Fixed(j) => bounds[j as usize] = parts.bounds[j as usize],
                Source::Lower(j) => bounds[j as usize].lower = parts.bounds[j as usize].lower,
                Source::Upper(j) => bounds[j as usize].upper = parts.bounds[j as usize].upper,
            }
        }
        let mut kept = Parts { power_cones: parts.power_cones.clone(), ..Parts::default() };
        keep_quadratic_rows(parts, &mut slacks, &mut kept);
        let new_rows = keep_constraints(parts, &slacks, &mut kept);
        let entries = parts.entries.iter();
        let entries = entries.filter_map(|&e| Some(Entry { row: new_rows[e.row as usize]?, ..e }));
        kept.entries = entries.collect();
        keep_variables(parts, &bounds, &mut kept);
        Ok(Self { parts: kept, ..Self::new() })
    }
}

/// A convex quadratic row stays with its cone, so that it can be written as it was read. One that
/// is a cone only within the variables' bounds cannot, since those may go.
fn keep_quadratic_rows(parts: &Parts, slacks: &mut [Vec<bool>], kept: &mut Parts) {
    for quadratic in &parts.quadratic_rows {
        if quadratic.rate.is_some() && slacks[quadratic.cone].contains(&true) {
            slacks[quadratic.row] = vec![true];
            kept.quadratic_rows.push(quadratic.clone());
        }
    }
    let staying: Vec<_> = (0..slacks.len()).filter(|&i| slacks[i].contains(&true)).collect();
    let renumbered = |old: usize| staying.partition_point(|&index| index < old);
    for QuadraticRow { row, cone, .. } in &mut kept.quadratic_rows {
        (*row, *cone) = (renumbered(*row), renumbered(*cone));
    }
}

/// Returns the new number of each row.
fn keep_constraints(parts: &Parts, slacks: &[Vec<bool>], kept: &mut Parts) -> Vec<Option<u32>> {
    let mut new_rows = Vec::with_capacity(parts.constants.len());
    for (index, (&set, slacks)) in parts.sets.iter().zip(slacks).enumerate() {
        let count = slacks.iter().filter(|&&wanted| wanted).count();
        let part = match (set, &slacks[..]) {
            (Set::Interval(range), [false, true]) => Set::Interval(range.halves()[0]),
            (Set::Interval(range), [true, false]) => Set::Interval(range.halves()[1]),
            (Set::Zero(_), _) => Set::Zero(count),
            (Set::Nonnegative(_), _) => Set::Nonnegative(count),
            (Set::Nonpositive(_), _) => Set::Nonpositive(count),
            _ => set,
        };
        let mut next = kept.constants.len() as u32;
        if count > 0 {
            kept.add_constraint(parts.constraint_names.get(index).unwrap_or(""), part);
        }
        for row in 0..set.rows() {
            let stays = count > 0 && (part.rows() == set.rows() || slacks.get(row) == Some(&true));
            if stays {
                kept.constants[next as usize] = parts.constants[new_rows.len()];
            }
            new_rows.push(stays.then_some(next));
            next += u32::from(stays);
        }
    }
    new_rows
}

fn keep_variables(parts: &Parts, bounds: &[Interval], kept: &mut Parts) {
    let name = |column| parts.variable_names.get(column);
    let by_number = (0..bounds.len()).all(|column| name(column).is_none());
    let mut used: Vec<_> =
        bounds.iter().map(|&range| by_number || range != Interval::FREE).collect();
    for_each_column(kept, |column| used[*column as usize] = true);
    let mut new_columns = vec![0; bounds.len()];
    for column in (0..bounds.len()).filter(|&column| used[column]) {
        new_columns[column] = kept.add_variable(name(column).unwrap_or(""), bounds[column]);
    }
    for_each_column(kept, |column| *column = new_columns[*column as usize]);
}

/// Every mention of a variable in the constraints.
fn for_each_column(parts: &mut Parts, visit: impl FnMut(&mut u32)) {
    let products = parts.quadratic_rows.iter_mut().flat_map(|row| &mut row.products);
    let factors = products.flat_map(|entry| [&mut entry.row, &mut entry.column]);
    parts.entries.iter_mut().map(|entry| &mut entry.column).chain(factors).for_each(visit);
}
