//! Problems written with variables, expressions and constraints: see [`Model`].

mod constraint;
mod expression;
mod lower;
mod names;
mod operators;
mod parts;
mod raise;
mod restrict;
mod standings;

use std::hash::{BuildHasher, RandomState};
use std::ops::RangeBounds;

pub use constraint::{Constraint, Norm, norm};
pub use expression::{Expression, Quadratic, Variable, dot, sum, sum_of_squares};
pub(crate) use names::NameList;
pub use names::{Names, Origin};
pub(crate) use parts::{Entry, Interval, Parts, QuadraticRow, Set, lower_triangle};
pub(crate) use standings::Sides;
pub use standings::{Standing, Standings};

pub use crate::base::error::Mistake;
use crate::problem::require_size;
use crate::{Error, Outcome, PowerCone, Problem, Sense, Settings};

/// An optimisation problem in the caller's own terms.
///
/// ```
/// use andercone::model::{Model, norm};
/// use andercone::Settings;
///
/// let mut model = Model::new();
/// let (x, y) = (model.variable(0.0..), model.variable(..));
/// model.maximise(3.0 * x + 4.0 * y);
/// model.require(norm([x, y]).at_most(5.0));
/// model.require((x - y).at_least(-2.0));
///
/// let outcome = model.solve(&Settings::default())?;
/// let point = outcome.solution().expect("the disc is bounded");
/// assert!((model.value(y, &point.x)? - 4.0).abs() < 1e-3);
/// # Ok::<(), andercone::Error>(())
/// ```
///
/// Building never fails. The first mistake, such as a NaN or a variable of another model, is kept,
/// and returned by [`Model::solve`] and [`Model::to_problem`].
#[derive(Clone, Debug)]
pub struct Model {
    /// Stamped on each variable. It is random, so that no global counter is needed.
    id: u32,
    parts: Parts,
    first_error: Option<Error>,
}

/// A constraint that was added to a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstraintId {
    model: u32,
    index: usize,
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}

impl Model {
    /// A model with no variables, which minimises zero.
    pub fn new() -> Self {
        let id = RandomState::new().hash_one(0) as u32;
        Self { id, parts: Parts::default(), first_error: None }
    }

    /// Adds a variable. `bounds` is a range such as `..`, `0.0..` or `-1.0..=1.0`, and always
    /// includes its ends.
    pub fn variable(&mut self, bounds: impl RangeBounds<f64>) -> Variable {
        self.named_variable("", bounds)
    }

    /// Adds a variable that errors and [`Model::names`] call by name.
    pub fn named_variable(&mut self, name: &str, bounds: impl RangeBounds<f64>) -> Variable {
        let bounds = Interval::from_range(&bounds);
        let index = self.parts.add_variable(name, bounds);
        if bounds.has_nan() {
            self.note(place("variable", index as usize, name), Mistake::NanBound);
        }
        Variable { model: self.id, index }
    }

    /// Adds `count` variables with the same bounds.
    pub fn variables(&mut self, count: usize, bounds: impl RangeBounds<f64>) -> Vec<Variable> {
        (0..count).map(|_| self.variable((bounds.start_bound(), bounds.end_bound()))).collect()
    }

    /// Adds a symmetric matrix of free variables, in which `[i][j]` is `[j][i]`.
    pub fn symmetric_matrix(&mut self, order: usize) -> Vec<Vec<Variable>> {
        let mut matrix = vec![Vec::new(); order];
        for (i, j) in lower_triangle(order) {
            let entry = self.variable(..);
            matrix[j].push(entry);
            if i > j {
                matrix[i].push(entry);
            }
        }
        matrix
    }

    /// Sets the objective, which must be convex, in place of any earlier one.
    pub fn minimise(&mut self, objective: impl Into<Quadratic>) {
        self.set_objective(Sense::Minimise, &objective.into());
    }

    /// Sets the objective, which must be concave, in place of any earlier one.
    pub fn maximise(&mut self, objective: impl Into<Quadratic>) {
        self.set_objective(Sense::Maximise, &objective.into());
    }

    /// Adds a constraint.
    pub fn require(&mut self, constraint: Constraint) -> ConstraintId {
        let Constraint { set, rows, name, power_cone } = constraint;
        let index = self.parts.sets.len();
        let weights = power_cone.as_ref().and_then(PowerCone::faulty_weight);
        let checked = weights.map_or(set.check(), |weight| Err(Mistake::Weight(weight)));
        match checked.and_then(|()| rows.iter().try_for_each(|row| self.check(row))) {
            Ok(()) => {
                let set = power_cone.map_or(set, |cone| self.parts.add_power_cone(cone));
                let first = self.parts.add_constraint(&name, set);
                for (row, expression) in (first..).zip(&rows) {
                    self.parts.constants[row as usize] = expression.constant;
                    let entry = |&(x, value): &(Variable, f64)| Entry::new(row, x.index, value);
                    self.parts.entries.extend(expression.terms.iter().map(entry));
                }
            }
            Err(mistake) => self.note(place("constraint", index, &name), mistake),
        }
        ConstraintId { model: self.id, index }
    }

