//! The PNG container, around deflate streams that were made apart and are joined end to end.
//! The `png` crate compresses on one thread, and that is most of the time of a large map.

use std::io::{self, Write};

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateFlush, compress_bound};

use super::huffman;
use super::matcher::Matcher;

/// One band, compressed.
pub(super) struct Piece {
    bytes: Vec<u8>,
    checksum: u32,
    raw_length: usize,
}

pub(super) enum Compressor {
    /// For the quick levels, unless the picture is translucent.
    Pixels(Matcher),
    Zlib(Box<Zlib>),
}

impl Compressor {
    pub fn new(level: i32, opaque: bool) -> Self {
        if opaque && matches!(level, 1 | 2) {
            return Self::Pixels(Matcher::new());
        }
        Self::Zlib(Box::new(Zlib {
            // No zlib header, since the pieces share one, and the largest window, of 2^15 bytes.
            deflate: Deflate::new(level, false, 15),
            opaque,
            scanlines: Vec::new(),
            output: Vec::new(),
        }))
    }

    /// `pixels` are premultiplied RGBA. No row is filtered: repeated glyphs on a flat ground
    /// compress best as they are.
    pub fn compress(&mut self, pixels: &[u8], width: usize, is_last: bool) -> io::Result<Piece> {
        match self {
            Self::Zlib(zlib) => zlib.compress(pixels, width, is_last),
            Self::Pixels(matcher) => {
                let (pixels, _) = pixels.as_chunks();
                Ok(Piece {
                    checksum: matcher.scan(pixels, width),
                    bytes: huffman::block(&matcher.tokens, is_last),
                    raw_length: 3 * pixels.len() + pixels.len() / width,
                })
            }
        }
    }
}

pub(super) struct Zlib {
    deflate: Deflate,
    opaque: bool,
    scanlines: Vec<u8>,
    output: Vec<u8>,
}

impl Zlib {
    fn compress(&mut self, pixels: &[u8], width: usize, is_last: bool) -> io::Result<Piece> {
        self.fill_scanlines(pixels, width, self.opaque);

        // The bound is for a finished stream, so there is some room more for a flush.
        let room = compress_bound(self.scanlines.len()) + 64;
        if self.output.len() < room {
            self.output.resize(room, 0);
        }

        self.deflate.reset();
        // A sync flush ends on a whole byte, so the next piece can follow.
        let flush = if is_last {
            DeflateFlush::Finish
        } else {
            DeflateFlush::SyncFlush
        };
        self.deflate
            .compress(&self.scanlines, &mut self.output, flush)
            .map_err(|error| io::Error::other(error.as_str()))?;

        let bytes = self.output[..self.deflate.total_out() as usize].to_vec();
        Ok(Piece {
            bytes,
            checksum: adler32(1, &self.scanlines),
            raw_length: self.scanlines.len(),
        })
    }

    /// Each line begins with its filter type, which stays zero.
    fn fill_scanlines(&mut self, pixels: &[u8], width: usize, opaque: bool) {
        let line_length = 1 + width * if opaque { 3 } else { 4 };
        self.scanlines
            .resize(pixels.len() / 4 / width * line_length, 0);

        let lines = self.scanlines.chunks_exact_mut(line_length);
        for (row, line) in pixels.chunks_exact(4 * width).zip(lines) {
            if opaque {
                drop_alpha(row, &mut line[1..]);
            } else {
                demultiply(row, &mut line[1..]);
            }
        }
    }
}

fn drop_alpha(rgba: &[u8], rgb: &mut [u8]) {
    for (&[red, green, blue, _], packed) in rgba.as_chunks().0.iter().zip(rgb.as_chunks_mut().0) {
        *packed = [red, green, blue];
    }
}

fn demultiply(premultiplied: &[u8], straight: &mut [u8]) {
    straight.copy_from_slice(premultiplied);
    let (pixels, _) = straight.as_chunks_mut::<4>();
    for [color @ .., alpha] in pixels {
        if matches!(*alpha, 0 | u8::MAX) {
            continue;
        }
        let alpha = u32::from(*alpha);
        *color =
            color.map(|channel| ((u32::from(channel) * 255 + alpha / 2) / alpha).min(255) as u8);
    }
}

