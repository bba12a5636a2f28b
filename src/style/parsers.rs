//! Parses the values of settings into the model's own types.

use std::path::{Path, PathBuf};

use super::model::{FontName, MapStyle, Named, Shield, Symbol};
use super::page::{AxisScale, Corner, CrsChoice, Graticule};
use super::position::Position;
use super::template::MAX_LABEL_CHARACTERS;
use super::values::{LIST_SEPARATOR, items, length, name, number, whole};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::format::parse_field_type;
use crate::layer::FieldType;
use crate::words::choose;

// Lengths are in px. The limits lie far beyond what a map needs, and are there to refuse a slip.
const MAX_FONT_SIZE: f64 = 1_000.0;
/// For markers, gaps, padding and strokes.
pub(super) const MAX_SMALL_LENGTH: f64 = 500.0;
pub(super) const MAX_CLASSES: u64 = 32;

pub(super) fn path(text: &str) -> Result<PathBuf> {
    name(text).map(PathBuf::from)
}

pub(super) fn field(text: &str, required: bool) -> Result<Option<Named>> {
    Ok(Some(Named {
        value: name(text)?,
        required,
    }))
}

pub(super) fn field_types(text: &str) -> Result<Vec<(String, FieldType)>> {
    text.split(LIST_SEPARATOR).map(parse_field_type).collect()
}

pub(super) fn small_length(text: &str) -> Result<f64> {
    length(text, 0.0..=MAX_SMALL_LENGTH)
}

pub(super) fn font_size(text: &str) -> Result<f64> {
    length(text, 1.0..=MAX_FONT_SIZE)
}

pub(super) fn font_weight(text: &str) -> Result<u16> {
    choose(text, &[("normal", 400), ("regular", 400), ("bold", 700)])
        .or_else(|_| whole(text, 100..=900).map(|weight| weight as u16))
        .map_err(|_| {
            Error::usage(format!(
                "{text:?} is not a weight; give normal, bold, or 100 to 900"
            ))
        })
}

pub(super) fn compression(text: &str) -> Result<i32> {
    let default = MapStyle::default().compression;
    choose(text, &[("fast", 1), ("default", default), ("best", 9)])
        .or_else(|_| whole(text, 0..=9).map(|level| level as i32))
        .map_err(|_| {
            Error::usage(format!(
                "{text:?} is not a level; give fast, best, or 0 to 9"
            ))
        })
}

pub(super) fn crs(text: &str) -> Result<CrsChoice> {
    if text.trim().eq_ignore_ascii_case("none") {
        Ok(CrsChoice::Plain)
    } else {
        Crs::parse(text).map(CrsChoice::Given)
    }
}

pub(super) fn caption(text: &str) -> Result<String> {
    if text.chars().count() > MAX_LABEL_CHARACTERS {
        return Err(Error::usage(format!(
            "the text is over the limit of {} characters; shorten it",
            MAX_LABEL_CHARACTERS
        )));
    }
    name(&text.replace("\\n", "\n"))
}

pub(super) fn positions(text: &str) -> Result<Vec<Position>> {
    match text.trim() {
        "4" => return Ok(Position::compass()[..4].into()),
        "8" => return Ok(Position::compass()),
        word if word.eq_ignore_ascii_case("slide") => return Ok(Position::sliding()),
        _ => {}
    }

    let known = [&Position::COMPASS[..], &[("C", Position::CENTER)]].concat();
    let mut list = Vec::new();
    for item in items(text) {
        let position = choose(item, &known).map_err(|error| {
            Error::usage(format!("{error}; give 4, 8, slide, or a list of those"))
        })?;
        if !list.contains(&position) {
            list.push(position);
        }
    }
    Ok(list)
}

