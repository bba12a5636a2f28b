//! Moves positions from one CRS to another: unproject, shift the datum by way of WGS 84, project.

use proj4rs::Proj;
use proj4rs::transform::transform;

use super::longitude::near;
use super::shift::RegionalShifts;
use super::system::Crs;
use crate::error::{Error, Result};

/// Longitude and latitude in radians, and the height that a datum shift adds.
type Position = (f64, f64, f64);

pub(crate) struct Transform {
    /// None when positions stay exactly as they are.
    ends: Option<Box<Ends>>,
    /// By whether a position was outside the regions of the first datum, and of the second.
    warnings: [[String; 2]; 2],
}

struct Ends {
    from: End,
    to: End,
    wgs84: Proj,
    /// The longitude within half a turn of which the results are brought, in degrees.
    middle_longitude: Option<f64>,
}

struct End {
    projection: Proj,
    /// Longitude from Greenwich and latitude on the same ellipsoid.
    geographic: Proj,
    /// Its coordinates are those of `geographic` already.
    is_plain_degrees: bool,
    shifts: RegionalShifts,
}

fn compile(text: &str) -> Result<Proj> {
    Proj::from_proj_string(text)
        .map_err(|error| Error::usage(format!("cannot use the CRS \"{text}\": {error}")))
}

impl End {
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
        let shifts = match is_shifted {
            true => RegionalShifts::new(&crs.0.datum, (major, minor))
                .map_err(|error| refusal(error.to_string()))?,
            false => RegionalShifts::default(),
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
    to.0.terms
        .number("lon_wrap")
        .or(is_recounted.then_some(0.0))
        .filter(|_| to.is_geographic())
}

/// What to say of the datums, given which of the two have met a position outside their regions.
fn doubts(ends: [&Crs; 2], met_outsider: [bool; 2]) -> String {
    let mut doubts = Vec::new();
    for (crs, met_outsider) in ends.into_iter().zip(met_outsider) {
        let datum = &crs.0.datum;
        doubts.extend(datum.doubt_of_grid());
        doubts.extend(if met_outsider {
            Some(datum.doubt_outside_regions())
        } else {
            datum.doubt()
        });
    }
    doubts.join("; ")
}

impl Transform {
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        if from == to {
            return Ok(Self {
                ends: None,
                warnings: Default::default(),
            });
        }

        // The same shift from another ellipsoid makes another datum.
        let same_axes = from.0.terms.has_axes_of(&to.0.terms);
        let is_shifted =
            from.0.datum != to.0.datum || (!same_axes && !from.0.datum.shifts.is_empty());
        let warnings = match is_shifted {
            true => [false, true]
                .map(|first| [false, true].map(|second| doubts([from, to], [first, second]))),
            false => Default::default(),
        };

        let middle_longitude = middle_longitude(from, to);
        let (from, to) = (End::new(from, is_shifted)?, End::new(to, is_shifted)?);
        let moves = middle_longitude.is_some()
            || [&from, &to]
                .iter()
                .any(|end| !end.is_plain_degrees || !end.shifts.is_empty());
        let wgs84 = compile("+proj=longlat +datum=WGS84")?;
        Ok(Self {
            ends: moves.then(|| {
                Box::new(Ends {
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
        let finite = |(x, y): &(f64, f64)| x.is_finite() && y.is_finite();
        let position = Some((x, y)).filter(finite)?;
        self.ends.as_ref().map_or(Some(position), |ends| {
            ends.apply(x, y, takes_note).filter(finite)
        })
    }

    /// Lets a position in degrees cause the warning that it would if it were shifted to the
    /// target's datum.
    pub fn note_target(&self, degrees: [f64; 2]) {
        if let Some(ends) = self.ends.as_ref().filter(|ends| !ends.to.shifts.is_empty()) {
            ends.to.shifts.at(degrees, true);
        }
    }

    pub fn shifts_datum(&self) -> bool {
        self.ends
            .as_ref()
            .is_some_and(|ends| !(ends.from.shifts.is_empty() && ends.to.shifts.is_empty()))
    }

    /// Says why the results may be metres off, with the word "datum" in it. It depends on the
    /// positions met so far, so ask after the last.
    pub fn warning(&self) -> Option<&str> {
        let [first, second] = match &self.ends {
            Some(ends) => [&ends.from, &ends.to].map(|end| usize::from(end.shifts.met_outsider())),
            None => [0, 0],
        };
        Some(self.warnings[first][second].as_str()).filter(|warning| !warning.is_empty())
    }
}

impl Ends {
    fn apply(&self, x: f64, y: f64, takes_note: bool) -> Option<(f64, f64)> {
        let Self {
            from,
            to,
            wgs84,
            middle_longitude,
        } = self;
        let mut position = if from.projection.is_latlong() {
            (x.to_radians(), y.to_radians(), 0.0)
        } else {
            (x, y, 0.0)
        };
        if !from.is_plain_degrees {
            // Rounding puts points of a world map's very edge just outside it, so those are moved
            // inward.
            position = [1.0, 1.0 - 1e-10, 1.0 - 1e-7, 1.0 - 1e-5]
                .into_iter()
                .find_map(|share| {
                    let mut inner = (position.0 * share, position.1 * share, 0.0);
                    transform(&from.projection, &from.geographic, &mut inner).ok()?;
                    (inner.0.is_finite() && inner.1.is_finite()).then_some(inner)
                })?;
        }
        if !(position.0.is_finite() && position.1.abs() <= std::f64::consts::FRAC_PI_2 + 1e-7) {
            return None;
        }
        // Files often overshoot a pole by a rounding error.
        position.1 = position
            .1
            .clamp(-std::f64::consts::FRAC_PI_2, std::f64::consts::FRAC_PI_2);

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
