//! GeoParquet: a Parquet table whose `geo` metadata says which column holds the geometry.
//!
//! `leaf` reads one column's values, `record` nests them into rows, and `geometry` finds and
//! decodes the position.

mod errors;
mod geometry;
mod leaf;
mod read;
mod record;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

/// Names the column that holds the ids, in the file's metadata.
const ID_KEY: &str = "maplabel:id";
/// The members of a covering box, in the order of our own edges.
const EDGES: [&str; 4] = ["xmin", "ymin", "xmax", "ymax"];
