//! Items sorted into numbered groups, in two flat arrays.

use std::ops::Index;

#[derive(Clone, Debug)]
pub(crate) struct Groups<T> {
    pub starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// From (group, item) pairs. Each group keeps its items in their order.
    pub fn new(groups: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = cursors(groups, pairs.clone().map(|(group, _)| group));
        let mut items = vec![T::default(); starts[groups + 1] as usize];
        pairs.for_each(|(group, item)| {
            items[starts[group + 1] as usize] = item;
            starts[group + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }
}

/// The first pass of a counting sort. Entry g + 1 is where group g's next item goes, and the last is
/// the total. Once every item is placed, all but the last are the starts of the groups.
pub(crate) fn cursors(groups: usize, members: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut cursors = vec![0u32; groups + 2];
    members.for_each(|group| cursors[group + 2] += 1);
    for group in 2..cursors.len() {
        cursors[group] += cursors[group - 1];
    }
    cursors
}

impl<T> Index<usize> for Groups<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, group: usize) -> &[T] {
        &self.items[self.starts[group] as usize..self.starts[group + 1] as usize]
    }
}
