//! Gaussian elimination of a sparse matrix of any shape: singletons first, and then pivots that make
//! little fill and are large within their columns (Markowitz, 1957; Suhl and Suhl, 1990).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::matrix::Matrix;
use crate::base::vectors::{larger, largest};

/// A pivot must be this share of the largest entry left in its column.
const THRESHOLD: f64 = 0.1;
/// The shortest columns that are searched for each pivot.
const SEARCHED: usize = 4;

/// The pivots in their order. A column that depends on the others has none.
pub(super) struct Elimination {
    /// Row, column and value.
    pub pivots: Vec<(u32, u32, f64)>,
    /// For each pivot: its multipliers by row, and the rest of its row by column.
    pub lower: Matrix,
    pub upper: Matrix,
    pub work: usize,
}

/// The entries left in each row and column, or `DONE`.
struct Counts {
    rows: Vec<u32>,
    columns: Vec<u32>,
}

const DONE: u32 = u32::MAX;

impl Elimination {
    /// A column depends on the others if no more than `least` times its largest entry is left of it.
    pub fn new(matrix: &Matrix, least: f64) -> Self {
        let mut done = Self {
            pivots: Vec::with_capacity(matrix.rows),
            lower: Matrix::zero(matrix.rows, 0),
            upper: Matrix::zero(matrix.columns(), 0),
            work: 12 * (matrix.values.len() + matrix.rows),
        };
        let size = |column| largest(&matrix.values[matrix.span(column)]);
        let floors = Vec::from_iter((0..matrix.columns()).map(|column| least * size(column)));
        let counts = done.take_singletons(matrix, &floors);
        Nucleus::new(matrix, &counts, &floors).eliminate(&mut done);
        done
    }

    /// These change no other entry.
    fn take_singletons(&mut self, matrix: &Matrix, floors: &[f64]) -> Counts {
        let by_rows = matrix.transpose();
        let lengths =
            |matrix: &Matrix| matrix.starts.windows(2).map(|ends| ends[1] - ends[0]).collect();
        let (mut rows, mut columns): (Vec<u32>, Vec<u32>) = (lengths(&by_rows), lengths(matrix));
        let single = |counts: &[u32]| Vec::from_iter((0..counts.len()).filter(|&i| counts[i] == 1));
        let (mut lone_rows, mut lone_columns) = (single(&rows), single(&columns));
        // In their order, so that the caller's first columns are the first to be taken.
        let mut next_column = 0;
        loop {
            let left = |matrix: &Matrix, line, own: &[u32], across: &[u32]| {
                matrix.column(line).find(|&(other, _)| own[line] == 1 && across[other] != DONE)
            };
            let (row, column, pivot) = if let Some(&column) = lone_columns.get(next_column) {
                next_column += 1;
                let Some((row, value)) = left(matrix, column, &columns, &rows) else { continue };
                (row, column, value)
            } else if let Some(row) = lone_rows.pop() {
                let Some((column, value)) = left(&by_rows, row, &rows, &columns) else { continue };
                let is_larger = |(i, other): (usize, f64)| {
                    rows[i] != DONE && THRESHOLD * other.abs() > value.abs()
                };
                if matrix.column(column).any(is_larger) {
                    continue;
                }
                (row, column, value)
            } else {
                return Counts { rows, columns };
            };
            if pivot.abs() <= floors[column] {
                continue;
            }
            (rows[row], columns[column]) = (DONE, DONE);
            let lines = [
                (matrix.column(column), &mut rows, &mut lone_rows, &mut self.lower, pivot),
                (by_rows.column(row), &mut columns, &mut lone_columns, &mut self.upper, 1.0),
            ];
            for (entries, counts, lone, factor, divisor) in lines {
                for (other, value) in entries {
                    if counts[other] != DONE {
                        factor.push(other, value / divisor);
                        counts[other] -= 1;
                        lone.extend((counts[other] == 1).then_some(other));
                    }
                }
                factor.end_column();
            }
            self.pivots.push((row as u32, column as u32, pivot));
        }
    }
}

/// What the singletons leave.
struct Nucleus<'a> {
    /// Entries by column, and their columns by row.
    columns: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    floors: &'a [f64],
    /// Lengths and columns, some of them out of date. Rows that may have one entry.
    shortest: BinaryHeap<Reverse<(u32, u32)>>,
    lone_rows: Vec<u32>,
    /// For the rows of the pivot's column: the multiplier, and the last column that had the row.
    multipliers: Vec<(f64, u32)>,
}

