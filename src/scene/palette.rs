//! Each theme's colours, for all that is not given one.

use crate::style::{Color, OKABE_ITO, Theme};

pub(crate) struct Palette {
    pub text: Color,
    pub area_text: Color,
    pub water_text: Color,
    pub markers: [Color; 4],
    pub land: Color,
    pub border: Color,
    pub water: Color,
    pub shore: Color,
    pub line: Color,
    /// The base map's water.
    pub sea: Color,
    /// The base map's countries beside the one that the map is about.
    pub abroad: Color,
    /// The fill of the polygon that a page is about.
    pub highlight: Color,
    /// For the features that classes leave out, for want of a value.
    pub no_data: Color,
    /// For `--color-by`: numbers, from low to high, and other values.
    pub ramp: &'static [Color],
    pub categories: &'static [Color],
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
    sea: Color::hex(0xcfe3f0),
    abroad: Color::hex(0xe6e4df),
    highlight: Color::hex(0xfaebc3),
    no_data: Color::hex(0xd4d4d4),
    ramp: &RAMP,
    categories: &OKABE_ITO,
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
    sea: Color::hex(0x142230),
    abroad: Color::hex(0x212428),
    highlight: Color::hex(0x423f36),
    no_data: Color::hex(0x484c52),
    ramp: &RAMP,
    categories: &OKABE_ITO,
};

/// Greys that a laser printer keeps apart. The land is the paper.
const IN_PRINT: Palette = Palette {
    text: Color::hex(0x000000),
    area_text: Color::hex(0x3c3c3c),
    water_text: Color::hex(0x505050),
    markers: [
        Color::hex(0x000000),
        Color::hex(0x787878),
        Color::hex(0x404040),
        Color::hex(0xa0a0a0),
    ],
    land: Color::hex(0xfcfcfc),
    border: Color::hex(0x909090),
    water: Color::hex(0xdcdcdc),
    shore: Color::hex(0x9c9c9c),
    line: Color::hex(0x808080),
    sea: Color::hex(0xdcdcdc),
    abroad: Color::hex(0xf0f0f0),
    highlight: Color::hex(0xececec),
    no_data: Color::WHITE,
    ramp: &[Color::hex(0xe8e8e8), Color::hex(0x505050)],
    categories: &[
        Color::hex(0x202020),
        Color::hex(0xd0d0d0),
        Color::hex(0x787878),
        Color::hex(0xa8a8a8),
        Color::hex(0x4c4c4c),
    ],
};

/// For numbers: from light to dark, so that their order survives printing in grey.
const RAMP: [Color; 4] = [
    Color::hex(0xf6d38b),
    Color::hex(0xec8a4b),
    Color::hex(0xb8383f),
    Color::hex(0x561c4f),
];

impl Palette {
    pub fn of(theme: Theme) -> &'static Self {
        match theme {
            Theme::Light => &ON_LIGHT,
            Theme::Dark => &ON_DARK,
            Theme::Print => &IN_PRINT,
        }
    }
}
