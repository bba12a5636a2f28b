//! Decides what each output is, and refuses those that would do harm.

use std::path::{Path, PathBuf};

use super::Map;
use crate::draw::Raster;
use crate::error::{Error, Result};
use crate::export::world_file_paths;
use crate::format::{Format, companions};
use crate::sidecars::{is_same_file, namesakes, table_prj};
use crate::staging::is_standard_stream;
use crate::style::{FontName, MapStyle, Shield, Symbol};
use crate::text_file::shown_input;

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

    pub fn of_output(path: &Path, style: &MapStyle) -> Result<Self> {
        Self::of_path(path)
            .or(style.to.as_deref().and_then(Self::named))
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
            })
    }

    pub fn named(name: &str) -> Option<Self> {
        let pictures = [("svg", Self::Svg), ("png", Self::Png), ("pdf", Self::Pdf)];
        crate::words::choose(name, &pictures)
            .or_else(|_| Format::from_name(name).map(Self::Anchors))
            .ok()
    }
}

/// Each output's kind, once it is sure that none is an input or another output.
pub(super) fn plan(map: &Map, outputs: &[PathBuf]) -> Result<Vec<Kind>> {
    let style = &map.style;
    check_can_be_saved(map)?;
    let beside = || style.report.iter().chain(&style.save_map);
    let mut written: Vec<PathBuf> = beside().cloned().collect();
    let mut kinds = Vec::new();
    for path in outputs {
        let kind = Kind::of_output(path, style)?;
        if kind == Kind::Png {
            Raster::size(
                style.size.width,
                style.size.height.unwrap_or(1.0),
                style.dpi,
            )?;
        }
        written.extend(files_of(path, kind, style));
        kinds.push(kind);
    }

    let named: Vec<_> = outputs.iter().chain(beside()).collect();
    check_written(map, &named, &written)?;
    Ok(kinds)
}

/// The outputs with their kinds, in the order to write them. What goes down a pipe cannot be taken
/// back, so it waits until the files are safe.
pub(super) fn pipe_last<K>(outputs: &[PathBuf], kinds: Vec<K>) -> Vec<(&PathBuf, K)> {
    let mut in_order: Vec<_> = outputs.iter().zip(kinds).collect();
    in_order.sort_by_key(|(path, _)| is_standard_stream(path));
    in_order
}

/// Refuses a file that is `named` twice, and one `written` that is an input or has no folder.
pub(super) fn check_written(map: &Map, named: &[&PathBuf], written: &[PathBuf]) -> Result<()> {
    for (at, path) in named.iter().enumerate() {
        if named[..at].iter().any(|other| is_same(other, path)) {
            return Err(Error::usage(format!(
                "{}: two outputs would write this; name it once",
                path.display()
            )));
        }
    }

    let inputs = inputs(map);
    for path in written.iter().filter(|path| !is_standard_stream(path)) {
        if inputs.iter().any(|input| is_same_file(input, path)) {
            return Err(Error::usage(format!(
                "{}: this output is also an input, and would replace it; choose another name",
                path.display()
            )));
        }

        // The folders of an atlas's pages are made for them.
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        if let Some(folder) = folder.filter(|_| map.page.is_none()) {
            std::fs::metadata(folder).map_err(|error| Error::writing(path, &error))?;
        }
    }
    Ok(())
}

fn check_can_be_saved(map: &Map) -> Result<()> {
    let mut layers = map.layers.iter();
    let fileless = layers.find(|layer| layer.path().is_none_or(is_standard_stream));
    match fileless.filter(|_| map.style.save_map.is_some()) {
        Some(layer) => Err(Error::usage(format!(
            "{}: --save-map cannot name a layer that is in no file; write it to one first",
            shown_input(&layer.style.source).display()
        ))),
        None => Ok(()),
    }
}

/// All the files that one output writes.
fn files_of(path: &Path, kind: Kind, style: &MapStyle) -> Vec<PathBuf> {
    match kind {
        Kind::Anchors(format) => companions(path, Some(format)),
        Kind::Png if style.world_file && !is_standard_stream(path) => [path.into()]
            .into_iter()
            .chain(world_file_paths(path))
            .collect(),
        _ => vec![path.into()],
    }
}

pub(super) fn is_same(a: &Path, b: &Path) -> bool {
    std::path::absolute(a).is_ok_and(|a| std::path::absolute(b).is_ok_and(|b| a == b))
        || is_same_file(a, b)
}

/// Every file that the map reads, but for the pins, which an output may replace.
pub(super) fn inputs(map: &Map) -> Vec<PathBuf> {
    let mut inputs: Vec<_> = map.file.iter().cloned().collect();

    let layers = map
        .layers
        .iter()
        .filter_map(|layer| Some((layer.path()?, layer.style.read.format)));
    let coverage = map.style.coverage.as_deref().map(|path| (path, None));
    let tables = map.layers.iter().flat_map(|layer| &layer.style.join);
    let tables = tables.map(|table| (table.value.as_path(), None));
    for (path, format) in layers.chain(coverage).chain(tables) {
        inputs.extend(companions(path, format.or(Format::from_path(path))));
        inputs.extend(namesakes(path, &["csvt"]));
        inputs.extend(table_prj(path));
    }

    for look in map
        .layers
        .iter()
        .flat_map(|layer| layer.style.looks())
        .flatten()
    {
        for font in look.typeface.fonts {
            if let FontName::File(path) = font {
                inputs.push(path);
            }
        }
        if let Symbol::Icon(path) = look.symbol {
            inputs.push(path);
        }
        if let Some(Shield::Icon(path)) = look.shield {
            inputs.push(path);
        }
    }
    inputs.extend(
        map.layers
            .iter()
            .filter_map(|layer| layer.style.abbreviations.clone()),
    );
    inputs
}
