//! The quasi-definite system K = [P + ρₓI, Aᵀ; A, −diag(ρ)], which both phases solve with.
//!
//! It has an LDLᵀ in any order (Vanderbei, 1995), so it is ordered for sparsity alone.

mod assembly;
mod cliques;
mod convexity;
mod fill;
pub(crate) mod krylov;
pub(crate) mod ldl;
pub(crate) mod lu;
mod qr;
mod slots;

pub(crate) use assembly::{Assembly, Coupling};
use cliques::Positions;
pub(crate) use cliques::{Cliques, LANES, Strip};
pub(crate) use convexity::check_convexity;
pub(crate) use fill::{Fill, order_within};
use ldl::{Backend, Ldl, Ordering};
use pool::{Pool, parts};
pub(crate) use qr::Qr;
use slots::Slots;

use crate::base::Interrupt;
use crate::base::matrix::Matrix;
use crate::base::vectors::{assign, update, vectorised};
use crate::base::work::Work;
use crate::{Error, Problem, Reason};

/// The linear map z ↦ R^½·K⁻¹·diag(I, −I)·R^½·z, where R = diag(ρₓI, ρ). It is the resolvent of
/// [P, Aᵀ; −A, 0] in the coordinates R^½·(x, y), and so has norm at most 1.
pub(crate) struct System {
    pub ldl: Ldl,
    /// If it is there, it serves in place of `ldl`.
    pub qr: Option<Box<Qr>>,
    positions: Positions,
    assembly: Assembly,
    diagonal: Vec<f64>,
    /// For each variable and row, the entry of `rhs` that it reads and writes, and by what factor.
    slots: Slots,
    weights: Vec<f64>,
    /// What the anchor adds to the right-hand side, and to the result.
    rhs_offset: Vec<f64>,
    image_offset: Vec<f64>,
    rhs: Vec<f64>,
    factorisations: usize,
    pool: Pool,
}

impl System {
    pub fn new(assembly: Assembly, ordering: Ordering, backend: &Backend) -> Result<Self, Error> {
        let (n, m, edges) = (assembly.variables, assembly.unknowns.len(), &assembly.edges);
        let ldl = Ldl::new(edges, ordering, backend)?;
        let slots = (0..n as u32).chain(assembly.unknowns.iter().copied());
        let slots = slots.map(|slot| *ldl.slots().get(slot as usize).unwrap_or(&slot)).collect();
        let unknowns = || vec![0.0; edges.rows + 1];
        Ok(Self {
            positions: Positions::new(&assembly.cliques, &ldl),
            qr: None,
            ldl,
            diagonal: unknowns(),
            slots: Slots::new(slots, edges.rows as u32),
            weights: vec![0.0; n + m],
            rhs_offset: unknowns(),
            image_offset: vec![0.0; n + m],
            rhs: unknowns(),
            factorisations: 0,
            pool: backend.pool.clone(),
            assembly,
        })
    }

    /// One with the same pattern, whose factor is its own.
    pub fn twin(&self) -> Self {
        Self {
            ldl: self.ldl.clone(),
            qr: None,
            positions: self.positions.clone(),
            assembly: self.assembly.clone(),
            diagonal: self.diagonal.clone(),
            slots: self.slots.clone(),
            weights: self.weights.clone(),
            rhs_offset: self.rhs_offset.clone(),
            image_offset: self.image_offset.clone(),
            rhs: self.rhs.clone(),
            factorisations: self.factorisations,
            pool: self.pool.clone(),
        }
    }

    /// Takes new values of P and A, whose patterns are as before.
    pub fn reload(&mut self, problem: &Problem) {
        self.assembly.reload(problem);
        self.factorisations += 1;
    }

