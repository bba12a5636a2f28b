//! The least that any renderer must do: read the layer, and encode the finished picture.
//!
//! `cargo bench --bench floor -- LAYER PICTURE.png` prints the seconds of each, the least of five
//! runs.

use std::error::Error;
use std::time::Instant;

use rayon::prelude::*;
use zlib_rs::{DeflateConfig, compress_bound, compress_slice};

/// Quick, and about as small as maplabel's default.
const LEVEL: i32 = 2;
const BAND_BYTES: usize = 3 << 17;

fn least_seconds(work: impl Fn() -> Result<usize, Box<dyn Error>>) -> Result<f64, Box<dyn Error>> {
    (0..5).try_fold(f64::MAX, |least, _| {
        let start = Instant::now();
        std::hint::black_box(work()?);
        Ok(least.min(start.elapsed().as_secs_f64()))
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args()
        .skip(1)
        .filter(|arg| arg != "--bench")
        .collect();
    let [layer, picture] = &args[..] else {
        println!("The floor is left out: give it a layer and a PNG.");
        return Ok(());
    };
    let rgb: Vec<u8> = tiny_skia::Pixmap::load_png(picture)?
        .data()
        .chunks(4)
        .flat_map(|pixel| &pixel[..3])
        .copied()
        .collect();
    let read = least_seconds(|| {
        Ok(maplabel::convert::info(layer.as_ref(), &Default::default())?.features as usize)
    })?;
    let compress = |output: &mut Vec<u8>, band: &[u8]| {
        compress_slice(output, band, DeflateConfig::new(LEVEL))
            .0
            .len()
    };
    let encode = least_seconds(|| {
        Ok(rgb
            .par_chunks(BAND_BYTES)
            .map_init(|| vec![0; compress_bound(BAND_BYTES)], compress)
            .sum())
    })?;
    println!(r#"{{"read": {read}, "encode": {encode}}}"#);
    Ok(())
}
