//! Candidates inside a polygon.
//!
//! Method: scan lines. For each of some rows, a band as high as the text is cut by the polygon's
//! edges, and a few spots are tried in each stretch that is wide enough. The roomiest near the
//! centroid win.
//!
//! Cost: rows × spots × edges, for each form of the text.
//!
//! Limits: the text is level, and a fit that is tight to a fraction of a row's height can be
//! missed.

use std::ops::ControlFlow;

use super::variant::Variant;
use crate::geometry::Bounds;
use crate::place::shape::{LabelShape, Layout};
use crate::plane::{Polyline, Xy, bounds_of, distance_squared_to_segment};
use crate::scene::Area;
use crate::style::Position;

/// On a polygon of a few hundred px, rows are then about a line of text apart.
const ROWS: usize = 32;
/// About as many as a point has, which leaves the solver a way round other labels.
const MOST_SPOTS: usize = 10;
/// How many px of room a spot must gain for each px that it lies off the centroid.
const PULL_TO_CENTROID: f64 = 0.3;

/// Tells whether the text fits inside.
pub(super) fn generate(
    variant: &Variant,
    area: &Area,
    may_overhang: bool,
    offer: &mut impl FnMut(LabelShape, u16) -> ControlFlow<()>,
) -> ControlFlow<(), bool> {
    let layout = variant.layout(Position::CENTER);
    let (centroid, extent) = (variant.site.at, extent_of(layout));

    let mut penalty = variant.form.penalty;
    let mut found = spots(area, centroid, extent);
    let fits = !found.is_empty();
    // A name that does not fit must not be larger than a neighbour that shrank to fit.
    if !fits && may_overhang && variant.form.is_smallest {
        found = overhanging_spots(area, centroid, extent);
        penalty += variant.costs.overhanging;
    }

    for (place, spot) in found.into_iter().enumerate() {
        let shape = variant.shape_at(Position::CENTER, layout.centered_at(spot));
        offer(shape, penalty + variant.costs.position(place))?;
    }
    ControlFlow::Continue(fits)
}

/// The size of a box that holds the ink wherever the text is centred.
fn extent_of(layout: &Layout) -> Xy {
    // The text is centred by its capitals, and its baseline moves by up to half a px.
    let middle = layout.height() / 2.0 - layout.cap_height;
    let height = 2.0 * (middle - layout.ink.min_y).max(layout.ink.max_y - middle) + 1.1;
    [layout.ink.width() + 1.0, height]
}

/// Centres at which a box of this size lies wholly inside the visible part, the best first.
fn spots(area: &Area, centroid: Xy, [width, height]: Xy) -> Vec<Xy> {
    let bounds = area
        .rings
        .iter()
        .fold(Bounds::EMPTY, |all, ring| all.union(&bounds_of(ring)));
    if bounds.width() < width || bounds.height() < height {
        return Vec::new();
    }

    let play = bounds.height() - height;
    let rows =
        (0..ROWS).map(|row| bounds.min_y + height / 2.0 + play * (row as f64 + 0.5) / ROWS as f64);
    let mut scored = Vec::new();
    for y in rows.chain([centroid[1]]) {
        for (left, right) in visible_stretches(area, y, height / 2.0) {
            let (first, last) = (left + width / 2.0, right - width / 2.0);
            if first <= last {
                let across = [0.5, 0.2, 0.8].map(|share| first + (last - first) * share);
                for x in across.into_iter().chain([centroid[0].clamp(first, last)]) {
                    let play = (x - first).min(last - x);
                    scored.push((score(area, [x, y], play, centroid), [x, y]));
                }
            }
        }
    }

    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    spread_out(scored.into_iter().map(|(_, spot)| spot), [width, height])
}

/// The room round a spot, less its distance from the centroid. `play` is how far the box could
/// slide sideways.
fn score(area: &Area, [x, y]: Xy, play: f64, centroid: Xy) -> f64 {
    let covers = area.covers.iter().flat_map(|cover| segments_of(cover));
    let edges = segments_of(&area.rings).chain(covers);
    let to_edge = edges
        .map(|ends| distance_squared_to_segment([x, y], ends))
        .fold(f64::MAX, f64::min)
        .sqrt();

    // A name whose end touches the outline looks cramped, however roomy its middle.
    let room = to_edge.min(2.0 * play + to_edge / 2.0);
    room - PULL_TO_CENTROID * (x - centroid[0]).hypot(y - centroid[1])
}

