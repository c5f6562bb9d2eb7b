//! The whole iteration, for a map given as a closure.

use std::time::Duration;

use crate::clock::Instant;
use crate::{Accelerator, Error, Method, Settings, Step};

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The residual fell to `tolerance` times its first value.
    Converged,
    /// `max_iterations` were used.
    IterationLimit,
    /// The map gave NaN or infinity, and the method found no way round.
    NotFinite,
}

/// One iterate of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// ‖x − f(x)‖.
    pub residual: f64,
    /// Evaluations of the map up to here.
    pub evaluations: usize,
    /// Time up to here. Nothing is decided by it.
    pub elapsed: Duration,
}

/// The result of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FixedPoint {
    /// Why the run ended. Only after `Converged` is `x` a fixed point, to the tolerance.
    pub status: Status,
    /// The iterate with the smallest residual, which need not be the last.
    pub x: Vec<f64>,
    /// ‖x − f(x)‖; infinite if the map was not finite even at the start.
    pub residual: f64,
    /// A record for the start and for each iteration.
    pub history: Vec<Record>,
}

/// Seeks x = f(x) from `start`. `map(x, image)` writes f(x) into `image`.
pub fn solve(
    mut map: impl FnMut(&[f64], &mut [f64]),
    start: &[f64],
    settings: &Settings,
) -> Result<FixedPoint, Error> {
    run(|_, x, image| map(x, image), false, start, settings)
}

/// Like [`solve`], for maps f₀, f₁, … with the same fixed points. `map(k, x, image)` writes fₖ(x).
/// An accelerated iteration costs one more evaluation, as both ends of a secant need the same map.
///
/// ```
/// // Gradient steps of changing length on (x − 3)²/2.
/// let map = |k: usize, x: &[f64], image: &mut [f64]| {
///     image[0] = x[0] - [0.01, 0.02][k % 2] * (x[0] - 3.0);
/// };
/// let found = anderson::solve_varying(map, &[0.0], &anderson::Settings::default())?;
/// assert!((found.x[0] - 3.0).abs() < 1e-3);
/// # Ok::<(), anderson::Error>(())
/// ```
pub fn solve_varying(
    map: impl FnMut(usize, &[f64], &mut [f64]),
    start: &[f64],
    settings: &Settings,
) -> Result<FixedPoint, Error> {
    run(map, true, start, settings)
}

fn run(
    mut map: impl FnMut(usize, &[f64], &mut [f64]),
    varying: bool,
    start: &[f64],
    settings: &Settings,
) -> Result<FixedPoint, Error> {
    let clock = Instant::now();
    let mut accelerator = Accelerator::new(start.len(), settings)?;
    let (mut point, mut image) = (start.to_vec(), vec![0.0; start.len()]);
    let (mut best, mut least) = (start.to_vec(), f64::INFINITY);
    let mut history: Vec<Record> = Vec::new();
    let (mut k, mut evaluations) = (0, 0);
    let status = loop {
        map(k, &point, &mut image);
        evaluations += 1;
        if accelerator.advance(&mut point, &image) == Step::Failed {
            break Status::NotFinite;
        }
        if accelerator.iterates() == history.len() {
            continue;
        }
        let residual = accelerator.residual();
        history.push(Record { residual, evaluations, elapsed: clock.elapsed() });
        if residual < least {
            least = residual;
            best.copy_from_slice(accelerator.iterate());
        }
        if residual <= settings.tolerance * history[0].residual {
            break Status::Converged;
        }
        if history.len() > settings.max_iterations {
            break Status::IterationLimit;
        }
        if settings.method == Method::Plain {
            k += 1;
        } else if varying && history.len() > 1 {
            k += 1;
            accelerator.revisit(&mut point);
        }
    };
    Ok(FixedPoint { status, x: best, residual: least, history })
}
