//! Converts a layer to another format or CRS, and describes one.
//!
//! ```
//! use maplabel::convert::{ConvertOptions, convert};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = tempfile::tempdir()?;
//! let (input, output) = (folder.path().join("towns.csv"), folder.path().join("towns.gpkg"));
//! let towns = "name,lon,lat,population\nBern,7.45,46.95,134000\nThun,7.63,46.76,43000\n";
//! std::fs::write(&input, towns)?;
//!
//! let mut options = ConvertOptions::default();
//! options.crs = Some("EPSG:2056".into());
//! options.condition = Some("population > 100000".into());
//! let done = convert(&input, &output, &options)?;
//! assert_eq!((done.read, done.written), (2, 1));
//! # Ok(())
//! # }
//! ```

mod antimeridian;
mod conversion;
mod coordinates;
mod info;
mod options;
mod pipeline;
mod window;

use std::path::Path;

pub use conversion::Conversion;
pub use info::{FieldInfo, LayerInfo, info};
pub use options::{ConvertOptions, InputOptions};

use crate::error::{Error, Result, Warnings};
use crate::format::{
    self, Ability, FeaturesInMemory, Format, Header, ReadOptions, WriteOptions, Writer,
    check_field_types,
};
use crate::join::{Join, read_joined};
use crate::sidecars::{is_same_file, namesakes};
use crate::staging::is_standard_stream;
use crate::text_file::shown_input;
use pipeline::Pipeline;

/// Writes the layer at `input` to `output`, in little memory. `-` is standard input or output.
///
/// A file appears whole or not at all.
pub fn convert(input: &Path, output: &Path, options: &ConvertOptions) -> Result<Conversion> {
    convert_as_read(input, options.input.resolve()?, output, options)
}

/// Like [`convert`], for features in memory. They and their `name` are as for
/// [`Layer::from_features`](crate::Layer::from_features).
pub fn convert_features(
    name: &str,
    features: impl IntoIterator<Item = impl serde::Serialize>,
    output: &Path,
    options: &ConvertOptions,
) -> Result<Conversion> {
    let features = FeaturesInMemory::new(name, features)?;
    let read_options = features.in_place_of_file(options.input.resolve()?)?;
    convert_as_read(Path::new(name), read_options, output, options)
}

fn convert_as_read(
    input: &Path,
    read_options: ReadOptions,
    output: &Path,
    options: &ConvertOptions,
) -> Result<Conversion> {
    let read_options = ReadOptions {
        // A join reports the keys without a match, and so must see every feature.
        window: options.bbox.filter(|_| options.join.is_none()),
        ..read_options
    };
    let format = output_format(output, options)?;
    format
        .check_writable()
        .map_err(|error| error.at(output.display()))?;
    let mut pipeline = Pipeline::new(input, format, options)?;
    let write_options = write_options(format, options)?;
    let may_exist = options.overwrite || options.output_layer.is_some();
    check_output(input, &read_options, output, format, may_exist)?;

    let mut writer = Writer::new(output, format, &write_options)?;
    let mut warnings = Warnings::default();
    let visit = &mut |header: &Header, feature| pipeline.pass(header, feature, &mut writer);
    let header = match join_of(options, &read_options, output)? {
        Some(join) => read_joined(input, &read_options, &join, &mut warnings, visit)?,
        None => format::read_features(input, &read_options, &mut warnings, visit)?,
    };

    if header.count > 0 || !header.format.has(Ability::GrowingSchema) {
        check_field_types(&read_options.field_types, &header.schema)
            .map_err(|error| error.at(shown_input(input).display()))?;
    }

    warn_of_idle_flags(format, options, &mut warnings);
    if format.has(Ability::SeveralFiles)
        && options.crs.is_some()
        && is_table_of_same_name(input, output)
    {
        warnings.push(format!(
            "{}: GDAL and QGIS will take the new .prj for this table's too; rename one if their \
             CRSs differ",
            input.display()
        ));
    }
    pipeline.finish(header, writer, warnings)
}

fn write_options(format: Format, options: &ConvertOptions) -> Result<WriteOptions> {
    match options.output_layer.as_deref().map(str::trim) {
        Some("") => Err(Error::usage("--output-layer takes a name")),
        Some(_) if !format.has(Ability::GainsLayers) => Err(Error::usage(format!(
            "--output-layer adds a layer to a GeoPackage, and the output is {}; leave it out",
            format.title
        ))),
        layer => Ok(WriteOptions {
            raw_cells: options.raw_cells,
            layer: layer.map(Into::into),
            replaces_layer: layer.map(|_| options.overwrite),
            index: options.index.unwrap_or(format.has(Ability::IndexByDefault)),
            ..WriteOptions::default()
        }),
    }
}

fn warn_of_idle_flags(format: Format, options: &ConvertOptions, warnings: &mut Warnings) {
    if options.raw_cells && !(format.has(Ability::Cells) && format.has(Ability::Text)) {
        warnings.push("--raw-cells has no effect, as the output is not CSV");
    }
    if options.index == Some(true) && !format.has(Ability::Index) {
        warnings.push("--index has no effect, as the output is not a GeoPackage or FlatGeobuf");
    }
    if options.precision.is_some() && !coordinates::has_decimals(format) {
        warnings.push("--precision has no effect, as the output is not text");
    }
}

fn join_of(options: &ConvertOptions, read: &ReadOptions, output: &Path) -> Result<Option<Join>> {
    let Some(path) = &options.join else {
        return match options.join_on.as_ref().or(options.join_layer.as_ref()) {
            Some(_) => Err(Error::usage("name the table to join with --join")),
            None => Ok(None),
        };
    };
    if is_same_file(path, output) {
        let fault = "it is the table to join too; write to another name";
        return Err(Error::usage(fault).at(output.display()));
    }

    Ok(Some(Join {
        path: path.clone(),
        on: options.join_on.clone(),
        layer: options.join_layer.clone(),
        field_types: read.field_types.clone(),
    }))
}

fn is_table_of_same_name(input: &Path, output: &Path) -> bool {
    namesakes(output, &["csv", "tsv"])
        .iter()
        .any(|table| is_same_file(table, input))
}

fn output_format(output: &Path, options: &ConvertOptions) -> Result<Format> {
    match &options.format {
        Some(name) => Format::from_name(name),
        None => Format::from_path(output).ok_or_else(|| {
            let formats = Format::listing();
            Error::usage(format!(
                "cannot tell the format of the output \"{}\"; use an extension or --to ({formats})",
                output.display()
            ))
        }),
    }
}

fn check_output(
    input: &Path,
    options: &ReadOptions,
    output: &Path,
    format: Format,
    overwrite: bool,
) -> Result<()> {
    if is_standard_stream(output) {
        return Ok(());
    }

    let inputs = format::companions(input, options.format.or_else(|| Format::from_path(input)));
    let outputs = format::companions(output, Some(format));
    let mut existing = outputs.iter().filter(|path| path.is_file());
    let is_input = |path: &Path| {
        options.in_memory.is_none()
            && !is_standard_stream(input)
            && inputs.iter().any(|own| is_same_file(own, path))
    };
    if let Some(path) = existing.clone().find(|path| is_input(path)) {
        return Err(Error::usage("it is the input too; write to another name").at(path.display()));
    }

    match existing.next() {
        Some(path) if !overwrite => {
            let message = "it exists already; give --overwrite to replace it (the input comes \
                           first, then the output)";
            Err(Error::usage(message).at(path.display()))
        }
        _ => Ok(()),
    }
}
