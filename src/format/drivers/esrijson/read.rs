//! Reads a feature set twice, since its CRS and fields may follow its features. One feature is in
//! memory at a time.

use serde_json::Value as Json;

use super::geometry::{self, Dimensions};
use crate::format::codec::json::{CUT_SHORT, Scanner};
use crate::format::codec::text::{self, Text};
use crate::format::codec::time;
use crate::format::core::fault::{Outcome, excerpt, refuse};
use crate::format::core::fields::Fields;
use crate::format::core::input::Input;
use crate::format::core::losses::Losses;
use crate::format::core::receiver::Receiver;
use crate::layer::{Feature, FieldType, Value};

const NANOS_PER_MILLISECOND: i128 = 1_000_000;

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    read_opened(text::open(input, out)?, out)
}

pub(crate) fn read_opened(mut text: Text, out: &mut Receiver) -> Outcome {
    let set = description(&mut Scanner::new(text.rewind()?))?;
    check(&set, out)?;

    let mut reader = Reader::new(&set, out)?;
    let mut scanner = Scanner::new(text.rewind()?);
    scanner.members(|scanner, member| match member {
        "features" => scanner.items(|scanner| reader.emit(scanner.value()?, out)),
        _ => scanner.skip_value(),
    })?;

    scanner.mendings().for_each(|mending| out.warn(mending));
    reader.losses.report(out);
    Ok(())
}

/// The feature set, with only the first of its features.
fn description(scanner: &mut Scanner) -> Outcome<Json> {
    let mut set = serde_json::Map::new();
    scanner.members(|scanner, member| {
        let mut value = Json::Null;
        if member == "features" {
            scanner.items(|scanner| match value {
                Json::Null => scanner.value().map(|first| value = first),
                _ => scanner.skip_value(),
            })?;
        } else {
            value = scanner.value()?;
        }
        set.insert(member.into(), value);
        Ok(())
    })?;
    scanner.require_end()?;
    Ok(set.into())
}

fn check(set: &Json, out: &mut Receiver) -> Outcome {
    if set.get("features").is_none() {
        return refuse(match set.get("error") {
            Some(error) => format!(
                "it is a service's error, {}, and not a layer; mend the query",
                excerpt(
                    error["message"]
                        .as_str()
                        .or(error.as_str())
                        .unwrap_or_default()
                )
            ),
            None => "it has no \"features\"; ask the service for the layer's /query".into(),
        });
    }
    if set["transform"].is_object() {
        return refuse(
            "its coordinates are quantised; ask the service again without quantizationParameters",
        );
    }

    if set["exceededTransferLimit"] == true {
        out.warn(CUT_SHORT);
    }
    Ok(())
}

/// The definitions in a `spatialReference`, the best first.
fn definitions(reference: &Json) -> Vec<String> {
    // Esri's own codes begin above EPSG's.
    let code = |member: &str| {
        let number = reference[member]
            .as_f64()
            .or_else(|| reference[member].as_str()?.parse().ok())?;
        Some(format!(
            "{}:{number}",
            if number < 32_768.0 { "EPSG" } else { "ESRI" }
        ))
    };
    let wkt = |member: &str| reference[member].as_str().map(String::from);
    [code("latestWkid"), code("wkid"), wkt("wkt"), wkt("wkt2")]
        .into_iter()
        .flatten()
        .collect()
}

struct Reader {
    fields: Fields,
    /// The types that the first fields are declared with.
    declared: Vec<FieldType>,
    /// The definitions of the layer's CRS.
    crs: Vec<String>,
    dimensions: Dimensions,
    losses: Losses,
}

impl Reader {
    fn new(set: &Json, out: &mut Receiver) -> Outcome<Self> {
        let crs = definitions(
            set.get("spatialReference")
                .unwrap_or(&set["features"]["geometry"]["spatialReference"]),
        );
        out.declare_crs(&crs);

        let (mut fields, mut declared) = (Fields::default(), Vec::new());
        for field in set["fields"].as_array().into_iter().flatten() {
            let kind = match field["type"]
                .as_str()
                .unwrap_or_default()
                .trim_start_matches("esriFieldType")
            {
                "Geometry" => continue,
                "OID" | "SmallInteger" | "Integer" | "BigInteger" => FieldType::Integer,
                "Single" | "Double" => FieldType::Real,
                "Date" => FieldType::DateTime,
                _ => FieldType::Text,
            };
            if let Some(name) = field["name"].as_str()
                && fields.declare(&mut out.header.schema, name, kind)? == declared.len()
            {
                declared.push(kind);
            }
        }

        let dimensions = Dimensions {
            has_z: set["hasZ"] == true,
            has_m: set["hasM"] == true,
        };
        Ok(Self {
            fields,
            declared,
            crs,
            dimensions,
            losses: Losses::default(),
        })
    }

    fn emit(&mut self, object: Json, out: &mut Receiver) -> Outcome {
        let own = definitions(&object["geometry"]["spatialReference"]);
        if out.wants_crs()
            && !own.is_empty()
            && !own.iter().any(|definition| self.crs.contains(definition))
        {
            return refuse(format!(
                "feature {} has another CRS than the layer; ask the service for one with outSR",
                out.next_number()
            ));
        }

        let geometry = geometry::read(&object["geometry"], self.dimensions, &mut self.losses);
        let mut feature = Feature {
            geometry: out.salvage(geometry)?,
            ..Feature::default()
        };

        for (name, json) in object["attributes"].as_object().into_iter().flatten() {
            let index = self
                .fields
                .index(&mut out.header.schema, name, feature.values.len())?;
            let value = match (
                Value::from_json_text(&json.to_string()),
                self.declared.get(index),
            ) {
                (Value::Integer(count), Some(FieldType::DateTime)) => {
                    time::timestamp(i128::from(count) * NANOS_PER_MILLISECOND, true)
                }
                (Value::Real(count), Some(FieldType::DateTime)) => {
                    time::timestamp(i128::from(count as i64) * NANOS_PER_MILLISECOND, true)
                }
                (Value::Integer(whole), Some(FieldType::Real)) => Value::Real(whole as f64),
                (value, _) => value,
            };
            self.fields
                .put(&mut out.header.schema, &mut feature, name, value)?;
        }

        self.fields.learn_types(&mut out.header.schema, &feature);
        out.emit(feature)
    }
}
