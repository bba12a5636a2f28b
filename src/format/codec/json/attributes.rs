//! Parses an object of attributes straight into a feature's values.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor,
};

use super::word::Word;
use crate::format::core::fields::Fields;
use crate::layer::{Schema, Value};

/// Room for at most this many values is reserved: where there are many fields, most features have
/// few of them.
const RESERVED_VALUES: usize = 32;

pub(crate) struct Properties<'a> {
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

pub(crate) struct AttributeSeed;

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
