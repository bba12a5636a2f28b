//! The shield behind a road's number.

use std::f64::consts::TAU;

use super::list::{Item, Stroke};
use super::symbols::SymbolSet;
use crate::geometry::Bounds;
use crate::plane::Polyline;
use crate::scene::Appearance;
use crate::style::{Color, Shield};

const EDGE_WIDTH: f32 = 0.8;
/// A box's corners, as a share of its height.
const ROUNDING: f64 = 0.2;
/// To a quarter turn.
const STEPS: u32 = 8;

/// It fills the label's `bounds`, in the halo's colour with an edge in the text's.
pub(super) fn shield_item(
    (number, look): (u16, &Appearance),
    bounds: Bounds,
    symbols: &SymbolSet,
) -> Option<Item> {
    let inside = bounds.grown(f64::from(-EDGE_WIDTH) / 2.0, f64::from(-EDGE_WIDTH) / 2.0);
    let radii = match look.style.shield.as_ref()? {
        Shield::Icon(_) => return symbols.shield(number, bounds.center(), bounds.width() / 2.0),
        Shield::Box => [ROUNDING * inside.height(); 2],
        Shield::Oval => [inside.width() / 2.0, inside.height() / 2.0],
    };

    let usual = if look.text.is_dark() {
        Color::WHITE
    } else {
        Color::NIGHT
    };
    let fill = look.style.halo_color.unwrap_or(usual);
    Some(Item::shape(
        vec![rounded(inside, radii)],
        fill,
        Stroke::solid(look.text, EDGE_WIDTH),
    ))
}

fn rounded(bounds: Bounds, [across, down]: [f64; 2]) -> Polyline {
    let inner = bounds.grown(-across, -down);
    let corners = [
        [inner.max_x, inner.max_y],
        [inner.min_x, inner.max_y],
        [inner.min_x, inner.min_y],
        [inner.max_x, inner.min_y],
    ];

    let mut ring = Polyline::new();
    for (quarter, [x, y]) in (0..).zip(corners) {
        ring.extend((0..=STEPS).map(|step| {
            let (sine, cosine) =
                (f64::from(quarter * STEPS + step) / f64::from(4 * STEPS) * TAU).sin_cos();
            [x + across * cosine, y + down * sine]
        }));
    }
    ring.push(ring[0]);
    ring
}
