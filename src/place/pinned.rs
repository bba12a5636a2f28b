//! The shape of a label that a person has put somewhere.

use super::anchor::Anchor;
use super::matching::comparable;
use super::pinned_turned;
use super::pins::Record;
use super::shape::{Align, LabelShape, Layout, Wording, on_grid};
use super::shaped::ShapedLabels;
use crate::geometry::Bounds;
use crate::plane::{Xy, clip_segment, contains};
use crate::scene::{Area, Scene};
use crate::style::Position;

/// In px. An anchor this far from where its recorded box puts it was moved by hand. Rounding moves
/// it far less.
pub(super) const MOVED: f64 = 0.5;

/// A label as its owner last saw it, wherever it is to go.
struct Seen<'a> {
    scene: &'a Scene,
    shaped: &'a ShapedLabels,
    site: u32,
    wording: Wording,
    size: f64,
    align: Align,
    has_leader: bool,
}

/// The label exactly where the record's anchor puts it.
pub(super) fn shape_of_record(
    scene: &Scene,
    shaped: &ShapedLabels,
    site: u32,
    record: &Record,
) -> Option<LabelShape> {
    // A polygon has both kinds of candidate, and its record's angle tells which it had.
    let is_number = record.number.is_some() && !shaped.block_of(site, Wording::Number).is_empty();
    let is_level =
        is_number || (scene.sites[site as usize].area().is_some() && record.angle == 0.0);
    if !is_level && let Some(shape) = pinned_turned::shape_of_record(scene, shaped, site, record) {
        return Some(shape);
    }

    let (text, look) = (
        &shaped.typeset[site as usize],
        scene.sites[site as usize].look,
    );
    let [x, y] = record.at.filter(|_| text.has_ink())?;
    let seen = Seen {
        scene,
        shaped,
        site,
        wording: match is_number {
            true => Wording::Number,
            false => wording_of(scene, shaped, site, &record.text),
        },
        size: f64::from(record.size.unwrap_or(scene.look(look).style.typeface.size) as f32),
        align: record.anchor.horizontal,
        has_leader: record.has_leader,
    };

    let layout = seen.layout(seen.align);
    let drop = record
        .anchor
        .drop_from_baseline(&layout, &shaped.metrics[usize::from(look)]);
    let ink = layout.ink.shifted(on_grid(x), on_grid(y - drop));

    let is_unmoved = |then: Bounds| {
        (then.min_x - ink.min_x)
            .abs()
            .max((then.min_y - ink.min_y).abs())
            < MOVED
    };
    let mut known = Position::COMPASS
        .into_iter()
        .chain([("C", Position::CENTER)]);
    let recorded = known.find(|(name, _)| *name == record.position);
    let position = recorded.filter(|_| record.ink.is_some_and(is_unmoved));
    Some(seen.shape(ink, position.map(|(_, position)| position)))
}

/// Which of the site's texts a record shows.
fn wording_of(scene: &Scene, shaped: &ShapedLabels, site: u32, text: &str) -> Wording {
    let has = |wording| !shaped.block_of(site, wording).is_empty();
    let entry = &scene.entries[scene.sites[site as usize].entry as usize];

    if has(Wording::Short) && comparable(&scene.short_text(entry)) == comparable(text) {
        Wording::Short
    } else if has(Wording::Stacked)
        && text.lines().count() > shaped.block_of(site, Wording::Given).len()
    {
        Wording::Stacked
    } else {
        Wording::Given
    }
}

/// The label with the top left corner of its ink here. It keeps the form of its `present` shape.
pub(super) fn shape_at_corner(
    scene: &Scene,
    shaped: &ShapedLabels,
    site: u32,
    present: Option<&LabelShape>,
    [left, top]: Xy,
) -> LabelShape {
    if let Some(shape) =
        present.filter(|shape| [shape.ink().min_x, shape.ink().min_y] == [left, top])
    {
        return *shape;
    }

    let is_level = match present {
        Some(shape) => shape.is_number(),
        None => scene.sites[site as usize].area().is_some(),
    };
    if !is_level
        && let Some(shape) = pinned_turned::shape_at_corner(shaped, site, present, [left, top])
    {
        return shape;
    }

    let full_size = scene.font_size(&scene.sites[site as usize]) as f32;
    let seen = Seen {
        scene,
        shaped,
        site,
        wording: present.map_or(Wording::Given, |shape| shape.wording),
        size: present.map_or(full_size, |shape| shape.size).into(),
        align: present.map_or(Align::Center, |shape| Align::of(shape.position)),
        has_leader: present.is_some_and(|shape| shape.has_leader),
    };

    let ink = seen.layout(seen.align).ink;
    seen.shape(
        ink.shifted(on_grid(left - ink.min_x), on_grid(top - ink.min_y)),
        None,
    )
}

impl Seen<'_> {
    fn layout(&self, align: Align) -> Layout {
        let block = self.shaped.block_of(self.site, self.wording);
        let look = self.scene.sites[self.site as usize].look;
        Layout::new(
            block,
            self.size,
            align,
            &self.shaped.metrics[usize::from(look)],
        )
    }

    /// Without a `position`, the label takes that of the side of its marker on which it now lies.
    fn shape(&self, ink: Bounds, position: Option<Position>) -> LabelShape {
        let site = &self.scene.sites[self.site as usize];
        let style = &self.scene.look(site.look).style;
        let seen = self.layout(self.align);

        // A polygon's label that was moved clear of it gets a leader, and loses it inside.
        let area_leader = site.area().map(|area| match position {
            Some(_) => self.has_leader,
            None => is_clear_of(area, &ink),
        });
        let mut position = match area_leader {
            _ if site.course().is_some() => Position::CENTER,
            Some(false) => Position::CENTER,
            _ => position.unwrap_or_else(|| side_of(site.foot(), &ink)),
        };
        if seen.last_baseline > 0.0 && Align::of(position) != self.align {
            // Its lines stay aligned as the user saw them.
            position.x = (1 - self.align as i8) * Position::FULL;
        }

        let layout = self.layout(Anchor::facing(position, &seen).horizontal);
        let origin = [ink.min_x - layout.ink.min_x, ink.min_y - layout.ink.min_y];
        let mut shape =
            LabelShape::new(self.site, site.at, &layout, origin, position, self.wording);

        let is_far = f64::from(shape.distance) > site.reach + style.gap + self.size / 2.0;
        shape.has_leader = area_leader.unwrap_or(is_far && (self.has_leader || style.callouts));
        shape
    }
}

fn is_clear_of(area: &Area, ink: &Bounds) -> bool {
    let touches = |[from, to]: [Xy; 2]| clip_segment(from, to, ink).is_some();
    !contains(&area.rings, ink.center()) && !area.segments().any(touches)
}

/// Where the ink lies, seen from the marker.
fn side_of([x, y]: Xy, ink: &Bounds) -> Position {
    let side = |point: f64, low: f64, high: f64| {
        (i8::from(point < low) - i8::from(point > high)) * Position::FULL
    };
    Position::new(side(x, ink.min_x, ink.max_x), side(y, ink.min_y, ink.max_y))
}
