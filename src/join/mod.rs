//! Adds the columns of a table to the features of a layer.
//!
//! The table is held in memory, and of the layer only its distinct keys. Each feature takes the
//! first row that matches, so the layer gains columns and never features.

mod keys;
mod stream;
mod table;

pub(crate) use stream::read_joined;
pub(crate) use table::{Join, JoinTable, KeyList};
