//! One step T of the primal-dual hybrid gradient method (Chambolle and Pock, 2011):
//!
//! ```text
//! x⁺ = prox(x − τ∘(Aᵀy + Qw))      x̄ = 2x⁺ − x      y⁺ = prox(y + σ∘Ax̄)      w⁺ = (w + ρx̄)/(1 + ρ)
//! ```
//!
//! Here ½xᵀQx is the maximum of wᵀQx − ½wᵀQw, so Q^½·w is one more multiplier, with the step ρ. That
//! gives x momentum, which a gradient step would not. Where there is a Q, z ends with w.
//!
//! T is Douglas-Rachford splitting in the metric [1/τ, −Aᵀ; −A, 1/σ], which makes the linear system
//! trivial. With Q^½ among the rows of A, it is firmly non-expansive there if ‖σ^½·A·τ^½‖ < 1.

use pool::{Pool, parts};

use super::operator::{Operator, Product};
use super::saddle::Saddle;
use super::term::{Terms, nearest};
use crate::base::vectors::{scale, shared_sum, vectorised};
use crate::base::work;

/// The weights of Tz, z and the cycle's origin in the next z.
#[derive(Clone, Copy)]
pub(super) struct Blend(pub [f64; 3]);

impl Blend {
    pub const PLAIN: Self = Self([1.0, 0.0, 0.0]);
    const KEEP: Self = Self([0.0, 1.0, 0.0]);
    const REFLECT: Self = Self([2.0, -1.0, 0.0]);

    #[inline(always)]
    pub fn of(self, image: f64, z: f64, origin: f64) -> f64 {
        self.0[0] * image + self.0[1] * z + self.0[2] * origin
    }
}

pub(super) struct Map {
    pub saddle: Saddle,
    pub operator: Operator,
    pub pool: Pool,
    /// τ and σ, and for w a diagonal that stands in for its metric.
    pub steps: Vec<f64>,
    pub rho: f64,
    /// Whether the terms of x, and those of y, are all lines between bounds.
    are_linear: [bool; 2],
    first_nonlinear: usize,
    /// Each product, and then what the next one multiplies.
    products: Vec<f64>,
}

impl Map {
    pub fn new(saddle: Saddle, pool: &Pool) -> Self {
        let (n, size) = (saddle.variables(), saddle.unknowns());
        let is_linear = |k| !saddle.terms.get(k).has_kink() && saddle.terms.get(k).curvature == 0.0;
        Self {
            operator: Operator::new(&saddle, pool),
            pool: pool.clone(),
            steps: vec![1.0; size + if saddle.q.values.is_empty() { 0 } else { n }],
            rho: 1.0,
            are_linear: [(0..n).all(is_linear), (n..size).all(is_linear)],
            first_nonlinear: saddle.first_nonlinear(),
            products: vec![0.0; size],
            saddle,
        }
    }

    /// The work of one step.
    pub fn work(&self) -> f64 {
        let Saddle { a, q, .. } = &self.saddle;
        let entries = 2 * a.values.len() + q.values.len();
        work::of_primal_dual_step(entries, self.steps.len(), self.operator.projection_work())
    }

    /// Replaces z by a blend of Tz, z and the cycle's origin.
    pub fn step(&mut self, z: &mut [f64], origin: &[f64], blend: Blend) {
        let Self { saddle, operator, steps, are_linear, first_nonlinear, products, .. } = self;
        let (n, nonlinear) = (saddle.variables(), *first_nonlinear);
        let pass = |side: usize| Pass {
            terms: &saddle.terms,
            steps,
            origin,
            sign: [-1.0, 1.0][side],
            is_linear: are_linear[side],
        };
        let (z, w) = z.split_at_mut(products.len());
        let ((x, y), (on_x, on_y)) = (z.split_at_mut(n), products.split_at_mut(n));

        let has_q = Self::multiply_by_q(saddle, operator, w, on_x);
        operator.multiply_and_pass(Product::Adjoint, y, (on_x, has_q), x, |first, gradient, x| {
            pass(0).run(first, x, gradient, [blend, Blend::REFLECT]);
        });
        operator.multiply_and_pass(Product::Forward, on_x, (on_y, false), y, |first, ax, y| {
            let (first, linear) = (n + first, nonlinear.saturating_sub(n + first).min(y.len()));
            let ((y, other_y), (ax, other_ax)) = (y.split_at_mut(linear), ax.split_at_mut(linear));
            pass(1).run(first, y, ax, [blend, Blend::PLAIN]);
            // The others are blended once they have been projected.
            pass(1).run(first + linear, other_y, other_ax, [Blend::KEEP, Blend::PLAIN]);
        });
        self.operator.project(&mut self.products[nonlinear..], &self.steps[nonlinear..]);
        self.blend(&mut z[nonlinear..], &self.products[nonlinear..], &origin[nonlinear..], blend);

        let (Blend([of_image, of_w, of_origin]), share) = (blend, self.rho / (1.0 + self.rho));
        let blend = Blend([of_image * share, of_w + of_image * (1.0 - share), of_origin]);
        self.blend(w, &self.products, &origin[z.len()..], blend);
    }

