//! Writes the display list as PDF, with text that can be searched.

use krilla::Document;
use krilla::color::rgb;
use krilla::destination::XyzDestination;
use krilla::geom::{Path, PathBuilder, Point, Rect, Size, Transform};
use krilla::image::Image;
use krilla::metadata::Metadata;
use krilla::num::NormalizedF32;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;
use krilla::paint::{self, Fill, FillRule, LineCap, LineJoin, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph, Tag};
use tiny_skia::PathSegment;

use super::icon::Icon;
use super::list::{Drawing, Form, Item, MARKER_STROKE_WIDTH, Marker, Stroke, Text, path_of};
use crate::error::{Error, Result};
use crate::geometry::Bounds;
use crate::place::Pose;
use crate::style::{Color, PX_PER_INCH};
use crate::text::{Face, Glyph, Line};

const POINTS_PER_PX: f32 = 72.0 / PX_PER_INCH as f32;
/// The longest side that PDF allows a page. A longer one needs a unit larger than the point.
const MOST_UNITS: f32 = 14_400.0;
/// Icons become images of this many pixels a side: over 1,000 dpi for one of 10 mm.
const ICON_SIDE: u32 = 512;

pub(crate) fn to_pdf(drawing: &Drawing) -> Result<Vec<u8>> {
    let mut pdf = Pdf::default();
    pdf.add_page(drawing, None)?;
    pdf.finish(drawing.title.clone())
}

/// A document, made a page at a time. The pages share their fonts.
#[derive(Default)]
pub(crate) struct Pdf {
    document: Document,
    /// Of each page, the length of its unit in points.
    units: Vec<f32>,
    bookmarks: Option<Outline>,
}

impl Pdf {
    /// `bookmark` is the page's name in a reader's list of contents.
    pub fn add_page(&mut self, drawing: &Drawing, bookmark: Option<&str>) -> Result<()> {
        let longest_side = drawing.width.max(drawing.height) as f32;
        let points_per_unit = (longest_side * POINTS_PER_PX / MOST_UNITS).ceil().max(1.0);
        let units_per_px = POINTS_PER_PX / points_per_unit;
        let width = drawing.width as f32 * units_per_px;
        let height = drawing.height as f32 * units_per_px;

        // The art box only holds a place for `set_user_unit`.
        let placeholder =
            Rect::from_xywh(0.0, 0.0, width, height).filter(|_| points_per_unit > 1.0);
        let settings = PageSettings::from_wh(width, height)
            .ok_or_else(|| Error::usage("the page has no area; check --size"))?;
        let fonts = drawing.faces.iter().map(|face| embedded(face));
        let fonts = fonts.collect::<Result<_>>()?;

        let mut page = self
            .document
            .start_page_with(settings.with_art_box(placeholder));
        let painter = Painter {
            drawing,
            surface: page.surface(),
            fonts,
            icons: drawing.icons.iter().map(picture_of).collect(),
        };
        painter.paint_page(units_per_px);
        page.finish();

        if let Some(name) = bookmark {
            let top = XyzDestination::new(self.units.len(), Point::from_xy(0.0, 0.0));
            let bookmarks = self.bookmarks.get_or_insert_default();
            bookmarks.push_child(OutlineNode::new(name.into(), top));
        }
        self.units.push(points_per_unit);
        Ok(())
    }

    pub fn finish(mut self, title: Option<String>) -> Result<Vec<u8>> {
        let mut metadata = Metadata::new().creator("maplabel".into());
        if let Some(title) = title {
            metadata = metadata.title(title);
        }
        self.document.set_metadata(metadata);
        if let Some(bookmarks) = self.bookmarks {
            self.document.set_outline(bookmarks);
        }

        let mut bytes = self.document.finish().map_err(|error| {
            Error::data(format!(
                "the PDF could not be made ({error:?}); try another --font, or write SVG"
            ))
        })?;
        for unit in self.units.into_iter().filter(|unit| *unit > 1.0) {
            set_user_unit(&mut bytes, unit).ok_or_else(|| {
                Error::usage(
                    "the page is over 200 inches, the limit of PDF; lower --size, or write SVG",
                )
            })?;
        }
        Ok(bytes)
    }
}

fn embedded(face: &Face) -> Result<Font> {
    let axes: Vec<_> = face
        .variations
        .iter()
        .map(|(tag, value)| (Tag::new(&tag.to_be_bytes()), *value))
        .collect();
    Font::new_variable(face.bytes.clone().into(), face.index, &axes).ok_or_else(|| {
        Error::data(format!(
            "the font {:?} cannot be embedded; give --font another",
            face.family
        ))
    })
}

