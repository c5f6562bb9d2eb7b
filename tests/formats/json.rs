//! JSON problem files.

use andercone::formats::write_json;
use andercone::sprs::CsMat;
use andercone::{Cones, Problem, Sense};

use crate::{assert_edits_refused, assert_refused, edited, read, sample};

#[test]
fn faults_are_named_with_their_line_or_key() {
    assert_edits_refused(
        "a.json",
        &sample("nearest_point.json"),
        &[
            ("\"version\": 1", "\"version\": 2", "version 2 of the JSON format is not supported"),
            ("\"P\"", "\"Q\"", "line 4: unknown field `Q`"),
            ("\"l\"", "\"f\"", "line 9: unknown field `f`"),
            ("\"c\": [-6, -8],", "", "missing field `c`"),
            ("\"offset\": 25", "\"b\": []", "duplicate field `b`"),
            ("-8]", "\"8\"]", "line 5: invalid value: string \"8\""),
            ("-8]", "\"nan\"]", "c[1] is NaN"),
            ("-8]", "-Infinity]", "write numbers that are not finite as \"inf\""),
            (
                "[4, 2]",
                "[1000000000000, 2]",
                "the shape of A is [1000000000000, 2], but must be [4, 2]",
            ),
            ("[0, 0, 2, 3]", "[0, 0, 2, 4]", "A.rows[3] is 4, but must be below 4"),
            ("[0, 0, 2, 3]", "[0, 0, 2, -3]", "`-3`, expected a whole number from 0 up"),
            ("[0, 0, 2, 3]", "[0, 0, 2, 2.5]", "line 7: invalid value: floating point `2.5`"),
            ("[0, 0, 2, 3]", "[0, 0, 2]", "A.rows has 3 entries, but A.values has 4"),
            ("\"cols\": [0, 1],", "\"cols\": [0, 0],", "give the upper triangle of P"),
            ("[3]", "[2]", "the total size of the cones is 3, but must be 4"),
            ("[3]", "[3], \"s\": [18446744073709551615]", "the total size of the cones"),
            ("[3]", "[3], \"bu\": [1]", "0 lower bounds but 1 upper bounds"),
            ("[3]}\n}", "[3]}\n", "it may be cut short"),
        ],
    );
}

#[test]
fn indices_may_be_written_as_floats() {
    let text = sample("nearest_point.json");
    let floats = edited(&text, "[0, 0, 2, 3]", "[0.0, 0.0, 2.0, 3e0]");
    assert_eq!(read("a.json", floats), read("a.json", text));
}

#[test]
fn every_cone_and_infinite_numbers_survive_writing() {
    let cones = Cones::new()
        .nonnegative(2)
        .box_bounds([(f64::NEG_INFINITY, 0.1)])
        .second_order([0, 2])
        .semidefinite([2])
        .complex_semidefinite([2])
        .exponential(1)
        .dual_exponential(2)
        .power([0.3, -0.7]);
    let mut b = vec![1.0 / 3.0; cones.rows()];
    b[..2].copy_from_slice(&[f64::INFINITY, f64::NEG_INFINITY]);
    let a = CsMat::<f64>::eye(b.len());
    let problem = Problem::new(vec![1e-310; b.len()], a.view(), b, cones).unwrap();
    let problem = problem.reported_as(Sense::Maximise, -2.5).unwrap();

    let mut json = Vec::new();
    write_json(&mut json, &problem, Some("a \"quoted\"\nremark")).unwrap();
    assert_eq!(read("a.json", json).problem, problem);
}

#[test]
fn a_value_of_the_wrong_shape_is_named() {
    assert_refused("a.json", r#"{"A": [[1]], "b": [1], "c": [1], "cone": {"l": 1}}"#, "(in A");
}

#[test]
fn stored_statistics_may_lack_any_field() {
    let mut expected = andercone::Statistics::default();
    expected.iterations = 7;
    assert_eq!(serde_json::from_str(r#"{"iterations": 7}"#).ok(), Some(expected));
}
