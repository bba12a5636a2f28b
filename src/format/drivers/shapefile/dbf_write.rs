//! Writes the dBASE III table of a Shapefile, in UTF-8, each field as wide as its values need.

use std::io::Write;

use super::dbf_read::{BLOCK_BYTES, END_OF_FIELDS};
use crate::format::core::columns::{self, BLANK_EDGES, Column, Ids, warn_of};
use crate::format::core::fault::{Outcome, Tally, refuse};
use crate::format::core::target::{Layer, Target};
use crate::layer::{Feature, FieldType, Value};

/// A name has 11 bytes, and ends in a zero.
const NAME_BYTES: usize = 10;
/// The widest text field of dBASE III.
const MOST_TEXT_BYTES: usize = 254;
/// The most that dBASE allows.
const MOST_DECIMALS: usize = 15;
/// More fields than this overflow the header's length; more than 255 already trouble old programs.
const MOST_FIELDS: usize = 2046;
/// Enough digits for the 32 bits in which the header counts the rows.
const ROW_NUMBER_WIDTH: usize = 10;
/// The first byte of a dBASE III table without memo fields.
const VERSION: u8 = 3;
const END_OF_FILE: u8 = 0x1a;
/// The date of the last update, fixed so that the same layer gives the same bytes.
const UPDATED: [u8; 3] = [100, 1, 1];

pub(super) struct DbfWriter {
    fields: Vec<FieldWriter>,
    row: Vec<u8>,
    rows_written: u64,
}

/// A column's place in the row, and what writing it has cost so far.
struct FieldWriter {
    column: Column,
    letter: u8,
    width: usize,
    decimals: usize,
    cut: Tally,
    any_blank_edge: bool,
}

impl FieldWriter {
    fn new(column: Column) -> Self {
        let survey = &column.survey;
        let (letter, width, decimals) = match column.kind {
            FieldType::Bool => (b'L', 1, 0),
            FieldType::Date => (b'D', 8, 0),
            // The widths at which GDAL reads 32-bit and 64-bit integers, so that editing has room.
            FieldType::Integer => (
                b'N',
                survey.width.max(if survey.width <= 9 { 9 } else { 18 }),
                0,
            ),
            FieldType::Real => {
                let decimals = survey.digits.1.clamp(1, MOST_DECIMALS);
                (
                    b'N',
                    (survey.digits.0.max(1) + 1 + decimals).max(survey.width),
                    decimals,
                )
            }
            _ => (b'C', survey.width.clamp(1, MOST_TEXT_BYTES), 0),
        };
        Self {
            column,
            letter,
            width,
            decimals,
            cut: Tally::default(),
            any_blank_edge: false,
        }
    }

    /// `cell` comes filled with spaces, which is a null of any type.
    fn fill(&mut self, cell: &mut [u8], value: &Value, row: u64) {
        match (self.letter, value) {
            (b'L', Value::Bool(flag)) => cell[0] = if *flag { b'T' } else { b'F' },
            (b'L', _) => cell[0] = b'?',
            // Blanks would do, but GDAL reads them as a date.
            (b'D', Value::Null | Value::Absent) => cell.fill(b'0'),
            (_, Value::Null | Value::Absent) => {}
            (b'D', date) => {
                let text = date.to_text();
                for (to, digit) in cell.iter_mut().zip(text.bytes().filter(u8::is_ascii_digit)) {
                    *to = digit;
                }
            }
            (b'N', number) => self.fill_number(cell, number),
            (_, value) => self.fill_text(cell, &value.to_text(), row),
        }
    }

    /// A number stands at the right, with as many decimals as the field declares.
    fn fill_number(&self, cell: &mut [u8], number: &Value) {
        let mut text = number.to_text();
        if self.decimals > 0 && !text.contains('e') {
            let written = match text.find('.') {
                Some(point) => text.len() - point - 1,
                None => {
                    text.push('.');
                    0
                }
            };
            text.extend(std::iter::repeat_n(
                '0',
                self.decimals.saturating_sub(written),
            ));
        }
        cell[self.width - text.len()..].copy_from_slice(text.as_bytes());
    }

