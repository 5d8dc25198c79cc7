#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| rungvm_tests::fuzz::mc::run(input));
