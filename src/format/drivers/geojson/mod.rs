//! GeoJSON (RFC 7946) and sequences of it, one feature a line. One reader takes both.

mod geometry;
mod object;
mod plain_point;
mod read;
mod scanner;
mod word;
mod write;

pub(crate) use read::read;
pub(crate) use write::{Framing, stream, write};
