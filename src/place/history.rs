//! What an earlier placement asks of the next: its pins exactly, and the rest as far as nothing has
//! changed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use compact_str::CompactString;

use super::candidates::{Scope, generate};
use super::matching::words;
use super::pinned::{MOVED, shape_of_record};
use super::pinned_turned::is_offered;
use super::pins::Record;
use super::shape::LabelShape;
use super::shaped::ShapedLabels;
use super::status::LabelStatus;
use crate::error::Warnings;
use crate::geometry::Bounds;
use crate::scene::{Entry, Scene};
use crate::words::counted;

/// More would make a warning of several lines.
const MOST_NAMED: usize = 8;

#[derive(Clone, Default)]
pub(super) enum EarlierLabel {
    #[default]
    Unknown,
    Dropped,
    Placed {
        shape: LabelShape,
        position: CompactString,
    },
}

#[derive(Default)]
pub(super) struct History {
    pub pins: Vec<LabelShape>,
    /// Sites pinned without a position, which are to be shown somewhere.
    pub forced: BTreeSet<u32>,
    /// Pins that this map cannot show, by entry.
    pub idle_pins: Vec<(u32, Record)>,
    /// For each site; empty if there was no earlier placement.
    pub earlier: Vec<EarlierLabel>,
    /// Where labels have left or pins have arrived.
    pub changes: Vec<Bounds>,
}

/// A record, and what it means on today's map.
struct Recalled {
    record: Record,
    site: Option<u32>,
    shape: Option<LabelShape>,
    /// Whether its anchor still puts it on its recorded box, if it has both.
    stayed: Option<bool>,
}

impl Recalled {
    fn new(record: Record, site: Option<u32>, scene: &Scene, shaped: &ShapedLabels) -> Self {
        let shape = site.and_then(|site| shape_of_record(scene, shaped, site, &record));
        let stayed = record
            .ink
            .zip(shape)
            .map(|(then, now)| is_in_place(then, now.ink()));
        Self {
            record,
            site,
            shape,
            stayed,
        }
    }

