//! AMPL's `.nl`, in text or binary, as Gay's "Writing .nl files" describes it: a header of ten lines, and
//! then segments that each start with a letter.

mod expressions;
mod words;

use expressions::{Expressions, Polynomial};
use words::{Words, cut_short};

use super::error::{Fault, malformed};
use super::fields::unfinished_last_line;
use super::fields::{whole, widened};
use super::quadratic::{Products, add_cones};
use super::{Cause, Parsed, text};
use crate::Sense;
use crate::model::{Entry, Interval, Parts, Set};

const INTEGER_LINE: usize = 7;

pub(super) fn is_binary(start: &[u8]) -> bool {
    matches!(start, [b'b', b'0'..=b'9', b' ', b'0'..=b'9', ..])
}

pub(super) fn parse(bytes: Vec<u8>) -> Result<Parsed, Fault> {
    let is_binary = is_binary(&bytes);
    let (bytes, unfinished) = if is_binary {
        (bytes, None)
    } else {
        let text = text::decode(bytes)?;
        let unfinished = unfinished_last_line(&text);
        ((text + "\n").into_bytes(), unfinished)
    };
    let mut words = Words::new(&bytes);
    let header = Header::read(&mut words, bytes.len(), is_binary)
        .map_err(|cause| cause.at((words.line - 1).max(1)))?;
    words.is_binary = is_binary;
    let mut reader = Reader::new(&header, bytes.len());
    while let Some(key) = words.key() {
        reader.segment(key, &mut words, &header).map_err(|cause| words.fault(cause))?;
    }
    // SCIP counts entries of J that it does not write. G follows J, so it shows that nothing was cut.
    let ([j, g], [all_j, all_g]) = (reader.listed, header.listed);
    let is_whole = [reader.bounds.len(), reader.sides.len()]
        == [header.variables, header.constraints]
        && g == all_g
        && (j == all_j || j < all_j && g > 0);
    if !is_whole {
        return Err(words.fault(cut_short()));
    }
    let (mut parts, products) = reader.into_parts();
    let mut warnings = add_cones(&mut parts, products)?;
    warnings.extend(unfinished);
    Ok(Parsed::new(
        parts,
        warnings,
        (header.integers > 0).then_some((INTEGER_LINE, header.integers)),
    ))
}

struct Header {
    variables: usize,
    constraints: usize,
    objectives: usize,
    defined: usize,
    /// The lengths of all the lists of J, and of G.
    listed: [usize; 2],
    integers: usize,
}

impl Header {
    fn read(words: &mut Words, bytes: usize, is_binary: bool) -> Result<Self, Cause> {
        if !words.header_line()?.starts_with(['g', 'G']) && !is_binary {
            return Err(malformed!("an .nl file starts with g, or with b if it is binary"));
        }
        let mut lines = [[0; 6]; 11];
        for (number, line) in lines.iter_mut().enumerate().skip(2) {
            for (count, word) in line.iter_mut().zip(words.header_line()?.split_whitespace()) {
                *count = whole(word)?;
            }
            match (number, *line) {
                (2, [_, _, (2..), ..]) => {
                    return Err(Cause::Unsupported("a problem with several objectives".into()));
                }
                (6, [_, _, (2..), ..]) if is_binary => {
                    return Err(Cause::Unsupported("binary from a big-endian machine".into()));
                }
                // Each takes a byte at least, so nothing is reserved on the header's word alone.
                (2 | 10, _) if line.iter().any(|&count| count > bytes) => return Err(cut_short()),
                _ => {}
            }
        }
        let [variables, constraints, objectives, ..] = lines[2];
        let listed = [lines[8][0], lines[8][1]];
        Ok(Self {
            variables,
            constraints,
            objectives,
            defined: lines[10].iter().sum(),
            listed,
            integers: lines[INTEGER_LINE].into_iter().fold(0, usize::saturating_add),
        })
    }
}

struct Reader {
    expressions: Expressions,
    sense: Sense,
    objective: Polynomial,
    /// With their rows and lines. A row may have several.
    bodies: Vec<(usize, Polynomial, Option<usize>)>,
    sides: Vec<Interval>,
    bounds: Vec<Interval>,
    listed: [usize; 2],
}

impl Reader {
    fn new(header: &Header, bytes: usize) -> Self {
        let expressions = Expressions::new(header.variables, header.defined, bytes);
        let (sense, objective, bodies, sides, bounds, listed) = <_>::default();
        Self { expressions, sense, objective, bodies, sides, bounds, listed }
    }

