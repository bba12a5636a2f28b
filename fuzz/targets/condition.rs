//! The conditions of `--where`.

#![no_main]

use maplabel_fuzz::fuzz_condition;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzz_condition(data));
