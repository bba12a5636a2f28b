//! Finds where data lies on the globe, and a projection that suits it.
//!
//! The data's bounds are kept for each degree of longitude, so the widest empty stretch shows
//! whether it is best read across 180°. The cost is linear in the vertices. Only equal-area
//! projections are chosen, and never a national grid.

use super::bulk::Bulk;
use super::degrees::densified;
use super::lattice::lattice;
use super::near;
use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::plane::{Xy, bounds_of};

/// Data that spans more, whichever way it is read, gets the usual world map with its seam at 180°.
const WIDEST_REGION: f64 = 220.0;
/// In degrees of arc from the centre. Beyond this an azimuthal map distorts more than a world map.
const FARTHEST_IN_REGION: f64 = 62.0;
/// In degrees. A centre nearer than this to the bulk of the data tilts it too little to be worth
/// moving.
const LEAST_PULL: f64 = 8.0;

/// Where data lies.
#[derive(Clone)]
pub(super) struct Spread {
    /// For each whole degree of longitude, the bounds of the data in it.
    strips: Vec<Bounds>,
    bulk: Bulk,
}

impl Default for Spread {
    fn default() -> Self {
        Self {
            strips: vec![Bounds::EMPTY; 360],
            bulk: Bulk::default(),
        }
    }
}

impl Spread {
    pub fn add_point(&mut self, point: Xy) {
        self.include(point);
        self.bulk.add_point(point);
    }

    pub fn add_line(&mut self, line: &[Xy]) {
        for point in densified(line, 1.0) {
            self.include(point);
        }
        self.bulk.add_shape(&bounds_of(line));
    }

    fn include(&mut self, [longitude, latitude]: Xy) {
        let longitude = near(longitude, 0.0);
        self.strips[((longitude + 180.0) as usize).min(359)].include(longitude, latitude);
    }

    pub fn merge(mut self, other: Self) -> Self {
        for (ours, theirs) in self.strips.iter_mut().zip(other.strips) {
            *ours = ours.union(&theirs);
        }
        Self {
            bulk: self.bulk.merge(&other.bulk),
            ..self
        }
    }

    /// The middle of most of the data, in the longitudes of [`Self::bounds`].
    pub fn bulk_center(&self) -> Option<Xy> {
        let bounds = self.bounds();
        if bounds.is_empty() {
            return None;
        }
        self.bulk.center(&bounds)
    }

    /// East runs past 180 where the data is better read as one piece across it.
    pub fn bounds(&self) -> Bounds {
        let filled: Vec<_> = self
            .strips
            .iter()
            .filter(|bounds| !bounds.is_empty())
            .collect();
        let plain = filled
            .iter()
            .fold(Bounds::EMPTY, |all, bounds| all.union(bounds));

        // Each gap between two strips could be the one that is left outside.
        let across = filled.windows(2).map(|pair| Bounds {
            min_x: pair[1].min_x,
            max_x: pair[0].max_x + 360.0,
            ..plain
        });
        let narrowest = across.min_by(|a, b| a.width().total_cmp(&b.width()));
        narrowest
            .filter(|across| across.width() < plain.width().min(WIDEST_REGION))
            .unwrap_or(plain)
    }
}

/// Lambert's azimuthal equal-area for a region, Equal Earth for more. The centre is rounded, so
/// that a few more points seldom change the projection.
pub(super) fn suitable_crs(degrees: Bounds, bulk_center: Option<Xy>) -> Result<Crs> {
    let degrees = if degrees.is_empty() {
        Bounds::new(-180.0, -90.0, 180.0, 90.0)
    } else {
        degrees
    };
    let [mut longitude, mut latitude] = rounded_center(&degrees);
    let is_region = is_region_around([longitude, latitude], degrees);

    // A map of the world or of a pole has its usual centre, wherever the data is thickest.
    if degrees.width() <= WIDEST_REGION
        && latitude.abs() < 90.0
        && let Some(center) = bulk_center.and_then(|bulk| moved_center(&degrees, bulk))
    {
        [longitude, latitude] = center;
    }

    if is_region {
        Crs::parse(&format!(
            "+proj=laea +lat_0={latitude} +lon_0={longitude} +datum=WGS84 +units=m"
        ))
    } else if longitude == 0.0 {
        Crs::parse("EPSG:8857")
    } else {
        Crs::parse(&format!(
            "+proj=eqearth +lon_0={longitude} +datum=WGS84 +units=m"
        ))
    }
}

