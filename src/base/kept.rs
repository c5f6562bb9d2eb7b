//! The rows or columns that a smaller problem keeps.

pub(crate) struct Kept {
    /// How many there were.
    total: usize,
    /// The old index of each that is kept, in the new order.
    indices: Vec<u32>,
}

impl Kept {
    pub fn new(total: usize, indices: impl Iterator<Item = usize>) -> Self {
        Self { total, indices: indices.map(|index| index as u32).collect() }
    }

    pub fn len(&self) -> usize {
        self.indices.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        self.indices.iter().map(|&index| index as usize)
    }

    /// The new index of each old one. Those that are not kept have `u32::MAX`.
    pub fn places(&self) -> Vec<u32> {
        let mut places = vec![u32::MAX; self.total];
        self.iter().zip(0..).for_each(|(index, place)| places[index] = place);
        places
    }

    pub fn gather(&self, old: &[f64]) -> Vec<f64> {
        self.iter().map(|index| old[index]).collect()
    }

    /// Copies each entry of `new` to its place in `old`.
    pub fn scatter(&self, new: &[f64], old: &mut [f64]) {
        self.iter().zip(new).for_each(|(index, &value)| old[index] = value);
    }

    /// Moves the first entries of `v` to their old places, and gives the other places `filler`.
    pub fn spread(&self, v: &mut Vec<f64>, filler: f64) {
        // The entries wait past the end, in room that `v` keeps for the next call.
        v.resize(self.total, 0.0);
        v.extend_from_within(..self.len());
        let (old, new) = v.split_at_mut(self.total);
        old.fill(filler);
        self.scatter(new, old);
        v.truncate(self.total);
    }
}
