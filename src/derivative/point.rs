//! The point at which to differentiate: the solution made exact, or the point of the central path.
//!
//! A point that passes at 1e-6 may lie 1e-3 along a curved boundary from the solution, and its derivative
//! errs as much. Newton's method on (x, y − s) mends that with the derivative's own equations.

use cones::internal::{Linearisation, Sharpness};

use super::equations::Equations;
use crate::base::Vectors;
use crate::base::vectors::{add_multiple, norm, update};
use crate::kkt::ldl::Backend;
use crate::{Error, Problem};

/// A point with a smaller error takes no step, and one with a larger error at least one.
const EXACT: f64 = 1e-11;
/// Steps go on until the error is this small.
const CLOSE: f64 = 1e-8;
/// The width of a kink at an exact point, and at one that steps have reached.
const NARROW: f64 = 1e-10;
const WIDE: f64 = 1e-7;
/// Without smoothing, and with it.
const MOST_STEPS: [usize; 2] = [5, 100];
const MOST_HALVINGS: [usize; 2] = [0, 30];

/// All of it is for the scaled problem.
pub(super) struct Linearised {
    pub point: Vectors,
    pub equations: Equations,
    pub kinks: usize,
    pub error: f64,
}

/// A point whose y and s are complementary, and its right-hand side for a Newton step.
struct Trial {
    x: Vec<f64>,
    split: Linearisation,
    residual: Vec<f64>,
    error: f64,
}

impl Trial {
    fn new(problem: &Problem, x: Vec<f64>, v: &[f64], sharpness: Sharpness) -> Option<Self> {
        let (split, mut residual) =
            (Linearisation::new(&problem.cones, v, sharpness)?, vec![0.0; x.len() + v.len()]);
        problem.apply_operator(&x, &split.y, 1.0, &mut residual);
        residual[..x.len()].iter_mut().for_each(|entry| *entry = -*entry);
        add_multiple(&mut residual[x.len()..], -1.0, &split.s);
        let data = problem.c.iter().chain(&problem.b);
        let error = norm(&Vec::from_iter(
            residual.iter().zip(data).map(|(error, datum)| error / (1.0 + datum.abs())),
        ));
        // The small half of each smoothed pair is about μ, and must be right too.
        let error =
            if sharpness.smoothing > 0.0 { error / sharpness.smoothing.min(1.0) } else { error };
        error.is_finite().then_some(Self { x, split, residual, error })
    }

    fn linearised(
        self,
        problem: &Problem,
        backend: &Backend,
    ) -> Result<(Linearised, Vec<f64>), Error> {
        let Self { x, split, residual, error } = self;
        let (point, kinks) = (Vectors { x, y: split.y.clone(), s: split.s.clone() }, split.kinks);
        Ok((
            Linearised { point, equations: Equations::new(problem, split, backend)?, kinks, error },
            residual,
        ))
    }
}

pub(super) fn linearise(
    problem: &Problem,
    Vectors { x, y: mut v, s }: Vectors,
    smoothing: f64,
    backend: &Backend,
) -> Result<Linearised, Error> {
    add_multiple(&mut v, -1.0, &s);
    let (n, kind) = (x.len(), usize::from(smoothing > 0.0));
    let first = Trial::new(problem, x, &v, Sharpness { smoothing, tolerance: NARROW });
    let first = first
        .ok_or_else(|| Error::NoDerivative { cause: "the point's residuals overflow".into() })?;
    let (mut here, mut residual) = first.linearised(problem, backend)?;
    for step in 0..MOST_STEPS[kind] {
        if here.error <= if step == 0 { EXACT } else { CLOSE } {
            break;
        }
        let (dx, mut dv, _) = here.equations.solve(problem, &residual[..n], &residual[n..]);
        // dv = dy − ds, where ds = g − A·dx.
        add_multiple(&mut dv, -1.0, &residual[n..]);
        problem.a.multiply(&dx, &mut residual[n..]);
        add_multiple(&mut dv, 1.0, &residual[n..]);
        let Vectors { x, y, s } = &here.point;
        let trial = |halvings: usize| {
            let (length, mut x, mut v) = (0.5f64.powi(halvings as i32), x.clone(), y.clone());
            add_multiple(&mut x, length, &dx);
            update(&mut v, s, |y, s| y - s);
            add_multiple(&mut v, length, &dv);
            Trial::new(problem, x, &v, Sharpness { smoothing, tolerance: WIDE })
                .filter(|trial| trial.error < (1.0 - 0.1 * length) * here.error)
        };
        let Some(better) = (0..=MOST_HALVINGS[kind]).find_map(trial) else { break };
        (here, residual) = better.linearised(problem, backend)?;
    }
    Ok(here)
}
