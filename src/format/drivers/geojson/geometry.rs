//! GeoJSON geometry objects, whose members may come in any order.
//!
//! The types are those of RFC 7946, section 3.1. Coordinates are parsed by their depth of brackets,
//! and held against the type afterwards. Sound JSON that is no geometry gives a fault in the result
//! and no parser error, so that reading can go on. Numbers after a position's third are dropped.

use std::fmt;

use geojson::{GeometryValue, Position};
use serde::de::{Deserialize, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::format::codec::json::Word;
use crate::format::core::fault::excerpt;
use crate::geometry::{Coord, Geometry};
use crate::layer::rings::signed_area;

/// A geometry member. An empty geometry is none.
#[derive(Default)]
pub(super) struct GeometryObject {
    pub geometry: Option<Geometry>,
    /// Why there is none, where the JSON is sound and is no geometry.
    pub fault: Option<String>,
    /// PostGIS puts the legacy member here.
    pub crs: Option<Box<serde_json::Value>>,
}

impl GeometryObject {
    fn no_object() -> Self {
        Self {
            fault: Some("the geometry must be an object or null".into()),
            ..Self::default()
        }
    }
}

impl<'de> Deserialize<'de> for GeometryObject {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for GeometryObject {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a geometry object or null")
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Self, E> {
        Ok(Self::no_object())
    }

    fn visit_i64<E>(self, _: i64) -> Result<Self, E> {
        Ok(Self::no_object())
    }

    fn visit_u64<E>(self, _: u64) -> Result<Self, E> {
        Ok(Self::no_object())
    }

    fn visit_f64<E>(self, _: f64) -> Result<Self, E> {
        Ok(Self::no_object())
    }

    fn visit_str<E>(self, _: &str) -> Result<Self, E> {
        Ok(Self::no_object())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self, A::Error> {
        IgnoredAny.visit_seq(items).map(|_| Self::no_object())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        let mut kind = None;
        let mut coordinates = None;
        let mut members = None;
        let mut any_member = false;
        let mut is_esri = false;
        while let Some(Word(key)) = map.next_key()? {
            any_member = true;
            match &*key {
                "type" => kind = map.next_value::<Option<Word>>()?.map(|word| word.0),
                "coordinates" => coordinates = Some(map.next_value::<Coordinates>()?),
                "geometries" => members = Some(map.next_value::<serde_json::Value>()?),
                "x" | "rings" | "paths" if kind.is_none() && coordinates.is_none() => {
                    map.next_value::<IgnoredAny>()?;
                    is_esri = true;
                }
                "crs" => self.crs = map.next_value()?,
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }

        let geometry = match (kind.as_deref(), coordinates, members) {
            _ if !any_member => Ok(None),
            (Some("GeometryCollection"), _, Some(members)) => collection(members).map(Some),
            (Some(kind), Some(coordinates), _) => coordinates.into_geometry(kind),
            (Some(kind), None, _) => Err(format!("the {kind} has no coordinates")),
            (None, ..) if is_esri => {
                return Err(Error::custom(
                    "the geometry has no \"type\"; if this is Esri JSON, export it as GeoJSON",
                ));
            }
            (None, ..) => Err("the geometry has no \"type\"".into()),
        };
        match geometry {
            Ok(geometry) => self.geometry = geometry,
            Err(fault) => self.fault = Some(fault),
        }
        Ok(self)
    }
}

/// Coordinates of any depth, since the type may come after them.
enum Coordinates {
    Empty,
    /// Says what is wrong with them.
    Faulty(String),
    Number(f64),
    Position(Coord),
    Line(Vec<Coord>),
    Rings(Vec<Vec<Coord>>),
    Polygons(Vec<Vec<Vec<Coord>>>),
}

const SHORT_POSITION: &str = "a position needs two numbers, longitude and latitude";

impl Coordinates {
    fn into_geometry(self, kind: &str) -> Result<Option<Geometry>, String> {
        const KINDS: [&str; 6] = [
            "Point",
            "MultiPoint",
            "LineString",
            "MultiLineString",
            "Polygon",
            "MultiPolygon",
        ];
        let known = KINDS
            .into_iter()
            .find(|known| known.eq_ignore_ascii_case(kind))
            .ok_or_else(|| format!("\"{kind}\" is not a type of GeoJSON geometry"))?;

        let geometry = match (known, self) {
            (_, Self::Empty) => return Ok(None),
            (_, Self::Faulty(fault)) => return Err(fault),
            (_, Self::Number(null)) if null.is_nan() => return Ok(None),
            ("Point", Self::Position(point)) => Geometry::Point(point),
            ("MultiPoint", Self::Line(points)) => Geometry::MultiPoint(points),
            ("LineString", Self::Line(line)) => Geometry::LineString(line),
            ("MultiLineString", Self::Rings(lines)) => Geometry::MultiLineString(lines),
            ("Polygon", Self::Rings(rings)) => Geometry::Polygon(rings),
            ("MultiPolygon", Self::Polygons(polygons)) => Geometry::MultiPolygon(polygons),
            _ => {
                return Err(format!(
                    "the coordinates have the wrong depth of brackets for a {kind}"
                ));
            }
        };
        Ok(Some(geometry))
    }
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CoordinatesVisitor)
    }
}

struct CoordinatesVisitor;

impl<'de> Visitor<'de> for CoordinatesVisitor {
    type Value = Coordinates;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number or an array of coordinates")
    }

    fn visit_f64<E>(self, number: f64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_unit<E>(self) -> Result<Coordinates, E> {
        Ok(Coordinates::Number(f64::NAN))
    }

    /// Scripts that read a spreadsheet often leave the numbers in quotes.
    fn visit_str<E: Error>(self, text: &str) -> Result<Coordinates, E> {
        let number = if text.trim().is_empty() {
            Ok(f64::NAN)
        } else {
            text.trim().parse()
        };
        Ok(number.map_or_else(
            |_| Coordinates::Faulty(format!("the coordinate {} is not a number", excerpt(text))),
            Coordinates::Number,
        ))
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Coordinates, E> {
        Ok(Coordinates::Faulty(format!(
            "the coordinate {flag} is not a number"
        )))
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<Coordinates, A::Error> {
        IgnoredAny
            .visit_map(members)
            .map(|_| Coordinates::Faulty("a coordinate is an object, and not a number".into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Coordinates, A::Error> {
        let mut whole = Coordinates::Empty;
        while let Some(item) = items.next_element()? {
            match (&mut whole, item) {
                (Coordinates::Line(line), Coordinates::Position(position)) => line.push(position),
                (Coordinates::Empty, Coordinates::Number(x)) => return rest_of_position(x, items),
                (Coordinates::Rings(rings), Coordinates::Line(ring)) => rings.push(ring),
                (Coordinates::Polygons(polygons), Coordinates::Rings(rings)) => {
                    polygons.push(rings)
                }
                (Coordinates::Empty, Coordinates::Position(position)) => {
                    whole = Coordinates::Line(vec![position])
                }
                (Coordinates::Empty, Coordinates::Line(ring)) => {
                    whole = Coordinates::Rings(vec![ring])
                }
                (Coordinates::Empty, Coordinates::Rings(rings)) => {
                    whole = Coordinates::Polygons(vec![rings])
                }
                (_, Coordinates::Empty) | (Coordinates::Faulty(_), _) => {}
                (_, faulty @ Coordinates::Faulty(_)) => whole = faulty,
                _ => {
                    whole = Coordinates::Faulty(
                        "the coordinates have an uneven depth of brackets, or too many".into(),
                    )
                }
            }
        }

        if let Coordinates::Line(line) = &mut whole {
            line.shrink_to_fit();
        }
        Ok(whole)
    }
}

fn rest_of_position<'de, A: SeqAccess<'de>>(x: f64, mut items: A) -> Result<Coordinates, A::Error> {
    let mut position = Coord::new(x, f64::NAN);
    let mut count = 1;
    let mut fault = None;
    while let Some(item) = items.next_element()? {
        count += 1;
        match item {
            Coordinates::Number(y) if count == 2 => position.y = y,
            Coordinates::Number(z) if count == 3 => position.z = z,
            Coordinates::Number(_) => {}
            Coordinates::Faulty(cause) => fault = Some(cause),
            _ => fault = Some(SHORT_POSITION.into()),
        }
    }

    Ok(match fault {
        Some(fault) => Coordinates::Faulty(fault),
        None if count < 2 => Coordinates::Faulty(SHORT_POSITION.into()),
        None => Coordinates::Position(position),
    })
}

/// Collections are rare, so the `geojson` crate parses them.
fn collection(members: serde_json::Value) -> Result<Geometry, String> {
    let members: Vec<Option<geojson::Geometry>> =
        serde_json::from_value(members).map_err(|error| error.to_string())?;
    from_crate(GeometryValue::GeometryCollection {
        geometries: members.into_iter().flatten().collect(),
    })
}

fn from_crate(value: GeometryValue) -> Result<Geometry, String> {
    fn each<A, B>(
        items: Vec<A>,
        convert: impl Fn(A) -> Result<B, String>,
    ) -> Result<Vec<B>, String> {
        items.into_iter().map(convert).collect()
    }

    let coord = |position: Position| match *position.as_slice() {
        [x, y] => Ok(Coord::new(x, y)),
        [x, y, z, ..] => Ok(Coord { x, y, z }),
        _ => Err(SHORT_POSITION.into()),
    };
    let line = |positions| each(positions, coord);
    let rings = |rings| each(rings, line);

    Ok(match value {
        GeometryValue::Point { coordinates } => Geometry::Point(coord(coordinates)?),
        GeometryValue::MultiPoint { coordinates } => Geometry::MultiPoint(line(coordinates)?),
        GeometryValue::LineString { coordinates } => Geometry::LineString(line(coordinates)?),
        GeometryValue::MultiLineString { coordinates } => {
            Geometry::MultiLineString(rings(coordinates)?)
        }
        GeometryValue::Polygon { coordinates } => Geometry::Polygon(rings(coordinates)?),
        GeometryValue::MultiPolygon { coordinates } => {
            Geometry::MultiPolygon(each(coordinates, rings)?)
        }
        GeometryValue::GeometryCollection { geometries } => {
            let mut members = each(geometries, |member| from_crate(member.value))?;
            members.retain(|member| !member.bounds().is_empty());
            Geometry::Collection(members)
        }
    })
}

/// The geometry as the `geojson` crate writes it, with outlines anticlockwise and holes clockwise.
pub(super) fn to_crate(geometry: &Geometry) -> GeometryValue {
    match geometry {
        Geometry::Point(point) => GeometryValue::Point {
            coordinates: position(point),
        },
        Geometry::MultiPoint(points) => GeometryValue::MultiPoint {
            coordinates: line(points),
        },
        Geometry::LineString(points) => GeometryValue::LineString {
            coordinates: line(points),
        },
        Geometry::MultiLineString(lines) => GeometryValue::MultiLineString {
            coordinates: lines.iter().map(|points| line(points)).collect(),
        },
        Geometry::Polygon(rings) => GeometryValue::Polygon {
            coordinates: polygon(rings),
        },
        Geometry::MultiPolygon(all) => GeometryValue::MultiPolygon {
            coordinates: all.iter().map(|rings| polygon(rings)).collect(),
        },
        Geometry::Collection(members) => {
            GeometryValue::new_geometry_collection(members.iter().map(to_crate))
        }
    }
}

fn position(at: &Coord) -> Position {
    if at.has_z() {
        Position::from([at.x, at.y, at.z])
    } else {
        Position::from([at.x, at.y])
    }
}

fn line(points: &[Coord]) -> Vec<Position> {
    points.iter().map(position).collect()
}

/// The rings follow the right-hand rule of RFC 7946, section 3.1.6.
fn polygon(rings: &[Vec<Coord>]) -> Vec<Vec<Position>> {
    let mut polygon = Vec::with_capacity(rings.len());
    for (index, ring) in rings.iter().enumerate() {
        let mut positions = line(ring);
        let area = signed_area(ring);
        if (index == 0 && area < 0.0) || (index > 0 && area > 0.0) {
            positions.reverse();
        }
        polygon.push(positions);
    }
    polygon
}
