//! Dense semidefinite terms of K: each is added on a set of variables, or taken off on a set of rows.

use super::ldl::Ldl;

/// The columns of a strip.
pub(crate) const LANES: usize = 8;
const NOWHERE: u32 = u32::MAX;

#[derive(Default)]
pub(crate) struct Cliques {
    /// The variables of each, or its rows, which are counted on from the variables.
    pub members: Vec<Vec<u32>>,
    /// Their lower triangles, in order. Empty until they are reserved.
    pub strips: Vec<Strip>,
    /// The share of its diagonal entry by which each member is regularised.
    pub share: f64,
}

/// Columns of a clique from `first` on, by rows from `first` down.
pub(crate) struct Strip {
    pub clique: usize,
    pub first: usize,
    pub values: Vec<[f64; LANES]>,
}

/// The clique and the first column of each strip.
fn strips(members: &[Vec<u32>]) -> impl Iterator<Item = (usize, usize)> {
    let firsts = |members: &Vec<u32>| (0..members.len()).step_by(LANES);
    members.iter().enumerate().flat_map(move |(i, members)| firsts(members).map(move |j| (i, j)))
}

impl Cliques {
    pub fn reserve(&mut self) {
        let zeros = |(clique, first): (usize, usize)| Strip {
            clique,
            first,
            values: vec![[0.0; LANES]; self.members[clique].len() - first],
        };
        self.strips = strips(&self.members).map(zeros).collect();
    }

    /// Adds the regularisation to the diagonal of K, and makes it the bound on each member's pivot.
    /// A fixed amount would outweigh the small eigenvalues, which fall with the gap.
    pub(super) fn regularise(
        &self,
        unknowns: &[Vec<u32>],
        diagonal: &mut [f64],
        bounds: &mut [f64],
    ) {
        for unknown in unknowns.iter().flatten().map(|&unknown| unknown as usize) {
            bounds[unknown] = self.share * diagonal[unknown];
        }
        for Strip { clique, first, values } in &self.strips {
            for (lane, &unknown) in (0..LANES).zip(&unknowns[*clique][*first..]) {
                let unknown = unknown as usize;
                let amount = (self.share * values[lane][lane]).copysign(diagonal[unknown]);
                diagonal[unknown] += amount;
                bounds[unknown] += amount;
            }
        }
    }
}

/// Where the factor stores each entry of the strips.
#[derive(Clone)]
pub(super) struct Positions(Vec<[u32; LANES]>);

impl Positions {
    pub fn new(unknowns: &[Vec<u32>], ldl: &Ldl) -> Self {
        let rows = strips(unknowns).map(|(clique, first)| unknowns[clique].len() - first);
        let mut positions = Vec::with_capacity(rows.sum());
        for (clique, first) in strips(unknowns) {
            let members = &unknowns[clique][first..];
            positions.extend(members.iter().enumerate().map(|(i, &row)| {
                std::array::from_fn(
                    |j| if j <= i { ldl.position(row, members[j]) } else { NOWHERE },
                )
            }));
        }
        Self(positions)
    }

    pub fn add(&self, cliques: &Cliques, variables: usize, matrix: &mut [f64]) {
        let mut positions = self.0.iter();
        for Strip { clique, values, .. } in &cliques.strips {
            let sign = if (cliques.members[*clique][0] as usize) < variables { 1.0 } else { -1.0 };
            for (values, positions) in values.iter().zip(&mut positions) {
                for (value, &position) in values.iter().zip(positions) {
                    if let Some(entry) = matrix.get_mut(position as usize) {
                        *entry += sign * value;
                    }
                }
            }
        }
    }
}
