//! `--field-type`: gives a field the type that the user names, whatever the file or a guess says.

use super::fault::{Outcome, Tally, excerpt, refuse};
use super::header::Header;
use crate::error::{Error, Result};
use crate::layer::{Feature, FieldType, ID_FIELD, Schema, Value};
use crate::words::choose;

const TYPES: [(&str, FieldType); 5] = [
    ("text", FieldType::Text),
    ("integer", FieldType::Integer),
    ("real", FieldType::Real),
    ("boolean", FieldType::Bool),
    ("date", FieldType::Date),
];

/// Takes `NAME=TYPE`. The name may hold an equals sign itself.
pub(crate) fn parse_field_type(text: &str) -> Result<(String, FieldType)> {
    let (name, kind) = text.rsplit_once('=').ok_or_else(|| {
        Error::usage(format!(
            "{text:?} is not NAME=TYPE; give one such as postcode=text"
        ))
    })?;
    Ok((name.trim().into(), choose(kind, &TYPES)?))
}

/// Fails, listing the fields, if a type is given for one that is not there.
pub(crate) fn check_field_types(types: &[(String, FieldType)], schema: &Schema) -> Result<()> {
    for (name, _) in types {
        schema
            .find(name)
            .map_err(|error| error.at("--field-type"))?;
    }
    Ok(())
}

pub(crate) struct Retyping<'a> {
    fields: Vec<Retyped<'a>>,
}

struct Retyped<'a> {
    name: &'a str,
    kind: FieldType,
    /// None until the field has appeared.
    index: Option<usize>,
    converted: u64,
    misfits: Tally,
}

impl<'a> Retyping<'a> {
    pub fn new(types: &'a [(String, FieldType)]) -> Self {
        let mut fields: Vec<Retyped> = Vec::new();
        for (name, kind) in types {
            // As with any flag, the last word counts.
            fields.retain(|earlier| earlier.name != name);
            fields.push(Retyped {
                name,
                kind: *kind,
                index: None,
                converted: 0,
                misfits: Tally::default(),
            });
        }
        Self { fields }
    }

    pub fn apply(&mut self, header: &mut Header, feature: &mut Feature) {
        for field in &mut self.fields {
            field.declare(&mut header.schema);
            let value = match field.index {
                Some(ID_FIELD) => Some(&mut feature.id),
                index => index.and_then(|index| feature.values.get_mut(index)),
            };
            let Some(value) = value.filter(|value| !value.is_null()) else {
                continue;
            };

            let converted = convert(value, field.kind);
            match converted {
                Some(_) => field.converted += 1,
                None => field
                    .misfits
                    .add(|| format!("{} in {}", excerpt(&value.to_text()), header.place())),
            }
            *value = converted.unwrap_or_default();
        }
    }

    /// The warnings. A type that fits no value at all is an error.
    pub fn finish(&mut self, header: &mut Header) -> Outcome<Vec<String>> {
        let mut warnings = Vec::new();
        for field in &mut self.fields {
            field.declare(&mut header.schema);
            let Some(values) = field.misfits.summary() else {
                continue;
            };

            let name = field.name;
            let kind = field.kind.name();
            let form = if field.kind == FieldType::Date {
                " of the form 2024-02-29 or 29.02.2024"
            } else {
                ""
            };
            if field.converted == 0 {
                return refuse(format!(
                    "no value of \"{name}\" is a valid {kind}{form}: {values}; change --field-type"
                ));
            }
            warnings.push(format!(
                "values of \"{name}\" that are no valid {kind}{form} are read as null: {values}"
            ));
        }
        Ok(warnings)
    }
}

impl Retyped<'_> {
    /// Repeated for each feature, since a GeoJSON reader goes on learning fields and their types.
    fn declare(&mut self, schema: &mut Schema) {
        self.index = self.index.or_else(|| schema.find(self.name).ok());
        if let Some(field) = self.index.and_then(|index| schema.fields.get_mut(index)) {
            field.kind = self.kind;
        }
    }
}

/// None for a value that the type cannot hold as it is.
pub(crate) fn convert(value: &Value, kind: FieldType) -> Option<Value> {
    let text = value.to_text();
    match kind {
        FieldType::Text => Some(Value::Text(text)),
        _ if text.trim().is_empty() => Some(Value::Null),
        FieldType::Integer => integer(value, text.trim()).map(Value::Integer),
        FieldType::Real => value.as_number().map(Value::Real),
        FieldType::Bool => value.as_bool().map(Value::Bool),
        _ => date(text.trim()).map(|date| Value::Text(date.into())),
    }
}

/// Takes digits, or any spelling of a whole real.
fn integer(value: &Value, text: &str) -> Option<i64> {
    // Beyond this, a real no longer tells neighbouring integers apart.
    const EXACT: f64 = (1_u64 << 53) as f64;
    if let Ok(integer) = text.parse() {
        return Some(integer);
    }
    let number = value.as_number()?;
    (number.fract() == 0.0 && number.abs() < EXACT).then_some(number as i64)
}

/// Takes the forms that can mean only one day. 01/02/2024 is not among them.
fn date(text: &str) -> Option<String> {
    let midnights = ["T00:00:00", " 00:00:00", "T00:00:00Z"];
    let text = midnights
        .iter()
        .find_map(|midnight| text.strip_suffix(midnight))
        .unwrap_or(text);

    let (year, month, day) = match text.split(['-', '/', '.']).collect::<Vec<_>>()[..] {
        [year, month, day] if year.len() == 4 => (year, month, day),
        [day, month, year] if text.contains('.') => (year, month, day),
        [digits] if digits.len() == 8 => (digits.get(..4)?, digits.get(4..6)?, digits.get(6..)?),
        _ => return None,
    };
    Some(format!("{year}-{month:0>2}-{day:0>2}"))
        .filter(|date| FieldType::of_text(date) == FieldType::Date)
}
