//! Decides what each output is, and refuses those that would do harm.

use std::path::{Path, PathBuf};

use super::Map;
use crate::draw::Raster;
use crate::error::{Error, Result};
use crate::export::world_file_paths;
use crate::format::{Format, companions};
use crate::sidecars::{is_same_file, namesakes, table_prj};
use crate::staging::is_standard_stream;
use crate::style::{FontName, Symbol};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Svg,
    Png,
    Pdf,
    Anchors(Format),
}

impl Kind {
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::named(&path.extension()?.to_string_lossy())
    }

    fn named(name: &str) -> Option<Self> {
        let pictures = [("svg", Self::Svg), ("png", Self::Png), ("pdf", Self::Pdf)];
        crate::words::choose(name, &pictures)
            .or_else(|_| Format::from_name(name).map(Self::Anchors))
            .ok()
    }
}

/// Each output's kind, once it is sure that none is an input or another output.
pub(super) fn plan(map: &Map, outputs: &[PathBuf]) -> Result<Vec<Kind>> {
    let style = &map.style;
    let mut written: Vec<PathBuf> = style.report.iter().cloned().collect();
    let mut kinds = Vec::new();
    for path in outputs {
        let kind = Kind::of_path(path)
            .or(style.to.as_deref().and_then(Kind::named))
            .ok_or_else(|| {
                let remedy = if is_standard_stream(path) {
                    "give --to"
                } else {
                    "end its name in"
                };
                Error::usage(format!(
                    "{}: the format is not known; {remedy} one of svg, png, pdf, {}",
                    path.display(),
                    Format::listing()
                ))
            })?;
        match kind {
            Kind::Anchors(format) => written.extend(companions(path, Some(format))),
            _ => written.push(path.clone()),
        }
        if kind == Kind::Png {
            Raster::size(
                style.size.width,
                style.size.height.unwrap_or(1.0),
                style.dpi,
            )?;
            written.extend(
                world_file_paths(path)
                    .into_iter()
                    .filter(|_| style.world_file && !is_standard_stream(path)),
            );
        }
        kinds.push(kind);
    }
    let inputs = inputs(map);
    let named: Vec<_> = outputs.iter().chain(&style.report).collect();
    if let Some((_, twice)) = named
        .iter()
        .enumerate()
        .find(|(at, path)| named[..*at].iter().any(|other| is_same(other, path)))
    {
        return Err(Error::usage(format!(
            "{}: two outputs would write this; name it once",
            twice.display()
        )));
    }
    for path in written.iter().filter(|path| !is_standard_stream(path)) {
        if inputs.iter().any(|input| is_same_file(input, path)) {
            return Err(Error::usage(format!(
                "{}: this output is also an input, and would replace it; choose another name",
                path.display()
            )));
        }
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty() && map.page.is_none());
        folder
            .map(std::fs::metadata)
            .transpose()
            .map_err(|error| Error::writing(path, &error))?;
    }
    Ok(kinds)
}

pub(super) fn is_same(a: &Path, b: &Path) -> bool {
    std::path::absolute(a).is_ok_and(|a| std::path::absolute(b).is_ok_and(|b| a == b))
        || is_same_file(a, b)
}

/// Every file that the map reads, but for the pins, which an output may replace.
pub(super) fn inputs(map: &Map) -> Vec<PathBuf> {
    let mut inputs: Vec<_> = map.file.iter().cloned().collect();
    let datasets = map
        .layers
        .iter()
        .map(|layer| (&layer.style.source, layer.style.read.format))
        .chain(map.style.coverage.iter().map(|path| (path, None)));
    inputs.extend(
        datasets.flat_map(|(path, format)| companions(path, format.or(Format::from_path(path)))),
    );
    let tables = map.layers.iter().map(|layer| &layer.style.source);
    inputs.extend(tables.flat_map(|path| {
        namesakes(path, &["csvt"])
            .into_iter()
            .chain(table_prj(path))
    }));
    for look in map
        .layers
        .iter()
        .flat_map(|layer| layer.style.looks())
        .flatten()
    {
        inputs.extend(look.typeface.fonts.into_iter().filter_map(|font| {
            if let FontName::File(path) = font {
                Some(path)
            } else {
                None
            }
        }));
        inputs.extend(if let Symbol::Icon(path) = look.symbol {
            Some(path)
        } else {
            None
        });
    }
    inputs
}
