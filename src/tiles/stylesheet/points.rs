//! The style's layers for the solved labels and their markers.
//!
//! A filter sees only whole zooms, while a layer's `minzoom` may be any. So each step at which
//! labels appear has a layer for their texts and one for their markers, and a label never changes
//! layer.

use serde_json::{Value, json};

use super::Stylesheet;
use super::properties::{anchor, by_style, glyph_of, halo, in_ems, rounded, spacing};
use crate::scene::Appearance;
use crate::tiles::contents::{POINT_LAYER, TextStyle, css};
use crate::tiles::label::LINE_HEIGHT;
use crate::tiles::zoom::Step;

/// In the font of markers, an em is this many radii of a marker.
const RADII_PER_EM: f64 = 3.2;

impl Stylesheet<'_> {
    /// All the markers, and over them all the texts.
    pub(super) fn layers_of_labels(&self) -> Vec<Value> {
        let mut layers = Vec::new();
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
        let half = self.by_style(styles, |_, look| look.under_stroke().into());
        let width = self.by_style(styles, |_, look| (2.0 * look.under_stroke()).into());
        layer["paint"] = json!({
            "circle-radius": ["-", ["get", "lbl_radius"], half],
            "circle-color": ["get", "lbl_color"],
            "circle-stroke-color": self.marker_stroke(styles),
            "circle-stroke-width": width,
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
            "text-halo-color": self.marker_stroke(styles),
            "text-halo-width": self.by_style(styles, |_, look| look.under_stroke().into()),
        });
        layer
    }

    fn marker_stroke(&self, styles: &[u32]) -> Value {
        self.by_style(styles, |_, look| css(look.style.marker_stroke).into())
    }

    /// Small pale dots at the last zoom, under the labels, as with `--crowding fade`.
    pub(super) fn layer_of_unnamed_points(&self) -> Option<Value> {
        // MapLibre complains of a layer whose source layer the archive lacks.
        self.contents.points.first()?;

        let filter = json!(["all", ["has", "lbl_radius"], ["!", ["has", "lbl_minzoom"]]]);
        let mut layer = self.layer("unnamed".into(), "circle", POINT_LAYER, filter);
        layer["minzoom"] = self.options.max_zoom.into();
        layer["paint"] = json!({
            "circle-radius": 1.75,
            "circle-color": ["get", "lbl_color"],
            "circle-opacity": 0.5,
        });
        Some(layer)
    }
}
