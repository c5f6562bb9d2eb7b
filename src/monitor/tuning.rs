//! The monitor's tuned constants. They decide when an iterate is judged, and never the verdict.
//!
//! Halving or doubling one changes the work on small public problems by under 1%. They act on hard
//! problems, such as those in the tests.

/// A certificate is judged only once its residual on the scaled data is below this.
pub const PLAUSIBLE_CERTIFICATE: f64 = 1e-3;
/// After a refusal the next try waits for a residual this many times smaller, or for this many
/// times the steps.
pub const RETRY_FALL: f64 = 3.0;
pub const RETRY_WAIT: f64 = 1.25;
/// A ray is nearly proved while its residual is below this, and halves within so many steps.
pub const NEARLY_PROVED: f64 = 1e-5;
pub const HALVING_STEPS: usize = 50;

/// A point with this error ratio on the scaled problem is judged, whatever it seems to have on the
/// user's.
pub const WELL_SOLVED: f64 = 1e-2;
/// A point with this error ratio, or a certificate with this residual, has little more to gain.
pub const SETTLED_RATIO: f64 = 1e-4;
pub const SETTLED_CERTIFICATE: f64 = 1e-12;
/// The presolved problem has stalled once this many of its answers have failed on the user's data.
pub const MOST_REFUSALS: usize = 50;

/// The cones are scaled afresh if two rows of one would part by this factor: during a run, and after
/// one has failed.
pub const UNBALANCED: f64 = 1e4;
pub const UNBALANCED_IF_FAILED: f64 = 10.0;

/// A row is tight if its slack is below its multiplier, and below this many times the tolerance.
pub const TIGHT: f64 = 100.0;
/// Once a point has passed outside its bounds, the steps may grow this much for one within them.
pub const PATIENCE_FOR_BOUNDS: usize = 3;
