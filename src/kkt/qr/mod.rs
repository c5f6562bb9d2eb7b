//! A dense factor of K that never forms its cliques, and so does not square their condition.
//!
//! Up to its sign K is [E, Bᵀ; B, −F], where E and F are each a sparse part plus cliques ZᵀZ.
//! Householder's QR of the Zs, under the sparse part's Cholesky factor, gives E = RᵀR. A second, with
//! R⁻ᵀBᵀ among its rows, gives F + B·E⁻¹·Bᵀ.

mod householder;

use cones::internal::dense::column_mut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{
    LltRegularization, cholesky_in_place, cholesky_in_place_scratch,
};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Accum, Mat, Par};
use householder::Householder;
use pool::Pool;

use super::Assembly;
use crate::Reason;
use crate::base::Interrupt;
use crate::base::matrix::Matrix;
use crate::base::work::Work;

pub(crate) struct Qr {
    /// E's and F's.
    sides: [Side; 2],
    /// The side and the column of each unknown, unless it has only its diagonal entry.
    places: Vec<Option<(usize, usize)>>,
    /// The slot and the reciprocal pivot of each unknown.
    slots: Vec<(usize, f64)>,
    /// For each clique, its unknowns and the rows of its Z.
    cliques: Vec<(Vec<u32>, std::ops::Range<usize>)>,
    /// The sign of E in K.
    sign: f64,
    /// R⁻ᵀBᵀ
    joint: Mat<f64>,
    scratch: Option<(Householder, MemBuffer)>,
}

struct Side {
    size: usize,
    height: usize,
    /// The Zs, one above another.
    stack: Mat<f64>,
    /// Rᵀ
    root: Mat<f64>,
    vector: Mat<f64>,
}

impl Qr {
    /// It has no memory for its matrices until they are [reserved](Self::reserve).
    pub(super) fn new(
        assembly: &Assembly,
        diagonal: &[f64],
        slots: &[u32],
        heights: &[usize],
    ) -> Self {
        let Assembly { edges, cliques, .. } = assembly;
        let is_negative = |unknown: usize| diagonal[unknown] < 0.0;
        // The side with the cliques comes first, since the other's pivots may be mere regularisation.
        let members = cliques.iter().flatten().map(|&unknown| unknown as usize);
        let flip =
            2 * members.clone().filter(|&i| is_negative(i)).count() > members.clone().count();
        let side_of = |unknown: usize| usize::from(is_negative(unknown) != flip);
        let (mut places, mut sizes) = (vec![None; edges.rows], [0; 2]);
        for unknown in members.chain(edges.entries().flat_map(|(i, j, _)| [i, j])) {
            let side = side_of(unknown);
            places[unknown].get_or_insert_with(|| {
                sizes[side] += 1;
                (side, sizes[side] - 1)
            });
        }
        let mut ends = [0, sizes[0]];
        let place = |(members, &height): (&Vec<u32>, &usize)| {
            let Some(&first) = members.first() else { return (Vec::new(), 0..0) };
            let end = &mut ends[side_of(first as usize)];
            *end += height;
            (members.clone(), *end - height..*end)
        };
        let cliques = cliques.iter().zip(heights).map(place).collect();
        let side = |i: usize| {
            let [stack, root, vector] = [(); 3].map(|()| Mat::new());
            Side { size: sizes[i], height: ends[i], stack, root, vector }
        };
        Self {
            sides: [side(0), side(1)],
            places,
            slots: slots.iter().map(|&slot| (slot as usize, 0.0)).collect(),
            cliques,
            sign: if flip { -1.0 } else { 1.0 },
            joint: Mat::new(),
            scratch: None,
        }
    }

    /// The work of a factorisation, and the numbers that it stores.
    pub fn cost(&self) -> (f64, f64) {
        let [first, second] =
            self.sides.each_ref().map(|side| (side.height as f64, side.size as f64));
        let work = |(height, size): (f64, f64)| (height + size / 6.0) * size * size;
        let numbers = |(height, size): (f64, f64)| (height + size) * size;
        let joint = first.1 * second.1;
        let multiplications = work(first) + work(second) + 0.5 * joint * first.1;
        let numbers = numbers(first) + numbers(second) + joint;
        (Work::of_dense_factor(numbers, multiplications).factor, numbers)
    }

    pub fn reserve(&mut self) {
        for Side { size, height, stack, root, vector } in &mut self.sides {
            (*stack, *root) = (Mat::zeros(*height, *size), Mat::zeros(*size, *size));
            *vector = Mat::zeros(*size, 1);
        }
        let [first, second] = [self.sides[0].size, self.sides[1].size];
        let stack = cholesky_in_place_scratch::<f64>(first.max(second), Par::Seq, <_>::default());
        self.joint = Mat::zeros(first, second);
        self.scratch = Some((Householder::new(first.max(second)), MemBuffer::new(stack)));
    }