    /// Factors K for R = diag(`roots`)², and drops the anchor.
    pub fn factor(
        &mut self,
        p: &Matrix,
        roots: &[f64],
        coupling: Option<&Coupling>,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        self.drop_anchor();
        self.factorisations += 1;
        let Assembly {
            variables: n,
            ref mut edges,
            ref unknowns,
            ref folded,
            ref folded_entries,
            ..
        } = self.assembly;
        // `rhs` is free to hold the bounds on the pivots.
        let bounds = &mut self.rhs;
        for column in 0..n {
            let last =
                p.span(column).next_back().filter(|&last| p.indices[last] as usize == column);
            bounds[column] = roots[column] * roots[column];
            self.diagonal[column] = bounds[column] + last.map_or(0.0, |last| p.values[last]);
            self.weights[column] = roots[column];
        }
        for (row, &folded) in folded.iter().enumerate() {
            let (unknown, root) = (unknowns[row] as usize, roots[n + row]);
            let weight = if folded { folded_entries[row] / root } else { root };
            self.weights[n + row] = weight;
            if folded {
                self.diagonal[unknown] += weight * weight;
            } else {
                (self.diagonal[unknown], bounds[unknown]) = (-root * root, -root * root);
            }
        }
        if let Some(Coupling { edges: own, extra, floor, .. }) = coupling {
            let (size, kept) = (edges.rows, edges.values.len() - own.values.len());
            edges.values[kept..].copy_from_slice(&own.values);
            self.diagonal[size - extra.len()..size].copy_from_slice(extra);
            bounds[n..size].fill(-floor);
            update(&mut bounds[size - extra.len()..], extra, |_, sign| sign * f64::EPSILON);
        }
        let Assembly { edges, cliques: unknowns, .. } = &self.assembly;
        let cliques = coupling.map(|coupling| &coupling.cliques);
        if let (Some(qr), Some(cliques)) = (&mut self.qr, cliques) {
            return qr.factor(edges, &self.diagonal, cliques.share, &self.pool, interrupt);
        }
        cliques.inspect(|cliques| cliques.regularise(unknowns, &mut self.diagonal, bounds));
        let values = self.ldl.load(&edges.values, &self.diagonal);
        cliques.inspect(|cliques| self.positions.add(cliques, n, values));
        self.ldl.factor_loaded(|i| bounds[i], interrupt)
    }

    /// The shape of a QR factor of the last matrix, given the rows of each clique's square root.
    pub fn plan_qr(&self, heights: &[usize]) -> Qr {
        Qr::new(&self.assembly, &self.diagonal, self.ldl.slots(), heights)
    }

    /// The pivots of the last factorisation that broke their bounds.
    pub fn repairs(&self) -> usize {
        if self.qr.is_some() { 0 } else { self.ldl.repairs() }
    }

    /// From now on `apply` maps `point` to `image`, and solves only for the difference from that
    /// point. The errors of the factor then shrink with the difference.
    pub fn anchor(&mut self, point: &[f64], image: &[f64]) {
        self.drop_anchor();
        self.scatter(point);
        update(&mut self.rhs_offset, &self.rhs, |_, rhs| -rhs);
        self.image_offset.copy_from_slice(image);
        let n = self.assembly.variables;
        add_where(&mut self.image_offset[n..], -1.0, &point[n..], &self.assembly.folded);
    }

    pub fn drop_anchor(&mut self) {
        self.rhs_offset.fill(0.0);
        self.image_offset.fill(0.0);
    }

    #[inline(always)]
    pub fn apply(&mut self, z: &[f64], out: &mut [f64]) {
        self.scatter(z);
        match &mut self.qr {
            Some(qr) => qr.solve(&mut self.rhs),
            None => self.ldl.solve(&mut self.rhs),
        }
        let Self { slots, rhs, weights, image_offset, assembly, pool, .. } = &*self;
        pool.for_each(parts(out.len(), [out]), |(part, [out])| {
            vectorised(
                #[inline(always)]
                || {
                    slots.gather(part.clone(), rhs, weights, image_offset, out);
                    let (n, first_row) = (assembly.variables, part.start.max(assembly.variables));
                    if first_row < part.end {
                        let folded = &assembly.folded[first_row - n..];
                        add_where(&mut out[first_row - part.start..], 1.0, &z[first_row..], folded);
                    }
                },
            )
        });
    }

    #[inline(always)]
    fn scatter(&mut self, z: &[f64]) {
        self.rhs.copy_from_slice(&self.rhs_offset);
        self.slots.scatter(self.assembly.variables, &self.weights, z, &mut self.rhs);
    }

    /// out ← K⁻¹·rhs, given the `roots` that it was factored for.
    pub fn solve(&mut self, roots: &[f64], rhs: &[f64], scratch: &mut [f64], out: &mut [f64]) {
        let n = self.assembly.variables;
        vectorised(
            #[inline(always)]
            || {
                assign(&mut scratch[..n], rhs, roots, |f, root| f / root);
                assign(&mut scratch[n..], &rhs[n..], &roots[n..], |f, root| -f / root);
                self.apply(scratch, out);
                update(out, roots, |z, root| z / root);
            },
        );
    }

    /// It grows whenever the factor changes or goes out of date.
    pub fn factorisations(&self) -> usize {
        self.factorisations
    }

    pub fn is_folded(&self, row: usize) -> bool {
        self.assembly.folded[row]
    }

    pub fn work(&self) -> Work {
        let factor = self.qr.as_ref().map_or(self.ldl.work.factor, |qr| qr.cost().0);
        Work { factor, ..self.ldl.work }.with_passes(self.weights.len())
    }
}

#[inline(always)]
fn add_where(out: &mut [f64], factor: f64, v: &[f64], mask: &[bool]) {
    for ((out, v), &wanted) in out.iter_mut().zip(v).zip(mask) {
        *out += if wanted { factor * v } else { 0.0 };
    }
}
