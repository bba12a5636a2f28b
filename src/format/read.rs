//! Reads a layer with the driver of its format.

use std::ffi::OsStr;
use std::path::Path;

use super::Format;
use super::core::degrees::DegreeCheck;
use super::core::fault::{Fault, Outcome};
use super::core::header::Header;
use super::core::input::Input;
use super::core::options::ReadOptions;
use super::core::receiver::Receiver;
use super::core::sniff;
use super::drivers::{csv, flatgeobuf, geojson, geopackage, shapefile, zip};
use crate::error::{Error, Result, Warnings};
use crate::layer::{Feature, Table, Value};
use crate::text_file::shown_input;

/// A table has a cell for each field of each feature, so a small file with many rare fields can fill the memory.
const MOST_EMPTY_CELLS: usize = 40_000_000;

/// Hands each feature to `visit`, in the file's order. `-` is standard input.
pub(crate) fn read_features(
    path: &Path,
    options: &ReadOptions,
    warnings: &mut Warnings,
    visit: &mut dyn FnMut(&Header, Feature) -> Result<()>,
) -> Result<Header> {
    let is_sidecar = |extension: &OsStr| shapefile::SIDECARS.iter().any(|own| extension.eq_ignore_ascii_case(own));
    if options.format.is_none() && path.extension().is_some_and(is_sidecar) {
        return Err(Error::usage("it is one part of a Shapefile; name the .shp beside it").at(path.display()));
    }
    let shown = shown_input(path);
    let mut out = Receiver::new(path, options, warnings, visit);
    let input = Input::open(path).map_err(Fault::Io);
    let claimed = options.format.or_else(|| Format::from_path(path));
    let read = input.and_then(|input| dispatch(input, claimed, &mut out)).and_then(|()| out.finish());
    read.map_err(|fault| fault.in_reading(shown))?;
    out.warn_of_idle_flags(claimed);
    Ok(out.header)
}

pub(super) fn dispatch(input: Input, claimed: Option<Format>, out: &mut Receiver) -> Outcome {
    out.header.format = sniff::format_of(&input.head, claimed)?;
    match out.header.format {
        Format::GeoJson | Format::GeoJsonLines | Format::GeoJsonSequence => geojson::read(input, out),
        Format::Shapefile => shapefile::read(input, out),
        Format::ZippedShapefile => zip::read(input, out),
        Format::Csv | Format::Tsv => csv::read(input, out),
        Format::GeoPackage => geopackage::read(input, out),
        Format::FlatGeobuf => flatgeobuf::read(input, out),
    }
}

/// Reads a whole layer into memory.
pub(crate) fn read_table(path: &Path, options: &ReadOptions, warnings: &mut Warnings) -> Result<Table> {
    let mut features = Vec::new();
    let mut empty_cells = 0;
    let mut degrees = DegreeCheck::new(path);
    let header = read_features(path, options, warnings, &mut |header, mut feature| {
        degrees.mend(header, &mut feature)?;
        for value in feature.values.iter_mut().filter(|value| value.is_null()) {
            *value = Value::Null;
            empty_cells += 1;
        }
        if empty_cells > MOST_EMPTY_CELLS {
            let remedy = "keep only the fields that you need, with `maplabel convert --select`";
            let message = format!("it has more than {MOST_EMPTY_CELLS} empty values, which is the limit; {remedy}");
            return Err(Error::data(message).at(shown_input(path).display()));
        }
        features.push(feature);
        Ok(())
    })?;
    degrees.finish(warnings)?;
    Ok(Table { name: header.name, crs: header.crs, is_plain: header.is_plain, schema: header.schema, features })
}
