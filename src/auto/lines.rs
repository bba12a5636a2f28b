//! The settings of a layer of lines: streets by their class, rivers in italics, or plain lines.

use super::chooser::{LayerChooser, Survey};
use super::{importance, texts};
use crate::error::Result;
use crate::expression::Expression;
use crate::style::{Apply, Class, Theme, find_setting};

/// In metres to the px: the scale at which roads have the widths below.
const STREET_SCALE: f64 = 2.5;
/// In ems: enough for a name that is a letter or two longer than its street.
const OVERRUN: f64 = 0.8;

/// Some of OpenStreetMap's `highway` values that are drawn alike.
struct Road {
    name: &'static str,
    values: &'static str,
    /// In px.
    width: f64,
    font_size: u32,
    weight: u32,
    /// The fill and the casing, for the light theme and for the dark.
    colors: [[&'static str; 2]; 2],
}

const PLAIN_ROAD: [[&str; 2]; 2] = [["white", "#c9c2b4"], ["#4a505a", "#1c1f23"]];

#[rustfmt::skip]
const ROADS: [Road; 6] = [
    Road { name: "Motorway", values: "motorway trunk", width: 7.0, font_size: 12, weight: 8,
           colors: [["#f5b880", "#cf8c4e"], ["#8a5f38", "#1c1f23"]] },
    Road { name: "Main road", values: "primary secondary", width: 6.5, font_size: 12, weight: 6,
           colors: [["#fbe7a8", "#d3b865"], ["#756a45", "#1c1f23"]] },
    Road { name: "Slip road", values: "motorway_link trunk_link primary_link secondary_link",
           width: 3.0, font_size: 10, weight: 1,
           colors: [["#fbe7a8", "#d3b865"], ["#756a45", "#1c1f23"]] },
    Road { name: "Through street", values: "tertiary tertiary_link", width: 5.5, font_size: 11,
           weight: 4, colors: PLAIN_ROAD },
    Road { name: "Street", values: "residential unclassified living_street pedestrian road",
           width: 4.0, font_size: 10, weight: 2, colors: PLAIN_ROAD },
    Road { name: "Service road", values: "service busway", width: 1.8, font_size: 9, weight: 1,
           colors: PLAIN_ROAD },
];
const PATHS: &str = "footway path cycleway steps track bridleway corridor";
/// Values of a field that say that a line is water.
const WATERS: [&str; 7] = [
    "river",
    "stream",
    "canal",
    "lake centerline",
    "drain",
    "ditch",
    "creek",
];

pub(super) fn choose(layer: &mut LayerChooser, survey: &Survey) -> Result<()> {
    let is_backdrop = layer
        .scene
        .layers
        .iter()
        .any(|other| other.leads() && !other.labels_lines());
    let is_named = texts::choose_label(layer)?;
    if is_named && is_backdrop {
        layer.fill("backdrop", true)?;
    }

    if let Some(field) = road_field(layer) {
        choose_roads(layer, survey, field)?;
    } else if layer.is_water() || holds_water(layer) {
        choose_rivers(layer, survey)?;
    } else {
        layer.fill("stroke-width", 1.5)?;
    }

    if is_named {
        if !is_backdrop && importance::choose(layer)? {
            layer.fill("tame", 10)?;
        }
        layer.fill(
            "overrun",
            (OVERRUN * layer.style.look.typeface.size).round(),
        )?;
    }
    Ok(())
}

/// The field that holds OpenStreetMap's road classes. Geofabrik's extracts call it `fclass`.
fn road_field(layer: &LayerChooser) -> Option<usize> {
    let sample = layer.sample();
    let lists = || ROADS.iter().map(|road| road.values).chain([PATHS]);
    let is_road = |text: &str| {
        lists()
            .flat_map(str::split_whitespace)
            .any(|known| known == text)
    };

    let fields =
        ["highway", "fclass", "class", "type"].map(|name| layer.data().table.schema.find(name));
    fields.into_iter().flatten().find(|&field| {
        let roads = sample
            .iter()
            .filter(|way| is_road(&way.value(field).to_text()));
        roads.count() * 3 > sample.len()
    })
}

fn choose_roads(layer: &mut LayerChooser, survey: &Survey, field: usize) -> Result<()> {
    // What is neither a road nor a path, such as a railway, is a thin line.
    layer.fill("font-size", 10)?;
    let given = ["stroke", "stroke-width", "casing", "color-by"];
    if !layer.style.classes.is_empty() || given.iter().any(|key| layer.style.given.has(key)) {
        return Ok(());
    }

    // Roads are drawn wider than they are, and the more so the smaller the scale.
    let metres = layer.scene.view.metres_per_px().unwrap_or(STREET_SCALE);
    let zoom = (STREET_SCALE / metres).powf(0.55).clamp(0.25, 2.5);
    let is_sized = layer
        .style
        .given
        .chosen()
        .any(|given| given.key == "font-size");
    let field = layer.styled.field_name(field);

    for road in &ROADS {
        let [fill, casing] = match survey.theme {
            Theme::Light => road.colors[0],
            Theme::Dark => road.colors[1],
            Theme::Print if road.weight > 4 => ["white", "#505050"],
            Theme::Print => ["white", "#a0a0a0"],
        };
        let mut settings = vec![
            ("stroke", fill.to_owned()),
            (
                "stroke-width",
                ((road.width * zoom * 10.0).round() / 10.0).to_string(),
            ),
            ("casing", casing.to_owned()),
            ("weight", road.weight.to_string()),
        ];
        settings.extend(is_sized.then(|| ("font-size", road.font_size.to_string())));
        layer
            .style
            .classes
            .push(class(road.name, field, road.values, settings)?);
    }

    let path = [
        ("stroke-width", "0.7"),
        ("dash", "2,2"),
        ("opacity", "0.6"),
        ("weight", "0.5"),
    ];
    let settings = path.map(|(key, value)| (key, value.to_owned())).into();
    layer
        .style
        .classes
        .push(class("Path", field, PATHS, settings)?);
    Ok(())
}

fn class(
    name: &str,
    field: &str,
    values: &str,
    settings: Vec<(&'static str, String)>,
) -> Result<Class> {
    let quoted: Vec<_> = values
        .split_whitespace()
        .map(|value| format!("'{value}'"))
        .collect();
    let mut edits = Vec::new();
    for (key, value) in settings {
        if let Apply::Look(edit) = find_setting(key, &[])?.apply {
            edits.push((key, edit, value));
        }
    }
    Ok(Class {
        when: Some(Expression::parse(&format!(
            "`{field}` in ({})",
            quoted.join(", ")
        ))?),
        name: Some(name.into()),
        is_chosen: true,
        edits,
    })
}

fn holds_water(layer: &LayerChooser) -> bool {
    let sample = layer.sample();
    let fields = ["waterway", "featurecla", "fclass", "type"]
        .map(|name| layer.data().table.schema.find(name));
    fields.into_iter().flatten().any(|field| {
        let is_water = |way: &&&crate::layer::Feature| {
            WATERS.contains(&way.value(field).to_text().to_lowercase().as_str())
        };
        sample.iter().filter(is_water).count() * 2 > sample.len()
    })
}

fn choose_rivers(layer: &mut LayerChooser, survey: &Survey) -> Result<()> {
    // A layer's name makes it blue. One that is known for water only by its fields must be told.
    if !layer.is_water() {
        let palette = crate::scene::Palette::of(survey.theme);
        layer.fill("stroke", palette.shore.to_hex())?;
        layer.fill("color", palette.water_text.to_hex())?;
        layer.fill("line-placement", "beside")?;
    }
    layer.fill("italic", true)?;
    layer.fill("letter-spacing", 0.3)
}
