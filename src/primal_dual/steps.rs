//! The steps τ and σ, one for each unknown and each cone, with ‖σ^½·A·τ^½‖ < 1.
//!
//! For any positive u and v, τⱼ = uⱼ/(|A|ᵀv)ⱼ and σᵢ = vᵢ/(|A|u)ᵢ are safe, by Schur's test. Pock and
//! Chambolle (2011) take u = v = 1. Here they are how far each unknown has just moved, so that those
//! which have settled give their share to those still on their way. The norm's logarithm is convex in
//! those of the steps, so a geometric mean of safe steps is safe too.

use pool::parts;

use super::map::Map;
use super::operator::Product;
use super::tuning::{
    AT_REST, EQUILIBRATIONS, FIRST_BALANCE, FIRST_LANCZOS, INHERITED_BALANCE, LANCZOS,
    LANCZOS_SPACING, LEAST_MOVE, MARGIN, MOST_CHANGE, NEWCOMER, RANGE,
};
use crate::base::lanczos::Lanczos;
use crate::base::vectors::{
    assign, larger, largest, scale, shared_assign, sum_of, update, vectorised,
};

pub(super) struct Steps {
    /// τ and σ as A alone allows them.
    pub sizes: Vec<f64>,
    /// A diagonal matrix that is at least Q, or nothing. ρ times it is added to 1/τ.
    curvatures: Vec<f64>,
    rho: f64,
    /// The product of the factors by which y has been favoured over x.
    balance: f64,
    /// The steps since the norm was estimated.
    age: usize,
    lanczos: Lanczos,
    weights: Vec<f64>,
    sums: Vec<f64>,
}

impl Steps {
    /// Takes the `sizes` that are positive, and chooses the others.
    pub fn new(map: &mut Map, sizes: Vec<f64>) -> Self {
        let (n, is_fresh) = (map.saddle.variables(), largest(&sizes) == 0.0);
        let [weights, sums] = [(); 2].map(|()| vec![0.0; sizes.len()]);
        let mut steps = Self {
            sizes,
            curvatures: Vec::new(),
            rho: 1.0,
            balance: 1.0,
            age: 0,
            lanczos: Lanczos::new(n),
            weights,
            sums,
        };
        if !map.saddle.q.values.is_empty() {
            steps.bound_curvature(map);
        }
        match is_fresh {
            true => steps.equilibrate(map),
            false => steps.complete(map),
        }
        steps.normalise(map, FIRST_LANCZOS, f64::INFINITY);
        steps.apply(map);
        steps
    }

    /// Gershgorin's bound on Q with a unit diagonal, less what Lanczos steps show it to have to spare.
    fn bound_curvature(&mut self, Map { saddle, operator, pool, .. }: &Map) {
        let n = saddle.variables();
        let (mut bounds, roots, scaled) =
            (vec![0.0; n], &mut self.weights[..n], &mut self.sums[..n]);
        let reciprocal_root = |v: f64| if v > 0.0 { v.sqrt().recip() } else { 0.0 };
        roots.iter_mut().zip(0..).for_each(|(root, j)| *root = reciprocal_root(saddle.q.get(j, j)));
        operator.multiply_by(f64::abs, Product::Quadratic, roots, &mut bounds);
        update(&mut bounds, roots, |sum, root| if root > 0.0 { sum / root } else { 0.0 });
        update(roots, &bounds, |_, bound| reciprocal_root(bound));
        let share = self.lanczos.largest(FIRST_LANCZOS, pool, |v, out| {
            assign(scaled, v, roots, |v, root| v * root);
            operator.multiply(Product::Quadratic, scaled, out);
            update(out, roots, |out, root| out * root);
        });
        scale(&mut bounds, (share * MARGIN * MARGIN).clamp(0.0, 1.0));
        self.curvatures = bounds;
    }

