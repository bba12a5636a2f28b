//! Chooses a map's settings from its data.
//!
//! It looks at a first scene, made with the settings that were given, and fills in ordinary
//! settings that were not. It draws nothing itself, so each choice can be overruled or saved.

mod areas;
mod atlas;
mod chart;
mod chooser;
mod choropleth;
mod importance;
mod lines;
mod page;
mod points;
mod texts;

use crate::error::{Result, Warnings};
use crate::scene::Scene;
use crate::style::{LayerStyle, MapStyle};
use chooser::{LayerChooser, Survey};

pub(crate) use atlas::choose as choose_for_atlas;
pub(crate) use chart::choose as choose_axes;

pub(crate) fn choose(
    map: &mut MapStyle,
    styles: Vec<&mut LayerStyle>,
    scene: &Scene,
    warnings: &mut Warnings,
) -> Result<()> {
    let survey = Survey::new(scene, map, &styles);
    let mut layers: Vec<_> = (styles.into_iter().enumerate())
        .map(|(index, style)| LayerChooser::new(style, scene, index))
        .collect();

    // Points first, since the names of areas are set against theirs.
    for layer in layers.iter_mut().filter(|layer| layer.data().has_points) {
        points::choose(layer, &survey, warnings)?;
    }
    let best_rank = layers
        .iter()
        .filter_map(LayerChooser::best_rank)
        .reduce(f64::min);
    for layer in &mut layers {
        if layer.data().has_polygons && !layer.data().has_points {
            choropleth::choose(layer, &survey)?;
            areas::choose(layer, &survey, best_rank)?;
        } else if layer.data().has_lines && !layer.data().has_points {
            lines::choose(layer, &survey)?;
        }
    }

    page::choose(map, &layers, &survey, scene)
}
