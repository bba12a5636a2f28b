//! Fits a line's detail to the scale. Coordinates are in px, and a line's ends never move.
//!
//! Method: Douglas and Peucker's simplification where there is more detail than can be seen, and
//! Chaikin's corner cutting where there is so little that the segments would show.
//!
//! Cost: n log n in the vertices for a real coast.
//!
//! Limits: neither keeps a line from crossing another, but both move it less than a few px.

use crate::plane::{Polyline, Xy, rounded, simplified};

/// In px. At twice the resolution that is still under a pixel.
const TOLERANCE: f64 = 0.3;
/// In px, so that the corners of ruled borders stay corners.
const DEEPEST_CUT: f64 = 4.0;

pub(super) fn generalised(line: impl Iterator<Item = Xy>) -> Polyline {
    let plain = simplified(&spaced(line), TOLERANCE);
    rounded(&rounded(&plain, DEEPEST_CUT), DEEPEST_CUT)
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
