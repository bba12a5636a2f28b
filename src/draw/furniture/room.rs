//! The room that the frame leaves to the furniture, and how it makes more for a panel that hides data.

use super::corner::hidden_by;
use super::dimensions::INSET;
use crate::geometry::Bounds;
use crate::scene::Scene;
use crate::view::Bands;

/// The share of the canvas's width or height that bands may take. A legend that needs more lies on
/// the map, since what was left of the map would be too small to read.
const MOST_GIVEN_UP: f64 = 0.4;

/// In px. All but the first lie outside the frame, each round the one before it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Room {
    /// Within the frame, which the data leaves free.
    pub inner: Bands,
    /// For the numbers of axes or of a graticule.
    pub(super) numbers: Bands,
    pub(super) legend: Bands,
    pub key: Bands,
    /// The margin, with the title and the source line.
    pub(super) captions: Bands,
}

impl Room {
    pub fn with_key(key: Bands) -> Self {
        Self {
            key,
            ..Self::default()
        }
    }

    pub fn outer(&self) -> Bands {
        let bands = [self.legend, self.key, self.captions];
        bands
            .into_iter()
            .fold(self.numbers, |all, one| all.with(one, |a, b| a + b))
    }
}

/// Widens `bands` by as much as the data must recede from a panel. One that reaches into an empty
/// corner of the data needs no band of its whole size.
pub(super) fn nudge(bands: Bands, panel: &Bounds, scene: &Scene) -> Bands {
    const STEPS: u32 = 8;
    let canvas = &scene.view.canvas;
    let panel = &panel.grown(INSET / 2.0, INSET / 2.0);
    if !hidden_by(panel, scene).is_data() {
        return bands;
    }

    let outward = [0, 1].map(|axis| (panel.center()[axis] - canvas.center()[axis]).signum());
    let way_out = |axis: usize| {
        let side = [panel.width(), panel.height()][axis];
        let mut lengths =
            (1..=STEPS).map(|step| (side * f64::from(step) / f64::from(STEPS)).ceil());
        let is_clear = |length: &f64| {
            let mut offset = [0.0; 2];
            offset[axis] = outward[axis] * length;
            let rest = panel.shifted(offset[0], offset[1]).intersection(panel);
            rest.is_empty() || !hidden_by(&rest, scene).is_data()
        };
        let length = lengths.find(is_clear).unwrap_or(side);

        let mut wider = bands;
        *match (axis, outward[axis] < 0.0) {
            (0, true) => &mut wider.left,
            (0, false) => &mut wider.right,
            (_, true) => &mut wider.top,
            (_, false) => &mut wider.bottom,
        } += length;
        wider
    };
    cheapest([way_out(1), way_out(0)], canvas).unwrap_or(bands)
}

/// Widens `bands` so that each panel that hides data gets a band to lie in.
pub(super) fn widen(mut bands: Bands, panels: &[Bounds], scene: &Scene) -> Bands {
    let canvas = &scene.view.canvas;
    for panel in panels
        .iter()
        .filter(|panel| hidden_by(panel, scene).is_data())
    {
        bands = cheapest(ways_to_clear(bands, panel, canvas), canvas).unwrap_or(bands);
    }
    bands
}

/// None if both take too much of the canvas.
fn cheapest(ways: [Bands; 2], canvas: &Bounds) -> Option<Bands> {
    let fits = |bands: &Bands| {
        bands.across() <= MOST_GIVEN_UP * canvas.width()
            && bands.down() <= MOST_GIVEN_UP * canvas.height()
    };
    let share = |bands: &Bands| bands.across() / canvas.width() + bands.down() / canvas.height();
    ways.into_iter()
        .filter(fits)
        .min_by(|a, b| share(a).total_cmp(&share(b)))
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
