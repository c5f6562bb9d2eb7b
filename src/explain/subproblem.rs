//! The members of a conflict, and the problem that they make by themselves.

use std::ops::Range;

use cones::Cones;
use cones::internal::Side;

use crate::base::matrix::Matrix;
use crate::base::outcome::Place;
use crate::{Error, Problem};

pub(super) fn rows_of(member: &Place) -> Range<usize> {
    match member {
        Place::Row(row) => *row..row + 1,
        Place::Cone(rows) => rows.clone(),
        Place::Whole | Place::Column(_) => 0..0,
    }
}

/// The linear rows and the cones on which y is not zero, in order.
pub(super) fn support(problem: &Problem, y: &[f64]) -> Vec<Place> {
    let linear = (0..problem.cones.linear_rows()).map(Place::Row);
    let all = linear.chain(problem.cones.nonlinear().map(|(_, rows)| Place::Cone(rows)));
    all.filter(|member| y[rows_of(member)].iter().any(|&y| y != 0.0)).collect()
}

/// Whether some x meets `members`, which are in order.
pub(super) fn of(problem: &Problem, members: &[Place]) -> Result<Problem, Error> {
    let (mut places, mut b) = (vec![None; problem.b.len()], Vec::new());
    for row in members.iter().flat_map(rows_of).filter(|&row| row < problem.b.len()) {
        places[row] = Some(b.len());
        b.push(problem.b[row]);
    }
    let entries = problem.a.entries().filter_map(|(i, j, value)| Some((places[i]?, j, value)));
    let a = Matrix::bucket((b.len(), problem.c.len()), entries);

    let count = |rows: Range<usize>| places[rows].iter().flatten().count();
    let (zero, linear) = (problem.cones.zero, problem.cones.linear_rows());
    let cones = Cones::new().zero(count(0..zero)).nonnegative(count(zero..linear));
    let kept = problem.cones.nonlinear().filter(|(_, rows)| count(rows.clone()) > 0);
    let cones = kept.fold(cones, |cones, (cone, rows)| {
        cone.shape(Side::Primal).kind().add_to(cones, rows.len())
    });
    Problem::from_parts(vec![0.0; problem.c.len()], a, b, cones)
}
