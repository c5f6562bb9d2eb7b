//! Whether P is positive semidefinite. P + δI has an LDLᵀ with positive pivots just when P's least
//! eigenvalue is above −δ.

use std::ops::ControlFlow;

use crate::kkt::ldl::{Backend, Interrupt, Ldl, Ordering};
use crate::matrix::Matrix;
use crate::stoppable::stoppable;
use crate::vectors::largest;
use crate::{Error, Reason};

/// Real files are slightly indefinite, so P is refused only beyond this share of its largest entry.
const REFUSED: f64 = 1e-4;
/// Rounding is a share of each variable's own curvature, so that a large one cannot hide another.
const ROUNDING: f64 = 1e-9;
/// The least curvature that counts, as a share of the largest entry. It keeps the scaling finite.
const FLAT: f64 = 1e-100;

/// Refuses a P that is not convex, and returns a warning for one that is barely so.
pub(crate) fn check_convexity(p: &Matrix, backend: &Backend) -> Result<Vec<String>, Error> {
    let checked = check_convexity_with(p, backend, &mut || ControlFlow::Continue(()));
    checked.continue_value().expect("nothing interrupts it")
}

pub(crate) fn check_convexity_with(
    p: &Matrix,
    backend: &Backend,
    interrupt: Interrupt,
) -> ControlFlow<Reason, Result<Vec<String>, Error>> {
    let (n, top) = (p.rows, largest(&p.values));
    if top == 0.0 {
        return ControlFlow::Continue(Ok(Vec::new()));
    }
    let mut curvatures = vec![FLAT; n];
    for (j, _, value) in p.entries().filter(|(row, column, _)| row == column) {
        curvatures[j] = (value / top).abs().max(FLAT);
    }
    // P over its largest entry, and then scaled to a diagonal of ±1.
    let scaled = |i: usize, j: usize, v: f64| v / top / (curvatures[i] * curvatures[j]).sqrt();
    let (mut diagonal, mut radii) = (vec![0.0; n], vec![0.0; n]);
    let mut edges = Matrix::zero(n, 0);
    for column in 0..n {
        for (row, value) in p.column(column).map(|(row, value)| (row, scaled(row, column, value))) {
            if row == column {
                diagonal[column] = value;
            } else {
                edges.push(row, value);
                radii[row] += value.abs();
                radii[column] += value.abs();
            }
        }
        edges.end_column();
    }
    // Gershgorin's discs settle most cases without a factorisation.
    if diagonal.iter().zip(&radii).all(|(centre, radius)| centre - radius >= -ROUNDING) {
        return ControlFlow::Continue(Ok(Vec::new()));
    }
    let (size, backend) = (n + edges.values.len(), backend.clone());
    let analyse = move || Ok((Ldl::new(&edges, Ordering::new(&edges)?, &backend)?, edges));
    let (mut ldl, edges) = match stoppable(size, interrupt, analyse)? {
        Ok(analysed) => analysed,
        Err(error) => return ControlFlow::Continue(Err(error)),
    };
    let mut is_above = |shift: &dyn Fn(usize) -> f64| {
        let shifted: Vec<f64> = (0..n).map(|j| diagonal[j] + shift(j)).collect();
        ldl.factor(&edges.values, &shifted, |_| 1e-14, interrupt)?;
        ControlFlow::Continue(ldl.repairs() == 0)
    };
    ControlFlow::Continue(if is_above(&|_| ROUNDING)? {
        Ok(Vec::new())
    } else if is_above(&|j| REFUSED / curvatures[j])? {
        Ok(vec![format!(
            "P is slightly indefinite: its least eigenvalue is between {:.1e} and 0, \
             so a point that passes the stopping rule need not be a minimum",
            -REFUSED * top
        )])
    } else {
        Err(Error::NotConvex { bound: -REFUSED * top })
    })
}
