//! The LP format of CPLEX, with the usual liberties of other writers.
//!
//! `docs/formats.md` lists the choices made here.

mod comments;
mod keywords;
mod sums;
mod tokens;
mod variables;
mod writer;

use foldhash::{HashMap, HashSet};
pub(super) use keywords::is_sense;
use keywords::{FREE, MAXIMISE, MINIMISE, Section, is_among};
use sums::{Sum, finite};
use tokens::{Relation, Token, Tokens};
use variables::Variables;
pub(super) use writer::{DIALECT, write};

use super::error::{Fault, malformed, quoted};
use super::fields::widened;
use super::quadratic::{self, Products};
use super::{Cause, Parsed, spelling};
use crate::Sense;
use crate::model::{Entry, Interval, Parts, Set};

const SEVERAL: &str = "multi-objectives";

pub(super) fn parse(text: &str) -> Result<Parsed, Fault> {
    let (escaped, is_gurobis) = (spelling::has_notice(text), comments::is_gurobis(text));
    let mut reader = Reader { escaped, is_gurobis, ..Reader::default() };
    reader.variables.constant = comments::constant(text);
    (reader.is_or_tools, reader.stated_variables) =
        (comments::is_or_tools(text), comments::scips_variable_count(text));
    let tokens = &mut Tokens::new(text, is_gurobis);
    reader.objective(tokens)?;
    let mut expected = "+, - or Subject To";
    while !tokens.take(Token::Section(Section::End)) {
        let (Token::Section(section), line) = (tokens.current, tokens.line) else {
            return Err(tokens.unexpected(expected));
        };
        tokens.advance();
        while !tokens.ends_section() {
            match section {
                Section::Unsupported(what) => return Err(Cause::Unsupported(what.into()).at(line)),
                Section::Constraints => reader.constraint(tokens)?,
                Section::Cuts => reader.cut(tokens)?,
                Section::Bounds => reader.bound(tokens)?,
                _ => reader.integer(tokens, section == Section::Binaries)?,
            }
        }
        expected = "End";
    }
    if tokens.current != Token::EndOfFile {
        return Err(tokens.unexpected("nothing after End"));
    }
    if let Some((line, word)) = comments::name_like_a_term(text) {
        let text = "is read as a number times a variable; if it is a name, start it with a letter";
        reader.warnings.push(format!("line {line}: {} {text}", quoted(word)));
    }
    reader.finish()
}

#[derive(Default)]
struct Reader<'a> {
    escaped: bool,
    is_gurobis: bool,
    is_or_tools: bool,
    stated_variables: Option<usize>,
    /// How many of the objective's terms have the shape that our writer gives every variable.
    spelt_terms: usize,
    /// Only its objective and entries are filled while reading.
    parts: Parts,
    variables: Variables<'a>,
    costs: Vec<(u32, f64)>,
    rows: Vec<(Option<&'a str>, Interval)>,
    row_names: HashSet<&'a str>,
    /// The lines of rows whose names were taken, and of cuts.
    repeat_lines: Vec<usize>,
    cut_lines: Vec<usize>,
    /// The lines of upper bounds that lift the lower bound too.
    lifting_lines: Vec<usize>,
    /// Variables that first appear in a bound.
    unused: Vec<u32>,
    is_constant_fixed: bool,
    products: Vec<Products>,
    /// In order, since the last one wins.
    bounds: Vec<(u32, Relation, f64)>,
    binaries: Vec<u32>,
    integer_line: Option<usize>,
    integers: foldhash::HashSet<u32>,
    warnings: Vec<String>,
    sum: Sum,
}

