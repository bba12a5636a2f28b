//! The options of `convert` and `info`, spelled as on the command line.

use std::path::PathBuf;

use crate::crs::Crs;
use crate::error::Result;
use crate::format::{Format, ReadOptions, parse_field_type};

/// How to read a layer. The defaults take everything from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InputOptions {
    /// The format, as an extension such as `csv`.
    pub format: Option<String>,
    /// The CRS that the coordinates are really in, or `none` for plain x and y.
    pub crs: Option<String>,
    /// The encoding of the text, such as `windows-1252`.
    pub encoding: Option<String>,
    /// The layer, folder, object or sheet, in a file that holds several.
    pub layer: Option<String>,
    /// The column of a CSV file that holds the longitude or easting.
    pub x_field: Option<String>,
    /// The column of a CSV file that holds the latitude or northing.
    pub y_field: Option<String>,
    /// Whether the file has y before x.
    pub swap_xy: bool,
    /// Types in place of the file's or of a guess, each as `NAME=TYPE`: `text`, `integer`, `real`,
    /// `boolean` or `date`.
    pub field_types: Vec<String>,
}

/// How to convert a layer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// How to read the input.
    pub input: InputOptions,
    /// The output's format, as an extension such as `gpkg`. By default, that of its path.
    pub format: Option<String>,
    /// The output's CRS, or `keep` for the input's. By default WGS 84 for GeoJSON, and the input's
    /// otherwise.
    pub crs: Option<String>,
    /// A table whose columns are added to the features. It needs no geometry.
    pub join: Option<PathBuf>,
    /// The key of that: `FIELD`, or `FIELD=COLUMN` where the table has another name for it. By
    /// default, the one name that the two share.
    pub join_on: Option<String>,
    /// The table's name, in a file that holds several.
    pub join_layer: Option<String>,
    /// The fields to keep, in this order.
    pub select: Option<Vec<String>>,
    /// Keeps the features that meet this condition, such as `population >= 10000`.
    pub condition: Option<String>,
    /// Keeps the features that touch this box: west, south, east and north in degrees.
    pub bbox: Option<[f64; 4]>,
    /// Keeps the `points`, `lines` or `polygons` of a mixed layer.
    pub geometry: Option<String>,
    /// Leaves out the apostrophe that keeps a spreadsheet from running a CSV cell as a formula.
    pub raw_cells: bool,
    /// The name of the layer in a GeoPackage. It is added to the file, and the other layers stay.
    pub output_layer: Option<String>,
    /// Whether to write a spatial index. By default a GeoPackage has one, and FlatGeobuf not.
    pub index: Option<bool>,
    /// How many decimals the coordinates have in a text format. By default, all that they need.
    pub precision: Option<u8>,
    /// Splits lines and polygons where they cross 180° of longitude.
    pub cut_antimeridian: bool,
    /// An NTv2 `.gsb` file, which shifts the datum of the input or of the output.
    pub grid: Option<PathBuf>,
    /// Whether an existing output may be replaced.
    pub overwrite: bool,
}

impl InputOptions {
    pub(super) fn resolve(&self) -> Result<ReadOptions> {
        let no_crs = self
            .crs
            .as_ref()
            .is_some_and(|crs| crs.eq_ignore_ascii_case("none"));
        let crs = self
            .crs
            .as_deref()
            .filter(|_| !no_crs)
            .map(Crs::parse)
            .transpose();
        let field_types: Result<_> = self
            .field_types
            .iter()
            .map(|text| parse_field_type(text))
            .collect();

        Ok(ReadOptions {
            format: self.format.as_deref().map(Format::from_name).transpose()?,
            input_crs: crs.map_err(|error| error.at("--input-crs"))?,
            no_crs,
            encoding: self.encoding.clone(),
            layer: self.layer.clone(),
            x_field: self.x_field.clone(),
            y_field: self.y_field.clone(),
            swap_xy: self.swap_xy,
            field_types: field_types.map_err(|error| error.at("--field-type"))?,
            ..ReadOptions::default()
        })
    }
}
