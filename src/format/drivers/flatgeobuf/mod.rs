//! FlatGeobuf: a header, perhaps an index, then one FlatBuffer a feature.
//!
//! The `flatgeobuf` crate verifies and builds the buffers. Its own reader is passed by, since it
//! allocates whatever a length claims and takes a cut file for a whole one.

mod index;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

/// The fourth byte is the major version, and the last the patch version.
const MAGIC: [u8; 8] = *b"fgb\x03fgb\0";
/// The format has one type for dates and times. This width marks a column that holds dates alone.
const DATE_WIDTH: i32 = 10;
