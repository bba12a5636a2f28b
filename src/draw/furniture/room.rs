//! Works out how the frame could make room for panels that hide data.

use super::corner::hidden_by;
use super::dimensions::INSET;
use crate::geometry::Bounds;
use crate::scene::Scene;
use crate::view::Bands;

/// The share of the canvas's width or height that bands may take. A legend that needs more lies on
/// the map, since what was left of the map would be too small to read.
const MOST_GIVEN_UP: f64 = 0.4;

/// Widens `bands` so that each panel that hides data gets a band to lie in.
pub(super) fn widen(mut bands: Bands, panels: &[Bounds], scene: &Scene) -> Bands {
    let canvas = &scene.view.canvas;
    let fits = |bands: &Bands| {
        bands.across() <= MOST_GIVEN_UP * canvas.width()
            && bands.down() <= MOST_GIVEN_UP * canvas.height()
    };
    let share = |bands: &Bands| bands.across() / canvas.width() + bands.down() / canvas.height();

    for panel in panels {
        if !hidden_by(panel, scene).is_data() {
            continue;
        }
        let ways = ways_to_clear(bands, panel, canvas).into_iter().filter(fits);
        if let Some(cheapest) = ways.min_by(|a, b| share(a).total_cmp(&share(b))) {
            bands = cheapest;
        }
    }
    bands
}

/// A band above or below the data, and one beside it. The frame's own margin covers the panel's
/// inset.
fn ways_to_clear(bands: Bands, panel: &Bounds, canvas: &Bounds) -> [Bands; 2] {
    let inside = canvas.grown(-INSET, -INSET);
    let [x, y] = panel.center();
    let [middle_x, middle_y] = canvas.center();

    let level = if y < middle_y {
        Bands {
            top: bands.top.max(panel.max_y - inside.min_y),
            ..bands
        }
    } else {
        Bands {
            bottom: bands.bottom.max(inside.max_y - panel.min_y),
            ..bands
        }
    };
    let upright = if x < middle_x {
        Bands {
            left: bands.left.max(panel.max_x - inside.min_x),
            ..bands
        }
    } else {
        Bands {
            right: bands.right.max(inside.max_x - panel.min_x),
            ..bands
        }
    };
    [level, upright]
}
