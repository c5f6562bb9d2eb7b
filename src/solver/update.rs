//! Changing the data between solves.

use std::sync::Arc;

use sprs::{CsMatViewI, SpIndex};

use super::Solver;
use crate::base::limits::{MAX_ENTRIES, require_at_most};
use crate::base::matrix::Matrix;
use crate::base::{Stop, Stopwatch, Vectors};
use crate::kkt::check_convexity;
use crate::prepare::{Change, Reductions};
use crate::problem::{require_finite, require_finite_entries, require_size, require_valid_b};
use crate::{Basis, Error, Problem};

/// After an update the next solve starts from the last answer and its metric. New b and c need no
/// factorisation, and new values of A and P no analysis, unless they bring new entries or a very
/// different scale. An update that fails changes nothing.
///
/// Presolve depends on the values, so it is off after the first update. If it had removed anything,
/// that one solve is set up afresh.
///
/// ```
/// use andercone::sprs::CsMat;
/// use andercone::{Cones, Problem, Settings, Solver};
///
/// // minimise x subject to x ≥ floor
/// let a = CsMat::new((1, 1), vec![0, 1], vec![0], vec![-1.0]);
/// let problem = Problem::new(vec![1.0], a.view(), vec![0.0], Cones::new().nonnegative(1))?;
/// let mut solver = Solver::new(problem, &Settings::default())?;
/// for floor in [1.0, 1.1, 1.2] {
///     solver.update_b(&[-floor])?;
///     assert!((solver.solve()?.solution().unwrap().x[0] - floor).abs() < 1e-5);
/// }
/// # Ok::<(), andercone::Error>(())
/// ```
impl Solver {
    /// Replaces b.
    pub fn update_b(&mut self, b: &[f64]) -> Result<(), Error> {
        require_size("the length of b", b.len(), self.problem.b.len(), "the number of rows of A")?;
        require_valid_b(b, &self.problem.cones)?;
        self.change(Change::Vectors).b.copy_from_slice(b);
        Ok(())
    }

    /// Replaces c.
    pub fn update_c(&mut self, c: &[f64]) -> Result<(), Error> {
        require_size(
            "the length of c",
            c.len(),
            self.problem.c.len(),
            "the number of columns of A",
        )?;
        require_finite("c", c)?;
        self.change(Change::Vectors).c.copy_from_slice(c);
        Ok(())
    }

    /// Replaces A by a matrix of the same shape.
    pub fn update_a<I: SpIndex, J: SpIndex>(
        &mut self,
        a: CsMatViewI<f64, I, J>,
    ) -> Result<(), Error> {
        require_size("the number of rows of A", a.rows(), self.problem.b.len(), "the length of b")?;
        require_size(
            "the number of columns of A",
            a.cols(),
            self.problem.c.len(),
            "the length of c",
        )?;
        require_at_most("the number of entries of A", a.nnz(), MAX_ENTRIES)?;
        let a = Matrix::from_sprs(a);
        require_finite_entries("A", &a)?;
        self.change(Change::Matrices).a = a;
        Ok(())
    }

    /// Replaces P, given as its upper triangle or as the whole symmetric matrix.
    pub fn update_p<I: SpIndex, J: SpIndex>(
        &mut self,
        p: CsMatViewI<f64, I, J>,
    ) -> Result<(), Error> {
        let clock = Stopwatch::start();
        let p = self.problem.checked_p(p)?;
        let checked = check_convexity(&p, &self.context.backend, &mut || Ok(()));
        self.warnings = Some(checked.map_err(Stop::into_error)?);
        self.change(Change::Matrices).p = p;
        self.seconds += clock.seconds();
        Ok(())
    }

    /// Makes the next solve start from this point, and turns presolve off. The point need not be
    /// feasible. Only s may hold +∞, as it does in a solution where b does.
    pub fn warm_start(&mut self, x: &[f64], y: &[f64], s: &[f64]) -> Result<(), Error> {
        let (n, m) = (self.problem.c.len(), self.problem.b.len());
        require_size("the length of x", x.len(), n, "the number of columns of A")?;
        require_size("the length of y", y.len(), m, "the number of rows of A")?;
        require_size("the length of s", s.len(), m, "the number of rows of A")?;
        let s: Vec<f64> = s.iter().map(|&s| if s == f64::INFINITY { 0.0 } else { s }).collect();
        for (field, v) in [("x", x), ("y", y), ("s", &s)] {
            require_finite(field, v)?;
        }
        (self.start, self.basis) = (Start::From(Vectors { x: x.to_vec(), y: y.to_vec(), s }), None);
        self.note(Change::Vectors);
        Ok(())
    }

    /// Makes the next solve of an LP start with the simplex method, from this basis. It need not be
    /// feasible, or even a basis. If the method takes too long, the solve goes on as if there were none.
    /// A solver keeps its own last basis without being told.
    pub fn start_from_basis(&mut self, basis: Basis) -> Result<(), Error> {
        let (m, n) = self.problem.shape();
        require_size(
            "the length of tight_rows",
            basis.tight_rows.len(),
            m,
            "the number of rows of A",
        )?;
        require_size(
            "the length of zero_variables",
            basis.zero_variables.len(),
            n,
            "the number of columns of A",
        )?;
        self.basis = Some(basis);
        Ok(())
    }

    /// Makes the next solve start from zero with the starting metric, not from the last answer.
    pub fn cold_start(&mut self) {
        (self.start, self.basis) = (Start::Cold, None);
    }

    fn change(&mut self, change: Change) -> &mut Problem {
        self.note(change);
        Arc::make_mut(&mut self.problem)
    }

    fn note(&mut self, change: Change) {
        self.changed = self.changed.max(Some(change));
        self.reductions = self.reductions.min(Reductions::Chordal);
    }
}

/// Where the next solve starts.
#[derive(Default)]
pub(super) enum Start {
    #[default]
    Last,
    Cold,
    From(Vectors),
}
