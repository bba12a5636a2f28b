//! A map's projection, with its seam.

use crate::crs::{Crs, Transform};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::plane::{Xy, between, bounds_of};

/// Where a Mercator map is square. Its poles lie at infinity.
const MERCATOR_LATITUDE: f64 = 85.051_128_78;
/// Keeps a point on the seam on its own side.
const HALF_TURN: f64 = 180.0 - 1e-7;
const SAMPLES: usize = 16;

pub(super) struct Globe {
    forward: Transform,
    inverse: Transform,
    /// The longitude opposite the seam.
    center: f64,
    /// A cylindrical map repeats, so its seam can go anywhere.
    cylinder: Option<Cylinder>,
    highest_latitude: f64,
}

#[derive(Clone, Copy)]
struct Cylinder {
    meridian: f64,
    x_at_meridian: f64,
    x_per_degree: f64,
}

fn parameter<'a>(crs: &'a Crs, name: &str) -> Option<&'a str> {
    crs.proj_string().split_whitespace().find_map(|word| word.strip_prefix('+')?.strip_prefix(name)?.strip_prefix('='))
}

/// The same longitude, within half a turn of `center`.
pub(crate) fn near(longitude: f64, center: f64) -> f64 {
    if (longitude - center).abs() <= 180.0 {
        longitude
    } else {
        (longitude - center + 180.0).rem_euclid(360.0) - 180.0 + center
    }
}

/// A lattice over a rectangle, with its corners and sides.
pub(super) fn lattice(bounds: Bounds) -> impl Iterator<Item = Xy> {
    let steps = || (0..=SAMPLES).map(|step| step as f64 / SAMPLES as f64);
    let diagonal = move |share| between([bounds.min_x, bounds.min_y], [bounds.max_x, bounds.max_y], share);
    steps().flat_map(move |across| steps().map(move |up| [diagonal(across)[0], diagonal(up)[1]]))
}

impl Globe {
    pub fn new(crs: &Crs) -> Result<Self> {
        let number = |name| parameter(crs, name).and_then(|text| text.parse::<f64>().ok());
        let meridian =
            number("lon_0").or(number("lonc")).or(number("zone").map(|zone| zone * 6.0 - 183.0)).unwrap_or(0.0);
        let method = parameter(crs, "proj").unwrap_or_default();
        let is_mercator = matches!(method, "merc" | "webmerc");
        let forward = Transform::new(&Crs::wgs84(), crs)?;
        let x_at = |longitude: f64| forward.apply(near(longitude, 0.0), 0.0).map(|(x, _)| x);
        let is_cylindrical = is_mercator || crs.is_geographic() || matches!(method, "eqc" | "cea" | "mill");
        let cylinder =
            x_at(meridian).zip(x_at(meridian + 90.0)).filter(|_| is_cylindrical).map(|(x_at_meridian, east)| {
                Cylinder { meridian, x_at_meridian, x_per_degree: (east - x_at_meridian) / 90.0 }
            });
        let highest_latitude = if is_mercator { MERCATOR_LATITUDE } else { 90.0 };
        Ok(Self { forward, inverse: Transform::new(crs, &Crs::wgs84())?, center: meridian, cylinder, highest_latitude })
    }

    pub fn warning(&self) -> Option<&str> {
        self.forward.warning()
    }

    /// Moves the seam out of a view of these longitudes, if the projection allows it.
    pub fn face(&mut self, west: f64, east: f64) {
        if self.cylinder.is_some() && (west < self.center - 180.001 || east > self.center + 180.001) {
            self.center = (west + east) / 2.0;
        }
    }

    pub fn face_extent(&mut self, extent: &Bounds) {
        if let Some(Cylinder { meridian, x_at_meridian, x_per_degree }) = self.cylinder {
            let longitude = |x: f64| meridian + (x - x_at_meridian) / x_per_degree;
            // An extent wider than the world shows it once, in its usual place.
            if extent.width() <= 360.0 * x_per_degree {
                self.face(longitude(extent.min_x), longitude(extent.max_x));
            }
        }
    }

