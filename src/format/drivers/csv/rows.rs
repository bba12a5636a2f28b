//! Goes through a table's rows, as often as need be.

use std::io::Read;

use csv::StringRecord;

use super::cell;
use super::layout::{self, Layout};
use crate::format::codec::text::Text;
use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::input::{BUFFER_BYTES, read_up_to};

/// Follows the file as a row of its own. If it turns up inside a cell, a quote was never closed.
/// A file may hold this character too, so it counts only at the very end.
const END_MARK: &str = "\u{fdd0}";
/// A row is held whole, and a stray quote makes one row of the rest of the file.
const MOST_ROW_BYTES: u64 = 64 << 20;

pub(super) struct Table {
    pub text: Text,
    pub layout: Layout,
    /// In a spreadsheet: for each column, whether any of its cells is not text.
    pub any_typed: Option<Vec<bool>>,
}

pub(super) fn cell_at(row: &StringRecord, column: usize) -> &str {
    cell::trimmed(row.get(column).unwrap_or_default())
}

/// Whether a row has more cells than the header, so that some of them stand in the wrong column.
pub(super) fn is_too_long(row: &StringRecord, width: usize) -> bool {
    row.iter().skip(width).any(|text| !text.trim().is_empty())
}

/// Whether a cell has as many delimiters as its lines would have as rows. A stray quote makes such
/// a cell.
pub(super) fn holds_rows(row: &StringRecord, width: usize, delimiter: u8) -> bool {
    let count = |byte: u8, text: &str| memchr::memchr_iter(byte, text.as_bytes()).count();
    let is_rows = |text: &str| {
        text.contains('\n') && count(delimiter, text) == count(b'\n', text) * (width - 1)
    };
    width > 2 && row.as_slice().contains('\n') && row.iter().any(is_rows)
}

/// Counts the bytes read since the last row, so that one endless row cannot fill the memory.
struct Metered<R> {
    inner: R,
    since_row: u64,
    /// The reader asks for more only when it must, so this turns true with the very last row.
    has_ended: bool,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = if self.since_row > MOST_ROW_BYTES {
            0
        } else {
            self.inner.read(buffer)?
        };
        self.since_row += count as u64;
        self.has_ended |= count == 0;
        Ok(count)
    }
}

impl Table {
    /// Visits each row of data, with its line number. Empty rows and repeats of the header are
    /// passed over.
    pub fn for_each_row(
        &mut self,
        mut visit: impl FnMut(&StringRecord, u64) -> Outcome,
    ) -> Outcome {
        let sample = read_up_to(self.text.rewind()?, BUFFER_BYTES as u64)?;
        let first_break = sample
            .iter()
            .position(|byte| b"\r\n".contains(byte))
            .map_or(&[][..], |at| &sample[at..]);
        let carriage_return = if first_break.starts_with(b"\r") {
            "\r"
        } else {
            ""
        };
        let ending = format!("{carriage_return}\n{END_MARK}");

        let stream = Metered {
            inner: self.text.rewind()?.chain(ending.as_bytes()),
            since_row: 0,
            has_ended: false,
        };
        let mut reader = layout::reader_builder(self.layout.delimiter)
            .buffer_capacity(BUFFER_BYTES)
            .from_reader(stream);

        let mut row = StringRecord::new();
        let mut line = 0;
        for index in 0.. {
            let found = reader.read_record(&mut row);
            if std::mem::take(&mut reader.get_mut().since_row) > MOST_ROW_BYTES {
                let limit = MOST_ROW_BYTES >> 20;
                return refuse(format!(
                    "the row after line {line} is longer than {limit} MB, which is the limit; \
                     look for a stray quote"
                ));
            }

            let is_last = reader.get_ref().has_ended;
            if !found.map_err(std::io::Error::from)? || (is_last && row.iter().eq([END_MARK])) {
                break;
            }
            if is_last && row.as_slice().ends_with(&ending) {
                return refuse(format!(
                    "line {}: a quote is opened and never closed; mend it, or copy the file again",
                    line + 1
                ));
            }

            // The reader counts line feeds, and stops before the one that follows a carriage
            // return.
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
}
