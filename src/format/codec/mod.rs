//! Encodings that several formats use: of geometries (WKB, WKT), of text and time, and of whole
//! files (JSON, XML, zip).

pub(super) mod archive;
pub(super) mod encoding;
pub(super) mod json;
pub(super) mod text;
pub(super) mod time;
pub(super) mod wkb;
pub(super) mod wkt;
pub(super) mod xml;
pub(super) mod xml_text;
