//! The title, the attribution, the scale bar and the legend.

mod legend;
mod scale_bar;

use std::sync::Arc;

use super::compose::Kit;
use super::list::{Group, Item, Pen, Stroke, Text};
use crate::error::{Result, Warnings};
use crate::geometry::Bounds;
use crate::place::{Align, line_step};
use crate::plane::Xy;
use crate::scene::Scene;
use crate::style::{Color, Corner, MapStyle, Typeface, tidy};
use crate::text::{Request, Typesetter};

/// Between a panel and the canvas's edge or the next panel.
const INSET: f64 = 10.0;
/// Between a panel's edge and its content.
const PADDING: f64 = 7.0;
const TEXT_SIZE: f64 = 11.0;
const CORNERS: [Corner; 4] = [Corner::BottomRight, Corner::BottomLeft, Corner::TopRight, Corner::TopLeft];

#[derive(Default)]
pub(crate) struct Furniture {
    pub(super) groups: Vec<Group>,
    /// Where labels may not go.
    pub panels: Vec<Bounds>,
}

fn title_size(style: &MapStyle) -> f64 {
    (style.size.width / 45.0).clamp(15.0, 200.0).round()
}

/// The room that the title takes at the top.
pub(crate) fn headroom(style: &MapStyle) -> f64 {
    style
        .title
        .as_ref()
        .map_or(0.0, |title| title.lines().count() as f64 * line_step(title_size(style)) + 2.0 * PADDING)
}

/// Sets the furniture's text, in the top labelled layer's fonts.
struct Scribe<'a, 'b> {
    typesetter: &'a mut Typesetter<'b>,
    typeface: Typeface,
    color: Color,
}

impl Scribe<'_, '_> {
    fn write(&mut self, text: &str, size: f64, bold: bool, origin: Xy, align: Align) -> Result<Box<Text>> {
        let typeface = Typeface { size, weight: if bold { 700 } else { 400 }, ..self.typeface.clone() };
        let text = tidy(text.chars().take(crate::style::MAX_LABEL_CHARACTERS).collect());
        let typeset = self.typesetter.set(&[&typeface], &[Request { text: &text, typeface: 0, may_stack: false }])?;
        let pen = Arc::new(Pen { color: self.color, halo: Color::NONE, halo_width: 0.0, typeface });
        Ok(Box::new(Text { lines: typeset[0].block(false).into(), origin, align, size: size as f32, pen }))
    }

    /// Shrinks the text if it is wider than `room`.
    fn fitted(&mut self, text: &str, size: f64, bold: bool, room: f64) -> Result<Vec<Item>> {
        let mut text = self.write(text, size, bold, [0.0; 2], Align::Left)?;
        text.size *= (room / text.ink().width()).clamp(0.1, 1.0) as f32;
        Ok(vec![Item::Text(text)])
    }
}

impl Furniture {
    pub fn new(
        style: &MapStyle,
        scene: &Scene,
        kit: &Kit,
        typesetter: &mut Typesetter,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut furniture = Self::default();
        let top_layer = scene.layers.iter().rev().find(|layer| layer.label.is_some());
        let typeface = top_layer.map(|layer| scene.look(layer.first_look).style.typeface.clone()).unwrap_or_default();
        let color = Color::hex(if style.background.is_dark() { 0xe8e8e4 } else { 0x2a2d31 });
        let mut scribe =
            Scribe { typesetter, typeface: Typeface { italic: false, letter_spacing: 0.0, ..typeface }, color };
        let paper = if style.background.is_dark() { style.background } else { Color::WHITE }.faded(0.9);
        let room = scene.frame.canvas.width() - 2.0 * (INSET + PADDING);
        if let Some(title) = &style.title {
            furniture.add("title", scribe.fitted(title, title_size(style), true, room)?, Corner::TopLeft, paper, scene);
        }
        if let Some(attribution) = &style.attribution {
            furniture.add(
                "attribution",
                scribe.fitted(attribution, TEXT_SIZE - 2.0, false, room)?,
                Corner::BottomRight,
                paper,
                scene,
            );
        }
        if style.scale_bar {
            match scene.frame.metres_per_px() {
                Some(metres_per_px) => furniture.add(
                    "scale bar",
                    scale_bar::items(&mut scribe, metres_per_px, room)?,
                    Corner::BottomLeft,
                    paper,
                    scene,
                ),
                None => warnings
                    .push("no scale bar is drawn, since the map has no known CRS; name the input's with --input-crs"),
            }
        }
        if let Some(corner) = style.legend {
            furniture.add("legend", legend::items(&mut scribe, scene, kit)?, corner, paper, scene);
        }
        Ok(furniture)
    }

    /// Puts the items on a panel in a corner, clear of the panels that are there.
    fn add(&mut self, name: &str, mut items: Vec<Item>, corner: Corner, paper: Color, scene: &Scene) {
        let content = items.iter().fold(Bounds::EMPTY, |all, item| all.union(&item.bounds()));
        if content.is_empty() {
            return;
        }
        let padding = PADDING.min(content.height() / 2.0);
        let sized = content.grown(padding, padding);
        let in_corner = |corner| {
            let inside = scene.frame.canvas.grown(-INSET, -INSET);
            let (left, top) = (
                matches!(corner, Corner::TopLeft | Corner::BottomLeft),
                matches!(corner, Corner::TopLeft | Corner::TopRight),
            );
            let x = if left { inside.min_x - sized.min_x } else { inside.max_x - sized.max_x };
            let mut y = if top { inside.min_y - sized.min_y } else { inside.max_y - sized.max_y };
            while self.panels.iter().any(|panel| panel.grown(INSET / 2.0, INSET / 2.0).overlaps(&sized.shifted(x, y))) {
                y += if top { 1.0 } else { -1.0 };
            }
            [x.round(), y.round()]
        };
        let hides = |[x, y]: &Xy| {
            scene
                .markers
                .iter()
                .map(|marker| marker.at)
                .chain(scene.sites.iter().map(|site| site.at))
                .filter(|at| sized.shifted(*x, *y).contains(at[0], at[1]))
                .count()
        };
        let corners = if corner == Corner::Emptiest { &CORNERS[..] } else { &[corner] };
        let [x, y] = corners.iter().copied().map(in_corner).min_by_key(hides).unwrap_or_default();
        for item in &mut items {
            match item {
                Item::Shape(shape) => {
                    shape.lines.iter_mut().flatten().for_each(|point| *point = [point[0] + x, point[1] + y])
                }
                Item::Marker(marker) => marker.at = [marker.at[0] + x as f32, marker.at[1] + y as f32],
                Item::Text(text) => text.origin = [text.origin[0] + x, text.origin[1] + y],
            }
        }
        items.insert(0, Item::rectangle(sized.shifted(x, y), paper, Stroke::NONE));
        self.panels.push(sized.shifted(x, y));
        self.groups.push(Group { name: name.into(), items });
    }
}

/// The largest of 1, 2 or 5 times a power of ten that is at most `limit`.
fn round_down(limit: f64) -> f64 {
    let power = 10_f64.powf(limit.log10().floor());
    [5.0, 2.0].into_iter().map(|step| step * power).find(|value| *value <= limit).unwrap_or(power)
}

/// With at most four significant digits after the point, and separators.
fn figure(number: f64) -> String {
    let decimals = (3.0 - number.abs().max(1e-9).log10().floor()).max(0.0) as usize;
    let digits = format!("{number:.decimals$}");
    crate::words::grouped(if decimals > 0 { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits })
}
