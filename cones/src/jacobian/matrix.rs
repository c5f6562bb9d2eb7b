//! Semidefinite cones. With V = QΛQᴴ, H is diagonal on the entries of QᴴXQ.
//!
//! Only the first r columns of that matrix are wanted, which are the start of its packed form.

use std::f64::consts::SQRT_2;

use faer::{Mat, MatRef};
use pool::Pool;

use super::{Part, Splitter, between};
use crate::numerics::dense::{column, product};
use crate::numerics::hermitian::{Packing, Spectrum};
use crate::numerics::vectors::{add_multiple, assign, dot, scale};

/// The eigenvectors, from the most active to the slackest unless they are reversed.
pub struct Eigenbasis {
    packing: Packing,
    places: Vec<(usize, usize, usize)>,
    /// Qᵀ, in real form.
    transposed: Mat<f64>,
    parts: Vec<Part>,
    /// r.
    wanted: usize,
}

impl Eigenbasis {
    pub(super) fn new(
        packing: Packing,
        v: &[f64],
        splitter: &mut Splitter,
        [y, s, _]: [&mut [f64]; 3],
    ) -> Option<Self> {
        let (order, side) = (packing.order, packing.side());
        let mut spectrum = Spectrum::new(side);
        let (values, vectors) =
            spectrum.decompose(side, |matrix| packing.unpack(v, matrix, &Pool::default()))?;
        let (values, vectors) = match packing.parts {
            1 => (values.to_vec(), vectors.to_owned()),
            _ => complex_basis(values, vectors),
        };
        let parts = Vec::from_iter(values.iter().rev().map(|&value| splitter.split(value)));
        let transposed = Mat::from_fn(side, side, |k, i| vectors[(i, mirrored(k, order))]);
        let wanted = parts.iter().filter(|part| part.active > 0.0).count();
        let basis = Self { packing, places: packing.places().collect(), transposed, parts, wanted };
        y.fill(0.0);
        (0..order).for_each(|j| y[packing.diagonal(j)] = basis.parts[j].y);
        basis.unrotate(y);
        assign(s, y, v, |y, v| y - v);
        Some(basis)
    }

    /// How many entries have an h below ∞, and how many have one above 0.
    pub fn counts(&self) -> [usize; 2] {
        let active = self.parts.iter().filter(|part| part.active > 0.0).count();
        [active, self.slack_rank()].map(|rank| self.entries(rank))
    }

    fn slack_rank(&self) -> usize {
        self.parts.iter().filter(|&&part| between(part, part) > 0.0).count()
    }

    fn entries(&self, rank: usize) -> usize {
        if rank < self.packing.order { self.packing.diagonal(rank) } else { self.places.len() }
    }

    /// From now on the entries that are wanted are those with an h above 0, not those with one below ∞.
    pub fn reverse(&mut self) {
        let (order, side) = (self.packing.order, self.packing.side());
        self.transposed = Mat::from_fn(side, side, |k, i| self.transposed[(mirrored(k, order), i)]);
        self.parts.reverse();
        self.wanted = self.slack_rank();
    }

    /// h, for each entry that is wanted.
    pub fn h(&self) -> impl ExactSizeIterator<Item = f64> {
        self.places[..self.entries(self.wanted)]
            .iter()
            .map(|&(i, j, _)| between(self.parts[i], self.parts[j]))
    }

    /// Writes the wanted entries of QᴴXQ, given those of X by their packed places. It costs in
    /// proportion to the rows that X touches.
    pub fn rotate(&self, entries: impl Iterator<Item = (usize, f64)>, out: &mut [f64]) {
        let (Self { packing, transposed, wanted, .. }, side) = (self, self.packing.side());
        // Each row that is touched, and that row of X·Q.
        let (mut slots, mut touched, mut rows) = (vec![usize::MAX; side], Vec::new(), Vec::new());
        for (place, value) in entries {
            for (i, j, weight) in packing.real_entries(self.places[place]) {
                for (i, j) in [(i, j), (j, i)].into_iter().take(1 + usize::from(i != j)) {
                    if slots[i] == usize::MAX {
                        slots[i] = rows.len();
                        touched.push(i);
                        rows.resize(rows.len() + wanted, 0.0);
                    }
                    add_multiple(
                        &mut rows[slots[i]..][..*wanted],
                        weight * value,
                        column(transposed.as_ref(), j),
                    );
                }
            }
        }
        let left = Mat::from_fn(side, touched.len(), |k, t| transposed[(k, touched[t])]);
        let mut rotated = Mat::zeros(side, *wanted);
        product(
            rotated.as_mut(),
            left.as_ref(),
            MatRef::from_row_major_slice(&rows, touched.len(), *wanted),
        );
        for (out, &(i, j, part)) in out.iter_mut().zip(&self.places[..self.entries(*wanted)]) {
            *out = rotated[(i + part * packing.order, j)] * if i == j { 1.0 } else { SQRT_2 };
        }
    }

    /// X ← QXQᴴ
    pub fn unrotate(&self, packed: &mut [f64]) {
        let [mut matrix, mut half] =
            [(); 2].map(|()| Mat::zeros(self.packing.side(), self.packing.side()));
        self.packing.unpack(packed, matrix.as_mut(), &Pool::default());
        product(half.as_mut(), matrix.as_ref(), self.transposed.as_ref());
        product(matrix.as_mut(), self.transposed.transpose(), half.as_ref());
        self.packing.pack_symmetric(matrix.as_ref(), packed, &Pool::default());
    }
}

/// Reverses the real columns, and the imaginary ones.
fn mirrored(k: usize, order: usize) -> usize {
    k / order * order + (order - 1 - k % order)
}

/// The real form has each eigenvalue twice, with the vectors (u, w) and (−w, u). This keeps one of each
/// pair, and gives the basis [U, −W; W, U].
fn complex_basis(values: &[f64], vectors: MatRef<f64>) -> (Vec<f64>, Mat<f64>) {
    let (side, order) = (values.len(), values.len() / 2);
    let (mut kept, mut basis) = (Vec::new(), Mat::zeros(side, side));
    for (k, &value) in values.iter().enumerate() {
        let mut new = column(vectors, k).to_vec();
        for old in (0..kept.len()).flat_map(|j| [j, j + order]).map(|j| basis.col_as_slice(j)) {
            let along = dot(old, &new);
            add_multiple(&mut new, -along, old);
        }
        // What is left of all the vectors has a squared length of 2 for each pair still missing.
        let square = dot(&new, &new);
        if square * side as f64 > 0.5 && kept.len() < order {
            scale(&mut new, square.sqrt().recip());
            basis.col_as_slice_mut(kept.len()).copy_from_slice(&new);
            new.rotate_left(order);
            scale(&mut new[..order], -1.0);
            basis.col_as_slice_mut(kept.len() + order).copy_from_slice(&new);
            kept.push(value);
        }
    }
    (kept, basis)
}
