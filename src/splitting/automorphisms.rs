//! Automorphisms of the cones that a diagonal metric cannot express.
//!
//! Multiplying a cone's rows by an automorphism W changes no answer: s becomes W·s and y becomes
//! W⁻ᵀ·y. But splitting is slow where y and s meet at a badly scaled part of the boundary, and W
//! can move that part to the middle. Each cone offers one family W(t), as its [`Mixing`].

use cones::internal::{Mixing, Side};

use super::tuning::{LONGEST_TURN, TURN_RATE};
use crate::Problem;
use crate::base::Vectors;
use crate::base::matrix::Matrix;

struct Automorphism {
    mixing: &'static Mixing,
    first: usize,
    /// The t in use, and the one that the next factorisation will take.
    applied: f64,
    wanted: f64,
}

/// Row i of W is `own` times row i, plus `other` times the row that it is paired with.
#[derive(Clone, Copy)]
struct Mix {
    own: f64,
    other: f64,
    partner: i8,
}

pub(super) struct Automorphisms {
    all: Vec<Automorphism>,
    mixes: Vec<Mix>,
    /// The problem with its rows multiplied by W, and its A as it was before.
    pub problem: Problem,
    plain: Vec<f64>,
}

impl Automorphisms {
    /// None if no cone has an automorphism to use.
    pub fn new(problem: &Problem) -> Option<Self> {
        let all = find_all(problem);
        if all.is_empty() {
            return None;
        }
        let mut mixes = vec![Mix { own: 1.0, other: 0.0, partner: 0 }; problem.b.len()];
        for &Automorphism { mixing, first, .. } in &all {
            mixes[first].partner = i8::from(mixing.takes[0]);
            mixes[first + 1].partner = -i8::from(mixing.takes[1]);
        }
        // A row needs room for the entries of its partner.
        let mut a = Matrix::zero(problem.a.rows, 0);
        for column in 0..problem.c.len() {
            let (mut entries, mut last) = (problem.a.column(column).peekable(), None);
            while let Some((row, value)) = entries.next() {
                if row > 0 && mixes[row - 1].partner == 1 && last != Some(row - 1) {
                    a.push(row - 1, 0.0);
                }
                a.push(row, value);
                let next = entries.peek().map(|entry| entry.0);
                if mixes.get(row + 1).is_some_and(|mix| mix.partner == -1) && next != Some(row + 1)
                {
                    a.push(row + 1, 0.0);
                }
                last = Some(row);
            }
            a.end_column();
        }
        let (plain, p, cones) = (a.values.clone(), problem.p.clone(), problem.cones.clone());
        let problem =
            Problem { p, a, b: problem.b.clone(), c: problem.c.clone(), cones, ..*problem };
        Some(Self { all, mixes, problem, plain })
    }

    /// Takes new values in the old patterns.
    pub fn reload(&mut self, problem: &Problem) {
        self.plain = self.problem.a.fit(&problem.a).expect("the pattern of A is as before");
        self.problem.p.values.copy_from_slice(&problem.p.values);
    }

    /// Takes up the wanted automorphisms.
    pub fn apply(&mut self) {
        for one in &mut self.all {
            one.applied = one.wanted;
            let ([[a, b], [c, d]], third) = one.matrix(1.0);
            let mixes = &mut self.mixes[one.first..];
            (mixes[0].own, mixes[0].other, mixes[1].own, mixes[1].other) = (a, b, d, c);
            if one.mixing.scales_third {
                mixes[2].own = third;
            }
        }
        let a = &mut self.problem.a;
        for column in 0..a.columns() {
            let span = a.span(column);
            for place in span.clone() {
                let (row, beside) = (a.indices[place], |step| place.wrapping_add_signed(step));
                let Mix { own, other, partner } = self.mixes[row as usize];
                let mate = beside(partner.into());
                let paired = span.contains(&mate)
                    && a.indices[mate] == row.wrapping_add_signed(partner.into());
                a.values[place] =
                    own * self.plain[place] + if paired { other * self.plain[mate] } else { 0.0 };
            }
        }
    }

