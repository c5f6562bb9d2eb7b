//! Whether P is positive semidefinite. P + δI has an LDLᵀ with positive pivots just when P's least
//! eigenvalue is above −δ.

use pool::Pool;

use super::ldl::{Backend, Ldl};
use crate::base::lanczos::{Lanczos, MOST_STEPS};
use crate::base::matrix::Matrix;
use crate::base::vectors::{add_multiple, assign, largest, update};
use crate::base::{Interrupt, Stop, Task};
use crate::{Error, Problem};

/// Real files are slightly indefinite, so P is refused only beyond this share of its largest entry.
const REFUSED: f64 = 1e-4;
/// Rounding is a share of each variable's own curvature, so that a large one cannot hide another.
const ROUNDING: f64 = 1e-9;
/// The least curvature that counts, as a share of the largest entry. It keeps the scaling finite.
const FLAT: f64 = 1e-100;

impl Problem {
    /// Refuses an objective that is not convex, as a solve does, and returns the warnings about one
    /// that is barely so. It may take a factorisation of P.
    pub fn check_convexity(&self) -> Result<Vec<String>, Error> {
        let backend = Backend::default();
        check_convexity(&self.p, &backend, &mut || Ok(())).map_err(Stop::into_error)
    }
}

/// Refuses a P that is not convex, and returns a warning for one that is barely so.
pub(crate) fn check_convexity(
    p: &Matrix,
    backend: &Backend,
    interrupt: Interrupt,
) -> Result<Vec<String>, Stop> {
    let (n, top) = (p.rows, largest(&p.values));
    if top == 0.0 {
        return Ok(Vec::new());
    }
    let mut curvatures = vec![FLAT; n];
    for (j, _, value) in p.entries().filter(|(row, column, _)| row == column) {
        curvatures[j] = (value / top).abs().max(FLAT);
    }
    // P over its largest entry, and then scaled to a diagonal of ±1.
    let scaled = |i: usize, j: usize, v: f64| v / top / (curvatures[i] * curvatures[j]).sqrt();
    let (mut diagonal, mut radii) = (vec![0.0; n], [vec![0.0; n], vec![0.0; n]]);
    let mut edges = Matrix::zero(n, 0);
    for (column, centre) in diagonal.iter_mut().enumerate() {
        for (row, value) in p.column(column).map(|(row, value)| (row, scaled(row, column, value))) {
            if row == column {
                *centre = value;
            } else {
                edges.push(row, value);
                for (i, j) in [(row, column), (column, row)] {
                    radii[0][i] += value.abs();
                    radii[1][i] += value.abs() * (curvatures[j] / curvatures[i]).sqrt();
                }
            }
        }
        edges.end_column();
    }
    // Gershgorin's discs settle most cases without a factorisation: those of the scaled P, or those
    // of P itself, as for a Laplacian.
    let are_positive = |radii: &Vec<f64>| {
        diagonal.iter().zip(radii).all(|(centre, radius)| centre - radius >= -ROUNDING)
    };
    if radii.iter().any(are_positive) {
        return Ok(Vec::new());
    }
    let (size, pool, backend) = (n + edges.values.len(), &backend.pool, backend.clone());
    let mut analysis = Task::new(size, move |interrupt| {
        let ordering = backend.order(&edges, interrupt)?;
        Ok((ordering.map(|ordering| Ldl::new(&edges, ordering, &backend)).transpose()?, edges))
    });
    let (Some(mut ldl), edges) = analysis.finish(interrupt)? else {
        return search_for_concavity(p, top, pool, interrupt);
    };
    let mut is_above = |shift: &dyn Fn(usize) -> f64| {
        let shifted: Vec<f64> = (0..n).map(|j| diagonal[j] + shift(j)).collect();
        ldl.factor(&edges.values, &shifted, |_| 1e-14, interrupt).map(|()| ldl.repairs() == 0)
    };
    if is_above(&|_| ROUNDING)? {
        Ok(Vec::new())
    } else if is_above(&|j| REFUSED / curvatures[j])? {
        Ok(vec![format!(
            "P is slightly indefinite: its least eigenvalue is between {:.1e} and 0, \
             so a point that passes the stopping rule need not be a minimum",
            -REFUSED * top
        )])
    } else {
        Err(Error::NotConvex { bound: -REFUSED * top }.into())
    }
}

/// Where P is too dear to factor, this can still refuse it, but cannot prove it convex.
fn search_for_concavity(
    p: &Matrix,
    top: f64,
    pool: &Pool,
    interrupt: Interrupt,
) -> Result<Vec<String>, Stop> {
    // Scaled to a diagonal of at most 1, so that a large curvature cannot hide a negative one.
    let shift = REFUSED * top;
    let units: Vec<f64> = (0..p.rows).map(|j| (p.get(j, j).abs() + shift).sqrt().recip()).collect();
    let (mut scaled, mut stopped) = (vec![0.0; p.rows], Ok(()));
    let concavity = Lanczos::new(p.rows).largest(MOST_STEPS, pool, |v, out| {
        stopped = stopped.and_then(|()| interrupt());
        if stopped.is_err() {
            return out.fill(0.0);
        }
        assign(&mut scaled, v, &units, |v, unit| v * unit);
        p.multiply_symmetric(&scaled, out);
        add_multiple(out, shift, &scaled);
        update(out, &units, |out, unit| -out * unit);
    });
    stopped?;
    if concavity > ROUNDING {
        return Err(Error::NotConvex { bound: -shift }.into());
    }
    Ok(vec![format!(
        "P is too large to prove convex, though {MOST_STEPS} Lanczos steps found nothing against it. If it \
         is not, a point that passes the stopping rule need not be a minimum"
    )])
}
