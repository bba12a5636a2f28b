//! Sizes and colours that follow a field.

use std::collections::{BTreeMap, BTreeSet};

use compact_str::CompactString;

use super::classes::{Classes, rounded_outward};
use super::palette::Palette;
use crate::error::{Error, Result};
use crate::layer::{Feature, Value};
use crate::style::{Classification, Color, Colors, LayerStyle};
use crate::words::{YEARS, counted, exact, first_few};

const DEFAULT_CLASSES: usize = 5;
/// A named ramp is kept as this many colours, which blend into its curve.
const RAMP_STOPS: usize = 33;

/// A marker's area is proportional to its value.
pub(crate) struct SizeScale {
    pub field: usize,
    largest: f64,
    largest_radius: f64,
}

impl SizeScale {
    pub(super) fn new<'a>(
        field: usize,
        features: impl Iterator<Item = &'a Feature>,
        largest_radius: f64,
    ) -> Self {
        let largest = features
            .filter_map(|feature| feature.value(field).as_quantity())
            .fold(f64::MIN_POSITIVE, f64::max);
        Self {
            field,
            largest,
            largest_radius,
        }
    }

    pub fn radius(&self, value: Option<f64>, least: f64) -> f64 {
        (self.largest_radius * (value.unwrap_or(0.0).max(0.0) / self.largest).sqrt()).max(least)
    }
}

/// Numbers run along a ramp of colours, smoothly or in classes. Other values take one colour each.
pub(crate) struct ColorScale {
    pub field: usize,
    pub domain: Domain,
    /// Those of the ramp, or one for each step.
    colors: Vec<Color>,
    /// Without it, a feature that has no value keeps its layer's colour.
    pub no_data: Option<Color>,
    notation: Notation,
}

/// How a legend writes a field's numbers.
#[derive(Clone, Copy)]
enum Notation {
    Plain,
    Percent,
    /// With no separator.
    Year,
}

impl Notation {
    fn of(values: &[&Value]) -> Self {
        let mut numbers = values.iter().filter_map(|value| value.as_quantity());
        if values.iter().any(|value| value.is_percentage()) {
            Self::Percent
        } else if numbers.all(|number| number.fract() == 0.0 && YEARS.contains(&number)) {
            Self::Year
        } else {
            Self::Plain
        }
    }
}

pub(crate) enum Domain {
    Range {
        /// The least and the greatest value.
        values: [f64; 2],
        /// Those that the ramp's ends stand for.
        ramp: [f64; 2],
    },
    Classes(Classes),
    /// Each value's place in alphabetical order.
    Categories(BTreeMap<CompactString, usize>),
}

/// What the page shows of a layer's scales.
#[derive(Clone, Default)]
pub(crate) struct ScalesShown {
    /// The classes or categories; 0 alone for a smooth ramp.
    pub steps: BTreeSet<usize>,
    pub no_data: bool,
    /// Of the field that gives the sizes.
    pub largest: f64,
}

impl ScalesShown {
    pub(super) fn merge(&mut self, other: Self) {
        self.steps.extend(other.steps);
        self.no_data |= other.no_data;
        self.largest = self.largest.max(other.largest);
    }
}

