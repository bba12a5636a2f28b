//! Cuts lines into the tiles of one zoom.

use crate::geometry::Bounds;
use crate::plane::{Polyline, bounds_of, clip_line, rounded, simplified};
use crate::scene::Appearance;
use crate::style::LinePlacement;
use crate::tiles::zoom::WORLD;

/// In px: how far a line goes on beyond its tile, so that no stroke ends at the edge.
const BUFFER: f64 = 16.0;

/// A tile's column and row, and the pieces in it, in px from its corner.
pub(super) type Cut = ([u32; 2], Vec<Polyline>);

/// How much of a line a tile keeps. All are in px, of a tile that is drawn at up to twice its size.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    /// A smaller line is left to later zooms.
    least_size: f64,
    tolerance: f64,
    /// How far back from a corner its rounding may start.
    rounding: f64,
}

impl Detail {
    /// All that can be seen, so that a street shows no gap.
    pub const OF_LINE: Self = Self {
        least_size: 0.5,
        tolerance: 0.4,
        rounding: 0.0,
    };

    /// MapLibre sets a name only where its line is smooth, which a river hardly ever is. A name
    /// beside its line can stray further from it than one that lies on a road.
    pub fn of_name(look: &Appearance) -> Self {
        let em = look.style.typeface.size;
        let (tolerance, rounding) = match look.line_placement() {
            LinePlacement::Beside => (0.35, 2.0),
            LinePlacement::On | LinePlacement::Level => (0.1, 0.3),
        };
        Self {
            least_size: em / 2.0,
            tolerance: tolerance * em,
            rounding: rounding * em,
        }
    }
}

/// `px` is the length of the lines' unit at zoom 0. The last zoom has every line, however small.
pub(super) fn cut<'a>(
    lines: impl Iterator<Item = &'a Polyline> + Clone,
    detail: Detail,
    px: f64,
    zoom: u8,
    is_last: bool,
) -> Vec<Cut> {
    let scale = px * f64::from(zoom).exp2();
    let bounds = lines
        .clone()
        .fold(Bounds::EMPTY, |all, line| all.union(&bounds_of(line)));
    if !is_last && bounds.width().max(bounds.height()) * scale < detail.least_size {
        return Vec::new();
    }

    let mut scaled = Vec::new();
    for line in lines.filter(|line| line.len() > 1) {
        let mut kept = simplified(line, detail.tolerance / scale);
        kept.as_flattened_mut()
            .iter_mut()
            .for_each(|unit| *unit *= scale);
        if detail.rounding > 0.0 {
            for share in [1.0, 0.5, 0.25] {
                kept = rounded(&kept, share * detail.rounding);
            }
        }
        scaled.push(kept);
    }

    let mut cuts = Vec::new();
    descend(&scaled, [0, 0], 1 << zoom, &mut cuts);
    cuts
}

/// Quarters a square of tiles until single ones are left, so a long line is clipped only a few
/// times.
fn descend(lines: &[Polyline], corner: [u32; 2], side: u32, cuts: &mut Vec<Cut>) {
    let [left, top] = corner.map(|tiles| f64::from(tiles) * WORLD);
    let length = f64::from(side) * WORLD;
    let window = Bounds::new(left, top, left + length, top + length).grown(BUFFER, BUFFER);
    let mut pieces: Vec<_> = lines
        .iter()
        .flat_map(|line| clip_line(line, &window, |_, _| true))
        .collect();
    if pieces.is_empty() {
        return;
    }

    if side == 1 {
        for [x, y] in pieces.iter_mut().flatten() {
            (*x, *y) = (*x - left, *y - top);
        }
        cuts.push((corner, pieces));
    } else {
        for [across, down] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let half = side / 2;
            descend(
                &pieces,
                [corner[0] + across * half, corner[1] + down * half],
                half,
                cuts,
            );
        }
    }
}
