//! MPS, fixed and free, with quadratic objectives and rows, and the cones of CSECTION.
//!
//! Readers disagree on much of this format. `docs/formats.md` lists the choices made here.

mod columns;
mod cones;
mod layout;
mod quadratic;
mod reader;
mod rows;
mod section;
mod writer;

pub(super) use layout::Layout;
use reader::Reader;
use section::Header;
pub(super) use writer::{DIALECT, write};

use super::error::{Fault, malformed};
use super::fields::{numbered_lines, sense};
use super::{Cause, Parsed};
use crate::Sense;

pub(super) fn parse(text: &str) -> Result<Parsed, Fault> {
    let free = match parse_as(text, Layout::Free) {
        Ok(parsed) => return Ok(parsed),
        Err(fault) => fault,
    };
    // The layout that got further is the one that the file's writer meant.
    let reach = |fault: &Fault| fault.line.unwrap_or(usize::MAX);
    parse_as(text, Layout::Fixed)
        .map_err(|fixed| if reach(&fixed) > reach(&free) { fixed } else { free })
}

fn parse_as(text: &str, layout: Layout) -> Result<Parsed, Fault> {
    let mut lines =
        numbered_lines(text).filter(|(_, line)| !line.is_empty() && !line.starts_with('*'));
    let (mut reader, mut fields, mut last) = (Reader::default(), Vec::new(), 1);
    reader.maximising_line = maximising_comment(text);
    while let Some((number, line)) = lines.next() {
        let read = match Header::of(line) {
            Some(Header::End) => {
                ignore_the_rest(lines, &mut reader)?;
                return reader.finish(number);
            }
            Some(header) => reader.open(header, line, number),
            None if reader.takes_whole_lines() => reader.whole_line(line.trim_ascii()),
            None => {
                layout.split(line, &mut fields).and_then(|()| reader.record(&mut fields, number))
            }
        };
        match read {
            Ok(()) => last = number,
            Err(cause) if lines.next().is_some() => return Err(cause.at(number)),
            Err(cause) => return Err(malformed!("{cause}, and {CUT_SHORT}").at(number)),
        }
    }
    Err(malformed!("{CUT_SHORT}").at(last))
}

/// PuLP gives the sense only in an opening comment.
fn maximising_comment(text: &str) -> Option<usize> {
    let mut opening =
        numbered_lines(text).take_while(|(_, line)| line.is_empty() || line.starts_with('*'));
    let maximises = |line: &str| {
        line.split_once(':').is_some_and(|(key, value)| {
            key[1..].trim().eq_ignore_ascii_case("SENSE")
                && matches!(sense(value.trim()), Ok(Sense::Maximise))
        })
    };
    opening.find(|(_, line)| maximises(line)).map(|(number, _)| number)
}

const CUT_SHORT: &str = "the file ends here without ENDATA: it may be cut short";

/// Some writers put a quadratic objective after ENDATA, which must not be dropped in silence.
fn ignore_the_rest<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    reader: &mut Reader,
) -> Result<(), Fault> {
    for (number, line) in lines {
        if Header::of(line).is_some_and(|header| header != Header::End) {
            return Err(Cause::Unsupported("a section after ENDATA".into()).at(number));
        }
        reader.warnings.add(number, "text after ENDATA is ignored");
    }
    Ok(())
}

/// One warning of each kind, however many lines deserve it.
#[derive(Default)]
struct Warnings(Vec<Warning>);

struct Warning {
    text: &'static str,
    first_line: usize,
    further_lines: usize,
}

impl Warnings {
    fn add(&mut self, line: usize, text: &'static str) {
        match self.0.iter_mut().find(|warning| warning.text == text) {
            Some(warning) => {
                warning.first_line = warning.first_line.min(line);
                warning.further_lines += 1;
            }
            None => self.0.push(Warning { text, first_line: line, further_lines: 0 }),
        }
    }

    fn into_messages(self) -> Vec<String> {
        let message = |Warning { text, first_line, further_lines }| match further_lines {
            0 => format!("line {first_line}: {text}"),
            more => format!("line {first_line} and {more} more: {text}"),
        };
        self.0.into_iter().map(message).collect()
    }
}
