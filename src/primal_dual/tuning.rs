//! The tuned constants of the primal-dual steps. None of them can change a verdict, only its cost.
//!
//! Where two nearby values were tried on public LPs and generated models, the mean work differed by
//! 5% to 20%.

// Folding.

/// A bound takes up a residual if it is within these multiples of the unknown's size, or of 1, which
/// are tried in turn. The first allows for rounding.
pub const REACHES: [f64; 3] = [1e-12, 1e-4, 10.0];

// The steps.

/// The passes that even out the 2-norms at the start.
pub const EQUILIBRATIONS: usize = 3;
/// Costs and sides that differ by more than this say nothing of the sizes of y and x.
pub const FIRST_BALANCE: f64 = 100.0;
/// Each unknown counts as having moved this share of the mean.
pub const LEAST_MOVE: f64 = 0.05;
/// One cycle suggests a step at most this many times the last, or this share of the last ρ.
pub const MOST_CHANGE: f64 = 1e4;
/// The range of the first steps, and of the balance between x and y.
pub const RANGE: f64 = 1e10;
/// A side that has not moved at all gives the other this many times its steps.
pub const AT_REST: f64 = 10.0;
/// A solve hands no more of its balance on to the next.
pub const INHERITED_BALANCE: f64 = 100.0;
/// An unknown that rejoins the working set gets this share of the step that it could have alone.
pub const NEWCOMER: f64 = 0.03;
/// An iteration is sure to settle only if its map stops changing.
pub const MOST_CHANGES: usize = 200;

// The norm.

/// The Lanczos steps at the start and later, and the steps between two estimates.
pub const FIRST_LANCZOS: usize = 20;
pub const LANCZOS: usize = 12;
pub const LANCZOS_SPACING: usize = 60;
/// An estimate is too low, and is raised by this factor.
pub const MARGIN: f64 = 1.02;

// The cycles. Each pair is for a Halpern cycle, and for a relaxed one.

/// The steps from one measurement to the next. A relaxed block is as short as that lets extrapolation
/// cost only this share of its steps.
pub const BLOCK: usize = 20;
pub const SHORTEST_BLOCK: usize = 4;
pub const EXTRAPOLATION_SHARE: f64 = 0.2;
/// A relaxed step goes this many times as far as T.
pub const RELAXATION: f64 = 1.8;
/// A cycle ends once r has fallen to this share, or it holds that share of all steps.
pub const SUFFICIENT: [f64; 2] = [0.2, 0.05];
pub const LONGEST: [f64; 2] = [0.3, 0.5];
/// A Halpern cycle also ends if r has fallen to this share, and rises.
pub const NECESSARY: f64 = 0.8;

// Acceleration.

pub const MEMORY: usize = 10;
/// A trial may raise the residual of a block this many times.
pub const SLACK: f64 = 2.0;
/// A relaxed cycle has fallen behind at this share of Halpern's pace, once it has had so many steps.
pub const BEHIND: f64 = 0.3;
/// Halpern's pace counts as at least this, which is about what r ∝ 1/k gives.
pub const LEAST_PACE: f64 = 2.0;
pub const TRIAL_STEPS: usize = 40;
/// On an LP, the Halpern cycles before the first relaxed one. Trying sooner costs a tenth more work.
pub const FIRST_WAIT: usize = 24;

// The working set.

/// A problem with less work in a step than this has none.
pub const LEAST_WORK: f64 = 2e4;
/// An unknown rests if its force could change this many times as much as it last did.
pub const SAFETY: f64 = 4.0;
/// Each change upsets the steps, so the set shrinks only if it can to this share.
pub const SHRINKAGE: f64 = 0.25;
/// It grows once those left out would add this share to r.
pub const VIOLATION: f64 = 0.3;

// Checks and certificates.

/// A check is due if the error ratio is predicted to be below this.
pub const PROMISING: f64 = 2.0;
/// The iterate is drifting if r has kept this share of itself in each of two cycles.
pub const STAGNANT: f64 = 0.9;
/// A drift is made exact if its residual as a certificate is below this.
pub const NEAR_CERTIFICATE: f64 = 0.05;
/// It was none if it shrinks to this share on the way.
pub const COLLAPSED: f64 = 0.05;
