//! One cone of any kind.

use crate::Cone;
use crate::kind::Side;

impl Cone<'_> {
    /// What it is called before the word "cone", such as "second-order".
    pub fn name(&self) -> &'static str {
        self.shape(Side::Primal).kind().names().words
    }

    /// Its key in JSON files and Python's dictionaries, such as "q".
    pub fn key(&self) -> &'static str {
        self.shape(Side::Primal).kind().names().key
    }

    /// Replaces `v` by the nearest point of the cone. Semidefinite cones allocate work space.
    pub fn project(&self, v: &mut [f64]) {
        self.shape(Side::Primal).kind().project(v);
    }

    /// Replaces `v` by the nearest point of the dual cone.
    pub fn project_dual(&self, v: &mut [f64]) {
        self.shape(Side::Dual).kind().project(v);
    }

    /// An upper bound on the max-norm distance from `v` to the cone, found without projecting:
    /// zero inside, and infinite if `v` holds a NaN.
    pub fn violation(&self, v: &[f64]) -> f64 {
        self.violation_on(Side::Primal, v)
    }

    /// Like [`Cone::violation`], for the dual cone.
    pub fn dual_violation(&self, v: &[f64]) -> f64 {
        self.violation_on(Side::Dual, v)
    }

    fn violation_on(&self, side: Side, v: &[f64]) -> f64 {
        if v.iter().any(|v| v.is_nan()) {
            f64::INFINITY
        } else {
            self.shape(side).kind().violation(v)
        }
    }
}
