//! Basis files, and the statuses in solution files.

use andercone::formats::{ProblemFile, ReadError, read_basis, write_basis, write_sol};
use andercone::model::Names;
use andercone::{Basis, Outcome, Settings};
use proptest::prelude::*;

use crate::{read, sample};

/// It has a free column that stays at zero, a range, an equality, and a name with a blank.
const AWKWARD: &str =
    "NAME\nOBJSENSE\n    MAX\nROWS\n N  gain\n L  my row\n E  same\n G  loose\nCOLUMNS
    my x      gain      2              my row    1
    y         gain      1              my row    1
    y         same      1              loose     1
    z         same      -1
    idle      gain      0
RHS\n    rhs       my row    6\nRANGES\n    range     my row    5
BOUNDS\n UP bounds    my x      4\n FR bounds    idle\nENDATA\n";

fn vertex(file: &ProblemFile) -> Outcome {
    let mut settings = Settings::default();
    settings.vertex = true;
    file.problem.solve(&settings).unwrap()
}

fn basis_in(text: &str, file: &ProblemFile, names: &Names) -> Result<Basis, ReadError> {
    let path = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&path, text).unwrap();
    read_basis(&path, &file.problem, names)
}

#[test]
fn a_basis_is_read_back_with_names_and_without() {
    for file in [read("diet.mps", sample("diet.mps")), read("awkward.mps", AWKWARD)] {
        let outcome = vertex(&file);
        for names in [file.names.clone().unwrap(), Names::none_for(&file.problem)] {
            let mut text = Vec::new();
            write_basis(&mut text, &outcome, &names).unwrap();
            assert_eq!(basis_in(str::from_utf8(&text).unwrap(), &file, &names).ok(), outcome.basis);
        }
    }
}

#[test]
fn other_programs_write_values_comments_and_fixed_columns() {
    let file = read("awkward.mps", AWKWARD);
    let text = "* by hand\r\nNAME  plan  VALUES\r\n UL my x\r\n XU y         my row    2.0\r\n xl z same 2\r\n LL idle\r\nENDATA\r\n";
    assert_eq!(basis_in(text, &file, file.names.as_ref().unwrap()).ok(), vertex(&file).basis);
}

#[test]
fn faults_name_their_line() {
    let file = read("diet.mps", sample("diet.mps"));
    for (records, expected) in [
        (" XL milk fat\nENDATA", "line 2: the problem has no row"),
        (" UL oats\n LL oats\nENDATA", "line 3: the column"),
        (" XU milk\nENDATA", "line 2: XU needs a column and a row"),
        (" UP oats\nENDATA", "is none of XU"),
        (" UL oats\n", "no ENDATA"),
        ("ENDATA\n UL oats", "line 3: there is more"),
    ] {
        let error =
            basis_in(&format!("NAME\n{records}"), &file, file.names.as_ref().unwrap()).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_sol_file_has_highs_statuses() {
    let (file, mut text) = (read("awkward.mps", AWKWARD), Vec::new());
    write_sol(&mut text, &vertex(&file), &file).unwrap();
    let statuses =
        "Valid\n# Columns 4\nmy%20x 2\ny 1\nz 1\nidle 3\n# Rows 3\nmy%20row 2\nsame 2\nloose 1\n";
    assert!(
        str::from_utf8(&text).unwrap().ends_with(statuses),
        "{}",
        str::from_utf8(&text).unwrap()
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_records_give_an_error_or_a_start(records in "( (XU|XL|UL|LL|BS) (oats|milk|eggs|kale|é) (energy|protein|fibre|é)\n){0,3}") {
        let file = read("diet.mps", sample("diet.mps"));
        if let Ok(basis) = basis_in(&format!("{records}ENDATA"), &file, file.names.as_ref().unwrap()) {
            let mut solver = andercone::Solver::new(file.problem.clone(), &Settings::default()).unwrap();
            solver.start_from_basis(basis).unwrap();
            prop_assert_eq!(solver.solve().unwrap().basis, vertex(&file).basis);
        }
    }
}
