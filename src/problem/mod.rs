//! The validated standard form: minimise ½xᵀPx + cᵀx subject to Ax + s = b, s ∈ K.

mod bounds;
mod rotation;
#[cfg(test)]
mod tests;

pub(crate) use bounds::{Bound, Bounds};
use cones::Cones;
pub(crate) use rotation::Rotation;
use serde::{Deserialize, Serialize};
use sprs::{CsMatViewI, SpIndex};

use crate::Error;
use crate::base::limits::{MAX_DIMENSION, MAX_ENTRIES, require_at_most};
use crate::base::matrix::Matrix;

/// Mirror entries of P may differ by this share, since products such as FᵀF round differently.
const SYMMETRY_TOLERANCE: f64 = 1e-10;

/// Whether the user's objective is minimised or maximised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sense {
    /// The objective is the offset plus the standard form's minimum.
    #[default]
    #[serde(rename = "min")]
    Minimise,
    /// The objective is the offset less the standard form's minimum.
    #[serde(rename = "max")]
    Maximise,
}

/// minimise ½xᵀPx + cᵀx subject to Ax + s = b, s ∈ K.
///
/// ```
/// use andercone::sprs::CsMat;
/// use andercone::{Cones, Problem, Settings};
///
/// // minimise x₀² + x₁ subject to x₀ + x₁ ≥ 1
/// let p = CsMat::new((2, 2), vec![0, 1, 1], vec![0], vec![2.0]);
/// let a = CsMat::new((1, 2), vec![0, 2], vec![0, 1], vec![-1.0, -1.0]);
/// let problem = Problem::new(vec![0.0, 1.0], a.view(), vec![-1.0], Cones::new().nonnegative(1))?
///     .with_quadratic(p.view())?;
/// let outcome = problem.solve(&Settings::default())?;
/// assert!((outcome.solution().unwrap().objective - 0.75).abs() < 1e-5);
/// # Ok::<(), andercone::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// The upper triangle.
    pub(crate) p: Matrix,
    pub(crate) a: Matrix,
    pub(crate) b: Vec<f64>,
    pub(crate) c: Vec<f64>,
    pub(crate) cones: Cones,
    pub(crate) offset: f64,
    pub(crate) sense: Sense,
}

impl Problem {
    /// A problem with P = 0. `a` may be stored by rows or by columns.
    ///
    /// All numbers must be finite, except that b may be ±∞ in a nonnegative row.
    pub fn new<I: SpIndex, J: SpIndex>(
        c: Vec<f64>,
        a: CsMatViewI<f64, I, J>,
        b: Vec<f64>,
        cones: Cones,
    ) -> Result<Self, Error> {
        require_at_most("the number of rows of A", a.rows(), MAX_DIMENSION)?;
        require_at_most("the number of columns of A", a.cols(), MAX_DIMENSION)?;
        require_at_most("the number of entries of A", a.nnz(), MAX_ENTRIES)?;
        Self::from_parts(c, Matrix::from_sprs(a), b, cones)
    }

    /// Sets P, from its upper triangle or the whole symmetric matrix.
    pub fn with_quadratic<I: SpIndex, J: SpIndex>(
        self,
        p: CsMatViewI<f64, I, J>,
    ) -> Result<Self, Error> {
        Ok(Self { p: self.checked_p(p)?, ..self })
    }

    /// Sets how the objective is reported. The standard form is minimised whatever the sense.
    pub fn reported_as(self, sense: Sense, offset: f64) -> Result<Self, Error> {
        if !offset.is_finite() {
            return Err(Error::Setting { name: "offset", value: offset, range: "finite" });
        }
        Ok(Self { sense, offset, ..self })
    }

    pub(crate) fn from_parts(
        c: Vec<f64>,
        a: Matrix,
        b: Vec<f64>,
        cones: Cones,
    ) -> Result<Self, Error> {
        cones.validate()?;
        require_size("the length of c", c.len(), a.columns(), "the number of columns of A")?;
        require_size("the length of b", b.len(), a.rows, "the number of rows of A")?;
        require_size(
            "the total size of the cones",
            cones.rows(),
            a.rows,
            "the number of rows of A",
        )?;
        require_finite_entries("A", &a)?;
        require_finite("c", &c)?;
        require_valid_b(&b, &cones)?;
        let p = Matrix::zero(c.len(), c.len());
        Ok(Self { p, a, b, c, cones, offset: 0.0, sense: Sense::Minimise })
    }

    pub(crate) fn with_p(self, p: Matrix) -> Result<Self, Error> {
        self.require_square((p.rows, p.columns()))?;
        Ok(Self { p: upper_triangle(p)?, ..self })
    }

    /// The upper triangle of a caller's P, if it suits this problem.
    pub(crate) fn checked_p<I: SpIndex, J: SpIndex>(
        &self,
        p: CsMatViewI<f64, I, J>,
    ) -> Result<Matrix, Error> {
        self.require_square(p.shape())?;
        require_at_most("the number of entries of P", p.nnz(), MAX_ENTRIES)?;
        upper_triangle(Matrix::from_sprs(p))
    }

