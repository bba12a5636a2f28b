//! One folder for each format, with its reader beside its writer. Each has a row in `registry.rs`.

pub(super) mod csv;
pub(super) mod flatgeobuf;
pub(super) mod geojson;
pub(super) mod geopackage;
pub(super) mod shapefile;
pub(super) mod zip;
