//! Suits a label's colours to the fills that it lies on: light text on a dark polygon.
//!
//! The fills are painted on a coarse raster, which each label samples. A colour that was given is
//! never changed.

use super::terrain::RegionMap;
use super::{Appearance, Scene, Shape, Site, StyledLayer};
use crate::plane::Xy;
use crate::style::Color;

/// WCAG's least contrast for small text.
const LEGIBLE: f64 = 4.5;
/// A name with less of it on the dark keeps its colours, and its halo carries it.
const MOSTLY: f64 = 0.7;
/// How far a name outside the highlighted feature fades.
const ASIDE: f64 = 0.35;
const BLACK: Color = Color::hex(0x16181b);

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Ink {
    pub text: Color,
    pub halo: Color,
}

impl Scene {
    /// `paper` is what translucent fills lie on.
    pub(super) fn map_fills(&mut self, paper: Color) {
        let fill_of = |shape: &Shape| {
            let fill = shape.color.unwrap_or(self.look(shape.look).fill);
            (fill.is_visible() && !shape.outline.polygons.is_empty()).then(|| fill.over(paper))
        };
        let fills: foldhash::HashSet<_> = self.shapes.iter().filter_map(fill_of).collect();
        let is_tinted = self.has_classes() || !self.highlights.is_empty();
        let may_change = |look: &Appearance| {
            let is_lost = |fill: &Color| is_lost_on(look.text, *fill);
            self.is_free(look) && (is_tinted || fills.iter().any(is_lost))
        };
        if fills.is_empty() || !self.looks.iter().any(may_change) {
            return;
        }

        let Some(mut map) = RegionMap::blank(&self.view.page) else {
            return;
        };
        for (frame, view) in self.frames() {
            map.begin_frame(frame, view.canvas);
            for shape in self.shapes.iter().filter(|shape| shape.frame == frame) {
                if let Some(fill) = fill_of(shape) {
                    map.paint(shape.outline.polygons.iter().flatten(), Some(fill));
                }
            }
        }
        self.fills = Some(map);
    }

    pub fn has_classes(&self) -> bool {
        let mut scales = self.layers.iter().flat_map(|layer| &layer.colors);
        scales.any(|scale| scale.classes().is_some())
    }

    fn is_free(&self, look: &Appearance) -> bool {
        let (layer, style) = (&self.layers[look.layer], &look.style);
        let is_given = style.color.is_some() || style.halo_color.is_some();
        layer.label.is_some() && !layer.data.has_lines && !is_given
    }

    /// Whether some label may have other colours than its look's.
    pub fn varies_inks(&self) -> bool {
        let is_highlighted = |layer: &StyledLayer| layer.highlight.is_some();
        self.fills.is_some()
            || !self.highlights.is_empty()
            || self.layers.iter().any(is_highlighted)
    }

    /// The colours of a site's label, which lies on these `spots`.
    pub fn ink_on(&self, site: &Site, spots: &[Xy]) -> Ink {
        let look = self.look(site.look);
        let usual = Ink {
            text: look.text,
            halo: look.halo,
        };
        // Pale text would be lost on fills that have no veil.
        let is_unveiled = !self.highlights.is_empty() && self.lowest_themed_layer().is_some();
        if site.is_aside && !is_unveiled {
            let text = usual.text.mix(look.ground, ASIDE);
            return Ink { text, ..usual };
        }
        let Some(fills) = self.fills.as_ref().filter(|_| self.is_free(look)) else {
            return usual;
        };

        let under: Vec<_> = spots.iter().filter_map(|spot| fills.at(*spot)).collect();
        let count = |fill: &&Color| under.iter().filter(|other| other == fill).count();
        let Some(&main) = under.iter().max_by_key(count) else {
            return usual;
        };
        // A halo of the fill's own colour is not seen, but still keeps lines off the letters.
        let halo = main.faded(usual.halo.opacity().into());

        let text = strongest_on(main);
        let suited = under.iter().filter(|fill| strongest_on(**fill) == text);
        let is_mostly = suited.count() as f64 >= MOSTLY * spots.len() as f64;
        if is_mostly && (self.has_classes() || is_unveiled || is_lost_on(usual.text, main)) {
            Ink { text, halo }
        } else if is_mostly && !self.highlights.is_empty() {
            Ink { halo, ..usual }
        } else {
            usual
        }
    }
}

fn strongest_on(fill: Color) -> Color {
    // At equal contrast, light letters read better on a strong colour.
    if 1.2 * Color::WHITE.contrast(fill) >= BLACK.contrast(fill) {
        Color::WHITE
    } else {
        BLACK
    }
}

/// Whether text is too like the fill, and wants the opposite of its own shade.
fn is_lost_on(text: Color, fill: Color) -> bool {
    text.contrast(fill) < LEGIBLE && strongest_on(fill).is_dark() != text.is_dark()
}
