//! Between the `shapefile` crate's shapes and our geometry.
//!
//! The type numbers are those of the ESRI Shapefile Technical Description: 1 is a point, 3 a
//! polyline, 5 a polygon and 8 a multipoint. Ten more adds heights, twenty more adds measures, and
//! 31 is a multipatch. Measures are dropped.

use std::io::Cursor;

use shapefile::record::polygon::GenericPolygon;
use shapefile::record::polyline::GenericPolyline;
use shapefile::record::traits::{GrowablePoint, HasXY, ShrinkablePoint};
use shapefile::record::{WritableShape, multipoint::GenericMultipoint};
use shapefile::{NO_DATA, Patch, Point, PointZ, PolygonRing, ReadableShape, Shape, ShapeType};

use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::Bytes;
use crate::format::core::losses::Losses;
use crate::geometry::{Coord, Geometry, Part, Polygon};
use crate::layer::rings;

/// The shape of a record, which starts at its type. An empty record is a null shape.
pub(super) fn decode(record: &mut [u8], losses: &mut Losses) -> Outcome<Option<Geometry>> {
    let Some(shape_type) = record.first_mut() else {
        return Ok(None);
    };

    // A measured shape is the flat one with more bytes after it.
    if matches!(*shape_type, 21 | 23 | 25 | 28) {
        *shape_type -= 20;
        losses.measures = true;
    }

    check_counts(record)?;
    let shape = Shape::read_from(
        &mut Cursor::new(&*record),
        record.len().try_into().unwrap_or(i32::MAX),
    );
    let shape = shape.map_err(|error| format!("it cannot be read ({error}); {DAMAGED}"))?;
    Ok(to_geometry(shape, losses))
}

fn to_geometry(shape: Shape, losses: &mut Losses) -> Option<Geometry> {
    let with_z = |point: &PointZ| coord_with_z(point, losses);
    match shape {
        Shape::Point(point) => Some(Geometry::Point(flat(&point))),
        Shape::PointZ(point) => Some(Geometry::Point(coord_with_z(&point, losses))),
        Shape::Multipoint(shape) => Some(Geometry::MultiPoint(
            shape.points().iter().map(flat).collect(),
        )),
        Shape::MultipointZ(shape) => Some(Geometry::MultiPoint(
            shape.points().iter().map(with_z).collect(),
        )),
        Shape::Polyline(shape) => lines(runs(shape.parts(), flat)),
        Shape::PolylineZ(shape) => lines(runs(shape.parts(), with_z)),
        Shape::Polygon(shape) => polygons(rings::assemble(runs(shape.rings(), flat))),
        Shape::PolygonZ(shape) => polygons(rings::assemble(runs(shape.rings(), with_z))),
        Shape::Multipatch(shape) => polygons(faces(shape.patches(), with_z)),
        _ => None,
    }
}

fn flat(point: &Point) -> Coord {
    Coord::new(point.x, point.y)
}

fn coord_with_z(point: &PointZ, losses: &mut Losses) -> Coord {
    // The specification takes any number below -1e38 for "no data".
    const LEAST_DATA: f64 = NO_DATA / 10.0;
    losses.measures |= point.m > LEAST_DATA && point.m != 0.0;
    Coord {
        x: point.x,
        y: point.y,
        z: if point.z > LEAST_DATA {
            point.z
        } else {
            f64::NAN
        },
    }
}

/// Makes the first part start at the first point, as it must. Tells whether it did not.
pub(super) fn mend_first_part(record: &mut [u8]) -> bool {
    // The type, the box, and the counts of parts and of points come first.
    const STARTS_OFFSET: usize = 44;
    let Some((head, rest)) = record.split_at_mut_checked(STARTS_OFFSET) else {
        return false;
    };
    let number =
        |at: usize| u32::from_le_bytes([head[at], head[at + 1], head[at + 2], head[at + 3]]);
    let has_parts = matches!(number(0), 3 | 5 | 13 | 15 | 23 | 25 | 31);
    let parts = number(36);
    let points = number(40);
    match rest.first_chunk_mut::<4>() {
        Some(start)
            if has_parts && parts > 0 && (1..points).contains(&u32::from_le_bytes(*start)) =>
        {
            *start = [0; 4];
            true
        }
        _ => false,
    }
}

/// The crate reserves memory for whatever the counts claim, so they are held against the record
/// first.
fn check_counts(record: &[u8]) -> Outcome {
    let mut bytes = Bytes(record);
    let shape_type = u32::from_le_bytes(bytes.array()?);
    if !matches!(shape_type, 3 | 5 | 8 | 13 | 15 | 18 | 31) {
        return Ok(());
    }

    // The box.
    bytes.take(4 * size_of::<f64>())?;
    let mut count = || {
        bytes
            .array()
            .map(|count| u64::from(u32::from_le_bytes(count)))
    };
    let is_multipoint = shape_type % 10 == 8;
    let parts = if is_multipoint { 0 } else { count()? };
    let points = count()?;

    // A part's start takes 4 bytes, and a point at least 16.
    let mut is_sound = 4 * parts + 16 * points <= record.len() as u64;
    if is_sound {
        let mut previous = 0;
        for part in 0..parts {
            let start = count()?;
            let latest = if part == 0 { 0 } else { points };
            is_sound &= (previous..=latest).contains(&start);
            previous = start;
        }
    }
    if is_sound {
        Ok(())
    } else {
        refuse(format!(
            "it claims parts or points that it does not hold; {DAMAGED}"
        ))
    }
}