    fn segment(&mut self, key: u8, words: &mut Words, header: &Header) -> Result<(), Cause> {
        let (expressions, line, mut terms) =
            (&mut self.expressions, words.place(), Polynomial::default());
        match key {
            b'C' => self.bodies.push((
                words.index("constraint", header.constraints)?,
                expressions.read(words)?,
                line,
            )),
            b'J' => {
                let (row, count) = (words.index("constraint", header.constraints)?, words.count()?);
                self.listed[0] += expressions.add_terms(words, count, &mut terms)?;
                self.bodies.push((row, terms, line));
            }
            b'O' => {
                words.index("objective", header.objectives)?;
                self.sense = if words.count()? == 0 { Sense::Minimise } else { Sense::Maximise };
                let expression = expressions.read(words)?;
                self.objective =
                    expressions.sum(std::mem::take(&mut self.objective), expression)?;
            }
            b'G' => {
                let (_, count) = (words.index("objective", header.objectives)?, words.count()?);
                self.listed[1] += expressions.add_terms(words, count, &mut self.objective)?;
            }
            b'V' => {
                let place = words
                    .index("variable", header.variables + header.defined)?
                    .checked_sub(header.variables);
                let (place, count, _) = (
                    place.ok_or_else(|| malformed!("V must define a new variable"))?,
                    words.count()?,
                    words.count()?,
                );
                expressions.add_terms(words, count, &mut terms)?;
                let expression = expressions.read(words)?;
                expressions.defined[place] = Some(expressions.sum(terms, expression)?);
            }
            b'r' => {
                self.sides =
                    (0..header.constraints).map(|_| interval(words)).collect::<Result<_, _>>()?
            }
            b'b' => {
                self.bounds =
                    (0..header.variables).map(|_| interval(words)).collect::<Result<_, _>>()?
            }
            b'k' => (0..words.count()?).try_for_each(|_| words.count().map(drop))?,
            b'x' | b'd' => skip_values(words.count()?, b'n', words)?,
            b'S' => {
                let (kind, count, name) = (words.count()?, words.count()?, words.name()?);
                if name.starts_with(b"sos") {
                    return Err(Cause::Unsupported("SOS (special ordered sets)".into()));
                }
                skip_values(count, if kind & 4 == 0 { b'l' } else { b'n' }, words)?;
            }
            b'F' => return Err(Cause::Unsupported("an imported function".into())),
            b'L' => return Err(Cause::Unsupported("a logical constraint".into())),
            _ => return Err(malformed!("{:?} starts no segment of an .nl file", char::from(key))),
        }
        Ok(())
    }

    fn into_parts(mut self) -> (Parts, Vec<Products>) {
        let Polynomial { constant: offset, terms, products: mut hessian } = self.objective;
        hessian.iter_mut().for_each(|entry| entry.value *= 2.0);
        let mut parts = Parts { sense: self.sense, offset, hessian, ..Parts::default() };
        (0..)
            .zip(self.bounds)
            .for_each(|(j, bounds): (usize, _)| _ = parts.add_variable(&format!("v{j}"), bounds));
        terms.into_iter().for_each(|(j, cost)| parts.costs[j as usize] += cost);
        let mut products = Vec::<Products>::new();
        self.bodies.sort_by_key(|body| body.0);
        for (index, Polynomial { constant, terms, products: entries }, line) in self.bodies {
            let (row, Interval { lower, upper }) = (index as u32, self.sides[index]);
            self.sides[index] = Interval { lower: lower - constant, upper: upper - constant };
            parts.entries.extend(terms.into_iter().map(|(j, value)| Entry::new(row, j, value)));
            match products.last_mut().filter(|last| last.row == row) {
                Some(last) => last.entries.extend(entries),
                None => products.extend((!entries.is_empty()).then_some(Products {
                    row,
                    entries,
                    line,
                })),
            }
        }
        (0..).zip(self.sides).for_each(|(i, sides): (usize, _)| {
            _ = parts.add_constraint(&format!("c{i}"), Set::Interval(sides))
        });
        (parts, products)
    }
}

fn interval(words: &mut Words) -> Result<Interval, Cause> {
    let kind = words.key().ok_or_else(cut_short)?;
    let mut side = || words.number(b'n').map(widened);
    Ok(match kind {
        b'0' => Interval { lower: side()?, upper: side()? },
        b'1' => Interval { upper: side()?, ..Interval::FREE },
        b'2' => Interval { lower: side()?, ..Interval::FREE },
        b'3' => Interval::FREE,
        b'4' => Interval::point(side()?),
        b'5' => return Err(Cause::Unsupported("a complementarity constraint".into())),
        _ => {
            return Err(malformed!(
                "expected a kind of bound, from 0 to 4, but found {:?}",
                char::from(kind)
            ));
        }
    })
}

fn skip_values(count: usize, kind: u8, words: &mut Words) -> Result<(), Cause> {
    (0..count).try_for_each(|_| words.count().and_then(|_| words.number(kind)).map(drop))
}
