//! GPX 1.0 and 1.1. Its layers and fields have the names that GDAL gives them.

mod attributes;
mod elements;
mod read;
mod write;

pub(crate) use elements::TIMES_FIELD;
pub(crate) use read::read;
pub(crate) use write::write;
