//! Reads an earlier anchors file.

use std::path::Path;

use compact_str::CompactString;
use foldhash::HashMap;

use super::anchor::{Anchor, VerticalAlign};
use super::matching::{Identity, comparable, location, match_entries};
use super::shape::Align;
use crate::crs::{Crs, Transform};
use crate::error::{Error, Result, Warnings};
use crate::format::{Ability, Format, ReadOptions, read_table};
use crate::geometry::{Bounds, Coord};
use crate::layer::{Feature, Table, Value};
use crate::plane::Xy;
use crate::scene::Scene;
use crate::style::tidy;
use crate::view::Route;
use crate::words::choose;

/// What an anchors file says of one label.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// The entry that it describes today.
    pub(super) entry: Option<u32>,
    /// Its feature's place in the layer of its own day.
    pub(super) index: Option<u32>,
    pub(super) pinned: bool,
    pub(super) was_placed: bool,
    pub text: CompactString,
    /// What stood in for the text, under `--key`.
    pub number: Option<u16>,
    /// The anchor as the file has it, and the file's CRS.
    pub stored: Option<Xy>,
    pub crs: Option<Crs>,
    /// The anchor on today's canvas; `None` if it has none or lies well outside.
    pub(super) at: Option<Xy>,
    pub anchor: Anchor,
    pub size: Option<f64>,
    pub(super) position: CompactString,
    pub(super) has_leader: bool,
    /// In degrees anticlockwise.
    pub angle: f64,
    pub(super) is_curved: bool,
    /// On the canvas of its own day.
    pub(super) ink: Option<Bounds>,
}

/// The field by which a table of anchors is known among a GeoPackage's others.
pub(crate) const SIGNATURE_FIELD: &str = "lbl_status";

/// The name of the layer that was read, and its records.
pub(crate) fn read_records(
    path: &Path,
    layer: Option<&str>,
    scene: &Scene,
    warnings: &mut Warnings,
) -> Result<(String, Vec<Record>)> {
    let options = ReadOptions {
        no_crs: scene.view.crs.is_none(),
        layer: layer.map(Into::into),
        signature_field: Some(SIGNATURE_FIELD),
        ..ReadOptions::default()
    };
    let mut table = read_table(path, &options, &mut Warnings::default())?;

    // CSV keeps no CRS, and is written in the input's.
    let is_csv = Format::from_path(path).is_some_and(|format| format.has(Ability::Cells));
    if table.crs.is_none() || is_csv {
        table.crs = scene.anchors_crs().cloned();
    }

    let records =
        records_of(&table, scene, warnings).map_err(|error| error.in_data().at(path.display()))?;
    Ok((table.name, records))
}

fn records_of(table: &Table, scene: &Scene, warnings: &mut Warnings) -> Result<Vec<Record>> {
    let has = |name: &str| table.schema.find(name).is_ok();
    if !(table.features.is_empty() || has("lbl_text") || has("lbl_id")) {
        return Err(Error::data(
            "this is not an anchors file, as it has no lbl_text field; give --pins a file that \
             `render -o` wrote",
        ));
    }

    let routes = scene
        .frames()
        .map(|(_, view)| Route::new(view, table.crs.as_ref()));
    let routes = routes.collect::<Result<Vec<_>>>()?;
    let mut to_layers = Vec::new();
    for layer in &scene.layers {
        let ends = table.crs.as_ref().zip(layer.crs.as_ref());
        to_layers.push(
            ends.map(|(from, to)| Transform::new(from, to))
                .transpose()?,
        );
    }

    let fields = table.schema.fields.iter().enumerate();
    let columns = &fields
        .map(|(at, field)| (field.name.to_lowercase(), at))
        .collect();
    let rows: Vec<_> = table
        .features
        .iter()
        .map(|feature| Row { feature, columns })
        .collect();
    let sole_layer = sole_layer(scene, &rows);

    let (mut records, mut identities) = (Vec::new(), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        let record = row
            .record(table.crs.clone())
            .map_err(|error| error.at(format_args!("feature {index}")))?;
        identities.push(row.layer(scene).or(sole_layer).map(|layer| Identity {
            layer,
            id: row.get("lbl_id").to_text(),
            index: record.index,
            repeat: row.get("lbl_repeat").as_number().unwrap_or(0.0) as u16,
            text: comparable(&record.text),
            short_text: String::new(),
            location: location(row.feature, to_layers[layer].as_ref()),
        }));
        records.push(record);
    }

    for (record, entry) in records
        .iter_mut()
        .zip(match_entries(scene, &identities, warnings))
    {
        let frame = entry.and_then(|entry| scene.frame_of(&scene.entries[entry as usize]));
        let route = &routes[usize::from(frame.unwrap_or(0))];
        record.at = record
            .stored
            .and_then(|[x, y]| route.point(Coord::new(x, y)));
        record.entry = entry;
    }
    Ok(records)
}