impl<'a> Reader<'a> {
    fn objective(&mut self, tokens: &mut Tokens<'a>) -> Result<(), Fault> {
        let line = tokens.line;
        self.parts.sense = match tokens.current {
            Token::Name(word) if is_among(word, &MINIMISE) => Sense::Minimise,
            Token::Name(word) if is_among(word, &MAXIMISE) => Sense::Maximise,
            Token::Label(word) if !is_sense(word) => {
                return Err(tokens.unexpected("Minimize or Maximize"));
            }
            Token::Label(_) | Token::Symbol(b'/') => {
                let message = "this looks like lp_solve's LP format, which is another language \
                               than CPLEX's: have lp_solve write MPS instead";
                return Err(malformed!("{message}").at(line));
            }
            _ => return Err(tokens.unexpected("Minimize or Maximize")),
        };
        tokens.advance();
        if tokens.text().get(..SEVERAL.len()).is_some_and(|word| is_among(word, &[SEVERAL])) {
            return Err(Cause::Unsupported("a problem with several objectives".into()).at(line));
        }
        self.parts.objective_name = tokens.label().map(str::to_owned);
        let (mut sum, text) = (Sum::default(), tokens.text());
        sum.read(tokens, &mut self.variables)?;
        let words = text[..text.len() - tokens.text().len()].split_ascii_whitespace();
        let spelt = words.filter(|word| matches!(word.as_bytes(), [b'+' | b'-', b'0'..=b'9', ..]));
        self.spelt_terms = spelt.count().min(self.variables.names.len());
        if sum.has_bare_bracket {
            let text = "the objective's bracket has no / 2, and is taken at face value";
            self.warnings.push(format!("line {line}: {text}"));
        }
        self.parts.offset = finite(sum.constant, line)?;
        self.costs = sum.terms;
        sum.products.iter_mut().for_each(|entry| entry.value *= 2.0);
        self.parts.hessian = sum.products;
        Ok(())
    }

    fn constraint(&mut self, tokens: &mut Tokens<'a>) -> Result<(), Fault> {
        let (line, name) = (tokens.line, tokens.label());
        if name.is_some_and(|name| !self.row_names.insert(name)) {
            self.repeat_lines.push(line);
        }
        let sides = self.row(tokens, line)?;
        if !self.joins_previous_row(name, sides) {
            self.add_row(name, sides, line);
        }
        Ok(())
    }

    fn cut(&mut self, tokens: &mut Tokens<'a>) -> Result<(), Fault> {
        let (line, _) = (tokens.line, tokens.label());
        self.cut_lines.push(line);
        self.row(tokens, line).map(drop)
    }

    /// Reads a row's terms into `sum`, and returns its sides.
    fn row(&mut self, tokens: &mut Tokens<'a>, line: usize) -> Result<Interval, Fault> {
        let mut sides = Interval::FREE;
        self.sum.read(tokens, &mut self.variables)?;
        let relation = tokens.relation().ok_or_else(|| tokens.unexpected("+, -, <=, >= or ="))?;
        if self.sum.is_constant() && !is_last_number(tokens.clone()) {
            if self.sum.constant.is_nan() {
                return Err(malformed!("the left-hand side is not a number").at(line));
            }
            restrict(&mut sides, mirrored(relation), widened(self.sum.constant));
            self.sum.read(tokens, &mut self.variables)?;
            if let Some(side) = second_side(tokens, relation)? {
                restrict(&mut sides, relation, side);
            }
        } else {
            restrict(&mut sides, relation, side(tokens)?);
        }
        // Otherwise the y of `x <= 3 + y` would begin the next row.
        if !ends_statement(tokens) {
            return Err(
                tokens.unexpected("a new line after the right-hand side, which is one number")
            );
        }
        let constant = finite(self.sum.constant, line)?;
        Ok(Interval { lower: sides.lower - constant, upper: sides.upper - constant })
    }

    fn add_row(&mut self, name: Option<&'a str>, sides: Interval, line: usize) {
        let row = self.rows.len() as u32;
        self.rows.push((name, sides));
        let entry = |&(column, value): &(u32, f64)| Entry::new(row, column, value);
        self.parts.entries.extend(self.sum.terms.iter().map(entry));
        if !self.sum.products.is_empty() {
            let entries = std::mem::take(&mut self.sum.products);
            self.products.push(Products { row, entries, line: Some(line) });
        }
    }

