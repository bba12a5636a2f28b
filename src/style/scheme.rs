//! The palettes that `--colors` knows by name.
//!
//! Only those are offered that colour-blind readers can tell apart: the sequential and diverging
//! schemes that ColorBrewer marks so, the viridis family, and a few sets for categories.

use colorous::Gradient;

use super::color::Color;
use super::values::items;
use crate::error::{Error, Result};

/// Okabe and Ito's colours, which most colour-blind readers tell apart, and a grey.
pub(crate) const OKABE_ITO: [Color; 8] = [
    Color::hex(0x0072b2),
    Color::hex(0xd55e00),
    Color::hex(0x009e73),
    Color::hex(0xcc79a7),
    Color::hex(0xe69f00),
    Color::hex(0x56b4e9),
    Color::hex(0xf0e442),
    Color::hex(0x666666),
];

/// Each with its name here, and the one that ColorBrewer and matplotlib use.
#[rustfmt::skip]
static SCHEMES: [(&str, &str, Kind); 31] = [
    ("blues", "", Kind::FromPale(colorous::BLUES)),
    ("greens", "", Kind::FromPale(colorous::GREENS)),
    ("greys", "grays", Kind::FromPale(colorous::GREYS)),
    ("oranges", "", Kind::FromPale(colorous::ORANGES)),
    ("purples", "", Kind::FromPale(colorous::PURPLES)),
    ("reds", "", Kind::FromPale(colorous::REDS)),
    ("blue-green", "bugn", Kind::FromPale(colorous::BLUE_GREEN)),
    ("blue-purple", "bupu", Kind::FromPale(colorous::BLUE_PURPLE)),
    ("green-blue", "gnbu", Kind::FromPale(colorous::GREEN_BLUE)),
    ("orange-red", "orrd", Kind::FromPale(colorous::ORANGE_RED)),
    ("purple-blue", "pubu", Kind::FromPale(colorous::PURPLE_BLUE)),
    ("red-purple", "rdpu", Kind::FromPale(colorous::RED_PURPLE)),
    ("yellow-green", "ylgn", Kind::FromPale(colorous::YELLOW_GREEN)),
    ("yellow-green-blue", "ylgnbu", Kind::FromPale(colorous::YELLOW_GREEN_BLUE)),
    ("yellow-orange-brown", "ylorbr", Kind::FromPale(colorous::YELLOW_ORANGE_BROWN)),
    ("yellow-orange-red", "ylorrd", Kind::FromPale(colorous::YELLOW_ORANGE_RED)),
    ("viridis", "", Kind::Whole(colorous::VIRIDIS)),
    ("cividis", "", Kind::Whole(colorous::CIVIDIS)),
    ("inferno", "", Kind::Whole(colorous::INFERNO)),
    ("magma", "", Kind::Whole(colorous::MAGMA)),
    ("plasma", "", Kind::Whole(colorous::PLASMA)),
    ("red-blue", "rdbu", Kind::Diverging(colorous::RED_BLUE)),
    ("red-yellow-blue", "rdylbu", Kind::Diverging(colorous::RED_YELLOW_BLUE)),
    ("brown-green", "brbg", Kind::Diverging(colorous::BROWN_GREEN)),
    ("pink-green", "piyg", Kind::Diverging(colorous::PINK_GREEN)),
    ("purple-green", "prgn", Kind::Diverging(colorous::PURPLE_GREEN)),
    ("purple-orange", "puor", Kind::Diverging(colorous::PURPLE_ORANGE)),
    ("okabe-ito", "", Kind::OkabeIto),
    ("paired", "", Kind::Set(&colorous::PAIRED)),
    ("dark2", "", Kind::Set(&colorous::DARK2)),
    ("set2", "", Kind::Set(&colorous::SET2)),
];

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// It starts as white as the paper, and ends almost black.
    FromPale(Gradient),
    Whole(Gradient),
    Diverging(Gradient),
    Set(&'static [colorous::Color]),
    OkabeIto,
}

#[derive(Clone, Debug)]
pub(crate) enum Colors {
    Listed(Vec<Color>),
    Named(Scheme),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scheme {
    kind: Kind,
    is_reversed: bool,
}

impl Colors {
    pub fn parse(text: &str) -> Result<Self> {
        if let Some(scheme) = Scheme::named(text) {
            return Ok(Self::Named(scheme));
        }

        let listed = items(text).map(Color::parse).collect::<Result<_>>();
        listed.map(Self::Listed).map_err(|error| {
            if items(text).count() > 1 {
                return error;
            }
            let names: Vec<_> = SCHEMES.iter().map(|(name, ..)| *name).collect();
            Error::usage(format!(
                "{text:?} is neither a CSS colour nor a palette; give a list of colours, or one \
                 of {}",
                names.join(", ")
            ))
        })
    }
}

impl Scheme {
    fn named(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase().replace('_', "-");
        let stem = ["-reversed", "-r"]
            .iter()
            .find_map(|end| text.strip_suffix(end));
        let wanted = stem.unwrap_or(&text);
        let backwards = wanted.rsplit('-').collect::<Vec<_>>().join("-");

        SCHEMES.iter().find_map(|&(name, alias, kind)| {
            // "blue-red" is "red-blue" from its other end.
            let is_turned = matches!(kind, Kind::Diverging(_)) && name == backwards;
            let is_named = name == wanted || (alias == wanted && !alias.is_empty());
            (is_named || is_turned).then_some(Self {
                kind,
                is_reversed: stem.is_some() != is_turned,
            })
        })
    }

    pub fn is_diverging(self) -> bool {
        matches!(self.kind, Kind::Diverging(_))
    }

    /// The colours of a palette for categories. A ramp has none.
    pub fn set(self) -> Option<Vec<Color>> {
        let mut colors = match self.kind {
            Kind::Set(colors) => colors.iter().map(|color| opaque(*color)).collect(),
            Kind::OkabeIto => OKABE_ITO.to_vec(),
            _ => return None,
        };
        if self.is_reversed {
            colors.reverse();
        }
        Some(colors)
    }

    /// The colour at a share of the way along a ramp. A set has none.
    pub fn at(self, share: f64) -> Option<Color> {
        let share = if self.is_reversed { 1.0 - share } else { share };

        // The ends are left out where they would be lost on the paper or drown the borders.
        let (gradient, first, last) = match self.kind {
            Kind::FromPale(gradient) => (gradient, 0.14, 0.92),
            Kind::Diverging(gradient) => (gradient, 0.08, 0.92),
            Kind::Whole(gradient) => (gradient, 0.0, 1.0),
            Kind::Set(_) | Kind::OkabeIto => return None,
        };
        Some(opaque(
            gradient.eval_continuous(first + share * (last - first)),
        ))
    }
}

fn opaque(color: colorous::Color) -> Color {
    Color([color.r, color.g, color.b, u8::MAX])
}
