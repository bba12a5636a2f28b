//! Lines and rings in the plane of longitude and latitude, where they may run past 180°.

use super::near;
use crate::crs::Transform;
use crate::geometry::{Bounds, Coord};
use crate::plane::{Polyline, Xy, between};

/// In degrees, with no jump at 180°.
pub(super) fn continuous(coords: &[Coord], to_degrees: &Transform) -> Polyline {
    let points: Polyline = coords
        .iter()
        .filter_map(|coord| to_degrees.apply(coord.x, coord.y).map(Xy::from))
        .collect();
    without_jumps(&points)
}

/// The line at each whole turn east or west where its `bounds` meet the window's longitudes.
pub(super) fn copies_in<'a>(
    line: &'a [Xy],
    bounds: &Bounds,
    window: &Bounds,
) -> impl Iterator<Item = Polyline> + use<'a> {
    let first = ((window.min_x - bounds.max_x) / 360.0).ceil() as i32;
    let last = ((window.max_x - bounds.min_x) / 360.0).floor() as i32;
    (first..=last).map(move |turn| {
        line.iter()
            .map(|&[x, y]| [x + 360.0 * f64::from(turn), y])
            .collect()
    })
}

fn on_antimeridian([longitude, _]: Xy) -> bool {
    near(longitude, 180.0) > 179.9999 && near(longitude, 180.0) < 180.0001
}

/// An edge that exists only because the data was cut at 180° or closed at a pole.
pub(super) fn is_cut(from: Xy, to: Xy) -> bool {
    let along_antimeridian =
        on_antimeridian(from) && on_antimeridian(to) && (from[0] - to[0]).abs() < 1.0;
    along_antimeridian || from[1].abs().min(to[1].abs()) > 89.99
}

/// Reads a step of over 180° as the short way round, unless it runs along the world's edge from
/// side to side.
fn without_jumps(points: &[Xy]) -> Polyline {
    let mut line = Vec::with_capacity(points.len());
    let mut offset = 0.0;
    for (at, &[longitude, latitude]) in points.iter().enumerate() {
        let step = longitude - points[at.saturating_sub(1)][0];
        if step.abs() > 180.0 {
            let side_to_side = step.abs() > 359.999 && follows_world_edge(points, at);
            if !side_to_side {
                offset -= 360.0 * (step / 360.0).round();
            }
        }
        line.push([longitude + offset, latitude]);
    }
    line
}

/// Whether the step that ends at `at` is the whole line, or has a cut before or after it.
fn follows_world_edge(points: &[Xy], at: usize) -> bool {
    let goes_along = |end: Xy, beyond: Option<&Xy>| {
        beyond.is_some_and(|&beyond| beyond != end && is_cut(end, beyond))
    };
    let before = at.checked_sub(2).map(|at| &points[at]);

    points.len() == 2
        || goes_along(points[at.saturating_sub(1)], before)
        || goes_along(points[at], points.get(at + 1))
}

/// A ring that goes all the way round holds the nearer pole.
pub(super) fn close_over_pole(ring: &mut Polyline) {
    if let (Some(&first), Some(&last)) = (ring.first(), ring.last())
        && (first[0] - last[0]).abs() > 180.0
    {
        let pole = 90.0_f64.copysign(ring.iter().map(|point| point[1]).sum());
        ring.extend([[last[0], pole], [first[0], pole], first]);
    }
}

/// The line with points added, so that none is over `step` from the next along either axis.
pub(super) fn densified(line: &[Xy], step: f64) -> impl Iterator<Item = Xy> {
    let steps = line.windows(2).flat_map(move |ends| {
        let across = (ends[1][0] - ends[0][0]).abs();
        let up = (ends[1][1] - ends[0][1]).abs();
        let count = (across.max(up) / step) as usize + 1;
        (0..count).map(move |at| between(ends[0], ends[1], at as f64 / count as f64))
    });
    steps.chain(line.last().copied())
}
