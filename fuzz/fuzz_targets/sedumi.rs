#![no_main]

use andercone::formats::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| andercone_fuzz::check(Format::Sedumi, bytes));
