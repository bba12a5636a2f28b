//! Writes the display list as PNG. Bands of rows are drawn and compressed on their own, on all
//! cores, so no whole picture is ever in memory.

mod band;
mod blend;
mod encode;
mod huffman;
mod matcher;
mod stamps;
mod strokes;

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

pub(crate) use stamps::Stamps;

use super::list::{Drawing, Item};
use crate::error::{Error, Result};
use crate::style::PX_PER_INCH;
use band::{Band, Clipped};
use encode::{Compressor, Encoder};

const MAX_SIDE: f64 = 65_535.0;
const MAX_PIXELS: f64 = 1e9;
/// A band of this many pixels stays in a core's cache. It never depends on the threads, as the
/// bytes would.
const BAND_PIXELS: usize = 1 << 17;
/// Each band traces the shapes that reach into it, so there are fewer where there are shapes.
const LEAST_ROWS_WITH_SHAPES: usize = 128;
const LEAST_ROWS: usize = 32;
/// Bounds the compressed bands that wait in memory for their turn to be written.
const BANDS_AT_ONCE: usize = 128;

pub(crate) struct Raster<'a> {
    drawing: &'a Drawing,
    pub width: u32,
    pub height: u32,
    /// Pixels to the px.
    pub scale: f64,
}

impl<'a> Raster<'a> {
    /// The size in pixels, unless it is past the limits.
    pub fn size(width: f64, height: f64, dpi: f64) -> Result<[u32; 2]> {
        let [width, height] =
            [width, height].map(|side| (side * dpi / PX_PER_INCH).round().max(1.0));
        if width.max(height) > MAX_SIDE || width * height > MAX_PIXELS {
            let limits = format!(
                "the limit is {MAX_SIDE} a side and {} million in all",
                MAX_PIXELS / 1e6
            );
            return Err(Error::usage(format!(
                "the PNG would be {width} by {height} pixels, and {limits}; lower --size or \
                 --dpi, or write SVG or PDF"
            )));
        }
        Ok([width as u32, height as u32])
    }

    pub fn new(drawing: &'a Drawing, dpi: f64) -> Result<Self> {
        let [width, height] = Self::size(drawing.width, drawing.height, dpi)?;
        Ok(Self {
            drawing,
            width,
            height,
            scale: dpi / PX_PER_INCH,
        })
    }

    pub fn write(&self, level: i32, stamps: &Stamps, out: &mut dyn Write) -> io::Result<()> {
        let (width, height) = (self.width as usize, self.height as usize);
        let rows = self.rows_per_band();
        let bands: Vec<_> = self.items_by_band(rows).into_iter().enumerate().collect();
        let last = bands.len() - 1;

        let opaque = self.drawing.background.alpha() == u8::MAX;
        let dpi = self.scale * PX_PER_INCH;
        let mut encoder = Encoder::start(out, [self.width, self.height], opaque, dpi)?;

        // Buffers and compressors outlive each task, since making them costs as much as drawing a
        // band.
        let spare = Mutex::new(Vec::new());
        let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
        let draw_and_compress = |(index, items): &(usize, Vec<Clipped>)| {
            let reused = spare().pop();
            let (mut band, mut compressor) = reused.unwrap_or_else(|| {
                let band = Band::new(self.drawing, self.scale as f32, width, stamps);
                (band, Compressor::new(level, opaque))
            });

            let top = index * rows;
            let pixels = band.draw(top, rows.min(height - top), items);
            let piece = compressor.compress(pixels, width, *index == last);
            spare().push((band, compressor));
            piece
        };

        for wave in bands.chunks(BANDS_AT_ONCE) {
            crate::interrupt::check();
            let pieces: Vec<_> = wave
                .par_iter()
                .with_max_len(1)
                .map(draw_and_compress)
                .collect();
            for piece in pieces {
                encoder.add(&piece?)?;
            }
        }
        encoder.finish()
    }

    fn rows_per_band(&self) -> usize {
        // A panel or a leader has too few vertices to count.
        let has_shapes = self.drawing.items().any(|item| match item {
            Item::Shape(shape) => shape.lines.iter().map(Vec::len).sum::<usize>() > 100,
            _ => false,
        });
        let least = if has_shapes {
            LEAST_ROWS_WITH_SHAPES
        } else {
            LEAST_ROWS
        };
        (BAND_PIXELS / self.width as usize)
            .max(least)
            .min(self.height as usize)
    }

    /// For each band of so many rows, the items that may reach into it, in drawing order.
    fn items_by_band(&self, rows: usize) -> Vec<Vec<Clipped<'a>>> {
        let mut bands = vec![Vec::new(); (self.height as usize).div_ceil(rows)];
        let last = bands.len() - 1;
        let band_at = |y: f64| ((y * self.scale) as usize / rows).min(last);

        let groups = self.drawing.groups.iter();
        let items =
            groups.flat_map(|group| group.items.iter().map(|item| (item, group.clip.as_ref())));
        for (item, clip) in items {
            let bounds = item.bounds().grown(1.0, 1.0);
            if bounds.is_empty() {
                continue;
            }
            let from = band_at(bounds.min_y - 1.0 / self.scale);
            let to = band_at(bounds.max_y + 1.0 / self.scale);
            for band in &mut bands[from..=to] {
                band.push((item, clip));
            }
        }
        bands
    }
}
