//! A basis with a point: x, and the reduced costs z = c + [A, I]ᵀy. Crossover and both simplex methods
//! are made of the moves here.

use super::form::Form;
use crate::Reason;
use crate::base::Budget;
use crate::kkt::lu::{Lu, Sparse, entries_of};

/// What elimination must leave of a column: to join a first basis, and to stay in one.
const INDEPENDENT: [f64; 2] = [1e-5, 1e-12];
/// An entry of the tableau below this is rounding.
const NEGLIGIBLE: f64 = 1e-9;
/// A pivot found by its row and by its column may differ by this share.
const AGREEMENT: f64 = 1e-7;

/// Why there is no optimal basis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Failure {
    Limit(Reason),
    OutOfWork,
    /// The problem seems to have no solution, or rounding is in the way.
    Stuck,
}

/// A variable that ends a step, after this length.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub variable: usize,
    pub length: f64,
    pub rate: f64,
}

pub(super) struct Tableau<'a> {
    pub form: &'a Form,
    pub lu: Lu<'a>,
    pub x: Vec<f64>,
    pub z: Vec<f64>,
    /// The last column of B⁻¹[A, I], by positions, and the last row, at the nonbasic variables.
    pub column: Sparse,
    pub row: Sparse,
    scratch: Sparse,
    /// Those that may block a step: variable, room, tolerance and rate.
    candidates: Vec<(usize, f64, f64, f64)>,
    polled_work: usize,
    pub most_work: usize,
}

impl<'a> Tableau<'a> {
    /// With as many of the `wanted` variables basic as can be.
    pub fn new(form: &'a Form, wanted: &[u32], is_basis: bool, x: Vec<f64>, z: Vec<f64>) -> Self {
        let (lu, m) = (Lu::new(&form.a, wanted, INDEPENDENT[usize::from(is_basis)]), form.b.len());
        let (column, row, scratch) = (Sparse::new(m), Sparse::new(x.len()), Sparse::new(m));
        Self {
            form,
            lu,
            x,
            z,
            column,
            row,
            scratch,
            candidates: Vec::new(),
            polled_work: 0,
            most_work: usize::MAX,
        }
    }

    pub fn is_basic(&self, j: usize) -> bool {
        self.lu.position(j).is_some()
    }

    /// Whether a variable has room to fall, and to rise.
    #[inline(always)]
    pub fn freedom(&self, j: usize) -> [bool; 2] {
        [self.x[j] > self.form.limits[j][0], self.x[j] < self.form.limits[j][1]]
    }

    /// Counts the work so far, and factors if that is due. Positions may then have changed.
    pub fn pause(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        if self.lu.is_due_for_factoring() {
            self.factor();
        }
        let work = self.lu.work - std::mem::replace(&mut self.polled_work, self.lu.work);
        budget.spend(2.0 * work as f64).map_err(Failure::Limit)?;
        if self.lu.work > self.most_work { Err(Failure::OutOfWork) } else { Ok(()) }
    }

    pub fn factor(&mut self) {
        if !self.lu.is_fresh() {
            self.lu.factor(INDEPENDENT[1]);
        }
    }

    /// Puts each nonbasic variable on a bound, and finds the rest of x and z from the basis alone.
    pub fn recompute(&mut self) {
        let Self { form, lu, x, z, column, scratch, .. } = self;
        let n = form.a.columns();
        for (j, x) in x.iter_mut().enumerate() {
            *x = if lu.position(j).is_some() { 0.0 } else { form.resting_place(j, *x) };
        }
        let (mut residual, mut y) = (form.b.clone(), vec![0.0; form.b.len()]);
        // The second time round refines them.
        for _ in 0..2 {
            form.a.multiply(&x[..n], &mut residual);
            let rests = residual.iter().zip(&x[n..]).zip(&form.b).map(|((ax, s), b)| b - ax - s);
            lu.solve(rests.enumerate().filter(|&(_, rest)| rest != 0.0), column);
            column.entries().for_each(|(position, change)| x[lu.member(position)] += change);

            let cost =
                |j: usize| form.c[j] + entries_of(&form.a, j).map(|(i, a)| a * y[i]).sum::<f64>();
            residual
                .iter_mut()
                .enumerate()
                .for_each(|(position, rest)| *rest = -cost(lu.member(position)));
            let rests = residual.iter().copied().enumerate().filter(|&(_, rest)| rest != 0.0);
            lu.solve_transposed(rests, scratch).for_each(|(row, change)| y[row] += change);
        }
        form.a.multiply_transposed(&y, &mut z[..n]);
        z[n..].copy_from_slice(&y);
        for (j, z) in z.iter_mut().enumerate() {
            *z = if lu.position(j).is_some() { 0.0 } else { *z + form.c[j] };
        }
        lu.work += 6 * (form.a.values.len() + x.len());
    }

