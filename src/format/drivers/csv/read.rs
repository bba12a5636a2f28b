//! Reads a table twice: once to learn each column's type, then for the features.
//!
//! A column of pairs, or one whose type may lose values, takes a further pass. One row is in memory
//! at a time. A bad row costs its geometry, and the file is refused if no position can be read or
//! if half the rows have too many cells.

use std::fs::File;
use std::path::PathBuf;

use super::cell::{self, Guess};
use super::columns::{self, Reading};
use super::csvt::ColumnTypes;
use super::layout::{self, Layout};
use super::locate::Locator;
use super::position::{self, Position};
use super::rows::{Table, cell_at, holds_rows, is_too_long};
use crate::error::Error;
use crate::format::codec::{text, wkt};
use crate::format::core::fault::{Fault, Outcome, Tally, refuse};
use crate::format::core::input::{Input, read_up_to};
use crate::format::core::losses::Losses;
use crate::format::core::receiver::Receiver;
use crate::layer::Feature;
use crate::sidecars::table_prj;
use crate::words::counted;

const QUOTING: &str = "put quotes round text and numbers that hold the delimiter";

pub(crate) fn read(mut input: Input, out: &mut Receiver) -> Outcome {
    let types = ColumnTypes::beside(&mut input)?;
    let prj = input.file.as_deref().and_then(table_prj);
    let mut text = text::open(input, out)?;

    let sample = read_up_to(text.rewind()?, layout::SAMPLE_BYTES)?;
    let layout = layout::find(&sample, &types, out.options)?;
    drop(sample);
    read_table(
        Table {
            text,
            layout,
            any_typed: None,
        },
        types,
        prj,
        out,
    )
}

pub(super) fn read_table(
    mut table: Table,
    mut types: ColumnTypes,
    prj: Option<PathBuf>,
    out: &mut Receiver,
) -> Outcome {
    let layout = &table.layout;
    describe(layout, out);
    if ![0, layout.names.len()].contains(&types.count()) {
        let given = counted(types.count(), "type");
        let columns = counted(layout.names.len(), "column");
        out.warn(format!(
            "its .csvt gives {given} for {columns}, and is ignored; mend or remove that"
        ));
        types = ColumnTypes::default();
    }

    let guesses = survey(&mut table, out)?;
    let locator = Locator::new(&mut table, &guesses, out)?;
    if let Some(path) = prj.filter(|_| out.header.crs.is_none() && out.wants_crs()) {
        let file = File::open(&path).map_err(|error| Error::reading(&path, &error))?;
        out.declare_prj(text::read_note(Some(Box::new(file)))?);
    }

    let readings = columns::readings(&mut table, &guesses, &types, out)?;
    out.declare_fields(
        readings
            .iter()
            .map(|reading| (table.layout.names[reading.column].clone(), reading.kind)),
    )?;

    emit(&mut table, &locator, &readings, out)
}

fn describe(layout: &Layout, out: &mut Receiver) {
    let titles = counted(layout.title_rows, "row");
    let below = if layout.title_rows > 0 {
        format!(", below {titles} of titles")
    } else {
        String::new()
    };
    let columns = position::describe(layout.position, &layout.names);
    out.header
        .notes
        .push(format!("the position is read from {columns}{below}"));
    if layout.has_full_title {
        out.warn(format!(
            "the header is the row with {columns}; the {titles} above it may hold data, and are \
             not read"
        ));
    }
}

