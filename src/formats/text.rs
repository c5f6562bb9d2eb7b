//! From the bytes that were saved to clean text: encodings and line endings.

use super::Cause;
use super::error::{Fault, malformed};
use super::scs::is_dump;
use crate::base::limits::{MAX_LINE_BYTES, require_at_most};

/// What a format's lines hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lines {
    /// One record each.
    Short,
    Any,
}

pub(super) fn decode(mut bytes: Vec<u8>) -> Result<String, Cause> {
    if is_dump(&bytes) {
        return Err(malformed!("this is not text, but a dump of SCS"));
    }
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => from_utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => from_utf16(&bytes, u16::from_be_bytes)?,
        _ => {
            if bytes.starts_with("\u{feff}".as_bytes()) {
                bytes.drain(..3);
            }
            let from_latin1 = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect();
            String::from_utf8(bytes).unwrap_or_else(|error| from_latin1(error.as_bytes()))
        }
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    // The readers take the CR of CRLF as a blank, so only a lone CR needs rewriting.
    if text.match_indices('\r').any(|(at, _)| text.as_bytes().get(at + 1) != Some(&b'\n')) {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.trim_start().is_empty() {
        return Err(malformed!("the file is empty"));
    }
    Ok(text)
}

/// For formats whose lines are short records.
pub(super) fn require_short_lines(text: &str) -> Result<(), Fault> {
    // A line past the limit covers a whole block of half that size.
    let mut blocks = text.as_bytes().chunks_exact(MAX_LINE_BYTES / 2);
    if blocks.all(|block| block.contains(&b'\n')) {
        return Ok(());
    }
    text.lines().zip(1..).try_for_each(|(line, number)| {
        require_short_line("the length of the line in bytes", line.len(), number)
    })
}

pub(super) fn require_short_line(
    what: &'static str,
    bytes: usize,
    line: usize,
) -> Result<(), Fault> {
    require_at_most(what, bytes, MAX_LINE_BYTES).map_err(|error| Cause::from(error).at(line))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Cause> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| malformed!("the UTF-16 text is damaged or cut short"))
}