    pub fn project(&self, [longitude, latitude]: Xy) -> Option<Xy> {
        let longitude = near(longitude, self.center).clamp(self.center - HALF_TURN, self.center + HALF_TURN);
        let (x, y) = self.forward.apply(near(longitude, 0.0), latitude)?;
        let turns = self.cylinder.map_or(0.0, |Cylinder { meridian, x_at_meridian, x_per_degree }| {
            let period = 360.0 * x_per_degree;
            ((x_at_meridian + (longitude - meridian) * x_per_degree - x) / period).round() * period
        });
        Some([x + turns, y])
    }

    /// Like [`Self::project`], but a latitude that the map cannot show stops at its edge.
    pub fn project_within(&self, [longitude, latitude]: Xy) -> Option<Xy> {
        self.project([longitude, latitude.clamp(-self.highest_latitude, self.highest_latitude)])
    }

    /// What a box of degrees covers on the map. One that holds the seam reaches both of the map's edges.
    pub fn project_bounds(&self, degrees: Bounds) -> Bounds {
        let holds_seam =
            (near(self.center + 180.0, degrees.center()[0]) - degrees.center()[0]).abs() < degrees.width() / 2.0;
        let edges = [-HALF_TURN, HALF_TURN].map(|offset| self.center + offset).into_iter().filter(|_| holds_seam);
        let along_edges = edges.flat_map(|edge| lattice(Bounds { min_x: edge, max_x: edge, ..degrees }));
        bounds_of(
            &lattice(degrees).chain(along_edges).filter_map(|point| self.project_within(point)).collect::<Vec<_>>(),
        )
    }

    fn unproject(&self, [x, y]: Xy) -> Option<Xy> {
        self.inverse.apply(x, y).map(|(longitude, latitude)| [near(longitude, self.center), latitude])
    }

    /// A box of degrees that holds all that the extent shows.
    pub fn window(&self, extent: &Bounds) -> Bounds {
        let top = if self.highest_latitude < 90.0 { 89.9 } else { 90.0 };
        let world = Bounds::new(self.center - 180.0, -top, self.center + 180.0, top);
        let tolerance = extent.width() / 100.0;
        let mut window = Bounds::EMPTY;
        for point in lattice(*extent) {
            let returns = |degrees: &Xy| {
                self.project(*degrees).is_some_and(|[x, y]| (x - point[0]).hypot(y - point[1]) < tolerance)
            };
            let Some([longitude, latitude]) = self.unproject(point).filter(returns) else { return world };
            window.include(longitude, latitude);
        }
        for pole in [-90.0, 90.0] {
            if self.project([self.center, pole]).is_some_and(|[x, y]| extent.contains(x, y)) {
                window = window.union(&Bounds::new(world.min_x, pole, world.max_x, pole));
            }
        }
        // The extremes can lie between the samples.
        window.grown(window.width() / 10.0 + 1e-7, window.height() / 10.0 + 1e-7).intersection(&world)
    }

    /// Along the x axis, on the ellipsoid.
    pub fn metres_per_unit_at(&self, point: Xy) -> Option<f64> {
        const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
        const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;
        const STEP_DEGREES: f64 = 1e-4;
        let [longitude, latitude] = self.unproject(point)?;
        // A step east has no length at a pole.
        let latitude = latitude.clamp(-89.9, 89.9);
        let (here, east) = (self.project([longitude, latitude])?, self.project([longitude + STEP_DEGREES, latitude])?);
        let (sine, cosine) = latitude.to_radians().sin_cos();
        let parallel_radius = EQUATORIAL_RADIUS * cosine / (1.0 - ECCENTRICITY_SQUARED * sine * sine).sqrt();
        let metres = parallel_radius * STEP_DEGREES.to_radians() / (east[0] - here[0]).hypot(east[1] - here[1]);
        metres.is_normal().then_some(metres)
    }
}
