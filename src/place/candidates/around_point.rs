//! Candidates around a point: one for each of the look's positions.
//!
//! The label slides round its marker at a constant distance, so that a diagonal position is as near
//! as a straight one.

use std::ops::ControlFlow;

use super::variant::Variant;
use crate::geometry::larger;
use crate::place::shape::{LabelShape, Layout, floor, on_grid};
use crate::plane::Xy;
use crate::style::Position;

/// How far descenders usually reach, in ems. Every label above its marker leaves room for them, so
/// that names with and without sit on one baseline.
const DESCENDER: f64 = 0.24;
/// Between the marker's edge and the ink, whatever the gap.
const LEAST_GAP: f64 = 0.25;

#[inline]
pub(super) fn generate(
    variant: &Variant,
    offer: &mut impl FnMut(LabelShape, u16) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let Variant {
        site, look, form, ..
    } = variant;
    for (place, &position) in look.positions.iter().enumerate() {
        // Stacked or shrunk text tries only the compass points, which keeps the candidates few.
        if form.is_plain() || position.rounded() == position {
            let origin = origin_at(
                position,
                variant.layout(position),
                site.at,
                site.reach,
                look.style.gap,
            );
            let penalty = form.penalty + variant.costs.position(place);
            offer(variant.shape_at(position, origin), penalty)?;
        }
    }
    ControlFlow::Continue(())
}

/// The origin of a label that lies `gap` from a marker which reaches `reach` from its centre.
#[inline]
pub(super) fn origin_at(
    position: Position,
    layout: &Layout,
    [x, y]: Xy,
    reach: f64,
    gap: f64,
) -> Xy {
    if position == Position::CENTER {
        return layout.centered_at([x, y]);
    }

    let distance = reach + gap;
    let diagonal = distance * std::f64::consts::FRAC_1_SQRT_2;
    let half = [layout.ink.width() / 2.0, layout.height() / 2.0];
    let shares = [position.x, position.y].map(|tenths| f64::from(tenths) * 0.1);

    // The label slides along one axis, and keeps its distance along the other.
    let is_beside = position.x.abs() == Position::FULL;
    let (sliding, keeping) = if is_beside { (1, 0) } else { (0, 1) };
    let along = shares[sliding] * (half[sliding] + diagonal);
    let past_corner = larger(along.abs() - half[sliding], 0.0);
    let across = shares[keeping] * (half[keeping] + other_side(distance, past_corner));
    let mut origin = layout.centered_at(if is_beside {
        [x + across, y + along]
    } else {
        [x + along, y + across]
    });

    // That was by the capitals. Accents, descenders and the rounded baseline may still be too near.
    let mut ink = layout.ink.shifted(origin[0] - x, origin[1] - y);
    let least = reach + LEAST_GAP;
    if is_beside {
        let near = if position.x > 0 {
            ink.min_x
        } else {
            -ink.max_x
        };
        if let Some(shortfall) = shortfall(near, larger(ink.min_y, -ink.max_y), least) {
            origin[0] += shares[0] * on_grid(shortfall);
        }
    } else {
        ink.max_y = larger(
            ink.max_y,
            origin[1] - y + layout.last_baseline + DESCENDER * layout.size,
        );
        let near = if position.y > 0 {
            ink.min_y
        } else {
            -ink.max_y
        };
        if let Some(shortfall) = shortfall(near, larger(ink.min_x, -ink.max_x), least) {
            // Rounded up, so that the baseline stays on a whole px.
            origin[1] -= shares[1] * floor(-shortfall);
        }
    }
    origin
}

/// How much farther out ink must go to lie `least` from the centre, if it is `near` out and `aside`
/// across.
#[inline]
fn shortfall(near: f64, aside: f64, least: f64) -> Option<f64> {
    (near < least && aside < least)
        .then(|| larger(other_side(least, larger(aside, 0.0)) - near, 0.0))
}

/// Of a right triangle, or zero where there is none.
#[inline]
fn other_side(hypotenuse: f64, side: f64) -> f64 {
    larger(hypotenuse * hypotenuse - side * side, 0.0).sqrt()
}
