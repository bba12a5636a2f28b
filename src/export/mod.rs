//! What other programs read: the anchors layer, its QGIS style, and a PNG's georeference.

mod anchors;
mod coordinates;
mod extras;
mod input;
mod qml;
mod world_file;
mod zooms;

pub(crate) use anchors::anchors_table;
pub(crate) use qml::write_style;
pub(crate) use world_file::{world_file_paths, write_world_files};
pub(crate) use zooms::zooms_table;
