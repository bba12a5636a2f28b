//! Candidates that are turned or curved along a long polygon.
//!
//! Method: the polygon is cut into slices across its main axis. The middles of the widest part of
//! each make its spine, which is smoothed, and the text slides along that.
//!
//! Cost: slices × edges, and then edges for each pose.
//!
//! Limits: a shape that bends back on itself, as a horseshoe does, has no one axis.

use super::guide::{Guide, range_of, sampled};
use super::setting::set_on;
use super::variant::Variant;
use crate::place::pose::Pose;
use crate::place::turned_box::Frame;
use crate::plane::{Polyline, contains, distance};
use crate::scene::Area;
use crate::style::{AreaPlacement, Position};

/// A shape is long if it spreads this many times as far along its axis as across.
const LONG: f64 = 2.0;
/// The sine of the least slant. A name that is just off level looks like a mistake.
const LEAST_SLANT: f64 = 0.17;
const SLICES: u32 = 40;
/// Over how much of the text the spine is averaged.
const SMOOTHINGS: [f64; 2] = [1.0 / 3.0, 1.0 / 8.0];
/// Where the text is tried, as shares of the play along the spine.
const STOPS: [f64; 7] = [0.5, 0.35, 0.65, 0.2, 0.8, 0.05, 0.95];

/// Each pose, the middle one first, with whether it lies wholly inside.
pub(super) fn generate(variant: &Variant, area: &Area) -> Vec<(Pose, bool)> {
    let (width, em) = (
        variant.layout(Position::CENTER).ink.width(),
        variant.form.size,
    );
    let Some(spine) = axis_of(area)
        .map(|axis| spine(area, axis))
        .filter(|spine| spine.len() > 1)
    else {
        return Vec::new();
    };

    // The smoothest sweep is the best, but it may cut the corner of a narrow shape.
    let (samples, step) = sampled(&spine, em / 4.0, 0.0);
    let mut smoothest = None;
    for share in SMOOTHINGS {
        let guide = Guide::new(&samples, (width * share / step) as usize);
        let poses = poses_on(&guide, step, variant, area);
        if poses.iter().any(|(_, is_inside)| *is_inside) {
            return poses;
        }
        smoothest.get_or_insert(poses);
    }
    smoothest.unwrap_or_default()
}

/// The guide's points are about a `step` apart.
fn poses_on(guide: &Guide, step: f64, variant: &Variant, area: &Area) -> Vec<(Pose, bool)> {
    let width = variant.layout(Position::CENTER).ink.width();
    let play = guide.along[guide.along.len() - 1] - width;

    let is_straight = variant.look.style.area_placement == AreaPlacement::Turned;
    let mut firsts = STOPS
        .map(|share| {
            guide
                .along
                .partition_point(|&along| along < share * play - step)
        })
        .to_vec();
    firsts.dedup();

    let spans = firsts
        .into_iter()
        .filter_map(|first| guide.span(first, width));
    let poses = spans.filter_map(|span| set_on(variant, guide.offset(span, 0.0), is_straight));
    poses
        .filter(|pose| pose.angle().to_radians().sin().abs() > LEAST_SLANT)
        .filter(|pose| contains(&area.rings, pose.map([0.0, -variant.form.size / 3.0])))
        .map(|pose| {
            let is_inside = lies_inside(&pose, area);
            (pose, is_inside)
        })
        .collect()
}

/// The direction in which the outline spreads most, if the shape is long.
fn axis_of(area: &Area) -> Option<Frame> {
    // Moments of the outline, each segment by its length.
    let (mut total, mut x, mut y, mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
    for [a, b] in area.segments() {
        let length = distance(a, b);
        let mean = |i: usize, j: usize| {
            (2.0 * (a[i] * a[j] + b[i] * b[j]) + a[i] * b[j] + a[j] * b[i]) / 6.0
        };
        total += length;
        x += length * a[0].midpoint(b[0]);
        y += length * a[1].midpoint(b[1]);
        xx += length * mean(0, 0);
        xy += length * mean(0, 1);
        yy += length * mean(1, 1);
    }
    let (x, y) = (x / total, y / total);
    let (xx, xy, yy) = (xx / total - x * x, xy / total - x * y, yy / total - y * y);

    let (mean, spread) = (xx.midpoint(yy), ((xx - yy) / 2.0).hypot(xy));
    let (sine, cosine) = ((2.0 * xy).atan2(xx - yy) / 2.0).sin_cos();
    (mean + spread > LONG * LONG * (mean - spread)).then_some(Frame {
        at: [x, y],
        axis: [cosine, sine],
    })
}

fn spine(area: &Area, axis: Frame) -> Polyline {
    let edges: Vec<_> = area
        .segments()
        .map(|ends| ends.map(|end| axis.unmap(end)))
        .collect();
    let (start, end) = range_of(edges.iter().map(|[from, _]| from[0]));

    let middle = |slice: u32| {
        let x = start + (end - start) * (f64::from(slice) + 0.5) / f64::from(SLICES);
        let crossing = edges.iter().filter(|[a, b]| (a[0] > x) != (b[0] > x));
        let mut ys: Vec<_> = crossing
            .map(|[a, b]| a[1] + (x - a[0]) / (b[0] - a[0]) * (b[1] - a[1]))
            .collect();
        ys.sort_by(f64::total_cmp);

        let widest = ys
            .chunks_exact(2)
            .max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
        Some(axis.map([x, widest[0].midpoint(widest[1])]))
    };
    (0..SLICES).filter_map(middle).collect()
}

/// Given that its middle does.
fn lies_inside(pose: &Pose, area: &Area) -> bool {
    let middle = pose.bounds().center();
    let covers = area
        .covers
        .iter()
        .flatten()
        .flat_map(|ring| ring.windows(2));
    let mut edges = area.segments().chain(covers.map(|ends| [ends[0], ends[1]]));
    !edges.any(|edge| pose.boxes.iter().any(|one| one.meets_segment(edge)))
        && !area.covers.iter().any(|cover| contains(cover, middle))
}
