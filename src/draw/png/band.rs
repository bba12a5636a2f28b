//! Draws the items that reach into one band of rows.
//!
//! Fills, dashes and wide lines are drawn by tiny-skia. Glyphs and markers are copied from stamps,
//! so they are placed to a quarter of a pixel, and each costs only the pixels that it covers.

use std::sync::Arc;

use foldhash::HashMap;
use tiny_skia::{
    FillRule, LineCap, LineJoin, Paint, Path, Pixmap, PixmapMut, PixmapPaint, StrokeDash, Transform,
};

use super::blend::premultiplied;
use super::stamps::{Figure, Key, PHASES, Rows, Stamp, Stamps, split, traced};
use super::strokes::{StrokeMask, WIDEST};
use crate::draw::list::{
    Drawing, Form, Item, MARKER_STROKE_WIDTH, Marker, Shape, Stroke, Text, path_of,
};
use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy};
use crate::style::Color;
use crate::text::Glyph;

/// In pixels. Anything larger is drawn from its outline each time, as a stamp would take too much
/// memory.
const LARGEST_STAMP: f32 = 64.0;

/// An item, and the part of the page outside which it must not show.
pub(super) type Clipped<'a> = (&'a Item, Option<&'a Bounds>);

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
    strokes: StrokeMask,
    icons: HashMap<(u16, u32, [usize; 2]), Option<Pixmap>>,
}

fn paint(color: Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(color.0[0], color.0[1], color.0[2], color.alpha());
    paint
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
            strokes: StrokeMask::default(),
            icons: HashMap::default(),
        }
    }

    pub fn draw(&mut self, top: usize, rows: usize, items: &[Clipped]) -> &[u8] {
        self.top = top;
        self.pixels.resize(4 * self.width * rows, 0);
        self.pixels
            .as_chunks_mut()
            .0
            .fill(premultiplied(self.drawing.background));

        for run in items.chunk_by(|a, b| a.1 == b.1) {
            let before = run[0].1.map(|clip| (clip, self.pixels.clone()));
            for (item, _) in run {
                match item {
                    Item::Shape(shape) => self.shape(shape),
                    Item::Marker(marker) => self.marker(marker),
                    Item::Text(text) => self.text(text),
                }
            }
            if let Some((clip, before)) = before {
                self.restore_outside(clip, &before);
            }
        }
        &self.pixels
    }

    /// Clips what was drawn since `before`, so that no way of drawing need know of clipping.
    fn restore_outside(&mut self, clip: &Bounds, before: &[u8]) {
        let [left, top, right, bottom] =
            (clip.to_array()).map(|px| (px * f64::from(self.scale)).round() as usize);
        let [left, right] = [left, right].map(|column| 4 * column.min(self.width));

        let rows = self
            .pixels
            .chunks_mut(4 * self.width)
            .zip(before.chunks(4 * self.width));
        for (row, (now, then)) in (self.top..).zip(rows) {
            if (top..bottom).contains(&row) {
                now[..left].copy_from_slice(&then[..left]);
                now[right..].copy_from_slice(&then[right..]);
            } else {
                now.copy_from_slice(then);
            }
        }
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
        let stroke = &shape.stroke;
        let is_plain = stroke.dash.is_empty() && stroke.width * self.scale <= WIDEST;
        if shape.fill.is_visible() || !is_plain {
            self.trace(shape, stroke.is_visible() && !is_plain);
        }
        if !(stroke.is_visible() && is_plain) {
            return;
        }

        let (scale, top) = (self.scale, self.top as f32);
        self.strokes.resize(self.width, self.rows());
        for line in &shape.lines {
            let points = line
                .iter()
                .map(|&[x, y]| [x as f32 * scale, y as f32 * scale - top]);
            self.strokes.add_line(points, stroke.width * scale);
        }
        self.strokes
            .paint(premultiplied(stroke.color), self.pixels.as_chunks_mut().0);
    }

    /// Has tiny-skia draw the fill, and the stroke if it is wanted.
    fn trace(&mut self, shape: &Shape, with_stroke: bool) {
        let transform =
            Transform::from_scale(self.scale, self.scale).post_translate(0.0, -(self.top as f32));
        let Some((path, mut pixmap)) = self.path_within(shape).zip(self.pixmap()) else {
            return;
        };

        if shape.fill.is_visible() && path.bounds().width() > 0.0 && path.bounds().height() > 0.0 {
            let fill = paint(shape.fill);
            pixmap.fill_path(&path, &fill, FillRule::EvenOdd, transform, None);
        }
        if with_stroke {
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
                    Transform::from_translate(marker.at[0], marker.at[1]),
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
            let mut draw = |glyph: &Glyph, place: Transform| {
                let face = &faces[usize::from(glyph.face)];
                let figure = Figure::Glyph(Arc::as_ptr(face).addr(), glyph.id);
                self.figure(
                    figure,
                    || face.outline(glyph.id),
                    place,
                    [size, stroke],
                    color,
                );
            };
            match &text.pose {
                Some(pose) => text
                    .turned_glyphs(pose)
                    .for_each(|(glyph, turn)| draw(glyph, turn)),
                None => (text.glyphs())
                    .for_each(|(glyph, [x, y])| draw(glyph, Transform::from_translate(x, y))),
            }
        }
    }

    /// Draws a glyph or a marker: its fill if `stroke` is zero, and otherwise its stroke. `place`
    /// turns it, and moves it to its spot in px.
    #[inline]
    fn figure(
        &mut self,
        figure: Figure,
        outline: impl FnOnce() -> Option<Arc<Path>>,
        place: Transform,
        [size, stroke]: [f32; 2],
        color: Color,
    ) {
        let [x, y] = [place.tx, place.ty].map(|coordinate| coordinate * self.scale);
        if size + stroke > LARGEST_STAMP {
            let transform = Transform {
                tx: x,
                ty: y - self.top as f32,
                ..place
            };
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
        let Some(stamp) = stamp else { return };

        let rows = Rows {
            pixels: self.pixels.as_chunks_mut().0,
            width: self.width,
            top: self.top,
        };
        match [place.sx, place.ky] {
            [1.0, 0.0] => stamp.print([x, y], premultiplied(color), rows),
            axis => stamp.print_turned([x, y], axis, premultiplied(color), rows),
        }
    }
}
