//! SCS's settings, checked as SCS checks them, and translated.

use std::ffi::c_char;

use andercone::Accelerator;

use super::log;
use crate::arrays::Index;
use crate::error::{ANDERCONE_ERROR_SETTING, Failure, Result};

/// SCS takes a tolerance of 0 to mean that the test never passes.
const UNREACHABLE: f64 = 1e-300;

#[repr(C)]
#[derive(Clone)]
pub struct Settings<I> {
    normalize: I,
    pub scale: f64,
    adaptive_scale: I,
    adaptive_diag_scale: I,
    rho_x: f64,
    max_iters: I,
    eps_abs: f64,
    eps_rel: f64,
    eps_infeas: f64,
    alpha: f64,
    time_limit_secs: f64,
    pub verbose: I,
    pub warm_start: I,
    acceleration_lookback: I,
    acceleration_interval: I,
    acceleration_type_1: I,
    acceleration_regularization: f64,
    acceleration_relaxation: f64,
    // These two are never followed, so a copy may outlive their strings.
    write_data_filename: *const c_char,
    log_csv_filename: *const c_char,
}

impl<I: Index> Default for Settings<I> {
    fn default() -> Self {
        Self {
            normalize: 1.into(),
            scale: 0.1,
            adaptive_scale: 1.into(),
            adaptive_diag_scale: 1.into(),
            rho_x: 1e-6,
            max_iters: 1_000_000.into(),
            eps_abs: 1e-4,
            eps_rel: 1e-4,
            eps_infeas: 1e-7,
            alpha: 1.5,
            time_limit_secs: 0.0,
            verbose: 1.into(),
            warm_start: 0.into(),
            acceleration_lookback: 10.into(),
            acceleration_interval: 5.into(),
            acceleration_type_1: 1.into(),
            acceleration_regularization: 1e-8,
            acceleration_relaxation: 1.0,
            write_data_filename: std::ptr::null(),
            log_csv_filename: std::ptr::null(),
        }
    }
}

type Range = (&'static str, fn(f64) -> bool);

const POSITIVE: Range = ("finite and above 0", |value| value.is_finite() && value > 0.0);
const NONNEGATIVE: Range = ("finite and at least 0", |value| value.is_finite() && value >= 0.0);
const FINITE: Range = ("finite", f64::is_finite);
const FLAG: Range = ("0 or 1", |value| value == 0.0 || value == 1.0);
const WITHIN_TWO: Range = ("above 0 and below 2", |value| value > 0.0 && value < 2.0);
const UP_TO_TWO: Range = ("from 0 to 2", |value| (0.0..=2.0).contains(&value));

fn number(value: impl Index) -> f64 {
    Into::<i64>::into(value) as f64
}

impl<I: Index> Settings<I> {
    /// Those that cannot change after set-up.
    fn fixed(&self) -> [(&'static str, f64, Range); 11] {
        [
            ("normalize", number(self.normalize), FINITE),
            ("scale", self.scale, POSITIVE),
            ("adaptive_scale", number(self.adaptive_scale), FINITE),
            ("adaptive_diag_scale", number(self.adaptive_diag_scale), FLAG),
            ("rho_x", self.rho_x, POSITIVE),
            ("acceleration_lookback", number(self.acceleration_lookback), NONNEGATIVE),
            ("acceleration_interval", number(self.acceleration_interval), POSITIVE),
            ("acceleration_type_1", number(self.acceleration_type_1), FINITE),
            ("acceleration_regularization", self.acceleration_regularization, FINITE),
            ("acceleration_relaxation", self.acceleration_relaxation, UP_TO_TWO),
            ("write_data_filename", f64::from(self.write_data_filename.is_null()), FLAG),
        ]
    }

    fn check(&self) -> Result<()> {
        let changeable = [
            ("max_iters", number(self.max_iters), POSITIVE),
            ("eps_abs", self.eps_abs, NONNEGATIVE),
            ("eps_rel", self.eps_rel, NONNEGATIVE),
            ("eps_infeas", self.eps_infeas, NONNEGATIVE),
            ("alpha", self.alpha, WITHIN_TWO),
            ("time_limit_secs", self.time_limit_secs, NONNEGATIVE),
        ];
        for (name, value, (range, holds)) in self.fixed().into_iter().chain(changeable) {
            if !holds(value) {
                let message = format!("{name} is {value}, but must be {range}");
                return Err(Failure::new(ANDERCONE_ERROR_SETTING, message));
            }
        }
        Ok(())
    }

    pub fn require_same_setup(&self, earlier: &Self) -> Result<()> {
        match self.fixed().iter().zip(earlier.fixed()).find(|(new, old)| new.1 != old.1) {
            Some(((name, ..), _)) => Err(Failure::new(
                ANDERCONE_ERROR_SETTING,
                format!("{name} cannot change after set-up"),
            )),
            None => Ok(()),
        }
    }

    /// Our settings. Those that tune SCS's own iteration have no counterpart.
    pub fn translate(&self) -> Result<andercone::Settings> {
        self.check()?;
        if !self.write_data_filename.is_null() || !self.log_csv_filename.is_null() {
            log::complain(
                "write_data_filename and log_csv_filename are ignored: no file is written",
            );
        }
        let mut ours = andercone::Settings::default();
        ours.eps_abs = self.eps_abs.max(UNREACHABLE);
        ours.eps_rel = self.eps_rel;
        ours.eps_infeas = self.eps_infeas.max(UNREACHABLE);
        ours.max_iterations = number(self.max_iters) as usize;
        ours.time_limit = Some(self.time_limit_secs).filter(|&seconds| seconds > 0.0);
        if self.acceleration_lookback == 0.into() {
            ours.accelerator = Accelerator::None;
        }
        Ok(ours)
    }
}