fn picture_of(icon: &Icon) -> Option<Image> {
    let radius = ICON_SIDE as f32 / 2.0;
    let pixmap = icon.render(ICON_SIDE, [radius; 2], radius)?;
    Some(Image::from_rgba8(
        pixmap.take_demultiplied(),
        ICON_SIDE,
        ICON_SIDE,
    ))
}

/// krilla cannot write a page's unit. It takes the place of the art box, so that no offset in the
/// file changes.
fn set_user_unit(pdf: &mut [u8], points: f32) -> Option<()> {
    // The title, which could hold these letters too, comes after the page.
    let start = memchr::memmem::find(pdf, b"/ArtBox")?;
    let length = memchr::memchr(b']', &pdf[start..])? + 1;
    let entry = format!("{:length$}", format!("/UserUnit {points}"));
    if entry.len() != length {
        return None;
    }

    pdf[start..start + length].copy_from_slice(entry.as_bytes());
    Some(())
}

struct Painter<'a> {
    drawing: &'a Drawing,
    surface: Surface<'a>,
    fonts: Vec<Font>,
    icons: Vec<Option<Image>>,
}

impl Painter<'_> {
    fn paint_page(mut self, units_per_px: f32) {
        let drawing = self.drawing;
        self.surface
            .push_transform(&Transform::from_scale(units_per_px, units_per_px));

        let canvas = Bounds::new(0.0, 0.0, drawing.width, drawing.height);
        self.paint(&Item::rectangle(canvas, drawing.background, Stroke::NONE));
        for group in &drawing.groups {
            let outline = group.clip.and_then(|clip| path_of([&clip.ring()[..]]));
            let clip = outline.as_ref().and_then(converted);
            if let Some(clip) = &clip {
                self.surface.push_clip_path(clip, &FillRule::NonZero);
            }
            for item in &group.items {
                self.paint(item);
            }
            if clip.is_some() {
                self.surface.pop();
            }
        }
        self.surface.pop();
    }

    fn paint(&mut self, item: &Item) {
        match item {
            Item::Shape(shape) => {
                let path = path_of(shape.lines.iter().map(Vec::as_slice));
                self.path(path, shape.fill, &shape.stroke);
            }
            Item::Marker(marker) => self.marker(marker),
            Item::Text(text) => self.text(text),
        }
    }

    fn path(&mut self, path: Option<tiny_skia::Path>, fill: Color, stroke: &Stroke) {
        if !fill.is_visible() && !stroke.is_visible() {
            return;
        }
        let Some(path) = path.as_ref().and_then(converted) else {
            return;
        };

        self.surface
            .set_fill(fill.is_visible().then(|| filled(fill, FillRule::EvenOdd)));
        self.surface
            .set_stroke(stroke.is_visible().then(|| stroked(stroke)));
        self.surface.draw_path(&path);
    }

    fn marker(&mut self, marker: &Marker) {
        if let Form::Icon(index) = marker.form {
            self.icon(marker, usize::from(index));
        } else {
            let stroke = Stroke::solid(marker.stroke, MARKER_STROKE_WIDTH);
            self.path(marker.outline(), marker.fill, &stroke);
        }
    }

    fn icon(&mut self, marker: &Marker, index: usize) {
        let Some(image) = self.icons[index].clone() else {
            return;
        };
        let Some(size) = Size::from_wh(2.0 * marker.radius, 2.0 * marker.radius) else {
            return;
        };

        let [left, top] = marker.at.map(|middle| middle - marker.radius);
        self.surface
            .push_transform(&Transform::from_translate(left, top));
        self.surface.push_opacity(opacity(marker.fill));
        self.surface.draw_image(image, size);
        self.surface.pop();
        self.surface.pop();
    }

    fn text(&mut self, text: &Text) {
        if let Some(pose) = &text.pose {
            return self.turned_text(text, pose);
        }
        if text.pen.halo.is_visible() {
            self.halo(text);
        }

        self.surface.set_stroke(None);
        self.surface
            .set_fill(Some(filled(text.pen.color, FillRule::NonZero)));
        for (line, start) in text.placed_lines() {
            self.line(line, start, text.size);
        }
    }

    /// Readers find no words among slanting letters. So those are drawn as outlines, and the name
    /// is written again, unseen and level, at their middle.
    fn turned_text(&mut self, text: &Text, pose: &Pose) {
        let outline = self.drawing.turned_outline(text, pose);
        let halo = Stroke::solid(text.pen.halo, 2.0 * text.pen.halo_width);
        self.path(outline.clone(), Color::NONE, &halo);

        self.surface.set_stroke(None);
        if let Some(path) = outline.as_ref().and_then(converted) {
            self.surface
                .set_fill(Some(filled(text.pen.color, FillRule::NonZero)));
            self.surface.draw_path(&path);
        }

        // Small, so that it neither leaves the page nor runs into its neighbours' words.
        const SHRINKING: f64 = 0.3;
        let (ink, [x, y]) = (text.ink(), pose.map(text.ink().center()));
        self.surface
            .set_fill(Some(filled(Color::NONE, FillRule::NonZero)));
        for (line, [left, top]) in text.placed_lines() {
            let start = [
                x + SHRINKING * (left - ink.center()[0]),
                y + SHRINKING * (top - ink.center()[1]),
            ];
            self.line(line, start, SHRINKING as f32 * text.size);
        }
    }

    /// The halo is a path, so that a search finds each name once.
    fn halo(&mut self, text: &Text) {
        let mut halo = tiny_skia::PathBuilder::new();
        for (glyph, [x, y]) in text.glyphs() {
            let transform = tiny_skia::Transform::from_row(text.size, 0.0, 0.0, text.size, x, y);
            if let Some(outline) = self.drawing.glyph_outline(glyph.face, glyph.id, transform) {
                halo.push_path(&outline);
            }
        }

        let stroke = Stroke::solid(text.pen.halo, 2.0 * text.pen.halo_width);
        self.path(halo.finish(), Color::NONE, &stroke);
    }

    /// Draws each run of glyphs that share a font.
    fn line(&mut self, line: &Line, [x, y]: [f64; 2], size: f32) {
        // A glyph advances to where the next one starts.
        let ends = line
            .glyphs
            .iter()
            .skip(1)
            .map(|next| next.x)
            .chain([line.advance]);
        let glyphs: Vec<_> = line.glyphs.iter().zip(ends).collect();

        for run in glyphs.chunk_by(|a, b| a.0.face == b.0.face) {
            let first = run[0].0;
            let start = Point::from_xy(x as f32 + first.x * size, y as f32);
            let font = self.fonts[usize::from(first.face)].clone();
            let glyphs: Vec<_> = run
                .iter()
                .map(|&(glyph, end)| pdf_glyph(line, glyph, end))
                .collect();
            self.surface
                .draw_glyphs(start, &glyphs, font, &line.text, size, false);
        }
    }
}

