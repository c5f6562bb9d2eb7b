//! The bounds of the variables: the linear rows that have one entry.

use super::Problem;
use crate::base::Vectors;
use crate::base::vectors::largest;

/// A variable is at a bound if it is this near, as a share of the largest variable and outright.
const DUST: [f64; 2] = [1e-13, 1e-9];

#[derive(Clone, Copy)]
pub(crate) struct Bound {
    /// The nearest number that meets the row, in floating point.
    pub value: f64,
    pub row: usize,
    pub coefficient: f64,
}

pub(crate) struct Bounds {
    /// Each variable's tightest lower and upper bound. Of two alike, an equality or the later counts.
    pub sides: Vec<[Option<Bound>; 2]>,
    /// The entries in each linear row.
    pub lengths: Vec<u32>,
}

impl Bounds {
    pub fn of(Problem { a, b, cones, .. }: &Problem) -> Self {
        let mut lengths = vec![0; a.rows];
        a.indices.iter().for_each(|&row| lengths[row as usize] += 1);
        lengths.truncate(cones.linear_rows());
        let sides_of = |column: usize| {
            let (mut sides, mut exact) = ([None::<Bound>; 2], [f64::NEG_INFINITY, f64::INFINITY]);
            for (row, coefficient) in
                a.column(column).filter(|&(row, _)| lengths.get(row) == Some(&1))
            {
                let (mut value, is_upper) = (b[row] / coefficient + 0.0, coefficient > 0.0);
                let is_equality = row < cones.zero;
                if !is_equality && coefficient * value > b[row] {
                    value = if is_upper { value.next_down() } else { value.next_up() };
                }
                let limits = |&side: &usize| {
                    value.is_finite() && (is_equality || side == usize::from(is_upper))
                };
                for side in (0..2).filter(limits) {
                    let tighter = [f64::max, f64::min][side];
                    if coefficient.abs() == 1.0 {
                        exact[side] = tighter(exact[side], value);
                    }
                    if sides[side].is_none_or(|old| {
                        old.row >= cones.zero && tighter(old.value, value) == value
                    }) {
                        sides[side] = Some(Bound { value, row, coefficient });
                    }
                }
            }
            // Where rows disagree by rounding, one that needs no division is what the user meant.
            sides.map(|side| {
                side.map(|bound| Bound { value: bound.value.max(exact[0]).min(exact[1]), ..bound })
            })
        };
        Self { sides: (0..a.columns()).map(sides_of).collect(), lengths }
    }

    pub fn is_empty(&self) -> bool {
        !self.lengths.contains(&1)
    }

    /// Whether the rows of at most one entry hold, but for rounding.
    pub fn hold(&self, Problem { a, b, cones, .. }: &Problem, x: &[f64]) -> bool {
        let mut products = vec![0.0; b.len()];
        a.multiply(x, &mut products);
        (0..self.lengths.len()).filter(|&row| self.lengths[row] <= 1).all(|row| {
            let excess = products[row] - b[row];
            (if row < cones.zero { excess.abs() } else { excess }) <= DUST[0] * b[row].abs()
        })
    }

    /// Moves each variable into its bounds, and if `onto_tight`, onto one whose slack is zero. Then fits
    /// the slacks of the inequalities.
    pub fn confine(&self, problem: &Problem, Vectors { x, s, .. }: &mut Vectors, onto_tight: bool) {
        let dust = (DUST[0] * largest(x)).min(DUST[1]);
        for (x, sides) in x.iter_mut().zip(&self.sides) {
            let distance = |bound: &&Bound| (bound.value - *x).abs();
            let is_tight =
                |bound: &&Bound| onto_tight && (s[bound.row] == 0.0 || distance(bound) <= dust);
            let tight = sides
                .iter()
                .flatten()
                .filter(is_tight)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)));
            *x = tight.map_or(*x, |bound| bound.value);
            *x = sides[0].map_or(*x, |lower| x.max(lower.value));
            *x = sides[1].map_or(*x, |upper| x.min(upper.value));
        }
        let (mut products, mut terms) = (vec![0.0; s.len()], vec![0.0; s.len()]);
        for (row, column, value) in problem.a.entries() {
            products[row] += value * x[column];
            terms[row] += (value * x[column]).abs();
        }
        for row in problem.cones.zero..problem.cones.linear_rows() {
            let slack = (problem.b[row] - products[row]).max(0.0);
            s[row] = if s[row] == 0.0 && slack <= DUST[0] * terms[row] { 0.0 } else { slack };
        }
    }
}
