//! The tuned constants that order the phases. They decide when to go on, and never what is proved.
//!
//! Halving or doubling a share of the handover changes the work on small public problems by at most
//! 6%. The others act only on hard or hopeless problems, such as those in the tests.

// From splitting to Newton steps.

/// The work that splitting is always given, as a multiple of the finish's expected work.
pub const LEAST_IF_WARM: f64 = 1.5;
pub const LEAST_IF_LINEAR: f64 = 0.4;
pub const LEAST: f64 = 0.2;
/// It goes on while its rate predicts an end within this share of the finish.
pub const AHEAD: f64 = 0.7;
/// That rate is taken as at least this share of the mean rate so far.
pub const LASTING_RATE: f64 = 0.3;
/// A finish on the undivided problem may cost this many times more, as it is better conditioned.
pub const UNDIVIDED_PREFERRED: f64 = 1.5;

// Starts and stalls.

/// Splitting that has stalled hands over if it has done this share of the finish's work.
pub const WITHIN_REACH: f64 = 0.02;
/// On curved cones, a start whose residual is this share of its terms misleads the metric, and zero
/// is better.
pub const FAR: f64 = 0.3;
/// The steps before the first review, and the factor by which some error must fall from each review
/// to the next: for splitting alone, and once Newton steps have failed.
pub const FIRST_REVIEW: [usize; 2] = [10_000, 500];
pub const LEAST_FALL: [f64; 2] = [2.0, 10.0];
/// Each review comes after this many times the steps of the last.
pub const REVIEW_SPACING: usize = 4;

// The search for rays.

/// An iterate is near a ray if its residual as one, on the scaled data, is below this.
pub const NEAR_RAY: f64 = 1e-2;
/// Most problems whose solution is merely far away are solved in fewer steps.
pub const FIRST_ATTEMPT: usize = 400;
/// An attempt may double the steps so far, and the next comes after this many times as many.
pub const ATTEMPT_SPACING: usize = 4;

// Second attempts.

/// Numbers in files are often cut to eight or nine digits, which can leave contradictions this small.
pub const THIN_MARGIN: f64 = 1e-8;
/// What a second proof of infeasibility may cost.
pub const SECOND_PROOF_STEPS: usize = 1000;
/// How often one solve may scale its cones afresh.
pub const RESCALINGS: usize = 3;

// With a factor or without.

/// Steps without a factor are given this share of the work of a solve with one. They are tried only if
/// that is enough for so many of them.
pub const UNFACTORED_SHARE: f64 = 0.3;
pub const EXPECTED_STEPS: f64 = 2000.0;
/// A working set is solved to this share of the tolerance, in at most so many steps.
pub const SUBPROBLEM_ACCURACY: f64 = 0.01;
pub const SUBPROBLEM_STEPS: usize = 2000;
