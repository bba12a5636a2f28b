//! Parses a feature object straight into our model, and learns the fields on the way.
//!
//! The members are those of RFC 7946, section 3.2, in any order. No tree of JSON values is built,
//! except for a property that is itself an array or an object.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::geometry::GeometryObject;
use crate::format::codec::json::{AttributeSeed, Properties, Word};
use crate::format::core::fault::excerpt;
use crate::format::core::fields::{Fields, LISTED_MEMBERS};
use crate::layer::{Feature, Schema, Value, is_integer};

/// What an object turned out to be.
pub(super) enum Object {
    /// A feature, and apart from it its geometry with any legacy `crs`.
    Feature(Feature, GeometryObject),
    /// Its type is that of a geometry.
    Geometry,
}

pub(super) struct ObjectSeed<'a> {
    pub fields: &'a mut Fields,
    pub schema: &'a mut Schema,
    /// Set, and the parse given up, on meeting `features`: a collection is too large to take at
    /// once.
    pub is_collection: &'a mut bool,
}

impl<'de> DeserializeSeed<'de> for ObjectSeed<'_> {
    type Value = Object;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Object, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for ObjectSeed<'_> {
    type Value = Object;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a GeoJSON object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Object, A::Error> {
        let mut feature = Feature::default();
        let mut member = GeometryObject::default();
        let mut crs = None;
        let mut kind = None;
        let mut foreign = Vec::new();
        let mut has_feature_members = false;
        let mut has_geometry_members = false;

        while let Some(Word(key)) = map.next_key()? {
            match &*key {
                "type" => kind = Some(map.next_value::<Word>()?.0),
                "properties" => {
                    feature.values = map.next_value_seed(Properties {
                        fields: self.fields,
                        schema: self.schema,
                    })?;
                    has_feature_members = true;
                }
                "geometry" => {
                    member = map.next_value()?;
                    crs = member.crs.take().or(crs);
                    has_feature_members = true;
                }
                "id" => feature.id = map.next_value_seed(AttributeSeed)?,
                "crs" => crs = map.next_value::<Option<_>>()?.or(crs),
                "features" if kind.as_deref() != Some("Feature") => {
                    *self.is_collection = true;
                    return Err(Error::custom("a collection stands where a feature should"));
                }
                other => {
                    has_geometry_members |= matches!(other, "coordinates" | "geometries");
                    map.next_value::<IgnoredAny>()?;
                    if other != "bbox" && foreign.len() < LISTED_MEMBERS {
                        foreign.push(key);
                    }
                }
            }
        }

        match kind.as_deref() {
            Some(kind) if kind.eq_ignore_ascii_case("Feature") => {}
            None if has_feature_members => {}
            Some(_) if has_geometry_members => return Ok(Object::Geometry),
            other => return Err(Error::custom(why_no_feature(other))),
        }

        for name in foreign {
            self.fields.note_foreign(&name);
        }
        Ok(Object::Feature(feature, GeometryObject { crs, ..member }))
    }
}

/// The message for an object whose "type" is this.
fn why_no_feature(kind: Option<&str>) -> String {
    match kind {
        Some("Topology") => "this is TopoJSON; read it with --from topojson".into(),
        Some("FeatureCollection") => "the FeatureCollection has no \"features\"".into(),
        Some(other) => format!("its \"type\" is {}, and not \"Feature\"", excerpt(other)),
        None => "this is JSON but not GeoJSON: it has no \"type\" and no \"geometry\"".into(),
    }
}

/// The parser rounds an integer of over 64 bits to a real. This takes its digits from the feature's
/// text.
pub(super) fn restore_long_integers(feature: &mut Feature, text: &str, schema: &Schema) {
    #[derive(serde::Deserialize)]
    struct Spelled<'a> {
        #[serde(borrow)]
        id: Option<&'a RawValue>,
        properties: Option<BTreeMap<String, &'a RawValue>>,
    }

    if !(may_be_rounded(&feature.id) || feature.values.iter().any(may_be_rounded)) {
        return;
    }
    let Ok(Spelled { id, properties }) = serde_json::from_str(text) else {
        return;
    };

    let spellings = schema
        .names()
        .map(|name| properties.as_ref()?.get(name).copied());
    for (value, spelling) in feature
        .values
        .iter_mut()
        .zip(spellings)
        .chain([(&mut feature.id, id)])
    {
        if let Some(digits) = spelling
            .map(RawValue::get)
            .filter(|digits| may_be_rounded(value) && is_integer(digits))
        {
            *value = Value::Json(digits.into());
        }
    }
}

fn may_be_rounded(value: &Value) -> bool {
    matches!(value, Value::Real(number) if number.abs() >= i64::MAX as f64)
}