pub(super) struct Encoder<'a> {
    out: &'a mut dyn Write,
    checksum: u32,
}

impl<'a> Encoder<'a> {
    pub fn start(
        out: &'a mut dyn Write,
        size: [u32; 2],
        opaque: bool,
        dpi: f64,
    ) -> io::Result<Self> {
        const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
        const RGB: u8 = 2;
        const RGBA: u8 = 6;
        const IN_METRES: u8 = 1;

        out.write_all(b"\x89PNG\r\n\x1a\n")?;
        let mut encoder = Self { out, checksum: 1 };

        // Eight bits a channel, the standard compression and filtering, and no interlacing.
        let format = [8, if opaque { RGB } else { RGBA }, 0, 0, 0];
        let size = size.map(u32::to_be_bytes);
        encoder.chunk(b"IHDR", &[size.as_flattened(), &format].concat())?;

        let per_metre = ((dpi / 0.0254).round() as u32).to_be_bytes();
        encoder.chunk(
            b"pHYs",
            &[&per_metre[..], &per_metre, &[IN_METRES]].concat(),
        )?;

        encoder.chunk(b"IDAT", &ZLIB_HEADER)?;
        Ok(encoder)
    }

    pub fn add(&mut self, piece: &Piece) -> io::Result<()> {
        self.checksum = adler32_combine(self.checksum, piece.checksum, piece.raw_length as u64);
        self.chunk(b"IDAT", &piece.bytes)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.chunk(b"IDAT", &self.checksum.to_be_bytes())?;
        self.chunk(b"IEND", &[])
    }

    fn chunk(&mut self, kind: &[u8; 4], data: &[u8]) -> io::Result<()> {
        let check = zlib_rs::crc32::crc32(zlib_rs::crc32::crc32(0, kind), data);
        self.out.write_all(&(data.len() as u32).to_be_bytes())?;
        self.out.write_all(kind)?;
        self.out.write_all(data)?;
        self.out.write_all(&check.to_be_bytes())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Through the encoder in bands of `rows`, and back through the png crate.
    fn round_trip(pixels: &[[u8; 4]], width: usize, rows: usize) -> Vec<u8> {
        let (mut file, height) = (Vec::new(), pixels.len() / width);
        let mut encoder =
            Encoder::start(&mut file, [width as u32, height as u32], true, 96.0).unwrap();
        let (mut compressor, mut scanlines) = (Compressor::new(2, true), Vec::new());
        for (index, band) in pixels.chunks(rows * width).enumerate() {
            let is_last = (index + 1) * rows >= height;
            encoder
                .add(
                    &compressor
                        .compress(band.as_flattened(), width, is_last)
                        .unwrap(),
                )
                .unwrap();
        }

        // A reader need not check the sum.
        for row in pixels.chunks(width) {
            scanlines.push(0);
            scanlines.extend(row.iter().flat_map(|pixel| &pixel[..3]));
        }
        assert_eq!(encoder.checksum, adler32(1, &scanlines));
        encoder.finish().unwrap();
        tiny_skia::Pixmap::decode_png(&file).unwrap().take()
    }

    proptest! {
        #[test]
        fn any_runs_of_any_colours_come_back(
            runs in prop::collection::vec((any::<u32>(), prop_oneof![1..4_usize, 1..400_usize]), 1..400),
            colors in prop_oneof![Just(3), Just(40), Just(u32::MAX)],
            width in prop_oneof![1..20_usize, 1..12_000_usize],
            rows in 1..40_usize,
        ) {
            let pixel = |color: u32| ((color % colors).wrapping_mul(0x01_0305) | 0xff << 24).to_le_bytes();
            let runs = runs.iter().flat_map(|&(color, length)| std::iter::repeat_n(pixel(color), length));
            let mut pixels: Vec<_> = runs.collect();
            pixels.resize(pixels.len().next_multiple_of(width), [255; 4]);
            prop_assert!(round_trip(&pixels, width, rows) == pixels.as_flattened());
        }
    }

    #[test]
    fn the_widest_white_rows_come_back() {
        let pixels = vec![[255; 4]; 3 * 65_535];
        assert!(round_trip(&pixels, 65_535, 2) == pixels.as_flattened());
    }
}
