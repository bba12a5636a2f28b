//! The pipeline from layers and settings to a placed map.
//!
//! `settings` has the public [`Map`], and `run` takes it through the stages to a [`Placement`].

mod anchors;
mod atlas;
mod book;
mod choices;
mod editing;
mod file_names;
mod framing;
mod idle;
mod key;
mod layer;
mod load;
mod output;
mod page;
mod placement;
mod report;
mod run;
mod settings;
mod stopwatch;
mod summary;
mod tile_report;
mod tiles;

pub use layer::Layer;
pub use placement::{Label, Placement};
pub use report::Report;
pub use settings::Map;
pub use tile_report::TileReport;
