//! Takes a layer's geometry to the canvas: cut at the seam, clipped, and densified so that it curves.

use super::Frame;
use super::projection::{Globe, near};
use crate::crs::{Crs, Transform};
use crate::error::{Error, Result};
use crate::geometry::{Bounds, Coord, Polygon};
use crate::plane::{Polyline, Xy, between, bounds_of, clip_line, clip_ring};

/// How far beyond the canvas things are kept, in px: their strokes and markers may reach in.
pub(super) const MARGIN: f64 = 48.0;
/// Vertices closer than this, in px, add nothing that can be seen.
const LEAST_STEP: f64 = 0.2;

/// From one CRS to a map's.
pub(super) enum Way {
    Direct,
    ThroughDegrees(Box<Transform>),
}

impl Way {
    pub fn new(from: Option<&Crs>, to: Option<&Crs>) -> Result<Self> {
        match from.zip(to) {
            Some((from, to)) if from != to || from.is_geographic() => {
                Ok(Self::ThroughDegrees(Box::new(Transform::new(from, &Crs::wgs84())?)))
            }
            _ => Ok(Self::Direct),
        }
    }
}

pub(crate) struct Route<'a> {
    frame: &'a Frame,
    by_degrees: Option<(Box<Transform>, &'a Globe)>,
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

impl<'a> Route<'a> {
    pub fn new(frame: &'a Frame, from: Option<&Crs>) -> Result<Self> {
        let by_degrees = match (Way::new(from, frame.crs.as_ref())?, &frame.globe) {
            (Way::Direct, _) => None,
            (Way::ThroughDegrees(transform), Some(globe)) => Some((transform, globe)),
            (_, None) => {
                return Err(Error::data(
                    "the map's CRS cannot be reached from this layer's; choose another with --crs",
                ));
            }
        };
        Ok(Self { frame, by_degrees, kept: frame.canvas.grown(MARGIN, MARGIN) })
    }

    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.by_degrees.iter().flat_map(|(transform, globe)| [transform.warning(), globe.warning()]).flatten()
    }

    /// `None` when it is well outside the canvas.
    pub fn point(&self, coord: Coord) -> Option<Xy> {
        let on_map = match &self.by_degrees {
            None => [coord.x, coord.y],
            Some((transform, globe)) => {
                let (longitude, latitude) = transform.apply(coord.x, coord.y)?;
                let window = &self.frame.window;
                window
                    .contains(near(longitude, window.center()[0]), latitude)
                    .then(|| globe.project([longitude, latitude]))??
            }
        };
        Some(self.frame.to_px(on_map)).filter(|&[x, y]| self.kept.contains(x, y))
    }

    pub fn add_line(&self, line: &[Coord], outline: &mut Outline) {
        outline.lines.extend(self.strokes(&self.continuous(line), false));
    }

    pub fn add_polygon(&self, polygon: &Polygon, outline: &mut Outline) {
        let mut rings = Vec::new();
        for ring in polygon {
            let mut ring = self.continuous(ring);
            outline.edges.extend(self.strokes(&ring, true));
            if self.by_degrees.is_some() {
                close_over_pole(&mut ring);
            }
            let pieces = self.pieces(&ring, |ring, window| vec![clip_ring(ring, window)]);
            // What cannot be projected, such as the far side of a globe, is bridged.
            let joined = pieces.into_iter().map(|runs| clip_ring(runs.concat(), &self.kept));
            rings.extend(joined.filter(|ring| !ring.is_empty()));
        }
        outline.polygons.extend((!rings.is_empty()).then_some(rings));
    }

    fn strokes(&self, line: &[Xy], is_ring: bool) -> Vec<Polyline> {
        let is_true_edge = |from, to| !(is_ring && is_cut(from, to));
        let runs = self.pieces(line, |line, window| clip_line(&line, window, is_true_edge)).into_iter().flatten();
        runs.flat_map(|run| clip_line(&run, &self.kept, |_, _| true)).collect()
    }

    /// In the layer's own units, or in degrees with no jump at 180°.
    fn continuous(&self, coords: &[Coord]) -> Polyline {
        match &self.by_degrees {
            None => coords.iter().map(|coord| [coord.x, coord.y]).collect(),
            Some((transform, _)) => unwrap(
                &coords.iter().filter_map(|coord| transform.apply(coord.x, coord.y).map(Xy::from)).collect::<Vec<_>>(),
            ),
        }
    }

    /// Each piece that `clip` leaves of each turn of the globe, as its runs of projectable points in px.
    fn pieces(&self, line: &[Xy], clip: impl Fn(Polyline, &Bounds) -> Vec<Polyline>) -> Vec<Vec<Polyline>> {
        let Some((_, globe)) = &self.by_degrees else {
            return vec![vec![thinned(line.iter().map(|&point| self.frame.to_px(point)))]];
        };
        let (window, bounds) = (&self.frame.window, bounds_of(line));
        if bounds.is_empty() || bounds.min_y > window.max_y || bounds.max_y < window.min_y {
            return Vec::new();
        }
        let turns = ((window.min_x - bounds.max_x) / 360.0).ceil() as i32
            ..=((window.max_x - bounds.min_x) / 360.0).floor() as i32;
        let shifted = turns.map(|turn| line.iter().map(|&[x, y]| [x + 360.0 * f64::from(turn), y]).collect());
        let step = (window.width().max(window.height()) / 64.0).min(1.0);
        let to_runs = |piece: Polyline| {
            let projected: Vec<_> = densified(&piece, step)
                .map(|point| globe.project(point).map(|on_map| self.frame.to_px(on_map)))
                .collect();
            projected
                .split(Option::is_none)
                .filter(|run| !run.is_empty())
                .map(|run| thinned(run.iter().flatten().copied()))
                .collect()
        };
        shifted.flat_map(|line| clip(line, window)).map(to_runs).collect()
    }
}

