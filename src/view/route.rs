//! Takes a layer's geometry to the canvas: cut at the seam or the horizon, clipped, and densified
//! so that it curves.
//!
//! A layer in the map's own projected CRS is only scaled. Any other goes to degrees, is clipped to
//! the degrees in view, gains vertices at even steps, and is projected. Last it is thinned and
//! clipped to the canvas. The cost is linear in the vertices. Edges are taken to be straight in
//! longitude and latitude, and are not great circles.

use super::degrees::{close_over_pole, continuous, copies_in, densified, is_cut};
use super::projection::Globe;
use super::{MARGIN, View, near};
use crate::crs::{Crs, Transform};
use crate::error::{Error, Result};
use crate::geometry::{Bounds, Coord, Polygon};
use crate::plane::{Polyline, Xy, between, bounds_of, clip_line, clip_ring, contains, distance};

/// Vertices closer than this, in px, add nothing that can be seen.
const LEAST_STEP: f64 = 0.2;

/// From one CRS to a map's.
pub(super) enum Conversion {
    Direct,
    ThroughDegrees(Box<Transform>),
}

impl Conversion {
    pub fn new(from: Option<&Crs>, to: Option<&Crs>) -> Result<Self> {
        match from.zip(to) {
            Some((from, to)) if from != to || from.is_geographic() => Ok(Self::ThroughDegrees(
                Box::new(Transform::new(from, &Crs::wgs84())?),
            )),
            _ => Ok(Self::Direct),
        }
    }
}

/// The way from one layer's CRS to px.
pub(crate) struct Route<'a> {
    view: &'a View,
    by_degrees: Option<(Box<Transform>, &'a Globe)>,
    /// The canvas and its margin.
    kept: Bounds,
}

/// A feature's lines and polygons in px.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// Each polygon's closed rings, to be filled by the even-odd rule.
    pub polygons: Vec<Vec<Polyline>>,
    /// The polygons' true edges, without those that cutting made.
    pub edges: Vec<Polyline>,
    pub lines: Vec<Polyline>,
}

impl Outline {
    /// What is in the `window` of its edges, but for those that have its polygons on both sides.
    pub fn outer_edges(&self, window: &Bounds) -> Vec<Polyline> {
        /// In px. Thinning leaves gaps between neighbours, but narrower ones.
        const ASIDE: f64 = 0.6;
        let hulls: Vec<_> = self
            .polygons
            .iter()
            .map(|rings| bounds_of(&rings.concat()))
            .collect();
        let is_within = |[x, y]: Xy| {
            let mut near = self
                .polygons
                .iter()
                .zip(&hulls)
                .filter(|(_, hull)| hull.contains(x, y));
            near.any(|(rings, _)| contains(rings, [x, y]))
        };

        let is_outer = |from: Xy, to: Xy| {
            let ([x, y], length) = (between(from, to, 0.5), distance(from, to));
            let [across, down] =
                [to[1] - from[1], from[0] - to[0]].map(|step| ASIDE * step / length);
            !(is_within([x + across, y + down]) && is_within([x - across, y - down]))
        };
        self.edges
            .iter()
            .flat_map(|edge| clip_line(edge, window, is_outer))
            .collect()
    }

    pub fn reaches_into(&self, window: &Bounds) -> bool {
        let has_vertex = |line: &Polyline| line.iter().any(|&[x, y]| window.contains(x, y));
        let crosses = |line: &Polyline| !clip_line(line, window, |_, _| true).is_empty();
        let lines = || self.edges.iter().chain(&self.lines);

        lines().any(has_vertex)
            || lines().any(crosses)
            || self
                .polygons
                .iter()
                .any(|rings| contains(rings, window.center()))
    }
}

impl<'a> Route<'a> {
    pub fn new(view: &'a View, from: Option<&Crs>) -> Result<Self> {
        let by_degrees = match (Conversion::new(from, view.crs.as_ref())?, &view.globe) {
            (Conversion::Direct, _) => None,
            (Conversion::ThroughDegrees(transform), Some(globe)) => Some((transform, globe)),
            (_, None) => {
                return Err(Error::data(
                    "the map's CRS cannot be reached from this layer's; choose another with --crs",
                ));
            }
        };
        Ok(Self {
            view,
            by_degrees,
            kept: view.canvas.grown(MARGIN, MARGIN),
        })
    }

