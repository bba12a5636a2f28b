//! Well-known binary geometry, in ISO's form and PostGIS's. Counts are checked against the bytes
//! that are there.
//!
//! The layout is that of OGC Simple Features: a byte for the byte order, a type, and then counts
//! and positions. ISO adds 1000 to the type for heights and 2000 for measures, and PostGIS sets its
//! top bits instead. Reading is linear in the bytes. Measures are dropped, arcs become lines, and
//! nesting is limited.

use std::f64::consts::TAU;

use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::Bytes;
use crate::format::core::limits::{MOST_PARSED_LEVELS, too_deep};
use crate::format::core::losses::{ARC_STEP_DEGREES, Losses};
use crate::format::core::survey::kind_index;
use crate::geometry::{Coord, Geometry};

pub(crate) const POINT: u32 = 1;
pub(crate) const LINE_STRING: u32 = 2;
pub(crate) const POLYGON: u32 = 3;
pub(crate) const MULTI_POINT: u32 = 4;
pub(crate) const MULTI_LINE_STRING: u32 = 5;
pub(crate) const MULTI_POLYGON: u32 = 6;
pub(crate) const COLLECTION: u32 = 7;
pub(crate) const CIRCULAR_STRING: u32 = 8;
pub(crate) const COMPOUND_CURVE: u32 = 9;
pub(crate) const CURVE_POLYGON: u32 = 10;
pub(crate) const MULTI_CURVE: u32 = 11;
pub(crate) const MULTI_SURFACE: u32 = 12;
pub(crate) const POLYHEDRAL_SURFACE: u32 = 15;
pub(crate) const TIN: u32 = 16;
const TRIANGLE: u32 = 17;

// PostGIS's marks in the type: for heights, for measures, and for an SRID that follows it.
const HAS_Z: u32 = 0x8000_0000;
const HAS_M: u32 = 0x4000_0000;
const HAS_SRID: u32 = 0x2000_0000;
/// The bits below those marks.
const ISO_TYPE: u32 = 0x0fff_ffff;

pub(crate) fn srid(head: &[u8]) -> Option<u32> {
    let mut bytes = Bytes(head);
    let mut reader = Reader::begin(&mut bytes).ok()?;
    if reader.integer().ok()? & HAS_SRID == 0 {
        return None;
    }
    reader.integer().ok()
}

/// None for an empty geometry.
pub(crate) fn read(bytes: &mut Bytes, losses: &mut Losses) -> Outcome<Option<Geometry>> {
    read_nested(bytes, losses, 0)
}

struct Reader<'a, 'b> {
    bytes: &'a mut Bytes<'b>,
    big_endian: bool,
    has_z: bool,
    has_m: bool,
}

impl<'a, 'b> Reader<'a, 'b> {
    /// Reads the byte order, which each geometry states anew.
    fn begin(bytes: &'a mut Bytes<'b>) -> Outcome<Self> {
        let big_endian = bytes.array()? == [0];
        Ok(Self {
            bytes,
            big_endian,
            has_z: false,
            has_m: false,
        })
    }

    fn integer(&mut self) -> Outcome<u32> {
        self.bytes.array().map(if self.big_endian {
            u32::from_be_bytes
        } else {
            u32::from_le_bytes
        })
    }

    fn real(&mut self) -> Outcome<f64> {
        self.bytes.array().map(if self.big_endian {
            f64::from_be_bytes
        } else {
            f64::from_le_bytes
        })
    }

    fn coord(&mut self) -> Outcome<Coord> {
        let coord = Coord {
            x: self.real()?,
            y: self.real()?,
            z: if self.has_z { self.real()? } else { f64::NAN },
        };
        if self.has_m {
            self.bytes.take(size_of::<f64>())?;
        }
        Ok(coord)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        // Each item uses up bytes, so a false count ends at the end of the record.
        (0..self.integer()?).map(|_| item(self)).collect()
    }
}

fn read_nested(bytes: &mut Bytes, losses: &mut Losses, depth: usize) -> Outcome<Option<Geometry>> {
    if depth > MOST_PARSED_LEVELS {
        return refuse(too_deep());
    }

    let mut reader = Reader::begin(bytes)?;
    let code = reader.integer()?;
    let dimensions = (code & ISO_TYPE) / 1000;
    let kind = (code & ISO_TYPE) % 1000;
    reader.has_z = code & HAS_Z != 0 || matches!(dimensions, 1 | 3);
    reader.has_m = code & HAS_M != 0 || matches!(dimensions, 2 | 3);
    losses.measures |= reader.has_m;
    if code & HAS_SRID != 0 {
        let _srid = reader.integer()?;
    }

    match kind {
        POINT => {
            let at = reader.coord()?;
            // WKB has no count for a point, so an empty one is written as NaN.
            let is_empty = at.x.is_nan() && at.y.is_nan();
            Ok((!is_empty).then_some(Geometry::Point(at)))
        }
        LINE_STRING | CIRCULAR_STRING => {
            let positions = reader.list(Reader::coord)?;
            Ok(from_sequences(kind, vec![positions], losses))
        }
        POLYGON | TRIANGLE => {
            let rings = reader.list(|reader| reader.list(Reader::coord))?;
            Ok(from_sequences(kind, rings, losses))
        }
        MULTI_POINT..=COLLECTION | COMPOUND_CURVE..=MULTI_SURFACE | POLYHEDRAL_SURFACE | TIN => {
            let members = reader.list(|reader| read_nested(reader.bytes, losses, depth + 1))?;
            from_members(kind, members.into_iter().flatten().collect())
        }
        _ => refuse(format!(
            "its geometry has the unknown type {code}; {DAMAGED}"
        )),
    }
}

