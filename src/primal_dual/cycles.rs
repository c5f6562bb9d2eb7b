//! Restarted cycles of steps, of two kinds. Halpern's iteration with reflection (Lu and Yang, 2024)
//! draws each step back towards the cycle's origin z₀:
//!
//! ```text
//! z ← k/(k + 1)·(2Tz − z) + z₀/(k + 1)
//! ```
//!
//! The residual r = ‖z − Tz‖ in T's metric then falls as 1/k. The other kind takes blocks of relaxed
//! steps, z ← z + α·(Tz − z), with Anderson's extrapolation between them. A cycle ends once r has
//! fallen enough, and the steps adapt between cycles.

use pool::Pool;

use super::acceleration::Acceleration;
use super::contest::Kind;
use super::map::{Blend, Map};
use super::saddle::Saddle;
use super::steps::Steps;
use super::tuning::{
    BLOCK, EXTRAPOLATION_SHARE, LONGEST, NECESSARY, RELAXATION, SHORTEST_BLOCK, SUFFICIENT,
};
use crate::base::vectors::{shared_assign, update};
use crate::base::{Budget, work};
use crate::{Reason, Settings};

pub(super) struct Cycles {
    pub map: Map,
    pub steps: Steps,
    acceleration: Option<Acceleration>,
    z: Vec<f64>,
    origin: Vec<f64>,
    /// Tz and Tz − z in the last step that was measured.
    pub image: Vec<f64>,
    pub change: Vec<f64>,
    /// The steps of this cycle.
    pub age: usize,
    /// r at the origin, at the measurement before the last, and at the last.
    residuals: [f64; 3],
    /// A lower bound on ‖σ^½·A·τ^½‖.
    norm: f64,
}

impl Cycles {
    /// `sizes` are the steps, or zero where they are still to be chosen.
    pub fn new(saddle: Saddle, sizes: Vec<f64>, settings: &Settings, pool: &Pool) -> Self {
        let mut map = Map::new(saddle, pool);
        let [z, origin, image, change] = [(); 4].map(|()| vec![0.0; map.steps.len()]);
        let (steps, acceleration) =
            (Steps::new(&mut map, sizes), Acceleration::new(z.len(), settings, pool));
        Self {
            map,
            steps,
            acceleration,
            z,
            origin,
            image,
            change,
            age: 0,
            residuals: [0.0; 3],
            norm: 0.0,
        }
    }

    pub fn residual(&self) -> f64 {
        self.residuals[2]
    }

    /// r as a share of what it was at the origin.
    pub fn remainder(&self) -> f64 {
        self.residuals[2] / self.residuals[0].max(f64::MIN_POSITIVE)
    }

    /// Starts a cycle at the x and y that `write` gives.
    pub fn start(&mut self, write: impl FnOnce(&mut [f64])) {
        let (z, w) = self.image.split_at_mut(self.map.saddle.unknowns());
        write(z);
        w.copy_from_slice(&z[..w.len()]);
        self.restart();
    }

    /// Starts a cycle at `image`.
    pub fn restart(&mut self) {
        self.map.pool.copy(&mut self.z, &self.image);
        self.map.pool.copy(&mut self.origin, &self.image);
        self.acceleration.iter_mut().for_each(Acceleration::reset);
        (self.age, self.norm) = (0, 0.0);
    }

    /// Takes a block of steps, and measures the last. Returns their number, and their work.
    pub fn advance(&mut self, kind: Kind, budget: &mut Budget) -> Result<(usize, f64), Reason> {
        let (step, extrapolation) = (self.map.work(), work::of_extrapolation(self.z.len()));
        let block = match kind {
            Kind::Halpern => BLOCK,
            Kind::Relaxed => ((extrapolation / (EXTRAPOLATION_SHARE * step)) as usize)
                .clamp(SHORTEST_BLOCK, BLOCK),
        };
        if let (Kind::Relaxed, Some(acceleration)) = (kind, &mut self.acceleration) {
            acceleration.begin(&self.map, &self.z);
        }
        for count in 1..=block {
            budget.step(step)?;
            self.step(kind, count == block);
        }
        let mut work = (block + 1) as f64 * step;
        if let (Kind::Relaxed, Some(acceleration)) = (kind, &mut self.acceleration) {
            if !acceleration.extrapolate(&self.map, &mut self.z, &mut self.image, budget) {
                self.residuals[2] = self.residuals[1];
            }
            work += extrapolation;
        }
        Ok((block, work))
    }

    fn step(&mut self, kind: Kind, is_last: bool) {
        self.age += 1;
        let pull = 1.0 / (self.age + 1) as f64;
        let blend = match kind {
            Kind::Halpern => Blend([2.0 * (1.0 - pull), pull - 1.0, pull]),
            // A block ends within the bounds and the cones.
            Kind::Relaxed if is_last => Blend::PLAIN,
            Kind::Relaxed => Blend([RELAXATION, 1.0 - RELAXATION, 0.0]),
        };
        if self.age > 1 && !is_last {
            return self.map.step(&mut self.z, &self.origin, blend);
        }
        let residual = self.measure();
        let [first, _, last] = if self.age == 1 { [residual; 3] } else { self.residuals };
        self.residuals = [first, last, residual];
        self.map.blend(&mut self.z, &self.image, &self.origin, blend);
    }

    /// Forms Tz, and returns r.
    pub fn measure(&mut self) -> f64 {
        let Self { map, z, image, change, .. } = self;
        map.pool.copy(image, z);
        map.step(image, z, Blend::PLAIN);
        shared_assign(&map.pool, change, image, z, |image, z| image - z);
        let [residual, norm] = map.measure(change);
        self.norm = self.norm.max(norm);
        residual
    }

    /// The rule of Applegate and others (2021), given the steps of all cycles.
    pub fn is_over(&self, kind: Kind, total: usize) -> bool {
        let [first, before, now] = self.residuals;
        let has_ended = now <= SUFFICIENT[kind as usize] * first
            || kind == Kind::Halpern && now <= NECESSARY * first && now > before
            || self.age as f64 >= LONGEST[kind as usize] * total as f64;
        has_ended && self.age >= BLOCK || self.norm > 1.0
    }

    /// Suits the steps to the cycle that has ended. Returns what that cost.
    pub fn adapt(&mut self, is_adaptive: bool) -> f64 {
        let mut cost = 0;
        if self.norm > 1.0 {
            // The estimate of the norm was too low, and some errors have been growing.
            self.steps.shorten(self.norm);
            self.image.copy_from_slice(&self.origin);
        } else if is_adaptive {
            update(&mut self.origin, &self.image, |origin, image| image - origin);
            cost = self.steps.adapt(&mut self.map, &self.origin, self.age);
        }
        self.steps.apply(&mut self.map);
        cost as f64 * self.map.work()
    }
}
