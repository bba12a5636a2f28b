//! A bar that is true in the middle of the map.

use super::dimensions::TEXT_SIZE;
use super::numbers::{figure, round_down};
use super::typesetter::PanelTypesetter;
use crate::draw::list::{Item, Stroke};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::place::Align;
use crate::style::Color;

const HEIGHT: f64 = 4.0;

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
    let steps = if figure(count)
        .trim_start_matches(['0', '.'])
        .starts_with('5')
    {
        5
    } else {
        4
    };
    let mut items = Vec::new();
    for step in 0..steps {
        let [left, right] =
            [step, step + 1].map(|step| length * f64::from(step) / f64::from(steps));
        let fill = if step % 2 == 0 {
            typesetter.color
        } else {
            Color::NONE
        };
        items.push(Item::rectangle(
            Bounds::new(left, 0.5, right, HEIGHT + 0.5),
            fill,
            Stroke::solid(typesetter.color, 1.0),
        ));
    }
    let size = TEXT_SIZE - 1.0;
    let zero = Item::Text(typesetter.write("0", size, false, [0.0, -4.0], Align::Left)?);
    let end = Item::Text(typesetter.write(
        &format!("{} {unit}", figure(count)),
        size,
        false,
        [length, -4.0],
        Align::Right,
    )?);
    // Less than an em apart, the two would read as one number.
    let has_room = end.bounds().min_x - zero.bounds().max_x >= size;
    items.extend(has_room.then_some(zero));
    items.push(end);
    Ok(items)
}