fn pdf_glyph(line: &Line, glyph: &Glyph, end: f32) -> KrillaGlyph {
    let id = GlyphId::new(glyph.id.into());
    let advance = end - glyph.x;
    KrillaGlyph::new(id, advance, 0.0, -glyph.y, 0.0, cluster(line, glyph), None)
}

/// The bytes of the line's text that a glyph stands for.
fn cluster(line: &Line, glyph: &Glyph) -> std::ops::Range<usize> {
    let later = line
        .glyphs
        .iter()
        .map(|other| other.cluster)
        .filter(|&other| other > glyph.cluster);
    glyph.cluster.into()..later.min().map_or(line.text.len(), usize::from)
}

fn opacity(color: Color) -> NormalizedF32 {
    NormalizedF32::new(color.opacity()).unwrap_or(NormalizedF32::ONE)
}

fn filled(color: Color, rule: FillRule) -> Fill {
    Fill {
        paint: rgb::Color::new(color.0[0], color.0[1], color.0[2]).into(),
        opacity: opacity(color),
        rule,
    }
}

fn stroked(stroke: &Stroke) -> paint::Stroke {
    let Fill { paint, opacity, .. } = filled(stroke.color, FillRule::NonZero);
    let dash = (!stroke.dash.is_empty()).then(|| StrokeDash {
        array: stroke.dash.clone(),
        offset: 0.0,
    });
    let line_cap = if dash.is_some() {
        LineCap::Butt
    } else {
        LineCap::Round
    };
    paint::Stroke {
        paint,
        opacity,
        width: stroke.width,
        line_cap,
        line_join: LineJoin::Round,
        dash,
        ..Default::default()
    }
}

fn converted(path: &tiny_skia::Path) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for segment in path.segments() {
        match segment {
            PathSegment::MoveTo(to) => builder.move_to(to.x, to.y),
            PathSegment::LineTo(to) => builder.line_to(to.x, to.y),
            PathSegment::QuadTo(control, to) => builder.quad_to(control.x, control.y, to.x, to.y),
            PathSegment::CubicTo(first, second, to) => {
                builder.cubic_to(first.x, first.y, second.x, second.y, to.x, to.y)
            }
            PathSegment::Close => builder.close(),
        }
    }
    builder.finish()
}
