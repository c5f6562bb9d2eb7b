//! Progress on standard error: one live line on a terminal, and plain lines elsewhere.

use std::io::{self, IsTerminal};
use std::time::Duration;

use andercone::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use crate::terminal;

const REDRAW: Duration = Duration::from_millis(100);
/// The columns that the long form of a line may take.
const ROOMY: usize = 90;
const FIRST_LINE_SECONDS: f64 = 0.5;
/// The wait between plain lines is half the time so far, but at most this.
const LONGEST_WAIT_SECONDS: f64 = 30.0;

pub struct Reporter {
    live: Option<ProgressBar>,
    /// The solve's time at which to report next.
    due: f64,
}

impl Reporter {
    pub fn new(quiet: bool) -> Self {
        if quiet {
            return Self { live: None, due: f64::INFINITY };
        }
        let live = io::stderr().is_terminal().then(spinner).filter(|bar| !bar.is_hidden());
        let due = if live.is_some() { 0.0 } else { FIRST_LINE_SECONDS };
        Self { live, due }
    }

    /// Called every few steps, so it does one comparison unless a report is due.
    pub fn report(&mut self, progress: &Progress) {
        if progress.seconds < self.due {
            return;
        }
        let wait = if let Some(bar) = &self.live {
            // The spinner takes two columns, and a full line would wrap on some terminals.
            let width = usize::from(console::Term::stderr().size().1).saturating_sub(3);
            bar.set_message(fitted(progress, width));
            REDRAW.as_secs_f64()
        } else {
            terminal::note(&fitted(progress, usize::MAX));
            (progress.seconds / 2.0).clamp(FIRST_LINE_SECONDS, LONGEST_WAIT_SECONDS)
        };
        self.due = progress.seconds + wait;
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        if let Some(bar) = &self.live {
            bar.finish_and_clear();
        }
    }
}

fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {wide_msg}");
    let bar = ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        .with_message("setting up");
    bar.enable_steady_tick(REDRAW);
    bar
}

/// Whole fields are dropped until it fits, as a number that is cut short is another number.
fn fitted(progress: &Progress, width: usize) -> String {
    let Progress { iterations, seconds, objective, residuals, .. } = progress;
    // Each with its importance.
    let mut fields = vec![(5, format!("{seconds:5.1} s ")), (3, format!("step {iterations:<7}"))];
    match (iterations, objective.is_nan()) {
        (0, _) => fields.push((4, "setting up".into())),
        (_, true) => fields.extend([
            (4, "no point yet:".into()),
            (2, "the problem may be infeasible or unbounded".into()),
        ]),
        (_, false) => fields.extend([
            (2, format!("primal {:<7.1e}", residuals.primal)),
            (1, format!("dual {:<7.1e}", residuals.dual)),
            (0, format!("gap {:<7.1e}", residuals.gap)),
            (
                4,
                if width < ROOMY {
                    format!("obj {objective:<11.4e}")
                } else {
                    format!("objective {objective:.6e}")
                },
            ),
        ]),
    }
    let line = |least| {
        Vec::from_iter(fields.iter().filter(|field| field.0 >= least).map(|field| &*field.1))
            .join(" ")
    };
    (0..=5).map(line).find(|line| line.len() <= width).unwrap_or_default()
}
