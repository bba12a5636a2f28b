//! Lays a colour over premultiplied RGBA pixels.

use crate::style::Color;

pub(super) type Pixel = [u8; 4];

pub(super) fn premultiplied(color: Color) -> Pixel {
    let [red, green, blue, alpha] = color.0;
    let color = tiny_skia::ColorU8::from_rgba(red, green, blue, alpha).premultiply();
    [color.red(), color.green(), color.blue(), alpha]
}

/// Porter and Duff's "over", where `ink` covers so many 255ths of the pixel.
#[inline]
pub(super) fn blend(pixel: &mut Pixel, ink: Pixel, coverage: u8) {
    // Alpha is the top channel.
    let ink = dimmed(spread(ink), coverage.into());
    let sum = ink + dimmed(spread(*pixel), 255 - (ink >> 48));
    *pixel = ((sum | sum >> 24) as u32).to_le_bytes();
}

/// The low byte of each quarter of a word.
const CHANNELS: u64 = 0x00ff_00ff_00ff_00ff;

/// Gives each channel sixteen bits, so that one multiplication serves all four.
#[inline]
fn spread(pixel: Pixel) -> u64 {
    let packed = u64::from(u32::from_le_bytes(pixel));
    (packed | packed << 24) & CHANNELS
}

/// Each channel times `factor` / 255.
#[inline]
fn dimmed(channels: u64, factor: u64) -> u64 {
    let product = channels * factor + 0x0080_0080_0080_0080;
    (product + (product >> 8 & CHANNELS)) >> 8 & CHANNELS
}
