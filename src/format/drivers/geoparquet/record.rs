//! Puts nested values together from their columns, by Parquet's definition and repetition levels.
//!
//! The crate's own reader of rows panics on types that it lacks, such as times in nanoseconds.

use std::ops::Range;

use parquet::basic::{ConvertedType, Repetition};
use parquet::schema::types::Type;
use serde_json::Value as Json;

use super::leaf::Leaf;
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::losses::Losses;
use crate::layer::Value;

const MOST_DEPTH: usize = 32;

/// A field of the schema, at any depth.
pub(super) struct Node {
    pub name: String,
    /// The columns of plain values at or below it.
    pub leaves: Range<usize>,
    /// The definition level from which it is there.
    definition: i16,
    /// The repetition level of its further items.
    repetition: i16,
    is_repeated: bool,
    shape: Shape,
    children: Vec<Node>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Plain,
    Struct,
    /// A group that only wraps its one child, as a list and its items do.
    Wrapper,
    Map,
}

pub(super) enum Nested<'a> {
    Plain(Value),
    List(Vec<Nested<'a>>),
    Struct(Vec<(&'a str, Nested<'a>)>),
    /// Each item is a struct of a key and a value.
    Map(Box<Nested<'a>>),
}

/// What a node inherits.
#[derive(Clone, Copy, Default)]
struct Above {
    depth: usize,
    definition: i16,
    repetition: i16,
    is_list: bool,
}

impl Node {
    /// The table's own fields.
    pub fn fields(schema: &Type) -> Outcome<Vec<Self>> {
        Self::children(schema, Above::default(), &mut 0)
    }

    fn children(group: &Type, above: Above, next_leaf: &mut usize) -> Outcome<Vec<Self>> {
        if above.depth > MOST_DEPTH {
            return refuse(format!(
                "its columns are nested more than {MOST_DEPTH} deep, which is the limit"
            ));
        }
        let fields = if group.is_group() {
            group.get_fields()
        } else {
            &[]
        };
        let mut children: Vec<_> = fields
            .iter()
            .map(|field| Self::new(field, above, next_leaf))
            .collect::<Outcome<_>>()?;
        children.retain(|child| !child.leaves.is_empty());
        Ok(children)
    }

    fn new(field: &Type, above: Above, next_leaf: &mut usize) -> Outcome<Self> {
        let info = field.get_basic_info();
        let repetition = if info.has_repetition() {
            info.repetition()
        } else {
            Repetition::REQUIRED
        };
        let is_repeated = repetition == Repetition::REPEATED;
        let own = Above {
            depth: above.depth + 1,
            definition: above.definition + i16::from(repetition != Repetition::REQUIRED),
            repetition: above.repetition + i16::from(is_repeated),
            is_list: info.converted_type() == ConvertedType::LIST,
        };

        let first_leaf = *next_leaf;
        *next_leaf += usize::from(field.is_primitive());
        let children = Self::children(field, own, next_leaf)?;

        // Under the older names, the repeated group of a list is the item itself.
        let wraps_item = above.is_list
            && is_repeated
            && field.name() != "array"
            && !field.name().ends_with("_tuple");
        let shape = match children.len() {
            0 => Shape::Plain,
            1 if own.is_list || wraps_item => Shape::Wrapper,
            1 if info.converted_type() == ConvertedType::MAP => Shape::Map,
            _ => Shape::Struct,
        };
        Ok(Self {
            name: field.name().into(),
            leaves: first_leaf..*next_leaf,
            definition: own.definition,
            repetition: own.repetition,
            is_repeated,
            shape,
            children,
        })
    }

    pub fn is_plain(&self) -> bool {
        self.shape == Shape::Plain && !self.is_repeated
    }

    /// Its value in the next row.
    pub fn read(&self, leaves: &mut [Leaf], losses: &mut Losses) -> Outcome<Nested<'_>> {
        let own = leaves
            .get_mut(self.leaves.clone())
            .ok_or_else(|| format!("it lacks a column; {DAMAGED}"))?;
        if own[0].definition()? < self.definition {
            own.iter_mut().try_for_each(Leaf::skip)?;
            return Ok(if self.is_repeated {
                Nested::List(Vec::new())
            } else {
                Nested::Plain(Value::Null)
            });
        }
        if !self.is_repeated {
            return self.content(leaves, losses);
        }

        let mut items = vec![self.content(leaves, losses)?];
        while leaves[self.leaves.start].repetition() == self.repetition {
            items.push(self.content(leaves, losses)?);
        }
        Ok(Nested::List(items))
    }

    fn content(&self, leaves: &mut [Leaf], losses: &mut Losses) -> Outcome<Nested<'_>> {
        Ok(match self.shape {
            Shape::Plain => Nested::Plain(leaves[self.leaves.start].take(losses)?),
            Shape::Wrapper => self.children[0].read(leaves, losses)?,
            Shape::Map => Nested::Map(Box::new(self.children[0].read(leaves, losses)?)),
            Shape::Struct => {
                let members = self
                    .children
                    .iter()
                    .map(|child| Ok((child.name.as_str(), child.read(leaves, losses)?)));
                Nested::Struct(members.collect::<Outcome<_>>()?)
            }
        })
    }
}

impl Nested<'_> {
    pub fn into_value(self) -> Value {
        match self {
            Self::Plain(value) => value,
            nested => Value::Json(nested.to_json().to_string().into()),
        }
    }

    fn to_json(&self) -> Json {
        match self {
            Self::Plain(value) => value.to_json(),
            Self::List(items) => items.iter().map(Self::to_json).collect(),
            Self::Struct(members) => members
                .iter()
                .map(|(name, value)| (*name, value.to_json()))
                .collect(),
            Self::Map(entries) => entries.to_object().unwrap_or_else(|| entries.to_json()),
        }
    }

    /// A map's entries as an object. None unless each has a plain key and a value.
    fn to_object(&self) -> Option<Json> {
        let Self::List(entries) = self else {
            return None;
        };
        let member = |entry: &Self| match entry {
            Self::Struct(pair) if let [(_, Self::Plain(key)), (_, value)] = &pair[..] => {
                Some((key.to_text(), value.to_json()))
            }
            _ => None,
        };
        entries.iter().map(member).collect()
    }
}
