//! What the variables and rows of a standard form are called.

use std::fmt;

use crate::Error;
use crate::problem::require_size;

/// Names by index, in one string. An empty name is no name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NameList {
    text: String,
    /// It stops at the last name, so a model without names stores nothing.
    ends: Vec<usize>,
}

impl NameList {
    /// Indices must increase from call to call.
    pub fn set(&mut self, index: usize, name: &str) {
        if !name.is_empty() {
            self.ends.resize(index, self.text.len());
            self.text.push_str(name);
            self.ends.push(self.text.len());
        }
    }

    pub fn get(&self, index: usize) -> Option<&str> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        (start < end).then(|| &self.text[start..end])
    }
}

/// The names behind a [`crate::Problem`], without the model that it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Names {
    pub(super) variables: NameList,
    pub(super) constraints: NameList,
    /// For each row of the standard form.
    pub(super) sources: Vec<Source>,
    /// For each row, what a unit of its y adds to the shadow price of its source.
    pub(super) rates: Vec<f64>,
    /// −1 if the objective is maximised, and otherwise 1.
    pub(super) sign: f64,
}

/// The rate at which the objective grows with the sides of each constraint and variable.
#[derive(Default)]
pub(crate) struct Prices {
    constraints: Vec<Option<f64>>,
    variables: Vec<Option<f64>>,
}

impl Prices {
    /// A cone has none, nor has a row with no finite side.
    pub fn of_constraint(&self, index: usize) -> Option<f64> {
        *self.constraints.get(index)?
    }

    pub fn of_variable(&self, index: usize) -> f64 {
        self.variables.get(index).copied().flatten().unwrap_or(0.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Constraint(u32),
    Fixed(u32),
    Lower(u32),
    Upper(u32),
}

/// Where a row of the standard form comes from, by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin<'a> {
    /// A constraint. A range or a cone has several rows.
    Constraint(&'a str),
    /// The two equal bounds of this variable.
    FixedValue(&'a str),
    /// The lower bound of this variable.
    LowerBound(&'a str),
    /// The upper bound of this variable.
    UpperBound(&'a str),
}

impl Names {
    /// The name of `x[index]`, if it has one.
    pub fn variable(&self, index: usize) -> Option<&str> {
        self.variables.get(index)
    }

    /// What row `index` of A, and so `y[index]` and `s[index]`, stands for, if that has a name.
    pub fn row(&self, index: usize) -> Option<Origin<'_>> {
        match *self.sources.get(index)? {
            Source::Constraint(i) => self.constraints.get(i as usize).map(Origin::Constraint),
            Source::Fixed(j) => self.variable(j as usize).map(Origin::FixedValue),
            Source::Lower(j) => self.variable(j as usize).map(Origin::LowerBound),
            Source::Upper(j) => self.variable(j as usize).map(Origin::UpperBound),
        }
    }

    /// The shadow price of each named constraint that has a right-hand side, given a solution's
    /// [`crate::Point::y`]: the rate at which the objective grows with that side.
    pub fn duals(&self, y: &[f64]) -> Result<Vec<(&str, f64)>, Error> {
        let prices = self.prices(y)?.constraints.into_iter().enumerate();
        Ok(prices.filter_map(|(i, price)| self.constraints.get(i).zip(price)).collect())
    }

    /// Likewise for the bounds of each named variable.
    pub fn reduced_costs(&self, y: &[f64]) -> Result<Vec<(&str, f64)>, Error> {
        let prices = self.prices(y)?;
        let named = |j| Some((self.variable(j)?, prices.of_variable(j)));
        Ok((0..self.variables.ends.len()).filter_map(named).collect())
    }

    /// The index of the constraint or variable behind a row, and what a unit of the row's y adds
    /// to its price. For bindings, which must keep names where this type cannot go.
    #[doc(hidden)]
    pub fn price_term(&self, row: usize) -> Option<(usize, f64)> {
        let (Source::Constraint(index)
        | Source::Fixed(index)
        | Source::Lower(index)
        | Source::Upper(index)) = *self.sources.get(row)?;
        (self.rates[row] != 0.0).then_some((index as usize, self.rates[row]))
    }

    /// The constraint behind a row, unless the row is a bound.
    pub(crate) fn constraint_of(&self, row: usize) -> Option<usize> {
        let Source::Constraint(index) = *self.sources.get(row)? else { return None };
        Some(index as usize)
    }

    pub(crate) fn prices(&self, y: &[f64]) -> Result<Prices, Error> {
        require_size("the length of y", y.len(), self.sources.len(), "the number of rows of A")?;
        let mut prices = Prices::default();
        for row in (0..y.len()).filter(|&row| self.rates[row] != 0.0) {
            let (list, index) = match self.sources[row] {
                Source::Constraint(i) => (&mut prices.constraints, i as usize),
                Source::Fixed(j) | Source::Lower(j) | Source::Upper(j) => {
                    (&mut prices.variables, j as usize)
                }
            };
            list.resize(list.len().max(index + 1), None);
            *list[index].get_or_insert(0.0) += self.rates[row] * y[row];
        }
        Ok(prices)
    }
}

impl fmt::Display for Origin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Constraint(name) => write!(f, "{name}"),
            Self::FixedValue(name) => write!(f, "the fixed value of {name}"),
            Self::LowerBound(name) => write!(f, "the lower bound of {name}"),
            Self::UpperBound(name) => write!(f, "the upper bound of {name}"),
        }
    }
}
