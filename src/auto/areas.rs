//! The settings of a layer of polygons.

use super::chooser::{LayerChooser, Survey};
use super::{importance, texts};
use crate::error::Result;
use crate::plane::{clip_ring, ring_area_and_centroid};

/// With more polygons in view, leaders would make a thicket of the map.
const MOST_FOR_LEADERS: usize = 300;
const MOST_FOR_LEADERS_BESIDE_POINTS: usize = 100;
const MOST_FOR_LEADERS_ON_COLORS: usize = 60;
/// The heaviest name over the lightest, so that a great country gets room before an islet.
const WEIGHT_RANGE: u32 = 100;
/// Beside points, whose weights run to 100, an area's name gives way to a city and not to a town.
const WEIGHT_BESIDE_POINTS: u32 = 10;
const WEIGHT_RANGE_BESIDE_POINTS: u32 = 4;
/// The largest type, and the widest line, as multiples of the usual size.
const GROWTH: f64 = 1.7;
const WRAP: f64 = 16.0;

/// `best_rank` is that of the points, if they have ranks.
pub(super) fn choose(
    layer: &mut LayerChooser,
    survey: &Survey,
    best_rank: Option<f64>,
) -> Result<()> {
    if !texts::choose_label(layer)? {
        return Ok(());
    }
    if !survey.has_key {
        texts::choose_short_label(layer)?;
    }
    if !layer.styled.leads() {
        layer.fill("backdrop", true)?;
    }

    let is_beside_points = survey.named_points > 0;
    if !is_beside_points {
        importance::choose_weight(layer)?;
    } else if let Some(rank) = best_rank {
        // A layer with no rank would come after the last of the points.
        if layer.field_of("rank").is_none() {
            layer.set("rank", rank)?;
        }
    }
    layer.fill(
        "tame",
        if is_beside_points {
            WEIGHT_RANGE_BESIDE_POINTS
        } else {
            WEIGHT_RANGE
        },
    )?;

    let sizes = sizes_in_view(layer);
    let usual = match sizes.get(sizes.len() / 2) {
        Some(30_000.0..) => 13,
        Some(6_000.0..) => 12,
        Some(1_500.0..) => 11,
        _ => 10,
    };
    layer.fill("font-size", usual)?;
    let size = layer.style.look.typeface.size;
    layer.fill("min-font-size", (0.88 * size).round().max(1.0))?;
    layer.fill("max-font-size", (GROWTH * size).round().min(1_000.0))?;
    layer.fill("wrap", (WRAP * size).round())?;

    layer.fill("area-placement", "curved")?;

    if layer.is_water() {
        layer.fill("italic", true)?;
    } else if is_beside_points {
        // Spaced capitals, as atlases tell regions from towns.
        layer.fill("case", "upper")?;
        layer.fill("letter-spacing", 1)?;
    }
    if !survey.has_few_points() {
        layer.fill("weight", WEIGHT_BESIDE_POINTS)?;
    }

    // Names that are forced in would hide the colours.
    let is_pattern = layer.styled.colors.is_some() && sizes.len() > MOST_FOR_LEADERS_ON_COLORS;
    if survey.has_key || is_pattern {
        return Ok(());
    }

    // Among many towns, there is no empty ground for a name to spill on to.
    if survey.has_few_points() {
        layer.fill("overhang", true)?;
    }
    let most = if is_beside_points {
        MOST_FOR_LEADERS_BESIDE_POINTS
    } else {
        MOST_FOR_LEADERS
    };
    if sizes.len() <= most {
        layer.fill("callouts", true)?;
    }
    Ok(())
}

/// Of each feature's largest piece on the canvas, in square px and in rising order.
fn sizes_in_view(layer: &LayerChooser) -> Vec<f64> {
    let scene = layer.scene;
    let mut sizes = Vec::new();
    for shape in scene
        .shapes
        .iter()
        .filter(|shape| scene.look(shape.look).layer == layer.index)
    {
        let rings = shape.outline.polygons.iter().flatten();
        let visible = rings.map(|ring| clip_ring(ring.clone(), &scene.view.canvas));
        let pieces = visible.filter(|ring| !ring.is_empty());
        sizes.extend(
            pieces
                .map(|ring| ring_area_and_centroid(&ring).0)
                .reduce(f64::max),
        );
    }
    sizes.sort_by(f64::total_cmp);
    sizes
}
