//! Carries an earlier placement over: its pins exactly, and the rest as far as nothing has changed.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::Rectangle;

use super::anchor::Anchor;
use super::context::LabelProblem;
use super::pins::Record;
use super::rules::ShapedLabels;
use super::shape::{Align, LabelShape, Layout, on_grid};
use crate::error::Warnings;
use crate::geometry::Bounds;
use crate::scene::Scene;
use crate::solve::{self, CandidateSource, Options, Outcome, Prior, Progress, envelope};
use crate::style::Position;
use crate::words::counted;

/// In px. An anchor this far from where its recorded box puts it was moved by hand.
const MOVED: f64 = 0.5;

#[derive(Clone, Default)]
enum EarlierLabel {
    #[default]
    Unknown,
    Dropped,
    Placed {
        shape: LabelShape,
        position: compact_str::CompactString,
    },
}

#[derive(Default)]
pub(super) struct History {
    pub pins: Vec<LabelShape>,
    /// Sites pinned without a position, which are to be shown somewhere.
    pub forced: BTreeSet<u32>,
    pub idle_pins: Vec<(u32, Record)>,
    /// For each site; empty without a pins file.
    earlier: Vec<EarlierLabel>,
    /// Where labels have left or pins have arrived.
    changes: Vec<Bounds>,
}

impl History {
    pub fn new(
        scene: &Scene,
        shaped: &ShapedLabels,
        records: Vec<Record>,
        warnings: &mut Warnings,
    ) -> Self {
        let site_of = |record: &Record| scene.entries[record.entry? as usize].site.ok();
        let shapes: Vec<_> = records
            .iter()
            .map(|record| shape_of(scene, shaped, site_of(record)?, record))
            .collect();
        let stays = |record: &Record, shape: &Option<LabelShape>| {
            let [then, now] = [record.ink?, shape.as_ref()?.ink()].map(|ink| ink.to_array());
            // An edited text keeps one end in place.
            Some((0..2).all(|axis| {
                [axis, axis + 2]
                    .iter()
                    .any(|&side| (then[side] - now[side]).abs() < MOVED)
            }))
        };
        let stayed: Vec<_> = records
            .iter()
            .zip(&shapes)
            .map(|(record, shape)| stays(record, shape))
            .collect();
        let count = |answer| {
            stayed
                .iter()
                .filter(|stayed| **stayed == Some(answer))
                .count()
        };
        // On another frame every box moves, and a move by hand cannot be told from that.
        let same_frame = count(true) >= count(false).max(1);
        let mut history = Self {
            earlier: vec![EarlierLabel::Unknown; scene.sites.len()],
            ..Self::default()
        };
        if !same_frame && count(false) > 0 {
            warnings.push(
                "the frame is not that of the pins file, so a moved label is pinned only if its \
                 lbl_pin is true",
            );
        }
        if same_frame
            && records
                .iter()
                .any(|record| !record.pinned && record.was_placed)
        {
            history.recall_left_out(scene, &records);
        }
        let (mut vanished, mut outside) = (Vec::new(), Vec::new());
        for ((record, shape), stayed) in records.into_iter().zip(shapes).zip(stayed) {
            let moved_by_hand = same_frame
                && record.stored.is_some()
                && (stayed == Some(false) || !record.was_placed);
            history
                .changes
                .extend(record.ink.filter(|_| stayed != Some(true)));
            match (
                record.pinned || moved_by_hand,
                record.entry,
                site_of(&record),
                shape,
            ) {
                (true, None, ..) => vanished.push(record.text),
                (true, .., Some(shape)) if scene.view.canvas.encloses(&shape.ink()) => {
                    history
                        .changes
                        .extend((stayed != Some(true)).then(|| shape.ink()));
                    history.pins.push(shape);
                }
                (true, _, Some(site), _) if record.stored.is_none() => {
                    drop(history.forced.insert(site))
                }
                (true, Some(entry), ..) => {
                    outside.push(record.text.clone());
                    history.idle_pins.push((entry, record));
                }
                (false, _, Some(site), Some(shape)) => {
                    history.earlier[site as usize] = EarlierLabel::Placed {
                        shape,
                        position: record.position,
                    }
                }
                (false, _, Some(site), None) if !record.was_placed => {
                    history.earlier[site as usize] = EarlierLabel::Dropped
                }
                _ => {}
            }
        }
        history.idle_pins.sort_by_key(|(entry, _)| *entry);
        let overlaps =
            solve::overlapping(&history.pins.iter().map(LabelShape::ink).collect::<Vec<_>>());
        let clashing = history
            .pins
            .iter()
            .zip(overlaps)
            .filter(|(_, overlaps)| *overlaps)
            .map(|(shape, _)| shaped.text(shape).into());
        report(
            &vanished,
            "on a feature that has vanished from the layer or has another text, and left out",
            warnings,
        );
        report(
            &outside,
            "outside the frame, or on a feature that is; kept in the anchors, but not drawn",
            warnings,
        );
        report(
            &clashing.collect::<Vec<_>>(),
            "overlapping another pin; move or unpin one",
            warnings,
        );
        history
    }

