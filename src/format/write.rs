//! Writes a layer with the driver of its format, from memory or a feature at a time.

use std::path::Path;

use super::core::driver::{Driver, FeatureStream};
use super::core::format::Format;
use super::core::options::WriteOptions;
use super::core::survey::Survey;
use super::core::target::{Layer, Target, Visit, shown_name};
use super::registry::DRIVERS;
use super::spool::Spool;
use crate::crs::Crs;
use crate::error::{Error, Result, Warnings};
use crate::layer::{Feature, Schema, Table};
use crate::sidecars::stale_style;
use crate::staging::{Staging, is_standard_stream};

/// Writes coordinates as they are, in `table.crs`. `-` is standard output. The caller commits the
/// staging.
pub(crate) fn write_table(
    table: &Table,
    path: &Path,
    format: Format,
    options: &WriteOptions,
    staging: &mut Staging,
    warnings: &mut Warnings,
) -> Result<()> {
    let driver = DRIVERS.of(format)?;
    let mut survey = Survey::default();
    if driver.stream.is_none() {
        table
            .features
            .iter()
            .for_each(|feature| survey.add(feature));
    }
    let replay = &mut |visit: Visit| table.features.iter().try_for_each(visit);
    let mut layer = Layer {
        name: &table.name,
        crs: table.crs.as_ref(),
        schema: &table.schema,
        survey: &survey,
        replay,
    };
    let mut target = Target {
        path,
        format,
        options,
        staging,
        warnings,
    };
    (driver.write)(&mut layer, &mut target).map_err(|fault| fault.in_writing(shown_name(path)))
}

/// Takes one feature at a time, in little memory.
pub(crate) struct Writer<'a> {
    path: &'a Path,
    driver: &'static Driver,
    options: &'a WriteOptions,
    staging: Staging,
    mode: Mode,
}

enum Mode {
    Direct(Box<dyn FeatureStream>),
    Spooled(Box<(Spool, Survey)>),
}

impl<'a> Writer<'a> {
    pub fn new(path: &'a Path, format: Format, options: &'a WriteOptions) -> Result<Self> {
        let mut staging = Staging::default();
        let driver = DRIVERS.of(format)?;
        let mode = if let Some(stream) = driver.stream {
            Mode::Direct(stream(staging.stream(path)?))
        } else {
            // A trial, so that a missing folder shows before the work and not after it.
            if !is_standard_stream(path) && !path.exists() {
                Staging::default().create(path)?;
            }
            Mode::Spooled(Box::new((Spool::new(), Survey::default())))
        };
        Ok(Self {
            path,
            driver,
            options,
            staging,
            mode,
        })
    }

    /// The schema may grow from call to call.
    pub fn write(&mut self, crs: Option<&Crs>, schema: &Schema, feature: &Feature) -> Result<()> {
        match &mut self.mode {
            Mode::Direct(stream) => stream
                .push(crs, schema, feature)
                .map_err(|error| Error::writing(shown_name(self.path), &error)),
            Mode::Spooled(parts) => {
                parts.1.add(feature);
                parts.0.push(feature)
            }
        }
    }

    /// Completes the output and gives it its name.
    pub fn commit(
        mut self,
        name: &str,
        crs: Option<&Crs>,
        schema: &Schema,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let (path, format, options) = (self.path, self.driver.format, self.options);
        let mut target = Target {
            path,
            format,
            options,
            staging: &mut self.staging,
            warnings,
        };
        match self.mode {
            Mode::Direct(stream) => stream.close(crs, &mut target),
            Mode::Spooled(parts) => {
                let (mut spool, survey) = *parts;
                let replay = &mut |visit: Visit| spool.replay(visit);
                (self.driver.write)(
                    &mut Layer {
                        name,
                        crs,
                        schema,
                        survey: &survey,
                        replay,
                    },
                    &mut target,
                )
            }
        }
        .map_err(|fault| fault.in_writing(shown_name(path)))?;
        if let Some(style) = stale_style(path) {
            self.staging.remove(style);
        }
        self.staging.commit()
    }
}
