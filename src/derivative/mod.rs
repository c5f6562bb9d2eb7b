//! How a solution moves with the data: see [`Derivative`].
//!
//! The optimality conditions are differentiated implicitly (Agrawal and others, 2019), on the problem as it
//! was given: presolve rests on values, which a perturbation changes. Both directions solve one system:
//!
//! ```text
//! solve(f, g):  [P, Aᵀ; A, −H]·(u, w) = (f, g)
//! forward:      (dx, dy) = solve(−dP·x − dAᵀy − dc, db − dA·x)      ds = db − dA·x − A·dx
//! adjoint:      (u, w) = solve(x̄ − Aᵀs̄, ȳ)                          c̄ = −u      b̄ = w + s̄
//! ```

mod equations;
mod point;
mod results;
mod saddle;
mod semidefinite;
mod units;

use equations::Equations;
pub use results::{Gradient, Perturbation, Quality, Variation};

use crate::base::Vectors;
use crate::base::matrix::Matrix;
use crate::base::vectors::{add_multiple, scale, update};
use crate::kkt::ldl::Backend;
use crate::prepare::{Answer, Prepared, noise_rows};
use crate::problem::{require_finite, require_finite_entries, require_size};
use crate::{Error, Outcome, Problem, Settings};

/// What stands for an infinite h.
const SLACK: f64 = 1e30;

/// Its sign marks a row, even if it is zero.
fn row_pivot(h: f64) -> f64 {
    -h.abs().min(SLACK)
}

/// The derivative of (x, y, s) with respect to P, A, b and c, at one solution. It is factored once, and
/// serves any number of directions.
///
/// ```
/// use andercone::derivative::Derivative;
/// use andercone::sprs::CsMat;
/// use andercone::{Cones, Problem, Settings};
///
/// // minimise x subject to 2x ≥ 6, so that x = b/A
/// let a = CsMat::new((1, 1), vec![0, 1], vec![0], vec![-2.0]);
/// let problem = Problem::new(vec![1.0], a.view(), vec![-6.0], Cones::new().nonnegative(1))?;
/// let outcome = problem.solve(&Settings::default())?;
/// let gradient = Derivative::new(&problem, &outcome)?.adjoint(&[1.0], &[], &[])?;
/// assert!((gradient.b[0] + 0.5).abs() < 1e-9 && (gradient.a(0, 0) - 1.5).abs() < 1e-9);
/// # Ok::<(), andercone::Error>(())
/// ```
pub struct Derivative {
    problem: Problem,
    prepared: Prepared,
    equations: Equations,
    point: Vectors,
    quality: Quality,
}

impl Derivative {
    /// At the solution in `outcome`. Any other status is an error.
    pub fn new(problem: &Problem, outcome: &Outcome) -> Result<Self, Error> {
        Self::smoothed(problem, outcome, 0.0)
    }

    /// At the point near the solution where y ∘ s = `smoothing`·e, in each linear, second-order and semidefinite
    /// cone. An LP's x then moves with c. A larger value gives a smoother gradient, of a point further off.
    pub fn smoothed(problem: &Problem, outcome: &Outcome, smoothing: f64) -> Result<Self, Error> {
        let unsolved =
            || Error::NoDerivative { cause: format!("the status is {}", outcome.verdict.status()) };
        let point = outcome.solution().ok_or_else(unsolved)?;
        Self::at(problem, [&point.x, &point.y, &point.s], smoothing)
    }

    /// For bindings, which keep a solution as plain vectors.
    #[doc(hidden)]
    pub fn at(problem: &Problem, point: [&[f64]; 3], smoothing: f64) -> Result<Self, Error> {
        Self::with(
            problem.clone(),
            point,
            smoothing,
            &Backend::of(&Settings::default()).remembering(),
        )
    }

    pub(crate) fn with(
        mut problem: Problem,
        [x, y, s]: [&[f64]; 3],
        smoothing: f64,
        backend: &Backend,
    ) -> Result<Self, Error> {
        require_smoothing(smoothing)?;
        let (m, n) = problem.shape();
        require_size("the length of x", x.len(), n, "the number of variables")?;
        require_size("the length of y", y.len(), m, "the number of rows")?;
        require_size("the length of s", s.len(), m, "the number of rows")?;
        let mut point = Vectors { x: x.to_vec(), y: y.to_vec(), s: s.to_vec() };
        clear_free_rows(&problem, &mut point.s);
        [("x", x), ("y", y), ("s", &point.s)]
            .into_iter()
            .try_for_each(|(name, v)| require_finite(name, v))?;
        let mut noise = noise_rows::find(&problem, &Settings::default());
        noise.retain(|&row| y[row] == 0.0);
        if !noise.is_empty() {
            problem = noise_rows::without(&problem, &noise);
        }

        let (prepared, found) = units::linearise_in_fit_units(
            &problem,
            std::mem::take(&mut point),
            smoothing,
            backend,
        )?;
        prepared.restore(&found.point, Answer::Point { tau: 1.0 }, &mut point);
        let quality = Quality {
            kinks: found.kinks,
            is_singular: found.equations.is_singular(),
            point_residual: found.error,
            residual: 0.0,
        };
        Ok(Self { problem, prepared, equations: found.equations, point, quality })
    }