impl<'a> Nucleus<'a> {
    fn new(matrix: &Matrix, counts: &Counts, floors: &'a [f64]) -> Self {
        let open = || (0..matrix.columns()).filter(|&j| (1..DONE).contains(&counts.columns[j]));
        let (m, n) = if open().next().is_some() { (matrix.rows, matrix.columns()) } else { (0, 0) };
        let (mut columns, mut rows) = (vec![Vec::new(); n], vec![Vec::new(); m]);
        for j in open() {
            let left = matrix.column(j).filter(|&(i, _)| counts.rows[i] != DONE);
            columns[j].extend(left.map(|(i, value)| (i as u32, value)));
            columns[j].iter().for_each(|&(i, _)| rows[i as usize].push(j as u32));
        }
        let shortest = open().map(|j| Reverse((counts.columns[j], j as u32))).collect();
        Self {
            columns,
            rows,
            floors,
            shortest,
            lone_rows: Vec::new(),
            multipliers: vec![(0.0, DONE); m],
        }
    }

    fn eliminate(mut self, done: &mut Elimination) {
        while let Some((row, column, pivot)) = self.choose() {
            let below = self.take_column(column as usize);
            let below = || below.iter().filter(|&&(i, value)| i != row && value != 0.0);
            for &(i, value) in below() {
                self.multipliers[i as usize] = (value / pivot, DONE);
                done.lower.push(i as usize, value / pivot);
            }
            for j in std::mem::take(&mut self.rows[row as usize]) {
                let entries = &mut self.columns[j as usize];
                let place = entries.iter().position(|&(i, _)| i == row).expect("the lists agree");
                let (_, weight) = entries.swap_remove(place);
                if weight != 0.0 {
                    done.upper.push(j as usize, weight);
                    for (i, value) in entries.iter_mut() {
                        let (multiplier, seen) = &mut self.multipliers[*i as usize];
                        let sum = *value - *multiplier * weight;
                        (*value, *seen) =
                            (if sum.abs() <= 1e-14 * value.abs() { 0.0 } else { sum }, j);
                    }
                    for &(i, _) in below().filter(|&&(i, _)| self.multipliers[i as usize].1 != j) {
                        entries.push((i, -self.multipliers[i as usize].0 * weight));
                        self.rows[i as usize].push(j);
                    }
                }
                done.work += 40 + 3 * entries.len();
                self.shortest.push(Reverse((entries.len() as u32, j)));
            }
            below().for_each(|&(i, _)| self.multipliers[i as usize].0 = 0.0);
            done.lower.end_column();
            done.upper.end_column();
            done.pivots.push((row, column, pivot));
            done.work += 300;
        }
    }

    fn take_column(&mut self, column: usize) -> Vec<(u32, f64)> {
        let entries = std::mem::take(&mut self.columns[column]);
        for &(i, _) in &entries {
            let row = &mut self.rows[i as usize];
            row.swap_remove(
                row.iter().position(|&j| j as usize == column).expect("the lists agree"),
            );
            self.lone_rows.extend((row.len() == 1).then_some(i));
        }
        entries
    }

    /// A column's best pivot, after the most fill that it can make. None if the column is dependent.
    fn best_in(&self, column: u32) -> Option<(usize, (u32, u32, f64))> {
        let entries = &self.columns[column as usize];
        let size = entries.iter().fold(0.0, |size, &(_, value)| larger(size, value.abs()));
        let stable = entries.iter().filter(|(_, value)| value.abs() >= THRESHOLD * size);
        let length = |i: u32| self.rows[i as usize].len();
        let &(row, value) = stable
            .min_by(|a, b| length(a.0).cmp(&length(b.0)).then(b.1.abs().total_cmp(&a.1.abs())))?;
        let fill = (entries.len() - 1) * (length(row) - 1);
        (size > self.floors[column as usize]).then_some((fill, (row, column, value)))
    }

    fn choose(&mut self) -> Option<(u32, u32, f64)> {
        while let Some(row) = self.lone_rows.pop() {
            if let [column] = self.rows[row as usize][..]
                && let Some((0, pivot)) = self.best_in(column)
            {
                return Some(pivot);
            }
        }
        let (mut found, mut count) = ([(0, (0, 0, 0.0)); SEARCHED], 0);
        while let Some(Reverse((length, column))) = self.shortest.pop() {
            let is_repeat = found[..count].iter().any(|(_, pivot)| pivot.1 == column);
            if is_repeat || self.columns[column as usize].len() != length as usize {
                continue;
            }
            let Some(candidate) = self.best_in(column) else {
                self.take_column(column as usize);
                continue;
            };
            (found[count], count) = (candidate, count + 1);
            if count == SEARCHED || candidate.0 <= 1 {
                break;
            }
        }
        let again = |&(_, (_, j, _)): &(usize, (u32, u32, f64))| {
            Reverse((self.columns[j as usize].len() as u32, j))
        };
        self.shortest.extend(found[..count].iter().map(again));
        found[..count].iter().min_by_key(|(fill, _)| *fill).map(|&(_, pivot)| pivot)
    }
}
