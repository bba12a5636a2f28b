//! Features with ordered, typed attributes.

mod label_field;
pub(crate) mod rings;
mod schema;
mod value;

pub(crate) use label_field::LABEL_SAMPLE;
pub(crate) use schema::{Field, FieldType, ID_FIELD, Schema};
pub(crate) use value::{Value, is_integer};

use crate::crs::Crs;
use crate::geometry::Geometry;

/// A whole layer in memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// The file's stem, or the layer's name inside the file.
    pub name: String,
    pub crs: Option<Crs>,
    /// Whether its coordinates are known to be no place on the earth.
    pub is_plain: bool,
    pub schema: Schema,
    pub features: Vec<Feature>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Feature {
    /// The id that the file gives the feature, or null. Never just its row number.
    pub id: Value,
    pub geometry: Option<Geometry>,
    /// In the schema's order. Trailing nulls may be left out, so read through [`Feature::value`].
    pub values: Vec<Value>,
}

impl Feature {
    pub fn value(&self, field: usize) -> &Value {
        static NULL: Value = Value::Null;
        self.values
            .get(field)
            .unwrap_or(if field == ID_FIELD { &self.id } else { &NULL })
    }
}

impl Table {
    /// The field most likely to hold the features' names.
    pub fn guess_label_field(&self) -> Option<usize> {
        label_field::guess(&self.schema, &self.features)
    }
}
