//! Layer formats: one file or folder a format, reader beside writer.
//!
//! A reader hands over one feature at a time. A writer that must know the whole layer first (its types, widths
//! or extent) gets a [`survey::Survey`] and the features replayed, so no conversion holds a layer in memory.

mod codec;
mod core;
mod drivers;
mod read;
mod spool;
mod write;

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

pub(crate) use self::core::degrees::DegreeCheck;
pub(crate) use self::core::fault::Tally;
pub(crate) use self::core::header::Header;
pub(crate) use self::core::options::{ReadOptions, WriteOptions};
pub(crate) use self::core::retype::{check_field_types, parse_field_type};
pub(crate) use self::core::survey::Survey;
pub(crate) use read::{read_features, read_table};
pub(crate) use write::{Writer, write_table};

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    GeoJson,
    GeoJsonLines,
    /// GeoJSON lines with the record separators of RFC 8142.
    GeoJsonSequence,
    Shapefile,
    ZippedShapefile,
    Csv,
    Tsv,
    GeoPackage,
    FlatGeobuf,
}

/// Each format's title, then the extensions and names that choose it, the usual one first.
const FORMATS: [(Format, &str, &[&str]); 9] = [
    (Format::GeoJson, "GeoJSON", &["geojson", "json"]),
    (Format::GeoJsonLines, "GeoJSON lines", &["geojsonl", "geojsonseq", "ndjson", "jsonl", "ndgeojson"]),
    (Format::GeoJsonSequence, "GeoJSON sequence", &["geojsons"]),
    (Format::Shapefile, "Shapefile", &["shp", "shapefile"]),
    (Format::ZippedShapefile, "zipped Shapefile", &["zip", "shz"]),
    (Format::Csv, "CSV", &["csv", "txt"]),
    (Format::Tsv, "TSV", &["tsv"]),
    (Format::GeoPackage, "GeoPackage", &["gpkg", "geopackage"]),
    (Format::FlatGeobuf, "FlatGeobuf", &["fgb", "flatgeobuf"]),
];

impl Format {
    pub fn from_path(path: &Path) -> Option<Self> {
        Self::from_name(path.extension()?.to_str()?).ok()
    }

    /// Takes an extension or a title, in any case.
    pub fn from_name(name: &str) -> Result<Self> {
        let plain = name.trim_start_matches('.');
        let is_named = |title: &str, names: &[&str]| {
            title.eq_ignore_ascii_case(&plain.replace('-', " "))
                || names.iter().any(|own| own.eq_ignore_ascii_case(plain))
        };
        let found = FORMATS.iter().find(|(_, title, names)| is_named(title, names)).map(|(format, ..)| *format);
        found.ok_or_else(|| Error::usage(format!("\"{name}\" is not a layer format; they are {}", Self::listing())))
    }

    pub fn title(self) -> &'static str {
        FORMATS[self as usize].1
    }

    /// The usual extensions, for a message.
    pub fn listing() -> String {
        FORMATS.map(|(_, _, names)| names[0]).join(", ")
    }

    pub fn holds_several_layers(self) -> bool {
        matches!(self, Self::GeoPackage | Self::ZippedShapefile)
    }

    pub fn is_text(self) -> bool {
        self.is_geojson() || matches!(self, Self::Csv | Self::Tsv)
    }

    pub fn is_geojson(self) -> bool {
        matches!(self, Self::GeoJson | Self::GeoJsonLines | Self::GeoJsonSequence)
    }
}

/// Every file that belongs to the dataset at this path, existing or to be written, itself included.
pub(crate) fn companions(path: &Path, format: Option<Format>) -> Vec<PathBuf> {
    let others = if format == Some(Format::Shapefile) { drivers::shapefile::companions(path) } else { Vec::new() };
    [path.to_path_buf()].into_iter().chain(others).collect()
}
