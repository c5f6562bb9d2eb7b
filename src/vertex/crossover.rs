//! From a solution to a basis, by the pushes of Megiddo (1991) as Bixby and Saltzman (1994) arranged them.

use super::form::Form;
use super::tableau::{Block, Failure, Tableau};
use crate::base::Budget;

/// A basis that is optimal, but for the errors of the solution `x` and `z`.
pub(super) fn cross_over<'a>(
    form: &'a Form,
    mut x: Vec<f64>,
    mut z: Vec<f64>,
    budget: &mut Budget,
) -> Result<Tableau<'a>, Failure> {
    // Each variable is at a bound or has no reduced cost, whichever is nearer the truth.
    let mut inside = Vec::new();
    for (j, (x, z)) in x.iter_mut().zip(&mut z).enumerate() {
        let [lower, upper] = form.limits[j];
        let room = (*x - lower).min(upper - *x);
        if room > z.abs().max(form.tolerances[j][0]) {
            inside.push((room, j as u32));
            *z = 0.0;
        } else {
            *x = form.resting_place(j, *x);
        }
    }
    inside.sort_by(|a, b| b.0.total_cmp(&a.0));
    let inside = Vec::from_iter(inside.into_iter().map(|(_, j)| j));
    let mut tableau = Tableau::new(form, &inside, false, x, z);

    let mut priced = Vec::from_iter((0..form.b.len()).map(|position| tableau.lu.member(position)));
    priced.retain(|&j| tableau.z[j].abs() > form.tolerances[j][1]);
    priced.sort_by(|&a, &b| tableau.z[b].abs().total_cmp(&tableau.z[a].abs()));
    priced.into_iter().try_for_each(|j| tableau.push_dual(j, budget))?;
    inside.into_iter().try_for_each(|j| tableau.push_primal(j as usize, budget))?;
    Ok(tableau)
}

impl Tableau<'_> {
    /// Takes a basic variable's z to zero. If another's would take a wrong sign first, that one enters.
    fn push_dual(&mut self, j: usize, budget: &mut Budget) -> Result<(), Failure> {
        self.pause(budget)?;
        while self.is_basic(j) {
            self.find_row(j);
            let direction = -self.z[j].signum();
            let Some(Block { variable, length, .. }) = self.dual_block(direction, self.z[j].abs())
            else {
                self.move_dual(j, -self.z[j]);
                break;
            };
            self.find_column(variable);
            if self.confirm(j, variable)? {
                self.move_dual(j, direction * length);
                self.exchange(j, variable, budget);
            }
        }
        Ok(())
    }

    /// Takes a nonbasic variable to a bound. If a basic one meets its own first, that one leaves.
    fn push_primal(&mut self, j: usize, budget: &mut Budget) -> Result<(), Failure> {
        self.pause(budget)?;
        let (aim, from) = (self.form.resting_place(j, self.x[j]), self.x[j]);
        if self.is_basic(j) || aim == from {
            return Ok(());
        }
        self.find_column(j);
        let direction = (aim - from).signum();
        match self.primal_block(direction, (aim - from).abs()) {
            Some(Block { variable, length, rate }) => {
                self.move_primal(j, direction * length);
                self.x[variable] = self.form.limits[variable][usize::from(rate > 0.0)];
                self.exchange(variable, j, budget);
            }
            None => {
                self.move_primal(j, aim - from);
                self.x[j] = aim;
            }
        }
        Ok(())
    }
}
