//! Writes the display list as SVG.

use std::collections::{BTreeSet, HashSet};
use std::fmt::{self, Display, Formatter};
use std::io::{Result, Write};

use tiny_skia::{Path, PathBuilder, PathSegment, Transform};

use super::list::{Drawing, Form, Item, MARKER_STROKE_WIDTH, Marker, Shape, Stroke, Text, path_of};
use crate::place::Align;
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
    let (unit, px) = if drawing.on_paper {
        ("mm", PX_PER_MM)
    } else {
        ("", 1.0)
    };
    let (width, height) = (Number(drawing.width), Number(drawing.height));
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" "#
    )?;
    write!(
        out,
        r#"xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" "#
    )?;
    writeln!(
        out,
        r#"width="{}{unit}" height="{}{unit}" viewBox="0 0 {width} {height}">"#,
        Number(drawing.width / px),
        Number(drawing.height / px)
    )?;
    if let Some(title) = &drawing.title {
        writeln!(out, "<title>{}</title>", Escaped(title))?;
    }
    write_definitions(drawing, as_text, out)?;
    if drawing.background.is_visible() {
        writeln!(
            out,
            r#"<rect width="{width}" height="{height}"{}/>"#,
            Paint("fill", drawing.background)
        )?;
    }
    let mut ids = HashSet::new();
    let mut texts = 0;
    let mut references_left = MOST_REFERENCES.saturating_sub(icon_references(drawing));
    for group in &drawing.groups {
        let id = unique_id(&group.name, &mut ids);
        writeln!(
            out,
            r#"<g id="{id}" inkscape:groupmode="layer" inkscape:label="{}" stroke-linejoin="round">"#,
            Escaped(&group.name)
        )?;
        for item in &group.items {
            match item {
                Item::Shape(shape) => write_shape(shape, out)?,
                Item::Marker(marker) => write_marker(marker, out)?,
                Item::Text(text) if as_text => write_text(drawing, text, out)?,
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
    writeln!(out, "</svg>")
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
    for item in drawing
        .groups
        .iter()
        .flat_map(|group| &group.items)
        .filter(|_| !as_text)
    {
        if let Item::Text(text) = item {
            glyphs.extend(text.glyphs().map(|(glyph, _)| (glyph.face, glyph.id)));
        }
    }
    writeln!(out, "<defs>")?;
    for (face, id) in glyphs {
        let outline = drawing.faces[usize::from(face)].outline(id);
        let outline =
            outline.and_then(|outline| (*outline).clone().transform(Transform::from_scale(EM, EM)));
        writeln!(out, r#"<path id="_{face}-{id}" d="{}"/>"#, Data(outline))?;
    }
    for (index, icon) in drawing.icons.iter().enumerate() {
        let Transform { sx, tx, ty, .. } = icon.to_unit_square();
        writeln!(
            out,
            r#"<g id="_icon{index}" transform="matrix({sx} 0 0 {sx} {tx} {ty})" stroke-linejoin="miter">{}</g>"#,
            icon.to_svg(format!("_icon{index}-"))
        )?;
    }
    writeln!(out, "</defs>")
}

fn write_shape(shape: &Shape, out: &mut dyn Write) -> Result<()> {
    let rule = if shape.fill.is_visible() {
        r#" fill-rule="evenodd""#
    } else {
        ""
    };
    let data = Data(path_of(shape.lines.iter().map(Vec::as_slice)));
    writeln!(
        out,
        r#"<path{}{rule}{} d="{data}"/>"#,
        Paint("fill", shape.fill),
        shape.stroke
    )
}

fn write_marker(marker: &Marker, out: &mut dyn Write) -> Result<()> {
    let ([x, y], radius) = (
        marker.at.map(|value| Number(value.into())),
        Number(marker.radius.into()),
    );
    let (fill, stroke) = (
        Paint("fill", marker.fill),
        Stroke::solid(marker.stroke, MARKER_STROKE_WIDTH),
    );
    match marker.form {
        Form::Circle => writeln!(
            out,
            r#"<circle cx="{x}" cy="{y}" r="{radius}"{fill}{stroke}/>"#
        ),
        Form::Icon(index) => {
            let opacity = Number(marker.fill.opacity().into());
            writeln!(
                out,
                r##"<use xlink:href="#_icon{index}" transform="matrix({radius} 0 0 {radius} {x} {y})" opacity="{opacity}"/>"##
            )
        }
        form => writeln!(
            out,
            r#"<path{fill}{stroke} d="{}"/>"#,
            Data(
                form.outline()
                    .and_then(|outline| outline.transform(marker.transform()))
            )
        ),
    }
}

fn icon_references(drawing: &Drawing) -> usize {
    let items = drawing.groups.iter().flat_map(|group| &group.items);
    items
        .filter(|item| {
            matches!(
                item,
                Item::Marker(Marker {
                    form: Form::Icon(_),
                    ..
                })
            )
        })
        .count()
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
    for (glyph, at) in text.glyphs() {
        let [x, y] = [0, 1].map(|axis| ((at[axis] - text.origin[axis] as f32) / scale).round());
        let outline = drawing.faces[usize::from(glyph.face)].outline(glyph.id);
        if let Some(placed) = outline.and_then(|own| {
            (*own)
                .clone()
                .transform(Transform::from_row(EM, 0.0, 0.0, EM, x, y))
        }) {
            whole.push_path(&placed);
        }
    }

    begin_outlines(text, out)?;
    let halo = Stroke::solid(text.pen.halo, 2.0 * text.pen.halo_width / scale);
    writeln!(
        out,
        r#"<path paint-order="stroke"{halo} d="{}"/></g>"#,
        Data(whole.finish())
    )
}

fn write_outlines(text: &Text, number: usize, out: &mut dyn Write) -> Result<()> {
    let (scale, [x, y]) = (text.size / EM, text.origin);
    begin_outlines(text, out)?;
    if text.pen.halo.is_visible() {
        let halo = Stroke::solid(text.pen.halo, 2.0 * text.pen.halo_width / scale);
        write!(
            out,
            r##"<use xlink:href="#_t{number}" fill="none"{halo}/>"##
        )?;
    }
    write!(out, r#"<g id="_t{number}">"#)?;
    for (line, start) in text.placed_lines() {
        let [left, top] = [start[0] - x, start[1] - y].map(|offset| offset as f32 / scale);
        for glyph in &line.glyphs {
            let (x, y) = (
                (left + glyph.x * EM).round() as i32,
                (top + glyph.y * EM).round() as i32,
            );
            write!(
                out,
                r##"<use xlink:href="#_{}-{}" x="{x}""##,
                glyph.face, glyph.id
            )?;
            if y == 0 {
                write!(out, "/>")
            } else {
                write!(out, r#" y="{y}"/>"#)
            }?;
        }
    }
    writeln!(out, "</g></g>")
}

fn write_text(drawing: &Drawing, text: &Text, out: &mut dyn Write) -> Result<()> {
    let (pen, typeface) = (&text.pen, &text.pen.typeface);
    let faces: BTreeSet<_> = text.glyphs().map(|(glyph, _)| glyph.face).collect();
    let families: String = faces
        .iter()
        .map(|&face| {
            format!(
                "'{}', ",
                drawing.faces[usize::from(face)]
                    .family
                    .replace(['\'', '\\'], "")
            )
        })
        .collect();
    write!(
        out,
        r#"<g font-family="{}sans-serif" font-size="{}"{}"#,
        Escaped(&families),
        Number(text.size.into()),
        Paint("fill", pen.color)
    )?;
    let spacing = Number(typeface.letter_spacing * f64::from(text.size) / typeface.size);
    let is_spaced = typeface.letter_spacing != 0.0;
    // A viewer would tear apart the scripts whose letters join, so then only the other stretches
    // are spaced.
    let spaces_all = is_spaced
        && text
            .lines
            .iter()
            .flat_map(|line| spacing_runs(&line.text))
            .all(|(_, spaced)| spaced);
    // What was drawn and measured, which may not be what was asked for.
    let cuts = || {
        faces
            .iter()
            .map(|&face| drawing.faces[usize::from(face)].cut)
    };
    let weight = cuts().next().map_or(typeface.weight, |cut| cut.weight);
    let optional = [
        (weight != 400).then(|| format!(r#" font-weight="{weight}""#)),
        cuts()
            .any(|cut| cut.italic)
            .then(|| r#" font-style="italic""#.into()),
        spaces_all.then(|| format!(r#" letter-spacing="{spacing}""#)),
        typeface
            .language
            .as_ref()
            .map(|language| format!(r#" xml:lang="{}""#, Escaped(language))),
        pen.halo.is_visible().then(|| {
            format!(
                r#" paint-order="stroke"{}"#,
                Stroke::solid(pen.halo, 2.0 * pen.halo_width)
            )
        }),
    ];
    write!(
        out,
        "{}>",
        optional.into_iter().flatten().collect::<String>()
    )?;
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
        for (run, takes_spacing) in spacing_runs(&line.text) {
            if is_spaced && takes_spacing && !spaces_all {
                write!(
                    out,
                    r#"<tspan letter-spacing="{spacing}">{}</tspan>"#,
                    Escaped(run)
                )?;
            } else {
                write!(out, "{}", Escaped(run))?;
            }
        }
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

/// Path data.
struct Data(Option<Path>);

impl Display for Data {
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
                write!(
                    f,
                    "{}{} {}",
                    if at == 0 { "" } else { " " },
                    Number(point.x.into()),
                    Number(point.y.into())
                )?;
            }
        }
        Ok(())
    }
}
