//! The settings that frame a page of an atlas.

use super::chooser::fill;
use crate::crs::Crs;
use crate::error::Result;
use crate::scene::Dataset;
use crate::style::MapStyle;
use crate::view::metres_per_unit;

/// In metres. A projection of more than this is a continent's or the world's, and leans or stretches
/// the pages at its edges.
const WIDEST_GRID: f64 = 3e6;

/// `data` is the layer that the pages come from.
pub(crate) fn choose(map: &mut MapStyle, data: &Dataset, crs: Option<&Crs>) -> Result<()> {
    if data.has_polygons {
        fill(map, "page-frame", "main")?;
        fill(map, "highlight", true)?;
    }

    let projection = crs.filter(|crs| !crs.is_geographic());
    if projection.is_some_and(|crs| data.bounds.width() * metres_per_unit(crs) > WIDEST_GRID)
        && map.is_frame_free()
    {
        fill(map, "crs", "auto")?;
    }
    Ok(())
}
