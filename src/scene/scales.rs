//! Sizes and colours that follow a field.

use std::collections::BTreeMap;

use compact_str::CompactString;

use super::palette::Palette;
use crate::layer::{Feature, Value};
use crate::style::Color;

/// A marker's area is proportional to its value.
pub(crate) struct SizeScale {
    pub field: usize,
    pub largest: f64,
    largest_radius: f64,
}

impl SizeScale {
    pub(super) fn new<'a>(
        field: usize,
        features: impl Iterator<Item = &'a Feature>,
        largest_radius: f64,
    ) -> Self {
        let largest = features
            .filter_map(|feature| feature.value(field).as_number())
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

/// Numbers run along a ramp of colours. Any other values take one colour each.
pub(crate) struct ColorScale {
    pub field: usize,
    colors: Vec<Color>,
    domain: Domain,
}

enum Domain {
    Range(f64, f64),
    /// Each value's place in alphabetical order.
    Categories(BTreeMap<CompactString, usize>),
}

impl Domain {
    fn range_of(values: &[&Value]) -> Self {
        let numbers = || values.iter().filter_map(|value| value.as_number());
        let low = numbers().fold(f64::INFINITY, f64::min);
        let high = numbers().fold(f64::NEG_INFINITY, f64::max);
        Self::Range(low, high)
    }

    fn categories_of(values: &[&Value]) -> Self {
        let mut places: BTreeMap<_, _> = values.iter().map(|value| (value.to_text(), 0)).collect();
        for (at, place) in places.values_mut().enumerate() {
            *place = at;
        }
        Self::Categories(places)
    }
}

impl ColorScale {
    pub(super) fn new<'a>(
        field: usize,
        features: impl Iterator<Item = &'a Feature>,
        colors: &[Color],
        palette: &Palette,
    ) -> Self {
        let values: Vec<_> = features
            .map(|feature| feature.value(field))
            .filter(|value| **value != Value::Null)
            .collect();
        let is_numeric = values
            .iter()
            .all(|value| matches!(value, Value::Integer(_) | Value::Real(_)));

        let (domain, usual) = if is_numeric {
            (Domain::range_of(&values), palette.ramp)
        } else {
            (Domain::categories_of(&values), palette.categories)
        };
        Self {
            field,
            colors: if colors.is_empty() { usual } else { colors }.to_vec(),
            domain,
        }
    }

    /// `None` for a null.
    pub fn color(&self, value: &Value) -> Option<Color> {
        match &self.domain {
            Domain::Categories(places) => places
                .get(&value.to_text())
                .map(|place| self.colors[place % self.colors.len()]),
            Domain::Range(low, high) => {
                let number = value.as_number()?;
                let last = self.colors.len() - 1;
                let along = if high > low {
                    (number - low) / (high - low) * last as f64
                } else {
                    0.0
                };
                let step = (along as usize).min(last);
                Some(self.colors[step].mix(self.colors[(step + 1).min(last)], along.fract()))
            }
        }
    }

    pub(super) fn is_uniform(&self) -> bool {
        match &self.domain {
            Domain::Categories(places) => places.len() < 2,
            Domain::Range(low, high) => high <= low,
        }
    }

    /// Whether some categories share a colour.
    pub(super) fn repeats(&self) -> bool {
        matches!(&self.domain, Domain::Categories(places) if places.len() > self.colors.len())
    }

    /// Values for a legend to show. Numbers are multiples of a step that `round_down` has made
    /// plain.
    pub fn samples(&self, round_down: fn(f64) -> f64) -> Vec<Value> {
        match &self.domain {
            Domain::Categories(places) => places.keys().cloned().map(Value::Text).collect(),
            Domain::Range(low, high) if high > low => {
                let step = round_down(high / 3.0 - low / 3.0);
                let multiples = (0..8).map(|count| ((low / step).ceil() + f64::from(count)) * step);
                multiples
                    .filter(|value| *value <= high + step * 1e-9)
                    .map(Value::Real)
                    .collect()
            }
            Domain::Range(low, _) if low.is_finite() => vec![Value::Real(*low)],
            Domain::Range(..) => Vec::new(),
        }
    }
}
