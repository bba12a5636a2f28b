//! The cells of an Excel workbook, one at a time. A formula gives the value that was saved with it.

use std::io::BufReader;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType};

use super::rows::{Cell, Rows};
use crate::format::codec::archive::Archive;
use crate::format::core::fault::{DAMAGED, Fault, Outcome};
use crate::format::core::guard::guarded;
use crate::format::core::input::Seekable;

const SECONDS_PER_DAY: f64 = 86_400.0;
/// The day after 31 December 9999, where Excel's calendar ends.
const END_OF_CALENDAR: f64 = 2_958_466.0;

pub(super) struct Xlsx(calamine::Xlsx<BufReader<Seekable>>);

fn unreadable(error: calamine::XlsxError) -> Fault {
    format!("it cannot be read as a workbook ({error}); {DAMAGED}").into()
}

impl Xlsx {
    pub fn open(archive: Archive) -> Outcome<Self> {
        let stream = BufReader::new(archive.into_verified()?);
        guarded(|| calamine::Xlsx::new(stream).map(Self).map_err(unreadable))
    }

    /// Charts have sheets of their own, which have no cells.
    pub fn sheet_names(&self) -> Vec<String> {
        let sheets = self.0.sheets_metadata().iter();
        sheets
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .map(|sheet| sheet.name.clone())
            .collect()
    }

    pub fn copy_sheet(&mut self, sheet: usize, rows: &mut Rows) -> Outcome {
        let name = self.sheet_names().swap_remove(sheet);
        guarded(|| {
            let mut cells = self.0.worksheet_cells_reader(&name).map_err(unreadable)?;
            while !rows.is_full()
                && let Some(cell) = cells
                    .next_cell_with_formula_metadata()
                    .map_err(unreadable)?
            {
                let (row, column) = cell.pos;
                if cell.formula.is_some() && cell.value == DataRef::Empty {
                    rows.uncomputed.add(|| {
                        format!(
                            "row {}, column {}",
                            u64::from(row) + 1,
                            u64::from(column) + 1
                        )
                    });
                }

                let mut put = |cell| rows.put(row, column, &cell);
                match &cell.value {
                    DataRef::Empty => Ok(()),
                    DataRef::Int(number) => put(Cell::Number(*number as f64)),
                    DataRef::Float(number) => put(Cell::Number(*number)),
                    DataRef::String(text) => put(Cell::Text(text)),
                    DataRef::SharedString(text) => put(Cell::Text(text)),
                    DataRef::Bool(flag) => put(Cell::Typed(&flag.to_string())),
                    DataRef::DateTime(time) => put(Cell::Typed(&spelled(time))),
                    DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                        put(Cell::Typed(text))
                    }
                    DataRef::Error(error) => put(Cell::Typed(&error.to_string())),
                }?;
            }
            Ok(())
        })
    }
}

/// Excel counts days. A count below one is a time of day.
fn spelled(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    if time.is_duration() || !(1.0..END_OF_CALENDAR).contains(&days) {
        let seconds = (days.abs() * SECONDS_PER_DAY).round() as u64;
        let sign = if days < 0.0 { "-" } else { "" };
        return format!(
            "{sign}{:02}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        );
    }

    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match (hour, minute, second, milli) {
        (0, 0, 0, 0) => date,
        (.., 0) => format!("{date}T{hour:02}:{minute:02}:{second:02}"),
        _ => format!("{date}T{hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}
