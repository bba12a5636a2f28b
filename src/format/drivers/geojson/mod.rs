//! GeoJSON (RFC 7946) and sequences of it, one feature a line. One reader takes both.

mod geometry;
mod object;
mod plain_point;
mod read;
mod write;

pub(crate) use read::{crs_name, read, read_opened};
pub(crate) use write::{Framing, crs_member, push_id, stream, write};
