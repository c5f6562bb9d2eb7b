//! A block's Schur matrix Mᵢⱼ = ⟨Zᵢ, X⁻¹·Zⱼ·U⟩, where Zⱼ is column j of Z as a matrix.
//!
//! Zⱼ is a sum of a few [outer products](super::products), and so is X⁻¹·Zⱼ·U. Those are formed whole, or only
//! where a later Zᵢ has an entry, whichever is cheaper (Fujisawa, Kojima and Nakata, 1997). Eight
//! columns are found at once, one to a vector lane.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use cones::internal::dense::{Buffer, column, column_mut, product};
use faer::{MatMut, MatRef};

use super::plan::Layout;
use super::products::Products;
use crate::base::matrix::Matrix;
use crate::base::vectors::{add_multiple, vectorised};
use crate::base::work::Forming;
use crate::kkt::{LANES, Strip};

type Lanes = [f64; LANES];

/// A block's Zⱼ, as real symmetric matrices.
pub(super) struct Terms {
    side: usize,
    /// The places on and below the diagonal that have entries. Those of later members come first.
    places: Vec<[u32; 2]>,
    /// For each member, how many of the places it and the later ones have.
    needed: Vec<u32>,
    /// By places: ⟨Zⱼ, E⟩ is the sum of column j's entries times Eₚq + Eqₚ.
    weights: Matrix,
    /// The outer products of all the Zⱼ, and where each one's start.
    products: Products,
    starts: Vec<u32>,
}

/// Work space for the strips of any block.
pub(super) struct Space {
    /// Eₚq + Eqₚ at each place, and the two vectors of an outer product.
    sums: Vec<Lanes>,
    outer: [Vec<Lanes>; 2],
}

impl Space {
    pub fn new<'a>(blocks: impl Iterator<Item = &'a Terms> + Clone) -> Self {
        let zeros = |len: Option<usize>| vec![[0.0; LANES]; len.unwrap_or(0)];
        let side = blocks.clone().map(|terms| terms.side).max();
        let sums = zeros(blocks.map(|terms| terms.places.len()).max());
        Self { sums, outer: [zeros(side), zeros(side)] }
    }
}

impl Terms {
    pub fn new(Layout { packing, z, .. }: &Layout) -> Self {
        let (side, parts, members) = (packing.side(), packing.parts(), z.columns());
        let meanings: Vec<_> =
            packing.places().map(|(i, j, part)| [i, j, part].map(|v| v as u32)).collect();
        let real = |row: usize| {
            let [i, j, part] = meanings[row].map(|v| v as usize);
            packing.real_entries((i, j, part))
        };
        let (mut firsts, mut places, mut needed) =
            (vec![u32::MAX; z.rows], Vec::new(), vec![0; members]);
        for member in (0..members).rev() {
            for (row, _) in z.column(member) {
                if firsts[row] == u32::MAX {
                    firsts[row] = places.len() as u32;
                    places.extend(real(row).map(|(p, q, _)| [p as u32, q as u32]));
                }
            }
            needed[member] = places.len() as u32;
        }
        let (mut weights, mut products) = (Matrix::zero(places.len(), 0), Products::new(side));
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for member in 0..members {
            for (row, value) in z.column(member) {
                for (place, (p, q, weight)) in (firsts[row] as usize..).zip(real(row)) {
                    let (value, sides) = (weight * value, if p == q { 1 } else { 2 });
                    weights.push(place, value * sides as f64 / (2 * parts) as f64);
                    entries.extend(&[(q, p, value), (p, q, value)][..sides]);
                }
            }
            products.add(&mut entries);
            entries.clear();
            weights.end_column();
            starts.push(products.left.columns() as u32);
        }
        Self { side, places, needed, weights, products, starts }
    }

    /// The rows of a matrix R with RᵀR = M.
    pub fn root_rows(&self) -> usize {
        cones::packed_size(self.side)
    }

    fn products_of(&self, member: usize) -> Range<usize> {
        self.starts[member] as usize..self.starts[member + 1] as usize
    }

    fn counts(&self, member: usize) -> Forming {
        let products = self.products_of(member);
        let entries =
            |Matrix { starts, .. }: &Matrix| starts[products.end] - starts[products.start];
        Forming {
            side: self.side as f64,
            products: products.len() as f64,
            entries: f64::from(entries(&self.products.left) + entries(&self.products.right)),
            needed: self.needed[member].into(),
        }
    }

    /// The work of each strip.
    pub fn works(&self) -> impl Iterator<Item = f64> {
        (0..self.needed.len()).step_by(LANES).map(|first| {
            let later = self.weights.values.len() - self.weights.starts[first] as usize;
            self.counts(first).of_strip(later as f64)
        })
    }

