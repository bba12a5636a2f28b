//! Glyphs and markers, rasterised once and then copied wherever they recur.
//!
//! A stamp is a mask drawn at [`PHASES`] times its size. Averaging it in blocks, from a shifted
//! start, gives the coverage at each fraction of a pixel, and each is worked out on first use.
//! A turned stamp is looked up pixel by pixel, between the averages of neighbouring blocks.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use tiny_skia::{FillRule, LineJoin, Mask, Path, Stroke, Transform};

use super::blend::{Pixel, blend};
use super::strokes::within;
use crate::draw::list::Form;

/// A stamp is kept at this many times its size, which gives as many positions within a pixel.
pub(super) const PHASES: usize = 4;
/// Past this many stamps the store starts afresh, so that a long batch does not grow.
const MOST_KEPT: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Figure {
    /// The face's address, which is its identity as long as the font library lives, and the glyph.
    Glyph(usize, u16),
    Marker(Form),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub figure: Figure,
    /// Pixels to the outline's unit, as bits.
    pub size: u32,
    /// The width of its stroke in pixels, as bits; zero for its fill.
    pub stroke: u32,
}

/// Shared by all the maps of a batch.
#[derive(Default)]
pub(crate) struct Stamps(Mutex<HashMap<Key, Option<Arc<Stamp>>>>);

impl Stamps {
    pub(super) fn get(
        &self,
        key: Key,
        outline: impl FnOnce() -> Option<Arc<Path>>,
    ) -> Option<Arc<Stamp>> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(stamp) = known().get(&key) {
            return stamp.clone();
        }

        // The lock is not held meanwhile. If two threads make the same stamp, the first one stays.
        let size = f32::from_bits(key.size);
        let stroke = f32::from_bits(key.stroke);
        let stamp = outline()
            .and_then(|outline| Stamp::new(&outline, size, stroke))
            .map(Arc::new);

        let mut known = known();
        if known.len() >= MOST_KEPT {
            known.clear();
        }
        known.entry(key).or_insert(stamp).clone()
    }
}

pub(super) struct Stamp {
    /// Its top left pixel, from the outline's origin.
    corner: [i32; 2],
    width: usize,
    master: Mask,
    phases: [OnceLock<Box<[u8]>>; PHASES * PHASES],
    /// For turning: the coverage of a pixel at each of the master's points, after a blank margin.
    blocks: OnceLock<Box<[u8]>>,
}

/// Some rows of the picture.
pub(super) struct Rows<'a> {
    pub pixels: &'a mut [Pixel],
    pub width: usize,
    /// The number of the first.
    pub top: usize,
}

/// The pixel that a coordinate falls in, and its phase within it.
#[inline]
pub(super) fn split(coordinate: f32) -> (i32, usize) {
    // A cast rounds towards zero, so the offset keeps what is cast positive.
    const OFFSET: i32 = 1 << 16;
    let steps = (coordinate * PHASES as f32 + (OFFSET as f32 + 0.5)) as i32 - OFFSET;
    (
        steps.div_euclid(PHASES as i32),
        steps.rem_euclid(PHASES as i32) as usize,
    )
}

/// The outline at this size; with a `stroke` width, the outline of that stroke.
pub(super) fn traced(outline: &Path, size: f32, stroke: f32) -> Option<Path> {
    let path = outline
        .clone()
        .transform(Transform::from_scale(size, size))?;
    if stroke > 0.0 {
        path.stroke(
            &Stroke {
                width: stroke,
                line_join: LineJoin::Round,
                ..Stroke::default()
            },
            1.0,
        )
    } else {
        Some(path)
    }
}

impl Stamp {
    fn new(outline: &Path, size: f32, stroke: f32) -> Option<Self> {
        const MOST_PIXELS_A_SIDE: f32 = 512.0;
        let zoom = PHASES as f32;
        let path = traced(outline, size * zoom, stroke * zoom)?;

        let bounds = path.bounds();
        let [left, top] = [bounds.left(), bounds.top()].map(|side| (side / zoom).floor());
        // One pixel more, for the phases to shift into.
        let [width, height] = [bounds.right() / zoom - left, bounds.bottom() / zoom - top]
            .map(|side| side.ceil().min(MOST_PIXELS_A_SIDE) + 1.0);

        let mut master = Mask::new((width * zoom) as u32, (height * zoom) as u32)?;
        master.fill_path(
            &path,
            FillRule::Winding,
            true,
            Transform::from_translate(-left * zoom, -top * zoom),
        );
        Some(Self {
            corner: [left as i32, top as i32],
            width: width as usize,
            master,
            phases: Default::default(),
            blocks: OnceLock::new(),
        })
    }

