//! Writes the display list as SVG.
//!
//! Each group is an Inkscape layer. A glyph's outline is defined once and used by reference, so the
//! file needs no fonts and stays small.

use std::collections::{BTreeSet, HashSet};
use std::fmt::{self, Display, Formatter};
use std::io::{Result, Write};

use tiny_skia::{Path, PathBuilder, PathSegment, Transform};

use super::list::{
    Drawing, Form, Item, MARKER_STROKE_WIDTH, Marker, Shape, Stroke, Text, path_of, transform_of,
};
use crate::place::{Align, Pose};
use crate::plane::{between, distance};
use crate::style::{Color, PX_PER_MM};
use crate::text::spacing_runs;
use crate::words::Escaped;

/// Glyphs are defined at this many units to the em, so that one decimal is exact enough.
const EM: f32 = 1000.0;

/// librsvg, behind many viewers and converters, refuses a file that draws over 500,000 elements by
/// reference.
const MOST_REFERENCES: usize = 450_000;

/// `as_text` writes editable text instead of outlines.
pub(crate) fn write_svg(drawing: &Drawing, as_text: bool, out: &mut dyn Write) -> Result<()> {
    write_header(drawing, out)?;
    write_definitions(drawing, as_text, out)?;
    if drawing.background.is_visible() {
        let (width, height) = (Number(drawing.width), Number(drawing.height));
        let fill = Paint("fill", drawing.background);
        writeln!(out, r#"<rect width="{width}" height="{height}"{fill}/>"#)?;
    }
    write_groups(drawing, as_text, out)?;
    writeln!(out, "</svg>")
}

fn write_header(drawing: &Drawing, out: &mut dyn Write) -> Result<()> {
    const NAMESPACES: &str = concat!(
        r#"xmlns="http://www.w3.org/2000/svg" "#,
        r#"xmlns:xlink="http://www.w3.org/1999/xlink" "#,
        r#"xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape""#,
    );
    let (unit, px) = if drawing.on_paper {
        ("mm", PX_PER_MM)
    } else {
        ("", 1.0)
    };

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg {NAMESPACES} width="{}{unit}" height="{}{unit}" viewBox="0 0 {} {}">"#,
        Number(drawing.width / px),
        Number(drawing.height / px),
        Number(drawing.width),
        Number(drawing.height)
    )?;
    if let Some(title) = &drawing.title {
        writeln!(out, "<title>{}</title>", Escaped(title))?;
    }
    Ok(())
}

