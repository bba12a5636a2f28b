//! Small helpers for comparing, choosing and writing words.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter, Write};

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{Error, Result};

/// Numbers that all lie here may be years, and so are written with no separator.
pub(crate) const YEARS: std::ops::Range<f64> = 1_000.0..2_500.0;

/// The value that `name` stands for. The error lists the names.
pub(crate) fn choose<T: Copy>(name: &str, choices: &[(&str, T)]) -> Result<T> {
    for (known, value) in choices {
        if known.eq_ignore_ascii_case(name.trim()) {
            return Ok(*value);
        }
    }

    let names: Vec<_> = choices.iter().map(|(known, _)| *known).collect();
    Err(Error::usage(format!(
        "{name:?} is not one of {}",
        names.join(", ")
    )))
}

/// Text as it is compared: "ü" is the same whether it is one character or, as from macOS, two.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) {
        text.into()
    } else {
        text.nfc().collect::<String>().into()
    }
}

/// Text as it is compared where letter case makes no difference.
pub(crate) fn folded(text: &str) -> String {
    composed(text).to_lowercase()
}

/// `7179` as `7,179`.
pub(crate) fn grouped(number: impl ToString) -> String {
    let text = number.to_string();

    // Only the first run of digits is grouped, which leaves out a sign and the decimals.
    let start = text
        .find(|c: char| c.is_ascii_digit())
        .unwrap_or(text.len());
    let end = text[start..]
        .find(|c: char| !c.is_ascii_digit())
        .map_or(text.len(), |length| start + length);

    let mut result = String::with_capacity(text.len() * 4 / 3);
    for (at, character) in text.char_indices() {
        if at > start && at < end && (end - at).is_multiple_of(3) {
            result.push(',');
        }
        result.push(character);
    }
    result
}

/// With all its digits, but for the error of arithmetic, and separators.
pub(crate) fn exact(number: f64) -> String {
    let tidy: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    if tidy != 0.0 && !(1e-6..1e15).contains(&tidy.abs()) {
        return format!("{tidy:e}");
    }
    // Adding zero takes the sign off a negative zero.
    grouped(tidy + 0.0)
}

/// Replaces each `{name}` that `text_of` knows. Other braces stay as they are.
pub(crate) fn fill_in(template: &str, text_of: &dyn Fn(&str) -> Option<String>) -> String {
    let mut pieces = template.split('{');
    let mut filled = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let known = piece
            .split_once('}')
            .and_then(|(name, rest)| Some((text_of(name)?, rest)));
        match known {
            Some((text, rest)) => filled.extend([text.as_str(), rest]),
            None => filled.extend(["{", piece]),
        }
    }
    filled
}

/// `life_expectancy` as `Life expectancy`.
pub(crate) fn as_heading(name: &str) -> String {
    let spaced = name.replace('_', " ");
    let mut characters = spaced.trim().chars();
    match characters.next() {
        // "x" and "pH" are symbols, whose case has a meaning.
        Some(first) if spaced.len() > 2 && !spaced.contains(char::is_uppercase) => {
            first.to_uppercase().chain(characters).collect()
        }
        Some(_) => spaced,
        None => name.into(),
    }
}

/// `1 label`, `2 labels`.
pub(crate) fn counted(count: impl ToString, noun: &str) -> String {
    let count = grouped(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// `"a", "b", "c", "d", "e" and 3 more`.
pub(crate) fn first_few(texts: &[impl AsRef<str>]) -> String {
    const MOST_NAMED: usize = 5;
    const MOST_CHARACTERS: usize = 60;

    let quoted = texts.iter().take(MOST_NAMED).map(|text| {
        let start: String = text.as_ref().chars().take(MOST_CHARACTERS).collect();
        format!("{start:?}")
    });
    let named = quoted.collect::<Vec<_>>().join(", ");
    match texts.len().saturating_sub(MOST_NAMED) {
        0 => named,
        rest => format!("{named} and {} more", grouped(rest)),
    }
}

/// Text made safe for XML, in an element or a quoted attribute.
pub(crate) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            // XML has no way to write these.
            '\0'..'\u{20}' | '\u{fffe}' | '\u{ffff}' => f.write_char(' '),
            _ => f.write_char(character),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_digits_are_grouped() {
        assert_eq!(
            [grouped(999), grouped(-1234567.125), grouped(100000)],
            ["999", "-1,234,567.125", "100,000"]
        );
    }
}
