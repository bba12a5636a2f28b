//! Delimited text, as spreadsheets and people write it.

mod cell;
mod columns;
mod csvt;
mod layout;
mod locate;
mod position;
mod read;
mod rows;
mod write;

pub(super) use read::read;
pub(super) use write::write;
