//! Tells a few bad coordinates from a layer that is not in the degrees that it claims.
//!
//! A typing error or a mark such as -999 costs one feature its geometry. A projected layer has
//! hardly a position within range, and one with x and y swapped has many that would be within range
//! the other way round.

use std::path::Path;

use super::fault::Tally;
use super::header::Header;
use crate::crs::Crs;
use crate::error::{Error, Result, Warnings};
use crate::geometry::{Coord, Geometry};
use crate::layer::Feature;
use crate::text_file::shown_input;

/// Files overshoot the poles by rounding errors.
const LATITUDE_LIMIT: f64 = 90.001;
/// Longitudes may run from 0 to 360, or past the antimeridian.
const LONGITUDE_LIMIT: f64 = 360.001;
/// A web map that was panned once round the world gives longitudes up to this.
const NEXT_TURN_LIMIT: f64 = 540.0;
/// After this many bad features and no good one, the rest of the file need not be read.
const ENOUGH_TO_REFUSE: u64 = 1_000;

pub(crate) struct DegreeCheck<'a> {
    path: &'a Path,
    /// How many geometries are within range. Those at (0, 0) prove nothing, since that is in range
    /// in any CRS.
    good: u64,
    at_origin: u64,
    bad: Tally,
    /// How many of the bad would be within range with x and y swapped.
    swapped: u64,
    /// Those a turn too far east or west.
    wrapped: Tally,
    first_fault: Option<String>,
}

impl<'a> DegreeCheck<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self {
            path: shown_input(path),
            good: 0,
            at_origin: 0,
            bad: Tally::default(),
            swapped: 0,
            wrapped: Tally::default(),
            first_fault: None,
        }
    }

    /// Brings a geometry into range, or else takes it away. Fails once it is sure that the layer is
    /// not in degrees.
    pub fn mend(&mut self, header: &Header, feature: &mut Feature) -> Result<()> {
        let Some(outlier) = self.note(header, feature) else {
            return Ok(());
        };
        match &mut feature.geometry {
            Some(geometry) if is_on_next_turn(header, geometry) => {
                let turn = 360_f64.copysign(outlier.x);
                let _ = geometry.try_edit(&mut |at| {
                    at.x -= turn;
                    Ok::<(), ()>(())
                });
            }
            _ => feature.geometry = None,
        }

        if self.good == 0 && self.bad.count() >= ENOUGH_TO_REFUSE {
            self.verdict()
        } else {
            Ok(())
        }
    }

    /// Counts the feature, and gives its first position that is out of range.
    pub fn note(&mut self, header: &Header, feature: &Feature) -> Option<Coord> {
        let geometry = feature
            .geometry
            .as_ref()
            .filter(|_| header.crs.as_ref().is_some_and(Crs::is_geographic))?;

        let mut outlier = None;
        let mut is_origin = true;
        geometry.for_each_coord(|at| {
            is_origin &= at.x == 0.0 && at.y == 0.0;
            if at.x.abs() > LONGITUDE_LIMIT || at.y.abs() > LATITUDE_LIMIT {
                outlier.get_or_insert(at);
            }
        });
        let Some(Coord { x, y, .. }) = outlier else {
            if is_origin {
                self.at_origin += 1;
            } else {
                self.good += 1;
            }
            return None;
        };

        self.first_fault
            .get_or_insert_with(|| format!("{}: ({x}, {y})", header.place()));
        let tally = if is_on_next_turn(header, geometry) {
            &mut self.wrapped
        } else {
            &mut self.bad
        };
        tally.add(|| format!("{} at ({x}, {y})", header.place()));
        self.swapped += u64::from(x.abs() <= LATITUDE_LIMIT && y.abs() <= 180.0);
        outlier
    }

    /// Whether all that has been seen so far speaks against degrees.
    pub fn is_in_doubt(&self) -> bool {
        self.good == 0 && self.first_fault.is_some()
    }

    /// Fails if the layer as a whole is not in degrees.
    pub fn verdict(&self) -> Result<()> {
        let out_of_range = self.bad.count() + self.wrapped.count();
        let all = self.good + self.at_origin + out_of_range;

        // A third of the world's places lie beyond 90 degrees of longitude, and few files have a
        // tenth in typos.
        let looks_swapped = self.swapped == self.bad.count()
            && (3 * self.swapped > all || (self.swapped >= 3 && 10 * self.swapped >= all));
        let remedy = if looks_swapped {
            "x and y look swapped, which --swap-xy puts right; if they are not degrees, name \
             their CRS with --input-crs"
        } else if out_of_range > self.good {
            "name the real CRS with --input-crs, such as --input-crs EPSG:3857, or `none` for \
             plain x and y"
        } else {
            return Ok(());
        };

        let fault = self.first_fault.as_deref().unwrap_or_default();
        Err(Error::data(format!(
            "{fault} cannot be longitude and latitude in degrees; {remedy}"
        ))
        .at(self.path.display()))
    }

    /// Follows calls of [`Self::mend`].
    pub fn finish(&self, warnings: &mut Warnings) -> Result<()> {
        self.verdict()?;
        let path = self.path.display();
        if let Some(features) = self.bad.summary() {
            warnings.push(format!(
                "{path}: features that cannot be at a longitude and latitude are kept without \
                 geometry: {features}"
            ));
        }
        if let Some(features) = self.wrapped.summary() {
            warnings.push(format!(
                "{path}: longitudes beyond 360 degrees are taken once round the world: {features}"
            ));
        }
        Ok(())
    }

    /// Follows calls of [`Self::note`], which change nothing.
    pub fn finish_unchanged(&self, warnings: &mut Warnings) {
        if let Err(error) = self.verdict() {
            warnings.push(error);
        } else if let Some(features) = self.bad.summary().or(self.wrapped.summary()) {
            warnings.push(format!(
                "{}: some positions cannot be longitude and latitude in degrees: {features}",
                self.path.display()
            ));
        }
    }
}

/// In a table, which people type, such a longitude is more likely a slip.
fn is_on_next_turn(header: &Header, geometry: &Geometry) -> bool {
    let bounds = geometry.bounds();
    header.line.is_none()
        && bounds.min_y.abs().max(bounds.max_y.abs()) <= LATITUDE_LIMIT
        && bounds.min_x.abs().max(bounds.max_x.abs()) <= NEXT_TURN_LIMIT
        && (bounds.min_x >= 0.0 || bounds.max_x <= 0.0)
}