/// A geometry of a WKB type that is made of runs of positions. FlatGeobuf numbers its types alike.
pub(crate) fn from_sequences(
    kind: u32,
    mut runs: Vec<Vec<Coord>>,
    losses: &mut Losses,
) -> Option<Geometry> {
    runs.retain(|run| !run.is_empty());
    let first = runs.first()?;
    losses.arcs |= kind == CIRCULAR_STRING;
    Some(match kind {
        POINT => Geometry::Point(first[0]),
        LINE_STRING => Geometry::LineString(runs.swap_remove(0)),
        MULTI_POINT => Geometry::MultiPoint(runs.concat()),
        MULTI_LINE_STRING => Geometry::MultiLineString(runs),
        CIRCULAR_STRING => Geometry::LineString(flatten_arcs(first)),
        _ => Geometry::Polygon(runs),
    })
}

/// A geometry of a WKB type that is made of other geometries.
pub(crate) fn from_members(kind: u32, members: Vec<Geometry>) -> Outcome<Option<Geometry>> {
    if members.is_empty() {
        return Ok(None);
    }
    Ok(Some(match kind {
        MULTI_POINT => Geometry::MultiPoint(all(members, into_point)?),
        MULTI_LINE_STRING | MULTI_CURVE => Geometry::MultiLineString(all(members, into_line)?),
        MULTI_POLYGON | MULTI_SURFACE | POLYHEDRAL_SURFACE | TIN => {
            Geometry::MultiPolygon(all(members, into_polygon)?)
        }
        COMPOUND_CURVE => {
            // Each piece starts where the one before it ends.
            let mut joined = all(members, into_line)?.concat();
            joined.dedup();
            Geometry::LineString(joined)
        }
        CURVE_POLYGON => Geometry::Polygon(all(members, into_line)?),
        _ => Geometry::Collection(members),
    }))
}

/// The members as parts of one type. Fails if any is of another.
fn all<T>(members: Vec<Geometry>, into_part: fn(Geometry) -> Option<T>) -> Outcome<Vec<T>> {
    match members.into_iter().map(into_part).collect() {
        Some(parts) => Ok(parts),
        None => refuse(format!(
            "its geometry has a part of the wrong type; {DAMAGED}"
        )),
    }
}

fn into_point(member: Geometry) -> Option<Coord> {
    match member {
        Geometry::Point(point) => Some(point),
        _ => None,
    }
}

fn into_line(member: Geometry) -> Option<Vec<Coord>> {
    match member {
        Geometry::LineString(line) => Some(line),
        _ => None,
    }
}

fn into_polygon(member: Geometry) -> Option<Vec<Vec<Coord>>> {
    match member {
        Geometry::Polygon(rings) => Some(rings),
        _ => None,
    }
}

/// Each arc is three positions: its start, one on the way, and its end, which starts the next.
fn flatten_arcs(positions: &[Coord]) -> Vec<Coord> {
    let mut line = positions[..1].to_vec();
    for arc in positions.windows(3).step_by(2) {
        push_inside_of_arc(arc[0], arc[1], arc[2], &mut line);
        line.push(arc[2]);
    }
    line
}

