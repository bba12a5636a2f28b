//! A font, whose tables we index and rewrite ourselves.

#![no_main]

use maplabel_fuzz::draw_with;

libfuzzer_sys::fuzz_target!(|data: &[u8]| draw_with("font", "a.ttf", data));
