//! Which unknowns K has, and its entries off the diagonal.
//!
//! A row with at most one entry a is folded: it adds a²/ρ to its column's diagonal entry, and its
//! unknown follows from that column's.

use super::Cliques;
use crate::Problem;
use crate::base::matrix::Matrix;

/// What Newton steps add to K.
pub(crate) struct Coupling {
    /// The entries of the lower right block above its diagonal. Past the rows of A come extra unknowns.
    pub edges: Matrix,
    /// The diagonal entry of each extra unknown.
    pub extra: Vec<f64>,
    /// The least size of a row's pivot.
    pub floor: f64,
    pub cliques: Cliques,
}

#[derive(Clone)]
pub(crate) struct Assembly {
    pub variables: usize,
    /// Each entry once: those of P and A in the variables' columns, and then the coupling's.
    pub edges: Matrix,
    /// The unknown that each row reads and writes. An empty row has the one past the last.
    pub unknowns: Vec<u32>,
    pub folded: Vec<bool>,
    /// The one entry of each folded row.
    pub folded_entries: Vec<f64>,
    /// The unknowns of each of the coupling's cliques.
    pub cliques: Vec<Vec<u32>>,
}

impl Assembly {
    pub fn new(problem: &Problem) -> Self {
        Self::coupled(&problem.p, &problem.a, None)
    }

    pub fn coupled(p: &Matrix, a: &Matrix, coupling: Option<&Coupling>) -> Self {
        let (n, m) = (a.columns(), a.rows);
        let mut counts = vec![0u8; m];
        for &row in &a.indices {
            counts[row as usize] = counts[row as usize].saturating_add(1);
        }
        let mut folded: Vec<bool> = counts.iter().map(|&count| count <= 1).collect();
        for (row, column, _) in coupling.iter().flat_map(|coupling| coupling.edges.entries()) {
            (folded[row], folded[if column < m { column } else { row }]) = (false, false);
        }
        let cliques = coupling.map_or(&[][..], |coupling| &coupling.cliques.members);
        let rows = cliques.iter().flatten().filter_map(|&member| (member as usize).checked_sub(n));
        rows.for_each(|row| folded[row] = false);
        let extra = coupling.map_or(0, |coupling| coupling.extra.len());
        let size = n + extra + folded.iter().filter(|&&folded| !folded).count();
        let mut kept = n as u32..;
        let unknowns = folded.iter().map(|&folded| if folded { None } else { kept.next() });
        let mut unknowns: Vec<u32> =
            unknowns.map(|unknown| unknown.unwrap_or(size as u32)).collect();

        let mut folded_entries = vec![0.0; m];
        let mut edges = Matrix::zero(size, 0);
        for column in 0..n {
            let above = p.column(column).filter(|&(row, _)| row < column);
            above.for_each(|(row, value)| edges.push(row, value));
            for (row, value) in a.column(column) {
                match folded[row] {
                    true => (unknowns[row], folded_entries[row]) = (column as u32, value),
                    false => edges.push(unknowns[row] as usize, value),
                }
            }
            edges.end_column();
        }
        for column in (0..m + extra).filter(|&column| column >= m || !folded[column]) {
            let above = coupling.iter().flat_map(|coupling| coupling.edges.column(column));
            above.for_each(|(row, value)| edges.push(unknowns[row] as usize, value));
            edges.end_column();
        }
        let unknown =
            |&member: &u32| (member as usize).checked_sub(n).map_or(member, |row| unknowns[row]);
        let cliques = cliques.iter().map(|members| members.iter().map(unknown).collect()).collect();
        Self { variables: n, edges, unknowns, folded, folded_entries, cliques }
    }

    /// The unknowns and the entries, those of the cliques included.
    pub fn size(&self) -> usize {
        let dense = self.cliques.iter().map(|members| members.len().pow(2) / 2);
        self.edges.rows + self.edges.values.len() + dense.sum::<usize>()
    }

    /// Takes new values of P and A, whose patterns are as before.
    pub fn reload(&mut self, problem: &Problem) {
        let mut edges = self.edges.values.iter_mut();
        let mut write = |value| *edges.next().expect("the patterns are as before") = value;
        for column in 0..problem.c.len() {
            let above = problem.p.column(column).filter(|&(row, _)| row < column);
            above.for_each(|(_, value)| write(value));
            for (row, value) in problem.a.column(column) {
                if self.folded[row] { self.folded_entries[row] = value } else { write(value) }
            }
        }
    }
}
