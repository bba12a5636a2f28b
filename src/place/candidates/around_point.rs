//! Where a label can lie around a point.

use crate::geometry::larger;
use crate::place::shape::{Layout, floor, on_grid};
use crate::plane::Xy;
use crate::style::Position;

/// How far descenders usually reach, in ems. Every label above its marker leaves room for them, so
/// that names with and without sit on one baseline.
const DESCENDER: f64 = 0.24;
/// Between the marker's edge and the ink, whatever the gap.
const LEAST_GAP: f64 = 0.25;

/// The origin of a label that lies `gap` from a marker which reaches `reach` from its centre.
#[inline]
pub(crate) fn origin_at(
    position: Position,
    layout: &Layout,
    [x, y]: Xy,
    reach: f64,
    gap: f64,
) -> Xy {
    let distance = reach + gap;
    let diagonal = distance * std::f64::consts::FRAC_1_SQRT_2;
    let half = [layout.ink.width() / 2.0, layout.height() / 2.0];
    let shares = [position.x, position.y].map(|tenths| f64::from(tenths) * 0.1);
    // The label slides along one axis, and keeps its distance along the other.
    let offsets = |sliding: usize, keeping: usize| {
        let along = shares[sliding] * (half[sliding] + diagonal);
        (
            along,
            shares[keeping]
                * (half[keeping] + other_side(distance, larger(along.abs() - half[sliding], 0.0))),
        )
    };
    let is_beside = position.x.abs() == Position::FULL;
    let (along, across) = if is_beside {
        offsets(1, 0)
    } else {
        offsets(0, 1)
    };
    let mut origin = layout.centered_at(if is_beside {
        [x + across, y + along]
    } else {
        [x + along, y + across]
    });

    let mut ink = layout.ink.shifted(origin[0] - x, origin[1] - y);
    let least = reach + LEAST_GAP;
    if is_beside {
        let (near, aside) = (
            if position.x > 0 {
                ink.min_x
            } else {
                -ink.max_x
            },
            larger(ink.min_y, -ink.max_y),
        );
        if near < least && aside < least {
            origin[0] +=
                shares[0] * on_grid(larger(other_side(least, larger(aside, 0.0)) - near, 0.0));
        }
    } else {
        ink.max_y = larger(
            ink.max_y,
            origin[1] - y + layout.last_baseline + DESCENDER * layout.size,
        );
        let (near, aside) = (
            if position.y > 0 {
                ink.min_y
            } else {
                -ink.max_y
            },
            larger(ink.min_x, -ink.max_x),
        );
        if near < least && aside < least {
            origin[1] -=
                shares[1] * floor(-larger(other_side(least, larger(aside, 0.0)) - near, 0.0));
        }
    }
    origin
}

/// Of a right triangle, or zero where there is none.
#[inline]
fn other_side(hypotenuse: f64, side: f64) -> f64 {
    larger(hypotenuse * hypotenuse - side * side, 0.0).sqrt()
}

/// The lengths of leader lines, in ems, shortest first.
pub(crate) const LEADER_LENGTHS: [f64; 5] = [1.3, 2.5, 4.0, 6.0, 8.5];

/// Directions for the leaders of one length. Each length has its own, so that leaders seldom
/// coincide.
pub(crate) fn leader_directions(ring: usize) -> impl Iterator<Item = Xy> {
    const COUNT: usize = 14;
    (0..COUNT).map(move |step| {
        let turn = (step as f64 + 0.382 * ring as f64) / COUNT as f64 - 0.1;
        let (sine, cosine) = (turn * std::f64::consts::TAU).sin_cos();
        [cosine, sine]
    })
}
