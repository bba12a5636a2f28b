//! Reads one object of a topology. Any geometry may use any arc, so the file is held in memory.

use serde::de::DeserializeSeed;
use serde_json::Value as Json;
use serde_json::value::RawValue;
use smallvec::SmallVec;

use super::geometry::{Object, Topology, position};
use crate::format::codec::json::{Properties, Scanner};
use crate::format::codec::text::Text;
use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::fields::Fields;
use crate::format::core::receiver::{Receiver, choose_layer};
use crate::format::drivers::geojson::crs_name;
use crate::geometry::{Bounds, Coord};
use crate::layer::{Feature, Value};

/// Quantising puts the edge of the world a little beyond it.
const DEGREES: Bounds = Bounds::new(-181.0, -91.0, 361.0, 91.0);

pub(crate) fn read_opened(mut text: Text, out: &mut Receiver) -> Outcome {
    let (mut names, mut objects) = (Vec::new(), Vec::<Box<RawValue>>::new());
    let (mut arcs, mut quantisation, mut crs) = (Vec::new(), None, Json::Null);

    let mut scanner = Scanner::new(text.rewind()?);
    scanner.members(|scanner, member| match member {
        "arcs" => scanner.items(|scanner| read_arc(scanner).map(|arc| arcs.push(arc))),
        "objects" => scanner.members(|scanner, name| {
            names.push(name.to_string());
            scanner.value().map(|object| objects.push(object))
        }),
        "transform" => scanner.value().map(|found| quantisation = found),
        "crs" => scanner.value().map(|found| crs = found),
        _ => scanner.skip_value(),
    })?;
    scanner.require_end()?;
    scanner.mendings().for_each(|mending| out.warn(mending));

    if names.is_empty() {
        return refuse("it is TopoJSON without \"objects\", and so has no layer; export it again");
    }
    let chosen = choose_layer(&names, out.options.layer.as_deref())?;
    out.header.name = names.swap_remove(chosen);
    let object: Object = serde_json::from_str(objects[chosen].get()).map_err(|error| {
        format!(
            "the object \"{}\" cannot be read ({error} of it); mend it there",
            out.header.name
        )
    })?;

    let is_collection = object
        .kind
        .as_ref()
        .is_some_and(|kind| kind.eq_ignore_ascii_case("GeometryCollection"));
    let features = if is_collection {
        object.geometries
    } else {
        vec![object]
    };
    let topology = Topology::new(arcs, quantisation);

    // The format has no CRS, and many files are projected for the screen.
    if !crs.is_null() {
        out.declare_crs([crs_name(&crs)]);
    } else if DEGREES.encloses(&topology.bounds(&features)) {
        out.declare_wgs84();
    }
    emit(&features, topology, out)
}

fn read_arc(scanner: &mut Scanner) -> Outcome<Vec<Coord>> {
    let mut arc = Vec::new();
    scanner.items(|scanner| {
        let mut numbers = SmallVec::<[f64; 4]>::new();
        scanner.items(|scanner| scanner.value().map(|number| numbers.push(number)))?;
        arc.push(position(&numbers).map_err(|_| {
            scanner.fault(0, "a position has fewer than two numbers; mend it there")
        })?);
        Ok(())
    })?;
    Ok(arc)
}

fn emit(objects: &[Object], mut topology: Topology, out: &mut Receiver) -> Outcome {
    let mut fields = Fields::default();
    for object in objects {
        let mut feature = Feature {
            id: object
                .id
                .map_or(Value::Null, |id| Value::from_json_text(id.get())),
            geometry: out.salvage(topology.geometry(object))?,
            values: Vec::new(),
        };
        if let Some(properties) = object.properties {
            let seed = Properties {
                fields: &mut fields,
                schema: &mut out.header.schema,
            };
            let values =
                seed.deserialize(&mut serde_json::Deserializer::from_str(properties.get()));
            feature.values = values.map_err(|error| {
                format!("feature {}: {error} of its properties", out.next_number())
            })?;
        }

        fields.learn_types(&mut out.header.schema, &feature);
        out.emit(feature)?;
    }
    Ok(())
}
