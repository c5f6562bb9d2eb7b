//! What a solve prints and writes.

use super::*;

#[test]
fn an_infinite_slack_is_written_as_a_string() {
    let (_, out) = run_with_output("tests/cases/numerics/slack_bound_inf.json", "");
    assert!(out["s"].as_array().unwrap().contains(&json!("inf")), "{out}");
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
