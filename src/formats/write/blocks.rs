//! A model as CBF and SDPA see it: free variables, and blocks of affine rows that lie in cones.

use super::Lack;
use crate::base::matrix::Matrix;
use crate::model::{Entry, Interval, Parts, Set};
use crate::{PowerCone, Sense};

pub(in crate::formats) struct Blocks {
    pub sense: Sense,
    pub offset: f64,
    pub costs: Vec<f64>,
    /// The zero rows, the nonnegative rows, and then the other cones. None is empty.
    pub list: Vec<(Set, Vec<Affine>)>,
    pub power_cones: Vec<PowerCone>,
    /// Column i holds the coefficients of the model's row i. Each variable follows, as a row.
    source: Matrix,
}

/// factor·row + constant, where the row is without its own constant.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Affine {
    row: usize,
    factor: f64,
    pub constant: f64,
}

impl Affine {
    pub fn negated(self) -> Self {
        Self { factor: -self.factor, constant: -self.constant, ..self }
    }
}

impl Blocks {
    /// `lacks` is asked about each cone that is not linear.
    pub fn new(parts: &Parts, lacks: fn(Set) -> Option<Lack>) -> Result<Self, Lack> {
        let n = parts.bounds.len();
        let hessian = Matrix::from_entries((n, n), parts.hessian.iter().map(Entry::triplet));
        if !hessian.values.is_empty() {
            return Err("a quadratic objective");
        }
        let mut source = parts.by_rows();
        for column in 0..n {
            source.push(column, 1.0);
            source.end_column();
        }

        let (mut linear, mut cones, mut first) = (Linear::default(), Vec::new(), 0);
        let bounds = parts.bounds.iter().copied().map(Set::Interval);
        for set in parts.sets.iter().copied().chain(bounds) {
            let constant = |row: usize| parts.constants.get(row).copied().unwrap_or(0.0);
            let rows = (first..first + set.rows()).map(|row| Affine {
                row,
                factor: 1.0,
                constant: constant(row),
            });
            first += set.rows();
            match (set.sides(), lacks(set)) {
                (Some(sides), _) => rows.for_each(|row| linear.add(row, sides)),
                (None, None) => cones.push((set, rows.collect())),
                (None, Some(lack)) => return Err(lack),
            }
        }

        let Linear { zero, mut upper, mut lower } = linear;
        upper.append(&mut lower);
        if upper.iter().any(|row| row.constant.is_infinite()) {
            return Err("an infinite bound that no point meets");
        }
        let linear = [(Set::Zero(zero.len()), zero), (Set::Nonnegative(upper.len()), upper)];
        let list = linear.into_iter().filter(|(_, rows)| !rows.is_empty()).chain(cones).collect();
        let (sense, offset, costs) = (parts.sense, parts.offset, parts.costs.clone());
        Ok(Self { sense, offset, costs, list, power_cones: parts.power_cones.clone(), source })
    }

    /// (variable, coefficient)
    pub fn terms(&self, affine: Affine) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.source.column(affine.row).map(move |(column, value)| (column, affine.factor * value))
    }
}

/// In the order of the standard form, so that reading the file gives that form back.
#[derive(Default)]
struct Linear {
    zero: Vec<Affine>,
    upper: Vec<Affine>,
    lower: Vec<Affine>,
}

impl Linear {
    fn add(&mut self, row: Affine, sides: Interval) {
        let less = |side: f64| Affine { constant: row.constant - side, ..row };
        if sides.is_point() {
            return self.zero.push(less(sides.upper).negated());
        }
        self.upper.extend((sides.upper < f64::INFINITY).then(|| less(sides.upper).negated()));
        self.lower.extend((sides.lower > f64::NEG_INFINITY).then(|| less(sides.lower)));
    }
}
