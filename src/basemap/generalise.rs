//! Fits a line's detail to the scale. Coordinates are in px, and a line's ends never move.
//!
//! Method: Douglas and Peucker's simplification where there is more detail than can be seen, and
//! Chaikin's corner cutting where there is so little that the segments would show.
//!
//! Cost: n log n in the vertices for a real coast.
//!
//! Limits: neither keeps a line from crossing another, but both move it less than a few px.

use crate::plane::{Polyline, Xy, between, distance, simplified};

/// In px. At twice the resolution that is still under a pixel.
const TOLERANCE: f64 = 0.3;
/// In px. A shorter segment does not read as straight.
const LEAST_TO_ROUND: f64 = 3.0;
/// In px, so that the corners of ruled borders stay corners.
const DEEPEST_CUT: f64 = 4.0;

pub(super) fn generalised(line: impl Iterator<Item = Xy>) -> Polyline {
    rounded(&rounded(&simplified(&spaced(line), TOLERANCE)))
}

/// Leaves out points within a px of the one before, which is cheap, and most of a world map's.
fn spaced(line: impl Iterator<Item = Xy>) -> Polyline {
    let (mut kept, mut skipped) = (Polyline::new(), None);
    for point in line {
        let is_near = |last: &Xy| (last[0] - point[0]).abs() + (last[1] - point[1]).abs() < 1.0;
        skipped = kept.last().is_some_and(is_near).then_some(point);
        if skipped.is_none() {
            kept.push(point);
        }
    }
    kept.extend(skipped);
    kept
}

fn rounded(line: &[Xy]) -> Polyline {
    let mut smooth = vec![line[0]];
    for corner in line.windows(3) {
        let arms = [corner[0], corner[2]].map(|end| (end, distance(corner[1], end)));
        if arms.iter().all(|(_, length)| *length < LEAST_TO_ROUND) {
            smooth.push(corner[1]);
        } else {
            let cut = |(end, length): (Xy, f64)| {
                between(corner[1], end, (DEEPEST_CUT / length).min(0.25))
            };
            smooth.extend(arms.map(cut));
        }
    }
    smooth.extend(line.last());
    smooth
}
