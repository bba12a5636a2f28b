//! Decides whether the layers are a chart and no map, and then what its axes are like.
//!
//! That changes the whole frame, so it comes before all other choices.

use super::chooser::{LayerChooser, fill};
use crate::error::Result;
use crate::format::{Ability, Format};
use crate::geometry::Bounds;
use crate::scene::Scene;
use crate::style::{LayerStyle, MapStyle};
use crate::words::as_heading;

/// Numbers that only might be degrees are believed if they put this share of the points on land.
const LEAST_ON_LAND: f64 = 0.9;
/// Numbers that range wider, and keep to the land, can only be degrees.
const WIDEST_PLOT: f64 = 120.0;
/// Eastings that begin with the number of their zone reach 65 million.
const LARGEST_IN_GRID: f64 = 1e8;
/// Values suit a log scale if the greatest is so many times the least,
const LEAST_RATIO_FOR_LOG: f64 = 50.0;
/// and if on a linear one half of them would lie in this share of the axis.
const MOST_CROWDED: f64 = 0.15;
/// A chart holds less than a map, and its notes would be lost on the usual width.
const WIDTH: u32 = 1_200;

/// Tells whether it is a chart.
pub(crate) fn choose(
    map: &mut MapStyle,
    styles: Vec<&mut LayerStyle>,
    scene: &Scene,
) -> Result<bool> {
    let layers: Vec<_> = (styles.into_iter().enumerate())
        .map(|(index, style)| LayerChooser::new(style, scene, index))
        .collect();

    let is_map = ["crs", "basemap", "graticule", "scale"]
        .iter()
        .any(|key| map.given.has(key));
    let is_plot = !is_map && is_plot(&layers, scene)?;
    if is_plot {
        fill(map, "crs", "none")?;
    }
    let is_plain = is_plot || (scene.view.crs.is_none() && is_measured(&layers, map));
    if is_plain && map.center.is_none() && map.insets.is_empty() {
        fill(map, "axes", true)?;
    }
    if map.chart.scales().is_none() {
        return Ok(is_plot);
    }

    if !map.size.on_paper {
        fill(map, "size", WIDTH)?;
    }
    let columns = layers
        .iter()
        .rev()
        .find_map(|layer| layer.data().table.axis_names.as_ref());
    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        // An extent that was given may take in zero.
        if map.is_frame_free() && suits_log_scale(&layers, axis) {
            fill(map, &format!("{name}-scale"), "log")?;
        }
        if let Some(columns) = columns {
            fill(map, &format!("{name}-title"), as_heading(&columns[axis]))?;
        }
    }
    Ok(true)
}

/// Whether plain x and y are measurements. A site plan, or a map that has lost its CRS, must keep
/// one scale for both.
fn is_measured(layers: &[LayerChooser], map: &MapStyle) -> bool {
    let is_grid = |layer: &LayerChooser| {
        let Bounds {
            min_x,
            min_y,
            max_x,
            max_y,
        } = layer.data().bounds;
        let mut names = layer.data().table.axis_names.iter().flatten();
        let is_named = names.any(|name| name.to_lowercase().starts_with("easting"));
        // The numbers of a national grid are large, and its two spans are alike.
        let shape = (max_x - min_x) / (max_y - min_y);
        let is_on_earth = [min_x, min_y, max_x, max_y]
            .iter()
            .all(|side| side.abs() < LARGEST_IN_GRID);
        let is_large = min_x.abs().min(min_y.abs()) > 1e4;
        is_named || (is_large && is_on_earth && (0.1..10.0).contains(&shape))
    };
    let is_table =
        |layer: &LayerChooser| layer.data().table.axis_names.is_some() && !is_grid(layer);

    let has_points = layers.iter().any(|layer| layer.data().has_points);
    let has_polygons = layers.iter().any(|layer| layer.data().has_polygons);
    has_points && !has_polygons && (map.is_plain() || layers.iter().any(is_table))
}

fn suits_log_scale(layers: &[LayerChooser], axis: usize) -> bool {
    let bounds = layers
        .iter()
        .fold(Bounds::EMPTY, |all, layer| all.union(&layer.data().bounds));
    let [low, high] = [axis, axis + 2].map(|side| bounds.to_array()[side]);

    let features = layers.iter().flat_map(LayerChooser::sample);
    let geometries = features.filter_map(|feature| feature.geometry.as_ref());
    let values: Vec<_> = geometries.map(|one| one.bounds().center()[axis]).collect();
    let crowded = values
        .iter()
        .filter(|value| **value - low < MOST_CROWDED * (high - low));
    low > 0.0 && high > LEAST_RATIO_FOR_LOG * low && 2 * crowded.count() > values.len()
}

/// Whether tables of x and y, read as degrees for want of a CRS, are more likely a diagram.
fn is_plot(layers: &[LayerChooser], scene: &Scene) -> Result<bool> {
    let is_guessed = |layer: &LayerChooser| {
        let format = layer
            .style
            .read
            .format
            .or(Format::from_path(&layer.style.source));
        format.is_some_and(|format| format.has(Ability::Cells))
            && layer.data().table.crs.is_none()
            && layer.styled.crs.is_some()
    };
    if !layers.iter().all(is_guessed) {
        return Ok(false);
    }

    // No survey rounds its positions to a tenth of a degree.
    let mut is_rounded = true;
    for geometry in layers
        .iter()
        .flat_map(LayerChooser::sample)
        .flat_map(|one| &one.geometry)
    {
        geometry.for_each_coord(|coord| {
            is_rounded &= [coord.x, coord.y]
                .iter()
                .all(|x| (x * 10.0).round() / 10.0 == *x);
        });
    }
    // Measurements start from about zero, while a map of the Gulf of Guinea is rare.
    let bounds = layers
        .iter()
        .fold(Bounds::EMPTY, |all, layer| all.union(&layer.data().bounds));
    let around = bounds.grown(0.7 * bounds.width(), 0.7 * bounds.height());
    let is_near_zero = around.contains(0.0, 0.0) && bounds.width() <= WIDEST_PLOT;

    Ok(is_rounded
        || is_near_zero
        || scene
            .share_on_land()?
            .is_some_and(|share| share < LEAST_ON_LAND))
}
