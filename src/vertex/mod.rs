//! Optimal bases of LPs: by crossover from a solution, or by the simplex method from an earlier basis.
//!
//! It works on the user's own problem, so presolve needs no rule for bases. Its point is judged like any
//! other, and it never says that a problem is infeasible or unbounded.

mod crossover;
mod form;
mod ranging;
mod simplex;
mod tableau;

use form::Form;
pub(crate) use tableau::Failure;
use tableau::Tableau;

use crate::base::{Budget, Vectors, work};
use crate::verdict::Termination;
use crate::{Basis, Point, Problem, Ranging, Reason, Settings};

/// The simplex method may take the work of so many solves by splitting: from a given basis, and after
/// crossover, where there is no other way.
const PATIENCE: [f64; 2] = [1.0, 1000.0];

pub(crate) struct Vertex {
    pub point: Point,
    pub basis: Basis,
    /// None unless the settings ask for it.
    pub ranging: Option<Result<Ranging, Failure>>,
}

/// Whether a problem can have a basis.
pub(crate) fn is_linear(problem: &Problem) -> bool {
    problem.p.values.is_empty() && problem.cones.linear_rows() == problem.b.len()
}

pub(crate) fn from_solution(
    problem: &Problem,
    Point { x, y, s, .. }: &Point,
    settings: &Settings,
    budget: &mut Budget,
) -> Result<Vertex, Failure> {
    let form = form(problem, settings);
    let values = x.iter().copied().chain(form.rows.iter().map(|row| s[row]));
    let values = Vec::from_iter(values.zip(&form.units).map(|(x, unit)| x / unit));
    let (n, mut z) = (x.len(), form.c.clone());
    for (row, (z, unit)) in form.rows.iter().zip(z[n..].iter_mut().zip(&form.units[n..])) {
        *z = y[row] * unit / form.objective_unit;
    }
    let (variables, logicals) = z.split_at_mut(n);
    form.a.entries().for_each(|(row, column, value)| variables[column] += value * logicals[row]);
    let tableau = crossover::cross_over(&form, values, z, budget)?;
    finish(tableau, PATIENCE[1], problem, settings, budget)
}

pub(crate) fn from_basis(
    problem: &Problem,
    Basis { tight_rows, zero_variables }: &Basis,
    settings: &Settings,
    budget: &mut Budget,
) -> Result<Vertex, Failure> {
    let form = form(problem, settings);
    let held = |j: usize| {
        // The row that is tight may have given way to a tighter one, or lost its bound.
        let mut rows = problem
            .a
            .column(j)
            .filter(|&(row, _)| tight_rows[row] && form.bounds.lengths[row] == 1);
        let bound = rows.next().map(|(_, value)| form.limits[j][usize::from(value > 0.0)]);
        bound.or(zero_variables[j].then_some(0.0)).map(|x| if x.is_finite() { x } else { 0.0 })
    };
    let logicals = form.rows.iter().map(|row| tight_rows[row].then_some(0.0));
    let places = Vec::from_iter((0..problem.c.len()).map(held).chain(logicals));
    let basic = Vec::from_iter((0..places.len() as u32).filter(|&j| places[j as usize].is_none()));
    let x = Vec::from_iter(places.iter().map(|place| place.unwrap_or(0.0)));
    let tableau = Tableau::new(&form, &basic, true, x, vec![0.0; places.len()]);
    let vertex = finish(tableau, PATIENCE[0], problem, settings, budget)?;
    // The simplex method never sees a contradiction among these rows, which the usual method can prove.
    form.bounds.hold(problem, &vertex.point.x).then_some(vertex).ok_or(Failure::Stuck)
}

fn form(problem: &Problem, settings: &Settings) -> Form {
    Form::new(problem, settings.eps_abs.max(settings.eps_rel))
}

fn finish(
    mut tableau: Tableau,
    patience: f64,
    problem: &Problem,
    settings: &Settings,
    budget: &mut Budget,
) -> Result<Vertex, Failure> {
    let allowed = patience * work::of_factored_solve(0.0, problem.size());
    tableau.most_work = tableau.lu.work.saturating_add(allowed as usize);
    tableau.optimise(budget)?;
    tableau.most_work = usize::MAX;
    let (mut vectors, basis) = read(&tableau, problem);
    let (errors, ratio) = Termination::new(problem).judge(&mut vectors, settings, 1.0);
    if ratio > 1.0 {
        return Err(Failure::Stuck);
    }
    let ranging = settings.ranging.then(|| tableau.ranging((problem, &basis, &vectors.s), budget));
    Ok(Vertex { point: errors.point(problem, vectors), basis, ranging })
}

/// The vertex, on the user's problem.
fn read(tableau: &Tableau, problem: &Problem) -> (Vectors, Basis) {
    let (Tableau { form, x, z, .. }, (m, n)) = (tableau, problem.shape());
    let (mut vectors, mut basis) =
        (Vectors::zeros((m, n)), Basis::new(vec![false; m], vec![false; n]));
    let price = |j: usize| z[j] * form.objective_unit / form.units[j];
    let mut hold = |row: usize, y: f64| {
        basis.tight_rows[row] = true;
        vectors.y[row] = if row < problem.cones.zero { y } else { y.max(0.0) } + 0.0;
    };
    for j in (0..n).filter(|&j| !tableau.is_basic(j)) {
        let is_upper = if form.is_fixed(j) { z[j] < 0.0 } else { x[j] == form.limits[j][1] };
        match form.bounds.sides[j][usize::from(is_upper)] {
            Some(bound) => hold(bound.row, -price(j) / bound.coefficient),
            None => basis.zero_variables[j] = true,
        }
    }
    form.rows
        .iter()
        .zip(n..)
        .filter(|&(_, j)| !tableau.is_basic(j))
        .for_each(|(row, j)| hold(row, price(j)));
    vectors
        .x
        .iter_mut()
        .zip(x.iter().zip(&form.units))
        .for_each(|(to, (x, unit))| *to = x * unit + 0.0);
    for row in problem.cones.zero..m {
        vectors.s[row] = f64::from(!basis.tight_rows[row]);
    }
    // A basic logical that only rounding keeps from zero is zero.
    form.rows
        .iter()
        .zip(n..)
        .filter(|&(_, j)| x[j] <= form.tolerances[j][0])
        .for_each(|(row, _)| vectors.s[row] = 0.0);
    form.bounds.confine(problem, &mut vectors, true);
    (vectors, basis)
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Limit(Reason::Interrupted) => "the solve was interrupted",
            Self::Limit(_) => "the time ran out",
            Self::OutOfWork => "the simplex method took too many steps",
            Self::Stuck => "the simplex method reached no vertex that passes the stopping rule",
        })
    }
}
