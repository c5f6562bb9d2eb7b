//! MPS and QPS. `tests/cases/formats` has the pitfalls that show in the optimum.

use andercone::formats::Cause;

use crate::{assert_edits_refused, assert_refused, edited, read, try_read};

const BASE: &str = "\
NAME base
ROWS
 N cost
 G need
 N spare
COLUMNS
 x cost 1 need 2
 y cost 3 need 4
 y spare 5
RHS
 r need 6
BOUNDS
 UP b x 7
ENDATA
";

#[test]
fn faults_are_named_with_their_line() {
    assert_edits_refused(
        "a.mps",
        BASE,
        &[
            ("G need", "Q need", "line 4: the row type \"Q\""),
            ("N spare", "N need", "line 5: row \"need\" is declared twice"),
            ("need 2", "neeb 2", "line 7: row \"neeb\" is not in ROWS"),
            ("need 2", "need 2,5", "line 7: \"2,5\" is not a number: write it without a comma"),
            ("need 2", "need 2x", "line 7: \"2x\" is not a number"),
            ("need 2", "need nan", "line 7: \"nan\" is not a number"),
            ("need 2", "need 1e999", "line 7: \"1e999\" must be finite"),
            ("need 2", "need", "line 7: expected a column"),
            ("need 2", "need 2 spare 1", "line 7: expected a column"),
            ("y spare", "y need", "line 9: column \"y\" has a second entry in row \"need\""),
            ("y spare 5", "y", "line 9: \"y\" is not an MPS section, nor a valid line"),
            ("y spare", "x spare", "line 9: column \"x\" appears again"),
            ("need 6", "need 6 need 7", "line 11: row \"need\" has a second right-hand side"),
            ("UP b x 7", "UP b x", "line 13: \"x\" is not a number"),
            ("UP b", "XX b", "line 13: \"XX\" is not a type of bound"),
            ("BOUNDS", " BOUNDS", "line 12: the header \"BOUNDS\" must start in column 1"),
            ("BOUNDS", "BONDS", "line 12: \"BONDS\" is not an MPS section"),
            ("BOUNDS", "RHS", "line 12: RHS repeats an earlier section"),
            ("ROWS", "OBJSENSE UP\nROWS", "line 2: the sense \"UP\" is not MIN or MAX"),
            ("ROWS", "OBJSENSE\nROWS", "OBJSENSE is not followed by MIN or MAX"),
            ("ROWS", "OBJNAME need\nROWS", "\"need\", which is not an N row"),
            ("ENDATA\n", "", "line 13: the file ends here without ENDATA"),
        ],
    );
}

#[test]
fn what_cannot_be_solved_is_refused_by_name() {
    assert_edits_refused(
        "a.mps",
        BASE,
        &[
            ("UP b", "SC b", "line 13: a semi-continuous bound (SC) is not supported"),
            ("ENDATA", "SOS\n S1 set\nENDATA", "line 14: SOS"),
            ("ENDATA", "INDICATORS\nENDATA", "line 14: INDICATORS"),
            ("ENDATA", "CSECTION k 0 ZERO\n x\nENDATA", "type \"ZERO\" is not supported"),
            ("ENDATA", "CSECTION k 0 PEXP\n x\nENDATA", "needs 3 members"),
            ("ENDATA", "CSECTION k 1 PPOW\n x\nENDATA", "between 0 and 1"),
            ("ENDATA", "CSECTION k 0 RQUAD\n x\nENDATA", "needs 2 or more members"),
            ("ENDATA", "ENDATA\nQUADOBJ\n x x 1\nENDATA", "line 15: a section after ENDATA"),
        ],
    );
    let error = try_read("a.mps", edited(BASE, "UP b x 7", "BV b x")).unwrap_err();
    assert!(matches!((error.line, error.cause), (Some(13), Cause::Integers)));
}

#[test]
fn other_spellings_give_the_same_problem() {
    let base = read("a.mps", BASE);
    for (from, to) in [
        ("NAME base\n", ""),
        ("ROWS", "OBJSENSE\nMINIMIZE\nROWS"),
        (" G need", " g need $ a remark"),
        (" x cost 1 need 2", "x cost 1 $ two lines, not indented\nx need 0.2D1"),
        (" r need 6", "RHS need 6 spare 9"),
        (" r need 6", " need 6"),
        (" UP b x 7", " up x 7\n pl y 0"),
        (" UP b x 7", " UP b x 7\n UP b y Infinity"),
    ] {
        assert_eq!(read("a.mps", edited(BASE, from, to)), base, "{to}");
    }
}

#[test]
fn comment_marks_may_be_part_of_a_name() {
    let file = read("a.mps", BASE.replace("need", "$need").replace(" x ", " *x$ "));
    assert_eq!(file.problem, read("a.mps", BASE).problem);
    assert_eq!(file.names.unwrap().variable(0), Some("*x$"));
}

#[test]
fn objname_picks_the_objective() {
    for header in ["OBJNAME spare\nROWS", "OBJNAME\n  spare\nROWS"] {
        assert_eq!(read("a.mps", edited(BASE, "ROWS", header)).problem.c(), [0.0, 5.0]);
    }
}

#[test]
fn each_doubtful_reading_gets_one_warning() {
    let doubtful = edited(BASE, " r need 6", " r need 6\n other need 1\n third need 2");
    let file = read("a.mps", edited(&doubtful, "ENDATA", " UP b x -2\nENDATA"));
    assert_eq!(
        file.warnings,
        [
            "line 12 and 1 more: only the first set of right-hand sides is used",
            "line 16: a bound is given again, and the later value is used",
            "line 16: a negative upper bound with no lower bound makes the lower bound -inf",
        ]
    );
    assert_eq!(file.problem.b(), [-2.0, -6.0, 0.0]);
}

#[test]
fn quadratic_sections_agree_and_keep_to_their_triangles() {
    let with = |section: &str| edited(BASE, "ENDATA", &format!("{section}\nENDATA"));
    let upper = read("a.qps", with("QUADOBJ\n x x 2\n x y 1\n y y 4")).problem;
    assert_eq!(upper.p().data(), [2.0, 1.0, 4.0]);
    for section in ["QSECTION cost\n x x 2\n y x 1 y 4", "QMATRIX\n x x 2\n x y 1\n y x 1\n y y 4"]
    {
        assert_eq!(read("a.qps", with(section)).problem, upper);
    }
    for (section, expected) in [
        ("QUADOBJ\n x y 1\n y x 1", "line 16: the quadratic entry for \"y\" and \"x\" repeats"),
        ("QMATRIX\n x y 1", "has no mirror image"),
        ("QMATRIX\n x y 1\n y x 2", "differs from its mirror image"),
        ("QUADOBJ\n x x 1\nQMATRIX\n y y 1", "repeats an earlier section"),
    ] {
        assert_refused("a.qps", with(section), expected);
    }
}

#[test]
fn a_fault_in_a_fixed_file_is_found_past_its_first_blank_name() {
    let text = std::fs::read_to_string("tests/cases/formats/fixed_spaces.mps").unwrap();
    assert_edits_refused(
        "a.mps",
        &text,
        &[
            ("UP           COL A", "ZZ           COL A", "line 16: \"ZZ\" is not a type"),
            ("COL A               3.", "COL A   3.", "line 16: a field is outside the columns"),
        ],
    );
}
