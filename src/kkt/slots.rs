//! Moves vectors to and from the order of the factor, four entries at a time.

use std::ops::Range;

#[derive(Clone)]
pub(super) struct Slots {
    slots: Vec<u32>,
    /// Above every slot.
    bound: usize,
    /// The entries that have an unknown, if they are few, as in sparse semidefinite blocks.
    few: Option<Vec<u32>>,
}

impl Slots {
    /// Entries with the slot `none` belong to no unknown, and have no weight.
    pub fn new(slots: Vec<u32>, none: u32) -> Self {
        let bound = slots.iter().max().map_or(0, |&slot| slot as usize + 1);
        let used = || (0..).zip(&slots).filter(|&(_, &slot)| slot != none).map(|(i, _)| i);
        let few = (2 * used().count() < slots.len()).then(|| used().collect());
        Self { slots, bound, few }
    }

    /// outᵢ ← weightᵢ·from[slotᵢ] + offsetᵢ, where `out` has only the i in `range`.
    #[inline(always)]
    pub fn gather(
        &self,
        range: Range<usize>,
        from: &[f64],
        weights: &[f64],
        offsets: &[f64],
        out: &mut [f64],
    ) {
        assert!(from.len() >= self.bound);
        // SAFETY: every slot is below `bound`.
        let at = |slot: u32| unsafe { *from.get_unchecked(slot as usize) };
        let (weights, offsets) = (&weights[range.clone()], &offsets[range.clone()]);
        let (fours, rest) = self.slots[range].as_chunks::<4>();
        let factors = weights.as_chunks::<4>().0.iter().zip(offsets.as_chunks::<4>().0);
        for ((out, slots), (weights, offsets)) in
            out.as_chunks_mut::<4>().0.iter_mut().zip(fours).zip(factors)
        {
            *out = std::array::from_fn(|lane| weights[lane] * at(slots[lane]) + offsets[lane]);
        }
        for (i, &slot) in (4 * fours.len()..).zip(rest) {
            out[i] = weights[i] * at(slot) + offsets[i];
        }
    }

    /// out[slotᵢ] ← out[slotᵢ] ± weightᵢ·fromᵢ, with plus for the first `positive` entries.
    #[inline(always)]
    pub fn scatter(&self, positive: usize, weights: &[f64], from: &[f64], out: &mut [f64]) {
        let Some(few) = &self.few else {
            self.scatter_range(0..positive, 1.0, weights, from, out);
            return self.scatter_range(positive..from.len(), -1.0, weights, from, out);
        };
        for i in few.iter().map(|&i| i as usize) {
            let sign = if i < positive { 1.0 } else { -1.0 };
            out[self.slots[i] as usize] += sign * (weights[i] * from[i]);
        }
    }

    #[inline(always)]
    fn scatter_range(
        &self,
        range: Range<usize>,
        sign: f64,
        weights: &[f64],
        from: &[f64],
        out: &mut [f64],
    ) {
        assert!(out.len() >= self.bound);
        // SAFETY: every slot is below `bound`.
        let mut add =
            |slot: u32, term: f64| unsafe { *out.get_unchecked_mut(slot as usize) += sign * term };
        let (fours, rest) = self.slots[range.clone()].as_chunks::<4>();
        let (weights, last_weights) = weights[range.clone()].as_chunks::<4>();
        let (from, last_from) = from[range].as_chunks::<4>();
        for ((&slots, weights), from) in fours.iter().zip(weights).zip(from) {
            let terms: [f64; 4] = std::array::from_fn(|lane| weights[lane] * from[lane]);
            (0..4).for_each(|lane| add(slots[lane], terms[lane]));
        }
        for ((&slot, weight), from) in rest.iter().zip(last_weights).zip(last_from) {
            add(slot, weight * from);
        }
    }
}
