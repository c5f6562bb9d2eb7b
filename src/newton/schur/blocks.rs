//! The semidefinite blocks' dense work, shared among threads: a large block by its products, and
//! small ones by runs. The runs do not depend on the number of threads, so neither does any result.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard};

use cones::internal::{MatrixScaling, MatrixScratch, Pair, Spectrum};
use faer::Mat;
use pool::Pool;

use super::super::tuning::{LARGE_SIDE, RUN_WORK, WORK_BETWEEN_POLLS};
use super::forming::{Space, Terms};
use super::plan::{Form, Layout};
use crate::Reason;
use crate::base::Interrupt;
use crate::kkt::{Cliques, Qr};

pub(super) struct Block {
    pub layout: Layout,
    pub scaling: MatrixScaling,
    terms: Terms,
    /// ρ, the part of ΔX that undoes the residual, and sym(X⁻¹·ρ·U).
    pub residual: Vec<f64>,
    pub scaled_residual: Vec<f64>,
    pub target: Vec<f64>,
    /// A change of X, and its product as for ρ.
    pub change: Vec<f64>,
    pub scaled_change: Vec<f64>,
}

impl Block {
    /// X and U, or their changes.
    pub fn sides<'a>(layout: &Layout, Pair { y, s }: Pair<'a>) -> [&'a [f64]; 2] {
        let (y, s) = (&y[layout.rows.clone()], &s[layout.rows.clone()]);
        if layout.form == Form::Column { [s, y] } else { [y, s] }
    }
}

struct Run {
    blocks: Vec<Block>,
    is_large: bool,
    result: f64,
}

struct Scratch {
    matrices: MatrixScratch,
    forming: Space,
}

pub(super) struct Blocks {
    /// That of forming, and of the rest of a step.
    pub work: (f64, f64),
    runs: Vec<Run>,
    /// The run of each block, and its place there.
    places: Vec<(usize, usize)>,
    /// Strips that are formed between two chances to interrupt, and whether threads share them.
    rounds: Vec<(Range<usize>, bool)>,
    /// One for each thread.
    scratch: Vec<Mutex<Scratch>>,
    /// For the square roots of the Schur matrices.
    diagonalised: Option<(Spectrum, Mat<f64>, Vec<f64>)>,
    pool: Pool,
}