    pub fn blend(&self, z: &mut [f64], image: &[f64], origin: &[f64], blend: Blend) {
        self.pool.for_each(parts(z.len(), [z]), |(part, [z])| {
            let entries = z.iter_mut().zip(&image[part.clone()]).zip(&origin[part]);
            vectorised(
                #[inline(always)]
                move || {
                    for ((z, &image), &origin) in entries {
                        *z = blend.of(image, *z, origin)
                    }
                },
            );
        });
    }

    /// out ← Qx, and true, unless Q is zero.
    fn multiply_by_q(saddle: &Saddle, operator: &Operator, x: &[f64], out: &mut [f64]) -> bool {
        let has_q = !saddle.q.values.is_empty();
        if has_q {
            operator.multiply(Product::Quadratic, x, out);
        }
        has_q
    }

    /// out ← Kz
    pub fn forces(&self, z: &[f64], out: &mut [f64]) {
        let (Self { saddle, operator, .. }, n) = (self, self.saddle.variables());
        let ((x, y), (on_x, on_y)) = (z[..out.len()].split_at(n), out.split_at_mut(n));
        let has_q = Self::multiply_by_q(saddle, operator, x, on_x);
        operator.multiply_and_pass(Product::Adjoint, y, (on_x, has_q), &mut [], |_, _, _| {});
        operator.multiply_and_pass(Product::Forward, x, (on_y, false), &mut [], |_, ax, _| {
            scale(ax, -1.0)
        });
    }

    /// ‖dx/√τ‖ and ‖dy/√σ‖, for these `steps`.
    pub fn lengths(&self, d: &[f64], steps: &[f64]) -> [f64; 2] {
        let n = self.saddle.variables();
        [0..n, n..self.products.len()].map(|side| {
            shared_sum(&self.pool, &d[side.clone()], &steps[side], |d, t| d * d / t).sqrt()
        })
    }

    /// dwᵀQ·dw and dwᵀQ·dx
    pub fn quadratic_terms(&mut self, d: &[f64]) -> [f64; 2] {
        let (n, dw) = (self.saddle.variables(), &d[self.products.len()..]);
        let product = &mut self.products[..n];
        match Self::multiply_by_q(&self.saddle, &self.operator, dw, product) {
            true => {
                [dw, &d[..n]].map(|v| shared_sum(&self.pool, v, product, |v, product| v * product))
            }
            false => [0.0; 2],
        }
    }

    /// The length of d in T's metric, and the lower bound on ‖σ^½·A·τ^½‖ that it gives.
    pub fn measure(&mut self, d: &[f64]) -> [f64; 2] {
        let ([dx, dy], [square, through_q]) =
            (self.lengths(d, &self.steps), self.quadratic_terms(d));
        let (dy, n) = (dy.hypot((square.max(0.0) / self.rho).sqrt()), self.saddle.variables());
        let product = &mut self.products[n..];
        self.operator.multiply(Product::Forward, &d[..n], product);
        let coupling =
            through_q + shared_sum(&self.pool, product, &d[n..], |product, dy| product * dy);
        [
            (dx * dx + dy * dy - 2.0 * coupling).abs().sqrt(),
            coupling.abs() / (dx * dy).max(f64::MIN_POSITIVE),
        ]
    }
}

/// The terms' proximal step on x or on y.
struct Pass<'a> {
    terms: &'a Terms,
    steps: &'a [f64],
    origin: &'a [f64],
    /// x descends, and y ascends.
    sign: f64,
    is_linear: bool,
}

impl Pass<'_> {
    /// On the unknowns from `first` on. The `blends` give the new z, and what replaces the product.
    fn run(&self, first: usize, z: &mut [f64], products: &mut [f64], blends: [Blend; 2]) {
        vectorised(
            #[inline(always)]
            || match self.is_linear {
                true => self.step::<true>(first, z, products, blends),
                false => self.step::<false>(first, z, products, blends),
            },
        );
    }

    #[inline(always)]
    fn step<const IS_LINEAR: bool>(
        &self,
        first: usize,
        z: &mut [f64],
        products: &mut [f64],
        [next, passed]: [Blend; 2],
    ) {
        // Equal lengths spare the loop its checks of bounds.
        let (len, sign) = (z.len(), self.sign);
        let (terms, products) = (self.terms.stretch(first, len), &mut products[..len]);
        let (steps, origin) = (&self.steps[first..][..len], &self.origin[first..][..len]);
        for k in 0..len {
            let (term, v) = (terms.get(k), z[k] + sign * steps[k] * products[k]);
            let image = match IS_LINEAR {
                true => nearest(v - steps[k] * term.left, [term.lower, term.upper]),
                false => term.prox(v, steps[k]),
            };
            (z[k], products[k]) =
                (next.of(image, z[k], origin[k]), passed.of(image, z[k], origin[k]));
        }
    }
}
