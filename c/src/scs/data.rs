//! SCS's problem and cones.

use andercone::{Cones, Problem};

use crate::arrays::{Columns, Index, Matrix, dimension, slice};
use crate::error::{Result, given, invalid};

#[repr(C)]
struct RawMatrix<I> {
    x: *const f64,
    i: *const I,
    p: *const I,
    m: I,
    n: I,
}

#[repr(C)]
pub struct Data<I> {
    m: I,
    n: I,
    a: *const RawMatrix<I>,
    p: *const RawMatrix<I>,
    b: *const f64,
    c: *const f64,
}

#[repr(C)]
pub struct Cone<I> {
    z: I,
    l: I,
    bu: *const f64,
    bl: *const f64,
    bsize: I,
    q: *const I,
    qsize: I,
    s: *const I,
    ssize: I,
    cs: *const I,
    cssize: I,
    ep: I,
    ed: I,
    p: *const f64,
    psize: I,
}

impl<I: Index> RawMatrix<I> {
    /// # Safety
    /// Each array is null, or as long as the sizes say.
    unsafe fn read(&self, name: &str, shape: (usize, usize)) -> Result<Matrix> {
        let &Self { x: values, i: indices, p: starts, m, n } = self;
        // SAFETY: the contract is the same.
        unsafe {
            Columns { shape: (m, n), starts, indices, values, entries: None }.read(name, shape)
        }
    }
}

impl<I: Index> Data<I> {
    pub fn shape(&self) -> Result<(usize, usize)> {
        Ok((dimension("m", self.m)?, dimension("n", self.n)?))
    }

    /// # Safety
    /// Each pointer is null, or leads to as much as the sizes say.
    pub unsafe fn read(&self, cone: &Cone<I>) -> Result<Problem> {
        let (m, n) = self.shape()?;
        // SAFETY: each pointer is read with the size that the caller states for it.
        let (a, p, b, c, cones) = unsafe {
            let a = given("A", self.a.as_ref())?.read("A", (m, n))?;
            let p = self.p.as_ref().map(|p| p.read("P", (n, n))).transpose()?;
            (a, p, slice("b", self.b, m)?, slice("c", self.c, n)?, cone.read(m)?)
        };
        let problem = Problem::new(c.to_vec(), a.view(), b.to_vec(), cones)?;
        let Some(p) = p else { return Ok(problem) };
        if let Some((_, (row, column))) = p.iter().find(|(_, (row, column))| row > column) {
            return Err(invalid(format!("P[{row}, {column}] is below the diagonal")));
        }
        Ok(problem.with_quadratic(p.view())?)
    }
}

impl<I: Index> Cone<I> {
    /// # Safety
    /// Each array is null, or as long as its size says.
    unsafe fn read(&self, rows: usize) -> Result<Cones> {
        let (box_rows, powers) = (dimension("bsize", self.bsize)?, dimension("psize", self.psize)?);
        if box_rows + 3 * powers > rows {
            return Err(invalid(format!("the cones have more than A's {rows} rows")));
        }
        let mut cones = Cones::new();
        cones.zero = dimension("z", self.z)?;
        // A box with no bounds is t ≥ 0, and comes straight after the rows of that kind.
        cones.nonnegative = dimension("l", self.l)? + usize::from(box_rows == 1);
        cones.exponential = dimension("ep", self.ep)?;
        cones.dual_exponential = dimension("ed", self.ed)?;
        // SAFETY: each array is read with the size that the caller states for it.
        unsafe {
            cones.box_lower = slice("bl", self.bl, box_rows.saturating_sub(1))?.to_vec();
            cones.box_upper = slice("bu", self.bu, box_rows.saturating_sub(1))?.to_vec();
            cones.second_order = sizes("q", slice("q", self.q, dimension("qsize", self.qsize)?)?)?;
            cones.semidefinite = sizes("s", slice("s", self.s, dimension("ssize", self.ssize)?)?)?;
            cones.complex_semidefinite =
                sizes("cs", slice("cs", self.cs, dimension("cssize", self.cssize)?)?)?;
            cones.power = slice("p", self.p, powers)?.to_vec();
        }
        Ok(cones)
    }
}

fn sizes(name: &str, given: &[impl Index]) -> Result<Vec<usize>> {
    let what = format!("an entry of {name}");
    given.iter().map(|&size| dimension(&what, size)).collect()
}
