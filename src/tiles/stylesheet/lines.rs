//! The style's layers for lines and their names, which MapLibre places. A line's `lbl_style` is its
//! look.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::Stylesheet;
use super::properties::{halo, in_ems, rounded, spacing};
use crate::style::{DEFAULT_REPEAT, LinePlacement};
use crate::tiles::contents::{LINE_LAYER, NAME_LAYER, css};

/// In px: how wide any line is from far out.
const HAIRLINE: f64 = 0.5;

impl Stylesheet<'_> {
    /// As on a page, a layer's casings lie under all its lines, so that roads open into each other.
    pub(super) fn layers_of_lines(&self) -> Vec<Value> {
        let scene = self.contents.scene;
        let looks = self.in_order(self.contents.lines.iter().map(|line| line.attributes.look));
        let mut layers = Vec::new();
        for looks in looks.chunk_by(|a, b| scene.look(*a).layer == scene.look(*b).layer) {
            layers.extend(looks.iter().filter_map(|look| self.casing(*look)));
            layers.extend(looks.iter().map(|look| self.line(*look)));
        }
        layers
    }

    pub(super) fn layers_of_line_names(&self) -> impl Iterator<Item = Value> {
        let names = self.contents.line_names.iter();
        let looks = self.in_order(names.map(|name| name.site.look)).into_iter();
        looks.map(|look| self.line_names(look))
    }

    /// Each once, from the bottom up. The wider a line, the more it matters, and the higher it lies.
    fn in_order(&self, looks: impl Iterator<Item = u16>) -> Vec<u16> {
        let mut looks = Vec::from_iter(BTreeSet::from_iter(looks));
        looks.sort_by(|a, b| {
            let [a, b] = [a, b].map(|look| self.contents.scene.look(*look));
            let by_width = a.line_width().total_cmp(&b.line_width());
            a.layer.cmp(&b.layer).then(by_width)
        });
        looks
    }

    fn layer_of_look(&self, look: u16, id: &str, kind: &str) -> Value {
        let source_layer = if kind == "line" {
            LINE_LAYER
        } else {
            NAME_LAYER
        };
        let filter = json!(["==", ["get", "lbl_style"], look]);
        self.layer(format!("{id}-{look}"), kind, source_layer, filter)
    }

    /// A width suits a page that shows everything. Farther out, streets would run together.
    fn narrowing(&self, full: f64, least: f64) -> Value {
        let zoom = f64::from(self.first_zoom()) + 1.0;
        let (far, least) = (zoom - 4.0, least.min(full));
        json!([
            "interpolate",
            ["exponential", 2],
            ["zoom"],
            far,
            least,
            zoom,
            full
        ])
    }

    fn casing(&self, number: u16) -> Option<Value> {
        let (color, width) = self.contents.scene.look(number).casing()?;
        let mut layer = self.layer_of_look(number, "casing", "line");
        layer["layout"] = json!({"line-cap": "round", "line-join": "round"});
        layer["paint"] = json!({
            "line-color": css(color),
            "line-width": self.narrowing(width, HAIRLINE),
        });
        Some(layer)
    }

    fn line(&self, number: u16) -> Value {
        let look = self.contents.scene.look(number);
        let (width, dash) = (look.line_width(), &look.style.dash);
        // From far out only a road's casing is left, as its fill may be white on white.
        let least = look.casing().map_or(HAIRLINE, |_| 0.0);

        let mut layer = self.layer_of_look(number, "line", "line");
        layer["layout"] = json!({"line-cap": "round", "line-join": "round"});
        layer["paint"] = json!({
            "line-color": ["coalesce", ["get", "lbl_color"], css(look.line)],
            "line-width": self.narrowing(width, least),
        });
        if !dash.is_empty() && width > 0.0 {
            let in_widths = dash.iter().map(|px| rounded(f64::from(*px) / width, 1e3));
            layer["paint"]["line-dasharray"] = in_widths.collect();
            layer["layout"]["line-cap"] = "butt".into();
        }
        layer
    }

    fn line_names(&self, number: u16) -> Value {
        let look = self.contents.scene.look(number);
        let placement = look.line_placement();
        // In ems, from the line to the middle of the text. On the line, it centres small letters.
        let lift = match placement {
            LinePlacement::Beside => 0.55 + in_ems(look.style.gap + look.line_width() / 2.0, look),
            LinePlacement::On | LinePlacement::Level => 0.08,
        };
        // MapLibre adds up the bends over more than a letter, so 1.8 makes our default its own.
        // Letters beside a line are squeezed on the inside of a bend, and so get less.
        let (alignment, max_angle) = match placement {
            LinePlacement::Level => ("viewport", 360.0),
            LinePlacement::Beside => ("map", 1.4 * look.style.max_bend),
            LinePlacement::On => ("map", 1.8 * look.style.max_bend),
        };
        // It tries only one spot in each such stretch of a tile, which it then draws enlarged. On a
        // river many of them fail.
        let share = if placement == LinePlacement::Beside {
            0.5
        } else {
            0.7
        };
        let stretch = share * look.style.repeat.unwrap_or(20.0 * DEFAULT_REPEAT);

        let mut layer = self.layer_of_look(number, "line-text", "symbol");
        layer["layout"] = json!({
            "symbol-placement": "line",
            "symbol-spacing": stretch.max(1.0),
            "text-field": ["get", "lbl_text"],
            "text-font": self.font_of(number),
            "text-size": look.style.typeface.size,
            "text-letter-spacing": spacing(look),
            "text-offset": [0, -lift],
            "text-max-angle": max_angle,
            "text-padding": look.padding[0],
            "symbol-sort-key": ["get", "lbl_order"],
            "text-rotation-alignment": alignment,
        });
        layer["paint"] = json!({
            "text-color": css(look.text),
            "text-halo-color": css(look.halo),
            "text-halo-width": halo(look),
        });
        layer
    }
}