    /// A `--placed-only` file skips the numbers of the features that it dropped. That tells them
    /// from new ones, as long as every other feature still has its number.
    fn recall_left_out(&mut self, scene: &Scene, records: &[Record]) {
        let entry_of = |record: &Record| record.entry.map(|entry| &scene.entries[entry as usize]);
        if records
            .iter()
            .all(|record| entry_of(record).is_some_and(|entry| Some(entry.feature) == record.index))
        {
            let mut last = vec![0; scene.layers.len()];
            for entry in records.iter().filter_map(entry_of) {
                let layer = scene.look(entry.look).layer;
                last[layer] = entry.feature.max(last[layer]);
            }
            let skipped = scene
                .entries
                .iter()
                .filter(|entry| entry.feature < last[scene.look(entry.look).layer]);
            skipped
                .filter_map(|entry| entry.site.ok())
                .for_each(|site| self.earlier[site as usize] = EarlierLabel::Dropped);
            let listed = records
                .iter()
                .filter_map(|record| entry_of(record)?.site.ok());
            listed.for_each(|site| self.earlier[site as usize] = EarlierLabel::Unknown);
        }
    }

    pub fn solve(
        &self,
        problem: &LabelProblem,
        options: &Options,
        progress: Progress,
    ) -> Outcome<LabelShape> {
        let sites = problem.sites;
        if self.earlier.is_empty() {
            return super::solve_afresh(problem, options, progress);
        }
        let recall = |list: &mut Vec<_>, feature: usize| {
            let EarlierLabel::Placed {
                shape: then,
                position,
            } = &self.earlier[sites[feature] as usize]
            else {
                return None;
            };
            list.clear();
            problem.candidates(feature, list);
            let is_alike = |now: &LabelShape| {
                (now.stacked, now.size, now.has_leader)
                    == (then.stacked, then.size, then.has_leader)
                    && now.position.name() == *position
            };
            let shift = |now: &LabelShape| {
                then.ink()
                    .to_array()
                    .iter()
                    .zip(now.ink().to_array())
                    .map(|(a, b)| (a - b).abs())
                    .sum::<f64>()
            };
            let alike = list
                .iter()
                .map(|candidate| candidate.shape)
                .enumerate()
                .filter(|(_, now)| is_alike(now));
            alike.min_by(|a, b| shift(&a.1).total_cmp(&shift(&b.1)))
        };
        let recalled: Vec<_> = (0..sites.len())
            .into_par_iter()
            .map_init(Vec::new, recall)
            .collect();
        let were_placed = sites
            .iter()
            .filter(|&&site| matches!(self.earlier[site as usize], EarlierLabel::Placed { .. }))
            .count();
        let were_dropped = sites
            .iter()
            .any(|&site| matches!(self.earlier[site as usize], EarlierLabel::Dropped));
        if were_placed == 0 && !were_dropped {
            return super::solve_afresh(problem, options, progress);
        }
        if options.overlap {
            let mut held = vec![None; self.earlier.len()];
            recalled
                .iter()
                .flatten()
                .for_each(|(_, shape)| held[shape.site as usize] = Some(*shape));
            return solve::place(
                &LabelProblem {
                    held: &held,
                    ..*problem
                },
                options,
                progress,
            );
        }
        let mut changes = self.changes.clone();
        for (feature, recalled) in recalled.iter().enumerate() {
            match &self.earlier[sites[feature] as usize] {
                EarlierLabel::Placed { shape, .. } if recalled.is_none() => {
                    changes.push(shape.ink())
                }
                _ => {}
            }
        }
        let changes = RTree::bulk_load(
            changes
                .iter()
                .map(|bounds| Rectangle::from(envelope(bounds)))
                .collect(),
        );
        let prior = |(feature, recalled): (usize, &Option<(usize, LabelShape)>)| {
            let footprint = problem.footprint(feature);
            let reach = footprint.grown(
                footprint.width() / 2.0 + footprint.height(),
                1.5 * footprint.height(),
            );
            match (recalled, &self.earlier[sites[feature] as usize]) {
                (Some((candidate, _)), _) => Prior::At(*candidate),
                (_, EarlierLabel::Dropped)
                    if changes
                        .locate_in_envelope_intersecting(envelope(&reach))
                        .next()
                        .is_none() =>
                {
                    Prior::Dropped
                }
                _ => Prior::Open,
            }
        };
        solve::repair(
            problem,
            &recalled.iter().enumerate().map(prior).collect::<Vec<_>>(),
        )
    }
}

