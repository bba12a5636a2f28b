//! An arrow that points to true north as it lies in the middle of the map.

use super::panel::Sketch;
use super::typesetter::PanelTypesetter;
use crate::draw::list::{Item, Stroke};
use crate::error::Result;
use crate::place::{Align, Frame};
use crate::plane::Xy;

/// In ems, with the tip up: the tip, the left barb and the notch.
const HALF: [Xy; 4] = [[0.0, -1.1], [-0.55, 1.1], [0.0, 0.6], [0.0, -1.1]];

pub(super) fn sketch(typesetter: &mut PanelTypesetter, north: Xy) -> Result<Sketch> {
    let (em, ink) = (typesetter.size, typesetter.color);
    let turn = Frame {
        at: [0.0; 2],
        axis: [-north[1], north[0]],
    };

    // One half is dark and the other light, as on a compass needle.
    let mut items = Vec::new();
    for (side, fill) in [(1.0, ink), (-1.0, typesetter.paper)] {
        let outline = HALF.map(|[x, y]| turn.map([side * x * em, y * em]));
        items.push(Item::shape(
            vec![outline.into()],
            fill,
            Stroke::solid(ink, 0.8),
        ));
    }

    let [x, y] = turn.map([0.0, -1.85 * em]);
    let letter = typesetter.write("N", em, true, [x, (y + 0.36 * em).round()], Align::Center)?;
    items.push(Item::Text(typesetter.with_halo(letter)));
    Ok(Sketch::new(items))
}
