//! The dual and the primal simplex method, with Devex pricing (Harris, 1973).
//!
//! While bounds are broken the dual method runs, with the costs shifted so that every sign is right. The
//! primal method then mends the signs under the true costs. So no first phase is needed. Every step has
//! a least length, which keeps either from cycling (Gill, Murray, Saunders and Wright, 1989).

use super::tableau::{Block, Failure, Tableau};
use crate::base::Budget;
use crate::base::lanczos::scattered;

/// The turns that the two methods may take.
const ROUNDS: usize = 30;
/// The least step, as a share of the tolerance.
const LEAST_STEP: f64 = 1e-3;
/// The dual method keeps reduced costs about so many tolerances from zero, to break ties.
const PERTURBATION: f64 = 100.0;

/// The variables that may be wrong, and the Devex weights.
struct Pricing {
    listed: Vec<bool>,
    list: Vec<usize>,
    weights: Vec<f64>,
}

impl Pricing {
    fn new(count: usize) -> Self {
        Self { listed: vec![true; count], list: (0..count).collect(), weights: vec![1.0; count] }
    }

    /// Notes that a variable has changed, and the least that its weight can now be.
    fn note(&mut self, j: usize, weight: f64) {
        self.weights[j] = self.weights[j].max(weight).min(1e30);
        if !std::mem::replace(&mut self.listed[j], true) {
            self.list.push(j);
        }
    }

    /// The variable whose `fault` is largest for its weight, with that fault.
    fn choose(&mut self, fault: impl Fn(usize) -> f64) -> Option<(usize, f64)> {
        let (mut best, mut chosen) = (0.0, None);
        self.list.retain(|&j| {
            let fault = fault(j);
            if fault * fault > best * self.weights[j] {
                (best, chosen) = (fault * fault / self.weights[j], Some((j, fault)));
            }
            self.listed[j] = fault != 0.0;
            self.listed[j]
        });
        chosen
    }
}

impl Tableau<'_> {
    /// Ends with a fresh factor, from which x and z have been found.
    pub fn optimise(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        for round in 0..ROUNDS {
            self.factor();
            self.recompute();
            let all = 0..self.x.len();
            if !self.x.iter().chain(&self.z).all(|v| v.is_finite()) {
                break;
            } else if all.clone().any(|j| self.excess(j) != 0.0) {
                self.run_dual(round == 0, budget)?;
            } else if all.clone().any(|j| self.gain(j) != 0.0) {
                self.run_primal(budget)?;
            } else {
                return Ok(());
            }
        }
        Err(Failure::Stuck)
    }

    /// How far a basic variable is above its bounds, or less than zero if it is below.
    fn excess(&self, j: usize) -> f64 {
        let [lower, upper] = self.form.limits[j];
        let excess = self.x[j] - self.x[j].max(lower).min(upper);
        if excess.abs() > self.form.tolerances[j][0] && self.is_basic(j) { excess } else { 0.0 }
    }

    /// A nonbasic variable's z, if it can move in the direction that lowers the objective.
    fn gain(&self, j: usize) -> f64 {
        let z = self.z[j];
        let can_gain =
            z.abs() > self.form.tolerances[j][1] && self.freedom(j)[usize::from(z < 0.0)];
        if can_gain && !self.is_basic(j) { z } else { 0.0 }
    }

    fn run_dual(&mut self, perturb: bool, budget: &mut Budget) -> Result<(), Failure> {
        // z alone holds the shifted costs, so they go when it is next recomputed.
        for j in 0..self.x.len() {
            let share = if perturb { PERTURBATION * (1.0 + scattered(j as u64)) } else { 0.0 };
            let least = share * self.form.tolerances[j][1];
            self.z[j] = match self.freedom(j) {
                _ if self.is_basic(j) => 0.0,
                [true, true] => 0.0,
                [true, false] => self.z[j].min(-least),
                [false, true] => self.z[j].max(least),
                [false, false] => self.z[j],
            };
        }
        let mut pricing = Pricing::new(self.x.len());
        loop {
            self.lu.work += pricing.list.len();
            self.pause(budget)?;
            let Some((leaving, excess)) = pricing.choose(|j| self.excess(j)) else { return Ok(()) };
            self.find_row(leaving);
            let direction = -excess.signum();
            let block = self.dual_block(direction, f64::INFINITY);
            let Some(Block { variable: entering, length, rate }) = block else {
                return self.start_again();
            };
            self.find_column(entering);
            if !self.confirm(leaving, entering)? {
                continue;
            }
            let (pivot, least) = (direction * rate, LEAST_STEP * self.form.tolerances[entering][1]);
            self.move_dual(leaving, direction * length.max(least / rate.abs()));
            self.move_primal(entering, excess / pivot);
            self.x[leaving] = self.form.limits[leaving][usize::from(excess > 0.0)];
            let weight = pricing.weights[leaving] / (pivot * pivot);
            self.column
                .entries()
                .for_each(|(at, entry)| pricing.note(self.lu.member(at), weight * entry * entry));
            pricing.weights[entering] = 1.0;
            pricing.note(entering, weight);
            self.exchange(leaving, entering, budget);
        }
    }

    fn run_primal(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        let mut pricing = Pricing::new(self.x.len());
        loop {
            self.lu.work += pricing.list.len();
            self.pause(budget)?;
            let Some((entering, gain)) = pricing.choose(|j| self.gain(j)) else { return Ok(()) };
            self.find_column(entering);
            let (direction, far_bound) =
                (-gain.signum(), self.form.limits[entering][usize::from(gain < 0.0)]);
            let room = (far_bound - self.x[entering]).abs();
            let Some(Block { variable: leaving, length, rate }) =
                self.primal_block(direction, room)
            else {
                if room.is_infinite() {
                    return self.start_again();
                }
                self.move_primal(entering, direction * room);
                self.x[entering] = far_bound;
                continue;
            };
            self.find_row(leaving);
            if !self.confirm(leaving, entering)? {
                continue;
            }
            let (pivot, least) =
                (self.row.get(entering), LEAST_STEP * self.form.tolerances[leaving][0]);
            self.move_primal(entering, direction * length.max(least / rate.abs()));
            self.x[leaving] = self.form.limits[leaving][usize::from(rate > 0.0)];
            self.move_dual(leaving, -gain / pivot);
            let weight = pricing.weights[entering] / (pivot * pivot);
            self.row.entries().for_each(|(j, entry)| pricing.note(j, weight * entry * entry));
            pricing.weights[leaving] = weight.max(1.0);
            self.exchange(leaving, entering, budget);
        }
    }

    /// After a step that nothing blocks. With a fresh factor, that is no accident of rounding.
    fn start_again(&self) -> Result<(), Failure> {
        if self.lu.is_fresh() { Err(Failure::Stuck) } else { Ok(()) }
    }
}