    /// `matrices` are X⁻¹ and U.
    pub fn form(
        &self,
        Strip { first, values, .. }: &mut Strip,
        matrices: [MatRef<f64>; 2],
        (space, mut buffers): (&mut Space, [&mut Buffer; 4]),
    ) {
        let members = *first..*first + values.len().min(LANES);
        let places = &self.places[..self.needed[*first] as usize];
        let sums = &mut space.sums[..places.len()];
        let widest = members.clone().max_by_key(|&member| self.products_of(member).len());
        let counts = self.counts(widest.unwrap_or(*first));
        vectorised(
            #[inline(always)]
            || {
                if counts.by_entries() < counts.whole() {
                    sums.fill([0.0; LANES]);
                    for index in 0..counts.products as usize {
                        let [left, right] = &mut space.outer;
                        let line = column_mut(buffers[0].matrix(self.side, 1), 0);
                        self.write_outer(members.clone(), index, matrices, [left, right], line);
                        add_outer(sums, places, &left[..self.side], &right[..self.side]);
                    }
                } else {
                    for (lane, member) in members.clone().enumerate() {
                        let whole = self.multiply(member, matrices, &mut buffers);
                        for (sum, &[p, q]) in
                            sums[..self.needed[member] as usize].iter_mut().zip(places)
                        {
                            sum[lane] =
                                whole[(p as usize, q as usize)] + whole[(q as usize, p as usize)];
                        }
                    }
                }
                for (member, out) in (*first..).zip(values.iter_mut()) {
                    let mut total = [0.0; LANES];
                    for (place, weight) in self.weights.column(member) {
                        add_multiple(&mut total, weight, &sums[place]);
                    }
                    *out = total;
                }
            },
        );
    }

    /// Writes the vectors of each member's outer product with this index.
    #[inline(always)]
    fn write_outer(
        &self,
        members: Range<usize>,
        index: usize,
        matrices: [MatRef<f64>; 2],
        outer: [&mut [Lanes]; 2],
        scratch: &mut [f64],
    ) {
        let Products { left, right, .. } = &self.products;
        for ((factor, matrix), out) in [left, right].into_iter().zip(matrices).zip(outer) {
            for (lane, member) in members.clone().enumerate() {
                match self.products_of(member).nth(index) {
                    Some(product) => combine(matrix, factor, product, scratch),
                    None => scratch.fill(0.0),
                }
                out.iter_mut().zip(&*scratch).for_each(|(out, value)| out[lane] = *value);
            }
        }
    }

    /// left·Zⱼ·rightᵀ
    #[inline(always)]
    fn multiply<'a>(
        &self,
        member: usize,
        [left, right]: [MatRef<f64>; 2],
        [out, lefts, rights, dense]: &'a mut [&mut Buffer; 4],
    ) -> MatMut<'a, f64> {
        let (side, products) = (self.side, self.products_of(member));
        let (mut lefts, mut rights) =
            (lefts.matrix(side, products.len()), rights.matrix(side, products.len()));
        let (mut dense, is_dense) =
            (dense.matrix(side, products.len()), self.counts(member).is_dense());
        for (j, index) in products.enumerate() {
            combine(left, &self.products.left, index, column_mut(lefts.as_mut(), j));
            if is_dense {
                let to = column_mut(dense.as_mut(), j);
                to.fill(0.0);
                self.products.right.column(index).for_each(|(i, value)| to[i] = value);
            } else {
                combine(right, &self.products.right, index, column_mut(rights.as_mut(), j));
            }
        }
        if is_dense {
            product(rights.as_mut(), right, dense.as_ref());
        }
        let mut out = out.matrix(side, side);
        product(out.as_mut(), lefts.as_ref(), rights.as_ref().transpose());
        out
    }

    /// Writes a member's column of R, given the block's F and θ.
    pub fn write_root(
        &self,
        member: usize,
        (f, theta): (MatRef<f64>, &[f64]),
        mut buffers: [&mut Buffer; 4],
        mut out: &mut [f64],
    ) {
        vectorised(
            #[inline(always)]
            || {
                let scaled = self.multiply(member, [f, f], &mut buffers);
                for j in 0..self.side {
                    let to = out.split_off_mut(..self.side - j).expect("it has every row");
                    let below = column(scaled.as_ref(), j)[j..].iter().zip(&theta[j..]);
                    to.iter_mut()
                        .zip(below)
                        .for_each(|(to, (v, t))| *to = v * (t + theta[j]).sqrt());
                    to[0] /= SQRT_2;
                }
            },
        );
    }
}

/// out ← matrix times a column of `factor`
#[inline(always)]
fn combine(matrix: MatRef<f64>, factor: &Matrix, index: usize, out: &mut [f64]) {
    out.fill(0.0);
    for (j, value) in factor.column(index) {
        add_multiple(out, value, column(matrix, j));
    }
}

#[inline(always)]
fn add_outer(sums: &mut [Lanes], places: &[[u32; 2]], left: &[Lanes], right: &[Lanes]) {
    for (sum, &[p, q]) in sums.iter_mut().zip(places) {
        let (a, b, c, d) =
            (&left[p as usize], &right[q as usize], &left[q as usize], &right[p as usize]);
        let mut total = *sum;
        for lane in 0..LANES {
            total[lane] += a[lane] * b[lane] + c[lane] * d[lane];
        }
        *sum = total;
    }
}
