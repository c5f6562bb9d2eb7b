//! Rewrites the box cone {(t, v): t·l ≤ v ≤ t·u, t ≥ 0} as the inequalities t ≥ 0, vᵢ − lᵢt ≥ 0 and
//! uᵢt − vᵢ ≥ 0. They are G·(t, v) ≥ 0, so multipliers z ≥ 0 give Gᵀz in the dual of the box.
//!
//! If the row of t has several entries, t becomes a new last variable, defined by a new first row,
//! so that they are not copied into every inequality.

use std::iter::repeat_n;
use std::ops::Range;

use cones::INFINITE_BOUND;

use super::Answer;
use crate::Problem;
use crate::base::Vectors;
use crate::base::matrix::Matrix;

pub(crate) struct BoxRows {
    /// The rows of the box, and its part of A and b.
    rows: Range<usize>,
    a: Matrix,
    b: Vec<f64>,
    bounds: Vec<[Option<f64>; 2]>,
    /// G.
    faces: Matrix,
    /// The number of new variables, and of rows that define them: 0 or 1.
    added: usize,
}

impl BoxRows {
    pub fn rewrite(problem: &Problem) -> Option<(Problem, Self)> {
        let cones = &problem.cones;
        let rows = cones.linear_rows()..cones.linear_rows() + cones.box_rows();
        if rows.is_empty() {
            return None;
        }
        let present = |bound: &f64| Some(*bound).filter(|bound| bound.abs() < INFINITE_BOUND);
        let bounds = cones.box_lower.iter().zip(&cones.box_upper);
        let bounds: Vec<_> = bounds.map(|(lower, upper)| [lower, upper].map(present)).collect();
        let entries = problem.a.entries().filter(|(row, _, _)| rows.contains(row));
        let entries = entries.map(|(row, column, value)| (row - rows.start, column, value));
        let a = Matrix::bucket((rows.len(), problem.c.len()), entries);
        let added = usize::from(a.indices.iter().filter(|&&row| row == 0).count() > 1);
        let b = problem.b[rows.clone()].to_vec();
        let stage = Self { rows, a, b, faces: faces(&bounds), bounds, added };
        Some((stage.rewritten(problem), stage))
    }

    fn rewritten(&self, problem: &Problem) -> Problem {
        let Self { rows, faces, added, .. } = self;
        let (n, first_face) = (problem.c.len(), rows.start + added);
        let m = problem.b.len() - rows.len() + faces.rows + added;
        let on_faces = |row| faces.column(row).map(|(face, weight)| (first_face + face, weight));

        // The new rows that each old row is a part of, with its weight in them.
        let mut shares = Matrix::zero(m, 0);
        for row in 0..problem.b.len() {
            match row {
                _ if row < rows.start => shares.push(row + added, 1.0),
                _ if row >= rows.end => shares.push(row - rows.end + first_face + faces.rows, 1.0),
                _ if row < rows.start + added => shares.push(0, 1.0),
                _ => on_faces(row - rows.start).for_each(|(new, weight)| shares.push(new, weight)),
            }
            shares.end_column();
        }
        let mut entries = Vec::with_capacity(problem.a.values.len() + faces.rows);
        for (row, column, value) in problem.a.entries() {
            entries.extend(shares.column(row).map(|(new, weight)| (new, column, weight * value)));
        }
        let (mut p, mut c) = (problem.p.clone(), problem.c.clone());
        if *added > 0 {
            entries.push((0, n, 1.0));
            entries.extend(on_faces(0).map(|(new, weight)| (new, n, -weight)));
            c.push(0.0);
            p.rows += 1;
            p.end_column();
        }
        let a = Matrix::from_entries((m, c.len()), entries.iter().copied());
        let mut b = vec![0.0; m];
        shares.multiply(&problem.b, &mut b);
        let mut cones = problem.cones.clone().zero(*added).nonnegative(faces.rows);
        (cones.box_lower, cones.box_upper) = (Vec::new(), Vec::new());
        Problem { p, a, b, c, cones, ..*problem }
    }

    /// Each multiplier of the box goes to the face that its sign belongs to.
    pub fn reduce(&self, Vectors { x, y, s }: &mut Vectors) {
        let (mut face_y, mut face_s) = (vec![0.0; self.faces.rows], vec![0.0; self.faces.rows]);
        self.faces.multiply(&s[self.rows.clone()], &mut face_s);
        for (face, row, sign) in self.faces.entries().filter(|&(_, row, _)| row > 0) {
            face_y[face] = (sign * y[self.rows.start + row]).max(0.0);
        }
        let (t, t_multiplier) = (s[self.rows.start], y[self.rows.start]);
        let taken: f64 = self.faces.column(0).map(|(face, weight)| weight * face_y[face]).sum();
        face_y[0] = (t_multiplier - taken).max(0.0);
        x.extend(repeat_n(t, self.added));
        for (v, on_faces, first) in [(y, face_y, t_multiplier), (s, face_s, 0.0)] {
            v.splice(self.rows.clone(), on_faces);
            v.splice(0..0, repeat_n(first, self.added));
        }
    }

    pub fn restore(&self, answer: Answer, Vectors { x, y, s }: &mut Vectors) {
        x.truncate(self.a.columns());
        let (start, len) = (self.rows.start, self.rows.len());
        for v in [&mut *y, &mut *s] {
            v.drain(..self.added);
            // The box's rows go in before the faces, which are read and then taken out.
            v.resize(v.len() + len, 0.0);
            v[start..].rotate_right(len);
        }
        let (multipliers, on_faces) = y[start..].split_at_mut(len);
        self.faces.multiply_transposed(on_faces, multipliers);
        self.choose_slacks(answer, x, &mut s[self.rows.clone()]);
        for v in [y, s] {
            v.drain(self.rows.end..self.rows.end + self.faces.rows);
        }
    }

    /// Clips b − Ax to the box.
    fn choose_slacks(&self, answer: Answer, x: &[f64], s: &mut [f64]) {
        self.a.multiply(x, s);
        s.iter_mut().zip(&self.b).for_each(|(s, b)| *s = answer.constant_factor() * b - *s);
        let t = s[0].max(0.0);
        s[0] = t;
        for (s, [lower, upper]) in s[1..].iter_mut().zip(&self.bounds) {
            *s = lower.map_or(*s, |lower| s.max(t * lower));
            *s = upper.map_or(*s, |upper| s.min(t * upper));
        }
    }
}

fn faces(bounds: &[[Option<f64>; 2]]) -> Matrix {
    let (mut entries, mut face) = (vec![(0, 0, 1.0)], 0);
    for (index, &[lower, upper]) in bounds.iter().enumerate() {
        for (bound, sign) in [(lower, 1.0), (upper, -1.0)] {
            if let Some(bound) = bound {
                face += 1;
                entries.extend([(face, 0, -sign * bound), (face, index + 1, sign)]);
            }
        }
    }
    Matrix::from_entries((face + 1, bounds.len() + 1), entries.iter().copied())
}
