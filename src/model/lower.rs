//! From a model to the standard form, and from its multipliers back.
//!
//! Each slack is s = shift + Σ factor·row, over one or two rows of the model, so that a row
//! aᵀx + k adds −factor·a to A and factor·k to b. A variable's bounds act on the row that is the
//! variable itself.

use std::f64::consts::FRAC_1_SQRT_2;

use cones::Cones;

use super::names::Source;
use super::{Entry, Interval, Names, Parts, Set};
use crate::base::limits::{MAX_DIMENSION, MAX_ENTRIES, require_at_most};
use crate::base::matrix::Matrix;
use crate::{Error, Problem, Sense};

/// The runs of rows of the standard form, in their order.
#[derive(Clone, Copy)]
enum Group {
    Zero,
    Upper,
    Lower,
    SecondOrder,
    Semidefinite,
    Hermitian,
    Exponential,
    DualExponential,
    Power,
    GeneralisedPower,
    /// No group: it counts them.
    End,
}

const GROUPS: usize = Group::End as usize;

/// One row of the standard form.
struct Slack<'a> {
    group: Group,
    source: Source,
    shift: f64,
    /// (row of the model, factor). The variables are numbered after the constraints' rows.
    terms: &'a [(usize, f64)],
}

/// The slacks that one row of the model enters. A factor of zero marks an unused place.
#[derive(Clone, Copy, Default)]
struct Images {
    slacks: [u32; 2],
    factors: [f64; 2],
}

impl Images {
    fn push(&mut self, slack: usize, factor: f64) {
        let place = usize::from(self.factors[0] != 0.0);
        (self.slacks[place], self.factors[place]) = (slack as u32, factor);
    }

    fn iter(self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let used = self.factors.iter().filter(|&&factor| factor != 0.0).count();
        (0..used).map(move |place| (self.slacks[place] as usize, self.factors[place]))
    }
}

/// Where each group starts, and then the number of rows in all.
struct Layout([usize; GROUPS + 1]);

impl Layout {
    fn rows(&self) -> usize {
        self.0[GROUPS]
    }

    fn start(&self, group: Group) -> usize {
        self.0[group as usize]
    }
}

impl Parts {
    pub fn to_problem(&self) -> Result<Problem, Error> {
        let (layout, variables) = (self.layout()?, self.bounds.len());
        let mut b = vec![0.0; layout.rows()];
        let mut images = vec![Images::default(); self.constants.len() + variables];
        self.for_each_row(&layout, |index, slack| {
            b[index] = slack.shift;
            for &(row, factor) in slack.terms {
                b[index] += factor * self.constants.get(row).unwrap_or(&0.0);
                images[row].push(index, factor);
            }
        });

        let first_bound = self.constants.len() as u32;
        let bounded = (0..variables as u32).map(|j| Entry::new(first_bound + j, j, 1.0));
        let entries = self.entries.iter().copied().chain(bounded).flat_map(|entry| {
            let image =
                move |(i, factor): (usize, f64)| (i, entry.column as usize, -factor * entry.value);
            images[entry.row as usize].iter().map(image)
        });
        let a = Matrix::from_entries((b.len(), variables), entries);
        drop(images);
        require_at_most("the number of entries of A", a.values.len(), MAX_ENTRIES)?;

        let sign = self.sign();
        let c = self.costs.iter().map(|cost| sign * cost).collect();
        let p = self.hessian.iter().map(|e| (e.row as usize, e.column as usize, sign * e.value));
        Problem::from_parts(c, a, b, self.cones(&layout))?
            .with_p(Matrix::from_entries((variables, variables), p))?
            .reported_as(self.sense, self.offset)
    }

    pub fn names(&self) -> Result<Names, Error> {
        let layout = self.layout()?;
        let mut sources = vec![Source::Constraint(0); layout.rows()];
        let mut rates = vec![0.0; layout.rows()];
        self.for_each_row(&layout, |index, slack| {
            sources[index] = slack.source;
            rates[index] = self.price_rate(&slack).map_or(0.0, |rate| self.sign() * rate);
        });
        let (variables, constraints) = (self.variable_names.clone(), self.constraint_names.clone());
        Ok(Names { variables, constraints, sources, rates, sign: self.sign() })
    }

    /// How fast a slack falls as the sides of its source grow, if that source has sides.
    fn price_rate(&self, slack: &Slack) -> Option<f64> {
        match slack.source {
            Source::Constraint(i) if !matches!(self.sets[i as usize], Set::Interval(_)) => {
                let rate = self.quadratic_row_with_cone(i as usize)?.rate?;
                (slack.terms.len() == 2).then_some(-rate)
            }
            _ => Some(slack.terms[0].1),
        }
    }

    /// The factor that turns the objective into one to minimise.
    pub(super) fn sign(&self) -> f64 {
        if self.sense == Sense::Maximise { -1.0 } else { 1.0 }
    }

