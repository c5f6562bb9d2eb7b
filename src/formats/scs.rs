//! The binary dump that SCS writes for its setting `write_data_filename`.
//!
//! It holds the cones, the data, the settings, and in newer files more cones. Integers and floats
//! have the widths and the byte order of the machine that wrote it.

use cones::Cones;

use super::Cause;
use super::error::malformed;
use crate::Problem;
use crate::base::limits::{MAX_DIMENSION, MAX_ENTRIES, require_at_most};
use crate::base::matrix::Matrix;
use crate::problem::require_size;

const EXTENSION_MARK: u64 = 0x5343_5345;
const LATEST_EXTENSION: u64 = 2;

/// Whether these are the first bytes of a dump: the widths of an integer and of a float.
pub(super) fn is_dump(head: &[u8]) -> bool {
    matches!(head, [4 | 8, 0, 0, 0, 4 | 8, 0, 0, 0, ..] | [0, 0, 0, 4 | 8, 0, 0, 0, 4 | 8, ..])
}

pub(super) fn parse(bytes: &[u8]) -> Result<Problem, Cause> {
    let mut dump = Dump::open(bytes)?;
    let mut cones = dump.cones()?;
    let m = dump.size("the number of rows", MAX_DIMENSION)?;
    let n = dump.size("the number of variables", MAX_DIMENSION)?;
    let (b, c) = (dump.floats(m, "b")?, dump.floats(n, "c")?);
    let a = dump.matrix("A", (m, n))?;
    let p = match dump.size("the flag for P", 1)? {
        0 => Matrix::zero(n, n),
        _ => dump.matrix("P", (n, n))?,
    };
    dump.skip_settings()?;
    if !dump.rest.is_empty() {
        cones.complex_semidefinite = dump.extension()?;
    }
    Ok(Problem::from_parts(c, a, b, cones)?.with_p(p)?)
}

struct Dump<'a> {
    rest: &'a [u8],
    big_endian: bool,
    /// Widths in bytes.
    integer: usize,
    float: usize,
}

