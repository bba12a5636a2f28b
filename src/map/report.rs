//! The figures of a placed map.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::path::Path;

use serde::{Serialize, Serializer};

use super::Map;
use crate::error::Warnings;
use crate::place::{LabelStatus, Labelling, Premise};
use crate::scene::{Entry, Marker, Reason, Scene, StyledLayer};
use crate::solve::plainly;
use crate::staging::{Staging, despite_closed_pipe};
use crate::style::{Crowding, Given, find_setting, typed};

/// What became of a map's labels. It serialises as `--report` writes it, and displays as the
/// summary.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The features of the labelled layers.
    pub features: usize,
    /// Those of them whose point or polygon is on the canvas.
    pub in_view: usize,
    /// The labels on the map, pinned ones included.
    pub placed: usize,
    /// Those of them that are a number, under `key`.
    pub numbered: usize,
    /// The features without one.
    pub dropped: usize,
    /// Those, by the anchors' `lbl_reason`.
    pub dropped_by_reason: BTreeMap<&'static str, usize>,
    /// The labels whose ink box overlaps another's.
    pub overlapping: usize,
    /// The markers left out with their labels, in `drop-points`.
    pub hidden_markers: usize,
    /// The total weight placed.
    #[serde(serialize_with = "plainly")]
    pub weight: f64,
    /// Proven: no placement of the same candidates that meets [`Self::bound_assumes`] weighs more.
    #[serde(serialize_with = "plainly")]
    pub upper_bound: Option<f64>,
    /// What is maximised: the weight, less what the labels' looks cost under `beauty`.
    #[serde(serialize_with = "plainly")]
    pub score: f64,
    /// The same bound for the score.
    #[serde(serialize_with = "plainly")]
    pub score_bound: Option<f64>,
    /// True only when the score is proven to meet its bound.
    pub optimal: bool,
    /// The rules that hold whatever they cost, and that the bound therefore takes as given.
    /// `heaviest-label`: the heaviest label that fits at all is placed. `forced-labels`: those of
    /// `force` stay where they were put. `density`: only the places that it selects are named.
    pub bound_assumes: Vec<&'static str>,
    /// The crowding mode used.
    pub crowding: &'static str,
    /// The map's CRS, as `--crs` takes it.
    pub crs: String,
    /// The frame, in that CRS.
    pub extent: [f64; 4],
    /// Where that is on the page: left, top, right and bottom, in px.
    pub frame: [f64; 4],
    /// Of the page, in px.
    pub width: u32,
    /// Of the page, in px.
    pub height: u32,
    /// The solver's seed.
    pub seed: u64,
    /// The settings that `auto` filled in, as [`Map::set`] takes them. Where layers differ, they
    /// are the top one's.
    #[serde(serialize_with = "as_settings")]
    pub chosen: Vec<(&'static str, String)>,
    /// For each classified layer, by its name: the highest value of each class but the last.
    #[serde(serialize_with = "as_lists")]
    pub breaks: Vec<(String, Vec<f64>)>,
    /// What the user should know of.
    pub warnings: Vec<String>,
    /// The wall time of each stage.
    #[serde(serialize_with = "as_object")]
    pub seconds: Vec<(&'static str, f64)>,
    /// Those of each page, if this is the report of a PDF of many.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pages: Vec<Report>,
    /// False when `require-all` is set and a label was dropped.
    #[serde(skip)]
    pub satisfied: bool,
    #[serde(skip)]
    pub(super) summary: Vec<String>,
}

pub(super) fn as_object<S: Serializer>(
    seconds: &[(&'static str, f64)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(
        seconds
            .iter()
            .map(|(stage, seconds)| (stage, (seconds * 1e4).round() / 1e4)),
    )
}

fn as_lists<S: Serializer>(lists: &[(String, Vec<f64>)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(lists.iter().map(|(name, list)| (name, list)))
}

fn breaks(scene: &Scene) -> Vec<(String, Vec<f64>)> {
    let of_layer = |layer: &StyledLayer| {
        let classes = layer.colors.as_ref()?.classes()?;
        Some((layer.name.clone(), classes.breaks.clone()))
    };
    scene.layers.iter().filter_map(of_layer).collect()
}

fn as_settings<S: Serializer>(
    settings: &[(&'static str, String)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let entry = |(key, text): &(&'static str, String)| {
        Some((*key, typed(find_setting(key, &[]).ok()?, text)))
    };
    serializer.collect_map(settings.iter().filter_map(entry))
}

fn chosen(map: &Map) -> Vec<(&'static str, String)> {
    let of_layers = map.layers.iter().rev().map(|layer| &layer.style.given);
    let mut chosen: Vec<(_, String)> = Vec::new();
    for given in of_layers.chain([&map.style.given]).flat_map(Given::chosen) {
        if chosen.iter().all(|(key, _)| *key != given.key) {
            chosen.push((given.key, given.value.clone()));
        }
    }
    chosen
}

impl Report {
    /// The figures alone, with no summary yet.
    pub(super) fn new(
        map: &Map,
        scene: &Scene,
        labelling: &Labelling,
        warnings: Warnings,
        seconds: &[(&'static str, f64)],
    ) -> Self {
        let style = &map.style;
        let features = || scene.entries.iter().filter(|entry| entry.repeat == 0);
        let mut reasons = BTreeMap::<Reason, usize>::new();
        for entry in features() {
            if let LabelStatus::Dropped(reason) = labelling.status(entry) {
                *reasons.entry(reason).or_default() += 1;
            }
        }
        let dropped = reasons.values().sum();

        let canvas = scene.view.canvas;
        let is_hidden = |marker: &&Marker| {
            canvas.contains(marker.at[0], marker.at[1])
                && scene.marker_reach(marker) > 0.0
                && !labelling.shows(scene, marker)
        };

        Self {
            features: features().count(),
            in_view: features().filter(|entry| is_in_view(entry)).count(),
            placed: labelling
                .statuses
                .iter()
                .filter_map(LabelStatus::shape)
                .count(),
            numbered: (labelling.statuses.iter().filter_map(LabelStatus::shape))
                .filter(|shape| shape.is_number())
                .count(),
            dropped,
            dropped_by_reason: reasons
                .iter()
                .map(|(reason, count)| (reason.name(), *count))
                .collect(),
            overlapping: labelling.overlapping,
            hidden_markers: scene.markers.iter().filter(is_hidden).count(),
            weight: labelling.weight,
            upper_bound: labelling.upper_bound,
            score: labelling.score,
            score_bound: labelling.score_bound,
            optimal: labelling.optimal,
            bound_assumes: (labelling.premises.iter())
                .map(|premise| match premise {
                    Premise::HeaviestLabel => "heaviest-label",
                    Premise::ForcedLabels => "forced-labels",
                    Premise::Density => "density",
                })
                .collect(),
            crowding: Crowding::NAMES[scene.crowding as usize].0,
            crs: scene
                .view
                .crs
                .as_ref()
                .map_or("none".into(), |crs| crs.name()),
            extent: scene.view.extent.to_array(),
            frame: canvas.to_array(),
            width: scene.view.page.width().round() as u32,
            height: scene.view.page.height().round() as u32,
            seed: style.solver.seed,
            chosen: chosen(map),
            breaks: breaks(scene),
            warnings: warnings.into_vec(),
            seconds: seconds.to_vec(),
            satisfied: !style.require_all || reasons.keys().all(|reason| *reason == Reason::Joined),
            pages: Vec::new(),
            summary: Vec::new(),
        }
    }

    /// Writes it as JSON, if there is a file to write.
    pub(super) fn stage(
        &self,
        path: Option<&Path>,
        staging: &mut Staging,
    ) -> crate::error::Result<()> {
        stage_json(self, path, staging)
    }
}

pub(super) fn stage_json(
    report: &impl Serialize,
    path: Option<&Path>,
    staging: &mut Staging,
) -> crate::error::Result<()> {
    let Some(path) = path else { return Ok(()) };
    despite_closed_pipe(staging.write(path, |out| {
        writeln!(out, "{}", serde_json::to_string_pretty(report)?)
    }))
}

pub(super) fn is_in_view(entry: &Entry) -> bool {
    !matches!(entry.site, Err(Reason::Outside | Reason::NoGeometry))
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&self.summary.join("\n"))
    }
}
