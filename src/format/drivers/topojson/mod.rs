//! TopoJSON 1.0: lines and rings are lists of arcs, which neighbours share. Each object is a layer.

mod arcs;
mod geometry;
mod read;
mod write;

pub(crate) use read::read_opened;
pub(crate) use write::write;
