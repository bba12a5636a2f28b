//! Delimited text, as spreadsheets and people write it.
//!
//! Quoting follows RFC 4180, and nothing else about a file can be relied on. `layout` finds the
//! delimiter and the header, `position` the columns of the geometry, and `columns` the type of each
//! other column. `read` runs these in turn.

mod cell;
mod columns;
mod csvt;
mod layout;
mod locate;
mod position;
mod read;
mod rows;
mod sheet;
mod write;

pub(crate) use cell::as_literal;
#[cfg(feature = "geoparquet")]
pub(crate) use position::{is_geometry_name, position_pair};
pub(crate) use read::read;
pub(crate) use sheet::Sheet;
pub(crate) use write::{position_names, write};
