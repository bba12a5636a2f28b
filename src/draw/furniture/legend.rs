//! A row for each layer and class on the map, and for the steps of their scales.

use super::dimensions::TEXT_SIZE;
use super::numbers::{figure, round_down};
use super::typesetter::PanelTypesetter;
use crate::draw::list::{Item, Pen, Text};
use crate::draw::symbols::{SymbolSet, edge_stroke, line_stroke};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::layer::Value;
use crate::place::Align;
use crate::scene::{Appearance, Scene, StyledLayer};
use crate::style::{Case, Color, Crowding, Look, Symbol, Typeface};

const ROW_HEIGHT: f64 = 17.0;
/// Half the width and half the height of the sample of a fill or a line.
const SWATCH: [f64; 2] = [9.0, 5.0];
const MOST_CATEGORIES: usize = 12;

struct Row {
    text: String,
    /// A heading has none.
    look: Option<u16>,
    color: Option<Color>,
    radius: f64,
    /// Whether it stands for the points that have no label.
    is_pale: bool,
}

/// The top layer comes first. Symbols are centred on x = 0, with their text to the right.
pub(super) fn items(
    typesetter: &mut PanelTypesetter,
    scene: &Scene,
    symbols: &SymbolSet,
) -> Result<Vec<Item>> {
    let on_map = looks_on_map(scene);
    let mut rows = Vec::new();
    for (index, layer) in scene.layers.iter().enumerate().rev() {
        rows.extend(rows_of(scene, index, layer, &on_map));
    }
    let half_width = rows
        .iter()
        .fold(SWATCH[0], |widest, row| row.radius.max(widest));

    let mut items = Vec::new();
    let mut top = 0.0;
    for row in rows {
        let height = ROW_HEIGHT.max(2.0 * row.radius + 4.0).round();
        let y = (top + height / 2.0).round();
        top += height;

        let is_heading = row.look.is_none();
        let x = if is_heading {
            -half_width
        } else {
            half_width + 7.0
        };
        let text = typesetter.write(&row.text, TEXT_SIZE, is_heading, [x, y + 4.0], Align::Left)?;
        items.push(Item::Text(text));
        if let Some(symbol) = symbol_of(&row, y, typesetter, scene, symbols)? {
            items.push(symbol);
        }
    }
    Ok(items)
}

/// For each look, whether anything is drawn in it.
fn looks_on_map(scene: &Scene) -> Vec<bool> {
    let mut on_map = vec![false; scene.looks.len()];
    for marker in &scene.markers {
        on_map[usize::from(scene.look(marker.look).base.unwrap_or(marker.look))] = true;
    }
    for shape in &scene.shapes {
        on_map[usize::from(shape.look)] = true;
    }
    on_map
}

/// What stands before a row's text, with its middle at the height `y`.
fn symbol_of(
    row: &Row,
    y: f64,
    typesetter: &mut PanelTypesetter,
    scene: &Scene,
    symbols: &SymbolSet,
) -> Result<Option<Item>> {
    let Some(index) = row.look else {
        return Ok(None);
    };
    let look = scene.look(index);
    let data = &scene.layer_of(index).data;

    Ok(if row.is_pale {
        let color = scene.pale(index, look.marker);
        Some(Item::dot([0.0, y], row.radius as f32, color))
    } else if data.has_points && look.style.symbol == Symbol::None {
        Some(Item::Text(sample(typesetter, look, y)?))
    } else if data.has_points {
        let fill = row.color.unwrap_or(look.marker);
        symbols.marker(scene, index, [0.0, y], row.radius as f32, fill)
    } else if data.has_polygons {
        let swatch = Bounds::new(0.0, y, 0.0, y).grown(SWATCH[0], SWATCH[1]);
        let fill = row.color.unwrap_or(look.fill);
        Some(Item::rectangle(swatch, fill, edge_stroke(look)))
    } else {
        let line = vec![[-SWATCH[0], y], [SWATCH[0], y]];
        let stroke = line_stroke(look, row.color);
        Some(Item::shape(vec![line], Color::NONE, stroke))
    })
}

/// Points that have no marker are known by their type alone.
fn sample(typesetter: &mut PanelTypesetter, look: &Appearance, y: f64) -> Result<Box<Text>> {
    // Two letters of this size fill a swatch.
    const LARGEST: f64 = 14.0;
    let typeface = Typeface {
        size: look.style.typeface.size.min(LARGEST),
        letter_spacing: 0.0,
        ..look.style.typeface.clone()
    };
    let letters = match look.style.case {
        Case::AsGiven => "Aa",
        Case::Upper => "AB",
        Case::Lower => "ab",
    };
    let pen = Pen {
        look: 0,
        color: look.text,
        halo: look.halo,
        halo_width: look.style.halo as f32,
        typeface,
    };
    typesetter.write_with(letters, pen, [0.0, y + 4.0], Align::Center)
}

