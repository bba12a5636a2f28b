//! The result of a conversion.

/// What [`convert`](super::convert) did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// How many features the input holds.
    pub read: u64,
    /// How many passed the filters.
    pub written: u64,
    /// The choices made, a line each.
    pub notes: Vec<String>,
    /// What was guessed, changed or left out.
    pub warnings: Vec<String>,
}
