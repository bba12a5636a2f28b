//! What the caller may choose about reading and writing.

use std::sync::Arc;

use super::format::Format;
use crate::crs::{Crs, Grid};
use crate::layer::FieldType;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ReadOptions {
    /// The layer itself, where it has no file. The path is then only its name.
    pub in_memory: Option<Arc<[u8]>>,
    pub format: Option<Format>,
    pub input_crs: Option<Crs>,
    /// It goes with the CRS of a layer that is read whole, if it fits that.
    pub grid: Option<Grid>,
    /// Plain x and y: the layer gets no CRS, so nothing checks for degrees.
    pub no_crs: bool,
    pub encoding: Option<String>,
    pub layer: Option<String>,
    /// Where no layer is named, the one with this field is read.
    pub signature_field: Option<&'static str>,
    /// Only the attributes are wanted, so the file need have no geometry.
    pub as_table: bool,
    /// In such a table, a column by which the header is told from the titles above it.
    pub known_column: Option<String>,
    pub x_field: Option<String>,
    pub y_field: Option<String>,
    /// Whether the columns of x and y are fields too.
    pub keeps_position: bool,
    pub swap_xy: bool,
    /// West, south, east and north. A reader with an index may pass over what lies outside.
    pub window: Option<[f64; 4]>,
    pub field_types: Vec<(String, FieldType)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct WriteOptions {
    /// Leaves out the apostrophe that keeps a spreadsheet from running a CSV cell as a formula.
    pub raw_cells: bool,
    /// The name of the layer in a file that can hold several. By default it is the file's stem.
    pub layer: Option<String>,
    /// In such a file, only a layer with this field may be replaced.
    pub signature_field: Option<&'static str>,
    /// Set where a layer is added by name: whether it may replace one of that name.
    pub replaces_layer: Option<bool>,
    /// Whether a format that can have a spatial index gets one.
    pub index: bool,
    /// A QGIS style, for the formats that keep one inside.
    pub qgis_style: Option<String>,
}
