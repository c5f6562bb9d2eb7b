//! Takes the semidefinite blocks out of a Newton step's equations, and puts them back in its solution.
//!
//! A block's H is dense, of order n(n + 1)/2, but H·V and H⁻¹·V are two products of order n. Write X
//! for S or Y, as the block's [form](plan) has it, U for the other, and z for its members' unknowns.
//! With the shares η and t of [the equations](super::equations), the rests of their steps are
//!
//! ```text
//! dX = −(η + t)·ρ + Z·z        dU = −sym(X⁻¹·dX·U) − target − 2t·U
//! ```
//!
//! where ρ is the residual of the equations that give dX. Those hold exactly, whatever z is. In the
//! members' equations, dU leaves the Schur matrix Zᵀ·sym(X⁻¹·Z·U) as a clique of K.

mod blocks;
mod cost;
mod forming;
mod plan;
mod products;

use blocks::{Block, Blocks};
use cones::internal::Pair;
pub(super) use cost::Cost;
pub(super) use plan::Plan;
use plan::{Form, Layout};
use pool::Pool;

use crate::base::Interrupt;
use crate::base::vectors::{add_multiple, assign, dot};
use crate::kkt::{Cliques, Qr};
use crate::{Problem, Reason};

/// Vectors of the equations have an entry for each variable, and then one for each row.
pub(super) struct Schur<'a> {
    problem: &'a Problem,
    blocks: Blocks,
    /// Whether the blocks hold the factors of the present point.
    is_factored: bool,
    /// What η takes off the right-hand side through the blocks.
    shift: Vec<f64>,
    /// ⟨r, d⟩ is ⟨this, d⟩ on the unknowns that are left, plus a constant.
    gradient: Vec<f64>,
    /// Σ ρᵀ·sym(X⁻¹·ρ·U)
    curvature: f64,
    rhs: Vec<f64>,
    by_row: Vec<f64>,
}

impl<'a> Schur<'a> {
    pub fn new(problem: &'a Problem, plan: Plan, pool: &Pool) -> Self {
        let (m, n) = problem.shape();
        let [shift, gradient, rhs] = [(); 3].map(|()| vec![0.0; n + m]);
        let (blocks, by_row) = (Blocks::new(plan.blocks, pool), vec![0.0; m]);
        Self { problem, blocks, is_factored: false, shift, gradient, curvature: 0.0, rhs, by_row }
    }

    pub fn degree(&self) -> usize {
        self.blocks.iter().map(|block| block.layout.packing.order).sum()
    }

    pub fn centre(&mut self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64) {
        for Block { layout: Layout { rows, .. }, scaling, .. } in self.blocks.iter() {
            scaling.centre(&mut y[rows.clone()], &mut s[rows.clone()], mu, ratio);
        }
        self.is_factored = false;
    }

    /// Whether every block of `point` is positive definite. The next step starts from these factors.
    pub fn accepts(&mut self, point: Pair) -> bool {
        let least =
            self.blocks.least(1.0, |Block { layout, scaling, .. }, so_far, scratch, pool| {
                f64::from(
                    so_far > 0.0 && scaling.factor(Block::sides(layout, point), scratch, pool),
                )
            });
        self.is_factored = least > 0.0;
        self.is_factored
    }

    pub fn longest_step(&mut self, point: Pair, step: Pair, limit: f64) -> f64 {
        self.blocks.least(limit, |Block { layout, scaling, .. }, limit, scratch, pool| {
            let sides = [Block::sides(layout, point), Block::sides(layout, step)];
            scaling.longest_step(sides, limit, scratch, pool)
        })
    }

    /// Makes each target this multiple of U.
    pub fn aim_along(&mut self, point: Pair, multiple: f64) {
        for Block { layout, target, .. } in self.blocks.iter_mut() {
            let [_, u] = Block::sides(layout, point);
            assign(target, u, u, |u, _| multiple * u);
        }
    }