    /// Before each factorisation, `write` is given each clique, member and that column of its Z.
    pub fn load(&mut self, mut write: impl FnMut(usize, usize, &mut [f64])) {
        self.sides.iter_mut().for_each(|side| side.stack.fill(0.0));
        for (clique, (members, rows)) in self.cliques.iter().enumerate() {
            let places = members.iter().filter_map(|&unknown| self.places[unknown as usize]);
            for (member, (side, column)) in places.enumerate() {
                write(
                    clique,
                    member,
                    &mut self.sides[side].stack.col_as_slice_mut(column)[rows.clone()],
                );
            }
        }
    }

    /// Each column of the Zs is regularised by `share` of its length.
    pub(super) fn factor(
        &mut self,
        edges: &Matrix,
        diagonal: &[f64],
        share: f64,
        pool: &Pool,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        self.load_sparse_part(edges, diagonal, share);
        let Self { sides: [first, second], joint, scratch: Some(scratch), .. } = self else {
            unreachable!("it was reserved")
        };
        first.triangulate(scratch, pool, interrupt)?;
        solve_lower_triangular_in_place(first.root.as_ref(), joint.as_mut(), Par::Seq);
        second.stack.get_mut(..first.size, ..).copy_from(&*joint);
        second.triangulate(scratch, pool, interrupt)
    }

    fn load_sparse_part(&mut self, edges: &Matrix, diagonal: &[f64], share: f64) {
        let Self { sides, places, joint, slots, sign, .. } = self;
        joint.fill(0.0);
        sides.iter_mut().for_each(|side| side.root.fill(0.0));
        for ((place, (_, reciprocal)), entry) in places.iter().zip(slots).zip(diagonal) {
            *reciprocal = 1.0 / entry;
            let Some((side, j)) = *place else { continue };
            let Side { root, stack, .. } = &mut sides[side];
            root[(j, j)] =
                entry.abs() * (1.0 + share) + share * share * stack.col(j).squared_norm_l2();
        }
        for (i, j, value) in edges.entries() {
            let (Some(a), Some(b)) = (places[i], places[j]) else { continue };
            match (a.min(b), a.max(b)) {
                ((0, i), (1, j)) => joint[(i, j)] += *sign * value,
                ((0, i), (_, j)) => sides[0].root[(j, i)] += *sign * value,
                ((_, i), (_, j)) => sides[1].root[(j, i)] -= *sign * value,
            }
        }
    }

    /// Solves in place. `x` is in the order of the slots, with one spare entry at the end.
    pub(super) fn solve(&mut self, x: &mut [f64]) {
        x[self.slots.len()] = 0.0;
        for (place, &(slot, reciprocal)) in self.places.iter().zip(&self.slots) {
            match *place {
                Some((side, j)) => self.sides[side].vector[(j, 0)] = self.sign * x[slot],
                None => x[slot] *= reciprocal,
            }
        }
        let Self { sides: [first, second], joint, .. } = self;
        let (u, v) = (&mut first.vector, &mut second.vector);
        solve_lower_triangular_in_place(first.root.as_ref(), u.as_mut(), Par::Seq);
        column_mut(v.as_mut(), 0).iter_mut().for_each(|v| *v = -*v);
        matmul(v.as_mut(), Accum::Add, joint.transpose(), u.as_ref(), 1.0, Par::Seq);
        solve_lower_triangular_in_place(second.root.as_ref(), v.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(second.root.transpose(), v.as_mut(), Par::Seq);
        matmul(u.as_mut(), Accum::Add, joint.as_ref(), v.as_ref(), -1.0, Par::Seq);
        solve_upper_triangular_in_place(first.root.transpose(), u.as_mut(), Par::Seq);
        for (place, &(slot, _)) in self.places.iter().zip(&self.slots) {
            place.inspect(|&(side, j)| x[slot] = self.sides[side].vector[(j, 0)]);
        }
    }
}

impl Side {
    /// Turns the sparse part in `root` into Rᵀ.
    fn triangulate(
        &mut self,
        (householder, stack): &mut (Householder, MemBuffer),
        pool: &Pool,
        interrupt: Interrupt,
    ) -> Result<(), Reason> {
        let (root, stack) = (&mut self.root, MemStack::new(stack));
        let none = LltRegularization::default();
        if cholesky_in_place(root.as_mut(), none, Par::Seq, stack, <_>::default()).is_err() {
            root.fill(f64::NAN);
        }
        householder.absorb(root.as_mut(), self.stack.as_mut(), pool, interrupt)
    }
}
