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

pub(crate) use read::read;
pub(crate) use write::write;
