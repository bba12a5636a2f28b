//! OGC GeoPackage: feature tables in an SQLite database.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// The title in `gpkg_data_columns` of a key that we made up, which is not read back as an id.
const ROW_NUMBER_TITLE: &str = "row number";
const JSON_MIME_TYPE: &str = "application/json";

/// A name as SQL takes it, whatever is in it.
fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
