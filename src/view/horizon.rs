//! Cuts lines and rings at the edge of what an azimuthal or transverse projection can show.
//!
//! That part of the globe is a cap around the centre, or a belt around the central meridian. Either
//! is laid out on a chart of its own, as the unit disc or the unit square, so one method serves
//! both. Segments that leave the chart are bisected to find where. The crossings are then sorted
//! round the edge, which is inside and outside the ring by turns, and the pieces are joined along
//! the stretches that are inside. This is the even-odd form of the clipping of Weiler and Atherton,
//! so it needs no winding order, and a ring may hold a pole, the antipode or the whole globe.
//!
//! The cost is linear in the vertices, plus a sort of the crossings. The globe is taken for a
//! sphere, and a segment with both ends hidden is taken to be hidden throughout, so segments should
//! be no longer than a degree.

use std::f64::consts::TAU;

use super::lattice::lattice;
use super::near;
use super::sphere::{position_from, seen_from};
use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, between};

/// Keeps the edge off the line where a projection ends or tears, by more than any datum shift. In
/// degrees.
pub(super) const CLEARANCE: f64 = 0.02;
/// In degrees. The clearance at the belt's cut is wider, since its degrees shrink towards the
/// sides.
const BELT_HALF_LENGTH: f64 = 180.0 - 5.0 * CLEARANCE;
/// On the chart. A longer step would show as a chord near an antipode, where a short way spans much
/// of the rim.
const LONGEST_STEP: f64 = 0.02;
/// Finds a crossing to a millionth of its segment.
const BISECTIONS: u32 = 20;
/// A multiple of eight, so that the square's corners are among them.
const EDGE_VERTICES: f64 = 720.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Horizon {
    /// All within `radius` degrees of `center`.
    Cap { center: Xy, radius: f64 },
    /// All within `half_width` degrees of a meridian's great circle, cut where that meets the
    /// equator at the back.
    Belt { meridian: f64, half_width: f64 },
}

/// A position in degrees, and on the chart.
#[derive(Clone, Copy)]
struct Vertex {
    degrees: Xy,
    chart: Xy,
    is_visible: bool,
}

/// Where a piece of a ring meets the edge.
struct Crossing {
    /// Round the chart's middle, in radians.
    angle: f64,
    /// Twice the piece's index, plus one for its last vertex.
    end: usize,
}

impl Horizon {
    /// Points on the very edge count, since the projection itself may still show them.
    pub fn shows(&self, point: Xy) -> bool {
        let [x, y] = point;
        self.is_far_from(&Bounds::new(x, y, x, y)) || self.reach(self.to_chart(point)) <= 1.001
    }

    /// A quick test that spares ordinary maps the rest. False says nothing.
    pub fn is_far_from(&self, degrees: &Bounds) -> bool {
        /// Farther from the centre, an azimuthal map bends lines enough to need shorter steps.
        const GENTLE_RADIUS: f64 = 120.0;

        let [x, y] = degrees.center();
        let across = |meridian: f64| (near(x, meridian) - meridian).abs() + degrees.width() / 2.0;
        match *self {
            // The way along a parallel and then a meridian is never shorter than the great circle.
            Self::Cap { center, radius } => {
                across(center[0]) + (y - center[1]).abs() + degrees.height() / 2.0
                    < radius.min(GENTLE_RADIUS)
            }
            Self::Belt {
                meridian,
                half_width,
            } => across(meridian) < half_width,
        }
    }

    /// Whether a box of degrees is all in view, judged by samples and by the middles of what is
    /// hidden.
    pub fn encloses(&self, degrees: &Bounds) -> bool {
        let hidden_middles = match *self {
            Self::Cap { center: [x, y], .. } => [[x + 180.0, -y]; 2],
            Self::Belt { meridian, .. } => [[meridian - 90.0, 0.0], [meridian + 90.0, 0.0]],
        };
        let holds = |[x, y]: Xy| degrees.contains(near(x, degrees.center()[0]), y);
        !hidden_middles.into_iter().any(holds) && lattice(*degrees).all(|point| self.shows(point))
    }

    /// The parts of a line that are in view.
    pub fn clip_line(&self, line: &[Xy]) -> Vec<Polyline> {
        let mut vertices = line.iter().map(|&point| self.vertex(point));
        let Some(mut previous) = vertices.next() else {
            return Vec::new();
        };

        let mut pieces = Vec::new();
        if previous.is_visible {
            pieces.push(vec![previous.degrees]);
        }
        for vertex in vertices {
            self.follow(previous, vertex, BISECTIONS, &mut pieces);
            previous = vertex;
        }
        pieces
    }