fn runs<P>(parts: &[impl AsRef<[P]>], mut coord: impl FnMut(&P) -> Coord) -> Vec<Vec<Coord>> {
    let filled = parts
        .iter()
        .map(AsRef::as_ref)
        .filter(|part| !part.is_empty());
    filled
        .map(|part| part.iter().map(&mut coord).collect())
        .collect()
}

fn lines(mut parts: Vec<Vec<Coord>>) -> Option<Geometry> {
    if parts.len() > 1 {
        Some(Geometry::MultiLineString(parts))
    } else {
        parts.pop().map(Geometry::LineString)
    }
}

fn polygons(mut parts: Vec<Polygon>) -> Option<Geometry> {
    if parts.len() > 1 {
        Some(Geometry::MultiPolygon(parts))
    } else {
        parts.pop().map(Geometry::Polygon)
    }
}

/// The triangles and rings of a 3D surface, each as a polygon.
fn faces(patches: &[Patch], mut coord: impl FnMut(&PointZ) -> Coord) -> Vec<Polygon> {
    let mut faces: Vec<Polygon> = Vec::new();
    let mut takes_holes = false;
    for patch in patches.iter().filter(|patch| !patch.points().is_empty()) {
        let corners: Vec<Coord> = patch.points().iter().map(&mut coord).collect();
        match (patch, faces.last_mut().filter(|_| takes_holes)) {
            (Patch::TriangleStrip(_), _) => faces.extend(
                corners
                    .windows(3)
                    .map(|c| vec![vec![c[0], c[1], c[2], c[0]]]),
            ),
            (Patch::TriangleFan(_), _) => {
                faces.extend(
                    corners[1..]
                        .windows(2)
                        .map(|c| vec![vec![corners[0], c[0], c[1], corners[0]]]),
                );
            }
            (Patch::InnerRing(_) | Patch::Ring(_), Some(face)) => {
                face.push(corners);
                continue;
            }
            _ => faces.push(vec![corners]),
        }
        takes_holes = matches!(patch, Patch::OuterRing(_) | Patch::FirstRing(_));
    }
    faces
}

/// Appends a record's content. The geometry must be of the family of `shape_type`.
pub(super) fn encode(
    geometry: Option<&Geometry>,
    shape_type: ShapeType,
    record: &mut Vec<u8>,
) -> Outcome {
    let Some(geometry) = geometry.filter(|geometry| !geometry.bounds().is_empty()) else {
        record.extend((ShapeType::NullShape as u32).to_le_bytes());
        return Ok(());
    };

    record.extend((shape_type as u32).to_le_bytes());
    let is_single = matches!(shape_type, ShapeType::Point | ShapeType::PointZ);
    let written = if shape_type.has_z() {
        let with_z =
            |at: &Coord| PointZ::new(at.x, at.y, if at.has_z() { at.z } else { 0.0 }, NO_DATA);
        encode_parts(geometry, is_single, with_z, record)
    } else {
        encode_parts(geometry, is_single, |at| Point::new(at.x, at.y), record)
    };
    Ok(written.map_err(|error| error.to_string())?)
}

fn encode_parts<P>(
    geometry: &Geometry,
    is_single: bool,
    point: fn(&Coord) -> P,
    record: &mut Vec<u8>,
) -> Result<(), shapefile::Error>
where
    P: Copy + PartialEq + HasXY + GrowablePoint + ShrinkablePoint + WritableShape,
    GenericMultipoint<P>: WritableShape,
    GenericPolyline<P>: WritableShape,
    GenericPolygon<P>: WritableShape,
{
    if let (Geometry::Point(at), true) = (geometry, is_single) {
        return point(at).write_to(record);
    }

    let (mut points, mut lines, mut rings) = (Vec::new(), Vec::new(), Vec::new());
    geometry.for_each_part(&mut |part| match part {
        Part::Point(at) => points.push(point(&at)),
        Part::Line([]) => {}
        // The crate insists on two points a line.
        Part::Line([only]) => lines.push(vec![point(only); 2]),
        Part::Line(line) => lines.push(line.iter().map(point).collect()),
        Part::Polygon(polygon) => {
            for (index, ring) in polygon.iter().filter(|ring| !ring.is_empty()).enumerate() {
                let corners = ring.iter().map(point).collect();
                rings.push(if index == 0 {
                    PolygonRing::Outer(corners)
                } else {
                    PolygonRing::Inner(corners)
                });
            }
        }
    });

    if !points.is_empty() {
        GenericMultipoint::new(points).write_to(record)
    } else if !lines.is_empty() {
        GenericPolyline::with_parts(lines).write_to(record)
    } else {
        GenericPolygon::with_rings(rings).write_to(record)
    }
}