    /// Text is cut between characters, and at a zero byte, where readers would stop.
    fn fill_text(&mut self, cell: &mut [u8], text: &str, row: u64) {
        let kept = text
            .floor_char_boundary(self.width)
            .min(text.find('\0').unwrap_or(usize::MAX));
        if kept < text.len() {
            self.cut.add(|| format!("feature {row}"));
        }
        self.any_blank_edge |= text.is_empty() || text.starts_with(' ') || text.ends_with(' ');
        cell[..kept].copy_from_slice(&text.as_bytes()[..kept]);
    }
}

impl DbfWriter {
    /// Lays the table out and writes its header.
    pub fn begin(layer: &Layer, target: &mut Target, file: &mut dyn Write) -> Outcome<Self> {
        let mut columns = columns::of_layer(layer, Ids::AsField, target);
        let becomes_text = |index: usize| {
            matches!(
                columns[index].kind,
                FieldType::DateTime | FieldType::Json | FieldType::Blob
            )
        };
        warn_of(
            &columns,
            becomes_text,
            target,
            "a Shapefile has no times, nested or binary values, so text is written in",
        );

        if columns.len() > MOST_FIELDS {
            return refuse(too_wide());
        }
        columns::fit_names(&mut columns, NAME_BYTES, target);
        let fields: Vec<_> = columns.into_iter().map(FieldWriter::new).collect();

        let mut header = vec![0; BLOCK_BYTES];
        for field in &fields {
            describe(
                &mut header,
                &field.column.name,
                field.letter,
                field.width,
                field.decimals,
            );
        }
        let mut row_bytes = 1 + fields.iter().map(|field| field.width).sum::<usize>();
        if fields.is_empty() {
            // Many programs refuse a table without a field.
            describe(&mut header, "FID", b'N', ROW_NUMBER_WIDTH, 0);
            row_bytes += ROW_NUMBER_WIDTH;
        }
        header.push(END_OF_FIELDS);

        let rows = u32::try_from(layer.survey.features)
            .map_err(|_| "it has too many features for a Shapefile")?;
        let header_bytes = header.len() as u16;
        let row_width = u16::try_from(row_bytes).map_err(|_| too_wide())?;
        header[0] = VERSION;
        header[1..4].copy_from_slice(&UPDATED);
        header[4..8].copy_from_slice(&rows.to_le_bytes());
        header[8..10].copy_from_slice(&header_bytes.to_le_bytes());
        header[10..12].copy_from_slice(&row_width.to_le_bytes());
        file.write_all(&header)?;

        Ok(Self {
            fields,
            row: vec![0; row_bytes],
            rows_written: 0,
        })
    }

    pub fn write(&mut self, feature: &Feature, file: &mut dyn Write) -> Outcome {
        self.row.fill(b' ');
        let mut rest = &mut self.row[1..];
        if self.fields.is_empty() {
            write!(rest, "{:ROW_NUMBER_WIDTH$}", self.rows_written)?;
        }

        self.rows_written += 1;
        for field in &mut self.fields {
            let (cell, after) = rest.split_at_mut(field.width);
            field.fill(cell, field.column.value(feature), self.rows_written);
            rest = after;
        }
        Ok(file.write_all(&self.row)?)
    }

    pub fn finish(self, target: &mut Target, file: &mut dyn Write) -> Outcome {
        for FieldWriter { column, cut, .. } in &self.fields {
            if let Some(features) = cut.summary() {
                let name = &column.name;
                target.warn(format!(
                    "text in \"{name}\" is cut to the {MOST_TEXT_BYTES} bytes that a Shapefile \
                     holds: {features}"
                ));
            }
        }

        let (columns, blank_edges): (Vec<_>, Vec<_>) = self
            .fields
            .into_iter()
            .map(|field| (field.column, field.any_blank_edge))
            .unzip();
        warn_of(&columns, |index| blank_edges[index], target, BLANK_EDGES);
        Ok(file.write_all(&[END_OF_FILE])?)
    }
}

fn too_wide() -> String {
    "it has too many fields for a Shapefile; choose some with --select, or write a GeoPackage"
        .into()
}

fn describe(header: &mut Vec<u8>, name: &str, letter: u8, width: usize, decimals: usize) {
    let mut block = [0; BLOCK_BYTES];
    block[..name.len()].copy_from_slice(name.as_bytes());
    block[11] = letter;
    block[16] = width as u8;
    block[17] = decimals as u8;
    header.extend(block);
}
