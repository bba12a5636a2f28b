//! Parses the plain values of settings.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::geometry::Bounds;
use crate::words::choose;

/// Joins the items of a list into one value. No path or name can hold it.
pub(crate) const LIST_SEPARATOR: char = '\0';

/// As in CSS and SVG.
pub(crate) const PX_PER_INCH: f64 = 96.0;
pub(crate) const PX_PER_MM: f64 = PX_PER_INCH / 25.4;

/// Each with its length in px.
const UNITS: [(&str, f64); 5] = [
    ("px", 1.0),
    ("pt", PX_PER_INCH / 72.0),
    ("mm", PX_PER_MM),
    ("cm", 10.0 * PX_PER_MM),
    ("in", PX_PER_INCH),
];

/// The number, its unit and the unit's length in px.
pub(super) fn split_unit(text: &str) -> (&str, &str, f64) {
    let text = text.trim();
    let with_unit = UNITS
        .iter()
        .find_map(|&(unit, px)| Some((text.strip_suffix(unit)?, unit, px)));
    with_unit.unwrap_or((text, "", 1.0))
}

/// In px.
pub(super) fn length(text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    let (digits, _, px) = split_unit(text);
    if let Ok(number) = digits.trim().parse::<f64>()
        && range.contains(&(number * px))
    {
        return Ok(number * px);
    }

    let (least, most) = range.into_inner();
    Err(Error::usage(format!(
        "{text:?} is not a length from {least} to {most} px; give one such as 2, 8pt or 1.5mm"
    )))
}

pub(super) fn number(text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    if let Ok(number) = text.trim().parse::<f64>()
        && range.contains(&number)
    {
        return Ok(number);
    }

    // Only `Debug` writes a huge number with an exponent.
    let [least, most] = [range.start(), range.end()]
        .map(|end| format!("{end:?}").trim_end_matches(".0").to_owned());
    Err(Error::usage(format!(
        "{text:?} is not a number from {least} to {most}"
    )))
}

pub(super) fn whole(text: &str, range: RangeInclusive<u64>) -> Result<u64> {
    if let Ok(number) = text.trim().parse::<u64>()
        && range.contains(&number)
    {
        return Ok(number);
    }

    let (least, most) = range.into_inner();
    Err(Error::usage(format!(
        "{text:?} is not a whole number from {least} to {most}"
    )))
}

/// The text of a setting that is given as several values.
pub(crate) fn joined(values: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let values: Vec<_> = values.into_iter().map(|value| value.to_string()).collect();
    values.join(&LIST_SEPARATOR.to_string())
}

pub(super) fn switch(text: &str) -> Result<bool> {
    choose(text, &[("true", true), ("false", false)])
}

pub(super) fn name(text: &str) -> Result<String> {
    if text.trim().is_empty() {
        Err(Error::usage(
            "the value is empty; give one, or leave the setting out",
        ))
    } else {
        Ok(text.into())
    }
}

/// The items of a list given as an array, or as one text with commas.
pub(super) fn items(text: &str) -> impl Iterator<Item = &str> {
    let separator = if text.contains(LIST_SEPARATOR) {
        LIST_SEPARATOR
    } else {
        ','
    };

    // A comma within brackets belongs to a colour.
    let mut depth = 0;
    let splits = move |character: char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == separator && depth <= 0
    };
    text.split(splits).map(str::trim)
}

pub(super) fn numbers<const N: usize>(text: &str, form: &str) -> Result<[f64; N]> {
    // The product of two or three such numbers is still finite.
    const LARGEST: f64 = 1e100;

    let parsed: Result<Vec<_>> = items(text)
        .map(|item| number(item, -LARGEST..=LARGEST))
        .collect();
    parsed
        .ok()
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| {
            Error::usage(format!(
                "{:?} is not {N} finite numbers; give {form}",
                text.replace(LIST_SEPARATOR, ",")
            ))
        })
}

pub(super) fn extent(text: &str) -> Result<Bounds> {
    let [min_x, min_y, max_x, max_y] = numbers(text, "xmin,ymin,xmax,ymax")?;
    if min_x > max_x || min_y > max_y {
        return Err(Error::usage(
            "a minimum is above its maximum; give xmin,ymin,xmax,ymax",
        ));
    }
    Ok(Bounds::new(min_x, min_y, max_x, max_y))
}

/// West may exceed east for a box across 180°; the result then runs past 180.
pub(super) fn degrees_box(text: &str) -> Result<Bounds> {
    let [west, south, east, north] = numbers(text, "west,south,east,north")?;
    let east = if east < west { east + 360.0 } else { east };

    if south > north
        || south < -90.0
        || north > 90.0
        || west.abs() > 360.0
        || !(0.0..=360.0).contains(&(east - west))
    {
        return Err(Error::usage(
            "give west,south,east,north in degrees, with south below north; for map units use \
             --extent",
        ));
    }
    Ok(Bounds::new(west, south, east, north))
}

pub(super) fn scale(text: &str) -> Result<f64> {
    let denominator = text
        .trim()
        .strip_prefix("1:")
        .unwrap_or(text)
        .replace([',', '_', ' ', '\''], "");
    number(&denominator, 1e-3..=1e10)
        .map_err(|_| Error::usage(format!("{text:?} is not a scale; give one such as 1:25000")))
}
