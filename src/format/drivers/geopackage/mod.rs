//! OGC GeoPackage: feature tables in an SQLite database.

mod blob;
mod database;
mod functions;
mod index;
mod merge;
mod read;
mod styles;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

/// The title in `gpkg_data_columns` of a key that we made up, which is not read back as an id.
const ROW_NUMBER_TITLE: &str = "row number";
const JSON_MIME_TYPE: &str = "application/json";

/// The standard's "undefined Cartesian" system.
const CARTESIAN_SRS_ID: i64 = -1;
/// For a CRS without a code; GDAL starts here too.
const CUSTOM_SRS_ID: i32 = 100_000;
/// Where QGIS keeps the styles of a file's layers.
const STYLES_TABLE: &str = "layer_styles";
/// Fixed, so that the same layer gives the same bytes.
const LAST_CHANGE: &str = "2000-01-01T00:00:00.000Z";

/// A name as SQL takes it, whatever is in it.
fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The length of `2024-02-29T12:00:00`.
const WHOLE_SECONDS_LENGTH: usize = 19;

/// The standard wants milliseconds in every time.
fn with_fraction(time: &str) -> String {
    match time.split_at_checked(WHOLE_SECONDS_LENGTH) {
        Some((seconds, zone)) if !zone.starts_with('.') => format!("{seconds}.000{zone}"),
        _ => time.into(),
    }
}

fn without_zero_fraction(time: &str) -> String {
    match time.split_once(".000") {
        Some((seconds, zone)) if !zone.starts_with(|c: char| c.is_ascii_digit()) => {
            [seconds, zone].concat()
        }
        _ => time.into(),
    }
}