impl ColorScale {
    /// `warn` hears of the values that the scale cannot show as they are.
    pub(super) fn new<'a>(
        field: usize,
        features: impl Iterator<Item = &'a Feature>,
        style: &LayerStyle,
        palette: &Palette,
        warn: &mut dyn FnMut(String),
    ) -> Result<Self> {
        let wants_classes = style.classification().is_some() || !style.breaks.is_empty();
        let no_data = (style.no_data_color).or(wants_classes.then_some(palette.no_data));
        let is_blank = |value: &Value| matches!(value, Value::Text(text) if text.trim().is_empty());
        let values: Vec<_> = features
            .map(|feature| feature.value(field))
            .filter(|value| !(value.is_null() || no_data.is_some() && is_blank(value)))
            .collect();

        let scheme = match style.colors {
            Some(Colors::Named(scheme)) => Some(scheme),
            _ => None,
        };
        let is_diverging = scheme.is_some_and(|scheme| scheme.is_diverging());
        let has_set = scheme.is_some_and(|scheme| scheme.set().is_some());
        let domain = if wants_classes && !values.is_empty() {
            Domain::Classes(classes_of(&values, style, warn)?)
        } else if are_quantities(&values) && !has_set {
            Domain::range_of(&values, is_diverging)
        } else {
            Domain::categories_of(&values)
        };

        Ok(Self {
            field,
            colors: domain.colors(style.colors.as_ref(), palette, is_diverging),
            domain,
            no_data,
            notation: Notation::of(&values),
        })
    }

    /// A number of the field, as a legend gives it.
    pub fn written(&self, number: f64) -> String {
        match self.notation {
            Notation::Plain => exact(number),
            Notation::Percent => exact(number) + "%",
            Notation::Year => exact(number).replace(',', ""),
        }
    }

    /// The number of a value's class or category, or 0 on a smooth ramp. None if it has no data.
    pub fn step(&self, value: &Value) -> Option<usize> {
        match &self.domain {
            Domain::Categories(places) => places.get(&value.to_text()).copied(),
            Domain::Classes(classes) => Some(classes.class_of(value.as_quantity()?)),
            Domain::Range { .. } => value.as_quantity().map(|_| 0),
        }
    }

    /// Each class's range, or each category. A smooth ramp has none.
    pub fn step_names(&self) -> Vec<String> {
        let written = |end: Option<f64>| end.map(|number| self.written(number));
        let in_words = |range: &[Option<f64>; 2]| match range.map(written) {
            [Some(low), Some(high)] if low == high => low,
            [Some(low), Some(high)] => format!("{low} to {high}"),
            [None, Some(high)] => format!("up to {high}"),
            [Some(low), None] => format!("over {low}"),
            [None, None] => String::new(),
        };
        match &self.domain {
            Domain::Classes(classes) => classes.ranges.iter().map(in_words).collect(),
            Domain::Categories(places) => places.keys().map(ToString::to_string).collect(),
            Domain::Range { .. } => Vec::new(),
        }
    }

    pub fn color_of_step(&self, step: usize) -> Color {
        self.colors[step % self.colors.len()]
    }

    pub fn color(&self, value: &Value) -> Option<Color> {
        let color = match self.domain {
            Domain::Range {
                ramp: [low, high], ..
            } => value.as_quantity().map(|number| {
                let share = if high > low {
                    (number - low) / (high - low)
                } else {
                    0.0
                };
                along(&self.colors, share)
            }),
            _ => self.step(value).map(|step| self.color_of_step(step)),
        };
        color.or(self.no_data)
    }

    pub fn classes(&self) -> Option<&Classes> {
        match &self.domain {
            Domain::Classes(classes) => Some(classes),
            _ => None,
        }
    }

    /// The ends of a smooth ramp, as a legend gives them.
    pub fn rounded_range(&self) -> Option<[f64; 2]> {
        let Domain::Range {
            values: [low, high],
            ..
        } = self.domain
        else {
            return None;
        };
        let width = (high - low) / 4.0;
        (low <= high).then(|| [rounded_outward(low, -width), rounded_outward(high, width)])
    }

    pub(super) fn is_uniform(&self) -> bool {
        match &self.domain {
            Domain::Categories(places) => places.len() < 2,
            Domain::Classes(classes) => classes.breaks.is_empty(),
            Domain::Range {
                values: [low, high],
                ..
            } => high <= low,
        }
    }

    /// Whether some categories share a colour.
    pub(super) fn repeats(&self) -> bool {
        matches!(&self.domain, Domain::Categories(places) if places.len() > self.colors.len())
    }
}

/// Text of digits alone may be codes, but a sign such as "%" in any value tells that it is not.
fn are_quantities(values: &[&Value]) -> bool {
    let is_number = |value: &&Value| matches!(value, Value::Integer(_) | Value::Real(_));
    let has_sign = |value: &&Value| value.as_number().is_none();
    values.iter().all(is_number)
        || (values.iter().all(|value| value.as_quantity().is_some()) && values.iter().any(has_sign))
}

