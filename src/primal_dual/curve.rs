//! The smooth functions of one multiplier that are left when exponential cones are folded away.

/// Newton's method ends after a move this short, which leaves an error of its square.
const SHORT: f64 = 1e-7;
const MOST_MOVES: usize = 100;

/// A convex function of y. Here p = −y.
#[derive(Clone, Copy, Debug)]
pub(super) enum Curve {
    /// −weight·ln y
    Logarithm { weight: f64 },
    /// weight·(p·ln p − p)
    Entropy { weight: f64 },
    /// weight·width·exp(p/width − 1)
    Exponential { weight: f64, width: f64 },
    /// weight·(p·ln p + q·ln q), where p + q = width. `logit` is ln(p/q) in the last step.
    BinaryEntropy { weight: f64, width: f64, logit: f64 },
}

impl Curve {
    /// Whether y may fall and rise without end, and whether this then also grows no faster than a line.
    pub fn recession(&self) -> ([bool; 2], [bool; 2]) {
        match self {
            Self::Logarithm { .. } => ([false, true], [false, true]),
            Self::Entropy { .. } => ([true, false], [false; 2]),
            Self::Exponential { .. } => ([true; 2], [false, true]),
            Self::BinaryEntropy { .. } => ([false; 2], [false; 2]),
        }
    }

    /// The y that minimises it plus (y − v)²/(2·step).
    pub fn prox(&mut self, v: f64, step: f64) -> f64 {
        match self {
            Self::Logarithm { weight } => {
                let push = step * *weight;
                let sum = 0.5 * (v.abs() + (v * v + 4.0 * push).sqrt());
                if v < 0.0 { push / sum } else { sum }
            }
            Self::Entropy { weight } => {
                let unit = step * *weight;
                -unit * wright_omega(-v / unit - unit.ln())
            }
            Self::Exponential { weight, width } => {
                v + *width * wright_omega((step * *weight / *width).ln() - v / *width - 1.0)
            }
            Self::BinaryEntropy { weight, width, logit } => {
                -*width * logistic_root(step * *weight / *width, -v / *width, logit)
            }
        }
    }
}

/// The ω with ω + ln ω = r, by the iteration of Fritsch, Shafer and Crowley (1973).
fn wright_omega(r: f64) -> f64 {
    if r < -40.0 {
        return r.exp();
    }
    let mut omega = if r > 1.0 { r - r.ln() } else { r.exp() / (1.0 + 0.63 * r.exp()) };
    for _ in 0..2 {
        let error = (r - omega - omega.ln()) / (1.0 + omega);
        let q = 2.0 * (1.0 + omega + 2.0 / 3.0 * error * (1.0 + omega));
        omega *= 1.0 + error * (q - error) / (q - 2.0 * error);
    }
    omega
}

/// The logistic function of the u at which it equals target − slope·u. The search starts at `u`.
fn logistic_root(slope: f64, target: f64, u: &mut f64) -> f64 {
    // On the lower half the function is convex, so Newton's method cannot cycle there.
    let is_upper = target > 0.5;
    let (sign, target) = if is_upper { (-1.0, 1.0 - target) } else { (1.0, target) };
    let (mut at, mut share) = ((sign * *u).min(0.0), 0.0);
    for _ in 0..MOST_MOVES {
        let power = at.exp();
        share = power / (1.0 + power);
        let rate = share * (1.0 - share);
        let change = (target - share - slope * at) / (rate + slope);
        (at, share) = ((at + change).min(0.0), share + rate * change);
        if change.abs() <= SHORT * at.abs().max(1.0) || change.is_nan() {
            break;
        }
    }
    *u = sign * at;
    if is_upper { 1.0 - share.max(0.0) } else { share.max(0.0) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proximal_step_undoes_a_gradient_step() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let [weight, width, step, p] = [(); 4].map(|()| (12.0 * (random.f64() - 0.5)).exp());
            let (share, logit) = (p / (1.0 + p), 60.0 * (random.f64() - 0.5));
            let cases = [
                (Curve::Logarithm { weight }, p, -weight / p),
                (Curve::Entropy { weight }, -p, -weight * p.ln()),
                (Curve::Exponential { weight, width }, -width * (1.0 + p.ln()), -weight * p),
                (Curve::BinaryEntropy { weight, width, logit }, -width * share, -weight * p.ln()),
            ];
            for (mut curve, y, slope) in cases {
                let v = y + step * slope;
                let error = (curve.prox(v, step) - y).abs();
                assert!(error <= 1e-10 * (y.abs() + v.abs() + width), "{curve:?}: {error:e}");
            }
        }
    }
}
