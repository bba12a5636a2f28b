//! Reads a table twice: once to learn each column's type, then for the features.

use std::io::Read;

use csv::StringRecord;

use super::cell::{self, Decimal, Guess};
use super::layout::{self, Layout};
use super::position::{self, Position};
use crate::crs::Crs;
use crate::format::fault::{Fault, Outcome, Tally, excerpt, refuse};
use crate::format::input::{BUFFER_BYTES, Input, read_up_to};
use crate::format::losses::Losses;
use crate::format::read::Receiver;
use crate::format::text::{self, Text};
use crate::format::wkt;
use crate::geometry::{Coord, Geometry};
use crate::layer::{Feature, FieldType};
use crate::words::counted;

/// Follows the file as a row of its own. If it turns up inside a cell, a quote was never closed.
const END_MARK: &str = "\u{fdd0}";
const MOST_ROW_BYTES: u64 = 64 << 20;

struct Table {
    text: Text,
    layout: Layout,
}

/// How a column is read.
struct Reading {
    column: usize,
    kind: FieldType,
    decimal: Decimal,
}

pub(in crate::format) fn read(input: Input, out: &mut Receiver) -> Outcome {
    let mut text = text::open(input, out)?;
    let layout = layout::find(&read_up_to(text.rewind()?, layout::SAMPLE_BYTES)?, out.options)?;
    let mut table = Table { text, layout };
    let guesses = table.survey(out)?;
    let Layout { names, position, delimiter, title_rows } = &table.layout;
    let position = *position;
    let titles =
        if *title_rows > 0 { format!(", below {} of titles", counted(title_rows, "row")) } else { String::new() };
    out.header.notes.push(format!("the position is read from {}{titles}", position::describe(position, names)));
    if matches!(position, Position::Pair { in_degrees: true, .. }) && out.wants_crs() {
        out.header.crs = Some(Crs::wgs84());
    }

    let convention = convention(&guesses, position);
    let is_field =
        |column: &usize| !position.uses(*column) && (guesses[*column].any_filled || !names[*column].is_empty());
    let readings: Vec<_> = (0..names.len())
        .filter(is_field)
        .map(|column| reading(column, &names[column], &guesses[column], convention, *delimiter, out))
        .collect();
    out.declare_fields(readings.iter().map(|reading| (names[reading.column].clone(), reading.kind)))?;
    // Three decimals are ordinary in a coordinate, so its mark is a decimal one unless the file shows otherwise.
    let decimal_of = |column: usize| {
        let own = guesses[column]
            .ambiguous_cell()
            .map(|cell| if cell.contains(',') { Decimal::Comma } else { Decimal::Point });
        let in_degrees = matches!(position, Position::Pair { in_degrees: true, .. });
        guesses[column].evidence().or(own.filter(|_| in_degrees)).or(convention).or(own).unwrap_or(Decimal::Point)
    };
    let decimals = match position {
        Position::Pair { x, y, .. } => [x, y].map(decimal_of),
        Position::Text(_) => [Decimal::Point; 2],
    };
    table.emit(&readings, decimals, out)
}

/// The file's decimal mark: that of its coordinates, else that of all its columns that show one.
fn convention(guesses: &[Guess], position: Position) -> Option<Decimal> {
    let shown = |in_position: bool| {
        let columns = guesses.iter().enumerate().filter(|(column, _)| position.uses(*column) == in_position);
        let mut marks = columns.filter_map(|(_, guess)| guess.evidence());
        marks.next().filter(|first| marks.all(|mark| mark == *first))
    };
    shown(true).or_else(|| shown(false))
}

