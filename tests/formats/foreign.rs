//! MathOptFormat, QPLIB, SeDuMi's data and AMPL's `.nl`.

use andercone::formats::Format;
use approx::assert_relative_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::properties::seeded;
use crate::text::SAMPLES;
use crate::{
    assert_edits_refused, assert_refused, case, case_text, edited, optimum, read, sample, try_read,
    written,
};

const CASES: [&str; 7] = [
    "cones.mof.json",
    "quadratic.mof.json",
    "cross_term.qplib",
    "ellipse.qplib",
    "sedumi_lorentz.mat",
    "sedumi_semidefinite.mat",
    "pyomo_quadratic.nl",
];

#[test]
fn mathoptformat_is_read_back() {
    let cases = CASES
        .iter()
        .chain(&["csection_pow.mps", "centred_cone.lp"])
        .map(|name| read(name, case(name)));
    for file in cases.chain(SAMPLES.map(|name| read(name, sample(name)))) {
        let back = read("a.mof.json", written(&file, Format::Mof));
        assert_eq!(back.problem.c(), file.problem.c());
        assert_relative_eq!(optimum(&back.problem), optimum(&file.problem), max_relative = 1e-5);
    }
}

#[test]
fn our_own_json_opens_under_mathoptformats_name() {
    let text = sample("nearest_point.json");
    assert_eq!(read("a.mof.json", &text), read("a.json", &text));
}

#[test]
fn a_square_matrix_must_be_symmetric_and_a_scaled_one_is_unscaled() {
    // min t with [t, 1; u, t] ⪰ 0, or with √2 off the diagonal of the scaled triangle.
    let text = |terms: &[(usize, &str)], constants: &str, set: &str| {
        let term = |(index, name): &(usize, &str)| {
            format!(
                r#"{{"output_index": {index}, "scalar_term": {{"coefficient": 1, "variable": "{name}"}}}}"#
            )
        };
        let terms = Vec::from_iter(terms.iter().map(term)).join(",");
        format!(
            r#"{{"version": {{"major": 1, "minor": 7}}, "variables": [{{"name": "t"}}, {{"name": "u"}}],
            "objective": {{"sense": "min", "function": {{"type": "Variable", "name": "t"}}}},
            "constraints": [{{"function": {{"type": "VectorAffineFunction", "terms": [{terms}], "constants": {constants}}}, "set": {set}}}]}}"#
        )
    };
    let square = r#"{"type": "PositiveSemidefiniteConeSquare", "side_dimension": 2}"#;
    let scaled = r#"{"type": "Scaled", "set": {"type": "PositiveSemidefiniteConeTriangle", "side_dimension": 2}}"#;
    for (text, best) in [
        (text(&[(1, "t"), (2, "u"), (4, "t")], "[0, 0, 1, 0]", square), 1.0),
        (text(&[(1, "t"), (3, "u"), (4, "t")], "[0, 3, 0, 0]", square), 3.0),
        (text(&[(1, "t"), (3, "t")], "[0, 2, 0]", scaled), 2f64.sqrt()),
    ] {
        assert_relative_eq!(optimum(&read("a.json", text).problem), best, epsilon = 1e-5);
    }
}

