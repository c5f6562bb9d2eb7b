//! Tells a solution from a point that only gets nearer to feasible by running away.
//!
//! No x has x ≥ √(x² + 1), yet the residual is about 1/(2x), and so passes any test once x is
//! large. Curved cones alone allow this. Its mark is that the slacks keep growing as the residual
//! falls, while their product does not vanish.

/// The product of residual and size, on equilibrated data, below which growth is harmless.
const HARMLESS_PRODUCT: f64 = 0.1;
/// The slacks have settled if they grow by no more than `GROWTH` while the residual falls by `FALL`.
const FALL: f64 = 30.0;
const GROWTH: f64 = 1.5;

#[derive(Clone, Copy)]
struct Mark {
    /// The primal residual against the size.
    share: f64,
    size: f64,
}

/// Two earlier points, each with `FALL` times the share of the next.
pub(crate) struct Drift {
    older: Mark,
    old: Mark,
}

impl Drift {
    pub fn new() -> Self {
        let start = Mark { share: f64::INFINITY, size: 0.0 };
        Self { older: start, old: start }
    }

    /// Takes the max-norms of an iterate's primal residual and of its nonlinear cones' slacks.
    /// Returns a number that is above 1 if the iterate may be running away.
    pub fn error_ratio(&mut self, residual: f64, size: f64) -> f64 {
        // Rounding alone can hide this much.
        let residual = residual.max(f64::EPSILON * size);
        let now = Mark { share: residual / size.max(1.0), size };
        if now.share * FALL <= self.old.share {
            (self.older, self.old) = (self.old, now);
        } else if now.share > self.old.share * FALL {
            // The iteration has fallen back, and what was seen before says nothing of its new path.
            *self = Self { old: now, ..Self::new() };
        }
        // Slacks also stop growing where rounding stops them.
        let is_resolved = f64::EPSILON * size * size <= HARMLESS_PRODUCT;
        if is_resolved && size <= GROWTH * self.older.size {
            0.0
        } else {
            residual * size / HARMLESS_PRODUCT
        }
    }
}
