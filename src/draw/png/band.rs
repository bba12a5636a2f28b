//! Draws the items that reach into one band of rows.
//!
//! Shapes are drawn by tiny-skia. Glyphs and markers are copied from stamps, so they are placed to
//! a quarter of a pixel, and each costs only the pixels that it covers.

use std::sync::Arc;

use foldhash::HashMap;
use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, PixmapMut, PixmapPaint,
    StrokeDash, Transform,
};

use super::stamps::{Figure, Key, PHASES, Stamp, Stamps, traced};
use crate::draw::list::{
    Drawing, Form, Item, MARKER_STROKE_WIDTH, Marker, Shape, Stroke, Text, path_of,
};
use crate::place::Pose;
use crate::plane::{Polyline, Xy};
use crate::style::Color;

/// In pixels. Anything larger is drawn from its outline each time, as a stamp would take too much
/// memory.
const LARGEST_STAMP: f32 = 64.0;

pub(super) struct Band<'a> {
    drawing: &'a Drawing,
    scale: f32,
    width: usize,
    top: usize,
    /// Premultiplied RGBA.
    pixels: Vec<u8>,
    store: &'a Stamps,
    /// In front of the store, which needs a lock.
    stamps: HashMap<Key, Option<Arc<Stamp>>>,
    /// The glyphs of turned text, and their halos.
    outlines: HashMap<Key, Option<Path>>,
    icons: HashMap<(u16, u32, [usize; 2]), Option<Pixmap>>,
}

fn premultiplied(color: Color) -> [u8; 4] {
    let [red, green, blue, alpha] = color.0;
    let color = tiny_skia::ColorU8::from_rgba(red, green, blue, alpha).premultiply();
    [color.red(), color.green(), color.blue(), alpha]
}

fn paint(color: Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(color.0[0], color.0[1], color.0[2], color.alpha());
    paint
}

/// The pixel that a coordinate falls in, and its phase within it.
#[inline]
fn split(coordinate: f32) -> (i32, usize) {
    // A cast rounds towards zero, so the offset keeps what is cast positive.
    const OFFSET: i32 = 1 << 16;
    let steps = (coordinate * PHASES as f32 + (OFFSET as f32 + 0.5)) as i32 - OFFSET;
    (
        steps.div_euclid(PHASES as i32),
        steps.rem_euclid(PHASES as i32) as usize,
    )
}

/// Each of the four channels times `factor` / 255, two at a time.
#[inline]
fn dimmed(pixel: u32, factor: u32) -> u32 {
    let pair = |channels: u32| {
        let product = (channels & 0x00ff_00ff) * factor + 0x0080_0080;
        (product + (product >> 8 & 0x00ff_00ff)) >> 8 & 0x00ff_00ff
    };
    pair(pixel) | pair(pixel >> 8) << 8
}

/// The heights, in px, between which a shape can mark a band.
#[derive(Clone, Copy)]
struct Reach {
    top: f64,
    bottom: f64,
}

impl Reach {
    /// -1 above, 0 within, and 1 below.
    fn side(self, [_, y]: Xy) -> i8 {
        i8::from(y > self.bottom) - i8::from(y < self.top)
    }

    fn meets(self, line: &[Xy]) -> bool {
        line.iter().any(|&point| self.side(point) <= 0)
            && line.iter().any(|&point| self.side(point) >= 0)
    }

    /// A stretch that stays above or below is replaced by its ends.
    fn shortened(self, line: &[Xy]) -> Polyline {
        let matters = |at: usize| match line.get(at.wrapping_sub(1)..at + 2) {
            Some(&[before, here, after]) => {
                let side = self.side(here);
                side == 0 || self.side(before) != side || self.side(after) != side
            }
            _ => true,
        };
        (0..line.len())
            .filter(|&at| matters(at))
            .map(|at| line[at])
            .collect()
    }
}

fn skia_stroke(stroke: &Stroke) -> tiny_skia::Stroke {
    let line_cap = if stroke.dash.is_empty() {
        LineCap::Round
    } else {
        LineCap::Butt
    };
    tiny_skia::Stroke {
        width: stroke.width,
        line_cap,
        line_join: LineJoin::Round,
        dash: StrokeDash::new(stroke.dash.clone(), 0.0),
        ..Default::default()
    }
}

