//! Many problems with one pattern: see [`Batch`].

mod pattern;

use std::ops::ControlFlow;

use cones::Cones;
use pattern::Pattern;
use pool::Pool;

use crate::base::Stop;
use crate::base::limits::{MAX_DIMENSION, require_at_most};
use crate::base::matrix::Matrix;
use crate::derivative::{Derivative, Gradient, Quality, require_smoothing};
use crate::kkt::check_convexity;
use crate::kkt::ldl::Backend;
use crate::problem::{require_finite_entries, require_size};
use crate::{Error, Outcome, Problem, Settings, Solver};

/// The cones and the patterns of P and A, for any number of data sets.
///
/// Each pattern is analysed once. Threads take whole problems, and a problem's answer depends neither on the
/// number of threads nor on the other problems. Presolve is off.
///
/// ```
/// use andercone::batch::{Batch, Data};
/// use andercone::{Cones, Settings};
///
/// // minimise x subject to x ≥ floor, for three floors
/// let batch = Batch::new(1, &[], &[(0, 0)], Cones::new().nonnegative(1), &Settings::default())?;
/// let outcomes = batch.solve(Data::new(3, &[], &[-1.0], &[-1.0, -2.0, -3.0], &[1.0]), None)?;
/// assert_eq!(outcomes[2].clone()?.solution().unwrap().x, [3.0]);
/// # Ok::<(), andercone::Error>(())
/// ```
pub struct Batch {
    p: Pattern,
    a: Pattern,
    cones: Cones,
    /// The rows and the variables.
    shape: (usize, usize),
    /// For one problem, on one thread.
    settings: Settings,
    backend: Backend,
    threads: usize,
}

/// The values of some problems. Each array holds one problem's after another, or one set that they share.
#[derive(Clone, Copy, Debug)]
pub struct Data<'a> {
    count: usize,
    arrays: [&'a [f64]; 4],
}

impl<'a> Data<'a> {
    /// `p` and `a` are in the order of the batch's patterns.
    pub fn new(count: usize, p: &'a [f64], a: &'a [f64], b: &'a [f64], c: &'a [f64]) -> Self {
        Self { count, arrays: [p, a, b, c] }
    }
}

/// x, y and s, or what multiplies them, each laid out as an array of [`Data`] is.
pub type Points<'a> = [&'a [f64]; 3];

/// What [`Batch::adjoint`] gives. Each array is as long as that of the data, so a shared one holds a sum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gradients {
    /// With respect to the values of P.
    pub p: Vec<f64>,
    /// With respect to the values of A.
    pub a: Vec<f64>,
    /// With respect to b.
    pub b: Vec<f64>,
    /// With respect to c.
    pub c: Vec<f64>,
    /// For each problem. One that was not solved adds nothing to the gradients, and any other error makes its part NaN.
    pub qualities: Vec<Result<Quality, Error>>,
}

/// None for a problem that was not solved.
type Found = Option<Result<Gradient, Error>>;

impl Batch {
    /// The patterns list (row, column) in any order. P's is its upper triangle or the whole matrix, of which the
    /// symmetric part is then taken.
    pub fn new(
        variables: usize,
        p: &[(usize, usize)],
        a: &[(usize, usize)],
        cones: Cones,
        settings: &Settings,
    ) -> Result<Self, Error> {
        settings.validate()?;
        cones.validate()?;
        require_at_most("the number of variables", variables, MAX_DIMENSION)?;
        require_at_most("the total size of the cones", cones.rows(), MAX_DIMENSION)?;
        let (shape, threads) = ((cones.rows(), variables), settings.threads.unwrap_or(usize::MAX));
        let (p, a) = (
            Pattern::new("P", (variables, variables), p, true)?,
            Pattern::new("A", shape, a, false)?,
        );
        let settings = Settings { threads: Some(1), presolve: false, ..settings.clone() };
        Ok(Self {
            p,
            a,
            cones,
            shape,
            backend: Backend::of(&settings).remembering(),
            settings,
            threads,
        })
    }

    /// Solves each problem, from its own start if there is one and that holds no NaN. The outer error is
    /// for an array of the wrong length, and an inner one for that problem's values.
    pub fn solve(
        &self,
        data: Data,
        starts: Option<Points>,
    ) -> Result<Vec<Result<Outcome, Error>>, Error> {
        self.solve_with(data, starts, || ControlFlow::Continue(()))
    }

    /// Like [`solve`](Self::solve). Each thread calls `watch` every few steps, and before each problem. It may stop that one.
    pub fn solve_with(
        &self,
        data: Data,
        starts: Option<Points>,
        watch: impl Fn() -> ControlFlow<()> + Sync,
    ) -> Result<Vec<Result<Outcome, Error>>, Error> {
        self.check(data)?;
        starts.map_or(Ok(()), |starts| {
            self.check_points(
                data,
                starts,
                [
                    "the length of the start's x",
                    "the length of the start's y",
                    "the length of the start's s",
                ],
            )
        })?;
        let check = |p: Matrix| {
            require_finite_entries("P", &p)?;
            check_convexity(&p, &self.backend, &mut || Ok(())).map_err(Stop::into_error)
        };
        let shared = (data.arrays[0].len() == self.p.entries.len())
            .then(|| check(self.p.filled(data.arrays[0])));
        Ok(self.for_each(data.count, |index| {
            if watch().is_break() {
                return Ok(Solver::never_started(&self.problem(data, index)?));
            }
            let mut solver = Solver::in_batch(
                self.problem(data, index)?,
                &self.settings,
                &self.backend,
                shared.clone().transpose()?,
            )?;
            if let Some([x, y, s]) =
                starts.map(|starts| self.point(starts, index)).filter(|&start| !has_nan(start))
            {
                solver.warm_start(x, y, s)?;
            }
            solver.solve_with(|_| watch())
        }))
    }

