//! A bar that is true in the middle of the map.

use super::numbers::{figure, round_down};
use super::typesetter::PanelTypesetter;
use crate::draw::list::{Item, Stroke};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::place::Align;
use crate::style::Color;

const HEIGHT: f64 = 4.0;

/// The bar is a round distance, up to about a fifth of the `room`.
pub(super) fn items(
    typesetter: &mut PanelTypesetter,
    metres_per_px: f64,
    room: f64,
) -> Result<Vec<Item>> {
    let metres = round_down((room / 5.0).max(20.0) * metres_per_px);
    let length = metres / metres_per_px;
    let (count, unit) = if metres >= 1000.0 {
        (metres / 1000.0, "km")
    } else {
        (metres, "m")
    };

    // Five segments for a distance such as 50 and four for 10 or 20, so that each is round too.
    let number = figure(count);
    let is_five = number.trim_start_matches(['0', '.']).starts_with('5');
    let mut items = segments(length, if is_five { 5 } else { 4 }, typesetter.color);

    let size = typesetter.size - 1.0;
    let distance = format!("{number} {unit}");
    let zero = Item::Text(typesetter.write("0", size, false, [0.0, -4.0], Align::Left)?);
    let end = Item::Text(typesetter.write(&distance, size, false, [length, -4.0], Align::Right)?);

    // Less than an em apart, the two would read as one number.
    if end.bounds().min_x - zero.bounds().max_x >= size {
        items.push(zero);
    }
    items.push(end);
    Ok(items)
}

/// Boxes that are filled and empty by turns.
fn segments(length: f64, count: i32, color: Color) -> Vec<Item> {
    let mut items = Vec::new();
    for step in 0..count {
        let [left, right] =
            [step, step + 1].map(|step| length * f64::from(step) / f64::from(count));
        let bounds = Bounds::new(left, 0.5, right, HEIGHT + 0.5);
        let fill = if step % 2 == 0 { color } else { Color::NONE };
        items.push(Item::rectangle(bounds, fill, Stroke::solid(color, 1.0)));
    }
    items
}