fn classes_of(
    values: &[&Value],
    style: &LayerStyle,
    warn: &mut dyn FnMut(String),
) -> Result<Classes> {
    let mut numbers: Vec<_> = values
        .iter()
        .filter_map(|value| value.as_quantity())
        .collect();
    numbers.sort_by(f64::total_cmp);

    let others = values.iter().filter(|value| value.as_quantity().is_none());
    let others = Vec::from_iter(others.map(|value| value.to_text()).collect::<BTreeSet<_>>());
    if numbers.is_empty() {
        return Err(Error::data(format!(
            "classes need numbers, and the field holds {}; name a numeric field, or give \
             --classify none to colour by category",
            first_few(&others)
        )));
    }
    if !others.is_empty() {
        let count = counted(values.len() - numbers.len(), "feature");
        warn(format!(
            "finds no number in {count}, drawn as no data: {}",
            first_few(&others)
        ));
    }

    let Some(method) = style.classification().filter(|_| style.breaks.is_empty()) else {
        return Ok(Classes::given(&numbers, &style.breaks));
    };
    let not_positive = numbers.partition_point(|number| *number <= 0.0);
    if method == Classification::Log && not_positive > 0 {
        let count = counted(not_positive, "value");
        warn(format!(
            "finds {count} of zero or less, which log steps put in the lowest class"
        ));
    }

    let asked = style.class_count.unwrap_or(DEFAULT_CLASSES);
    let classes = Classes::by_method(&numbers, method, asked);
    if classes.ranges.len() < asked {
        let made = classes.ranges.len();
        warn(format!(
            "finds so many equal values that {asked} classes become {made}"
        ));
    }
    Ok(classes)
}

/// The colour at a share of the way along a list, from 0 to 1.
fn along(colors: &[Color], share: f64) -> Color {
    let last = colors.len() - 1;
    let place = share.clamp(0.0, 1.0) * last as f64;
    let step = (place as usize).min(last);
    colors[step].mix(colors[(step + 1).min(last)], place.fract())
}

impl Domain {
    /// A diverging ramp has its middle at zero, if the values lie on both sides of that.
    fn range_of(values: &[&Value], is_diverging: bool) -> Self {
        let numbers = || values.iter().filter_map(|value| value.as_quantity());
        let low = numbers().fold(f64::INFINITY, f64::min);
        let high = numbers().fold(f64::NEG_INFINITY, f64::max);

        let reach = high.max(-low);
        let is_centred = is_diverging && low < 0.0 && high > 0.0;
        Self::Range {
            values: [low, high],
            ramp: if is_centred {
                [-reach, reach]
            } else {
                [low, high]
            },
        }
    }

    fn categories_of(values: &[&Value]) -> Self {
        let mut places: BTreeMap<_, _> = values.iter().map(|value| (value.to_text(), 0)).collect();
        for (at, place) in places.values_mut().enumerate() {
            *place = at;
        }
        Self::Categories(places)
    }

    fn colors(&self, given: Option<&Colors>, palette: &Palette, is_diverging: bool) -> Vec<Color> {
        let shares = match self {
            Self::Range { .. } => evenly(RAMP_STOPS),
            Self::Classes(classes) if is_diverging => round_zero(classes),
            Self::Classes(classes) => evenly(classes.ranges.len()),
            Self::Categories(places) => evenly(places.len()),
        };

        let listed = match (given, self) {
            (Some(Colors::Named(scheme)), _) => {
                let ramp = shares.iter().filter_map(|share| scheme.at(*share));
                return scheme.set().unwrap_or_else(|| ramp.collect());
            }
            (Some(Colors::Listed(colors)), _) => colors,
            (None, Self::Categories(_)) => palette.categories,
            (None, _) => palette.ramp,
        };
        match self {
            Self::Classes(_) => shares.iter().map(|share| along(listed, *share)).collect(),
            _ => listed.to_vec(),
        }
    }
}

/// So many shares from 0 to 1, and at least one.
fn evenly(count: usize) -> Vec<f64> {
    let last = count.max(2) - 1;
    (0..count.max(1))
        .map(|step| step as f64 / last as f64)
        .collect()
}

/// Shares of a diverging ramp by which losses and gains never have one hue.
fn round_zero(classes: &Classes) -> Vec<f64> {
    let is_below = |[_, high]: &&[Option<f64>; 2]| high.is_some_and(|high| high <= 0.0);
    let is_above = |[low, _]: &&[Option<f64>; 2]| low.is_some_and(|low| low >= 0.0);
    let count = classes.ranges.len();
    let below = classes.ranges.iter().filter(is_below).count();
    let above = classes.ranges.iter().filter(is_above).count();
    if below == count || above == count {
        return evenly(count);
    }

    // Zero lies within a class, or else between two.
    let middle = (below + count - above - 1) as f64 / 2.0;
    let reach = middle.max((count - 1) as f64 - middle).max(0.5);
    (0..count)
        .map(|class| 0.5 + (class as f64 - middle) / (2.0 * reach))
        .collect()
}
