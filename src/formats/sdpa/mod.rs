//! SDPA's sparse format: minimise cᵀx subject to Σ xᵢFᵢ − F₀ positive semidefinite.

mod writer;

use cones::packed_index;
pub(super) use writer::{blocks, write};

use super::declared::Declared;
use super::error::{Fault, malformed, quoted};
use super::fields::{exactly, finite, numbered_lines, unfinished_last_line, whole};
use super::{Cause, Parsed};
use crate::base::limits::{MAX_DIMENSION, require_at_most};
use crate::model::{Entry, Interval, Parts, Set};

pub(super) fn parse(text: &str) -> Result<Parsed, Fault> {
    let (mut reader, mut integer_line, mut last) = (Reader::default(), None, 1);
    let mut integers = 0;
    for (number, line) in numbered_lines(text) {
        let line = line.trim_ascii_start();
        let opens = |section: &str| {
            line.strip_prefix('*')
                .is_some_and(|rest| rest.trim_end_matches('*').eq_ignore_ascii_case(section))
        };
        if opens("INTEGER") {
            integer_line = Some(number);
        } else if opens("RANK1") {
            return Err(Cause::Unsupported(
                "*RANK1 (a matrix of rank one, which is not convex)".into(),
            )
            .at(number));
        } else if let (Some(_), Some(rest)) = (integer_line, line.strip_prefix('*')) {
            integers += usize::from(rest.trim_ascii().parse::<usize>().is_ok());
        } else if !line.starts_with(['"', '*']) && fields(line).next().is_some() {
            reader.line(line, number).map_err(|cause| cause.at(number))?;
            last = number;
        }
    }
    reader.require_whole().map_err(|cause| cause.at(last))?;
    let warnings = Vec::from_iter(unfinished_last_line(text));
    Ok(Parsed::new(reader.into_parts()?, warnings, integer_line.map(|line| (line, integers))))
}

fn fields(line: &str) -> impl Iterator<Item = &str> {
    let blank = |c: char| c.is_whitespace() || matches!(c, ',' | '(' | ')' | '{' | '}' | '=');
    line.split(blank).filter(|field| !field.is_empty()).take_while(|field| !field.starts_with('*'))
}

#[derive(Default)]
struct Reader {
    variables: Option<usize>,
    block_count: Option<usize>,
    /// Each with its first row.
    blocks: Vec<(Set, usize)>,
    rows: usize,
    declared: Declared,
    costs: Vec<f64>,
    /// With F₀ as column 0, and each with its line.
    entries: Vec<(Entry, usize)>,
}

impl Reader {
    /// Lists may wrap, and the line that ends a count or a list may end in a remark.
    fn line(&mut self, line: &str, number: usize) -> Result<(), Cause> {
        let mut fields = fields(line);
        let Some(variables) = self.variables else {
            let count = whole(fields.next().unwrap_or(""))?;
            self.variables = Some(count);
            return self.declared.scalars("the number of variables", count);
        };
        let Some(block_count) = self.block_count else {
            let count = whole(fields.next().unwrap_or(""))?;
            self.block_count = Some(count);
            return Ok(require_at_most("the number of blocks", count, MAX_DIMENSION)?);
        };
        let what = if self.blocks.len() < block_count {
            fields
                .by_ref()
                .take(block_count - self.blocks.len())
                .try_for_each(|size| self.block(size))?;
            "block sizes than blocks"
        } else if self.costs.len() < variables {
            for cost in fields.by_ref().take(variables - self.costs.len()) {
                self.costs.push(finite(cost)?);
            }
            "costs than variables"
        } else {
            return self
                .entry(exactly(fields, "a matrix, a block, a row, a column and a value")?, number);
        };
        match fields.next().map(finite) {
            Some(Ok(_)) => {
                Err(malformed!("there are more {what}, or an earlier list is too short"))
            }
            _ => Ok(()),
        }
    }

    fn block(&mut self, field: &str) -> Result<(), Cause> {
        let size = field.parse::<isize>().ok().filter(|&size| size != 0);
        let size = size.ok_or_else(|| malformed!("{} is not a block's size", quoted(field)))?;
        let (order, start) = (size.unsigned_abs(), self.rows);
        if size > 1 {
            self.rows = self.declared.matrix(order, start)?;
            self.blocks.push((Set::Semidefinite { order }, start));
        } else {
            self.declared.scalars("the size of a block", order)?;
            self.rows += order;
            require_at_most("the number of rows", self.rows, MAX_DIMENSION)?;
            self.blocks.push((Set::Nonnegative(order), start));
        }
        Ok(())
    }

    fn entry(&mut self, [matrix, block, i, j, value]: [&str; 5], line: usize) -> Result<(), Cause> {
        let matrix = within(matrix, 0, self.costs.len(), "matrix")?;
        let (set, start) = self.blocks[within(block, 1, self.blocks.len(), "block")? - 1];
        let order = if let Set::Semidefinite { order } = set { order } else { set.rows() };
        let (i, j) = (within(i, 1, order, "row")? - 1, within(j, 1, order, "column")? - 1);
        let offset = match set {
            Set::Semidefinite { .. } => packed_index(order, i, j),
            _ if i == j => i,
            _ => return Err(malformed!("block {block} is diagonal, but this entry is not")),
        };
        self.entries
            .push((Entry::new((start + offset) as u32, matrix as u32, finite(value)?), line));
        Ok(())
    }

    /// The format has no closing keyword, but files list the matrices or the blocks in order.
    fn require_whole(&self) -> Result<(), Cause> {
        let (variables, last_start) =
            (self.costs.len(), self.blocks.last().map_or(0, |block| block.1));
        let any =
            |test: &dyn Fn(&Entry) -> bool| self.entries.iter().rev().any(|(entry, _)| test(entry));
        let missing = if self.entries.is_empty() {
            "the file has no entries".into()
        } else if !any(&|entry| entry.column as usize == variables) {
            format!("the last matrix, {variables}, has no entries")
        } else if !any(&|entry| entry.row as usize >= last_start) {
            format!("the last block, {}, has no entries", self.blocks.len())
        } else {
            return self.declared.require_backed_by(self.entries.len() + variables);
        };
        Err(malformed!("{missing}: the file may be cut short"))
    }

    fn into_parts(mut self) -> Result<Parts, Fault> {
        let place = |(entry, _): &(Entry, usize)| (entry.column, entry.row);
        self.entries.sort_by_key(place);
        // Summing would double a matrix that lists both of its triangles.
        if let Some(pair) = self.entries.windows(2).find(|pair| place(&pair[0]) == place(&pair[1]))
        {
            let first = pair[0].1;
            return Err(malformed!("line {first} gave this entry or its mirror image already")
                .at(pair[1].1));
        }
        let mut parts = Parts::default();
        for cost in self.costs {
            let column = parts.add_variable("", Interval::FREE);
            parts.costs[column as usize] = cost;
        }
        for (set, _) in self.blocks {
            parts.add_constraint("", set);
        }
        for (Entry { row, column, value }, _) in self.entries {
            match column {
                0 => parts.constants[row as usize] = -value,
                _ => parts.entries.push(Entry::new(row, column - 1, value)),
            }
        }
        Ok(parts)
    }
}

fn within(field: &str, first: usize, last: usize, what: &str) -> Result<usize, Cause> {
    match whole(field)? {
        index if (first..=last).contains(&index) => Ok(index),
        index => Err(malformed!("there is no {what} {index}: they run from {first} to {last}")),
    }
}
