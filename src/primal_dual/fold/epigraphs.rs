//! Free variables t that only bound a function from above, and the rows that say so.
//!
//! The column of t is an equation for the multipliers: c + α·y + β·y′ = 0. So the *partner* row's y′
//! follows from the *kept* row's y, and the two rows become one. What else the function needs is a
//! pair of bounds on y, or a [`Curve`].
//!
//! | t is at least | Written as | y has |
//! |---|---|---|
//! | max(r, r′), such as an absolute value | two inequalities | two bounds |
//! | −ln r, eʳ or r·ln r | an exponential cone with a constant row | a logarithm, an entropy or an exponential |
//! | ln(eʳ + eʳ′) | two such cones, and a limit on the sum of their last rows | a binary entropy |

use std::ops::Range;

use cones::Cone;

use crate::Problem;
use crate::base::matrix::Matrix;
use crate::primal_dual::curve::Curve;
use crate::primal_dual::term::Term;

pub(super) struct Epigraph {
    pub column: usize,
    pub kept: usize,
    pub partner: usize,
    /// t's entries in the two rows.
    entries: [f64; 2],
    /// y′ = base + ratio·y.
    pub base: f64,
    pub ratio: f64,
    form: Form,
}

enum Form {
    Maximum,
    Logarithm,
    Exponential,
    Entropy,
    Softplus(Box<Softplus>),
}

struct Softplus {
    /// The inequality, and what it leaves for the cones' last rows times their shares.
    limit: usize,
    total: f64,
    shares: [f64; 2],
    /// The variable in each cone's last row, with its entry there.
    parts: [(usize, f64); 2],
}

/// What the search needs to know of the rows.
struct Rows<'a> {
    problem: &'a Problem,
    /// The entries of each row, and the column of its last.
    counts: Vec<(u32, u32)>,
    exponential: Range<usize>,
    is_quadratic: &'a [bool],
}

/// All the epigraphs that share no row. `is_quadratic` marks the columns that P has entries in.
pub(super) fn find(problem: &Problem, is_quadratic: &[bool]) -> Vec<Epigraph> {
    let mut counts = vec![(0, 0); problem.b.len()];
    problem
        .a
        .entries()
        .for_each(|(row, column, _)| counts[row] = (counts[row].0 + 1, column as u32));
    let first = problem.cones.nonlinear().find(|(cone, _)| *cone == Cone::Exponential);
    let first = first.map_or(0, |(_, rows)| rows.start);
    let exponential = first..first + 3 * problem.cones.exponential;
    let (rows, mut is_taken) =
        (Rows { problem, counts, exponential, is_quadratic }, vec![false; problem.b.len()]);
    let mut is_new = |found: &Epigraph| {
        let is_new = found.rows().all(|row| !is_taken[row]);
        found.rows().for_each(|row| is_taken[row] |= is_new);
        is_new
    };
    (0..problem.c.len()).filter_map(|column| rows.epigraph(column)).filter(&mut is_new).collect()
}