    /// Evens out the 2-norms of the rows and columns, and balances x against y by the costs.
    fn equilibrate(&mut self, map: &Map) {
        let n = map.saddle.variables();
        self.sizes.fill(1.0);
        for _ in 0..EQUILIBRATIONS {
            self.sum_squares(map);
            update(&mut self.sizes, &self.sums, |size, sum| (size / sum.max(1.0 / RANGE)).sqrt());
        }
        let [costs, sides] = [0..n, n..self.sizes.len()].map(|side| {
            let square = |k: usize| {
                let term = map.saddle.terms.get(k);
                term.left.abs().max(term.right.abs()).powi(2)
                    * self.sizes[k]
                    * f64::from(self.sums[k] > 0.0)
            };
            side.map(square).sum::<f64>().sqrt()
        });
        if (1.0 / FIRST_BALANCE..FIRST_BALANCE).contains(&(costs / sides)) {
            self.favour_y(n, costs / sides);
        }
    }

    /// Gives an unknown without a step a share of what the others' steps allow it.
    fn complete(&mut self, map: &Map) {
        let n = map.saddle.variables();
        for side in [0..n, n..self.sizes.len()] {
            self.sum_squares(map);
            let most =
                Some(largest(&self.sizes[side.clone()])).filter(|&most| most > 0.0).unwrap_or(1.0);
            let fill = |size, sum: f64| if size > 0.0 { size } else { (NEWCOMER / sum).min(most) };
            update(&mut self.sizes[side.clone()], &self.sums[side], fill);
        }
    }

    fn sum_squares(&mut self, map: &Map) {
        let n = map.saddle.variables();
        let ((tau, sigma), (by_column, by_row)) =
            (self.sizes.split_at(n), self.sums.split_at_mut(n));
        map.operator.multiply_by(|a| a * a, Product::Adjoint, sigma, by_column);
        map.operator.multiply_by(|a| a * a, Product::Forward, tau, by_row);
        share_within_cones(map, &mut self.sums);
    }

    /// Suits the steps to the `moves` of a cycle of this `age`. Returns what that cost, in steps.
    pub fn adapt(&mut self, map: &mut Map, moves: &[f64], age: usize) -> usize {
        self.follow(map, moves);
        self.age += age;
        // They are safe as they are, and an estimate of the norm only lets them grow.
        let lanczos = if self.age >= LANCZOS_SPACING { LANCZOS } else { 0 };
        if lanczos > 0 {
            self.normalise(map, lanczos, 1.0);
        }
        self.balance(map, moves);
        3 + lanczos
    }

    /// Takes each step a quarter of the way, in its logarithm, to the one that `moves` suggest.
    fn follow(&mut self, map: &Map, moves: &[f64]) {
        let (n, lengths) = (map.saddle.variables(), map.lengths(moves, &self.sizes));
        if !lengths.iter().all(|length| length.is_normal()) {
            return;
        }
        let Self { sizes, weights, sums, .. } = self;
        for (side, length) in [0..n, n..sizes.len()].into_iter().zip(lengths) {
            let floor = LEAST_MOVE * length / (side.len() as f64).sqrt();
            let (moves, steps) = (&moves[side.clone()], &sizes[side.clone()]);
            shared_assign(&map.pool, &mut weights[side], moves, steps, |d, t| {
                d.abs() + floor * t.sqrt()
            });
        }
        share_within_cones(map, weights);
        let ((u, v), (by_column, by_row)) = (weights.split_at(n), sums.split_at_mut(n));
        map.operator.multiply_by(f64::abs, Product::Adjoint, v, by_column);
        map.operator.multiply_by(f64::abs, Product::Forward, u, by_row);
        share_within_cones(map, sums);
        map.pool.for_each(parts(sums.len(), [sizes]), |(part, [sizes])| {
            let entries = sizes.iter_mut().zip(&weights[part.clone()]).zip(&sums[part]);
            vectorised(
                #[inline(always)]
                || {
                    for ((size, weight), sum) in entries {
                        let rise = (weight / (sum * *size)).min(MOST_CHANGE);
                        *size = (*size * rise.sqrt().sqrt()).min(RANGE.powi(3));
                    }
                },
            );
        });
    }