impl<'a> Dump<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, Cause> {
        if !is_dump(bytes) {
            return Err(malformed!("this does not start as a dump of SCS does"));
        }
        let mut dump = Self { rest: bytes, big_endian: bytes[0] == 0, integer: 0, float: 0 };
        dump.integer = dump.word(4, "the header")? as usize;
        dump.float = dump.word(4, "the header")? as usize;
        let version_length = dump.word(4, "the header")? as usize;
        dump.take(version_length, "the version")?;
        Ok(dump)
    }

    fn cones(&mut self) -> Result<Cones, Cause> {
        let mut cones = Cones::new();
        cones.zero = self.size("the cone size z", MAX_DIMENSION)?;
        cones.nonnegative = self.size("the cone size l", MAX_DIMENSION)?;
        let box_rows = self.size("the size of the box cone", MAX_DIMENSION)?;
        cones.box_lower = self.floats(box_rows.saturating_sub(1), "bl")?;
        cones.box_upper = self.floats(box_rows.saturating_sub(1), "bu")?;
        // A box with no bounds is the one row t ≥ 0, which comes right after the nonnegative rows.
        cones.nonnegative += usize::from(box_rows == 1);
        cones.second_order = self.list("the list of cones q")?;
        cones.semidefinite = self.list("the list of cones s")?;
        cones.exponential = self.size("the cone count ep", MAX_DIMENSION)?;
        cones.dual_exponential = self.size("the cone count ed", MAX_DIMENSION)?;
        let powers = self.size("the number of power cones", MAX_DIMENSION)?;
        cones.power = self.floats(powers, "the list of cones p")?;
        Ok(cones)
    }

    fn matrix(&mut self, name: &'static str, (m, n): (usize, usize)) -> Result<Matrix, Cause> {
        let rows = self.size("the number of rows of a matrix", MAX_DIMENSION)?;
        let columns = self.size("the number of columns of a matrix", MAX_DIMENSION)?;
        require_size("the number of rows of a matrix", rows, m, "as the data's sizes say")?;
        require_size("the number of columns of a matrix", columns, n, "as the data's sizes say")?;
        let starts = self.sizes(n + 1, "a column pointer", MAX_ENTRIES)?;
        if starts[0] != 0 || !starts.is_sorted() {
            return Err(malformed!("the column pointers of {name} do not rise from 0"));
        }
        let values = self.floats(starts[n], name)?;
        let indices = self.sizes(starts[n], "a row index", MAX_DIMENSION)?;
        if let Some(place) = indices.iter().position(|&row| row >= m) {
            let row = indices[place];
            return Err(malformed!(
                "entry {place} of {name} is in row {row}, but there are {m} rows"
            ));
        }
        let places = (0..n).flat_map(|j| (starts[j]..starts[j + 1]).map(move |k| (k, j)));
        Ok(Matrix::from_entries((m, n), places.map(|(k, j)| (indices[k], j, values[k]))))
    }

    /// The version text does not tell the two layouts apart, but the number of bytes left does.
    fn skip_settings(&mut self) -> Result<(), Cause> {
        let older = 7 * self.integer + 6 * self.float;
        let newer = 8 * self.integer + 8 * self.float;
        self.take(if self.rest.len() == older { older } else { newer }, "the settings").map(drop)
    }

    /// Returns the orders of the complex semidefinite cones.
    fn extension(&mut self) -> Result<Vec<usize>, Cause> {
        if self.word(4, "the extension")? != EXTENSION_MARK {
            return Err(malformed!("the settings are followed by unknown data"));
        }
        let version = self.word(4, "the extension")?;
        if !(1..=LATEST_EXTENSION).contains(&version) {
            return Err(Cause::Unsupported(format!("version {version} of the dump's extension")));
        }
        let orders = self.list("the list of cones cs")?;
        for cone in ["log-determinant", "nuclear norm", "l1 norm", "sum of eigenvalues"] {
            if self.size("the number of spectral cones", MAX_DIMENSION)? > 0 {
                return Err(Cause::Unsupported(format!("the {cone} cone")));
            }
        }
        self.take(self.float + if version > 1 { self.integer } else { 0 }, "the last settings")?;
        match self.rest.len() {
            0 => Ok(orders),
            extra => Err(malformed!("there are {extra} bytes after the end of the dump")),
        }
    }

    fn take(&mut self, length: usize, what: &str) -> Result<&'a [u8], Cause> {
        let taken = self.rest.split_off(..length);
        taken.ok_or_else(|| malformed!("the file ends within {what}: it may be cut short"))
    }

    /// The bytes are taken first, so that nothing is reserved on the word of a count.
    fn words(
        &mut self,
        count: usize,
        width: usize,
        what: &str,
    ) -> Result<impl Iterator<Item = u64> + use<'a>, Cause> {
        let (bytes, big_endian) = (self.take(count.saturating_mul(width), what)?, self.big_endian);
        let shift_in = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        Ok(bytes.chunks_exact(width).map(move |word| match big_endian {
            true => word.iter().fold(0, shift_in),
            false => word.iter().rev().fold(0, shift_in),
        }))
    }

    fn word(&mut self, width: usize, what: &str) -> Result<u64, Cause> {
        Ok(self.words(1, width, what)?.sum())
    }

    fn floats(&mut self, count: usize, what: &str) -> Result<Vec<f64>, Cause> {
        let decode = match self.float {
            4 => |bits| f64::from(f32::from_bits(bits as u32)),
            _ => f64::from_bits,
        };
        Ok(self.words(count, self.float, what)?.map(decode).collect())
    }

    fn sizes(
        &mut self,
        count: usize,
        what: &'static str,
        limit: usize,
    ) -> Result<Vec<usize>, Cause> {
        let sign_bit = 1 << (8 * self.integer - 1);
        let check = |word: u64| {
            if word & sign_bit != 0 {
                return Err(malformed!("{what} is negative"));
            }
            let size = usize::try_from(word).unwrap_or(usize::MAX);
            Ok(require_at_most(what, size, limit).map(|()| size)?)
        };
        self.words(count, self.integer, what)?.map(check).collect()
    }

    fn size(&mut self, what: &'static str, limit: usize) -> Result<usize, Cause> {
        Ok(self.sizes(1, what, limit)?[0])
    }

    /// A count, and then that many sizes.
    fn list(&mut self, what: &'static str) -> Result<Vec<usize>, Cause> {
        let count = self.size(what, MAX_DIMENSION)?;
        self.sizes(count, what, MAX_DIMENSION)
    }
}
