//! Writes the display list as PDF, with text that can be searched.

use krilla::Document;
use krilla::color::rgb;
use krilla::geom::{Path, PathBuilder, Point, Rect, Size, Transform};
use krilla::image::Image;
use krilla::metadata::Metadata;
use krilla::num::NormalizedF32;
use krilla::page::PageSettings;
use krilla::paint::{self, Fill, FillRule, LineCap, LineJoin, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph, Tag};
use tiny_skia::PathSegment;

use super::list::{Drawing, Form, Item, MARKER_STROKE_WIDTH, Marker, Stroke, Text, path_of};
use crate::error::{Error, Result};
use crate::geometry::Bounds;
use crate::style::{Color, PX_PER_INCH};
use crate::text::{Glyph, Line};

const POINTS_PER_PX: f32 = 72.0 / PX_PER_INCH as f32;
/// The longest side that PDF allows a page. A longer one needs a unit larger than the point.
const MOST_UNITS: f32 = 14_400.0;
/// Icons become images of this many pixels a side: over 1,000 dpi for one of 10 mm.
const ICON_SIDE: u32 = 512;

pub(crate) fn to_pdf(drawing: &Drawing) -> Result<Vec<u8>> {
    let embed = |face: &std::sync::Arc<crate::text::Face>| {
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
    };
    let picture = |icon: &super::icon::Icon| {
        let radius = ICON_SIDE as f32 / 2.0;
        icon.render(ICON_SIDE, [radius; 2], radius)
            .map(|pixmap| Image::from_rgba8(pixmap.take_demultiplied(), ICON_SIDE, ICON_SIDE))
    };
    let mut document = Document::new();
    let metadata = Metadata::new().creator("maplabel".into());
    document.set_metadata(
        drawing
            .title
            .iter()
            .fold(metadata, |metadata, title| metadata.title(title.clone())),
    );

    let points_per_unit = (drawing.width.max(drawing.height) as f32 * POINTS_PER_PX / MOST_UNITS)
        .ceil()
        .max(1.0);
    let units_per_px = POINTS_PER_PX / points_per_unit;
    let (width, height) = (
        drawing.width as f32 * units_per_px,
        drawing.height as f32 * units_per_px,
    );
    let placeholder = Rect::from_xywh(0.0, 0.0, width, height).filter(|_| points_per_unit > 1.0);
    let settings =
        PageSettings::from_wh(width, height).map(|settings| settings.with_art_box(placeholder));
    let mut page = document.start_page_with(
        settings.ok_or_else(|| Error::usage("the page has no area; check --size"))?,
    );
    let fonts = drawing.faces.iter().map(embed).collect::<Result<_>>()?;
    let mut painter = Painter {
        drawing,
        surface: page.surface(),
        fonts,
        icons: drawing.icons.iter().map(picture).collect(),
    };
    painter
        .surface
        .push_transform(&Transform::from_scale(units_per_px, units_per_px));
    painter.paint(&Item::rectangle(
        Bounds::new(0.0, 0.0, drawing.width, drawing.height),
        drawing.background,
        Stroke::NONE,
    ));
    drawing
        .groups
        .iter()
        .flat_map(|group| &group.items)
        .for_each(|item| painter.paint(item));
    painter.surface.pop();
    drop(painter);
    page.finish();
    let mut bytes = document.finish().map_err(|error| {
        Error::data(format!(
            "the PDF could not be made ({error:?}); try another --font, or write SVG"
        ))
    })?;
    if placeholder.is_some() {
        set_user_unit(&mut bytes, points_per_unit).ok_or_else(|| {
            Error::usage(
                "the page is over 200 inches, the limit of PDF; lower --size, or write SVG",
            )
        })?;
    }
    Ok(bytes)
}

/// krilla cannot write a page's unit. It takes the place of the art box, so that no offset in the
/// file changes.
fn set_user_unit(pdf: &mut [u8], points: f32) -> Option<()> {
    // The title, which could hold these letters too, comes after the page.
    let start = memchr::memmem::find(pdf, b"/ArtBox")?;
    let length = memchr::memchr(b']', &pdf[start..])? + 1;
    let entry = format!("{:length$}", format!("/UserUnit {points}"));
    (entry.len() == length).then(|| pdf[start..start + length].copy_from_slice(entry.as_bytes()))
}

