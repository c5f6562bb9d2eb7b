//! Packed Hermitian matrices as dense real ones. X + iY becomes [X, −Y; Y, X].

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, MatMut, MatRef, Par};

use pool::{Pool, parts};

use crate::numerics::dense::{Bands, column, column_mut, mirror, product};
use crate::numerics::vectors::{largest, scale, update};

/// Rows of a matrix whose diagonal is below these shares of its largest entry are given up in turn.
const DIAGONAL_FLOORS: [f64; 4] = [0.0, 1e-13, 1e-9, 1e-5];

/// The columns that a thread unpacks at once.
const COLUMNS: usize = 64;

/// How a Hermitian matrix lies in a vector. An entry off the diagonal takes `parts` numbers.
#[derive(Clone, Copy)]
pub struct Packing {
    /// The side of the Hermitian matrix.
    pub order: usize,
    pub(crate) parts: usize,
}

impl Packing {
    /// The row, column and part (1 for imaginary) of each number.
    pub fn places(self) -> impl Iterator<Item = (usize, usize, usize)> {
        let Self { order, parts } = self;
        let lower = (0..order).flat_map(move |j| (j..order).map(move |i| (i, j)));
        lower.flat_map(move |(i, j)| (0..if i == j { 1 } else { parts }).map(move |k| (i, j, k)))
    }

    /// Where the diagonal entry of column `j` lies.
    pub fn diagonal(self, j: usize) -> usize {
        j + self.parts * (j * self.order - j * (j + 1) / 2)
    }

    /// The order of the real matrix.
    pub fn side(self) -> usize {
        self.order * self.parts
    }

    /// How many numbers an entry off the diagonal takes.
    pub fn parts(self) -> usize {
        self.parts
    }

    /// Where a number stands on or below the real matrix's diagonal, and by what factor.
    pub fn real_entries(
        self,
        (i, j, part): (usize, usize, usize),
    ) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        let (order, weight) = (self.order, if i == j { 1.0 } else { FRAC_1_SQRT_2 });
        let entries = match part {
            0 => [(i, j, weight), (i + order, j + order, weight)],
            _ => [(i + order, j, weight), (j + order, i, -weight)],
        };
        entries.into_iter().take(self.parts)
    }

    /// Writes the real matrix on and below its diagonal.
    pub(crate) fn unpack_lower(self, mut v: &[f64], mut out: MatMut<f64>) {
        if self.parts > 1 {
            (0..self.order).for_each(|j| out[(j + self.order, j)] = 0.0);
            for (place, v) in self.places().zip(v) {
                self.real_entries(place).for_each(|(i, j, weight)| out[(i, j)] = weight * v);
            }
            return;
        }
        for j in 0..self.order {
            let (to, from) = (&mut column_mut(out.as_mut(), j)[j..], &v[..self.order - j]);
            update(to, from, |_, v| FRAC_1_SQRT_2 * v);
            (to[0], v) = (from[0], &v[from.len()..]);
        }
    }

    /// Writes the whole real matrix.
    pub fn unpack(self, v: &[f64], mut out: MatMut<f64>, pool: &Pool) {
        if self.parts > 1 {
            self.unpack_lower(v, out.as_mut());
            return mirror(out);
        }
        pool.for_each(Bands::new(out.transpose_mut(), COLUMNS).enumerate(), |(index, band)| {
            let mut band = band.transpose_mut();
            for k in 0..band.ncols() {
                let j = index * COLUMNS + k;
                let (above, below) = column_mut(band.as_mut(), k).split_at_mut(j);
                let mut place = j;
                for (i, to) in above.iter_mut().enumerate() {
                    *to = FRAC_1_SQRT_2 * v[place];
                    place += self.order - i - 1;
                }
                update(below, &v[place..], |_, v| FRAC_1_SQRT_2 * v);
                below[0] = v[place];
            }
        });
    }

    /// Packs the Hermitian matrix that is nearest to a real one.
    pub(crate) fn pack_symmetric(self, matrix: MatRef<f64>, out: &mut [f64], pool: &Pool) {
        if self.parts > 1 {
            let packed = self.pack(|i, j| 0.25 * (matrix[(i, j)] + matrix[(j, i)]));
            return out.iter_mut().zip(packed).for_each(|(out, value)| *out = value);
        }
        pool.for_each(parts(out.len(), [out]), |(part, [mut out])| {
            let first = (1..self.order).take_while(|&j| self.diagonal(j) <= part.start).count();
            let (mut i, mut j) = (first + part.start - self.diagonal(first), first);
            while let Some(to) = out.split_off_mut(..out.len().min(self.order - i))
                && !to.is_empty()
            {
                let pairs = column(matrix, j)[i..].iter().zip(matrix.get(j, i..).iter());
                to.iter_mut().zip(pairs).for_each(|(to, (a, b))| *to = FRAC_1_SQRT_2 * (a + b));
                if i == j {
                    to[0] = matrix[(j, j)];
                }
                (i, j) = (j + 1, j + 1);
            }
        });
    }

    /// The transpose of [`unpack`](Self::unpack), for a symmetric matrix with these entries.
    pub fn pack(self, entry: impl Fn(usize, usize) -> f64) -> impl Iterator<Item = f64> {
        self.places().map(move |(i, j, part)| {
            let value = match part {
                0 => (0..self.parts).map(|k| entry(i + k * self.order, j + k * self.order)).sum(),
                _ => entry(i + self.order, j) - entry(j + self.order, i),
            };
            value * if i == j { 1.0 } else { SQRT_2 }
        })
    }
}

