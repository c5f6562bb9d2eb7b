//! The cost model. Every choice between methods rests on these counts, and never on the clock.
//!
//! The unit is about the time of one entry of a sparse product. The weights were fitted to timings.
//! Each cone gives its own share, in `cones`.

/// What a linear system costs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub factor: f64,
    pub solve: f64,
}

/// About how many steps a Newton finish takes, and how many solves each step.
const NEWTON_STEPS: f64 = 15.0;
const NEWTON_SOLVES: f64 = 4.0;

impl Work {
    /// A factor of this order, with its entries in thin columns and in panels of these shapes.
    pub fn of_factor(
        order: f64,
        [thin, wide]: [f64; 2],
        panels: impl Iterator<Item = (f64, f64)>,
    ) -> Self {
        // A panel's update is scattered once, and its multiplications run at the speed of dense code.
        let updates = panels.map(|(height, width)| {
            let middle = height - 0.5 * width;
            0.5 * (height - width).powi(2) + 0.06 * width * middle * middle + 12.0 * height
        });
        Self {
            factor: updates.sum::<f64>() + 4.0 * thin + 2.0 * wide + 10.0 * order,
            solve: 2.0 * thin + 0.8 * wide + 4.0 * order,
        }
    }

    /// A factor that is mostly dense, as far as its ordering tells.
    pub fn of_dense_factor(entries: f64, multiplications: f64) -> Self {
        Self { factor: 0.05 * multiplications + 8.0 * entries, solve: 0.5 * entries }
    }

    /// With the passes that take `unknowns` variables and rows into the system and out.
    pub fn with_passes(self, unknowns: usize) -> Self {
        let passes = 3.0 * unknowns as f64;
        Self { factor: self.factor + 3.0 * passes, solve: self.solve + passes }
    }

    /// One step of splitting, given the floating-point operations of its projection.
    pub fn splitting_step(self, unknowns: usize, projection: f64) -> f64 {
        self.solve + (2 * unknowns + 200) as f64 + 0.1 * projection
    }

    /// A whole Newton finish, given the entries of A and the cones' work in a step.
    pub fn newton_finish(self, entries: usize, unknowns: usize, cones: f64) -> f64 {
        let passes = (4 * entries + 30 * unknowns) as f64;
        NEWTON_STEPS * (self.factor + NEWTON_SOLVES * self.solve + passes + cones)
    }
}

/// The residuals of one iterate, given the entries of A and P.
pub(crate) fn of_check(entries: usize, unknowns: usize) -> f64 {
    (2 * entries + 8 * unknowns) as f64
}

/// One primal-dual step, given the entries that it multiplies by, and the floating-point operations
/// of its projection.
pub(crate) fn of_primal_dual_step(entries: usize, unknowns: usize, projection: f64) -> f64 {
    0.5 * entries as f64 + (2 * unknowns + 200) as f64 + 0.1 * projection
}

/// A whole solve with a factor, as far as its ordering tells. `size` counts the entries and rows.
pub(crate) fn of_factored_solve(multiplications: f64, size: usize) -> f64 {
    4.5 * multiplications + 1000.0 * size as f64
}

/// One extrapolation of a vector of this length, with a memory that is half full.
pub(crate) fn of_extrapolation(len: usize) -> f64 {
    25.0 * len as f64
}

/// Setting a working set up, given the work of a step on the whole problem and on the set.
pub(crate) fn of_restriction(whole: f64, part: f64) -> f64 {
    5.0 * whole + 50.0 * part
}

/// A column of a Schur matrix: the order of its block, the outer products of its own matrix, their
/// vectors' entries, and the places at which the later columns have any.
#[derive(Clone, Copy)]
pub(crate) struct Forming {
    pub side: f64,
    pub products: f64,
    pub entries: f64,
    pub needed: f64,
}

impl Forming {
    /// Whether its own matrix is better multiplied as a dense one.
    pub fn is_dense(self) -> bool {
        self.products >= 8.0 && 5.0 * self.entries > self.side * self.products
    }

    /// By dense products.
    pub fn whole(self) -> f64 {
        let Self { side, products, entries, needed } = self;
        let first = side * if self.is_dense() { 0.035 * side * products } else { 0.2 * entries };
        first
            + (0.035 * products + 0.2) * side * side
            + 0.5 * side * products
            + 2.0 * needed
            + 200.0
    }

    /// Only at the places that are needed.
    pub fn by_entries(self) -> f64 {
        let Self { side, products, entries, needed } = self;
        0.2 * entries * side + products * (1.5 * side + 0.3 * needed + 20.0)
    }

    /// Eight such columns, given the entries of these and the later ones.
    pub fn of_strip(self, later: f64) -> f64 {
        8.0 * self.whole().min(self.by_entries()) + 2.0 * later
    }
}
