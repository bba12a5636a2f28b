//! Takes a sheet's cells in reading order, and writes them as comma-separated text.

use std::borrow::Cow;
use std::io::{BufWriter, Write};

use tempfile::SpooledTempFile;

use crate::format::codec::text::Text;
use crate::format::core::fault::{DAMAGED, Outcome, Tally, refuse};
use crate::format::core::input::{scratch, scratch_error};
use crate::format::core::limits::{MOST_FIELDS, too_many_fields};
use crate::format::drivers::csv::{Sheet, as_literal};

pub(super) enum Cell<'a> {
    Text(&'a str),
    Number(f64),
    /// A date, a time, a truth value or an error, in the spelling that CSV has for it.
    Typed(&'a str),
}

pub(super) struct Rows {
    out: BufWriter<SpooledTempFile>,
    /// The row and column of the last cell.
    last: Option<(u32, u32)>,
    any_typed: Vec<bool>,
    /// How many more rows with something in them are wanted.
    wanted: u32,
    /// One text can be used by every cell, so the archive's limit applies here too.
    allowance: u64,
    written: u64,
    /// The cells whose formula was saved without its value.
    pub uncomputed: Tally,
}

impl Rows {
    pub fn new(wanted: u32, allowance: u64) -> Self {
        Self {
            out: BufWriter::new(scratch()),
            last: None,
            any_typed: Vec::new(),
            wanted,
            allowance,
            written: 0,
            uncomputed: Tally::default(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.wanted == 0
    }

    /// Rows and columns count from 0.
    pub fn put(&mut self, row: u32, column: u32, cell: &Cell) -> Outcome {
        let text: Cow<str> = match cell {
            Cell::Text("") | Cell::Typed("") => return Ok(()),
            Cell::Text(text) => format!("\"{}\"", as_literal(text).replace('"', "\"\"")).into(),
            Cell::Typed(text) => format!("\"{}\"", text.replace('"', "\"\"")).into(),
            Cell::Number(number) => spelled(*number).into(),
        };
        if column as usize >= MOST_FIELDS {
            return refuse(too_many_fields());
        }

        let (lines, commas) = match self.last {
            None => (row, column),
            Some(last) if (row, column) <= last => {
                return refuse(format!(
                    "the cells of row {} are out of order; {DAMAGED}",
                    u64::from(row) + 1
                ));
            }
            Some((last_row, last_column)) if last_row == row => (0, column - last_column),
            Some((last_row, _)) => (row - last_row, column),
        };
        self.written += u64::from(lines) + u64::from(commas) + text.len() as u64;
        if self.written > self.allowance {
            let limit = self.allowance >> 20;
            return refuse(format!(
                "its cells come to more than {limit} MB, which is the limit for this file; save it as CSV"
            ));
        }

        let gap = "\n".repeat(lines as usize) + &",".repeat(commas as usize);
        write!(self.out, "{gap}{text}").map_err(scratch_error)?;
        self.wanted = self.wanted.saturating_sub(u32::from(lines > 0));
        self.last = Some((row, column));
        self.any_typed
            .resize(self.any_typed.len().max(column as usize + 1), false);
        self.any_typed[column as usize] |= !matches!(cell, Cell::Text(_));
        Ok(())
    }

    pub fn finish(self) -> Outcome<Sheet> {
        let stream = self
            .out
            .into_inner()
            .map_err(|error| scratch_error(error.into_error()))?;
        Ok(Sheet {
            text: Text {
                stream: Box::new(stream),
                start: 0,
            },
            any_typed: self.any_typed,
        })
    }
}

/// In a way that no convention can misread: 1.234 might be a thousand and more, but 1.2340 not.
fn spelled(number: f64) -> String {
    /// From here on a whole number may have been rounded, and is no integer.
    const LARGE: f64 = 9e15;
    let plain = number.to_string();
    match plain.split_once('.') {
        Some((_, fraction)) if fraction.len() == 3 => plain + "0",
        None if number.abs() >= LARGE => plain + ".0",
        _ => plain,
    }
}
