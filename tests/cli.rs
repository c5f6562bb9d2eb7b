//! The `andercone` command, as a user runs it.

#![cfg(feature = "cli")]

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

fn solve(file: impl AsRef<Path>, flags: &str) -> Command {
    subcommand("solve", file, flags)
}

fn subcommand(name: &str, file: impl AsRef<Path>, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_andercone"));
    command.arg(name).arg(file.as_ref()).args(flags.split_whitespace());
    command
}

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: status.code(), stdout: text(stdout), stderr: text(stderr) }
    }
}

fn run(command: &mut Command) -> Run {
    command.output().unwrap().into()
}

/// The run and its solution file, which must be all that it leaves behind.
fn run_with_output(file: impl AsRef<Path>, flags: &str) -> (Run, Value) {
    let folder = tempdir().unwrap();
    let run = run(solve(file, flags).arg("--output").arg(folder.path().join("out.json")));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "{}", run.stderr);
    (run, solution_in(&folder))
}

fn solution_in(folder: &TempDir) -> Value {
    serde_json::from_slice(&fs::read(folder.path().join("out.json")).unwrap()).unwrap()
}

#[track_caller]
fn assert_refused(command: &mut Command, expected: &str) {
    let Run { code, stdout, stderr } = run(command);
    assert_eq!((code, &*stdout), (Some(2), ""), "{stderr}");
    assert!(stderr.starts_with("error: ") && stderr.contains(expected), "{stderr}");
}

#[test]
fn a_solution_is_summarised_and_written_with_its_tolerances() {
    let (run, out) = run_with_output("data/diet.mps", "--eps 1e-7 --eps-abs 1e-8 --stopping scs");
    assert_eq!(run.code, Some(0));
    assert!(run.stdout.starts_with("Status      solved\nObjective "), "{}", run.stdout);
    assert!(run.stdout.contains("\nlentils  1.75"), "{}", run.stdout);
    assert!(run.stderr.contains("6 variables"), "{}", run.stderr);

    let recorded = ["status", "eps_abs", "eps_rel", "eps_infeas", "stopping"].map(|key| &out[key]);
    assert_eq!(json!(recorded), json!(["solved", 1e-8, 1e-7, 1e-7, "scs"]));
    assert_eq!(out["values"]["lentils"], out["x"][3]);
    let x = out["x"].as_array().unwrap().iter().map(|x| x.as_f64().unwrap());
    let cost: f64 = x.zip([12.0, 28.0, 55.0, 30.0, 20.0, 45.0]).map(|(x, price)| x * price).sum();
    approx::assert_relative_eq!(out["objective"].as_f64().unwrap(), cost, max_relative = 1e-6);
}

#[test]
fn an_infeasible_plan_has_its_conflict_named() {
    let (run, out) = run_with_output("data/infeasible_plan.mps", "--quiet");
    assert_eq!((run.code, &*run.stderr, &out["status"]), (Some(0), "", &json!("infeasible")));
    assert!(out["y"].is_array() && out["x"].is_null() && out["s"].is_null());
    for row in ["carpentry", "table_orders", "chair_orders"] {
        assert!(run.stdout.contains(row), "{}", run.stdout);
    }
}

#[test]
fn an_unbounded_problem_has_a_ray_and_a_feasible_point() {
    let (run, out) = run_with_output("data/unbounded_trade.mps", "");
    assert_eq!((run.code, &out["status"]), (Some(0), &json!("unbounded")));
    assert!(out["x"].is_array() && out["feasible_x"].is_array() && out["y"].is_null());
    assert!(run.stdout.contains("pounds_to_dollars  rises"), "{}", run.stdout);
}

