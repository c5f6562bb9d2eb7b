//! One triangular sweep, as a straight program.
//!
//! A line is x[target] ← x[target] − Σ value·x[index]. The entries of thin columns are copied into
//! lines, by rows for the forward sweep and by columns for the backward one, so both only gather.
//! Lines that do not depend on each other run four at a time, which hides the latency of the
//! loads and spares three loop exits in four. Wide panels stay where they are.

use super::dense;
use super::layout::{Layout, Panel};

/// Longer lines fill the four lanes by themselves.
const LONG_LINE: u32 = 24;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy)]
enum Run {
    /// Groups of four lines, padded to one length.
    Fours {
        length: u32,
        groups: u32,
    },
    Singles {
        lines: u32,
    },
    Panel {
        index: u32,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub target: u32,
    pub length: u32,
}

/// The index in x of an entry of L, and where the factor stores that entry.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub index: u32,
    pub source: u32,
}

#[derive(Clone)]
pub(super) struct Sweep {
    direction: Direction,
    /// The entry of x, past the unknowns, that is always zero.
    spare: u32,
    runs: Vec<Run>,
    /// Every target and index is at most `spare`: `push_target` and `push_entry` check it.
    targets: Vec<u32>,
    indices: Vec<u32>,
    /// The length of each single line.
    lengths: Vec<u32>,
    values: Vec<f64>,
    sources: Vec<u32>,
}

impl Sweep {
    pub fn new(direction: Direction, unknowns: usize, entries: usize) -> Self {
        let scratch = entries + entries / 8;
        Self {
            direction,
            spare: unknowns as u32,
            runs: Vec::new(),
            targets: Vec::with_capacity(unknowns),
            indices: Vec::with_capacity(scratch),
            lengths: Vec::new(),
            values: Vec::new(),
            sources: Vec::with_capacity(scratch),
        }
    }

    /// Adds lines that do not depend on each other, given in order of length.
    pub fn push_level<I: ExactSizeIterator<Item = Entry>>(
        &mut self,
        mut lines: &[Line],
        entries: impl Fn(u32) -> I,
    ) {
        let alike = |[shortest, _, _, longest]: &&[Line; 4]| {
            longest.length <= LONG_LINE.min(shortest.length * 3 / 2 + 2)
        };
        while let Some((line, rest)) = lines.split_first() {
            if let Some(four) = lines.first_chunk::<4>().filter(alike) {
                let targets = four.map(|line| line.target);
                self.push_four(targets, targets.map(&entries));
                lines = &lines[4..];
            } else {
                self.push_line(line.target, entries(line.target));
                lines = rest;
            }
        }
    }

    pub fn push_panel(&mut self, index: u32) {
        self.runs.push(Run::Panel { index });
    }

    fn push_four(
        &mut self,
        targets: [u32; 4],
        mut lines: [impl ExactSizeIterator<Item = Entry>; 4],
    ) {
        let longest = lines[3].len() as u32;
        match self.runs.last_mut() {
            Some(Run::Fours { length, groups }) if *length == longest => *groups += 1,
            _ => self.runs.push(Run::Fours { length: longest, groups: 1 }),
        }
        targets.into_iter().for_each(|target| self.push_target(target));
        for _ in 0..longest {
            for line in &mut lines {
                self.push_entry(line.next().unwrap_or(Entry { index: self.spare, source: 0 }));
            }
        }
    }

    fn push_line(&mut self, target: u32, line: impl ExactSizeIterator<Item = Entry>) {
        match self.runs.last_mut() {
            Some(Run::Singles { lines }) => *lines += 1,
            _ => self.runs.push(Run::Singles { lines: 1 }),
        }
        self.push_target(target);
        self.lengths.push(line.len() as u32);
        line.for_each(|entry| self.push_entry(entry));
    }

    fn push_target(&mut self, target: u32) {
        assert!(target < self.spare);
        self.targets.push(target);
    }

