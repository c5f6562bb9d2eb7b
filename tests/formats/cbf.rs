//! CBF. `tests/cases` has the rotated, exponential and semidefinite cones.

use andercone::formats::{self, Contents, Format};
use approx::assert_relative_eq;

use crate::{assert_edits_refused, assert_refused, edited, optimum, read, sample};

#[test]
fn faults_are_named_with_their_line() {
    assert_edits_refused(
        "a.cbf",
        &sample("depot.cbf"),
        &[
            ("VER\n1\n", "", "line 5: a CBF file starts with VER"),
            ("VER\n1", "VER\n5", "line 5: version 5 of CBF is not supported"),
            ("MIN", "LEAST", "line 8: the sense \"LEAST\""),
            (
                "F 5",
                "F 4",
                "line 12: the cones' sizes add up to 4, but the number of variables is 5",
            ),
            ("F 5", "ONENORM 5", "line 12: the cone \"ONENORM\" is not supported"),
            ("F 5", "EXP 5", "line 12: the cone EXP cannot have size 5"),
            ("5 1\nF 5", "5 2\nF 4\nQR 1", "the cone QR cannot have size 1"),
            ("8 1 1", "9 1 1", "line 36: there is no row 9"),
            ("8 1 1", "8 5 1", "line 36: there is no variable 5"),
            ("8 1 1", "8 -1 1", "line 36: \"-1\" is not a whole number"),
            ("8 1 1", "8 1 inf", "line 36: \"inf\" must be finite"),
            ("ACOORD\n9", "ACOORD\n8", "line 36: expected a keyword"),
            ("ACOORD\n9", "ACOORD\n10", "line 38: expected a row, a variable and a value"),
            ("8 -3\n", "", "the file ends: it may be cut short"),
            ("BCOORD", "ACOORD", "ACOORD repeats an earlier section"),
            ("BCOORD", "PSDCON", "PSDCON must come before the coordinates"),
            ("BCOORD", "CHANGE\nBCOORD", "line 38: CHANGE"),
            ("BCOORD", "INT\n1\n0\nBCOORD", "line 38: the problem has integer variables"),
        ],
    );
}

#[test]
fn sizes_with_no_data_behind_them_are_refused() {
    assert_edits_refused(
        "a.cbf",
        &sample("depot.cbf"),
        &[
            (
                "9 3\nQ",
                "1000000000000 3\nQ",
                "line 15: the number of rows is 1000000000000, which is past",
            ),
            ("5 1\nF 5", "99000000 1\nF 99000000", "declares 99000009 variables and rows"),
            ("5 1\nF 5", "5 1000000000000\nF 5", "expected a cone and its size"),
            ("ACOORD\n9", "ACOORD\n1000000000000", "expected a row"),
            ("CON\n", "PSDVAR\n1\n14000\nCON\n", "declares matrices of total order 14000"),
            ("CON\n", "PSDVAR\n1\n18446744073709551615\nCON\n", "past the limit"),
        ],
    );
}

#[test]
fn a_cut_that_leaves_a_trace_is_reported() {
    let text = sample("depot.cbf");
    for keyword in ["OBJSENSE", "VAR", "CON", "OBJACOORD", "\nACOORD"] {
        assert_refused("a.cbf", &text[..text.find(keyword).unwrap()], "it may be cut short");
    }
    let homogeneous = read("a.cbf", &text[..text.find("BCOORD").unwrap()]);
    assert!(homogeneous.warnings[0].starts_with("there is no BCOORD"));
    let unfinished = read("a.cbf", text.trim_end());
    assert_eq!(unfinished.problem, read("a.cbf", &text).problem);
    assert!(unfinished.warnings[0].starts_with("line 41 has no line ending"));
}

/// x₀^(1/4) ≥ 2 on the variables, and (x₃/(3/4))^(3/4) ≥ 8 on the rows.
const POWERS: &str = "\
VER\n3\nPOWCONES\n2 5\n3\n1\n1\n1\n2\n1\n3\nPOW*CONES\n1 2\n2\n6\n2\nOBJSENSE\nMIN\n\
VAR\n4 2\n@1:POW 3\nF 1\nCON\n5 2\n@0:POW* 3\nL= 2\nOBJACOORD\n2\n0 1\n3 1\n\
ACOORD\n3\n0 3 1\n3 1 1\n4 2 1\nBCOORD\n4\n1 0.25\n2 8\n3 -1\n4 -2\n";

#[test]
fn power_cones_take_their_weights_from_their_own_tables() {
    let problem = read("a.cbf", POWERS).problem;
    assert_eq!(problem.cones().power, [-0.75, 0.25]);
    assert_relative_eq!(optimum(&problem), 16.0 + 12.0, max_relative = 1e-4);
    assert_edits_refused(
        "a.cbf",
        POWERS,
        &[
            ("@1:POW 3\nF 1", "@0:POW 2\nF 2", "the cone @0:POW cannot have size 2"),
            ("@0:POW*", "@1:POW*", "is not in POW*CONES"),
            ("6\n2", "6\n-2", "the weight -2 must be above 0"),
            ("2 5", "2 4", "have 5 weights in all, but 4 were declared"),
        ],
    );
}

#[test]
fn an_exponential_cone_on_variables_runs_backwards_too() {
    let on_variables = edited(POWERS, "@1:POW", "EXP");
    let best = 2f64.exp() + 12.0;
    assert_relative_eq!(optimum(&read("a.cbf", on_variables).problem), best, max_relative = 1e-4);
}

#[test]
fn power_cones_of_any_size_are_read_and_written() {
    let many = std::fs::read_to_string("tests/cases/power/power_many.cbf").unwrap();
    let mean = std::fs::read_to_string("tests/cases/power/geometric_mean.cbf").unwrap();
    let best = 10.911236359717215;
    let dual_factor = [1.0_f64, 2.0, 3.0].map(|weight| (6.0 / weight).powf(weight / 6.0));
    let cases = [
        (many.replace("POW", "POW*"), best * dual_factor.iter().product::<f64>()),
        (many, best),
        (edited(&mean, "GMEANABS", "GMEANABS*"), 6.0),
        (mean.clone(), 2.0),
    ];
    for (text, best) in cases {
        let file = read("a.cbf", text);
        assert_relative_eq!(optimum(&file.problem), best, max_relative = 1e-5);
        for (name, format) in [("b.cbf", Format::Cbf), ("b.json", Format::Json)] {
            for contents in [Contents::from(&file), Contents::from(&file.problem)] {
                let mut written = Vec::new();
                formats::write(&mut written, format, contents).unwrap();
                let again = read(name, written).problem;
                assert_eq!(again.cones(), file.problem.cones());
                assert_relative_eq!(optimum(&again), best, max_relative = 1e-5);
            }
        }
        for format in [Format::Mps, Format::Lp, Format::Sdpa] {
            let error = formats::write(Vec::new(), format, &file).unwrap_err();
            assert!(error.to_string().ends_with("cannot hold a power cone"), "{error}");
        }
    }
    let edits = [
        ("GMEANABS 4\nL= 1", "GMEANABS 1\nL= 4", "the cone GMEANABS cannot have size 1"),
        ("GMEANABS 4", "GMEANABS 4000000000", "add up to 4000000000 or more"),
    ];
    assert_edits_refused("a.cbf", &mean, &edits);
}
