#![no_main]

use andercone::formats;

const PROBLEM: &[u8] = b"max 3 x + 2 y\nst\n a: x + y <= 4\n b: x - y = 2\nbounds\n x <= 3\nend\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("andercone-fuzz-{}.json", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let read = formats::read_solution(&path);
    std::fs::remove_file(&path).unwrap();
    match read {
        Ok(mut solution) => {
            let file = formats::read_bytes("a.lp", PROBLEM, &Default::default()).unwrap();
            if solution.fit(&file).is_ok() {
                let _ = file.problem.verify(solution.claim(), &solution.settings);
            }
        }
        Err(error) => andercone_fuzz::check_error(&error),
    }
});
