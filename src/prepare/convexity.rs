//! Whether P is positive semidefinite. P + δI has an LDLᵀ with positive pivots just when P's least
//! eigenvalue is above −δ.

use std::ops::ControlFlow;

use crate::kkt::ldl::{Backend, Interrupt, Ldl, Ordering};
use crate::matrix::Matrix;
use crate::stoppable::stoppable;
use crate::vectors::largest;
use crate::{Error, Reason};

/// Shares of P's largest entry. Real files are slightly indefinite, so only the second is refused.
const ROUNDING: f64 = 1e-9;
const REFUSED: f64 = 1e-4;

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
    if p.values.is_empty() {
        return ControlFlow::Continue(Ok(Vec::new()));
    }
    let (mut diagonal, mut radii) = (vec![0.0; n], vec![0.0; n]);
    let mut edges = Matrix::zero(n, 0);
    for column in 0..n {
        for (row, value) in p.column(column).map(|(row, value)| (row, value / top)) {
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
    let mut is_above = |shift: f64| {
        let shifted: Vec<f64> = diagonal.iter().map(|value| value + shift).collect();
        ldl.factor(&edges.values, &shifted, |_| 1e-14, interrupt)?;
        ControlFlow::Continue(ldl.repairs() == 0)
    };
    ControlFlow::Continue(if is_above(ROUNDING)? {
        Ok(Vec::new())
    } else if is_above(REFUSED)? {
        Ok(vec![format!(
            "P is slightly indefinite: its least eigenvalue is between {:.1e} and {:.1e}, \
             so a point that passes the stopping rule need not be a minimum",
            -REFUSED * top,
            -ROUNDING * top
        )])
    } else {
        Err(Error::NotConvex { bound: -REFUSED * top })
    })
}
