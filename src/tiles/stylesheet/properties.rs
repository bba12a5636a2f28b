//! A look's values, as the properties of a MapLibre style spell them.

use serde_json::{Value, json};

use crate::scene::Appearance;
use crate::style::{Position, Symbol};

/// A property that depends on `lbl_style`: one value if all styles agree, and else an expression.
pub(super) fn by_style(values: impl Iterator<Item = (u32, Value)>) -> Value {
    let mut cases: Vec<(Value, Vec<u32>)> = Vec::new();
    for (style, value) in values {
        match cases.iter_mut().find(|(known, _)| *known == value) {
            Some((_, sharers)) => sharers.push(style),
            None => cases.push((value, vec![style])),
        }
    }

    let (otherwise, _) = cases.pop().unwrap_or_default();
    if cases.is_empty() {
        return otherwise;
    }
    let literal = |value: Value| {
        if value.is_array() {
            json!(["literal", value])
        } else {
            value
        }
    };
    let mut expression = vec![json!("match"), json!(["get", "lbl_style"])];
    expression.extend(
        cases
            .into_iter()
            .flat_map(|(value, styles)| [json!(styles), literal(value)]),
    );
    expression.push(literal(otherwise));
    expression.into()
}

pub(super) fn rounded(number: f64, per_unit: f64) -> f64 {
    (number * per_unit).round() / per_unit
}

pub(super) fn in_ems(px: f64, look: &Appearance) -> f64 {
    rounded(px / look.style.typeface.size, 1e4)
}

pub(super) fn spacing(look: &Appearance) -> f64 {
    in_ems(look.style.typeface.letter_spacing, look)
}

/// MapLibre's glyphs have room for no wider one, and would show as boxes.
pub(super) fn halo(look: &Appearance) -> f64 {
    look.style.halo.min(look.style.typeface.size / 5.0)
}

/// None for a circle.
pub(super) fn glyph_of(look: &Appearance) -> Option<&'static str> {
    match look.style.symbol {
        Symbol::Square => Some("■"),
        Symbol::Triangle => Some("▲"),
        Symbol::Star => Some("★"),
        _ => None,
    }
}

/// The side of the text that faces its point.
pub(super) fn anchor(position: Position) -> &'static str {
    let rows = [
        ["bottom-right", "bottom", "bottom-left"],
        ["right", "center", "left"],
        ["top-right", "top", "top-left"],
    ];
    rows[(position.y.signum() + 1) as usize][(position.x.signum() + 1) as usize]
}
