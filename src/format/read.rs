//! Reads a layer with the driver of its format.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use super::core::degrees::DegreeCheck;
use super::core::driver::Driver;
use super::core::fault::Fault;
use super::core::format::{Ability, Format};
use super::core::header::Header;
use super::core::input::Input;
use super::core::options::ReadOptions;
use super::core::receiver::Receiver;
use super::core::sniff::recognise;
use super::registry::{DBASE, DRIVERS};
use crate::error::{Error, Result, Warnings};
use crate::layer::{Feature, Table, Value};
use crate::sidecars::has_extension;
use crate::text_file::shown_input;

/// A table has a cell for each field of each feature, so a small file with many rare fields can
/// fill the memory.
const MOST_EMPTY_CELLS: usize = 40_000_000;

/// Hands each feature to `visit`, in the file's order. `-` is standard input.
pub(crate) fn read_features(
    path: &Path,
    options: &ReadOptions,
    warnings: &mut Warnings,
    visit: &mut dyn FnMut(&Header, Feature) -> Result<()>,
) -> Result<Header> {
    read_input(open(path, options)?, path, options, warnings, visit)
}

fn open(path: &Path, options: &ReadOptions) -> Result<Input> {
    if let Some(text) = &options.in_memory {
        return Input::from_seekable(Box::new(Cursor::new(Arc::clone(text))))
            .map_err(|error| Error::reading(path, &error));
    }
    if options.format.is_none() && !is_lone_table(path, options) {
        refuse_a_sidecar(path)?;
    }
    Input::open(path).map_err(|error| Error::reading(shown_input(path), &error))
}

fn is_lone_table(path: &Path, options: &ReadOptions) -> bool {
    options.as_table && has_extension(path, DBASE.format.names)
}

/// `path` names the input in messages, and its extension claims a format.
fn read_input(
    input: Input,
    path: &Path,
    options: &ReadOptions,
    warnings: &mut Warnings,
    visit: &mut dyn FnMut(&Header, Feature) -> Result<()>,
) -> Result<Header> {
    let in_file = |fault: Fault| fault.in_reading(shown_input(path));
    let claimed = options.format.or_else(|| Format::from_path(path));
    let driver = if is_lone_table(path, options) {
        &DBASE
    } else {
        recognise(&input.head, claimed, DRIVERS).map_err(in_file)?
    };

    let mut out = Receiver::new(path, driver.format, options, warnings, visit);
    driver.read_into(input, &mut out).map_err(in_file)?;
    out.finish().map_err(in_file)?;
    out.warn_of_idle_flags(claimed);
    Ok(out.header)
}

fn refuse_a_sidecar(path: &Path) -> Result<()> {
    for Driver { format, .. } in DRIVERS.0 {
        if format.has(Ability::SeveralFiles) && has_extension(path, format.sidecars) {
            let (title, extension) = (format.title, format.names[0]);
            let message = format!("it is one part of a {title}; name the .{extension} beside it");
            return Err(Error::usage(message).at(path.display()));
        }
    }
    Ok(())
}

/// Reads a whole layer into memory.
pub(crate) fn read_table(
    path: &Path,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Table> {
    let mut features = Vec::new();
    let mut empty_cells = 0;
    let mut degrees = DegreeCheck::new(path);
    let header = read_features(path, options, warnings, &mut |header, mut feature| {
        degrees.mend(header, &mut feature)?;

        // In a table, a property that a feature lacks is null like any other.
        for value in feature.values.iter_mut().filter(|value| value.is_null()) {
            *value = Value::Null;
            empty_cells += 1;
        }
        if empty_cells > MOST_EMPTY_CELLS {
            let remedy = "keep only the fields that you need, with `maplabel convert --select`";
            let message = format!(
                "it has more than {MOST_EMPTY_CELLS} empty values, which is the limit; {remedy}"
            );
            return Err(Error::data(message).at(shown_input(path).display()));
        }

        features.push(feature);
        Ok(())
    })?;
    degrees.finish(warnings)?;

    Ok(Table {
        name: match options.in_memory {
            Some(_) => path.to_string_lossy().into(),
            None => header.name,
        },
        crs: header
            .crs
            .map(|crs| crs.with_any_grid(options.grid.as_ref())),
        is_plain: header.is_plain,
        axis_names: header.axis_names,
        schema: header.schema,
        features,
    })
}
