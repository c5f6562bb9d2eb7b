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
