//! Simple-feature geometry, in the units of whatever CRS its layer has.

/// A position. `z` is NaN where there is no height.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coord {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Coord {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, z: f64::NAN }
    }

    pub fn has_z(self) -> bool {
        !self.z.is_nan()
    }
}

impl PartialEq for Coord {
    fn eq(&self, other: &Self) -> bool {
        self.x == other.x
            && self.y == other.y
            && (self.z == other.z || !(self.has_z() || other.has_z()))
    }
}

/// Closed rings: the outline first, then its holes.
pub(crate) type Polygon = Vec<Vec<Coord>>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Geometry {
    Point(Coord),
    MultiPoint(Vec<Coord>),
    LineString(Vec<Coord>),
    MultiLineString(Vec<Vec<Coord>>),
    Polygon(Polygon),
    MultiPolygon(Vec<Polygon>),
    Collection(Vec<Geometry>),
}

/// One connected piece of a geometry.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part<'a> {
    Point(Coord),
    Line(&'a [Coord]),
    Polygon(&'a Polygon),
}

impl Geometry {
    /// One part as a geometry by itself, and any other number as a multi-geometry.
    pub fn sole_or_many<T>(parts: Vec<T>, sole: fn(T) -> Self, many: fn(Vec<T>) -> Self) -> Self {
        <[T; 1]>::try_from(parts).map_or_else(many, |[part]| sole(part))
    }

    pub fn for_each_part<'a>(&'a self, visit: &mut impl FnMut(Part<'a>)) {
        match self {
            Self::Point(point) => visit(Part::Point(*point)),
            Self::MultiPoint(points) => {
                for point in points {
                    visit(Part::Point(*point));
                }
            }
            Self::LineString(line) => visit(Part::Line(line)),
            Self::MultiLineString(lines) => {
                for line in lines {
                    visit(Part::Line(line));
                }
            }
            Self::Polygon(polygon) => visit(Part::Polygon(polygon)),
            Self::MultiPolygon(polygons) => {
                for polygon in polygons {
                    visit(Part::Polygon(polygon));
                }
            }
            Self::Collection(members) => {
                for member in members {
                    member.for_each_part(visit);
                }
            }
        }
    }

    pub fn for_each_coord(&self, mut visit: impl FnMut(Coord)) {
        self.for_each_part(&mut |part| match part {
            Part::Point(point) => visit(point),
            Part::Line(line) => line.iter().copied().for_each(&mut visit),
            Part::Polygon(rings) => rings.iter().flatten().copied().for_each(&mut visit),
        });
    }

    /// Changes each coordinate in place, and stops at the first failure.
    pub fn try_edit<E>(
        &mut self,
        edit: &mut impl FnMut(&mut Coord) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Self::Point(point) => edit(point),
            Self::MultiPoint(coords) | Self::LineString(coords) => {
                coords.iter_mut().try_for_each(edit)
            }
            Self::MultiLineString(lines) | Self::Polygon(lines) => {
                lines.iter_mut().flatten().try_for_each(edit)
            }
            Self::MultiPolygon(polygons) => {
                polygons.iter_mut().flatten().flatten().try_for_each(edit)
            }
            Self::Collection(members) => members
                .iter_mut()
                .try_for_each(|member| member.try_edit(edit)),
        }
    }

    pub fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        self.for_each_coord(|coord| bounds.include(coord.x, coord.y));
        bounds
    }
}

/// An upright rectangle, closed on all sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min_x: f64,
    pub min_y: f64,
    pub max_x: f64,
    pub max_y: f64,
}

impl Bounds {
    /// Inside out, so that its union with any box is that box.
    pub const EMPTY: Self = Self::new(
        f64::INFINITY,
        f64::INFINITY,
        f64::NEG_INFINITY,
        f64::NEG_INFINITY,
    );

    pub const fn new(min_x: f64, min_y: f64, max_x: f64, max_y: f64) -> Self {
        Self {
            min_x,
            min_y,
            max_x,
            max_y,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.min_x > self.max_x || self.min_y > self.max_y
    }

    pub fn width(&self) -> f64 {
        self.max_x - self.min_x
    }

    pub fn height(&self) -> f64 {
        self.max_y - self.min_y
    }

    pub fn include(&mut self, x: f64, y: f64) {
        *self = self.union(&Self::new(x, y, x, y));
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::new(
            smaller(other.min_x, self.min_x),
            smaller(other.min_y, self.min_y),
            larger(other.max_x, self.max_x),
            larger(other.max_y, self.max_y),
        )
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.min_x <= other.max_x
            && other.min_x <= self.max_x
            && self.min_y <= other.max_y
            && other.min_y <= self.max_y
    }

    pub fn contains(&self, x: f64, y: f64) -> bool {
        self.intersects(&Self::new(x, y, x, y))
    }

    /// Whether the interiors meet: touching is not overlapping, and a flat box has no interior.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (larger(self.min_x, other.min_x) < smaller(self.max_x, other.max_x))
            & (larger(self.min_y, other.min_y) < smaller(self.max_y, other.max_y))
    }

    pub fn overlap_area(&self, other: &Self) -> f64 {
        let shared = self.intersection(other);
        shared.width().max(0.0) * shared.height().max(0.0)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self::new(
            larger(self.min_x, other.min_x),
            larger(self.min_y, other.min_y),
            smaller(self.max_x, other.max_x),
            smaller(self.max_y, other.max_y),
        )
    }

    pub fn encloses(&self, other: &Self) -> bool {
        self.min_x <= other.min_x
            && other.max_x <= self.max_x
            && self.min_y <= other.min_y
            && other.max_y <= self.max_y
    }

    pub fn grown(&self, x: f64, y: f64) -> Self {
        Self::new(
            self.min_x - x,
            self.min_y - y,
            self.max_x + x,
            self.max_y + y,
        )
    }

    pub fn shifted(&self, x: f64, y: f64) -> Self {
        Self::new(
            self.min_x + x,
            self.min_y + y,
            self.max_x + x,
            self.max_y + y,
        )
    }

    pub fn center(&self) -> [f64; 2] {
        // Halved first, so that the sum cannot overflow.
        [
            self.min_x / 2.0 + self.max_x / 2.0,
            self.min_y / 2.0 + self.max_y / 2.0,
        ]
    }

    /// The square of the distance to a point, zero inside.
    #[inline]
    pub fn distance_squared(&self, [x, y]: [f64; 2]) -> f64 {
        let across = larger(larger(self.min_x - x, x - self.max_x), 0.0);
        let down = larger(larger(self.min_y - y, y - self.max_y), 0.0);
        across * across + down * down
    }

    /// Its corners as a closed ring.
    pub fn ring(&self) -> [[f64; 2]; 5] {
        let [left, top, right, bottom] = self.to_array();
        [
            [left, top],
            [right, top],
            [right, bottom],
            [left, bottom],
            [left, top],
        ]
    }

    pub fn to_array(self) -> [f64; 4] {
        [self.min_x, self.min_y, self.max_x, self.max_y]
    }
}

// `f64::max` and `min` also handle NaN, which costs several instructions in the innermost loops.
#[inline]
pub(crate) fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[inline]
pub(crate) fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}
