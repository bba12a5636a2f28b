//! An anchors file as pins.

#![no_main]

use maplabel_fuzz::draw_with;

libfuzzer_sys::fuzz_target!(|data: &[u8]| draw_with("pins", "a.csv", data));