fn reading(
    column: usize,
    name: &str,
    guess: &Guess,
    convention: Option<Decimal>,
    delimiter: u8,
    out: &mut Receiver,
) -> Reading {
    let decimal = match (guess.ambiguous_cell(), guess.evidence()) {
        (Some(cell), _) => {
            let own = if cell.contains(',') { Decimal::Comma } else { Decimal::Point };
            let chosen = convention.or((own == Decimal::Point).then_some(own));
            if chosen != Some(own) || (convention.is_none() && delimiter == b';') {
                let number = chosen.and_then(|decimal| cell::number(cell, decimal));
                out.warn(format!(
                    "in the column \"{name}\", {cell} is ambiguous, since its mark may be a decimal one or group the \
                     thousands; it is read as {}. Save the numbers without thousands separators to be sure",
                    number.map_or("text".into(), |number| number.to_text())
                ));
            }
            chosen
        }
        // Where commas delimit and points are decimal, "1,2" is a list.
        (None, Some(Decimal::Comma)) if delimiter == b',' && convention == Some(Decimal::Point) => None,
        (None, evidence) => evidence.or(Some(Decimal::Point)),
    };
    let kind = guess.kind(decimal);
    if let Some(word) = guess.null_word.as_ref().filter(|_| !kind.is_text()) {
        out.warn(format!("in the {} column \"{name}\", words such as \"{word}\" are read as null", kind.name()));
    }
    Reading { column, kind, decimal: decimal.unwrap_or(Decimal::Point) }
}

/// Counts the bytes read since the last row, so that one endless row cannot fill the memory.
struct Metered<R> {
    inner: R,
    since_row: u64,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = if self.since_row > MOST_ROW_BYTES { 0 } else { self.inner.read(buffer)? };
        self.since_row += count as u64;
        Ok(count)
    }
}

impl Table {
    /// Visits each row of data, with its line number. Empty rows and repeats of the header are passed over.
    fn for_each_row(&mut self, mut visit: impl FnMut(&StringRecord, u64) -> Outcome) -> Outcome {
        let sample = read_up_to(self.text.rewind()?, BUFFER_BYTES as u64)?;
        let first_break = sample.iter().position(|byte| b"\r\n".contains(byte)).map_or(&[][..], |at| &sample[at..]);
        let ending = format!("{}\n{END_MARK}", if first_break.starts_with(b"\r") { "\r" } else { "" });
        let stream = Metered { inner: self.text.rewind()?.chain(ending.as_bytes()), since_row: 0 };
        let mut reader =
            layout::reader_builder(self.layout.delimiter).buffer_capacity(BUFFER_BYTES).from_reader(stream);
        let mut row = StringRecord::new();
        let mut line = 0;
        for index in 0.. {
            let found = reader.read_record(&mut row);
            if std::mem::take(&mut reader.get_mut().since_row) > MOST_ROW_BYTES {
                let limit = MOST_ROW_BYTES >> 20;
                return refuse(format!(
                    "the row after line {line} is longer than {limit} MB, which is the limit; look for a stray quote"
                ));
            }
            if !found.map_err(std::io::Error::from)? || (row.len() == 1 && &row[0] == END_MARK) {
                break;
            } else if row.as_slice().ends_with(&ending) {
                return refuse(format!(
                    "line {}: a quote is opened and never closed; mend it, or copy the file again",
                    line + 1
                ));
            }
            // The reader counts line feeds, and stops before the one that follows a carriage return.
            line = match first_break {
                [b'\r', b'\n', ..] => reader.position().line(),
                [b'\r', ..] => index as u64 + 1,
                _ => reader.position().line() - 1,
            };
            let is_empty = row.iter().all(|text| cell::trimmed(text).is_empty());
            if index > self.layout.title_rows && !is_empty && !row.iter().eq(&self.layout.names) {
                visit(&row, line)?;
            }
        }
        Ok(())
    }

