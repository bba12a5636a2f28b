//! Well-known binary geometry, in ISO's form and PostGIS's. Counts are checked against the bytes
//! that are there.

use std::f64::consts::TAU;

use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::Bytes;
use crate::format::core::limits::{MOST_PARSED_LEVELS, too_deep};
use crate::format::core::losses::{ARC_STEP_DEGREES, Losses};
use crate::format::core::survey::kind_index;
use crate::geometry::{Coord, Geometry};

pub(crate) const CIRCULAR_STRING: u32 = 8;
/// PostGIS's mark, in the type, that an SRID follows it.
const HAS_SRID: u32 = 0x2000_0000;

pub(crate) fn srid(head: &[u8]) -> Option<u32> {
    let mut bytes = Bytes(head);
    let big_endian = bytes.array().ok()? == [0];
    let mut reader = Reader {
        bytes: &mut bytes,
        big_endian,
        has_z: false,
        has_m: false,
    };
    (reader.integer().ok()? & HAS_SRID != 0).then(|| reader.integer().ok())?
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

impl Reader<'_, '_> {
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
        self.bytes
            .take(if self.has_m { 8 } else { 0 })
            .map(|_| coord)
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
    let big_endian = bytes.array()? == [0];
    let mut reader = Reader {
        bytes,
        big_endian,
        has_z: false,
        has_m: false,
    };
    let code = reader.integer()?;
    let (dimensions, kind) = ((code & 0x0fff_ffff) / 1000, (code & 0x0fff_ffff) % 1000);
    reader.has_z = code & 0x8000_0000 != 0 || matches!(dimensions, 1 | 3);
    reader.has_m = code & 0x4000_0000 != 0 || matches!(dimensions, 2 | 3);
    losses.measures |= reader.has_m;
    if code & HAS_SRID != 0 {
        let _srid = reader.integer()?;
    }
    match kind {
        1 => Ok(Some(reader.coord()?)
            .filter(|at| !(at.x.is_nan() && at.y.is_nan()))
            .map(Geometry::Point)),
        2 | 8 => Ok(from_sequences(
            kind,
            vec![reader.list(Reader::coord)?],
            losses,
        )),
        3 | 17 => Ok(from_sequences(
            kind,
            reader.list(|reader| reader.list(Reader::coord))?,
            losses,
        )),
        4..=7 | 9..=12 | 15 | 16 => {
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
    losses.arcs |= kind == 8;
    Some(match kind {
        1 => Geometry::Point(first[0]),
        2 => Geometry::LineString(runs.swap_remove(0)),
        4 => Geometry::MultiPoint(runs.concat()),
        5 => Geometry::MultiLineString(runs),
        8 => Geometry::LineString(flatten_arcs(first)),
        _ => Geometry::Polygon(runs),
    })
}

/// A geometry of a WKB type that is made of other geometries.
pub(crate) fn from_members(kind: u32, members: Vec<Geometry>) -> Outcome<Option<Geometry>> {
    fn all<T>(members: Vec<Geometry>, unwrap: fn(Geometry) -> Option<T>) -> Outcome<Vec<T>> {
        let parts = members.into_iter().map(unwrap).collect::<Option<_>>();
        Ok(parts.ok_or_else(|| format!("its geometry has a part of the wrong type; {DAMAGED}"))?)
    }
    let point = |member| {
        if let Geometry::Point(point) = member {
            Some(point)
        } else {
            None
        }
    };
    let line = |member| {
        if let Geometry::LineString(line) = member {
            Some(line)
        } else {
            None
        }
    };
    let polygon = |member| {
        if let Geometry::Polygon(rings) = member {
            Some(rings)
        } else {
            None
        }
    };
    Ok(Some(match kind {
        _ if members.is_empty() => return Ok(None),
        4 => Geometry::MultiPoint(all(members, point)?),
        5 | 11 => Geometry::MultiLineString(all(members, line)?),
        6 | 12 | 15 | 16 => Geometry::MultiPolygon(all(members, polygon)?),
        9 => {
            let mut joined = all(members, line)?.concat();
            joined.dedup();
            Geometry::LineString(joined)
        }
        10 => Geometry::Polygon(all(members, line)?),
        _ => Geometry::Collection(members),
    }))
}

/// Each arc is three positions: its start, one on the way, and its end, which starts the next.
fn flatten_arcs(positions: &[Coord]) -> Vec<Coord> {
    let mut line = positions[..1].to_vec();
    for arc in positions.windows(3).step_by(2) {
        let (start, middle, end) = (arc[0], arc[1], arc[2]);
        let (mx, my, ex, ey) = (
            middle.x - start.x,
            middle.y - start.y,
            end.x - start.x,
            end.y - start.y,
        );
        let turn = 2.0 * (mx * ey - my * ex);
        let (m2, e2) = (mx * mx + my * my, ex * ex + ey * ey);
        let (cx, cy) = if e2 == 0.0 {
            (mx / 2.0, my / 2.0)
        } else {
            ((ey * m2 - my * e2) / turn, (mx * e2 - ex * m2) / turn)
        };
        let (radius, first) = (cx.hypot(cy), (-cy).atan2(-cx));
        if radius.is_normal() && (e2 == 0.0 || turn.abs() > 1e-12 * e2) {
            let anticlockwise = if e2 == 0.0 {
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
                let z = start.z + (end.z - start.z) * share;
                Coord {
                    x: start.x + cx + radius * cos,
                    y: start.y + cy + radius * sin,
                    z,
                }
            }));
        } else {
            line.push(middle);
        }
        line.push(end);
    }
    line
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
            writer.list(points, |writer, point| writer.begin(1).coord(point))
        }
        Geometry::MultiLineString(lines) => {
            writer.list(lines, |writer, line| writer.begin(2).line(line))
        }
        Geometry::MultiPolygon(polygons) => {
            writer.list(polygons, |writer, rings| writer.begin(3).rings(rings))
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
        self.out.push(1);
        self.out
            .extend((kind + if self.missing_z.is_some() { 1000 } else { 0 }).to_le_bytes());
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
        items.iter().for_each(|item| write_item(self, item));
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
