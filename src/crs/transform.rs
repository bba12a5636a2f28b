//! Moves positions from one CRS to another: unproject, shift the datum by way of WGS 84, project.
//!
//! `proj4rs` does each step. The shift is chosen for each position (see `shift`), and a step that
//! would change nothing is left out. Heights are taken as zero and are not returned.

use std::f64::consts::FRAC_PI_2;
use std::sync::atomic::{AtomicBool, Ordering};

use proj4rs::Proj;
use proj4rs::transform::transform;

use super::grid::Grid;
use super::longitude::near;
use super::shift::RegionalShifts;
use super::system::Crs;
use crate::error::{Error, Result};

/// Rounding puts points of a world map's very edge just outside it. Such a point is scaled toward
/// the origin by each of these in turn, until it has an inverse.
const INWARD_SCALES: [f64; 4] = [1.0, 1.0 - 1e-10, 1.0 - 1e-7, 1.0 - 1e-5];
/// In radians, about 0.6 m. Files often overshoot a pole by a rounding error.
const POLE_TOLERANCE: f64 = 1e-7;

/// Longitude and latitude in radians, and the height that a datum shift adds.
type Position = (f64, f64, f64);

pub(crate) struct Transform {
    /// None when positions stay exactly as they are.
    pipeline: Option<Box<Pipeline>>,
    /// By whether a position was outside the regions of the first datum, and of the second.
    warnings: [[String; 2]; 2],
}

struct Pipeline {
    from: Endpoint,
    to: Endpoint,
    wgs84: Proj,
    /// The longitude within half a turn of which the results are brought, in degrees.
    middle_longitude: Option<f64>,
}

struct Endpoint {
    projection: Proj,
    /// Longitude from Greenwich and latitude on the same ellipsoid.
    geographic: Proj,
    /// Its coordinates are those of `geographic` already.
    is_plain_degrees: bool,
    shifts: RegionalShifts,
    grid: Option<Grid>,
    /// Whether a position has lain outside the grid.
    missed_grid: AtomicBool,
}

fn is_finite(x: f64, y: f64) -> bool {
    x.is_finite() && y.is_finite()
}

fn compile(text: &str) -> Result<Proj> {
    Proj::from_proj_string(text)
        .map_err(|error| Error::usage(format!("cannot use the CRS \"{text}\": {error}")))
}

impl Endpoint {
    fn new(crs: &Crs, is_shifted: bool) -> Result<Self> {
        let terms = &crs.0.terms;
        let refusal = |cause: String| Error::data(format!("cannot transform {crs}: {cause}"));
        let projection = crs
            .0
            .projection
            .clone()
            .filter(|own| own.has_forward() && own.has_inverse());
        let projection = projection.ok_or_else(|| {
            let method = terms.method().trim_start_matches("unsupported_");
            let obstacle = crs.0.obstacle.clone().or_else(|| terms.unsupported_form());
            refusal(obstacle.unwrap_or(format!("the projection \"{method}\" is not supported")))
        })?;

        let (major, minor) = terms.axes().unwrap_or(projection.ellipse_parameters());
        let shifts = if is_shifted {
            RegionalShifts::new(&crs.0.datum, (major, minor))
                .map_err(|error| refusal(error.to_string()))?
        } else {
            RegionalShifts::default()
        };

        let is_plain_degrees = projection.is_latlong()
            && projection.from_greenwich() == 0.0
            && projection.is_normalized_axis()
            && terms.get("geoc").is_none();
        let geographic = compile(&format!("+proj=longlat +a={major} +b={minor}"))?;
        Ok(Self {
            projection,
            geographic,
            is_plain_degrees,
            shifts,
            grid: crs.0.grid.clone().filter(|_| is_shifted),
            missed_grid: AtomicBool::new(false),
        })
    }

