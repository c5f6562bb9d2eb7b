//! The iteration turned inside out: the caller evaluates f, and asks where to evaluate it next.

use pool::{Pool, parts};

use crate::inverse_jacobian::InverseJacobian;
use crate::vectors::{Sample, Secant, form_residual};
use crate::window::Window;
use crate::{Error, Method, Settings};

/// A plain step that keeps giving non-finite values is given up below this share of its length.
const SHORTEST_STEP: f64 = 1e-9;

/// What kind of point the accelerator has asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// f(x), or a point between x and f(x). It will be the next iterate.
    Plain,
    /// An extrapolation. It will be the next iterate, unless [`Accelerator::veto`] is called.
    Trial,
    /// An extrapolation that the safeguard has rejected. Its image only improves the memory.
    Probe,
    /// None: f is not finite, and there is no way round. The point is the last good iterate.
    Failed,
}

/// What the next image will be the image of.
#[derive(Clone, Copy, PartialEq)]
enum Awaited {
    Start,
    /// The current iterate again, under a map that may have changed.
    Revisit,
    /// x − length·g. It teaches the memory unless a probe from x already has.
    Plain {
        length: f64,
        teaches: bool,
    },
    Trial,
    Probe,
}

enum Memory {
    None,
    Safe(Box<InverseJacobian>),
    Window(Box<Window>),
}

/// Accelerates a loop that the caller keeps. The [crate] page has an example.
pub struct Accelerator {
    settings: Settings,
    memory: Memory,
    /// The current iterate, its residual x − f(x), and room for the next residual.
    x: Vec<f64>,
    g: Vec<f64>,
    next_g: Vec<f64>,
    residual: f64,
    first_residual: f64,
    awaited: Awaited,
    /// Iterates adopted, and trials among them, since the last reset.
    iterates: usize,
    accepted: usize,
    pool: Pool,
}

impl Accelerator {
    /// An accelerator for vectors of length `dimension`.
    pub fn new(dimension: usize, settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;
        let memory = match settings.method {
            Method::Plain => Memory::None,
            Method::SafeTypeOne => {
                Memory::Safe(Box::new(InverseJacobian::new(dimension, settings.memory)))
            }
            method => Memory::Window(Box::new(Window::new(method, dimension, settings.memory))),
        };
        Ok(Self {
            settings: settings.clone(),
            memory,
            x: vec![0.0; dimension],
            g: vec![0.0; dimension],
            next_g: vec![0.0; dimension],
            residual: f64::INFINITY,
            first_residual: f64::INFINITY,
            awaited: Awaited::Start,
            iterates: 0,
            accepted: 0,
            pool: Pool::default(),
        })
    }

    /// Shares AA-I-S's work on long vectors between these threads. The points are the same for any
    /// number of them.
    #[must_use]
    pub fn pool(mut self, pool: Pool) -> Self {
        if let Memory::Safe(inverse) = &mut self.memory {
            inverse.pool = pool.clone();
        }
        Self { pool, ..self }
    }

    /// The same as [`pool`](Self::pool).
    #[must_use]
    pub fn crew(self, crew: Pool) -> Self {
        self.pool(crew)
    }

    /// Takes `image` = f(`point`), and overwrites `point` with the next place to evaluate f.
    ///
    /// # Panics
    /// If a length differs from the accelerator's dimension.
    pub fn advance(&mut self, point: &mut [f64], image: &[f64]) -> Step {
        assert!(point.len() == self.x.len() && image.len() == self.x.len(), "wrong dimension");
        let residual = form_residual(&mut self.next_g, point, image, &self.pool);
        if !residual.is_finite() {
            return self.recover(point);
        }
        match self.awaited {
            Awaited::Start | Awaited::Plain { teaches: false, .. } => {}
            Awaited::Revisit => self.iterates -= 1,
            Awaited::Plain { teaches: true, .. } => self.learn(point, false),
            Awaited::Trial => {
                self.learn(point, true);
                self.accepted += 1;
            }
            Awaited::Probe => {
                self.learn(point, true);
                return self.step_plainly(point, self.settings.averaging, false);
            }
        }
        self.adopt(point, residual);
        self.propose(point, image)
    }

    /// Declines the trial or probe just asked for, without evaluating f there, and overwrites
    /// `point` with the averaged step. A caller may veto as it likes: AA-I-S still converges.
    /// After any other step this does nothing.
    pub fn veto(&mut self, point: &mut [f64]) {
        if matches!(self.awaited, Awaited::Trial | Awaited::Probe) {
            self.step_plainly(point, self.settings.averaging, true);
        }
    }

