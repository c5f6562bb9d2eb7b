//! Verdicts, options and refusals.

use super::*;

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
fn a_warm_start_saves_steps_and_must_fit() {
    let folder = tempdir().unwrap();
    let start = folder.path().join("out.json");
    run(solve("data/diet.mps", "--method splitting --eps 1e-8 -o").arg(&start));
    let flags = format!("--quiet --method splitting --warm-start {}", start.display());
    let (_, warm) = run_with_output("data/diet.mps", &flags);
    assert_eq!(warm["status"], "solved");
    assert!(warm["iterations"].as_u64() < solution_in(&folder)["iterations"].as_u64());
    assert_refused(&mut solve(SMALL, &flags), "out.json: the problem has none of its variables");
    run(solve("data/infeasible_plan.mps", "-o").arg(&start));
    assert_refused(&mut solve(SMALL, &flags), "holds no point");
}

#[test]
fn standard_input_is_read_with_or_without_a_format() {
    let input = || fs::File::open("data/blend.lp").unwrap();
    assert!(run(solve("-", "--format lp").stdin(input())).stdout.contains("solved"));
    assert!(run(solve("-", "").stdin(input())).stdout.contains("solved"));
    assert_refused(solve("-", "--format cbf").stdin(input()), "standard input, line 1");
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
