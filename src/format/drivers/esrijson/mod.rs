//! The feature sets with which an ArcGIS service answers a query. They are read, and not written.

mod geometry;
mod read;

pub(crate) use read::{read, read_opened};
