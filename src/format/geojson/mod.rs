//! GeoJSON (RFC 7946) and sequences of it, one feature a line. One reader takes both.

mod geometry;
mod object;
mod plain_point;
mod read;
mod scanner;
mod write;

pub(super) use read::read;
pub(super) use write::{Stream, write};
