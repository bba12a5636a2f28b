//! What a cell's text means: its type, its number in either convention, and the guard against
//! formulas.
//!
//! A column is not typed from a sample. A [`Guess`] sees every cell, and keeps the readings that
//! none has ruled out, in constant memory.

use compact_str::CompactString;

use crate::layer::{FieldType, Value};

/// What stands for "no value" in a column of numbers.
#[rustfmt::skip]
const NULL_WORDS: &[&str] = &[
    "NA", "N/A", "n.a.", "NaN", "NULL", "None", "\\N", "-", "inf", "-inf", "Infinity", "-Infinity",
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?",
];
/// Thousands separators that can be nothing else.
const GROUP_MARKS: [char; 5] = ['\'', '’', '\u{a0}', '\u{202f}', ' '];

/// The decimal mark. The other of the two may group thousands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// The mark of a cell that has just one kind.
    pub fn written_in(cell: &str) -> Self {
        if cell.contains(',') {
            Self::Comma
        } else {
            Self::Point
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    fn character(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }
}

/// Some exports pad with zeros, DOS ends a file with 0x1a, and joined files keep their byte-order
/// marks.
pub(super) fn trimmed(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\u{a0}', '\0', '\u{1a}', '\u{feff}'])
}

pub(super) fn is_null_word(text: &str) -> bool {
    NULL_WORDS
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text))
}

/// Digits that are a code and not a quantity stay text: "01067", "+4179", "12E3", and those too
/// long for 64 bits.
pub(super) fn number(text: &str, decimal: Decimal) -> Option<Value> {
    // East Asian keyboards have wide forms of the ASCII characters.
    if text.starts_with(|c| matches!(c, '－' | '０'..='９')) {
        return number(&text.chars().map(narrow).collect::<String>(), decimal);
    }

    let unsigned = text.strip_prefix(['-', '−']).unwrap_or(text);
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa
        .split_once(decimal.character())
        .map_or((mantissa, None), |(whole, rest)| (whole, Some(rest)));

    let is_code = (whole.len() > 1 && whole.starts_with('0'))
        || (!exponent.is_empty() && fraction.is_none() && !exponent.contains(['+', '-']));
    if is_code
        || !fraction.is_none_or(|digits| !digits.is_empty() && is_digits(digits))
        || !(is_digits(whole) || is_grouped(whole, decimal.other().character()))
    {
        return None;
    }

    let mut plain = CompactString::from(if unsigned.len() < text.len() { "-" } else { "" });
    plain.extend(whole.chars().filter(char::is_ascii_digit));
    if fraction.is_none() && exponent.is_empty() {
        return plain.parse().ok().map(Value::Integer);
    }
    plain.extend([".", fraction.unwrap_or_default(), exponent]);
    plain
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .map(Value::Real)
}

/// The ASCII character for the wide form of a digit, a mark or a minus sign.
fn narrow(c: char) -> char {
    if matches!(c, '，'..='９') {
        char::from(b',' + (u32::from(c) - u32::from('，')) as u8)
    } else {
        c
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether digits stand in threes, set apart by `mark` or by one of [`GROUP_MARKS`] throughout.
fn is_grouped(whole: &str, mark: char) -> bool {
    let separator = whole
        .chars()
        .find(|c| *c == mark || GROUP_MARKS.contains(c))
        .unwrap_or(mark);
    let mut lengths = whole
        .split(separator)
        .map(|group| if is_digits(group) { group.len() } else { 0 });
    lengths.next().is_some_and(|first| (1..=3).contains(&first))
        && lengths.all(|length| length == 3)
}

/// A number in any spelling, or degrees, minutes and seconds: `47°22'12"N`.
pub(super) fn coordinate(text: &str, decimal: Decimal) -> Option<f64> {
    let quick = match decimal {
        Decimal::Point => text.parse().ok(),
        Decimal::Comma => None,
    };
    quick
        .or_else(|| number(text, decimal)?.as_number())
        .or_else(|| with_either_mark(text))
        .or_else(|| sexagesimal(text))
        .filter(|number| number.is_finite())
}

fn with_either_mark(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok()
}

/// Degrees, perhaps with minutes and seconds. A degree sign or a hemisphere must show that they
/// are.
fn sexagesimal(text: &str) -> Option<f64> {
    let text = text.to_ascii_uppercase();
    let unsigned = text.trim_matches(['N', 'S', 'E', 'W', '-', '−', '+', ' ']);
    let is_negative = text.contains(['S', 'W', '-', '−']);
    let has_sign = text.contains(['°', 'º', 'N', 'S', 'E', 'W']);

    let parts: Vec<f64> = unsigned
        .split(['°', 'º', '\'', '′', '’', '"', '″', '”', ':', ' '])
        .filter(|part| !part.is_empty())
        .map(with_either_mark)
        .collect::<Option<_>>()?;
    let is_sound =
        (1..=3).contains(&parts.len()) && parts[1..].iter().all(|part| (0.0..=60.0).contains(part));
    if !has_sign || !is_sound {
        return None;
    }

    let degrees: f64 = parts
        .iter()
        .zip([1.0, 60.0, 3600.0])
        .map(|(part, divisor)| part / divisor)
        .sum();
    Some(if is_negative { -degrees } else { degrees })
}

fn truth(text: &str) -> Option<bool> {
    if text.eq_ignore_ascii_case("true") {
        Some(true)
    } else if text.eq_ignore_ascii_case("false") {
        Some(false)
    } else {
        None
    }
}

/// Whether a spreadsheet would run the text, or [`unguarded`] would change it.
pub(super) fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let starts_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    starts_formula
        && text != "-"
        && !(text.starts_with('-') && text[1..].parse().is_ok_and(f64::is_finite))
}

/// The cell that is read back as this text, with any apostrophe that it begins with.
pub(crate) fn as_literal(text: &str) -> std::borrow::Cow<'_, str> {
    if unguarded(text) == text {
        text.into()
    } else {
        format!("'{text}").into()
    }
}

fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| needs_guard(rest))
        .unwrap_or(text)
}

pub(super) fn name(text: &str) -> String {
    unguarded(trimmed(text)).into()
}

/// The value of a trimmed cell in a column of this type. What does not fit stays text.
pub(super) fn value(text: &str, kind: FieldType, decimal: Decimal) -> Value {
    let typed = match kind {
        _ if text.is_empty() => Some(Value::Null),
        FieldType::Bool => truth(text).map(Value::Bool),
        FieldType::Integer => number(text, decimal),
        FieldType::Real => number(text, decimal).map(|value| match value {
            Value::Integer(whole) if (whole as f64) as i128 == i128::from(whole) => {
                Value::Real(whole as f64)
            }
            other => other,
        }),
        _ => return Value::Text(unguarded(text).into()),
    };
    typed.unwrap_or_else(|| {
        if is_null_word(text) {
            Value::Null
        } else {
            Value::Text(unguarded(text).into())
        }
    })
}

/// How a column's numbers are written after the decimal mark. Most columns cannot hold one number
/// in two spellings.
#[derive(Clone, Debug, Default)]
struct Fractions {
    /// One bit for each length that occurs, zero included.
    lengths: u64,
    /// Whether a fraction is "0" alone, as many programs write a whole real.
    any_single_zero: bool,
    /// Whether a longer one ends in a zero.
    any_padded: bool,
    /// Whether a number has more digits than tell two reals apart.
    any_overlong: bool,
}

impl Fractions {
    fn add(&mut self, text: &str) {
        // Seventeen significant digits tell any two 64-bit reals apart.
        const MOST_DIGITS: usize = 17;
        let fraction = text.rfind(['.', ',']).map_or("", |mark| &text[mark + 1..]);
        self.lengths |= 1 << fraction.len().min(63);
        self.any_single_zero |= fraction == "0";
        self.any_padded |= fraction.len() > 1 && fraction.ends_with('0');
        self.any_overlong |= text.len() > MOST_DIGITS
            && text
                .trim_start_matches(['-', '0', '.', ','])
                .bytes()
                .filter(u8::is_ascii_digit)
                .count()
                > MOST_DIGITS;
    }

    fn may_merge(&self) -> bool {
        let any_whole = self.lengths & 1 == 1;
        self.any_overlong
            || (self.any_padded && self.lengths.count_ones() > 1)
            || (self.any_single_zero && any_whole)
    }
}

/// The readings that every cell of a column has allowed so far.
#[derive(Clone, Debug)]
pub(super) struct Guess {
    pub any_filled: bool,
    /// The first word, such as "NA", that is null if the rest are numbers.
    pub null_word: Option<CompactString>,
    /// The first cell with a point or a comma in it.
    pub marked: Option<CompactString>,
    any_value: bool,
    /// Integer or real, with a decimal point and with a decimal comma.
    numbers: [Option<FieldType>; 2],
    fractions: Fractions,
    is_truth: bool,
    as_text: Option<FieldType>,
    /// Whether any cell is neither a date nor a time.
    any_undated: bool,
}

impl Default for Guess {
    fn default() -> Self {
        let numbers = [Some(FieldType::Integer); 2];
        Self {
            any_filled: false,
            null_word: None,
            marked: None,
            any_value: false,
            numbers,
            fractions: Fractions::default(),
            is_truth: true,
            as_text: None,
            any_undated: false,
        }
    }
}

