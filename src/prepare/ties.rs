//! Which rows a change of units may scale freely. In logarithms, each other row's factor is a
//! weighted mean of those of the leading rows of its cone.

use std::ops::Range;

use cones::internal::Side;

use crate::Problem;
use crate::problem::Rotation;

pub(super) struct Ties {
    /// Each run of rows that follow, and where `leaders` holds their leaders.
    runs: Vec<[Range<u32>; 2]>,
    /// A leading row, and its weight.
    leaders: Vec<(usize, f64)>,
}

impl Ties {
    pub fn new(problem: &Problem, rotation: &Rotation) -> Self {
        let (mut runs, mut leaders) = (Vec::new(), Vec::new());
        for (shape, rows) in rotation.shapes(&problem.cones, Side::Primal) {
            shape.geometry().ties(rows.len(), &mut |run, weights| {
                let (first, start) = (rows.start, leaders.len() as u32);
                leaders.extend(weights.map(|(row, weight)| (first + row, weight)));
                let run = (first + run.start) as u32..(first + run.end) as u32;
                runs.push([run, start..leaders.len() as u32]);
            });
        }
        Self { runs, leaders }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Range<usize>, &[(usize, f64)])> {
        let wide = |range: &Range<u32>| range.start as usize..range.end as usize;
        self.runs.iter().map(move |[rows, leaders]| (wide(rows), &self.leaders[wide(leaders)]))
    }

    /// Gives the rows that follow their logarithms.
    pub fn follow(&self, logs: &mut [f64]) {
        for (rows, leaders) in self.iter() {
            let mean = leaders.iter().map(|&(leader, weight)| weight * logs[leader]).sum();
            logs[rows].fill(mean);
        }
    }

    /// The transpose of [`follow`](Self::follow).
    pub fn pass_to_leaders(&self, v: &mut [f64]) {
        for (rows, leaders) in self.iter() {
            let total: f64 = v[rows].iter_mut().map(std::mem::take).sum();
            leaders.iter().for_each(|&(leader, weight)| v[leader] += weight * total);
        }
    }
}
