//! Converts a layer, from a file or from memory.

use std::path::PathBuf;

use maplabel::convert::{ConvertOptions, convert_features};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::work::{features, work};

/// The keywords of `maplabel.convert`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    crs: Option<String>,
    to: Option<String>,
    select: Option<Vec<String>>,
    condition: Option<String>,
    bbox: Option<[f64; 4]>,
    geometry: Option<String>,
    join: Option<PathBuf>,
    join_on: Option<String>,
    join_layer: Option<String>,
    grid: Option<PathBuf>,
    precision: Option<u8>,
    cut_antimeridian: bool,
    output_layer: Option<String>,
    index: Option<bool>,
    raw_cells: bool,
    overwrite: bool,
    from_: Option<String>,
    input_crs: Option<String>,
    encoding: Option<String>,
    layer: Option<String>,
    x_field: Option<String>,
    y_field: Option<String>,
    swap_xy: bool,
    field_type: Vec<String>,
}

impl From<Keywords> for ConvertOptions {
    fn from(given: Keywords) -> Self {
        let mut options = Self::default();
        options.crs = given.crs;
        options.format = given.to;
        options.select = given.select;
        options.condition = given.condition;
        options.bbox = given.bbox;
        options.geometry = given.geometry;
        options.join = given.join;
        options.join_on = given.join_on;
        options.join_layer = given.join_layer;
        options.grid = given.grid;
        options.precision = given.precision;
        options.cut_antimeridian = given.cut_antimeridian;
        options.output_layer = given.output_layer;
        options.index = given.index;
        options.raw_cells = given.raw_cells;
        options.overwrite = given.overwrite;

        options.input.format = given.from_;
        options.input.crs = given.input_crs;
        options.input.encoding = given.encoding;
        options.input.layer = given.layer;
        options.input.x_field = given.x_field;
        options.input.y_field = given.y_field;
        options.input.swap_xy = given.swap_xy;
        options.input.field_types = given.field_type;
        options
    }
}

/// With `lines` of features, `source` is only their name. Gives the counts read and written, the
/// notes and the warnings.
#[pyfunction]
pub fn convert(
    py: Python,
    source: PathBuf,
    lines: Option<PyBackedStr>,
    target: PathBuf,
    keywords: Keywords,
) -> PyResult<(u64, u64, Vec<String>, Vec<String>)> {
    let options = keywords.into();
    let done = work(py, || match &lines {
        Some(lines) => convert_features(
            &source.to_string_lossy(),
            features(lines)?,
            &target,
            &options,
        ),
        None => maplabel::convert::convert(&source, &target, &options),
    })?;
    Ok((done.read, done.written, done.notes, done.warnings))
}
