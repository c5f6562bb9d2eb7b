//! A sparse matrix whose entries come and go in constant time: each is in two doubly linked lists,
//! its row's and its column's.

use crate::base::matrix::Matrix;

const END: u32 = u32::MAX;
const ROW: usize = 0;
const COLUMN: usize = 1;
/// How many rows [`Links::preload`] takes, and how many nodes stay in the cache without it.
pub(super) const BATCH: usize = 32;
const CACHED: usize = 1 << 16;

/// Each pair is indexed by `ROW` and `COLUMN`.
#[derive(Clone, Copy)]
struct Node {
    lines: [u32; 2],
    next: [u32; 2],
    previous: [u32; 2],
    value: f64,
}

#[derive(Clone, Copy)]
struct Line {
    first: u32,
    len: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: usize,
    pub column: usize,
    pub value: f64,
    node: u32,
}

pub(super) struct Links {
    nodes: Vec<Node>,
    lines: [Vec<Line>; 2],
    /// The first node that may be used again. The others follow by `next[ROW]`.
    spare: u32,
}

impl Links {
    pub fn new(matrix: &Matrix) -> Self {
        let lines = [matrix.rows, matrix.columns()].map(|n| vec![Line { first: END, len: 0 }; n]);
        let mut links = Self { nodes: Vec::with_capacity(matrix.values.len()), lines, spare: END };
        for column in (0..matrix.columns()).rev() {
            for place in matrix.span(column).rev() {
                links.insert(matrix.indices[place] as usize, column, matrix.values[place]);
            }
        }
        links
    }

    pub fn row_len(&self, row: usize) -> usize {
        self.lines[ROW][row].len as usize
    }

    pub fn column_len(&self, column: usize) -> usize {
        self.lines[COLUMN][column].len as usize
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = Entry> {
        self.line::<ROW>(row)
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = Entry> {
        self.line::<COLUMN>(column)
    }

    /// Brings rows into the cache. Along one, each node waits for the last, but many can wait at once.
    pub fn preload(&self, rows: &[usize]) {
        if self.nodes.len() <= CACHED {
            return;
        }
        let mut next = [END; BATCH];
        next.iter_mut().zip(rows).for_each(|(next, &row)| *next = self.lines[ROW][row].first);
        let next = &mut next[..rows.len()];
        for _ in 0..rows.iter().map(|&row| self.row_len(row)).sum::<usize>().div_ceil(BATCH) * 2 {
            for next in &mut *next {
                *next = self.nodes.get(*next as usize).map_or(END, |node| node.next[ROW]);
            }
        }
        std::hint::black_box(next);
    }

    pub fn first_in_row(&self, row: usize) -> Option<Entry> {
        self.row(row).next()
    }

    pub fn first_in_column(&self, column: usize) -> Option<Entry> {
        self.column(column).next()
    }

    fn line<const AXIS: usize>(&self, index: usize) -> impl Iterator<Item = Entry> {
        let mut next = self.lines[AXIS][index].first;
        std::iter::from_fn(move || {
            let (node, found) = (next, self.nodes.get(next as usize)?);
            next = found.next[AXIS];
            let [row, column] = found.lines.map(|line| line as usize);
            Some(Entry { row, column, value: found.value, node })
        })
    }

    /// Searches the shorter of the row and the column.
    pub fn find(&self, row: usize, column: usize) -> Option<Entry> {
        match self.row_len(row) < self.column_len(column) {
            true => self.row(row).find(|entry| entry.column == column),
            false => self.column(column).find(|entry| entry.row == row),
        }
    }

    pub fn set(&mut self, entry: Entry, value: f64) {
        self.nodes[entry.node as usize].value = value;
    }

    /// The place must be empty.
    #[inline(always)]
    pub fn insert(&mut self, row: usize, column: usize, value: f64) {
        let index = if self.spare == END { self.nodes.len() as u32 } else { self.spare };
        let lines = [row as u32, column as u32];
        let mut node = Node { lines, next: [END; 2], previous: [END; 2], value };
        for axis in [ROW, COLUMN] {
            let line = &mut self.lines[axis][lines[axis] as usize];
            node.next[axis] = std::mem::replace(&mut line.first, index);
            line.len += 1;
            if let Some(next) = self.nodes.get_mut(node.next[axis] as usize) {
                next.previous[axis] = index;
            }
        }
        match self.nodes.get_mut(index as usize) {
            Some(spare) => self.spare = std::mem::replace(spare, node).next[ROW],
            None => self.nodes.push(node),
        }
    }

    pub fn remove(&mut self, entry: Entry) {
        let Node { lines, next, previous, .. } = self.nodes[entry.node as usize];
        for axis in [ROW, COLUMN] {
            let line = &mut self.lines[axis][lines[axis] as usize];
            line.len -= 1;
            match self.nodes.get_mut(previous[axis] as usize) {
                Some(before) => before.next[axis] = next[axis],
                None => line.first = next[axis],
            }
            if let Some(after) = self.nodes.get_mut(next[axis] as usize) {
                after.previous[axis] = previous[axis];
            }
        }
        self.nodes[entry.node as usize].next[ROW] = std::mem::replace(&mut self.spare, entry.node);
    }
}
