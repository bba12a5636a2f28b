//! Draws each entry of a legend: a symbol with its words, a ramp, or nested circles.

use super::content::{Entry, Row};
use crate::draw::furniture::numbers::{figure, multiples, round_down};
use crate::draw::furniture::typesetter::PanelTypesetter;
use crate::draw::list::{Form, Item, Marker, Pen, Stroke, Text};
use crate::draw::symbols::{SymbolSet, edge_stroke, line_stroke};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::layer::Value;
use crate::place::{Align, line_step};
use crate::plane::Xy;
use crate::scene::{Appearance, Scene, StyledLayer};
use crate::style::{Case, Color, Symbol, Typeface};

// In ems of the legend's text.
const ROW_HEIGHT: f64 = 1.55;
/// Half the width and half the height of the sample of a fill or a line.
const SWATCH: Xy = [0.82, 0.45];
const GAP: f64 = 0.64;
/// Of a ramp that stands, and of one that lies.
const RAMP_LENGTHS: [f64; 2] = [9.0, 22.0];

/// Items that start at the origin, and the room that they take.
#[derive(Default)]
pub(super) struct Cell {
    pub items: Vec<Item>,
    pub width: f64,
    pub height: f64,
}

impl Cell {
    fn new(items: Vec<Item>, height: f64) -> Self {
        let ends = items.iter().map(|item| item.bounds().max_x);
        Self {
            width: ends.fold(0.0, f64::max),
            height: height.round(),
            items,
        }
    }
}

pub(super) struct Drafter<'a, 'b, 'c> {
    typesetter: &'a mut PanelTypesetter<'b, 'c>,
    scene: &'a Scene,
    symbols: &'a SymbolSet,
    em: f64,
    /// Where the middle of every row's symbol is.
    axis: f64,
}

impl<'a, 'b, 'c> Drafter<'a, 'b, 'c> {
    pub fn new(
        typesetter: &'a mut PanelTypesetter<'b, 'c>,
        scene: &'a Scene,
        symbols: &'a SymbolSet,
        largest_radius: f64,
    ) -> Self {
        let em = typesetter.size;
        Self {
            typesetter,
            scene,
            symbols,
            em,
            axis: (SWATCH[0] * em).round().max(largest_radius),
        }
    }

    pub fn heading(&mut self, text: &str, width: f64) -> Result<Cell> {
        let text = self.typesetter.wrap(text, self.em, true, width)?;
        let further_lines = text.lines.len().saturating_sub(1) as f64 * line_step(self.em);
        let height = ROW_HEIGHT * self.em;
        let item = Item::Text(text).shifted([0.0, self.baseline(height / 2.0)]);
        Ok(Cell::new(vec![item], height + further_lines))
    }

    pub fn cell(&mut self, entry: &Entry, is_level: bool) -> Result<Cell> {
        match entry {
            Entry::Row(row) => self.row(row, is_level),
            Entry::Ramp(layer) => self.ramp(layer, is_level),
            Entry::Sizes(layer) => self.sizes(layer),
            Entry::Note(text) => {
                let height = ROW_HEIGHT * self.em;
                Ok(Cell::new(
                    vec![self.words(text, [0.0, height / 2.0])?],
                    height,
                ))
            }
        }
    }

    /// Of text whose middle is at the height `y`.
    fn baseline(&self, y: f64) -> f64 {
        y.round() + (0.36 * self.em).round()
    }

    fn words(&mut self, text: &str, [x, y]: Xy) -> Result<Item> {
        let origin = [x, self.baseline(y)];
        let text = self
            .typesetter
            .write(text, self.em, false, origin, Align::Left)?;
        Ok(Item::Text(text))
    }

    fn row(&mut self, row: &Row, is_level: bool) -> Result<Cell> {
        let height = (ROW_HEIGHT * self.em).max(2.0 * row.radius + 4.0).round();
        let y = (height / 2.0).round();
        // In a line of entries, a dot must stay nearer to its own words than to the last.
        let style = &self.scene.look(row.look).style;
        let is_dot = self.scene.layer_of(row.look).data.has_points && style.symbol != Symbol::None;
        let axis = if is_level && is_dot {
            row.radius * style.symbol.reach()
        } else {
            self.axis
        };
        let x = 2.0 * axis + (GAP * self.em).round();

        let mut items = vec![self.words(&row.text, [x, y])?];
        items.extend(self.symbol(row, [axis, y])?);
        Ok(Cell::new(items, height))
    }

    fn symbol(&mut self, row: &Row, [x, y]: Xy) -> Result<Option<Item>> {
        let scene = self.scene;
        let (look, data) = (scene.look(row.look), &scene.layer_of(row.look).data);
        let [across, down] = SWATCH.map(|ems| (ems * self.em).round());

        Ok(if row.is_pale {
            let color = scene.pale(row.look, look.marker);
            Some(Item::dot([x, y], row.radius as f32, color))
        } else if data.has_points && look.style.symbol == Symbol::None {
            Some(Item::Text(self.sample(look, [x, self.baseline(y)])?))
        } else if data.has_points {
            let fill = row.color.unwrap_or(look.marker);
            self.symbols
                .marker(scene, row.look, [x, y], row.radius as f32, fill)
        } else if data.has_polygons {
            let swatch = Bounds::new(x, y, x, y).grown(across, down);
            let fill = row.color.unwrap_or(look.fill);
            Some(Item::rectangle(swatch, fill, self.swatch_edge(look, fill)))
        } else {
            let line = vec![[x - across, y], [x + across, y]];
            Some(Item::shape(
                vec![line],
                Color::NONE,
                line_stroke(look, row.color),
            ))
        })
    }

