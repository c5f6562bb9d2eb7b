//! The letters and numbers of a file, in text or in binary.

use crate::formats::Cause;
use crate::formats::error::{Fault, malformed};
use crate::formats::fields::{number, whole};

pub(super) struct Words<'a> {
    rest: &'a [u8],
    pub is_binary: bool,
    pub line: usize,
}

pub(super) fn cut_short() -> Cause {
    malformed!("the file ends too soon: it may be cut short")
}

impl<'a> Words<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, is_binary: false, line: 1 }
    }

    pub fn place(&self) -> Option<usize> {
        (!self.is_binary).then_some(self.line)
    }

    pub fn fault(&self, cause: Cause) -> Fault {
        Fault { line: self.place(), cause }
    }

    /// A line of the header, which is always text, without its comment.
    pub fn header_line(&mut self) -> Result<&'a str, Cause> {
        let end = self.rest.iter().position(|&byte| byte == b'\n').ok_or_else(cut_short)?;
        let line = self.rest[..end].split(|&byte| byte == b'#').next().unwrap_or_default();
        (self.rest, self.line) = (&self.rest[end + 1..], self.line + 1);
        str::from_utf8(line).map_err(|_| malformed!("the header is not text"))
    }

    fn skip_blanks(&mut self) {
        let (mut is_comment, mut lines) = (false, 0);
        let is_blank = |&byte: &u8| {
            (is_comment, lines) =
                (byte == b'#' || is_comment && byte != b'\n', lines + usize::from(byte == b'\n'));
            is_comment || byte.is_ascii_whitespace()
        };
        let blanks = self.rest.iter().map(is_blank).take_while(|&is_blank| is_blank).count();
        self.rest = &self.rest[blanks..];
        self.line += if self.rest.is_empty() { 0 } else { lines };
    }

    pub fn key(&mut self) -> Option<u8> {
        if !self.is_binary {
            self.skip_blanks();
        }
        self.rest.split_off_first().copied()
    }

    fn word(&mut self) -> Result<&'a str, Cause> {
        self.skip_blanks();
        let end = self
            .rest
            .iter()
            .position(|&byte| byte.is_ascii_whitespace() || byte == b'#')
            .ok_or_else(cut_short)?;
        str::from_utf8(self.bytes(end)?).map_err(|_| malformed!("this is not text"))
    }

    fn bytes(&mut self, count: usize) -> Result<&'a [u8], Cause> {
        self.rest.split_off(..count).ok_or_else(cut_short)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Cause> {
        self.bytes(N)?.try_into().map_err(|_| cut_short())
    }

    pub fn count(&mut self) -> Result<usize, Cause> {
        if self.is_binary {
            Ok(u32::from_le_bytes(self.array()?) as usize)
        } else {
            whole(self.word()?)
        }
    }

    pub fn index(&mut self, what: &str, count: usize) -> Result<usize, Cause> {
        match self.count()? {
            index if index < count => Ok(index),
            index => {
                Err(malformed!("there is no {what} {index}: {count} were declared, counted from 0"))
            }
        }
    }

    /// In binary, `kind` is its width: `s` for two bytes, `l` for four, and `n` for a double.
    pub fn number(&mut self, kind: u8) -> Result<f64, Cause> {
        match kind {
            _ if !self.is_binary => number(self.word()?),
            b's' => Ok(i16::from_le_bytes(self.array()?).into()),
            b'l' => Ok(i32::from_le_bytes(self.array()?).into()),
            _ => Some(f64::from_le_bytes(self.array()?))
                .filter(|value| !value.is_nan())
                .ok_or_else(|| malformed!("a number is NaN")),
        }
    }

    pub fn name(&mut self) -> Result<&'a [u8], Cause> {
        if self.is_binary {
            self.count().and_then(|count| self.bytes(count))
        } else {
            self.word().map(str::as_bytes)
        }
    }
}
