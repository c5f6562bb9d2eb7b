//! The format of QPLIB (Furini and others, 2019): lists in a fixed order, of which three letters say
//! which are there.

use std::collections::BTreeMap;
use std::iter::Peekable;

use super::declared::Declared;
use super::error::{Fault, malformed, quoted};
use super::fields::{finite, number, numbered_lines, sense, whole};
use super::quadratic::{Products, add_cones};
use super::{Cause, Integers, Parsed};
use crate::model::{Entry, Interval, Parts, Set};

const CROSS_TERMS: &str = "an entry v off the diagonal adds v/2 times its two variables, as in the library's own files; \
                           GALAHAD means twice that, so double such entries in a file of its kind";

/// The letters are for the objective, the variables and the constraints.
pub(super) fn is_type(word: &str) -> bool {
    let mut letters = word.bytes().zip([&b"LDCQ"[..], b"CBMIG", b"NBLDCQ"]);
    word.len() == 3
        && letters.all(|(letter, allowed)| allowed.contains(&letter.to_ascii_uppercase()))
}

pub(super) fn parse(text: &str) -> Result<Parsed, Fault> {
    let lines = numbered_lines(text).map(|(number, line)| (number, line.trim_start()));
    let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '!', '%']));
    let lines: Box<dyn Iterator<Item = _>> = Box::new(lines);
    let mut lines = Lines { lines: lines.peekable(), number: 1 };
    let is_from_library = lines.lines.peek().is_some_and(|line| line.1.starts_with("QPLIB_"));
    let (mut parts, products, integers) =
        read(&mut lines).map_err(|cause| cause.at(lines.number))?;
    let mut entries = parts.hessian.iter().chain(products.iter().flat_map(|row| &row.entries));
    let is_ambiguous = !is_from_library && entries.any(|entry| entry.row != entry.column);
    let mut warnings = add_cones(&mut parts, products)?;
    warnings.extend(is_ambiguous.then(|| CROSS_TERMS.into()));
    Ok(Parsed::new(parts, warnings, integers))
}

fn read(lines: &mut Lines) -> Result<(Parts, Vec<Products>, Integers), Cause> {
    let ([_], [letters]) = (lines.fields("the problem's name")?, lines.fields("its type")?);
    let (&[objective, variables, constraints], true) =
        (letters.to_ascii_uppercase().as_bytes(), is_type(letters))
    else {
        return Err(malformed!("{} is not a type of problem, such as CCL", quoted(letters)));
    };
    let (integer_line, has_rows) =
        ((variables != b'C').then_some(lines.number), !b"NB".contains(&constraints));
    let mut parts =
        Parts { sense: sense(lines.field("minimize or maximize")?)?, ..Parts::default() };
    let n = whole(lines.field("the number of variables")?)?;
    let m = if has_rows { whole(lines.field("the number of constraints")?)? } else { 0 };
    let mut declared = Declared::default();
    declared.scalars("the number of variables", n)?;
    declared.scalars("the number of constraints", m)?;

    // An entry adds ½·v·xᵢxⱼ, and is not mirrored.
    let product = |[i, j, value]: [&str; 3], factor: f64| {
        let (i, j) = (index(i, n)?, index(j, n)?);
        Ok::<_, Cause>(Entry::new(
            i.min(j),
            i.max(j),
            finite(value)? * if i == j { factor } else { factor / 2.0 },
        ))
    };
    if objective != b'L' {
        parts.hessian =
            lines.list("a quadratic term of the objective", |term, _| product(term, 1.0))?;
    }
    let costs = lines.vector("costs", n, finite)?;
    parts.offset = finite(lines.field("the objective's constant")?)?;
    let mut products = BTreeMap::new();
    if b"DCQ".contains(&constraints) {
        lines.list("a quadratic term of a constraint", |[row, i, j, value], line| {
            let (row, entry, line) = (index(row, m)?, product([i, j, value], 0.5)?, Some(line));
            products
                .entry(row)
                .or_insert(Products { row, entries: Vec::new(), line })
                .entries
                .push(entry);
            Ok(())
        })?;
    }
    if has_rows {
        parts.entries = lines.list("a linear term of a constraint", |[i, j, value], _| {
            Ok(Entry::new(index(i, m)?, index(j, n)?, finite(value)?))
        })?;
    }
    let quadratic = products.values().map(|products| products.entries.len()).sum::<usize>();
    declared
        .require_backed_by(parts.hessian.len() + parts.entries.len() + costs.1.len() + quadratic)?;

    let infinity = number(lines.field("the value of infinity")?)?;
    if infinity <= 0.0 {
        return Err(malformed!("the value of infinity must be above 0"));
    }
    let side = |field: &str| {
        number(field).map(|value| {
            if value.abs() >= infinity { f64::INFINITY.copysign(value) } else { value }
        })
    };
    let mut intervals = |what: &str, size: usize| {
        let (lower, upper) = (
            filled(lines.vector(what, size, side)?, size),
            filled(lines.vector(what, size, side)?, size),
        );
        Ok::<_, Cause>(Vec::from_iter(
            lower.into_iter().zip(upper).map(|(lower, upper)| Interval { lower, upper }),
        ))
    };
    let sides = if has_rows { intervals("sides", m)? } else { Vec::new() };
    let mut bounds = if variables == b'B' {
        vec![Interval { lower: 0.0, upper: 1.0 }; n]
    } else {
        intervals("bounds", n)?
    };
    let mut integers = n;
    if b"MG".contains(&variables) {
        let kinds = filled(lines.vector("kinds of variables", n, finite)?, n);
        integers = kinds.iter().filter(|&&kind| kind != 0.0).count();
        for (bounds, _) in bounds.iter_mut().zip(kinds).filter(|&(_, kind)| kind == 2.0) {
            *bounds = Interval { lower: bounds.lower.max(0.0), upper: bounds.upper.min(1.0) };
        }
    }
    for size in [Some(n), has_rows.then_some(m), Some(n)].into_iter().flatten() {
        lines.vector("starting values", size, number)?;
    }
    for ((name, bounds), cost) in lines.names('x', n)?.iter().zip(bounds).zip(filled(costs, n)) {
        let column = parts.add_variable(name, bounds);
        parts.costs[column as usize] = cost;
    }
    let is_over = !has_rows && lines.lines.peek().is_none();
    let row_names = if is_over { Vec::new() } else { lines.names('c', m)? };
    for (name, sides) in row_names.iter().zip(sides) {
        parts.add_constraint(name, Set::Interval(sides));
    }
    match lines.field("") {
        Ok(extra) => {
            Err(malformed!("expected nothing after the names, but found {}", quoted(extra)))
        }
        Err(_) => {
            Ok((parts, products.into_values().collect(), integer_line.map(|line| (line, integers))))
        }
    }
}

