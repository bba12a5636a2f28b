//! The figures of a web map's labels.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::report::as_object;
use super::{Map, choices};
use crate::error::Warnings;
use crate::tiles::{Step, WebMap, is_setting_of_tiles};
use crate::words::{counted, grouped};

/// What became of a web map's labels. It serialises as `--report` writes it, and displays as the
/// summary.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TileReport {
    /// The features of the labelled layers.
    pub features: usize,
    /// Those of them that have a label by the last zoom.
    pub placed: usize,
    /// Those that are lines, whose names MapLibre places.
    pub lines: usize,
    /// The rest.
    pub dropped: usize,
    /// Those, by `lbl_reason`.
    pub dropped_by_reason: BTreeMap<&'static str, usize>,
    /// How many features have a label at each whole zoom.
    pub shown_by_zoom: BTreeMap<u8, usize>,
    /// How many tiles the archive has, or zero if none was written.
    pub tiles: u64,
    /// What the user should know of.
    pub warnings: Vec<String>,
    /// The wall time of each stage.
    #[serde(serialize_with = "as_object")]
    pub seconds: Vec<(&'static str, f64)>,
    #[serde(skip)]
    choices: Vec<String>,
}

impl TileReport {
    pub(super) fn new(
        map: &Map,
        web_map: WebMap,
        tiles: u64,
        warnings: Warnings,
        seconds: Vec<(&'static str, f64)>,
    ) -> Self {
        let WebMap {
            options,
            scene,
            labelling,
            ..
        } = web_map;
        let (mut steps, mut lines, mut dropped_by_reason) = (Vec::new(), 0, BTreeMap::new());
        for entry in scene.entries.iter().filter(|entry| entry.repeat == 0) {
            match labelling.status(scene, entry) {
                Some(Ok(label)) => steps.push(label.step),
                Some(Err(reason)) => *dropped_by_reason.entry(reason.name()).or_default() += 1,
                None => lines += 1,
            }
        }

        let shown_at = |zoom| {
            steps
                .iter()
                .filter(|step| **step <= Step::of_zoom(zoom))
                .count()
        };
        let dropped = dropped_by_reason.values().sum();
        Self {
            features: steps.len() + lines + dropped,
            placed: steps.len(),
            lines,
            dropped,
            dropped_by_reason,
            shown_by_zoom: (options.min_zoom..=options.max_zoom)
                .map(|zoom| (zoom, shown_at(zoom)))
                .collect(),
            tiles,
            warnings: warnings.into_vec(),
            seconds,
            choices: if map.style.auto {
                choices::of_auto(map, scene, is_setting_of_tiles)
            } else {
                Vec::new()
            },
        }
    }
}

impl Display for TileReport {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let last = self.shown_by_zoom.keys().last().copied().unwrap_or(0);
        let mut parts = Vec::new();
        if self.features > self.lines || self.lines == 0 {
            let wanted = counted(self.features - self.lines, "label");
            parts.push(format!(
                "{} of {wanted} shown by zoom {last}",
                grouped(self.placed)
            ));
        }
        parts.extend(
            (self.lines > 0)
                .then(|| format!("{} left to MapLibre to name", counted(self.lines, "line"))),
        );
        parts.extend((self.tiles > 0).then(|| counted(self.tiles, "tile")));
        f.write_str(&parts.join("; "))?;

        // Only the zooms that bring more.
        let (mut before, mut zooms) = (0, Vec::new());
        for (zoom, &count) in &self.shown_by_zoom {
            zooms.extend((count > before).then(|| format!("{zoom}: {}", grouped(count))));
            before = count;
        }
        if !zooms.is_empty() {
            write!(f, "\nlabels at zoom {}", zooms.join("; "))?;
        }

        for (reason, count) in &self.dropped_by_reason {
            let why = match *reason {
                "crowded" if self.tiles > 0 => {
                    "with no room by the last zoom, and unnamed in its tiles"
                }
                "crowded" => "with no room by the last zoom",
                "too-small" => "too small for the name at the last zoom",
                "too-short" => "of no length",
                "outside" => "off the map, which ends at 85° north and south",
                "no-text" => "with no text",
                "no-geometry" => "with nothing that can be labelled",
                other => other,
            };
            write!(f, "\n{} {why}", counted(count, "feature"))?;
        }
        self.choices
            .iter()
            .try_for_each(|line| write!(f, "\n{line}"))
    }
}
