//! Gives each column its type: the one that was asked for, else the .csvt's, else a guess that
//! loses nothing.

use std::collections::hash_map::Entry;

use compact_str::CompactString;
use foldhash::HashMap;

use super::cell::{self, Decimal, Guess};
use super::csvt::ColumnTypes;
use super::position::Position;
use super::rows::{Table, cell_at};
use crate::format::core::fault::{Outcome, excerpt};
use crate::format::core::receiver::Receiver;
use crate::format::core::retype::convert;
use crate::layer::{Field, FieldType, Schema, Value};

/// How a column is read.
pub(super) struct Reading {
    pub column: usize,
    pub kind: FieldType,
    decimal: Decimal,
    origin: Origin,
}

/// Where a column's type comes from.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Guess,
    Csvt,
    Flag,
    /// A spreadsheet has times in it, so its bare dates are midnights.
    Midnights,
}

impl Reading {
    pub fn value(&self, text: &str) -> Value {
        let value = cell::value(text, self.kind, self.decimal);
        match self.origin {
            Origin::Midnights if value.kind() == Some(FieldType::Date) => {
                Value::Text(format!("{text}T00:00:00").into())
            }
            Origin::Csvt if !value.is_null() => convert(&value, self.kind).unwrap_or(value),
            _ => value,
        }
    }
}

/// The file's decimal mark: that of its coordinates, else that of all its columns that show one.
pub(super) fn convention(guesses: &[Guess], position: Position) -> Option<Decimal> {
    let shown = |in_position: bool| {
        let columns = guesses
            .iter()
            .enumerate()
            .filter(|(column, _)| position.uses(*column) == in_position);
        let mut marks = columns.filter_map(|(_, guess)| guess.evidence());
        marks
            .next()
            .filter(|first| marks.all(|mark| mark == *first))
    };
    shown(true).or_else(|| shown(false))
}

pub(super) fn readings(
    table: &mut Table,
    guesses: &[Guess],
    types: &ColumnTypes,
    out: &mut Receiver,
) -> Outcome<Vec<Reading>> {
    let names = table.layout.names.clone();
    let position = table.layout.position;
    // In a spreadsheet's cell, as between semicolons, a comma is no delimiter.
    let delimiter = if table.any_typed.is_some() {
        b';'
    } else {
        table.layout.delimiter
    };
    let convention = convention(guesses, position);
    let asked = types_by_flag(&names, &out.options.field_types);

    let mut readings = Vec::new();
    for (column, (name, guess)) in names.iter().zip(guesses).enumerate() {
        let is_spent = position.uses(column) && !out.options.keeps_position;
        if is_spent || (name.is_empty() && !guess.any_filled) {
            continue;
        }
        let given = asked
            .get(&column)
            .map(|kind| (*kind, Origin::Flag))
            .or(types.of(column).map(|kind| (kind, Origin::Csvt)));
        readings.push(match given {
            Some((kind, origin)) => Reading {
                column,
                kind,
                decimal: mark_for_type(kind, guess, convention),
                origin,
            },
            None if is_text_on_purpose(table, column, guess) => Reading {
                column,
                kind: Some(guess.kind(None))
                    .filter(|kind| kind.is_text())
                    .unwrap_or(FieldType::Text),
                decimal: Decimal::Point,
                origin: Origin::Guess,
            },
            None if table.any_typed.is_some() && guess.is_dates_and_times() => Reading {
                column,
                kind: FieldType::DateTime,
                decimal: Decimal::Point,
                origin: Origin::Midnights,
            },
            None => guessed(column, name, guess, convention, delimiter, out),
        });
    }

    keep_every_value(table, &mut readings, guesses, out)?;
    for reading in readings.iter().filter(|reading| !reading.kind.is_text()) {
        if let Some(word) = &guesses[reading.column].null_word {
            let kind = reading.kind.name();
            let name = &names[reading.column];
            out.warn(format!(
                "in the {kind} column \"{name}\", words such as \"{word}\" are read as null"
            ));
        }
    }
    Ok(readings)
}

/// A spreadsheet keeps codes as text cells. But it also leaves so the numbers whose decimal comma
/// it did not understand.
fn is_text_on_purpose(table: &Table, column: usize, guess: &Guess) -> bool {
    let is_all_text = |any_typed: &Vec<bool>| any_typed.get(column) == Some(&false);
    table.any_typed.as_ref().is_some_and(is_all_text) && guess.evidence() != Some(Decimal::Comma)
}

/// The types that `--field-type` gives, by column.
fn types_by_flag(names: &[String], types: &[(String, FieldType)]) -> HashMap<usize, FieldType> {
    let fields = names.iter().map(|name| Field::new(name, FieldType::Text));
    let schema = Schema::new(fields.collect());
    types
        .iter()
        .filter_map(|(name, kind)| Some((schema.find(name).ok()?, *kind)))
        .collect()
}

