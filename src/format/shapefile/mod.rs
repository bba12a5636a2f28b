//! ESRI Shapefile: shapes in a .shp, their index in a .shx, attributes in a .dbf, and the .prj and .cpg beside them.
//!
//! The `shapefile` crate encodes and decodes the shapes. Finding the records and reading the table is done here,
//! because files in the wild have gaps, deleted rows and encodings that it does not handle.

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

pub(super) use read::{Sidecars, read, read_loose};
pub(super) use write::{write, write_loose};

/// The parts besides the .shp that are read and written.
pub(super) const SIDECARS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];
/// Indexes and notes that other programs add, and that would contradict new content.
const DERIVED: [&str; 4] = ["qix", "sbn", "sbx", "qpj"];
/// The header of a .shp or .shx.
const HEADER_BYTES: u64 = 100;

/// Where a part is written: in upper case beside an upper-case .SHP.
fn sidecar_path(shp: &Path, extension: &str) -> PathBuf {
    let is_upper = shp.extension() == Some(OsStr::new("SHP"));
    shp.with_extension(if is_upper { extension.to_uppercase() } else { extension.into() })
}

/// The files beside a .shp that have its stem and one of the extensions in any case. The stem may differ in case
/// too, as it can on Windows, unless another .shp has that spelling.
fn existing_sidecars(shp: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let folder = shp.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let stem = shp.file_stem().unwrap_or_default();
    let entries =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| shp.with_file_name(entry.file_name()));
    let alike: Vec<_> =
        entries.filter(|path| path.file_stem().is_some_and(|own| own.eq_ignore_ascii_case(stem))).collect();
    let has = |path: &Path, wanted: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
    let is_anothers = |path: &Path| {
        path.file_stem() != Some(stem)
            && alike.iter().any(|other| has(other, "shp") && other.file_stem() == path.file_stem())
    };
    let mut found: Vec<_> = alike
        .iter()
        .filter(|path| extensions.iter().any(|wanted| has(path, wanted)) && !is_anothers(path))
        .cloned()
        .collect();
    found.sort();
    found
}

/// The other files of the set, existing or to be written.
pub(super) fn companions(shp: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = SIDECARS.iter().map(|extension| sidecar_path(shp, extension)).collect();
    let mut others = existing_sidecars(shp, &[SIDECARS, DERIVED].concat());
    others.retain(|path| !paths.contains(path));
    paths.append(&mut others);
    paths
}
