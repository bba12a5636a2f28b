//! Cuts lines into the tiles of one zoom.

use crate::geometry::Bounds;
use crate::plane::{Polyline, bounds_of, clip_line, simplified};
use crate::tiles::zoom::WORLD;

/// In px, all three. A smaller line is left to later zooms, and its street shows no gap.
const LEAST_SIZE: f64 = 0.5;
/// A tile is drawn at up to twice its size.
const TOLERANCE: f64 = 0.4;
/// How far a line goes on beyond its tile, so that no stroke ends at the edge.
const BUFFER: f64 = 16.0;

/// A tile's column and row, and the pieces in it, in px from its corner.
pub(super) type Cut = ([u32; 2], Vec<Polyline>);

/// `px` is the length of the lines' unit at zoom 0. The last zoom has every line, however small.
pub(super) fn cut(lines: &[Polyline], px: f64, zoom: u8, is_last: bool) -> Vec<Cut> {
    let scale = px * f64::from(zoom).exp2();
    let bounds = lines
        .iter()
        .fold(Bounds::EMPTY, |all, line| all.union(&bounds_of(line)));
    if !is_last && bounds.width().max(bounds.height()) * scale < LEAST_SIZE {
        return Vec::new();
    }

    let scaled = lines.iter().filter(|line| line.len() > 1).map(|line| {
        let kept = simplified(line, TOLERANCE / scale).into_iter();
        kept.map(|point| point.map(|unit| unit * scale)).collect()
    });
    let mut cuts = Vec::new();
    descend(&Vec::from_iter(scaled), [0, 0], 1 << zoom, &mut cuts);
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
