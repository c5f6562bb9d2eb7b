//! Scaling may cost time, but never turns one verdict into another, and costs it only where listed.

use fastrand::Rng;

use crate::planted::{Data, Kind, Recipe};
use crate::{Faults, WAYS, capped_way, judge, prove, require_objective};

const LARGEST_EXPONENT: f64 = 8.0;
const SEEDS: u64 = 2;
/// The cases among those seeds that may end without a verdict, as a failure names them.
const UNDECIDED: &str = include_str!("undecided.txt");
const STEPS: usize = 1_000;
/// For all the others. It is higher, lest another processor's rounding push one of them over.
const STEPS_TO_PROVE: usize = 5 * STEPS;

#[derive(Clone, Copy, Debug)]
enum Part {
    Rows,
    Columns,
    RightHandSide,
    Objective,
}

/// Whether all rows, or columns, get the same extreme factor, or each its own.
#[derive(Clone, Copy, Debug)]
enum Factors {
    Tiny,
    Huge,
    Spread,
    Extremes,
}

impl Factors {
    fn draw(self, rng: &mut Rng) -> f64 {
        let position = match self {
            Self::Tiny => -1.0,
            Self::Huge => 1.0,
            Self::Spread => 2.0 * rng.f64() - 1.0,
            Self::Extremes => f64::from(rng.i8(-1..=1)),
        };
        10f64.powf(position * LARGEST_EXPONENT)
    }
}

/// Returns the factor by which the optimum changes, if that is known.
fn scale(data: &mut Data, part: Part, mut draw: impl FnMut() -> f64) -> Option<f64> {
    let Data { p, a, b, c, cones } = data;
    match part {
        Part::Rows => {
            let linear = (0..cones.linear_rows()).map(|row| row..row + 1);
            for rows in linear.chain(cones.nonlinear().map(|(_, rows)| rows)) {
                let entries = a[rows.clone()].iter_mut().flatten();
                multiply(entries.chain(&mut b[rows]), draw());
            }
            Some(1.0)
        }
        Part::Columns => {
            for (j, c) in c.iter_mut().enumerate() {
                let factor = draw();
                multiply(a.iter_mut().chain(&mut *p).map(|row| &mut row[j]).chain([c]), factor);
                multiply(p.get_mut(j).into_iter().flatten(), factor);
            }
            Some(1.0)
        }
        Part::RightHandSide => Some(multiply(b, draw())).filter(|_| p.is_empty()),
        Part::Objective => Some(multiply(p.iter_mut().flatten().chain(c), draw())),
    }
}

fn multiply<'a>(values: impl IntoIterator<Item = &'a mut f64>, factor: f64) -> f64 {
    values.into_iter().for_each(|value| *value *= factor);
    factor
}

/// `ANDERCONE_TEST_SEEDS` asks for a longer hunt, whose further seeds fail only by a wrong answer.
fn keeps_verdicts(part: Part) {
    let seeds = std::env::var("ANDERCONE_TEST_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let mut faults = Faults::default();
    for recipe in Kind::ALL.into_iter().flat_map(|kind| Recipe::each(kind, seeds)) {
        for factors in [Factors::Tiny, Factors::Huge, Factors::Spread, Factors::Extremes] {
            let (mut planted, mut rng) = (recipe.plant(), Rng::with_seed(recipe.seed));
            let change = scale(&mut planted.data, part, || factors.draw(&mut rng));
            let problem = planted.data.problem();
            for way in WAYS {
                let Recipe { kind, family, seed, .. } = recipe;
                let name = format!("{part:?} {factors:?} {kind:?} {family:?} {seed} {:?}", way.0);
                let may_be_undecided = seed >= SEEDS || UNDECIDED.lines().any(|line| line == name);
                let case = (&name, way);
                let outcome = match may_be_undecided {
                    true => judge(&problem, &capped_way(way, STEPS), kind.status()),
                    false => prove(&problem, &capped_way(way, STEPS_TO_PROVE), kind.status()),
                };
                let Some(outcome) = faults.note(case, outcome) else { continue };
                if let Some((optimum, change)) = planted.optimum.zip(change) {
                    let allowed = 1e-3 * change * (1.0 + optimum.abs());
                    faults.note(case, require_objective(&outcome, change * optimum, allowed));
                }
            }
        }
    }
    faults.assert_none();
}

#[test]
fn of_rows() {
    keeps_verdicts(Part::Rows);
}

#[test]
fn of_columns() {
    keeps_verdicts(Part::Columns);
}

#[test]
fn of_the_right_hand_side() {
    keeps_verdicts(Part::RightHandSide);
}

#[test]
fn of_the_objective() {
    keeps_verdicts(Part::Objective);
}