#[test]
fn a_limit_gives_no_verdict_and_keeps_the_best_point() {
    for (flag, status) in [("--max-iters 2", "iteration_limit"), ("--time-limit 0", "time_limit")] {
        let (run, out) = run_with_output("data/diet.mps", flag);
        assert_eq!((run.code, &out["status"]), (Some(1), &json!(status)));
        assert!(run.stdout.contains("no verdict") && !run.stdout.contains("solved"));
        assert!(out["x"].is_array() && out["residuals"].is_object());
    }
}

#[test]
fn an_infinite_slack_is_written_as_a_string() {
    let (_, out) = run_with_output("tests/cases/numerics/slack_bound_inf.json", "");
    assert!(out["s"].as_array().unwrap().contains(&json!("inf")), "{out}");
}

#[test]
fn the_choice_of_algorithm_reaches_the_solver() {
    let flags = "--method splitting --metric fixed --linear-solver supernodal --threads 1 \
                 --max-iters 1e5 --accelerator";
    let (_, plain) = run_with_output("data/portfolio.qps", &format!("{flags} none"));
    let (_, fast) = run_with_output("data/portfolio.qps", &format!("{flags} aa1-safe --memory 3"));
    assert_eq!((&plain["accepted_trials"], &plain["factorisations"]), (&json!(0), &json!(1)));
    assert!(fast["accepted_trials"].as_u64().unwrap() > 0);
}

#[test]
fn integers_are_refused_until_they_are_relaxed() {
    let file = "tests/cases/formats/marker_integers.mps";
    assert_refused(&mut solve(file, ""), "--relax-integers");
    let (run, out) = run_with_output(file, "--relax-integers --quiet");
    assert_eq!(run.stderr, "warning: integer variables are treated as continuous\n");
    assert_eq!(out["warnings"], json!(["integer variables are treated as continuous"]));
}

