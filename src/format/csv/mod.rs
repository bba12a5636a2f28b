//! Delimited text, as spreadsheets and people write it.

mod cell;
mod layout;
mod position;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
