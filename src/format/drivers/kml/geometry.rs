//! Reads KML's geometries. A track is a line, and a model is the point where it stands.

use crate::format::codec::xml::Element;
use crate::format::core::fault::{Outcome, excerpt, refuse};
use crate::geometry::{Coord, Geometry};

const GEOMETRIES: [&str; 11] = [
    "Point",
    "LineString",
    "LinearRing",
    "Polygon",
    "MultiGeometry",
    "Track",
    "MultiTrack",
    "Model",
    // These three are no KML, but some programs write them.
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
];

pub(super) fn is_geometry(element: &Element) -> bool {
    element.is_among(&GEOMETRIES)
}

/// None for an empty one. `times` gains the time of each position of a track.
pub(super) fn read<'a>(
    element: &'a Element,
    times: &mut Vec<Option<&'a str>>,
) -> Outcome<Option<Geometry>> {
    if element.is("Point") {
        let points = positions(element)?;
        Ok(match points[..] {
            [] => None,
            [point] => Some(Geometry::Point(point)),
            _ => Some(Geometry::MultiPoint(points)),
        })
    } else if element.is_among(&["LineString", "LinearRing"]) {
        Ok(line(positions(element)?))
    } else if element.is("Polygon") {
        polygon(element)
    } else if element.is("Track") {
        track(element, times)
    } else if element.is("Model") {
        model(element)
    } else {
        members(element, times).map(gathered)
    }
}

pub(super) fn members<'a>(
    parent: &'a Element,
    times: &mut Vec<Option<&'a str>>,
) -> Outcome<Vec<Geometry>> {
    let geometries = parent.children.iter().filter(|child| is_geometry(child));
    geometries
        .filter_map(|child| read(child, times).transpose())
        .collect()
}

/// Members that are all of one kind make a geometry of that kind.
pub(super) fn gathered(members: Vec<Geometry>) -> Option<Geometry> {
    let (mut points, mut lines, mut polygons) = (Vec::new(), Vec::new(), Vec::new());
    let first = std::mem::discriminant(members.first()?);
    if members
        .iter()
        .any(|member| std::mem::discriminant(member) != first)
    {
        return Some(Geometry::Collection(members));
    }

    let mut others = Vec::new();
    for member in members {
        match member {
            Geometry::Point(point) => points.push(point),
            Geometry::LineString(line) => lines.push(line),
            Geometry::Polygon(polygon) => polygons.push(polygon),
            other => others.push(other),
        }
    }
    Some(match (points.len(), lines.len(), polygons.len()) {
        (1.., ..) => Geometry::MultiPoint(points),
        (_, 1.., _) => Geometry::MultiLineString(lines),
        (.., 1..) => Geometry::MultiPolygon(polygons),
        _ => Geometry::Collection(others),
    })
}

fn line(positions: Vec<Coord>) -> Option<Geometry> {
    (!positions.is_empty()).then_some(Geometry::LineString(positions))
}

fn polygon(element: &Element) -> Outcome<Option<Geometry>> {
    let rings_of = |boundary: &'static str| -> Outcome<Vec<Vec<Coord>>> {
        let rings = element.all(boundary).flat_map(|own| own.all("LinearRing"));
        rings
            .map(positions)
            .filter(|ring| !ring.as_ref().is_ok_and(Vec::is_empty))
            .collect()
    };

    let mut rings = rings_of("outerBoundaryIs")?;
    match rings.len() {
        0 => return Ok(None),
        1 => rings.extend(rings_of("innerBoundaryIs")?),
        _ => return refuse("its polygon has several outlines"),
    }
    Ok(Some(Geometry::Polygon(rings)))
}

fn track<'a>(element: &'a Element, times: &mut Vec<Option<&'a str>>) -> Outcome<Option<Geometry>> {
    let mut whens = element.all("when");
    let mut positions = Vec::new();
    for coord in element.all("coord") {
        let time = whens.next().map(|when| when.text.as_str());
        // An empty one stands for a time at which there was no fix.
        if !coord.text.is_empty() {
            positions.push(position(&coord.text, &[' ', ',', '\t', '\n'])?);
            times.push(time.filter(|time| !time.is_empty()));
        }
    }
    Ok(line(positions))
}

fn model(element: &Element) -> Outcome<Option<Geometry>> {
    let Some(location) = element.child("Location") else {
        return Ok(None);
    };
    let numbers = ["longitude", "latitude", "altitude"]
        .map(|name| location.child(name).map_or("0", |own| &own.text));
    position(&numbers.join(","), &[',']).map(|at| Some(Geometry::Point(at)))
}

/// White space sets the positions apart, except beside a comma.
fn positions(element: &Element) -> Outcome<Vec<Coord>> {
    let text = element.child("coordinates").map_or("", |own| &own.text);
    let mut words = text.split_whitespace().peekable();
    let mut positions = Vec::new();
    while let Some(word) = words.next() {
        let mut tuple = std::borrow::Cow::from(word);
        // A comma after the height is a stray one, and so is one before a whole position.
        let goes_on = |tuple: &str, next: &str| {
            let count = |text: &str| text.split(',').filter(|part| !part.is_empty()).count();
            (tuple.ends_with(',') || next.starts_with(',')) && count(tuple) + count(next) <= 3
        };
        while let Some(next) = words.next_if(|next| tuple.len() < 200 && goes_on(&tuple, next)) {
            tuple.to_mut().push_str(next);
        }
        positions.push(position(&tuple, &[','])?);
    }
    Ok(positions)
}

fn position(text: &str, separators: &[char]) -> Outcome<Coord> {
    let mut numbers = text
        .split(separators)
        .filter(|part| !part.is_empty())
        .map(str::parse);
    match [(); 4].map(|()| numbers.next()) {
        [Some(Ok(x)), Some(Ok(y)), None, _] => Ok(Coord::new(x, y)),
        [Some(Ok(x)), Some(Ok(y)), Some(Ok(z)), None] => Ok(Coord { x, y, z }),
        _ => refuse(format!(
            "{} is not longitude,latitude or longitude,latitude,height",
            excerpt(text)
        )),
    }
}
