//! The MapLibre style that draws the labels as they were solved.
//!
//! A filter sees only whole zooms, while a layer's `minzoom` may be any. So each step at which labels
//! appear has a layer for their texts and one for their markers, and a label never changes layer.

mod properties;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value, json};

use crate::error::Warnings;
use crate::geometry::Bounds;
use crate::scene::Appearance;
use crate::style::{DEFAULT_REPEAT, LinePlacement, MapStyle, Origin, Symbol};
use crate::tiles::contents::{Contents, LINE_LAYER, POINT_LAYER, TextStyle, css};
use crate::tiles::label::LINE_HEIGHT;
use crate::tiles::options::TileOptions;
use crate::tiles::zoom::{Step, WORLD, degrees};
use properties::{anchor, by_style, glyph_of, halo, in_ems, rounded, spacing};

pub(super) const MARKER_FILE: &str = "markers.ttf";
/// In that font, an em is this many radii of a marker.
const RADII_PER_EM: f64 = 3.2;

/// A file's name as part of a URL.
pub(crate) fn in_url(name: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    utf8_percent_encode(name, ESCAPED).to_string()
}

pub(super) struct Stylesheet<'a> {
    contents: &'a Contents<'a>,
    map: &'a MapStyle,
    options: &'a TileOptions,
    /// The archive's stem. It is in the names of the source, the layers and the fonts, so that two
    /// archives can be on one map.
    pub name: String,
    file_name: String,
    /// In px at zoom 0.
    pub bounds: Bounds,
    /// The text styles of the labels that appear at each step, and of those that have a marker.
    steps: BTreeMap<Step, [BTreeSet<u32>; 2]>,
}

impl<'a> Stylesheet<'a> {
    pub fn new(
        archive: &Path,
        contents: &'a Contents,
        map: &'a MapStyle,
        options: &'a TileOptions,
        warnings: &mut Warnings,
    ) -> Self {
        let mut steps = BTreeMap::<_, [BTreeSet<_>; 2]>::new();
        for point in &contents.points {
            let Some((label, style)) = &point.label else {
                continue;
            };
            let [texts, markers] = steps.entry(label.step).or_default();
            texts.insert(*style);
            markers.extend(point.marker.map(|_| *style));
        }
        for look in &contents.scene.looks {
            if let Symbol::Icon(path) = &look.style.symbol {
                warnings.push(format!(
                    "{}: the style has no icons, so a circle stands in; give --marker circle, square, \
                     triangle or star",
                    path.display()
                ));
            }
        }

        let bounds = contents.bounds();
        let text = |name: Option<&std::ffi::OsStr>| {
            name.unwrap_or_default().to_string_lossy().into_owned()
        };
        Self {
            contents,
            map,
            options,
            name: text(archive.file_stem()),
            file_name: text(archive.file_name()),
            bounds: if bounds.is_empty() {
                Bounds::new(0.0, 0.0, WORLD, WORLD)
            } else {
                bounds
            },
            steps,
        }
    }

    /// The zoom at which a usual window shows everything.
    pub fn first_zoom(&self) -> u8 {
        let scale = (1200.0 / self.bounds.width()).min(800.0 / self.bounds.height());
        (scale.log2() as u8).clamp(self.options.min_zoom, self.options.max_zoom)
    }

    /// MapLibre takes it as HTML.
    pub fn attribution(&self) -> Option<String> {
        // The one that `auto` chooses is for its base map, which tiles do not have.
        self.map
            .given
            .get("attribution")
            .filter(|given| given.origin != Origin::Chosen)?;
        Some(quick_xml::escape::escape(self.map.attribution.as_ref()?.as_str()).into_owned())
    }

    pub fn has_shaped_markers(&self) -> bool {
        self.contents
            .scene
            .looks
            .iter()
            .any(|look| glyph_of(look).is_some())
    }

    /// As JSON, with one layer a line.
    pub fn text(&self) -> String {
        let mut source =
            json!({"type": "vector", "url": format!("pmtiles://{}", self.url(&self.file_name))});
        if let Some(attribution) = self.attribution() {
            source["attribution"] = attribution.into();
        }
        let head = [
            ("version", json!(8)),
            ("name", json!(self.name)),
            (
                "center",
                json!(degrees(self.bounds.center()).map(|degrees| rounded(degrees, 1e6))),
            ),
            ("zoom", json!(self.first_zoom())),
            ("sources", json!({&self.name: source})),
            ("font-faces", self.font_faces()),
        ];

        let head: String = head
            .iter()
            .map(|(key, value)| format!("{key:?}: {value},\n"))
            .collect();
        let layers: Vec<_> = self.layers().iter().map(Value::to_string).collect();
        format!("{{\n{head}\"layers\": [\n{}\n]}}", layers.join(",\n"))
    }

    fn url(&self, name: &str) -> String {
        match &self.options.base_url {
            Some(base) => format!("{}/{}", base.trim_end_matches('/'), in_url(name)),
            None => in_url(name),
        }
    }

