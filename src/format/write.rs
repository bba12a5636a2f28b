//! What every writer shares: the options, the dispatch, and the replay of a surveyed layer.

use std::fmt::Display;
use std::path::Path;

use super::fault::Outcome;
use super::spool::Spool;
use super::survey::Survey;
use super::{Format, csv, flatgeobuf, geojson, geopackage, shapefile, zip};
use crate::crs::Crs;
use crate::error::{Error, Result, Warnings};
use crate::layer::{Feature, Schema, Table};
use crate::sidecars::stale_style;
use crate::staging::{Staging, is_standard_stream};

#[derive(Clone, Debug, Default)]
pub(crate) struct WriteOptions {
    /// Leaves out the apostrophe that keeps a spreadsheet from running a CSV cell as a formula.
    pub raw_cells: bool,
    /// The name of the layer in a file that can hold several. By default it is the file's stem.
    pub layer: Option<String>,
    /// In such a file, only a layer with this field may be replaced.
    pub signature_field: Option<&'static str>,
    /// A QGIS style, for the formats that keep one inside.
    pub qgis_style: Option<String>,
}

/// What is called with each feature in turn.
pub(super) type Visit<'a> = &'a mut dyn FnMut(&Feature) -> Outcome;

/// A layer that has been seen whole, and can be replayed.
pub(super) struct Layer<'a> {
    pub name: &'a str,
    pub crs: Option<&'a Crs>,
    pub schema: &'a Schema,
    pub survey: &'a Survey,
    pub replay: &'a mut dyn FnMut(Visit) -> Outcome,
}

/// Where a writer delivers.
pub(super) struct Target<'a> {
    pub path: &'a Path,
    pub format: Format,
    pub options: &'a WriteOptions,
    pub staging: &'a mut Staging,
    pub warnings: &'a mut Warnings,
}

impl Target<'_> {
    pub fn warn(&mut self, message: impl Display) {
        self.warnings.push(format!("{}: {message}", shown_name(self.path).display()));
    }

    /// The name of the layer in the new file: its stem, where it has one.
    pub fn layer_name(&self, layer: &Layer) -> String {
        let stem = self.path.file_stem().filter(|_| !is_standard_stream(self.path));
        stem.map_or(layer.name.into(), |stem| stem.to_string_lossy().into())
    }

    /// The text of a .prj, or else a warning. The other formats have room for a bare code.
    pub fn prj(&mut self, crs: Option<&Crs>) -> Option<String> {
        let text = crs?.to_prj();
        if text.is_none() {
            self.warn(format!("no WKT is known for its CRS, {}, so none is written; give that with --input-crs", crs?));
        }
        // The keywords of WKT 2 end so, and those of WKT 1 in "CS".
        if text.as_deref().and_then(|text| text.split('[').next()).is_some_and(|keyword| keyword.ends_with("CRS")) {
            self.warn("its CRS is known only in WKT 2, which GDAL 3.6 does not read in a .prj; a GeoPackage keeps it");
        }
        text
    }

    /// For the formats that have no place for a CRS.
    pub fn warn_unless_wgs84(&mut self, crs: Option<&Crs>) {
        if let Some(crs) = crs.filter(|crs| **crs != Crs::wgs84()) {
            let format = self.format.title();
            self.warn(format!("{format} cannot name its CRS, which is {crs}; give --input-crs when you read it"));
        }
    }
}

fn shown_name(path: &Path) -> &Path {
    if is_standard_stream(path) { Path::new("standard output") } else { path }
}

fn write_surveyed(layer: &mut Layer, target: &mut Target) -> Outcome {
    match target.format {
        Format::GeoJson | Format::GeoJsonLines | Format::GeoJsonSequence => geojson::write(layer, target),
        Format::Shapefile => shapefile::write_loose(layer, target),
        Format::ZippedShapefile => zip::write(layer, target),
        Format::Csv | Format::Tsv => csv::write(layer, target),
        Format::GeoPackage => geopackage::write(layer, target),
        Format::FlatGeobuf => flatgeobuf::write(layer, target),
    }
}

/// Writes coordinates as they are, in `table.crs`. `-` is standard output. The caller commits the staging.
pub(crate) fn write_table(
    table: &Table,
    path: &Path,
    format: Format,
    options: &WriteOptions,
    staging: &mut Staging,
    warnings: &mut Warnings,
) -> Result<()> {
    let mut survey = Survey::default();
    if !format.is_geojson() {
        table.features.iter().for_each(|feature| survey.add(feature));
    }
    let replay = &mut |visit: Visit| table.features.iter().try_for_each(visit);
    let mut layer =
        Layer { name: &table.name, crs: table.crs.as_ref(), schema: &table.schema, survey: &survey, replay };
    let mut target = Target { path, format, options, staging, warnings };
    write_surveyed(&mut layer, &mut target).map_err(|fault| fault.in_writing(shown_name(path)))
}

/// Takes one feature at a time, in little memory.
pub(crate) struct Writer<'a> {
    path: &'a Path,
    format: Format,
    options: &'a WriteOptions,
    staging: Staging,
    mode: Mode,
}

enum Mode {
    Direct(geojson::Stream),
    Spooled(Box<(Spool, Survey)>),
}

impl<'a> Writer<'a> {
    pub fn new(path: &'a Path, format: Format, options: &'a WriteOptions) -> Result<Self> {
        let mut staging = Staging::default();
        let mode = if format.is_geojson() {
            Mode::Direct(geojson::Stream::new(staging.stream(path)?, format))
        } else {
            // A trial, so that a missing folder shows before the work and not after it.
            if !is_standard_stream(path) && !path.exists() {
                Staging::default().create(path)?;
            }
            Mode::Spooled(Box::new((Spool::new(), Survey::default())))
        };
        Ok(Self { path, format, options, staging, mode })
    }

    /// The schema may grow from call to call.
    pub fn write(&mut self, crs: Option<&Crs>, schema: &Schema, feature: &Feature) -> Result<()> {
        match &mut self.mode {
            Mode::Direct(stream) => {
                stream.write(crs, schema, feature, false).map_err(|error| Error::writing(shown_name(self.path), &error))
            }
            Mode::Spooled(parts) => {
                parts.1.add(feature);
                parts.0.push(feature)
            }
        }
    }

    /// Completes the output and gives it its name.
    pub fn commit(mut self, name: &str, crs: Option<&Crs>, schema: &Schema, warnings: &mut Warnings) -> Result<()> {
        let (path, format, options) = (self.path, self.format, self.options);
        let mut target = Target { path, format, options, staging: &mut self.staging, warnings };
        match self.mode {
            Mode::Direct(stream) => stream.finish(crs, &mut target),
            Mode::Spooled(parts) => {
                let (mut spool, survey) = *parts;
                let replay = &mut |visit: Visit| spool.replay(visit);
                write_surveyed(&mut Layer { name, crs, schema, survey: &survey, replay }, &mut target)
            }
        }
        .map_err(|fault| fault.in_writing(shown_name(path)))?;
        if let Some(style) = stale_style(path) {
            self.staging.remove(style);
        }
        self.staging.commit()
    }
}
