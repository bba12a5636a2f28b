//! The settings of the whole map: how full it is, its base map, and its furniture.

use super::chooser::{LayerChooser, Survey, fill};
use super::importance;
use crate::crs::Crs;
use crate::error::Result;
use crate::scene::{Palette, Scene};
use crate::solve::Solver;
use crate::style::{BasemapKind, Crowding, Framing, MapStyle, Theme};

/// It leaves the fullest part of a map under a third covered by names.
const DENSITY: f64 = 0.5;
/// So low that no gain in looks is worth a label.
const BEAUTY_OF_FEW: f64 = 0.2;
/// In px: enough to see at a glance which of two markers is the nearer.
const CLEARANCE: u32 = 4;
/// On a map with fewer metres to the px, the base map's lines are seen to be coarse.
const FINEST_FOR_BASEMAP: f64 = 150.0;
/// A bar is true enough if the scale varies no more than this over the map.
const MOST_SCALE_RATIO: f64 = 1.15;
/// In px. On a smaller canvas, the furniture would crowd out the map.
const LEAST_FOR_FURNITURE: f64 = 500.0;
/// In metres of Equal Earth: four fifths of its width.
const MOST_OF_EQUATOR: f64 = 27.5e6;
/// Of towns. The test is coarse, and takes some that are right on the shore to be in the water.
const MOSTLY_ON_LAND: f64 = 0.6;

pub(super) fn choose(
    map: &mut MapStyle,
    layers: &[LayerChooser],
    survey: &Survey,
    scene: &Scene,
) -> Result<()> {
    choose_placement(map, survey)?;
    if let Some(width) = survey.narrower_width {
        fill(map, "size", width)?;
    }

    let is_choropleth = layers
        .iter()
        .any(|layer| layer.data().has_polygons && layer.styled.colors.is_some());
    if is_choropleth {
        // It gets room for its legend, and no blue sea that would pass for one of its classes.
        fill(map, "margin", (map.size.width / 50.0).round())?;
    } else if suits_basemap(layers, scene) && !lacks_their_islands(layers, survey, scene)? {
        fill(map, "basemap", "countries")?;
    } else if layers.iter().any(has_all_land) && scene.view.crs.is_some() {
        fill(map, "basemap", "sea")?;
    }
    // White streets need a ground to stand out from.
    let has_streets = layers
        .iter()
        .any(|layer| layer.style.classes.iter().any(|class| class.is_chosen));
    if has_streets && map.basemap == BasemapKind::None && map.theme() != Theme::Print {
        fill(map, "background", Palette::of(map.theme()).land.to_hex())?;
    }
    if is_world_map(map, scene) {
        fill(map, "bbox", "-180,-90,180,90")?;
    }

    if matches!(map.basemap, BasemapKind::Land | BasemapKind::Countries) && scene.view.crs.is_some()
    {
        fill(map, "attribution", "Base map: Natural Earth")?;
    }
    if scene.view.canvas.width() >= LEAST_FOR_FURNITURE {
        let is_even = scene
            .view
            .scale_ratio()
            .is_some_and(|ratio| ratio <= MOST_SCALE_RATIO);
        if is_even && !is_choropleth {
            fill(map, "scale-bar", true)?;
        }
        if needs_legend(map, layers, survey) {
            fill(map, "legend", true)?;
        }
    }
    Ok(())
}

fn choose_placement(map: &mut MapStyle, survey: &Survey) -> Result<()> {
    if map.solver.solver == Solver::Paper {
        return Ok(());
    }
    let is_small = survey.named_points > 0 && survey.has_few_points();
    fill(map, "beauty", if is_small { BEAUTY_OF_FEW } else { 1.0 })?;
    if survey.named_points == 0 || map.crowding == Some(Crowding::Overlap) {
        return Ok(());
    }

    // On a chart, a point is as much of the data with no name as with one.
    let keeps_all = map.chart.scales().is_some() && survey.has_few_points();
    fill(
        map,
        "crowding",
        if keeps_all { "drop-labels" } else { "fade" },
    )?;
    if !survey.has_few_points() {
        fill(map, "density", DENSITY)?;
    }
    if !map.allow_ambiguous {
        fill(map, "clearance", CLEARANCE)?;
    }
    Ok(())
}

/// Polygons of land are a base map, and the built-in coast would not match theirs.
fn suits_basemap(layers: &[LayerChooser], scene: &Scene) -> bool {
    let has_own =
        |layer: &LayerChooser| layer.data().has_polygons && (!layer.is_water() || layers.len() > 1);
    let is_small_scale =
        (scene.view.metres_per_px()).is_some_and(|metres| metres >= FINEST_FOR_BASEMAP);
    is_small_scale && !layers.iter().any(has_own)
}

/// Whether many towns would lie in open water, as on atolls that the base map is too coarse for.
fn lacks_their_islands(layers: &[LayerChooser], survey: &Survey, scene: &Scene) -> Result<bool> {
    // Farther out, a marker would hide the island anyway. And no atoll has so many towns.
    let is_close = scene
        .view
        .metres_per_px()
        .is_some_and(|metres| metres < 1_000.0);
    if !(is_close && survey.named_points <= 500 && layers.iter().all(importance::is_population)) {
        return Ok(false);
    }
    Ok(scene
        .share_on_land()?
        .is_some_and(|share| share < MOSTLY_ON_LAND))
}

/// Whether its polygons reach round the world, so that what lies between them is the sea.
fn has_all_land(layer: &LayerChooser) -> bool {
    let (data, crs) = (layer.data(), layer.styled.crs.as_ref());
    let is_whole = layer.styled.members.len() * 10 >= data.table.features.len() * 9;
    data.has_polygons
        && is_whole
        && !layer.is_water()
        && crs.is_some_and(Crs::is_geographic)
        && data.bounds.width() > 340.0
        && data.bounds.min_y < -50.0
        && data.bounds.max_y > 70.0
}

/// A frame that would show most of the globe shows it all, and not a slice with two ends cut off.
fn is_world_map(map: &MapStyle, scene: &Scene) -> bool {
    let is_free =
        matches!(map.framing, Framing::Data) && map.center.is_none() && !map.given.has("crs");
    let is_equal_earth = scene
        .view
        .crs
        .as_ref()
        .is_some_and(|crs| crs.name() == "EPSG:8857");
    is_free
        && is_equal_earth
        && map.basemap != BasemapKind::None
        && scene.view.extent.width() > MOST_OF_EQUATOR
}

/// Colours and sizes that stand for something need a key. One for the tiers is only worth having
/// where the frame can make room for it.
fn needs_legend(map: &MapStyle, layers: &[LayerChooser], survey: &Survey) -> bool {
    let has_scale =
        |layer: &LayerChooser| layer.styled.colors.is_some() || layer.styled.sizes.is_some();
    let points: Vec<_> = layers
        .iter()
        .filter(|layer| layer.data().has_points)
        .collect();
    let has_tiers =
        |layer: &&LayerChooser| layer.style.tiers > Some(1) && layer.style.rank.is_none();

    // A world map has blank corners.
    let is_frame_free =
        matches!(map.framing, Framing::Data) || map.given.chosen().any(|given| given.key == "bbox");
    layers.iter().any(has_scale)
        || points.len() > 1
        || (points.iter().any(has_tiers) && is_frame_free && !survey.has_few_points())
}