    /// A comma would part it in two, and MapLibre would guess a weight from a name with one in it.
    fn font_name(&self, own: impl std::fmt::Display) -> String {
        format!("{}-font-{own}", in_url(&self.name))
    }

    fn font_faces(&self) -> Value {
        let (fonts, folder) = (
            &self.contents.labelling.fonts,
            self.url(&format!("{}.fonts", self.name)),
        );
        let declaration = |(face, ranges): (usize, Vec<String>)| {
            let url = format!("{folder}/{}", fonts.file_name(face));
            match ranges.is_empty() {
                true => json!({"url": url}),
                false => json!({"url": url, "unicode-range": ranges}),
            }
        };

        let mut faces = Map::new();
        for (number, stack) in fonts.stacks.iter().enumerate() {
            faces.insert(
                self.font_name(number),
                stack.faces().map(declaration).collect(),
            );
        }
        if self.has_shaped_markers() {
            faces.insert(
                self.font_name("markers"),
                json!([{"url": format!("{folder}/{MARKER_FILE}")}]),
            );
        }
        faces.into()
    }

    /// From the bottom up. MapLibre places the top layer's symbols first, so the names of lines give
    /// way to the solved ones.
    fn layers(&self) -> Vec<Value> {
        let paint = json!({"background-color": css(self.map.background())});
        let mut layers = vec![
            json!({"id": format!("{}-background", self.name), "type": "background", "paint": paint}),
        ];

        let line_looks: BTreeSet<_> = self
            .contents
            .lines
            .iter()
            .map(|line| line.attributes.look)
            .collect();
        // The wider a line, the more it matters, and the higher it lies.
        let mut line_looks = Vec::from_iter(line_looks);
        let width = |look: &u16| self.contents.scene.look(*look).line_width();
        line_looks.sort_by(|a, b| width(a).total_cmp(&width(b)));
        layers.extend(line_looks.iter().map(|look| self.line(*look)));
        layers.push(self.unnamed_points());
        layers.extend(line_looks.iter().map(|look| self.line_names(*look)));

        for (&step, [_, markers]) in &self.steps {
            let (shaped, round): (Vec<_>, Vec<_>) = markers
                .iter()
                .partition(|style| glyph_of(self.look_of(**style)).is_some());
            layers.extend((!round.is_empty()).then(|| self.circles(step, &round)));
            layers.extend((!shaped.is_empty()).then(|| self.shapes(step, &shaped)));
        }
        for (&step, [texts, _]) in &self.steps {
            layers.push(self.texts(step, &Vec::from_iter(texts.iter().copied())));
        }
        layers
    }

    fn layer(&self, id: String, kind: &str, source_layer: &str, filter: Value) -> Value {
        let id = format!("{}-{id}", self.name);
        json!({"id": id, "type": kind, "source": self.name, "source-layer": source_layer, "filter": filter})
    }

    /// `markers` are the styles whose markers it draws, if it draws any.
    fn layer_of_step(
        &self,
        step: Step,
        (id, kind): (&str, &str),
        markers: Option<&[u32]>,
    ) -> Value {
        let mut filter = json!(["==", ["get", "lbl_minzoom"], step.zoom()]);
        if let Some(styles) = markers {
            let is_own = json!(["match", ["get", "lbl_style"], styles, true, false]);
            filter = json!(["all", filter, ["has", "lbl_radius"], is_own]);
        }
        let mut layer = self.layer(format!("{id}-{}", step.zoom()), kind, POINT_LAYER, filter);
        layer["minzoom"] = step.zoom().into();
        layer
    }

    fn look_of(&self, style: u32) -> &Appearance {
        self.contents
            .scene
            .look(self.contents.text_styles[style as usize].look)
    }

    fn by_style(
        &self,
        styles: &[u32],
        value_of: impl Fn(&TextStyle, &Appearance) -> Value,
    ) -> Value {
        let value = |&style: &u32| {
            (
                style,
                value_of(
                    &self.contents.text_styles[style as usize],
                    self.look_of(style),
                ),
            )
        };
        by_style(styles.iter().map(value))
    }

    fn font_of(&self, look: u16) -> Value {
        json!([self.font_name(self.contents.labelling.fonts.of_look[usize::from(look)])])
    }

    fn texts(&self, step: Step, styles: &[u32]) -> Value {
        let mut layer = self.layer_of_step(step, ("text", "symbol"), None);
        let offset = |style: &TextStyle, look: &Appearance| {
            json!(style.offset.map(|px| in_ems(px.into(), look)))
        };
        layer["layout"] = json!({
            "text-field": ["get", "lbl_text"],
            "text-font": self.by_style(styles, |style, _| self.font_of(style.look)),
            "text-size": self.by_style(styles, |_, look| look.style.typeface.size.into()),
            "text-letter-spacing": self.by_style(styles, |_, look| spacing(look).into()),
            "text-anchor": self.by_style(styles, |style, _| anchor(style.position).into()),
            "text-offset": self.by_style(styles, offset),
            "text-justify": "auto",
            "text-line-height": rounded(LINE_HEIGHT.into(), 1e4),
            // The texts have their line breaks, and MapLibre must add none.
            "text-max-width": 10_000,
            "text-padding": 0,
            // They are always drawn, and still take room from the labels of other layers.
            "text-allow-overlap": true,
        });
        layer["paint"] = json!({
            "text-color": self.by_style(styles, |_, look| css(look.text).into()),
            "text-halo-color": self.by_style(styles, |_, look| css(look.halo).into()),
            "text-halo-width": self.by_style(styles, |_, look| halo(look).into()),
        });
        layer
    }

