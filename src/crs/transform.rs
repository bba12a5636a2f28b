//! Moves positions from one CRS to another: unproject, shift the datum by way of WGS 84, project.
//!
//! `proj4rs` does each step. The shift is chosen for each position (see `shift`), and a step that
//! would change nothing is left out. Heights are taken as zero and are not returned.

use std::f64::consts::FRAC_PI_2;

use proj4rs::Proj;
use proj4rs::transform::transform;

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
                .any(|end| !end.is_plain_degrees || !end.shifts.is_empty());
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
            .filter(|pipeline| !pipeline.to.shifts.is_empty())
        {
            pipeline.to.shifts.at(degrees, true);
        }
    }

    pub fn shifts_datum(&self) -> bool {
        self.pipeline.as_ref().is_some_and(|pipeline| {
            !(pipeline.from.shifts.is_empty() && pipeline.to.shifts.is_empty())
        })
    }

    /// Says why the results may be metres off, with the word "datum" in it. It depends on the
    /// positions met so far, so ask after the last.
    pub fn warning(&self) -> Option<&str> {
        let [first, second] = match &self.pipeline {
            Some(pipeline) => {
                [&pipeline.from, &pipeline.to].map(|end| usize::from(end.shifts.met_outsider()))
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
        let mut position = from.unproject(x, y)?;

        if let Some(shifted) = from.shift_at(position, takes_note) {
            transform(shifted, wgs84, &mut position).ok()?;
        }
        if let Some(shifted) = to.shift_at(position, takes_note) {
            transform(wgs84, shifted, &mut position).ok()?;
        }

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
