//! Automorphisms of the cones that a diagonal metric cannot express.
//!
//! Multiplying a cone's rows by an automorphism W changes no answer: s becomes W·s and y becomes
//! W⁻ᵀ·y. But splitting is slow where y and s meet at a badly scaled part of the boundary, and W
//! can move that part to the middle. Two families of one parameter t are used:
//!
//! - the exponential cone's (x, y, z) ↦ (x + t·y, y, eᵗ·z), aimed at x = 0;
//! - for a second-order cone that stands for a rotated one, the Lorentz boost of its first two
//!   rows, aimed at s₁ = 0.

use cones::Cone;

use crate::Problem;
use crate::base::Vectors;
use crate::base::matrix::Matrix;

/// The largest t. A term that vanishes at the solution would draw it on without end.
const SHEAR_REACH: f64 = 8.0;
const BOOST_REACH: f64 = 6.0;
/// A cone this large is boosted whatever its rows, since two fuller rows cost little.
const LARGE_CONE: usize = 50;
/// The share of the way to its aim that one update goes, and the most.
const RATE: f64 = 0.5;
const LONGEST_MOVE: f64 = 2.0;
/// Less than this is not worth a factorisation.
const NEGLIGIBLE_MOVE: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Shear,
    DualShear,
    Boost,
}

struct Automorphism {
    kind: Kind,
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
    automorphisms: Vec<Automorphism>,
    mixes: Vec<Mix>,
    /// The problem with its rows multiplied by W, and its A as it was before.
    pub problem: Problem,
    plain: Vec<f64>,
}

impl Automorphisms {
    /// None if no cone has an automorphism to use.
    pub fn new(problem: &Problem) -> Option<Self> {
        let automorphisms = find_all(problem);
        if automorphisms.is_empty() {
            return None;
        }
        let mut mixes = vec![Mix { own: 1.0, other: 0.0, partner: 0 }; problem.b.len()];
        for &Automorphism { kind, first, .. } in &automorphisms {
            mixes[first].partner = i8::from(kind != Kind::DualShear);
            mixes[first + 1].partner = -i8::from(kind != Kind::Shear);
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
        Some(Self { automorphisms, mixes, problem, plain })
    }

    /// Takes new values in the old patterns.
    pub fn reload(&mut self, problem: &Problem) {
        self.plain = self.problem.a.fit(&problem.a).expect("the pattern of A is as before");
        self.problem.p.values.copy_from_slice(&problem.p.values);
    }

    /// Takes up the wanted automorphisms.
    pub fn apply(&mut self) {
        for automorphism in &mut self.automorphisms {
            automorphism.applied = automorphism.wanted;
            let ([[a, b], [c, d]], third) = automorphism.matrix(1.0);
            let mixes = &mut self.mixes[automorphism.first..];
            (mixes[0].own, mixes[0].other, mixes[1].own, mixes[1].other) = (a, b, d, c);
            if automorphism.kind != Kind::Boost {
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
        self.automorphisms
            .iter()
            .for_each(|automorphism| automorphism.multiply(1.0, false, &mut self.problem.b));
    }

    /// Takes y and s into the automorphisms, or with `sign` = −1 out of them.
    pub fn transform(&self, sign: f64, Vectors { y, s, .. }: &mut Vectors) {
        for automorphism in &self.automorphisms {
            automorphism.multiply(sign, false, s);
            automorphism.multiply(-sign, true, y);
        }
    }

    /// Aims at a complementary pair, given in the automorphisms. Returns whether any has moved far.
    pub fn adapt(&mut self, pair: &Vectors) -> bool {
        let mut moved = false;
        for automorphism in &mut self.automorphisms {
            let rest = automorphism.error(pair) + automorphism.applied - automorphism.wanted;
            automorphism
                .turn_to(automorphism.wanted + (RATE * rest).clamp(-LONGEST_MOVE, LONGEST_MOVE));
            moved |= (automorphism.wanted - automorphism.applied).abs() > NEGLIGIBLE_MOVE;
        }
        moved
    }

    /// Turns every automorphism at once to a point that is given outside them.
    pub fn fit(&mut self, pair: &Vectors) {
        for automorphism in &mut self.automorphisms {
            automorphism.turn_to(automorphism.error(pair));
        }
        self.apply();
    }

    pub fn reset(&mut self) {
        self.automorphisms.iter_mut().for_each(|automorphism| automorphism.wanted = 0.0);
    }
}

impl Automorphism {
    fn turn_to(&mut self, t: f64) {
        let reach = if self.kind == Kind::Boost { BOOST_REACH } else { SHEAR_REACH };
        self.wanted = t.clamp(-reach, reach);
    }

    /// The change of t that would bring a complementary pair to the middle.
    fn error(&self, Vectors { y, s, .. }: &Vectors) -> f64 {
        let (y, s) = (&y[self.first..], &s[self.first..]);
        let error = match self.kind {
            Kind::Shear => shear_error(s, y),
            Kind::DualShear => shear_error(y, s),
            Kind::Boost => boost_error(s).or_else(|| boost_error(y).map(|error| -error)),
        };
        error.unwrap_or(0.0)
    }

    /// W for `sign` times the parameter: its block on the first two rows, and its third entry.
    fn matrix(&self, sign: f64) -> ([[f64; 2]; 2], f64) {
        let t = sign * self.applied;
        let growth = t.exp();
        match self.kind {
            Kind::Shear => ([[1.0, t], [0.0, 1.0]], growth),
            Kind::DualShear => ([[1.0, 0.0], [-t, 1.0]], 1.0 / growth),
            Kind::Boost => {
                let (cosh, sinh) = (0.5 * (growth + 1.0 / growth), 0.5 * (growth - 1.0 / growth));
                ([[cosh, sinh], [sinh, cosh]], 1.0)
            }
        }
    }

    fn multiply(&self, sign: f64, transposed: bool, v: &mut [f64]) {
        let (([[a, b], [c, d]], third), v) = (self.matrix(sign), &mut v[self.first..]);
        let (b, c) = if transposed { (c, b) } else { (b, c) };
        (v[0], v[1]) = (a * v[0] + b * v[1], c * v[0] + d * v[1]);
        if self.kind != Kind::Boost {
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
    let automorphisms = cones.nonlinear().filter_map(|(cone, rows)| {
        let kind = match cone {
            Cone::Exponential => Kind::Shear,
            Cone::DualExponential => Kind::DualShear,
            Cone::SecondOrder
                if rows.len() > 2 && (is_rotated(rows.start) || rows.len() > LARGE_CONE) =>
            {
                Kind::Boost
            }
            _ => return None,
        };
        Some(Automorphism { kind, first: rows.start, applied: 0.0, wanted: 0.0 })
    });
    automorphisms.collect()
}

/// The shear that would bring a point of the exponential cone to y = z, and so, if it is on the
/// boundary, to x = 0. Failing that, the one for its partner in the dual cone.
fn shear_error(primal: &[f64], dual: &[f64]) -> Option<f64> {
    let log_ratio = |a: f64, b: f64| (a > 0.0 && b > 0.0).then(|| (a / b).ln());
    log_ratio(primal[1], primal[2]).or_else(|| log_ratio(dual[2], -dual[0]))
}

/// The boost that would bring v₁ to zero.
fn boost_error(v: &[f64]) -> Option<f64> {
    (v[0] > 0.0).then(|| -(v[1] / v[0]).clamp(-0.999, 0.999).atanh())
}
