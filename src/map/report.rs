//! The figures of a placed map.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use serde::{Serialize, Serializer};

use crate::error::Warnings;
use crate::place::{LabelStatus, Labelling, Premise};
use crate::scene::{Entry, Marker, Reason, Scene};
use crate::solve::plainly;
use crate::style::{Crowding, MapStyle};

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
    /// True only when the placement is proven to meet that bound.
    pub optimal: bool,
    /// The rules that hold whatever they cost, and that the bound therefore takes as given.
    /// `heaviest-label`: the heaviest label that fits at all is placed. `forced-labels`: those of
    /// `force` stay where they were put.
    pub bound_assumes: Vec<&'static str>,
    /// The crowding mode used.
    pub crowding: &'static str,
    /// The map's CRS, as `--crs` takes it.
    pub crs: String,
    /// The frame, in that CRS.
    pub extent: [f64; 4],
    /// The canvas, in px.
    pub width: u32,
    /// The canvas, in px.
    pub height: u32,
    /// The solver's seed.
    pub seed: u64,
    /// What the user should know of.
    pub warnings: Vec<String>,
    /// The wall time of each stage.
    #[serde(serialize_with = "as_object")]
    pub seconds: Vec<(&'static str, f64)>,
    /// False when `require-all` is set and a label was dropped.
    #[serde(skip)]
    pub satisfied: bool,
    #[serde(skip)]
    pub(super) summary: Vec<String>,
}

fn as_object<S: Serializer>(
    seconds: &[(&'static str, f64)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(
        seconds
            .iter()
            .map(|(stage, seconds)| (stage, (seconds * 1e4).round() / 1e4)),
    )
}

impl Report {
    /// The figures alone, with no summary yet.
    pub(super) fn new(
        style: &MapStyle,
        scene: &Scene,
        labelling: &Labelling,
        warnings: Warnings,
        seconds: &[(&'static str, f64)],
    ) -> Self {
        let mut reasons = BTreeMap::<Reason, usize>::new();
        for entry in &scene.entries {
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
            features: scene.entries.len(),
            in_view: scene
                .entries
                .iter()
                .filter(|entry| is_in_view(entry))
                .count(),
            placed: scene.entries.len() - dropped,
            dropped,
            dropped_by_reason: reasons
                .iter()
                .map(|(reason, count)| (reason.name(), *count))
                .collect(),
            overlapping: labelling.overlapping,
            hidden_markers: scene.markers.iter().filter(is_hidden).count(),
            weight: labelling.weight,
            upper_bound: labelling.upper_bound,
            optimal: labelling.optimal,
            bound_assumes: (labelling.premises.iter())
                .map(|premise| match premise {
                    Premise::HeaviestLabel => "heaviest-label",
                    Premise::ForcedLabels => "forced-labels",
                })
                .collect(),
            crowding: Crowding::NAMES[scene.crowding as usize].0,
            crs: scene
                .view
                .crs
                .as_ref()
                .map_or("none".into(), |crs| crs.name()),
            extent: scene.view.extent.to_array(),
            width: canvas.width().round() as u32,
            height: canvas.height().round() as u32,
            seed: style.solver.seed,
            warnings: warnings.into_vec(),
            seconds: seconds.to_vec(),
            satisfied: !style.require_all || dropped == 0,
            summary: Vec::new(),
        }
    }
}

pub(super) fn is_in_view(entry: &Entry) -> bool {
    !matches!(entry.site, Err(Reason::Outside | Reason::NoGeometry))
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&self.summary.join("\n"))
    }
}
