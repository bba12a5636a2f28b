//! Features with ordered, typed attributes.

mod feature;
mod label_field;
pub(crate) mod rings;
mod schema;
mod table;
mod value;

pub(crate) use feature::Feature;
pub(crate) use label_field::LABEL_SAMPLE;
pub(crate) use schema::{Field, FieldType, ID_FIELD, Schema};
pub(crate) use table::Table;
pub(crate) use value::{Value, is_integer};
