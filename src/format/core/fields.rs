//! The schema of a format in which each feature brings its own fields.

use foldhash::HashMap;

use super::limits::{MOST_FIELDS, too_many_fields};
use crate::layer::{Feature, Field, FieldType, Schema, Value};

/// How many names of foreign members a warning lists.
pub(crate) const LISTED_MEMBERS: usize = 8;

/// The fields found so far.
#[derive(Default)]
pub(crate) struct Fields {
    indices: HashMap<String, usize>,
    /// The type of each field's values; none while all are null.
    kinds: Vec<Option<FieldType>>,
    /// The first few members of features that are not read.
    pub foreign: Vec<String>,
}

impl Fields {
    /// Features nearly always list their properties in one order, so `expected` saves the hashing.
    pub fn index(
        &mut self,
        schema: &mut Schema,
        name: &str,
        expected: usize,
    ) -> Result<usize, String> {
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

    /// Sets a value of a feature. A second value of the same name goes to `name_2`, and so on.
    pub fn put(
        &mut self,
        schema: &mut Schema,
        feature: &mut Feature,
        name: &str,
        value: Value,
    ) -> Result<(), String> {
        let values = &mut feature.values;
        let mut index = self.index(schema, name, values.len())?;
        for number in 2.. {
            if values
                .get(index)
                .is_none_or(|own| own.is_null() || *own == value)
            {
                break;
            }
            index = self.index(schema, &format!("{name}_{number}"), index + 1)?;
        }

        if values.len() <= index {
            values.resize(index + 1, Value::Null);
        }
        values[index] = value;
        Ok(())
    }

    /// Adds a field that the file announces. Its type holds until a value shows another.
    pub fn declare(
        &mut self,
        schema: &mut Schema,
        name: &str,
        kind: FieldType,
    ) -> Result<usize, String> {
        let index = self.index(schema, name, 0)?;
        if self.kinds[index].is_none() {
            schema.fields[index].kind = kind;
        }
        Ok(index)
    }

    /// Takes back the fields that were learnt from an object which proved to be no feature.
    pub fn forget_from(&mut self, schema: &mut Schema, first: usize) {
        self.kinds.truncate(first);
        for field in schema.fields.drain(first..) {
            self.indices.remove(&field.name);
        }
    }

    pub fn note_foreign(&mut self, name: &str) {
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