pub(super) fn dash(text: &str) -> Result<Vec<f32>> {
    if text.trim() == "none" {
        return Ok(Vec::new());
    }

    let lengths = items(text)
        .flat_map(|item| item.split(' '))
        .map(|item| length(item, 0.25..=MAX_SMALL_LENGTH).map(|length| length as f32))
        .collect::<Result<Vec<_>>>()?;

    // As in SVG, an odd list is repeated.
    Ok(lengths.repeat(1 + lengths.len() % 2))
}

pub(super) fn corner(text: &str) -> Result<Option<Corner>> {
    let corners = [
        ("true", Some(Corner::Emptiest)),
        ("false", None),
        ("top-left", Some(Corner::TopLeft)),
        ("top-right", Some(Corner::TopRight)),
        ("bottom-left", Some(Corner::BottomLeft)),
        ("bottom-right", Some(Corner::BottomRight)),
    ];
    choose(text, &corners)
}

fn has_extension(text: &str, extensions: &[&str]) -> bool {
    Path::new(text).extension().is_some_and(|found| {
        extensions
            .iter()
            .any(|known| found.eq_ignore_ascii_case(known))
    })
}

pub(super) fn is_font_file(text: &str) -> bool {
    text.contains(std::path::is_separator)
        || has_extension(text, &["ttf", "otf", "ttc", "otc", "woff", "woff2"])
}

pub(super) fn is_icon_file(text: &str) -> bool {
    has_extension(text, &["svg"])
}

pub(super) fn font(text: &str) -> Result<FontName> {
    if is_font_file(text) {
        path(text).map(FontName::File)
    } else {
        name(text).map(FontName::Family)
    }
}

pub(super) fn symbol(text: &str) -> Result<Symbol> {
    Ok(match text.trim().to_ascii_lowercase().as_str() {
        "circle" => Symbol::Circle,
        "square" => Symbol::Square,
        "triangle" => Symbol::Triangle,
        "star" => Symbol::Star,
        "none" => Symbol::None,
        _ if is_icon_file(text) => Symbol::Icon(text.into()),
        _ => {
            return Err(Error::usage(format!(
                "{text:?} is not one of circle, square, triangle, star, none, or an .svg file"
            )));
        }
    })
}

pub(super) fn shield(text: &str) -> Result<Option<Shield>> {
    Ok(match text.trim().to_ascii_lowercase().as_str() {
        "none" => None,
        "box" => Some(Shield::Box),
        "oval" => Some(Shield::Oval),
        _ if is_icon_file(text) => Some(Shield::Icon(text.into())),
        _ => {
            return Err(Error::usage(format!(
                "{text:?} is not one of box, oval, none, or an .svg file"
            )));
        }
    })
}

/// In rising order.
pub(super) fn breaks(text: &str) -> Result<Vec<f64>> {
    if text.trim() == "none" {
        return Ok(Vec::new());
    }

    let breaks = items(text).map(|item| number(item, -1e100..=1e100));
    let breaks = breaks.collect::<Result<Vec<_>>>()?;
    if !breaks.is_sorted_by(|a, b| a < b) || breaks.len() as u64 >= MAX_CLASSES {
        return Err(Error::usage(format!(
            "give fewer than {MAX_CLASSES} numbers in rising order, with no commas within them, \
             such as 1000,5000,20000"
        )));
    }
    Ok(breaks)
}

pub(super) fn map_crs(text: &str) -> Result<CrsChoice> {
    if text.trim().eq_ignore_ascii_case("auto") {
        Ok(CrsChoice::Suited)
    } else {
        crs(text)
    }
}

pub(super) fn graticule(text: &str) -> Result<Option<Graticule>> {
    let switched = [("true", Some(Graticule::Fitted)), ("false", None)];
    choose(text, &switched).or_else(|_| Ok(Some(Graticule::Every(number(text, 1e-4..=90.0)?))))
}

pub(super) fn axis_scale(text: &str) -> Result<AxisScale> {
    choose(
        text,
        &[("linear", AxisScale::Linear), ("log", AxisScale::Log)],
    )
}