/// The decimal mark of a column whose type is given.
fn mark_for_type(kind: FieldType, guess: &Guess, convention: Option<Decimal>) -> Decimal {
    let mut own = guess.ambiguous_cell().map(Decimal::written_in);
    // No integer has a fraction, so its mark groups the thousands.
    if kind == FieldType::Integer {
        own = own.map(Decimal::other);
    }
    guess
        .evidence()
        .or(convention)
        .or(own)
        .unwrap_or(Decimal::Point)
}

/// The decimal mark of a column of cells such as "1,234", or none to read them as text. Warns
/// where that is a guess.
fn mark_for_ambiguous(
    name: &str,
    cell: &str,
    convention: Option<Decimal>,
    delimiter: u8,
    out: &mut Receiver,
) -> Option<Decimal> {
    let own = Decimal::written_in(cell);
    let chosen = convention.or((own == Decimal::Point).then_some(own));

    // Semicolons are the delimiter of those who write a decimal comma, whatever the coordinates
    // have.
    let is_sure = match convention {
        Some(Decimal::Point) => own == Decimal::Point || delimiter != b';',
        Some(Decimal::Comma) => own == Decimal::Comma,
        None => own == Decimal::Point && delimiter != b';',
    };
    if !is_sure {
        let number = chosen.and_then(|decimal| cell::number(cell, decimal));
        out.warn(format!(
            "in the column \"{name}\", {cell} is ambiguous, since its mark may be a decimal one or \
             group the thousands; it is read as {}. Save the numbers without thousands separators \
             to be sure",
            number.map_or("text".into(), |number| number.to_text())
        ));
    }
    chosen
}

fn guessed(
    column: usize,
    name: &str,
    guess: &Guess,
    convention: Option<Decimal>,
    delimiter: u8,
    out: &mut Receiver,
) -> Reading {
    let decimal = match (guess.ambiguous_cell(), guess.evidence()) {
        (Some(cell), _) => mark_for_ambiguous(name, cell, convention, delimiter, out),
        // Where commas delimit and points are decimal, "1,2" is a list.
        (None, Some(Decimal::Comma)) if delimiter == b',' && convention == Some(Decimal::Point) => {
            None
        }
        (None, evidence) => evidence.or(Some(Decimal::Point)),
    };
    Reading {
        column,
        kind: guess.kind(decimal),
        decimal: decimal.unwrap_or(Decimal::Point),
        origin: Origin::Guess,
    }
}

/// A column whose type must be tried on each cell.
struct TypeCheck<'a> {
    reading: &'a mut Reading,
    /// How each real has been spelled so far.
    spellings: HashMap<u64, CompactString>,
    /// The first value that the type would lose, in words.
    loss: Option<String>,
}

/// Makes text of a column whose type would merge or lose values. This takes another pass, which few
/// tables need.
fn keep_every_value(
    table: &mut Table,
    readings: &mut [Reading],
    guesses: &[Guess],
    out: &mut Receiver,
) -> Outcome {
    let is_in_doubt = |reading: &&mut Reading| match reading.origin {
        Origin::Guess => reading.kind == FieldType::Real && guesses[reading.column].may_merge(),
        Origin::Csvt => reading.kind != FieldType::Text,
        Origin::Flag | Origin::Midnights => false,
    };
    let check = |reading| TypeCheck {
        reading,
        spellings: HashMap::default(),
        loss: None,
    };
    let mut checks: Vec<_> = readings.iter_mut().filter(is_in_doubt).map(check).collect();
    if checks.is_empty() {
        return Ok(());
    }

    table.for_each_row(|row, line| {
        for check in checks.iter_mut().filter(|check| check.loss.is_none()) {
            check.loss = check.find_loss(cell_at(row, check.reading.column), line);
        }
        Ok(())
    })?;

    for TypeCheck { reading, loss, .. } in checks {
        if let Some(loss) = loss {
            let name = &table.layout.names[reading.column];
            let kind = reading.kind.name();
            out.warn(format!(
                "the column \"{name}\" is read as text, since {loss}; --field-type \
                 \"{name}={kind}\" overrules that"
            ));
            reading.kind = FieldType::Text;
        }
    }
    Ok(())
}

impl TypeCheck<'_> {
    fn find_loss(&mut self, text: &str, line: u64) -> Option<String> {
        let Reading {
            kind,
            decimal,
            origin,
            ..
        } = *self.reading;
        let value = Some(cell::value(text, kind, decimal)).filter(|value| !value.is_null())?;
        if origin == Origin::Csvt {
            if convert(&value, kind).is_some() {
                return None;
            }
            return Some(format!(
                "{} in line {line} is not the {} that the .csvt says",
                excerpt(text),
                kind.name()
            ));
        }

        // Separators of thousands make no other value.
        let digits = |text: &str| {
            text.chars()
                .filter(char::is_ascii_digit)
                .collect::<CompactString>()
        };
        let Value::Real(number) = value else {
            return None;
        };
        match self.spellings.entry(number.to_bits()) {
            Entry::Occupied(other) if digits(other.get()) != digits(text) => Some(format!(
                "{} and {text} would be the same number",
                other.get()
            )),
            entry => {
                entry.or_insert_with(|| text.into());
                None
            }
        }
    }
}