    /// Lays the ink through the stamp, with its origin at `at`.
    #[inline]
    pub fn print(&self, at: [f32; 2], ink: Pixel, rows: Rows) {
        let (x, right) = split(at[0]);
        let (y, down) = split(at[1]);
        let left = x + self.corner[0];
        let top = y + self.corner[1] - rows.top as i32;

        // A stamp that begins left of the picture loses its first columns.
        let skipped = (-left).max(0) as usize;
        let start = left.max(0) as usize;
        if skipped >= self.width || start >= rows.width {
            return;
        }

        let masks = self.coverage([right, down]).chunks_exact(self.width);
        let lines = rows.pixels.chunks_exact_mut(rows.width);
        for (mask, line) in masks
            .skip((-top).max(0) as usize)
            .zip(lines.skip(top.max(0) as usize))
        {
            for (&coverage, pixel) in mask[skipped..].iter().zip(&mut line[start..]) {
                blend(pixel, ink, coverage);
            }
        }
    }

    /// The same, with its baseline along the unit vector `[cosine, sine]`.
    pub fn print_turned(&self, at: [f32; 2], [cosine, sine]: [f32; 2], ink: Pixel, rows: Rows) {
        let zoom = PHASES as f32;
        let (stride, height) = (self.master.width() as usize, self.master.height() as usize);
        let blocks = self.blocks.get_or_init(|| self.block_averages());

        // The blocks begin half a pixel before the corner. Pixels are counted from their centres.
        let half = [stride, height].map(|side| side as f32 / zoom / 2.0);
        let [u, v] = [0, 1].map(|axis| self.corner[axis] as f32 - 0.5 + half[axis]);
        let x = at[0] + u * cosine - v * sine - 0.5;
        let y = at[1] + u * sine + v * cosine - 0.5 - rows.top as f32;
        let across = half[0] * cosine.abs() + half[1] * sine.abs();
        let down = half[0] * sine.abs() + half[1] * cosine.abs();

        let columns = within(x - across, x + across, rows.width);
        for row in within(y - down, y + down, rows.pixels.len() / rows.width) {
            // In 256ths of a block.
            let (right, below) = (columns.start as f32 - x, row as f32 - y);
            let fine = |pixels: f32| (pixels * zoom * 256.0) as i32;
            let mut u = fine(half[0] + right * cosine + below * sine);
            let mut v = fine(half[1] - right * sine + below * cosine);

            for pixel in &mut rows.pixels[row * rows.width..][columns.clone()] {
                let (column, line) = ((u >> 8) as usize, (v >> 8) as usize);
                if column < stride - 1 && line < height - 1 {
                    let four = &blocks[line * stride + column..][..stride + 2];
                    let mix = |a: i32, b: i32, share: i32| a * 256 + (b - a) * (share & 255);
                    let pair = |at: usize| mix(four[at].into(), four[at + 1].into(), u);
                    blend(pixel, ink, (mix(pair(0), pair(stride), v) >> 16) as u8);
                }
                (u, v) = (u + fine(cosine), v - fine(sine));
            }
        }
    }

    /// For each point of the master, the average of the block of a pixel that ends there.
    fn block_averages(&self) -> Box<[u8]> {
        // Each row ends in a blank pixel, so a block that wraps round to it gains nothing.
        let (master, stride) = (self.master.data(), self.master.width() as usize);
        let (mut across, mut sums) = (vec![0_u16; master.len()], vec![0_u16; master.len()]);
        for back in 1..=PHASES {
            let pairs = across[back..].iter_mut().zip(master);
            pairs.for_each(|(sum, value)| *sum += u16::from(*value));
        }
        for back in 1..=PHASES {
            let pairs = sums[back * stride..].iter_mut().zip(&across);
            pairs.for_each(|(sum, value)| *sum += value);
        }
        sums.iter()
            .map(|sum| (sum / (PHASES * PHASES) as u16) as u8)
            .collect()
    }

    /// Its coverage, row by row, when shifted right and down by these fractions of a pixel.
    #[inline]
    fn coverage(&self, [right, down]: [usize; 2]) -> &[u8] {
        self.phases[down * PHASES + right].get_or_init(|| self.averaged(right, down))
    }

    fn averaged(&self, right: usize, down: usize) -> Box<[u8]> {
        let master = self.master.data();
        let mut sums = vec![0_u16; master.len() / (PHASES * PHASES)];

        // The last pixel of each side is left out: it is the room to shift into.
        let rows = master
            .chunks_exact(self.width * PHASES)
            .take(self.master.height() as usize - PHASES);
        for (y, row) in rows.enumerate() {
            let sums = &mut sums[(y + down) / PHASES * self.width..];
            for (x, value) in row[..row.len() - PHASES].iter().enumerate() {
                sums[(x + right) / PHASES] += u16::from(*value);
            }
        }

        sums.into_iter()
            .map(|sum| (sum / (PHASES * PHASES) as u16) as u8)
            .collect()
    }
}
