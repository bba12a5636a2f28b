//! One folder for each format, with its reader beside its writer. Each has a row in `registry.rs`.

pub(super) mod csv;
pub(super) mod esrijson;
pub(super) mod flatgeobuf;
pub(super) mod geojson;
pub(super) mod geopackage;
#[cfg(feature = "geoparquet")]
pub(super) mod geoparquet;
pub(super) mod gpx;
pub(super) mod json_dialect;
pub(super) mod kml;
pub(super) mod shapefile;
pub(super) mod sheet;
pub(super) mod topojson;
pub(super) mod zip;