    /// Our writer states a range as its lower side and then, under a repeat of its name, the upper.
    fn joins_previous_row(&mut self, name: Option<&str>, sides: Interval) -> bool {
        let row = (self.rows.len() as u32).wrapping_sub(1);
        let (Some(name), Some((Some(earlier), previous))) = (name, self.rows.last_mut()) else {
            return false;
        };
        let terms = self.parts.entries.iter().rev().take_while(|entry| entry.row == row);
        let joins = self.escaped
            && spelling::repeats(name, earlier)
            && (sides.lower, previous.upper) == (f64::NEG_INFINITY, f64::INFINITY)
            && self.sum.products.is_empty()
            && self.products.last().is_none_or(|products| products.row != row)
            && terms.map(|entry| (entry.column, entry.value)).eq(self
                .sum
                .terms
                .iter()
                .rev()
                .copied());
        if joins {
            previous.upper = sides.upper;
        }
        joins
    }

    fn bound(&mut self, tokens: &mut Tokens<'a>) -> Result<(), Fault> {
        if self.variables.take_constant(tokens) {
            self.is_constant_fixed =
                tokens.take(Token::Relation(Relation::Equal)) && tokens.take(Token::Number(1.0));
            return if self.is_constant_fixed {
                Ok(())
            } else {
                Err(tokens.unexpected("= 1, as the opening comment says"))
            };
        }
        let known = self.variables.names.len() as u32;
        self.variables_bound(tokens)?;
        self.unused.extend(known..self.variables.names.len() as u32);
        Ok(())
    }

    fn variables_bound(&mut self, tokens: &mut Tokens<'a>) -> Result<(), Fault> {
        if let Some(column) = self.variables.take(tokens) {
            if matches!(tokens.current, Token::Name(word) if is_among(word, &FREE)) {
                tokens.advance();
                self.bounds.push((column, Relation::AtLeast, f64::NEG_INFINITY));
                self.bounds.push((column, Relation::AtMost, f64::INFINITY));
            } else {
                let relation =
                    tokens.relation().ok_or_else(|| tokens.unexpected("<=, >=, = or free"))?;
                if self.is_or_tools && relation == Relation::AtMost {
                    self.lifting_lines.push(tokens.line);
                    self.bounds.push((column, Relation::AtLeast, f64::NEG_INFINITY));
                }
                self.bounds.push((column, relation, side(tokens)?));
            }
            return Ok(());
        }
        let first = side(tokens)?;
        let relation = tokens.relation().ok_or_else(|| tokens.unexpected("<=, >= or ="))?;
        let column = self.variables.expect(tokens)?;
        self.bounds.push((column, mirrored(relation), first));
        self.bounds.extend(second_side(tokens, relation)?.map(|side| (column, relation, side)));
        Ok(())
    }

    fn integer(&mut self, tokens: &mut Tokens<'a>, binary: bool) -> Result<(), Fault> {
        self.integer_line.get_or_insert(tokens.line);
        let column = self.variables.expect(tokens)?;
        self.integers.insert(column);
        self.binaries.extend(binary.then_some(column));
        Ok(())
    }

