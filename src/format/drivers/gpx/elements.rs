//! GPX's elements, and the fields that they stand for.

use crate::layer::{FieldType, Value};

/// Of a line: a JSON array with the time of each position.
pub(crate) const TIMES_FIELD: &str = "times";
/// The prefix under which GDAL, and so we, put fields that GPX has no element for.
pub(super) const OWN_PREFIX: &str = "ogr:";
/// Garmin's element for a position between two points of a route.
pub(super) const BEND: &str = "rpt";
/// Where the links stand among the elements.
pub(super) const LINK: (&str, FieldType) = ("link", FieldType::Json);

/// In the order that the standard demands.
pub(super) const POINT_ELEMENTS: [(&str, FieldType); 18] = [
    ("ele", FieldType::Real),
    ("time", FieldType::DateTime),
    ("magvar", FieldType::Real),
    ("geoidheight", FieldType::Real),
    ("name", FieldType::Text),
    ("cmt", FieldType::Text),
    ("desc", FieldType::Text),
    ("src", FieldType::Text),
    LINK,
    ("sym", FieldType::Text),
    ("type", FieldType::Text),
    ("fix", FieldType::Text),
    ("sat", FieldType::Integer),
    ("hdop", FieldType::Real),
    ("vdop", FieldType::Real),
    ("pdop", FieldType::Real),
    ("ageofdgpsdata", FieldType::Real),
    ("dgpsid", FieldType::Integer),
];
pub(super) const LINE_ELEMENTS: [(&str, FieldType); 7] = [
    ("name", FieldType::Text),
    ("cmt", FieldType::Text),
    ("desc", FieldType::Text),
    ("src", FieldType::Text),
    LINK,
    ("number", FieldType::Integer),
    ("type", FieldType::Text),
];

/// An extension has no type. It is taken for a number or a truth value only if it is written as
/// one would be, so that "007" stays text.
pub(super) fn guessed(text: &str) -> Value {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_code = digits.len() > 1 && digits.starts_with('0') && !digits.starts_with("0.");
    let is_plain = digits.starts_with(|c: char| c.is_ascii_digit()) && !is_code;

    let typed = match text {
        "true" | "false" => Some(Value::Bool(text == "true")),
        _ if !is_plain => None,
        _ if text.contains('.') => text
            .parse()
            .ok()
            .map(Value::real)
            .filter(|real| !real.is_null()),
        _ => text.parse().ok().map(Value::Integer),
    };
    typed.unwrap_or_else(|| Value::Text(text.into()))
}