    fn had_a_place_of_today(&self, scene: &Scene, shaped: &ShapedLabels) -> bool {
        let Some((site, then)) = self.site.zip(self.record.ink) else {
            return false;
        };
        let search = generate(scene, shaped, site, Scope::Forced, |shape, _| {
            if is_in_place(then, shape.ink()) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        search.is_break()
    }

    fn was_moved_by_hand(&self) -> bool {
        self.record.stored.is_some() && (self.stayed == Some(false) || !self.record.was_placed)
    }
}

/// For each record, its site today. The labels of one line share out its first site and its
/// repeats.
fn sites_of(records: &[Record], scene: &Scene, shaped: &ShapedLabels) -> Vec<Option<u32>> {
    let first_of = |record: &Record| scene.entries[record.entry? as usize].site.ok();
    let line_of = |record: &Record| {
        let first = first_of(record)?;
        Some(first..=first + scene.sites[first as usize].course()?.repeats)
    };
    let mut sites: Vec<_> = records
        .iter()
        .map(|record| first_of(record).filter(|_| line_of(record).is_none()))
        .collect();

    // Those that lie on a candidate choose first, then the other pins and labels, and last the ways
    // that bore no label.
    let mut taken = BTreeSet::new();
    for round in 0..4 {
        for (record, site) in records
            .iter()
            .zip(&mut sites)
            .filter(|(_, site)| site.is_none())
        {
            let Some(mut line) = line_of(record) else {
                continue;
            };
            let first = *line.start();
            *site = line.find(|&site| {
                !taken.contains(&site)
                    && match round {
                        0 => is_offered(shaped, site, record),
                        1 => record.pinned,
                        2 => record.was_placed,
                        _ => site == first,
                    }
            });
            taken.extend(*site);
        }
    }
    sites
}

/// An edited text keeps one end in place.
fn is_in_place(then: Bounds, now: Bounds) -> bool {
    let (then, now) = (then.to_array(), now.to_array());
    let holds = |side: usize| (then[side] - now[side]).abs() < MOVED;
    (holds(0) || holds(2)) && (holds(1) || holds(3))
}

/// On another frame every box moves, and a move by hand cannot be told from that.
fn is_same_frame(labels: &[Recalled], scene: &Scene, shaped: &ShapedLabels) -> bool {
    let those = |stayed| {
        labels
            .iter()
            .filter(move |label| label.stayed == Some(stayed))
    };
    let moved = those(false).count();
    if those(true).count() >= moved.max(1) {
        return true;
    }

    // Most anchors have moved. The frame has not if each old box is still a place for its label.
    moved > 0 && those(false).all(|label| label.had_a_place_of_today(scene, shaped))
}

impl History {
    /// From the records of a pins file.
    pub fn of_records(
        scene: &Scene,
        shaped: &ShapedLabels,
        records: Vec<Record>,
        warnings: &mut Warnings,
    ) -> Self {
        let sites = sites_of(&records, scene, shaped);
        let labels: Vec<_> = records
            .into_iter()
            .zip(sites)
            .map(|(record, site)| Recalled::new(record, site, scene, shaped))
            .collect();
        let mut history = Self {
            earlier: vec![EarlierLabel::Unknown; scene.sites.len()],
            ..Self::default()
        };

        let same_frame = is_same_frame(&labels, scene, shaped);
        if !same_frame && labels.iter().any(|label| label.stayed == Some(false)) {
            warnings.push(
                "the frame is not that of the pins file, so a moved label is pinned only if its \
                 lbl_pin is true",
            );
        }

        // A file with a dropped label lists every feature of its day, so any other is new.
        let records = || labels.iter().map(|label| &label.record);
        let is_placed_only = records().all(|record| record.was_placed || record.pinned);
        if same_frame && is_placed_only && records().any(|record| !record.pinned) {
            history.recall_left_out(scene, &labels);
        }

        let mut vanished = Vec::new();
        for label in labels {
            if label.stayed != Some(true) {
                history.changes.extend(label.record.ink);
            }
            if !(label.record.pinned || (same_frame && label.was_moved_by_hand())) {
                history.add_free(label);
            } else if let Some(entry) = label.record.entry {
                let frame = scene.frame_of(&scene.entries[entry as usize]).unwrap_or(0);
                history.add_pin(label, entry, &scene.frame(frame).canvas);
            } else {
                vanished.push(label.record.text);
            }
        }

        history.idle_pins.sort_by_key(|(entry, _)| *entry);
        let fault =
            "on a feature that has vanished from the layer or has another text, and left out";
        if let Some(warning) = describe(&vanished, fault) {
            warnings.push(warning);
        }
        history
    }

    fn add_pin(&mut self, label: Recalled, entry: u32, canvas: &Bounds) {
        match (label.shape, label.site) {
            (Some(shape), _) if canvas.encloses(&shape.ink()) => {
                if label.stayed != Some(true) {
                    self.changes.push(shape.ink());
                }
                self.pins.push(shape);
            }
            (_, Some(site)) if label.record.stored.is_none() => {
                self.forced.insert(site);
            }
            _ => self.idle_pins.push((entry, label.record)),
        }
    }

    fn add_free(&mut self, label: Recalled) {
        let Some(site) = label.site else { return };
        if label.record.number.is_some() {
            self.earlier[site as usize] = EarlierLabel::Dropped;
        } else if let Some(shape) = label.shape {
            self.earlier[site as usize] = EarlierLabel::Placed {
                shape,
                position: label.record.position,
            };
        } else if !label.record.was_placed {
            self.earlier[site as usize] = EarlierLabel::Dropped;
        }
    }

    /// A `--placed-only` file skips the numbers of the features that it dropped. That tells them
    /// from new ones, as long as every other feature still has its number.
    fn recall_left_out(&mut self, scene: &Scene, labels: &[Recalled]) {
        let layer_of = |entry: &Entry| scene.look(entry.look).layer;

        let mut last_listed = vec![0; scene.layers.len()];
        for Recalled { record, .. } in labels {
            let entry = record.entry.map(|entry| &scene.entries[entry as usize]);
            let Some(entry) = entry.filter(|entry| Some(entry.feature) == record.index) else {
                return;
            };
            last_listed[layer_of(entry)] = entry.feature.max(last_listed[layer_of(entry)]);
        }

        let passed = scene
            .entries
            .iter()
            .filter(|entry| entry.feature < last_listed[layer_of(entry)]);
        for site in passed.filter_map(|entry| entry.site.ok()) {
            self.earlier[site as usize] = EarlierLabel::Dropped;
        }
        for site in labels.iter().filter_map(|label| label.site) {
            self.earlier[site as usize] = EarlierLabel::Unknown;
        }
    }

    /// From a placement of this very scene. `edits` gives some sites a pin, or takes theirs away.
    pub fn of_statuses(
        statuses: &[LabelStatus],
        edits: &BTreeMap<u32, Option<LabelShape>>,
    ) -> Self {
        let mut history = Self::default();
        for (site, status) in (0..).zip(statuses) {
            let earlier = match (edits.get(&site), *status) {
                (Some(pin), _) => {
                    let touched = status.shape().into_iter().chain(pin);
                    history.changes.extend(touched.map(LabelShape::ink));
                    history.pins.extend(pin);
                    EarlierLabel::Unknown
                }
                (None, LabelStatus::Pinned(shape)) => {
                    history.pins.push(shape);
                    EarlierLabel::Unknown
                }
                // The numbers are placed afresh, once the names are.
                (None, LabelStatus::Placed(shape)) if shape.is_number() => EarlierLabel::Dropped,
                (None, LabelStatus::Placed(shape)) => EarlierLabel::Placed {
                    shape,
                    position: shape.position.name().into(),
                },
                (None, LabelStatus::Dropped(_)) => EarlierLabel::Dropped,
            };
            history.earlier.push(earlier);
        }
        history
    }

    /// Names the pins that cannot be shown, and those that lie on each other.
    pub fn pin_warnings(&self, shaped: &ShapedLabels) -> Vec<String> {
        let idle = self.idle_pins.iter().map(|(_, record)| record.text.clone());
        let outside = describe(
            &idle.collect::<Vec<_>>(),
            "outside the frame, or on a feature that is; kept in the anchors, but not drawn",
        );
        outside
            .into_iter()
            .chain(self.clashing_pins(shaped))
            .collect()
    }

    fn clashing_pins(&self, shaped: &ShapedLabels) -> Option<String> {
        let clashing = self
            .pins
            .iter()
            .zip(shaped.turned.overlapping(&self.pins))
            .filter(|(_, overlaps)| *overlaps);
        let names: Vec<_> = clashing
            .map(|(shape, _)| shaped.text(shape).into())
            .collect();
        describe(&names, "overlapping another pin; move or unpin one")
    }
}

fn describe(names: &[CompactString], fault: &str) -> Option<String> {
    if names.is_empty() {
        return None;
    }
    let listed: Vec<_> = names
        .iter()
        .take(MOST_NAMED)
        .map(|name| format!("{:?}", words(name)))
        .collect();
    let more = if names.len() > MOST_NAMED {
        " and more"
    } else {
        ""
    };
    Some(format!(
        "{} {fault}: {}{more}",
        counted(names.len(), "pin"),
        listed.join(", ")
    ))
}
