//! `andercone info`.

use std::collections::BTreeMap;

use andercone::formats::ProblemFile;
use andercone::model::{Names, Origin};
use andercone::{Cones, Problem, Sense};
use clap::Args;
use cones::Cone;
use serde_json::{Value, json};

use crate::input::Input;
use crate::summary::{counted, field, significant, variable};
use crate::{Exit, Failure, terminal};

/// Numbers of one kind that span more than this leave few of sixteen digits for the answer.
const WIDE_RATIO: f64 = 1e9;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(Arguments { input, json }: &Arguments) -> Result<Exit, Failure> {
    let mut file = input.with_integers_relaxed().read()?;
    // Nothing is solved here, and the integers are counted below.
    file.warnings.retain(|warning| !warning.starts_with("integer variables"));
    let (problem, names) = (&file.problem, file.names.as_ref());
    let spans = spans(problem, names);
    let mut lines = sizes(&file);
    lines.extend(cones(problem.cones()));
    if !spans.is_empty() {
        lines.extend([String::new(), "Magnitudes, without zeros and infinities:".into()]);
    }
    lines.extend(spans.iter().map(Span::line));
    terminal::warn(&file.warnings);
    match json {
        true => terminal::print_bytes(format!("{:#}\n", as_json(&file, &spans)).as_bytes())?,
        false => terminal::print(&lines)?,
    }
    let warnings: Vec<_> = spans.iter().filter_map(|span| span.warning(names)).collect();
    terminal::warn(&warnings);
    Ok(Exit::Proven)
}

fn as_json(ProblemFile { problem, size, integers, .. }: &ProblemFile, spans: &[Span]) -> Value {
    let mut cones = BTreeMap::<&str, Vec<usize>>::new();
    problem
        .cones()
        .nonlinear()
        .for_each(|(cone, rows)| cones.entry(cone.name()).or_default().push(rows.len()));
    let magnitudes =
        BTreeMap::from_iter(spans.iter().map(|span| (span.kind, span.ends.map(|end| end.0))));
    json!({
        "sense": sense(problem),
        "constant": problem.offset(),
        "variables": size.variables,
        "integers": integers,
        "rows": size.rows,
        "coefficients": size.coefficients,
        "quadratic_terms": problem.p().nnz(),
        "standard_form": {
            "rows": problem.b().len(),
            "coefficients": problem.a().nnz(),
            "equations": problem.cones().zero,
            "inequalities": problem.cones().nonnegative,
            "cones": cones,
        },
        "magnitudes": magnitudes,
    })
}

fn sense(problem: &Problem) -> &'static str {
    if problem.sense() == Sense::Maximise { "maximise" } else { "minimise" }
}

fn sizes(ProblemFile { problem, size, integers, .. }: &ProblemFile) -> Vec<String> {
    let sense = sense(problem);
    let mut objective = match problem.p().nnz() {
        0 => format!("{sense}, linear"),
        terms => format!("{sense}, with {}", counted(terms, "quadratic term")),
    };
    if problem.offset() != 0.0 {
        objective += &format!(", constant {}", significant(problem.offset(), 8));
    }
    let mut used = vec![false; problem.b().len()];
    problem.a().indices().iter().for_each(|&row| used[row as usize] = true);
    let empty_rows = used[..problem.cones().linear_rows()].iter().filter(|&&used| !used).count();
    let empty_columns = problem.a().outer_iterator().filter(|column| column.nnz() == 0).count();
    let with = |count: usize, odd: usize, remark: &str| match odd {
        0 => count.to_string(),
        _ => format!("{count} ({odd} {remark})"),
    };
    let standard = [(problem.b().len(), "row"), (problem.a().nnz(), "coefficient")]
        .map(|(n, noun)| counted(n, noun));
    let mut lines = vec![
        field("Objective", &objective),
        field("Variables", &with(size.variables, empty_columns, "in no row")),
    ];
    lines.extend(
        (*integers > 0)
            .then(|| field("Integers", &format!("{integers}, so solve needs --relax-integers"))),
    );
    lines.extend([
        field("Rows", &with(size.rows, empty_rows, "linear and empty")),
        field("Entries", &size.coefficients.to_string()),
        String::new(),
        field("Standard", &standard.join(", ")),
    ]);
    lines
}

