//! One display list, and small writers of it.

mod basemap;
mod compose;
mod furniture;
mod highlight;
mod icon;
mod list;
mod pdf;
mod png;
mod shield;
mod svg;
mod symbols;

pub(crate) use compose::compose;
pub(crate) use furniture::{Furniture, KeyList, Room, place_insets, reserve_for_captions};
pub(crate) use list::Drawing;
pub(crate) use pdf::{Pdf, to_pdf};
pub(crate) use png::{Raster, Stamps};
pub(crate) use svg::write_svg;
pub(crate) use symbols::SymbolSet;