    /// None for a point that lies off the globe.
    fn unproject(&self, x: f64, y: f64) -> Option<Position> {
        let mut position = if self.projection.is_latlong() {
            (x.to_radians(), y.to_radians(), 0.0)
        } else {
            (x, y, 0.0)
        };
        if !self.is_plain_degrees {
            position = INWARD_SCALES.into_iter().find_map(|scale| {
                let mut inner = (position.0 * scale, position.1 * scale, 0.0);
                transform(&self.projection, &self.geographic, &mut inner).ok()?;
                is_finite(inner.0, inner.1).then_some(inner)
            })?;
        }

        if !(position.0.is_finite() && position.1.abs() <= FRAC_PI_2 + POLE_TOLERANCE) {
            return None;
        }
        position.1 = position.1.clamp(-FRAC_PI_2, FRAC_PI_2);
        Some(position)
    }

    fn is_shifted(&self) -> bool {
        self.grid.is_some() || !self.shifts.is_empty()
    }

    fn met_outsider(&self) -> bool {
        match self.grid {
            Some(_) => self.missed_grid.load(Ordering::Relaxed),
            None => self.shifts.met_outsider(),
        }
    }

    /// The position after one way through the grid. None where there is no grid.
    fn gridded(
        &self,
        (x, y, z): Position,
        way: fn(&Grid, [f64; 2]) -> Option<[f64; 2]>,
        takes_note: bool,
    ) -> Option<Position> {
        let moved = way(self.grid.as_ref()?, [x.to_degrees(), y.to_degrees()]);
        if moved.is_none() && takes_note {
            self.missed_grid.store(true, Ordering::Relaxed);
        }
        moved.map(|[x, y]| (x.to_radians(), y.to_radians(), z))
    }

    /// A grid that ends in another old datum goes before the usual shift, and not in its place.
    fn grid_reaches_wgs84(&self) -> bool {
        self.grid.as_ref().is_some_and(Grid::reaches_wgs84)
    }

    fn shift_to_wgs84(
        &self,
        position: Position,
        wgs84: &Proj,
        takes_note: bool,
    ) -> Option<Position> {
        let mut position = match self.gridded(position, Grid::forward, takes_note) {
            Some(moved) if self.grid_reaches_wgs84() => return Some(moved),
            moved => moved.unwrap_or(position),
        };
        if let Some(shifted) = self.shift_at(position, takes_note) {
            transform(shifted, wgs84, &mut position).ok()?;
        }
        Some(position)
    }

    fn shift_from_wgs84(
        &self,
        mut position: Position,
        wgs84: &Proj,
        takes_note: bool,
    ) -> Option<Position> {
        if self.grid_reaches_wgs84()
            && let Some(moved) = self.gridded(position, Grid::inverse, takes_note)
        {
            return Some(moved);
        }
        if let Some(shifted) = self.shift_at(position, takes_note) {
            transform(wgs84, shifted, &mut position).ok()?;
        }
        if self.grid_reaches_wgs84() {
            return Some(position);
        }
        Some(
            self.gridded(position, Grid::inverse, takes_note)
                .unwrap_or(position),
        )
    }

    fn shift_at(&self, (longitude, latitude, _): Position, takes_note: bool) -> Option<&Proj> {
        if self.shifts.is_empty() {
            return None;
        }
        self.shifts
            .at([longitude.to_degrees(), latitude.to_degrees()], takes_note)
    }
}

/// Longitudes are left as they come, unless one of the systems counts them from elsewhere or over
/// another range.
fn middle_longitude(from: &Crs, to: &Crs) -> Option<f64> {
    let has = |key: &str| [from, to].iter().any(|crs| crs.0.terms.get(key).is_some());
    let is_recounted = (has("lon_wrap") || has("pm")) && !has("over");

    if !to.is_geographic() {
        return None;
    }
    match to.0.terms.number("lon_wrap") {
        None if is_recounted => Some(0.0),
        given => given,
    }
}

/// What to say of the datums, given which of the two have met a position outside their regions.
fn caveats(ends: [&Crs; 2], met_outsider: [bool; 2]) -> String {
    let mut caveats = Vec::new();
    for (crs, met_outsider) in ends.into_iter().zip(met_outsider) {
        if let Some(grid) = &crs.0.grid {
            caveats.extend(met_outsider.then(|| format!("some positions lie outside the grid {grid}, so their shift of datum may be metres off")));
            continue;
        }

        let datum = &crs.0.datum;
        caveats.extend(datum.grid_caveat());
        if met_outsider {
            caveats.push(datum.caveat_outside_regions());
        } else {
            caveats.extend(datum.caveat());
        }
    }
    caveats.join("; ")
}