    pub fn find_column(&mut self, j: usize) {
        self.lu.express(j, &mut self.column);
    }

    /// The row of a basic variable.
    pub fn find_row(&mut self, j: usize) {
        let (Self { form, lu, row, scratch, .. }, mut work) = (self, 0);
        row.clear();
        let unit = lu.position(j).map(|position| (position, 1.0));
        for (i, weight) in lu.solve_transposed(unit.into_iter(), scratch) {
            form.by_rows.column(i).for_each(|(k, value)| row.add(k, weight * value));
            row.add(form.a.columns() + i, weight);
            work += 2 * form.by_rows.span(i).len();
        }
        lu.work += work + form.c.len() / 16;
    }

    /// The basic variable that first meets a bound as the last column's variable moves in `direction`,
    /// unless none does within `most`.
    pub fn primal_block(&mut self, direction: f64, most: f64) -> Option<Block> {
        self.candidates.clear();
        for (position, entry) in self.column.entries().filter(|(_, entry)| entry.abs() > NEGLIGIBLE)
        {
            let (j, rate) = (self.lu.member(position), -direction * entry);
            let room = (self.form.limits[j][usize::from(rate > 0.0)] - self.x[j]) * rate.signum();
            if room.is_finite() {
                self.candidates.push((j, room, self.form.tolerances[j][0], rate));
            }
        }
        harris(&self.candidates, most)
    }

    /// The nonbasic variable whose z first takes a wrong sign as z gains `direction` times the last row.
    pub fn dual_block(&mut self, direction: f64, most: f64) -> Option<Block> {
        self.candidates.clear();
        for (j, entry) in self.row.entries().filter(|(_, entry)| entry.abs() > NEGLIGIBLE) {
            let rate = direction * entry;
            if self.freedom(j)[usize::from(rate < 0.0)] && !self.is_basic(j) {
                self.candidates.push((
                    j,
                    -self.z[j] * rate.signum(),
                    self.form.tolerances[j][1],
                    rate,
                ));
            }
        }
        harris(&self.candidates, most)
    }

    /// Moves the last column's variable `j`, and the basic ones with it.
    pub fn move_primal(&mut self, j: usize, change: f64) {
        self.x[j] += change;
        if change != 0.0 {
            self.column
                .entries()
                .for_each(|(position, entry)| self.x[self.lu.member(position)] -= change * entry);
        }
    }

    /// z ← z + change·row, for the last row, which is that of `j`.
    pub fn move_dual(&mut self, j: usize, change: f64) {
        self.z[j] += change;
        if change != 0.0 {
            let nonbasic = self.row.entries().filter(|&(k, _)| self.lu.position(k).is_none());
            nonbasic.for_each(|(k, entry)| self.z[k] += change * entry);
        }
    }

    /// Whether the last row and column agree on a pivot. If not, the basis is factored afresh.
    pub fn confirm(&mut self, leaving: usize, entering: usize) -> Result<bool, Failure> {
        let by_column = self.lu.position(leaving).map_or(0.0, |position| self.column.get(position));
        let error = (self.row.get(entering) / by_column - 1.0).abs();
        if error <= AGREEMENT || self.lu.is_fresh() {
            return if error <= 0.01 { Ok(true) } else { Err(Failure::Stuck) };
        }
        self.factor();
        Ok(false)
    }

    /// The last column must be that of `entering`.
    pub fn exchange(&mut self, leaving: usize, entering: usize, budget: &mut Budget) {
        let position = self.lu.position(leaving).expect("it is basic");
        self.lu.exchange(position, entering, &self.column);
        self.z[entering] = 0.0;
        budget.statistics.pivots += 1;
    }
}

/// Harris's two passes: the longest step that breaks nothing by more than half its tolerance, and then
/// the largest pivot within that.
fn harris(candidates: &[(usize, f64, f64, f64)], most: f64) -> Option<Block> {
    let reach = |&(_, room, tolerance, rate): &(usize, f64, f64, f64)| {
        (room + 0.5 * tolerance).max(0.1 * tolerance) / rate.abs()
    };
    let longest = Some(candidates.iter().map(reach).fold(f64::INFINITY, f64::min))
        .filter(|&longest| longest < most)?;
    let within = candidates.iter().filter(|&&(_, room, _, rate)| room / rate.abs() <= longest);
    let &(variable, room, _, rate) = within.max_by(|a, b| a.3.abs().total_cmp(&b.3.abs()))?;
    Some(Block { variable, length: room.max(0.0) / rate.abs(), rate })
}
