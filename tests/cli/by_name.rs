//! `verify` and `--warm-start`, with answers matched by name.

use super::*;

const PLAN: &str = "max 3 x + 2 y - z\nst\n a: x + y <= 4\n b: x + 3 y <= 9\n c: z - x >= -2\n d: w + y = 5\nbounds\n x <= 3\nend\n";
const SHUFFLED: &str = "max 0 w - z + 2 y + 3 x\nst\n d: w + y = 5\n c: z - x >= -2\n b: x + 3 y <= 9\n a: x + y <= 4\nbounds\n x <= 3\nend\n";

/// A folder with the two problems, and the first one's answers.
fn answered() -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("plan.lp"), PLAN).unwrap();
    fs::write(folder.path().join("shuffled.lp"), SHUFFLED).unwrap();
    for answer in ["a.json", "a.sol"] {
        assert_eq!(
            run(&mut andercone(&folder, &format!("plan.lp --vertex -o {answer}"))).code,
            Some(0)
        );
    }
    folder
}

#[test]
fn an_answer_fits_the_same_model_in_another_order() {
    let folder = answered();
    for words in ["plan.lp a.sol", "shuffled.lp a.sol", "shuffled.lp a.json"] {
        let Run { code, stdout, stderr } = run(&mut andercone(&folder, &format!("verify {words}")));
        assert!(
            code == Some(0) && stdout.starts_with("Result      verified"),
            "{words}: {stdout}{stderr}"
        );
    }
    for answer in ["a.json", "a.sol"] {
        run(&mut andercone(&folder, &format!("shuffled.lp --warm-start {answer} -o out.json")));
        let solution = solution_in(&folder);
        assert!(
            solution["status"] == "solved" && solution["iterations"].as_u64() <= Some(1),
            "{solution}"
        );
    }
}

#[test]
fn every_number_of_a_sol_file_is_tested() {
    let folder = answered();
    let text = fs::read_to_string(folder.path().join("a.sol")).unwrap();
    let numbered = text.lines().enumerate().filter(|(_, line)| !line.starts_with('#'));
    let numbered = Vec::from_iter(numbered.filter_map(|(at, line)| {
        Some((at, line.split_once(' ').filter(|it| it.1.parse::<f64>().is_ok())?.0))
    }));
    assert_eq!(numbered.len(), 25);
    for (at, name) in numbered {
        let (mut lines, edited) = (Vec::from_iter(text.lines()), format!("{name} 7.5"));
        lines[at] = &edited;
        fs::write(folder.path().join("b.sol"), lines.join("\n")).unwrap();
        assert_eq!(run(&mut andercone(&folder, "verify plan.lp b.sol")).code, Some(1), "line {at}");
    }
}

#[test]
fn values_alone_are_only_feasible() {
    let folder = answered();
    for (text, code, expected) in [
        ("w 4\ny 1\nx 1\n", 0, "Result      feasible"),
        (
            "solution status: optimal\nobjective value: 2\nw 4 \t(obj:0)\ny 1 (obj:2)\n",
            0,
            "leaves out 2 of the 4",
        ),
        (r#"{"status": "solved", "values": {"w": 5}}"#, 0, "Result      feasible"),
        ("# Objective value = 6\nw 4\ny 1\nx 1\n", 1, "objective          FAILED"),
        ("w 4\ny 2\n", 1, "feasible point     FAILED"),
        ("w 5\nv 2\n", 1, "has none of that name"),
        ("w 1\nw 5\n", 1, "but x makes it 5"),
        ("w 5\ny one\n", 2, "line 2"),
    ] {
        fs::write(folder.path().join("b.txt"), text).unwrap();
        let run = run(&mut andercone(&folder, "verify plan.lp b.txt"));
        let output = run.stdout + &run.stderr;
        assert!(run.code == Some(code) && output.contains(expected), "{text}: {output}");
    }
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
