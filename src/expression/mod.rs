//! The filter language of `--where`: a small part of SQL, with SQL's rules for null.
//!
//! A text is split into tokens (`token`), parsed into a tree (`parse`, `syntax`), bound to the
//! fields of a layer, and then tested on each feature (`evaluate`).

mod evaluate;
mod parse;
mod syntax;
mod token;

#[cfg(test)]
mod tests;

pub(crate) use evaluate::Filter;

use crate::error::{Error, Result};
use crate::layer::{Schema, Value};
use evaluate::Binding;
use syntax::{Condition, Name};

/// A message quotes only the start of a condition, which may hold a list of any length.
const MOST_QUOTED_CHARACTERS: usize = 200;

/// A condition on a feature's attributes, not yet tied to a layer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    source: String,
    condition: Condition,
    /// Each name that the condition mentions, in the order of [`syntax::Operand::Name`].
    names: Vec<Name>,
}

impl Expression {
    pub fn parse(source: &str) -> Result<Self> {
        let (condition, names) = parse::parse(source).map_err(|cause| {
            let start: String = source.chars().take(MOST_QUOTED_CHARACTERS).collect();
            Error::usage(format!("cannot read the condition \"{start}\": {cause}"))
        })?;
        Ok(Self {
            source: source.into(),
            condition,
            names,
        })
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// Fails, listing the fields, when the schema lacks one.
    pub fn bind(&self, schema: &Schema) -> Result<Filter> {
        for name in self.names.iter().filter(|name| !name.may_be_text) {
            schema
                .find(&name.text)
                .map_err(|error| error.at(format!("in the condition \"{}\"", self.source)))?;
        }
        Ok(self.bind_so_far(schema))
    }

    /// For a schema that may still grow: a field that it lacks is null.
    pub fn bind_so_far(&self, schema: &Schema) -> Filter {
        Filter {
            condition: self.condition.clone(),
            bindings: self
                .names
                .iter()
                .map(|name| bind_name(name, schema))
                .collect(),
        }
    }
}

fn bind_name(name: &Name, schema: &Schema) -> Binding {
    match schema.find(&name.text) {
        // What may be text is a field only if it is spelt exactly as one.
        Ok(index) if !name.may_be_text || schema.names().any(|own| own == name.text) => {
            Binding::Field(index)
        }
        _ if name.may_be_text => Binding::Constant(Value::Text(name.text.as_str().into())),
        _ => Binding::Constant(Value::Null),
    }
}
