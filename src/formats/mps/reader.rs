//! What each line does, by the section that it is in.

use foldhash::HashSet;

use super::Warnings;
use super::columns::Columns;
use super::cones::Cone;
use super::quadratic::Quadratic;
use super::rows::Rows;
use super::section::{Header, Section};
use crate::Sense;
use crate::formats::error::{Fault, malformed, quoted};
use crate::formats::fields::{finite, number, sense};
use crate::formats::quadratic::{Products, add_cones};
use crate::formats::{Cause, Parsed};
use crate::model::{Entry, Parts, Set};

#[derive(Default)]
pub(super) struct Reader<'a> {
    pub warnings: Warnings,
    section: Section,
    seen: Vec<Section>,
    sense: Option<Sense>,
    /// The line of a comment that asks for a maximum.
    pub maximising_line: Option<usize>,
    objective_name: Option<&'a str>,
    objective: Option<u32>,
    rows: Rows<'a>,
    columns: Columns<'a>,
    entries: Vec<Entry>,
    /// For each row, the last column with an entry in it: a repeat is found without a search.
    last_columns: Vec<u32>,
    between_markers: bool,
    integer_line: Option<usize>,
    integers: foldhash::HashSet<&'a str>,
    /// The first set named in the current section.
    set: Option<&'a str>,
    quadratics: Vec<Quadratic>,
    /// Their rows.
    with_quadratic: HashSet<Option<u32>>,
    cones: Vec<Cone<'a>>,
}

