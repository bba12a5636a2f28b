//! A map's projection, with its seam or its horizon.
//!
//! Boxes are taken between degrees and the map by projecting a lattice of samples, at a constant
//! cost. An extreme can lie between the samples, so such bounds are close but not exact.

use super::degrees::{close_over_pole, copies_in, densified};
use super::domain::Domain;
use super::horizon::{CLEARANCE, Horizon};
use super::lattice::lattice;
use super::near;
use crate::crs::{Crs, Transform};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, bounds_of, clip_ring};

/// Keeps a point on the seam on its own side.
const HALF_TURN: f64 = 180.0 - 1e-7;
/// In degrees. Data that was cut at the seam often overshoots it by a rounding error.
const SEAM_TOLERANCE: f64 = 1e-3;

pub(super) struct Globe {
    forward: Transform,
    inverse: Transform,
    /// The longitude opposite the seam.
    center: f64,
    /// A cylindrical map repeats, so its seam can go anywhere.
    cylinder: Option<Cylinder>,
    drawn: Domain,
    /// The part of `drawn` that the frame is fitted to.
    framed: Domain,
    /// A datum shift moves the seam a little, so points must keep clear of it to stay on their
    /// side.
    has_shifted_seam: bool,
}

/// How x follows the longitude on a cylindrical map.
#[derive(Clone, Copy)]
struct Cylinder {
    meridian: f64,
    x_at_meridian: f64,
    x_per_degree: f64,
}

impl Cylinder {
    /// None if x does not follow the longitude, as when the axes are swapped.
    fn measure(forward: &Transform, meridian: f64) -> Option<Self> {
        let x_at = |longitude: f64| forward.probe(near(longitude, 0.0), 0.0).map(|(x, _)| x);
        let x_at_meridian = x_at(meridian)?;
        let x_per_degree = (x_at(meridian + 90.0)? - x_at_meridian) / 90.0;
        x_per_degree.is_normal().then_some(Self {
            meridian,
            x_at_meridian,
            x_per_degree,
        })
    }

    /// What to add to a projected `x`, in whole turns, to reach the repeat that holds `longitude`.
    fn shift_to(self, longitude: f64, x: f64) -> f64 {
        let period = 360.0 * self.x_per_degree;
        let wanted = self.x_at_meridian + (longitude - self.meridian) * self.x_per_degree;
        ((wanted - x) / period).round() * period
    }

    fn longitude_at(self, x: f64) -> f64 {
        self.meridian + (x - self.x_at_meridian) / self.x_per_degree
    }
}

impl Globe {
    /// `data` is the box of degrees that the map is about, if that is known.
    pub fn new(crs: &Crs, data: &Bounds) -> Result<Self> {
        let forward = Transform::new(&Crs::wgs84(), crs)?;
        let inverse = Transform::new(crs, &Crs::wgs84())?;
        let drawn = Domain::drawn(crs);

        // With +over, longitudes are not brought round to the central meridian, so the seam stays
        // at 180°.
        let keeps_seam =
            crs.term("over").is_some() && drawn.horizon.is_none() && !crs.is_geographic();
        let meridian = if keeps_seam { 0.0 } else { crs.center()[0] };

        let is_cylindrical = matches!(
            crs.method(),
            "longlat" | "merc" | "webmerc" | "eqc" | "cea" | "mill"
        );
        let cylinder = if is_cylindrical {
            Cylinder::measure(&forward, meridian)
        } else {
            None
        };
        let has_shifted_seam =
            forward.shifts_datum() && cylinder.is_none() && drawn.horizon.is_none();
        let framed = drawn.framed(crs, data);

        Ok(Self {
            forward,
            inverse,
            center: meridian,
            cylinder,
            drawn,
            framed,
            has_shifted_seam,
        })
    }

    pub fn warning(&self) -> Option<&str> {
        self.forward.warning()
    }

    /// Lets a position on the map cause a warning, if the datum's shift is not known there.
    pub fn note_shown(&self, degrees: Xy) {
        self.forward.note_target(degrees);
    }

