//! The result, for a person to read.

use andercone::formats::ProblemFile;
use andercone::model::Names;
use andercone::verify::Place;
use andercone::{Diagnosis, Outcome, Point, Problem, Reason, Sense, Size, Statistics, Verdict};

use crate::answer::{Answer, labels};
use crate::report::{self, Show};
use crate::terminal::printable;

/// Longer lists are left to the solution file.
const LONGEST_LIST: usize = 20;
/// Terms of a certificate below this share of the largest are not worth naming.
const NEGLIGIBLE_SHARE: f64 = 0.02;
/// A value above this is printed, however large the others are.
const LARGEST_NOISE: f64 = 1e-3;

/// The file's own, and then the standard form's if they differ.
pub fn sizes(ProblemFile { problem, size, .. }: &ProblemFile) -> Vec<String> {
    let line = |rows: usize, coefficients: usize| {
        let always = [(size.variables, "variable"), (rows, "row"), (coefficients, "coefficient")];
        let optional =
            [(problem.p().nnz(), "quadratic term"), (problem.cones().nonlinear().count(), "cone")];
        let counts = always.into_iter().chain(optional.into_iter().filter(|(count, _)| *count > 0));
        Vec::from_iter(counts.map(|(count, noun)| counted(count, noun))).join(", ")
    };
    let [own, standard] =
        [line(size.rows, size.coefficients), line(problem.b().len(), problem.a().nnz())];
    let standard = (own != standard).then(|| format!("standard form: {standard}"));
    [own].into_iter().chain(standard).collect()
}

pub fn lines(answer: &Answer, show: Option<Show>) -> Vec<String> {
    let &Answer { outcome, problem, names, .. } = answer;
    let mut lines = vec![field("Status", status(&outcome.verdict, problem.sense()))];
    let mut details = Vec::new();
    match &outcome.verdict {
        Verdict::Solved(point) => {
            lines.push(field("Objective", &significant(point.objective, 8)));
            lines.push(residuals(point));
            details = match show {
                Some(show) => report::tables(answer, show),
                None => vertex(outcome, problem, names).unwrap_or_else(|| values(point, names)),
            };
            let pivots = counted(outcome.statistics.pivots, "pivot");
            lines.extend(
                outcome.basis.as_ref().map(|_| field("Basis", &format!("optimal, after {pivots}"))),
            );
        }
        Verdict::Undecided { best, diagnosis, .. } => {
            let objective = significant(best.objective, 8);
            lines.push(field("Best point", &format!("objective {objective}, not a solution")));
            lines.push(residuals(best));
            lines.extend(diagnosis.iter().flat_map(|diagnosis| diagnosed(diagnosis, names)));
        }
        Verdict::Infeasible(proof) => {
            lines.push(certificate(proof.residual));
            details = conflict(&proof.y, problem, names);
        }
        Verdict::Unbounded(proof) => {
            lines.push(certificate(proof.residual));
            details = runaways(&proof.x, names);
        }
        _ => {}
    }
    lines.extend(outcome.statistics.presolved.map(presolved));
    lines.extend(work(&outcome.statistics));
    if !details.is_empty() && show != Some(Show::None) {
        lines.push(String::new());
        lines.append(&mut details);
    }
    lines
}

pub fn field(label: &str, text: &str) -> String {
    format!("{label:<12}{text}")
}

fn status(verdict: &Verdict, sense: Sense) -> &'static str {
    match verdict {
        Verdict::Infeasible(_) => "infeasible: no point meets all the constraints",
        Verdict::Unbounded(_) if sense == Sense::Maximise => {
            "unbounded: the objective can rise without limit"
        }
        Verdict::Unbounded(_) => "unbounded: the objective can fall without limit",
        Verdict::Undecided { reason, .. } => match reason {
            Reason::TimeLimit => "no verdict: the time ran out (see --time-limit)",
            Reason::IterationLimit => "no verdict: the steps ran out (see --max-iters)",
            Reason::Interrupted => "no verdict: interrupted",
            Reason::Stalled => "no verdict: the errors have stopped falling (see --eps)",
            _ => "no verdict",
        },
        other => other.status(),
    }
}

fn residuals(Point { residuals: r, .. }: &Point) -> String {
    field("Residuals", &format!("primal {:.1e}, dual {:.1e}, gap {:.1e}", r.primal, r.dual, r.gap))
}

fn diagnosed(diagnosis: &Diagnosis, names: Option<&Names>) -> [String; 2] {
    let mut accuracy = match diagnosis.accuracy {
        accuracy if accuracy < 1.0 => format!("{accuracy:.0e}"),
        _ => "none".into(),
    };
    if diagnosis.place != Place::Whole {
        accuracy += &format!(", worst in {}", place(&diagnosis.place, names));
    }
    [field("Accuracy", &accuracy), field("Likely why", &diagnosis.cause)]
}

fn certificate(residual: f64) -> String {
    field("Proof", &format!("a certificate with residual {residual:.1e}"))
}

fn presolved(Size { variables, rows, coefficients, .. }: Size) -> String {
    let left = [(variables, "variable"), (rows, "row"), (coefficients, "coefficient")];
    field("Presolve", &format!("left {}", left.map(|(n, noun)| counted(n, noun)).join(", ")))
}