    fn layout(&self) -> Result<Layout, Error> {
        require_at_most("the number of variables", self.bounds.len(), MAX_DIMENSION)?;
        require_at_most("the number of rows", self.constants.len(), MAX_DIMENSION)?;
        require_at_most("the number of coefficients", self.entries.len(), MAX_ENTRIES)?;
        require_at_most("the number of quadratic terms", self.hessian.len(), MAX_ENTRIES)?;
        let mut starts = [0; GROUPS + 1];
        self.for_each_slack(|slack| starts[slack.group as usize + 1] += 1);
        for group in 0..GROUPS {
            starts[group + 1] += starts[group];
        }
        require_at_most("the number of rows and bounds", starts[GROUPS], MAX_DIMENSION)?;
        Ok(Layout(starts))
    }

    fn cones(&self, layout: &Layout) -> Cones {
        let zero = layout.start(Group::Upper);
        let linear = Cones::new().zero(zero).nonnegative(layout.start(Group::SecondOrder) - zero);
        self.sets.iter().fold(linear, |cones, &set| match set {
            Set::SecondOrder(rows) | Set::Rotated(rows) => cones.second_order([rows]),
            Set::Semidefinite { order } => cones.semidefinite([order]),
            Set::Hermitian { order } => cones.complex_semidefinite([order]),
            Set::Exponential => cones.exponential(1),
            Set::DualExponential => cones.dual_exponential(1),
            Set::Power { alpha } => cones.power([alpha]),
            Set::DualPower { alpha } => cones.power([-alpha]),
            Set::GeneralisedPower { index, .. } => {
                cones.generalised_power([self.power_cones[index].clone()])
            }
            Set::Interval(_)
            | Set::Free(_)
            | Set::Zero(_)
            | Set::Nonnegative(_)
            | Set::Nonpositive(_) => cones,
        })
    }

    /// Each slack with its row in the standard form.
    fn for_each_row(&self, layout: &Layout, mut visit: impl FnMut(usize, Slack)) {
        let mut next = layout.0;
        self.for_each_slack(|slack| {
            let index = next[slack.group as usize];
            next[slack.group as usize] += 1;
            visit(index, slack);
        });
    }

    /// Each slack, in the model's order.
    fn for_each_slack(&self, mut visit: impl FnMut(Slack)) {
        let mut first = 0;
        for (index, &set) in (0..).zip(&self.sets) {
            let source = Source::Constraint(index);
            slacks_of(set, first, |group, shift, terms| {
                visit(Slack { group, source, shift, terms })
            });
            first += set.rows();
        }
        for (column, &bounds) in (0..).zip(&self.bounds) {
            sides_of(bounds, first + column as usize, |group, shift, terms| {
                let source = match group {
                    Group::Zero => Source::Fixed(column),
                    Group::Upper => Source::Upper(column),
                    _ => Source::Lower(column),
                };
                visit(Slack { group, source, shift, terms });
            });
        }
    }
}

/// Calls `emit` with the group, shift and terms of each slack of a set whose rows start at `first`.
fn slacks_of(set: Set, first: usize, mut emit: impl FnMut(Group, f64, &[(usize, f64)])) {
    let mut rows = first..first + set.rows();
    let (group, factor) = match set {
        Set::Interval(interval) => return sides_of(interval, first, emit),
        Set::Free(_) => return,
        Set::Zero(_) => (Group::Zero, 1.0),
        Set::Nonnegative(_) => (Group::Lower, 1.0),
        Set::Nonpositive(_) => (Group::Upper, -1.0),
        Set::SecondOrder(_) => (Group::SecondOrder, 1.0),
        Set::Rotated(_) => {
            // 2uv = ((u + v)/√2)² − ((u − v)/√2)²
            for factor in [FRAC_1_SQRT_2, -FRAC_1_SQRT_2] {
                emit(Group::SecondOrder, 0.0, &[(first, FRAC_1_SQRT_2), (first + 1, factor)]);
            }
            rows.start += 2;
            (Group::SecondOrder, 1.0)
        }
        Set::Semidefinite { .. } | Set::Hermitian { .. } => {
            let group = match set {
                Set::Hermitian { .. } => Group::Hermitian,
                _ => Group::Semidefinite,
            };
            return rows.zip(set.scales()).for_each(|term| emit(group, 0.0, &[term]));
        }
        Set::Exponential => (Group::Exponential, 1.0),
        Set::DualExponential => (Group::DualExponential, 1.0),
        Set::Power { .. } | Set::DualPower { .. } => (Group::Power, 1.0),
        Set::GeneralisedPower { .. } => (Group::GeneralisedPower, 1.0),
    };
    rows.for_each(|row| emit(group, 0.0, &[(row, factor)]));
}

fn sides_of(interval: Interval, row: usize, mut emit: impl FnMut(Group, f64, &[(usize, f64)])) {
    let Interval { lower, upper } = interval;
    if interval.is_point() {
        return emit(Group::Zero, upper, &[(row, -1.0)]);
    }
    if upper < f64::INFINITY {
        emit(Group::Upper, upper, &[(row, -1.0)]);
    }
    if lower > f64::NEG_INFINITY {
        emit(Group::Lower, -lower, &[(row, 1.0)]);
    }
}
