//! A look with its defaults filled in.

use super::palette::Palette;
use crate::solve::Solver;
use crate::style::{BasemapKind, Color, LinePlacement, Look, MapStyle, Position};

/// Words in a layer's name that make it blue unless it is told otherwise.
const WATER_WORDS: [&str; 12] = [
    "lake",
    "river",
    "water",
    "ocean",
    "sea",
    "stream",
    "canal",
    "reservoir",
    "hydro",
    "hydrography",
    "waterway",
    "bay",
];

/// In ems, across and down: the clear space round a label on a map that is thinned.
const AIR: [f64; 2] = [0.4, 0.2];

/// How one layer, or one class of it, is drawn.
#[derive(Clone)]
pub(crate) struct Appearance {
    pub layer: usize,
    /// For the legend.
    pub name: String,
    pub style: Look,
    pub is_water: bool,
    pub fill: Color,
    pub edge: Color,
    pub line: Color,
    pub marker: Color,
    pub text: Color,
    pub halo: Color,
    /// What most of its features lie on, as far as that is known.
    pub ground: Color,
    pub positions: Vec<Position>,
    /// Clear space at a label's ends, and above and below it.
    pub padding: [f64; 2],
    /// Clear space between a label and a marker or the canvas's edge.
    pub margin: f64,
    /// The share of its radius that a marker keeps when it fades.
    pub(super) pale_share: f64,
    /// For a look that `--tiers` made: 1 for the step above the layer's own, and so on.
    pub tier: usize,
    /// The look that it was made from.
    pub base: Option<u16>,
}

pub(super) fn is_water(layer_name: &str) -> bool {
    let name = layer_name.to_lowercase();
    name.split(|c: char| !c.is_alphabetic())
        .any(|word| WATER_WORDS.contains(&word.strip_suffix('s').unwrap_or(word)))
}

/// What the defaults of a layer's looks depend on.
#[derive(Clone, Copy)]
pub(super) struct LayerTraits {
    pub is_water: bool,
    pub has_points: bool,
    /// How many layers below have markers in a default colour.
    pub dotted_below: usize,
    pub map_has_polygons: bool,
}

/// The background where that is what lies behind the names, and else a contrast to the text.
fn default_halo(text: Color, background: Color, traits: LayerTraits) -> Color {
    // Beside polygons a tinted background is the sea, and would fringe every name on land.
    let is_ground =
        background.alpha() == u8::MAX && (background.is_dark() || !traits.map_has_polygons);

    if is_ground {
        background
    } else if text.is_dark() || (!background.is_dark() && background.is_visible()) {
        Color::WHITE
    } else {
        Color::NIGHT
    }
}

impl Appearance {
    pub(super) fn new(
        layer: usize,
        name: String,
        mut style: Look,
        traits: LayerTraits,
        map: &MapStyle,
    ) -> Self {
        let palette = Palette::of(map.theme());
        let (fill, edge, line, area_text) = if traits.is_water {
            (
                palette.water,
                palette.shore,
                palette.shore,
                palette.water_text,
            )
        } else {
            (
                palette.land,
                palette.border,
                palette.line,
                palette.area_text,
            )
        };
        let usual_text = if traits.has_points {
            palette.text
        } else {
            area_text
        };
        let text = style.color.unwrap_or(usual_text);
        let usual_halo = match map.basemap {
            BasemapKind::None => default_halo(text, map.background(), traits),
            _ if text.is_dark() == palette.land.is_dark() => {
                default_halo(text, Color::NONE, traits)
            }
            _ => palette.land,
        };
        let halo = style.halo_color.unwrap_or(usual_halo);
        let is_on_land = traits.map_has_polygons || map.basemap != BasemapKind::None;
        let ground = match map.background() {
            background if !is_on_land && background.alpha() == u8::MAX => background,
            _ => palette.land,
        };
        let usual_marker = palette.markers[traits.dotted_below % palette.markers.len()];

        let follows_paper = map.solver.solver == Solver::Paper;
        style.stack &= !follows_paper;

        // Two names a word space apart would read as one, so their ends get more room.
        let size = style.typeface.size;
        let padding = match style.padding {
            Some(padding) => [padding; 2],
            None if map.density < 1.0 => AIR.map(|ems| ems * size),
            None => [size / 4.0, 1.0],
        };

        Self {
            layer,
            name,
            is_water: traits.is_water,
            fill: style.fill.unwrap_or(fill).faded(style.opacity),
            edge: style.stroke.unwrap_or(edge).faded(style.opacity),
            line: style.stroke.unwrap_or(line).faded(style.opacity),
            marker: style
                .marker_color
                .unwrap_or(usual_marker)
                .faded(style.opacity),
            text,
            ground,
            halo: if style.halo > 0.0 { halo } else { Color::NONE },
            positions: style.positions.clone().unwrap_or_else(if follows_paper {
                Position::compass
            } else {
                Position::sliding
            }),
            // A halo may meet its neighbour's, but never its neighbour's ink.
            padding: padding.map(|padding| padding.max(style.halo / 2.0)),
            margin: style.padding.unwrap_or(1.0).max(style.halo),
            // On a chart, every point is data.
            pale_share: if map.chart.scales().is_some() {
                0.85
            } else {
                0.47
            },
            tier: 0,
            base: None,
            style,
        }
    }

    /// Of a point that has lost its label under `--crowding fade`: less than a marker's, but not too small to see.
    pub fn pale_radius(&self) -> f64 {
        let full = self.style.marker_radius;
        (self.pale_share * full).max(full.min(1.0))
    }

    /// How much of a marker's radius its stroke covers, in px: the inner half of that.
    pub fn under_stroke(&self) -> f64 {
        if self.style.marker_stroke.is_visible() {
            0.5
        } else {
            0.0
        }
    }

    pub fn line_placement(&self) -> LinePlacement {
        match (&self.style.shield, self.style.line_placement) {
            (Some(_), _) => LinePlacement::Level,
            (None, Some(given)) => given,
            (None, None) if self.is_water => LinePlacement::Beside,
            (None, None) => LinePlacement::On,
        }
    }

    /// Its colour, and its whole width.
    pub fn casing(&self) -> Option<(Color, f64)> {
        let color = self.style.casing.filter(|color| color.is_visible())?;
        let width = self.line_width() + 2.0 * self.style.casing_width.unwrap_or(0.75);
        Some((color.faded(self.style.opacity), width))
    }

    pub fn edge_width(&self) -> f64 {
        self.style.stroke_width.unwrap_or(0.75)
    }

    pub fn line_width(&self) -> f64 {
        self.style.stroke_width.unwrap_or(1.0)
    }
}