    /// Whether the map is cut along a meridian.
    pub fn has_seam(&self) -> bool {
        self.drawn.horizon.is_none()
    }

    /// False beyond the horizon, where some projections would still give a position, and a false
    /// one.
    pub fn shows(&self, degrees: Xy) -> bool {
        self.drawn
            .horizon
            .is_none_or(|horizon| horizon.shows(degrees))
    }

    /// The horizon, unless the line plainly keeps away from it.
    pub fn horizon_near(&self, line: &[Xy]) -> Option<Horizon> {
        self.drawn
            .horizon
            .filter(|horizon| !line.is_empty() && !horizon.is_far_from(&bounds_of(line)))
    }

    /// Moves the seam out of a view of these longitudes, if the projection allows it.
    pub fn face(&mut self, west: f64, east: f64) {
        if self.cylinder.is_some() && (west < self.center - 180.001 || east > self.center + 180.001)
        {
            self.center = (west + east) / 2.0;
        }
    }

    pub fn face_extent(&mut self, extent: &Bounds) {
        // An extent wider than the world shows it once, in its usual place.
        if let Some(cylinder) = self.cylinder
            && extent.width() <= 360.0 * cylinder.x_per_degree
        {
            self.face(
                cylinder.longitude_at(extent.min_x),
                cylinder.longitude_at(extent.max_x),
            );
        }
    }

    pub fn project(&self, [longitude, mut latitude]: Xy) -> Option<Xy> {
        let mut half_turn = HALF_TURN;
        if self.has_shifted_seam {
            latitude = latitude.clamp(-89.9, 89.9);
            half_turn -= CLEARANCE / latitude.to_radians().cos();
        }

        let longitude =
            near(longitude, self.center).clamp(self.center - half_turn, self.center + half_turn);
        let (x, y) = self.forward.probe(near(longitude, 0.0), latitude)?;

        let shift = self
            .cylinder
            .map_or(0.0, |cylinder| cylinder.shift_to(longitude, x));
        Some([x + shift, y])
    }

    /// Where a point counts for the frame. A latitude too near infinity stops short, and a hidden
    /// point has no say.
    pub fn project_within(&self, [longitude, latitude]: Xy) -> Option<Xy> {
        let Domain {
            south,
            north,
            half_width,
            horizon,
        } = self.framed;
        let is_beside =
            half_width < 180.0 && (near(longitude, self.center) - self.center).abs() > half_width;
        if is_beside || horizon.is_some_and(|horizon| !horizon.shows([longitude, latitude])) {
            return None;
        }
        self.project([longitude, latitude.clamp(south, north)])
    }

    /// Visits points of the map that show how far a line in degrees reaches, or the inside of a
    /// ring.
    pub fn trace(&self, mut line: Polyline, is_ring: bool, mut visit: impl FnMut(Xy)) {
        if is_ring {
            close_over_pole(&mut line);
        }
        let bounds = bounds_of(&line);
        if bounds.is_empty() {
            return;
        }

        // A shape that is cut reaches as far as the horizon or the seam does within it.
        let pieces = match self.framed.horizon {
            Some(horizon) if !horizon.is_far_from(&bounds) => {
                let dense: Polyline = densified(&line, 1.0).collect();
                let pieces = if is_ring {
                    horizon.clip_ring(&dense)
                } else {
                    horizon.clip_line(&dense)
                };
                for point in pieces.into_iter().flatten() {
                    if let Some(on_map) = self.project(point) {
                        visit(on_map);
                    }
                }
                return;
            }
            None if is_ring && self.is_cut_by_seam(&bounds) => {
                let world = Bounds {
                    min_y: -90.0,
                    max_y: 90.0,
                    ..self.framed.bounds(self.center)
                };
                let pieces = copies_in(&line, &bounds, &world).map(|ring| clip_ring(ring, &world));
                pieces
                    .filter(|piece| bounds_of(piece).width() > SEAM_TOLERANCE)
                    .collect()
            }
            _ => vec![line],
        };

        for piece in pieces {
            densified(&piece, 1.0)
                .filter_map(|point| self.project_within(point))
                .for_each(&mut visit);
        }
    }

