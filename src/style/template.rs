//! Label templates such as `{name} ({ele:,.0} m)`.
//!
//! The syntax is a small part of Python's format strings: `{field}`, with `:,` for thousands and
//! `:.N` for decimals, and doubled braces for plain ones. A template is parsed once for a layer, in
//! one pass, into pieces that are joined for each feature.

use compact_str::{CompactString, format_compact};

use super::casing::recase;
use super::model::Look;
use crate::error::{Error, Result};
use crate::layer::{Feature, Schema, Value};
use crate::words::grouped;

/// The longest label. Far above any name, and it keeps byte offsets within 16 bits.
pub(crate) const MAX_LABEL_CHARACTERS: usize = 1_000;
/// More than the 17 digits that an `f64` holds. It keeps a format from making a huge label.
const MAX_DECIMALS: usize = 20;

#[derive(Clone, Debug)]
enum Piece {
    Literal(String),
    Field {
        index: usize,
        thousands: bool,
        decimals: Option<usize>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Template(Vec<Piece>);

impl Template {
    /// `source` is a field's name, or a template. The outer error is one of syntax, the inner a
    /// missing field.
    pub fn bind(source: &str, schema: &Schema) -> Result<Result<Self>> {
        let whole = schema.find(source).map(|index| {
            Self(vec![Piece::Field {
                index,
                thousands: false,
                decimals: None,
            }])
        });
        if whole.is_ok() || !source.contains(['{', '}']) {
            return Ok(whole);
        }
        Self::parse(source, schema)
    }

    /// A missing field is kept until the end, so that an error of syntax comes first.
    fn parse(source: &str, schema: &Schema) -> Result<Result<Self>> {
        let mut pieces = Vec::new();
        let mut rest = source;
        while let Some(at) = rest.find(['{', '}']) {
            pieces.push(Ok(Piece::Literal(rest[..at].replace("\\n", "\n"))));
            rest = &rest[at..];

            if rest.starts_with("{{") || rest.starts_with("}}") {
                pieces.push(Ok(Piece::Literal(rest[..1].into())));
                rest = &rest[2..];
            } else if let Some((inside, after)) =
                rest.strip_prefix('{').and_then(|open| open.split_once('}'))
            {
                pieces.push(field(inside, schema)?);
                rest = after;
            } else {
                return Err(Error::usage(format!(
                    "the label {source:?} has an unmatched brace; close it, or double it to \
                     print it"
                )));
            }
        }

        pieces.push(Ok(Piece::Literal(rest.replace("\\n", "\n"))));
        Ok(pieces.into_iter().collect::<Result<_>>().map(Self))
    }

    /// Empty when every field in it is.
    pub fn text(&self, feature: &Feature, look: &Look) -> CompactString {
        let mut text = CompactString::default();
        let mut fields = 0;
        let mut filled = 0;
        for piece in &self.0 {
            match *piece {
                Piece::Literal(ref literal) => text.push_str(literal),
                Piece::Field {
                    index,
                    thousands,
                    decimals,
                } => {
                    let value = formatted(feature.value(index), thousands, decimals);
                    fields += 1;
                    filled += usize::from(!value.trim().is_empty());
                    text.push_str(&value);
                }
            }
        }

        if fields > 0 && filled == 0 {
            return CompactString::default();
        }
        tidy(recase(text, look.case, look.typeface.language.as_deref()))
    }
}

/// What `{inside}` stands for in a caption: a field, with a label's formats.
pub(crate) fn placeholder_text(inside: &str, schema: &Schema, feature: &Feature) -> Result<String> {
    Ok(match field(inside, schema)?? {
        Piece::Literal(text) => text,
        Piece::Field {
            index,
            thousands,
            decimals,
        } => formatted(feature.value(index), thousands, decimals).into(),
    })
}

fn field(inside: &str, schema: &Schema) -> Result<Result<Piece>> {
    // Field names may hold a colon themselves, as in "name:de".
    let is_format = |format: &str| format.starts_with([',', '.']);
    let split = inside
        .rsplit_once(':')
        .filter(|(_, format)| is_format(format) && schema.find(inside).is_err());
    let (name, format) = split.unwrap_or((inside, ""));

    let precision = format.trim_start_matches(',').trim_end_matches('f');
    let decimals = precision
        .strip_prefix('.')
        .and_then(|digits| digits.parse().ok())
        .filter(|count| *count <= MAX_DECIMALS);
    if decimals.is_none() && !precision.is_empty() {
        return Err(Error::usage(format!(
            "{{{inside}}} has an unknown number format; use {{{name}:.1}}, {{{name}:,}} or \
             {{{name}:,.1}}"
        )));
    }

    Ok(schema.find(name).map(|index| Piece::Field {
        index,
        thousands: format.starts_with(','),
        decimals,
    }))
}

fn formatted(value: &Value, thousands: bool, decimals: Option<usize>) -> CompactString {
    if !thousands && decimals.is_none() {
        return value.to_text();
    }
    let Some(number) = value.as_number() else {
        return value.to_text();
    };

    let mut digits = match decimals {
        Some(decimals) => format_compact!("{number:.decimals$}"),
        None => value.to_text(),
    };
    // A small negative number rounds to "-0".
    if digits.starts_with('-') && digits.bytes().all(|byte| b"-0.".contains(&byte)) {
        digits.remove(0);
    }

    if thousands {
        grouped(digits).into()
    } else {
        digits
    }
}

/// Trims each line, drops empty ones, and turns characters that cannot be drawn or stored in XML
/// into spaces.
pub(crate) fn tidy(text: CompactString) -> CompactString {
    if !text.contains(|c| is_break(c) || is_unfit(c)) && text.trim().len() == text.len() {
        return text;
    }

    let lines: Vec<_> = text
        .split(is_break)
        .map(|line| line.replace(is_unfit, " "))
        .collect();
    let lines: Vec<_> = lines
        .iter()
        .map(|line| line.trim())
        .filter(|line| !line.is_empty())
        .collect();
    lines.join("\n").into()
}

fn is_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

fn is_unfit(c: char) -> bool {
    c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layer::{Field, FieldType};

    fn text(source: &str, values: [Value; 2]) -> Option<String> {
        let schema = Schema::new(vec![
            Field::new("name:de", FieldType::Text),
            Field::new("ele", FieldType::Real),
        ]);
        let feature = Feature {
            values: values.into(),
            ..Feature::default()
        };
        Some(
            Template::bind(source, &schema)
                .ok()?
                .ok()?
                .text(&feature, &Look::default())
                .into(),
        )
    }

    #[test]
    fn templates_format_numbers_and_leave_nulls_empty() {
        let peak = || [Value::Text("Dom".into()), Value::Real(4545.26)];
        assert_eq!(
            text("{name:de} ({ele:.0} m)", peak()).unwrap(),
            "Dom (4545 m)"
        );
        assert_eq!(
            text(r"{{{NAME:DE}}}\n{ele:,.1}", peak()).unwrap(),
            "{Dom}\n4,545.3"
        );
        assert_eq!(
            text(
                "{name:de} {ele:.0}",
                [Value::Text("Dom".into()), Value::Null]
            )
            .unwrap(),
            "Dom"
        );
        assert_eq!(
            text("{name:de} ({ele} m)", [Value::Null, Value::Null]).unwrap(),
            ""
        );
        assert_eq!(
            text("{ele:.0}", [Value::Null, Value::Real(-0.2)]).unwrap(),
            "0"
        );
        for bad in ["{ele", "ele}", "{ele:.x}", "{ele:.99}", "{height}"] {
            assert_eq!(text(bad, peak()), None, "{bad}");
        }
    }

    #[test]
    fn control_characters_become_spaces_and_breaks_stay() {
        assert_eq!(tidy(" a\u{0}b\r\n\r\n c\t".into()), "a b\nc");
    }
}