impl Transform {
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        if from == to {
            return Ok(Self {
                pipeline: None,
                warnings: Default::default(),
            });
        }

        // The same shift from another ellipsoid makes another datum.
        let same_axes = from.0.terms.has_axes_of(&to.0.terms);
        let is_shifted =
            from.0.datum != to.0.datum || (!same_axes && !from.0.datum.shifts.is_empty());
        let warnings = if is_shifted {
            [false, true]
                .map(|first| [false, true].map(|second| caveats([from, to], [first, second])))
        } else {
            Default::default()
        };

        let middle_longitude = middle_longitude(from, to);
        let from = Endpoint::new(from, is_shifted)?;
        let to = Endpoint::new(to, is_shifted)?;
        let moves = middle_longitude.is_some()
            || [&from, &to]
                .iter()
                .any(|end| !end.is_plain_degrees || end.is_shifted());
        let wgs84 = compile("+proj=longlat +datum=WGS84")?;

        Ok(Self {
            pipeline: moves.then(|| {
                Box::new(Pipeline {
                    from,
                    to,
                    wgs84,
                    middle_longitude,
                })
            }),
            warnings,
        })
    }

    /// Geographic positions are in degrees. None where the position has no image.
    pub fn apply(&self, x: f64, y: f64) -> Option<(f64, f64)> {
        self.moved(x, y, true)
    }

    /// Like [`Self::apply`], for a position that is not the user's data and so should cause no
    /// warning.
    pub fn probe(&self, x: f64, y: f64) -> Option<(f64, f64)> {
        self.moved(x, y, false)
    }

    fn moved(&self, x: f64, y: f64, takes_note: bool) -> Option<(f64, f64)> {
        if !is_finite(x, y) {
            return None;
        }
        match &self.pipeline {
            Some(pipeline) => pipeline
                .apply(x, y, takes_note)
                .filter(|&(x, y)| is_finite(x, y)),
            None => Some((x, y)),
        }
    }

    /// Lets a position in degrees cause the warning that it would if it were shifted to the
    /// target's datum.
    pub fn note_target(&self, degrees: [f64; 2]) {
        if let Some(pipeline) = self
            .pipeline
            .as_ref()
            .filter(|pipeline| pipeline.to.is_shifted())
        {
            let position = (degrees[0].to_radians(), degrees[1].to_radians(), 0.0);
            pipeline.to.gridded(position, Grid::inverse, true);
            pipeline.to.shift_at(position, true);
        }
    }

    pub fn shifts_datum(&self) -> bool {
        self.pipeline
            .as_ref()
            .is_some_and(|pipeline| pipeline.from.is_shifted() || pipeline.to.is_shifted())
    }

    /// Says why the results may be metres off, with the word "datum" in it. It depends on the
    /// positions met so far, so ask after the last.
    pub fn warning(&self) -> Option<&str> {
        let [first, second] = match &self.pipeline {
            Some(pipeline) => {
                [&pipeline.from, &pipeline.to].map(|end| usize::from(end.met_outsider()))
            }
            None => [0, 0],
        };
        Some(self.warnings[first][second].as_str()).filter(|warning| !warning.is_empty())
    }
}

impl Pipeline {
    fn apply(&self, x: f64, y: f64, takes_note: bool) -> Option<(f64, f64)> {
        let Self {
            from,
            to,
            wgs84,
            middle_longitude,
        } = self;
        let position = from.shift_to_wgs84(from.unproject(x, y)?, wgs84, takes_note)?;
        let mut position = to.shift_from_wgs84(position, wgs84, takes_note)?;

        if !to.is_plain_degrees {
            transform(&to.geographic, &to.projection, &mut position).ok()?;
        }
        let (x, y, _) = position;
        if !to.projection.is_latlong() {
            return Some((x, y));
        }
        let longitude =
            middle_longitude.map_or(x.to_degrees(), |middle| near(x.to_degrees(), middle));
        Some((longitude, y.to_degrees()))
    }
}