impl Rows<'_> {
    fn epigraph(&self, column: usize) -> Option<Epigraph> {
        let Problem { a, b, c, cones, .. } = self.problem;
        let mut entries = a.column(column);
        let (first, second) = (entries.next()?, entries.next());
        if entries.next().is_some() || self.is_quadratic[column] {
            return None;
        }
        let (partner, entry) = second.unwrap_or(first);
        let base = -c[column] / entry;
        let (kept, form) = match (self.place(first.0), second.map(|(row, _)| self.place(row))) {
            (None, Some(None)) if first.0 >= cones.zero && partner < cones.linear_rows() => {
                (base > 0.0).then_some((first.0, Form::Maximum))?
            }
            (Some(0), None) if base < 0.0 && self.is_constant(partner + 1) => {
                (partner + 2, Form::Logarithm)
            }
            (Some(0), None) if base < 0.0 && self.is_constant(partner + 2) => {
                (partner + 1, Form::Entropy)
            }
            (Some(2), None) if base > 0.0 && self.is_constant(partner - 1) => {
                (partner - 2, Form::Exponential)
            }
            (Some(0), Some(Some(0))) if base < 0.0 => {
                let [rate, other] = [first.1 / b[first.0 + 1], entry / b[partner + 1]];
                let softplus = self.softplus([first.0, partner]);
                let softplus = softplus.filter(|_| (rate / other - 1.0).abs() < 1e-13)?;
                (first.0, Form::Softplus(Box::new(softplus)))
            }
            _ => return None,
        };
        let entries = [if second.is_some() { first.1 } else { 0.0 }, entry];
        let ratio = -entries[0] / entry;
        (ratio <= 0.0).then_some(Epigraph { column, kept, partner, entries, base, ratio, form })
    }

    /// Its place within an exponential cone.
    fn place(&self, row: usize) -> Option<usize> {
        self.exponential.contains(&row).then(|| (row - self.exponential.start) % 3)
    }

    fn is_constant(&self, row: usize) -> bool {
        self.counts[row].0 == 0 && self.problem.b[row] > 0.0
    }

    /// `heads` are the first rows of the two cones.
    fn softplus(&self, heads: [usize; 2]) -> Option<Softplus> {
        let Problem { a, b, c, cones, .. } = self.problem;
        let [first, second] = heads.map(|head| {
            let (count, column) = (self.counts[head + 2].0, self.counts[head + 2].1 as usize);
            let is_plain = count == 1 && c[column] == 0.0 && !self.is_quadratic[column];
            let (limit, weight) = is_plain.then(|| a.column(column).next()).flatten()?;
            let entry = a.get(head + 2, column);
            let is_part =
                a.span(column).len() == 2 && weight / entry < 0.0 && self.is_constant(head + 1);
            is_part.then_some((limit, -weight / entry, (column, entry)))
        });
        let ((limit, share, part), (other, other_share, other_part)) = (first?, second?);
        let total = b[limit] + share * b[heads[0] + 2] + other_share * b[heads[1] + 2];
        let is_limit =
            (cones.zero..cones.linear_rows()).contains(&limit) && self.counts[limit].0 == 2;
        let (shares, parts) = ([share, other_share], [part, other_part]);
        (limit == other && is_limit && total > 0.0).then_some(Softplus {
            limit,
            total,
            shares,
            parts,
        })
    }
}

impl Epigraph {
    /// The rows that it stands for, the kept one among them.
    pub fn rows(&self) -> impl Iterator<Item = usize> + use<> {
        let (kept, partner, first) = (self.kept, self.partner, self.kept.min(self.partner));
        let runs = match &self.form {
            Form::Maximum => [kept..kept + 1, partner..partner + 1, 0..0],
            Form::Logarithm | Form::Exponential | Form::Entropy => [first..first + 3, 0..0, 0..0],
            Form::Softplus(softplus) => {
                [kept..kept + 3, partner..partner + 3, softplus.limit..softplus.limit + 1]
            }
        };
        runs.into_iter().flatten()
    }