#[test]
fn faults_are_named() {
    let edits = [
        ("\"major\": 1", "\"major\": 0", "other than 1"),
        (
            "SecondOrderCone",
            "NormOneCone",
            r#"in constraints[0], the set "NormOneCone" is not supported"#,
        ),
        ("\"side_dimension\": 3", "\"side_dimension\": 4000000000", "has 6 outputs"),
        ("\"output_index\": 6", "\"output_index\": 7", "not from 1 to 6"),
        ("{\"name\": \"u\"}", "{\"name\": \"v\"}", r#""u" is not declared"#),
    ];
    assert_edits_refused("a.mof.json", &case_text("cones.mof.json"), &edits);
    let edits = [
        ("CCL", "CIL", "line 2: the problem has integer variables"),
        ("2 # variables", "90000000 # variables", "but has only"),
        ("2 1 2.0", "3 1 2.0", "line 8: the index 3"),
        ("3 # quadratic", "2 # quadratic", "line 9: expected the default"),
    ];
    assert_edits_refused("a.qplib", &case_text("cross_term.qplib"), &edits);
    let edits = [
        ("o2\nv0\nv1", "o44\nv0", "line 22: the operator exp"),
        ("v1\nn2", "v1\nn3", "a power"),
        (" 2 1 1 1 0 ", " 2 1 2 1 0 ", "line 2: a problem with several objectives"),
        (" 2 1 1 1 0 ", " 90000000 1 1 1 0 ", "cut short"),
        (" 0 0 0 0 0 \t# discrete", " 0 1 0 0 0 \t# discrete", "line 7: the problem has integer"),
    ];
    assert_edits_refused("a.nl", &case_text("pyomo_quadratic.nl"), &edits);
    assert_refused("a.mat", [&[b' '; 124][..], b"\0\x02IM"].concat(), "-v7.3");
}

#[test]
fn deep_and_defined_expressions_are_multiplied_out() {
    let text = case_text("pyomo_quadratic.nl");
    let clean = read("a.nl", &text);
    assert_eq!(
        read("a.nl", edited(&text, "O0 0\n", &format!("O0 0\n{}", "o16\n".repeat(100_000)))),
        clean
    );
    let text = edited(&text, " 0 0 0 0 0\t# common", " 0 0 1 0 0\t# common");
    let text = edited(&edited(&text, "o0\nv0\nn-3\n", "v2\n"), "C0\n", "V2 1 0\n0 1\nn-3\nC0\n");
    assert_eq!(read("a.nl", text).problem, clean.problem);
}

#[test]
fn binary_nl_is_read_as_its_text_is() {
    let text = case_text("pyomo_quadratic.nl");
    let (header, body) = text.split_at(text.find("C0").unwrap());
    let (mut bytes, mut segment) = (header.replacen('g', "b", 1).into_bytes(), b' ');
    for line in body.lines() {
        let is_keyed = line.starts_with(char::is_alphabetic);
        segment = if is_keyed { line.as_bytes()[0] } else { segment };
        let (key, words) = line.split_at(usize::from(is_keyed || b"rb".contains(&segment)));
        bytes.extend(key.bytes());
        for (place, word) in words.split_whitespace().enumerate() {
            match b"nrb".contains(&segment) || !is_keyed && place == 1 {
                true => bytes.extend(word.parse::<f64>().unwrap().to_le_bytes()),
                false => bytes.extend(word.parse::<u32>().unwrap().to_le_bytes()),
            }
        }
    }
    assert_eq!(read("problem", bytes), read("a.nl", text));
}

#[test]
fn qplib_may_have_remarks_that_start_with_a_number() {
    // Minimise x² − 2x over [0, 5]. Without rows, the count of their names may be left out.
    let text =
        "T|QCB|minimize|1|1|1 1 2.0 1 line of H|-2|0|0|1e20|0|0|5|0|0|0|0|0|0|".replace('|', "\n");
    assert_relative_eq!(optimum(&read("a.qplib", &text).problem), -1.0, epsilon = 1e-6);
    assert!(read("a.qplib", case("cross_term.qplib")).warnings[0].contains("GALAHAD means twice"));
}

#[test]
fn an_nl_header_may_count_entries_that_are_only_in_expressions() {
    // Minimise x with x² ≤ 4, as SCIP writes it.
    let text = "g3 1 1 0|1 1 1 0 0|1 0|0 0|1 1 0|0 0 0 1|0 0 0 0 0|1 1|3 1|0 0 0 0 0|b|3|r|1 4|C0|o2|v0|v0|O0 0|n0|G0 1|0 1";
    assert_relative_eq!(
        optimum(&read("a.nl", text.replace('|', "\n")).problem),
        -2.0,
        epsilon = 1e-5
    );
}

#[test]
fn no_cut_changes_the_problem_without_a_word() {
    for name in CASES {
        let (bytes, whole) = (case(name), read(name, case(name)));
        for length in 0..bytes.len() {
            assert!(
                try_read(name, &bytes[..length])
                    .ok()
                    .is_none_or(|file| file.problem == whole.problem && file.names == whole.names
                        || file.warnings.iter().any(|it| it.contains("cut short"))),
                "{name}, {length} bytes"
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn damage_gives_a_problem_or_a_short_error(
        name in select(&CASES[..]),
        edits in vec((any::<Index>(), prop_oneof![any::<u8>(), select(&b"0129- \n\0"[..])]), 1..4),
    ) {
        let mut bytes = case(name);
        edits.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
        match try_read(name, bytes) {
            Ok(file) => prop_assert_eq!(read("a.json", written(&file, Format::Json)).problem, file.problem),
            Err(error) => prop_assert!(error.to_string().len() < 400, "{error}"),
        }
    }
}
