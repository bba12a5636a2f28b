//! `--bbox`: whether a geometry touches a box. Nothing is clipped.
//!
//! The test is exact for straight edges, and linear in the positions. A polygon touches the box if
//! an edge does, or if it covers a corner. Only the positions of a projected geometry are turned
//! into degrees, so its edges are taken to be straight there.

use crate::crs::{Crs, Transform};
use crate::error::{Error, Result};
use crate::format::are_degrees;
use crate::geometry::{Bounds, Coord, Geometry, Part};
use crate::layer::rings;

pub(super) struct Window {
    /// In degrees, the box and its copies a turn to the east and the west.
    boxes: Vec<Bounds>,
    to_degrees: Option<Transform>,
    pub note: Option<String>,
}

impl Window {
    pub fn check(bbox: [f64; 4]) -> Result<()> {
        let [west, south, east, north] = bbox;
        if !bbox.iter().all(|edge| edge.is_finite()) {
            Err(Error::usage(
                "--bbox takes four finite numbers: west,south,east,north",
            ))
        } else if south > north || (west > east && !are_degrees(bbox)) {
            Err(Error::usage(
                "--bbox takes west,south,east,north, each minimum before its maximum",
            ))
        } else {
            Ok(())
        }
    }

    /// The box is in degrees, unless it cannot be or the layer has no CRS.
    pub fn new(bbox: [f64; 4], crs: Option<&Crs>) -> Result<Self> {
        let [west, south, east, north] = bbox;

        match crs {
            Some(crs) if are_degrees(bbox) => Ok(Self {
                boxes: boxes_in_degrees(bbox),
                to_degrees: Some(Transform::new(crs, &Crs::wgs84())?),
                note: None,
            }),
            Some(crs) if crs.is_geographic() => {
                Err(Error::usage("--bbox takes degrees: west,south,east,north"))
            }
            _ => Ok(Self {
                boxes: if west > east {
                    boxes_in_degrees(bbox)
                } else {
                    vec![Bounds::new(west, south, east, north)]
                },
                to_degrees: None,
                note: Some("--bbox is taken in the layer's own coordinates".into()),
            }),
        }
    }

    pub fn touches(&self, geometry: &Geometry) -> bool {
        let mut geometry = geometry.clone();
        if let Some(transform) = &self.to_degrees {
            let transformed = geometry.try_edit(&mut |at| {
                (at.x, at.y) = transform.apply(at.x, at.y).ok_or(())?;
                Ok::<(), ()>(())
            });
            if transformed.is_err() {
                return false;
            }
        }

        let mut touches = false;
        geometry.for_each_part(&mut |part| {
            touches = touches || self.boxes.iter().any(|own| part_touches(part, own))
        });
        touches
    }
}

fn boxes_in_degrees([west, south, east, north]: [f64; 4]) -> Vec<Bounds> {
    // A west edge beyond the east one spans the antimeridian.
    let east = if west > east { east + 360.0 } else { east };
    [0.0, -360.0, 360.0]
        .map(|turn| Bounds::new(west + turn, south, east + turn, north))
        .into()
}

fn part_touches(part: Part, window: &Bounds) -> bool {
    match part {
        Part::Point(at) | Part::Line(&[at]) => window.contains(at.x, at.y),
        Part::Line(line) => line
            .windows(2)
            .any(|edge| edge_touches(edge[0], edge[1], window)),
        Part::Polygon(polygon) => {
            let rings_round_corner = polygon
                .iter()
                .filter(|ring| rings::contains(ring, window.min_x, window.min_y))
                .count();
            let covers_corner = rings_round_corner % 2 == 1;
            covers_corner
                || polygon
                    .iter()
                    .any(|ring| part_touches(Part::Line(ring), window))
        }
    }
}

/// Their boxes meet, and the window's corners are not all on one side of the edge.
fn edge_touches(a: Coord, b: Coord, window: &Bounds) -> bool {
    let side = |x: f64, y: f64| (b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x);
    let sides =
        [window.min_x, window.max_x].map(|x| [side(x, window.min_y), side(x, window.max_y)]);
    let sides = sides.as_flattened();

    let edge_box = Bounds::new(a.x.min(b.x), a.y.min(b.y), a.x.max(b.x), a.y.max(b.y));
    window.intersects(&edge_box)
        && sides.iter().any(|side| *side <= 0.0)
        && sides.iter().any(|side| *side >= 0.0)
}
