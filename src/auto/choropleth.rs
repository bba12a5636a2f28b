//! The settings of polygons that are coloured by a field.

use super::chooser::{LayerChooser, Survey};
use crate::error::Result;
use crate::layer::Value;
use crate::scene::{Classes, Domain, Palette};
use crate::style::{Classification, Theme};
use crate::words::as_heading;

/// A map on which one class has more than this share of the polygons shows little else.
const MOST_IN_A_CLASS: f64 = 0.5;
/// With less than this share on one side of zero, those are strays and not a second direction.
const LEAST_ON_A_SIDE: f64 = 0.05;
/// Each of four steps is then at least three times the last.
const LEAST_RATIO_FOR_MAGNITUDES: f64 = 100.0;
/// With more polygons, the pattern is what is read, and a few names would only blot it.
const MOST_NAMED: usize = 300;

pub(super) fn choose(layer: &mut LayerChooser, survey: &Survey) -> Result<()> {
    let Some(scale) = &layer.styled.colors else {
        return Ok(());
    };
    let features = &layer.data().table.features;
    let members = layer.styled.members.iter();
    let values: Vec<_> = members
        .map(|&member| features[member as usize].value(scale.field))
        .collect();
    let mut numbers: Vec<_> = values
        .iter()
        .filter_map(|value| value.as_quantity())
        .collect();
    numbers.sort_by(f64::total_cmp);

    // A column of numbers with a few marks such as "(D)" is read as text.
    let is_categories = matches!(scale.domain, Domain::Categories(_));
    let is_blank = |value: &&&Value| value.to_text().trim().is_empty();
    let filled = values.len() - values.iter().filter(is_blank).count();
    let is_marred = (filled * 4 / 5..filled).contains(&numbers.len());
    if !numbers.is_empty() && (!is_categories || is_marred) {
        choose_classes(layer, &numbers, survey.theme)?;
    }

    let palette = Palette::of(survey.theme);
    if filled < values.len() {
        layer.fill("no-data-color", palette.no_data.to_hex())?;
    }
    layer.fill(
        "legend-title",
        as_heading(layer.styled.field_name(scale.field)),
    )?;

    // Borders in the paper's colour part the polygons without darkening the small ones.
    let in_view = layer.scene.shapes.len();
    let border = match survey.theme {
        Theme::Light => "white",
        Theme::Dark => "#14171a",
        Theme::Print => "#707070",
    };
    layer.fill("stroke", border)?;
    layer.fill(
        "stroke-width",
        if in_view > MOST_NAMED { 0.25 } else { 0.75 },
    )?;
    if in_view > MOST_NAMED {
        layer.fill("label", "none")?;
    }
    Ok(())
}

/// `numbers` are sorted.
fn choose_classes(layer: &mut LayerChooser, numbers: &[f64], theme: Theme) -> Result<()> {
    let share = |count: usize| count as f64 / numbers.len() as f64;
    let below_zero = share(numbers.partition_point(|number| *number < 0.0));
    let above_zero = 1.0 - share(numbers.partition_point(|number| *number <= 0.0));
    let is_two_sided = below_zero.min(above_zero) >= LEAST_ON_A_SIDE;

    match theme {
        Theme::Print => {}
        _ if is_two_sided => layer.fill("colors", "red-blue")?,
        // On a dark ground, more must be lighter.
        Theme::Dark => layer.fill("colors", "viridis")?,
        Theme::Light => layer.fill("colors", "yellow-green-blue")?,
    }

    let given = &layer.style.given;
    if given.has("classify") || given.has("breaks") {
        return Ok(());
    }
    if is_two_sided && !given.has("classes") {
        return layer.fill("breaks", round_zero(numbers));
    }

    if !given.has("classes")
        && let Some(breaks) = by_magnitude(numbers)
    {
        return layer.fill("breaks", breaks);
    }

    let distinct = numbers.chunk_by(|a, b| a == b).count();
    let usual = if numbers.len() > MOST_NAMED { 6 } else { 5 };
    let count = layer.style.class_count.unwrap_or(usual.min(distinct));
    if distinct < 2 {
        return Ok(());
    }

    // Natural breaks, unless a few giants would leave nearly all else in the lowest class.
    let natural = Classes::by_method(numbers, Classification::Jenks, count);
    let classes = numbers.chunk_by(|a, b| natural.class_of(*a) == natural.class_of(*b));
    let is_lopsided = share(classes.map(<[f64]>::len).max().unwrap_or(0)) > MOST_IN_A_CLASS;
    let by_quantiles = Classes::by_method(numbers, Classification::Quantile, count);
    let takes_quantiles = is_lopsided && by_quantiles.ranges.len() == count;
    layer.fill(
        "classify",
        if takes_quantiles { "quantile" } else { "jenks" },
    )?;
    layer.fill("classes", count)
}

/// Round breaks that mirror each other, with one at zero.
fn round_zero(numbers: &[f64]) -> String {
    let mut sizes: Vec<_> = numbers.iter().map(|number| number.abs()).collect();
    sizes.retain(|size| *size > 0.0);
    sizes.sort_by(f64::total_cmp);

    let [near, far] = [0.4, 0.8].map(|share| to_one_digit(at_share(&sizes, share)));
    let mut breaks = vec![-far, -near, 0.0, near, far];
    breaks.dedup();
    breaks.retain(|limit| (numbers[0]..numbers[numbers.len() - 1]).contains(limit));
    listed(&breaks)
}

/// Round breaks in about even ratios, if the numbers range over several powers of ten. Quantiles
/// would put the giants in one class with all that is merely large.
fn by_magnitude(numbers: &[f64]) -> Option<String> {
    let [low, high] = [0.2, 0.96].map(|share| at_share(numbers, share));
    let steps = (0..5).map(|step| to_one_digit(low * (high / low).powf(f64::from(step) / 4.0)));
    (low > 0.0 && high > LEAST_RATIO_FOR_MAGNITUDES * low).then(|| listed(&Vec::from_iter(steps)))
}

fn at_share(sorted: &[f64], share: f64) -> f64 {
    sorted[(share * (sorted.len() - 1) as f64) as usize]
}

fn to_one_digit(number: f64) -> f64 {
    format!("{number:.0e}").parse().unwrap_or(number)
}

fn listed(breaks: &[f64]) -> String {
    breaks
        .iter()
        .map(f64::to_string)
        .collect::<Vec<_>>()
        .join(",")
}
