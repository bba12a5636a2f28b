//! Writes GeoJSON with one feature a line, as the features arrive.

use std::io::{self, Write};

use super::geometry::to_crate;
use crate::crs::Crs;
use crate::format::codec::json::{NO_BINARY, RECORD_SEPARATOR, push_value};
use crate::format::core::driver::{FeatureStream, Output};
use crate::format::core::fault::Outcome;
use crate::format::core::target::{Layer, Target};
use crate::layer::{Feature, Schema, Value, is_integer};

/// What stands round the features.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Framing {
    Collection,
    Lines,
    /// Lines with the record separators of RFC 8142.
    Sequence,
}

pub(crate) fn write(layer: &mut Layer, target: &mut Target, framing: Framing) -> Outcome {
    let mut stream = Stream::new(target.staging.stream(target.path)?, framing);
    let (crs, schema) = (layer.crs, layer.schema);
    (layer.replay)(&mut |feature| Ok(stream.write(crs, schema, feature, true)?))?;
    stream.finish(crs, target)
}

pub(crate) fn stream(out: Output, framing: Framing) -> Box<dyn FeatureStream> {
    Box::new(Stream::new(out, framing))
}

impl FeatureStream for Stream {
    fn push(&mut self, crs: Option<&Crs>, schema: &Schema, feature: &Feature) -> io::Result<()> {
        self.write(crs, schema, feature, false)
    }

    fn close(self: Box<Self>, crs: Option<&Crs>, target: &mut Target) -> Outcome {
        self.finish(crs, target)
    }
}

struct Stream {
    out: Output,
    is_collection: bool,
    has_separators: bool,
    has_begun: bool,
    /// Each field's name, escaped and followed by a colon, from when it is first written.
    keys: Vec<Option<String>>,
    line: Vec<u8>,
    any_binary: bool,
}

impl Stream {
    pub fn new(out: Output, framing: Framing) -> Self {
        Self {
            out,
            is_collection: framing == Framing::Collection,
            has_separators: framing == Framing::Sequence,
            has_begun: false,
            keys: Vec::new(),
            line: Vec::new(),
            any_binary: false,
        }
    }

    fn begin(&mut self, crs: Option<&Crs>) -> io::Result<()> {
        self.out.write_all(br#"{"type":"FeatureCollection","#)?;
        // RFC 7946 has no other CRS. The member of 2008 is what GDAL and QGIS still read.
        if let Some(crs) = crs.filter(|crs| **crs != Crs::wgs84()) {
            write!(self.out, r#""crs":{},"#, crs_member(crs))?;
        }
        self.out.write_all(br#""features":["#)
    }

    /// With `pad`, the fields after the feature's last value are null; without, they are left out.
    pub fn write(
        &mut self,
        crs: Option<&Crs>,
        schema: &Schema,
        feature: &Feature,
        pad: bool,
    ) -> io::Result<()> {
        if self.is_collection {
            if !self.has_begun {
                self.begin(crs)?;
            }
            self.out
                .write_all(if self.has_begun { b",\n" } else { b"\n" })?;
        }
        self.has_begun = true;

        self.line.clear();
        if self.has_separators {
            self.line.push(RECORD_SEPARATOR);
        }
        self.line.extend(br#"{"type":"Feature","#);
        push_id(&mut self.line, &feature.id)?;
        self.push_properties(schema, feature, pad)?;
        self.line.extend(br#","geometry":"#);
        serde_json::to_writer(&mut self.line, &feature.geometry.as_ref().map(to_crate))?;
        self.line.push(b'}');
        if !self.is_collection {
            self.line.push(b'\n');
        }
        self.out.write_all(&self.line)
    }

    fn push_properties(&mut self, schema: &Schema, feature: &Feature, pad: bool) -> io::Result<()> {
        self.keys.resize(schema.fields.len(), None);
        let count = if pad {
            self.keys.len()
        } else {
            feature.values.len()
        };

        let line = &mut self.line;
        line.extend(br#""properties":{"#);
        for (index, key) in self.keys.iter_mut().enumerate().take(count) {
            let value = feature.value(index);
            if matches!(value, Value::Absent) {
                continue;
            }
            self.any_binary |= matches!(value, Value::Blob(_));
            let key = key.get_or_insert_with(|| escaped_key(&schema.fields[index].name));
            line.extend(key.as_bytes());
            push_value(line, value)?;
            line.push(b',');
        }
        line.pop_if(|last| *last == b',');
        line.push(b'}');
        Ok(())
    }

    pub fn finish(mut self, crs: Option<&Crs>, target: &mut Target) -> Outcome {
        if self.is_collection {
            if !self.has_begun {
                self.begin(crs)?;
            }
            self.out.write_all(b"\n]}\n")?;
        } else {
            target.warn_unless_wgs84(crs);
        }

        if self.any_binary {
            target.warn(NO_BINARY);
        }
        Ok(self.out.flush()?)
    }
}

/// The member of 2008 that names a CRS.
pub(crate) fn crs_member(crs: &Crs) -> serde_json::Value {
    let urn = crs
        .code()
        .map(|code| format!("urn:ogc:def:crs:{}::{}", code.authority(), code.0));
    let name = urn.or_else(|| crs.to_wkt()).unwrap_or_else(|| crs.name());
    serde_json::json!({"type": "name", "properties": {"name": name}})
}

fn escaped_key(name: &str) -> String {
    format!("{}:", serde_json::Value::from(name))
}

/// Appends the member and its comma, unless the id is null.
pub(crate) fn push_id(line: &mut Vec<u8>, id: &Value) -> serde_json::Result<()> {
    if id.is_null() {
        return Ok(());
    }

    line.extend(br#""id":"#);
    match id {
        Value::Integer(_) | Value::Real(_) => push_value(line, id)?,
        Value::Json(digits) if is_integer(digits) => line.extend(digits.as_bytes()),
        // An id is a number or a string, and nothing else.
        other => push_value(line, &Value::Text(other.to_text()))?,
    }
    line.push(b',');
    Ok(())
}
