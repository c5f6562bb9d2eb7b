//! Packed files other than gzip's.

use std::io::{Cursor, Write};

use bzip2::Compression;
use bzip2::write::BzEncoder;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::{assert_refused, case, read, sample, try_read};

const PACKED: [&str; 4] = ["packed.lp.xz", "packed.mps.bz2", "packed.mps.zip", "packed.mps.zst"];

fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// One frame of raw blocks, with no checksum.
fn zstd_frame(text: &str) -> Vec<u8> {
    let block = ((text.len() as u32) << 3 | 1).to_le_bytes();
    [b"\x28\xb5\x2f\xfd\x00\x38", &block[..3], text.as_bytes()].concat()
}

#[test]
fn no_cut_is_accepted() {
    for name in PACKED {
        let packed = case(name);
        assert!(
            (0..packed.len()).all(|length| try_read(name, &packed[..length]).is_err()),
            "{name}"
        );
    }
}

#[test]
fn a_flipped_bit_changes_nothing_or_is_refused() {
    // A zstd frame need have no checksum.
    for name in &PACKED[..3] {
        let (packed, clean) = (case(name), read(name, case(name)));
        for place in 0..packed.len() {
            let mut damaged = packed.clone();
            damaged[place] ^= 1 << (place % 8);
            assert!(
                try_read(name, damaged).ok().is_none_or(|file| file == clean),
                "{name}, byte {place}"
            );
        }
    }
}

#[test]
fn every_frame_of_zstd_is_read() {
    let text = sample("diet.mps");
    let (front, back) = text.split_at(100);
    let skipped = b"\x50\x2a\x4d\x18\x02\0\0\0hi".to_vec();
    assert_eq!(
        read("a.zst", [skipped, zstd_frame(front), zstd_frame(back)].concat()),
        read("a.mps", &text)
    );
}

#[test]
fn a_zip_archive_must_hold_one_file() {
    let text = sample("diet.mps");
    assert_eq!(
        read("a.zip", zipped(&[("__MACOSX/._a.mps", "x"), ("a.mps", &text)])),
        read("a.mps", &text)
    );
    assert_refused("a.zip", zipped(&[("a.mps", &text), ("b.mps", &text)]), "but this has 2");
}

#[test]
fn data_that_expands_too_far_is_refused() {
    let mut encoder = BzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(("*".repeat(1000) + "\n").repeat(1000).as_bytes()).unwrap();
    assert_refused("a.mps.bz2", encoder.finish().unwrap().repeat(3000), "expands too far");
}