    /// Aims at the central path's `mu`, less the second-order term of `length` times a step.
    pub fn aim_at_centre(&mut self, point: Pair, predicted: Pair, length: f64, mu: f64) {
        self.blocks.for_each(|Block { layout, scaling, target, .. }, scratch, pool| {
            let ([_, u], predicted) =
                (Block::sides(layout, point), Block::sides(layout, predicted));
            scaling.target((u, predicted), (length, mu), target, scratch, pool);
        });
    }

    /// The blocks keep their own targets. This clears their rows of the others', and returns Σ Xᵀtarget.
    pub fn weigh_targets(&self, point: Pair, others: &mut [f64]) -> f64 {
        let weigh = |Block { layout, target, .. }: &Block| {
            others[layout.rows.clone()].fill(0.0);
            dot(Block::sides(layout, point)[0], target)
        };
        self.blocks.iter().map(weigh).sum()
    }

    /// Takes up a point and its residual. Returns false if the point is not inside the cones.
    pub fn linearise(&mut self, point: Pair, residual: &[f64]) -> bool {
        if !(self.is_factored || self.accepts(point)) {
            return false;
        }
        let (a, n) = (&self.problem.a, self.problem.c.len());
        self.blocks.for_each(|block, scratch, pool| {
            let Block { layout: Layout { rows, form, owners, .. }, residual: rho, .. } = block;
            if *form == Form::Column {
                rho.copy_from_slice(&residual[n..][rows.clone()]);
            }
            owners
                .iter()
                .for_each(|o| rho[o.row - rows.start] = residual[o.column] / o.coefficient);
            block.scaling.multiply(rho, &mut block.scaled_residual, scratch, pool);
        });

        // In row form the owners take their share of the residual to the unknowns that are left.
        let Self { blocks, shift, gradient, by_row, .. } = self;
        let in_row_form = || blocks.iter().filter(|block| block.layout.form == Form::Row);
        shift.fill(0.0);
        if in_row_form().next().is_some() {
            by_row.fill(0.0);
            for Block { layout, residual: rho, .. } in in_row_form() {
                add_multiple(&mut by_row[layout.rows.clone()], -1.0, rho);
                layout
                    .pull(&residual[n..][layout.rows.clone()], |member, sum| shift[member] += sum);
            }
            a.multiply_transposed(by_row, &mut shift[..n]);
            in_row_form()
                .flat_map(|block| &block.layout.owners)
                .for_each(|o| shift[o.column] = 0.0);
        }
        gradient.copy_from_slice(residual);
        clear_eliminated(blocks, n, gradient);
        add_multiple(gradient, 1.0, shift);
        self.curvature = 0.0;
        for Block { layout, residual: rho, scaled_residual, .. } in blocks.iter() {
            self.curvature += dot(rho, scaled_residual);
            layout.pull(scaled_residual, |member, sum| {
                shift[member] += layout.sign() * sum;
                gradient[member] -= layout.sign() * sum;
            });
        }
        true
    }

    /// Forms the Schur matrices, or for a QR factor their square roots.
    pub fn form(
        &mut self,
        cliques: &mut Cliques,
        qr: Option<&mut Qr>,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        match qr {
            Some(qr) => self.blocks.form_roots(qr),
            None => self.blocks.form(cliques, interrupt)?,
        }
        Ok(())
    }

    /// Marks the unknowns that need no fixed regularisation: the members, and the blocks' rows.
    pub fn mark_exempt(&self, marks: &mut [bool]) {
        for Block { layout, .. } in self.blocks.iter() {
            marks[self.problem.c.len()..][layout.rows.clone()].fill(true);
            layout.members.iter().for_each(|&member| marks[member as usize] = true);
        }
    }

    /// The work of forming the Schur matrices, and the rest of the blocks' work in a step.
    pub fn work(&self) -> (f64, f64) {
        self.blocks.work
    }

    pub fn root_rows(&self) -> Vec<usize> {
        self.blocks.root_rows()
    }

