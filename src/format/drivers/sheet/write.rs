//! Writes a workbook of one sheet, a row at a time. Text goes into text cells, so none of it can
//! be run as a formula.

use chrono::{Datelike, NaiveDate};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::MOST_ROWS;
use crate::format::codec::{time, wkt};
use crate::format::core::columns::{self, BLANK_EDGES, Column, Ids, warn_of};
use crate::format::core::fault::{Fault, Outcome, refuse};
use crate::format::core::input::{scratch, scratch_error};
use crate::format::core::target::{Layer, Target};
use crate::format::drivers::csv::position_names;
use crate::geometry::Geometry;
use crate::layer::{Feature, FieldType, Value};

/// Excel shows, and on editing keeps, fifteen digits.
const MOST_DIGITS: usize = 15;
const MOST_NAME_CHARACTERS: usize = 31;
/// In characters.
const COLUMN_WIDTHS: std::ops::RangeInclusive<usize> = 10..=40;

fn failed(error: XlsxError) -> Fault {
    match error {
        XlsxError::IoError(error) => scratch_error(error).into(),
        XlsxError::MaxStringLengthExceeded => {
            "a text or a geometry is longer than the 32,767 characters of a cell; write CSV or a GeoPackage".into()
        }
        other => format!("a workbook cannot hold it ({other}); write CSV or a GeoPackage").into(),
    }
}

pub(crate) fn write(layer: &mut Layer, target: &mut Target) -> Outcome {
    if layer.survey.features >= u64::from(MOST_ROWS) {
        return refuse(format!(
            "a sheet holds {} features at most; choose some with --where, or write CSV",
            MOST_ROWS - 1
        ));
    }
    let mut columns = columns::of_layer(layer, Ids::AsField, target);
    columns::warn_of_nested(&columns, target);
    keep_long_integers(&mut columns, target);
    target.warn_unless_wgs84(layer.crs);

    let mut book = Workbook::new();
    // Fixed, so that the same layer gives the same bytes.
    let created = ExcelDateTime::from_ymd(2000, 1, 1).map_err(failed)?;
    book.set_properties(&DocProperties::new().set_creation_datetime(&created));

    let mut rows = RowWriter {
        sheet: book.add_worksheet_with_constant_memory().map_err(failed)?,
        position_names: position_names(layer, &columns),
        columns: &columns,
        row: 0,
        date: Format::new().set_num_format("yyyy-mm-dd"),
        date_and_time: Format::new().set_num_format("yyyy-mm-dd hh:mm:ss"),
        any_blank_edge: vec![false; columns.len()],
    };
    rows.write_header(&target.layer_name(layer))
        .map_err(failed)?;
    (layer.replay)(&mut |feature| {
        rows.write(feature)
            .map_err(|error| failed(error).at(format_args!("feature {}", rows.row)))
    })?;
    warn_of(
        &columns,
        |index| rows.any_blank_edge[index],
        target,
        BLANK_EDGES,
    );

    let mut packed = scratch();
    book.save_to_writer(&mut packed).map_err(failed)?;
    target.copy_from(packed)
}

fn keep_long_integers(columns: &mut [Column], target: &mut Target) {
    let is_long =
        |column: &Column| column.kind == FieldType::Integer && column.survey.width > MOST_DIGITS;
    let message = "a spreadsheet would round integers of over 15 digits, so text is written in";
    warn_of(columns, |index| is_long(&columns[index]), target, message);
    for column in columns.iter_mut().filter(|column| is_long(column)) {
        column.kind = FieldType::Text;
    }
}

struct RowWriter<'a> {
    sheet: &'a mut Worksheet,
    position_names: &'static [&'static str],
    columns: &'a [Column],
    row: u32,
    date: Format,
    date_and_time: Format,
    /// For each column.
    any_blank_edge: Vec<bool>,
}

