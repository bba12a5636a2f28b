//! ESRI Shapefile: shapes in a .shp, their index in a .shx, attributes in a .dbf, and the .prj and
//! .cpg beside them.
//!
//! The `shapefile` crate encodes and decodes the shapes. Finding the records and reading the table
//! is done here, because files in the wild have gaps, deleted rows and encodings that it does not
//! handle.

mod dbf_read;
mod dbf_write;
mod language;
mod read;
mod records;
mod shapes;
mod write;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

pub(crate) use read::{read, read_lone_table};
pub(crate) use write::{write, write_loose};

use crate::sidecars::{has_extension, is_same_file, namesakes, with_same_start};

/// The parts besides the .shp that are read and written.
pub(crate) const SIDECARS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];
/// Indexes and notes that other programs add, and that would contradict new content.
const DERIVED: [&str; 12] = [
    "qix", "sbn", "sbx", "fbn", "fbx", "ain", "aih", "ixs", "mxs", "idm", "fix", "qpj",
];
/// The header of a .shp or .shx.
const HEADER_BYTES: u64 = 100;

/// The name of the set that a file of this name would be part of.
pub(crate) fn stem_of_part(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    let mut known = ["shp"].iter().chain(&SIDECARS).chain(&DERIVED);
    known
        .any(|own| own.eq_ignore_ascii_case(extension))
        .then_some(stem)
}

/// Where a part is written: in upper case beside an upper-case .SHP.
fn sidecar_path(shp: &Path, extension: &str) -> PathBuf {
    let is_upper = shp.extension() == Some(OsStr::new("SHP"));
    shp.with_extension(if is_upper {
        extension.to_uppercase()
    } else {
        extension.into()
    })
}

/// Where the set is. A link to the .shp alone stands for the set that it leads to.
fn home(shp: &Path) -> PathBuf {
    let is_lone_link = shp.is_symlink() && namesakes(shp, &["dbf", "shx"]).is_empty();
    if is_lone_link && let Ok(real) = fs::canonicalize(shp) {
        return real;
    }
    shp.into()
}

/// The files beside a .shp whose names begin as its own. The stem may differ in case, as it can on
/// Windows, unless another .shp has that spelling.
fn files_beside(shp: &Path) -> Vec<PathBuf> {
    let alike = with_same_start(shp);
    let stem = shp.file_stem().unwrap_or_default();
    let start_of = |path: &Path| {
        path.file_name().unwrap_or_default().as_encoded_bytes()[..stem.len()].to_vec()
    };

    let is_another_set = |other: &&PathBuf| {
        has_extension(other, &["shp"]) && ending(shp, other) == "shp" && !is_same_file(other, shp)
    };
    let taken: Vec<_> = alike
        .iter()
        .filter(is_another_set)
        .map(|other| start_of(other))
        .collect();

    let is_ours = |path: &PathBuf| {
        start_of(path) == stem.as_encoded_bytes() || !taken.contains(&start_of(path))
    };
    alike.iter().filter(|path| is_ours(path)).cloned().collect()
}

/// What follows the stem of `shp` and its dot in the name of a file beside it, in lower case.
fn ending(shp: &Path, beside: &Path) -> String {
    let name = beside.file_name().unwrap_or_default().as_encoded_bytes();
    String::from_utf8_lossy(&name[shp.file_stem().unwrap_or_default().len() + 1..]).to_lowercase()
}

/// The part of the set with this extension, in any letter case.
fn existing_sidecar(shp: &Path, extension: &str) -> Option<PathBuf> {
    let usual = sidecar_path(shp, extension);
    if usual.exists() {
        return Some(usual);
    }
    files_beside(shp)
        .into_iter()
        .find(|path| ending(shp, path) == extension)
}

/// The other files of the set, existing or to be written.
pub(crate) fn companions(shp: &Path) -> Vec<PathBuf> {
    let shp = &home(shp);
    let beside = files_beside(shp);
    let mut paths: Vec<_> = SIDECARS
        .iter()
        .map(|extension| sidecar_path(shp, extension))
        .collect();
    let others: Vec<_> = beside
        .iter()
        .filter(|path| is_of_set(shp, path, &beside) && !paths.contains(path))
        .cloned()
        .collect();
    paths.extend(others);
    paths
}

/// Whether one of the files `beside` a .shp belongs to it, and not to another dataset.
fn is_of_set(shp: &Path, path: &Path, beside: &[PathBuf]) -> bool {
    let exists = |wanted: &str| beside.iter().any(|other| ending(shp, other) == wanted);
    let own = ending(shp, path);
    let own = own.as_str();
    match own.strip_suffix(".atx") {
        // ArcGIS names the index of a field "roads.FIELD.atx", which "roads.FIELD.shp" would not
        // do.
        Some(field) => !field.contains('.') && !exists(&format!("{field}.shp")),
        // GDAL's index of fields has the extension of MapInfo's.
        None if own == "ind" => !exists("tab"),
        None => own == "shp.xml" || SIDECARS.contains(&own) || DERIVED.contains(&own),
    }
}
