//! Generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983), with directions that the
//! caller supplies.
//!
//! Plain refinement cannot undo regularisation in a direction where that outweighs the matrix. There
//! are seldom more than a few such directions, and a Krylov method removes each in about one step.

use crate::base::vectors::{add_multiple, dot, norm, scale};

/// A change of the unknowns, and what it takes off the error.
pub(crate) struct Direction<'a> {
    pub change: &'a mut [f64],
    pub image: &'a mut [f64],
}

pub(crate) struct Krylov {
    /// The directions, in one allocation so that those never used cost no memory. The first `used`
    /// have orthonormal images.
    directions: Vec<f64>,
    unknowns: usize,
    len: usize,
    used: usize,
}

impl Krylov {
    pub fn new(most: usize, unknowns: usize, equations: usize) -> Self {
        let len = (unknowns + equations).max(1);
        Self { directions: vec![0.0; most * len], unknowns, len, used: 0 }
    }

    pub fn used(&self) -> usize {
        self.used
    }

    /// Forgets the directions, as the matrix has changed.
    pub fn clear(&mut self) {
        self.used = 0;
    }

    /// Takes off `error` all that the known directions can, for a new right-hand side.
    pub fn recall(&self, solution: &mut [f64], error: &mut [f64]) {
        let known = self.directions.chunks_exact(self.len).take(self.used);
        known.for_each(|direction| take(direction.split_at(self.unknowns), solution, error));
    }

    /// Where the next direction is to be written, if there is room.
    pub fn next(&mut self) -> Option<Direction<'_>> {
        let direction = self.directions.chunks_exact_mut(self.len).nth(self.used)?;
        let (change, image) = direction.split_at_mut(self.unknowns);
        Some(Direction { change, image })
    }

    /// Moves along the direction that was written. Returns false if it adds nothing to the others.
    pub fn advance(&mut self, solution: &mut [f64], error: &mut [f64]) -> bool {
        let (known, rest) = self.directions.split_at_mut(self.used * self.len);
        let (Some(new), image) = (rest.get_mut(..self.len), self.unknowns..) else { return false };
        let before = norm(&new[image.clone()]);
        for old in known.chunks_exact(self.len) {
            add_multiple(new, -dot(&old[image.clone()], &new[image.clone()]), old);
        }
        let length = norm(&new[image]);
        let is_new = length > 1e-12 * before && length.is_finite();
        if is_new {
            scale(new, 1.0 / length);
            take(new.split_at(self.unknowns), solution, error);
            self.used += 1;
        }
        is_new
    }
}

fn take((change, image): (&[f64], &[f64]), solution: &mut [f64], error: &mut [f64]) {
    let length = dot(image, error);
    add_multiple(solution, length, change);
    add_multiple(error, -length, image);
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    /// The preconditioner is 10⁸ times too stiff in three directions, where refinement would crawl.
    #[test]
    fn each_bad_direction_takes_about_one_step() {
        let (size, mut random) = (20, fastrand::Rng::with_seed(1));
        let basis = DMatrix::from_fn(size, size, |_, _| random.f64() - 0.5).qr().q();
        let spectrum =
            DVector::from_fn(size, |i, _| if i < 3 { 1e-8 * (i + 1) as f64 } else { 1.0 });
        let matrix = &basis * DMatrix::from_diagonal(&spectrum) * basis.transpose();
        let mut krylov = Krylov::new(8, size, size);
        let rhs = DVector::from_fn(size, |_, _| random.f64());
        let (mut solution, mut error) = (DVector::zeros(size), rhs.clone());
        while let Some(Direction { change, image }) = krylov.next() {
            change.copy_from_slice(error.as_slice());
            image.copy_from_slice((&matrix * &error).as_slice());
            if !krylov.advance(solution.as_mut_slice(), error.as_mut_slice()) {
                break;
            }
        }
        assert!((&matrix * solution - &rhs).norm() < 1e-5);

        let (mut solution, mut error) = (DVector::zeros(size), -&rhs);
        krylov.recall(solution.as_mut_slice(), error.as_mut_slice());
        assert!((matrix * solution + rhs).norm() < 1e-5);
    }
}
