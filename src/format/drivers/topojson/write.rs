//! Writes a topology of one object. It is not quantised, so no position moves.
//!
//! The positions of lines and rings are held in memory; points and attributes are not.

use std::io::Write;

use serde_json::{Value as Json, json};

use super::arcs::Arcs;
use crate::crs::{Crs, near};
use crate::format::codec::json::{NO_BINARY, push_value};
use crate::format::core::fault::Outcome;
use crate::format::core::survey::kind_name;
use crate::format::core::target::{Layer, Target};
use crate::format::drivers::geojson::{crs_member, push_id};
use crate::geometry::{Coord, Geometry, Part, Polygon};
use crate::layer::{Feature, Schema, Value, rings};

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    let mut arcs = Arcs::default();
    arcs.are_degrees = layer.crs.is_some_and(Crs::is_geographic);
    let mut any_binary = false;
    (layer.replay)(&mut |feature| {
        any_binary |= feature
            .values
            .iter()
            .any(|value| matches!(value, Value::Blob(_)));
        feature
            .geometry
            .iter()
            .for_each(|geometry| note(geometry, &mut arcs));
        Ok(())
    })?;
    if any_binary {
        target.warn(NO_BINARY);
    }

    let mut out = target.staging.stream(target.path)?;
    write!(out, r#"{{"type":"Topology","#)?;
    if let Some(crs) = layer.crs.filter(|crs| **crs != Crs::wgs84()) {
        write!(out, r#""crs":{},"#, crs_member(crs))?;
    }
    if !layer.survey.bounds.is_empty() {
        write!(out, r#""bbox":{},"#, json!(layer.survey.bounds.to_array()))?;
    }
    let name = json!(target.layer_name(layer));
    write!(
        out,
        r#""objects":{{{name}:{{"type":"GeometryCollection","geometries":["#
    )?;

    let (mut line, mut separator) = (Vec::new(), "\n");
    let schema = layer.schema;
    (layer.replay)(&mut |feature| {
        line.clear();
        line.extend(std::mem::replace(&mut separator, ",\n").bytes());
        push_feature(&mut line, feature, schema, &mut arcs).map_err(std::io::Error::from)?;
        Ok(out.write_all(&line)?)
    })?;

    out.write_all(b"\n]}},\"arcs\":[")?;
    for (index, arc) in arcs.all().enumerate() {
        let separator = if index == 0 { "" } else { "," };
        write!(out, "{separator}\n{}", Json::from_iter(arc.map(position)))?;
    }
    out.write_all(b"\n]}\n")?;
    Ok(out.flush()?)
}

fn note(geometry: &Geometry, arcs: &mut Arcs) {
    geometry.for_each_part(&mut |part| match part {
        Part::Point(_) => {}
        Part::Line(line) => arcs.note(line),
        Part::Polygon(rings) => rings.iter().for_each(|ring| arcs.note(ring)),
    });
}

fn push_feature(
    line: &mut Vec<u8>,
    feature: &Feature,
    schema: &Schema,
    arcs: &mut Arcs,
) -> serde_json::Result<()> {
    // The geometry's object is left open, for the id and the properties.
    let geometry = feature
        .geometry
        .as_ref()
        .map_or(json!({"type": null}), |own| object(own, arcs));
    serde_json::to_writer(&mut *line, &geometry)?;
    line.pop();
    line.push(b',');
    push_id(line, &feature.id)?;

    line.extend(br#""properties":{"#);
    for (index, name) in schema.names().enumerate() {
        serde_json::to_writer(&mut *line, name)?;
        line.push(b':');
        push_value(line, feature.value(index))?;
        line.push(b',');
    }
    line.pop_if(|last| *last == b',');
    line.extend(b"}}");
    Ok(())
}

fn object(geometry: &Geometry, arcs: &mut Arcs) -> Json {
    let (member, content) = match geometry {
        Geometry::Point(point) => ("coordinates", position(*point)),
        Geometry::MultiPoint(points) => (
            "coordinates",
            points.iter().copied().map(position).collect(),
        ),
        Geometry::LineString(line) => ("arcs", arcs.cut(line).into()),
        Geometry::MultiLineString(lines) => {
            ("arcs", lines.iter().map(|line| arcs.cut(line)).collect())
        }
        Geometry::Polygon(own) => ("arcs", polygon(own, arcs)),
        Geometry::MultiPolygon(all) => ("arcs", all.iter().map(|own| polygon(own, arcs)).collect()),
        Geometry::Collection(members) => (
            "geometries",
            members.iter().map(|own| object(own, arcs)).collect(),
        ),
    };
    json!({"type": kind_name(geometry), member: content})
}

/// Outlines run clockwise, or D3 would fill the rest of the globe.
fn polygon(polygon: &Polygon, arcs: &mut Arcs) -> Json {
    let ring = |(index, ring): (usize, &Vec<Coord>)| {
        let numbers = arcs.cut(ring);
        let area = if arcs.are_degrees {
            area_across_antimeridian(ring)
        } else {
            rings::signed_area(ring)
        };
        if area != 0.0 && (area > 0.0) == (index == 0) {
            numbers.iter().rev().map(|number| !number).collect()
        } else {
            numbers
        }
    };
    polygon.iter().enumerate().map(ring).collect()
}

/// With each edge taken the short way round, as D3 takes it. A ring that is not closed then is one
/// round a pole, and is taken as it stands.
fn area_across_antimeridian(ring: &[Coord]) -> f64 {
    let mut continuous = ring.to_vec();
    for index in 1..ring.len() {
        continuous[index].x = near(ring[index].x, continuous[index - 1].x);
    }
    let is_closed = continuous
        .first()
        .zip(continuous.last())
        .is_some_and(|(first, last)| (first.x - last.x).abs() < 180.0);
    let area = rings::signed_area(&continuous);
    if is_closed && area != 0.0 {
        area
    } else {
        rings::signed_area(ring)
    }
}

fn position(at: Coord) -> Json {
    if at.has_z() {
        json!([at.x, at.y, at.z])
    } else {
        json!([at.x, at.y])
    }
}
