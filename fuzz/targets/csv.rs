//! CSV with its .csvt, and so WKT, WKB and the detection of encodings.

#![no_main]

use maplabel_fuzz::{convert_layer, parts};

libfuzzer_sys::fuzz_target!(|data: &[u8]| convert_layer(&parts(data, ["a.csv", "a.csvt"])));
