//! Files as people and their tools save them.

use std::fs::{self, File};
use std::io::{self, Read, Write};

use andercone::formats::{self, ReadOptions};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::{assert_refused, read, sample, try_read};

pub const SAMPLES: [&str; 6] = [
    "diet.mps",
    "portfolio.qps",
    "blend.lp",
    "depot.cbf",
    "pentagon_cut.dat-s",
    "nearest_point.json",
];

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_clean_files_problem() {
    for name in SAMPLES {
        let text = sample(name);
        let marked = format!("\u{feff}{text}");
        let (front, back) = text.split_at(text.len() / 2);
        let savings = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \t\n\n").into_bytes(),
            format!("{text}\x1a").into_bytes(),
            gzip(utf16(&marked, u16::to_le_bytes)),
            [gzip(front), gzip(back)].concat(),
        ];
        let clean = read(name, &text);
        for (index, saved) in savings.iter().enumerate() {
            assert_eq!(read(name, saved), clean, "{name}, saving {index}");
        }
        assert_eq!(read(&format!("{name}.gz").to_uppercase(), &text), clean);
    }
}

#[test]
fn keywords_may_be_in_lower_case_and_blanks_may_be_tabs() {
    for name in &SAMPLES[..5] {
        let text = sample(name);
        assert_eq!(read(name, text.to_lowercase().replace(' ', "\t")), read(name, &text));
    }
}

#[test]
fn names_in_latin_1_are_decoded() {
    let text = sample("diet.mps").replace("oats", "blé ");
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    assert_eq!(read("a.mps", latin1).names.unwrap().variable(0), Some("blé"));
}

#[test]
fn no_cut_of_a_gzip_file_is_accepted() {
    let packed = gzip(sample("depot.cbf"));
    for length in 0..packed.len() {
        assert!(try_read("a.cbf.gz", &packed[..length]).is_err(), "{length} bytes");
    }
    assert_refused("a.cbf.gz", &packed[..packed.len() - 1], "damaged or cut short");
}

#[test]
fn only_zeros_may_pad_gzip_data() {
    let text = sample("diet.mps");
    let (front, back) = text.split_at(text.len() / 2);
    let (clean, whole) = (read("a.mps", &text), gzip(&text));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.mps");
    for zeros in [1, 3, 512, 100_000].map(|count| vec![0; count]) {
        let padded = [&whole[..], &zeros].concat();
        fs::write(&path, &padded).unwrap();
        assert_eq!(formats::read(&path, &ReadOptions::default()).unwrap(), clean);
        assert_eq!(read("a.mps", [gzip(front), zeros.clone(), gzip(back)].concat()), clean);
        for rest in [&b"x"[..], b"\x1f", b"\x1f\x8b", b"more text than a header holds"] {
            assert_refused("a.mps", [&whole, rest].concat(), "damaged or cut short");
            assert_refused("a.mps", [&padded, rest].concat(), "damaged or cut short");
        }
        for cut in [whole.len() / 2, whole.len() - 8] {
            assert!(try_read("a.mps", [&whole[..cut], &zeros].concat()).is_err(), "cut at {cut}");
        }
    }
}

#[test]
fn endless_padding_is_refused() {
    let packed = gzip(sample("diet.mps"));
    let stream = packed.as_slice().chain(io::repeat(0));
    let error = formats::read_stream("a.mps", stream, &ReadOptions::default()).unwrap_err();
    assert!(error.to_string().contains("limit of 536870912"), "{error}");
}

#[test]
fn what_is_not_a_problem_file_is_called_by_its_name() {
    assert_refused("a.mps", " \n", "the file is empty");
    assert_refused("a.mps", [0; 64], "not text");
    assert_refused("a.mps", b"PK\x03\x04", "zip");
    assert_refused("a.mps", b"\xff\xfeN\0A", "UTF-16 text is damaged");
    assert_refused("a.txt", "Dear reader", "the extension is not");
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    let (plain, packed) = (folder.path().join("a.mps"), folder.path().join("a.mps.gz"));
    File::create(&plain).unwrap().set_len((1 << 31) + 1).unwrap();
    fs::write(&packed, [&b"\x1f\x8b"[..], &vec![0; 3 << 20], &(3u32 << 30).to_le_bytes()].concat())
        .unwrap();
    for path in [plain, packed] {
        let message = formats::read(path, &ReadOptions::default()).unwrap_err().to_string();
        assert!(message.contains("past the limit of 2147483648"), "{message}");
    }
}

#[test]
fn a_record_past_the_line_limit_is_refused() {
    let text = format!("NAME\nROWS\n N {}\nENDATA\n", "x".repeat(1 << 20));
    let message = try_read("a.mps", &text).unwrap_err().to_string();
    assert!(
        message.contains("past the limit of 1048576") && message.contains("line 3"),
        "{message}"
    );
}

/// The same bytes for ever.
struct Endless(Vec<u8>, usize);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = (&self.0[self.1..]).read(buffer)?;
        self.1 = (self.1 + read) % self.0.len();
        Ok(read)
    }
}

#[test]
fn an_endless_stream_is_refused_at_the_first_limit_that_it_passes() {
    let comments = "* a comment\n".repeat(100_000);
    for (start, repeated, expected) in [
        ("NAME\nROWS\n", vec![b'x'; 4096], ["line 3", "limit of 1048576"]),
        ("", gzip(&comments), ["expands too far", "limit of 134217728"]),
        ("", comments.into_bytes(), ["stream", "limit of 536870912"]),
    ] {
        let stream = start.as_bytes().chain(Endless(repeated, 0));
        let error = formats::read_stream("a.mps", stream, &ReadOptions::default()).unwrap_err();
        assert!(expected.iter().all(|part| error.to_string().contains(part)), "{error}");
    }
}

#[test]
fn a_file_of_several_chunks_is_read_whole() {
    let text = "* a comment\r".repeat(1 << 20) + &sample("diet.mps");
    for saved in [text.clone().into_bytes(), gzip(&text)] {
        assert_eq!(read("a.mps", saved), read("a.mps", sample("diet.mps")));
    }
}
