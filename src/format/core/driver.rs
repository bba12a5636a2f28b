//! A format together with the functions that read and write it.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::fault::Outcome;
use super::format::Format;
use super::input::Input;
use super::receiver::Receiver;
use super::target::{Layer, Target};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::layer::{Feature, Schema};

/// One row of the registry.
pub(crate) struct Driver {
    pub format: Format,
    /// Declares the layer's CRS and fields to the receiver, then emits each feature.
    pub read: fn(Input, &mut Receiver) -> Outcome,
    /// Writes a layer that has been seen whole.
    pub write: fn(&mut Layer, &mut Target) -> Outcome,
    /// For a format that need not see the layer first. The others are spooled to a scratch file.
    pub stream: Option<fn(Output) -> Box<dyn FeatureStream>>,
    /// For a format of several files: the others of the set at this path, existing or to be
    /// written.
    pub companions: Option<fn(&Path) -> Vec<PathBuf>>,
}

pub(crate) type Output = BufWriter<Box<dyn Write + Send>>;

/// Writes features as they arrive.
pub(crate) trait FeatureStream {
    /// The schema may grow from call to call.
    fn push(&mut self, crs: Option<&Crs>, schema: &Schema, feature: &Feature) -> io::Result<()>;

    fn close(self: Box<Self>, crs: Option<&Crs>, target: &mut Target) -> Outcome;
}

impl Driver {
    pub fn read_into(&self, input: Input, out: &mut Receiver) -> Outcome {
        out.header.format = self.format;
        (self.read)(input, out)
    }
}

/// The drivers to choose from.
#[derive(Clone, Copy)]
pub(crate) struct Drivers(pub &'static [Driver]);

impl Drivers {
    /// Takes an extension or a title, in any letter case.
    pub fn named(self, name: &str) -> Result<&'static Driver> {
        let found = self.0.iter().find(|driver| driver.format.is_named(name));
        found.ok_or_else(|| {
            Error::usage(format!(
                "\"{name}\" is not a layer format; they are {}",
                self.listing()
            ))
        })
    }

    pub fn of(self, format: Format) -> Result<&'static Driver> {
        self.named(format.title)
    }

    /// The usual extensions, for a message.
    pub fn listing(self) -> String {
        let extensions: Vec<_> = self.0.iter().map(|driver| driver.format.names[0]).collect();
        extensions.join(", ")
    }
}
