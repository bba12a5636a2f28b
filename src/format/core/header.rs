//! What a reader has learnt of its layer.

use super::format::Format;
use crate::crs::Crs;
use crate::layer::Schema;

/// All that is known of a layer but its features.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub name: String,
    pub format: Format,
    /// Final from the first feature on.
    pub crs: Option<Crs>,
    /// Whether the coordinates are known to be no place on the earth.
    pub is_plain: bool,
    /// The columns that x and y were read from, in a table.
    pub axis_names: Option<[String; 2]>,
    /// In GeoJSON it grows while the features are read.
    pub schema: Schema,
    pub encoding: &'static str,
    /// The ids are keys that only count the rows, and are not worth a column of their own.
    pub ids_count_rows: bool,
    /// Choices that the reader made.
    pub notes: Vec<String>,
    /// What the file holds and the features do not, which matters only when the layer is copied.
    pub losses: Vec<String>,
    /// How many features have been read, the present one included.
    pub count: u64,
    /// How many more an index has let the reader pass over.
    pub skipped: u64,
    /// The line of the present feature, in a table.
    pub line: Option<u64>,
}

impl Header {
    /// Where the present feature is in the file, for a message.
    pub fn place(&self) -> String {
        let line = self
            .line
            .map(|line| format!(", line {line}"))
            .unwrap_or_default();
        format!("feature {}{line}", self.count)
    }
}
