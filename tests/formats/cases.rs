//! Small files with known outcomes.

use std::path::Path;

use andercone::formats::{self, Cause, ProblemFile, ReadOptions};
use andercone::{LinearSolver, Settings, Solver, Verdict};
use approx::assert_relative_eq;

use crate::{optimum, read, sample};

/// The kind of cause, the line if there is one, and the message.
fn refusal(line: Option<usize>, cause: &Cause) -> String {
    let kind = match cause {
        Cause::Malformed(_) => "malformed",
        Cause::Invalid(_) => "invalid",
        _ => "other",
    };
    match line {
        Some(line) => format!("{kind}, line {line}: {cause}"),
        None => format!("{kind}: {cause}"),
    }
}

fn fault(line: &str, linear_solver: LinearSolver) -> Option<String> {
    let mut columns = line.split('\t');
    let [file, expected, detail] = [(); 3].map(|()| columns.next().unwrap_or(""));
    let mut options = ReadOptions::default();
    options.relax_integers = true;
    let mut settings = Settings::default();
    (settings.max_iterations, settings.linear_solver) = (500, linear_solver);

    let path = Path::new("tests/cases").join(file);
    assert!(path.exists(), "{file} is missing");
    let solved = formats::read(path, &options).map_err(|error| (error.line, error.cause)).and_then(
        |ProblemFile { problem, .. }| {
            let verdict = problem.solve(&settings).map_err(|error| (None, error.into()))?.verdict;
            Ok((problem.verify(&verdict, &settings).unwrap(), verdict))
        },
    );
    let status = solved.as_ref().map_or("rejected", |(_, verdict)| verdict.status());
    let fault = match solved {
        Err((line, cause)) => {
            let found = refusal(line, &cause);
            let is_expected =
                status == expected && detail.contains(':') && found.starts_with(detail);
            (!is_expected).then(|| format!("rejected with {found:?}, not {expected} {detail:?}"))?
        }
        _ if status != expected => format!("{status}, not {expected}"),
        Ok((report, _)) if !report.passed() => report.to_string(),
        Ok((_, Verdict::Solved(point))) => {
            let (found, best) = (point.objective, detail.parse::<f64>().unwrap());
            ((found - best).abs() > 1e-4 * best.abs()).then(|| format!("{found}, not {best}"))?
        }
        _ => return None,
    };
    Some(format!("{file}, {linear_solver:?}: {fault}"))
}

fn check_folder(folder: &str) {
    let table = std::fs::read_to_string("tests/cases/expected.tsv").unwrap();
    let lines: Vec<_> = table.lines().filter(|line| line.starts_with(folder)).collect();
    assert_eq!(lines.len(), std::fs::read_dir(format!("tests/cases/{folder}")).unwrap().count());
    let solvers = [LinearSolver::Auto, LinearSolver::Ldl, LinearSolver::Supernodal];
    let faults: Vec<_> =
        lines.into_iter().flat_map(|line| solvers.map(|s| fault(line, s))).flatten().collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn pitfalls_of_the_formats() {
    check_folder("formats");
}

#[test]
#[cfg(feature = "archives")]
fn files_from_other_tools() {
    check_folder("files");
}

#[test]
fn conventions_of_the_cones() {
    check_folder("cones");
}

#[test]
fn numerical_traps() {
    check_folder("numerics");
}

#[test]
fn curved_cones_in_awkward_units() {
    check_folder("curved");
}

#[test]
fn models_from_modelling_layers() {
    check_folder("layers");
}

#[test]
fn the_last_answer_does_not_survive_a_tighter_cone() {
    for (name, best) in [("exp_limit", -15.424_948_5), ("psd_limit", 2000.0)] {
        let [before, after] = ["before", "after"].map(|when| {
            let path = format!("tests/cases/warm/{name}_{when}.json");
            formats::read(path, &ReadOptions::default()).unwrap().problem
        });
        let settings = Settings::default();
        let mut updated = Solver::new(before, &settings).unwrap();
        let start = updated.solve().unwrap().solution().unwrap().clone();
        updated.update_b(after.b()).unwrap();
        let mut started = Solver::new(after, &settings).unwrap();
        started.warm_start(&start.x, &start.y, &start.s).unwrap();
        for mut solver in [updated, started] {
            let found = solver.solve().unwrap().solution().unwrap().objective;
            assert_relative_eq!(found, best, max_relative = 1e-4);
        }
    }
}

#[test]
fn samples_reach_their_known_optima() {
    for (name, best) in [
        ("diet.mps", 239.826_843),
        ("portfolio.qps", 79.078_487),
        ("depot.cbf", (25.0 + 12.0 * 3f64.sqrt()).sqrt()),
        ("pentagon_cut.dat-s", (25.0 + 5.0 * 5f64.sqrt()) / 8.0),
        ("nearest_point.json", 26.0 - 7.0 * 2f64.sqrt()),
    ] {
        assert_relative_eq!(optimum(&read(name, sample(name)).problem), best, max_relative = 1e-5);
    }
}
