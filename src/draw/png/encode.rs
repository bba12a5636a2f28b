//! The PNG container, around deflate streams that were made apart and are joined end to end.
//! The `png` crate compresses on one thread, and that is most of the time of a large map.

use std::io::{self, Write};

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateFlush, compress_bound};

/// One band, compressed.
pub(super) struct Piece {
    bytes: Vec<u8>,
    checksum: u32,
    raw_length: usize,
}

pub(super) struct Compressor {
    deflate: Deflate,
    scanlines: Vec<u8>,
    output: Vec<u8>,
}

impl Compressor {
    pub fn new(level: i32) -> Self {
        Self {
            // No zlib header, since the pieces share one, and the largest window, of 2^15 bytes.
            deflate: Deflate::new(level, false, 15),
            scanlines: Vec::new(),
            output: Vec::new(),
        }
    }

    /// `pixels` are premultiplied RGBA. No row is filtered: repeated glyphs on a flat ground
    /// compress best as they are.
    pub fn compress(
        &mut self,
        pixels: &[u8],
        width: usize,
        opaque: bool,
        is_last: bool,
    ) -> io::Result<Piece> {
        self.fill_scanlines(pixels, width, opaque);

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
    // Four pixels at a time become two words, which is several times as fast as copying bytes.
    let (fours, rest) = rgba.as_chunks::<16>();
    let (packed, _) = rgb.as_chunks_mut::<12>();
    for (four, packed) in fours.iter().zip(packed) {
        let pixel = |at: usize| {
            u64::from(
                u32::from_le_bytes([four[at], four[at + 1], four[at + 2], four[at + 3]])
                    & 0xff_ffff,
            )
        };
        packed[..8].copy_from_slice(&(pixel(0) | pixel(4) << 24 | pixel(8) << 48).to_le_bytes());
        packed[8..].copy_from_slice(&((pixel(8) >> 16 | pixel(12) << 8) as u32).to_le_bytes());
    }

    for (pixel, packed) in rest
        .chunks_exact(4)
        .zip(rgb[12 * fours.len()..].chunks_exact_mut(3))
    {
        packed.copy_from_slice(&pixel[..3]);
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
