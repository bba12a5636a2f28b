//! Layer formats.
//!
//! `registry` lists the formats, and `read` and `write` are the ways in. Each format has a folder
//! in `drivers`, built on what they all share in `core` and `codec`.
//!
//! A reader hands over one feature at a time. A writer that must know the whole layer first (its
//! types, widths or extent) gets a [`Survey`] and the features replayed, so no conversion holds a
//! layer in memory.

mod codec;
mod core;
mod drivers;
mod memory;
mod read;
mod registry;
mod spool;
mod write;

#[cfg(test)]
mod tests;

pub(crate) use self::core::degrees::DegreeCheck;
pub(crate) use self::core::fault::Tally;
pub(crate) use self::core::format::{Ability, Format};
pub(crate) use self::core::header::Header;
pub(crate) use self::core::options::{ReadOptions, WriteOptions};
pub(crate) use self::core::retype::{check_field_types, parse_field_type};
pub(crate) use self::core::search::are_degrees;
pub(crate) use self::core::survey::Survey;
pub(crate) use memory::FeaturesInMemory;
pub(crate) use read::{read_features, read_table};
pub(crate) use registry::companions;
pub(crate) use write::{Writer, write_table};
