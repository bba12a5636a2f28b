//! What every writer is given: the layer, and where it goes.

use std::fmt::Display;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::fault::{Fault, Outcome, refuse};
use super::format::Format;
use super::options::WriteOptions;
use super::survey::Survey;
use crate::crs::Crs;
use crate::error::Warnings;
use crate::geometry::Bounds;
use crate::layer::{Feature, Schema};
use crate::staging::{Staging, is_standard_stream};

/// What is called with each feature in turn.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&Feature) -> Outcome;

/// A layer that has been seen whole, and can be replayed.
pub(crate) struct Layer<'a> {
    pub name: &'a str,
    pub crs: Option<&'a Crs>,
    pub schema: &'a Schema,
    pub survey: &'a Survey,
    pub replay: &'a mut dyn FnMut(Visit) -> Outcome,
}

/// Where a writer delivers.
pub(crate) struct Target<'a> {
    pub path: &'a Path,
    pub format: Format,
    pub options: &'a WriteOptions,
    pub staging: &'a mut Staging,
    pub warnings: &'a mut Warnings,
}

impl Target<'_> {
    pub fn warn(&mut self, message: impl Display) {
        self.warnings
            .push(format!("{}: {message}", shown_name(self.path).display()));
    }

    /// Writes the output from a file that was finished in scratch space.
    pub fn copy_from(&mut self, mut finished: impl Read + Seek) -> Outcome {
        finished.rewind()?;
        let mut out = self.staging.stream(self.path)?;
        io::copy(&mut finished, &mut out)?;
        Ok(out.flush()?)
    }

    /// The name of the layer in the new file: its stem, where it has one.
    pub fn layer_name(&self, layer: &Layer) -> String {
        let stem = self
            .path
            .file_stem()
            .filter(|_| !is_standard_stream(self.path));
        stem.map_or(layer.name.into(), |stem| stem.to_string_lossy().into())
    }

    /// The text of a .prj, or else a warning. The other formats have room for a bare code.
    pub fn prj(&mut self, crs: Option<&Crs>) -> Option<String> {
        let crs = crs?;
        let Some(text) = crs.to_prj() else {
            self.warn(format!(
                "no WKT is known for its CRS, {crs}, so none is written; give that with --input-crs"
            ));
            return None;
        };

        // The keywords of WKT 2 end so, and those of WKT 1 in "CS".
        let keyword = text.split('[').next().unwrap_or_default();
        if keyword.ends_with("CRS") {
            self.warn(
                "its CRS is known only in WKT 2, which GDAL 3.6 does not read in a .prj; a \
                 GeoPackage keeps it",
            );
        }
        Some(text)
    }

    /// For the formats whose positions are in WGS 84 by definition.
    pub fn require_wgs84(&self, layer: &Layer) -> Outcome {
        let format = self.format.title;
        let degrees = Bounds::new(-360.0, -90.0, 360.0, 90.0).grown(1e-3, 1e-3);
        match layer.crs {
            Some(crs) if *crs != Crs::wgs84() => Err(Fault::Usage(format!(
                "{format} holds only WGS 84, and not {crs}; leave out --crs, or write another format"
            ))),
            _ if !degrees.encloses(&layer.survey.bounds) => refuse(format!(
                "{format} holds only longitude and latitude, and these positions are not; name \
                 their CRS with --input-crs"
            )),
            _ => Ok(()),
        }
    }

    /// For the formats that have no place for a CRS.
    pub fn warn_unless_wgs84(&mut self, crs: Option<&Crs>) {
        if let Some(crs) = crs.filter(|crs| **crs != Crs::wgs84()) {
            let format = self.format.title;
            self.warn(format!(
                "{format} cannot name its CRS, which is {crs}; give --input-crs when you read it"
            ));
        }
    }
}

pub(crate) fn shown_name(path: &Path) -> &Path {
    if is_standard_stream(path) {
        Path::new("standard output")
    } else {
        path
    }
}
