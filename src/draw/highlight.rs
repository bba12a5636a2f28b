//! The veil round the polygons that a page is about, and their outline.

use super::list::{Group, Item, Stroke};
use crate::geometry::Bounds;
use crate::scene::{Palette, VEIL};
use crate::style::MapStyle;
use crate::view::Outline;

/// In px: more than a border, and yet so thin that a name across it can be read.
const WIDTH: f32 = 1.1;
/// In px: beyond all that a scene keeps outside its canvas.
const BEYOND: f64 = 100.0;

pub(super) fn highlight_group(outline: &Outline, canvas: Bounds, style: &MapStyle) -> Group {
    let mut rings = vec![canvas.grown(BEYOND, BEYOND).ring().to_vec()];
    rings.extend(outline.polygons.iter().flatten().cloned());

    let veil = Item::shape(rings, style.paper().faded(VEIL), Stroke::NONE);
    // The test of each edge is dear, and one polygon has no inner ones.
    let edges = match outline.polygons.len() {
        1 => outline.edges.clone(),
        _ => outline.outer_edges(&canvas.grown(BEYOND, BEYOND)),
    };
    let palette = Palette::of(style.theme());
    let color = palette.area_text.mix(palette.border, 0.3);
    Group::new("highlight", vec![veil, Item::lines(edges, color, WIDTH)])
}