impl RowWriter<'_> {
    fn write_header(&mut self, layer_name: &str) -> Result<(), XlsxError> {
        let allowed = layer_name.replace(['[', ']', ':', '*', '?', '/', '\\', '\''], "_");
        // A name that Excel still refuses leaves the usual one.
        let _ = self.sheet.set_name(
            allowed
                .chars()
                .take(MOST_NAME_CHARACTERS)
                .collect::<String>(),
        );
        self.sheet.set_freeze_panes(1, 0)?;

        let bold = Format::new().set_bold();
        let of_fields = self
            .columns
            .iter()
            .map(|column| (column.name.as_str(), column.survey.width));
        for (place, (name, width)) in (0..).zip(
            self.position_names
                .iter()
                .map(|name| (*name, 0))
                .chain(of_fields),
        ) {
            let width =
                (width.max(name.len()) + 2).clamp(*COLUMN_WIDTHS.start(), *COLUMN_WIDTHS.end());
            self.sheet.set_column_width(place, width as f64)?;
            self.sheet.write_string_with_format(0, place, name, &bold)?;
        }
        Ok(())
    }

    fn write(&mut self, feature: &Feature) -> Result<(), XlsxError> {
        self.row += 1;
        self.write_position(feature)?;

        let row = self.row;
        for (index, column) in self.columns.iter().enumerate() {
            let place = (self.position_names.len() + index) as u16;
            match (column.value(feature), column.kind) {
                (Value::Null | Value::Absent, _) => continue,
                (Value::Bool(flag), FieldType::Bool) => self.sheet.write_boolean(row, place, *flag),
                (Value::Integer(number), FieldType::Integer | FieldType::Real) => {
                    self.sheet.write_number(row, place, *number as f64)
                }
                (Value::Real(number), FieldType::Real) => {
                    self.sheet.write_number(row, place, *number)
                }
                (Value::Text(text), kind @ (FieldType::Date | FieldType::DateTime))
                    if let Some(days) = serial(text) =>
                {
                    let format = if kind == FieldType::Date {
                        &self.date
                    } else {
                        &self.date_and_time
                    };
                    self.sheet
                        .write_number_with_format(row, place, days, format)
                }
                (other, _) => {
                    let text = other.to_text();
                    self.any_blank_edge[index] |= text.is_empty() || text.trim() != text;
                    self.sheet.write_string(row, place, text)
                }
            }?;
        }
        Ok(())
    }

    fn write_position(&mut self, feature: &Feature) -> Result<(), XlsxError> {
        let is_bare = || {
            self.columns
                .iter()
                .all(|column| column.value(feature).to_text().trim().is_empty())
        };
        match (&feature.geometry, self.position_names.len()) {
            (Some(Geometry::Point(at)), 2) => self
                .sheet
                .write_number(self.row, 0, at.x)?
                .write_number(self.row, 1, at.y),
            (Some(geometry), _) => {
                let mut text = String::new();
                wkt::write(geometry, &mut text);
                self.sheet.write_string(self.row, 0, text)
            }
            // A row with nothing in it would be passed over.
            (None, count) if is_bare() => {
                self.sheet
                    .write_string(self.row, 0, if count == 1 { "POINT EMPTY" } else { "NA" })
            }
            (None, _) => return Ok(()),
        }
        .map(drop)
    }
}

/// Excel's count of days. None for what it cannot hold: a zone, less than a millisecond, or a day
/// up to the leap day that it wrongly gives 1900.
fn serial(text: &str) -> Option<f64> {
    const MILLISECONDS_PER_DAY: f64 = 86_400_000.0;
    let time = time::local(text).filter(|time| (time.year(), time.month()) > (1900, 2))?;
    let since = time - NaiveDate::from_ymd_opt(1899, 12, 30)?.and_hms_opt(0, 0, 0)?;
    (since.subsec_nanos() % 1_000_000 == 0)
        .then(|| since.num_milliseconds() as f64 / MILLISECONDS_PER_DAY)
}
