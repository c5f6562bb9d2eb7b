//! Where a Newton finish would be cheapest. Chordal decomposition makes splitting cheap, but gives the
//! finish an unknown for each entry that two cliques share, so the undivided problem is costed too.

use super::tuning::UNDIVIDED_PREFERRED;
use crate::base::Budget;
use crate::base::work::Work;
use crate::newton::Forecast;
use crate::{Method, Problem, Reason, Settings};

#[derive(Clone, Copy)]
pub(super) enum Place {
    Here,
    Undivided,
}

pub(super) struct Finishes<'a> {
    here: Forecast<'a>,
    undivided: Forecast<'a>,
}

impl<'a> Finishes<'a> {
    /// `splitting` is the work of the splitting's linear system.
    pub fn new(
        problem: &'a Problem,
        undivided: Option<&'a Problem>,
        settings: &Settings,
        splitting: Work,
    ) -> Self {
        let forecast = |candidate: Option<&'a Problem>| match candidate {
            Some(problem) if settings.method == Method::Auto => Forecast::new(problem, splitting),
            _ => Forecast::never(problem),
        };
        Self { here: forecast(Some(problem)), undivided: forecast(undivided) }
    }

    /// The cheaper finish, if its work `is_due`. A forecast is settled only once its bound is due.
    pub fn cheapest(
        &mut self,
        is_due: impl Fn(f64) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<Place>, Reason> {
        loop {
            let Self { here, undivided } = self;
            let excess = [here.excess(), undivided.excess()].into_iter().flatten().reduce(f64::min);
            let (place, forecast) = match UNDIVIDED_PREFERRED * here.work() <= undivided.work() {
                true => (Place::Here, here),
                false => (Place::Undivided, undivided),
            };
            if forecast.work().is_infinite() {
                budget.finish_too_large = excess;
                return Ok(None);
            } else if !is_due(forecast.work()) {
                return Ok(None);
            } else if forecast.is_settled() {
                return Ok(Some(place));
            }
            forecast.settle(&mut || budget.poll())?;
        }
    }
}