    /// Closed rings that, filled by the even-odd rule, cover what is in view of a closed ring's
    /// inside.
    pub fn clip_ring(&self, ring: &[Xy]) -> Vec<Polyline> {
        let mut pieces = self.clip_line(ring);
        let starts_in_view = ring
            .first()
            .is_some_and(|&first| self.vertex(first).is_visible);

        // A ring that never meets the edge has either all of the edge inside it, or none.
        if pieces.is_empty() || (starts_in_view && pieces.len() == 1) {
            if self.is_stretch_inside(0.0, TAU, ring) {
                let start = self.edge_at(0.0);
                let mut edge = vec![start];
                edge.extend(self.edge_between(0.0, TAU));
                edge.push(start);
                pieces.push(edge);
            }
            return pieces;
        }

        // The ring's first vertex is no crossing, so the two pieces that meet there are one.
        if starts_in_view && let Some(mut last) = pieces.pop() {
            last.append(&mut pieces[0]);
            pieces[0] = last;
        }
        let links = self.links(&pieces, ring);
        joined(&pieces, &links)
    }

    /// Extends the last piece from one vertex to the next, and starts a new piece where the way
    /// comes back into view.
    fn follow(&self, from: Vertex, to: Vertex, bisections: u32, pieces: &mut Vec<Polyline>) {
        if !from.is_visible && !to.is_visible {
            return;
        }

        let step = (to.chart[0] - from.chart[0]).hypot(to.chart[1] - from.chart[1]);
        if from.is_visible && to.is_visible && step <= LONGEST_STEP {
            if let Some(piece) = pieces.last_mut() {
                piece.push(to.degrees);
            }
        } else if bisections > 0 {
            let middle = self.vertex(between(from.degrees, to.degrees, 0.5));
            self.follow(from, middle, bisections - 1, pieces);
            self.follow(middle, to, bisections - 1, pieces);
        } else if to.is_visible {
            pieces.push(vec![to.degrees]);
        }
    }

    /// Where the pieces begin and end, in order round the edge.
    fn crossings(&self, pieces: &[Polyline]) -> Vec<Crossing> {
        let ends = pieces
            .iter()
            .flat_map(|piece| [piece[0], piece[piece.len() - 1]]);
        let charted = ends.map(|point| self.to_chart(point)).enumerate();
        let mut crossings: Vec<_> = charted
            .map(|(end, [x, y])| Crossing {
                angle: y.atan2(x),
                end,
            })
            .collect();
        crossings.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        crossings
    }

    /// For each end of each piece, the end that it is joined to, and the way there along the edge.
    fn links(&self, pieces: &[Polyline], ring: &[Xy]) -> Vec<(usize, Polyline)> {
        let crossings = self.crossings(pieces);

        // Stretch `index` runs from that crossing to the next. The longest is the safest to test
        // against the ring.
        let count = crossings.len();
        let stretch = |index: usize| match crossings.get(index + 1) {
            Some(next) => (crossings[index].angle, next.angle),
            None => (crossings[index].angle, crossings[0].angle + TAU),
        };
        let length = |index: usize| stretch(index).1 - stretch(index).0;
        let longest = (0..count)
            .max_by(|&a, &b| length(a).total_cmp(&length(b)))
            .unwrap_or(0);
        let is_inside = self.is_stretch_inside(stretch(longest).0, stretch(longest).1, ring);
        let first_inside = (longest + usize::from(!is_inside)) % 2;

        let mut links = vec![(0, Vec::new()); count];
        for index in (first_inside..count).step_by(2) {
            let from = crossings[index].end;
            let to = crossings[(index + 1) % count].end;
            let way: Polyline = self
                .edge_between(stretch(index).0, stretch(index).1)
                .collect();
            links[to] = (from, way.iter().rev().copied().collect());
            links[from] = (to, way);
        }
        links
    }

    /// Three samples at odd places vote, since one may fall where the ring grazes the edge.
    fn is_stretch_inside(&self, from: f64, to: f64, ring: &[Xy]) -> bool {
        let samples = [0.23, 0.47, 0.79].map(|share| self.edge_at(from + (to - from) * share));
        samples
            .into_iter()
            .filter(|&sample| ring_holds(ring, sample))
            .count()
            >= 2
    }

    /// The edge's vertices between two angles. All rings use the same ones, so that a hole cancels
    /// its shell exactly.
    fn edge_between(&self, from: f64, to: f64) -> impl Iterator<Item = Xy> {
        let step = TAU / EDGE_VERTICES;
        ((from / step).floor() as i32 + 1..(to / step).ceil() as i32)
            .map(move |at| self.edge_at(f64::from(at) * step))
    }

    fn vertex(&self, degrees: Xy) -> Vertex {
        let chart = self.to_chart(degrees);
        Vertex {
            degrees,
            chart,
            is_visible: self.reach(chart) <= 1.0,
        }
    }

    /// How far out a point of the chart lies. The edge is at 1.
    fn reach(&self, [x, y]: Xy) -> f64 {
        match self {
            Self::Cap { .. } => x.hypot(y),
            Self::Belt { .. } => x.abs().max(y.abs()),
        }
    }

