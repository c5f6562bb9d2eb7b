//! The Newton finish's tuned constants. None of them can change a verdict, only what it costs.
//!
//! Halving or doubling one changes the work on small public problems by at most 3%, but for half the
//! `REVIEW` (17%) or `REGULARISATION` (6%), and twice `LONG_ENOUGH`. For a share near 1, it is 1 less the share that was varied.

// The start.

/// μ at a cold start, on the scaled problem.
pub const COLD: f64 = 1.0;
/// A warm start is smoothed again if the first time made its errors this many times larger.
pub const MOST_DISTURBANCE: f64 = 300.0;

// The steps.

/// The most steps in one run. Problems with a far solution take over a hundred.
pub const MAX_STEPS: usize = 200;
/// The share of the way to the boundary that a step goes.
pub const BOLD: f64 = 0.99;
/// With semidefinite blocks it falls to this as the step gets short.
pub const CAUTIOUS: f64 = 0.8;
/// With linear rows alone it rises to this as the step gets long.
pub const BOLDEST: f64 = 0.9995;
/// Steps shorter than this are given up to so many of Gondzio's correctors. Correcting all steps saves
/// 1% to 4%, but loses verdicts on degenerate cones.
pub const LONG_ENOUGH: f64 = 0.7;
pub const CORRECTORS: usize = 2;
/// The same for an LP or QP whose factor costs so many solves. That saves a tenth of its steps.
pub const DEAR_FACTOR: f64 = 2.0;
pub const IF_DEAR: (usize, f64) = (4, 0.9);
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
/// What is added at first to a Schur matrix, as a share of its own diagonal.
pub const RELATIVE_REGULARISATION: f64 = 1e-15;
/// For a QR factor, as a share of each column's length.
pub const QR_REGULARISATION: f64 = 1e-13;
/// Refinement has failed if it leaves this error. A QR factor may then cost so many steps, or this
/// much work.
pub const FAILED_ERROR: f64 = 0.1;
pub const QR_STEPS: f64 = 100.0;
pub const CHEAP_QR: f64 = 1e8;

// Semidefinite blocks.

/// A block keeps its rows in K if any clique would be this many times larger.
pub const FEW_ROWS: usize = 3;
/// Threads share the products of a block from this order.
pub const LARGE_SIDE: usize = 90;
/// The least work that is worth another thread, and the most between two chances to interrupt.
pub const RUN_WORK: f64 = 1e5;
pub const WORK_BETWEEN_POLLS: f64 = 5e7;
/// A step that leaves a block is shortened by this factor, at most so many times.
pub const SHORTEN: f64 = 0.8;
pub const MOST_SHORTENINGS: usize = 20;
/// The memory that a finish may take.
pub const MOST_BYTES: f64 = 4e9;
/// K is ordered for a forecast unless its bounds are within this factor.
pub const CLOSE_BOUNDS: f64 = 1.3;