/// A layer's name follows its file's, which may have changed. With one labelled layer then and now
/// there is no doubt.
fn sole_layer(scene: &Scene, rows: &[Row]) -> Option<usize> {
    let mut labelled = (0..scene.layers.len()).filter(|&layer| scene.layers[layer].label.is_some());
    let mut names = rows.iter().map(|row| row.get("lbl_layer").to_text());
    let (layer, name) = (labelled.next()?, names.next()?);
    (labelled.next().is_none() && names.all(|other| other == name)).then_some(layer)
}

struct Row<'a> {
    feature: &'a Feature,
    columns: &'a HashMap<String, usize>,
}

impl Row<'_> {
    fn get(&self, name: &str) -> &Value {
        self.feature
            .value(self.columns.get(name).copied().unwrap_or(usize::MAX))
    }

    /// The labelled layer that it names.
    fn layer(&self, scene: &Scene) -> Option<usize> {
        let name = self.get("lbl_layer").to_text();
        scene
            .layers
            .iter()
            .position(|layer| layer.label.is_some() && layer.name == name)
    }

    /// `None` for an empty cell.
    fn parse<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl Fn(&Value) -> Option<T>,
    ) -> Result<Option<T>> {
        let (value, text) = (self.get(name), self.get(name).to_text());
        let unreadable =
            || Error::data(format!("{name} is {text:?}; make it {expected}, or empty"));
        (!text.trim().is_empty())
            .then(|| parse(value).ok_or_else(unreadable))
            .transpose()
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        self.parse(name, "a number", |value| {
            value.as_number().filter(|number| number.is_finite())
        })
    }

    fn record(&self, crs: Option<Crs>) -> Result<Record> {
        let stored = self
            .number("lbl_x")?
            .zip(self.number("lbl_y")?)
            .map(Xy::from);
        let sides = [
            self.number("lbl_left")?,
            self.number("lbl_top")?,
            self.number("lbl_right")?,
            self.number("lbl_bottom")?,
        ];
        let horizontal = self.parse("lbl_halign", "Left, Center or Right", |value| {
            choose(&value.to_text(), &Anchor::HORIZONTAL).ok()
        })?;
        let vertical = self.parse("lbl_valign", "Bottom, Base, Half, Cap or Top", |value| {
            choose(&value.to_text(), &Anchor::VERTICAL).ok()
        })?;

        Ok(Record {
            entry: None,
            index: self.get("lbl_index").as_number().map(|index| index as u32),
            pinned: self
                .parse("lbl_pin", "true or false", Value::as_bool)?
                .unwrap_or(false),
            was_placed: self.get("lbl_status").to_text() != "dropped",
            text: tidy(self.get("lbl_text").to_text()),
            number: self.get("lbl_key").as_number().map(|number| number as u16),
            stored,
            crs,
            at: None,
            // What QGIS assumes where they are empty.
            anchor: Anchor {
                horizontal: horizontal.unwrap_or(Align::Left),
                vertical: vertical.unwrap_or(VerticalAlign::Bottom),
            },
            size: self.parse("lbl_size", "a size from 1 to 1000", |value| {
                value
                    .as_number()
                    .filter(|size| (1.0..=1000.0).contains(size))
            })?,
            position: self.get("lbl_pos").to_text(),
            angle: self.number("lbl_angle")?.unwrap_or(0.0),
            is_curved: !self.get("lbl_curve").to_text().is_empty(),
            has_leader: self.get("lbl_leader").as_bool() == Some(true),
            ink: if let [Some(left), Some(top), Some(right), Some(bottom)] = sides {
                Some(Bounds::new(left, top, right, bottom))
            } else {
                None
            },
        })
    }
}
