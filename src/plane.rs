//! Plane geometry of rings and lines: clipping, area, crossings and distances.

use crate::geometry::Bounds;

pub(crate) type Xy = [f64; 2];
pub(crate) type Polyline = Vec<Xy>;

pub(crate) fn bounds_of(points: &[Xy]) -> Bounds {
    let mut bounds = Bounds::EMPTY;
    points.iter().for_each(|&[x, y]| bounds.include(x, y));
    bounds
}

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
        for (axis, limit, sign) in [
            (0, window.min_x, 1.0),
            (0, window.max_x, -1.0),
            (1, window.min_y, 1.0),
            (1, window.max_y, -1.0),
        ] {
            let inside = |point: Xy| (point[axis] - limit) * sign >= 0.0;
            let mut kept = Vec::with_capacity(ring.len());
            for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                kept.extend(inside(from).then_some(from));
                if inside(from) != inside(to) {
                    let mut crossing =
                        between(from, to, (limit - from[axis]) / (to[axis] - from[axis]));
                    crossing[axis] = limit;
                    kept.push(crossing);
                }
            }
            ring = kept;
        }
    }
    if ring.first() != ring.last() {
        ring.push(ring[0]);
    }
    if ring.len() < 4 { Vec::new() } else { ring }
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
            (low..=high).contains(&from[axis]).then_some(())?;
        } else {
            let (a, b) = ((low - from[axis]) / step, (high - from[axis]) / step);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
    }
    (enter <= leave).then(|| {
        [
            between(from, to, enter),
            if leave == 1.0 {
                to
            } else {
                between(from, to, leave)
            },
        ]
    })
}

/// The pieces of a line within the window, leaving out the segments that are not `wanted`.
pub(crate) fn clip_line(
    line: &[Xy],
    window: &Bounds,
    wanted: impl Fn(Xy, Xy) -> bool,
) -> Vec<Polyline> {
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

/// Of a closed ring. The area is never negative.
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

/// By the even-odd rule, for closed rings.
pub(crate) fn contains(rings: &[Polyline], [x, y]: Xy) -> bool {
    let crosses = |[a, b]: [Xy; 2]| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    rings
        .iter()
        .flat_map(|ring| ring.windows(2))
        .filter(|edge| crosses([edge[0], edge[1]]))
        .count()
        % 2
        == 1
}

pub(crate) fn segments_cross([a, b]: [Xy; 2], [c, d]: [Xy; 2]) -> bool {
    let is_left = |from: Xy, to: Xy, point: Xy| {
        (to[0] - from[0]) * (point[1] - from[1]) > (to[1] - from[1]) * (point[0] - from[0])
    };
    is_left(a, b, c) != is_left(a, b, d) && is_left(c, d, a) != is_left(c, d, b)
}

pub(crate) fn distance_squared_to_segment(point: Xy, [from, to]: [Xy; 2]) -> f64 {
    let (step, offset) = (
        [to[0] - from[0], to[1] - from[1]],
        [point[0] - from[0], point[1] - from[1]],
    );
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