/// Lays `color` through a stamp's coverage over rows of `width` pixels, with its origin at `at`.
#[inline]
fn print(
    stamp: &Stamp,
    at: [f32; 2],
    color: Color,
    pixels: &mut [u8],
    width: usize,
    first_row: usize,
) {
    let (x, right) = split(at[0]);
    let (y, down) = split(at[1]);
    let left = x + stamp.corner[0];
    let top = y + stamp.corner[1] - first_row as i32;

    // A stamp that begins left of the picture loses its first columns.
    let skipped = (-left).max(0) as usize;
    let start = left.max(0) as usize;
    if skipped >= stamp.width || start >= width {
        return;
    }

    let source = u32::from_le_bytes(premultiplied(color));
    let masks = stamp
        .coverage([right, down])
        .chunks_exact(stamp.width)
        .skip((-top).max(0) as usize);
    let (pixels, _) = pixels.as_chunks_mut::<4>();
    let rows = pixels.chunks_exact_mut(width).skip(top.max(0) as usize);
    for (mask, row) in masks.zip(rows) {
        for (&coverage, pixel) in mask[skipped..].iter().zip(&mut row[start..]) {
            // Porter and Duff's "over". Alpha is the top byte.
            let ink = dimmed(source, coverage.into());
            let beneath = dimmed(u32::from_le_bytes(*pixel), 255 - (ink >> 24));
            *pixel = (ink + beneath).to_le_bytes();
        }
    }
}

impl<'a> Band<'a> {
    pub fn new(drawing: &'a Drawing, scale: f32, width: usize, store: &'a Stamps) -> Self {
        Self {
            drawing,
            scale,
            width,
            top: 0,
            pixels: Vec::new(),
            store,
            stamps: HashMap::default(),
            outlines: HashMap::default(),
            icons: HashMap::default(),
        }
    }

    pub fn draw(&mut self, top: usize, rows: usize, items: &[&Item]) -> &[u8] {
        self.top = top;
        self.pixels.resize(4 * self.width * rows, 0);
        self.pixels
            .as_chunks_mut()
            .0
            .fill(premultiplied(self.drawing.background));

        for item in items {
            match item {
                Item::Shape(shape) => self.shape(shape),
                Item::Marker(marker) => self.marker(marker),
                Item::Text(text) => self.text(text),
            }
        }
        &self.pixels
    }

    fn rows(&self) -> usize {
        self.pixels.len() / (4 * self.width)
    }