#[test]
fn bad_input_is_named_and_leaves_no_output() {
    let folder = tempdir().unwrap();
    for (file, flags, expected) in [
        (
            "tests/cases/formats/duplicate_entry.mps",
            "",
            "duplicate_entry.mps, line 9: column \"x\"",
        ),
        (
            "tests/cases/numerics/indefinite_p.json",
            "--quiet",
            "indefinite_p.json: the objective is not convex",
        ),
        ("data/missing.mps", "", "data/missing.mps: "),
        ("data", "", "a folder"),
        ("Cargo.toml", "", "--format"),
        ("data/diet.mps", "--format cbf", "line 1: a CBF file starts with VER"),
        ("data/diet.mps", "--eps -1", "--eps is -1, but must be"),
        ("data/diet.mps", "--time-limit nan", "--time-limit is NaN"),
        ("data/diet.mps", "--memory 0", "--memory is 0"),
        ("data/diet.mps", "--max-iters 1.5", "whole number"),
    ] {
        assert_refused(solve(file, flags).arg("-o").arg(folder.path().join("out.json")), expected);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_solve() {
    let folder = tempdir().unwrap();
    let problem = folder.path().join("problem.json");
    fs::copy("data/nearest_point.json", &problem).unwrap();
    fs::create_dir(folder.path().join("folder.json")).unwrap();
    for (output, expected) in [
        ("out.txt", "must end in .json or .sol"),
        ("nowhere/out.json", "its folder does not exist"),
        ("folder.json", "not a plain file"),
        ("problem.json", "it is the problem file"),
    ] {
        assert_refused(solve(&problem, "--output").arg(folder.path().join(output)), expected);
    }
}

#[test]
fn control_characters_in_names_are_escaped_on_screen_and_kept_in_the_file() {
    let folder = tempdir().unwrap();
    let (problem, name) = (folder.path().join("a.mps"), "\x1b[2J\"\u{9b}\u{202e}");
    let diet = fs::read_to_string("data/diet.mps").unwrap();
    fs::write(&problem, diet.replace("oats", name)).unwrap();
    let (solved, out) = run_with_output(&problem, "");
    assert_eq!(out["values"][name], out["x"][0]);
    fs::write(&problem, diet.replace("most      kale", &format!("most kale {name}\n*"))).unwrap();
    let refused = run(&mut solve(&problem, ""));
    for text in [solved.stdout, refused.stderr] {
        assert!(text.is_ascii() && !text.contains('\x1b') && text.contains("u{1b}"), "{text}");
    }
}

/// Maximise 3x + 2y + 10 with x + y ≤ 4 and x ≤ 3.
const SMALL: &str = "tests/cases/formats/objsense_block_constant.mps";

#[test]
fn duals_and_reduced_costs_are_the_objectives_slopes() {
    let (_, out) = run_with_output(SMALL, "--eps 1e-9");
    let found = [&out["duals"]["cap"], &out["reduced_costs"]["x"], &out["reduced_costs"]["y"]];
    let found = found.map(|value| value.as_f64().unwrap());
    approx::assert_abs_diff_eq!(found[..], [2.0, 1.0, 0.0], epsilon = 1e-6);
}

#[test]
fn a_sol_file_has_the_layout_of_highs() {
    let folder = tempdir().unwrap();
    let rounded_sol = |file: &str| {
        let path = folder.path().join("out.sol");
        run(solve(file, "--eps 1e-9 -o").arg(&path));
        let rounded = |line: &str| match line.rsplit_once(' ').map(|(a, b)| (a, b.parse::<f64>())) {
            Some((name, Ok(value))) => format!("{name} {}|", (value * 1e4).round() / 1e4 + 0.0),
            _ => format!("{line}|"),
        };
        fs::read_to_string(path).unwrap().lines().map(rounded).collect::<String>()
    };
    assert_eq!(
        rounded_sol(SMALL),
        "Model status|Optimal||# Primal solution values|Feasible|Objective 21|\
         # Columns 2|x 3|y 1|# Rows 1|cap 4||# Dual solution values|Feasible|\
         # Columns 2|x 1|y 0|# Rows 1|cap 2||# Basis|HiGHS_basis_file v2|None|"
    );
    assert!(rounded_sol("tests/cases/formats/qcmatrix.mps").contains("|oval 3||"));
    assert!(rounded_sol("tests/cases/formats/box_and_p.scs").contains("|# Rows 3|r0 -1|"));
    let infeasible = rounded_sol("data/infeasible_plan.mps");
    assert!(infeasible.starts_with("Model status|Infeasible||# Primal solution values|None|"));
}

#[test]
fn a_warm_start_saves_steps_and_must_fit() {
    let folder = tempdir().unwrap();
    let start = folder.path().join("out.json");
    run(solve("data/diet.mps", "--method splitting --eps 1e-8 -o").arg(&start));
    let flags = format!("--quiet --method splitting --warm-start {}", start.display());
    let (_, warm) = run_with_output("data/diet.mps", &flags);
    assert_eq!(warm["status"], "solved");
    assert!(warm["iterations"].as_u64() < solution_in(&folder)["iterations"].as_u64());
    assert_refused(&mut solve(SMALL, &flags), "out.json: the length of x is 6, but must be 2");
    run(solve("data/infeasible_plan.mps", "-o").arg(&start));
    assert_refused(&mut solve(SMALL, &flags), "holds no point");
}

#[test]
fn standard_input_needs_a_format() {
    let input = || fs::File::open("data/blend.lp").unwrap();
    assert!(run(solve("-", "--format lp").stdin(input())).stdout.contains("solved"));
    assert!(run(solve("-", "").stdin(input())).stdout.contains("solved"));
    assert_refused(solve("-", "--format cbf").stdin(input()), "standard input, line 1");
}

#[test]
fn convert_writes_a_whole_file_or_none() {
    let folder = tempdir().unwrap();
    let convert = |file: &str, name: &str| {
        let mut command = subcommand("convert", file, "");
        command.arg(folder.path().join(name));
        command
    };
    assert_refused(&mut convert("data/portfolio.qps", "a.cbf"), "CBF cannot hold a quadratic");
    assert_refused(&mut convert("data/diet.mps", "a.txt"), "it must end in .mps");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);

    assert_eq!(run(&mut convert("data/diet.mps", "a.LP.gz")).code, Some(0));
    let packed = folder.path().join("a.LP.gz");
    assert!(fs::read(&packed).unwrap().starts_with(b"\x1f\x8b"));
    assert!(run(&mut solve(packed, "")).stdout.contains("\nlentils  1.75"));
}

#[test]
fn info_gives_sizes_and_names_the_ends_of_a_wide_range() {
    let plain = run(&mut subcommand("info", "data/blend.lp", ""));
    assert_eq!((plain.code, &*plain.stderr), (Some(0), ""));
    for line in ["Variables   3\n", "1 second-order cone, of size 5\n", "3.0e1 to 5.5e1\n"] {
        assert!(plain.stdout.contains(line), "{}", plain.stdout);
    }
    let folder = tempdir().unwrap();
    let wide = folder.path().join("wide.lp");
    fs::write(&wide, "min x\nst\n a: 1e-6 x >= 1\n b: x + 1e6 y >= 1\nend\n").unwrap();
    let warning = run(&mut subcommand("info", wide, "")).stderr;
    assert!(warning.contains("from 1.0e-6 (x in a) to 1.0e6 (y in b)"), "{warning}");
}

#[test]
fn a_closed_pipe_is_a_normal_ending() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = solve("data/diet.mps", "");
    assert_eq!(run(command.stdout(writer.try_clone().unwrap()).stderr(writer)).code, Some(0));
}

