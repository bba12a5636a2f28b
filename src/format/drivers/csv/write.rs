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
use crate::layer::{Feature, Value};
use crate::sidecars::{namesakes, table_prj};
use crate::staging::is_standard_stream;

pub(crate) fn write(layer: &mut Layer, target: &mut Target, delimiter: u8) -> Outcome {
    let columns = columns::of_layer(layer, Ids::AsField, target);
    let position_names = position_names(layer, &columns);
    target.warn_unless_wgs84(layer.crs);
    retire_sidecars(target);

    let mut rows = RowWriter {
        out: WriterBuilder::new()
            .delimiter(delimiter)
            .from_writer(target.staging.stream(target.path)?),
        columns: &columns,
        position_names,
        guard: FormulaGuard {
            is_on: !target.options.raw_cells,
            guarded: Tally::default(),
        },
        read_back: vec![ReadBack::default(); columns.len()],
        wkt: String::new(),
    };
    rows.write_header()?;
    (layer.replay)(&mut |feature| Ok(rows.write(feature)?))?;
    rows.out.flush()?;

    warn_of_changes(&columns, &rows.read_back, &rows.guard, target);
    Ok(())
}

/// What the reader will make of a column's text.
#[derive(Clone, Default)]
struct ReadBack {
    guess: Guess,
    any_blank_edge: bool,
}

struct RowWriter<'a, W: Write> {
    out: csv::Writer<W>,
    columns: &'a [Column],
    position_names: &'static [&'static str],
    guard: FormulaGuard,
    /// One for each column.
    read_back: Vec<ReadBack>,
    /// A buffer that every row uses.
    wkt: String,
}

impl<W: Write> RowWriter<'_, W> {
    fn write_header(&mut self) -> io::Result<()> {
        for name in self.position_names {
            put(&mut self.out, name)?;
        }
        for column in self.columns {
            self.guard.put(&mut self.out, &column.name)?;
        }
        self.end_row()
    }

    fn write(&mut self, feature: &Feature) -> io::Result<()> {
        self.write_position(feature)?;
        for (column, read_back) in self.columns.iter().zip(&mut self.read_back) {
            match column.value(feature) {
                Value::Text(text) => {
                    let trimmed = cell::trimmed(text);
                    read_back.guess.add(trimmed);
                    read_back.any_blank_edge |= text.is_empty() || trimmed.len() < text.len();
                    self.guard.put(&mut self.out, text)?;
                }
                // With its ".0", so that the column is read back as reals.
                Value::Real(number) => put(&mut self.out, zmij::Buffer::new().format(*number))?,
                other => put(&mut self.out, &other.to_text())?,
            }
        }
        self.end_row()
    }

    fn write_position(&mut self, feature: &Feature) -> io::Result<()> {
        match (&feature.geometry, self.position_names.len()) {
            (None, count) => {
                // A row with nothing in it would be passed over.
                let is_bare = self
                    .columns
                    .iter()
                    .all(|column| cell::trimmed(&column.value(feature).to_text()).is_empty());
                let nothing = if count == 1 { "POINT EMPTY" } else { "NA" };
                for _ in 0..count {
                    put(&mut self.out, if is_bare { nothing } else { "" })?;
                }
                Ok(())
            }
            (Some(Geometry::Point(at)), 2) => {
                put(&mut self.out, &Value::Real(at.x).to_text())?;
                put(&mut self.out, &Value::Real(at.y).to_text())
            }
            (Some(geometry), _) => {
                self.wkt.clear();
                wkt::write(geometry, &mut self.wkt);
                put(&mut self.out, &self.wkt)
            }
        }
    }

    fn end_row(&mut self) -> io::Result<()> {
        self.out.write_record(None::<&[u8]>).map_err(io_error)
    }
}

/// Tells which values will not be read back as they were.
fn warn_of_changes(
    columns: &[Column],
    read_back: &[ReadBack],
    guard: &FormulaGuard,
    target: &mut Target,
) {
    if let Some(cells) = guard.guarded.summary() {
        target.warn(format!(
            "text that a spreadsheet would run as a formula gets an apostrophe before it \
             ({cells}); --raw-cells turns that off"
        ));
    }

    let changes_type = |index: usize| {
        columns[index].is_nested() || !read_back[index].guess.kind(Some(Decimal::Point)).is_text()
    };
    warn_of(
        columns,
        changes_type,
        target,
        "CSV has no types, so values will be read back as another type in",
    );
    warn_of(
        columns,
        |index| read_back[index].any_blank_edge,
        target,
        BLANK_EDGES,
    );
}

/// Two columns where the reader would find them again among the layer's own, else one for WKT.
pub(crate) fn position_names(layer: &Layer, columns: &[Column]) -> &'static [&'static str] {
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

/// Keeps a spreadsheet from running text as a formula.
struct FormulaGuard {
    is_on: bool,
    guarded: Tally,
}

impl FormulaGuard {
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
