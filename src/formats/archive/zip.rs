//! A zip archive of one file.

use std::io::{self, Cursor, Read};

use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use crate::formats::Cause;
use crate::formats::error::{Fault, malformed};

pub(super) fn only_file<T>(
    mut source: impl Read,
    read: impl FnOnce(&mut dyn Read) -> Result<T, Fault>,
) -> Result<T, Fault> {
    // Its list of files is at the end.
    let mut packed = Vec::new();
    source.read_to_end(&mut packed)?;
    let mut archive = ZipArchive::new(Cursor::new(packed)).map_err(cause)?;
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index).map_err(cause)?;
        if file.encrypted()
            || !matches!(
                file.compression(),
                CompressionMethod::Stored | CompressionMethod::Deflated
            )
        {
            return Err(Cause::Unsupported(
                "a zip archive with a password, or a method other than deflate,".into(),
            )
            .into());
        }
        // macOS adds a folder of its own.
        files.extend(
            (!file.is_dir() && !file.name_raw().starts_with(b"__MACOSX/")).then_some(index),
        );
    }
    match files[..] {
        [index] => read(&mut archive.by_index(index).map_err(cause)?),
        _ => {
            Err(malformed!("a zip archive must hold one file, but this has {}", files.len()).into())
        }
    }
}

fn cause(error: ZipError) -> io::Error {
    io::Error::other(error.to_string())
}
