//! Finds the corner in which a panel hides least.
//!
//! Each of the four corners is tried, with one pass over the scene's markers and shapes. Labels do
//! not count, since they are placed afterwards and keep clear of the panels.

use super::dimensions::INSET;
use crate::geometry::Bounds;
use crate::plane::{Xy, clip_ring, clip_segment, ring_area_and_centroid};
use crate::scene::{Scene, Shape};
use crate::style::Corner;

/// In order of preference.
const CORNERS: [Corner; 4] = [
    Corner::BottomRight,
    Corner::BottomLeft,
    Corner::TopRight,
    Corner::TopLeft,
];
/// A px of a line is as much to lose as this many square px of a fill.
const LINE_WORTH: f64 = 10.0;

/// What a panel hides, the worst first. Shapes count in square px.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Hidden {
    points: usize,
    /// Of the layers that the map is about.
    subject: u64,
    base_map: u64,
}

impl Hidden {
    pub fn has_points(&self) -> bool {
        self.points > 0
    }

    /// Whether any of it is more than background.
    pub fn is_data(&self) -> bool {
        self.points > 0 || self.subject > 0
    }
}

/// What stands on the canvas already.
#[derive(Clone, Copy)]
pub(super) struct Taken<'a> {
    /// A later panel goes above or below these.
    pub panels: &'a [Bounds],
    /// And beside these, so that it stays at the edge.
    pub insets: &'a [Bounds],
}

/// How far to move a panel to put it in its corner.
pub(super) fn choose(panel: &Bounds, corner: Corner, taken: Taken, scene: &Scene) -> Xy {
    let corners = if corner == Corner::Emptiest {
        &CORNERS[..]
    } else {
        &[corner]
    };
    choose_among(panel, corners, taken, scene)
}

/// Of `corners` that hide alike, the first is taken.
pub(super) fn choose_among(panel: &Bounds, corners: &[Corner], taken: Taken, scene: &Scene) -> Xy {
    let offset_to = |corner: &Corner| offset(panel, *corner, taken, &scene.view.canvas);
    if let [only] = corners {
        return offset_to(only);
    }

    let hidden = |[x, y]: &Xy| hidden_by(&panel.shifted(*x, *y), scene);
    corners
        .iter()
        .map(offset_to)
        .min_by_key(hidden)
        .unwrap_or_default()
}

fn offset(panel: &Bounds, corner: Corner, taken: Taken, canvas: &Bounds) -> Xy {
    let inside = canvas.grown(-INSET, -INSET);
    let is_left = matches!(corner, Corner::TopLeft | Corner::BottomLeft);
    let is_top = matches!(corner, Corner::TopLeft | Corner::TopRight);
    let mut x = if is_left {
        inside.min_x - panel.min_x
    } else {
        inside.max_x - panel.max_x
    };
    let mut y = if is_top {
        inside.min_y - panel.min_y
    } else {
        inside.max_y - panel.max_y
    };

    let meets = |others: &[Bounds], place: Bounds| {
        others
            .iter()
            .any(|other| other.grown(INSET / 2.0, INSET / 2.0).overlaps(&place))
    };
    let steps = (0..(inside.width() - panel.width()) as u32).map(f64::from);
    let mut along_edge = steps.map(|step| if is_left { x + step } else { x - step });
    x = along_edge
        .find(|x| !meets(taken.insets, panel.shifted(*x, y)))
        .unwrap_or(x);

    // Panels in the same corner stack towards the middle.
    while meets(taken.panels, panel.shifted(x, y)) || meets(taken.insets, panel.shifted(x, y)) {
        y += if is_top { 1.0 } else { -1.0 };
    }
    [x.round(), y.round()]
}

pub(super) fn hidden_by(panel: &Bounds, scene: &Scene) -> Hidden {
    let markers = scene
        .markers
        .iter()
        .map(|marker| (marker.at, scene.marker_reach(marker)));
    let points = markers
        .filter(|(at, reach)| panel.distance_squared(*at) <= reach * reach)
        .count();

    let (mut subject, mut base_map) = (0.0, 0.0);
    for shape in scene.shapes.iter().filter(|shape| shape.frame == 0) {
        if scene.is_data(shape) {
            subject += covered(shape, panel);
        } else if !scene.look(shape.look).is_water {
            base_map += covered(shape, panel);
        }
    }
    Hidden {
        points,
        subject: subject.round() as u64,
        base_map: base_map.round() as u64,
    }
}

/// How much of a shape lies under the panel, in square px.
fn covered(shape: &Shape, panel: &Bounds) -> f64 {
    let area_within = |ring: &Vec<Xy>| ring_area_and_centroid(&clip_ring(ring.clone(), panel)).0;
    // The largest ring is the outline, and the rest are holes.
    let fills = shape.outline.polygons.iter().map(|rings| {
        let areas: Vec<_> = rings.iter().map(area_within).collect();
        (2.0 * areas.iter().copied().fold(0.0, f64::max) - areas.iter().sum::<f64>()).abs()
    });

    let segments = shape.outline.lines.iter().flat_map(|line| line.windows(2));
    let lengths = segments
        .filter_map(|ends| clip_segment(ends[0], ends[1], panel))
        .map(|[a, b]| (b[0] - a[0]).hypot(b[1] - a[1]));
    fills.sum::<f64>() + LINE_WORTH * lengths.sum::<f64>()
}
