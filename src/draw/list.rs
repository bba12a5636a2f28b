//! The display list: what to draw, in order, in px with y down.

use std::sync::Arc;

use tiny_skia::{Path, PathBuilder, Transform};

use super::icon::Icon;
use crate::geometry::Bounds;
use crate::place::{Align, Frame, Pose, line_step};
use crate::plane::{Polyline, Xy, bounds_of};
use crate::style::{Color, Symbol, Typeface};
use crate::text::{Face, Glyph, Line};

/// The outline of a marker.
pub(super) const MARKER_STROKE_WIDTH: f32 = 1.0;

pub(crate) struct Drawing {
    pub width: f64,
    pub height: f64,
    pub on_paper: bool,
    pub background: Color,
    pub title: Option<String>,
    pub(super) groups: Vec<Group>,
    pub(super) faces: Vec<Arc<Face>>,
    pub(super) icons: Vec<Icon>,
}

pub(super) struct Group {
    pub name: String,
    pub items: Vec<Item>,
    /// Nothing of it shows outside this.
    pub clip: Option<Bounds>,
}

pub(super) enum Item {
    Shape(Box<Shape>),
    Marker(Marker),
    Text(Box<Text>),
}

/// Filled by the even-odd rule, and stroked with round joins. Dashes have square ends, other lines
/// round ones.
pub(super) struct Shape {
    pub lines: Vec<Polyline>,
    pub fill: Color,
    pub stroke: Stroke,
}

#[derive(Clone, PartialEq)]
pub(super) struct Stroke {
    pub color: Color,
    pub width: f32,
    pub dash: Vec<f32>,
}

#[derive(Clone, Copy)]
pub(super) struct Marker {
    pub at: [f32; 2],
    pub radius: f32,
    pub form: Form,
    pub fill: Color,
    pub stroke: Color,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Circle,
    Square,
    Triangle,
    Star,
    /// An index into the icons.
    Icon(u16),
}

/// What many texts share.
pub(super) struct Pen {
    /// The number of its look, for a label.
    pub look: usize,
    pub color: Color,
    pub halo: Color,
    /// How far the halo reaches beyond the ink.
    pub halo_width: f32,
    pub typeface: Typeface,
}

pub(super) struct Text {
    pub lines: Box<[Line]>,
    /// The aligned end of the first baseline.
    pub origin: Xy,
    pub align: Align,
    pub size: f32,
    pub pen: Arc<Pen>,
    /// For turned text: how the glyphs, as they stand at the origin, are moved to the canvas.
    pub pose: Option<Pose>,
}

impl Drawing {
    /// Those of all groups, from the bottom up.
    pub(super) fn items(&self) -> impl Iterator<Item = &Item> {
        self.groups.iter().flat_map(|group| &group.items)
    }

    /// All of a turned text's outlines, on the canvas.
    pub(super) fn turned_outline(&self, text: &Text, pose: &Pose) -> Option<Path> {
        let mut whole = PathBuilder::new();
        for (glyph, transform) in text.turned_glyphs(pose) {
            if let Some(outline) = self.glyph_outline(
                glyph.face,
                glyph.id,
                transform.pre_scale(text.size, text.size),
            ) {
                whole.push_path(&outline);
            }
        }
        whole.finish()
    }

    /// A glyph's outline, taken from ems by `transform`.
    pub(super) fn glyph_outline(&self, face: u16, id: u16, transform: Transform) -> Option<Path> {
        let outline = self.faces[usize::from(face)].outline(id)?;
        (*outline).clone().transform(transform)
    }
}

impl Group {
    pub fn named(name: String) -> Self {
        Self::new(name, Vec::new())
    }

    pub fn new(name: impl Into<String>, items: Vec<Item>) -> Self {
        Self {
            name: name.into(),
            items,
            clip: None,
        }
    }
}

impl Stroke {
    pub const NONE: Self = Self::solid(Color::NONE, 0.0);

    pub const fn solid(color: Color, width: f32) -> Self {
        Self {
            color,
            width,
            dash: Vec::new(),
        }
    }

    pub fn is_visible(&self) -> bool {
        self.color.is_visible() && self.width > 0.0
    }
}

impl Item {
    pub fn shape(lines: Vec<Polyline>, fill: Color, stroke: Stroke) -> Self {
        Self::Shape(Box::new(Shape {
            lines,
            fill,
            stroke,
        }))
    }

    pub fn dot(at: Xy, radius: f32, fill: Color) -> Self {
        Self::Marker(Marker {
            at: at.map(|value| value as f32),
            radius,
            form: Form::Circle,
            fill,
            stroke: Color::NONE,
        })
    }

    pub fn lines(lines: Vec<Polyline>, color: Color, width: f32) -> Self {
        Self::shape(lines, Color::NONE, Stroke::solid(color, width))
    }

    pub fn rectangle(bounds: Bounds, fill: Color, stroke: Stroke) -> Self {
        Self::shape(vec![bounds.ring().into()], fill, stroke)
    }