/// The first pass: what each column holds, and the CRS that the geometries name.
fn survey(table: &mut Table, out: &mut Receiver) -> Outcome<Vec<Guess>> {
    let Layout {
        ref names,
        position,
        delimiter,
        ..
    } = table.layout;
    let width = names.len();
    // The rows of a spreadsheet end at their last cell, and it has no quotes to go astray.
    let is_delimited = table.any_typed.is_none();
    let named_width = names
        .iter()
        .rposition(|name| !name.is_empty())
        .map_or(0, |last| last + 1);

    let mut guesses = vec![Guess::default(); width];
    let mut counts = RowCounts::default();
    let mut srid: Option<String> = None;

    table.for_each_row(|row, line| {
        counts.rows += 1;
        if is_too_long(row, width) {
            let cells = row.len();
            counts
                .long
                .add(|| format!("line {line} has {cells} cells and the header has {width}"));
            return Ok(());
        }
        if is_delimited && row.len() < named_width {
            counts.short.add(|| format!("line {line}"));
        }
        if is_delimited && holds_rows(row, width, delimiter) {
            counts
                .merged
                .add(|| format!("the row that ends in line {line}"));
        }

        for (guess, text) in guesses.iter_mut().zip(row) {
            guess.add(cell::trimmed(text));
        }
        if let Position::Text(column) = position
            && let Some(code) = wkt::srid(cell_at(row, column))
            && *srid.get_or_insert_with(|| code.clone()) != code
            && out.wants_crs()
        {
            return refuse(format!(
                "line {line} has another SRID than the rows before it; name the right one with \
                 --input-crs"
            ));
        }
        Ok(())
    })?;

    out.declare_crs(srid);
    counts.report(out)?;
    Ok(guesses)
}

/// How many rows there are, and which do not fit the header.
#[derive(Default)]
struct RowCounts {
    rows: u64,
    short: Tally,
    long: Tally,
    /// Those with a cell that seems to hold further rows.
    merged: Tally,
}

impl RowCounts {
    fn report(&self, out: &mut Receiver) -> Outcome {
        if let Some(lines) = self.short.summary() {
            out.warn(format!(
                "rows have fewer cells than the header, and the missing ones are read as null: \
                 {lines}"
            ));
        }
        if let Some(rows) = self.merged.summary() {
            out.warn(format!(
                "a cell seems to hold whole rows, in {rows}; look for a stray quote"
            ));
        }
        match self.long.summary() {
            // Then it is the file that is wrong, and not a row.
            Some(lines) if 2 * self.long.count() >= self.rows => {
                return refuse(format!("{lines}; {QUOTING}"));
            }
            Some(lines) => out.warn(format!(
                "rows with too many cells are kept without geometry, and their values may stand in \
                 the wrong fields: {lines}; {QUOTING}"
            )),
            None => {}
        }
        Ok(())
    }
}

/// The last pass: hands each row over as a feature.
fn emit(table: &mut Table, locator: &Locator, readings: &[Reading], out: &mut Receiver) -> Outcome {
    let width = table.layout.names.len();
    let mut blank = Tally::default();
    let mut unreadable = Tally::default();
    let mut losses = Losses::default();
    let mut any_geometry = false;

    table.for_each_row(|row, line| {
        let mut geometry = None;
        if locator.is_missing(row) {
            blank.add(|| format!("line {line}"));
        } else if !is_too_long(row, width) {
            match locator.geometry(row, &mut losses) {
                Ok(found) => geometry = found,
                Err(Fault::Data(cause)) => unreadable.add(|| format!("line {line} ({cause})")),
                Err(other) => return Err(other),
            }
        }
        any_geometry |= geometry.is_some();

        out.header.line = Some(line);
        let values = readings
            .iter()
            .map(|reading| reading.value(cell_at(row, reading.column)))
            .collect();
        out.emit(Feature {
            geometry,
            values,
            ..Feature::default()
        })
    })?;

    let columns = position::describe(table.layout.position, &table.layout.names);
    match unreadable.summary() {
        Some(lines) if !any_geometry => {
            return refuse(format!(
                "no position can be read from {columns}: {lines}; name other columns with \
                 --x-field and --y-field"
            ));
        }
        Some(lines) => out.warn(format!(
            "rows whose {columns} cannot be read are kept without geometry: {lines}"
        )),
        None => {}
    }
    if let Some(lines) = blank.summary() {
        out.warn(format!(
            "rows whose {columns} are empty are kept without geometry: {lines}"
        ));
    }
    losses.report(out);
    Ok(())
}
