//! The part of the summary that is about `auto`: what it chose, or that it would help.

use super::Map;
use super::report::Report;
use crate::scene::{Scene, StyledLayer};
use crate::style::{Given, LIST_SEPARATOR};

/// A map that drops this share of its labels has to choose among them, which `auto` does well.
const MANY_DROPPED: f64 = 0.1;
const FEWEST_DROPPED: usize = 3;

pub(super) fn lines(map: &Map, scene: &Scene, report: &Report) -> Vec<String> {
    if !map.style.auto {
        return hint(map, report).into_iter().collect();
    }

    let mut lines = of_auto(map, scene, |_| true);
    lines.push("give any flag to change it, or --save-map map.toml to edit them all".into());
    lines
}

/// What `auto` chose, of the settings that `applies` to the output.
pub(super) fn of_auto(map: &Map, scene: &Scene, applies: fn(&str) -> bool) -> Vec<String> {
    let flags = |given| flags(given, applies);
    let mut lines = vec!["auto chose:".to_owned()];
    for (layer, styled) in map.layers.iter().zip(&scene.layers).rev() {
        if let Some(flags) = flags(&layer.style.given) {
            lines.push(format!("  for {}: {flags}", styled.name));
            lines.extend(importance(styled, &layer.style.given));
        }
    }
    lines.extend(flags(&map.style.given).map(|flags| format!("  for the map: {flags}")));
    lines
}

/// Not for a map file, or a map that has its own hierarchy, whose maker has gone past that.
fn hint(map: &Map, report: &Report) -> Option<String> {
    let count = |reason| report.dropped_by_reason.get(reason).copied().unwrap_or(0);
    let lost = count("crowded") + count("blocked") + count("too-small");
    let is_styled = map.file.is_some() || map.given.contains(&"tiers");

    let would_help = lost >= FEWEST_DROPPED && lost as f64 > MANY_DROPPED * report.in_view as f64;
    let hint = "for a finished map, with the leading names larger and room round them, try \
                `maplabel auto`";
    (would_help && !is_styled).then(|| hint.into())
}

fn importance(layer: &StyledLayer, given: &Given) -> Option<String> {
    let is_given = |key| given.has(key) && given.chosen().all(|chosen| chosen.key != key);
    if layer.label.is_none() || is_given("priority") || is_given("rank") {
        return None;
    }

    let verdict = match layer.merit_field() {
        Some((field, false)) => format!("more {:?} is more important", layer.field_name(field)),
        Some((field, true)) => format!("less {:?} is more important", layer.field_name(field)),
        None if layer.data.has_points => "no field tells importance, so all weigh the same".into(),
        None if layer.labels_lines() => return None,
        None => "no field tells importance, so the larger come first".into(),
    };
    Some(format!(
        "    {verdict}; --priority FIELD or --rank FIELD says otherwise"
    ))
}

/// As they would be typed.
fn flags(given: &Given, applies: fn(&str) -> bool) -> Option<String> {
    let mut flags = Vec::new();
    for chosen in given.chosen().filter(|chosen| applies(chosen.key)) {
        let is_plain = |c: char| c.is_alphanumeric() || "_-.:".contains(c);
        flags.extend(chosen.value.split(LIST_SEPARATOR).map(|value| match value {
            "true" => format!("--{}", chosen.key),
            _ if value.chars().all(is_plain) => format!("--{} {value}", chosen.key),
            _ => format!("--{} {value:?}", chosen.key),
        }));
    }
    (!flags.is_empty()).then(|| flags.join(" "))
}
