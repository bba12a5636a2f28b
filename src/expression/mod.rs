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
use crate::words::fill_in;
use evaluate::Binding;
use syntax::{Condition, Name};
use token::Token;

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

    /// With a value in place of each `{FIELD}` that `value_of` knows. It stays a value, whatever
    /// quotes it holds.
    pub fn filled(&self, value_of: &dyn Fn(&str) -> Option<Value>) -> Result<Self> {
        let text_of = |name: &str| value_of(name).map(|value| value.to_text().into());
        let in_quotes = |text: &str, quote: &str| {
            format!("{quote}{}{quote}", text.replace(quote, &quote.repeat(2)))
        };

        let mut words = Vec::new();
        for (token, source) in token::split(&self.source).map_err(Error::usage)? {
            let name = source
                .trim_matches('"')
                .strip_prefix('{')
                .and_then(|rest| rest.strip_suffix('}'));
            words.push(match (name.and_then(value_of), token) {
                (Some(Value::Null | Value::Absent), _) => "null".into(),
                (Some(value @ (Value::Integer(_) | Value::Real(_) | Value::Bool(_))), _) => {
                    value.to_text().into()
                }
                (Some(value), _) => in_quotes(&value.to_text(), "'"),
                (None, Token::Constant(Value::Text(text))) => {
                    in_quotes(&fill_in(&text, &text_of), "'")
                }
                (None, Token::Quoted(text)) => in_quotes(&fill_in(&text, &text_of), &source[..1]),
                (None, _) => source.into(),
            });
        }

        let filled = Self::parse(&words.join(" "))?;
        let is_same = (&filled.condition, &filled.names) == (&self.condition, &self.names);
        Ok(if is_same { self.clone() } else { filled })
    }

    /// Whether it may differ from one page of an atlas to the next.
    pub fn has_braces(&self) -> bool {
        self.source.contains('{')
    }

    /// Fails, listing the fields, when the schema lacks one.
    pub fn bind(&self, schema: &Schema) -> Result<Filter> {
        self.refuse_placeholders()?;
        for name in self.names.iter().filter(|name| !name.may_be_text) {
            schema
                .find(&name.text)
                .map_err(|error| error.at(format!("in the condition \"{}\"", self.source)))?;
        }
        Ok(self.bind_so_far(schema))
    }

    /// Fails if a `{FIELD}` was not filled.
    pub fn refuse_placeholders(&self) -> Result<()> {
        let tokens = token::split(&self.source).unwrap_or_default();
        match tokens
            .iter()
            .find(|(token, _)| *token == Token::Placeholder)
        {
            Some((_, name)) => Err(Error::usage(format!(
                "in the condition \"{}\": {name} has no value; it needs `render --each`, and a \
                 field of the layer that the pages come from",
                self.source
            ))),
            None => Ok(()),
        }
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
