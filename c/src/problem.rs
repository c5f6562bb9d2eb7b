//! A problem as the caller lays it out.

use andercone::Problem;

use crate::arrays::{Columns, Matrix, dimension, slice};
use crate::cones::{AnderconeCone, product};
use crate::error::{Result, given};

/// Compressed sparse columns, indexed from zero. Rows need no order, and repeats are summed.
#[repr(C)]
pub struct AnderconeMatrix {
    /// The number of rows.
    pub rows: i64,
    /// The number of columns.
    pub columns: i64,
    /// The length of `indices`, and of `values`.
    pub entries: i64,
    /// Where each column starts, and then `entries`.
    pub starts: *const i64,
    /// The row of each entry.
    pub indices: *const i64,
    /// The value of each entry.
    pub values: *const f64,
}

/// Minimise x'Px / 2 + c'x subject to Ax + s = b, with s in the cones.
#[repr(C)]
pub struct AnderconeProblem {
    /// The upper triangle or the whole symmetric matrix. Null stands for zero.
    pub p: *const AnderconeMatrix,
    /// A number for each column of A.
    pub c: *const f64,
    /// It gives the problem its shape.
    pub a: *const AnderconeMatrix,
    /// A number for each row of A. It may be infinite in a nonnegative row.
    pub b: *const f64,
    /// They cover the rows in order.
    pub cones: *const AnderconeCone,
    /// The length of `cones`.
    pub cone_count: i64,
}

impl AnderconeMatrix {
    /// # Safety
    /// Each array is null, or as long as the sizes say.
    pub unsafe fn read(&self, name: &str, shape: (usize, usize)) -> Result<Matrix> {
        let &Self { rows, columns, entries, starts, indices, values } = self;
        let raw =
            Columns { shape: (rows, columns), starts, indices, values, entries: Some(entries) };
        // SAFETY: the contract is the same.
        unsafe { raw.read(name, shape) }
    }
}

impl AnderconeProblem {
    /// # Safety
    /// Each pointer is null, or leads to as much as the sizes say.
    pub unsafe fn read(&self) -> Result<Problem> {
        // SAFETY: each pointer is read with the size that the caller states for it.
        unsafe {
            let a = given("A", self.a.as_ref())?;
            let m = dimension("the number of rows of A", a.rows)?;
            let n = dimension("the number of columns of A", a.columns)?;
            let (b, c) = (slice("b", self.b, m)?, slice("c", self.c, n)?);
            let list = slice("cones", self.cones, dimension("cone_count", self.cone_count)?)?;
            let cones = product(list, m)?;
            let problem = Problem::new(c.to_vec(), a.read("A", (m, n))?.view(), b.to_vec(), cones)?;
            Ok(match self.p.as_ref() {
                Some(p) => problem.with_quadratic(p.read("P", (n, n))?.view())?,
                None => problem,
            })
        }
    }
}
