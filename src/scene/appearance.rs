//! A look with its defaults filled in.

use crate::solve::Solver;
use crate::style::{Color, Look, MapStyle, Position};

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

struct Palette {
    text: Color,
    area_text: Color,
    water_text: Color,
    markers: [Color; 4],
    land: Color,
    border: Color,
    water: Color,
    shore: Color,
    line: Color,
}

const ON_LIGHT: Palette = Palette {
    text: Color::hex(0x1f2328),
    area_text: Color::hex(0x4a443b),
    water_text: Color::hex(0x2f6690),
    markers: [
        Color::hex(0xb3382c),
        Color::hex(0x1f5fa8),
        Color::hex(0x3c3c3c),
        Color::hex(0x1b8a5a),
    ],
    land: Color::hex(0xf3efe6),
    border: Color::hex(0xb5ad9e),
    water: Color::hex(0xcfe3f0),
    shore: Color::hex(0x94bbd6),
    line: Color::hex(0x9a9184),
};

const ON_DARK: Palette = Palette {
    text: Color::hex(0xf0f0ec),
    area_text: Color::hex(0xcfc9bd),
    water_text: Color::hex(0x9cc4e4),
    markers: [
        Color::hex(0xffa94d),
        Color::hex(0x6cb6ff),
        Color::hex(0xe6e6e6),
        Color::hex(0x5fd39a),
    ],
    land: Color::hex(0x2c3036),
    border: Color::hex(0x626a75),
    water: Color::hex(0x1d3245),
    shore: Color::hex(0x3f6584),
    line: Color::hex(0x7d8590),
};

/// How one layer, or one class of it, is drawn.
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
    pub positions: Vec<Position>,
    /// Clear space at a label's ends, and above and below it.
    pub padding: [f64; 2],
    /// Clear space between a label and a marker or the canvas's edge.
    pub clearance: f64,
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
        Color::hex(0x14171a)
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
        let palette = if map.background.is_dark() {
            &ON_DARK
        } else {
            &ON_LIGHT
        };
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
        let halo = style
            .halo_color
            .unwrap_or(default_halo(text, map.background, traits));
        let usual_marker = palette.markers[traits.dotted_below % palette.markers.len()];

        let follows_paper = map.solver.solver == Solver::Paper;
        style.stack &= !follows_paper;

        // Two names a word space apart would read as one, so their ends get more room.
        let padding = style
            .padding
            .map_or([style.typeface.size / 4.0, 1.0], |padding| [padding; 2]);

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
            halo: if style.halo > 0.0 { halo } else { Color::NONE },
            positions: style.positions.clone().unwrap_or_else(if follows_paper {
                Position::compass
            } else {
                Position::sliding
            }),
            // A halo may meet its neighbour's, but never its neighbour's ink.
            padding: padding.map(|padding| padding.max(style.halo / 2.0)),
            clearance: padding[1].max(style.halo),
            style,
        }
    }

    pub fn edge_width(&self) -> f64 {
        self.style.stroke_width.unwrap_or(0.75)
    }

    pub fn line_width(&self) -> f64 {
        self.style.stroke_width.unwrap_or(1.0)
    }
}
