//! Finds today's feature for each record of an earlier anchors file: by id, else by text and
//! location together.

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
    pub text: String,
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

/// The text as it is compared. Languages differ in the dots and accents that they keep in capitals,
/// so an anchors file that was written under another language's rules still matches.
pub(super) fn comparable(text: &str) -> String {
    let letters = text
        .nfd()
        .filter(|c| !matches!(c, '\u{300}' | '\u{301}' | '\u{307}' | '\u{308}' | '\u{342}'));
    words(
        &letters
            .map(|c| if c == 'ı' { 'i' } else { c })
            .collect::<String>(),
    )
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

/// For each record, its entry in the scene.
pub(super) fn match_entries(
    scene: &Scene,
    records: &[Option<Identity>],
    warnings: &mut Warnings,
) -> Vec<Option<u32>> {
    let identify = |entry: &Entry| Identity {
        layer: scene.look(entry.look).layer,
        id: scene.id(entry).to_text(),
        index: Some(entry.feature),
        text: comparable(&scene.text(entry)),
        location: location(scene.feature(entry), None),
    };
    let today: Vec<_> = scene.entries.iter().map(identify).collect();
    let mut by_id: HashMap<_, Vec<usize>> = HashMap::default();
    let mut by_text: HashMap<_, Vec<usize>> = HashMap::default();
    for (entry, identity) in today.iter().enumerate() {
        by_id
            .entry((identity.layer, identity.id.as_str()))
            .or_default()
            .push(entry);
        by_text
            .entry((identity.layer, identity.text.as_str()))
            .or_default()
            .push(entry);
    }
    let x_of = |entry: &usize| today[*entry].location[0];
    by_text
        .values_mut()
        .for_each(|namesakes| namesakes.sort_by(|a, b| x_of(a).total_cmp(&x_of(b))));

    let (mut pairs, mut unidentified) = (Vec::new(), Vec::new());
    for (record, identity) in records
        .iter()
        .enumerate()
        .filter_map(|(at, identity)| Some((at, identity.as_ref()?)))
    {
        let same_id = by_id
            .get(&(identity.layer, identity.id.as_str()))
            .filter(|_| !identity.id.is_empty());
        if let Some(&[entry]) = same_id.map(Vec::as_slice) {
            pairs.push((record, entry));
            continue;
        }
        if same_id.is_some() {
            let path = &scene.layers[identity.layer].path;
            warnings.push(format!(
                "{path}: some features share an id, so those are matched with the pins by text \
                 and location"
            ));
        }
        unidentified.push((record, identity));
    }

    let px_per_unit: Vec<_> = scene
        .layers
        .iter()
        .map(|layer| scene.px_per_layer_unit(layer))
        .collect();
    // Each possible match, after how far apart the two lie.
    let within = |px: f64| {
        let mut found = Vec::new();
        for &(record, then) in &unidentified {
            let (reach, [x, y]) = (px / px_per_unit[then.layer], then.location);
            let namesakes = by_text
                .get(&(then.layer, then.text.as_str()))
                .map_or(&[][..], Vec::as_slice);
            let first = namesakes.partition_point(|entry| x_of(entry) < x - reach);
            for &entry in namesakes[first..]
                .iter()
                .take_while(|entry| x_of(entry) <= x + reach)
            {
                let now = &today[entry];
                let apart = (now.location[0] - x).hypot(now.location[1] - y);
                if apart <= reach && (now.id.is_empty() || then.id.is_empty() || now.id == then.id)
                {
                    found.push((apart, record, entry));
                }
            }
        }
        found
    };
    let mut close = within(SAME);
    // A file whose geometry is the label's anchor or box has no location exactly, only near by.
    if close
        .iter()
        .all(|&(.., entry)| today[entry].location == NOWHERE)
    {
        close = within(NEAR);
    }
    close.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs.extend(close.into_iter().map(|(_, record, entry)| (record, entry)));
    // Such a file has no geometry at all for a dropped label, so there the text and the index
    // decide together.
    let by_index: HashMap<_, _> = today
        .iter()
        .enumerate()
        .map(|(entry, now)| ((now.layer, now.index), entry))
        .collect();
    pairs.extend(
        unidentified
            .iter()
            .filter(|(_, then)| then.location == NOWHERE && then.id.is_empty())
            .filter_map(|&(record, then)| {
                let entry = *by_index.get(&(then.layer, then.index))?;
                (today[entry].text == then.text).then_some((record, entry))
            }),
    );

    let (mut matches, mut taken) = (vec![None; records.len()], vec![false; today.len()]);
    for (record, entry) in pairs {
        if matches[record].is_none() && !std::mem::replace(&mut taken[entry], true) {
            matches[record] = Some(entry as u32);
        }
    }
    matches
}
