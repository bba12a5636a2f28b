//! TopoJSON and Esri JSON.

#![no_main]

use maplabel_fuzz::convert_layer;

libfuzzer_sys::fuzz_target!(|data: &[u8]| convert_layer(&[("a.json", data)]));
