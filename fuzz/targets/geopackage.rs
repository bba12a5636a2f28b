//! A GeoPackage, read and then written into.

#![no_main]

use maplabel_fuzz::fuzz_geopackage;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzz_geopackage(data));