struct Painter<'a> {
    drawing: &'a Drawing,
    surface: Surface<'a>,
    fonts: Vec<Font>,
    icons: Vec<Option<Image>>,
}

impl Painter<'_> {
    fn paint(&mut self, item: &Item) {
        match item {
            Item::Shape(shape) => self.path(
                path_of(shape.lines.iter().map(Vec::as_slice)),
                shape.fill,
                &shape.stroke,
            ),
            Item::Marker(
                marker @ Marker {
                    form: Form::Icon(index),
                    ..
                },
            ) => self.icon(marker, usize::from(*index)),
            Item::Marker(marker) => {
                let outline = marker
                    .form
                    .outline()
                    .and_then(|outline| outline.transform(marker.transform()));
                self.path(
                    outline,
                    marker.fill,
                    &Stroke::solid(marker.stroke, MARKER_STROKE_WIDTH),
                );
            }
            Item::Text(text) => self.text(text),
        }
    }

    fn path(&mut self, path: Option<tiny_skia::Path>, fill: Color, stroke: &Stroke) {
        if let Some(path) = path
            .filter(|_| fill.is_visible() || stroke.is_visible())
            .and_then(|path| converted(&path))
        {
            self.surface
                .set_fill(fill.is_visible().then(|| filled(fill, FillRule::EvenOdd)));
            self.surface
                .set_stroke(stroke.is_visible().then(|| stroked(stroke)));
            self.surface.draw_path(&path);
        }
    }

    fn icon(&mut self, marker: &Marker, index: usize) {
        if let Some((image, size)) = self.icons[index]
            .clone()
            .zip(Size::from_wh(2.0 * marker.radius, 2.0 * marker.radius))
        {
            self.surface.push_transform(&Transform::from_translate(
                marker.at[0] - marker.radius,
                marker.at[1] - marker.radius,
            ));
            self.surface.push_opacity(opacity(marker.fill));
            self.surface.draw_image(image, size);
            self.surface.pop();
            self.surface.pop();
        }
    }

    fn text(&mut self, text: &Text) {
        // The halo is a path, so that a search finds each name once.
        if text.pen.halo.is_visible() {
            let mut halo = tiny_skia::PathBuilder::new();
            for (glyph, [x, y]) in text.glyphs() {
                let transform =
                    tiny_skia::Transform::from_row(text.size, 0.0, 0.0, text.size, x, y);
                let outline = self.drawing.faces[usize::from(glyph.face)].outline(glyph.id);
                outline
                    .and_then(|outline| (*outline).clone().transform(transform))
                    .iter()
                    .for_each(|outline| halo.push_path(outline));
            }
            self.path(
                halo.finish(),
                Color::NONE,
                &Stroke::solid(text.pen.halo, 2.0 * text.pen.halo_width),
            );
        }
        self.surface.set_stroke(None);
        self.surface
            .set_fill(Some(filled(text.pen.color, FillRule::NonZero)));
        for (line, [x, y]) in text.placed_lines() {
            let ends = line
                .glyphs
                .iter()
                .skip(1)
                .map(|next| next.x)
                .chain([line.advance]);
            let glyphs: Vec<_> = line.glyphs.iter().zip(ends).collect();
            for run in glyphs.chunk_by(|a, b| a.0.face == b.0.face) {
                let first = run[0].0;
                let start = Point::from_xy(x as f32 + first.x * text.size, y as f32);
                let glyphs: Vec<_> = run
                    .iter()
                    .map(|(glyph, end)| {
                        KrillaGlyph::new(
                            GlyphId::new(glyph.id.into()),
                            end - glyph.x,
                            0.0,
                            -glyph.y,
                            0.0,
                            cluster(line, glyph),
                            None,
                        )
                    })
                    .collect();
                self.surface.draw_glyphs(
                    start,
                    &glyphs,
                    self.fonts[usize::from(first.face)].clone(),
                    &line.text,
                    text.size,
                    false,
                );
            }
        }
    }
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