fn write_groups(drawing: &Drawing, as_text: bool, out: &mut dyn Write) -> Result<()> {
    let mut ids = HashSet::new();
    let mut texts = 0;
    let mut references_left = MOST_REFERENCES.saturating_sub(icon_references(drawing));

    for group in &drawing.groups {
        let id = unique_id(&group.name, &mut ids);
        let label = Escaped(&group.name);
        if let Some(clip) = group.clip {
            let outline = PathData(path_of([&clip.ring()[..]]));
            writeln!(
                out,
                r#"<clipPath id="_clip-{id}"><path d="{outline}"/></clipPath>"#
            )?;
        }
        write!(out, r#"<g id="{id}" inkscape:groupmode="layer" "#)?;
        if group.clip.is_some() {
            write!(out, r#"clip-path="url(#_clip-{id})" "#)?;
        }
        writeln!(out, r#"inkscape:label="{label}" stroke-linejoin="round">"#)?;

        for item in &group.items {
            match item {
                Item::Shape(shape) => write_shape(shape, out)?,
                Item::Marker(marker) => write_marker(marker, out)?,
                Item::Text(text) if as_text => {
                    texts += 1;
                    write_text(drawing, text, texts, out)?
                }
                Item::Text(text) if references_in(text) > references_left => {
                    write_as_path(drawing, text, out)?
                }
                Item::Text(text) => {
                    texts += 1;
                    references_left -= references_in(text);
                    write_outlines(text, texts, out)?;
                }
            }
        }
        writeln!(out, "</g>")?;
    }
    Ok(())
}

/// A valid id that no other group has. Ours for glyphs, icons and texts start with an underscore.
fn unique_id(name: &str, taken: &mut HashSet<String>) -> String {
    let plain = name.replace(
        |c: char| !(c.is_ascii_alphanumeric() || c == '_' || (c >= 'À' && c.is_alphabetic())),
        "-",
    );
    let mut id = if plain.starts_with(char::is_alphabetic) {
        plain
    } else {
        format!("layer-{plain}")
    };

    while !taken.insert(id.clone()) {
        id.push('_');
    }
    id
}

fn write_definitions(drawing: &Drawing, as_text: bool, out: &mut dyn Write) -> Result<()> {
    let mut glyphs = BTreeSet::new();
    for item in drawing.items() {
        if !as_text && let Item::Text(text) = item {
            glyphs.extend(text.glyphs().map(|(glyph, _)| (glyph.face, glyph.id)));
        }
    }

    writeln!(out, "<defs>")?;
    for (face, id) in glyphs {
        let outline = drawing.glyph_outline(face, id, Transform::from_scale(EM, EM));
        writeln!(
            out,
            r#"<path id="_{face}-{id}" d="{}"/>"#,
            PathData(outline)
        )?;
    }
    for (index, icon) in drawing.icons.iter().enumerate() {
        let Transform { sx, tx, ty, .. } = icon.to_unit_square();
        let content = icon.to_svg(format!("_icon{index}-"));
        write!(
            out,
            r#"<g id="_icon{index}" transform="matrix({sx} 0 0 {sx} {tx} {ty})" "#
        )?;
        writeln!(out, r#"stroke-linejoin="miter">{content}</g>"#)?;
    }
    writeln!(out, "</defs>")
}

fn write_shape(shape: &Shape, out: &mut dyn Write) -> Result<()> {
    let rule = if shape.fill.is_visible() {
        r#" fill-rule="evenodd""#
    } else {
        ""
    };
    let data = PathData(path_of(shape.lines.iter().map(Vec::as_slice)));
    writeln!(
        out,
        r#"<path{}{rule}{} d="{data}"/>"#,
        Paint("fill", shape.fill),
        shape.stroke
    )
}

fn write_marker(marker: &Marker, out: &mut dyn Write) -> Result<()> {
    let [x, y] = marker.at.map(|value| Number(value.into()));
    let radius = Number(marker.radius.into());
    let fill = Paint("fill", marker.fill);
    let stroke = Stroke::solid(marker.stroke, MARKER_STROKE_WIDTH);

    match marker.form {
        Form::Circle => writeln!(
            out,
            r#"<circle cx="{x}" cy="{y}" r="{radius}"{fill}{stroke}/>"#
        ),
        Form::Icon(index) => {
            let opacity = Number(marker.fill.opacity().into());
            write!(out, r##"<use xlink:href="#_icon{index}" "##)?;
            writeln!(
                out,
                r#"transform="matrix({radius} 0 0 {radius} {x} {y})" opacity="{opacity}"/>"#
            )
        }
        _ => writeln!(
            out,
            r#"<path{fill}{stroke} d="{}"/>"#,
            PathData(marker.outline())
        ),
    }
}

fn icon_references(drawing: &Drawing) -> usize {
    let is_icon = |item: &&Item| match item {
        Item::Marker(marker) => matches!(marker.form, Form::Icon(_)),
        _ => false,
    };
    drawing.items().filter(is_icon).count()
}

/// A halo refers to the whole text, and so to each of its glyphs again.
fn references_in(text: &Text) -> usize {
    let glyphs = text.glyphs().count();
    if text.pen.halo.is_visible() {
        2 * glyphs + 1
    } else {
        glyphs
    }
}

/// Opens a text's group, within which an em is [`EM`] units.
fn begin_outlines(text: &Text, out: &mut dyn Write) -> Result<()> {
    let scale = text.size / EM;
    let words = text
        .lines
        .iter()
        .map(|line| line.text.as_str())
        .collect::<Vec<_>>()
        .join(" ");
    let [x, y] = text.origin;
    write!(
        out,
        r#"<g role="img" aria-label="{}" transform="matrix({scale} 0 0 {scale} {} {})"{}>"#,
        Escaped(&words),
        Number(x),
        Number(y),
        Paint("fill", text.pen.color)
    )
}

/// The text with its outlines spelled out, which takes some twenty times the room of references to
/// them.
fn write_as_path(drawing: &Drawing, text: &Text, out: &mut dyn Write) -> Result<()> {
    let scale = text.size / EM;
    let mut whole = PathBuilder::new();
    let turned = text.pose.iter().flat_map(|pose| text.turned_glyphs(pose));
    let mut turns = turned.map(|(_, turn)| {
        Transform::from_scale(1.0 / scale, 1.0 / scale)
            .pre_concat(turn)
            .pre_scale(text.size, text.size)
    });
    for (glyph, at) in text.glyphs() {
        let [x, y] = [0, 1].map(|axis| ((at[axis] - text.origin[axis] as f32) / scale).round());
        let transform = turns
            .next()
            .unwrap_or(Transform::from_row(EM, 0.0, 0.0, EM, x, y));
        if let Some(placed) = drawing.glyph_outline(glyph.face, glyph.id, transform) {
            whole.push_path(&placed);
        }
    }

    begin_outlines(text, out)?;
    let halo = Stroke::solid(text.pen.halo, 2.0 * text.pen.halo_width / scale);
    writeln!(
        out,
        r#"<path paint-order="stroke"{halo} d="{}"/></g>"#,
        PathData(whole.finish())
    )
}

/// The text as references to its glyphs. The halo is one more, to all of them, and is drawn first.
fn write_outlines(text: &Text, number: usize, out: &mut dyn Write) -> Result<()> {
    let scale = text.size / EM;
    let [x, y] = text.origin;

    begin_outlines(text, out)?;
    if text.pen.halo.is_visible() {
        let halo = Stroke::solid(text.pen.halo, 2.0 * text.pen.halo_width / scale);
        write!(
            out,
            r##"<use xlink:href="#_t{number}" fill="none"{halo}/>"##
        )?;
    }

    write!(out, r#"<g id="_t{number}">"#)?;
    if let Some(pose) = &text.pose {
        for (glyph, turn) in text.turned_glyphs(pose) {
            let turn = Matrix(Transform {
                tx: turn.tx / scale,
                ty: turn.ty / scale,
                ..turn
            });
            write!(
                out,
                r##"<use xlink:href="#_{}-{}" transform="{turn}"/>"##,
                glyph.face, glyph.id
            )?;
        }
        return writeln!(out, "</g></g>");
    }

    for (line, start) in text.placed_lines() {
        let [left, top] = [start[0] - x, start[1] - y].map(|offset| offset as f32 / scale);
        for glyph in &line.glyphs {
            let x = (left + glyph.x * EM).round() as i32;
            let y = (top + glyph.y * EM).round() as i32;
            write!(
                out,
                r##"<use xlink:href="#_{}-{}" x="{x}""##,
                glyph.face, glyph.id
            )?;
            if y != 0 {
                write!(out, r#" y="{y}""#)?;
            }
            write!(out, "/>")?;
        }
    }
    writeln!(out, "</g></g>")
}

/// Where editable text carries its letter spacing.
#[derive(Clone, Copy)]
enum Spacing {
    None,
    WholeText(Number),
    /// A viewer would tear apart the scripts whose letters join, so only the other runs are spaced.
    SomeRuns(Number),
}

impl Spacing {
    fn of(text: &Text) -> Self {
        let typeface = &text.pen.typeface;
        if typeface.letter_spacing == 0.0 {
            return Self::None;
        }

        let amount = Number(typeface.letter_spacing * f64::from(text.size) / typeface.size);
        let mut runs = text.lines.iter().flat_map(|line| spacing_runs(&line.text));
        if runs.all(|(_, takes_spacing)| takes_spacing) {
            Self::WholeText(amount)
        } else {
            Self::SomeRuns(amount)
        }
    }
}

/// Opens the group of an editable text, with its fonts and its paint.
fn begin_text(drawing: &Drawing, text: &Text, spacing: Spacing, out: &mut dyn Write) -> Result<()> {
    let pen = &text.pen;
    let used: BTreeSet<_> = text.glyphs().map(|(glyph, _)| glyph.face).collect();
    let faces = || used.iter().map(|&face| &drawing.faces[usize::from(face)]);

    let families: String = faces()
        .map(|face| format!("'{}', ", face.family.replace(['\'', '\\'], "")))
        .collect();
    write!(
        out,
        r#"<g font-family="{}sans-serif" font-size="{}"{}"#,
        Escaped(&families),
        Number(text.size.into()),
        Paint("fill", pen.color)
    )?;

    // What was drawn and measured, which may not be what was asked for.
    let weight = faces()
        .next()
        .map_or(pen.typeface.weight, |face| face.cut.weight);
    if weight != 400 {
        write!(out, r#" font-weight="{weight}""#)?;
    }
    if faces().any(|face| face.cut.italic) {
        write!(out, r#" font-style="italic""#)?;
    }

    if let Spacing::WholeText(amount) = spacing {
        write!(out, r#" letter-spacing="{amount}""#)?;
    }
    if let Some(language) = &pen.typeface.language {
        write!(out, r#" xml:lang="{}""#, Escaped(language))?;
    }
    if pen.halo.is_visible() {
        let halo = Stroke::solid(pen.halo, 2.0 * pen.halo_width);
        write!(out, r#" paint-order="stroke"{halo}"#)?;
    }
    if let Some(pose) = text.pose.as_ref().filter(|pose| !pose.is_curved()) {
        write!(
            out,
            r#" transform="{}""#,
            Matrix(transform_of(pose.runs[0].frame))
        )?;
    }
    write!(out, ">")
}

/// Editable text on a curve, which is one line.
fn write_on_path(
    text: &Text,
    pose: &Pose,
    number: usize,
    spacing: Spacing,
    out: &mut dyn Write,
) -> Result<()> {
    // A viewer drops the letters that are past an end, and its font may be a little wider.
    let mut baseline = pose.line_at(0.0);
    for _ in 0..2 {
        let (end, before) = (baseline[baseline.len() - 1], baseline[baseline.len() - 2]);
        baseline.push(between(
            before,
            end,
            1.0 + f64::from(text.size) / distance(before, end).max(0.1),
        ));
        baseline.reverse();
    }

    let line = &text.lines[0];
    let direction = if line.right_to_left {
        r#" direction="rtl""#
    } else {
        ""
    };
    let data = PathData(path_of([&baseline[..]]));
    write!(out, r#"<defs><path id="_p{number}" d="{data}"/></defs>"#)?;
    write!(
        out,
        r#"<text text-anchor="middle"{direction} xml:space="preserve">"#
    )?;
    write!(
        out,
        r##"<textPath xlink:href="#_p{number}" startOffset="50%">"##
    )?;
    write_runs(&line.text, spacing, out)?;
    writeln!(out, "</textPath></text></g>")
}

fn write_runs(text: &str, spacing: Spacing, out: &mut dyn Write) -> Result<()> {
    for (run, takes_spacing) in spacing_runs(text) {
        if takes_spacing && let Spacing::SomeRuns(amount) = spacing {
            write!(
                out,
                r#"<tspan letter-spacing="{amount}">{}</tspan>"#,
                Escaped(run)
            )?;
        } else {
            write!(out, "{}", Escaped(run))?;
        }
    }
    Ok(())
}

fn write_text(drawing: &Drawing, text: &Text, number: usize, out: &mut dyn Write) -> Result<()> {
    let spacing = Spacing::of(text);
    begin_text(drawing, text, spacing, out)?;
    if let Some(pose) = text.pose.as_ref().filter(|pose| pose.is_curved()) {
        return write_on_path(text, pose, number, spacing, out);
    }

    for (line, [left, y]) in text.placed_lines() {
        // Viewers disagree on which end a right-to-left line starts at, but not on its middle.
        let (align, direction) = if line.right_to_left {
            (Align::Center, r#" direction="rtl""#)
        } else {
            (text.align, "")
        };
        let x = Number(left + align.share() * f64::from(line.advance * text.size));
        let anchor = ["start", "middle", "end"][align as usize];
        write!(
            out,
            r#"<text x="{x}" y="{}" text-anchor="{anchor}"{direction} xml:space="preserve">"#,
            Number(y)
        )?;

        write_runs(&line.text, spacing, out)?;
        write!(out, "</text>")?;
    }
    writeln!(out, "</g>")
}

/// To two decimals, without trailing zeros.
#[derive(Clone, Copy)]
struct Number(f64);

impl Display for Number {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format((self.0 * 100.0).round() / 100.0 + 0.0);
        f.write_str(digits.strip_suffix(".0").unwrap_or(digits))
    }
}

/// A turn and a shift, as a `transform`.
struct Matrix(Transform);

impl Display for Matrix {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Transform {
            sx,
            ky,
            kx,
            sy,
            tx,
            ty,
        } = self.0;
        let [x, y] = [tx, ty].map(|shift| Number(shift.into()));
        write!(f, "matrix({sx:.4} {ky:.4} {kx:.4} {sy:.4} {x} {y})")
    }
}

/// The attributes that give a property, `fill` or `stroke`, its colour.
struct Paint(&'static str, Color);

impl Display for Paint {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self(property, color) = *self;
        match color.alpha() {
            0 => write!(f, r#" {property}="none""#),
            u8::MAX => write!(f, r#" {property}="{}""#, color.to_hex()),
            _ => write!(
                f,
                r#" {property}="{}" {property}-opacity="{:.3}""#,
                color.to_hex(),
                color.opacity()
            ),
        }
    }
}

impl Display for Stroke {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if !self.is_visible() {
            return Ok(());
        }

        write!(
            f,
            r#"{} stroke-width="{}""#,
            Paint("stroke", self.color),
            Number(self.width.into())
        )?;

        let dashes: Vec<_> = self
            .dash
            .iter()
            .map(|length| Number((*length).into()).to_string())
            .collect();
        if dashes.is_empty() {
            f.write_str(r#" stroke-linecap="round""#)
        } else {
            write!(f, r#" stroke-dasharray="{}""#, dashes.join(" "))
        }
    }
}

/// The value of a `d` attribute.
struct PathData(Option<Path>);

impl Display for PathData {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for segment in self.0.iter().flat_map(Path::segments) {
            let (command, points) = match segment {
                PathSegment::MoveTo(to) => ("M", &[to][..]),
                PathSegment::LineTo(to) => ("L", &[to][..]),
                PathSegment::QuadTo(control, to) => ("Q", &[control, to][..]),
                PathSegment::CubicTo(first, second, to) => ("C", &[first, second, to][..]),
                PathSegment::Close => ("Z", &[][..]),
            };
            f.write_str(command)?;
            for (at, point) in points.iter().enumerate() {
                if at > 0 {
                    f.write_str(" ")?;
                }
                write!(f, "{} {}", Number(point.x.into()), Number(point.y.into()))?;
            }
        }
        Ok(())
    }
}
