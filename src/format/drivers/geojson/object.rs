//! Parses a feature object straight into our model, and learns the fields on the way.
//!
//! The members are those of RFC 7946, section 3.2, in any order. No tree of JSON values is built,
//! except for a property that is itself an array or an object.

use std::collections::BTreeMap;
use std::fmt;

use foldhash::HashMap;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor,
};
use serde_json::value::RawValue;

use super::geometry::GeometryObject;
use super::word::Word;
use crate::format::core::fault::excerpt;
use crate::format::core::limits::{MOST_FIELDS, too_many_fields};
use crate::layer::{Feature, Field, FieldType, Schema, Value, is_integer};

/// How many names of foreign members a warning lists.
const LISTED_MEMBERS: usize = 8;
/// Room for at most this many values is reserved: where there are many fields, most features have
/// few of them.
const RESERVED_VALUES: usize = 32;

/// The fields found so far.
#[derive(Default)]
pub(super) struct Fields {
    indices: HashMap<String, usize>,
    /// The type of each field's values; none while all are null.
    kinds: Vec<Option<FieldType>>,
    /// The first few members of features that GeoJSON does not define.
    pub foreign: Vec<String>,
}

impl Fields {
    /// Features nearly always list their properties in one order, so `expected` saves the hashing.
    fn index(&mut self, schema: &mut Schema, name: &str, expected: usize) -> Result<usize, String> {
        if schema
            .fields
            .get(expected)
            .is_some_and(|field| field.name == name)
        {
            return Ok(expected);
        }
        if let Some(index) = self.indices.get(name) {
            return Ok(*index);
        }

        if schema.fields.len() == MOST_FIELDS {
            return Err(too_many_fields());
        }
        self.indices.insert(name.into(), schema.fields.len());
        self.kinds.push(None);
        schema.fields.push(Field::new(name, FieldType::Text));
        Ok(schema.fields.len() - 1)
    }

    /// Takes back the fields that were learnt from an object which proved to be no feature.
    pub fn forget_from(&mut self, schema: &mut Schema, first: usize) {
        self.kinds.truncate(first);
        for field in schema.fields.drain(first..) {
            self.indices.remove(&field.name);
        }
    }

    fn note_foreign(&mut self, name: &str) {
        if self.foreign.len() < LISTED_MEMBERS && !self.foreign.iter().any(|known| known == name) {
            self.foreign.push(name.into());
        }
    }

    /// Widens each field's type to hold the feature's value.
    pub fn learn_types(&mut self, schema: &mut Schema, feature: &Feature) {
        for ((known, field), value) in self
            .kinds
            .iter_mut()
            .zip(&mut schema.fields)
            .zip(&feature.values)
        {
            if let Some(kind) = value.kind().filter(|kind| Some(*kind) != *known) {
                field.kind = known.map_or(kind, |known| known.merge(kind));
                *known = Some(field.kind);
            }
        }
    }
}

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
        Some("Topology") => "this is TopoJSON; turn it into GeoJSON first".into(),
        Some("FeatureCollection") => "the FeatureCollection has no \"features\"".into(),
        Some(other) => format!("its \"type\" is {}, and not \"Feature\"", excerpt(other)),
        None => "this is JSON but not GeoJSON: it has no \"type\" and no \"geometry\"".into(),
    }
}

pub(super) struct Properties<'a> {
    pub fields: &'a mut Fields,
    pub schema: &'a mut Schema,
}

impl<'de> DeserializeSeed<'de> for Properties<'_> {
    type Value = Vec<Value>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Vec<Value>, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Properties<'_> {
    type Value = Vec<Value>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object of properties or null")
    }

    fn visit_unit<E>(self) -> Result<Vec<Value>, E> {
        Ok(Vec::new())
    }

    /// PHP writes an empty object as `[]`.
    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<Value>, A::Error> {
        match items.next_element::<IgnoredAny>()? {
            None => Ok(Vec::new()),
            Some(_) => Err(Error::custom(
                "the properties must be an object, not an array",
            )),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Vec<Value>, A::Error> {
        let mut values = Vec::with_capacity(self.schema.fields.len().min(RESERVED_VALUES));
        let mut expected = 0;
        while let Some(Word(name)) = map.next_key()? {
            let index = self
                .fields
                .index(self.schema, &name, expected)
                .map_err(Error::custom)?;
            let value = map.next_value_seed(AttributeSeed)?;
            if index < values.len() {
                values[index] = value;
            } else {
                values.resize(index, Value::Absent);
                values.push(value);
            }
            expected = index + 1;
        }

        if self.schema.fields.len() > RESERVED_VALUES {
            values.shrink_to_fit();
        }
        Ok(values)
    }
}

pub(super) struct AttributeSeed;

impl<'de> DeserializeSeed<'de> for AttributeSeed {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for AttributeSeed {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(Value::Bool(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Integer(number))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::unsigned(number))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::real(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Value, A::Error> {
        nested(SeqAccessDeserializer::new(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<Value, A::Error> {
        nested(MapAccessDeserializer::new(members))
    }
}

fn nested<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
    serde_json::Value::deserialize(deserializer).map(|json| Value::Json(json.to_string().into()))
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