    pub fn shifted(mut self, [x, y]: Xy) -> Self {
        match &mut self {
            Self::Shape(shape) => {
                for point in shape.lines.iter_mut().flatten() {
                    *point = [point[0] + x, point[1] + y];
                }
            }
            Self::Marker(marker) => marker.at = [marker.at[0] + x as f32, marker.at[1] + y as f32],
            Self::Text(text) => match &mut text.pose {
                Some(pose) => *pose = pose.shifted([x, y]),
                None => text.origin = [text.origin[0] + x, text.origin[1] + y],
            },
        }
        self
    }

    /// With its stroke or halo. Every marker is taken to reach as far as a star.
    pub fn bounds(&self) -> Bounds {
        let (bounds, margin) = match self {
            Self::Shape(shape) => (
                shape
                    .lines
                    .iter()
                    .fold(Bounds::EMPTY, |all, line| all.union(&bounds_of(line))),
                shape.stroke.width / 2.0,
            ),
            Self::Marker(marker) => (
                bounds_of(&[marker.at.map(f64::from)]),
                marker.radius * Symbol::Star.reach() as f32 + MARKER_STROKE_WIDTH,
            ),
            Self::Text(text) => (text.bounds(), text.pen.halo_width),
        };
        bounds.grown(margin.into(), margin.into())
    }
}

impl Text {
    /// Each line with the left end of its baseline.
    pub fn placed_lines(&self) -> impl Iterator<Item = (&Line, Xy)> {
        let size = f64::from(self.size);
        self.lines.iter().zip(0..).map(move |(line, row)| {
            let x = self.origin[0] - self.align.share() * f64::from(line.advance) * size;
            let y = self.origin[1] + f64::from(row) * line_step(size);
            (line, [x, y])
        })
    }

    /// Each glyph with its origin.
    pub fn glyphs(&self) -> impl Iterator<Item = (&Glyph, [f32; 2])> {
        self.placed_lines().flat_map(move |(line, [x, y])| {
            line.glyphs.iter().map(move |glyph| {
                let origin = [
                    x as f32 + glyph.x * self.size,
                    y as f32 + glyph.y * self.size,
                ];
                (glyph, origin)
            })
        })
    }

    /// Each glyph with the transform from its outline at full size to the canvas.
    pub fn turned_glyphs<'a>(
        &'a self,
        pose: &'a Pose,
    ) -> impl Iterator<Item = (&'a Glyph, Transform)> {
        let frames = pose
            .runs
            .iter()
            .flat_map(|run| std::iter::repeat_n(run.frame, run.glyphs));
        self.glyphs()
            .zip(frames)
            .map(|((glyph, [x, y]), frame)| (glyph, transform_of(frame).pre_translate(x, y)))
    }

    fn bounds(&self) -> Bounds {
        // On a curve, an accent may reach a little out of its box.
        let slack = f64::from(self.size) / 4.0;
        self.pose
            .as_ref()
            .map_or_else(|| self.ink(), |pose| pose.bounds().grown(slack, slack))
    }

    /// Before any turning.
    pub fn ink(&self) -> Bounds {
        self.placed_lines()
            .fold(Bounds::EMPTY, |all, (line, [x, y])| {
                let [left, top, right, bottom] = line.ink.map(|side| f64::from(side * self.size));
                all.union(&Bounds::new(left, top, right, bottom).shifted(x, y))
            })
    }
}

impl Marker {
    /// On the canvas. An icon has none.
    pub fn outline(&self) -> Option<Path> {
        let [x, y] = self.at;
        let to_canvas = Transform::from_row(self.radius, 0.0, 0.0, self.radius, x, y);
        self.form.outline()?.transform(to_canvas)
    }
}

impl Form {
    /// Around the origin, for a radius of 1. An icon has none.
    pub fn outline(self) -> Option<Path> {
        // `first` is how far round from the top the first corner is, in steps between corners.
        let (symbol, corners, first) = match self {
            Self::Circle => return PathBuilder::from_circle(0.0, 0.0, 1.0),
            Self::Icon(_) => return None,
            Self::Square => (Symbol::Square, 4, 0.5),
            Self::Triangle => (Symbol::Triangle, 3, 0.0),
            Self::Star => (Symbol::Star, 10, 0.0),
        };

        let corner = |step: u8| {
            let is_notch = self == Self::Star && step % 2 == 1;
            let radius = symbol.reach() * if is_notch { 0.45 } else { 1.0 };
            let turns = (f64::from(step % corners) + first) / f64::from(corners);
            let (sine, cosine) = (turns * std::f64::consts::TAU).sin_cos();
            [radius * sine, -radius * cosine]
        };
        path_of([&(0..=corners).map(corner).collect::<Vec<_>>()[..]])
    }
}

pub(super) fn transform_of(frame: Frame) -> Transform {
    let ([cosine, sine], [x, y]) = (
        frame.axis.map(|part| part as f32),
        frame.at.map(|px| px as f32),
    );
    Transform::from_row(cosine, sine, -sine, cosine, x, y)
}

/// A line that ends where it starts is closed.
pub(super) fn path_of<'a>(lines: impl IntoIterator<Item = &'a [Xy]>) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for line in lines {
        let [first, rest @ ..] = line else { continue };
        builder.move_to(first[0] as f32, first[1] as f32);
        for point in rest {
            builder.line_to(point[0] as f32, point[1] as f32);
        }
        if rest.last() == Some(first) {
            builder.close();
        }
    }
    builder.finish()
}