    /// A pale fill with white borders would be lost on the paper.
    fn swatch_edge(&self, look: &Appearance, fill: Color) -> Stroke {
        let paper = self.typesetter.paper;
        let is_lost = |color: Color| color.over(paper).contrast(paper) < 1.15;
        if is_lost(look.edge) && is_lost(fill) {
            Stroke::solid(self.typesetter.color.faded(0.3), 0.75)
        } else {
            edge_stroke(look)
        }
    }

    /// Points that have no marker are known by their type alone.
    fn sample(&mut self, look: &Appearance, origin: Xy) -> Result<Box<Text>> {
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
        self.typesetter
            .write_with(letters, pen, origin, Align::Center)
    }

    /// A bar from the least value to the greatest, with round values between them.
    fn ramp(&mut self, layer: &StyledLayer, is_level: bool) -> Result<Cell> {
        let ends = layer
            .colors
            .as_ref()
            .and_then(|scale| scale.rounded_range());
        let Some((scale, [low, high])) = layer.colors.as_ref().zip(ends) else {
            return Ok(Cell::default());
        };
        let em = self.em;
        let opacity = self.scene.look(layer.first_look).style.opacity;
        let length = (RAMP_LENGTHS[usize::from(is_level)] * em).round();
        let (start, thickness) = ((em / 2.0).round(), em.round());

        // Each slice runs on to the end, under the later ones, so that no seams show.
        let mut items = Vec::new();
        for along in (0..length as u32).step_by(2).map(f64::from) {
            let value = Value::Real(low + (high - low) * (along + 1.0) / length);
            let color = scale.color(&value).unwrap_or(Color::NONE).faded(opacity);
            let slice = match is_level {
                true => Bounds::new(along, 3.0, length, 3.0 + thickness),
                false => Bounds::new(0.0, start + along, 2.0 * self.axis, start + length),
            };
            items.push(Item::rectangle(
                slice,
                color.over(self.typesetter.paper),
                Stroke::NONE,
            ));
        }

        let mut numbers = Vec::new();
        let inner = multiples(round_down((high - low) / 2.5), low, high);
        for value in [low, high].into_iter().chain(inner) {
            let share = (value - low) / (high - low);
            let mut number = self.words(&scale.written(value), [0.0; 2])?;
            number = match is_level {
                true => {
                    let x = share * (length - number.bounds().width());
                    number.shifted([x, thickness + em + 1.0])
                }
                false => {
                    let y = (start + share * length).round();
                    number.shifted([2.0 * self.axis + GAP * em, y])
                }
            };
            let room = number.bounds().grown(em, em / 3.0);
            if numbers
                .iter()
                .all(|other: &Item| !other.bounds().overlaps(&room))
            {
                numbers.push(number);
            }
        }
        items.extend(numbers);

        let height = if is_level {
            thickness + 1.7 * em
        } else {
            length + 2.4 * start
        };
        Ok(Cell::new(items, height))
    }

    /// Outlines that stand on one spot, each with a line from its top to its value.
    fn sizes(&mut self, layer: &StyledLayer) -> Result<Cell> {
        let look = self.scene.look(layer.first_look);
        let samples = size_samples(layer, look.style.marker_radius);
        let Some(&(_, largest)) = samples.first() else {
            return Ok(Cell::default());
        };
        let (em, ink) = (self.em, self.typesetter.color);
        let form = match self.symbols.form(layer.first_look) {
            Some(Form::Icon(_)) | None => Form::Circle,
            Some(form) => form,
        };
        // A triangle or a star has its top farther from its middle than a circle.
        let height = match form {
            Form::Circle => 1.0,
            Form::Square => Symbol::Square.reach() * std::f64::consts::FRAC_1_SQRT_2,
            _ => look.style.symbol.reach(),
        };
        let reach = height * largest;
        let (x, foot) = (reach.max(self.axis) + 0.5, (0.7 * em + 2.0 * reach).round());

        let mut items = Vec::new();
        let mut row = f64::MIN;
        for (value, radius) in samples {
            // Where a colour stands for a value, the outlines are left empty.
            let is_filled = items.is_empty() && layer.colors.is_none();
            items.push(Item::Marker(Marker {
                at: [x as f32, (foot - height * radius) as f32],
                radius: radius as f32,
                form,
                fill: look.marker.faded(if is_filled { 0.35 } else { 0.0 }),
                stroke: ink.faded(0.7),
            }));

            let top = foot - 2.0 * height * radius;
            row = top.max(row + line_step(em) + 1.0);
            let bend = x + reach + 3.0;
            let line = vec![[x, top], [bend, top], [bend + em, row]];
            items.push(Item::shape(
                vec![line],
                Color::NONE,
                Stroke::solid(ink.faded(0.45), 0.6),
            ));
            items.push(self.words(&figure(value), [bend + em + 3.0, row])?);
        }
        Ok(Cell::new(items, (foot + 3.0).max(row + 0.8 * em)))
    }
}

/// Up to three round values with their radii: about the largest on the page, a quarter of it and a
/// twentieth. One whose marker is as small as markers get would tell nothing.
fn size_samples(layer: &StyledLayer, least_radius: f64) -> Vec<(f64, f64)> {
    let Some(scale) = &layer.sizes else {
        return Vec::new();
    };
    let largest = round_down(layer.shown.largest);
    let values = [1.0, 4.0, 20.0].map(|divisor| round_down(largest / divisor));

    let mut samples = values
        .map(|value| (value, scale.radius(Some(value), least_radius)))
        .to_vec();
    samples.retain(|&(value, radius)| value == values[0] || radius > least_radius);
    samples
}