    /// Divides τ and multiplies σ by `factor`.
    fn favour_y(&mut self, variables: usize, factor: f64) {
        if factor.is_normal() {
            let factor = factor.clamp(1.0 / (RANGE * self.balance), RANGE / self.balance);
            self.balance *= factor;
            let (tau, sigma) = self.sizes.split_at_mut(variables);
            scale(tau, 1.0 / factor);
            scale(sigma, factor);
        }
    }

    /// Divides all steps by an estimate of the norm, which is known to be at most `bound`.
    fn normalise(&mut self, Map { saddle, operator, pool, .. }: &Map, steps: usize, bound: f64) {
        let (Self { sizes, weights: roots, sums, lanczos, .. }, n) =
            (&mut *self, saddle.variables());
        update(&mut roots[..n], sizes, |_, tau| tau.sqrt());
        let (x, y) = sums.split_at_mut(n);
        let square = lanczos.largest(steps, pool, |v, out| {
            shared_assign(pool, x, v, roots, |v, root| v * root);
            operator.multiply(Product::Forward, x, y);
            update(y, &sizes[n..], |y, sigma| y * sigma);
            operator.multiply(Product::Adjoint, y, out);
            update(out, roots, |out, root| out * root);
        });
        if square.is_normal() {
            scale(sizes, 1.0 / (MARGIN * square.sqrt()).min(bound));
        }
        self.age = 0;
    }

    /// Gives the map these steps.
    pub fn apply(&self, map: &mut Map) {
        let (steps, of_w) = map.steps.split_at_mut(self.sizes.len());
        steps.copy_from_slice(&self.sizes);
        update(steps, &self.curvatures, |tau, curvature| tau / (1.0 + tau * self.rho * curvature));
        update(of_w, &self.curvatures, |_, curvature| self.rho / curvature.max(1.0 / RANGE));
        map.rho = self.rho;
    }

    /// Takes x and the multipliers half of the way, in logarithms, to having moved equally far in the
    /// metric (Applegate and others, 2021).
    fn balance(&mut self, map: &mut Map, moves: &[f64]) {
        let [dx, dy] = map.lengths(moves, &self.sizes);
        let factor = match (dx > 0.0, dy > 0.0) {
            (true, true) => (dy / dx).sqrt(),
            (x_has_moved, y_has_moved) => {
                AT_REST.powi(i32::from(y_has_moved) - i32::from(x_has_moved))
            }
        };
        self.favour_y(map.saddle.variables(), factor);
        // For curvature μ along the move, the best ρ is 2√μ.
        let [by_w, _] = map.quadratic_terms(moves);
        let aim =
            2.0 * (by_w / sum_of(&self.curvatures, moves, |bound, dx| bound * dx * dx)).sqrt();
        if aim.is_finite() {
            self.rho = (self.rho * aim.max(self.rho / MOST_CHANGE)).sqrt().clamp(1.0 / RANGE, 1.0);
        }
    }

    /// Takes back a balance that only the end of the last solve called for.
    pub fn temper(&mut self, map: &mut Map) {
        let kept = self.balance.clamp(1.0 / INHERITED_BALANCE, INHERITED_BALANCE);
        self.favour_y(map.saddle.variables(), kept / self.balance);
        self.apply(map);
    }

    /// Shortens all steps, since the norm has proved to be at least this much.
    pub fn shorten(&mut self, norm: f64) {
        let norm = norm * MARGIN * MARGIN;
        scale(&mut self.sizes, 1.0 / norm);
        scale(&mut self.curvatures, norm * norm);
    }
}

/// Gives all the rows of a cone the largest of their values.
fn share_within_cones(map: &Map, v: &mut [f64]) {
    for cone in map.saddle.cone_ranges() {
        let most = v[cone.clone()].iter().copied().fold(0.0, larger);
        v[cone].fill(most);
    }
}