    /// Takes b and c.
    pub fn load_vectors(&mut self, problem: &Problem) {
        self.problem.c.copy_from_slice(&problem.c);
        self.problem.b.copy_from_slice(&problem.b);
        self.all.iter().for_each(|one| one.multiply(1.0, false, &mut self.problem.b));
    }

    /// Applies W to s and W⁻ᵀ to y, or with `sign` = −1 undoes that.
    pub fn transform(&self, sign: f64, Vectors { y, s, .. }: &mut Vectors) {
        for one in &self.all {
            one.multiply(sign, false, s);
            one.multiply(-sign, true, y);
        }
    }

    /// Aims at a complementary pair, given after W. The next factorisation takes it up.
    pub fn adapt(&mut self, pair: &Vectors) {
        for one in &mut self.all {
            let rest = one.error(pair) + one.applied - one.wanted;
            one.turn_to(one.wanted + (TURN_RATE * rest).clamp(-LONGEST_TURN, LONGEST_TURN));
        }
    }

    /// Turns every automorphism at once to a point that is given before W.
    pub fn fit(&mut self, pair: &Vectors) {
        for one in &mut self.all {
            one.turn_to(one.error(pair));
        }
        self.apply();
    }

    pub fn reset(&mut self) {
        self.all.iter_mut().for_each(|one| one.wanted = 0.0);
    }
}

impl Automorphism {
    fn turn_to(&mut self, t: f64) {
        self.wanted = t.clamp(-self.mixing.reach, self.mixing.reach);
    }

    /// The change of t that would bring a complementary pair to the middle.
    fn error(&self, Vectors { y, s, .. }: &Vectors) -> f64 {
        (self.mixing.aim)(&y[self.first..], &s[self.first..]).unwrap_or(0.0)
    }

    /// W for `sign` times the parameter.
    fn matrix(&self, sign: f64) -> ([[f64; 2]; 2], f64) {
        (self.mixing.matrix)(sign * self.applied)
    }

    fn multiply(&self, sign: f64, transposed: bool, v: &mut [f64]) {
        let (([[a, b], [c, d]], third), v) = (self.matrix(sign), &mut v[self.first..]);
        let (b, c) = if transposed { (c, b) } else { (b, c) };
        (v[0], v[1]) = (a * v[0] + b * v[1], c * v[0] + d * v[1]);
        if self.mixing.scales_third {
            v[2] *= third;
        }
    }
}

fn find_all(problem: &Problem) -> Vec<Automorphism> {
    let cones = &problem.cones;
    // A rotated cone's first two rows are a sum and a difference, and so have the same columns.
    let (mut counts, mut shared) = (Vec::new(), Vec::new());
    if !cones.second_order.is_empty() {
        (counts, shared) = (vec![0u32; problem.b.len()], vec![0u32; problem.b.len()]);
        for column in 0..problem.c.len() {
            let rows = &problem.a.indices[problem.a.span(column)];
            for (place, &row) in rows.iter().enumerate() {
                counts[row as usize] += 1;
                shared[row as usize] += u32::from(rows.get(place + 1) == Some(&(row + 1)));
            }
        }
    }
    let is_rotated =
        |i: usize| shared[i] > 0 && counts[i] == shared[i] && counts[i + 1] == shared[i];
    let all = cones.nonlinear().filter_map(|(cone, rows)| {
        let mixing = cone.shape(Side::Primal).kind().mixing(rows.len())?;
        // Two rows that take from each other both fill in.
        let is_cheap = mixing.takes != [true; 2] || is_rotated(rows.start);
        is_cheap.then_some(Automorphism { mixing, first: rows.start, applied: 0.0, wanted: 0.0 })
    });
    all.collect()
}