    /// The chart of a cap is azimuthal equidistant, and that of a belt is Cassini's.
    fn to_chart(self, point: Xy) -> Xy {
        match self {
            Self::Cap { center, radius } => {
                let [east, north, up] = seen_from(center, point);
                let distance = east.hypot(north).atan2(up);
                let (sine, cosine) = north.atan2(east).sin_cos();
                [cosine, sine].map(|share| share * distance.to_degrees() / radius)
            }
            Self::Belt {
                meridian,
                half_width,
            } => {
                let [east, north, up] = seen_from([meridian, 0.0], point);
                [
                    east.asin().to_degrees() / half_width,
                    north.atan2(up).to_degrees() / BELT_HALF_LENGTH,
                ]
            }
        }
    }

    /// The degrees of the edge, at an angle round the chart's middle.
    fn edge_at(&self, angle: f64) -> Xy {
        let (y, x) = angle.sin_cos();
        match *self {
            Self::Cap { center, radius } => {
                let (outward, up) = radius.to_radians().sin_cos();
                position_from(center, [x * outward, y * outward, up])
            }
            Self::Belt {
                meridian,
                half_width,
            } => {
                let reach = self.reach([x, y]);
                let (east, level) = (x / reach * half_width).to_radians().sin_cos();
                let (north, up) = (y / reach * BELT_HALF_LENGTH).to_radians().sin_cos();
                position_from([meridian, 0.0], [east, north * level, up * level])
            }
        }
    }
}

/// Walks from piece to piece by their links, until each is part of a closed ring.
fn joined(pieces: &[Polyline], links: &[(usize, Polyline)]) -> Vec<Polyline> {
    let mut is_used = vec![false; pieces.len()];
    let mut rings = Vec::new();
    for first in 0..pieces.len() {
        let mut ring = Polyline::new();
        let mut entry = 2 * first;
        while !std::mem::replace(&mut is_used[entry / 2], true) {
            let piece = &pieces[entry / 2];
            if entry.is_multiple_of(2) {
                ring.extend(piece);
            } else {
                ring.extend(piece.iter().rev());
            }

            // A piece is left by its other end.
            let (next, way) = &links[entry ^ 1];
            ring.extend(way);
            entry = *next;
        }

        if let Some(&start) = ring.first() {
            ring.push(start);
            rings.push(ring);
        }
    }
    rings
}

/// The even-odd test in the plane of longitude and latitude, for all the point's copies a turn
/// apart at once.
fn ring_holds(ring: &[Xy], [x, y]: Xy) -> bool {
    let crossing_edges = ring
        .windows(2)
        .filter(|ends| (ends[0][1] > y) != (ends[1][1] > y));
    let copies_to_the_west = crossing_edges.map(|ends| {
        let share = (y - ends[0][1]) / (ends[1][1] - ends[0][1]);
        let [longitude, _] = between(ends[0], ends[1], share);
        ((longitude - x) / 360.0).floor()
    });
    copies_to_the_west.sum::<f64>() % 2.0 != 0.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::ring_area_and_centroid;
    use crate::view::degrees::densified;

    /// On the chart, of rings that do not overlap.
    fn clipped_area(horizon: Horizon, degrees: Bounds) -> f64 {
        let rings = horizon.clip_ring(&densified(&degrees.ring(), 1.0).collect::<Vec<_>>());
        let charted = rings.iter().map(|ring| {
            ring.iter()
                .map(|&point| horizon.to_chart(point))
                .collect::<Vec<_>>()
        });
        charted.map(|ring| ring_area_and_centroid(&ring).0).sum()
    }

    #[test]
    fn the_globe_fills_the_chart_and_a_hemisphere_half_of_it() {
        let cap = Horizon::Cap {
            center: [10.0, 0.0],
            radius: 80.0,
        };
        let belt = Horizon::Belt {
            meridian: 10.0,
            half_width: 80.0,
        };
        for (horizon, whole) in [(cap, TAU / 2.0), (belt, 4.0)] {
            let globe = clipped_area(horizon, Bounds::new(-180.0, -90.0, 180.0, 90.0));
            let north = clipped_area(horizon, Bounds::new(-180.0, 0.0, 180.0, 90.0));
            assert!(
                (globe - whole).abs() < 0.01 && (north - whole / 2.0).abs() < 0.01,
                "{horizon:?}: {globe} {north}"
            );
        }
    }

    #[test]
    fn a_ring_on_the_far_side_leaves_nothing() {
        let cap = Horizon::Cap {
            center: [0.0, 0.0],
            radius: 89.0,
        };
        assert_eq!(
            clipped_area(cap, Bounds::new(150.0, -20.0, 210.0, 20.0)),
            0.0
        );
    }
}
