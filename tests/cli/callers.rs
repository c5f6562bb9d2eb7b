//! The command as another program's solver.

use super::*;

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
