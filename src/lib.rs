//! Map labelling, drawing and GIS layer conversion.

pub mod convert;
mod crs;
mod error;
mod expression;
mod format;
mod geometry;
mod layer;
mod staging;

pub use error::{Error, ErrorKind, Result};
pub use staging::abandon_outputs_and_exit;