    fn pixmap(&mut self) -> Option<PixmapMut<'_>> {
        let rows = self.rows() as u32;
        PixmapMut::from_bytes(&mut self.pixels, self.width as u32, rows)
    }

    /// The shape's path, less what is far from this band.
    fn path_within(&self, shape: &Shape) -> Option<Path> {
        let margin = f64::from(shape.stroke.width + 2.0 / self.scale);
        let [top, bottom] =
            [self.top, self.top + self.rows()].map(|row| row as f64 / f64::from(self.scale));
        let reach = Reach {
            top: top - margin,
            bottom: bottom + margin,
        };

        let near = shape.lines.iter().filter(|line| reach.meets(line));
        // Dashes need their whole length.
        if !shape.stroke.dash.is_empty() {
            return path_of(near.map(Vec::as_slice));
        }
        let lines: Vec<_> = near.map(|line| reach.shortened(line)).collect();
        path_of(lines.iter().map(Vec::as_slice))
    }

    fn shape(&mut self, shape: &Shape) {
        let transform =
            Transform::from_scale(self.scale, self.scale).post_translate(0.0, -(self.top as f32));
        let Some((path, mut pixmap)) = self.path_within(shape).zip(self.pixmap()) else {
            return;
        };

        if shape.fill.is_visible() && path.bounds().width() > 0.0 && path.bounds().height() > 0.0 {
            let fill = paint(shape.fill);
            pixmap.fill_path(&path, &fill, FillRule::EvenOdd, transform, None);
        }
        if shape.stroke.is_visible() {
            let stroke = skia_stroke(&shape.stroke);
            pixmap.stroke_path(&path, &paint(shape.stroke.color), &stroke, transform, None);
        }
    }

    fn marker(&mut self, marker: &Marker) {
        // In steps, so that markers sized by a field share stamps.
        let radius = ((marker.radius * self.scale * 16.0) as u32) as f32 / 16.0;
        if let Form::Icon(index) = marker.form {
            return self.icon(index, marker, radius);
        }

        for (color, stroke) in [
            (marker.fill, 0.0),
            (marker.stroke, MARKER_STROKE_WIDTH * self.scale),
        ] {
            if color.is_visible() {
                self.figure(
                    Figure::Marker(marker.form),
                    || marker.form.outline().map(Arc::new),
                    marker.at,
                    [radius, stroke],
                    color,
                );
            }
        }
    }

    fn icon(&mut self, index: u16, marker: &Marker, radius: f32) {
        /// At four bytes a pixel, 64 MiB.
        const MOST_KEPT_PIXELS: usize = 1 << 24;
        let radius = radius.min(2_000.0);

        let [(x, right), (y, down)] = marker.at.map(|coordinate| split(coordinate * self.scale));
        let reach = radius as i32 + 2;
        if self.icons.len() * (4 * reach * reach) as usize > MOST_KEPT_PIXELS {
            self.icons.clear();
        }

        let center = [right, down].map(|phase| reach as f32 + phase as f32 / PHASES as f32);
        let render =
            || self.drawing.icons[usize::from(index)].render(2 * reach as u32, center, radius);
        let rows = self.rows() as u32;
        let top = self.top as i32;
        let icon = self
            .icons
            .entry((index, radius.to_bits(), [right, down]))
            .or_insert_with(render);

        let band = PixmapMut::from_bytes(&mut self.pixels, self.width as u32, rows);
        if let Some((icon, mut pixmap)) = icon.as_ref().zip(band) {
            let paint = PixmapPaint {
                opacity: marker.fill.opacity(),
                ..PixmapPaint::default()
            };
            pixmap.draw_pixmap(
                x - reach,
                y - reach - top,
                icon.as_ref(),
                &paint,
                Transform::identity(),
                None,
            );
        }
    }

    fn text(&mut self, text: &Text) {
        let faces = &self.drawing.faces;
        let size = text.size * self.scale;

        // All halos come first, so that none covers a neighbouring letter.
        for (color, stroke) in [
            (text.pen.halo, 2.0 * text.pen.halo_width * self.scale),
            (text.pen.color, 0.0),
        ] {
            if !color.is_visible() {
                continue;
            }
            if let Some(pose) = &text.pose {
                self.turned_text(text, pose, stroke, color);
                continue;
            }
            for (glyph, at) in text.glyphs() {
                let face = &faces[usize::from(glyph.face)];
                self.figure(
                    Figure::Glyph(Arc::as_ptr(face).addr(), glyph.id),
                    || face.outline(glyph.id),
                    at,
                    [size, stroke],
                    color,
                );
            }
        }
    }

    /// No two letters of a curve lie alike, so they are drawn from their outlines.
    fn turned_text(&mut self, text: &Text, pose: &Pose, stroke: f32, color: Color) {
        let (size, scale) = (text.size * self.scale, self.scale);
        let (top, rows) = (self.top as f32, self.rows() as u32);
        let Some(mut pixmap) = PixmapMut::from_bytes(&mut self.pixels, self.width as u32, rows)
        else {
            return;
        };

        let mut whole = PathBuilder::new();
        for (glyph, turn) in text.turned_glyphs(pose) {
            let (x, y) = (turn.tx * scale, turn.ty * scale - top);
            // No glyph reaches farther from its origin than two ems.
            if y + 2.0 * size + stroke < 0.0 || y - 2.0 * size - stroke > rows as f32 {
                continue;
            }

            let face = &self.drawing.faces[usize::from(glyph.face)];
            let key = Key {
                figure: Figure::Glyph(Arc::as_ptr(face).addr(), glyph.id),
                size: size.to_bits(),
                stroke: stroke.to_bits(),
            };
            let outline = self
                .outlines
                .entry(key)
                .or_insert_with(|| traced(&*face.outline(glyph.id)?, size, stroke));
            let turn = Transform {
                tx: x,
                ty: y,
                ..turn
            };
            if let Some(path) = outline.clone().and_then(|path| path.transform(turn)) {
                whole.push_path(&path);
            }
        }
        if let Some(path) = whole.finish() {
            pixmap.fill_path(
                &path,
                &paint(color),
                FillRule::Winding,
                Transform::identity(),
                None,
            );
        }
    }

    /// Draws a glyph or a marker: its fill if `stroke` is zero, and otherwise its stroke.
    #[inline]
    fn figure(
        &mut self,
        figure: Figure,
        outline: impl FnOnce() -> Option<Arc<Path>>,
        at: [f32; 2],
        [size, stroke]: [f32; 2],
        color: Color,
    ) {
        let [x, y] = at.map(|coordinate| coordinate * self.scale);
        if size + stroke > LARGEST_STAMP {
            let transform = Transform::from_translate(x, y - self.top as f32);
            if let Some((path, mut pixmap)) = outline()
                .and_then(|outline| traced(&outline, size, stroke))
                .zip(self.pixmap())
            {
                pixmap.fill_path(&path, &paint(color), FillRule::Winding, transform, None);
            }
            return;
        }

        let key = Key {
            figure,
            size: size.to_bits(),
            stroke: stroke.to_bits(),
        };
        let stamp = self
            .stamps
            .entry(key)
            .or_insert_with(|| self.store.get(key, outline));
        if let Some(stamp) = stamp {
            print(stamp, [x, y], color, &mut self.pixels, self.width, self.top);
        }
    }
}