    fn survey(&mut self, out: &mut Receiver) -> Outcome<Vec<Guess>> {
        let width = self.layout.names.len();
        let named_width = self.layout.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let position = self.layout.position;
        let mut guesses = vec![Guess::default(); width];
        let mut short_rows = Tally::default();
        let mut srid: Option<String> = None;
        self.for_each_row(|row, line| {
            if row.iter().skip(width).any(|text| !text.trim().is_empty()) {
                return refuse(format!(
                    "line {line} has {} cells and the header has {width}; put quotes round text and numbers that hold \
                     the delimiter",
                    row.len()
                ));
            } else if row.len() < named_width {
                short_rows.add(|| format!("line {line}"));
            }
            guesses.iter_mut().zip(row).for_each(|(guess, text)| guess.add(cell::trimmed(text)));
            if let Position::Text(column) = position
                && let (Some(code), _) = wkt::split_srid(cell_at(row, column))
                && srid.get_or_insert_with(|| code.into()) != code
                && out.wants_crs()
            {
                return refuse(format!(
                    "line {line} has another SRID than the rows before it; name the right one with --input-crs"
                ));
            }
            Ok(())
        })?;
        out.declare_crs(srid.filter(|code| code != "0"));
        if let Some(lines) = short_rows.summary() {
            out.warn(format!("rows have fewer cells than the header, and the missing ones are read as null: {lines}"));
        }
        Ok(guesses)
    }

    fn emit(&mut self, readings: &[Reading], decimals: [Decimal; 2], out: &mut Receiver) -> Outcome {
        let position = self.layout.position;
        let (mut blank, mut unreadable, mut losses) = (Tally::default(), Tally::default(), Losses::default());
        let mut any_geometry = false;
        self.for_each_row(|row, line| {
            let geometry = geometry(row, position, decimals, &mut losses).unwrap_or_else(|fault| {
                unreadable.add(|| {
                    if let Fault::Data(cause) = fault {
                        format!("line {line} ({cause})")
                    } else {
                        format!("line {line}")
                    }
                });
                None
            });
            match position {
                Position::Pair { x, y, .. } if [x, y].iter().all(|column| is_blank(cell_at(row, *column))) => {
                    blank.add(|| format!("line {line}"));
                }
                _ => any_geometry |= geometry.is_some(),
            }
            let value = |reading: &Reading| cell::value(cell_at(row, reading.column), reading.kind, reading.decimal);
            out.emit(Feature { geometry, values: readings.iter().map(value).collect(), ..Feature::default() })
        })?;
        let columns = position::describe(position, &self.layout.names);
        match unreadable.summary() {
            Some(lines) if !any_geometry => {
                return refuse(format!(
                    "no position can be read from {columns}: {lines}; name other columns with --x-field and --y-field"
                ));
            }
            Some(lines) => out.warn(format!("rows whose {columns} cannot be read are kept without geometry: {lines}")),
            None => {}
        }
        if let Some(lines) = blank.summary() {
            out.warn(format!("rows whose {columns} are empty are kept without geometry: {lines}"));
        }
        losses.report(out);
        Ok(())
    }
}

fn cell_at(row: &StringRecord, column: usize) -> &str {
    cell::trimmed(row.get(column).unwrap_or_default())
}

fn is_blank(text: &str) -> bool {
    text.is_empty() || (!text.ends_with(|c: char| c.is_ascii_digit()) && cell::is_null_word(text))
}

fn geometry(
    row: &StringRecord,
    position: Position,
    decimals: [Decimal; 2],
    losses: &mut Losses,
) -> Outcome<Option<Geometry>> {
    match position {
        Position::Text(column) if is_blank(cell_at(row, column)) => Ok(None),
        Position::Text(column) => {
            wkt::read(cell_at(row, column), losses).map_err(|fault| fault.at(excerpt(cell_at(row, column))))
        }
        Position::Pair { x, y, .. } => {
            let (x, y) = (cell_at(row, x), cell_at(row, y));
            if is_blank(x) && is_blank(y) {
                return Ok(None);
            }
            let number = |text, decimal| {
                cell::coordinate(text, decimal).ok_or_else(|| format!("{} is not a number", excerpt(text)))
            };
            Ok(Some(Geometry::Point(Coord::new(number(x, decimals[0])?, number(y, decimals[1])?))))
        }
    }
}
