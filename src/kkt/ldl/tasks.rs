//! The panels of a factorisation, dealt out among threads.
//!
//! Whole subtrees come first, since they wait for nothing. The panels above them follow one by one, and
//! each waits only as it comes to an update whose source is not ready. So a thread can be well into one
//! panel while another finishes the last. A panel's arithmetic is the same whichever thread does it.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::layout::Layout;

/// Subtrees are cut to about this share of the work, and a task has at least that much.
const SHARE: f64 = 1.0 / 64.0;
const LEAST_WORK: f64 = 2e4;
/// The work between two chances to interrupt.
const ROUND_WORK: f64 = 3e7;

#[derive(Clone)]
pub(super) struct Tasks {
    /// Runs of panels, with each panel in one. Its sources lie before it there, or in earlier runs.
    runs: Vec<Range<usize>>,
    /// Where each round of runs ends.
    pub rounds: Vec<usize>,
}

impl Tasks {
    /// `works` is that of each panel, and `first_source` the earliest panel that updates one.
    pub fn new(
        works: &[f64],
        first_source: impl Fn(usize) -> Option<usize>,
        is_shared: bool,
    ) -> Self {
        let mut sums = vec![0.0];
        works.iter().for_each(|work| sums.push(sums[sums.len() - 1] + work));
        let work = |run: &Range<usize>| sums[run.end] - sums[run.start];
        let most = (SHARE * sums[works.len()]).max(LEAST_WORK);
        // The first panel on which each depends, however indirectly, and its height above the subtrees.
        let (mut firsts, mut heights) =
            (Vec::<usize>::with_capacity(works.len()), vec![0u32; works.len()]);
        let mut open = Vec::<(usize, u32)>::new();
        for (panel, above) in heights.iter_mut().enumerate() {
            let (mut first, mut height) = (first_source(panel).unwrap_or(panel), 0);
            while let Some((root, below)) = open.pop_if(|&mut (root, _)| root >= first) {
                (first, height) = (first.min(firsts[root]), height.max(below));
            }
            *above = if is_shared && (height > 0 || work(&(first..panel + 1)) > most) {
                height + 1
            } else {
                0
            };
            firsts.push(first);
            open.push((panel, *above));
        }
        // From the end, so that a run is cut only where none of its panels depends on the next.
        let (mut runs, mut reach) = (Vec::<Range<usize>>::new(), usize::MAX);
        for panel in (0..works.len()).rev() {
            match runs.last_mut().filter(|run| heights[panel] + heights[run.start] == 0) {
                Some(run) if work(run) < most || is_shared && reach <= panel => run.start = panel,
                _ => {
                    runs.push(panel..panel + 1);
                    reach = panel;
                }
            }
            reach = reach.min(firsts[panel]);
        }
        runs.reverse();
        runs.sort_by_key(|run| heights[run.start]);
        let (mut rounds, mut spent) = (Vec::new(), 0.0);
        for (run, end) in runs.iter().zip(1..) {
            spent += work(run);
            if spent >= ROUND_WORK || end == runs.len() {
                rounds.push(end);
                spent = 0.0;
            }
        }
        Self { runs, rounds }
    }
}

/// Whether each panel is finished.
pub(super) struct Marks(Vec<AtomicBool>);

impl Marks {
    pub fn new(panels: usize) -> Self {
        Self((0..panels).map(|_| <_>::default()).collect())
    }
}

impl Clone for Marks {
    fn clone(&self) -> Self {
        Self::new(self.0.len())
    }
}

/// L and D while threads work on them. A panel is written by one thread, once, and read only after that.
pub(super) struct Shared<'a> {
    layout: &'a Layout,
    runs: &'a [Range<usize>],
    is_finished: &'a [AtomicBool],
    /// L's panels, D, and D's reciprocals.
    arrays: [*mut f64; 3],
    next_run: AtomicUsize,
    borrow: PhantomData<&'a mut [f64]>,
}

// SAFETY: `write` and `read` order every access to the arrays.
unsafe impl Sync for Shared<'_> {}

impl<'a> Shared<'a> {
    pub fn new(
        layout: &'a Layout,
        tasks: &'a Tasks,
        marks: &'a mut Marks,
        arrays: [&'a mut [f64]; 3],
    ) -> Self {
        assert_eq!(marks.0.len(), layout.panels.len());
        let (mut values, mut columns) = (0, 0);
        for (panel, mark) in layout.panels.iter().zip(&mut marks.0) {
            assert!(
                (panel.values().start, panel.columns().start) == (values, columns),
                "the panels overlap"
            );
            (values, columns, *mark) = (panel.values().end, panel.columns().end, <_>::default());
        }
        assert!(arrays[0].len() >= values && arrays[1].len().min(arrays[2].len()) >= columns);
        let arrays = arrays.map(<[f64]>::as_mut_ptr);
        let (runs, next_run) = (&tasks.runs[..], AtomicUsize::new(0));
        Self { layout, runs, is_finished: &marks.0, arrays, next_run, borrow: PhantomData }
    }

    /// Takes runs until the round that has this `end` is over, and gives `work` each of their panels with its
    /// part of each array.
    #[inline(always)]
    pub fn write(&self, end: usize, mut work: impl FnMut(usize, [&mut [f64]; 3])) {
        /// After a panic, so that no thread waits for ever.
        struct Abandon<'a>(&'a [AtomicBool]);
        impl Drop for Abandon<'_> {
            fn drop(&mut self) {
                self.0.iter().for_each(|is_finished| is_finished.store(true, Release));
            }
        }
        // SAFETY: the ranges lie within the arrays, and are one panel's alone. Its run is taken once,
        // and no one reads it until it is finished.
        let part = |array: usize, range: Range<usize>| unsafe {
            std::slice::from_raw_parts_mut(self.arrays[array].add(range.start), range.len())
        };
        let next = |run| (run < end).then_some(run + 1);
        while let Ok(run) = self.next_run.fetch_update(Relaxed, Relaxed, next) {
            let mut rest = Abandon(&self.is_finished[self.runs[run].clone()]);
            for index in self.runs[run].clone() {
                let panel = &self.layout.panels[index];
                work(
                    index,
                    [part(0, panel.values()), part(1, panel.columns()), part(2, panel.columns())],
                );
                rest.0[0].store(true, Release);
                rest.0 = &rest.0[1..];
            }
        }
    }

    /// A panel's L and D, once it is finished.
    #[inline(always)]
    pub fn read(&self, index: usize) -> [&[f64]; 2] {
        let mut spins = 0u32;
        while !self.is_finished[index].load(Acquire) {
            spins += 1;
            if spins < 200 { std::hint::spin_loop() } else { std::thread::yield_now() }
        }
        let panel = &self.layout.panels[index];
        // SAFETY: the ranges lie within the arrays, and a finished panel is never written again.
        let part = |array: usize, range: Range<usize>| unsafe {
            std::slice::from_raw_parts(self.arrays[array].add(range.start), range.len())
        };
        [part(0, panel.values()), part(1, panel.columns())]
    }
}
