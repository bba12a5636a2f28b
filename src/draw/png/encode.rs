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
        let line_length = 1 + width * if opaque { 3 } else { 4 };
        self.scanlines
            .resize(pixels.len() / 4 / width * line_length, 0);
        for (row, line) in pixels
            .chunks_exact(4 * width)
            .zip(self.scanlines.chunks_exact_mut(line_length))
        {
            if opaque {
                drop_alpha(row, &mut line[1..])
            } else {
                demultiply(row, &mut line[1..])
            }
        }
        self.deflate.reset();
        self.output.resize(
            self.output
                .len()
                .max(compress_bound(self.scanlines.len()) + 64),
            0,
        );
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
}

fn drop_alpha(rgba: &[u8], rgb: &mut [u8]) {
    // Four pixels at a time become two words, which is several times as fast as copying bytes.
    let ((fours, rest), (packed, _)) = (rgba.as_chunks::<16>(), rgb.as_chunks_mut::<12>());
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
    for [color @ .., alpha] in straight
        .as_chunks_mut::<4>()
        .0
        .iter_mut()
        .filter(|pixel| !matches!(pixel[3], 0 | u8::MAX))
    {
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
        const IN_METRES: u8 = 1;
        out.write_all(b"\x89PNG\r\n\x1a\n")?;
        let mut encoder = Self { out, checksum: 1 };
        let color_type = if opaque { 2 } else { 6 };
        encoder.chunk(
            b"IHDR",
            &[
                size.map(u32::to_be_bytes).as_flattened(),
                &[8, color_type, 0, 0, 0],
            ]
            .concat(),
        )?;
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
        [
            &(data.len() as u32).to_be_bytes()[..],
            kind,
            data,
            &check.to_be_bytes(),
        ]
        .iter()
        .try_for_each(|part| self.out.write_all(part))
    }
}