impl<'a> Reader<'a> {
    pub fn open(&mut self, header: Header, line: &'a str, number: usize) -> Result<(), Cause> {
        let (keyword, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let rest = rest.trim_ascii();
        let section = match header {
            Header::Opens(section) => section,
            Header::Unsupported(what) => return Err(Cause::Unsupported(what.into())),
            Header::End => return Ok(()),
        };
        self.enter(section, keyword)?;
        match section {
            Section::Sense | Section::ObjectiveName if !rest.is_empty() => self.whole_line(rest)?,
            Section::Columns => {
                self.objective = self.rows.objective(self.objective_name)?;
                self.last_columns = vec![u32::MAX; self.rows.list.len()];
            }
            Section::Triangle | Section::Square => self.open_quadratic(keyword, rest, number)?,
            Section::Cone => self.cones.push(Cone::open(rest, number)?),
            _ => {}
        }
        Ok(())
    }

    fn enter(&mut self, section: Section, keyword: &str) -> Result<(), Cause> {
        if !self.seen.contains(&section) {
            self.seen.push(section);
        } else if !matches!(
            section,
            Section::LazyRows | Section::Triangle | Section::Square | Section::Cone
        ) {
            return Err(malformed!("{keyword} repeats an earlier section"));
        }
        let early = matches!(
            section,
            Section::Name
                | Section::Rows
                | Section::LazyRows
                | Section::Cuts
                | Section::ObjectiveName
        );
        if early && self.seen.contains(&Section::Columns) {
            return Err(malformed!("{keyword} must come before COLUMNS"));
        }
        (self.section, self.set) = (section, None);
        Ok(())
    }

    fn open_quadratic(&mut self, keyword: &str, name: &str, line: usize) -> Result<(), Cause> {
        let is = |other: &str| keyword.eq_ignore_ascii_case(other);
        let named = is("QCMATRIX") || is("QSECTION") && !name.is_empty();
        let row = named.then(|| self.rows.find(name)).transpose()?;
        let row = row.filter(|&row| Some(row) != self.objective);
        if is("QCMATRIX") && row.is_none() {
            return Err(malformed!("QCMATRIX is for constraints: give the objective QMATRIX"));
        }
        if !self.with_quadratic.insert(row) {
            return Err(malformed!("{keyword} repeats an earlier section"));
        }
        let square = self.section == Section::Square;
        self.quadratics.push(Quadratic { row, line, square, entries: Vec::new() });
        Ok(())
    }

    /// Whether the current section's lines are one value each, in either layout.
    pub fn takes_whole_lines(&self) -> bool {
        matches!(self.section, Section::Sense | Section::ObjectiveName | Section::Cone)
    }

    pub fn whole_line(&mut self, text: &'a str) -> Result<(), Cause> {
        match (self.section, self.cones.last_mut()) {
            (Section::Sense, _) if self.sense.is_none() => self.sense = Some(sense(text)?),
            (Section::ObjectiveName, _) if self.objective_name.is_none() => {
                self.objective_name = Some(text);
            }
            (Section::Cone, Some(cone)) => cone.members.push(self.columns.find(text)?),
            _ => return Err(not_a_header(text)),
        }
        Ok(())
    }

    #[inline]
    pub fn record(&mut self, fields: &mut Vec<&'a str>, line: usize) -> Result<(), Cause> {
        self.cut_comment(fields);
        match (self.section, &fields[..]) {
            (_, []) => Ok(()),
            (_, [alone]) => Err(not_a_header(alone)),
            (Section::Rows | Section::LazyRows, fields) => self.rows.declare(fields, false),
            (Section::Cuts, fields) => {
                self.warnings.add(line, "user cuts are dropped");
                self.rows.declare(fields, true)
            }
            (Section::Columns, [_, marker, kind])
                if is_marker(marker, "MARKER") && !self.rows.contains(marker) =>
            {
                self.marker(kind, line)
            }
            (Section::Columns, [name, pairs @ ..]) => self.column(name, pairs),
            (Section::RightHandSides | Section::Ranges, fields) => self.sides(fields, line),
            (Section::Bounds, [kind, fields @ ..]) => self.bound(kind, fields, line),
            (Section::Triangle | Section::Square, [name, pairs @ ..]) => {
                self.products(name, pairs, line)
            }
            (_, [first, ..]) => Err(not_a_header(first)),
        }
    }

    /// A `$` or `*` starts a comment only where it cannot be a name.
    #[inline]
    fn cut_comment(&self, fields: &mut Vec<&str>) {
        let is_name = |field: &str| self.rows.contains(field) || self.columns.contains(field);
        // The first field of COLUMNS and the second of ROWS and BOUNDS can be a new name.
        let first = match self.section {
            Section::Rows | Section::LazyRows | Section::Cuts | Section::Bounds => 2,
            _ => 1,
        };
        let starts_comment = |field: &&str| field.starts_with(['$', '*']) && !is_name(field);
        if let Some(place) = fields.iter().skip(first).position(starts_comment) {
            fields.truncate(first + place);
        }
    }

    fn marker(&mut self, kind: &str, line: usize) -> Result<(), Cause> {
        self.between_markers = is_marker(kind, "INTORG");
        if self.between_markers {
            self.integer_line.get_or_insert(line);
        } else if !is_marker(kind, "INTEND") {
            return Err(Cause::Unsupported(format!("the marker {}", quoted(kind))));
        }
        Ok(())
    }

    #[inline]
    fn column(&mut self, name: &'a str, fields: &[&str]) -> Result<(), Cause> {
        let column = self.columns.enter(name, self.between_markers)?;
        if self.between_markers {
            self.integers.insert(name);
        }
        for [row_name, value] in pairs(fields, "a column, then one or two rows with values")? {
            let (row, value) = (self.rows.find(row_name)?, finite(value)?);
            if std::mem::replace(&mut self.last_columns[row as usize], column) == column {
                let (name, row_name) = (quoted(name), quoted(row_name));
                return Err(malformed!("column {name} has a second entry in row {row_name}"));
            }
            if Some(row) == self.objective {
                self.columns.list[column as usize].cost = value;
            } else {
                self.entries.push(Entry::new(row, column, value));
            }
        }
        Ok(())
    }

    /// A line of RHS or RANGES.
    fn sides(&mut self, fields: &[&'a str], line: usize) -> Result<(), Cause> {
        let (set, fields) = fields.split_at(fields.len() % 2);
        let wanted = self.is_first_set(set.first().copied(), line);
        for [name, value] in pairs(fields, "a set, then one or two rows with values")? {
            let (index, value) = (self.rows.find(name)?, number(value)?);
            let row = &mut self.rows.list[index as usize];
            let (slot, what) = match self.section {
                Section::Ranges => (&mut row.range, "range"),
                _ => (&mut row.right_hand_side, "right-hand side"),
            };
            if wanted && slot.replace(value).is_some() {
                return Err(malformed!("row {} has a second {what}", quoted(name)));
            }
        }
        Ok(())
    }

    fn bound(&mut self, kind: &str, fields: &[&'a str], line: usize) -> Result<(), Cause> {
        let bound = self.columns.parse_bound(kind, fields)?;
        if self.is_first_set(bound.set, line) {
            self.columns.apply(&bound, line, &mut self.warnings)?;
            if bound.makes_integer {
                self.integers.insert(bound.name);
                self.integer_line.get_or_insert(line);
            }
        }
        Ok(())
    }

    /// A line that names no set belongs to the first.
    fn is_first_set(&mut self, set: Option<&'a str>, line: usize) -> bool {
        let first = set.is_none_or(|set| *self.set.get_or_insert(set) == set);
        if !first {
            let text = match self.section {
                Section::Bounds => "only the first set of bounds is used",
                Section::Ranges => "only the first set of ranges is used",
                _ => "only the first set of right-hand sides is used",
            };
            self.warnings.add(line, text);
        }
        first
    }

    fn products(&mut self, name: &'a str, fields: &[&'a str], line: usize) -> Result<(), Cause> {
        let first = self.columns.find_or_add(name, line, &mut self.warnings)?;
        for [second, value] in pairs(fields, "two columns and a value")? {
            let second = self.columns.find_or_add(second, line, &mut self.warnings)?;
            let entry = Entry::new(first, second, finite(value)?);
            if let Some(quadratic) = self.quadratics.last_mut() {
                quadratic.entries.push((entry, line));
            }
        }
        Ok(())
    }

    pub fn finish(mut self, line: usize) -> Result<Parsed, Fault> {
        for (section, keyword) in [(Section::Rows, "ROWS"), (Section::Columns, "COLUMNS")] {
            if !self.seen.contains(&section) {
                return Err(malformed!("the file has no {keyword} section").at(line));
            }
        }
        if self.sense.is_none() && self.seen.contains(&Section::Sense) {
            return Err(malformed!("OBJSENSE is not followed by MIN or MAX").at(line));
        }
        if let (None, Some(line)) = (self.sense, self.maximising_line) {
            self.sense = Some(Sense::Maximise);
            self.warnings.add(
                line,
                "the objective is maximised, as this comment says; other solvers may minimise it",
            );
        }
        let mut parts = Parts { sense: self.sense.unwrap_or_default(), ..Parts::default() };
        let objective = self.objective.map(|row| &self.rows.list[row as usize]);
        parts.offset = 0.0 - objective.and_then(|row| row.right_hand_side).unwrap_or(0.0);
        parts.objective_name = objective.map(|row| row.name.to_owned());
        let mut products = Vec::new();
        for quadratic in self.quadratics {
            let Quadratic { row, line, square, .. } = quadratic;
            let mut entries = quadratic.into_upper_triangle(&self.columns)?;
            let Some(row) = row else {
                parts.hessian = entries;
                continue;
            };
            // QSECTION stands for ½xᵀQx in a constraint too, but QCMATRIX for xᵀQx.
            entries.iter_mut().for_each(|entry| entry.value *= if square { 1.0 } else { 0.5 });
            products.push(Products { row, entries, line: Some(line) });
        }
        parts.entries = self.entries;
        for row in &self.rows.list {
            parts.add_constraint(row.name, Set::Interval(row.interval()));
        }
        for column in &self.columns.list {
            let index = parts.add_variable(column.name, column.bounds(&mut self.warnings));
            parts.costs[index as usize] = column.cost;
        }
        for cone in self.cones {
            cone.add_to(&mut parts)?;
        }
        let mut warnings = self.warnings.into_messages();
        warnings.extend(add_cones(&mut parts, products)?);
        Ok(Parsed::new(parts, warnings, self.integer_line.map(|line| (line, self.integers.len()))))
    }
}

#[inline]
fn pairs<'a, 'b>(fields: &'a [&'b str], expected: &str) -> Result<&'a [[&'b str; 2]], Cause> {
    match fields.as_chunks() {
        (pairs, []) if pairs.len() <= 2 => Ok(pairs),
        _ => Err(malformed!("expected {expected}")),
    }
}

#[inline]
fn is_marker(field: &str, keyword: &str) -> bool {
    field.trim_matches(['\'', '"']).eq_ignore_ascii_case(keyword)
}

fn not_a_header(text: &str) -> Cause {
    match Header::of(text) {
        Some(_) => {
            malformed!("the header {} must start in column 1, on its own line", quoted(text))
        }
        None => malformed!("{} is not an MPS section, nor a valid line here", quoted(text)),
    }
}
