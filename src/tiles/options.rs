//! What the caller may choose about tiles, beyond a map's settings.

use crate::error::{Error, Result};

/// MapLibre zooms no further by default.
const HIGHEST_ZOOM: u8 = 22;

/// The options of [`Map::tiles`](crate::Map::tiles). Start from `TileOptions::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TileOptions {
    /// The first zoom. The world is 512 px wide at zoom 0, and doubles with each.
    pub min_zoom: u8,
    /// The last zoom that has tiles of its own, and at which a label may first appear.
    pub max_zoom: u8,
    /// Where the files will be served. Without it the style names them relative to the page.
    pub base_url: Option<String>,
}

impl Default for TileOptions {
    fn default() -> Self {
        Self {
            min_zoom: 0,
            max_zoom: 14,
            base_url: None,
        }
    }
}

impl TileOptions {
    pub(crate) fn validate(&self) -> Result<()> {
        let Self {
            min_zoom, max_zoom, ..
        } = self;
        if *max_zoom > HIGHEST_ZOOM {
            Err(Error::usage(format!(
                "--max-zoom is {max_zoom}; give a number from 0 to {HIGHEST_ZOOM}"
            )))
        } else if min_zoom > max_zoom {
            Err(Error::usage(format!(
                "--min-zoom {min_zoom} is above --max-zoom {max_zoom}; lower it, or raise the other"
            )))
        } else {
            Ok(())
        }
    }
}
