//! The formats, one row each. A new format is a folder in `drivers` and a row here.

use std::path::{Path, PathBuf};

use super::core::driver::{Driver, Drivers};
use super::core::format::{Ability::*, Format};
#[cfg(feature = "geoparquet")]
use super::drivers::geoparquet;
use super::drivers::{
    csv, esrijson, flatgeobuf, geojson, geopackage, gpx, json_dialect, kml, shapefile, sheet,
    topojson, zip,
};
use crate::error::{Error, Result};

/// In the order in which messages list them.
pub(super) static DRIVERS: Drivers = Drivers(&[
    GEOJSON,
    GEOJSON_LINES,
    Driver {
        format: Format {
            title: "GeoJSON sequence",
            names: &["geojsons"],
            ..GEOJSON_LINES.format
        },
        // It is lines with the record separators of RFC 8142, which only the writer minds.
        read: |input, out| GEOJSON_LINES.read_into(input, out),
        write: |layer, target| geojson::write(layer, target, geojson::Framing::Sequence),
        stream: Some(|out| geojson::stream(out, geojson::Framing::Sequence)),
        companions: None,
    },
    Driver {
        format: Format {
            title: "Shapefile",
            names: &["shp", "shapefile"],
            signatures: &[b"\0\0\x27\x0a"],
            sidecars: &shapefile::SIDECARS,
            abilities: &[OneGeometryKind, SeveralFiles],
        },
        read: shapefile::read,
        write: shapefile::write_loose,
        stream: None,
        companions: Some(shapefile::companions),
    },
    Driver {
        format: Format {
            title: "zipped Shapefile",
            names: &["zip", "shz"],
            signatures: &[b"PK\x03\x04", b"PK\x05\x06"],
            sidecars: &[],
            abilities: &[Archive, OneGeometryKind, SeveralLayers],
        },
        read: |input, out| zip::read(input, out, DRIVERS),
        write: zip::write,
        stream: None,
        companions: None,
    },
    CSV,
    Driver {
        format: Format {
            title: "TSV",
            names: &["tsv"],
            ..CSV.format
        },
        write: |layer, target| csv::write(layer, target, b'\t'),
        ..CSV
    },
    Driver {
        format: Format {
            title: "GeoPackage",
            names: &["gpkg", "geopackage"],
            signatures: &[b"SQLite format 3\0"],
            sidecars: &["gpkg-wal", "gpkg-journal"],
            abilities: &[
                OnlyUtf8,
                OwnIds,
                SeveralLayers,
                GainsLayers,
                StyleInside,
                Index,
                IndexByDefault,
            ],
        },
        read: geopackage::read,
        write: geopackage::write,
        stream: None,
        companions: None,
    },
    Driver {
        format: Format {
            title: "FlatGeobuf",
            names: &["fgb", "flatgeobuf"],
            signatures: &[b"fgb\x03fgb"],
            sidecars: &[],
            abilities: &[OnlyUtf8, Index],
        },
        read: flatgeobuf::read,
        write: flatgeobuf::write,
        stream: None,
        companions: None,
    },
    Driver {
        format: Format {
            title: "KML",
            names: &["kml"],
            signatures: &[],
            sidecars: &[],
            abilities: &[Text, GrowingSchema, DefaultsToWgs84, SeveralLayers],
        },
        read: kml::read,
        write: kml::write,
        stream: None,
        companions: None,
    },
    Driver {
        format: Format {
            title: "KMZ",
            names: &["kmz"],
            signatures: &[],
            sidecars: &[],
            abilities: &[Zipped, GrowingSchema, DefaultsToWgs84, SeveralLayers],
        },
        read: kml::read_zipped,
        write: kml::write_zipped,
        stream: None,
        companions: None,
    },
    Driver {
        format: Format {
            title: "GPX",
            names: &["gpx"],
            signatures: &[],
            sidecars: &[],
            abilities: &[Text, GrowingSchema, DefaultsToWgs84, SeveralLayers],
        },
        read: gpx::read,
        write: gpx::write,
        stream: None,
        companions: None,
    },
    Driver {
        format: Format {
            title: "TopoJSON",
            names: &["topojson"],
            signatures: &[],
            sidecars: &[],
            abilities: &[Text, GrowingSchema, DefaultsToWgs84, OwnIds, SeveralLayers],
        },
        read: |input, out| json_dialect::read(input, out, DRIVERS),
        write: topojson::write,
        stream: None,
        companions: None,
    },
    #[cfg(feature = "geoparquet")]
    Driver {
        format: Format {
            title: "GeoParquet",
            names: &["parquet", "geoparquet"],
            signatures: &[b"PAR1"],
            sidecars: &[],
            abilities: &[OnlyUtf8],
        },
        read: geoparquet::read,
        write: geoparquet::write,
        stream: None,
        companions: None,
    },
    Driver {
        format: Format {
            title: "Excel workbook",
            names: &["xlsx", "xlsm"],
            signatures: &[],
            sidecars: &[],
            abilities: &[Zipped, Cells, OnlyUtf8, SeveralLayers],
        },
        read: sheet::read_xlsx,
        write: sheet::write,
        stream: None,
        companions: None,
    },
    Driver {
        format: Format {
            title: "OpenDocument spreadsheet",
            names: &["ods"],
            signatures: &[],
            sidecars: &[],
            abilities: &[Zipped, Cells, OnlyUtf8, SeveralLayers, ReadOnly],
        },
        read: sheet::read_ods,
        write: |_, target| Ok(target.format.check_writable()?),
        stream: None,
        companions: None,
    },
    Driver {
        format: Format {
            title: "Esri JSON",
            names: &["esrijson"],
            signatures: &[],
            sidecars: &[],
            abilities: &[Text, GrowingSchema, ReadOnly],
        },
        read: esrijson::read,
        write: |_, target| Ok(target.format.check_writable()?),
        stream: None,
        companions: None,
    },
]);

