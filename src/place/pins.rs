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
use crate::layer::{Feature, Value};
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
    /// The anchor as the file has it, and the file's CRS.
    pub stored: Option<Xy>,
    pub crs: Option<Crs>,
    /// The anchor on today's canvas; `None` if it has none or lies well outside.
    pub(super) at: Option<Xy>,
    pub anchor: Anchor,
    pub size: Option<f64>,
    pub(super) position: CompactString,
    pub(super) has_leader: bool,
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
    let in_file = |error: Error| error.in_data().at(path.display());
    let column = |name: &str| table.schema.find(name).ok();
    if !table.features.is_empty() && column("lbl_text").or(column("lbl_id")).is_none() {
        return Err(in_file(Error::data(
            "this is not an anchors file, as it has no lbl_text field; give --pins a file that \
             `render -o` wrote",
        )));
    }
    // CSV keeps no CRS, and is written in the input's.
    let labelled: Vec<_> = (0..scene.layers.len())
        .filter(|&layer| scene.layers[layer].label.is_some())
        .collect();
    let is_csv = Format::from_path(path).is_some_and(|format| format.has(Ability::Cells));
    if table.crs.is_none() || is_csv {
        table.crs = scene.anchors_crs().cloned();
    }
    let route = Route::new(&scene.view, table.crs.as_ref()).map_err(in_file)?;
    let to_layer = |layer: &crate::scene::StyledLayer| {
        table
            .crs
            .as_ref()
            .zip(layer.crs.as_ref())
            .map(|(from, to)| Transform::new(from, to))
            .transpose()
    };
    let to_layers = scene
        .layers
        .iter()
        .map(to_layer)
        .collect::<Result<Vec<_>>>()
        .map_err(in_file)?;
    let columns: HashMap<String, usize> = table
        .schema
        .fields
        .iter()
        .enumerate()
        .map(|(at, field)| (field.name.to_lowercase(), at))
        .collect();
    let (mut records, mut identities) = (Vec::new(), Vec::new());
    for (index, feature) in table.features.iter().enumerate() {
        let row = Row {
            feature,
            columns: &columns,
        };
        let record = row
            .record(&route, table.crs.clone())
            .map_err(|error| in_file(error.at(format_args!("feature {index}"))))?;
        // A layer's name follows its file's, which may have changed; with one labelled layer there
        // is no doubt.
        let name = row.get("lbl_layer").to_text();
        let layer = labelled
            .iter()
            .copied()
            .find(|&layer| scene.layers[layer].name == name);
        identities.push((
            layer,
            name,
            record.text.clone(),
            row.get("lbl_id").to_text(),
            record.index,
            feature,
        ));
        records.push(record);
    }
    let sole_layer = labelled.first().copied().filter(|_| {
        labelled.len() == 1
            && identities
                .iter()
                .all(|identity| identity.1 == identities[0].1)
    });
    let identify = |(layer, _, text, id, index, feature): (
        Option<usize>,
        _,
        CompactString,
        _,
        _,
        &Feature,
    )| {
        let layer = layer.or(sole_layer)?;
        Some(Identity {
            layer,
            id,
            index,
            text: comparable(&text),
            location: location(feature, to_layers[layer].as_ref()),
        })
    };
    let identities: Vec<_> = identities.into_iter().map(identify).collect();
    for (record, entry) in records
        .iter_mut()
        .zip(match_entries(scene, &identities, warnings))
    {
        record.entry = entry;
    }
    Ok((table.name, records))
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

    fn record(&self, route: &Route, crs: Option<Crs>) -> Result<Record> {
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
            stored,
            crs,
            at: stored.and_then(|[x, y]| route.point(Coord::new(x, y))),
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
            has_leader: self.get("lbl_leader").as_bool() == Some(true),
            ink: if let [Some(left), Some(top), Some(right), Some(bottom)] = sides {
                Some(Bounds::new(left, top, right, bottom))
            } else {
                None
            },
        })
    }
}
