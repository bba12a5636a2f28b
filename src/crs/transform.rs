//! Moves positions from one CRS to another: unproject, shift the datum by way of WGS 84, project.

use proj4rs::Proj;
use proj4rs::transform::transform;

use super::Crs;
use crate::error::{Error, Result};
use crate::geometry::Bounds;

/// Longitude and latitude in radians, and the height that a datum shift adds.
type Position = (f64, f64, f64);

pub(crate) struct Transform {
    /// None when positions stay exactly as they are.
    ends: Option<Box<Ends>>,
    warning: Option<String>,
}

struct Ends {
    from: End,
    to: End,
    wgs84: Proj,
}

struct End {
    projection: Proj,
    /// Longitude from Greenwich and latitude on the same ellipsoid.
    geographic: Proj,
    /// Each region's datum, best first, then the one for everywhere else. None where no shift is needed.
    shifts: Vec<(Bounds, Option<Proj>)>,
}

fn compile(text: &str) -> Result<Proj> {
    Proj::from_proj_string(text).map_err(|error| Error::usage(format!("cannot use the CRS \"{text}\": {error}")))
}

impl End {
    fn new(crs: &Crs, shifted: bool) -> Result<Self> {
        let projection = crs.0.projection.clone().filter(|own| own.has_forward() && own.has_inverse());
        let projection = projection.ok_or_else(|| {
            let method = crs.0.terms.method().trim_start_matches("unsupported_");
            Error::data(format!("cannot transform {crs}: the projection \"{method}\" is not supported"))
        })?;
        let (major, minor) = projection.ellipse_parameters();
        let geographic = format!("+proj=longlat +a={major} +b={minor}");
        let datum = &crs.0.datum;
        let regional = datum.shifts.iter().map(|shift| (shift.region, shift));
        let elsewhere = datum
            .widest_shift()
            .filter(|_| !datum.is_patchy)
            .map(|shift| (Bounds::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX), shift));
        let mut shifts = Vec::new();
        if shifted && !datum.shifts.iter().all(|shift| shift.is_null() && is_global(major, minor)) {
            for (region, shift) in regional.chain(elsewhere) {
                let moves = !(shift.is_null() && is_global(major, minor));
                let datum = moves.then(|| compile(&format!("{geographic} +towgs84={}", shift.towgs84())));
                shifts.push((region, datum.transpose()?));
            }
        }
        Ok(Self { projection, geographic: compile(&geographic)?, shifts })
    }

    fn is_plain_degrees(&self) -> bool {
        self.projection.is_latlong() && self.projection.from_greenwich() == 0.0 && self.projection.is_normalized_axis()
    }

    fn datum_at(&self, (longitude, latitude, _): Position) -> Option<&Proj> {
        let (x, y) = (longitude.to_degrees(), latitude.to_degrees());
        let holds = |region: &Bounds| [x, x + 360.0, x - 360.0].iter().any(|x| region.contains(*x, y));
        self.shifts.iter().find(|(region, _)| holds(region))?.1.as_ref()
    }
}

/// A sphere, or the ellipsoid of WGS 84 to within a metre.
fn is_global(major: f64, minor: f64) -> bool {
    major == minor || ((major - 6_378_137.0).abs() < 1.0 && (minor - 6_356_752.3).abs() < 1.0)
}

impl Transform {
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        if from == to {
            return Ok(Self { ends: None, warning: None });
        }
        let shifted = from.0.datum != to.0.datum;
        let doubts: Vec<_> = [from, to].iter().filter_map(|crs| crs.0.datum.doubt()).filter(|_| shifted).collect();
        let warning = (!doubts.is_empty()).then(|| doubts.join("; "));
        let (from, to) = (End::new(from, shifted)?, End::new(to, shifted)?);
        let moves = [&from, &to].iter().any(|end| !end.is_plain_degrees() || !end.shifts.is_empty());
        let wgs84 = compile("+proj=longlat +datum=WGS84")?;
        Ok(Self { ends: moves.then(|| Box::new(Ends { from, to, wgs84 })), warning })
    }

    /// Geographic positions are in degrees. None where the position has no image.
    pub fn apply(&self, x: f64, y: f64) -> Option<(f64, f64)> {
        let finite = |(x, y): &(f64, f64)| x.is_finite() && y.is_finite();
        let position = Some((x, y)).filter(finite)?;
        self.ends.as_ref().map_or(Some(position), |ends| ends.apply(x, y).filter(finite))
    }

    /// Says why the result may be metres off, with the word "datum" in it.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }
}

impl Ends {
    fn apply(&self, x: f64, y: f64) -> Option<(f64, f64)> {
        let Self { from, to, wgs84 } = self;
        let mut position =
            if from.projection.is_latlong() { (x.to_radians(), y.to_radians(), 0.0) } else { (x, y, 0.0) };
        if !from.is_plain_degrees() {
            // Rounding puts points of a world map's very edge just outside it, so those are moved inward.
            position = [1.0, 1.0 - 1e-10, 1.0 - 1e-7, 1.0 - 1e-5].into_iter().find_map(|share| {
                let mut inner = (position.0 * share, position.1 * share, 0.0);
                transform(&from.projection, &from.geographic, &mut inner).ok()?;
                (inner.0.is_finite() && inner.1.is_finite()).then_some(inner)
            })?;
        }
        if !(position.0.is_finite() && position.1.abs() <= std::f64::consts::FRAC_PI_2 + 1e-7) {
            return None;
        }
        // Files often overshoot a pole by a rounding error.
        position.1 = position.1.clamp(-std::f64::consts::FRAC_PI_2, std::f64::consts::FRAC_PI_2);
        if !from.shifts.is_empty()
            && let Some(datum) = from.datum_at(position)
        {
            transform(datum, wgs84, &mut position).ok()?;
        }
        if !to.shifts.is_empty()
            && let Some(datum) = to.datum_at(position)
        {
            transform(wgs84, datum, &mut position).ok()?;
        }
        if !to.is_plain_degrees() {
            transform(&to.geographic, &to.projection, &mut position).ok()?;
        }
        let (x, y, _) = position;
        Some(if to.projection.is_latlong() { (x.to_degrees(), y.to_degrees()) } else { (x, y) })
    }
}
