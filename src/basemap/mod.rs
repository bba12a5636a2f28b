//! The built-in base map: what a view shows of the world's land, sea, lakes and borders.
//!
//! Each arc in view is fitted to the scale once, so that the fills and the lines that share it
//! agree. Countries and lakes are then put together from the arcs, and projected like any layer.

mod generalise;
mod shore;
mod world;

use rayon::prelude::*;

use crate::crs::{Crs, near};
use crate::error::Result;
use crate::geometry::{Bounds, Coord};
use crate::plane::{Polyline, Xy};
use crate::view::{Outline, Route, View, metres_per_unit};
use generalise::generalised;
use world::{Arc, ArcKind, Region, WORLD};

/// In metres: how far a shore of the data may lie from the true one.
const ERROR: f64 = 4_000.0;
/// In px. A smaller island would be a speck of dirt, and a lake needs more to be told from one.
const LEAST_ISLAND: f64 = 1.2;
const LEAST_LAKE: f64 = 6.0;

/// In px.
#[derive(Default)]
pub(crate) struct Basemap {
    /// The whole globe, of which what no country covers is sea.
    pub globe: Vec<Polyline>,
    /// The rings of each.
    pub countries: Vec<Vec<Polyline>>,
    /// Their places among all the world's regions.
    pub country_numbers: Vec<usize>,
    pub lakes: Vec<Vec<Polyline>>,
    pub shores: Vec<Polyline>,
    pub borders: Vec<Polyline>,
}

impl Basemap {
    /// Only the globe. None if the view has no place on it.
    pub fn of_sea(view: &View) -> Result<Option<Self>> {
        if view.window().is_empty() {
            return Ok(None);
        }
        Ok(Some(Self {
            globe: Route::new(view, Some(&Crs::wgs84()))?.globe(),
            ..Self::default()
        }))
    }

    /// `places` are in px, and are kept on land. None if the view has no place on the globe.
    pub fn new(view: &View, places: &[Xy]) -> Result<Option<Self>> {
        let Some(plane) = LocalPlane::of(view) else {
            return Ok(None);
        };
        let mut arcs: Vec<_> = WORLD.arcs.par_iter().map(|arc| plane.fit(arc)).collect();
        plane.keep_on_land(&mut arcs, view, places);

        let route = Route::new(view, Some(&Crs::wgs84()))?;
        let in_degrees: Vec<_> = arcs.par_iter().map(|arc| plane.to_degrees(arc)).collect();
        let regions = |lakes: bool| -> (Vec<_>, Vec<_>) {
            let all = WORLD.regions.par_iter().enumerate();
            all.filter(|(_, region)| region.is_lake == lakes)
                .map(|(number, region)| (number, fills(region, &in_degrees, &route)))
                .filter(|(_, rings)| !rings.is_empty())
                .unzip()
        };
        let lines = |borders: bool| -> Vec<_> {
            let own = arcs.par_iter().zip(&in_degrees);
            own.filter(|(arc, _)| arc.is_drawn && (arc.kind == ArcKind::Border) == borders)
                .flat_map_iter(|(_, line)| strokes(line, &route))
                .collect()
        };

        let (country_numbers, countries) = regions(false);
        Ok(Some(Self {
            globe: route.globe(),
            countries,
            country_numbers,
            lakes: regions(true).1,
            shores: lines(false),
            borders: lines(true),
        }))
    }
}

/// An arc with the detail that the view needs, in the [`LocalPlane`].
struct FittedArc {
    kind: ArcKind,
    points: Polyline,
    is_drawn: bool,
}

/// Longitude and latitude, scaled to be about px in the middle of the view.
struct LocalPlane {
    window: Bounds,
    px_per_degree: Xy,
    metres_per_px: f64,
}

impl LocalPlane {
    fn of(view: &View) -> Option<Self> {
        let window = view.window();
        let nominal = view.units_per_px() * metres_per_unit(view.crs.as_ref()?);
        let metres_per_px = view.metres_per_px().unwrap_or(nominal);

        // Round a pole, the middle latitude says little of the width of a degree.
        let narrowing = window.center()[1].to_radians().cos().max(0.2);
        let up = metres_per_unit(&Crs::wgs84()) / metres_per_px;
        (!window.is_empty()).then_some(Self {
            window,
            px_per_degree: [up * narrowing, up],
            metres_per_px,
        })
    }

