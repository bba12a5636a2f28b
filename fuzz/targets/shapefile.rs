//! The parts of a Shapefile.

#![no_main]

use maplabel_fuzz::{convert_layer, parts};

libfuzzer_sys::fuzz_target!(|data: &[u8]| convert_layer(&parts(
    data,
    ["a.shp", "a.dbf", "a.shx", "a.cpg"]
)));
