#![no_main]

use andercone::formats::{self, ReadOptions};
use andercone::{Settings, Solver};

// Any basis that is read must lead to the one optimum.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let diet = include_bytes!("../../data/diet.mps");
    let file = formats::read_bytes("diet.mps", diet, &ReadOptions::default()).unwrap();
    let path = std::env::temp_dir().join(format!("andercone-fuzz-{}.bas", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let read = formats::read_basis(&path, &file.problem, &file.names.unwrap());
    std::fs::remove_file(&path).unwrap();
    match read {
        Ok(basis) => {
            let mut solver = Solver::new(file.problem, &Settings::default()).unwrap();
            solver.start_from_basis(basis).unwrap();
            let objective = solver.solve().unwrap().solution().unwrap().objective;
            assert!((objective - 239.826_843).abs() < 1e-5);
        }
        Err(error) => andercone_fuzz::check_error(&error),
    }
});
