//! Where the entries of L are kept: runs of columns that share their rows, as dense panels.

use std::ops::Range;

use super::analysis::{NONE, Tree};
use crate::base::groups::Groups;

/// Wider panels gain nothing in the matrix products, and waste more above their diagonal.
pub(super) const MAX_WIDTH: usize = 128;

/// Shorter columns are swept entry by entry, where zeros would only cost time.
const LEAST_PADDED_HEIGHT: usize = 12;

/// Columns `first..first + width`, stored by columns with their diagonal block on top.
#[derive(Clone, Copy)]
pub(super) struct Panel {
    pub first: u32,
    pub width: u32,
    pub height: u32,
    rows_start: u32,
    values_start: u32,
}

impl Panel {
    #[inline(always)]
    pub fn shape(&self) -> (usize, usize) {
        (self.height as usize, self.width as usize)
    }

    #[inline(always)]
    pub fn columns(&self) -> Range<usize> {
        self.first as usize..(self.first + self.width) as usize
    }

    #[inline(always)]
    pub fn values(&self) -> Range<usize> {
        let start = self.values_start as usize;
        start..start + self.height as usize * self.width as usize
    }
}

#[derive(Clone)]
pub(super) struct Layout {
    pub panels: Vec<Panel>,
    /// The panel of each column.
    pub owners: Vec<u32>,
    rows: Vec<u32>,
    /// The numbers stored, zeros included.
    pub storage: usize,
}

impl Layout {
    /// Neighbouring columns are joined while at most `padding` of their panel is zeros.
    pub fn new(tree: &Tree, padding: f64) -> Self {
        let (bounds, below) = supernodes(tree);
        let mut layout = Self {
            panels: Vec::with_capacity(bounds.len()),
            owners: Vec::with_capacity(tree.slots.len()),
            rows: Vec::with_capacity(below.items.len() + tree.slots.len()),
            storage: 0,
        };
        let (mut open, mut rows, mut joined, mut entries) = (0..0, Vec::new(), Vec::new(), 0);
        for (node, bound) in bounds.windows(2).enumerate() {
            let (next, next_rows) = (bound[0] as usize..bound[1] as usize, &below[node]);
            let next_entries = trapezium(next.len(), next_rows.len());
            let width = open.len() + next.len();
            // Both unions lie within a clique of the filled graph, so the zeros spread no further.
            let is_child = rows.first() == Some(&bound[0]);
            let is_sibling = !rows.is_empty() && rows.first() == next_rows.first();
            let tall = width + next_rows.len() >= LEAST_PADDED_HEIGHT;
            if padding > 0.0 && tall && width <= MAX_WIDTH && (is_child || is_sibling) {
                unite(if is_child { &[] } else { &rows }, next_rows, &mut joined);
                let stored = trapezium(width, joined.len());
                if (entries + next_entries) as f64 >= (1.0 - padding) * stored as f64 {
                    (open.end, entries) = (next.end, entries + next_entries);
                    std::mem::swap(&mut rows, &mut joined);
                    continue;
                }
            }
            layout.push(open, &rows);
            (open, entries) = (next, next_entries);
            rows.clear();
            rows.extend(next_rows);
        }
        layout.push(open, &rows);
        layout
    }

    fn push(&mut self, columns: Range<usize>, below: &[u32]) {
        if columns.is_empty() {
            return;
        }
        let height = columns.len() + below.len();
        self.owners.resize(columns.end, self.panels.len() as u32);
        self.panels.push(Panel {
            first: columns.start as u32,
            width: columns.len() as u32,
            height: height as u32,
            rows_start: self.rows.len() as u32,
            values_start: self.storage as u32,
        });
        self.storage += height * columns.len();
        self.rows.extend(columns.map(|column| column as u32));
        self.rows.extend(below);
    }

    /// A panel's rows in increasing order, its own columns first.
    #[inline(always)]
    pub fn rows(&self, panel: &Panel) -> &[u32] {
        &self.rows[panel.rows_start as usize..][..panel.height as usize]
    }

    /// Where a column's diagonal entry is stored, and the rows of the entries that follow it.
    #[inline(always)]
    pub fn column(&self, column: usize) -> (usize, &[u32]) {
        let panel = &self.panels[self.owners[column] as usize];
        let within = column - panel.first as usize;
        let diagonal = panel.values().start + within * (panel.height as usize + 1);
        (diagonal, &self.rows(panel)[within + 1..])
    }

    /// Where the entry that joins two slots is stored.
    pub fn position(&self, i: u32, j: u32) -> usize {
        let (diagonal, rows) = self.column(i.min(j) as usize);
        // In a dense column no search is needed.
        let (row, unbroken) = (i.max(j), i.abs_diff(j) as usize);
        match unbroken.checked_sub(1).map(|last| rows.get(last)) {
            None => diagonal,
            Some(found) if found == Some(&row) => diagonal + unbroken,
            Some(_) => diagonal + 1 + rows.partition_point(|&other| other < row),
        }
    }
}

/// The entries on and below the diagonal of a panel.
fn trapezium(width: usize, below: usize) -> usize {
    width * (width + 1) / 2 + width * below
}

/// The bounds of the runs of columns that need no padding, and the rows below each.
fn supernodes(tree: &Tree) -> (Vec<u32>, Groups<u32>) {
    let Tree { parents, counts, earlier, .. } = tree;
    let size = parents.len();
    let (mut bounds, mut owners) = (vec![0], Vec::with_capacity(size));
    let mut below = Groups { starts: vec![0, 0], items: Vec::new() };
    let mut total = 0;
    for column in 0..size {
        owners.push(bounds.len() as u32 - 1);
        let next = column + 1;
        let continues = parents[column] as usize == next && counts[column] == counts[next] + 1;
        if !continues || next - bounds[bounds.len() - 1] as usize == MAX_WIDTH {
            bounds.push(next as u32);
            total += counts[column];
            below.starts.push(total);
        }
    }
    below.items = vec![0; total as usize];
    let mut seen = vec![NONE; bounds.len()];
    for row in 0..size as u32 {
        seen[owners[row as usize] as usize] = row;
        for &start in &earlier[row as usize] {
            let mut node = owners[start as usize] as usize;
            while seen[node] != row {
                seen[node] = row;
                below.items[below.starts[node + 1] as usize] = row;
                below.starts[node + 1] += 1;
                node = owners[parents[bounds[node + 1] as usize - 1] as usize] as usize;
            }
        }
    }
    (bounds, below)
}

fn unite(mut a: &[u32], mut b: &[u32], union: &mut Vec<u32>) {
    union.clear();
    while let (Some(&i), Some(&j)) = (a.first(), b.first()) {
        union.push(i.min(j));
        (a, b) = (&a[usize::from(i <= j)..], &b[usize::from(j <= i)..]);
    }
    union.extend(a);
    union.extend(b);
}
