//! MATLAB's files of level 5, as far as SeDuMi's data need: real matrices, and structures of them.

use std::io::Read;

use flate2::bufread::ZlibDecoder;

use crate::formats::Cause;
use crate::formats::error::{malformed, quoted};
use crate::formats::source::require_modest_expansion;

const HEADER_BYTES: usize = 128;
const MATRIX: u32 = 14;
const PACKED: u32 = 15;
const CHUNK_BYTES: u64 = 4 << 20;

pub(in crate::formats) fn is_matlabs(start: &[u8]) -> bool {
    start.starts_with(b"MATLAB ")
}

#[derive(Default)]
pub(super) struct Array {
    pub shape: [usize; 2],
    /// (row, column, value), without zeros.
    pub entries: Vec<(u32, u32, f64)>,
}

/// The arrays of these names, and the fields of such structures, as in `K.l`.
pub(super) fn read(bytes: &[u8], wanted: &[&str]) -> Result<Vec<(String, Array)>, Cause> {
    let is_big_endian = match bytes.get(HEADER_BYTES - 4..HEADER_BYTES) {
        Some([0, 1, b'I', b'M']) => false,
        Some([1, 0, b'M', b'I']) => true,
        Some([0, 2, b'I', b'M']) => {
            return Err(Cause::Unsupported("MATLAB's -v7.3 (save with -v7)".into()));
        }
        _ => return Err(malformed!("this is not a MATLAB file of level 5: save it with -v7")),
    };
    let (mut file, mut arrays, mut unpacked) =
        (Elements { rest: &bytes[HEADER_BYTES..], is_big_endian }, Vec::new(), 0);
    while !file.rest.is_empty() {
        let (mut kind, mut data) = file.next()?;
        let mut inner = Vec::new();
        if kind == PACKED {
            let mut decoder = ZlibDecoder::new(data);
            let damaged = |error| malformed!("the packed data is damaged or cut short ({error})");
            while let read @ 1.. =
                decoder.by_ref().take(CHUNK_BYTES).read_to_end(&mut inner).map_err(damaged)?
            {
                unpacked += read;
                require_modest_expansion(bytes.len(), unpacked)?;
            }
            (kind, data) = Elements { rest: &inner, is_big_endian }.next()?;
        }
        if kind == MATRIX {
            Elements { rest: data, is_big_endian }.variable(wanted, &mut arrays)?;
        }
    }
    Ok(arrays)
}

#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

struct Header {
    class: u32,
    is_complex: bool,
    shape: Vec<f64>,
    name: String,
}

fn damaged() -> Cause {
    malformed!("the MATLAB data is damaged or cut short")
}

/// A size or an index.
fn whole(value: f64) -> Result<usize, Cause> {
    (value == f64::from(value as u32)).then_some(value as usize).ok_or_else(damaged)
}

