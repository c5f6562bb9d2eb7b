//! The Newton finish's tuned constants. None of them can change a verdict, only what it costs.

// The start.

/// μ at a cold start, on the scaled problem.
pub const COLD: f64 = 1.0;
/// The least μ, against the sizes of y and s, at which the scalings are still accurate.
pub const LEAST_GAP: f64 = 1e-12;

// The steps.

/// Runs that are of any use take a quarter of this.
pub const MAX_STEPS: usize = 200;
/// The share of the way to the boundary that a full step goes, and that a very short one does.
pub const BOLD: f64 = 0.99;
pub const CAUTIOUS: f64 = 0.9;
/// Steps shorter than this are given up to so many of Gondzio's correctors.
pub const LONG_ENOUGH: f64 = 0.7;
pub const CORRECTORS: usize = 2;
/// The method has broken down after this many steps in a row that are too short or too inexact.
pub const MOST_STALLS: usize = 6;
pub const TOO_SHORT: f64 = 0.02;
pub const TOO_INEXACT: f64 = 10.0;
/// A run that is this long may be on its way to a solution that the scaling did not foresee.
pub const REVIEW: usize = 20;
/// It has nothing left to give once the gap has shrunk by this factor.
pub const EXHAUSTED: f64 = 1e-30;

// The equations.

/// What is added to the diagonal at first, and the least that may be.
pub const REGULARISATION: f64 = 1e-8;
pub const LEAST_REGULARISATION: f64 = 1e-13;
/// The most directions that refine the steps from one factorisation.
pub const DIRECTIONS: usize = 30;
/// If more are needed, the regularisation is too strong.
pub const FEW_DIRECTIONS: usize = 3;
/// A step is refined until its error is this share of the residual.
pub const SMALL_ERROR: f64 = 0.01;
