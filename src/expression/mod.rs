//! The filter language of `--where`: a small part of SQL, with SQL's rules for null.

mod evaluate;
mod parse;
mod token;

#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
use crate::layer::{Feature, Schema, Value};

/// A condition on a feature's attributes, not yet tied to a layer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    source: String,
    condition: Condition,
    /// Each name that the condition mentions, in the order of [`Operand::Name`].
    names: Vec<Name>,
}

/// An expression tied to the fields of one layer.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    condition: Condition,
    meanings: Vec<Meaning>,
}

#[derive(Clone, Debug, PartialEq)]
enum Condition {
    Any(Vec<Condition>),
    All(Vec<Condition>),
    Not(Box<Condition>),
    Compare(Operand, Comparison, Operand),
    Like {
        text: Operand,
        pattern: Vec<char>,
        any_case: bool,
    },
    IsNull(Operand),
    IsTrue(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq)]
enum Operand {
    Name(usize),
    Constant(Value),
}

#[derive(Clone, Debug, PartialEq)]
struct Name {
    text: String,
    /// In `name = "Bern"` people mean text, though SQL reads a field. It is text unless such a
    /// field exists.
    may_be_text: bool,
}

#[derive(Clone, Debug)]
enum Meaning {
    Field(usize),
    Constant(Value),
}

impl Expression {
    pub fn parse(source: &str) -> Result<Self> {
        let (condition, names) = parse::parse(source).map_err(|cause| {
            let start: String = source.chars().take(200).collect();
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
        let meaning = |name: &Name| match schema.find(&name.text) {
            Ok(index) if !name.may_be_text || schema.names().any(|own| own == name.text) => {
                Meaning::Field(index)
            }
            _ if name.may_be_text => Meaning::Constant(Value::Text(name.text.as_str().into())),
            _ => Meaning::Constant(Value::Null),
        };
        Filter {
            condition: self.condition.clone(),
            meanings: self.names.iter().map(meaning).collect(),
        }
    }
}

impl Filter {
    pub fn matches(&self, feature: &Feature) -> bool {
        self.truth(&self.condition, feature) == Some(true)
    }
}
