//! The veil round the polygons that a page is about, and their outline.

use super::list::{Group, Item, Stroke};
use crate::scene::{Palette, Scene, VEIL};
use crate::style::MapStyle;

/// In px: more than a border, and yet so thin that a name across it can be read.
const WIDTH: f32 = 1.1;
/// In px, where the fills round it are not veiled.
const LONE_WIDTH: f32 = 1.6;
/// In px: beyond all that a scene keeps outside its canvas.
const BEYOND: f64 = 100.0;

/// Puts both among the `groups`, of which each layer has one.
///
/// The veil stays under a layer that a field colours, since a paler fill would read as another
/// class. The outline must then do the work alone, on fills of any shade.
pub(super) fn add_highlight(
    groups: &mut Vec<Group>,
    (scene, frame): (&Scene, u8),
    style: &MapStyle,
) {
    let Some(outline) = scene.highlights.get(usize::from(frame)) else {
        return;
    };
    let window = scene.frame(frame).canvas.grown(BEYOND, BEYOND);
    let mut rings = vec![window.ring().to_vec()];
    rings.extend(outline.polygons.iter().flatten().cloned());
    let veil = Item::shape(rings, style.paper().faded(VEIL), Stroke::NONE);

    // The test of each edge is dear, and one polygon has no inner ones.
    let edges = match outline.polygons.len() {
        1 => outline.edges.clone(),
        _ => outline.outer_edges(&window),
    };
    let palette = Palette::of(style.theme());

    // Markers fade one by one, since the outline would cross those on the shore.
    let shapes = scene
        .layers
        .iter()
        .rposition(|layer| !layer.data.has_points);
    let top = shapes.map_or(0, |top| top + 1);
    if let Some(themed) = scene.lowest_themed_layer() {
        let casing = Item::lines(edges.clone(), style.paper(), 2.0 * LONE_WIDTH);
        let line = Item::lines(edges, palette.area_text, LONE_WIDTH);
        groups.insert(top, Group::new("highlight", vec![casing, line]));
        groups.insert(themed, Group::new("veil", vec![veil]));
    } else {
        let line = Item::lines(edges, palette.area_text.mix(palette.border, 0.3), WIDTH);
        groups.insert(top, Group::new("highlight", vec![veil, line]));
    }
}
