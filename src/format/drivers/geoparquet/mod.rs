//! GeoParquet: a Parquet table whose `geo` metadata says which column holds the geometry.
//!
//! `leaf` reads one column's values, `record` nests them into rows, and `geometry` finds and
//! decodes the position.

mod geometry;
mod leaf;
mod read;
mod record;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

use parquet::errors::ParquetError;

use crate::format::core::fault::{DAMAGED, Fault};

/// Names the column that holds the ids, in the file's metadata.
const ID_KEY: &str = "maplabel:id";
/// The members of a covering box, in the order of our own edges.
const EDGES: [&str; 4] = ["xmin", "ymin", "xmax", "ymax"];

fn unreadable(error: ParquetError) -> Fault {
    let cause: String = error.to_string().chars().take(200).collect();
    match error {
        ParquetError::NYI(_) => format!("it uses a part of Parquet that is not read ({cause}); write it again with Snappy or zstd"),
        _ => format!("it cannot be read as Parquet ({cause}); {DAMAGED}"),
    }
    .into()
}