    fn to_plane(&self, [longitude, latitude]: Xy) -> Xy {
        [
            longitude * self.px_per_degree[0],
            latitude * self.px_per_degree[1],
        ]
    }

    fn to_degrees(&self, arc: &FittedArc) -> Vec<Coord> {
        let [across, up] = self.px_per_degree;
        arc.points
            .iter()
            .map(|[x, y]| Coord::new(x / across, y / up))
            .collect()
    }

    fn fit(&self, arc: &Arc) -> FittedArc {
        let middle = arc.bounds.center()[0];
        let turn = near(middle, self.window.center()[0]) - middle;
        let in_plane = |&[x, y]: &Xy| self.to_plane([x + turn, y]);
        let ends = [arc.points[0], arc.points[arc.points.len() - 1]];

        let [width, height] = self.to_plane([arc.bounds.width(), arc.bounds.height()]);
        let least = match arc.kind {
            ArcKind::LakeShore => LEAST_LAKE,
            _ => LEAST_ISLAND,
        };
        let is_speck = ends[0] == ends[1] && width.max(height) < least;
        let is_drawn = !is_speck
            && arc.kind != ArcKind::Cut
            && arc.bounds.shifted(turn, 0.0).intersects(&self.window);

        // The chord of an arc that is out of view stays out of view, so it closes a ring as well.
        // One that spans half the globe would be read as going the other way round.
        let points = if is_drawn || arc.bounds.width() > 170.0 {
            generalised(arc.points.iter().map(in_plane))
        } else {
            ends.iter().map(in_plane).collect()
        };
        FittedArc {
            kind: arc.kind,
            points,
            is_drawn,
        }
    }

    fn keep_on_land(&self, arcs: &mut [FittedArc], view: &View, places: &[Xy]) {
        let error = ERROR / self.metres_per_px;
        // A marker hides so small an error.
        if error < 1.5 {
            return;
        }

        // One place a px will do.
        let mut seen = foldhash::HashSet::default();
        let distinct = places
            .iter()
            .filter(|at| seen.insert(at.map(|px| px as i32)));
        let in_plane = |&at: &Xy| {
            let [longitude, latitude] = view.to_degrees(at)?;
            Some(self.to_plane([near(longitude, self.window.center()[0]), latitude]))
        };
        let places: Vec<_> = distinct.filter_map(in_plane).collect();

        let shores = arcs
            .iter_mut()
            .filter(|arc| arc.is_drawn && arc.kind != ArcKind::Border);
        shore::take_in(shores.map(|arc| &mut arc.points).collect(), &places, error);
    }
}

fn fills(region: &Region, arcs: &[Vec<Coord>], route: &Route) -> Vec<Polyline> {
    let mut fills = Vec::new();
    for numbers in &region.rings {
        let mut ring = Vec::new();
        for &number in numbers {
            match usize::try_from(number) {
                Ok(forward) => continue_ring(&mut ring, arcs[forward].iter()),
                Err(_) => continue_ring(&mut ring, arcs[!number as usize].iter().rev()),
            }
        }
        if ring.len() > 3 {
            fills.extend(route.fills_of(&ring));
        }
    }
    fills
}

/// An arc starts where the last ended, but may have been fitted a whole turn away. Left there, the
/// step would be read as an edge right round the world.
fn continue_ring<'a>(ring: &mut Vec<Coord>, arc: impl Iterator<Item = &'a Coord>) {
    let mut arc = arc.peekable();
    let turns = match (ring.pop(), arc.peek()) {
        (Some(end), Some(start)) => ((end.x - start.x) / 360.0).round(),
        _ => 0.0,
    };
    ring.extend(arc.map(|point| Coord::new(point.x + 360.0 * turns, point.y)));
}

fn strokes(line: &[Coord], route: &Route) -> Vec<Polyline> {
    let mut outline = Outline::default();
    route.add_line(line, &mut outline);
    outline.lines
}
