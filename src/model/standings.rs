//! A basis and its ranges, in the terms of the model and not of the standard form.

use super::Names;
use super::names::{NameList, Source};
use crate::problem::require_size;
use crate::{Basis, Error, Outcome, Point, Problem, Sense, Status};

/// Where a variable or a constraint stands at a vertex.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standing<'a> {
    /// Its place among the model's variables, or among its constraints.
    pub index: usize,
    /// Its name, if it has one.
    pub name: Option<&'a str>,
    /// An equality is at `Lower` or `Upper` by the sign of its multiplier.
    pub status: Status,
    /// With ranging: how far a variable's cost, or a constraint's side, can go with the basis still
    /// optimal. Of two sides it is for the one that is tight, or else the nearer.
    pub range: Option<[f64; 2]>,
}

/// What [`Names::standings`] gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standings<'a> {
    /// All of them.
    pub variables: Vec<Standing<'a>>,
    /// Those that have a side.
    pub constraints: Vec<Standing<'a>>,
}

/// The rows for a lower side and for an upper one. An equality is the latter.
pub(crate) type Sides = [Option<usize>; 2];

impl Names {
    /// No names, and each row of the problem as a constraint of its own.
    pub fn none_for(problem: &Problem) -> Self {
        let (m, sign) =
            (problem.b.len(), if problem.sense == Sense::Maximise { -1.0 } else { 1.0 });
        let (variables, constraints) = (NameList::default(), NameList::default());
        let sources = (0..m as u32).map(Source::Constraint).collect();
        Self { variables, constraints, sources, rates: vec![-sign; m], sign }
    }

    /// The outcome's basis and ranges by variable and constraint. None if it has no basis.
    pub fn standings(&self, outcome: &Outcome) -> Result<Option<Standings<'_>>, Error> {
        let (Some(Point { y, s, .. }), Some(basis)) = (outcome.solution(), &outcome.basis) else {
            return Ok(None);
        };
        let (Basis { tight_rows, zero_variables }, ranging) = (basis, outcome.ranging.as_ref());
        for len in
            [y.len(), s.len(), tight_rows.len(), ranging.map_or(y.len(), |ranging| ranging.b.len())]
        {
            require_size("the length of y", len, self.sources.len(), "the number of rows of A")?;
        }
        let status = |[lower, upper]: Sides| match (lower, upper) {
            (Some(row), _) if tight_rows[row] => Status::Lower,
            (_, Some(row)) if tight_rows[row] => {
                if y[row] < 0.0 {
                    Status::Lower
                } else {
                    Status::Upper
                }
            }
            _ => Status::Basic,
        };
        let times = |[least, most]: [f64; 2], sign: f64| {
            if sign > 0.0 { [least, most] } else { [0.0 - most, 0.0 - least] }
        };
        let [variables, constraints] = self.sides(zero_variables.len());
        let variable = |(index, (sides, &is_zero)): (usize, (Sides, &bool))| Standing {
            index,
            name: self.variable(index),
            status: if is_zero { Status::Zero } else { status(sides) },
            range: ranging.and_then(|ranging| Some(times(*ranging.c.get(index)?, self.sign))),
        };
        let constraint = |(index, sides): (usize, Sides)| {
            let rank = |row: usize| if tight_rows[row] { -1.0 } else { s[row] };
            let row = sides.into_iter().flatten().min_by(|&a, &b| rank(a).total_cmp(&rank(b)))?;
            let range = ranging.map(|ranging| times(ranging.b[row], -self.sign * self.rates[row]));
            Some(Standing {
                index,
                name: self.constraints.get(index),
                status: status(sides),
                range,
            })
        };
        Ok(Some(Standings {
            variables: variables
                .into_iter()
                .zip(zero_variables)
                .enumerate()
                .map(variable)
                .collect(),
            constraints: constraints.into_iter().enumerate().filter_map(constraint).collect(),
        }))
    }

    pub(crate) fn constraint(&self, index: usize) -> Option<&str> {
        self.constraints.get(index)
    }

    pub(crate) fn is_lower_side(&self, row: usize) -> bool {
        self.rates[row] * self.sign > 0.0
    }

    /// The rows of each variable's bounds, and those of each constraint.
    pub(crate) fn sides(&self, variables: usize) -> [Vec<Sides>; 2] {
        let mut lists = [vec![[None; 2]; variables], Vec::new()];
        for row in (0..self.rates.len()).filter(|&row| self.rates[row] != 0.0) {
            let (list, index) = match self.sources[row] {
                Source::Constraint(i) => (&mut lists[1], i as usize),
                Source::Fixed(j) | Source::Lower(j) | Source::Upper(j) => {
                    (&mut lists[0], j as usize)
                }
            };
            list.resize(list.len().max(index + 1), [None; 2]);
            list[index][usize::from(!self.is_lower_side(row))] = Some(row);
        }
        lists
    }
}
