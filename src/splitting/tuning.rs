//! Splitting's tuned constants. None of them can change a verdict, only what it costs.
//!
//! Halving or doubling one changes the work on small public problems by at most 3%, but for
//! `RELAXATION`, `RHO_TAU`, `SPACING`, `SETTLING_STEPS` and `TURN_RATE`, at up to 12%. That leaves out the
//! pairs, and the constants for warm starts.

// The step.

/// α. Any value below 2 keeps the map averaged.
pub const RELAXATION: f64 = 1.5;

// The metric.

/// ρₓ/σ and ρ_τ.
pub const RHO_X: f64 = 1e-6;
pub const RHO_TAU: f64 = 10.0;
/// The largest σ.
pub const SIGMA_RANGE: f64 = 1e6;
/// The largest f, and the f of an equality.
pub const STIFFEST: f64 = 1e6;
pub const EQUALITY: f64 = 1e7;
/// The share of the way to its aim that ln f goes in one update.
pub const RATE: f64 = 0.2;
/// σ moves once one relative residual is this many times the other.
pub const BALANCED: f64 = 100.0;
/// The rate after a warm start.
pub const EAGER_RATE: f64 = 0.7;
/// A change of f by less than this factor is not worth a factorisation.
pub const NEGLIGIBLE_FACTOR: f64 = 1.5;
/// Within curved cones, sizes count from this share of the error, or of the cone's own size.
pub const BLUR: f64 = 0.3;
pub const SMALL_ENTRY: f64 = 0.01;

// The automorphisms.

/// The share of the way to its aim that one update goes, and the most.
pub const TURN_RATE: f64 = 0.5;
pub const LONGEST_TURN: f64 = 2.0;

// The schedule.

/// The least steps between updates of the metric, and their least cost against a factorisation's.
pub const SPACING: f64 = 15.0;
pub const FACTOR_SHARE: f64 = 0.4;
/// Each change of the metric widens the spacing by this share. Without that, some certificates are
/// never reached.
pub const WIDENING: f64 = 0.01;
/// An iteration is sure to settle only if its map stops changing.
pub const MOST_CHANGES: f64 = 2000.0;
/// After a warm start this many changes come at a share of the spacing.
pub const EAGER_CHANGES: f64 = 6.0;
pub const EAGER_SPACING: f64 = 0.3;
/// The least steps between two anchors.
pub const ANCHOR_SPACING: f64 = 100.0;

// Acceleration.

/// The memory and the longest block: as a rule, and with semidefinite cones, which have many slow
/// modes and dear steps.
pub const MEMORY: [usize; 2] = [5, 20];
pub const LONGEST_BLOCK: [usize; 2] = [27, 3];
/// The first steps of a new map only damp what the change has stirred up.
pub const SETTLING_STEPS: usize = 3;
/// A block grows by this factor after that many blocks' worth of steps, up to the longest.
pub const GROWTH: usize = 3;
pub const BLOCKS_TO_GROW: usize = 30;
/// While blocks are single steps a trial may raise the relative residual this many times, since
/// its secant pair repairs the harm. Later it may not raise it at all.
pub const EARLY_SLACK: f64 = 100.0;
