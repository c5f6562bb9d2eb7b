//! y·exp(x/y) ≤ z. (u, v, w) is in the dual cone just when (u − v, −u, w) is in the cone.

use super::{Set, Weights, dense};

pub(super) struct Exponential {
    pub is_dual: bool,
}

impl Exponential {
    /// The map is symmetric, so it takes tangents back too.
    fn mapped(&self, v: &[f64]) -> [f64; 3] {
        if self.is_dual { [v[0] - v[1], -v[0], v[2]] } else { [v[0], v[1], v[2]] }
    }
}

impl Set for Exponential {
    fn share_outside(&self, v: &[f64]) -> f64 {
        let [x, y, z] = self.mapped(v);
        if y < 0.0 || z < 0.0 || y > 0.0 && z == 0.0 {
            return 1.0;
        }
        let limit = if y > 0.0 { y * (z.ln() - y.ln()) } else { 0.0 };
        (x - limit) / (x.abs() + y).max(f64::MIN_POSITIVE)
    }

    /// Where x, or z, would have to move to. The third serves where y is zero.
    fn tangents(&self, v: &[f64]) -> Vec<Weights> {
        let [x, y, z] = self.mapped(v);
        let curved = [(z / y).ln(), x / y, (z / x).ln() + 1.0].map(|t| [-1.0, t - 1.0, (-t).exp()]);
        let all = curved.into_iter().chain([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
        all.map(|w| dense(self.mapped(&w))).collect()
    }

    fn widen(&self, sizes: &mut [f64]) {
        sizes[usize::from(self.is_dual)] = sizes[0] + sizes[1];
    }
}