    /// They depend on the geometry met so far, so ask after the last.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.by_degrees
            .iter()
            .flat_map(|(transform, globe)| [transform.warning(), globe.warning()])
            .flatten()
    }

    /// `None` when it is well outside the canvas.
    pub fn point(&self, coord: Coord) -> Option<Xy> {
        let Some((transform, globe)) = &self.by_degrees else {
            let [x, y] = self.view.to_px([coord.x, coord.y]);
            return self.kept.contains(x, y).then_some([x, y]);
        };

        let degrees = Xy::from(transform.apply(coord.x, coord.y)?);
        let window = &self.view.window;
        if !window.contains(near(degrees[0], window.center()[0]), degrees[1])
            || !globe.shows(degrees)
        {
            return None;
        }

        let [x, y] = self.view.to_px(globe.project(degrees)?);
        if self.view.canvas.contains(x, y) {
            globe.note_shown(degrees);
        }
        self.kept.contains(x, y).then_some([x, y])
    }

    pub fn add_line(&self, line: &[Coord], outline: &mut Outline) {
        outline
            .lines
            .extend(self.strokes(&self.continuous(line), false));
    }

    pub fn add_polygon(&self, polygon: &Polygon, outline: &mut Outline) {
        let mut rings = Vec::new();
        for ring in polygon {
            let ring = self.continuous(ring);
            outline.edges.extend(self.strokes(&ring, true));
            rings.extend(self.fills(ring));
        }
        if !rings.is_empty() {
            outline.polygons.push(rings);
        }
    }

    /// The rings that fill what is in view of the globe. The route must start from WGS 84.
    pub fn globe(&self) -> Vec<Polyline> {
        // With vertices on the way, so that no edge is taken for a step across 180°.
        let eastward = [-180.0, -60.0, 60.0, 180.0];
        let south = eastward.map(|longitude| Coord::new(longitude, -90.0));
        let north = eastward.map(|longitude| Coord::new(-longitude, 90.0));
        self.fills_of(&[&south[..], &north, &south[..1]].concat())
    }

    /// A line through these positions, as the pieces that are on the canvas.
    pub fn pieces_of(&self, line: impl IntoIterator<Item = Xy>) -> Vec<Polyline> {
        let coords: Vec<_> = line.into_iter().map(|[x, y]| Coord::new(x, y)).collect();
        let pieces = self.strokes(&self.continuous(&coords), false);
        let on_canvas = |piece: &Polyline| clip_line(piece, &self.view.canvas, |a, b| a != b);
        pieces.iter().flat_map(on_canvas).collect()
    }

    /// For a ring whose edges are not drawn.
    pub fn fills_of(&self, ring: &[Coord]) -> Vec<Polyline> {
        self.fills(self.continuous(ring))
    }

    /// The closed rings in px that fill what is in view of a ring.
    fn fills(&self, mut ring: Polyline) -> Vec<Polyline> {
        let mut fills = Vec::new();
        if let Some((_, globe)) = &self.by_degrees {
            close_over_pole(&mut ring);
            let pieces = self.in_window(globe, &ring, |ring, window| vec![clip_ring(ring, window)]);
            for piece in pieces {
                let dense = densified(&piece, self.step());
                if let Some(horizon) = globe.horizon_near(&piece) {
                    for part in horizon.clip_ring(&dense.collect::<Polyline>()) {
                        fills.push(self.projected(globe, part.into_iter()).concat());
                    }
                } else {
                    fills.push(self.projected(globe, dense).concat());
                }
            }
        } else {
            fills.push(self.scaled(&ring));
        }

        fills
            .into_iter()
            .map(|ring| clip_ring(ring, &self.kept))
            .filter(|ring| !ring.is_empty())
            .collect()
    }

    /// The lines in px that are in view of a line, or of a ring's true edges.
    fn strokes(&self, line: &[Xy], is_ring: bool) -> Vec<Polyline> {
        let mut runs = Vec::new();
        if let Some((_, globe)) = &self.by_degrees {
            let is_true_edge = |from, to| !(is_ring && is_cut(from, to));
            let pieces = self.in_window(globe, line, |line, window| {
                clip_line(&line, window, is_true_edge)
            });
            for piece in pieces {
                let dense = densified(&piece, self.step());
                if let Some(horizon) = globe.horizon_near(&piece) {
                    for part in horizon.clip_line(&dense.collect::<Polyline>()) {
                        runs.extend(self.projected(globe, part.into_iter()));
                    }
                } else {
                    runs.extend(self.projected(globe, dense));
                }
            }
        } else {
            // A log scale has no place for zero, and the line breaks there.
            let is_off_scale = |point: &Xy| {
                self.view.axes.is_some() && !self.view.to_px(*point).iter().all(|px| px.is_finite())
            };
            runs.extend(line.split(is_off_scale).map(|run| self.scaled(run)));
        }

        runs.iter()
            .flat_map(|run| clip_line(run, &self.kept, |_, _| true))
            .collect()
    }

    /// In the layer's own units, or in degrees with no jump at 180°.
    fn continuous(&self, coords: &[Coord]) -> Polyline {
        match &self.by_degrees {
            None => coords.iter().map(|coord| [coord.x, coord.y]).collect(),
            Some((transform, _)) => continuous(coords, transform),
        }
    }

    /// Each piece that `clip` leaves of each turn of the globe, in degrees.
    fn in_window(
        &self,
        globe: &Globe,
        line: &[Xy],
        clip: impl Fn(Polyline, &Bounds) -> Vec<Polyline>,
    ) -> Vec<Polyline> {
        let window = &self.view.window;
        let bounds = bounds_of(line);
        if bounds.is_empty() || bounds.min_y > window.max_y || bounds.max_y < window.min_y {
            return Vec::new();
        }

        // Where all meridians are in view and none is a seam, a cut would only split a shape and
        // its name's room.
        if !globe.has_seam() && window.width() > 359.999 {
            let unbounded = Bounds {
                min_x: bounds.min_x - 1.0,
                max_x: bounds.max_x + 1.0,
                ..*window
            };
            return clip(line.to_vec(), &unbounded);
        }
        copies_in(line, &bounds, window)
            .flat_map(|line| clip(line, window))
            .collect()
    }

    /// The longest segment that is drawn straight, in degrees.
    fn step(&self) -> f64 {
        (self.view.window.width().max(self.view.window.height()) / 64.0).min(1.0)
    }

    /// From the map's own units to px.
    fn scaled(&self, line: &[Xy]) -> Polyline {
        thinned(line.iter().map(|&point| self.view.to_px(point)))
    }

    /// From degrees to px, as the runs of points that have an image.
    fn projected(&self, globe: &Globe, line: impl Iterator<Item = Xy>) -> Vec<Polyline> {
        let points: Vec<_> = line
            .map(|point| globe.project(point).map(|on_map| self.view.to_px(on_map)))
            .collect();
        let runs = points.split(Option::is_none).filter(|run| !run.is_empty());
        runs.map(|run| thinned(run.iter().flatten().copied()))
            .collect()
    }
}

/// Leaves out each point that is within [`LEAST_STEP`] of the last one kept.
fn thinned(points: impl Iterator<Item = Xy>) -> Polyline {
    let mut kept: Polyline = Vec::new();
    let mut skipped = None;
    for point in points.filter(|point| point[0].is_finite() && point[1].is_finite()) {
        let is_new = kept.last().is_none_or(|last| {
            (last[0] - point[0]).abs() + (last[1] - point[1]).abs() >= LEAST_STEP
        });
        if is_new {
            kept.push(point);
            skipped = None;
        } else {
            skipped = Some(point);
        }
    }

    // The last point always stays, so that a ring stays closed.
    if let Some(last) = skipped {
        kept.push(last);
    }
    kept
}