#[cfg(unix)]
#[test]
fn a_failed_write_keeps_the_old_file_and_still_prints_the_result() {
    let folder = tempdir().unwrap();
    let output = folder.path().join("out.json");
    fs::write(&output, "\"old\"").unwrap();
    // A limit on the size of files stands in for a full disk.
    let script = r#"trap "" XFSZ; ulimit -f 0; exec "$0" solve data/diet.mps --output "$1""#;
    let run =
        run(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_andercone")]).arg(output));
    assert_eq!(run.code, Some(2));
    assert!(run.stderr.contains("error: cannot write") && run.stdout.contains("solved"));
    assert_eq!((fs::read_dir(&folder).unwrap().count(), solution_in(&folder)), (1, json!("old")));
}

#[cfg(unix)]
mod replacing_a_file {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    fn solve_into(output: &Path) -> Command {
        let mut command = solve("data/diet.mps", "--output");
        command.arg(output);
        command
    }

    #[test]
    fn follows_links_whether_they_dangle_or_not() {
        let folder = tempdir().unwrap();
        let [first, inner, second] =
            ["first.json", "in", "in/second"].map(|n| folder.path().join(n));
        fs::create_dir(inner).unwrap();
        symlink("in/second", &first).unwrap();
        symlink("../out.json", &second).unwrap();
        for _ in ["dangling", "whole"] {
            assert_eq!(run(&mut solve_into(&first)).code, Some(0));
            assert!(first.is_symlink() && second.is_symlink());
            assert_eq!(solution_in(&folder)["status"], "solved");
            fs::write(&first, "\"old\"").unwrap();
        }
    }

    #[test]
    fn refuses_a_link_that_leads_nowhere() {
        let folder = tempdir().unwrap();
        for (name, end, message) in [
            ("lost.json", "absent/out.json", "its folder does not exist"),
            ("loop.json", "loop.json", "symbolic links"),
        ] {
            let link = folder.path().join(name);
            symlink(end, &link).unwrap();
            assert_refused(&mut solve_into(&link), message);
            assert!(link.is_symlink());
        }
    }

    #[test]
    fn keeps_its_owner_and_permissions() {
        let folder = tempdir().unwrap();
        let output = folder.path().join("out.json");
        fs::write(&output, "\"old\"").unwrap();
        fs::set_permissions(&output, fs::Permissions::from_mode(0o640)).unwrap();
        // Only root may give a file away. For others this tests the permissions alone.
        let _ = chown(&output, Some(1234), Some(5678));
        let access = || fs::metadata(&output).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
        let before = access();
        assert_eq!(run(&mut solve_into(&output)).code, Some(0));
        assert_eq!((access(), &solution_in(&folder)["status"]), (before, &json!("solved")));
    }

    #[test]
    fn changes_all_its_hard_links() {
        for old in ["short".into(), "long".repeat(10_000)] {
            let folder = tempdir().unwrap();
            let output = folder.path().join("twin.json");
            fs::write(&output, old).unwrap();
            fs::hard_link(&output, folder.path().join("out.json")).unwrap();
            assert_eq!(run(&mut solve_into(&output)).code, Some(0));
            assert_eq!(solution_in(&folder)["status"], "solved");
            assert_eq!(fs::metadata(&output).unwrap().nlink(), 2);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
        }
    }

    #[test]
    fn spares_a_hard_link_that_is_the_problem_file() {
        let folder = tempdir().unwrap();
        let [problem, output] = ["diet.mps", "out.json"].map(|name| folder.path().join(name));
        fs::copy("data/diet.mps", &problem).unwrap();
        fs::hard_link(&problem, &output).unwrap();
        assert_eq!(run(solve(&problem, "--output").arg(output)).code, Some(0));
        assert_eq!(solution_in(&folder)["status"], "solved");
        assert_eq!(fs::read(problem).unwrap(), fs::read("data/diet.mps").unwrap());
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_best_point() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    // Slow enough to be still running when the signal comes: a long chain, at a tolerance that it
    // cannot meet.
    let mut model = andercone::Model::new();
    let x = model.variables(50_000, 0.0..);
    model.minimise(andercone::model::sum(&x));
    for (i, pair) in x.windows(2).enumerate() {
        model.require((pair[1] - pair[0]).at_least((i as f64).sin()));
    }
    let folder = tempdir().unwrap();
    let problem = folder.path().join("chain.json");
    let file = fs::File::create(&problem).unwrap();
    andercone::formats::write_json(file, &model.to_problem().unwrap(), None).unwrap();

    let mut command = solve(problem, "--method splitting --eps 1e-300 --time-limit 60 --output");
    command.arg(folder.path().join("out.json")).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // The handler is in place before the first line is printed.
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    run(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]));

    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.code, Some(130), "{}", run.stdout);
    let out = solution_in(&folder);
    assert_eq!(
        (&out["status"], out["x"].as_array().unwrap().len()),
        (&json!("interrupted"), x.len())
    );
}