/// The middle of the bounds, or the pole that they surround, or Greenwich for a world map.
fn rounded_center(degrees: &Bounds) -> Xy {
    let per_degree = if degrees.width().max(degrees.height()) > 3.0 {
        1.0
    } else {
        10.0
    };
    // Adding zero turns a negative zero, which would be written "-0", into zero.
    let [longitude, mut latitude] = degrees
        .center()
        .map(|angle| (angle * per_degree).round() / per_degree + 0.0);
    let mut longitude = (near(longitude, 0.0) * per_degree).round() / per_degree;

    if degrees.width() > 180.0 && (degrees.min_y > 40.0 || degrees.max_y < -40.0) {
        latitude = 90.0_f64.copysign(latitude);
    }
    if degrees.width() > WIDEST_REGION && degrees.max_x <= 180.0 && degrees.min_x >= -180.0 {
        longitude = 0.0;
    }
    [longitude, latitude]
}

/// Whether all of the box is within [`FARTHEST_IN_REGION`], by the spherical law of cosines.
fn is_region_around([longitude, latitude]: Xy, degrees: Bounds) -> bool {
    let (sine, cosine) = latitude.to_radians().sin_cos();
    lattice(degrees).all(|[x, y]| {
        let closeness = sine * y.to_radians().sin()
            + cosine * y.to_radians().cos() * (x - longitude).to_radians().cos();
        closeness >= FARTHEST_IN_REGION.to_radians().cos()
    })
}

/// The centre for data whose bulk lies well off the middle of its bounds. Without it, north would
/// lean there.
fn moved_center(degrees: &Bounds, bulk: Xy) -> Option<Xy> {
    let middle = degrees.center();
    if (bulk[0] - middle[0]).abs().max((bulk[1] - middle[1]).abs()) < LEAST_PULL {
        return None;
    }

    // The seam must not come between the bulk and the far features.
    let longitude = bulk[0]
        .max(degrees.max_x - 175.0)
        .min(degrees.min_x + 175.0);
    Some([
        near(longitude.round(), 0.0) + 0.0,
        bulk[1].round().clamp(-90.0, 90.0) + 0.0,
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(points: &[(f64, f64)]) -> String {
        let mut spread = Spread::default();
        points
            .iter()
            .for_each(|&point| spread.add_point(point.into()));
        suitable_crs(spread.bounds(), spread.bulk_center())
            .unwrap()
            .name()
    }

    #[test]
    fn the_projection_follows_the_extent() {
        assert!(chosen(&[(6.0, 46.0), (10.4, 47.8)]).contains("laea +lat_0=47 +lon_0=8 "));
        assert!(
            chosen(&[(177.0, -18.0), (-171.0, -14.0)]).contains("laea +lat_0=-16 +lon_0=-177 ")
        );
        assert!(
            chosen(&[
                (-150.0, -70.0),
                (-60.0, -65.0),
                (30.0, -70.0),
                (120.0, -66.0)
            ])
            .contains("lat_0=-90 ")
        );
        assert_eq!(
            chosen(&[
                (-122.0, 37.0),
                (0.0, 51.0),
                (77.0, 28.0),
                (151.0, -34.0),
                (-58.0, -34.0)
            ]),
            "EPSG:8857"
        );
    }

    #[test]
    fn far_points_do_not_pull_the_centre() {
        let lisbon_and_porto = [
            (-9.1, 38.7),
            (-8.6, 41.1),
            (-7.9, 37.0),
            (-8.4, 40.2),
            (-7.5, 40.3),
        ];
        let with_azores = [&lisbon_and_porto[..], &[(-31.1, 39.5)]].concat();
        assert!(
            chosen(&with_azores).contains("laea +lat_0=40 +lon_0=-9 "),
            "{}",
            chosen(&with_azores)
        );

        let across_180 = [
            (172.6, -43.5),
            (174.8, -41.3),
            (174.8, -36.8),
            (170.5, -45.9),
            (-159.8, -21.2),
        ];
        assert!(
            chosen(&across_180).contains("laea +lat_0=-41 +lon_0=173 "),
            "{}",
            chosen(&across_180)
        );
    }

    #[test]
    fn evenly_spread_data_keeps_the_middle_of_its_bounds() {
        let row: Vec<_> = (0..=80).map(|step| (f64::from(step), 50.0)).collect();
        assert!(chosen(&row).contains("laea +lat_0=50 +lon_0=40 "));
    }
}
