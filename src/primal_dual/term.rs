//! The convex functions of one unknown whose proximal step has a closed form:
//!
//! ```text
//! φ(z) = ½·curvature·z² + (a line of slope `left` below `kink`, and `right` above), on [lower, upper]
//! ```
//!
//! They are kept up to a constant. Sums and conjugates of many of them are of the same form.

use crate::base::vectors::larger;

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Term {
    pub left: f64,
    pub right: f64,
    pub kink: f64,
    pub curvature: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Term {
    pub fn linear(slope: f64) -> Self {
        let (lower, upper) = (-INFINITY, INFINITY);
        Self { left: slope, right: slope, kink: 0.0, curvature: 0.0, lower, upper }
    }

    pub fn has_kink(&self) -> bool {
        self.left < self.right
    }

    pub fn tilted(self, slope: f64) -> Self {
        Self { left: self.left + slope, right: self.right + slope, ..self }
    }

    /// z ↦ φ*(factor·z), if that is a term.
    pub fn conjugate(&self, factor: f64) -> Option<Self> {
        let Self { left, right, kink, curvature, lower, upper } = *self;
        let is_bounded = [lower > -INFINITY, upper < INFINITY];
        let conjugate = match (curvature > 0.0, self.has_kink(), is_bounded) {
            (true, false, [false, false]) => {
                Self { curvature: 1.0 / curvature, ..Self::linear(-left / curvature) }
            }
            (false, _, [false, false]) => Self { lower: left, upper: right, ..Self::linear(kink) },
            (false, false, [true, false]) => Self { upper: left, ..Self::linear(lower) },
            (false, false, [false, true]) => Self { lower: left, ..Self::linear(upper) },
            (false, false, [true, true]) => {
                Self { right: upper, kink: left, ..Self::linear(lower) }
            }
            _ => return None,
        };
        let ordered = |a: f64, b: f64| (a.min(b), a.max(b));
        let (left, right) = ordered(conjugate.left * factor, conjugate.right * factor);
        let (lower, upper) = ordered(conjugate.lower / factor, conjugate.upper / factor);
        let (kink, curvature) = (conjugate.kink / factor, conjugate.curvature * factor * factor);
        Some(Self { left, right, kink, curvature, lower, upper })
    }

    /// The sum, if that is a term and is finite somewhere.
    pub fn plus(&self, other: &Self) -> Option<Self> {
        if self.has_kink() && other.has_kink() && self.kink != other.kink {
            return None;
        }
        let (lower, upper) = (self.lower.max(other.lower), self.upper.min(other.upper));
        // Bounds that cross by rounding alone are a fixed value.
        let lower = if lower - upper <= 1e-14 * upper.abs() { lower.min(upper) } else { lower };
        let kink = if self.has_kink() { self.kink } else { other.kink };
        let (left, right) = (self.left + other.left, self.right + other.right);
        let (left, right, kink) = match () {
            () if kink <= lower || left == right => (right, right, 0.0),
            () if kink >= upper => (left, left, 0.0),
            () => (left, right, kink),
        };
        let curvature = self.curvature + other.curvature;
        let is_sound = (left + right + kink + curvature).is_finite()
            && lower <= upper
            && lower < INFINITY
            && upper > -INFINITY;
        is_sound.then_some(Self { left, right, kink, curvature, lower, upper })
    }

    /// Whether z may fall and rise without end, and whether φ then also grows no faster than a line.
    pub fn recession(&self) -> ([bool; 2], [bool; 2]) {
        let open = [self.lower == -INFINITY, self.upper == INFINITY];
        (open, if self.curvature > 0.0 { [false; 2] } else { open })
    }

    /// The subdifferential at z, with the kink and the bounds counted as met from `reach` away.
    #[inline(always)]
    pub fn slopes(&self, z: f64, reach: f64) -> [f64; 2] {
        let (below, above) = (z - reach, z + reach);
        let least = if below <= self.kink { self.left } else { self.right };
        let most = if above >= self.kink { self.right } else { self.left };
        [
            if below <= self.lower { -INFINITY } else { least + self.curvature * z },
            if above >= self.upper { INFINITY } else { most + self.curvature * z },
        ]
    }

    /// The z that minimises φ(z) + (z − v)²/(2·step).
    #[inline(always)]
    pub fn prox(&self, v: f64, step: f64) -> f64 {
        let damping = 1.0 / (1.0 + step * self.curvature);
        let (least, most) = ((v - step * self.right) * damping, (v - step * self.left) * damping);
        nearest(nearest(self.kink, [least, most]), [self.lower, self.upper])
    }
}

/// The point of an interval that is nearest to `z`. A NaN stays.
#[inline(always)]
pub(super) fn nearest(z: f64, [lower, upper]: [f64; 2]) -> f64 {
    let z = larger(z, lower);
    if upper < z { upper } else { z }
}

/// Terms by field, so that a pass reads only the fields that it needs.
#[derive(Default)]
pub(super) struct Terms([Vec<f64>; 6]);

/// A stretch of [`Terms`].
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a>([&'a [f64]; 6]);

impl Terms {
    pub fn len(&self) -> usize {
        self.0[0].len()
    }

    #[inline(always)]
    pub fn stretch(&self, first: usize, len: usize) -> Stretch<'_> {
        let [a, b, c, d, e, f] = &self.0;
        let (a, b, c) = (&a[first..][..len], &b[first..][..len], &c[first..][..len]);
        Stretch([a, b, c, &d[first..][..len], &e[first..][..len], &f[first..][..len]])
    }

    #[inline(always)]
    pub fn get(&self, k: usize) -> Term {
        let [a, b, c, d, e, f] = &self.0;
        Stretch([a, b, c, d, e, f]).get(k)
    }
}

impl Stretch<'_> {
    #[inline(always)]
    pub fn get(&self, k: usize) -> Term {
        let [left, right, kink, curvature, lower, upper] = self.0;
        let (left, right, kink) = (left[k], right[k], kink[k]);
        Term { left, right, kink, curvature: curvature[k], lower: lower[k], upper: upper[k] }
    }
}

impl FromIterator<Term> for Terms {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        let terms = terms.into_iter();
        let mut fields = [(); 6].map(|()| Vec::with_capacity(terms.size_hint().0));
        for Term { left, right, kink, curvature, lower, upper } in terms {
            let values = [left, right, kink, curvature, lower, upper];
            fields.iter_mut().zip(values).for_each(|(field, value)| field.push(value));
        }
        Self(fields)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn random_term(random: &mut fastrand::Rng) -> Term {
        let mut term = Term::linear(random.f64() - 0.5);
        let mut sometimes = |value: f64| if random.bool() { value * random.f64() } else { 0.0 };
        (term.right, term.kink) = (term.left + sometimes(2.0), sometimes(-0.5));
        (term.curvature, term.lower) = (sometimes(3.0), -1.0 / sometimes(1.0));
        Term { upper: 1.0 / sometimes(1.0), ..term }
    }

    #[test]
    fn a_proximal_point_is_stationary_and_obeys_moreaus_identity() {
        let (mut random, mut conjugates) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..5000 {
            let term = random_term(&mut random);
            let [v, step, factor] = [(); 3].map(|()| 8.0 * (random.f64() - 0.5));
            let (step, z) = (step.abs(), term.prox(v, step.abs()));
            let slope = (v - z) / step;
            assert_abs_diff_eq!(nearest(slope, term.slopes(z, 0.0)), slope, epsilon = 1e-9);
            if let Some(conjugate) = term.conjugate(factor) {
                let dual = conjugate.prox(v / (step * factor), 1.0 / (step * factor * factor));
                assert_abs_diff_eq!(dual * factor, slope, epsilon = 1e-8);
                conjugates += 1;
            }
        }
        assert!(conjugates > 1000);
    }

    #[test]
    fn the_slopes_of_a_sum_are_the_sums_of_slopes() {
        let (mut random, mut sums) = (fastrand::Rng::with_seed(2), 0);
        for _ in 0..2000 {
            let [a, b] = [(); 2].map(|()| random_term(&mut random));
            let Some(sum) = a.plus(&b) else { continue };
            let z = sum.prox(8.0 * (random.f64() - 0.5), 1.0);
            for side in 0..2 {
                let [a, b, sum] = [a, b, sum].map(|term| term.slopes(z, 0.0)[side]);
                assert!(a + b == sum || (a + b - sum).abs() < 1e-12);
            }
            sums += 1;
        }
        assert!(sums > 1000);
    }
}
