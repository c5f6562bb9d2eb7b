//! The bytes of a file or a stream, unpacked, within the limits on their number.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use super::Cause;
use super::archive::Archive;
use super::error::{Fault, malformed};
use super::guess::is_binary;
use super::text::{Lines, require_short_line};
use crate::base::limits::{
    MAX_EXPANSION, MAX_FREE_EXPANSION_BYTES, MAX_PIPED_BYTES, MAX_TEXT_BYTES, require_at_most,
};

/// Deflate cannot shrink anything by more than this factor.
const BEST_GZIP_RATIO: u64 = 1032;
/// What is looked at to tell text from other data.
const HEAD_BYTES: u64 = 512;
/// What is read between two looks at the limits. In any encoding it holds more than a short line.
const CHUNK_BYTES: usize = 4 << 20;

/// Is shown the first few megabytes, and says what the lines should be like.
pub(super) type Look<'a> = &'a mut dyn FnMut(&[u8]) -> Result<Lines, Cause>;

pub(super) fn open(path: &Path) -> Result<File, Cause> {
    if path.is_dir() {
        return Err(io::Error::new(ErrorKind::IsADirectory, "this is a folder, not a file").into());
    }
    Ok(File::open(path)?)
}

/// Refuses what is known to be too long before reading any of it.
pub(super) fn from_file(mut file: File, look: Look) -> Result<Vec<u8>, Fault> {
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return from_pipe(file, look);
    }
    require_short("the size of the file in bytes", metadata.len())?;
    if metadata.len() >= 4 {
        let (mut magic, mut trailer) = ([0; 2], [0; 4]);
        file.read_exact(&mut magic)?;
        file.seek(SeekFrom::End(-4))?;
        file.read_exact(&mut trailer)?;
        file.rewind()?;
        let claimed = u64::from(u32::from_le_bytes(trailer));
        if Archive::of(&magic) == Some(Archive::Gzip) && claimed <= BEST_GZIP_RATIO * metadata.len()
        {
            require_short("unless the gzip file is cut short, its unpacked size", claimed)?;
        }
    }
    unpack(file, MAX_TEXT_BYTES, look)
}

pub(super) fn from_memory(contents: &[u8], look: Look) -> Result<Vec<u8>, Fault> {
    require_short("the size of the file in bytes", contents.len() as u64)?;
    unpack(contents, MAX_TEXT_BYTES, look)
}

pub(super) fn from_pipe(pipe: impl Read, look: Look) -> Result<Vec<u8>, Fault> {
    unpack(pipe, MAX_PIPED_BYTES, look)
}

/// Takes at most `most` bytes from `source`.
fn unpack(mut source: impl Read, most: usize, look: Look) -> Result<Vec<u8>, Fault> {
    let (head, taken) = (read_head(&mut source)?, Cell::new(0));
    let source = Counted { source: head.as_slice().chain(source), taken: &taken, most };
    let require_within_limits = |unpacked: usize| {
        let what = "this is a stream, which may hold less than a file: the number of its bytes";
        require_short("the number of bytes read so far", unpacked as u64)?;
        require_at_most(what, taken.get(), most)?;
        require_modest_expansion(taken.get(), unpacked)
    };
    let Some(archive) = Archive::of(&head) else {
        return read_all(source, look, require_within_limits);
    };
    match archive.unpack(source, |stream| read_all(stream, look, require_within_limits)) {
        Err(Fault { cause: Cause::Io(error), .. }) if error.kind() != ErrorKind::OutOfMemory => {
            // The limit itself may have cut it short.
            require_within_limits(0)?;
            Err(malformed!("the {} data is damaged or cut short ({error})", archive.name()).into())
        }
        unpacked => unpacked,
    }
}

fn read_all(
    mut stream: impl Read,
    look: Look,
    require_within_limits: impl Fn(usize) -> Result<(), Cause>,
) -> Result<Vec<u8>, Fault> {
    let mut bytes = read_head(&mut stream)?;
    if let Some(archive) = Archive::of(&bytes) {
        return Err(Cause::Unsupported(format!("repeated {} compression", archive.name())).into());
    }
    // UTF-16 has zero bytes too, but never three in a row.
    if bytes.windows(3).any(|run| run == [0; 3]) && !is_binary(&bytes) {
        return Err(malformed!("this is not text in UTF-8, UTF-16 or Latin-1").into());
    }
    let mut known = None;
    loop {
        let read = stream.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut bytes)?;
        require_within_limits(bytes.len())?;
        let lines = known.map_or_else(|| look(&bytes), Ok)?;
        known = Some(lines);
        if read < CHUNK_BYTES {
            return Ok(bytes);
        }
        let (earlier, chunk) = bytes.split_at(bytes.len() - read);
        if lines == Lines::Short && !chunk.contains(&b'\n') && !chunk.contains(&b'\r') {
            let number = 1 + earlier.iter().filter(|&&byte| byte == b'\n').count();
            require_short_line("the length of the line so far, in bytes,", chunk.len(), number)?;
        }
        // Doubling would ask for twice a limit on the way to it.
        if bytes.capacity() - bytes.len() < CHUNK_BYTES {
            bytes.try_reserve_exact(CHUNK_BYTES.max(bytes.len() / 4)).map_err(io::Error::from)?;
        }
    }
}

pub(super) fn require_modest_expansion(packed: usize, unpacked: usize) -> Result<(), Cause> {
    let what = "this packed data expands too far (unpack it first): the number of its bytes";
    let allowed = MAX_FREE_EXPANSION_BYTES.max(MAX_EXPANSION.saturating_mul(packed));
    Ok(require_at_most(what, unpacked, allowed.min(MAX_TEXT_BYTES))?)
}

fn require_short(what: &'static str, bytes: u64) -> Result<(), Cause> {
    Ok(require_at_most(what, usize::try_from(bytes).unwrap_or(usize::MAX), MAX_TEXT_BYTES)?)
}

fn read_head(stream: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    stream.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// Counts the bytes `taken`, and ends once they are more than `most`.
struct Counted<'a, R> {
    source: R,
    taken: &'a Cell<usize>,
    most: usize,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = if self.taken.get() > self.most { 0 } else { self.source.read(buffer)? };
        self.taken.set(self.taken.get() + read);
        Ok(read)
    }
}
