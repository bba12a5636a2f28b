//! Reads Esri's geometries, which have no type but are told by their members.

use serde_json::Value as Json;

use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::losses::Losses;
use crate::geometry::{Coord, Geometry};
use crate::layer::rings;

/// What follows x and y in a position.
#[derive(Clone, Copy, Default)]
pub(super) struct Dimensions {
    pub has_z: bool,
    pub has_m: bool,
}

pub(super) fn read(
    geometry: &Json,
    of_layer: Dimensions,
    losses: &mut Losses,
) -> Outcome<Option<Geometry>> {
    let has_z = geometry["hasZ"].as_bool().unwrap_or(of_layer.has_z);
    let has_m = geometry["hasM"].as_bool().unwrap_or(of_layer.has_m);
    losses.measures |= has_m || geometry["m"].is_number();
    // A third number is a height, unless it is said to be a measure.
    let run = |run: &Json| items(run, |at| position(at, has_z || !has_m));
    let runs = |all: &Json| {
        items(all, run).map(|runs| {
            runs.into_iter()
                .filter(|run| !run.is_empty())
                .collect::<Vec<_>>()
        })
    };

    let member = |name: &str| geometry.get(name).filter(|value| !value.is_null());
    Ok(Some(if let Some(rings) = member("rings") {
        Geometry::sole_or_many(
            rings::assemble(runs(rings)?),
            Geometry::Polygon,
            Geometry::MultiPolygon,
        )
    } else if let Some(paths) = member("paths") {
        Geometry::sole_or_many(
            runs(paths)?,
            Geometry::LineString,
            Geometry::MultiLineString,
        )
    } else if let Some(points) = member("points") {
        Geometry::MultiPoint(run(points)?)
    } else if member("curveRings").or(member("curvePaths")).is_some() {
        return refuse("it has curves; ask the service for returnTrueCurves=false");
    } else if member("x").is_some_and(|x| x != "NaN") {
        let z = geometry["z"].as_f64().unwrap_or(f64::NAN);
        Geometry::Point(Coord {
            x: number(&geometry["x"])?,
            y: number(&geometry["y"])?,
            z,
        })
    } else if member("xmin").is_some_and(|x| x != "NaN") {
        envelope(geometry)?
    } else if geometry.is_null()
        || geometry
            .as_object()
            .is_some_and(|own| own.is_empty() || own.contains_key("x") || own.contains_key("xmin"))
    {
        return Ok(None);
    } else {
        return refuse("it has no x and y, points, paths or rings");
    }))
}

fn items<T>(array: &Json, read: impl Fn(&Json) -> Outcome<T>) -> Outcome<Vec<T>> {
    array
        .as_array()
        .ok_or("its coordinates are not nested as they should be")?
        .iter()
        .map(read)
        .collect()
}

fn number(value: &Json) -> Outcome<f64> {
    let number = value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok());
    Ok(number.ok_or("a coordinate is not a number")?)
}

fn position(numbers: &Json, takes_z: bool) -> Outcome<Coord> {
    let z = numbers[2].as_f64().filter(|_| takes_z).unwrap_or(f64::NAN);
    Ok(Coord {
        x: number(&numbers[0])?,
        y: number(&numbers[1])?,
        z,
    })
}

fn envelope(edges: &Json) -> Outcome<Geometry> {
    let corners = [
        ("xmin", "ymin"),
        ("xmax", "ymin"),
        ("xmax", "ymax"),
        ("xmin", "ymax"),
    ];
    let ring = corners
        .into_iter()
        .map(|(x, y)| Ok(Coord::new(number(&edges[x])?, number(&edges[y])?)));
    Ok(Geometry::Polygon(vec![ring.collect::<Outcome<_>>()?]))
}