    /// For each problem, [`Derivative::adjoint`] of `weights` at its solution, with that `smoothing`. A problem
    /// that was not solved is to have NaN in `solutions`. An empty array of weights stands for zeros.
    pub fn adjoint(
        &self,
        data: Data,
        solutions: Points,
        weights: Points,
        smoothing: f64,
    ) -> Result<Gradients, Error> {
        require_smoothing(smoothing)?;
        self.check(data)?;
        self.check_points(
            data,
            solutions,
            ["the length of x", "the length of y", "the length of s"],
        )?;
        let given =
            [0, 1, 2].map(|k| if weights[k].is_empty() { solutions[k] } else { weights[k] });
        self.check_points(
            data,
            given,
            ["the length of dx", "the length of dy", "the length of ds"],
        )?;
        let found = self.for_each(data.count, |index| {
            let (solution, [dx, dy, ds]) =
                (self.point(solutions, index), self.point(weights, index));
            let adjoint = || {
                Derivative::with(self.problem(data, index)?, solution, smoothing, &self.backend)?
                    .adjoint(dx, dy, ds)
            };
            (!has_nan(solution)).then(adjoint)
        });
        let [p, a, b, c] = [0, 1, 2, 3].map(|k| (data.arrays[k].len(), self.sizes()[k]));
        let (on_p, on_a) = (&self.p.entries, &self.a.entries);
        let unsolved = || Error::NoDerivative { cause: "it was not solved".into() };
        Ok(Gradients {
            p: self.collect(&found, p, |gradient, k| {
                let (entry, copies) =
                    (&on_p[k], if on_p[k].row == on_p[k].column { 1.0 } else { 2.0 });
                copies
                    * f64::from(entry.weight)
                    * gradient.p(entry.row as usize, entry.column as usize)
            }),
            a: self.collect(&found, a, |gradient, k| {
                gradient.a(on_a[k].row as usize, on_a[k].column as usize)
            }),
            b: self.collect(&found, b, |gradient, k| gradient.b[k]),
            c: self.collect(&found, c, |gradient, k| gradient.c[k]),
            qualities: found
                .into_iter()
                .map(|gradient| Ok(gradient.ok_or_else(unsolved)??.quality))
                .collect(),
        })
    }

    /// An array of this length, from each gradient's `size` entries. A sum is taken in the order of the problems.
    fn collect(
        &self,
        found: &[Found],
        (len, size): (usize, usize),
        entry: impl Fn(&Gradient, usize) -> f64 + Sync,
    ) -> Vec<f64> {
        let term = |gradient: &Found, k: usize| match gradient {
            Some(Ok(gradient)) => entry(gradient, k),
            Some(Err(_)) => f64::NAN,
            None => 0.0,
        };
        let (mut out, pool) = (vec![0.0; len], Pool::shared(self.threads));
        match len == size {
            true => pool.for_each(pool::parts(len, [&mut out]), |(part, [out])| {
                found.iter().for_each(|gradient| {
                    part.clone().zip(&mut *out).for_each(|(k, out)| *out += term(gradient, k))
                })
            }),
            // Reading a fresh page before writing it would fault twice, and stall the other threads.
            false => pool.for_each(out.chunks_mut(size).zip(found), |(out, gradient)| {
                out.iter_mut().enumerate().for_each(|(k, out)| *out = term(gradient, k))
            }),
        }
        out
    }

    fn for_each<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let mut results = Vec::from_iter((0..count).map(|_| None));
        Pool::shared(self.threads).for_each(results.iter_mut().enumerate(), |(index, result)| {
            *result = Some(work(index))
        });
        results.into_iter().flatten().collect()
    }

    fn sizes(&self) -> [usize; 4] {
        [self.p.entries.len(), self.a.entries.len(), self.shape.0, self.shape.1]
    }

    fn check(&self, data: Data) -> Result<(), Error> {
        require_at_most("the number of problems", data.count, MAX_DIMENSION)?;
        let names = [
            "the length of P's values",
            "the length of A's values",
            "the length of b",
            "the length of c",
        ];
        (0..4)
            .try_for_each(|k| require_stack(names[k], data.arrays[k], self.sizes()[k], data.count))
    }

    fn check_points(
        &self,
        data: Data,
        points: Points,
        names: [&'static str; 3],
    ) -> Result<(), Error> {
        let sizes = [self.shape.1, self.shape.0, self.shape.0];
        (0..3).try_for_each(|k| require_stack(names[k], points[k], sizes[k], data.count))
    }

    fn problem(&self, data: Data, index: usize) -> Result<Problem, Error> {
        let [p, a, b, c] = [0, 1, 2, 3].map(|k| one_of(data.arrays[k], self.sizes()[k], index));
        Problem::from_parts(c.to_vec(), self.a.filled(a), b.to_vec(), self.cones.clone())?
            .with_p(self.p.filled(p))
    }

    fn point<'a>(&self, [x, y, s]: Points<'a>, index: usize) -> Points<'a> {
        [
            one_of(x, self.shape.1, index),
            one_of(y, self.shape.0, index),
            one_of(s, self.shape.0, index),
        ]
    }
}

fn require_stack(
    what: &'static str,
    array: &[f64],
    size: usize,
    count: usize,
) -> Result<(), Error> {
    let expected = if array.len() == size { size } else { size.saturating_mul(count) };
    require_size(what, array.len(), expected, "unless it is one problem's, which all share")
}

fn one_of(array: &[f64], size: usize, index: usize) -> &[f64] {
    if array.len() <= size { array } else { &array[index * size..][..size] }
}

fn has_nan(point: Points) -> bool {
    point.into_iter().flatten().any(|value| value.is_nan())
}
