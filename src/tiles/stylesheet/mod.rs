//! The MapLibre style that draws the labels as they were solved.

mod lines;
mod points;
mod properties;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value, json};

use crate::error::Warnings;
use crate::geometry::Bounds;
use crate::style::{MapStyle, Origin, Symbol};
use crate::tiles::contents::{Contents, css};
use crate::tiles::options::TileOptions;
use crate::tiles::zoom::{Step, WORLD, degrees};
use properties::{glyph_of, rounded};

pub(super) const MARKER_FILE: &str = "markers.ttf";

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
                    "{}: the style has no icons, so a circle stands in; give --marker circle, \
                     square, triangle or star",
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

    /// From the bottom up. MapLibre places the top layer's symbols first, so the names of lines
    /// give way to the solved ones.
    fn layers(&self) -> Vec<Value> {
        let background = json!({
            "id": format!("{}-background", self.name),
            "type": "background",
            "paint": {"background-color": css(self.map.background())},
        });
        let mut layers = vec![background];
        layers.extend(self.layers_of_lines());
        layers.extend(self.layer_of_unnamed_points());
        layers.extend(self.layers_of_line_names());
        layers.extend(self.layers_of_labels());
        layers
    }

    fn layer(&self, id: String, kind: &str, source_layer: &str, filter: Value) -> Value {
        let id = format!("{}-{id}", self.name);
        json!({
            "id": id,
            "type": kind,
            "source": self.name,
            "source-layer": source_layer,
            "filter": filter,
        })
    }

    fn font_of(&self, look: u16) -> Value {
        json!([self.font_name(self.contents.labelling.fonts.of_look[usize::from(look)])])
    }
}