fn rows_of(scene: &Scene, index: usize, layer: &StyledLayer, on_map: &[bool]) -> Vec<Row> {
    let own = layer.first_look;
    let has_symbol =
        |look: u16| !layer.data.has_points || scene.look(look).style.symbol != Symbol::None;

    // The classes, and then the layer itself, unless its scales speak for it.
    let mut looks: Vec<_> = (own + 1..scene.looks.len() as u16)
        .take_while(|&look| scene.look(look).layer == index && scene.look(look).tier == 0)
        .collect();
    let has_scale = layer.sizes.is_some() || layer.colors.is_some();
    let shows_tiers =
        looks.is_empty() && !has_scale && layer.data.has_points && !layer.tier_floors.is_empty();
    if !has_scale && !shows_tiers {
        looks.push(own);
    }

    let mut rows = Vec::new();
    for look in looks {
        let Appearance { name, style, .. } = scene.look(look);
        let can_be_shown = has_symbol(look) || layer.label.is_some();
        if on_map[usize::from(look)] && style.in_legend && can_be_shown {
            rows.push(Row {
                text: name.clone(),
                look: Some(look),
                color: None,
                radius: style.marker_radius,
                is_pale: false,
            });
        }
    }

    let style = &scene.look(own).style;
    if style.in_legend && has_symbol(own) {
        if shows_tiers {
            add_tier_rows(scene, index, &mut rows);
        }
        add_size_rows(layer, style, &mut rows);
        add_color_rows(layer, style, &mut rows);
    }
    rows
}

fn heading(text: String) -> Row {
    Row {
        text,
        look: None,
        color: None,
        radius: 0.0,
        is_pale: false,
    }
}

/// From the top tier down, and then the faded points.
fn add_tier_rows(scene: &Scene, index: usize, rows: &mut Vec<Row>) {
    let layer = &scene.layers[index];
    let Some((field, is_rank)) = layer.merit_field() else {
        return;
    };
    let name = layer.field_name(field);
    let is_alone = scene
        .layers
        .iter()
        .filter(|layer| layer.data.has_points)
        .count()
        == 1;
    rows.push(heading(if is_alone {
        name.into()
    } else {
        format!("{}: {name}", layer.name)
    }));

    let looks = (0..scene.looks.len()).map(|look| look as u16);
    for look in looks.rev().filter(|&look| scene.look(look).layer == index) {
        rows.push(Row {
            text: range_of(&layer.tier_floors, scene.look(look).tier, is_rank),
            look: Some(look),
            color: None,
            radius: scene.look(look).style.marker_radius,
            is_pale: false,
        });
    }

    if scene.crowding == Crowding::Fade && !scene.look(layer.first_look).style.callouts {
        rows.push(Row {
            text: "not named".into(),
            look: Some(layer.first_look),
            color: None,
            radius: scene.look(layer.first_look).pale_radius(),
            is_pale: true,
        });
    }
}

/// A tier's values in words. The floors of a rank are its negatives.
fn range_of(floors: &[f64], tier: usize, is_rank: bool) -> String {
    if floors == [1.0] && !is_rank {
        return ["no", "yes"][tier].into();
    }

    let signed = |at: Option<usize>| {
        Some(figure(
            *floors.get(at?)? * if is_rank { -1.0 } else { 1.0 } + 0.0,
        ))
    };
    match (signed(tier.checked_sub(1)), signed(Some(tier)), is_rank) {
        (Some(floor), None, false) => format!("{floor} or more"),
        (Some(floor), Some(next), false) => format!("{floor} to {next}"),
        (None, Some(next), false) => format!("under {next}"),
        (Some(floor), _, true) => format!("up to {floor}"),
        (None, Some(next), true) => format!("over {next}"),
        (None, None, _) => String::new(),
    }
}

/// Three round values: about the largest, a quarter of it and a twentieth.
fn add_size_rows(layer: &StyledLayer, style: &Look, rows: &mut Vec<Row>) {
    let Some(sizes) = layer
        .sizes
        .as_ref()
        .filter(|sizes| sizes.largest > f64::MIN_POSITIVE)
    else {
        return;
    };
    rows.push(heading(layer.field_name(sizes.field).into()));

    // Grey, where a colour would stand for a value.
    let color = layer.colors.is_some().then_some(Color::hex(0x8a8f96));
    for divisor in [1.0, 4.0, 20.0] {
        let value = round_down(round_down(sizes.largest) / divisor);
        rows.push(Row {
            text: figure(value),
            look: Some(layer.first_look),
            color,
            radius: sizes.radius(Some(value), style.marker_radius),
            is_pale: false,
        });
    }
}

fn add_color_rows(layer: &StyledLayer, style: &Look, rows: &mut Vec<Row>) {
    let Some(colors) = &layer.colors else {
        return;
    };
    rows.push(heading(layer.field_name(colors.field).into()));

    let samples = colors.samples(round_down);
    for value in samples.iter().take(MOST_CATEGORIES) {
        let text = match value {
            Value::Real(number) => figure(*number),
            _ => value.to_text().into(),
        };
        rows.push(Row {
            text,
            look: Some(layer.first_look),
            color: colors.color(value).map(|color| color.faded(style.opacity)),
            radius: style.marker_radius.max(4.0),
            is_pale: false,
        });
    }

    if samples.len() > MOST_CATEGORIES {
        let more = samples.len() - MOST_CATEGORIES;
        rows.push(heading(format!("and {more} more")));
    }
}
