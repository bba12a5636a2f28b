//! A CRS as a code, a PROJ string or WKT.

#![no_main]

use maplabel_fuzz::fuzz_crs;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzz_crs(data));
