//! What GeoJSON, TopoJSON and Esri JSON share.

mod attributes;
mod scanner;
mod word;

use std::io::Write;

pub(crate) use attributes::{AttributeSeed, Properties};
pub(crate) use scanner::{RECORD_SEPARATOR, Scanner};
pub(crate) use word::Word;

use crate::layer::Value;

/// For an answer of an ArcGIS service, in its own JSON or in GeoJSON.
pub(crate) const CUT_SHORT: &str = "the service cut this answer short (exceededTransferLimit), so \
    features are missing; ask for the rest with resultOffset";
pub(crate) const NO_BINARY: &str =
    "JSON has no binary values, so they are written as hexadecimal text";

pub(crate) fn push_value(line: &mut Vec<u8>, value: &Value) -> serde_json::Result<()> {
    match value {
        Value::Null | Value::Absent => serde_json::to_writer(line, &()),
        Value::Bool(flag) => serde_json::to_writer(line, flag),
        Value::Integer(number) => serde_json::to_writer(line, number),
        Value::Real(number) => serde_json::to_writer(line, number),
        Value::Text(text) => serde_json::to_writer(line, text.as_str()),
        Value::Blob(_) => serde_json::to_writer(line, value.to_text().as_str()),
        Value::Json(text) => line
            .write_all(text.as_bytes())
            .map_err(serde_json::Error::io),
    }
}
