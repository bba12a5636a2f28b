//! Tells GeoJSON, TopoJSON and Esri JSON apart, since all three come as `.json`.
//!
//! The members of the outermost object are stepped through until one decides. In GeoJSON that is
//! nearly always the first.

use serde_json::Value as Json;

use super::{esrijson, geojson, topojson};
use crate::format::codec::json::Scanner;
use crate::format::codec::text;
use crate::format::core::driver::Drivers;
use crate::format::core::fault::Outcome;
use crate::format::core::input::Input;
use crate::format::core::receiver::Receiver;

enum Dialect {
    Geo,
    Topo,
    Esri,
}

pub(crate) fn read(input: Input, out: &mut Receiver, drivers: Drivers) -> Outcome {
    let mut text = text::open(input, out)?;
    let claimed = if out.header.format.is_named("topojson") {
        Dialect::Topo
    } else {
        Dialect::Geo
    };

    // What is wrong with a broken file is for its own reader to say.
    let found = recognise(&mut Scanner::new(text.rewind()?)).ok().flatten();
    let (name, read): (_, fn(_, &mut Receiver) -> Outcome) = match found.unwrap_or(claimed) {
        Dialect::Geo => ("geojson", geojson::read_opened),
        Dialect::Topo => ("topojson", topojson::read_opened),
        Dialect::Esri => ("esrijson", esrijson::read_opened),
    };
    out.header.format = drivers.named(name)?.format;
    read(text, out)
}

fn recognise(scanner: &mut Scanner) -> Outcome<Option<Dialect>> {
    let mut likeliest = None;
    scanner.require(b'{')?;
    loop {
        let name = scanner.value::<String>()?;
        scanner.require(b':')?;
        match name.as_str() {
            "type" => {
                let is_topology = scanner.value::<String>()?.eq_ignore_ascii_case("Topology");
                return Ok(Some(if is_topology {
                    Dialect::Topo
                } else {
                    Dialect::Geo
                }));
            }
            "features" => {
                scanner.require(b'[')?;
                if !scanner.take(b']')? {
                    return Ok(Some(of_feature(&scanner.value()?)));
                }
            }
            other => {
                if [
                    "geometryType",
                    "spatialReference",
                    "objectIdFieldName",
                    "error",
                ]
                .contains(&other)
                {
                    likeliest = Some(Dialect::Esri);
                }
                scanner.skip_value()?;
            }
        }

        if !scanner.take(b',')? {
            return Ok(likeliest);
        }
    }
}

fn of_feature(feature: &Json) -> Dialect {
    let has = |object: &Json, names: &[&str]| names.iter().any(|name| object.get(name).is_some());
    let geometry = &feature["geometry"];

    let is_geojson = has(feature, &["type", "properties"]) || has(geometry, &["type"]);
    let is_esri =
        has(feature, &["attributes"]) || has(geometry, &["x", "points", "paths", "rings"]);
    if is_esri && !is_geojson {
        Dialect::Esri
    } else {
        Dialect::Geo
    }
}
