//! Finds today's feature for each record of an earlier anchors file: by id, else by text and
//! location together.
//!
//! Each way of matching proposes pairs, the surest first, and a record and a feature each take the
//! first pair that is still free. Namesakes are sorted by x, so a search looks only at a strip of
//! them.

use compact_str::CompactString;
use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::crs::Transform;
use crate::error::Warnings;
use crate::geometry::Bounds;
use crate::layer::Feature;
use crate::plane::Xy;
use crate::scene::{Entry, Scene};
use crate::words::composed;

/// In px: the same place, allowing for rounding and a round trip through another CRS.
const SAME: f64 = 1.0;
/// In px: as far as a label's anchor or box lies from its feature.
const NEAR: f64 = 200.0;
/// Stands for no location, so that features without geometry match only each other.
const NOWHERE: Xy = [f64::MAX; 2];

/// What tells a feature from the others.
pub(super) struct Identity {
    pub layer: usize,
    pub id: CompactString,
    /// Its place in the layer.
    pub index: Option<u32>,
    /// Which of the feature's labels it is.
    pub repeat: u16,
    pub text: String,
    /// Today's short label, which a record may show in place of the text.
    pub short_text: String,
    /// The middle of its geometry, in its layer's CRS.
    pub location: Xy,
}

/// The text without regard to its line breaks.
pub(super) fn words(text: &str) -> String {
    composed(text)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// The text as it is compared, without the spaces that wrapping changes. Languages differ in the
/// dots and accents that they keep in capitals, so an anchors file that was written under another
/// language's rules still matches.
pub(super) fn comparable(text: &str) -> String {
    let is_accent = |c| matches!(c, '\u{300}' | '\u{301}' | '\u{307}' | '\u{308}' | '\u{342}');
    let letters = text.nfd().filter(|c| !is_accent(*c) && !c.is_whitespace());
    letters.map(|c| if c == 'ı' { 'i' } else { c }).collect()
}

pub(super) fn location(feature: &Feature, transform: Option<&Transform>) -> Xy {
    let mut bounds = Bounds::EMPTY;
    if let Some(geometry) = &feature.geometry {
        geometry.for_each_coord(|coord| {
            let point = transform.map_or(Some((coord.x, coord.y)), |transform| {
                transform.apply(coord.x, coord.y)
            });
            point.into_iter().for_each(|(x, y)| bounds.include(x, y));
        });
    }
    if bounds.is_empty() {
        NOWHERE
    } else {
        bounds.center()
    }
}

/// A record's number and an entry's.
type Pair = (usize, usize);

/// A record with its number.
type Numbered<'a> = (usize, &'a Identity);

/// For each record, its entry in the scene.
pub(super) fn match_entries(
    scene: &Scene,
    records: &[Option<Identity>],
    warnings: &mut Warnings,
) -> Vec<Option<u32>> {
    let today: Vec<_> = scene
        .entries
        .iter()
        .map(|entry| identify(scene, entry))
        .collect();

    let (mut pairs, unidentified) = by_id(scene, &today, records, warnings);
    pairs.extend(by_location(scene, &today, &unidentified));
    pairs.extend(by_index(&today, &unidentified));

    let mut matches = vec![None; records.len()];
    let mut is_taken = vec![false; today.len()];
    for (record, first) in pairs {
        // The labels of a way all belong to its one entry.
        let repeat = records[record].as_ref().map_or(0, |then| then.repeat);
        let site = scene.entries[first].site.ok();
        if repeat > 0 && site.is_some_and(|site| scene.sites[site as usize].course().is_some()) {
            matches[record].get_or_insert(first as u32);
            continue;
        }

        // The pairs are of features, whose repeats follow their first entry.
        let entry = first + usize::from(repeat);
        let exists = today.get(entry).is_some_and(|now| now.repeat == repeat);
        if exists && matches[record].is_none() && !is_taken[entry] {
            is_taken[entry] = true;
            matches[record] = Some(entry as u32);
        }
    }
    matches
}

fn identify(scene: &Scene, entry: &Entry) -> Identity {
    Identity {
        layer: scene.look(entry.look).layer,
        id: scene.id(entry).to_text(),
        index: Some(entry.feature),
        repeat: entry.repeat,
        text: comparable(&scene.text(entry)),
        short_text: comparable(&scene.short_text(entry)),
        location: location(scene.feature(entry), None),
    }
}

/// Each feature's first entry.
fn firsts(today: &[Identity]) -> impl Iterator<Item = (usize, &Identity)> {
    today.iter().enumerate().filter(|(_, now)| now.repeat == 0)
}