    /// The variables that it stands for.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let parts =
            if let Form::Softplus(softplus) = &self.form { &softplus.parts[..] } else { &[] };
        parts.iter().map(|&(column, _)| column).chain([self.column])
    }

    /// The function of the kept row's multiplier.
    pub fn function(&self, b: &[f64]) -> (Term, Option<Curve>) {
        let Self { kept, partner, base, ratio, .. } = *self;
        let (slope, curve) = match &self.form {
            Form::Maximum => {
                let line = Term::linear(b[kept] + ratio * b[partner]);
                return (Term { lower: 0.0, upper: -base / ratio, ..line }, None);
            }
            Form::Logarithm => (b[kept], Curve::Logarithm { weight: -base * b[kept - 1] }),
            Form::Exponential => {
                (b[kept] + b[kept + 1] * base.ln(), Curve::Entropy { weight: b[kept + 1] })
            }
            Form::Entropy => (b[kept], Curve::Exponential { weight: b[kept + 1], width: -base }),
            Form::Softplus(softplus) => {
                let [own, other] = softplus.exponents([kept, partner], b, [b[kept], b[partner]]);
                let (weight, width) = (b[kept + 1], base / ratio);
                (weight * (own - other), Curve::BinaryEntropy { weight, width, logit: 0.0 })
            }
        };
        (Term::linear(slope), Some(curve))
    }

    /// Fills in its rows of y from the kept one, and gives its variables their least values. `slacks`
    /// is b − Ax with those at zero.
    pub fn restore(&self, b: &[f64], slacks: &[f64], x: &mut [f64], y: &mut [f64]) {
        let Self { column, kept, partner, entries, base, ratio, .. } = *self;
        y[partner] = base + ratio * y[kept];
        let r = slacks[kept];
        // What the partner's slack must be.
        let slack = match &self.form {
            Form::Maximum => {
                y[partner] = y[partner].max(0.0);
                (slacks[partner] + r / ratio).max(0.0)
            }
            Form::Logarithm => {
                complete_dual(&mut y[partner..partner + 3]);
                b[kept - 1] * if r > 0.0 { r / b[kept - 1] } else { -base / y[kept] }.ln()
            }
            Form::Exponential => {
                complete_dual(&mut y[kept..kept + 3]);
                // Far above what y implies, the power could overflow.
                let most = (-y[kept] / base).ln().max(0.0) + 30.0;
                b[kept + 1] * (r / b[kept + 1]).min(most).exp()
            }
            Form::Entropy => {
                y[kept + 1] = -base * (y[kept] / base - 1.0).exp();
                if r > 0.0 { r * (b[kept + 1] / r).ln() } else { 0.0 }
            }
            Form::Softplus(softplus) => {
                y[partner] = y[partner].min(0.0);
                let level = softplus.restore([kept, partner], b, slacks, x, y);
                slacks[partner] - b[partner + 1] * level
            }
        };
        x[column] = (slacks[partner] - slack) / entries[1];
    }
}

impl Softplus {
    /// The logarithms of what each cone would take of the total, if its first row were `first`.
    fn exponents(&self, heads: [usize; 2], b: &[f64], first: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| first[i] / b[heads[i] + 1] + (b[heads[i] + 1] * self.shares[i]).ln())
    }

    /// Returns what t must take off both exponents.
    fn restore(
        &self,
        heads: [usize; 2],
        b: &[f64],
        slacks: &[f64],
        x: &mut [f64],
        y: &mut [f64],
    ) -> f64 {
        let exponents = self.exponents(heads, b, heads.map(|head| slacks[head]));
        let [own, other] = exponents;
        let sum = own.max(other) + (-(own - other).abs()).exp().ln_1p();
        y[self.limit] = heads.iter().map(|&head| -y[head] * b[head + 1]).sum::<f64>() / self.total;
        for (i, head) in heads.into_iter().enumerate() {
            let ((column, entry), share) = (self.parts[i], self.shares[i]);
            x[column] = (b[head + 2] - self.total / share * (exponents[i] - sum).exp()) / entry;
            y[head + 2] = share * y[self.limit];
            complete_dual(&mut y[head..head + 3]);
        }
        sum - self.total.ln()
    }
}

/// Sets the middle entry, so that y is on the boundary of the dual exponential cone.
fn complete_dual(y: &mut [f64]) {
    y[1] = if y[0] < 0.0 { y[0] * (1.0 + y[2].ln() - (-y[0]).ln()) } else { 0.0 };
}

/// A with each partner added to its kept row, and nothing else of the epigraphs' other rows and
/// columns. The partners' constant parts go into the columns' terms.
pub(super) fn merge(epigraphs: &[Epigraph], a: &Matrix, terms: &mut [Term]) -> Matrix {
    let (mut shares, mut is_gone) = (vec![None; a.rows], vec![false; a.columns()]);
    for epigraph in epigraphs {
        epigraph.columns().for_each(|column| is_gone[column] = true);
        shares[epigraph.partner] = Some(epigraph);
    }
    let (mut merged, mut entries) = (Matrix::zero(a.rows, 0), Vec::new());
    for column in 0..a.columns() {
        for (row, value) in a.column(column).filter(|_| !is_gone[column]) {
            entries.push(shares[row].map_or(
                (row, value),
                |Epigraph { kept, base, ratio, .. }| {
                    terms[column] = terms[column].tilted(base * value);
                    (*kept, ratio * value)
                },
            ));
        }
        entries.sort_by_key(|&(row, _)| row);
        entries.drain(..).for_each(|(row, value)| merged.push(row, value));
        merged.end_column();
    }
    merged.merge_repeats();
    merged
}
