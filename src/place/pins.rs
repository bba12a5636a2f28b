//! Reads an earlier anchors file, and matches its records with today's features.

use std::path::Path;

use compact_str::CompactString;
use foldhash::HashMap;

use super::anchor::{Anchor, VerticalAlign};
use super::pose::Align;
use crate::crs::{Crs, Transform};
use crate::error::{Error, Result, Warnings};
use crate::format::{ReadOptions, read_table};
use crate::frame::Route;
use crate::geometry::{Bounds, Coord};
use crate::layer::{Feature, Value};
use crate::plane::Xy;
use crate::scene::{Entry, Scene};
use crate::style::tidy;
use crate::words::choose;

/// What an anchors file says of one label.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    /// The entry that it describes today.
    pub(super) entry: Option<u32>,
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

/// What tells a record's feature from the others.
struct Identity {
    layer: usize,
    id: CompactString,
    text: String,
    /// The middle of its geometry, in its layer's CRS.
    location: Option<Xy>,
}

pub(crate) fn read_records(path: &Path, scene: &Scene, warnings: &mut Warnings) -> Result<Vec<Record>> {
    let options = ReadOptions { no_crs: scene.frame.crs.is_none(), ..ReadOptions::default() };
    let mut table = read_table(path, &options, &mut Warnings::default())?;
    let in_file = |error: Error| error.in_data().at(path.display());
    let column = |name: &str| table.schema.find(name).ok();
    if !table.features.is_empty() && column("lbl_text").or(column("lbl_id")).is_none() {
        return Err(in_file(Error::data(
            "this is not an anchors file, as it has no lbl_text field; give --pins a file that `render -o` wrote",
        )));
    }
    // CSV keeps no CRS, and is written in the input's.
    let labelled: Vec<_> = (0..scene.layers.len()).filter(|&layer| scene.layers[layer].label.is_some()).collect();
    let is_csv =
        matches!(crate::format::Format::from_path(path), Some(crate::format::Format::Csv | crate::format::Format::Tsv));
    if table.crs.is_none() || is_csv {
        table.crs = scene.anchors_crs().cloned();
    }
    let route = Route::new(&scene.frame, table.crs.as_ref()).map_err(in_file)?;
    let to_layer = |layer: &crate::scene::StyledLayer| {
        table.crs.as_ref().zip(layer.crs.as_ref()).map(|(from, to)| Transform::new(from, to)).transpose()
    };
    let to_layers = scene.layers.iter().map(to_layer).collect::<Result<Vec<_>>>().map_err(in_file)?;
    let columns: HashMap<String, usize> =
        table.schema.fields.iter().enumerate().map(|(at, field)| (field.name.to_lowercase(), at)).collect();
    let (mut records, mut identities) = (Vec::new(), Vec::new());
    for (index, feature) in table.features.iter().enumerate() {
        let row = Row { feature, columns: &columns };
        let record = row
            .record(&route, table.crs.clone())
            .map_err(|error| in_file(error.at(format_args!("feature {index}"))))?;
        // A layer's name follows its file's, which may have changed; with one labelled layer there is no doubt.
        let name = row.get("lbl_layer").to_text();
        let layer = labelled.iter().copied().find(|&layer| scene.layers[layer].name == name);
        identities.push((layer, name, record.text.clone(), row.get("lbl_id").to_text(), feature));
        records.push(record);
    }
    let sole_layer = labelled
        .first()
        .copied()
        .filter(|_| labelled.len() == 1 && identities.iter().all(|identity| identity.1 == identities[0].1));
    let identify = |(layer, _, text, id, feature): (Option<usize>, _, CompactString, _, &Feature)| {
        let layer = layer.or(sole_layer)?;
        Some(Identity { layer, id, text: words(&text), location: location(feature, to_layers[layer].as_ref()) })
    };
    let identities: Vec<_> = identities.into_iter().map(identify).collect();
    for (record, entry) in records.iter_mut().zip(match_entries(scene, &identities, warnings)) {
        record.entry = entry;
    }
    Ok(records)
}

struct Row<'a> {
    feature: &'a Feature,
    columns: &'a HashMap<String, usize>,
}