    fn require_square(&self, (rows, columns): (usize, usize)) -> Result<(), Error> {
        require_size("the number of rows of P", rows, self.c.len(), "the length of c")?;
        require_size("the number of columns of P", columns, self.c.len(), "the length of c")
    }

    /// The upper triangle of P, by columns.
    pub fn p(&self) -> CsMatViewI<'_, f64, u32> {
        self.p.view()
    }

    /// A, by columns.
    pub fn a(&self) -> CsMatViewI<'_, f64, u32> {
        self.a.view()
    }

    /// b, which has an entry for each row.
    pub fn b(&self) -> &[f64] {
        &self.b
    }

    /// c, which has an entry for each variable.
    pub fn c(&self) -> &[f64] {
        &self.c
    }

    /// K.
    pub fn cones(&self) -> &Cones {
        &self.cones
    }

    /// The constant of the reported objective.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The sense of the reported objective.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The numbers of rows and of variables.
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.b.len(), self.c.len())
    }

    /// The entries of A and P, and the rows.
    pub(crate) fn size(&self) -> usize {
        self.a.values.len() + self.p.values.len() + self.b.len()
    }

    /// out ← (Px + Aᵀy + cτ, bτ − Ax), the first two rows of the embedding.
    pub(crate) fn apply_operator(&self, x: &[f64], y: &[f64], tau: f64, out: &mut [f64]) {
        let (top, bottom) = out.split_at_mut(x.len());
        self.p.multiply_symmetric(x, top);
        bottom.iter_mut().zip(&self.b).for_each(|(bottom, b)| *bottom = b * tau);
        for (column, (top, x)) in top.iter_mut().zip(x).enumerate() {
            let mut sum = self.c[column] * tau;
            for (row, value) in self.a.column(column) {
                sum += value * y[row];
                bottom[row] -= value * x;
            }
            *top += sum;
        }
    }

    /// The user's objective, given the standard form's.
    pub(crate) fn reported(&self, minimised: f64) -> f64 {
        match self.sense {
            Sense::Minimise => self.offset + minimised,
            Sense::Maximise => self.offset - minimised,
        }
    }
}

/// The rows before this one describe a polyhedron.
pub(crate) fn first_curved_row(cones: &Cones) -> usize {
    cones.linear_rows() + cones.box_rows()
}

/// The cones without their linear rows.
pub(crate) fn nonlinear_part(cones: &Cones) -> Cones {
    let mut cones = cones.clone();
    (cones.zero, cones.nonnegative) = (0, 0);
    cones
}

pub(crate) fn is_curved(cones: &Cones) -> bool {
    cones.rows() > first_curved_row(cones)
}

pub(crate) fn require_size(
    what: &'static str,
    found: usize,
    expected: usize,
    because: &'static str,
) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::Size { what, found, expected, because }) }
}

pub(crate) fn require_finite(field: &'static str, v: &[f64]) -> Result<(), Error> {
    let faulty = v.iter().position(|value| !value.is_finite());
    faulty.map_or(Ok(()), |index| {
        Err(Error::Value { field, index, value: v[index], range: "finite" })
    })
}

pub(crate) fn require_valid_b(b: &[f64], cones: &Cones) -> Result<(), Error> {
    let inequalities = cones.zero..cones.linear_rows();
    let allowed =
        |row: usize| b[row].is_finite() || !b[row].is_nan() && inequalities.contains(&row);
    let range = "finite, or infinite in a nonnegative row";
    let faulty = (0..b.len()).find(|&row| !allowed(row));
    faulty.map_or(Ok(()), |index| Err(Error::Value { field: "b", index, value: b[index], range }))
}

pub(crate) fn require_finite_entries(field: &'static str, matrix: &Matrix) -> Result<(), Error> {
    if matrix.values.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    let faulty = matrix.entries().find(|(_, _, value)| !value.is_finite());
    faulty.map_or(Ok(()), |(row, column, value)| Err(Error::Entry { field, row, column, value }))
}

fn upper_triangle(p: Matrix) -> Result<Matrix, Error> {
    require_finite_entries("P", &p)?;
    if p.entries().all(|(row, column, _)| row <= column) {
        return Ok(p);
    }
    for (i, j, _) in p.entries() {
        let (row, column) = (i.min(j), i.max(j));
        let (upper, lower) = (p.get(row, column), p.get(column, row));
        let scale = upper.abs().max((p.get(i, i) * p.get(j, j)).abs().sqrt());
        if (upper - lower).abs() > SYMMETRY_TOLERANCE * scale {
            return Err(Error::Asymmetric { row, column, upper, lower });
        }
    }
    Ok(Matrix::bucket((p.rows, p.rows), p.entries().filter(|(row, column, _)| row <= column)))
}