fn on_antimeridian([longitude, _]: Xy) -> bool {
    near(longitude, 180.0) > 179.9999 && near(longitude, 180.0) < 180.0001
}

/// An edge that exists only because the data was cut at 180° or closed at a pole.
fn is_cut(from: Xy, to: Xy) -> bool {
    (on_antimeridian(from) && on_antimeridian(to) && (from[0] - to[0]).abs() < 1.0)
        || from[1].abs().min(to[1].abs()) > 89.99
}

/// Reads a step of over 180° as the short way round, unless it runs along the world's edge from side to side.
fn unwrap(points: &[Xy]) -> Polyline {
    let mut offset = 0.0;
    let shift = |(at, &[longitude, latitude]): (usize, &Xy)| {
        let previous = points[at.saturating_sub(1)];
        let step = longitude - previous[0];
        if step.abs() > 180.0 {
            let goes_along =
                |end: Xy, beyond: Option<&Xy>| beyond.is_some_and(|&beyond| beyond != end && is_cut(end, beyond));
            let before = at.checked_sub(2).map(|at| &points[at]);
            let side_to_side = step.abs() > 359.999
                && (points.len() == 2 || goes_along(previous, before) || goes_along(points[at], points.get(at + 1)));
            if !side_to_side {
                offset -= 360.0 * (step / 360.0).round();
            }
        }
        [longitude + offset, latitude]
    };
    points.iter().enumerate().map(shift).collect()
}

/// A ring that goes all the way round holds the nearer pole.
fn close_over_pole(ring: &mut Polyline) {
    if let (Some(&first), Some(&last)) = (ring.first(), ring.last())
        && (first[0] - last[0]).abs() > 180.0
    {
        let pole = 90.0_f64.copysign(ring.iter().map(|point| point[1]).sum());
        ring.extend([[last[0], pole], [first[0], pole], first]);
    }
}

pub(super) fn densified(line: &[Xy], step: f64) -> impl Iterator<Item = Xy> {
    let steps = line.windows(2).flat_map(move |ends| {
        let count = ((ends[1][0] - ends[0][0]).abs().max((ends[1][1] - ends[0][1]).abs()) / step) as usize + 1;
        (0..count).map(move |at| between(ends[0], ends[1], at as f64 / count as f64))
    });
    steps.chain(line.last().copied())
}

fn thinned(points: impl Iterator<Item = Xy>) -> Polyline {
    let mut kept: Polyline = Vec::new();
    let mut skipped = None;
    for point in points.filter(|point| point[0].is_finite() && point[1].is_finite()) {
        let is_new =
            kept.last().is_none_or(|last| (last[0] - point[0]).abs() + (last[1] - point[1]).abs() >= LEAST_STEP);
        kept.extend(is_new.then_some(point));
        skipped = (!is_new).then_some(point);
    }
    kept.extend(skipped);
    kept
}

/// A line's or a ring's points in degrees, close enough together to show how far it reaches on any map.
pub(super) fn traced(coords: &[Coord], transform: &Transform, mut visit: impl FnMut(Xy)) {
    let degrees: Vec<_> = coords.iter().filter_map(|coord| transform.apply(coord.x, coord.y).map(Xy::from)).collect();
    densified(&unwrap(&degrees), 1.0).for_each(&mut visit);
}
