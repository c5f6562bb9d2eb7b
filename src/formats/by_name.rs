//! Fits an answer to a problem file by names, and tests each number that it gives by name.

use foldhash::HashMap;

use super::error::quoted;
use super::items::{Item, items_at};
use super::write::Decimal;
use super::{Contents, ProblemFile, SolutionFile, sol};
use crate::model::{Names, Sides};
use crate::{Error, Problem, Settings};

/// A number by name may differ from its vector's by this share, as printing may round it.
const AGREEMENT: f64 = 1e-9;

pub(super) type Pairs = Vec<(String, f64)>;

/// Numbers by name, in the file's order: for variables, and for rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Listed {
    pub values: [Pairs; 2],
    pub duals: [Pairs; 2],
    /// As HiGHS numbers them.
    pub statuses: [Pairs; 2],
}

/// What [`SolutionFile::fit`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// A sentence for each number given by name that does not follow from x and y.
    pub disagreements: Vec<String>,
    /// What was assumed, or could not be tested.
    pub warnings: Vec<String>,
    /// Whether the answer has only names, and none of them is a variable's.
    pub is_foreign: bool,
}

impl SolutionFile {
    /// Keeps only the numbers by name, if there are any, so that it fits a problem of other sizes.
    pub fn forget_vectors(&mut self) {
        if !self.listed.values[0].is_empty() && !self.is_certificate() {
            (self.x, self.y, self.s, self.basis, self.has_duals) = <_>::default();
        }
    }

    /// Puts the vectors in the order of `file`, or makes them from the numbers by name if there are none.
    /// It then tests the numbers by name, which [`Problem::verify`] does not see.
    pub fn fit(&mut self, file: &ProblemFile) -> Result<Fit, Error> {
        let is_by_name = !self.has_duals;
        let is_listed = is_by_name || self.listed != Listed::default();
        if !is_listed || self.is_certificate() || !is_by_name && file.names.is_none() {
            return Ok(Fit::default());
        }
        let target = Target::new(file)?;
        if is_by_name {
            let warnings = target.rebuild(self);
            let Settings { eps_abs, eps_rel, .. } = self.settings;
            return Ok(Fit {
                disagreements: target.disagreements(self, [eps_abs, eps_rel])?,
                warnings,
                is_foreign: !self.listed.values[0].is_empty()
                    && target.known(0, &self.listed.values).is_empty(),
            });
        }
        let mut disagreements = target.disagreements(self, [0.0, AGREEMENT])?;
        // The names may be in the order of another file, or just sorted by some tool.
        if let Some(reordered) = target.reordered(self) {
            let others = target.disagreements(&reordered, [0.0, AGREEMENT])?;
            let misfit = |it: &Self| -> f64 {
                remainder(&file.problem, &it.x)
                    .iter()
                    .zip(&it.s)
                    .map(|(r, s)| (r - s).abs())
                    .filter(|it| it.is_finite())
                    .sum()
            };
            if (others.len(), misfit(&reordered)) < (disagreements.len(), misfit(self)) {
                (*self, disagreements) = (reordered, others);
            }
        }
        Ok(Fit { disagreements, ..Fit::default() })
    }
}

/// b − Ax.
fn remainder(problem: &Problem, x: &[f64]) -> Vec<f64> {
    let mut ax = vec![0.0; problem.b.len()];
    problem.a.multiply(x, &mut ax);
    problem.b.iter().zip(ax).map(|(b, ax)| b - ax).collect()
}

/// The variables and the rows of a problem file.
struct Target<'a> {
    problem: &'a Problem,
    contents: Contents<'a>,
    names: Names,
    /// Each item's place, by its name and by that name as a `.sol` file spells it.
    places: [HashMap<String, usize>; 2],
    /// Each item's rows in the standard form.
    sides: [Vec<Sides>; 2],
}

impl<'a> Target<'a> {
    fn new(file: &'a ProblemFile) -> Result<Self, Error> {
        let ProblemFile { problem, names, model, .. } = file;
        let (contents, names) = match model.as_ref().zip(names.as_ref()) {
            Some((model, names)) => (model.into(), names.clone()),
            None => (problem.into(), Names::none_for(problem)),
        };
        let mut items =
            items_at(&vec![0.0; problem.c.len()], &vec![0.0; problem.b.len()], contents)?;
        let places_of = |items: &[Item]| {
            HashMap::from_iter(
                items.iter().enumerate().map(|(at, item)| (item.name.to_string(), at)),
            )
        };
        let plain = items.each_ref().map(|items| places_of(items));
        sol::spell(&mut items);
        let mut places = items.each_ref().map(|items| places_of(items));
        places.iter_mut().zip(plain).for_each(|(places, plain)| places.extend(plain));
        let all = names.sides(problem.c.len());
        let sides = [0, 1].map(|list| {
            items[list]
                .iter()
                .map(|item| all[list].get(item.index).copied().unwrap_or_default())
                .collect()
        });
        Ok(Self { problem, contents, names, places, sides })
    }

    /// The place and the number of each pair whose name is known.
    fn known(&self, list: usize, pairs: &[Pairs; 2]) -> Vec<(usize, f64)> {
        pairs[list]
            .iter()
            .filter_map(|(name, number)| Some((*self.places[list].get(name)?, *number)))
            .collect()
    }

