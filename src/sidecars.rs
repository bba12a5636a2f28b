//! The small files that lie beside a dataset under its name: indexes, world files, styles.
//!
//! Programs find them by name alone. So one that outlives its dataset misdescribes the next, and
//! one that we write applies to every dataset of that name.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::staging::folder_of;

/// QGIS drops comments when it saves a style, so a style with this in it holds nobody's work.
pub(crate) const STYLE_SIGNATURE: &str = "<!-- Written by maplabel, which replaces it on each run. \
     Delete this line to keep your edits. -->";

/// What QGIS opens as a vector layer, and so draws with the .qml of its name.
#[rustfmt::skip]
const LAYER_EXTENSIONS: &[&str] = &[
    "shp", "zip", "shz", "gpkg", "sqlite", "fgb", "geojson", "json", "geojsonl", "geojsons",
    "ndjson", "jsonl", "topojson", "csv", "tsv", "kml", "kmz", "gpx", "gml", "tab", "mif", "dxf",
    "parquet", "xlsx", "ods", "vrt",
];

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| {
        extensions
            .iter()
            .any(|wanted| own.eq_ignore_ascii_case(wanted))
    })
}

/// The files named as `path` but for one of the extensions. Programs try it in lower and in upper
/// case.
///
/// The folder is not listed, which would make a batch of many maps take quadratic time.
pub(crate) fn namesakes(path: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let spellings = extensions
        .iter()
        .flat_map(|extension| [extension.to_lowercase(), extension.to_uppercase()]);

    let mut found: Vec<PathBuf> = Vec::new();
    for spelling in spellings {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.extend([OsStr::new("."), spelling.as_ref()]);
        let other = path.with_file_name(name);

        // Where the file system ignores letter case, both spellings find one file.
        if other.is_file()
            && !is_same_file(&other, path)
            && !found.iter().any(|own| is_same_file(own, &other))
        {
            found.push(other);
        }
    }
    found
}

/// The files in the folder of `path` whose names begin with its stem and a dot, in any letter case.
pub(crate) fn with_same_start(path: &Path) -> Vec<PathBuf> {
    let stem = path.file_stem().unwrap_or_default();
    let start = [stem.as_encoded_bytes(), b"."].concat();
    let Ok(entries) = fs::read_dir(folder_of(path)) else {
        return Vec::new();
    };

    let mut found = Vec::new();
    for entry in entries.flatten() {
        let name = entry.file_name();
        let own_start = name.as_encoded_bytes().get(..start.len());
        if own_start.is_some_and(|own| own.eq_ignore_ascii_case(&start)) {
            found.push(path.with_file_name(name));
        }
    }
    found.sort();
    found
}

pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    same_file::is_same_file(a, b).unwrap_or(false)
}

/// The .prj beside a CSV table, unless it is that of a Shapefile or a grid.
pub(crate) fn table_prj(table: &Path) -> Option<PathBuf> {
    let prj = namesakes(table, &["prj"]).into_iter().next()?;
    let is_taken = has_extension(table, &["shp"])
        || !namesakes(table, &["shp", "asc", "bil", "flt", "xyz"]).is_empty();
    (!is_taken).then_some(prj)
}

/// The other layers that the .qml of this one would style.
pub(crate) fn layers_sharing_style(layer: &Path) -> Vec<PathBuf> {
    namesakes(layer, LAYER_EXTENSIONS)
}

/// Whose the .qml beside a layer is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum StyleAuthor {
    Nobody,
    Maplabel,
    User,
}

pub(crate) fn style_author(qml: &Path) -> StyleAuthor {
    // The signature is the second line.
    const START_BYTES: u64 = 1024;

    let mut start = Vec::new();
    match File::open(qml).and_then(|file| file.take(START_BYTES).read_to_end(&mut start)) {
        Ok(_) if String::from_utf8_lossy(&start).contains(STYLE_SIGNATURE) => StyleAuthor::Maplabel,
        Err(error) if error.kind() == io::ErrorKind::NotFound => StyleAuthor::Nobody,
        _ => StyleAuthor::User,
    }
}

/// The style that we wrote for an earlier layer of this name, unless another layer still uses it.
pub(crate) fn stale_style(layer: &Path) -> Option<PathBuf> {
    let qml = layer.with_extension("qml");
    (style_author(&qml) == StyleAuthor::Maplabel && layers_sharing_style(layer).is_empty())
        .then_some(qml)
}

/// What GDAL and ArcGIS keep beside a picture: its place on the earth, its statistics and its
/// overviews.
pub(crate) fn of_picture(picture: &Path) -> Vec<PathBuf> {
    let mut found: Vec<_> = ["aux.xml", "ovr", "ovr.aux.xml", "msk", "msk.ovr"]
        .map(|ending| picture.with_added_extension(ending))
        .into();
    if has_extension(picture, &["png"]) {
        found.extend(namesakes(picture, &["pgw", "pngw"]));

        // These serve a raster of any format.
        let shared = namesakes(picture, &["wld", "aux", "rrd"]);
        let other_rasters = ["jpg", "jpeg", "tif", "tiff", "gif", "bmp", "jp2"];
        if !shared.is_empty() && namesakes(picture, &other_rasters).is_empty() {
            found.extend(shared);
        }
    }
    found
}