/// Today's entries, by their layer and one of their texts.
fn grouped<'a>(
    today: &'a [Identity],
    key: impl Fn(&'a Identity) -> &'a str,
) -> HashMap<(usize, &'a str), Vec<usize>> {
    let mut groups: HashMap<_, Vec<usize>> = HashMap::default();
    for (entry, identity) in firsts(today) {
        groups
            .entry((identity.layer, key(identity)))
            .or_default()
            .push(entry);
    }
    groups
}

/// Also gives the records that no id of today's singles out.
fn by_id<'a>(
    scene: &Scene,
    today: &[Identity],
    records: &'a [Option<Identity>],
    warnings: &mut Warnings,
) -> (Vec<Pair>, Vec<Numbered<'a>>) {
    let ids = grouped(today, |identity| &identity.id);
    let (mut pairs, mut unidentified) = (Vec::new(), Vec::new());
    for (record, then) in records.iter().enumerate() {
        let Some(then) = then else { continue };

        let same_id = ids
            .get(&(then.layer, then.id.as_str()))
            .filter(|_| !then.id.is_empty());
        if let Some(&[entry]) = same_id.map(Vec::as_slice) {
            pairs.push((record, entry));
            continue;
        }
        if same_id.is_some() {
            let path = &scene.layers[then.layer].path;
            warnings.push(format!(
                "{path}: some features share an id, so those are matched with the pins by text \
                 and location"
            ));
        }
        unidentified.push((record, then));
    }
    (pairs, unidentified)
}

/// The pairs with one text at one place, the nearest first.
fn by_location(scene: &Scene, today: &[Identity], records: &[Numbered]) -> Vec<Pair> {
    let namesakes = Namesakes::new(scene, today);
    let mut close = namesakes.within(SAME, records);
    // A file whose geometry is the label's anchor or box has no location exactly, only near by.
    if close
        .iter()
        .all(|&(_, (_, entry))| today[entry].location == NOWHERE)
    {
        close = namesakes.within(NEAR, records);
    }

    close.sort_by(|a, b| a.0.total_cmp(&b.0));
    close.into_iter().map(|(_, pair)| pair).collect()
}

/// Such a file has no geometry at all for a dropped label, so there the text and the index decide
/// together.
fn by_index(today: &[Identity], records: &[Numbered]) -> Vec<Pair> {
    let entries: HashMap<_, _> = firsts(today)
        .map(|(entry, now)| ((now.layer, now.index), entry))
        .collect();

    let mut pairs = Vec::new();
    for &(record, then) in records {
        if then.location == NOWHERE
            && then.id.is_empty()
            && let Some(&entry) = entries.get(&(then.layer, then.index))
            && today[entry].text == then.text
        {
            pairs.push((record, entry));
        }
    }
    pairs
}

struct Namesakes<'a> {
    today: &'a [Identity],
    /// The entries of each layer and text, from left to right.
    by_text: HashMap<(usize, &'a str), Vec<usize>>,
    /// For each layer.
    px_per_unit: Vec<f64>,
}

impl<'a> Namesakes<'a> {
    fn new(scene: &Scene, today: &'a [Identity]) -> Self {
        let mut by_text = grouped(today, |identity| &identity.text);
        for (entry, now) in firsts(today).filter(|(_, now)| !now.short_text.is_empty()) {
            by_text
                .entry((now.layer, &now.short_text))
                .or_default()
                .push(entry);
        }
        for entries in by_text.values_mut() {
            entries.sort_by(|&a, &b| today[a].location[0].total_cmp(&today[b].location[0]));
        }
        let px_per_unit = scene
            .layers
            .iter()
            .map(|layer| scene.px_per_layer_unit(layer))
            .collect();
        Self {
            today,
            by_text,
            px_per_unit,
        }
    }

    /// Each possible pair, after how far apart the two lie.
    fn within(&self, px: f64, records: &[Numbered]) -> Vec<(f64, Pair)> {
        let x_of = |entry: &usize| self.today[*entry].location[0];
        let mut found = Vec::new();
        for &(record, then) in records {
            let Some(entries) = self.by_text.get(&(then.layer, then.text.as_str())) else {
                continue;
            };
            let reach = px / self.px_per_unit[then.layer];
            let [x, y] = then.location;

            let first = entries.partition_point(|entry| x_of(entry) < x - reach);
            for &entry in entries[first..]
                .iter()
                .take_while(|entry| x_of(entry) <= x + reach)
            {
                let now = &self.today[entry];
                let apart = (now.location[0] - x).hypot(now.location[1] - y);
                let ids_agree = now.id.is_empty() || then.id.is_empty() || now.id == then.id;
                if apart <= reach && ids_agree {
                    found.push((apart, (record, entry)));
                }
            }
        }
        found
    }
}