impl Blocks {
    pub fn new(layouts: Vec<Layout>, pool: &Pool) -> Self {
        let (mut runs, mut places, mut work) = (Vec::<Run>::new(), Vec::new(), f64::INFINITY);
        for layout in layouts {
            let (side, zeros) = (layout.packing.side(), || vec![0.0; layout.rows.len()]);
            let is_large = side >= LARGE_SIDE;
            if is_large || work >= RUN_WORK {
                runs.push(Run { blocks: Vec::new(), is_large, result: 0.0 });
                work = 0.0;
            }
            work += if is_large { f64::INFINITY } else { 0.25 * layout.packing.newton_work() };
            let run = runs.len() - 1;
            places.push((run, runs[run].blocks.len()));
            runs[run].blocks.push(Block {
                scaling: MatrixScaling::new(layout.packing),
                terms: Terms::new(&layout),
                residual: zeros(),
                scaled_residual: zeros(),
                target: zeros(),
                change: zeros(),
                scaled_change: zeros(),
                layout,
            });
        }
        let blocks = runs.iter().flat_map(|run| &run.blocks);
        let side = blocks.clone().map(|block| block.layout.packing.side()).max().unwrap_or(0);
        let scratch = |_| {
            let forming = Space::new(blocks.clone().map(|block| &block.terms));
            Mutex::new(Scratch { matrices: MatrixScratch::new(side), forming })
        };
        let scratch = (0..pool.threads()).map(scratch).collect();
        let forming = blocks.clone().flat_map(|block| block.terms.works()).sum();
        let work = (forming, blocks.clone().map(|block| block.layout.packing.newton_work()).sum());
        Self {
            work,
            rounds: rounds(blocks),
            runs,
            places,
            scratch,
            diagonalised: None,
            pool: pool.clone(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Block> {
        self.runs.iter().flat_map(|run| &run.blocks)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        self.runs.iter_mut().flat_map(|run| &mut run.blocks)
    }

    pub fn for_each(&mut self, work: impl Fn(&mut Block, &mut MatrixScratch, &Pool) + Sync) {
        self.least(0.0, |block, _, scratch, pool| {
            work(block, scratch, pool);
            0.0
        });
    }

    /// The least that `work` gives, up to `limit`. It is told the least so far in its run.
    pub fn least(
        &mut self,
        limit: f64,
        work: impl Fn(&mut Block, f64, &mut MatrixScratch, &Pool) -> f64 + Sync,
    ) -> f64 {
        let Self { runs, scratch, pool, .. } = self;
        let take = |run: &mut Run, pool: &Pool| {
            let scratch = &mut free(scratch).matrices;
            let blocks = run.blocks.iter_mut();
            run.result =
                blocks.fold(limit, |least, block| least.min(work(block, least, scratch, pool)));
        };
        let alone = &Pool::default();
        // Even large blocks are better shared whole, if there are enough of them.
        if runs.iter().filter(|run| run.is_large).count() >= 4 * pool.threads() {
            pool.for_each(runs.iter_mut(), |run| take(run, alone));
        } else {
            runs.iter_mut().filter(|run| run.is_large).for_each(|run| take(run, pool));
            pool.for_each(runs.iter_mut(), |run| {
                if !run.is_large {
                    take(run, alone);
                }
            });
        }
        runs.iter().fold(limit, |least, run| least.min(run.result))
    }

    /// Forms the Schur matrices.
    pub fn form(&self, cliques: &mut Cliques, interrupt: Interrupt) -> Result<(), Reason> {
        let alone = Pool::default();
        for (strips, is_shared) in &self.rounds {
            let shares = cliques.strips[strips.clone()].chunks_mut(strips.len().div_ceil(64));
            if *is_shared { &self.pool } else { &alone }.for_each(shares, |strips| {
                let Scratch { matrices, forming } = &mut *free(&self.scratch);
                for strip in strips {
                    let (run, place) = self.places[strip.clique];
                    let Block { terms, scaling, .. } = &self.runs[run].blocks[place];
                    terms.form(strip, scaling.matrices(), (forming, matrices.buffers()));
                }
            });
            interrupt()?;
        }
        Ok(())
    }

    /// The rows of each Schur matrix's square root.
    pub fn root_rows(&self) -> Vec<usize> {
        self.iter().map(|block| block.terms.root_rows()).collect()
    }

    /// Forms the square roots.
    pub fn form_roots(&mut self, qr: &mut Qr) {
        let most = self.iter().map(|block| block.layout.packing.side()).max().unwrap_or(0);
        let new = || (Spectrum::new(most), Mat::zeros(most, most), vec![0.0; most]);
        let (spectrum, f, theta) = self.diagonalised.get_or_insert_with(new);
        let scratch = &mut free(&self.scratch).matrices;
        qr.load(|clique, member, out| {
            let (run, place) = self.places[clique];
            let Block { terms, scaling, layout, .. } = &self.runs[run].blocks[place];
            let side = layout.packing.side();
            if member == 0 {
                scaling.diagonalise(
                    (f.get_mut(..side, ..side), &mut theta[..side]),
                    spectrum,
                    scratch,
                );
            }
            terms.write_root(
                member,
                (f.get(..side, ..side), &theta[..side]),
                scratch.buffers(),
                out,
            );
        });
    }
}

/// Work space that no other thread holds.
fn free(scratch: &[Mutex<Scratch>]) -> MutexGuard<'_, Scratch> {
    scratch.iter().cycle().find_map(|slot| slot.try_lock().ok()).expect("the cycle has no end")
}

fn rounds<'a>(blocks: impl Iterator<Item = &'a Block>) -> Vec<(Range<usize>, bool)> {
    let works = blocks.flat_map(|block| block.terms.works());
    let mut rounds: Vec<(Range<usize>, f64)> = Vec::new();
    for (strip, work) in works.enumerate() {
        match rounds.last_mut() {
            Some((strips, sum)) if *sum < WORK_BETWEEN_POLLS || strips.len() < 16 => {
                (strips.end, *sum) = (strip + 1, *sum + work);
            }
            _ => rounds.push((strip..strip + 1, work)),
        }
    }
    rounds.into_iter().map(|(strips, work)| (strips, work >= RUN_WORK)).collect()
}
