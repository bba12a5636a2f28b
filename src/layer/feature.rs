//! One feature: its id, geometry and attributes.

use super::schema::ID_FIELD;
use super::value::Value;
use crate::geometry::Geometry;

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
