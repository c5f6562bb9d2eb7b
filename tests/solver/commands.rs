//! `andercone verify` and `andercone explain`, as a user runs them.

#![cfg(feature = "cli")]

use std::fs;
use std::process::Command;

use tempfile::TempDir;

/// A folder that holds the samples, in which commands are run.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for sample in fs::read_dir("data").unwrap().map(Result::unwrap) {
            fs::copy(sample.path(), folder.path().join(sample.file_name())).unwrap();
        }
        Self(folder)
    }

    /// Requires the exit code, and each of `parts` in what is printed.
    #[track_caller]
    fn expect(&self, line: &str, code: i32, parts: &[&str]) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_andercone"));
        let output = command.args(line.split(' ')).current_dir(&self.0).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(code), "{text}");
        parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in\n{text}"));
        text
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }
}

#[test]
fn verify_accepts_each_verdict_by_its_recorded_tolerances() {
    let desk = Desk::new();
    for (file, rule) in [
        ("diet.mps", "strict, eps-abs 1e-4, eps-rel 1e-4\n"),
        ("infeasible_plan.mps", "strict, eps-infeas 1e-8\n"),
        ("unbounded_trade.mps", "eps-rel 1e-4, eps-infeas 1e-8\n"),
    ] {
        desk.expect(&format!("solve {file} --eps 1e-4 --eps-infeas 1e-8 -o out.json"), 0, &[]);
        desk.expect(&format!("verify {file} out.json"), 0, &["Result      verified", rule]);
    }
}

#[test]
fn verify_names_the_rows_that_fail() {
    let desk = Desk::new();
    desk.expect("solve diet.mps -o out.json", 0, &[]);
    desk.expect("verify diet.mps out.json --eps 1e-30 --stopping scs", 1, &["scs, eps-abs 1e-30"]);
    let mut solution: serde_json::Value =
        serde_json::from_str(&desk.read("out.json").unwrap()).unwrap();
    solution["x"][0] = 3.5.into();
    desk.write("out.json", &solution.to_string());
    desk.expect("verify diet.mps out.json", 1, &["NOT verified", "the upper bound of oats"]);

    desk.expect("solve diet.mps --max-iters 1 -o out.json", 1, &[]);
    desk.expect("verify diet.mps out.json", 1, &["none (iteration_limit)", "FAILED"]);
}

#[test]
fn verify_refuses_what_does_not_fit() {
    let desk = Desk::new();
    desk.expect("solve diet.mps -o out.json", 0, &[]);
    desk.expect("verify depot.cbf out.json", 2, &["depot.cbf: out.json", "the length of x is 6"]);
    desk.expect("verify diet.mps absent.json", 2, &["absent.json"]);
    desk.expect("verify diet.mps nearest_point.json", 2, &["missing field `status`"]);
    desk.expect("verify diet.mps out.json --eps -1", 2, &["--eps", "above 0"]);
}

#[test]
fn explain_lists_the_conflict_and_writes_it_in_any_format() {
    let desk = Desk::new();
    let listed = ["3 constraints and 0 bounds", "yes", "carpentry", "table_orders", "chair_orders"];
    for small in ["small.mps", "small.lp", "small.cbf", "small.json"] {
        let text = desk.expect(&format!("explain infeasible_plan.mps -o {small}"), 0, &listed);
        assert!(!text.contains("timber") && !desk.read(small).unwrap().contains("timber"));
        desk.expect(&format!("explain {small} -o smaller.json"), 0, &listed[..2]);
    }
    desk.expect("explain small.lp", 0, &listed);
}

#[test]
fn explain_keeps_a_quadratic_row_as_it_was_written_and_escapes_names() {
    let desk = Desk::new();
    let rows = " other: z + x <= 9\n disc: [ x^2 + y%1B^2 ] <= 1\n";
    let problem = format!("Minimize\n z\nSubject To\n{rows}Bounds\n y%1B >= 2\nEnd\n");
    desk.write("in.lp", &format!("\\ Names are percent-encoded.\n{problem}"));
    let listed =
        ["1 constraint and 1 bound", "  disc: [ x^2 + y\\u{1b}^2 ] <= 1\n", "  y\\u{1b} >= 2\n"];
    desk.expect("explain in.lp -o out.mps", 0, &listed);
    assert!(desk.read("out.mps").unwrap().contains("QCMATRIX"));
    desk.expect("explain out.mps", 0, &listed[..2]);
}

#[test]
fn explain_writes_nothing_without_a_conflict() {
    let desk = Desk::new();
    desk.expect("explain unbounded_trade.mps -o out.mps", 0, &["rises by", "nothing is written"]);
    desk.expect("explain diet.mps -o out.mps", 0, &["solvable"]);
    desk.expect("explain infeasible_plan.mps -o out.mps --time-limit 0", 1, &["the time ran out"]);
    desk.expect("explain infeasible_plan.mps -o out.txt", 2, &["cannot write out.txt"]);
    assert_eq!((desk.read("out.mps"), desk.read("out.txt")), (None, None));
}

#[test]
fn verify_says_by_how_much_a_cone_is_broken() {
    // minimise x subject to log x ≥ log 10⁶, and a point that passes the tests on whole rows.
    let desk = Desk::new();
    let a = r#""A": {"shape": [3, 1], "rows": [2], "cols": [0], "values": [-1]}"#;
    let log = 1e6_f64.ln();
    desk.write(
        "log.json",
        &format!(r#"{{{a}, "b": [{log}, 1, 0], "c": [1], "cone": {{"ep": 1}}}}"#),
    );
    let vectors = format!(r#""x": [5e5], "y": [0, 0, 1], "s": [{log}, 1, 5e5]"#);
    desk.write("half.json", &format!(r#"{{"status": "solved", {vectors}}}"#));
    let sentence = "x breaks the cone on rows 0 to 2 (exponential) by ";
    desk.expect("verify log.json half.json", 1, &["NOT verified", sentence]);
}

#[test]
fn a_stalled_solve_gives_its_accuracy_and_a_cause() {
    let parts = ["the errors have stopped falling", "Accuracy", "near the rounding"];
    Desk::new().expect("solve diet.mps --quiet --eps 1e-18", 1, &parts);
}

/// Each `$ andercone` line of the manual is run, in turn. Its digits may differ from the page's, so
/// only the start of the first line that it prints is compared.
#[test]
fn the_commands_in_the_manual_run() {
    let (desk, mut count) = (Desk::new(), 0);
    for page in ["tutorial", "command-line", "verdicts", "no-verdict"] {
        let text = fs::read_to_string(format!("docs/{page}.md")).unwrap().replace("data/", "");
        for (line, next) in text.lines().zip(text.lines().skip(1)) {
            let Some(command) = line.strip_prefix("$ andercone ") else { continue };
            let fails = next.contains("NOT verified") || next.contains("no verdict");
            let expected = next.split(|c: char| c.is_ascii_digit() || c == '`').next().unwrap();
            desk.expect(command, fails.into(), &[expected]);
            count += 1;
        }
    }
    assert!(count >= 8, "{count}");
}