    /// Makes x, y and s from the numbers by name, and returns warnings.
    fn rebuild(&self, solution: &mut SolutionFile) -> Vec<String> {
        let (problem, listed, mut warnings) = (self.problem, &solution.listed, Vec::new());
        let mut x = vec![None; problem.c.len()];
        self.known(0, &listed.values).into_iter().for_each(|(j, value)| x[j] = Some(value));
        let missing = x.iter().filter(|value| value.is_none()).count();
        warnings.extend((missing > 0).then(|| {
            format!(
                "the answer leaves out {missing} of the {} variables, which are taken as 0",
                x.len()
            )
        }));
        solution.x = x.into_iter().map(|value| value.unwrap_or(0.0)).collect();
        solution.s = remainder(problem, &solution.x);
        solution.s.iter_mut().filter(|s| !s.is_finite()).for_each(|s| *s = 0.0);
        problem.cones.project(&mut solution.s);

        solution.y = vec![0.0; problem.b.len()];
        for list in [0, 1] {
            for (place, dual) in self.known(list, &listed.duals) {
                // A dual belongs to the side whose multiplier it makes positive.
                let multiplier = |row: usize| Some((row, dual / self.names.price_term(row)?.1));
                let options = self.sides[list][place].into_iter().flatten().filter_map(multiplier);
                options
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .into_iter()
                    .for_each(|(row, y)| solution.y[row] = y);
            }
        }
        let are_given = listed.duals.iter().any(|pairs| !pairs.is_empty());
        let are_enough = self.sides.iter().flatten().flatten().flatten().count() == problem.b.len();
        solution.has_duals = are_given && are_enough;
        warnings.extend((are_given && !are_enough).then(|| {
            "the duals are not used, as names do not give those of a cone or a quadratic row".into()
        }));
        warnings
    }

    /// The solution, if its vectors are in the order of its names, and that is not the problem's.
    fn reordered(&self, solution: &SolutionFile) -> Option<SolutionFile> {
        let lists = [self.known(0, &solution.listed.values), self.known(1, &solution.listed.duals)];
        // The k-th name in the answer stands where the k-th of those named stands in the problem.
        let ranks = [0, 1].map(|list| {
            let mut places = Vec::from_iter(lists[list].iter().map(|pair| pair.0));
            places.sort_unstable();
            let mut ranks = Vec::from_iter(0..self.sides[list].len());
            lists[list].iter().zip(places).for_each(|(pair, rank)| ranks[pair.0] = rank);
            ranks
        });
        if ranks.iter().all(|ranks| ranks.is_sorted()) || solution.s.len() != solution.y.len() {
            return None;
        }
        // Rows are in runs of equations, upper sides and lower sides, each in the order of its items.
        let mut rows = Vec::from_iter(0..self.problem.b.len());
        for (sides, ranks) in self.sides.iter().zip(&ranks) {
            for (side, is_equation) in [(0, false), (1, false), (1, true)] {
                let mut run = Vec::from_iter(
                    sides.iter().zip(ranks).filter_map(|(sides, rank)| Some((rank, sides[side]?))),
                );
                run.retain(|&(_, row)| is_equation == (row < self.problem.cones.zero));
                let slots = Vec::from_iter(run.iter().map(|pair| pair.1));
                run.sort_unstable();
                run.iter().zip(slots).for_each(|(pair, slot)| rows[pair.1] = slot);
            }
        }
        let mut moved = solution.clone();
        (moved.x, moved.y, moved.s) =
            (picked(&moved.x, &ranks[0]), picked(&moved.y, &rows), picked(&moved.s, &rows));
        if let Some(basis) = &mut moved.basis {
            basis.tight_rows = picked(&basis.tight_rows, &rows);
            basis.zero_variables = picked(&basis.zero_variables, &ranks[0]);
        }
        Some(moved)
    }

    fn disagreements(
        &self,
        solution: &SolutionFile,
        [absolute, relative]: [f64; 2],
    ) -> Result<Vec<String>, Error> {
        let (items, listed) =
            (items_at(&solution.x, &solution.y, self.contents)?, &solution.listed);
        let agree = |given: f64, truth: f64| {
            given == truth
                || (given - truth).abs() <= absolute + relative * given.abs().min(truth.abs())
        };
        let unless_equal = |vector: &str, given: f64, truth: f64| {
            (!agree(given, truth)).then(|| format!("{vector} makes it {}", Decimal(truth)))
        };
        let value = |item: &Item, given| unless_equal("x", given, item.value);
        let dual = |item: &Item, given| {
            unless_equal("y", given, item.dual.filter(|_| solution.has_duals)?)
        };
        let status = |item: &Item, given: f64| {
            let [lower, upper] = item.limits;
            let holds = match given {
                0.0 => agree(item.value, lower),
                1.0 => agree(item.dual.unwrap_or(0.0), 0.0),
                2.0 => agree(item.value, upper),
                3.0 => agree(item.value, 0.0),
                _ => given == 4.0,
            };
            (!holds).then(|| "its value and dual do not fit that".into())
        };
        type Objection<'a> = &'a dyn Fn(&Item, f64) -> Option<String>;
        let kinds: [(_, _, Objection); 3] = [
            (["value", "value"], &listed.values, &value),
            (["reduced cost", "dual"], &listed.duals, &dual),
            (["status", "status"], &listed.statuses, &status),
        ];
        let mut sentences = Vec::new();
        for (words, pairs, objection) in kinds {
            for list in [0, 1] {
                sentences.extend(pairs[list].iter().filter_map(|(name, given)| {
                    let why = match self.places[list].get(name) {
                        Some(&place) => objection(&items[list][place], *given)?,
                        None => "the problem has none of that name".into(),
                    };
                    Some(format!(
                        "The {} of {} is given as {}, but {why}.",
                        words[list],
                        quoted(name),
                        Decimal(*given)
                    ))
                }));
            }
        }
        Ok(sentences)
    }
}

fn picked<T: Copy>(values: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| values[index]).collect()
}
