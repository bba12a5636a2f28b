//! Geometry as text, as a CSV cell holds it: WKT, PostGIS's EWKT, or WKB in hexadecimal.
//!
//! The `wkt` crate parses the simple types of OGC Simple Features. Curves, surfaces and collections
//! are split into their members here, and put together as in [`wkb`], with the same losses. Each
//! level of nesting scans its text again, and the levels are limited.

use std::fmt::Write;

use wkt::Wkt;
use wkt::types::{LineString, Polygon};

use super::wkb;
use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::input::Bytes;
use crate::format::core::limits::{MOST_PARSED_LEVELS, too_deep};
use crate::format::core::losses::Losses;
use crate::format::core::survey::{has_z, kind_name};
use crate::geometry::{Coord, Geometry};

/// The types that the `wkt` crate parses.
const KEYWORDS: [&str; 6] = [
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
];

/// The types that are taken apart here: each with its number in WKB, and the type of a member that
/// names none.
const COMPOSITES: [(&str, u32, &str); 9] = [
    ("GEOMETRYCOLLECTION", wkb::COLLECTION, ""),
    ("CIRCULARSTRING", wkb::CIRCULAR_STRING, ""),
    ("COMPOUNDCURVE", wkb::COMPOUND_CURVE, "LINESTRING"),
    ("CURVEPOLYGON", wkb::CURVE_POLYGON, "LINESTRING"),
    ("MULTICURVE", wkb::MULTI_CURVE, "LINESTRING"),
    ("MULTISURFACE", wkb::MULTI_SURFACE, "POLYGON"),
    ("POLYHEDRALSURFACE", wkb::POLYHEDRAL_SURFACE, "POLYGON"),
    ("TIN", wkb::TIN, "POLYGON"),
    // Like a curve polygon, it is a list of rings.
    ("TRIANGLE", wkb::CURVE_POLYGON, "LINESTRING"),
];

/// The SRID that PostGIS has put into the text or into the binary form. Zero means none.
pub(crate) fn srid(text: &str) -> Option<String> {
    // The byte order, the type and the SRID.
    const HEAD_DIGITS: usize = 18;
    let in_binary = || Some(wkb::srid(&hexadecimal(text.get(..HEAD_DIGITS + 2)?)?)?.to_string());
    split_srid(text)
        .0
        .map(String::from)
        .or_else(in_binary)
        .filter(|code| code != "0")
}

/// The code of an `SRID=4326;` prefix, and the rest.
fn split_srid(text: &str) -> (Option<&str>, &str) {
    let prefixed = text
        .split_at_checked(5)
        .filter(|(start, _)| start.eq_ignore_ascii_case("SRID="));
    prefixed
        .and_then(|(_, rest)| rest.split_once(';'))
        .map_or((None, text), |(code, rest)| (Some(code), rest.trim()))
}

pub(crate) fn looks_like_geometry(text: &str) -> bool {
    let text = split_srid(text).1;
    let head = text
        .split('(')
        .next()
        .unwrap_or_default()
        .to_ascii_uppercase();
    let is_wkt = |keyword: &&str| match head.strip_prefix(keyword).map(str::trim) {
        Some("" | "Z" | "M" | "ZM") => head.len() < text.len(),
        other => other.is_some_and(|rest| rest.ends_with("EMPTY")),
    };
    KEYWORDS
        .iter()
        .chain(COMPOSITES.iter().map(|(keyword, ..)| keyword))
        .any(is_wkt)
        || hexadecimal(text)
            .is_some_and(|bytes| read_binary(&bytes, &mut Losses::default()).is_ok())
}

fn hexadecimal(text: &str) -> Option<Vec<u8>> {
    // PostgreSQL's own way to print bytes.
    let text = text.strip_prefix("\\x").unwrap_or(text);
    let (pairs, []) = text.as_bytes().as_chunks::<2>() else {
        return None;
    };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    // The shortest geometry is a byte order of 0 or 1, a type and a count: nine bytes.
    let is_wkb = text.len() >= 18 && (text.starts_with("01") || text.starts_with("00"));
    if !is_wkb {
        return None;
    }
    pairs
        .iter()
        .map(|[high, low]| Some((digit(*high)? * 16 + digit(*low)?) as u8))
        .collect()
}

fn read_binary(bytes: &[u8], losses: &mut Losses) -> Outcome<Option<Geometry>> {
    let mut bytes = Bytes(bytes);
    let geometry = wkb::read(&mut bytes, losses)?;
    if bytes.0.is_empty() {
        Ok(geometry)
    } else {
        refuse("there is more after the geometry")
    }
}

/// None for an empty geometry.
pub(crate) fn read(text: &str, losses: &mut Losses) -> Outcome<Option<Geometry>> {
    let text = split_srid(text).1;
    if let Some(bytes) = hexadecimal(text) {
        return read_binary(&bytes, losses);
    }
    check_brackets(text)?;
    parse(text, losses)
}

/// The crate recurses without a limit, and stops reading at the end of the first geometry.
fn check_brackets(text: &str) -> Outcome {
    let mut depth = 0_usize;
    for (index, byte) in text.bytes().enumerate() {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        if depth > MOST_PARSED_LEVELS {
            return refuse(too_deep());
        } else if byte == b')' && depth == 0 && index + 1 < text.len() {
            return refuse("there is more after the geometry");
        }
    }
    Ok(())
}

