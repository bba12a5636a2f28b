//! Places map labels near-optimally, draws maps, and converts GIS layers.
//!
//! - [`Map`] reads layers, places their labels, and writes SVG, PNG, PDF and the labels' anchors.
//! - [`solve`] only chooses among boxes, for programs that draw by themselves.
//! - [`convert`] changes a layer's format or CRS.
//!
//! The library prints nothing. Warnings come back in each call's result, and progress through a
//! callback. Work runs on rayon's current thread pool, and gives the same bytes for any number of
//! threads.

mod auto;
mod basemap;
mod cli;
pub mod convert;
mod crs;
mod draw;
mod error;
mod export;
mod expression;
mod format;
mod geometry;
mod interrupt;
mod join;
mod layer;
mod map;
mod place;
mod plane;
mod scene;
mod sidecars;
pub mod solve;
mod staging;
mod style;
mod text;
mod text_file;
mod tiles;
mod view;
mod words;

pub use cli::run_command;
pub use error::{Error, ErrorKind, Result};
pub use interrupt::Interrupt;
pub use map::{Label, Layer, Map, Placement, Report, TileReport};
pub use staging::abandon_outputs_and_exit;
pub use style::Setting;
pub use text_file::read_text;
pub use tiles::TileOptions;

/// Runs the manual's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
