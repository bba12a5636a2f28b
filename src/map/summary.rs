//! The report in words: what became of the labels in view, and which flags would help with the
//! rest.

use std::collections::BTreeMap;

use super::report::{Report, is_in_view};
use super::{Map, choices};
use crate::error::Warnings;
use crate::layer::{FieldType, Value};
use crate::place::{LabelStatus, Labelling, Premise};
use crate::scene::{Marker, Reason, Scene};
use crate::style::{Crowding, MapStyle};
use crate::words::{counted, grouped};

/// The labels in view that were dropped for one reason, and what could still be tried on some of
/// them.
#[derive(Default)]
struct Dropped {
    count: usize,
    any_point: bool,
    may_call_out: bool,
    may_shrink: bool,
    may_overhang: bool,
    idle_pins: usize,
}

pub(super) fn report(
    map: &Map,
    scene: &Scene,
    labelling: &Labelling,
    warnings: Warnings,
    seconds: &[(&'static str, f64)],
) -> Report {
    let mut report = Report::new(map, scene, labelling, warnings, seconds);
    report.summary = summarise(&report, &map.style, scene, labelling);
    report.summary.extend(choices::lines(map, scene, &report));
    report
}

fn summarise(
    report: &Report,
    style: &MapStyle,
    scene: &Scene,
    labelling: &Labelling,
) -> Vec<String> {
    let outside = scene
        .entries
        .iter()
        .filter(|entry| entry.site == Err(Reason::Outside))
        .count();
    // A way whose name lies on its neighbour wanted no label of its own.
    let joined = report
        .dropped_by_reason
        .get(Reason::Joined.name())
        .copied()
        .unwrap_or(0);
    let labels = counted(report.features - outside - joined, "label");
    let in_view = if outside > 0 { " in view" } else { "" };
    let mut lines = vec![format!(
        "{} of {labels}{in_view} placed{}",
        grouped(report.features - report.dropped),
        certificate(report, scene, labelling)
    )];

    let repeats = report.placed + report.dropped - report.features;
    if repeats > 0 {
        lines.push(format!(
            "  {} more repeat a name on a long line, or on another part",
            grouped(repeats)
        ));
    }

    if report.numbered > 0 {
        let numbered = grouped(report.numbered);
        lines.push(format!(
            "  {numbered} are numbers, with their names in the key"
        ));
    }

    let pinned = labelling
        .statuses
        .iter()
        .filter(|status| matches!(status, LabelStatus::Pinned(_)))
        .count();
    if pinned > 0 {
        lines.push(format!("  {} pinned", grouped(pinned)));
    }
    if report.overlapping > 0 {
        lines.push(format!(
            "  {} overlap another: try a larger --size or a smaller --font-size",
            grouped(report.overlapping)
        ));
    }

    for (reason, dropped) in dropped_by_reason(scene, labelling) {
        lines.push(format!(
            "  {} dropped, {}: {}",
            grouped(dropped.count),
            reason.name(),
            remedy(reason, &dropped, style, scene)
        ));
    }
    if report.hidden_markers > 0 {
        let markers = counted(report.hidden_markers, "marker");
        lines.push(format!(
            "  {markers} hidden with the labels: --crowding drop-labels draws them all"
        ));
    }
    let mut faded = scene
        .markers
        .iter()
        .filter(|marker| labelling.fades(scene, marker));
    if scene.crowding == Crowding::Fade && faded.any(|marker| labelling.shows(scene, marker)) {
        lines.push("  points with no label are drawn as pale dots".into());
    }
    if outside > 0 {
        // Leaving features out is what a frame is for, unless it leaves out all.
        let advice = if report.in_view == 0 {
            "; check the frame, and the layer's CRS"
        } else {
            ""
        };
        lines.push(format!(
            "  {} outside the frame{advice}",
            counted(outside, "feature")
        ));
    }

    for layer in scene
        .layers
        .iter()
        .filter(|layer| layer.label.is_some() || layer.data.has_points)
    {
        lines.push(match &layer.label {
            Some((_, source)) => format!("{}: labelled by {source:?}", layer.name),
            None => format!("{}: not labelled", layer.name),
        });
    }
    lines.push(format!(
        "{} x {} px; CRS {}; crowding {}",
        report.width, report.height, report.crs, report.crowding
    ));
    lines
}

fn certificate(report: &Report, scene: &Scene, labelling: &Labelling) -> String {
    if scene.trades() {
        return gap_in_words(report);
    }

    let is_counted = scene
        .sites
        .iter()
        .all(|site| site.importance.weight == 1.0 || site.is_repeat());
    let weight = if is_counted {
        String::new()
    } else {
        format!(", weighing {}", figure(report.weight))
    };
    let kept: Vec<_> = (labelling.premises.iter())
        .map(|premise| match premise {
            Premise::HeaviestLabel => "the heaviest label",
            Premise::ForcedLabels => "the forced labels where they are",
            Premise::Density => "to the places that --density selects",
        })
        .collect();
    let condition = if kept.is_empty() {
        String::new()
    } else {
        format!(" that keeps {}", kept.join(" and "))
    };

    match report.upper_bound.filter(|_| {
        let mut sites = scene.sites.iter().zip(&labelling.statuses);
        sites.any(|(site, status)| status.shape().is_none() && !site.is_repeat())
    }) {
        Some(_) if report.optimal => {
            format!("{weight}; no placement of these candidates{condition} does better")
        }
        Some(bound) => format!(
            "{weight}, within {:.1}% of the best: no placement of these candidates{condition} \
             exceeds {}",
            gap(report.weight, bound),
            figure(bound)
        ),
        None => weight,
    }
}

/// A score means nothing to a reader, but its distance from the best does.
fn gap_in_words(report: &Report) -> String {
    match report
        .score_bound
        .filter(|_| report.dropped > 0 && report.score > 0.0)
    {
        Some(_) if report.optimal => ", with the best score that these candidates allow".into(),
        Some(bound) => format!(
            ", within {:.1}% of the best score that these candidates allow",
            gap(report.score, bound)
        ),
        None => String::new(),
    }
}

/// As a percentage of the bound, rounded up.
fn gap(reached: f64, bound: f64) -> f64 {
    (1000.0 * (1.0 - reached / bound)).ceil() / 10.0
}

fn figure(weight: f64) -> String {
    grouped(if (1e3..1e15).contains(&weight) {
        format!("{weight:.0}")
    } else {
        Value::single(weight as f32).to_text().into()
    })
}

fn dropped_by_reason(scene: &Scene, labelling: &Labelling) -> BTreeMap<Reason, Dropped> {
    let mut found = BTreeMap::<Reason, Dropped>::new();
    for (index, entry) in (0..).zip(&scene.entries) {
        let LabelStatus::Dropped(reason) = labelling.status(entry) else {
            continue;
        };
        if entry.repeat > 0
            || reason == Reason::Joined
            || (reason == Reason::Outside && !is_in_view(entry))
        {
            continue;
        }
        let dropped = found.entry(reason).or_default();
        dropped.count += 1;

        let Ok(site) = entry.site else { continue };
        let (is_point, style) = (
            scene.sites[site as usize].is_point(),
            &scene.look(entry.look).style,
        );
        dropped.any_point |= is_point;
        // A polygon's name is led out only if it does not fit inside.
        dropped.may_call_out |= !style.callouts && (is_point || reason == Reason::TooSmall);
        dropped.may_shrink |= style.min_font_size.is_none();
        dropped.may_overhang |= reason == Reason::TooSmall && !style.overhang;
        dropped.idle_pins += usize::from(
            labelling
                .idle_pins
                .binary_search_by_key(&index, |(entry, _)| *entry)
                .is_ok(),
        );
    }
    found
}

fn remedy(reason: Reason, dropped: &Dropped, style: &MapStyle, scene: &Scene) -> String {
    let more_room = [("a larger --size", true), ("a smaller --font-size", true)];
    let (callouts, shrinking) = (
        ("--callouts", dropped.may_call_out),
        ("--min-font-size", dropped.may_shrink),
    );
    match reason {
        Reason::Crowded if style.density < 1.0 && dropped.any_point => {
            advice(&[more_room[0], more_room[1], ("a higher --density", true)])
        }
        Reason::Crowded if dropped.may_call_out => advice(&[more_room[0], more_room[1], callouts]),
        Reason::Crowded => advice(&[more_room[0], more_room[1], shrinking]),
        Reason::Blocked => match displacing_flag(scene) {
            Some(flag) if dropped.any_point => {
                format!(
                    "markers or obstacles are in the way; {flag} lets the important ones \
                     displace their neighbours"
                )
            }
            _ => format!(
                "markers, obstacles or panels are in the way; {}",
                advice(&[callouts, more_room[0]])
            ),
        },
        Reason::Outside if dropped.idle_pins == dropped.count => {
            "pinned off the canvas; move or free the pin".into()
        }
        Reason::Outside => format!(
            "no room for the name on the canvas; {}",
            advice(&[
                more_room[1],
                ("more --positions", dropped.any_point),
                more_room[0]
            ])
        ),
        Reason::NoText => "the field is empty; choose another with --label".into(),
        Reason::NoGeometry => "no geometry to label".into(),
        Reason::Duplicate => "the same text is within --min-repeat".into(),
        Reason::TooSmall if dropped.may_overhang => {
            format!(
                "the name does not fit inside; {}",
                advice(&[("--overhang", true), callouts, shrinking, more_room[0]])
            )
        }
        Reason::TooShort => format!(
            "the line is shorter than its name; {}",
            advice(&[
                ("--overrun", true),
                ("--abbreviations", true),
                shrinking,
                more_room[0]
            ])
        ),
        Reason::TooBent => format!(
            "the line winds too much; {}",
            advice(&[
                ("a larger --max-bend", true),
                ("--line-placement level", true)
            ])
        ),
        Reason::Joined => "the name is shown on another piece of the line".into(),
        Reason::TooSmall => "too small to draw; try a larger --size".into(),
    }
}

/// Lists the remedies that would help.
fn advice(remedies: &[(&str, bool)]) -> String {
    let helpful: Vec<_> = remedies
        .iter()
        .filter(|(_, helps)| *helps)
        .map(|(remedy, _)| *remedy)
        .collect();
    match helpful.split_last() {
        Some((last, others @ [_, ..])) => format!("try {} or {last}", others.join(", ")),
        _ => format!("try {}", helpful.concat()),
    }
}

/// The flag that lets markers go with their labels, if they now stay and any label has one.
fn displacing_flag(scene: &Scene) -> Option<String> {
    let may_go = |marker: &Marker| scene.marker_reach(marker) > 0.0 && marker.entry.is_some();
    if scene.crowding != Crowding::DropLabels
        || scene
            .markers
            .iter()
            .filter(|marker| may_go(marker))
            .nth(1)
            .is_none()
    {
        return None;
    }
    let is_weighted = scene
        .layers
        .iter()
        .any(|layer| layer.priority.is_some() || layer.rank.is_some());
    Some(match is_weighted {
        true => "--crowding drop-points".into(),
        false => format!("--priority {}", likely_priority(scene).unwrap_or("FIELD")),
    })
}

/// A field that looks like a measure of importance, for a hint.
fn likely_priority(scene: &Scene) -> Option<&str> {
    let labelled = scene
        .layers
        .iter()
        .rev()
        .filter(|layer| layer.label.is_some());
    let fields = labelled.flat_map(|layer| &layer.data.table.schema.fields);
    let mut numeric =
        fields.filter(|field| matches!(field.kind, FieldType::Integer | FieldType::Real));
    let is_plain = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let found =
        numeric.find(|field| field.name.to_lowercase().starts_with("pop") && is_plain(&field.name));
    found.map(|field| field.name.as_str())
}
