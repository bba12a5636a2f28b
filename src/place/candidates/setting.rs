//! Sets a text on a stretch of curve: straight where that is nearly so, and else bent to it.

use super::guide::range_of;
use super::variant::Variant;
use crate::place::pose::Pose;
use crate::place::turned_box::{Frame, direction};
use crate::plane::{Polyline, Xy, between};
use crate::style::Position;

/// In ems: the widest band round a stretch that is set straight. Two lines can only be straight,
/// and are high enough to hide more.
const STRAIGHT: f64 = 0.18;
const STRAIGHT_FOR_TWO_LINES: f64 = 0.8;
/// A name this near to upright, as a sine, reads upward. So a grid of streets does not alternate.
const UPRIGHT: f64 = 0.09;
/// The cosine of the steepest that any letter may lean back.
const MOST_BACKWARD: f64 = -0.35;

/// Whether a stretch must be reversed to be read.
pub(super) fn runs_backward(from: Xy, to: Xy) -> bool {
    let [x, y] = direction(from, to);
    if x.abs() < UPRIGHT { y > 0.0 } else { x < 0.0 }
}

/// None if the text would bend too much, or lie partly upside down. With `straight`, it never
/// bends.
pub(super) fn set_on(variant: &Variant, mut path: Polyline, straight: bool) -> Option<Pose> {
    let (style, layout) = (&variant.look.style, variant.layout(Position::CENTER));
    if !style.keeps_direction && runs_backward(path[0], path[path.len() - 1]) {
        path.reverse();
    }

    let (first, last) = (path[0], path[path.len() - 1]);
    let chord = Frame {
        at: between(first, last, 0.5),
        axis: direction(first, last),
    };
    let (above, below) = range_of(path.iter().map(|point| chord.unmap(*point)[1]));
    let band = if variant.block.len() > 1 {
        STRAIGHT_FOR_TWO_LINES
    } else {
        STRAIGHT
    };
    if straight || below - above <= band * layout.size {
        let middle = [
            layout.ink.center()[0],
            layout.height() / 2.0 - layout.cap_height,
        ];
        let frame = Frame::taking(middle, chord.map([0.0, above.midpoint(below)]), chord.axis);
        return Some(Pose::straight(variant.block, layout.ink, frame));
    }

    let [line] = variant.block else { return None };
    let pose = Pose::curved(line, layout, &path);
    let is_rigid = !pose.is_curved() && below - above > STRAIGHT_FOR_TWO_LINES * layout.size;
    (!is_rigid
        && bends_gently(&pose, style.max_bend)
        && (style.keeps_direction || is_upright(&pose)))
    .then_some(pose)
}

/// Spaces count as letters, or a name could fold at one.
fn bends_gently(pose: &Pose, max_bend: f64) -> bool {
    let least = max_bend.to_radians().cos();
    pose.runs.windows(2).all(|pair| {
        let (a, b) = (pair[0].frame.axis, pair[1].frame.axis);
        a[0] * b[0] + a[1] * b[1] >= least
    })
}

fn is_upright(pose: &Pose) -> bool {
    let [first, last] = [0, pose.boxes.len() - 1]
        .map(|at| pose.boxes[at].frame.map(pose.boxes[at].inside.center()));
    direction(first, last)[0] > -UPRIGHT
        && pose
            .runs
            .iter()
            .all(|run| run.frame.axis[0] > MOST_BACKWARD)
}
