//! What a Newton step needs from the cones.
//!
//! At an interior pair (y, s) each cone has a positive definite scaling H with H·y = s, and its
//! complementarity condition is linearised to Δs + H·Δy = −target (Nesterov and Todd, 1997).

/// Gondzio's correctors aim to bring each product of y and s within this factor of μ.
const BAND: f64 = 10.0;
/// The least share of its size by which a point lies inside its cone.
pub(crate) const MARGIN: f64 = 4.0 * f64::EPSILON;
/// Nearer than this to the central path a quasi-Newton update is rounding noise, and is left out.
pub(crate) const CENTRED: f64 = 1e-7;
const BACKTRACK: f64 = 0.9;
const SHORTEST_STEP: f64 = 1e-9;
/// The share to which the longest step is found.
const NEAR_ENOUGH: f64 = 0.005;

/// One cone's part of H.
#[derive(Clone, Copy)]
pub struct Block {
    /// What it adds to each step, in entries of a sparse product.
    pub work: f64,
    /// If it is a diagonal plus Σ ±ccᵀ, these signs. If there are none, it is dense.
    pub signs: &'static [f64],
}

/// Where the families write H, in the order of their rows.
pub struct Scaling<'a> {
    /// H's diagonal, over all the rows.
    pub diagonal: &'a mut [f64],
    /// By columns: minus each dense block above its diagonal, and past the rows of H, each c.
    starts: &'a [u32],
    values: &'a mut [f64],
    next_extra: usize,
}

impl<'a> Scaling<'a> {
    /// The columns have the pattern that the [`Block`]s give.
    pub fn new(diagonal: &'a mut [f64], starts: &'a [u32], values: &'a mut [f64]) -> Self {
        Self { next_extra: diagonal.len(), diagonal, starts, values }
    }

    #[inline(always)]
    fn column(&mut self, column: usize) -> &mut [f64] {
        &mut self.values[self.starts[column] as usize..self.starts[column + 1] as usize]
    }

    /// The next c of a [`Block`] with signs.
    pub(crate) fn next_column(&mut self) -> &mut [f64] {
        self.next_extra += 1;
        self.column(self.next_extra - 1)
    }

    /// Writes the dense block that starts at row `first`, given its entries.
    #[inline(always)]
    pub(crate) fn write_block(
        &mut self,
        first: usize,
        size: usize,
        entry: impl Fn(usize, usize) -> f64,
    ) {
        for j in 0..size {
            self.diagonal[first + j] = entry(j, j);
            for (i, value) in self.column(first + j).iter_mut().enumerate() {
                *value = -entry(i, j);
            }
        }
    }
}

/// y and s, or their changes, over all the rows.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    /// The multipliers.
    pub y: &'a [f64],
    /// The slacks.
    pub s: &'a [f64],
}

/// All the cones of one kind. Every slice covers all the rows, and a family touches only its own.
pub trait Family {
    /// The degree of the barrier.
    fn degree(&self) -> usize;

    /// Moves a complementary pair to a nearby point of the central path. `ratio` is the size of y
    /// over that of s.
    fn centre(&self, y: &mut [f64], s: &mut [f64], mu: f64, ratio: f64);

    /// Finds H at an interior point, and writes it.
    fn scale(&mut self, point: Pair, h: &mut Scaling);

    /// out ← H·v
    fn multiply(&mut self, v: &[f64], out: &mut [f64]);

    /// The target that aims at the central path's `mu`, with Mehrotra's correction for the step
    /// `predicted`.
    fn target(&mut self, point: Pair, predicted: Pair, mu: f64, out: &mut [f64]);

    /// Gondzio's correction: adds to `target` what would bring the products of y and s, `length`
    /// along `step`, into a band round `mu`.
    fn recentre(&mut self, point: Pair, step: Pair, length: f64, mu: f64, target: &mut [f64]);

    /// Moves y or s inwards by a few units of rounding, where a step has left it on the boundary.
    fn keep_inside(&mut self, y: &mut [f64], s: &mut [f64]);

    /// The longest step, up to `limit`, that stays in the cones.
    fn longest_step(&mut self, point: Pair, step: Pair, limit: f64) -> f64;
}

/// How far a product of y and s lies outside the band round `mu`. Large ones matter less.
#[inline(always)]
pub(crate) fn outside_band(product: f64, mu: f64) -> f64 {
    (product - product.max(mu / BAND).min(mu * BAND)).min(mu * BAND)
}

/// The y and s with y·s = `mu` and y − `ratio`·s = `z`.
pub(crate) fn smooth(z: f64, mu: f64, ratio: f64) -> (f64, f64) {
    let larger = 0.5 * (z.abs() + (z * z + 4.0 * ratio * mu).sqrt());
    if z >= 0.0 { (larger, mu / larger) } else { (ratio * mu / larger, larger / ratio) }
}

/// About the longest step up to `limit` that `is_inside`, for cones that have no formula for it.
pub(crate) fn backtrack(limit: f64, is_inside: impl Fn(f64) -> bool) -> f64 {
    let (mut length, mut outside) = (limit, limit);
    while length > SHORTEST_STEP && !is_inside(length) {
        (outside, length) = (length, length * BACKTRACK);
    }
    while outside - length > NEAR_ENOUGH * length {
        let middle = 0.5 * (length + outside);
        if is_inside(middle) { length = middle } else { outside = middle }
    }
    length
}
