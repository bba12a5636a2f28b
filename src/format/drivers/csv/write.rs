//! Writes UTF-8 with a header. Flat points get two columns; anything else gets WKT.

use std::io::{self, Write};

use csv::WriterBuilder;

use super::cell::{self, Decimal, Guess};
use super::position::{self, Content, Position};
use crate::crs::Crs;
use crate::format::codec::wkt;
use crate::format::core::columns::{self, BLANK_EDGES, Column, Ids, warn_of};
use crate::format::core::fault::{Outcome, Tally, excerpt};
use crate::format::core::options::ReadOptions;
use crate::format::core::target::{Layer, Target};
use crate::geometry::Geometry;
use crate::layer::{FieldType, Value};
use crate::sidecars::{namesakes, table_prj};
use crate::staging::is_standard_stream;

pub(crate) fn write(layer: &mut Layer, target: &mut Target, delimiter: u8) -> Outcome {
    let columns = columns::of_layer(layer, Ids::AsField, target);
    let position_names = position_names(layer, &columns);
    target.warn_unless_wgs84(layer.crs);
    retire_sidecars(target);
    let mut out = WriterBuilder::new()
        .delimiter(delimiter)
        .from_writer(target.staging.stream(target.path)?);
    let mut guard = Guard {
        is_on: !target.options.raw_cells,
        guarded: Tally::default(),
    };
    position_names
        .iter()
        .try_for_each(|name| put(&mut out, name))?;
    columns
        .iter()
        .try_for_each(|column| guard.put(&mut out, &column.name))?;
    out.write_record(None::<&[u8]>).map_err(io_error)?;

    let mut guesses = vec![(Guess::default(), false); columns.len()];
    let mut text = String::new();
    (layer.replay)(&mut |feature| {
        match (&feature.geometry, position_names.len()) {
            (None, count) => {
                // A row with nothing in it would be passed over.
                let is_bare = columns
                    .iter()
                    .all(|column| cell::trimmed(&column.value(feature).to_text()).is_empty());
                let nothing = if count == 1 { "POINT EMPTY" } else { "NA" };
                (0..count).try_for_each(|_| put(&mut out, if is_bare { nothing } else { "" }))?;
            }
            (Some(Geometry::Point(at)), 2) => [at.x, at.y]
                .iter()
                .try_for_each(|x| put(&mut out, &Value::Real(*x).to_text()))?,
            (Some(geometry), _) => {
                text.clear();
                wkt::write(geometry, &mut text);
                put(&mut out, &text)?;
            }
        }
        for (column, (guess, any_blank_edge)) in columns.iter().zip(&mut guesses) {
            match column.value(feature) {
                Value::Text(text) => {
                    guess.add(cell::trimmed(text));
                    *any_blank_edge |= text.is_empty() || cell::trimmed(text).len() < text.len();
                    guard.put(&mut out, text)?;
                }
                // With its ".0", so that the column is read back as reals.
                Value::Real(number) => put(&mut out, zmij::Buffer::new().format(*number))?,
                other => put(&mut out, &other.to_text())?,
            }
        }
        Ok(out.write_record(None::<&[u8]>).map_err(io_error)?)
    })?;
    out.flush()?;

    if let Some(cells) = guard.guarded.summary() {
        target.warn(format!(
            "text that a spreadsheet would run as a formula gets an apostrophe before it \
             ({cells}); --raw-cells turns that off"
        ));
    }
    let changes_type = |index: usize| {
        matches!(columns[index].kind, FieldType::Json | FieldType::Blob)
            || !guesses[index].0.kind(Some(Decimal::Point)).is_text()
    };
    warn_of(
        &columns,
        changes_type,
        target,
        "CSV has no types, so values will be read back as another type in",
    );
    warn_of(&columns, |index| guesses[index].1, target, BLANK_EDGES);
    Ok(())
}

/// Two columns where the reader would find them again among the layer's own, else one for WKT.
fn position_names(layer: &Layer, columns: &[Column]) -> &'static [&'static str] {
    let pair: &[&str] = if layer.crs == Some(&Crs::wgs84()) {
        &["longitude", "latitude"]
    } else {
        &["x", "y"]
    };
    let names: Vec<String> = pair
        .iter()
        .copied()
        .chain(columns.iter().map(|c| c.name.as_str()))
        .map(Into::into)
        .collect();
    let found = position::find(&names, |_| Content::Geometry, &ReadOptions::default());
    let is_flat_points =
        matches!(layer.survey.sole_geometry(), Some((0, _))) && !layer.survey.any_z;
    if is_flat_points && matches!(found, Ok(Some(Position::Pair { x: 0, y: 1, .. }))) {
        pair
    } else {
        &["WKT"]
    }
}

struct Guard {
    is_on: bool,
    guarded: Tally,
}

impl Guard {
    fn put(&mut self, out: &mut csv::Writer<impl Write>, text: &str) -> io::Result<()> {
        if !(self.is_on && cell::needs_guard(text)) {
            return put(out, text);
        }
        self.guarded.add(|| excerpt(text));
        put(out, &format!("'{text}"))
    }
}

fn put(out: &mut csv::Writer<impl Write>, text: &str) -> io::Result<()> {
    out.write_field(text).map_err(io_error)
}

/// The crate's own conversion hides the kind, by which a closed pipe and a full disk are known.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

/// GDAL takes a table's types from its .csvt, and its CRS from its .prj.
fn retire_sidecars(target: &mut Target) {
    let mut stale = Vec::new();
    if !is_standard_stream(target.path) && namesakes(target.path, &["csv", "tsv"]).is_empty() {
        stale.extend(namesakes(target.path, &["csvt"]));
        stale.extend(table_prj(target.path));
    }
    for sidecar in stale {
        if target.path.exists() {
            target.staging.remove(sidecar);
        } else {
            // With no table to replace, it may have been put there for this one.
            target.warn(format!(
                "{} will be taken to describe it; remove that if it is old",
                sidecar.display()
            ));
        }
    }
}
