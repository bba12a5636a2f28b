//! The figures of a placed map.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use serde::{Serialize, Serializer};

use crate::error::Warnings;
use crate::layer::{FieldType, Value};
use crate::place::{Choices, Fate};
use crate::scene::{Reason, Scene};
use crate::solve::plainly;
use crate::style::{Crowding, MapStyle};
use crate::words::{counted, grouped};

/// What became of a map's labels. It serialises as `--report` writes it, and displays as the summary.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The features of the labelled layers.
    pub features: usize,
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
    /// Proven: no placement of the same candidates weighs more.
    #[serde(serialize_with = "plainly")]
    pub upper_bound: Option<f64>,
    /// True only when proven.
    pub optimal: bool,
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
    summary: Vec<String>,
}

fn as_object<S: Serializer>(seconds: &[(&'static str, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(seconds.iter().map(|(stage, seconds)| (stage, (seconds * 1e4).round() / 1e4)))
}

impl Report {
    pub(super) fn new(
        style: &MapStyle,
        scene: &Scene,
        choices: &Choices,
        warnings: Warnings,
        seconds: &[(&'static str, f64)],
    ) -> Self {
        let mut reasons = BTreeMap::<Reason, usize>::new();
        for entry in &scene.entries {
            if let Fate::Dropped(reason) = choices.fate(entry) {
                *reasons.entry(reason).or_default() += 1;
            }
        }
        let dropped = reasons.values().sum();
        let canvas = scene.frame.canvas;
        let is_hidden = |marker: &&crate::scene::Marker| {
            canvas.contains(marker.at[0], marker.at[1])
                && scene.marker_reach(marker) > 0.0
                && !choices.shows(scene, marker)
        };
        let mut report = Self {
            features: scene.entries.len(),
            placed: scene.entries.len() - dropped,
            dropped,
            dropped_by_reason: reasons.iter().map(|(reason, count)| (reason.name(), *count)).collect(),
            overlapping: choices.overlapping,
            hidden_markers: scene.markers.iter().filter(is_hidden).count(),
            weight: choices.weight,
            upper_bound: choices.upper_bound,
            optimal: choices.optimal,
            crowding: Crowding::NAMES[scene.crowding as usize].0,
            crs: scene.frame.crs.as_ref().map_or("none".into(), |crs| crs.name()),
            extent: scene.frame.extent.to_array(),
            width: canvas.width().round() as u32,
            height: canvas.height().round() as u32,
            seed: style.solver.seed,
            warnings: warnings.into_vec(),
            seconds: seconds.to_vec(),
            satisfied: !style.require_all || dropped == 0,
            summary: Vec::new(),
        };
        report.summary = report.summarise(scene, choices, &reasons);
        report
    }

    fn summarise(&self, scene: &Scene, choices: &Choices, reasons: &BTreeMap<Reason, usize>) -> Vec<String> {
        let mut lines = vec![format!(
            "{} of {} placed{}",
            grouped(self.placed),
            counted(self.features, "label"),
            self.certificate(scene)
        )];
        let pinned = choices.fates.iter().filter(|fate| matches!(fate, Fate::Pinned(_))).count();
        lines.extend((pinned > 0).then(|| format!("  {} pinned", grouped(pinned))));
        lines.extend((self.overlapping > 0).then(|| {
            format!("  {} overlap another: try a larger --size or a smaller --font-size", grouped(self.overlapping))
        }));
        lines.extend(reasons.iter().map(|(reason, count)| {
            format!("  {} dropped, {}: {}", grouped(count), reason.name(), remedy(*reason, scene))
        }));
        lines.extend((self.hidden_markers > 0).then(|| {
            format!(
                "  {} hidden with the labels: --crowding drop-labels draws them all",
                counted(self.hidden_markers, "marker")
            )
        }));
        for layer in scene.layers.iter().filter(|layer| layer.label.is_some() || layer.data.has_points) {
            lines.push(layer.label.as_ref().map_or(format!("{}: not labelled", layer.name), |(_, source)| {
                format!("{}: labelled by {source:?}", layer.name)
            }));
        }
        lines.push(format!("{} x {} px; CRS {}; crowding {}", self.width, self.height, self.crs, self.crowding));
        lines
    }

    fn certificate(&self, scene: &Scene) -> String {
        let is_counted = scene.sites.iter().all(|site| site.importance.weight == 1.0);
        let figure = |weight: f64| {
            grouped(if (1e3..1e15).contains(&weight) {
                format!("{weight:.0}")
            } else {
                Value::single(weight as f32).to_text().into()
            })
        };
        let weight = if is_counted { String::new() } else { format!(", weighing {}", figure(self.weight)) };
        match self.upper_bound.filter(|_| self.placed < self.features) {
            Some(_) if self.optimal => format!("{weight}; no placement of these candidates does better"),
            Some(bound) => format!("{weight}; no placement of these candidates exceeds {}", figure(bound)),
            None => weight,
        }
    }
}

/// A field that looks like a measure of importance, for a hint.
fn likely_priority(scene: &Scene) -> Option<&str> {
    let labelled = scene.layers.iter().rev().filter(|layer| layer.label.is_some());
    let fields = labelled.flat_map(|layer| &layer.data.table.schema.fields);
    let mut numeric = fields.filter(|field| matches!(field.kind, FieldType::Integer | FieldType::Real));
    let is_plain = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let found = numeric.find(|field| field.name.to_lowercase().starts_with("pop") && is_plain(&field.name));
    found.map(|field| field.name.as_str())
}

fn remedy(reason: Reason, scene: &Scene) -> String {
    let has_callouts = scene.looks.iter().any(|look| look.style.callouts);
    let advice = match reason {
        Reason::Crowded if has_callouts => "try a larger --size, a smaller --font-size or --min-font-size",
        Reason::Crowded => "try a larger --size, a smaller --font-size or --callouts",
        Reason::Blocked if scene.crowding == Crowding::DropLabels => {
            let weighted = scene.layers.iter().any(|layer| layer.priority.is_some() || layer.rank.is_some());
            let flag = match weighted {
                true => "--crowding drop-points".into(),
                false => format!("--priority {}", likely_priority(scene).unwrap_or("FIELD")),
            };
            return format!(
                "markers or obstacles are in the way; {flag} lets the important ones displace their neighbours"
            );
        }
        Reason::Blocked if has_callouts => "markers, obstacles or panels are in the way; try a larger --size",
        Reason::Blocked => "markers, obstacles or panels are in the way; try --callouts",
        Reason::Outside => "off the canvas, or too long for it; widen --bbox or --extent",
        Reason::NoText => "the field is empty; choose another with --label",
        Reason::NoGeometry => "no point or polygon to label",
        Reason::Duplicate => "the same text is within --min-repeat",
        Reason::TooSmall if scene.looks.iter().any(|look| look.style.overhang) => {
            "too small to draw; try a larger --size"
        }
        Reason::TooSmall => "the name does not fit inside; try --overhang, --min-font-size or a larger --size",
    };
    advice.into()
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&self.summary.join("\n"))
    }
}
