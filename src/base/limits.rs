//! The largest problem accepted. Within these limits every index fits in 32 bits.

use crate::Error;

/// Variables, and rows, of the standard form.
pub(crate) const MAX_DIMENSION: usize = 100_000_000;
/// Entries of one matrix.
pub(crate) const MAX_ENTRIES: usize = 1_000_000_000;
/// Variables and rows that a file may declare beyond those that its coefficients could use.
pub(crate) const MAX_UNUSED_DIMENSION: usize = 1_000_000;
/// Likewise for the sum of the orders of its matrices.
pub(crate) const MAX_UNUSED_ORDER: usize = 1_000;
/// A problem file, once unpacked: 2 GiB.
pub(crate) const MAX_TEXT_BYTES: usize = 1 << 31;
/// What a pipe may deliver: 512 MiB. Its size is not known until it ends, so an endless one is
/// refused only when this much has been read and stored.
pub(crate) const MAX_PIPED_BYTES: usize = 1 << 29;
/// Past its first 128 MiB, packed data may be only so many times its packed size.
pub(crate) const MAX_FREE_EXPANSION_BYTES: usize = 1 << 27;
pub(crate) const MAX_EXPANSION: usize = 100;
/// A line of MPS or CBF, which holds one short record: 1 MiB.
pub(crate) const MAX_LINE_BYTES: usize = 1 << 20;

pub(crate) fn require_at_most(what: &'static str, size: usize, limit: usize) -> Result<(), Error> {
    if size <= limit { Ok(()) } else { Err(Error::TooLarge { what, size, limit }) }
}
