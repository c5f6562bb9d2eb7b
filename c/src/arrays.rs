//! The caller's sizes, arrays and strings, checked before anything is copied.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use andercone::sprs::{CsMatI, TriMatI};

use crate::error::{ANDERCONE_ERROR_TOO_LARGE, Failure, Result, given, invalid};

/// The most rows, and the most variables.
pub const ANDERCONE_MAX_DIMENSION: usize = 100_000_000;
/// The most entries of one matrix.
pub const ANDERCONE_MAX_ENTRIES: usize = 1_000_000_000;

pub type Matrix = CsMatI<f64, u32>;

pub trait Index: Copy + PartialEq + From<i32> + Into<i64> + TryFrom<usize> {}
impl Index for i32 {}
impl Index for i64 {}

pub fn count(what: &str, size: impl Index, limit: usize) -> Result<usize> {
    let size: i64 = size.into();
    match usize::try_from(size) {
        Ok(size) if size <= limit => Ok(size),
        _ if size < 0 => Err(invalid(format!("{what} is {size}, but must be at least 0"))),
        _ => Err(Failure::new(
            ANDERCONE_ERROR_TOO_LARGE,
            format!("{what} is {size}, which is past the limit of {limit}"),
        )),
    }
}

pub fn dimension(what: &str, size: impl Index) -> Result<usize> {
    count(what, size, ANDERCONE_MAX_DIMENSION)
}

pub fn require_length(name: &str, length: i64, expected: usize) -> Result<()> {
    match usize::try_from(length) == Ok(expected) {
        true => Ok(()),
        false => Err(invalid(format!("the length of {name} is {length}, but must be {expected}"))),
    }
}

/// # Safety
/// `start` is null, or has `length` elements that outlive the result.
pub unsafe fn slice<'a, T>(name: &str, start: *const T, length: usize) -> Result<&'a [T]> {
    match length {
        0 => Ok(&[]),
        _ if start.is_null() => Err(invalid(format!("{name} is null"))),
        _ if !start.is_aligned() => Err(invalid(format!("{name} is not aligned"))),
        // SAFETY: the pointer has been checked, and the caller vouches for the length.
        _ => Ok(unsafe { std::slice::from_raw_parts(start, length) }),
    }
}

/// # Safety
/// `start` is null, or a string that outlives the result.
pub unsafe fn text<'a>(name: &str, start: *const c_char) -> Result<&'a str> {
    let start = given(name, Some(start).filter(|start| !start.is_null()))?;
    // SAFETY: it is not null, so it is a string.
    unsafe { CStr::from_ptr(start) }.to_str().map_err(|_| invalid(format!("{name} is not UTF-8")))
}

/// Gives the caller a new handle, or null if it cannot be made.
pub fn hand_over<T>(
    name: &str,
    out: Option<&mut MaybeUninit<*mut T>>,
    make: impl FnOnce() -> Result<T>,
) -> Result<()> {
    let out = given(name, out)?.write(std::ptr::null_mut());
    *out = Box::into_raw(Box::new(make()?));
    Ok(())
}

/// Compressed sparse columns, as yet unchecked.
pub struct Columns<I> {
    pub shape: (I, I),
    pub starts: *const I,
    pub indices: *const I,
    pub values: *const f64,
    /// The length of the last two arrays, if the caller states it apart from `starts`.
    pub entries: Option<I>,
}

impl<I: Index> Columns<I> {
    /// A copy, with each column sorted and repeated entries summed.
    ///
    /// # Safety
    /// Each array is null, or as long as the sizes say.
    pub unsafe fn read(&self, name: &str, shape: (usize, usize)) -> Result<Matrix> {
        let rows = dimension(&format!("the number of rows of {name}"), self.shape.0)?;
        let columns = dimension(&format!("the number of columns of {name}"), self.shape.1)?;
        if (rows, columns) != shape {
            let (m, n) = shape;
            return Err(invalid(format!("{name} is {rows} by {columns}, but must be {m} by {n}")));
        }
        // SAFETY: there is a start for each column, and one for the end.
        let starts =
            unsafe { slice(&format!("{name}'s array of starts"), self.starts, columns + 1) }?;
        let stated = self.entries.unwrap_or(starts[columns]);
        let entries =
            count(&format!("the number of entries of {name}"), stated, ANDERCONE_MAX_ENTRIES)?;
        let rises = starts.is_sorted_by_key(|&start| -> i64 { start.into() });
        if starts[0] != I::from(0) || starts[columns] != stated || !rises {
            return Err(invalid(format!("{name}'s column starts must rise from 0 to {entries}")));
        }
        // SAFETY: both arrays have an element for each entry.
        let (indices, values) = unsafe {
            (
                slice(&format!("{name}'s array of indices"), self.indices, entries)?,
                slice(&format!("{name}'s array of values"), self.values, entries)?,
            )
        };
        let mut wide = indices.iter().map(|&row| -> i64 { row.into() }).enumerate();
        if let Some((entry, row)) = wide.find(|(_, row)| !(0..rows as i64).contains(row)) {
            let message =
                format!("entry {entry} of {name} is in row {row}, but it has {rows} rows");
            return Err(invalid(message));
        }
        Ok(sorted(shape, narrowed(starts), narrowed(indices), values.to_vec()))
    }
}

/// Within the limits every index fits.
fn narrowed(indices: &[impl Index]) -> Vec<u32> {
    indices.iter().map(|&index| Into::<i64>::into(index) as u32).collect()
}

fn sorted(shape: (usize, usize), starts: Vec<u32>, rows: Vec<u32>, values: Vec<f64>) -> Matrix {
    Matrix::try_new_csc(shape, starts, rows, values).unwrap_or_else(|(starts, rows, values, _)| {
        let lengths = starts.windows(2).map(|span| (span[1] - span[0]) as usize);
        let columns = lengths.zip(0..).flat_map(|(n, column)| std::iter::repeat_n(column, n));
        TriMatI::from_triplets(shape, rows, columns.collect(), values).to_csc()
    })
}
