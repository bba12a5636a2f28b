//! Encodings that several formats use: of geometries (WKB, WKT) and of text.

pub(super) mod encoding;
pub(super) mod text;
pub(super) mod wkb;
pub(super) mod wkt;
