//! Finds where data lies on the globe, and a projection that suits it.

use super::projection::{lattice, near};
use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::Bounds;

/// Data that spans more, whichever way it is read, gets the usual world map with its seam at 180°.
const WIDEST_REGION: f64 = 220.0;
/// In degrees of arc from the centre. Beyond this an azimuthal map distorts more than a world map.
const FARTHEST_IN_REGION: f64 = 62.0;

/// For each whole degree of longitude, the bounds of the data in it.
#[derive(Clone)]
pub(super) struct Spread(Vec<Bounds>);

impl Default for Spread {
    fn default() -> Self {
        Self(vec![Bounds::EMPTY; 360])
    }
}

impl Spread {
    pub fn include(&mut self, longitude: f64, latitude: f64) {
        let longitude = near(longitude, 0.0);
        self.0[((longitude + 180.0) as usize).min(359)].include(longitude, latitude);
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(other.0).for_each(|(ours, theirs)| *ours = ours.union(&theirs));
        self
    }

    /// East runs past 180 where the data is better read as one piece across it.
    pub fn bounds(&self) -> Bounds {
        let filled: Vec<_> = self.0.iter().filter(|bounds| !bounds.is_empty()).collect();
        let plain = filled.iter().fold(Bounds::EMPTY, |all, bounds| all.union(bounds));
        let across =
            filled.windows(2).map(|pair| Bounds { min_x: pair[1].min_x, max_x: pair[0].max_x + 360.0, ..plain });
        let narrowest = across.min_by(|a, b| a.width().total_cmp(&b.width()));
        narrowest.filter(|across| across.width() < plain.width().min(WIDEST_REGION)).unwrap_or(plain)
    }
}

/// Lambert's azimuthal equal-area for a region, Equal Earth for more. The centre is rounded, so that a
/// few more points seldom change the projection.
pub(super) fn suitable_crs(degrees: Bounds) -> Result<Crs> {
    let degrees = if degrees.is_empty() { Bounds::new(-180.0, -90.0, 180.0, 90.0) } else { degrees };
    let per_degree = if degrees.width().max(degrees.height()) > 3.0 { 1.0 } else { 10.0 };
    let [longitude, mut latitude] = degrees.center().map(|angle| (angle * per_degree).round() / per_degree + 0.0);
    let mut longitude = (near(longitude, 0.0) * per_degree).round() / per_degree;
    if degrees.width() > 180.0 && (degrees.min_y > 40.0 || degrees.max_y < -40.0) {
        latitude = 90.0_f64.copysign(latitude);
    }
    if degrees.width() > WIDEST_REGION && degrees.max_x <= 180.0 && degrees.min_x >= -180.0 {
        longitude = 0.0;
    }
    let (sine, cosine) = latitude.to_radians().sin_cos();
    let is_near = |[x, y]: [f64; 2]| {
        let closeness =
            sine * y.to_radians().sin() + cosine * y.to_radians().cos() * (x - longitude).to_radians().cos();
        closeness >= FARTHEST_IN_REGION.to_radians().cos()
    };
    if lattice(degrees).all(is_near) {
        Crs::parse(&format!("+proj=laea +lat_0={latitude} +lon_0={longitude} +datum=WGS84 +units=m"))
    } else if longitude == 0.0 {
        Crs::parse("EPSG:8857")
    } else {
        Crs::parse(&format!("+proj=eqearth +lon_0={longitude} +datum=WGS84 +units=m"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(points: &[(f64, f64)]) -> String {
        let mut spread = Spread::default();
        points.iter().for_each(|&(longitude, latitude)| spread.include(longitude, latitude));
        suitable_crs(spread.bounds()).unwrap().proj_string().into()
    }

    #[test]
    fn the_projection_follows_the_extent() {
        assert!(chosen(&[(6.0, 46.0), (10.4, 47.8)]).contains("laea +lat_0=47 +lon_0=8 "));
        assert!(chosen(&[(177.0, -18.0), (-171.0, -14.0)]).contains("laea +lat_0=-16 +lon_0=-177 "));
        assert!(chosen(&[(-150.0, -70.0), (-60.0, -65.0), (30.0, -70.0), (120.0, -66.0)]).contains("lat_0=-90 "));
        assert!(
            chosen(&[(-122.0, 37.0), (0.0, 51.0), (77.0, 28.0), (151.0, -34.0), (-58.0, -34.0)])
                .contains("eqearth +lon_0=0 ")
        );
    }
}
