//! Draws solid lines with round joins and ends, of which a street map has thousands.
//!
//! Method: such a line is all that lies within half its width of its segments. So a pixel's
//! coverage follows from its distance to the nearest one, and no outline need be made and filled.
//!
//! Cost: the pixels round each segment. That is the square of the width for a short one, so wide
//! lines are left to tiny-skia.

use std::ops::Range;

use wide::f32x4;

use super::blend::{Pixel, blend};

/// In pixels.
pub(super) const WIDEST: f32 = 24.0;
/// In pixels. A vertex this near the last one that was drawn makes no difference.
const LEAST_STEP: f32 = 0.25;

/// Pixels are worked on this many at a time, which is the width of most lines.
const LANES: usize = 4;

/// The coverage of one shape's lines. It is gathered first, so that a translucent line is no darker
/// where it meets itself.
#[derive(Default)]
pub(super) struct StrokeMask {
    width: usize,
    rows: usize,
    /// All zero between shapes. Each row has room for some pixels more than are painted.
    coverage: Vec<u8>,
    /// The row and the first column of each group of pixels that may have any.
    touched: Vec<[u32; 2]>,
}

impl StrokeMask {
    pub fn resize(&mut self, width: usize, rows: usize) {
        (self.width, self.rows) = (width, rows);
        self.coverage.resize((width + LANES) * rows, 0);
    }

    #[inline]
    fn group(&mut self, row: usize, column: usize) -> &mut [u8] {
        &mut self.coverage[row * (self.width + LANES) + column..][..LANES]
    }

    /// The points and the width are in pixels.
    pub fn add_line(&mut self, mut points: impl ExactSizeIterator<Item = [f32; 2]>, width: f32) {
        let Some(mut from) = points.next() else {
            return;
        };
        while let Some(to) = points.next() {
            let step = (to[0] - from[0]).abs() + (to[1] - from[1]).abs();
            if step >= LEAST_STEP || points.len() == 0 {
                self.add_segment(from, to, width);
                from = to;
            }
        }
    }

    #[inline]
    fn add_segment(&mut self, a: [f32; 2], b: [f32; 2], width: f32) {
        // From the top down, and so that the pixels' centres are whole numbers.
        let (a, b) = if a[1] <= b[1] { (a, b) } else { (b, a) };
        let (left, top, across, down) = (a[0] - 0.5, a[1] - 0.5, b[0] - a[0], b[1] - a[1]);
        let reach = width / 2.0 + 0.5;
        let rows = within(top - reach, top + down + reach, self.rows);
        if rows.is_empty() {
            return;
        }

        let per_length = (across * across + down * down).max(1e-12).recip();
        let per_row = down.max(1e-6).recip();
        // A slanting edge crosses the pixels of a row or column in a shorter way, so it is as much
        // sharper. Otherwise a thin line would look like a rope.
        let sharpness = (across.abs().max(down) * per_length.sqrt())
            .max(0.7)
            .recip();
        let fullest = (width * sharpness).min(1.0);
        for row in rows {
            // The part of the segment that is within reach of this row.
            let y = row as f32 - top;
            let [from, to] = [y - reach, y + reach].map(|y| across * (y * per_row).clamp(0.0, 1.0));
            let columns = within(
                left + from.min(to) - reach,
                left + from.max(to) + reach,
                self.width,
            );

            for column in columns.step_by(LANES) {
                let x = f32x4::from([0.0, 1.0, 2.0, 3.0]) + (column as f32 - left);
                let along =
                    ((x * across + y * down) * per_length).fast_clamp(f32x4::ZERO, f32x4::ONE);
                let (aside, below) = (x - along * across, y - along * down);
                let depth = width / 2.0 - (aside * aside + below * below).sqrt();
                let shares =
                    (depth * sharpness + 0.5).fast_clamp(f32x4::ZERO, f32x4::splat(fullest));

                let levels = (shares * 255.0 + 0.5).fast_trunc_int().to_array();
                for (coverage, level) in self.group(row, column).iter_mut().zip(levels) {
                    *coverage = (level as u8).max(*coverage);
                }
                self.touched.push([row as u32, column as u32]);
            }
        }
    }

    /// Lays the ink through the mask, and clears that.
    pub fn paint(&mut self, ink: Pixel, pixels: &mut [Pixel]) {
        while let Some(start) = self.touched.pop() {
            let [row, column] = start.map(|number| number as usize);
            let line = &mut pixels[row * self.width..][column..self.width];
            let group = self.group(row, column);
            if *group != [0; LANES] {
                line.iter_mut()
                    .zip(&*group)
                    .for_each(|(pixel, &level)| blend(pixel, ink, level));
                group.fill(0);
            }
        }
    }
}

/// The whole numbers under `count` that lie between two others.
#[inline]
pub(super) fn within(from: f32, to: f32, count: usize) -> Range<usize> {
    // A cast rounds towards zero, and takes what is negative to zero.
    let end = ((to + 1.0) as u32 as usize).min(count);
    ((from + 1.0) as u32 as usize).min(end)..end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_the_ink_of_its_area_at_any_slope_and_width() {
        for width in [0.4, 1.0, 1.5, 7.0] {
            for degrees in [0.0_f32, 3.0, 45.0, 90.0, 160.0, 260.0] {
                let (sine, cosine) = degrees.to_radians().sin_cos();
                let at = |step: u8| [cosine, sine].map(|part| 70.3 + part * f32::from(step) * 3.0);
                let mut mask = StrokeMask::default();
                mask.resize(140, 140);
                mask.add_line((0..21).map(at), width);

                let mut pixels = vec![[0; 4]; 140 * 140];
                mask.paint([255; 4], &mut pixels);
                let ink: f32 = pixels.iter().map(|pixel| f32::from(pixel[3]) / 255.0).sum();
                let area = width * (60.0 + width * std::f32::consts::FRAC_PI_4);
                assert!(
                    (ink / area - 1.0).abs() < 0.06,
                    "{width} at {degrees}: {ink}"
                );
                assert!(mask.coverage.iter().all(|&left| left == 0));
            }
        }
    }
}
