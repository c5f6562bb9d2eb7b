//! The subcommands other than `solve`.

use super::*;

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
fn sizes_are_the_files_own_and_integers_are_counted() {
    let folder = tempdir().unwrap();
    let text =
        "min x + y\nst\n a: x + y >= 1\n b: x - z <= 3\nbounds\n x <= 4\ngeneral\n x y x\nend\n";
    fs::write(folder.path().join("a.lp"), text).unwrap();
    let info: Value =
        serde_json::from_str(&run(&mut andercone(&folder, "info a.lp --json")).stdout).unwrap();
    assert_eq!([&info["rows"], &info["integers"], &info["standard_form"]["rows"]], [2, 2, 6]);
    assert!(run(&mut andercone(&folder, "info a.lp")).stdout.contains("Integers    2,"));
    let Run { stderr, .. } = run(&mut andercone(&folder, "a.lp --relax-integers"));
    assert!(
        stderr.contains("3 variables, 2 rows, 4 coefficients\nstandard form: 3 variables, 6 rows"),
        "{stderr}"
    );
}

#[test]
fn explain_prints_each_row() {
    let folder = tempdir().unwrap();
    let long = String::from_iter((1..=12).map(|j| format!(" + x{j}")));
    for (rows, expected) in [
        (
            format!("a: -2 y {long} <= 1\n b: x1 - 2 y >= 3"),
            [
                "a: -2 y + x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + ... (3 more) <= 1\n",
                "b: -2 y + x1 >= 3\n",
            ],
        ),
        ("a: y + [ x^2 ] <= 1\n b: x = 3".into(), ["a: y + [ x^2 ] <= 1\n", "b: x = 3\n"]),
    ] {
        fs::write(folder.path().join("a.lp"), format!("min y\nst\n {rows}\nend\n")).unwrap();
        let Run { stdout, .. } = run(&mut andercone(&folder, "explain a.lp"));
        assert!(expected.iter().all(|row| stdout.contains(row)), "{stdout}");
    }
}
