//! Chooses the fields of a layer's texts: the label, its fallbacks and its short form.

use foldhash::HashSet;

use super::chooser::LayerChooser;
use crate::error::Result;
use crate::layer::{Feature, FieldType};
use crate::style::{LIST_SEPARATOR, Template};

/// Headings of other names for the same thing, the best first.
#[rustfmt::skip]
const OTHER_NAMES: [&str; 12] = [
    "name", "name_en", "name:en", "int_name", "official_name", "name_long", "nameascii",
    "asciiname", "alt_name", "name_alt", "short_name", "brand",
];
/// Headings of short forms, the best first. A postal code counts only if it is letters.
#[rustfmt::skip]
const SHORT_NAMES: [&str; 12] = [
    "abbrev", "abbreviation", "abbr", "short_name", "shortname", "name_short", "short", "kurzname",
    "state_abbr", "stusps", "postal", "sigla",
];

/// Spells out the label, which also makes a polygon layer a labelled one. Tells whether it has one.
pub(super) fn choose_label(layer: &mut LayerChooser) -> Result<bool> {
    let schema = &layer.data().table.schema;
    let given = layer
        .style
        .given
        .get("label")
        .map(|given| given.value.clone());
    if given.as_deref() == Some("none") && schema.find("none").is_err() {
        return Ok(false);
    }

    // A `--label` that was meant for the points may not fit the polygons under them.
    let fits = |source: &String| Template::bind(source, schema).is_ok_and(|bound| bound.is_ok());
    let guess = layer
        .data()
        .label_guess
        .map(|field| schema.field(field).name.clone());
    let Some(source) = given.clone().filter(fits).or(guess) else {
        return Ok(false);
    };
    if given.is_none() || layer.styled.label.is_none() {
        layer.set("label", &source)?;
    }

    if let Ok(field) = schema.find(&source) {
        choose_fallbacks(layer, field)?;
    }
    Ok(true)
}

/// Only those that name a feature which has no name yet.
fn choose_fallbacks(layer: &mut LayerChooser, label: usize) -> Result<()> {
    let table = &layer.data().table;
    let is_empty = |feature: &Feature, field| feature.value(field).to_text().trim().is_empty();
    let mut unnamed: Vec<_> = table
        .features
        .iter()
        .filter(|one| is_empty(one, label))
        .collect();

    let mut fallbacks = Vec::new();
    for field in text_fields(layer, &OTHER_NAMES) {
        let before = unnamed.len();
        unnamed.retain(|feature| is_empty(feature, field));
        if unnamed.len() < before {
            fallbacks.push(table.schema.field(field).name.as_str());
        }
    }

    if fallbacks.is_empty() {
        return Ok(());
    }
    layer.fill(
        "label-fallback",
        fallbacks.join(&LIST_SEPARATOR.to_string()),
    )
}

/// A short form must tell the features apart, and be a word.
pub(super) fn choose_short_label(layer: &mut LayerChooser) -> Result<()> {
    let sample = layer.sample();
    let is_fit = |field: &usize| {
        let texts = sample.iter().map(|feature| feature.value(*field).to_text());
        let words = texts.filter(|text| text.starts_with(char::is_alphabetic));
        words.collect::<HashSet<_>>().len() as f64 >= 0.8 * sample.len() as f64
    };

    // An abbreviation is of the name in the file's own language, and not of one that the user
    // chose.
    let is_usual_label = layer.field_of("label") == layer.data().label_guess;
    match text_fields(layer, &SHORT_NAMES).into_iter().find(is_fit) {
        Some(field) if is_usual_label => layer.fill("short-label", layer.styled.field_name(field)),
        _ => Ok(()),
    }
}

/// Those with one of these headings, in their order.
fn text_fields(layer: &LayerChooser, headings: &[&str]) -> Vec<usize> {
    let fields = &layer.data().table.schema.fields;
    let find = |heading: &&str| {
        (fields.iter()).position(|field| {
            field.kind == FieldType::Text && field.name.eq_ignore_ascii_case(heading)
        })
    };
    headings.iter().filter_map(find).collect()
}
