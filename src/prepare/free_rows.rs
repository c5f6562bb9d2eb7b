//! Drops the inequalities whose right-hand side is +∞.

use crate::Problem;
use crate::base::{Kept, Vectors};

pub(crate) struct FreeRows {
    kept: Kept,
}

impl FreeRows {
    pub fn remove(problem: &Problem) -> Option<(Problem, Self)> {
        if problem.b.iter().all(|b| b.is_finite()) {
            return None;
        }
        let (m, is_kept) = (problem.b.len(), |row: usize| problem.b[row].is_finite());
        let kept = Kept::new(m, (0..m).filter(|&row| is_kept(row)));
        let a = problem.a.select(&kept, &Kept::new(problem.c.len(), 0..problem.c.len()));
        let b = kept.iter().map(|row| problem.b[row]).collect();
        let mut cones = problem.cones.clone();
        cones.nonnegative -= m - kept.len();
        let (p, c) = (problem.p.clone(), problem.c.clone());
        Some((Problem { p, a, b, c, cones, ..*problem }, Self { kept }))
    }

    pub fn reduce(&self, vectors: &mut Vectors) {
        for v in [&mut vectors.y, &mut vectors.s] {
            *v = self.kept.iter().map(|row| v[row]).collect();
        }
    }

    pub fn restore(&self, vectors: &mut Vectors) {
        self.kept.spread(&mut vectors.y, 0.0);
        self.kept.spread(&mut vectors.s, f64::INFINITY);
    }
}