    /// The x, y and s at which it is taken: the solution to more digits, or the smoothed point.
    pub fn point(&self) -> [&[f64]; 3] {
        [&self.point.x, &self.point.y, &self.point.s]
    }

    /// How (x, y, s) changes with this change of the data.
    pub fn forward(&mut self, change: &Perturbation) -> Result<Variation, Error> {
        let ((m, n), Vectors { x, y, .. }) = (self.problem.shape(), &self.point);
        let mut f = or_zeros(("dc", "the length of dc"), &change.c, n, "the number of variables")?;
        let mut g = or_zeros(("db", "the length of db"), &change.b, m, "the number of rows")?;
        let (mut by_column, mut by_row) = (vec![0.0; n], vec![0.0; m]);
        if let Some(p) = &change.p {
            require_shape(
                "dP",
                p,
                (n, n),
                ["the number of rows of dP", "the number of columns of dP"],
            )?;
            self.problem.checked_p(p.view())?.multiply_symmetric(x, &mut by_column);
            add_multiple(&mut f, 1.0, &by_column);
        }
        if let Some(a) = &change.a {
            require_shape(
                "dA",
                a,
                (m, n),
                ["the number of rows of dA", "the number of columns of dA"],
            )?;
            a.multiply_transposed(y, &mut by_column);
            add_multiple(&mut f, 1.0, &by_column);
            a.multiply(x, &mut by_row);
            add_multiple(&mut g, -1.0, &by_row);
        }
        scale(&mut f, -1.0);
        let (x, y, quality) = self.solve(f, g.clone());
        self.problem.a.multiply(&x, &mut by_row);
        add_multiple(&mut g, -1.0, &by_row);
        clear_free_rows(&self.problem, &mut g);
        Ok(Variation { x, y, s: g, quality })
    }

    /// The gradient of dxᵀx + dyᵀy + dsᵀs with respect to the data. An empty slice stands for zeros.
    pub fn adjoint(&mut self, dx: &[f64], dy: &[f64], ds: &[f64]) -> Result<Gradient, Error> {
        let (m, n) = self.problem.shape();
        let mut f = or_zeros(("dx", "the length of dx"), dx, n, "the number of variables")?;
        let g = or_zeros(("dy", "the length of dy"), dy, m, "the number of rows")?;
        let mut on_slacks = or_zeros(("ds", "the length of ds"), ds, m, "the number of rows")?;
        if !ds.is_empty() {
            clear_free_rows(&self.problem, &mut on_slacks);
            let mut by_column = vec![0.0; n];
            self.problem.a.multiply_transposed(&on_slacks, &mut by_column);
            add_multiple(&mut f, -1.0, &by_column);
        }
        let (mut c, mut b, quality) = self.solve(f, g);
        scale(&mut c, -1.0);
        add_multiple(&mut b, 1.0, &on_slacks);
        Ok(Gradient { b, c, quality, x: self.point.x.clone(), y: self.point.y.clone() })
    }

    /// In the user's units. f is scaled as c is, g as s, and (u, w) as (x, y).
    fn solve(&mut self, mut f: Vec<f64>, g: Vec<f64>) -> (Vec<f64>, Vec<f64>, Quality) {
        let Prepared { problem, scaling, .. } = &self.prepared;
        let mut answer = Vectors::zeros(self.problem.shape());
        let g = self
            .prepared
            .reduce(Vectors { s: g, ..answer.clone() })
            .expect("there is no presolve")
            .s;
        f.resize(problem.c.len(), 0.0);
        update(&mut f, &scaling.columns, |f, factor| f * factor * scaling.dual);
        let (x, y, residual) = self.equations.solve(problem, &f, &g);
        self.prepared.restore(&Vectors { x, y, s: g }, Answer::Point { tau: 1.0 }, &mut answer);
        (answer.x, answer.y, Quality { residual, ..self.quality })
    }
}

pub(crate) fn require_smoothing(value: f64) -> Result<(), Error> {
    let fault = Error::Setting { name: "smoothing", value, range: "finite and at least 0" };
    if value.is_finite() && value >= 0.0 { Ok(()) } else { Err(fault) }
}

/// A row with b = +∞ has an infinite slack, which does not move.
fn clear_free_rows(problem: &Problem, v: &mut [f64]) {
    update(v, &problem.b, |v, b| if b == f64::INFINITY { 0.0 } else { v });
}

fn or_zeros(
    (name, what): (&'static str, &'static str),
    v: &[f64],
    len: usize,
    because: &'static str,
) -> Result<Vec<f64>, Error> {
    if v.is_empty() {
        return Ok(vec![0.0; len]);
    }
    require_size(what, v.len(), len, because)?;
    require_finite(name, v).map(|()| v.to_vec())
}

fn require_shape(
    name: &'static str,
    matrix: &Matrix,
    (rows, columns): (usize, usize),
    what: [&'static str; 2],
) -> Result<(), Error> {
    require_size(what[0], matrix.rows, rows, "as in the problem")?;
    require_size(what[1], matrix.columns(), columns, "as in the problem")?;
    require_finite_entries(name, matrix)
}