impl Row<'_> {
    fn get(&self, name: &str) -> &Value {
        self.feature.value(self.columns.get(name).copied().unwrap_or(usize::MAX))
    }

    /// `None` for an empty cell.
    fn parse<T>(&self, name: &str, expected: &str, parse: impl Fn(&Value) -> Option<T>) -> Result<Option<T>> {
        let (value, text) = (self.get(name), self.get(name).to_text());
        let unreadable = || Error::data(format!("{name} is {text:?}; make it {expected}, or empty"));
        (!text.trim().is_empty()).then(|| parse(value).ok_or_else(unreadable)).transpose()
    }

    fn number(&self, name: &str) -> Result<Option<f64>> {
        self.parse(name, "a number", |value| value.as_number().filter(|number| number.is_finite()))
    }

    fn record(&self, route: &Route, crs: Option<Crs>) -> Result<Record> {
        let stored = self.number("lbl_x")?.zip(self.number("lbl_y")?).map(Xy::from);
        let sides =
            [self.number("lbl_left")?, self.number("lbl_top")?, self.number("lbl_right")?, self.number("lbl_bottom")?];
        let horizontal = self
            .parse("lbl_halign", "Left, Center or Right", |value| choose(&value.to_text(), &Anchor::HORIZONTAL).ok())?;
        let vertical = self.parse("lbl_valign", "Bottom, Base, Half, Cap or Top", |value| {
            choose(&value.to_text(), &Anchor::VERTICAL).ok()
        })?;
        Ok(Record {
            entry: None,
            pinned: self.parse("lbl_pin", "true or false", Value::as_bool)?.unwrap_or(false),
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
                value.as_number().filter(|size| (1.0..=1000.0).contains(size))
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

/// The text without regard to its line breaks.
pub(super) fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn location(feature: &Feature, transform: Option<&Transform>) -> Option<Xy> {
    let mut bounds = Bounds::EMPTY;
    feature.geometry.as_ref()?.for_each_coord(|coord| {
        let point = transform.map_or(Some((coord.x, coord.y)), |transform| transform.apply(coord.x, coord.y));
        point.into_iter().for_each(|(x, y)| bounds.include(x, y));
    });
    (!bounds.is_empty()).then(|| bounds.center())
}

/// By id; else by text and location together.
fn match_entries(scene: &Scene, identities: &[Option<Identity>], warnings: &mut Warnings) -> Vec<Option<u32>> {
    let layer_of = |entry: &Entry| scene.look(entry.look).layer;
    let mut by_id: HashMap<(usize, CompactString), Vec<u32>> = HashMap::default();
    let mut by_text: HashMap<(usize, String), Vec<u32>> = HashMap::default();
    for (index, entry) in scene.entries.iter().enumerate() {
        by_id.entry((layer_of(entry), scene.id(entry).to_text())).or_default().push(index as u32);
        by_text.entry((layer_of(entry), words(&scene.text(entry)))).or_default().push(index as u32);
    }
    // Each possible match with how far apart the two lie, in px.
    let mut pairs: Vec<(f64, usize, u32)> = Vec::new();
    let px_per_unit = scene.layers.iter().map(|layer| scene.px_per_layer_unit(layer)).collect::<Vec<_>>();
    for (record, identity) in identities.iter().enumerate().filter_map(|(at, identity)| Some((at, identity.as_ref()?)))
    {
        let same_id = by_id.get(&(identity.layer, identity.id.clone())).filter(|_| !identity.id.is_empty());
        match same_id.map(Vec::as_slice) {
            Some(&[entry]) => {
                pairs.push((-1.0, record, entry));
                continue;
            }
            Some(_) => warnings.push(format!(
                "{}: some features share an id, so those are matched with the pins by text and location",
                scene.layers[identity.layer].path
            )),
            None => {}
        }
        for &entry in by_text.get(&(identity.layer, identity.text.clone())).into_iter().flatten() {
            let today = &scene.entries[entry as usize];
            let id = scene.id(today).to_text();
            let apart = match (identity.location, location(scene.feature(today), None)) {
                (Some(then), Some(now)) => (then[0] - now[0]).hypot(then[1] - now[1]) * px_per_unit[identity.layer],
                (then, now) => {
                    if then == now {
                        0.0
                    } else {
                        f64::INFINITY
                    }
                }
            };
            if apart <= NEAR && (id.is_empty() || identity.id.is_empty() || id == identity.id) {
                pairs.push((apart, record, entry));
            }
        }
    }
    // A file whose geometry is the label's anchor or box has no location exactly, only near by.
    let is_exact = pairs.iter().any(|pair| {
        (0.0..=SAME).contains(&pair.0)
            && identities[pair.1].as_ref().is_some_and(|identity| identity.location.is_some())
    });
    pairs.retain(|pair| !is_exact || pair.0 <= SAME);
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    let (mut matches, mut taken) = (vec![None; identities.len()], vec![false; scene.entries.len()]);
    for (_, record, entry) in pairs {
        if matches[record].is_none() && !std::mem::replace(&mut taken[entry as usize], true) {
            matches[record] = Some(entry);
        }
    }
    matches
}

/// In px: the same place, allowing for rounding and a round trip through another CRS.
const SAME: f64 = 1.0;
/// In px: as far as a label's anchor or box lies from its feature.
const NEAR: f64 = 200.0;
