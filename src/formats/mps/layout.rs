//! From a line of data to its fields.

use crate::formats::Cause;
use crate::formats::error::malformed;

#[derive(Clone, Copy)]
pub(in crate::formats) enum Layout {
    /// Blanks separate the fields.
    Free,
    /// Columns do, so names may hold blanks.
    Fixed,
}

/// Counted from zero, with the end left out.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];
/// Punched cards carry a sequence number from here on.
const CARD_WIDTH: usize = 72;

impl Layout {
    /// Empty fields are left out, so both layouts tell a missing set name by the count.
    #[inline]
    pub fn split<'a>(self, line: &'a str, fields: &mut Vec<&'a str>) -> Result<(), Cause> {
        // One more than any record has, so that a long line fails without being stored.
        const MOST_FIELDS: usize = 6;
        fields.clear();
        match self {
            Self::Free => fields.extend(line.split_ascii_whitespace().take(MOST_FIELDS)),
            Self::Fixed => split_fixed(line, fields)?,
        }
        Ok(())
    }
}

/// Strict about the gaps, or a faulty free file could pass for a fixed one.
fn split_fixed<'a>(mut rest: &'a str, fields: &mut Vec<&'a str>) -> Result<(), Cause> {
    let mut take = |columns: usize| {
        let end = rest.char_indices().nth(columns).map_or(rest.len(), |(at, _)| at);
        let taken;
        (taken, rest) = rest.split_at(end);
        taken.trim_matches(' ')
    };
    let mut column = 0;
    for (start, end) in FIXED_FIELDS.into_iter().chain([(CARD_WIDTH, CARD_WIDTH)]) {
        let (gap, field) = (take(start - column), take(end - start));
        if !gap.is_empty() || field.contains('\t') {
            return Err(malformed!(
                "a field is outside the columns of fixed MPS: 2-3, 5-12, 15-22, 25-36, 40-47, 50-61"
            ));
        }
        fields.extend((!field.is_empty()).then_some(field));
        column = end;
    }
    Ok(())
}