impl<'a> Elements<'a> {
    fn word(&self, at: usize) -> Result<u32, Cause> {
        let bytes = *self.rest.get(at..).and_then(|rest| rest.first_chunk()).ok_or_else(damaged)?;
        Ok(if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    /// The kind and the data of an element. A small one shares a word between its kind and its size.
    fn next(&mut self) -> Result<(u32, &'a [u8]), Cause> {
        let (kind, start, size) = match self.word(0)? {
            tag if tag >> 16 > 0 => (tag & 0xffff, 4, tag as usize >> 16),
            kind => (kind, 8, self.word(4)? as usize),
        };
        let data = self.rest[start..].get(..size).ok_or_else(damaged)?;
        let end = (start + size).next_multiple_of(if kind == PACKED { 1 } else { 8 });
        self.rest = self.rest.get(end..).unwrap_or_default();
        Ok((kind, data))
    }

    /// They are converted as they are used, since a dense array may be mostly zeros of one byte each.
    fn numbers(&mut self) -> Result<impl ExactSizeIterator<Item = f64> + use<'a>, Cause> {
        let ((kind, data), is_big_endian) = (self.next()?, self.is_big_endian);
        let (size, convert): (usize, fn(u64) -> f64) = match kind {
            1 => (1, |bits| (bits as i8).into()),
            3 => (2, |bits| (bits as i16).into()),
            5 => (4, |bits| (bits as i32).into()),
            12 => (8, |bits| bits as i64 as f64),
            2 | 4 | 6 => (1 << (kind / 2 - 1), |bits| bits as f64),
            13 => (8, |bits| bits as f64),
            7 => (4, |bits| f32::from_bits(bits as u32).into()),
            9 => (8, f64::from_bits),
            _ => return Err(damaged()),
        };
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(data.chunks_exact(size).map(move |bytes| {
            convert(if is_big_endian {
                bytes.iter().fold(0, append)
            } else {
                bytes.iter().rfold(0, append)
            })
        }))
    }

    fn header(&mut self) -> Result<Header, Cause> {
        let flags = self.numbers()?.next().ok_or_else(damaged)? as u32;
        let (class, is_complex) = (flags & 0xff, flags & 0x800 != 0);
        // Objects have another layout, and are never wanted.
        if class > 15 {
            return Ok(Header { class, is_complex, shape: Vec::new(), name: String::new() });
        }
        let shape = self.numbers()?.take(3).collect();
        Ok(Header { class, is_complex, shape, name: text(self.next()?.1) })
    }

    fn variable(mut self, wanted: &[&str], arrays: &mut Vec<(String, Array)>) -> Result<(), Cause> {
        const STRUCTURE: u32 = 2;
        let header = self.header()?;
        if !wanted.contains(&&*header.name) {
            return Ok(());
        }
        if header.class != STRUCTURE {
            arrays.push((header.name.clone(), self.array(&header)?));
            return Ok(());
        }
        let length = whole(
            self.numbers()?.next().filter(|_| header.shape == [1.0; 2]).ok_or_else(damaged)?,
        )?;
        for field in self.next()?.1.chunks(length.max(1)) {
            let (name, mut inner) =
                (format!("{}.{}", header.name, text(field)), Self { rest: self.next()?.1, ..self });
            if !inner.rest.is_empty() {
                let header = Header { name, ..inner.header()? };
                arrays.push((header.name.clone(), inner.array(&header)?));
            }
        }
        Ok(())
    }

    fn array(mut self, header: &Header) -> Result<Array, Cause> {
        const SPARSE: u32 = 5;
        let (SPARSE..=15, false, &[rows, columns]) =
            (header.class, header.is_complex, &header.shape[..])
        else {
            return Err(Cause::Unsupported(format!(
                "{}, which is not a real matrix,",
                quoted(&header.name)
            )));
        };
        let mut array = Array { shape: [whole(rows)?, whole(columns)?], entries: Vec::new() };
        let [rows, columns] = array.shape;
        let mut add = |row: usize, column: usize, value: f64| {
            if !value.is_finite() {
                return Err(malformed!(
                    "{}({}, {}) must be finite",
                    header.name,
                    row + 1,
                    column + 1
                ));
            }
            array.entries.extend((value != 0.0).then_some((row as u32, column as u32, value)));
            if row < rows { Ok(()) } else { Err(damaged()) }
        };
        if header.class == SPARSE {
            let (indices, mut starts) = (self.numbers()?, self.numbers()?);
            let (mut entries, mut start) = (
                indices.zip(self.numbers()?),
                starts.next().filter(|&start| start == 0.0).ok_or_else(damaged)?,
            );
            for column in 0..columns {
                let end = starts.next().ok_or_else(damaged)?;
                for _ in 0..whole(end - start)? {
                    let (row, value) = entries.next().ok_or_else(damaged)?;
                    add(whole(row)?, column, value)?;
                }
                start = end;
            }
        } else {
            let values = self.numbers()?;
            if Some(values.len()) != rows.checked_mul(columns) {
                return Err(damaged());
            }
            values
                .enumerate()
                .try_for_each(|(place, value)| add(place % rows, place / rows, value))?;
        }
        Ok(array)
    }
}

/// MATLAB's names have at most 63 letters.
fn text(bytes: &[u8]) -> String {
    bytes.iter().take_while(|&&byte| byte != 0).take(63).map(|&byte| char::from(byte)).collect()
}