    /// The standard form. Its x is the model's variables in order, and bounds become rows.
    pub fn to_problem(&self) -> Result<Problem, Error> {
        self.checked_parts()?.to_problem()
    }

    /// The names of the variables, and where each row of [`Model::to_problem`] comes from.
    pub fn names(&self) -> Result<Names, Error> {
        self.checked_parts()?.names()
    }

    /// Solves the model. For progress reports, give [`Model::to_problem`] to a [`crate::Solver`].
    pub fn solve(&self, settings: &Settings) -> Result<Outcome, Error> {
        self.to_problem()?.into_outcome(settings)
    }

    /// The value of a variable or an expression at `x`, such as a solution's [`crate::Point::x`].
    pub fn value(&self, of: impl Into<Expression>, x: &[f64]) -> Result<f64, Error> {
        require_size(
            "the length of x",
            x.len(),
            self.parts.bounds.len(),
            "the number of variables",
        )?;
        let of = of.into();
        self.check(&of)
            .map_err(|mistake| Error::Model { place: "the expression".into(), mistake })?;
        Ok(of.terms.iter().fold(of.constant, |sum, (v, weight)| sum + weight * x[v.index()]))
    }

    /// [`Model::value`] for each of several variables or expressions.
    pub fn values(
        &self,
        of: impl IntoIterator<Item: Into<Expression>>,
        x: &[f64],
    ) -> Result<Vec<f64>, Error> {
        of.into_iter().map(|of| self.value(of, x)).collect()
    }

    /// The shadow price of a linear constraint, given a solution's [`crate::Point::y`]: the rate at
    /// which the objective grows with the right-hand side.
    pub fn dual(&self, of: ConstraintId, y: &[f64]) -> Result<f64, Error> {
        Ok(self.duals([of], y)?[0])
    }

    /// [`Model::dual`] for each of several constraints, in one pass over the model.
    pub fn duals(
        &self,
        of: impl IntoIterator<Item = ConstraintId>,
        y: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let prices = self.names()?.prices(y)?;
        let price = |ConstraintId { model, index }| {
            let price = match self.parts.sets.get(index).filter(|_| model == self.id) {
                Some(Set::Interval(_)) => Ok(prices.of_constraint(index).unwrap_or(0.0)),
                Some(_) => Err(Mistake::NotLinear),
                None => Err(Mistake::Foreign),
            };
            price.map_err(|mistake| Error::Model { place: place("constraint", index, ""), mistake })
        };
        of.into_iter().map(price).collect()
    }

    fn set_objective(&mut self, sense: Sense, objective: &Quadratic) {
        let Quadratic { affine, products } = objective;
        let check_product = |&(x, y, weight): &(Variable, Variable, f64)| {
            self.check_term(x, weight).and_then(|()| self.check_term(y, weight))
        };
        if let Err(mistake) = self.check(affine).and(products.iter().try_for_each(check_product)) {
            return self.note("the objective".into(), mistake);
        }
        let parts = &mut self.parts;
        (parts.sense, parts.offset) = (sense, affine.constant);
        parts.costs.fill(0.0);
        affine.terms.iter().for_each(|(x, weight)| parts.costs[x.index()] += weight);
        let second_derivative = |&(x, y, weight): &(Variable, Variable, f64)| {
            let value = if x == y { 2.0 * weight } else { weight };
            Entry::new(x.index.min(y.index), x.index.max(y.index), value)
        };
        parts.hessian = products.iter().map(second_derivative).collect();
    }

    fn check(&self, expression: &Expression) -> Result<(), Mistake> {
        if let Some((coefficients, terms)) = expression.mismatch {
            return Err(Mistake::Lengths(coefficients, terms));
        }
        expression.terms.iter().try_for_each(|&(x, weight)| self.check_term(x, weight))?;
        require_finite(expression.constant)
    }

    fn check_term(&self, variable: Variable, weight: f64) -> Result<(), Mistake> {
        // A clone has the same id, and may have grown since.
        if variable.model != self.id || variable.index() >= self.parts.bounds.len() {
            return Err(Mistake::Foreign);
        }
        require_finite(weight)
    }

    fn note(&mut self, place: String, mistake: Mistake) {
        self.first_error.get_or_insert(Error::Model { place, mistake });
    }

    pub(crate) fn from_parts(parts: Parts) -> Self {
        Self { parts, ..Self::new() }
    }

    pub(crate) fn checked_parts(&self) -> Result<&Parts, Error> {
        self.first_error.clone().map_or(Ok(&self.parts), Err)
    }
}

fn require_finite(value: f64) -> Result<(), Mistake> {
    if value.is_finite() { Ok(()) } else { Err(Mistake::NotFinite(value)) }
}

fn place(kind: &str, index: usize, name: &str) -> String {
    if name.is_empty() { format!("{kind} {index}") } else { format!("{kind} {name:?}") }
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;
