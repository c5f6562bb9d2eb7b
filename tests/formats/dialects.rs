//! MPS and LP as other tools write them, and slips of the hand.

use andercone::formats::{Format, ReadOptions, read_bytes};
use andercone::{Model, Sense};
use approx::assert_relative_eq;
use proptest::prelude::*;

use crate::properties::seeded;
use crate::text::SAMPLES;
use crate::{
    assert_edits_refused, assert_refused, case, case_text, edited, optimum, read, sample, written,
};

#[track_caller]
fn assert_warns(name: &str, text: &str, expected: &str) {
    let warnings = read(name, text).warnings;
    assert!(warnings.iter().any(|warning| warning.contains(expected)), "{warnings:?}");
}

#[test]
fn what_is_guessed_or_dropped_is_warned_of() {
    for (name, expected) in [
        ("pulp_sense_comment.mps", "line 1: the objective is maximised"),
        ("ortools_column_in_bounds.mps", "line 16 and 1 more: a column that is not in COLUMNS"),
        ("gurobi_repeated_row_names.lp", "line 6: a row's name is taken"),
        ("lazy_constraints.lp", "line 11: user cuts are dropped"),
    ] {
        assert_warns(name, &case_text(name), expected);
    }
    assert_warns("a.lp", "min\n x\nbounds\n y <= 1\nend", r#"line 4: "y" is only in Bounds"#);
    assert_warns(
        "a.lp",
        "\\* a *\\\nmin\n 1x + 2 x\nend",
        r#"line 3: "1x" is read as a number times"#,
    );
    let edited = edited(&case_text("gurobi_hyphen_names.lp"), "cap: gas-night", "cap: a + b + a+b");
    assert_warns("a.lp", &edited, "signs need blanks around them");
}

#[test]
fn gurobis_comment_survives_an_editor() {
    let text = case_text("gurobi_hyphen_names.lp");
    assert_eq!(
        read("a.lp", edited(&text, "format - for", "format\u{a0}– for")),
        read("a.lp", &text)
    );
}

#[test]
fn objsense_wins_over_a_comment() {
    let text = edited(&case_text("pulp_sense_comment.mps"), "ROWS", "OBJSENSE MIN\nROWS");
    assert_eq!(read("a.mps", text).problem.sense(), Sense::Minimise);
}

#[test]
fn cuts_in_mps_are_dropped() {
    let text = edited(&case_text("lazy_constraints.mps"), "LAZYCONS 2", "USERCUTS");
    assert_relative_eq!(optimum(&read("a.mps", text).problem), 30.0, epsilon = 1e-6);
}

#[test]
fn several_objectives_are_refused_by_name() {
    assert_refused(
        "a.lp",
        "Minimize multi-objectives\n a: Priority=1\n x\nEnd",
        "several objectives",
    );
    assert_refused("a.mps", "NAME\nROWS\n N a 2 1 0 0\nCOLUMNS\nENDATA", "several objectives");
}

#[test]
fn odd_names_that_are_no_slips_are_kept() {
    let file = read("a.lp", "min\n m³/h + f('a',_1) + km² + lot/2\nend");
    assert_eq!(file.problem.c(), [1.0; 4]);
}

#[test]
fn the_first_writers_punctuation_and_constant_are_still_read() {
    let text =
        "Minimize\n objective: +1 f( +0 a; +5\nSubject To\n r0: +1 f( -1 a; >= 2\nBounds\nEnd\n";
    let file = read("a.lp", text);
    assert_relative_eq!(optimum(&file.problem), 7.0, epsilon = 1e-6);
    let again = written(&file, Format::Lp);
    assert!(again.contains("+1 f%28 +0 a%3B +5 Constant"), "{again}");
    assert_eq!(read("a.lp", again), file);
}

#[test]
fn the_constants_variable_is_folded_back_only_while_it_is_one() {
    let mut model = Model::new();
    let x = model.named_variable("Constant", 1.0..);
    model.minimise(x + 5.0);
    let mut bytes = Vec::new();
    andercone::formats::write(&mut bytes, Format::Lp, &model).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert_eq!(read("a.lp", &text).problem, model.to_problem().unwrap());
    let edits = [
        (" Constant_ = 1", " Constant_ = 2", "expected = 1"),
        (" Constant_ = 1", "", "remove that comment"),
    ];
    assert_edits_refused("a.lp", &text, &edits);
}

#[test]
fn a_row_that_is_no_cone_after_completing_its_squares_is_refused() {
    let edits = [
        ("<= 3", "<= 3.001", "neither convex"),
        ("-2 x", "-2 x + z", "neither convex"),
        ("0 <= t", "-2.1 <= t", "fix the signs"),
    ];
    assert_edits_refused("a.lp", &case_text("centred_cone.lp"), &edits);
}

#[test]
fn the_first_words_tell_the_format() {
    for name in SAMPLES {
        assert_eq!(read("problem", sample(name)), read(name, sample(name)), "{name}");
    }
    for name in ["cones.mof.json", "ellipse.qplib", "sedumi_lorentz.mat", "pyomo_quadratic.nl"] {
        assert_eq!(read("problem", case(name)), read(name, case(name)), "{name}");
    }
}

#[test]
fn the_sense_can_be_overridden() {
    let file = read("a.lp", "min\n x + 1\nbounds\n 2 <= x <= 5\nend");
    let mut options = ReadOptions::default();
    options.sense = Some(Sense::Maximise);
    for (name, format) in [("a.mps", Format::Mps), ("a.json", Format::Json)] {
        let other = read_bytes(name, written(&file, format).as_bytes(), &options).unwrap();
        assert_relative_eq!(optimum(&other.problem), 6.0, epsilon = 1e-6);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    /// ‖(x + ky − a, y − b, d)‖ ≤ t + τ, multiplied out, at a fixed x and y.
    #[test]
    fn a_cone_may_have_any_centre(numbers in prop::array::uniform7(-9..9)) {
        let [k, a, b, d, tau, x, y] = numbers.map(|number| f64::from(number) / 2.0);
        let text = format!(
            "min\n t\nst\n {:+} x {:+} y {:+} t + [ x^2 {:+} x * y {:+} y^2 - t^2 ] <= {}\nbounds\n t >= {}\n x = {x}\n y = {y}\nend",
            -2.0 * a, -2.0 * (a * k + b), -2.0 * tau, 2.0 * k, k * k + 1.0, tau * tau - a * a - b * b - d * d, -tau
        );
        let best = (x + k * y - a).hypot(y - b).hypot(d) - tau;
        prop_assert!((optimum(&read("a.lp", &text).problem) - best).abs() < 1e-5, "{text}");
    }
}