/// A default, and the exceptions.
type Vector = (f64, Vec<(u32, f64)>);

fn filled((default, exceptions): Vector, size: usize) -> Vec<f64> {
    let mut values = vec![default; size];
    exceptions.into_iter().for_each(|(index, value)| values[index as usize] = value);
    values
}

fn index(field: &str, count: usize) -> Result<u32, Cause> {
    match whole(field)? {
        index if (1..=count).contains(&index) => Ok(index as u32 - 1),
        index => Err(malformed!("the index {index} is not from 1 to {count}")),
    }
}

struct Lines<'a> {
    lines: Peekable<Box<dyn Iterator<Item = (usize, &'a str)> + 'a>>,
    number: usize,
}

impl<'a> Lines<'a> {
    /// The rest of a line is a remark, so it must not be just numbers.
    fn fields<const N: usize>(&mut self, what: &str) -> Result<[&'a str; N], Cause> {
        let cut_short = || malformed!("the file ends before {what}: it may be cut short");
        let (line_number, line) = self.lines.next().ok_or_else(cut_short)?;
        self.number = line_number;
        let mut words = line.split('#').next().unwrap_or("").split_whitespace();
        let fields = std::array::from_fn(|_| words.next().unwrap_or(""));
        let mut rest = words.peekable();
        let has_more =
            rest.peek().is_some() && rest.chain([fields[0]]).all(|word| finite(word).is_ok());
        if fields[N - 1].is_empty() || has_more {
            Err(malformed!("expected {what}, in {N} field{}", if N > 1 { "s" } else { "" }))
        } else {
            Ok(fields)
        }
    }

    fn field(&mut self, what: &str) -> Result<&'a str, Cause> {
        self.fields(what).map(|[field]| field)
    }

    /// A count, and so many lines.
    fn list<const N: usize, T>(
        &mut self,
        what: &str,
        mut read: impl FnMut([&'a str; N], usize) -> Result<T, Cause>,
    ) -> Result<Vec<T>, Cause> {
        let count = whole(self.field(&format!("the number of lines that give {what}"))?)?;
        (0..count).map(|_| read(self.fields(what)?, self.number)).collect()
    }

    fn vector(
        &mut self,
        what: &str,
        size: usize,
        parse: impl Fn(&str) -> Result<f64, Cause>,
    ) -> Result<Vector, Cause> {
        let default = parse(self.field(&format!("the default of the {what}"))?)?;
        let exceptions = self.list(&format!("one of the {what}"), |[i, value], _| {
            Ok((index(i, size)?, parse(value)?))
        })?;
        Ok((default, exceptions))
    }

    fn names(&mut self, letter: char, size: usize) -> Result<Vec<String>, Cause> {
        let given = self.list("a name", |[i, name], _| Ok((index(i, size)?, name)))?;
        let taken = foldhash::HashSet::from_iter(given.iter().map(|&(_, name)| name));
        let mut names = Vec::from_iter(
            (1..=size).map(|number| super::spelling::unused(format!("{letter}{number}"), &taken)),
        );
        given.iter().for_each(|&(index, name)| names[index as usize] = name.into());
        Ok(names)
    }
}
