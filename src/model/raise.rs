//! From the standard form back to a model's rows, for the formats that are written from those.

use cones::Cone;

use super::{Entry, Interval, Parts, Set};
use crate::Problem;
use crate::prepare::BoxRows;

impl Parts {
    /// Every variable is free and nothing has a name. A box cone becomes inequalities. None if a
    /// model has no form for one of the cones.
    pub fn from_problem(problem: &Problem) -> Option<Self> {
        let unboxed = BoxRows::rewrite(problem).map(|(unboxed, _)| unboxed);
        let problem = unboxed.as_ref().unwrap_or(problem);
        let mut parts = Self { sense: problem.sense, offset: problem.offset, ..Self::default() };
        let sign = parts.sign();
        parts.costs = problem.c.iter().map(|cost| sign * cost).collect();
        parts.bounds = vec![Interval::FREE; problem.c.len()];
        let entry = |row: usize, column: usize, value| Entry::new(row as u32, column as u32, value);
        parts.hessian =
            problem.p.entries().map(|(i, j, value)| entry(i, j, sign * value)).collect();

        // What each row of A is divided by: a linear row is Ax, and a cone's is b − Ax, unscaled.
        let mut divisors = vec![1.0; problem.cones.linear_rows()];
        for (row, &upper) in problem.b[..divisors.len()].iter().enumerate() {
            let lower = if row < problem.cones.zero { upper } else { f64::NEG_INFINITY };
            parts.add_constraint("", Set::Interval(Interval { lower, upper }));
        }
        for (cone, rows) in problem.cones.nonlinear() {
            let set = match cone {
                Cone::SecondOrder => Set::SecondOrder(rows.len()),
                Cone::Semidefinite { order } => Set::Semidefinite { order },
                Cone::ComplexSemidefinite { order } => Set::Hermitian { order },
                Cone::Exponential => Set::Exponential,
                Cone::DualExponential => Set::DualExponential,
                Cone::Power { exponent } => Set::Power { alpha: exponent },
                Cone::DualPower { exponent } => Set::DualPower { alpha: exponent },
                Cone::GeneralisedPower { .. } | Cone::DualGeneralisedPower { .. } => parts
                    .add_power_cone(
                        problem.cones.generalised_power[parts.power_cones.len()].clone(),
                    ),
                _ => return None,
            };
            parts.add_constraint("", set);
            divisors.extend(set.scales().map(|scale| -scale));
            divisors.resize(rows.end, -1.0);
            rows.for_each(|row| parts.constants[row] = problem.b[row] / -divisors[row]);
        }
        let entries = problem.a.entries().map(|(i, j, value)| entry(i, j, value / divisors[i]));
        parts.entries = entries.collect();
        Some(parts)
    }
}
