//! Chooses a datum's shift for each position.
//!
//! EPSG fits each Helmert shift to one region, which it gives as a box of degrees. A position takes
//! the most accurate shift whose box holds it, at the cost of a scan of the boxes. Beyond them all,
//! nothing is known to be right: the networks of one datum can differ by 300 m between neighbouring
//! countries. Such a position is noted for a warning.

use std::sync::atomic::{AtomicBool, Ordering};

use proj4rs::Proj;

use super::datum::{Datum, WGS84_RADIUS};
use super::longitude::near;
use crate::geometry::Bounds;

/// In degrees. So near a region its shift is still used, or a map that reaches over a border would
/// tear there.
const REGION_MARGIN: f64 = 1.0;
/// The semi-minor axis of WGS 84, in metres.
const WGS84_POLAR_RADIUS: f64 = 6_356_752.3;

#[derive(Default)]
pub(super) struct RegionalShifts {
    /// Best first, each with the geographic CRS that has the shift, or None where nothing moves.
    regions: Vec<(Bounds, Option<Proj>)>,
    /// The datum has one shift for all its area, which PROJ too uses everywhere.
    is_uniform: bool,
    /// Outside the regions, the error can be large.
    moves_far: bool,
    met_outsider: AtomicBool,
}

impl RegionalShifts {
    pub fn new(datum: &Datum, (major, minor): (f64, f64)) -> Result<Self, proj4rs::errors::Error> {
        // On any other ellipsoid, even a null shift changes the latitude.
        let is_global = major == minor
            || ((major - WGS84_RADIUS).abs() < 1.0 && (minor - WGS84_POLAR_RADIUS).abs() < 1.0);
        if datum.is_wgs84()
            || datum
                .shifts
                .iter()
                .all(|shift| shift.is_null() && is_global)
        {
            return Ok(Self::default());
        }

        let mut regions = Vec::new();
        for shift in datum.shifts.iter().chain(&datum.successor_shifts) {
            let definition = format!(
                "+proj=longlat +a={major} +b={minor} +towgs84={}",
                shift.towgs84()
            );
            let shifted = if shift.is_null() && is_global {
                None
            } else {
                Some(Proj::from_proj_string(&definition)?)
            };
            regions.push((shift.region, shifted));
        }

        let is_uniform = datum.shifts.len() == 1 && !datum.is_patchy;
        Ok(Self {
            regions,
            is_uniform,
            moves_far: datum.moves_far(),
            met_outsider: AtomicBool::new(false),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.regions.is_empty()
    }

    /// The shifted CRS for a position in degrees. `takes_note` lets a position outside the regions
    /// cause a warning.
    pub fn at(&self, position: [f64; 2], takes_note: bool) -> Option<&Proj> {
        if let Some((_, shifted)) = self
            .regions
            .iter()
            .find(|(region, _)| distance_squared(region, position) == 0.0)
        {
            return shifted.as_ref();
        }

        // Reading first keeps threads from contending for the flag.
        if takes_note && self.moves_far && !self.met_outsider() {
            self.met_outsider.store(true, Ordering::Relaxed);
        }

        if self.is_uniform {
            return self.regions.first()?.1.as_ref();
        }

        let distances = self
            .regions
            .iter()
            .map(|(region, shifted)| (distance_squared(region, position), shifted));
        let (distance, shifted) = distances.min_by(|a, b| a.0.total_cmp(&b.0))?;
        shifted
            .as_ref()
            .filter(|_| distance <= REGION_MARGIN * REGION_MARGIN)
    }

    pub fn met_outsider(&self) -> bool {
        self.met_outsider.load(Ordering::Relaxed)
    }
}

/// In degrees, the short way round.
fn distance_squared(region: &Bounds, [longitude, latitude]: [f64; 2]) -> f64 {
    region.distance_squared([near(longitude, region.center()[0]), latitude])
}
