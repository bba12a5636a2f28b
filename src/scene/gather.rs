//! Puts the layers on a view, and makes one scene of them.
//!
//! Runs of features are worked on in parallel and joined in input order, so the scene does not
//! depend on the number of threads.

use rayon::prelude::*;

use super::covers::find_covers;
use super::gatherer::{Gatherer, LARGEST, LEAST, SceneParts};
use super::lines::join_ways;
use super::{Appearance, Inset, Scene, Site, StyledLayer};
use crate::error::{Error, Result, Warnings};
use crate::solve::Solver;
use crate::style::{AxisScale, Crowding, MapStyle};
use crate::view::View;
use crate::words::{counted, first_few};

pub(crate) fn gather(
    map: &MapStyle,
    (view, insets): (View, Vec<Inset>),
    mut layers: Vec<StyledLayer>,
    looks: Vec<Appearance>,
    warnings: &mut Warnings,
) -> Result<Scene> {
    let mut all = SceneParts::default();
    for layer in &mut layers {
        let (first_site, first_shape) = (all.sites.len(), all.shapes.len());
        gather_layer(layer, &looks, (&view, &insets), &mut all, warnings)?;
        layer.shown = std::mem::take(&mut all.shown);
        if layer.labels_lines() {
            let shapes = (&all.shapes[..], first_shape);
            join_ways(
                &mut all.sites,
                first_site,
                &mut all.entries,
                shapes,
                &looks,
                map.min_repeat,
            );
        }
    }

    let crowding = choose_crowding(map, &layers)?;
    find_covers(&mut all.sites, &all.shapes, &all.entries, &looks);

    let mut scene = Scene {
        view,
        insets,
        crowding,
        beauty: map.beauty,
        basemap: None,
        home_country: None,
        terrain: None,
        fills: None,
        highlights: Vec::new(),
        layers,
        looks,
        shapes: all.shapes,
        markers: all.markers,
        sites: all.sites,
        entries: all.entries,
    };
    scene.build_hierarchy();
    give_least_weights(&mut scene.sites, &scene.layers, &scene.looks, warnings);
    Ok(scene)
}

fn gather_layer(
    layer: &StyledLayer,
    looks: &[Appearance],
    views: (&View, &[Inset]),
    all: &mut SceneParts,
    warnings: &mut Warnings,
) -> Result<()> {
    let gatherer = Gatherer::new(layer, looks, views)?;

    // A point is little work, while one polygon may be a whole coast.
    let run_length = if layer.data.has_points {
        1024
    } else {
        (layer.members.len() / 256).clamp(8, 1024)
    };
    let runs: Vec<_> = layer
        .members
        .par_chunks(run_length)
        .inspect(|_| crate::interrupt::check())
        .map(|members| gatherer.run(members))
        .collect();
    // Collected in two steps, so that the error is the first in input order.
    let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;
    for warning in gatherer.warnings() {
        warnings.push(warning);
    }

    all.reserve_for(&runs);
    for run in runs {
        all.append(run);
    }

    let lines = std::mem::take(&mut all.unlabelled_lines);
    if lines > 0 {
        warnings.push(format!(
            "{}: {} left without a label; lines are named only if --label is given",
            layer.path,
            counted(lines, "line")
        ));
    }
    if let Some(scales) = views.0.axes {
        warn_of_values_off_scale(layer, looks, scales, warnings);
    }
    if layer.members.is_empty() {
        let cause = if layer.data.table.features.is_empty() {
            "the layer has no features"
        } else {
            "no feature matches the filter"
        };
        warnings.push(format!("{}: {cause}", layer.path));
    }
    Ok(())
}

fn warn_of_values_off_scale(
    layer: &StyledLayer,
    looks: &[Appearance],
    scales: [AxisScale; 2],
    warnings: &mut Warnings,
) {
    let style = &looks[usize::from(layer.first_look)].style;
    for (axis, name) in [(0, "x"), (1, "y")] {
        let name_if_lost = |&member: &u32| {
            let feature = &layer.data.table.features[member as usize];
            let least = feature.geometry.as_ref()?.bounds().to_array()[axis];
            (!scales[axis].along(least).is_finite()).then(|| match layer.text(feature, style) {
                text if text.is_empty() => format!("feature {member}"),
                text => text.into(),
            })
        };

        let lost: Vec<_> = layer.members.iter().filter_map(name_if_lost).collect();
        if !lost.is_empty() {
            warnings.push(format!(
                "{}: a log scale cannot show zero or less, which {name} is in {}: {}; give \
                 --{name}-scale linear to draw them",
                layer.path,
                counted(lost.len(), "feature"),
                first_few(&lost)
            ));
        }
    }
}

/// By default, points go with their labels only where some are known to matter more than others.
fn choose_crowding(map: &MapStyle, layers: &[StyledLayer]) -> Result<Crowding> {
    if map.solver.solver == Solver::Paper {
        return match map.crowding {
            None | Some(Crowding::Overlap) => Ok(Crowding::Overlap),
            Some(_) => Err(Error::usage(
                "--solver paper keeps every label; leave out --crowding, or choose another solver",
            )),
        };
    }

    let weighted = layers
        .iter()
        .any(|layer| layer.priority.is_some() || layer.rank.is_some());
    // A chart with points left out would be a false one.
    let usual = if weighted && map.chart.scales().is_none() {
        Crowding::DropPoints
    } else {
        Crowding::DropLabels
    };
    Ok(map.crowding.unwrap_or(usual))
}

/// Replaces each [`LEAST`] by the least weight given, and applies the looks' own weights.
fn give_least_weights(
    sites: &mut [Site],
    layers: &[StyledLayer],
    looks: &[Appearance],
    warnings: &mut Warnings,
) {
    let layer_of = |site: &Site| &layers[looks[usize::from(site.look)].layer];
    let given = sites
        .iter()
        .filter(|site| layer_of(site).priority.is_some())
        .map(|site| site.importance.weight);
    let least = given
        .filter(|weight| *weight > 0.0)
        .reduce(f64::min)
        .unwrap_or(1.0);

    let mut unfit = 0;
    for site in sites {
        // A repeat takes no part in the search, and adds nothing to the weight placed.
        if site.is_repeat() {
            site.importance.weight = 0.0;
            continue;
        }

        let mut weight = site.importance.weight;
        if weight == LEAST {
            weight = least;
            unfit += usize::from(layer_of(site).priority.is_some());
        }
        site.importance.weight =
            (weight * looks[usize::from(site.look)].style.weight).clamp(1.0 / LARGEST, LARGEST);
    }

    if unfit > 0 {
        warnings.push(format!(
            "the priority is null, zero, negative or not a number in {}; such features get the \
             least weight, {least}",
            counted(unfit, "feature")
        ));
    }
}