/// Keeps an outcome's labels that are in this contest, and makes room for those of the rest that
/// are `open`.
pub(super) fn extend(
    problem: &LabelProblem,
    earlier: &Outcome<LabelShape>,
    open: impl Fn(u32) -> bool + Sync,
) -> Outcome<LabelShape> {
    let shapes: foldhash::HashMap<u32, LabelShape> = earlier
        .chosen
        .iter()
        .map(|(_, shape)| (shape.site, *shape))
        .collect();
    let prior = |list: &mut Vec<_>, (feature, site): (usize, &u32)| {
        let Some(shape) = shapes.get(site) else {
            return if open(*site) {
                Prior::Open
            } else {
                Prior::Dropped
            };
        };
        list.clear();
        problem.candidates(feature, list);
        list.iter()
            .position(|candidate| candidate.shape == *shape)
            .map_or(Prior::Open, Prior::At)
    };
    solve::repair(
        problem,
        &problem
            .sites
            .par_iter()
            .enumerate()
            .map_init(Vec::new, prior)
            .collect::<Vec<_>>(),
    )
}

/// The label exactly where the record's anchor puts it.
fn shape_of(
    scene: &Scene,
    shaped: &ShapedLabels,
    index: u32,
    record: &Record,
) -> Option<LabelShape> {
    let (site, text) = (
        &scene.sites[index as usize],
        &shaped.typeset[index as usize],
    );
    let (look, metrics) = (
        scene.look(site.look),
        &shaped.metrics[usize::from(site.look)],
    );
    let stacked = record.text.contains('\n') && !text.block(true).is_empty();
    let size = f64::from(record.size.unwrap_or(look.style.typeface.size) as f32);
    let layout_for = |align| Layout::new(text.block(stacked), size, align, metrics);
    let stored = layout_for(record.anchor.horizontal);
    let [x, y] = record.at?;
    let ink = stored.ink.shifted(
        on_grid(x),
        on_grid(y - record.anchor.drop_from_baseline(&stored, metrics)),
    );
    // The label may now lie on another side of its marker, and its anchor then changes sides with
    // it.
    let recorded = Position::COMPASS
        .iter()
        .find(|(name, _)| *name == record.position)
        .map(|(_, position)| *position);
    let unmoved = record.ink.is_some_and(|then| {
        (then.min_x - ink.min_x)
            .abs()
            .max((then.min_y - ink.min_y).abs())
            < MOVED
    });
    let side = |point: f64, low: f64, high: f64| {
        (i8::from(point < low) - i8::from(point > high)) * Position::FULL
    };
    let facing = Position::new(
        side(site.at[0], ink.min_x, ink.max_x),
        side(site.at[1], ink.min_y, ink.max_y),
    );
    let mut position = if site.area.is_some() {
        Position::CENTER
    } else {
        recorded.filter(|_| unmoved).unwrap_or(facing)
    };
    if stored.last_baseline > 0.0 && Align::of(position) != record.anchor.horizontal {
        // Its lines are aligned as the user saw them.
        position.x = (1 - record.anchor.horizontal as i8) * Position::FULL;
    }
    let layout = layout_for(Anchor::facing(position, &stored).horizontal);
    let mut shape = LabelShape::new(
        index,
        site.at,
        &layout,
        [ink.min_x - layout.ink.min_x, ink.min_y - layout.ink.min_y],
        position,
        stacked,
    );
    let is_far = f64::from(shape.distance) > site.reach + look.style.gap + size / 2.0;
    shape.has_leader = site.area.is_none() && is_far && (record.has_leader || look.style.callouts);
    text.has_ink().then_some(shape)
}

fn report(names: &[compact_str::CompactString], fault: &str, warnings: &mut Warnings) {
    const MOST_NAMED: usize = 8;
    if !names.is_empty() {
        let listed: Vec<_> = names
            .iter()
            .take(MOST_NAMED)
            .map(|name| format!("{:?}", super::matching::words(name)))
            .collect();
        let more = if names.len() > MOST_NAMED {
            " and more"
        } else {
            ""
        };
        warnings.push(format!(
            "{} {fault}: {}{more}",
            counted(names.len(), "pin"),
            listed.join(", ")
        ));
    }
}
