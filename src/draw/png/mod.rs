//! Writes the display list as PNG. Bands of rows are drawn and compressed on their own, on all
//! cores, so no whole picture is ever in memory.

mod band;
mod encode;
mod stamps;

use std::io::{self, Write};

use rayon::prelude::*;

pub(crate) use stamps::Stamps;

use super::list::{Drawing, Item};
use crate::error::{Error, Result};
use crate::style::PX_PER_INCH;
use band::Band;
use encode::{Compressor, Encoder};

const MAX_SIDE: f64 = 65_535.0;
const MAX_PIXELS: f64 = 1e9;
/// A band of this many pixels stays in a core's cache. It never depends on the threads, as the
/// bytes would.
const BAND_PIXELS: usize = 1 << 17;
/// Each band traces the shapes that reach into it, so there are fewer where there are shapes.
const LEAST_ROWS: [usize; 2] = [32, 128];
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
        let items = || self.drawing.groups.iter().flat_map(|group| &group.items);
        let has_shapes = items()
            .any(|item| matches!(item, Item::Shape(shape) if shape.lines.iter().map(Vec::len).sum::<usize>() > 100));
        let rows = (BAND_PIXELS / self.width as usize)
            .max(LEAST_ROWS[usize::from(has_shapes)])
            .min(self.height as usize);
        let mut bands = vec![Vec::new(); (self.height as usize).div_ceil(rows)];
        let last = bands.len() - 1;
        for (item, bounds) in items()
            .map(|item| (item, item.bounds().grown(1.0, 1.0)))
            .filter(|(_, bounds)| !bounds.is_empty())
        {
            let band_at = |y: f64| ((y * self.scale) as usize / rows).min(last);
            bands[band_at(bounds.min_y - 1.0 / self.scale)
                ..=band_at(bounds.max_y + 1.0 / self.scale)]
                .iter_mut()
                .for_each(|band| band.push(item));
        }
        let opaque = self.drawing.background.alpha() == u8::MAX;
        let mut encoder = Encoder::start(
            out,
            [self.width, self.height],
            opaque,
            self.scale * PX_PER_INCH,
        )?;
        // The tools outlive each task, since making them costs as much as drawing a band.
        let spare = std::sync::Mutex::new(Vec::new());
        let spare = || {
            spare
                .lock()
                .unwrap_or_else(std::sync::PoisonError::into_inner)
        };
        let finish = |(index, items): &(usize, Vec<&Item>)| {
            let resources = spare().pop();
            let (mut band, mut compressor) = resources.unwrap_or_else(|| {
                (
                    Band::new(self.drawing, self.scale as f32, self.width as usize, stamps),
                    Compressor::new(level),
                )
            });
            let top = index * rows;
            let pixels = band.draw(top, rows.min(self.height as usize - top), items);
            let piece = compressor.compress(pixels, self.width as usize, opaque, *index == last);
            spare().push((band, compressor));
            piece
        };
        for wave in bands
            .into_iter()
            .enumerate()
            .collect::<Vec<_>>()
            .chunks(BANDS_AT_ONCE)
        {
            let pieces: Vec<_> = wave.par_iter().with_max_len(1).map(finish).collect();
            pieces
                .into_iter()
                .try_for_each(|piece| encoder.add(&piece?))?;
        }
        encoder.finish()
    }
}