    fn push_entry(&mut self, Entry { index, source }: Entry) {
        assert!(index <= self.spare);
        self.indices.push(index);
        self.sources.push(source);
    }

    /// Copies the entries from a new factor.
    pub fn load(&mut self, factor: &[f64]) {
        self.values.clear();
        self.values.extend(self.sources.iter().map(|&source| factor[source as usize]));
    }

    /// The entries that lines hold, padding included.
    pub fn thin_entries(&self) -> usize {
        self.indices.len()
    }

    #[inline(always)]
    pub fn run(&self, layout: &Layout, factor: &[f64], x: &mut [f64], scratch: &mut [f64]) {
        assert!(x.len() > self.spare as usize);
        macro_rules! x_at {
            ($index:expr) => {
                *{
                    let index = $index as usize;
                    // SAFETY: it is given only `targets` and `indices`, which are at most `spare`.
                    unsafe { x.get_unchecked_mut(index) }
                }
            };
        }
        let (mut targets, mut lengths) = (&self.targets[..], &self.lengths[..]);
        let (mut indices, mut values) = (&self.indices[..], &self.values[..]);
        for run in &self.runs {
            match *run {
                Run::Fours { length, groups } => {
                    for targets in take(&mut targets, 4 * groups).as_chunks::<4>().0 {
                        let indices = take(&mut indices, 4 * length).as_chunks::<4>().0;
                        let values = take(&mut values, 4 * length).as_chunks::<4>().0;
                        let mut sums = targets.map(|target| x_at!(target));
                        for (indices, values) in indices.iter().zip(values) {
                            for lane in 0..4 {
                                sums[lane] -= values[lane] * x_at!(indices[lane]);
                            }
                        }
                        for lane in 0..4 {
                            x_at!(targets[lane]) = sums[lane];
                        }
                    }
                }
                Run::Singles { lines } => {
                    for (&target, &length) in
                        take(&mut targets, lines).iter().zip(take(&mut lengths, lines))
                    {
                        let (indices, last_indices) = take(&mut indices, length).as_chunks::<4>();
                        let (values, last_values) = take(&mut values, length).as_chunks::<4>();
                        let mut sum = x_at!(target);
                        if !indices.is_empty() {
                            let mut sums = [0.0; 4];
                            for (indices, values) in indices.iter().zip(values) {
                                for lane in 0..4 {
                                    sums[lane] += values[lane] * x_at!(indices[lane]);
                                }
                            }
                            sum -= (sums[0] + sums[2]) + (sums[1] + sums[3]);
                        }
                        for (&index, value) in last_indices.iter().zip(last_values) {
                            sum -= value * x_at!(index);
                        }
                        x_at!(target) = sum;
                    }
                }
                Run::Panel { index } => {
                    let panel = &layout.panels[index as usize];
                    self.run_panel(panel, layout.rows(panel), &factor[panel.values()], x, scratch);
                }
            }
        }
    }

    #[inline(always)]
    fn run_panel(
        &self,
        panel: &Panel,
        rows: &[u32],
        values: &[f64],
        x: &mut [f64],
        scratch: &mut [f64],
    ) {
        let (height, width) = panel.shape();
        let scratch = &mut scratch[..height];
        for (scratch, &row) in scratch.iter_mut().zip(rows) {
            *scratch = x[row as usize];
        }
        let changed = match self.direction {
            Direction::Forward => {
                dense::forward(values, width, scratch);
                height
            }
            Direction::Backward => {
                dense::backward(values, width, scratch);
                width
            }
        };
        for (scratch, &row) in scratch[..changed].iter().zip(rows) {
            x[row as usize] = *scratch;
        }
    }
}

#[inline(always)]
fn take<'a, T>(stream: &mut &'a [T], count: u32) -> &'a [T] {
    let (taken, rest) = stream.split_at(count as usize);
    *stream = rest;
    taken
}
