//! An outcome as SCS's solution and information.

use std::ffi::c_void;

use andercone::{Outcome, Point, Problem, Reason, Statistics, Verdict};

use crate::arrays::{Index, slice};
use crate::error::{ANDERCONE_ERROR_MEMORY, Failure, Result};

pub const FAILED: i32 = -4;
const INDETERMINATE: i32 = -3;
const INFEASIBLE: i32 = -2;
const UNBOUNDED: i32 = -1;
const SOLVED: i32 = 1;
const SOLVED_INACCURATE: i32 = 2;

unsafe extern "C" {
    safe fn calloc(count: usize, size: usize) -> *mut c_void;
}

/// x, y and s.
#[repr(C)]
pub struct Solution([*mut f64; 3]);

#[repr(C)]
struct AaStats<I> {
    iter: I,
    n_accept: I,
    /// Four causes that only SCS's accelerator has.
    n_reject: [I; 4],
    n_safeguard_reject: I,
    last_rank: I,
    last_aa_norm: f64,
    last_regularization: f64,
}

#[repr(C)]
pub struct Info<I> {
    iter: I,
    status: [u8; 128],
    lin_sys_solver: [u8; 128],
    pub status_val: I,
    scale_updates: I,
    pub pobj: f64,
    dobj: f64,
    res_pri: f64,
    res_dual: f64,
    gap: f64,
    res_infeas: f64,
    res_unbdd_a: f64,
    res_unbdd_p: f64,
    setup_time: f64,
    solve_time: f64,
    pub scale: f64,
    comp_slack: f64,
    rejected_accel_steps: I,
    accepted_accel_steps: I,
    aa_stats: AaStats<I>,
    lin_sys_time: f64,
    cone_time: f64,
    accel_time: f64,
}

pub struct Answer<I> {
    /// x, y and s. One that is missing is stored as NaN.
    pub vectors: [Option<Vec<f64>>; 3],
    pub info: Info<I>,
}

impl Solution {
    /// A copy to start from, if all three are there.
    ///
    /// # Safety
    /// Each array is null, or fits the shape.
    pub unsafe fn load(&self, (m, n): (usize, usize)) -> Option<[Vec<f64>; 3]> {
        let [x, y, s] = [(0, n), (1, m), (2, m)].map(|(part, length)| {
            // SAFETY: it is null, or fits the shape.
            let given = unsafe { slice("the start", self.0[part], length) }.ok()?;
            // Programs pass on the last result unread, and after a certificate that holds NaN.
            Some(given.iter().map(|&value| if value.is_nan() { 0.0 } else { value }).collect())
        });
        Some([x?, y?, s?])
    }

    /// Null arrays come from C's allocator, since the caller frees them.
    ///
    /// # Safety
    /// Each array is null, or fits the shape.
    pub unsafe fn store<I>(&mut self, answer: &Answer<I>, (m, n): (usize, usize)) -> Result<()> {
        for ((array, vector), length) in self.0.iter_mut().zip(&answer.vectors).zip([n, m, m]) {
            if array.is_null() && length > 0 {
                *array = calloc(length, size_of::<f64>()).cast();
                if array.is_null() {
                    return Err(Failure::new(ANDERCONE_ERROR_MEMORY, "no memory for the solution"));
                }
            }
            for index in 0..length {
                let value = vector.as_ref().map_or(f64::NAN, |vector| vector[index]);
                // SAFETY: the array is not null, so it has this length.
                unsafe { array.add(index).write_unaligned(value) };
            }
        }
        Ok(())
    }
}

impl<I: Index> Answer<I> {
    pub fn failed() -> Self {
        let blank = Info::new(FAILED, "failure", &Statistics::default());
        let info = Info { iter: I::from(-1), setup_time: f64::NAN, solve_time: f64::NAN, ..blank };
        Self { vectors: [None, None, None], info }
    }

