//! One attribute of one feature.

use std::fmt::Write;

use compact_str::{CompactString, ToCompactString};

use super::FieldType;

/// Dates and times are ISO 8601 text in a field whose type says so.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Null,
    /// A property that a GeoJSON feature leaves out. A [`super::Table`] has `Null` in its place.
    Absent,
    Bool(bool),
    Integer(i64),
    /// Always finite.
    Real(f64),
    Text(CompactString),
    /// An array, an object or an integer too large for `Integer`, as valid JSON.
    Json(Box<str>),
    Blob(Box<[u8]>),
}

impl Value {
    /// Null for NaN and the infinities, which most formats cannot hold.
    pub fn real(number: f64) -> Self {
        if number.is_finite() {
            Self::Real(number)
        } else {
            Self::Null
        }
    }

    /// The real that the shortest digits of a 32-bit one stand for: 0.1, and not 0.10000000149.
    pub fn single(number: f32) -> Self {
        zmij::Buffer::new()
            .format(number)
            .parse()
            .map_or(Self::Null, Self::real)
    }

    pub fn unsigned(number: u64) -> Self {
        i64::try_from(number).map_or_else(|_| Self::Json(number.to_string().into()), Self::Integer)
    }

    /// The value that a piece of JSON stands for, or the text itself if it is not JSON.
    pub fn from_json_text(text: &str) -> Self {
        use serde_json::Value as Json;
        match serde_json::from_str(text) {
            Ok(Json::Null) => Self::Null,
            Ok(Json::Bool(flag)) => Self::Bool(flag),
            Ok(Json::String(text)) => Self::Text(text.into()),
            Ok(Json::Number(number)) => match (number.as_i64(), number.as_u64(), number.as_f64()) {
                (Some(integer), ..) => Self::Integer(integer),
                (_, Some(large), _) => Self::unsigned(large),
                _ if is_integer(text.trim()) => Self::Json(text.trim().into()),
                (.., real) => real.map_or(Self::Null, Self::real),
            },
            Ok(nested) => Self::Json(nested.to_string().into()),
            Err(_) => Self::Text(text.into()),
        }
    }

    /// What [`Self::from_json_text`] reads back. Text gets quotes only if it would pass for JSON
    /// without them.
    pub fn to_json_text(&self) -> CompactString {
        match self {
            Self::Text(text) if serde_json::from_str::<serde::de::IgnoredAny>(text).is_err() => {
                text.clone()
            }
            Self::Json(text) => text.as_ref().into(),
            other => other.to_json().to_compact_string(),
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null | Self::Absent)
    }

    /// The narrowest type of field that holds the value; none for a null.
    pub fn kind(&self) -> Option<FieldType> {
        Some(match self {
            Self::Null | Self::Absent => return None,
            Self::Bool(_) => FieldType::Bool,
            Self::Integer(_) => FieldType::Integer,
            Self::Real(_) => FieldType::Real,
            Self::Text(text) => FieldType::of_text(text),
            Self::Json(_) => FieldType::Json,
            Self::Blob(_) => FieldType::Blob,
        })
    }

