//! Polish's tuned constants. None of them can change a verdict.

/// What is added to the diagonal for x and the active rows, and the root of what frees the others.
pub const REGULARISATION: f64 = 1e-7;
pub const LOOSE: f64 = 1e15;

/// Refinement ends at rounding, after so many steps, or once a step leaves this share of the error.
pub const ROUNDING: f64 = 1e-15;
pub const MOST_REFINEMENTS: usize = 12;
pub const LEAST_FALL: f64 = 0.5;
/// The equations are solved if this is left.
pub const EXACT: f64 = 1e-12;

/// A row is on the wrong side if its y or its slack is this far below zero.
pub const WRONG: f64 = 1e-11;
/// On a way that has no end, rows count up to this many times as far as the first.
pub const REACH: f64 = 100.0;

/// The most rounds for a point that has passed, and for one that has not.
pub const ROUNDS: usize = 4;
pub const EARLY_ROUNDS: usize = 6;
/// An attempt to end early is given up once the equations have an error above this.
pub const HOPELESS: f64 = 1e-9;
/// The share of the steps' work that attempts to end early may take.
pub const SHARE: f64 = 0.2;
