//! The names and types of a layer's fields.

use crate::error::{Error, Result};
use crate::words::folded;

/// How many names a message lists before it counts the rest.
const LISTED_FIELDS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldType {
    Bool,
    Integer,
    Real,
    Text,
    /// Text of the form `2024-02-29`.
    Date,
    /// Text of the form `2024-02-29T12:00:00`, perhaps with a fraction and a zone.
    DateTime,
    /// Values of any type, nested ones among them.
    Json,
    Blob,
}

impl FieldType {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "boolean",
            Self::Integer => "integer",
            Self::Real => "real",
            Self::Text => "text",
            Self::Date => "date",
            Self::DateTime => "datetime",
            Self::Json => "json",
            Self::Blob => "binary",
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Date | Self::DateTime)
    }

    /// The type that holds the values of both.
    pub fn merge(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer, Self::Real) | (Self::Real, Self::Integer) => Self::Real,
            (Self::Json, _) | (_, Self::Json) => Self::Json,
            _ => Self::Text,
        }
    }

    /// `Date` or `DateTime` for text that is exactly a real one, else `Text`.
    pub fn of_text(text: &str) -> Self {
        // A date has ten characters.
        match text.as_bytes().split_at_checked(10) {
            Some((date, [])) if is_date(date) => Self::Date,
            Some((date, [b'T', time @ ..])) if is_date(date) && is_time(time) => Self::DateTime,
            _ => Self::Text,
        }
    }
}

fn decimal(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |number, digit| {
        Some(number * 10 + char::from(*digit).to_digit(10)?)
    })
}

fn is_date(text: &[u8]) -> bool {
    let [y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2] = *text else {
        return false;
    };
    let (Some(year), Some(month), Some(day)) = (
        decimal(&[y1, y2, y3, y4]),
        decimal(&[m1, m2]),
        decimal(&[d1, d2]),
    ) else {
        return false;
    };
    let days = match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..=days).contains(&day)
}

fn is_time(text: &[u8]) -> bool {
    let below = |tens: u8, ones: u8, limit: u32| {
        decimal(&[tens, ones]).is_some_and(|number| number < limit)
    };
    let [h1, h2, b':', m1, m2, b':', s1, s2, ref rest @ ..] = *text else {
        return false;
    };

    let zone = match rest {
        [b'.', b'0'..=b'9', more @ ..] => {
            &more[more.iter().take_while(|byte| byte.is_ascii_digit()).count()..]
        }
        _ => rest,
    };
    let zone_is_valid = match *zone {
        [] | [b'Z'] => true,
        [b'+' | b'-', h1, h2, b':', m1, m2] => below(h1, h2, 24) && below(m1, m2, 60),
        _ => false,
    };

    // A leap second has the number 60.
    below(h1, h2, 24) && below(m1, m2, 60) && below(s1, s2, 61) && zone_is_valid
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Field {
    pub name: String,
    pub kind: FieldType,
}

impl Field {
    pub fn new(name: impl Into<String>, kind: FieldType) -> Self {
        Self {
            name: name.into(),
            kind,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Schema {
    pub fields: Vec<Field>,
    /// The name and type of the features' ids, if they have any.
    pub id: Option<Field>,
}

/// The index by which the ids are read as if they were a field.
pub(crate) const ID_FIELD: usize = usize::MAX - 1;

impl Schema {
    pub fn new(fields: Vec<Field>) -> Self {
        Self { fields, id: None }
    }

    /// The field at an index that [`Self::find`] gave.
    pub fn field(&self, index: usize) -> &Field {
        self.id
            .as_ref()
            .filter(|_| index == ID_FIELD)
            .unwrap_or_else(|| &self.fields[index])
    }

    /// A field by its exact name, else in any letter case when that is unambiguous. Failing that,
    /// the ids go by their own name and by "id". The error lists the fields.
    pub fn find(&self, name: &str) -> Result<usize> {
        if let Some(index) = self.names().position(|field| field == name) {
            return Ok(index);
        }

        let wanted = folded(name);
        let alike: Vec<_> = self
            .names()
            .enumerate()
            .filter(|(_, field)| folded(field) == wanted)
            .collect();
        match alike[..] {
            [(index, _)] => Ok(index),
            [] if self
                .id
                .as_ref()
                .is_some_and(|id| wanted == "id" || wanted == folded(&id.name)) =>
            {
                Ok(ID_FIELD)
            }
            [] if self.fields.is_empty() => Err(Error::data(format!(
                "no field \"{name}\": the layer has no fields"
            ))),
            [] => Err(Error::data(format!(
                "no field \"{name}\"; the fields are {}",
                self.listing()
            ))),
            _ => {
                let names: Vec<_> = alike.iter().map(|(_, name)| *name).collect();
                Err(Error::data(format!(
                    "\"{name}\" could be the field {}; spell it exactly",
                    names.join(" or ")
                )))
            }
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.name.as_str())
    }

    /// The names, for a message.
    pub fn listing(&self) -> String {
        let listed = self
            .names()
            .take(LISTED_FIELDS)
            .collect::<Vec<_>>()
            .join(", ");
        match self.fields.len().saturating_sub(LISTED_FIELDS) {
            0 => listed,
            more => format!("{listed} and {more} more"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_matches_in_any_case_unless_that_is_ambiguous() {
        let schema = Schema::new(
            ["Name", "NAME", "Höhe"]
                .map(|name| Field::new(name, FieldType::Text))
                .into(),
        );
        assert_eq!(schema.find("NAME").unwrap(), 1);
        assert_eq!(schema.find("HÖHE").unwrap(), 2);
        assert!(
            schema
                .find("name")
                .unwrap_err()
                .to_string()
                .contains("Name or NAME")
        );
        assert!(
            schema
                .find("pop")
                .unwrap_err()
                .to_string()
                .contains("Name, NAME, Höhe")
        );
    }

    #[test]
    fn only_real_dates_and_times_are_recognised() {
        assert_eq!(FieldType::of_text("2024-02-29"), FieldType::Date);
        assert_eq!(
            FieldType::of_text("2024-02-29T23:59:00.25+01:00"),
            FieldType::DateTime
        );
        for text in [
            "2023-02-29",
            "2024-13-01",
            "2024-02-29T24:00:00",
            "2024-02-29 later",
            "Zürich-Höngg",
        ] {
            assert_eq!(FieldType::of_text(text), FieldType::Text, "{text}");
        }
    }
}
