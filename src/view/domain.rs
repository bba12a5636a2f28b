//! The part of the globe that each projection can show, and the part of that worth framing.

use super::horizon::{CLEARANCE, Horizon};
use super::sphere::destination;
use crate::crs::Crs;
use crate::geometry::Bounds;
use crate::plane::Xy;

/// Where a Mercator map is square. Its scale there is about 12, which the other limits of framing
/// follow.
const MERCATOR_LATITUDE: f64 = 85.051_128_78;
/// Stands in for a pole that lies at infinity.
const NEAR_POLE: f64 = 89.9;
/// Lambert's conformal conic is framed to this latitude beyond the equator, if the data goes past
/// the far one.
const CONIC_LATITUDE: f64 = 60.0;
const FAR_LATITUDE: f64 = 75.0;
/// The series for a transverse Mercator on an ellipsoid diverges soon after this distance from the
/// meridian.
const TRANSVERSE_REACH: f64 = 80.0;
/// The series in powers of longitude, of Cassini and of `+approx`, fold over beyond this.
const SERIES_LONGITUDE: f64 = 60.0;
/// A tilted camera's picture runs to infinity at a right angle to its axis.
const WIDEST_VIEW: f64 = 75.0;

/// A part of the globe. All angles are in degrees.
#[derive(Clone, Copy)]
pub(super) struct Domain {
    pub south: f64,
    pub north: f64,
    /// To either side of the central meridian.
    pub half_width: f64,
    /// None for a map that is cut along a meridian and shows all else.
    pub horizon: Option<Horizon>,
}

impl Domain {
    const GLOBE: Self = Self {
        south: -90.0,
        north: 90.0,
        half_width: 180.0,
        horizon: None,
    };

    /// What the projection draws rightly.
    pub fn drawn(crs: &Crs) -> Self {
        let [meridian, latitude] = crs.center();
        let (major, minor) = crs.axes().unwrap_or((1.0, 1.0));
        let number = |key: &str| crs.term(key).and_then(|text| text.parse::<f64>().ok());
        let cap = |latitude: f64, radius: f64| {
            Self::within(Horizon::Cap {
                center: [meridian, latitude],
                radius,
            })
        };
        let belt = |half_width: f64| {
            Self::within(Horizon::Belt {
                meridian,
                half_width,
            })
        };

        // Seen from a height, the globe ends where the line of sight touches it.
        let in_sight = (major / (major + number("h").unwrap_or(0.0)))
            .acos()
            .to_degrees();
        let in_sight = in_sight - CLEARANCE.min(in_sight / 10.0);
        let is_approximate =
            crs.term("approx").is_some() || crs.term("algo") == Some("evenden_snyder");

        match crs.method() {
            "merc" | "webmerc" => Self {
                south: -NEAR_POLE,
                north: NEAR_POLE,
                ..Self::GLOBE
            },
            "lcc" if number("lat_1").unwrap_or(0.0) + number("lat_2").unwrap_or(0.0) > 0.0 => {
                Self {
                    south: -NEAR_POLE,
                    ..Self::GLOBE
                }
            }
            "lcc" => Self {
                north: NEAR_POLE,
                ..Self::GLOBE
            },

            "ortho" => cap(latitude, 90.0 - CLEARANCE),
            "nsper" => cap(latitude, in_sight),
            "tpers" => {
                let [tilt, azimuth] = ["tilt", "azi"].map(|key| number(key).unwrap_or(0.0));
                Self::within(tilted_view([meridian, latitude], in_sight, tilt, azimuth))
            }
            "geos" => cap(0.0, in_sight),
            "gnom" => cap(latitude, 89.0),
            "laea" => cap(latitude, 179.9),
            // On an ellipsoid, the antipode of these is smeared over most of a degree.
            "aeqd" | "stere" | "sterea" | "ups" => cap(latitude, 179.0),

            "tmerc" if is_approximate && major != minor => Self {
                half_width: SERIES_LONGITUDE,
                ..Self::GLOBE
            },
            // On a sphere, proj4rs computes the near side only.
            "tmerc" if major == minor => Self {
                half_width: TRANSVERSE_REACH,
                ..Self::GLOBE
            },
            "cass" if major != minor => Self {
                half_width: SERIES_LONGITUDE,
                ..Self::GLOBE
            },
            "cass" => belt(NEAR_POLE),
            "tmerc" | "etmerc" | "utm" => belt(TRANSVERSE_REACH),
            // Two points give no centre, so such a map is taken to be cut along a meridian.
            "omerc" if crs.term("lonc").is_none() => Self::GLOBE,
            "omerc" | "somerc" => cap(latitude, TRANSVERSE_REACH),
            // Krovak's formulas mirror all that lies beyond the cone's apex, at 59.7° N.
            "krovak" => cap(0.0, 59.5),
            _ => Self::GLOBE,
        }
    }

    /// What a frame takes in of `data`. A map that runs to infinity is cut short if the data goes
    /// far that way, as a world layer does. The remainder would otherwise shrink all else to a
    /// speck.
    pub fn framed(self, crs: &Crs, data: &Bounds) -> Self {
        let cut_short = |cut: f64, far: f64| {
            let cap = |radius| Horizon::Cap {
                center: crs.center(),
                radius,
            };
            if data.is_empty() || cap(far).encloses(data) {
                self
            } else {
                Self::within(cap(cut))
            }
        };

        match crs.method() {
            "merc" | "webmerc" => Self {
                south: -MERCATOR_LATITUDE,
                north: MERCATOR_LATITUDE,
                ..self
            },
            "lcc" if self.south > -90.0 && data.min_y < -FAR_LATITUDE => Self {
                south: -CONIC_LATITUDE,
                ..self
            },
            "lcc" if self.north < 90.0 && data.max_y > FAR_LATITUDE => Self {
                north: CONIC_LATITUDE,
                ..self
            },
            "gnom" => cut_short(75.0, 85.0),
            "stere" | "sterea" | "ups" => cut_short(145.0, 160.0),
            _ => self,
        }
    }

    fn within(horizon: Horizon) -> Self {
        Self {
            horizon: Some(horizon),
            ..Self::GLOBE
        }
    }

    /// Its longitudes and latitudes, with the seam opposite `meridian`.
    pub fn bounds(&self, meridian: f64) -> Bounds {
        Bounds::new(
            meridian - self.half_width,
            self.south,
            meridian + self.half_width,
            self.north,
        )
    }
}

/// The largest cap that lies both within the horizon and in front of a tilted camera.
fn tilted_view(nadir: Xy, in_sight: f64, tilt: f64, azimuth: f64) -> Horizon {
    // The sine rule gives how far behind the nadir the last ray meets the ground, if it does.
    let last_ray = (WIDEST_VIEW - tilt.abs()).to_radians();
    let behind = ((last_ray.sin() / in_sight.to_radians().cos()).asin() - last_ray).to_degrees();
    let behind = if behind.is_nan() {
        in_sight
    } else {
        behind.min(in_sight)
    };

    let forward = (in_sight - behind) / 2.0 * tilt.signum();
    Horizon::Cap {
        center: destination(nadir, azimuth, forward),
        radius: (in_sight + behind) / 2.0,
    }
}