fn work(statistics: &Statistics) -> [String; 2] {
    let Statistics { iterations, newton_steps, accepted_trials, rejected_trials, .. } = statistics;
    let mut steps = iterations.to_string();
    if *newton_steps > 0 {
        steps += &format!(", {newton_steps} of them Newton's");
    }
    if statistics.iterations > 0 && statistics.factor_entries + statistics.factorisations == 0 {
        steps += ", with no factor";
    }
    if accepted_trials + rejected_trials > 0 {
        steps += &format!(" (trials: {accepted_trials} accepted, {rejected_trials} rejected)");
    }
    let (setup, total) =
        (statistics.setup_seconds, statistics.setup_seconds + statistics.solve_seconds);
    let time = format!("{} (set-up {})", duration(total), duration(setup));
    [field("Steps", &steps), field("Time", &time)]
}

/// Ranges are listed however many there are, since they were asked for.
fn vertex(outcome: &Outcome, problem: &Problem, names: Option<&Names>) -> Option<Vec<String>> {
    let names = outcome.basis.as_ref().map(|_| labels(names, problem))?;
    let most = if outcome.ranging.is_some() { usize::MAX } else { LONGEST_LIST };
    let standings = names.standings(outcome).ok()??;
    Some(crate::standings::lines(&standings, &outcome.solution()?.x, most))
}

fn values(Point { x, residuals, .. }: &Point, names: Option<&Names>) -> Vec<String> {
    if x.len() > LONGEST_LIST {
        return Vec::new();
    }
    // A value that is lost in the residual, and beside the others, reads better as 0.
    let noise = residuals.primal.min(1e-6 * largest(x)).min(LARGEST_NOISE);
    let shown = |value: f64| significant(if value.abs() <= noise { 0.0 } else { value }, 6);
    table((0..x.len()).map(|j| (variable(j, names), shown(x[j]))).collect())
}

/// A certificate gives a little weight to rows that play no part, so only the heavy ones are named.
fn conflict(y: &[f64], problem: &Problem, names: Option<&Names>) -> Vec<String> {
    // With its largest coefficient as a factor, a row's weight does not depend on its scale.
    let mut scales = vec![0.0; y.len()];
    for (value, (row, _)) in problem.a() {
        scales[row as usize] = value.abs().max(scales[row as usize]);
    }
    let weight = |(&scale, y): (&f64, &f64)| if scale > 0.0 { scale * y } else { *y };
    let weights: Vec<f64> = scales.iter().zip(y).map(weight).collect();
    let mut rows = Vec::new();
    for row in dominant(&weights) {
        let origin = names.and_then(|names| names.row(row));
        let label = origin.map_or_else(|| format!("  row {row}"), |origin| format!("  {origin}"));
        if !rows.contains(&label) {
            rows.push(label);
        }
    }
    titled("The constraints that weigh most in the proof:", rows)
}

fn runaways(ray: &[f64], names: Option<&Names>) -> Vec<String> {
    let direction = |j: usize| if ray[j] > 0.0 { "rises" } else { "falls" };
    let row = |j| (format!("  {}", variable(j, names)), direction(j).into());
    titled(
        "The variables that run away fastest:",
        table(dominant(ray).into_iter().map(row).collect()),
    )
}

/// The terms that are not negligible, largest first, or none if they are too many to list.
fn dominant(terms: &[f64]) -> Vec<usize> {
    let least = NEGLIGIBLE_SHARE * largest(terms);
    let heavy = (0..terms.len()).filter(|&index| terms[index].abs() > least);
    let mut heavy: Vec<_> = heavy.take(LONGEST_LIST + 1).collect();
    heavy.sort_by(|&a, &b| terms[b].abs().total_cmp(&terms[a].abs()));
    if heavy.len() > LONGEST_LIST { Vec::new() } else { heavy }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

fn titled(title: &str, mut rows: Vec<String>) -> Vec<String> {
    if !rows.is_empty() {
        rows.insert(0, title.into());
    }
    rows
}

/// Escaped here already, so that the columns of a table line up.
pub fn variable(index: usize, names: Option<&Names>) -> String {
    names.and_then(|names| names.variable(index)).map_or_else(|| format!("x[{index}]"), printable)
}

/// By name, if it has one.
pub fn place(place: &Place, names: Option<&Names>) -> String {
    let origin = match *place {
        Place::Column(column) => return variable(column, names),
        Place::Row(row) | Place::Cone(std::ops::Range { start: row, .. }) => {
            names.and_then(|names| names.row(row))
        }
        _ => None,
    };
    origin.map_or_else(|| place.to_string(), |origin| origin.to_string())
}

pub fn cone_kind(place: &Place, problem: &Problem) -> Option<&'static str> {
    let mut cones = problem.cones().nonlinear();
    cones.find(|(_, rows)| Place::Cone(rows.clone()) == *place).map(|(cone, _)| cone.name())
}

pub fn table(rows: Vec<(String, String)>) -> Vec<String> {
    const WIDEST_LABEL: usize = 40;
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    let width = width.min(WIDEST_LABEL);
    rows.iter().map(|(label, text)| format!("{label:<width$}  {text}")).collect()
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}

/// Rounded to so many digits, with an exponent only where that is shorter to read.
pub fn significant(value: f64, digits: usize) -> String {
    // Adding zero turns −0 into 0.
    let rounded = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value) + 0.0;
    let plain = rounded == 0.0 || (1e-4..10f64.powi(digits as i32)).contains(&rounded.abs());
    if plain { format!("{rounded}") } else { format!("{rounded:e}") }
}
