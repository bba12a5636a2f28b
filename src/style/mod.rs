//! Flags and map.toml resolve into one validated description of the map.

mod abbreviations;
mod casing;
mod color;
mod given;
mod inset;
mod keys;
mod model;
mod page;
mod parsers;
mod position;
mod save;
mod scheme;
mod size;
mod template;
mod toml_file;
mod values;

pub use keys::Setting;

pub(crate) use abbreviations::Abbreviations;
pub(crate) use color::Color;
pub(crate) use given::{Given, Origin};
pub(crate) use keys::{Apply, find_setting};
pub(crate) use model::*;
pub(crate) use page::{AxisScale, Corner, CrsChoice, Framing, Graticule, InsetSize, InsetStyle};
pub(crate) use position::Position;
pub(crate) use save::{map_file_text, typed};
pub(crate) use scheme::{Colors, OKABE_ITO};
pub(crate) use size::{MAX_SIDE, Size};
pub(crate) use template::{MAX_LABEL_CHARACTERS, Template, placeholder_text, tidy};
pub(crate) use toml_file::read_map_file;
pub(crate) use values::{LIST_SEPARATOR, joined};