fn parse(text: &str, losses: &mut Losses) -> Outcome<Option<Geometry>> {
    let (head, body) = text.split_at(text.find('(').unwrap_or(text.len()));
    let head = head.to_ascii_uppercase();
    let composite = COMPOSITES
        .iter()
        .find_map(|(keyword, kind, implied)| Some((head.strip_prefix(keyword)?, *kind, implied)));
    let Some((dimensions, kind, implied)) = composite else {
        return parse_simple(text, losses);
    };
    if body.is_empty() && dimensions.trim_end().ends_with("EMPTY") {
        return Ok(None);
    }

    if kind == wkb::CIRCULAR_STRING {
        let Some(Geometry::LineString(positions)) =
            parse_simple(&format!("LINESTRING{dimensions}{body}"), losses)?
        else {
            return Ok(None);
        };
        return Ok(wkb::from_sequences(kind, vec![positions], losses));
    }

    let mut members = Vec::new();
    for member in split_members(body)? {
        members.extend(match member.trim() {
            bare if bare.starts_with('(') => {
                parse_simple(&format!("{implied}{dimensions}{bare}"), losses)?
            }
            empty if empty.eq_ignore_ascii_case("EMPTY") => None,
            named => parse(named, losses)?,
        });
    }
    wkb::from_members(kind, members)
}

/// The pieces between the commas of the outermost brackets.
fn split_members(body: &str) -> Outcome<impl Iterator<Item = &str>> {
    let inside = body
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .ok_or("a bracket is missing")?;
    let mut depth = 0;
    Ok(inside.split(move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    }))
}

fn parse_simple(text: &str, losses: &mut Losses) -> Outcome<Option<Geometry>> {
    // Older writers give three numbers without the Z.
    let with_z = || {
        text.split_once('(')
            .map(|(keyword, rest)| format!("{keyword} Z({rest}"))
    };
    let parsed = text
        .parse()
        .or_else(|error: &str| with_z().and_then(|text| text.parse().ok()).ok_or(error))?;
    convert(parsed, losses)
}

fn convert(parsed: Wkt, losses: &mut Losses) -> Outcome<Option<Geometry>> {
    let mut coord = |at: &wkt::types::Coord| {
        losses.measures |= at.m.is_some();
        Coord {
            x: at.x,
            y: at.y,
            z: at.z.unwrap_or(f64::NAN),
        }
    };
    let mut run = |line: &LineString| line.coords().iter().map(&mut coord).collect::<Vec<_>>();
    let mut rings = |polygon: &Polygon| polygon.rings().iter().map(&mut run).collect::<Vec<_>>();

    let (kind, runs) = match parsed {
        Wkt::Point(point) => (
            wkb::POINT,
            vec![point.coord().map(coord).into_iter().collect()],
        ),
        Wkt::LineString(line) => (wkb::LINE_STRING, vec![run(&line)]),
        Wkt::Polygon(polygon) => (wkb::POLYGON, rings(&polygon)),
        Wkt::MultiPoint(all) => {
            let points = all.points().iter().filter_map(|point| point.coord());
            (wkb::MULTI_POINT, vec![points.map(coord).collect()])
        }
        Wkt::MultiLineString(all) => {
            let lines = all.into_inner().0.iter().map(run).collect();
            (wkb::MULTI_LINE_STRING, lines)
        }
        Wkt::MultiPolygon(all) => {
            let polygons = all.into_inner().0.into_iter().map(Wkt::Polygon);
            return members(wkb::MULTI_POLYGON, polygons, losses);
        }
        Wkt::GeometryCollection(all) => {
            return members(wkb::COLLECTION, all.into_inner().0.into_iter(), losses);
        }
    };
    Ok(wkb::from_sequences(kind, runs, losses))
}

fn members(
    kind: u32,
    members: impl Iterator<Item = Wkt>,
    losses: &mut Losses,
) -> Outcome<Option<Geometry>> {
    wkb::from_members(
        kind,
        members
            .filter_map(|member| convert(member, losses).transpose())
            .collect::<Outcome<_>>()?,
    )
}

pub(crate) fn write(geometry: &Geometry, out: &mut String) {
    write_member(geometry, has_z(geometry), out);
}

fn write_member(geometry: &Geometry, with_z: bool, out: &mut String) {
    fn list<T>(items: &[T], out: &mut String, write_item: impl Fn(&T, &mut String)) {
        for (index, item) in items.iter().enumerate() {
            out.push(if index == 0 { '(' } else { ',' });
            write_item(item, out);
        }
        out.push_str(if items.is_empty() { "EMPTY" } else { ")" });
    }

    let coord = |at: &Coord, out: &mut String| {
        let _ = write!(out, "{} {}", at.x, at.y);
        if with_z {
            let _ = write!(out, " {}", if at.has_z() { at.z } else { 0.0 });
        }
    };
    let point = |at: &Coord, out: &mut String| list(&[*at], out, coord);
    let line = |line: &Vec<Coord>, out: &mut String| list(line, out, coord);
    let rings = |rings: &Vec<Vec<Coord>>, out: &mut String| list(rings, out, line);

    out.extend([
        kind_name(geometry).to_ascii_uppercase().as_str(),
        if with_z { " Z " } else { " " },
    ]);
    match geometry {
        Geometry::Point(at) => point(at, out),
        Geometry::MultiPoint(points) => list(points, out, point),
        Geometry::LineString(points) => line(points, out),
        Geometry::MultiLineString(lines) | Geometry::Polygon(lines) => rings(lines, out),
        Geometry::MultiPolygon(polygons) => list(polygons, out, rings),
        Geometry::Collection(members) => list(members, out, |member, out| {
            write_member(member, with_z, out)
        }),
    }
}
