//! What no reader accepts, so that a small file cannot fill the memory or the stack.

use crate::geometry::Geometry;

/// Each field costs memory in every row. This is five times what a GeoPackage can hold.
pub(crate) const MOST_FIELDS: usize = 10_000;
/// Collections within collections. Every format can hold this many, so what is read can be written.
pub(crate) const MOST_COLLECTION_DEPTH: usize = 32;
/// Where a recursive parser gives up: that depth, and the parts of the innermost member.
pub(crate) const MOST_PARSED_LEVELS: usize = MOST_COLLECTION_DEPTH + 3;

pub(crate) fn collection_depth(geometry: &Geometry) -> usize {
    let Geometry::Collection(members) = geometry else {
        return 0;
    };
    1 + members.iter().map(collection_depth).max().unwrap_or(0)
}

pub(crate) fn too_deep() -> String {
    format!("a geometry is nested more than {MOST_COLLECTION_DEPTH} deep, which is the limit")
}

pub(crate) fn too_many_fields() -> String {
    format!(
        "it has more than {MOST_FIELDS} fields, which is the limit; export only those that you need"
    )
}
