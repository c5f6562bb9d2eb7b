//! The kinds of compression, which are told by their first bytes.

mod gzip;
#[cfg(feature = "archives")]
mod zip;
#[cfg(feature = "archives")]
mod zstd;

use std::io::Read;

use super::error::Fault;

const PACKED_BUFFER_BYTES: usize = 32 << 10;
/// The most that xz or zstd may ask to look back. It covers every preset of both.
#[cfg(feature = "archives")]
const WINDOW_BYTES: u32 = 1 << 27;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Archive {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
    Zip,
}

impl Archive {
    pub const EXTENSIONS: [&str; 5] = [".gz", ".bz2", ".xz", ".zst", ".zip"];

    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
            | [b'B', b'Z', b'h', _, 0x17, ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        ["gzip", "bzip2", "xz", "zstd", "zip"][self as usize]
    }

    /// Gives `read` the unpacked bytes of every stream in turn.
    pub fn unpack<T>(
        self,
        source: impl Read,
        read: impl FnOnce(&mut dyn Read) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        #[cfg(feature = "archives")]
        let buffered = |source| std::io::BufReader::with_capacity(PACKED_BUFFER_BYTES, source);
        match self {
            Self::Gzip => read(&mut gzip::Members::new(source)),
            #[cfg(feature = "archives")]
            Self::Bzip2 => read(&mut bzip2::bufread::MultiBzDecoder::new(buffered(source))),
            #[cfg(feature = "archives")]
            Self::Xz => read(&mut lzma_rust2::XzReader::new_mem_limit(
                buffered(source),
                true,
                WINDOW_BYTES >> 10,
            )),
            #[cfg(feature = "archives")]
            Self::Zstd => read(&mut zstd::Frames::new(buffered(source))),
            #[cfg(feature = "archives")]
            Self::Zip => zip::only_file(source, read),
            #[cfg(not(feature = "archives"))]
            _ => Err(super::Cause::Unsupported(format!(
                "without the Cargo feature `archives`, {} compression",
                self.name()
            ))
            .into()),
        }
    }
}