fn cones(cones: &Cones) -> Vec<String> {
    let sized = |sizes: &[usize], measure: &str| match sizes.iter().min().zip(sizes.iter().max()) {
        Some((least, most)) if least < most => format!(", of {measure} {least} to {most}"),
        Some((size, _)) => format!(", of {measure} {size}"),
        None => String::new(),
    };
    let mut kinds = vec![
        (cones.zero, "equation".to_owned(), String::new()),
        (cones.nonnegative, "linear inequality row".into(), String::new()),
        (cones.box_rows(), "box row".into(), String::new()),
    ];
    // Each name, with what measures its cones, and their measures.
    let mut curved: Vec<(&str, &str, Vec<usize>)> = Vec::new();
    for (cone, rows) in cones.nonlinear().skip(usize::from(cones.box_rows() > 0)) {
        let (measure, size) = match cone {
            Cone::Semidefinite { order } | Cone::ComplexSemidefinite { order } => ("order", order),
            Cone::Exponential
            | Cone::DualExponential
            | Cone::Power { .. }
            | Cone::DualPower { .. } => ("", 3),
            _ => ("size", rows.len()),
        };
        match curved.iter_mut().find(|kind| kind.0 == cone.name()) {
            Some(kind) => kind.2.push(size),
            None => curved.push((cone.name(), measure, vec![size])),
        }
    }
    kinds.extend(curved.iter().map(|(name, measure, sizes)| {
        (
            sizes.len(),
            format!("{name} cone"),
            if measure.is_empty() { String::new() } else { sized(sizes, measure) },
        )
    }));
    let line = |(index, (count, noun, detail)): (usize, (usize, String, String))| {
        field(if index == 0 { "Cones" } else { "" }, &(counted(count, &noun) + &detail))
    };
    kinds.into_iter().filter(|(count, ..)| *count > 0).enumerate().map(line).collect()
}

#[derive(Clone, Copy)]
enum Place {
    Row(usize),
    Variable(usize),
    Entry(usize, usize),
    Product(usize, usize),
}

impl Place {
    fn describe(self, names: Option<&Names>) -> String {
        let row = |i| {
            let origin = names.and_then(|names| names.row(i));
            origin.map_or_else(|| format!("row {i}"), |origin| origin.to_string())
        };
        match self {
            Self::Row(i) => row(i),
            Self::Variable(j) => variable(j, names),
            Self::Entry(i, j) => format!("{} in {}", variable(j, names), row(i)),
            Self::Product(i, j) => format!("{} times {}", variable(i, names), variable(j, names)),
        }
    }
}

/// The least and the largest magnitude among numbers of one kind.
struct Span {
    kind: &'static str,
    ends: [(f64, Place); 2],
}

impl Span {
    fn of(kind: &'static str, numbers: impl Iterator<Item = (f64, Place)>) -> Option<Self> {
        let sizes = numbers.map(|(value, place)| (value.abs(), place));
        let mut sizes = sizes.filter(|&(size, _)| size > 0.0 && size.is_finite());
        let first = sizes.next()?;
        let ends = sizes.fold([first; 2], |[least, most], next| {
            [if next.0 < least.0 { next } else { least }, if next.0 > most.0 { next } else { most }]
        });
        Some(Self { kind, ends })
    }

    fn line(&self) -> String {
        format!("  {:<18}{:.1e} to {:.1e}", self.kind, self.ends[0].0, self.ends[1].0)
    }

    fn warning(&self, names: Option<&Names>) -> Option<String> {
        (self.ends[1].0 > WIDE_RATIO * self.ends[0].0).then(|| {
            let [least, most] =
                self.ends.map(|(size, place)| format!("{size:.1e} ({})", place.describe(names)));
            format!("the {} run from {least} to {most}: other units may solve better", self.kind)
        })
    }
}

fn spans(problem: &Problem, names: Option<&Names>) -> Vec<Span> {
    let origin = |row: usize| names.and_then(|names| names.row(row));
    let is_bound = |row| origin(row).is_some_and(|origin| !matches!(origin, Origin::Constraint(_)));
    let sides = |bounds: bool| {
        let rows = (0..problem.b().len()).filter(move |&row| is_bound(row) == bounds);
        rows.map(|row| (problem.b()[row], Place::Row(row)))
    };
    let a = problem.a().into_iter().filter(|(_, (row, _))| !is_bound(*row as usize));
    let a = a.map(|(&value, (i, j))| (value, Place::Entry(i as usize, j as usize)));
    let p = problem.p().into_iter();
    let p = p.map(|(&value, (i, j))| (value, Place::Product(i as usize, j as usize)));
    let costs = problem.c().iter().enumerate().map(|(j, &cost)| (cost, Place::Variable(j)));
    let spans = [
        Span::of("coefficients", a),
        Span::of("right-hand sides", sides(false)),
        Span::of("bounds", sides(true)),
        Span::of("costs", costs),
        Span::of("quadratic terms", p),
    ];
    spans.into_iter().flatten().collect()
}
