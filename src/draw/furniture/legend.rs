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
use crate::style::{Case, Color, Symbol, Typeface};

const ROW_HEIGHT: f64 = 17.0;
const SWATCH: [f64; 2] = [9.0, 5.0];
const MOST_CATEGORIES: usize = 12;

struct Row {
    text: String,
    /// A heading has none.
    look: Option<u16>,
    color: Option<Color>,
    radius: f64,
}

pub(super) fn items(
    typesetter: &mut PanelTypesetter,
    scene: &Scene,
    symbols: &SymbolSet,
) -> Result<Vec<Item>> {
    let mut on_map = vec![false; scene.looks.len()];
    scene
        .markers
        .iter()
        .map(|marker| marker.look)
        .chain(scene.shapes.iter().map(|shape| shape.look))
        .for_each(|look| on_map[usize::from(look)] = true);
    let rows: Vec<_> = scene
        .layers
        .iter()
        .enumerate()
        .rev()
        .flat_map(|(index, layer)| rows_of(scene, index, layer, &on_map))
        .collect();
    let half_width = rows
        .iter()
        .fold(SWATCH[0], |widest, row| row.radius.max(widest));
    let mut items = Vec::new();
    let mut top = 0.0;
    for row in rows {
        let height = ROW_HEIGHT.max(2.0 * row.radius + 4.0).round();
        let y = (top + height / 2.0).round();
        top += height;
        let x = if row.look.is_some() {
            half_width + 7.0
        } else {
            -half_width
        };
        items.push(Item::Text(typesetter.write(
            &row.text,
            TEXT_SIZE,
            row.look.is_none(),
            [x, y + 4.0],
            Align::Left,
        )?));
        let Some(index) = row.look else { continue };
        let (look, data) = (scene.look(index), &scene.layer_of(index).data);
        items.extend(if data.has_points && look.style.symbol == Symbol::None {
            Some(Item::Text(sample(typesetter, look, y)?))
        } else if data.has_points {
            symbols.marker(
                scene,
                index,
                [0.0, y],
                row.radius as f32,
                row.color.unwrap_or(look.marker),
            )
        } else if data.has_polygons {
            Some(Item::rectangle(
                Bounds::new(0.0, y, 0.0, y).grown(SWATCH[0], SWATCH[1]),
                row.color.unwrap_or(look.fill),
                edge_stroke(look),
            ))
        } else {
            Some(Item::shape(
                vec![vec![[-SWATCH[0], y], [SWATCH[0], y]]],
                Color::NONE,
                line_stroke(look, row.color),
            ))
        });
    }
    Ok(items)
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
        color: look.text,
        halo: look.halo,
        halo_width: look.style.halo as f32,
        typeface,
    };
    typesetter.write_with(letters, pen, [0.0, y + 4.0], Align::Center)
}

fn rows_of(scene: &Scene, index: usize, layer: &StyledLayer, on_map: &[bool]) -> Vec<Row> {
    let own = layer.first_look;
    let row = |text, look: u16| Row {
        text,
        look: Some(look),
        color: None,
        radius: scene.look(look).style.marker_radius,
    };
    let heading = |field| Row {
        text: layer.field_name(field).into(),
        look: None,
        color: None,
        radius: 0.0,
    };
    let classes =
        (own + 1..scene.looks.len() as u16).take_while(|&look| scene.look(look).layer == index);
    let has_scale = layer.sizes.is_some() || layer.colors.is_some();
    let has_marker =
        |look: u16| !layer.data.has_points || scene.look(look).style.symbol != Symbol::None;
    let listed = classes
        .chain((!has_scale).then_some(own))
        .filter(|&look| on_map[usize::from(look)] && scene.look(look).style.in_legend)
        .filter(|&look| has_marker(look) || layer.label.is_some());
    let mut rows: Vec<_> = listed
        .map(|look| row(scene.look(look).name.clone(), look))
        .collect();
    let style = &scene.look(own).style;
    if let Some(sizes) = layer
        .sizes
        .as_ref()
        .filter(|sizes| style.in_legend && has_marker(own) && sizes.largest > f64::MIN_POSITIVE)
    {
        rows.push(heading(sizes.field));
        let color = layer.colors.is_some().then_some(Color::hex(0x8a8f96));
        let steps = [1.0, 4.0, 20.0].map(|divisor| round_down(round_down(sizes.largest) / divisor));
        rows.extend(steps.map(|value| Row {
            radius: sizes.radius(Some(value), style.marker_radius),
            color,
            ..row(figure(value), own)
        }));
    }
    if let Some(colors) = layer
        .colors
        .as_ref()
        .filter(|_| style.in_legend && has_marker(own))
    {
        rows.push(heading(colors.field));
        let samples = colors.samples(round_down);
        for value in samples.iter().take(MOST_CATEGORIES) {
            let text = if let Value::Real(number) = value {
                figure(*number)
            } else {
                value.to_text().into()
            };
            let color = colors.color(value).map(|color| color.faded(style.opacity));
            rows.push(Row {
                color,
                radius: style.marker_radius.max(4.0),
                ..row(text, own)
            });
        }
        if samples.len() > MOST_CATEGORIES {
            rows.push(Row {
                text: format!("and {} more", samples.len() - MOST_CATEGORIES),
                ..heading(colors.field)
            });
        }
    }
    rows
}