/// It has no geometry, so it is no layer and serves only to be joined to one.
pub(super) static DBASE: Driver = Driver {
    format: Format {
        title: "dBASE table",
        names: &["dbf"],
        signatures: &[],
        sidecars: &["cpg"],
        abilities: &[],
    },
    read: shapefile::read_lone_table,
    ..CSV
};

// These rows have names, since others are made from them.

const GEOJSON: Driver = Driver {
    format: Format {
        title: "GeoJSON",
        names: &["geojson", "json"],
        signatures: &[b"{", b"\x1e"],
        sidecars: &[],
        abilities: &[Text, GrowingSchema, DefaultsToWgs84, OwnIds],
    },
    read: |input, out| json_dialect::read(input, out, DRIVERS),
    write: |layer, target| geojson::write(layer, target, geojson::Framing::Collection),
    stream: Some(|out| geojson::stream(out, geojson::Framing::Collection)),
    companions: None,
};

const GEOJSON_LINES: Driver = Driver {
    format: Format {
        title: "GeoJSON lines",
        names: &["geojsonl", "geojsonseq", "ndjson", "jsonl", "ndgeojson"],
        signatures: &[],
        sidecars: &[],
        abilities: &[Text, FeatureALine, GrowingSchema, DefaultsToWgs84, OwnIds],
    },
    read: geojson::read,
    write: |layer, target| geojson::write(layer, target, geojson::Framing::Lines),
    stream: Some(|out| geojson::stream(out, geojson::Framing::Lines)),
    companions: None,
};

const CSV: Driver = Driver {
    format: Format {
        title: "CSV",
        names: &["csv", "txt"],
        signatures: &[],
        sidecars: &["csvt"],
        abilities: &[Text, Cells],
    },
    read: csv::read,
    write: |layer, target| csv::write(layer, target, b','),
    stream: None,
    companions: None,
};

impl Format {
    /// Takes an extension or a title, in any letter case.
    pub fn from_name(name: &str) -> Result<Self> {
        DRIVERS.named(name).map(|driver| driver.format)
    }

    pub fn from_path(path: &Path) -> Option<Self> {
        Self::from_name(path.extension()?.to_str()?).ok()
    }

    pub fn check_writable(self) -> Result<()> {
        if self.has(ReadOnly) {
            let title = self.title;
            return Err(Error::usage(format!(
                "{title} is read but not written; choose another format, such as xlsx or geojson"
            )));
        }
        Ok(())
    }

    /// The usual extensions, for a message.
    pub fn listing() -> String {
        DRIVERS.listing()
    }
}

/// Every file that belongs to the dataset at this path, existing or to be written, itself included.
pub(crate) fn companions(path: &Path, format: Option<Format>) -> Vec<PathBuf> {
    let mut files = vec![path.to_path_buf()];
    if let Some(others) = format.and_then(|format| DRIVERS.of(format).ok()?.companions) {
        files.extend(others(path));
    }
    files
}