#[test]
fn a_basis_goes_out_by_name_and_comes_back_in() {
    let (first, file) = run_with_output("data/diet.mps", "--ranging --quiet");
    assert!(first.stdout.contains("Objective   239.82684\n"), "{}", first.stdout);
    assert!(first.stdout.contains("eggs     0         lower  cost from 22.2486 to inf"));
    assert_eq!(
        (&file["values"]["oats"], &file["statuses"]["oats"]),
        (&json!(3.0), &json!("upper"))
    );
    assert_eq!(file["row_statuses"]["fibre"], "basic");
    assert_eq!(file["side_ranges"]["fibre"][0], "-inf");

    let folder = tempdir().unwrap();
    for name in ["start.bas", "start.json"] {
        let path = folder.path().join(name);
        assert_eq!(run(solve("data/diet.mps", "--vertex --output").arg(&path)).code, Some(0));
        let again = run(solve("data/diet.mps", "--max-iters 0 --warm-start").arg(&path));
        assert!(
            again.stdout.contains("optimal, after 0 pivots"),
            "{}{}",
            again.stdout,
            again.stderr
        );
    }
    let path = folder.path().join("none.bas");
    let curved = run(solve("data/blend.lp", "--output").arg(&path));
    assert!(curved.stderr.contains("not an LP") && !path.exists());
    assert_eq!(curved.code, Some(2));
}

