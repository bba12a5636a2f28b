//! The line round the frame, and the outline of the globe.

use crate::draw::list::{Group, Item};
use crate::geometry::Bounds;
use crate::plane::{Polyline, bounds_of};
use crate::style::{Color, MapStyle};
use crate::view::{Outline, View};

/// In px.
const WIDTH: f64 = 1.0;
const GLOBE_WIDTH: f32 = 0.8;

/// `globe` has the rings that fill what is in view of it.
pub(super) fn group(style: &MapStyle, view: &View, globe: &[Polyline], ink: Color) -> Group {
    let canvas = &view.canvas;
    let mut items = Vec::new();

    let outline = if style.has_globe_outline() {
        outline_of(globe, canvas)
    } else {
        Vec::new()
    };

    if is_round_frame(style, canvas, globe) {
        let inside = canvas.grown(-WIDTH / 2.0, -WIDTH / 2.0);
        items.push(Item::lines(vec![inside.ring().into()], ink, WIDTH as f32));
    }
    if !outline.is_empty() {
        let color = if style.neatline { ink } else { ink.faded(0.55) };
        items.push(Item::lines(outline, color, GLOBE_WIDTH));
    }
    Group::new("neatline", items)
}

/// Whether a line runs along the canvas's edge. A whole globe is its own frame.
pub(super) fn is_round_frame(style: &MapStyle, canvas: &Bounds, globe: &[Polyline]) -> bool {
    let is_whole = |ring: &Polyline| canvas.grown(2.0, 2.0).encloses(&bounds_of(ring));
    let is_outlined = || style.has_globe_outline() && !outline_of(globe, canvas).is_empty();
    style.neatline && !(globe.iter().all(is_whole) && is_outlined())
}

/// Without the cuts that have the globe on both sides, as the one that runs out from a pole.
fn outline_of(globe: &[Polyline], canvas: &Bounds) -> Vec<Polyline> {
    let outline = Outline {
        polygons: vec![globe.to_vec()],
        edges: globe.to_vec(),
        lines: Vec::new(),
    };
    // A globe that just fits must not lose the line where it touches.
    outline.outer_edges(&canvas.grown(1.0, 1.0))
}
