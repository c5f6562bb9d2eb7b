//! Orders the two sweeps by levels of the elimination tree.

use super::layout::{Layout, Panel};
use super::sweep::{Direction, Entry, Line, Sweep};
use crate::base::groups::Groups;

/// Levels are formed within runs of this many columns, so that x stays in the cache.
const WINDOW: usize = 2048;

/// Whether a panel is faster swept whole than as lines.
fn is_wide(panel: &Panel) -> bool {
    panel.width >= 4 && panel.width * panel.height >= 128
}

/// The forward and the backward sweep.
pub(super) fn schedule(layout: &Layout) -> [Sweep; 2] {
    let size = layout.owners.len();
    let in_wide_panel = |column: usize| is_wide(&layout.panels[layout.owners[column] as usize]);
    // Last row first: the unknown found last is then the last one needed.
    let thin_column = |column: u32| {
        let (diagonal, rows) = layout.column(column as usize);
        let rows = if in_wide_panel(column as usize) { &[] } else { rows };
        let sources = diagonal as u32 + 1..(diagonal + 1 + rows.len()) as u32;
        rows.iter().zip(sources).map(|(&index, source)| Entry { index, source }).rev()
    };
    let by_row = (0..size as u32).flat_map(|column| {
        thin_column(column)
            .map(move |entry| (entry.index as usize, Entry { index: column, ..entry }))
    });
    let thin_rows = Groups::new(size, by_row);
    let thin_row = |row: u32| thin_rows[row as usize].iter().copied();

    let (levels, count) = levels(layout);
    let columns =
        Groups::new(count, (0..size).map(|column| (levels[column] as usize, column as u32)));
    let wide = layout.panels.iter().zip(0..).filter(|(panel, _)| is_wide(panel));
    let panels =
        Groups::new(count, wide.map(|(panel, i)| (levels[panel.first as usize] as usize, i)));

    let mut targets = Vec::new();
    let mut forward = Sweep::new(Direction::Forward, size, thin_rows.items.len());
    for level in 0..count {
        sort_by_length(&columns[level], &mut targets, |row| thin_row(row).len());
        forward.push_level(&targets, thin_row);
        panels[level].iter().for_each(|&panel| forward.push_panel(panel));
    }
    let mut backward = Sweep::new(Direction::Backward, size, thin_rows.items.len());
    for level in (0..count).rev() {
        panels[level].iter().for_each(|&panel| backward.push_panel(panel));
        sort_by_length(&columns[level], &mut targets, |column| thin_column(column).len());
        backward.push_level(&targets, thin_column);
    }
    [forward, backward]
}

fn sort_by_length(lines: &[u32], sorted: &mut Vec<Line>, length: impl Fn(u32) -> usize) {
    sorted.clear();
    let lines = lines.iter().map(|&target| Line { target, length: length(target) as u32 });
    sorted.extend(lines.filter(|line| line.length > 0));
    sorted.sort_by_key(|line| line.length);
}

/// Each column's level, above those of its descendants, and the number of levels. The columns of a
/// wide panel share theirs.
fn levels(layout: &Layout) -> (Vec<u32>, usize) {
    let mut levels = vec![0; layout.owners.len()];
    let (mut floor, mut count, mut window_end) = (0, 0, 0);
    for panel in &layout.panels {
        if panel.first as usize >= window_end {
            (floor, window_end) = (count, panel.first as usize + WINDOW);
        }
        let own = &mut levels[panel.columns()];
        let mut next = floor;
        if is_wide(panel) {
            next = own.iter().fold(floor, |level, &least| level.max(least));
            own.fill(next);
            next += 1;
        } else {
            for level in own {
                *level = next.max(*level);
                next = *level + 1;
            }
        }
        count = count.max(next);
        if let Some(&parent) = layout.rows(panel).get(panel.width as usize) {
            levels[parent as usize] = levels[parent as usize].max(next);
        }
    }
    (levels, count as usize)
}
