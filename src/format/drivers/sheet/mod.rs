//! Spreadsheets. A sheet is turned into delimited text and read as a CSV file is, so that titles,
//! empty rows, decimal commas and degrees mean the same in both.

mod ods;
mod read;
mod rows;
mod write;
mod xlsx;

pub(crate) use read::{read_ods, read_xlsx};
pub(crate) use write::write;

/// What Excel and LibreOffice allow.
const MOST_ROWS: u32 = 1 << 20;