/// Appends the corners between an arc's ends, on the circle through its three positions.
fn push_inside_of_arc(start: Coord, middle: Coord, end: Coord, line: &mut Vec<Coord>) {
    // The middle, the end and the centre are all measured from the start.
    let (mx, my) = (middle.x - start.x, middle.y - start.y);
    let (ex, ey) = (end.x - start.x, end.y - start.y);
    let m2 = mx * mx + my * my;
    let e2 = ex * ex + ey * ey;
    // Positive for an anticlockwise arc.
    let turn = 2.0 * (mx * ey - my * ex);

    // An arc that ends at its start is a whole circle, with the middle opposite.
    let is_circle = e2 == 0.0;
    let (cx, cy) = if is_circle {
        (mx / 2.0, my / 2.0)
    } else {
        ((ey * m2 - my * e2) / turn, (mx * e2 - ex * m2) / turn)
    };
    let radius = cx.hypot(cy);
    let is_curved = radius.is_normal() && (is_circle || turn.abs() > 1e-12 * e2);
    if !is_curved {
        line.push(middle);
        return;
    }

    let first = (-cy).atan2(-cx);
    let anticlockwise = if is_circle {
        TAU
    } else {
        ((ey - cy).atan2(ex - cx) - first).rem_euclid(TAU)
    };
    let sweep = if turn < 0.0 {
        anticlockwise - TAU
    } else {
        anticlockwise
    };

    let steps = (sweep.abs().to_degrees() / ARC_STEP_DEGREES).ceil();
    line.extend((1..steps as u32).map(|step| {
        let share = f64::from(step) / steps;
        let (sin, cos) = (first + sweep * share).sin_cos();
        Coord {
            x: start.x + cx + radius * cos,
            y: start.y + cy + radius * sin,
            z: start.z + (end.z - start.z) * share,
        }
    }));
}

/// Appends little-endian ISO WKB. With `missing_z` it has heights, and that value where a position
/// has none.
pub(crate) fn write(geometry: &Geometry, missing_z: Option<f64>, out: &mut Vec<u8>) {
    let mut writer = Writer { missing_z, out };
    writer.begin(kind_index(geometry) as u32 + 1);
    match geometry {
        Geometry::Point(point) => writer.coord(point),
        Geometry::LineString(line) => writer.line(line),
        Geometry::Polygon(rings) => writer.rings(rings),
        Geometry::MultiPoint(points) => {
            writer.list(points, |writer, point| writer.begin(POINT).coord(point))
        }
        Geometry::MultiLineString(lines) => {
            writer.list(lines, |writer, line| writer.begin(LINE_STRING).line(line))
        }
        Geometry::MultiPolygon(polygons) => {
            writer.list(polygons, |writer, rings| writer.begin(POLYGON).rings(rings))
        }
        Geometry::Collection(members) => writer.list(members, |writer, member| {
            write(member, missing_z, writer.out)
        }),
    }
}

struct Writer<'a> {
    missing_z: Option<f64>,
    out: &'a mut Vec<u8>,
}

impl Writer<'_> {
    fn begin(&mut self, kind: u32) -> &mut Self {
        const LITTLE_ENDIAN: u8 = 1;
        let code = if self.missing_z.is_some() {
            kind + 1000
        } else {
            kind
        };
        self.out.push(LITTLE_ENDIAN);
        self.out.extend(code.to_le_bytes());
        self
    }

    fn coord(&mut self, coord: &Coord) {
        self.out.extend(coord.x.to_le_bytes());
        self.out.extend(coord.y.to_le_bytes());
        if let Some(missing) = self.missing_z {
            self.out
                .extend(if coord.has_z() { coord.z } else { missing }.to_le_bytes());
        }
    }

    fn list<T>(&mut self, items: &[T], write_item: impl Fn(&mut Self, &T)) {
        self.out.extend((items.len() as u32).to_le_bytes());
        for item in items {
            write_item(self, item);
        }
    }

    fn line(&mut self, line: &[Coord]) {
        self.list(line, Self::coord);
    }

    fn rings(&mut self, rings: &[Vec<Coord>]) {
        self.list(rings, |writer, ring| writer.line(ring));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(bytes: &[u8]) -> Outcome<Option<Geometry>> {
        read(&mut Bytes(bytes), &mut Losses::default())
    }

    #[test]
    fn an_arc_becomes_corners_on_its_circle() {
        for (via, corners) in [((0.0, 1.0), 46), ((0.0, -1.0), 46)] {
            let line = flatten_arcs(&[
                Coord::new(1.0, 0.0),
                Coord::new(via.0, via.1),
                Coord::new(-1.0, 0.0),
            ]);
            assert_eq!(line.len(), corners);
            assert!(
                line.iter()
                    .all(|at| (at.x.hypot(at.y) - 1.0).abs() < 1e-12 && at.y * via.1 >= 0.0)
            );
        }
    }

    #[test]
    fn big_endian_points_with_an_srid_are_read() {
        let bytes = [
            &[0, 0x20, 0, 0, 1, 0, 0, 0x10, 0xe6][..],
            &7.5_f64.to_be_bytes(),
            &47_f64.to_be_bytes(),
        ]
        .concat();
        assert_eq!(
            parse(&bytes).unwrap(),
            Some(Geometry::Point(Coord::new(7.5, 47.0)))
        );
    }

    #[test]
    fn false_counts_and_endless_nesting_are_refused() {
        assert!(parse(&[1, 2, 0, 0, 0, 0xff, 0xff, 0xff, 0xff]).is_err());
        let nested = [1, 7, 0, 0, 0, 1, 0, 0, 0].repeat(100_000);
        assert!(format!("{:?}", parse(&nested).unwrap_err()).contains("nested more than 32"));
    }
}
