//! A table of words and their short forms.

#![no_main]

use maplabel_fuzz::draw_with;

libfuzzer_sys::fuzz_target!(|data: &[u8]| draw_with("abbreviations", "a.csv", data));