/// Work space for the eigenvalues of matrices up to one order.
pub struct Spectrum {
    matrix: Mat<f64>,
    vectors: Mat<f64>,
    values: Vec<f64>,
    scratch: MemBuffer,
}

impl Spectrum {
    /// For real matrices up to this order.
    pub fn new(side: usize) -> Self {
        let need = |side| {
            self_adjoint_evd_scratch::<f64>(
                side,
                ComputeEigenvectors::Yes,
                Par::Seq,
                <_>::default(),
            )
        };
        Self {
            matrix: Mat::zeros(side, side),
            vectors: Mat::zeros(side, side),
            values: vec![0.0; side],
            scratch: MemBuffer::new((1..side).fold(need(side), |most, side| most.or(need(side)))),
        }
    }

    /// Makes `slot` fit a matrix. It grows at first use, as most solves end before they need it.
    pub fn fitted(slot: &mut Option<Self>, packing: Packing) -> &mut Self {
        slot.take_if(|spectrum| spectrum.values.len() < packing.side());
        slot.get_or_insert_with(|| Self::new(packing.side()))
    }

    /// The entries of Σ λ·uuᵀ, over the eigenvalues below `floor` that [`least`](Self::least) found.
    pub fn part_below(&self, packing: Packing, floor: f64) -> impl Fn(usize, usize) -> f64 {
        let values = &self.values[..self.values[..packing.side()].partition_point(|&v| v < floor)];
        move |i, j| {
            values
                .iter()
                .zip(0..)
                .map(|(v, k)| v * self.vectors[(i, k)] * self.vectors[(j, k)])
                .sum()
        }
    }

    /// The least eigenvalue of DVD, and its eigenvector. None if an entry is not finite.
    pub fn least(
        &mut self,
        packing: Packing,
        v: &[f64],
        factor: impl Fn(usize) -> f64,
    ) -> Option<(f64, &[f64])> {
        let (values, vectors) = self.decompose(packing.side(), |mut matrix| {
            packing.unpack(v, matrix.as_mut(), &Pool::default());
            let factors = || (0..packing.order).cycle().take(packing.side()).map(&factor);
            for (i, factor) in factors().enumerate().filter(|&(_, factor)| factor != 1.0) {
                matrix.as_mut().row_mut(i).iter_mut().for_each(|entry| *entry *= factor);
                scale(column_mut(matrix.as_mut(), i), factor);
            }
        })?;
        Some((values[0], column(vectors, 0)))
    }

    /// The rising eigenvalues and the eigenvectors of what `write` gives, if that is finite.
    pub(crate) fn decompose(
        &mut self,
        side: usize,
        write: impl FnOnce(MatMut<f64>),
    ) -> Option<(&[f64], MatRef<'_, f64>)> {
        let mut matrix = self.matrix.get_mut(..side, ..side);
        write(matrix.as_mut());
        let size = Some(matrix.norm_max()).filter(|_| matrix.is_all_finite())?;
        matrix /= size.max(f64::MIN_POSITIVE);
        self_adjoint_evd(
            matrix.as_ref(),
            DiagMut::from_slice_mut(&mut self.values[..side]),
            Some(self.vectors.get_mut(..side, ..side)),
            Par::Seq,
            MemStack::new(&mut self.scratch),
            <_>::default(),
        )
        .ok()?;
        scale(&mut self.values[..side], size);
        Some((&self.values[..side], self.vectors.get(..side, ..side)))
    }

    /// Packs Σ f(λ)·uuᵀ, over what [`least`](Self::least) found. No f(λ) may be negative.
    pub(crate) fn recompose(&mut self, packing: Packing, f: impl Fn(f64) -> f64, out: &mut [f64]) {
        let side = packing.side();
        let mut roots = self.vectors.get(..side, ..side).to_owned();
        (0..side).for_each(|j| scale(roots.col_as_slice_mut(j), f(self.values[j]).sqrt()));
        let mut matrix = self.matrix.get_mut(..side, ..side);
        product(matrix.as_mut(), roots.as_ref(), roots.transpose());
        packing.pack_symmetric(matrix.as_ref(), out, &Pool::default());
    }
}

/// Sets to zero the eigenvalues below `least`, of the matrix scaled to a unit diagonal. Rows are
/// given up while one is below −`reach`.
pub fn clip_spectrum(packing: Packing, v: &mut [f64], least: f64, reach: f64) {
    let mut spectrum = Spectrum::new(packing.side());
    for floor in DIAGONAL_FLOORS.map(|share| share * largest(v)) {
        let factor = |j| Some(v[packing.diagonal(j)]).filter(|&v| v > floor).map_or(0.0, f64::sqrt);
        let roots: Vec<f64> = (0..packing.order).map(factor).collect();
        let root = |j: usize| roots[j % packing.order];
        let lost =
            packing.places().zip(&mut *v).filter(|((i, j, _), _)| root(*i) * root(*j) == 0.0);
        lost.for_each(|(_, value)| *value = 0.0);
        let reciprocal = |j: usize| if root(j) > 0.0 { 1.0 / root(j) } else { 0.0 };
        if spectrum.least(packing, v, reciprocal).is_some_and(|(value, _)| value >= -reach) {
            let part = spectrum.part_below(packing, least);
            let part = packing.pack(|i, j| root(i) * root(j) * part(i, j) / packing.parts as f64);
            return v.iter_mut().zip(part).for_each(|(v, part)| *v -= part);
        }
    }
    v.fill(0.0);
}