    /// Refuses what is surely not as it was meant, and warns of what may not be.
    fn review(&mut self) -> Result<(), Fault> {
        let Self { variables, warnings, .. } = self;
        if let Some(name) =
            variables.constant.filter(|name| !self.is_constant_fixed || variables.contains(name))
        {
            let name = quoted(name);
            return Err(malformed!("{name} is not just the constant 1, as the opening comment says: remove that comment").into());
        }
        // Files from our first writer may have any punctuation in their names.
        match variables.first_slip(self.spelt_terms == variables.names.len()) {
            Some(Fault { line: Some(line), cause }) if self.is_gurobis => {
                warnings.push(format!("line {line}: {cause}"))
            }
            Some(fault) => return Err(fault),
            None => {}
        }
        if let Some(stated) = self.stated_variables.filter(|&stated| stated < variables.names.len())
        {
            let found = variables.names.len();
            warnings.push(format!("the opening comment counts {stated} variables, but {found} were read: a name with a hyphen or a blank is read as two, which MPS avoids"));
        }
        let mut warn = |lines: &[usize], text: &str| match lines {
            [] => {}
            [line] => warnings.push(format!("line {line}: {text}")),
            [line, more @ ..] => {
                warnings.push(format!("line {line} and {} more: {text}", more.len()))
            }
        };
        warn(&self.repeat_lines, "a row's name is taken, so it gets a number, as in cap_2");
        warn(
            &self.lifting_lines,
            "an upper bound alone leaves no lower bound, as OR-Tools means it; other readers keep 0",
        );
        warn(&self.cut_lines, "user cuts are dropped");
        if let Some(&first) = self.unused.first() {
            let lines = Vec::from_iter(self.unused.iter().map(|&j| variables.lines[j as usize]));
            warn(&lines, &format!("{} is only in Bounds", quoted(variables.names[first as usize])));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Parsed, Fault> {
        self.review()?;
        let integers = self.integer_line.map(|line| (line, self.integers.len()));
        let Self { mut parts, mut warnings, .. } = self;
        for name in &self.variables.names {
            parts.add_variable(name, Interval::NONNEGATIVE);
        }
        self.costs.into_iter().for_each(|(column, cost)| parts.costs[column as usize] += cost);
        for (column, relation, value) in self.bounds {
            restrict(&mut parts.bounds[column as usize], relation, value);
        }
        for column in self.binaries {
            let bounds = &mut parts.bounds[column as usize];
            *bounds = Interval { lower: bounds.lower.max(0.0), upper: bounds.upper.min(1.0) };
        }
        if let Some(j) = parts.bounds.iter().position(|b| b.lower == 0.0 && b.upper < 0.0) {
            let name = quoted(self.variables.names[j]);
            warnings
                .push(format!("{name} has a negative upper bound, and its lower bound stays 0"));
        }
        let mut counts = HashMap::<&str, usize>::default();
        for (number, (name, sides)) in (1..).zip(self.rows) {
            let count = name
                .filter(|_| !self.repeat_lines.is_empty())
                .map_or(1, |name| *counts.entry(name).and_modify(|count| *count += 1).or_insert(1));
            let invented = match name {
                None => Some(format!("c{number}")),
                Some(name) => (count > 1).then(|| format!("{name}_{count}")),
            };
            let invented = invented.map(|name| spelling::unused(name, &self.row_names));
            parts.add_constraint(invented.as_deref().or(name).unwrap_or(""), Set::Interval(sides));
        }
        warnings.extend(quadratic::add_cones(&mut parts, self.products)?);
        Ok(Parsed::new(parts, warnings, integers))
    }
}

fn side(tokens: &mut Tokens) -> Result<f64, Fault> {
    let sign = tokens.signs().unwrap_or(1.0);
    tokens
        .number()
        .map(|value| widened(sign * value))
        .ok_or_else(|| tokens.unexpected("a number (variables belong on the left)"))
}

/// The end of `1 <= x <= 2`, if there is one.
fn second_side(tokens: &mut Tokens, first: Relation) -> Result<Option<f64>, Fault> {
    let line = tokens.line;
    match tokens.relation() {
        None => Ok(None),
        Some(second) if second == first && first != Relation::Equal => side(tokens).map(Some),
        Some(_) => Err(malformed!("two sides need <= twice or >= twice").at(line)),
    }
}

fn ends_statement(tokens: &Tokens) -> bool {
    tokens.starts_line || matches!(tokens.current, Token::Label(_) | Token::EndOfFile)
}

/// Whether a number is all that is left of the row.
fn is_last_number(mut tokens: Tokens) -> bool {
    tokens.signs();
    tokens.number().is_some() && ends_statement(&tokens)
}

fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Equal => Relation::Equal,
    }
}

fn restrict(interval: &mut Interval, relation: Relation, value: f64) {
    match relation {
        Relation::AtMost => interval.upper = value,
        Relation::AtLeast => interval.lower = value,
        Relation::Equal => *interval = Interval::point(value),
    }
}
