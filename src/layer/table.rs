//! A layer that is held in memory, as a map needs it.

use super::feature::Feature;
use super::label_field;
use super::schema::Schema;
use crate::crs::Crs;

/// A whole layer in memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// The file's stem, or the layer's name inside the file.
    pub name: String,
    pub crs: Option<Crs>,
    /// Whether its coordinates are known to be no place on the earth.
    pub is_plain: bool,
    /// The columns that x and y were read from, in a table.
    pub axis_names: Option<[String; 2]>,
    pub schema: Schema,
    pub features: Vec<Feature>,
}

impl Table {
    /// The field most likely to hold the features' names.
    pub fn guess_label_field(&self) -> Option<usize> {
        label_field::guess(&self.schema, &self.features)
    }
}
