//! `solve`'s JSON problems and conflict graphs.

#![no_main]

use maplabel_fuzz::fuzz_problem;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzz_problem(data));
