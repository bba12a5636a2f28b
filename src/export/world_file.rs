//! The two small files that place a PNG on the earth.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::staging::Staging;
use crate::style::AxisScale;
use crate::view::View;
use crate::words::Escaped;

/// The world file, and the file from which GDAL takes the CRS.
pub(crate) fn world_file_paths(png: &Path) -> [PathBuf; 2] {
    [
        png.with_extension("pgw"),
        png.with_added_extension("aux.xml"),
    ]
}

/// `scale` is pixels to the px.
pub(crate) fn write_world_files(
    png: &Path,
    view: &View,
    scale: f64,
    staging: &mut Staging,
) -> Result<()> {
    let [world, auxiliary] = world_file_paths(png);
    if view
        .axes
        .is_some_and(|scales| scales.contains(&AxisScale::Log))
    {
        return Err(Error::usage(
            "a world file cannot describe a log scale; leave out --world-file",
        ));
    }
    let across = view.units_per_px() / scale;
    let down = match view.axes {
        Some(_) => view.extent.height() / view.canvas.height() / scale,
        None => across,
    };

    // The format gives the centre of the first pixel.
    let [x, y] = view.to_map([0.5 / scale; 2]);
    staging.write(&world, |out| {
        writeln!(out, "{across}\n0\n0\n{}\n{x}\n{y}", -down)
    })?;

    match view.crs.as_ref().and_then(|crs| crs.to_wkt()) {
        Some(wkt) => staging.write(&auxiliary, |out| {
            writeln!(
                out,
                "<PAMDataset>\n  <SRS>{}</SRS>\n</PAMDataset>",
                Escaped(&wkt)
            )
        }),
        None => Ok(()),
    }
}
