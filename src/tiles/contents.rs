//! The features of an archive, and the styles that their `lbl_style` numbers stand for.

use foldhash::HashMap;
use rayon::prelude::*;

use super::labelling::{ShownLabel, ZoomLabelling, precedence};
use super::zoom::{Step, z_order};
use crate::geometry::Bounds;
use crate::layer::Value;
use crate::plane::{Polyline, Xy, bounds_of};
use crate::scene::{Chain, Marker, Scene, Site};
use crate::style::{Color, Position};

pub(super) const POINT_LAYER: &str = "labels";
pub(super) const LINE_LAYER: &str = "lines";
pub(super) const NAME_LAYER: &str = "line_names";

/// A label, a marker, or both. It has copies of all that it needs, as it is read for each zoom, and
/// the input is seldom in the order of the tiles.
pub(super) struct Point {
    pub at: Xy,
    pub attributes: Attributes,
    /// Only one that is drawn.
    pub marker: Option<Marker>,
    /// With its place among the text styles.
    pub label: Option<(ShownLabel, u32)>,
}

pub(super) struct Line<'a> {
    pub attributes: Attributes,
    /// From `color-by`.
    pub color: Option<Color>,
    /// In the scene's px.
    pub pieces: &'a [Polyline],
}

/// Lines that share a name, joined end to end, for MapLibre to set that name along.
pub(super) struct LineName<'a> {
    /// Those of one of the lines.
    pub attributes: Attributes,
    pub site: &'a Site,
    pub chains: &'a [Chain],
    /// Zero for the most important. Equals share a number, which spares MapLibre work.
    pub order: u32,
}

pub(super) struct Attributes {
    /// The number of the feature's entry.
    pub id: u32,
    pub look: u16,
    pub values: Vec<Value>,
}

impl Attributes {
    fn of(scene: &Scene, id: u32) -> Self {
        let entry = &scene.entries[id as usize];
        Self {
            id,
            look: entry.look,
            values: scene.feature(entry).values.clone(),
        }
    }
}

/// All that MapLibre must be told of how to set a text, but for its words.
#[derive(Clone, Copy)]
pub(super) struct TextStyle {
    pub look: u16,
    pub position: Position,
    pub offset: [f32; 2],
}

pub(super) struct Contents<'a> {
    pub scene: &'a Scene,
    pub labelling: &'a ZoomLabelling,
    pub points: Vec<Point>,
    pub lines: Vec<Line<'a>>,
    pub line_names: Vec<LineName<'a>>,
    pub text_styles: Vec<TextStyle>,
}

impl<'a> Contents<'a> {
    pub fn new(scene: &'a Scene, labelling: &'a ZoomLabelling) -> Self {
        let mut text_styles = Vec::new();
        let mut numbers = HashMap::default();
        let mut label_of = |entry: u32| {
            let entry = &scene.entries[entry as usize];
            let label = labelling.status(scene, entry)?.ok()?;
            let ShownLabel {
                position, offset, ..
            } = *label;
            let key = (entry.look, position.x, position.y, offset.map(f32::to_bits));
            let number = numbers.entry(key).or_insert_with(|| {
                text_styles.push(TextStyle {
                    look: entry.look,
                    position,
                    offset,
                });
                text_styles.len() as u32 - 1
            });
            Some((label.clone(), *number))
        };

        let on_map = scene
            .markers
            .iter()
            .filter(|marker| scene.view.canvas.contains(marker.at[0], marker.at[1]));
        let markers = on_map.filter_map(|marker| Some((marker.at, marker.entry?, Some(marker))));
        let areas = scene
            .sites
            .iter()
            .filter(|site| site.area().is_some())
            .filter_map(|site| {
                Some((
                    labelling.point_of(scene, &scene.entries[site.entry as usize])?,
                    site.entry,
                    None,
                ))
            });
        let in_world =
            |(at, entry, marker): (Xy, _, _)| (at.map(|unit| unit * labelling.px), entry, marker);
        let mut places: Vec<_> = markers.chain(areas).map(in_world).collect();
        places.par_sort_by_cached_key(|(at, ..)| z_order(*at));

        // Every point of a labelled layer is here, with a name or without.
        let point = |(at, entry, marker): (Xy, u32, Option<&Marker>)| Point {
            at,
            attributes: Attributes::of(scene, entry),
            marker: marker
                .filter(|marker| scene.marker_reach(marker) > 0.0)
                .copied(),
            label: marker
                .is_none_or(|marker| marker.bears_label)
                .then(|| label_of(entry))
                .flatten(),
        };
        let points = places.into_iter().map(point).collect();

        Self {
            scene,
            labelling,
            points,
            lines: lines(scene),
            line_names: line_names(scene),
            text_styles,
        }
    }

    /// In px at zoom 0.
    pub fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        for piece in self.lines.iter().flat_map(|line| line.pieces) {
            let [left, top, right, bottom] = bounds_of(piece)
                .to_array()
                .map(|unit| unit * self.labelling.px);
            bounds = bounds.union(&Bounds::new(left, top, right, bottom));
        }
        for Point { at, .. } in &self.points {
            bounds.include(at[0], at[1]);
        }
        bounds
    }
}

fn lines(scene: &Scene) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    for shape in &scene.shapes {
        let is_named = scene.layer_of(shape.look).labels_lines();
        if let Some(entry) = shape
            .entry
            .filter(|_| is_named && !shape.outline.lines.is_empty())
        {
            lines.push(Line {
                attributes: Attributes::of(scene, entry),
                color: shape.color,
                pieces: &shape.outline.lines,
            });
        }
    }
    lines
}

fn line_names(scene: &Scene) -> Vec<LineName<'_>> {
    let firsts = scene.sites.iter().filter(|site| !site.is_repeat());
    let mut courses: Vec<_> = firsts
        .filter_map(|site| Some((site, site.course()?)))
        .collect();
    courses.sort_by(|a, b| precedence(a.0, b.0));

    let mut names = Vec::with_capacity(courses.len());
    for (order, equals) in (0..).zip(courses.chunk_by(|a, b| precedence(a.0, b.0).is_eq())) {
        names.extend(equals.iter().map(|&(site, course)| LineName {
            attributes: Attributes::of(scene, site.entry),
            site,
            chains: &course.chains,
            order,
        }));
    }
    names
}

impl Point {
    pub fn step(&self) -> Option<Step> {
        self.label.as_ref().map(|(label, _)| label.step)
    }
}

/// As a style and a tile spell it.
pub(super) fn css(color: Color) -> String {
    match color.0 {
        [.., u8::MAX] => color.to_hex(),
        [red, green, blue, _] => format!("rgba({red},{green},{blue},{:.3})", color.opacity()),
    }
}