#[test]
fn a_file_alone_is_solved_in_the_sense_that_is_asked_for() {
    let bare = |arguments: &str| {
        run(Command::new(env!("CARGO_BIN_EXE_andercone")).args(arguments.split(' ')))
    };
    assert!(bare("data/diet.mps -q").stdout.contains("Objective   239.82684"));
    assert!(
        bare("tests/cases/files/pulp_sense_comment.mps --minimise")
            .stdout
            .contains("Objective   10\n")
    );
    assert!(bare("slove data/diet.mps").stderr.contains("similar subcommand"));
    assert_eq!(bare("-v").stdout, format!("andercone {}\n", env!("CARGO_PKG_VERSION")));
}

fn andercone(folder: &TempDir, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_andercone"));
    command.current_dir(folder).args(words.split(' '));
    command
}

#[test]
fn completions_and_the_manual_page_know_every_subcommand() {
    for words in ["completions bash", "completions zsh", "man"] {
        let Run { code, stdout, .. } = run(&mut andercone(&tempdir().unwrap(), words));
        assert!(
            code == Some(0) && stdout.contains("explain") && stdout.contains("ranging"),
            "{stdout}"
        );
    }
}

#[test]
fn ampl_gets_its_answer_or_the_refusal_in_a_file() {
    let folder = tempdir().unwrap();
    fs::copy("tests/cases/files/pyomo_quadratic.nl", folder.path().join("a.b.nl")).unwrap();
    let answer = |words: &str, options: &str| {
        assert_eq!(run(andercone(&folder, words).env("andercone_options", options)).code, Some(0));
        fs::read_to_string(folder.path().join("a.b.sol")).unwrap()
    };
    let text = answer("a.b -AMPL max_iters=500 quiet=1", "max_iters=0");
    let (numbers, ending) =
        text.split_once("\n\nOptions\n").unwrap().1.split_once("objno").unwrap();
    let numbers = Vec::<f64>::from_iter(numbers.lines().map(|line| line.parse().unwrap()));
    assert_eq!((&numbers[..8], ending), (&[3.0, 1.0, 1.0, 0.0, 1.0, 1.0, 2.0, 2.0][..], " 0 0\n"));
    approx::assert_abs_diff_eq!(numbers[8..], [3.0, 5.0, -1.0][..], epsilon = 1e-6);
    assert!(answer("a.b.nl -AMPL", "max_iters=0").ends_with("objno 0 400\n"));
    let refused = answer("a.b -AMPL speed=9", "");
    assert!(refused.contains("no option speed") && refused.ends_with("objno 0 500\n"));
}

#[test]
fn pulp_gets_its_status_in_the_log() {
    let folder = tempdir().unwrap();
    fs::copy("data/diet.mps", folder.path().join("a.mps")).unwrap();
    fs::write(folder.path().join("options"), "solution_file=a.sol\nlog_file=a.log\nspeed=9\n")
        .unwrap();
    let text = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    let solved =
        run(&mut andercone(&folder, "a.mps --options_file=options --time_limit=50 --parallel=on"));
    assert!(solved.stderr.contains("line 3: speed=9 is ignored"), "{}", solved.stderr);
    assert!(
        text("a.log").starts_with("Model status : Optimal\n")
            && text("a.sol").contains("\noats 3\n")
    );
    assert_eq!(run(&mut andercone(&folder, "none.mps --options_file=options")).code, Some(2));
    assert!(text("a.log").starts_with("Model status : Not Set\nerror: none.mps"));
}