    /// For a map that has changed but kept its fixed points: overwrites `point` with the current
    /// iterate, so that both ends of the next secant pair come from the new map. The memory stays.
    pub fn revisit(&mut self, point: &mut [f64]) {
        if self.iterates > 0 {
            point.copy_from_slice(&self.x);
            self.awaited = Awaited::Revisit;
        }
    }

    /// Forgets everything, as for a new map. The next point given is a new start.
    pub fn reset(&mut self) {
        self.forget();
        (self.awaited, self.iterates, self.accepted) = (Awaited::Start, 0, 0);
        self.residual = f64::INFINITY;
    }

    /// Empties the memory, and takes the next point given as the iterate. Unlike
    /// [`reset`](Self::reset) it keeps the safeguard's count and first residual, so the bounds on all
    /// the trials still have a finite sum.
    pub fn clear_memory(&mut self) {
        self.forget();
        self.awaited = Awaited::Start;
    }

    /// The current iterate: the last point evaluated that was neither a probe nor non-finite.
    pub fn iterate(&self) -> &[f64] {
        &self.x
    }

    /// ‖x − f(x)‖ at the current iterate; infinite before there is one.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The iterates so far, the start included.
    pub(crate) fn iterates(&self) -> usize {
        self.iterates
    }

    fn adopt(&mut self, point: &[f64], residual: f64) {
        self.pool.copy(&mut self.x, point);
        std::mem::swap(&mut self.g, &mut self.next_g);
        self.residual = residual;
        if self.iterates == 0 {
            self.first_residual = residual;
        }
        self.iterates += 1;
    }

    fn learn(&mut self, point: &[f64], extrapolated: bool) {
        let from = Sample { x: &self.x, g: &self.g };
        let secant = Secant { from, to: Sample { x: point, g: &self.next_g } };
        match &mut self.memory {
            Memory::None => {}
            Memory::Safe(inverse) => inverse.update(secant, extrapolated, &self.settings),
            Memory::Window(window) => window.update(secant),
        }
    }

    fn propose(&mut self, point: &mut [f64], image: &[f64]) -> Step {
        let current = Sample { x: &self.x, g: &self.g };
        match &mut self.memory {
            Memory::Safe(inverse) if !inverse.is_empty() => {
                let learnt =
                    matches!(self.awaited, Awaited::Trial | Awaited::Plain { teaches: true, .. });
                inverse.extrapolate(current, learnt, point);
            }
            Memory::Window(window) if !window.is_empty() => window.extrapolate(current, point),
            // Only the first step may be a whole one: f need not be averaged.
            Memory::Safe(_) if self.iterates > 1 => {
                return self.step_plainly(point, self.settings.averaging, true);
            }
            _ => {
                point.copy_from_slice(image);
                self.awaited = Awaited::Plain { length: 1.0, teaches: true };
                return Step::Plain;
            }
        }
        let (awaited, step) = match self.safeguard_holds() {
            true => (Awaited::Trial, Step::Trial),
            false => (Awaited::Probe, Step::Probe),
        };
        self.awaited = awaited;
        step
    }

    /// The bounds are summable, so accepted trials move the iterate a finite distance in all.
    fn safeguard_holds(&self) -> bool {
        let decay = (self.accepted as f64 + 1.0).powf(-1.0 - self.settings.safeguard_decay);
        self.settings.method != Method::SafeTypeOne
            || self.residual <= self.settings.safeguard_scale * self.first_residual * decay
    }

    fn step_plainly(&mut self, point: &mut [f64], length: f64, teaches: bool) -> Step {
        let (x, g, len) = (&self.x, &self.g, point.len().min(self.x.len()));
        self.pool.for_each(parts(len, [&mut point[..len]]), |(part, [point])| {
            for ((point, x), g) in point.iter_mut().zip(&x[part.clone()]).zip(&g[part]) {
                *point = x - length * g;
            }
        });
        self.awaited = Awaited::Plain { length, teaches };
        Step::Plain
    }

    /// After a non-finite image AA-I-S falls back to the averaged step, and then halves that.
    fn recover(&mut self, point: &mut [f64]) -> Step {
        self.forget();
        let length = match self.awaited {
            Awaited::Start | Awaited::Revisit => return Step::Failed,
            Awaited::Plain { length, .. } => length / 2.0,
            Awaited::Trial | Awaited::Probe => self.settings.averaging,
        };
        if self.settings.method == Method::SafeTypeOne && length >= SHORTEST_STEP {
            return self.step_plainly(point, length, true);
        }
        self.revisit(point);
        Step::Failed
    }

    fn forget(&mut self) {
        match &mut self.memory {
            Memory::None => {}
            Memory::Safe(inverse) => inverse.clear(),
            Memory::Window(window) => window.clear(),
        }
    }
}
