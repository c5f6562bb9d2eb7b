//! A file's format, from its first words.

use super::scs::is_dump;
use super::{Format, lp, nl, qplib, sedumi, text};

fn binary_format(start: &[u8]) -> Option<Format> {
    let formats = [
        (is_dump(start), Format::Scs),
        (sedumi::is_matlabs(start), Format::Sedumi),
        (nl::is_binary(start), Format::Nl),
    ];
    formats.into_iter().find_map(|(fits, format)| fits.then_some(format))
}

pub(super) fn is_binary(start: &[u8]) -> bool {
    binary_format(start).is_some()
}

/// `start` may end anywhere.
pub(super) fn format(start: &[u8]) -> Option<Format> {
    binary_format(start).or_else(|| text_format(start))
}

fn text_format(start: &[u8]) -> Option<Format> {
    let text = text::decode(start.to_vec()).ok()?;
    let lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(['*', '\\', '#', '"']));
    let mut words = lines
        .filter_map(|line| line.split(|c: char| c.is_whitespace() || ":=,".contains(c)).next());
    let is_count = |word: &str| word.parse::<usize>().is_ok();
    let (first, second) = (words.next()?.to_ascii_uppercase(), words.next().unwrap_or(""));
    match &*first {
        _ if qplib::is_type(second) && words.next().is_some_and(lp::is_sense) => {
            Some(Format::Qplib)
        }
        "NAME" | "ROWS" | "OBJSENSE" | "OBJSENS" | "OBJNAME" => Some(Format::Mps),
        "VER" => Some(Format::Cbf),
        word if lp::is_sense(word) => Some(Format::Lp),
        word if word.starts_with('{') => Some(Format::Json),
        word if is_count(second) && word.strip_prefix('G').is_some_and(is_count) => {
            Some(Format::Nl)
        }
        word if is_count(second) && is_count(word) => Some(Format::Sdpa),
        _ => None,
    }
}
