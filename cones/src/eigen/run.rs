//! Consecutive real semidefinite cones, each given to the method that suits its order.

use pulp::Arch;

use super::jacobi::{self, Bundle};
use super::{Workspace, packed_size, tiny};

/// About how many floating-point operations it takes to project a real semidefinite cone that is one
/// of many. They are counted by time, at the pace of a plain vector loop: large blocks run faster
/// than that, and small ones slower.
pub fn semidefinite_work(order: usize) -> f64 {
    match order {
        0..=tiny::MAX_ORDER => (25 * order.pow(3)) as f64,
        _ if order <= jacobi::MAX_ORDER => jacobi::work(order) / jacobi::LANES as f64,
        _ => lone_work(order),
    }
}

fn lone_work(order: usize) -> f64 {
    let n = order as f64;
    ((0.6 * n + 90.0) * n + 2500.0) * n
}

#[derive(Debug)]
struct Lone {
    order: usize,
    start: usize,
    guesses: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct Run {
    lone: Vec<Lone>,
    bundles: Vec<Bundle>,
}

impl Run {
    pub fn new(orders: &[usize]) -> Self {
        let mut end = 0;
        let place = |&order: &usize| {
            end += packed_size(order);
            (order, end - packed_size(order))
        };
        let mut blocks: Vec<_> = orders.iter().map(place).collect();
        blocks.sort_by_key(|&(order, _)| std::cmp::Reverse(order));
        let (mut lone, mut bundles, mut rest) = (Vec::new(), Vec::new(), &blocks[..]);
        while let Some(&(order, start)) = rest.first() {
            let next = rest.iter().take(jacobi::LANES);
            let members = &rest[..next.filter(|&&(order, _)| order > tiny::MAX_ORDER).count()];
            let apart: f64 = members.iter().map(|&(order, _)| lone_work(order)).sum();
            if order <= jacobi::MAX_ORDER && jacobi::work(order) < apart {
                bundles.push(Bundle::new(members));
                rest = &rest[members.len()..];
            } else {
                lone.push(Lone { order, start, guesses: vec![f64::NAN; order / 2] });
                rest = &rest[1..];
            }
        }
        Self { lone, bundles }
    }

    /// The order that the work space must allow.
    pub fn order(&self) -> usize {
        self.lone.first().map_or(0, |largest| largest.order)
    }

    pub fn project(&mut self, workspace: &mut Workspace, v: &mut [f64]) {
        for Lone { order, start, guesses } in &mut self.lone {
            workspace.project(*order, &mut v[*start..][..packed_size(*order)], guesses);
        }
        if !self.bundles.is_empty() {
            Arch::new().dispatch(jacobi::Projection(&self.bundles, v));
        }
    }
}
