//! The tuned constants of scaling. Presolve and chordal decomposition keep theirs beside their rules.
//!
//! Halving or doubling one changes the work on small public problems by at most 3%. But half of
//! `UNBALANCED` or of `REWEIGHTINGS` loses verdicts.

use std::ops::Range;

// Equilibration.

/// The most passes that even out the largest entries.
pub const RUIZ_PASSES: usize = 10;
/// The passes end early once no factor changes by more than this share.
pub const SETTLED: f64 = 0.05;
/// The objective is scaled less where P's largest entry would pass this.
pub const LARGEST_CURVATURE: f64 = 100.0;
/// Updated data are scaled afresh once their size has changed by this factor.
pub const DRIFT: f64 = 1e3;

// Balancing.

/// Where the factors of a typical cone differ by less than this, and those of each cone by less than
/// its square, the iteration copes.
pub const UNBALANCED: f64 = 100.0;
/// Data of these sizes alone are not worth the search.
pub const ORDINARY: Range<f64> = 0.03..30.0;
/// A number that is this far from 1 once scaled, in its logarithm, counts half in the next round. So
/// rounding errors and loose limits end with no say.
pub const OUTLYING: f64 = 3.0;
pub const REWEIGHTINGS: usize = 2;
/// The least squares need little accuracy.
pub const MOST_STEPS: usize = 60;
pub const REDUCTION: f64 = 1e-4;
/// A row or column is taken to add at least this share of the mean to the objective.
pub const LEAST_PART: f64 = 1e-4;
