//! Plane geometry of rings and lines: clipping, area, crossings and distances.
//!
//! The methods are the textbook ones, each linear in the vertices. They use plain floating point,
//! with no exact predicates, so a point on an edge may fall to either side.

use crate::geometry::Bounds;

pub(crate) type Xy = [f64; 2];
pub(crate) type Polyline = Vec<Xy>;

pub(crate) fn bounds_of(points: &[Xy]) -> Bounds {
    let mut bounds = Bounds::EMPTY;
    for &[x, y] in points {
        bounds.include(x, y);
    }
    bounds
}

/// The point at this share of the way.
#[inline]
pub(crate) fn between(from: Xy, to: Xy, share: f64) -> Xy {
    [
        from[0] + (to[0] - from[0]) * share,
        from[1] + (to[1] - from[1]) * share,
    ]
}

/// Sutherland-Hodgman. The result is closed, or empty. It may run along the rectangle's sides, so
/// it suits fills and not strokes.
pub(crate) fn clip_ring(mut ring: Polyline, window: &Bounds) -> Polyline {
    let bounds = bounds_of(&ring);
    if !window.intersects(&bounds) {
        return Vec::new();
    }

    if !window.encloses(&bounds) {
        ring = clip_to_side(&ring, 0, window.min_x, 1.0);
        ring = clip_to_side(&ring, 0, window.max_x, -1.0);
        ring = clip_to_side(&ring, 1, window.min_y, 1.0);
        ring = clip_to_side(&ring, 1, window.max_y, -1.0);
    }

    if ring.first() != ring.last() {
        ring.push(ring[0]);
    }
    if ring.len() < 4 { Vec::new() } else { ring }
}

/// What lies at or above `limit` on an axis, or with a negative `sign` at or below it.
fn clip_to_side(ring: &[Xy], axis: usize, limit: f64, sign: f64) -> Polyline {
    let inside = |point: Xy| (point[axis] - limit) * sign >= 0.0;
    let mut kept = Vec::with_capacity(ring.len());
    for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        if inside(from) {
            kept.push(from);
        }
        if inside(from) != inside(to) {
            let mut crossing = between(from, to, (limit - from[axis]) / (to[axis] - from[axis]));
            // Rounding could leave it just off the side.
            crossing[axis] = limit;
            kept.push(crossing);
        }
    }
    kept
}

/// Liang-Barsky.
pub(crate) fn clip_segment(from: Xy, to: Xy, window: &Bounds) -> Option<[Xy; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (axis, low, high) in [
        (0, window.min_x, window.max_x),
        (1, window.min_y, window.max_y),
    ] {
        let step = to[axis] - from[axis];
        if step == 0.0 {
            if !(low..=high).contains(&from[axis]) {
                return None;
            }
        } else {
            let at_low = (low - from[axis]) / step;
            let at_high = (high - from[axis]) / step;
            enter = enter.max(at_low.min(at_high));
            leave = leave.min(at_low.max(at_high));
        }
    }

    // An end that is not cut stays exact, so that the next segment can be joined to it.
    (enter <= leave).then(|| {
        let end = if leave == 1.0 {
            to
        } else {
            between(from, to, leave)
        };
        [between(from, to, enter), end]
    })
}

