//! Labels for web maps: placed once for all zooms, and written as vector tiles with their style.
//!
//! A label has one position and a first zoom. From there on it touches no other, so the browser has
//! nothing to decide. `labelling` takes a scene through the stages, and `search` is the method.
//! Places are in px of the world at zoom 0, and boxes in px of the screen.

mod archive;
mod contents;
mod fonts;
mod inside;
mod label;
mod labelling;
mod options;
mod search;
mod settings;
mod stylesheet;
mod text;
mod zoom;

pub(crate) use archive::{font_folder, has_companions, stage_archive, style_path};
pub(crate) use labelling::{ShownLabel, WebMap, ZoomLabelling};
pub use options::TileOptions;
pub(crate) use settings::{frame_world, is_setting_of_tiles};
pub(crate) use stylesheet::in_url;
pub(crate) use zoom::Step;
