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

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Guess,
    Csvt,
    Flag,
}

impl Reading {
    pub fn value(&self, text: &str) -> Value {
        let value = cell::value(text, self.kind, self.decimal);
        match self.origin {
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
    let (names, position, delimiter) = (
        table.layout.names.clone(),
        table.layout.position,
        table.layout.delimiter,
    );
    let convention = convention(guesses, position);
    let schema = Schema::new(
        names
            .iter()
            .map(|name| Field::new(name, FieldType::Text))
            .collect(),
    );
    let asked: HashMap<_, _> = out
        .options
        .field_types
        .iter()
        .filter_map(|(name, kind)| Some((schema.find(name).ok()?, *kind)))
        .collect();

    let mut readings = Vec::new();
    for (column, (name, guess)) in names.iter().zip(guesses).enumerate() {
        if position.uses(column) || (name.is_empty() && !guess.any_filled) {
            continue;
        }
        let given = asked
            .get(&column)
            .map(|kind| (*kind, Origin::Flag))
            .or(types.of(column).map(|kind| (kind, Origin::Csvt)));
        readings.push(match given {
            Some((kind, origin)) => {
                // No integer has a fraction, so its mark groups the thousands.
                let mark = guess
                    .ambiguous_cell()
                    .map(|cell| cell.contains(',') != (kind == FieldType::Integer));
                let own = mark.map(|is_comma| {
                    if is_comma {
                        Decimal::Comma
                    } else {
                        Decimal::Point
                    }
                });
                let decimal = guess
                    .evidence()
                    .or(convention)
                    .or(own)
                    .unwrap_or(Decimal::Point);
                Reading {
                    column,
                    kind,
                    decimal,
                    origin,
                }
            }
            None => guessed(column, name, guess, convention, delimiter, out),
        });
    }

    keep_every_value(table, &mut readings, guesses, out)?;
    for reading in readings.iter().filter(|reading| !reading.kind.is_text()) {
        if let Some(word) = &guesses[reading.column].null_word {
            let (kind, name) = (reading.kind.name(), &names[reading.column]);
            out.warn(format!(
                "in the {kind} column \"{name}\", words such as \"{word}\" are read as null"
            ));
        }
    }
    Ok(readings)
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
        (Some(cell), _) => {
            let own = if cell.contains(',') {
                Decimal::Comma
            } else {
                Decimal::Point
            };
            let chosen = convention.or((own == Decimal::Point).then_some(own));
            // Semicolons are the delimiter of those who write a decimal comma, whatever the
            // coordinates have.
            let is_sure = match convention {
                Some(Decimal::Point) => own == Decimal::Point || delimiter != b';',
                Some(Decimal::Comma) => own == Decimal::Comma,
                None => own == Decimal::Point && delimiter != b';',
            };
            if !is_sure {
                let number = chosen.and_then(|decimal| cell::number(cell, decimal));
                out.warn(format!(
                    "in the column \"{name}\", {cell} is ambiguous, since its mark may be a \
                     decimal one or group the thousands; it is read as {}. Save the numbers \
                     without thousands separators to be sure",
                    number.map_or("text".into(), |number| number.to_text())
                ));
            }
            chosen
        }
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
struct Trial<'a> {
    reading: &'a mut Reading,
    /// How each real has been spelled so far.
    spellings: HashMap<u64, CompactString>,
    objection: Option<String>,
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
        Origin::Flag => false,
    };
    let trial = |reading| Trial {
        reading,
        spellings: HashMap::default(),
        objection: None,
    };
    let mut trials: Vec<_> = readings.iter_mut().filter(is_in_doubt).map(trial).collect();
    if trials.is_empty() {
        return Ok(());
    }

    table.for_each_row(|row, line| {
        for trial in trials.iter_mut().filter(|trial| trial.objection.is_none()) {
            trial.objection = trial.object_to(cell_at(row, trial.reading.column), line);
        }
        Ok(())
    })?;

    for Trial {
        reading, objection, ..
    } in trials
    {
        if let Some(objection) = objection {
            let (name, kind) = (&table.layout.names[reading.column], reading.kind.name());
            out.warn(format!(
                "the column \"{name}\" is read as text, since {objection}; --field-type \
                 \"{name}={kind}\" overrules that"
            ));
            reading.kind = FieldType::Text;
        }
    }
    Ok(())
}

impl Trial<'_> {
    fn object_to(&mut self, text: &str, line: u64) -> Option<String> {
        let Reading {
            kind,
            decimal,
            origin,
            ..
        } = *self.reading;
        let value = Some(cell::value(text, kind, decimal)).filter(|value| !value.is_null())?;
        if origin == Origin::Csvt {
            let misfit = || {
                format!(
                    "{} in line {line} is not the {} that the .csvt says",
                    excerpt(text),
                    kind.name()
                )
            };
            return convert(&value, kind).is_none().then(misfit);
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