#[test]
fn a_false_number_by_name_is_not_verified() {
    let (folder, (_, solution)) = (tempdir().unwrap(), run_with_output("data/diet.mps", ""));
    let path = folder.path().join("edited.json");
    for (key, name, expected) in [
        ("values", "oats", r#"The value of "oats" is given as 2.5, but x makes it 3."#),
        ("duals", "fibre", "but y makes it 0."),
        ("reduced_costs", "rye", "has none of that name"),
    ] {
        let mut edited = solution.clone();
        edited[key][name] = json!(2.5);
        fs::write(&path, edited.to_string()).unwrap();
        let Run { code, stdout, .. } = run(subcommand("verify", "data/diet.mps", "").arg(&path));
        assert!(
            code == Some(1) && stdout.contains("NOT verified") && stdout.contains(expected),
            "{stdout}"
        );
    }
}

/// A folder with one LP, whose names a spreadsheet or a browser could misread.
fn awkward() -> TempDir {
    let (folder, diet) = (tempdir().unwrap(), fs::read_to_string("data/diet.mps").unwrap());
    fs::write(
        folder.path().join("a&b.mps"),
        diet.replace("oats", "=1+1").replace("fibre", "a,\"b"),
    )
    .unwrap();
    folder
}

#[test]
fn csv_goes_down_a_pipe_with_its_names_as_text() {
    let Run { stdout, stderr, .. } =
        run(&mut andercone(&awkward(), "a&b.mps -o - --output-format csv --vertex"));
    assert!(
        stdout.starts_with(
            "kind,name,value,lower,upper,dual,status\nvariable,'=1+1,3.0,0.0,3.0,-3.71996"
        ),
        "{stdout}"
    );
    assert!(
        stdout.contains("\nrow,\"a,\"\"b\",61.2025") && stdout.ends_with(",30.0,,0.0,basic\n"),
        "{stdout}"
    );
    assert!(stderr.contains("Status      solved"));
    assert!(run(&mut andercone(&awkward(), "convert a&b.mps - --to lp")).stdout.ends_with("End\n"));
}

#[test]
fn rows_are_shown_with_their_limits_and_slack() {
    let Run { stdout, .. } = run(&mut solve("data/diet.mps", "--show rows"));
    let words = stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        words.contains("row value lower upper slack dual energy 2000 2000 2400")
            && words.ends_with("fibre 61.2026 30 inf 31.2026 0"),
        "{stdout}"
    );
    assert!(
        !stdout.contains("oats")
            && !run(&mut solve("data/diet.mps", "--show none")).stdout.contains("oats")
    );
}

#[test]
fn many_files_each_get_a_line_and_an_answer() {
    let folder = awkward();
    fs::copy("data/unbounded_trade.mps", folder.path().join("b.mps")).unwrap();
    let Run { code, stdout, .. } =
        run(&mut andercone(&folder, "a&b.mps none.mps b.mps --output-dir out"));
    let statuses = Vec::from_iter(stdout.lines().filter_map(|line| line.split_whitespace().nth(1)));
    assert_eq!((code, statuses), (Some(2), vec!["solved", "error", "unbounded"]));
    assert!(
        fs::read_to_string(folder.path().join("out/b.mps.json")).unwrap().contains("unbounded")
    );
    assert_refused(&mut andercone(&folder, "b.mps ./b.mps --output-dir out"), "needs that name");
}

#[test]
fn the_course_of_a_solve_is_logged_traced_and_drawn() {
    let folder = awkward();
    let text = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    run(&mut andercone(
        &folder,
        "a&b.mps --eps 1e-9 --polish off --log log --trace trace --plot plot",
    ));
    assert!(text("log").contains(" step ") && text("log").contains("Status      solved"));
    assert!(
        text("trace").lines().count() > 2
            && text("trace").lines().last().unwrap().contains(",239.82684")
    );
    assert!(text("plot").contains("a&amp;b.mps") && text("plot").matches("<polyline").count() == 3);
    run(&mut andercone(&folder, "none.mps --log log"));
    assert!(text("log").starts_with("error: none.mps"));
}