    pub fn new(outcome: &Outcome, problem: &Problem) -> Self {
        let info = |code, status| Info::new(code, status, &outcome.statistics);
        match &outcome.verdict {
            Verdict::Solved(point) => Self::at(point, problem, info(SOLVED, "solved")),
            Verdict::Infeasible(proof) => {
                let mut info = info(INFEASIBLE, "infeasible");
                (info.pobj, info.dobj) = (f64::INFINITY, f64::INFINITY);
                info.res_infeas = proof.residual;
                Self { vectors: [None, Some(proof.y.clone()), None], info }
            }
            Verdict::Unbounded(ray) => {
                let mut info = info(UNBOUNDED, "unbounded");
                (info.pobj, info.dobj) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
                [info.res_unbdd_a, info.res_unbdd_p] = ray_errors(problem, &ray.x, &ray.s);
                Self { vectors: [Some(ray.x.clone()), None, Some(ray.s.clone())], info }
            }
            Verdict::Undecided { reason, best, .. } => {
                let limit = |status| info(SOLVED_INACCURATE, status);
                let info = match reason {
                    Reason::IterationLimit => limit("solved (inaccurate - reached max_iters)"),
                    Reason::TimeLimit => limit("solved (inaccurate - reached time_limit_secs)"),
                    _ => info(INDETERMINATE, "indeterminate"),
                };
                Self::at(best, problem, info)
            }
            _ => Self::failed(),
        }
    }

    fn at(point: &Point, problem: &Problem, info: Info<I>) -> Self {
        let Point { x, y, s, objective, residuals, .. } = point;
        let info = Info {
            pobj: *objective,
            dobj: dot(x, problem.c()) - objective - dot(y, problem.b()),
            res_pri: residuals.primal,
            res_dual: residuals.dual,
            gap: residuals.gap,
            comp_slack: dot(y, s).abs(),
            ..info
        };
        Self { vectors: [x, y, s].map(|vector| Some(vector.clone())), info }
    }
}

impl<I: Index> Info<I> {
    fn new(code: i32, status: &str, work: &Statistics) -> Self {
        let count = |count: usize| I::try_from(count).unwrap_or(I::from(i32::MAX));
        let has_no_factor = work.iterations > 0 && work.factor_entries + work.factorisations == 0;
        Self {
            iter: count(work.iterations),
            status: padded(status),
            lin_sys_solver: padded(if has_no_factor { "andercone-cg" } else { "andercone-ldl" }),
            status_val: code.into(),
            scale_updates: count(work.factorisations.saturating_sub(work.newton_steps + 1)),
            pobj: f64::NAN,
            dobj: f64::NAN,
            res_pri: f64::NAN,
            res_dual: f64::NAN,
            gap: f64::NAN,
            res_infeas: f64::NAN,
            res_unbdd_a: f64::NAN,
            res_unbdd_p: f64::NAN,
            setup_time: 1e3 * work.setup_seconds,
            solve_time: 1e3 * work.solve_seconds,
            scale: f64::NAN,
            comp_slack: f64::NAN,
            rejected_accel_steps: count(work.rejected_trials),
            accepted_accel_steps: count(work.accepted_trials),
            aa_stats: AaStats {
                iter: count(work.accepted_trials + work.rejected_trials),
                n_accept: count(work.accepted_trials),
                n_reject: [count(0); 4],
                n_safeguard_reject: count(work.rejected_trials),
                last_rank: count(0),
                last_aa_norm: f64::NAN,
                last_regularization: f64::NAN,
            },
            lin_sys_time: f64::NAN,
            cone_time: f64::NAN,
            accel_time: f64::NAN,
        }
    }
}

fn padded(text: &str) -> [u8; 128] {
    std::array::from_fn(|index| text.as_bytes().get(index).copied().unwrap_or(0))
}

/// It skips zero weights, which are those of the rows where b and s are infinite.
fn dot(weights: &[f64], v: &[f64]) -> f64 {
    weights.iter().zip(v).filter(|(weight, _)| **weight != 0.0).map(|(weight, v)| weight * v).sum()
}

/// ‖Ax + s‖∞ and ‖Px‖∞, which a verdict gives only the larger of.
fn ray_errors(problem: &Problem, x: &[f64], s: &[f64]) -> [f64; 2] {
    let (mut rows, mut px) = (s.to_vec(), vec![0.0; x.len()]);
    for (value, (row, column)) in problem.a().iter() {
        rows[row as usize] += value * x[column as usize];
    }
    for (value, (row, column)) in problem.p().iter() {
        px[row as usize] += value * x[column as usize];
        if row != column {
            px[column as usize] += value * x[row as usize];
        }
    }
    rows.iter_mut().zip(problem.b()).filter(|(_, b)| b.is_infinite()).for_each(|(v, _)| *v = 0.0);
    [rows, px].map(|v| v.iter().fold(0.0, |largest, v| v.abs().max(largest)))
}