    fn is_cut_by_seam(&self, degrees: &Bounds) -> bool {
        let from_center = (near(degrees.center()[0], self.center) - self.center).abs();
        from_center + degrees.width() / 2.0 > self.framed.half_width + SEAM_TOLERANCE
    }

    /// What a box of degrees covers on the map. One that holds the seam reaches both of the map's
    /// edges.
    pub fn project_bounds(&self, degrees: Bounds) -> Bounds {
        let middle = degrees.center()[0];
        let holds_seam = (near(self.center + 180.0, middle) - middle).abs() < degrees.width() / 2.0;
        let edges = [-HALF_TURN, HALF_TURN]
            .map(|offset| self.center + offset)
            .into_iter()
            .filter(|_| holds_seam);
        let along_edges = edges.flat_map(|edge| {
            lattice(Bounds {
                min_x: edge,
                max_x: edge,
                ..degrees
            })
        });
        let samples = lattice(degrees)
            .chain(along_edges)
            .filter_map(|point| self.project_within(point));
        let mut bounds = bounds_of(&samples.collect::<Vec<_>>());

        let is_cut = match self.framed.horizon {
            Some(horizon) => !horizon.encloses(&degrees),
            None => self.framed.half_width < 180.0,
        };
        if is_cut && degrees.width() <= 720.0 && degrees.height() <= 360.0 {
            self.trace(degrees.ring().to_vec(), true, |[x, y]| bounds.include(x, y));
        }
        bounds
    }

    pub fn unproject(&self, [x, y]: Xy) -> Option<Xy> {
        self.inverse
            .probe(x, y)
            .map(|(longitude, latitude)| [near(longitude, self.center), latitude])
    }

    /// A box of degrees that holds all that the extent shows.
    pub fn window(&self, extent: &Bounds) -> Bounds {
        let world = self.drawn.bounds(self.center);
        let tolerance = extent.width() / 100.0;

        let mut window = Bounds::EMPTY;
        for point in lattice(*extent) {
            // A sample that does not project back to itself lies off the map of the world.
            let returns = |degrees: &Xy| {
                self.project(*degrees)
                    .is_some_and(|[x, y]| (x - point[0]).hypot(y - point[1]) < tolerance)
            };
            let Some([longitude, latitude]) = self.unproject(point).filter(returns) else {
                return world;
            };
            window.include(longitude, latitude);
        }

        // Round a pole in view, every longitude is.
        for pole in [-90.0, 90.0] {
            if self
                .project([self.center, pole])
                .is_some_and(|[x, y]| extent.contains(x, y))
            {
                window = window.union(&Bounds::new(world.min_x, pole, world.max_x, pole));
            }
        }

        // The extremes can lie between the samples.
        window
            .grown(window.width() / 10.0 + 1e-7, window.height() / 10.0 + 1e-7)
            .intersection(&world)
    }

    /// Along the x axis, on the ellipsoid.
    pub fn metres_per_unit_at(&self, point: Xy) -> Option<f64> {
        // The ellipsoid is that of WGS 84.
        const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
        const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;
        const STEP_DEGREES: f64 = 1e-4;

        let [longitude, latitude] = self.unproject(point)?;
        // A step east has no length at a pole.
        let latitude = latitude.clamp(-89.9, 89.9);
        let here = self.project([longitude, latitude])?;
        let east = self.project([longitude + STEP_DEGREES, latitude])?;

        let (sine, cosine) = latitude.to_radians().sin_cos();
        let parallel_radius =
            EQUATORIAL_RADIUS * cosine / (1.0 - ECCENTRICITY_SQUARED * sine * sine).sqrt();
        let metres = parallel_radius * STEP_DEGREES.to_radians()
            / (east[0] - here[0]).hypot(east[1] - here[1]);
        metres.is_normal().then_some(metres)
    }
}
