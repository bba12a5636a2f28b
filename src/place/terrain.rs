//! What a label pays for the ground that it lies on.
//!
//! A town's name should lie whole on one side of a shore or a border: the town's own side, or the
//! water if the town is on the coast. A polygon's name should lie on it, or else on empty ground.

use super::candidates::penalty::Penalties;
use super::pose::Pose;
use super::shape::LabelShape;
use crate::geometry::Bounds;
use crate::plane::{Xy, between, distance};
use crate::scene::{Scene, Site, Terrain, TerrainMap};

/// The samples of a label. They are a few px apart, so that a speck of an island goes unnoticed.
const COLUMNS: usize = 12;
const ROWS: usize = 3;
/// A name with this share of it over an edge is cut in two, and more is no worse.
const FULLY_ACROSS: f64 = 0.2;
/// In px beyond its marker. A town this near to water is on the coast.
const NEAR_WATER: f64 = 2.5;

pub(super) fn penalty(
    scene: &Scene,
    terrain: &TerrainMap,
    site: &Site,
    shape: &LabelShape,
    pose: Option<&Pose>,
) -> u16 {
    // A line's name lies wherever its line does.
    if site.course().is_some() {
        return 0;
    }

    let spots = spots_under(shape, pose);
    let costs = Penalties::of(scene);
    if site.area().is_some() {
        return area_penalty(scene, terrain, site, shape, spots) as u16;
    }

    let regions = spots.map(|spot| terrain.region_at(spot));
    let under = regions[regions.len() / 2];
    let across = (share(&regions, |region| *region != under) / FULLY_ACROSS).min(1.0);
    (f64::from(costs.across_edge) * across) as u16 + side_penalty(terrain, site, under, costs)
}

pub(super) fn spots_under(shape: &LabelShape, pose: Option<&Pose>) -> [Xy; COLUMNS * ROWS] {
    pose.map_or_else(|| samples(&shape.ink()), turned_samples)
}

fn area_penalty(
    scene: &Scene,
    terrain: &TerrainMap,
    site: &Site,
    shape: &LabelShape,
    spots: [Xy; COLUMNS * ROWS],
) -> f64 {
    let costs = Penalties::of(scene);
    let own = Terrain::Named(site.entry - u32::from(scene.entries[site.entry as usize].repeat));
    let is_other = |found: &Terrain| matches!(found, Terrain::Named(_)) && *found != own;
    let under = spots.map(|spot| terrain.at(spot));

    let Some([foot, tip]) = shape.leader(|| site.foot()) else {
        let off_own = share(&under, |found| *found != own);
        let (ink, size) = (shape.ink(), site.area().map_or(0.0, |area| area.size));
        let hidden = (ink.width() * ink.height() / (2.0 * size)).min(1.0);

        return (f64::from(costs.off_own_area) + f64::from(costs.hiding_own_area) * hidden)
            * off_own.sqrt()
            + f64::from(costs.on_other_area) * share(&under, is_other);
    };

    // On a leader, a name is meant to be off every polygon, its own too.
    let on_areas = share(&under, |found| matches!(found, Terrain::Named(_)));
    let passed: [_; COLUMNS] = std::array::from_fn(|at| {
        terrain.at(between(foot, tip, (at as f64 + 0.5) / COLUMNS as f64))
    });
    let ems_over_others = share(&passed, is_other) * distance(foot, tip) / f64::from(shape.size);
    f64::from(costs.on_other_area) * on_areas + f64::from(costs.leader_over_area) * ems_over_others
}

fn share<T>(samples: &[T], test: impl Fn(&T) -> bool) -> f64 {
    samples.iter().filter(|sample| test(sample)).count() as f64 / samples.len() as f64
}

/// For a point's name that lies on the region `under`.
fn side_penalty(terrain: &TerrainMap, site: &Site, under: usize, costs: &Penalties) -> u16 {
    let home = terrain.region_at(site.at);
    let is_land = |region| matches!(terrain.terrain(region), Terrain::Land | Terrain::Named(_));
    if !is_land(under) {
        return 0;
    }

    let ashore = if is_coastal(terrain, site) {
        costs.ashore
    } else {
        0
    };
    let abroad = if under != home && is_land(home) {
        costs.abroad
    } else {
        0
    };
    ashore + abroad
}

fn is_coastal(terrain: &TerrainMap, site: &Site) -> bool {
    let reach = site.reach + NEAR_WATER;
    (0..9).any(|step| {
        let [across, down] = [step % 3, step / 3].map(|place| f64::from(place - 1) * reach);
        terrain.at([site.at[0] + across, site.at[1] + down]) == Terrain::Water
    })
}

/// Column by column, so that the middle one is at the middle of the ink.
fn samples(ink: &Bounds) -> [Xy; COLUMNS * ROWS] {
    std::array::from_fn(|at| {
        let across = (at / ROWS) as f64 / (COLUMNS - 1) as f64;
        let down = ((at + 1) % ROWS) as f64 / (ROWS - 1) as f64;
        [
            ink.min_x + across * ink.width(),
            ink.min_y + down * ink.height(),
        ]
    })
}

fn turned_samples(pose: &Pose) -> [Xy; COLUMNS * ROWS] {
    let (first, last) = (pose.runs[0].span[0], pose.runs[pose.runs.len() - 1].span[1]);
    let height = pose.boxes[0].inside;
    samples(&Bounds::new(first, height.min_y, last, height.max_y)).map(|spot| pose.map(spot))
}
