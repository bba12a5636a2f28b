//! The `convert` and `info` commands.

use std::path::PathBuf;

use super::arguments::four_numbers;
use super::console::{self, Console};
use crate::Error;
use crate::convert::{self, ConvertOptions, InputOptions};

const CONVERT_EXAMPLES: &str = "\
Examples:
  maplabel convert towns.shp towns.geojson
  maplabel convert towns.csv towns.gpkg --crs EPSG:2056
  maplabel convert towns.gpkg cities.zip --where \"population >= 100000\" --select name,population
  cat towns.geojsonl | maplabel convert - - --from geojsonl --to csv";

const INFO_EXAMPLES: &str = "\
Examples:
  maplabel info towns.shp
  maplabel info atlas.gpkg --layer rivers --json";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Change a layer's format, CRS or encoding
    #[command(after_help = CONVERT_EXAMPLES)]
    Convert(Box<Convert>),
    /// Show a layer's fields, counts, extent, CRS and encoding
    #[command(after_help = INFO_EXAMPLES)]
    Info(Box<Info>),
}

#[derive(clap::Args)]
pub struct Convert {
    /// The layer to read (GeoJSON, Shapefile, CSV, GeoPackage, FlatGeobuf, KML, GPX, TopoJSON,
    /// GeoParquet, .xlsx, .ods, Esri JSON, or a zip of one), or - for standard input
    input: PathBuf,
    /// The file to write, in the format of its extension, or - for standard output
    output: PathBuf,
    /// The output's format, as an extension
    #[arg(long, value_name = "FORMAT")]
    to: Option<String>,
    /// The output's CRS: a code, a PROJ string, WKT, or `keep`. TopoJSON, KML and GPX count as
    /// GeoJSON [default: WGS 84 for GeoJSON, else the input's]
    #[arg(long)]
    crs: Option<String>,
    /// An NTv2 .gsb file for the shift of datum
    #[arg(long, value_name = "FILE")]
    grid: Option<PathBuf>,
    /// Add the columns of this table, which needs no geometry
    #[arg(long, value_name = "FILE")]
    join: Option<PathBuf>,
    /// The key: the layer's field, and the table's column if that has another name [default: the
    /// one name that both have]
    #[arg(long, value_name = "FIELD[=COLUMN]")]
    join_on: Option<String>,
    /// The table's name, in a file that holds several
    #[arg(long, value_name = "NAME")]
    join_layer: Option<String>,
    /// Keep only these fields, in this order
    #[arg(long, value_name = "FIELDS", value_delimiter = ',')]
    select: Option<Vec<String>>,
    /// Keep the features that meet a condition, such as "population >= 5000 and kind in ('town',
    /// 'city')"
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    condition: Option<String>,
    /// Keep the features that touch this box, in degrees
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = four_numbers)]
    bbox: Option<[f64; 4]>,
    /// Keep only the points, lines or polygons of a mixed layer
    #[arg(long, value_name = "KIND")]
    geometry: Option<String>,
    /// Round the coordinates to this many decimals, in text formats
    #[arg(long, value_name = "N")]
    precision: Option<u8>,
    /// Split lines and polygons at 180°, as RFC 7946 advises
    #[arg(long)]
    cut_antimeridian: bool,
    /// Add this layer to a GeoPackage and keep the others; replacing one needs --overwrite
    #[arg(long, value_name = "NAME")]
    output_layer: Option<String>,
    /// Write a spatial index [default: true for GeoPackage; false for FlatGeobuf, which it reorders]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    index: Option<bool>,
    /// Write CSV text as it is, even where a spreadsheet would run it as a formula
    #[arg(long)]
    raw_cells: bool,
    /// Replace the output if it exists
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub struct Info {
    /// The layer to describe, or - for standard input
    input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
struct Reading {
    /// The input's format, as an extension
    #[arg(long, value_name = "FORMAT")]
    from: Option<String>,
    /// The CRS that the input is really in, or `none` for plain x and y
    #[arg(long, value_name = "CRS")]
    input_crs: Option<String>,
    /// The encoding of the input's text, such as windows-1252; output is always UTF-8
    #[arg(long)]
    encoding: Option<String>,
    /// The layer, folder, object or sheet, in a file that holds several
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// The CSV column with the longitude or easting
    #[arg(long, value_name = "FIELD", requires = "y_field")]
    x_field: Option<String>,
    /// The CSV column with the latitude or northing
    #[arg(long, value_name = "FIELD", requires = "x_field")]
    y_field: Option<String>,
    /// The input has y before x
    #[arg(long)]
    swap_xy: bool,
    /// A field's type, in place of the guess: text, integer, real, boolean or date; repeatable
    #[arg(long, value_name = "NAME=TYPE")]
    field_type: Vec<String>,
}

impl From<Reading> for InputOptions {
    fn from(flags: Reading) -> Self {
        Self {
            format: flags.from,
            crs: flags.input_crs,
            encoding: flags.encoding,
            layer: flags.layer,
            x_field: flags.x_field,
            y_field: flags.y_field,
            swap_xy: flags.swap_xy,
            field_types: flags.field_type,
        }
    }
}

impl Command {
    pub fn run(self, console: Console) -> crate::Result<()> {
        match self {
            Self::Convert(flags) => flags.run(console),
            Self::Info(flags) => flags.run(console),
        }
    }
}

impl Convert {
    fn run(self, console: Console) -> crate::Result<()> {
        let options = ConvertOptions {
            input: self.reading.into(),
            format: self.to,
            crs: self.crs,
            join: self.join,
            join_on: self.join_on,
            join_layer: self.join_layer,
            select: self.select,
            condition: self.condition,
            bbox: self.bbox,
            geometry: self.geometry,
            grid: self.grid,
            precision: self.precision,
            cut_antimeridian: self.cut_antimeridian,
            output_layer: self.output_layer,
            index: self.index,
            raw_cells: self.raw_cells,
            overwrite: self.overwrite,
        };

        let done = convert::convert(&self.input, &self.output, &options)?;
        console.warn(&done.warnings);
        for note in &done.notes {
            console.say(note);
        }
        Ok(())
    }
}

impl Info {
    fn run(self, console: Console) -> crate::Result<()> {
        let found = convert::info(&self.input, &self.reading.into())?;
        console.warn(&found.warnings);
        for note in &found.notes {
            console.say(note);
        }

        if self.json {
            console::print(serde_json::to_string_pretty(&found).map_err(Error::usage)?)
        } else {
            console::print(found)
        }
    }
}
