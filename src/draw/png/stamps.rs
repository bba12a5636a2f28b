//! Glyphs and markers, rasterised once and then copied wherever they recur.
//!
//! A stamp is a mask drawn at [`PHASES`] times its size. Averaging it in blocks, from a shifted
//! start, gives the coverage at each fraction of a pixel, and each is worked out on first use.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use tiny_skia::{FillRule, LineJoin, Mask, Path, Stroke, Transform};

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
    pub corner: [i32; 2],
    pub width: usize,
    master: Mask,
    phases: [OnceLock<Box<[u8]>>; PHASES * PHASES],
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
        })
    }

    /// Its coverage, row by row, when shifted right and down by these fractions of a pixel.
    #[inline]
    pub fn coverage(&self, [right, down]: [usize; 2]) -> &[u8] {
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
