//! The Q of one quadratic section.

use super::columns::Columns;
use crate::formats::error::{Fault, malformed, quoted};
use crate::model::Entry;

/// Mirror entries may differ by this share, as they are printed with few digits.
const SYMMETRY_TOLERANCE: f64 = 1e-9;

pub(super) struct Quadratic {
    /// The constraint that it belongs to, or `None` for the objective.
    pub row: Option<u32>,
    /// Of its header.
    pub line: usize,
    /// Both triangles are listed, as in QMATRIX and QCMATRIX.
    pub square: bool,
    /// Each with its line.
    pub entries: Vec<(Entry, usize)>,
}

impl Quadratic {
    pub fn into_upper_triangle(mut self, columns: &Columns) -> Result<Vec<Entry>, Fault> {
        let place = |Entry { row, column, .. }: Entry| (row.max(column), row.min(column));
        self.entries.sort_by_key(|&(entry, _)| (place(entry), entry.row));
        self.entries.dedup_by(|(next, line), (kept, last_line)| {
            let repeats = (next.row, next.column) == (kept.row, kept.column);
            if repeats {
                (kept.value, *last_line) = (kept.value + next.value, *line);
            }
            repeats
        });
        self.entries.sort_by_key(|&(entry, line)| (place(entry), line));
        let merge = |mirrors: &[(Entry, usize)]| {
            let ((entry, _), (last, line)) = (mirrors[0], mirrors[mirrors.len() - 1]);
            let expected = if self.square && entry.row != entry.column { 2 } else { 1 };
            let fault = match mirrors.len() {
                1 if expected == 1 || entry.value == 0.0 => None,
                1 => Some("has no mirror image: QMATRIX and QCMATRIX list both triangles"),
                _ if !self.square => {
                    Some("repeats its mirror image: only QMATRIX and QCMATRIX list both triangles")
                }
                _ => {
                    let differs =
                        (last.value - entry.value).abs() > SYMMETRY_TOLERANCE * entry.value.abs();
                    differs.then_some("differs from its mirror image")
                }
            };
            let Some(fault) = fault else {
                let (column, row) = place(entry);
                return Ok(Entry::new(row, column, entry.value));
            };
            let [first, second] =
                [last.row, last.column].map(|j| quoted(columns.list[j as usize].name));
            Err(malformed!("the quadratic entry for {first} and {second} {fault}").at(line))
        };
        self.entries.chunk_by(|a, b| place(a.0) == place(b.0)).map(merge).collect()
    }
}