    /// The value as a number, also when it is stored as text.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(*number as f64),
            Self::Real(number) => Some(*number),
            Self::Bool(flag) => Some(f64::from(*flag)),
            Self::Text(text) => text
                .trim()
                .parse()
                .ok()
                .or_else(|| grouped_number(text.trim())),
            Self::Json(text) => text.parse().ok(),
            Self::Null | Self::Absent | Self::Blob(_) => None,
        }
        .filter(|number: &f64| number.is_finite())
    }

    /// The value as a number to draw by. That is also text as statistics are printed, with a per
    /// cent sign or a true minus sign.
    pub fn as_quantity(&self) -> Option<f64> {
        self.as_number().or_else(|| {
            let Self::Text(text) = self else { return None };
            let text = text.trim();
            let bare = text.strip_suffix('%').unwrap_or(text);
            Self::Text(bare.replace('\u{2212}', "-").into()).as_number()
        })
    }

    pub fn is_percentage(&self) -> bool {
        matches!(self, Self::Text(text) if text.trim_end().ends_with('%'))
            && self.as_quantity().is_some()
    }

    /// The value as a measure of importance, in which "yes" is 1 and "no" is 0.
    pub fn as_amount(&self) -> Option<f64> {
        self.as_quantity().or_else(|| self.as_bool().map(f64::from))
    }

    /// Takes true and false, 1 and 0, T and F, yes and no, also as text.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Text(text) = self {
            let is_among = |words: [&str; 4]| {
                words
                    .iter()
                    .any(|word| text.trim().eq_ignore_ascii_case(word))
            };
            if is_among(["true", "t", "yes", "y"]) {
                return Some(true);
            } else if is_among(["false", "f", "no", "n"]) {
                return Some(false);
            }
        }
        self.as_number()
            .filter(|number| [0.0, 1.0].contains(number))
            .map(|number| number == 1.0)
    }

    /// The value as a label shows it: a null is empty, and a whole real has no ".0". Bytes are
    /// hexadecimal.
    pub fn to_text(&self) -> CompactString {
        match self {
            Self::Null | Self::Absent => CompactString::default(),
            Self::Bool(flag) => flag.to_compact_string(),
            Self::Integer(number) => number.to_compact_string(),
            Self::Real(number) => {
                let mut buffer = zmij::Buffer::new();
                let digits = buffer.format(*number);
                digits.strip_suffix(".0").unwrap_or(digits).into()
            }
            Self::Text(text) => text.clone(),
            Self::Json(text) => text.as_ref().into(),
            Self::Blob(bytes) => {
                let mut text = CompactString::default();
                for byte in bytes {
                    let _ = write!(text, "{byte:02X}");
                }
                text
            }
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        match self {
            Self::Null | Self::Absent => serde_json::Value::Null,
            Self::Bool(flag) => (*flag).into(),
            Self::Integer(number) => (*number).into(),
            Self::Real(number) => (*number).into(),
            Self::Json(text) => serde_json::from_str(text).unwrap_or_else(|_| text.as_ref().into()),
            Self::Text(_) | Self::Blob(_) => self.to_text().as_str().into(),
        }
    }
}

/// Whether the text is digits alone, of any number, perhaps after a minus sign.
pub(crate) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// A number with a decimal comma or its thousands set apart, where that can mean only one thing:
/// "1,234" can mean two.
fn grouped_number(text: &str) -> Option<f64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let separator = whole
        .chars()
        .find(|c| matches!(c, ',' | ' ' | '\'' | '’' | '\u{a0}' | '\u{202f}'))?;
    let groups: Vec<_> = whole.trim_start_matches('-').split(separator).collect();

    // One comma is a decimal one, unless three digits follow it.
    let has_one_comma = separator == ',' && groups.len() == 2;
    if has_one_comma && groups[1].len() != 3 {
        return text.replace(',', ".").parse().ok();
    }

    let is_regular =
        (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    let is_ambiguous = has_one_comma && fraction.is_empty();
    if !is_regular || is_ambiguous {
        return None;
    }
    text.replace(separator, "").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(text: &str) -> Value {
        Value::Text(text.into())
    }

    #[test]
    fn a_value_stays_small() {
        assert!(size_of::<Value>() <= 24);
    }

    #[test]
    fn text_is_a_number_only_when_it_can_mean_one_thing() {
        for (given, number) in [
            (" 12 ", 12.0),
            ("1e3", 1e3),
            ("12,5", 12.5),
            ("1'234", 1234.0),
            ("-1,234,567.5", -1_234_567.5),
        ] {
            assert_eq!(text(given).as_number(), Some(number), "{given}");
        }
        for given in ["1,234", "1,2,3", "114 55", "NaN", "inf", "", "n/a"] {
            assert_eq!(text(given).as_number(), None, "{given}");
        }
    }

    #[test]
    fn truth_has_several_spellings() {
        assert_eq!(
            [
                text("Yes"),
                text("F"),
                text("1"),
                Value::Integer(0),
                Value::Integer(2),
                Value::Null
            ]
            .map(|v| v.as_bool()),
            [Some(true), Some(false), Some(true), Some(false), None, None]
        );
    }

    #[test]
    fn labels_show_neither_null_nor_a_needless_fraction() {
        assert_eq!(
            [Value::Null, Value::Real(3.0), Value::Real(0.25)].map(|v| v.to_text()),
            ["", "3", "0.25"]
        );
    }
}
