//! The LP format. `tests/cases/formats` has the pitfalls that show in the optimum.

use andercone::formats::Cause;
use andercone::model::Origin;

use crate::{assert_edits_refused, assert_refused, edited, read, try_read};

const BASE: &str = "\
Minimize
 cost: x + 3 y
Subject To
 need: 2 x + 4 y >= 6
 span: -1 <= x - y <= 5
Bounds
 x <= 7
End
";

#[test]
fn it_means_what_the_same_mps_file_does() {
    let mps = "ROWS\n N cost\n G need\n L span\nCOLUMNS\n x cost 1 need 2\n x span 1\n \
               y cost 3 need 4\n y span -1\nRHS\n need 6 span 5\nRANGES\n span 6\n\
               BOUNDS\n UP x 7\nENDATA\n";
    assert_eq!(read("a.lp", BASE).problem, read("a.mps", mps).problem);
}

#[test]
fn other_spellings_give_the_same_problem() {
    let base = read("a.lp", BASE);
    for (from, to) in [
        ("Minimize\n cost:", "\\* a title *\\\nMIN"),
        ("Subject To\n", "s.t. "),
        ("Subject To", "SUCH   THAT:"),
        ("Subject To", "st \\ remark"),
        ("need: 2 x + 4 y >= 6", "need :x+.4e1y+x=>6"),
        ("2 x + 4 y >= 6", "2 * x\n - -4\n y + 1\n > +7"),
        ("2 x + 4 y >= 6", "6 =< 2 x + 4 y"),
        ("2 x + 4 y >= 6", "6 <= 2 x + 4 y <= 1e30"),
        ("-1 <= x - y <= 5", "7 >= x - y + 2 >= 1"),
        ("x <= 7", "x free\n 7 >= x\n x >= 0"),
        ("x <= 7", "x <= 1\n 0 <= x <= 7 y <= +Infinity"),
        ("End\n", "bin\ngen\nsemi-continuous\nEND"),
    ] {
        assert_eq!(read("a.lp", edited(BASE, from, to)), base, "{to}");
    }
}

#[test]
fn names_may_look_like_keywords_or_hold_indices() {
    let base = read("a.lp", BASE).problem;
    for name in ["stock", "inflow", "end", "bounds", "e", "x[1,-2]", "a/b(c)", "blé"] {
        let file = read("a.lp", BASE.replace('x', name).replace("need", name));
        assert_eq!(file.problem, base, "{name}");
        assert_eq!(file.names.unwrap().variable(0), Some(name));
    }
}

#[test]
fn a_row_without_a_name_gets_an_unused_one() {
    let names = read("a.lp", edited(BASE, "need:", "").replace("span", "c1")).names.unwrap();
    assert_eq!([names.row(0), names.row(2)], ["c1", "c1_"].map(|n| Some(Origin::Constraint(n))));
}

#[test]
fn faults_are_named_with_their_line() {
    assert_edits_refused(
        "a.lp",
        BASE,
        &[
            ("Minimize", "Minimal", "line 1: expected Minimize or Maximize"),
            ("+ 3 y", "3 y", "line 2: expected +, - or Subject To, but found \"3\""),
            ("3 y", "3,5 y", "line 2: \"3,5\" is not a number"),
            ("3 y", "3 y\0", r#"line 2: the name "y\0" holds an invisible character"#),
            ("3 y", "3 y\u{1b}[0m", r#"line 2: the name "y\u{1b}[0m" holds an invisible"#),
            ("3 y", "3 \u{200b}y", r#"line 2: the name "\u{200b}y" holds an invisible"#),
            ("x <= 7", "x\0 <= 7", r#"line 7: the name "x\0" holds an invisible"#),
            ("3 y", "1e999 y", "line 2: a coefficient or a constant must be finite"),
            ("3 y", "y ^ 2", "line 2: a square or a product must be inside [ ]"),
            ("3 y", "[ y ^ 3 ]", "line 2: expected ^ 2"),
            ("3 y", "[ [ y ^ 2 ] ]", "line 2: expected a variable"),
            ("3 y", "[ y ^ 2 ] / 4", "line 2: expected 2 after ] /"),
            (">= 6", ">= nan", "line 4: expected a number"),
            (">= 6", ">= 6 + y", "line 4: expected a new line after the right-hand side"),
            ("2 x + 4 y", "x = 1 -> y", "line 4: an indicator constraint is not supported"),
            ("<= 5", ">= 5", "line 5: two sides need <= twice or >= twice"),
            ("x <= 7", "2 x <= 7", "line 7: expected <=, >= or ="),
            ("End", "SOS\n s: S1:: x:1\nEnd", "line 8: SOS"),
            ("End", "Semis\n x\nEnd", "line 8: a semi-continuous variable"),
            ("End", "End\n y <= 1", "line 9: expected nothing after End"),
            ("End\n", "", "line 7: the file ends here without End"),
        ],
    );
    for text in ["max: 3x + 2y;\nc1: x + y <= 4;\n", "/* Objective function */\nmin: x;\n"] {
        assert_refused("a.lp", text, "lp_solve");
    }
    let error = try_read("a.lp", edited(BASE, "End", "Integer\n y\nEnd")).unwrap_err();
    assert!(matches!((error.line, error.cause), (Some(9), Cause::Integers)));
}

#[test]
fn no_cut_is_accepted() {
    for length in 0..BASE.trim_end().len() {
        assert!(try_read("a.lp", &BASE[..length]).is_err(), "{length} bytes");
    }
}

#[test]
fn a_bracket_is_halved_only_where_it_says_so() {
    let with = |bracket: &str| read("a.lp", edited(BASE, "3 y", &format!("3 y {bracket}")));
    let halved = with("- [ -2 x^2 - 6 y * x ]/2");
    assert_eq!((halved.problem.p().data(), halved.warnings.len()), (&[2.0, 3.0][..], 0));
    let bare = with("+ [ x * x + 3 x * y ]");
    assert_eq!((bare.problem, bare.warnings.len()), (halved.problem, 1));
}