impl Guess {
    pub fn add(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        self.any_filled = true;
        if !self.any_undated {
            let kind = FieldType::of_text(text);
            self.any_undated = kind == FieldType::Text;
            self.as_text = Some(self.as_text.map_or(kind, |own| own.merge(kind)));
        }

        if self.numbers == [None; 2] && !self.is_truth {
            return;
        }
        if !text.ends_with(|c: char| c.is_ascii_digit()) && is_null_word(text) {
            self.null_word.get_or_insert_with(|| text.into());
            return;
        }

        self.any_value = true;
        self.fractions.add(text);
        self.is_truth = self.is_truth && truth(text).is_some();
        for (kind, decimal) in self
            .numbers
            .iter_mut()
            .zip([Decimal::Point, Decimal::Comma])
        {
            *kind = kind.and_then(|own| Some(own.merge(number(text, decimal)?.kind()?)));
        }
        if self.marked.is_none() && text.contains(['.', ',']) {
            self.marked = Some(text.into());
        }
    }

    pub fn is_dates_and_times(&self) -> bool {
        self.as_text == Some(FieldType::Text) && !self.any_undated
    }

    /// Whether two different cells could be the same real, as 2.1 and 2.10 are.
    pub fn may_merge(&self) -> bool {
        self.fractions.may_merge()
    }

    /// The convention that the column proves, if its numbers can be read in only one.
    pub fn evidence(&self) -> Option<Decimal> {
        match self.numbers {
            [Some(_), None] => Some(Decimal::Point),
            [None, Some(_)] => Some(Decimal::Comma),
            _ => None,
        }
    }

    /// A cell such as "1,234", where the whole column can be read in both conventions.
    pub fn ambiguous_cell(&self) -> Option<&str> {
        self.marked
            .as_deref()
            .filter(|_| self.numbers.iter().all(Option::is_some))
    }

    /// Without a convention, numbers are not considered.
    pub fn kind(&self, decimal: Option<Decimal>) -> FieldType {
        let typed = if self.is_truth {
            Some(FieldType::Bool)
        } else {
            decimal.and_then(|own| self.numbers[own as usize])
        };
        typed
            .filter(|_| self.any_value)
            .or(self.as_text)
            .unwrap_or(FieldType::Text)
    }
}

/// The two numbers of a cell such as "(47.37, 8.54)" or "47°22'N 8°32'E", each with its text.
pub(super) fn split_pair(text: &str) -> Option<[(f64, &str); 2]> {
    let text = text.trim_matches(['(', ')', '[', ']', ' ']);
    // A lone comma between digits may be a decimal one.
    let separators = [";", "/", ", ", " "]
        .into_iter()
        .chain(text.contains('.').then_some(","));
    let halves = separators.filter_map(|separator| text.split_once(separator));
    let after_hemisphere = text
        .find(['N', 'S'])
        .map(|letter| text.split_at(letter + 1));
    halves.chain(after_hemisphere).find_map(|(first, second)| {
        let number = |text| Some((coordinate(text, Decimal::Point)?, text));
        Some([
            number(first.trim())?,
            number(second.trim_start_matches([',', ' ']))?,
        ])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_numbers_and_codes_are_not() {
        assert_eq!(number("1.234,5", Decimal::Comma), Some(Value::Real(1234.5)));
        assert_eq!(
            number("-1,234", Decimal::Point),
            Some(Value::Integer(-1234))
        );
        assert_eq!(number("1e+05", Decimal::Point), Some(Value::Real(1e5)));
        assert_eq!(
            number("－８７．５", Decimal::Point),
            Some(Value::Real(-87.5))
        );
        assert_eq!(number("0.5", Decimal::Point), Some(Value::Real(0.5)));
        for code in [
            "01067",
            "+4179",
            "12E3",
            "1.2.3",
            "1,23",
            "99999999999999999999",
            "-",
            "e+5",
            "1.",
            "0,123",
        ] {
            assert_eq!(number(code, Decimal::Point), None, "{code}");
        }
    }

    #[test]
    fn coordinates_come_in_many_spellings() {
        for (text, expected) in [
            ("8,5", 8.5),
            ("+008.5", 8.5),
            ("47°30'N", 47.5),
            ("W 8° 15′ 0″", -8.25),
            ("2'600'000", 2.6e6),
        ] {
            assert_eq!(coordinate(text, Decimal::Point), Some(expected), "{text}");
        }
        for text in ["Bern", "47 30", "NaN", "47°75'N", "N"] {
            assert_eq!(coordinate(text, Decimal::Point), None, "{text}");
        }
    }
}
