//! The settings of a layer of points.

use super::chooser::{LayerChooser, Survey};
use super::{importance, texts};
use crate::error::{Result, Warnings};
use crate::style::{Symbol, Theme};

/// The heaviest label over the lightest. Among many, a capital may then drop a village to gain its
/// best position. Among few, it only gets the first choice.
const WEIGHT_RANGE: u32 = 100;
const WEIGHT_RANGE_OF_FEW: u32 = 2;
/// In ems of the smallest type: all but the longest names stay on one line.
const WRAP: f64 = 15.0;

pub(super) fn choose(
    layer: &mut LayerChooser,
    survey: &Survey,
    warnings: &mut Warnings,
) -> Result<()> {
    if layer.styled.label.is_none() {
        return choose_bare_markers(layer, survey);
    }
    texts::choose_label(layer)?;

    if importance::choose(layer)? {
        importance::warn_of_fractions(layer, warnings);
        let range = if survey.has_few_points() {
            WEIGHT_RANGE_OF_FEW
        } else {
            WEIGHT_RANGE
        };
        layer.fill("tame", range)?;
        if layer.style.classes.is_empty() {
            layer.fill("tiers", if survey.has_few_points() { 3 } else { 4 })?;
        }
    }

    // Classes are drawn up against the usual size.
    if !survey.has_classes {
        layer.fill("font-size", survey.font_size())?;
    }
    let size = layer.style.look.typeface.size;
    // In ems. A colour that shows a field needs a larger marker to be seen.
    let radius = if layer.styled.colors.is_some() {
        0.32
    } else {
        0.22
    };
    layer.fill(
        "marker-radius",
        (4.0 * radius * size).round().max(4.0) / 4.0,
    )?;
    // A rim parts markers that touch, and lifts them off the pale dots.
    if !matches!(layer.style.look.symbol, Symbol::Icon(_) | Symbol::None) {
        layer.fill(
            "marker-stroke",
            if survey.theme == Theme::Dark {
                "#14171a"
            } else {
                "white"
            },
        )?;
    }
    layer.fill("wrap", (WRAP * size).round())?;

    if survey.has_few_points() {
        layer.fill("callouts", true)
    } else {
        // With room to choose, the positions between these only look less orderly.
        layer.fill("positions", 8)
    }
}

/// Points without names show a pattern, which large or solid markers would blot out.
fn choose_bare_markers(layer: &mut LayerChooser, survey: &Survey) -> Result<()> {
    let markers = layer.scene.markers.iter();
    let count = markers
        .filter(|marker| layer.scene.look(marker.look).layer == layer.index)
        .count();
    let (radius, opacity) = match survey.canvas_area / count.max(1) as f64 {
        10_000.0.. => (4.0, 0.9),
        1_000.0.. => (2.5, 0.75),
        100.0.. => (1.5, 0.6),
        _ => (1.0, 0.4),
    };
    layer.fill("marker-radius", radius)?;
    layer.fill("opacity", opacity)
}