    /// The right-hand side for the unknowns that are left, and how ⟨r, d⟩ follows from them: a vector
    /// in place of r, and a constant. Without `eta`, it is for a correction, which has no targets.
    pub fn reduce<'b>(
        &'b mut self,
        rhs: &'b [f64],
        eta: Option<f64>,
    ) -> (&'b [f64], &'b [f64], f64) {
        let Some(eta) = eta else { return (rhs, &self.gradient, 0.0) };
        let (reduced, mut constant) = (&mut self.rhs, -eta * self.curvature);
        reduced.copy_from_slice(rhs);
        clear_eliminated(&self.blocks, self.problem.c.len(), reduced);
        add_multiple(reduced, -eta, &self.shift);
        for Block { layout, residual: rho, target, .. } in self.blocks.iter() {
            layout.pull(target, |member, sum| reduced[member] += layout.sign() * sum);
            constant += dot(rho, target);
        }
        (reduced, &self.gradient, constant)
    }

    /// Completes d and H·d_y, given the unknowns that were left.
    pub fn expand(
        &mut self,
        (point, residual): (Pair, &[f64]),
        (eta, t): (Option<f64>, f64),
        d: &mut [f64],
        products: &mut [f64],
    ) {
        let (n, share) = (self.problem.c.len(), eta.unwrap_or(0.0) + t);
        self.blocks.for_each(|block, scratch, pool| {
            let Block { layout, change, scaled_change, residual: rho, .. } = block;
            assign(change, rho, rho, |rho, _| -share * rho);
            for (j, &member) in layout.members.iter().enumerate() {
                layout.z.column(j).for_each(|(row, z)| change[row] += z * d[member as usize]);
            }
            block.scaling.multiply(change, scaled_change, scratch, pool);
            if eta.is_some() {
                add_multiple(scaled_change, 1.0, &block.target);
            }
        });
        let (dx, dy) = d.split_at_mut(n);
        if self.blocks.iter().any(|block| !block.layout.owners.is_empty()) {
            self.problem.a.multiply(dx, &mut self.by_row);
        }
        for Block { layout, change, scaled_change, .. } in self.blocks.iter() {
            let rows = || layout.rows.clone();
            if layout.form == Form::Column {
                assign(&mut dy[rows()], scaled_change, &point.y[rows()], |du, y| -du - 2.0 * t * y);
                assign(&mut products[rows()], change, &point.s[rows()], |ds, s| -ds - 2.0 * t * s);
                continue;
            }
            dy[rows()].copy_from_slice(change);
            products[rows()].copy_from_slice(scaled_change);
            for &plan::Owner { row, column, coefficient } in &layout.owners {
                let rest = 2.0 * t * point.s[row] - share * residual[n + row] - self.by_row[row];
                dx[column] = (products[row] + rest) / coefficient;
            }
        }
    }

    /// Clears the errors of the equations that [`expand`](Self::expand) solves. They are rounding.
    pub fn clear_solved(&self, errors: &mut [f64]) {
        let n = self.problem.c.len();
        for Block { layout, .. } in self.blocks.iter() {
            if layout.form == Form::Column {
                errors[n..][layout.rows.clone()].fill(0.0);
            }
            layout.owners.iter().for_each(|o| (errors[o.column], errors[n + o.row]) = (0.0, 0.0));
        }
    }
}

/// Clears every row of the blocks, and their owners.
fn clear_eliminated(blocks: &Blocks, n: usize, v: &mut [f64]) {
    for Block { layout, .. } in blocks.iter() {
        v[n..][layout.rows.clone()].fill(0.0);
        layout.owners.iter().for_each(|owner| v[owner.column] = 0.0);
    }
}

impl Layout {
    /// Gives `take` each member, and its entry of Zᵀv.
    fn pull(&self, v: &[f64], mut take: impl FnMut(usize, f64)) {
        for (j, &member) in self.members.iter().enumerate() {
            take(member as usize, self.z.column(j).map(|(row, z)| z * v[row]).sum());
        }
    }

    /// The sign with which −Zᵀ·dU joins the members' right-hand side.
    fn sign(&self) -> f64 {
        if self.form == Form::Column { -1.0 } else { 1.0 }
    }
}
