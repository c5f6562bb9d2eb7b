//! A file that appears whole or not at all.
//!
//! It is written beside its destination and renamed. Where that would part it from its owner or its
//! other hard links, the finished text is copied over the old one instead.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use andercone::formats::{self, Contents, Format};
use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::Failure;

/// Linux follows no more in one path.
const MOST_LINKS: usize = 40;

pub struct OutputFile {
    /// As the user wrote it.
    shown: PathBuf,
    /// With links followed, so that a link is written through and not replaced.
    target: PathBuf,
    /// The problem file, which may be a hard link of the target, and must not change with it.
    input: Option<Metadata>,
}

impl OutputFile {
    /// Fails now, and not after a long solve, if `path` cannot be written.
    pub fn check(path: &Path, input: &Path) -> Result<Self, Failure> {
        let output = Self {
            shown: path.to_owned(),
            target: followed(path),
            input: fs::metadata(input).ok(),
        };
        if fs::canonicalize(input).is_ok_and(|input| input == output.target) {
            return Err(output.failure("it is the problem file"));
        }
        match fs::metadata(&output.target) {
            Ok(found) if !found.is_file() => return Err(output.failure("it is not a plain file")),
            Ok(found) if found.permissions().readonly() => {
                return Err(output.failure("it is read-only"));
            }
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(output.failure(error)),
            _ => {}
        }
        // This one is removed at once, so that a killed solve leaves nothing behind.
        output.create_beside().map_err(|error| match error.kind() {
            ErrorKind::NotFound => output.failure("its folder does not exist"),
            kind => output.failure(kind),
        })?;
        Ok(output)
    }

    pub fn write(&self, fill: impl FnOnce(&File) -> io::Result<()>) -> Result<(), Failure> {
        let write = || -> io::Result<()> {
            let partial = self.create_beside()?;
            let mut old = None;
            if let Ok(replaced) = fs::metadata(&self.target) {
                if !stands_in(partial.as_file(), &replaced, self.input.as_ref()) {
                    // Its folder may allow a rename where the file itself cannot be written.
                    old = File::options().write(true).open(&self.target).ok();
                }
                // After the owner, since a change of that clears some of them.
                partial.as_file().set_permissions(replaced.permissions())?;
            }
            fill(partial.as_file())?;
            // Some file systems report a full disk only here.
            partial.as_file().sync_all()?;
            match old {
                Some(old) => copy_over(partial, old),
                None => Ok(partial.persist(&self.target).map(drop)?),
            }
        };
        write().map_err(|error| self.failure(error))
    }

    /// In the same folder, since a rename is atomic only within one file system.
    fn create_beside(&self) -> io::Result<NamedTempFile> {
        let folder = self.target.parent().filter(|folder| !folder.as_os_str().is_empty());
        // `create_new` gives the usual permissions, where tempfile's own would be private.
        tempfile::Builder::new()
            .prefix(".andercone-")
            .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        format!("cannot write {}: {cause}", self.shown.display())
    }
}

/// The file that `path` names, or will name once the end of its dangling link exists.
fn followed(path: &Path) -> PathBuf {
    let mut end = path.to_owned();
    if fs::exists(path).is_ok_and(|exists| !exists) {
        for _ in 0..MOST_LINKS {
            let Ok(next) = fs::read_link(&end) else { break };
            end.pop();
            end.push(next);
        }
    }
    fs::canonicalize(&end).unwrap_or(end)
}

/// Gives `new` the owner of `old` if it can, and says whether it should be renamed over it.
#[cfg(unix)]
fn stands_in(new: &File, old: &Metadata, input: Option<&Metadata>) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};

    let is_input = input.is_some_and(|input| (input.dev(), input.ino()) == (old.dev(), old.ino()));
    // Some file systems refuse even a change to the same owner.
    let has_owner =
        new.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()))
            || fchown(new, Some(old.uid()), Some(old.gid())).is_ok();
    is_input || (has_owner && old.nlink() <= 1)
}

#[cfg(not(unix))]
fn stands_in(_new: &File, _old: &Metadata, _input: Option<&Metadata>) -> bool {
    true
}

/// A failure here spoils the old text, so it leaves the new one behind.
fn copy_over(mut new: NamedTempFile, mut old: File) -> io::Result<()> {
    new.rewind()?;
    // Cutting the old file last lets the copy use the space that it has.
    let copied = io::copy(new.as_file_mut(), &mut old)
        .and_then(|length| old.set_len(length))
        .and_then(|()| old.sync_all());
    copied.map_err(|error| match new.keep() {
        Ok((_, kept)) => {
            io::Error::other(format!("{error}; the new text is in {}", kept.display()))
        }
        Err(_) => error,
    })
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A problem file, in the format that its extension names.
pub struct ProblemOutput {
    file: OutputFile,
    format: Format,
}

impl ProblemOutput {
    pub fn check(path: &Path, format: Option<Format>, input: &Path) -> Result<Self, Failure> {
        let file = OutputFile::check(path, input)?;
        let is_written = |format: &Format| {
            !matches!(format, Format::Scs | Format::Qplib | Format::Sedumi | Format::Nl)
        };
        let is_packed_otherwise =
            ["bz2", "xz", "zst", "zip"].iter().any(|packed| has_extension(path, packed));
        let format = format
            .or_else(|| Format::from_path(path))
            .filter(|format| is_written(format) && !is_packed_otherwise);
        let advice =
            "it must end in .mps, .qps, .lp, .cbf, .dat-s, .json or .mof.json, with or without .gz";
        Ok(Self { format: format.ok_or_else(|| file.failure(advice))?, file })
    }

    pub fn write<'a>(&self, contents: impl Into<Contents<'a>>) -> Result<(), Failure> {
        // The slow part is done in memory, where Ctrl-C leaves nothing behind.
        let bytes = self.encode(contents.into()).map_err(|error| self.file.failure(error))?;
        self.file.write(|mut file| file.write_all(&bytes))
    }

    fn encode(&self, contents: Contents) -> Result<Vec<u8>, formats::WriteError> {
        let mut bytes = Vec::new();
        if has_extension(&self.file.shown, "gz") {
            let mut encoder = GzEncoder::new(&mut bytes, Compression::default());
            formats::write(&mut encoder, self.format, contents)?;
            encoder.finish()?;
        } else {
            formats::write(&mut bytes, self.format, contents)?;
        }
        Ok(bytes)
    }
}
