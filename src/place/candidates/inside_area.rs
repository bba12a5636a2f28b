//! Where a label can lie inside a polygon.

use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, bounds_of, distance_squared_to_segment};
use crate::scene::Area;

const ROWS: usize = 32;
const SPOTS: usize = 10;
/// How many px of room a spot must gain for each px that it lies off the centroid.
const PULL_TO_CENTROID: f64 = 0.3;

/// Centres at which a box of this size lies wholly inside the visible part, the best first. Rows of
/// spots are tried, so a fit that is tight to a fraction of the polygon's height can be missed.
pub(crate) fn spots(area: &Area, centroid: Xy, [width, height]: Xy) -> Vec<Xy> {
    let rings = &area.rings;
    let bounds = rings
        .iter()
        .fold(Bounds::EMPTY, |all, ring| all.union(&bounds_of(ring)));
    if bounds.width() < width || bounds.height() < height {
        return Vec::new();
    }
    let segments =
        || segments_of(rings).chain(area.covers.iter().flat_map(|cover| segments_of(cover)));
    let rows = (0..ROWS).map(|row| {
        bounds.min_y + height / 2.0 + (bounds.height() - height) * (row as f64 + 0.5) / ROWS as f64
    });
    let mut scored = Vec::new();
    for y in rows.chain([centroid[1]]) {
        for (left, right) in visible_stretches(area, y, height / 2.0) {
            let (first, last) = (left + width / 2.0, right - width / 2.0);
            if first <= last {
                let across = [0.5, 0.2, 0.8].map(|share| first + (last - first) * share);
                scored.extend(
                    across
                        .into_iter()
                        .chain([centroid[0].clamp(first, last)])
                        .map(|x| {
                            let room = segments()
                                .map(|ends| distance_squared_to_segment([x, y], ends))
                                .fold(f64::MAX, f64::min)
                                .sqrt();
                            let room = room.min(2.0 * (x - first).min(last - x) + room / 2.0);
                            (
                                room - PULL_TO_CENTROID * (x - centroid[0]).hypot(y - centroid[1]),
                                [x, y],
                            )
                        }),
                );
            }
        }
    }
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut chosen: Vec<Xy> = Vec::new();
    for (_, [x, y]) in scored {
        let is_apart =
            |other: &Xy| (other[0] - x).abs() > width / 2.0 || (other[1] - y).abs() > height * 0.7;
        if chosen.len() < SPOTS && chosen.iter().all(is_apart) {
            chosen.push([x, y]);
        }
    }
    chosen
}

/// For a box that fits nowhere: the centres at which the largest part of it does, or else the
/// centroid.
pub(crate) fn overhanging_spots(area: &Area, centroid: Xy, extent: Xy) -> Vec<Xy> {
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
        stretches.extend((inside == within && left > reached).then_some((reached, left)));
        reached = reached.max(right);
        inside ^= crosses;
    }
    stretches.extend((!within).then_some((reached, f64::MAX)));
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
        Area {
            rings: rings.into(),
            covers: Vec::new(),
        }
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
