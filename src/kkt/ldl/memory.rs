//! Analyses that are kept, for problems that share a pattern.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Ldl, Ordering};
use crate::base::matrix::Matrix;

/// A solve has up to three patterns, and its derivative another. Values that are zero can bring more.
const MOST: usize = 8;

/// What is recalled is just what would be found again, so no result depends on what is here.
#[derive(Default)]
pub(crate) struct Memory(Mutex<Vec<Arc<Analysis>>>);

pub(super) struct Analysis {
    starts: Vec<u32>,
    indices: Vec<u32>,
    /// [`Ordering::entries`] and [`Ordering::multiplications`].
    pub cost: [f64; 2],
    /// With no values yet.
    pub ldl: Ldl,
}

impl Memory {
    pub(super) fn recall(&self, edges: &Matrix) -> Option<Ordering> {
        let known = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let found =
            known.into_iter().find(|it| it.starts == edges.starts && it.indices == edges.indices);
        found.map(Ordering::recalled)
    }

    pub(super) fn keep(&self, edges: &Matrix, cost: [f64; 2], ldl: &Ldl) {
        let (starts, indices) = (edges.starts.clone(), edges.indices.clone());
        let analysis = Arc::new(Analysis { starts, indices, cost, ldl: ldl.clone() });
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.insert(0, analysis);
        known.truncate(MOST);
    }
}