/// The first few spots that are far enough apart to be real alternatives.
fn spread_out(spots: impl Iterator<Item = Xy>, [width, height]: Xy) -> Vec<Xy> {
    let mut chosen: Vec<Xy> = Vec::new();
    for [x, y] in spots {
        let is_apart =
            |other: &Xy| (other[0] - x).abs() > width / 2.0 || (other[1] - y).abs() > height * 0.7;
        if chosen.len() < MOST_SPOTS && chosen.iter().all(is_apart) {
            chosen.push([x, y]);
        }
    }
    chosen
}

/// For a box that fits nowhere: the centres at which the largest part of it does, or else the
/// centroid.
fn overhanging_spots(area: &Area, centroid: Xy, extent: Xy) -> Vec<Xy> {
    let mut tries = [0.5, 0.2, 0.0]
        .into_iter()
        .map(|share| spots(area, centroid, extent.map(|side| side * share)));
    tries
        .find(|found| !found.is_empty())
        .unwrap_or_else(|| vec![centroid])
}

fn segments_of(rings: &[Polyline]) -> impl Iterator<Item = [Xy; 2]> {
    rings
        .iter()
        .flat_map(|ring| ring.windows(2))
        .map(|ends| [ends[0], ends[1]])
}

/// The stretches of a horizontal band that lie inside the polygon and outside all that cover it.
fn visible_stretches(area: &Area, y: f64, half_height: f64) -> Vec<(f64, f64)> {
    let mut stretches = free_stretches(&area.rings, y, half_height, true);
    for cover in &area.covers {
        let outside = free_stretches(cover, y, half_height, false);
        let shared = |own: (f64, f64)| {
            outside
                .iter()
                .map(move |other| (own.0.max(other.0), own.1.min(other.1)))
        };
        stretches = stretches
            .into_iter()
            .flat_map(shared)
            .filter(|(left, right)| left < right)
            .collect();
    }
    stretches
}

/// The stretches of a horizontal band that touch no edge of the rings, and lie `within` them or
/// else outside.
fn free_stretches(rings: &[Polyline], y: f64, half_height: f64, within: bool) -> Vec<(f64, f64)> {
    let band = Bounds::new(f64::MIN, y - half_height, f64::MAX, y + half_height);

    // Each edge's stretch within the band, and whether it crosses the band's middle.
    let mut blocked: Vec<(f64, f64, bool)> = segments_of(rings)
        .filter(|[from, to]| from[1].max(to[1]) >= band.min_y && from[1].min(to[1]) <= band.max_y)
        .filter_map(|[from, to]| {
            let [a, b] = crate::plane::clip_segment(from, to, &band)?;
            Some((a[0].min(b[0]), a[0].max(b[0]), (from[1] > y) != (to[1] > y)))
        })
        .collect();
    blocked.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (mut stretches, mut reached, mut inside) = (Vec::new(), f64::MIN, false);
    for (left, right, crosses) in blocked {
        if inside == within && left > reached {
            stretches.push((reached, left));
        }
        reached = reached.max(right);
        inside ^= crosses;
    }
    if !within {
        stretches.push((reached, f64::MAX));
    }
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(low: f64, high: f64) -> Polyline {
        vec![
            [low, low],
            [high, low],
            [high, high],
            [low, high],
            [low, low],
        ]
    }

    fn area(rings: &[Polyline]) -> Area {
        Area::new(rings.into())
    }

    #[test]
    fn the_best_spot_is_the_middle_unless_that_is_a_hole() {
        assert_eq!(
            spots(&area(&[square(0.0, 100.0)]), [50.0, 50.0], [30.0, 10.0])[0],
            [50.0, 50.0]
        );
        let around_hole = spots(
            &area(&[square(0.0, 100.0), square(25.0, 75.0)]),
            [50.0, 50.0],
            [30.0, 10.0],
        );
        assert!(around_hole.len() > 3);
        assert!(
            around_hole.iter().all(|&[_, y]| y <= 20.0 || y >= 80.0),
            "{around_hole:?}"
        );
        assert!(spots(&area(&[square(0.0, 20.0)]), [10.0, 10.0], [30.0, 10.0]).is_empty());
    }
}