    fn circles(&self, step: Step, styles: &[u32]) -> Value {
        let mut layer = self.layer_of_step(step, ("marker", "circle"), Some(styles));
        // MapLibre's stroke lies outside the radius, and ours astride it.
        let inner_half = self.by_style(styles, |_, look| look.under_stroke().into());
        layer["paint"] = json!({
            "circle-radius": ["-", ["get", "lbl_radius"], inner_half],
            "circle-color": ["get", "lbl_color"],
            "circle-stroke-color": self.by_style(styles, |_, look| css(look.style.marker_stroke).into()),
            "circle-stroke-width": self.by_style(styles, |_, look| (2.0 * look.under_stroke()).into()),
        });
        layer
    }

    fn shapes(&self, step: Step, styles: &[u32]) -> Value {
        let mut layer = self.layer_of_step(step, ("shape", "symbol"), Some(styles));
        layer["layout"] = json!({
            "text-field": self.by_style(styles, |_, look| glyph_of(look).into()),
            "text-font": [self.font_name("markers")],
            "text-size": ["*", ["get", "lbl_radius"], RADII_PER_EM],
            "text-line-height": 1,
            "text-padding": 0,
            "text-allow-overlap": true,
        });
        layer["paint"] = json!({
            "text-color": ["get", "lbl_color"],
            "text-halo-color": self.by_style(styles, |_, look| css(look.style.marker_stroke).into()),
            "text-halo-width": self.by_style(styles, |_, look| look.under_stroke().into()),
        });
        layer
    }

    /// Small pale dots at the last zoom, under the labels, as with `--crowding fade`.
    fn unnamed_points(&self) -> Value {
        let filter = json!(["all", ["has", "lbl_radius"], ["!", ["has", "lbl_minzoom"]]]);
        let mut layer = self.layer("unnamed".into(), "circle", POINT_LAYER, filter);
        layer["minzoom"] = self.options.max_zoom.into();
        layer["paint"] = json!({"circle-radius": 1.75, "circle-color": ["get", "lbl_color"], "circle-opacity": 0.5});
        layer
    }

    /// A line's `lbl_style` is its look.
    fn layer_of_lines(&self, look: u16, (id, kind): (&str, &str)) -> Value {
        self.layer(
            format!("{id}-{look}"),
            kind,
            LINE_LAYER,
            json!(["==", ["get", "lbl_style"], look]),
        )
    }

    fn line(&self, number: u16) -> Value {
        let look = self.contents.scene.look(number);
        let mut layer = self.layer_of_lines(number, ("line", "line"));
        // A road that is known by its casing would be white on white.
        let color = look.casing().map_or(look.line, |(casing, _)| casing);
        layer["layout"] = json!({"line-cap": "round", "line-join": "round"});
        // A width suits a page that shows everything. Farther out, streets would run together.
        let (zoom, full) = (f64::from(self.first_zoom()) + 1.0, look.line_width());
        let width = json!([
            "interpolate",
            ["exponential", 2],
            ["zoom"],
            zoom - 4.0,
            full.min(0.5),
            zoom,
            full
        ]);
        layer["paint"] = json!({"line-color": css(color), "line-width": width});
        layer
    }

    fn line_names(&self, number: u16) -> Value {
        let look = self.contents.scene.look(number);
        let mut layer = self.layer_of_lines(number, ("line-text", "symbol"));
        let placement = look.line_placement();
        let lift = if placement == LinePlacement::Beside {
            0.7 + in_ems(look.line_width() / 2.0, look)
        } else {
            0.08
        };
        layer["layout"] = json!({
            "symbol-placement": "line",
            "symbol-spacing": look.style.repeat.unwrap_or(10.0 * DEFAULT_REPEAT).max(1.0),
            "text-field": ["get", "lbl_text"],
            "text-font": self.font_of(number),
            "text-size": look.style.typeface.size,
            "text-letter-spacing": spacing(look),
            "text-offset": [0, -lift],
            // MapLibre adds up the bends over more than a letter. This makes our default its own.
        "text-max-angle": 1.8 * look.style.max_bend,
            "text-rotation-alignment": if placement == LinePlacement::Level { "viewport" } else { "map" },
        });
        layer["paint"] = json!({"text-color": css(look.text), "text-halo-color": css(look.halo), "text-halo-width": halo(look)});
        layer
    }
}
