//! map.toml, and so each setting's value and the templates of labels.

#![no_main]

use maplabel_fuzz::fuzz_map_file;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzz_map_file(data));
