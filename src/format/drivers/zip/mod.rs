//! Layers in a zip archive. It is written as a Shapefile; any format is read from it.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