/// The pieces of a line within the window, leaving out the segments that are not `wanted`.
pub(crate) fn clip_line(
    line: &[Xy],
    window: &Bounds,
    wanted: impl Fn(Xy, Xy) -> bool,
) -> Vec<Polyline> {
    let is_whole = || line.windows(2).all(|ends| wanted(ends[0], ends[1]));
    if line.len() > 1 && window.encloses(&bounds_of(line)) && is_whole() {
        return vec![line.to_vec()];
    }

    let mut pieces: Vec<Polyline> = Vec::new();
    let segments = line.windows(2).filter(|ends| wanted(ends[0], ends[1]));
    for [from, to] in segments.filter_map(|ends| clip_segment(ends[0], ends[1], window)) {
        match pieces.last_mut() {
            Some(piece) if piece.last() == Some(&from) => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
    }
    pieces
}

/// Of a closed ring, by the shoelace formula. The area is never negative.
pub(crate) fn ring_area_and_centroid(ring: &[Xy]) -> (f64, Xy) {
    let (mut twice_area, mut x, mut y) = (0.0, 0.0, 0.0);
    for ends in ring.windows(2) {
        let cross = ends[0][0] * ends[1][1] - ends[1][0] * ends[0][1];
        twice_area += cross;
        x += (ends[0][0] + ends[1][0]) * cross;
        y += (ends[0][1] + ends[1][1]) * cross;
    }
    (
        twice_area.abs() / 2.0,
        [x, y].map(|sum| sum / (3.0 * twice_area)),
    )
}

#[inline]
pub(crate) fn distance(a: Xy, b: Xy) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

pub(crate) fn length(line: &[Xy]) -> f64 {
    line.windows(2).map(|ends| distance(ends[0], ends[1])).sum()
}

/// The part of a line between two distances along it, as far as the line goes. It has at least two
/// points, if the line has.
pub(crate) fn stretch(line: &[Xy], from: f64, to: f64) -> Polyline {
    let (mut part, mut along) = (Polyline::new(), 0.0);
    for (at, ends) in line.windows(2).enumerate() {
        let step = distance(ends[0], ends[1]);
        let point = |wanted: f64| {
            let share = (wanted - along) / step.max(f64::MIN_POSITIVE);
            between(ends[0], ends[1], share.clamp(0.0, 1.0))
        };
        if part.is_empty() && (along + step >= from || at + 2 == line.len()) {
            part.push(point(from));
        }
        if !part.is_empty() {
            part.push(if along + step > to {
                point(to)
            } else {
                ends[1]
            });
        }

        along += step;
        if along >= to && !part.is_empty() {
            break;
        }
    }
    part
}

/// By Douglas and Peucker's method. The line must have a point, and its ends stay.
pub(crate) fn simplified(line: &[Xy], tolerance: f64) -> Polyline {
    let mut kept = vec![line[0]];
    let mut pending = vec![(0, line.len() - 1)];
    while let Some((first, last)) = pending.pop() {
        let chord = [line[first], line[last]];
        let offsets =
            (first + 1..last).map(|at| (distance_squared_to_segment(line[at], chord), at));
        match offsets.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((offset, at)) if offset > tolerance * tolerance => {
                pending.extend([(at, last), (first, at)]);
            }
            _ => kept.push(line[last]),
        }
    }
    kept
}

/// One round of Chaikin's corner cutting, for a line in px. Its ends stay.
pub(crate) fn rounded(line: &[Xy], deepest_cut: f64) -> Polyline {
    // A shorter segment does not read as straight.
    const LEAST_TO_ROUND: f64 = 3.0;

    let mut smooth = vec![line[0]];
    for corner in line.windows(3) {
        let arms = [corner[0], corner[2]].map(|end| (end, distance(corner[1], end)));
        if arms.iter().all(|(_, length)| *length < LEAST_TO_ROUND) {
            smooth.push(corner[1]);
        } else {
            let cut = |(end, length): (Xy, f64)| {
                between(corner[1], end, (deepest_cut / length).min(0.25))
            };
            smooth.extend(arms.map(cut));
        }
    }
    smooth.extend(line.last());
    smooth
}

/// By the even-odd rule, for closed rings.
pub(crate) fn contains(rings: &[Polyline], [x, y]: Xy) -> bool {
    let crosses = |[a, b]: [Xy; 2]| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    let edges = rings.iter().flat_map(|ring| ring.windows(2));
    let crossings = edges.filter(|edge| crosses([edge[0], edge[1]])).count();
    crossings % 2 == 1
}

/// Whether each has the other's ends on its two sides.
pub(crate) fn segments_cross([a, b]: [Xy; 2], [c, d]: [Xy; 2]) -> bool {
    let is_left = |from: Xy, to: Xy, point: Xy| {
        (to[0] - from[0]) * (point[1] - from[1]) > (to[1] - from[1]) * (point[0] - from[0])
    };
    is_left(a, b, c) != is_left(a, b, d) && is_left(c, d, a) != is_left(c, d, b)
}

pub(crate) fn distance_squared_to_segment(point: Xy, [from, to]: [Xy; 2]) -> f64 {
    let step = [to[0] - from[0], to[1] - from[1]];
    let offset = [point[0] - from[0], point[1] - from[1]];
    let share = (offset[0] * step[0] + offset[1] * step[1])
        / (step[0] * step[0] + step[1] * step[1]).max(f64::MIN_POSITIVE);
    let nearest = between(from, to, share.clamp(0.0, 1.0));
    (nearest[0] - point[0]).powi(2) + (nearest[1] - point[1]).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WINDOW: Bounds = Bounds::new(0.0, 0.0, 10.0, 10.0);

    #[test]
    fn a_ring_around_the_window_becomes_the_window() {
        let ring = clip_ring(
            vec![[-5.0, -5.0], [50.0, -5.0], [-5.0, 50.0], [-5.0, -5.0]],
            &WINDOW,
        );
        assert_eq!((bounds_of(&ring), ring.first()), (WINDOW, ring.last()));
    }

    #[test]
    fn a_line_that_leaves_and_returns_is_two_pieces() {
        let pieces = clip_line(
            &[[5.0, 2.0], [15.0, 2.0], [15.0, 8.0], [5.0, 8.0]],
            &WINDOW,
            |_, _| true,
        );
        assert_eq!(
            pieces,
            [[[5.0, 2.0], [10.0, 2.0]], [[10.0, 8.0], [5.0, 8.0]]]
        );
    }
}
