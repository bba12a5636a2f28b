//! Cuts a field's numbers into classes.
//!
//! A class holds its upper bound and not its lower, as in mapclassify and QGIS. Quantiles are
//! interpolated between neighbours. Natural breaks are the exact optimum of W. D. Fisher's dynamic
//! program, which is often named after Jenks: the least sum of squares within the classes.
//!
//! Cost: a sort, and k n log n for natural breaks.
//!
//! Limits: there are fewer classes than asked for where too many values are equal.

use std::ops::Range;

use crate::style::Classification;

/// No reader takes in more digits than these.
const MOST_DIGITS: i32 = 7;

pub(crate) struct Classes {
    /// The highest value of each class but the last, in rising order.
    pub breaks: Vec<f64>,
    /// For each class, its range as a legend gives it. The numbers are round, and yet part the
    /// values just as the breaks do. An end is None where no value lies beyond the break.
    pub ranges: Vec<[Option<f64>; 2]>,
}

impl Classes {
    /// `values` are sorted, and not empty.
    pub fn by_method(values: &[f64], method: Classification, count: usize) -> Self {
        let (low, high) = (values[0], values[values.len() - 1]);
        let shares = (1..count).map(|step| step as f64 / count as f64);

        let mut breaks: Vec<_> = match method {
            Classification::Quantile => (1..count).map(|at| quantile(values, at, count)).collect(),
            Classification::Equal => shares
                .map(|share| tidy(low + share * (high - low)))
                .collect(),
            Classification::Jenks => natural_breaks(values, count),
            Classification::Log => {
                let least = values.iter().find(|value| **value > 0.0).unwrap_or(&high);
                shares
                    .map(|share| tidy(least * (high / least).powf(share)))
                    .collect()
            }
        };
        breaks.retain(|limit| *limit < high);
        breaks.dedup();

        let shown = shown_breaks(&breaks, values);
        let mut classes = Self::new(breaks, &shown, values);
        classes.part_from_lone_first(values);
        classes.name_by_lone_values(values);
        classes
    }

    /// `values` are sorted, and not empty.
    pub fn given(values: &[f64], breaks: &[f64]) -> Self {
        let mut classes = Self::new(breaks.to_vec(), breaks, values);
        // Breaks between the values were chosen to be read.
        if breaks.iter().all(|limit| values.contains(limit)) {
            classes.name_by_lone_values(values);
        }
        classes
    }

    fn new(breaks: Vec<f64>, shown: &[f64], values: &[f64]) -> Self {
        let (low, high) = (values[0], values[values.len() - 1]);
        let first_width = shown.first().unwrap_or(&high) - low;
        let last_width = high - shown.last().unwrap_or(&low);
        let start = (first_width >= 0.0).then(|| rounded_outward(low, -first_width));
        let end = (last_width > 0.0 || shown.is_empty()).then(|| rounded_outward(high, last_width));

        let inner = shown.iter().copied().map(Some);
        let limits: Vec<_> = [start].into_iter().chain(inner).chain([end]).collect();
        Self {
            breaks,
            ranges: limits.windows(2).map(|ends| [ends[0], ends[1]]).collect(),
        }
    }

    /// After a class "0", one of "0 to 5" would seem to hold the zeros too.
    fn part_from_lone_first(&mut self, values: &[f64]) {
        if let [[Some(low), Some(high)], [start, Some(end)], ..] = &mut self.ranges[..]
            && low == high
            && let Some(&next) = values.iter().find(|value| **value > *high)
            && next <= *end
        {
            *start = Some(rounded_outward(next, *high - next));
        }
    }

    /// Where each class has just one value, as for 0 and 1, that is its range.
    fn name_by_lone_values(&mut self, values: &[f64]) {
        let distinct = || values.chunk_by(|a, b| a == b).map(|run| run[0]);
        if distinct()
            .map(|value| self.class_of(value))
            .eq(0..self.ranges.len())
        {
            self.ranges = distinct().map(|value| [Some(value); 2]).collect();
        }
    }

    pub fn class_of(&self, value: f64) -> usize {
        self.breaks.partition_point(|limit| *limit < value)
    }
}

/// The place is worked out in whole numbers, so that a break which falls on a value is that value.
fn quantile(values: &[f64], step: usize, count: usize) -> f64 {
    let steps = step * (values.len() - 1);
    let (below, rest) = (steps / count, steps % count);
    let above = values[(below + 1).min(values.len() - 1)];
    values[below] + (above - values[below]) * rest as f64 / count as f64
}

/// Without the error of arithmetic, which would put 1,000 above a break of 999.9999999999999.
fn tidy(number: f64) -> f64 {
    format!("{number:.13e}").parse().unwrap_or(number)
}

fn natural_breaks(values: &[f64], count: usize) -> Vec<f64> {
    let runs = Runs::new(values);
    let length = runs.values.len();

    // `costs[end]` is the least cost of the first `end` runs, in as many classes as there are so far.
    let mut costs: Vec<_> = (0..=length).map(|end| runs.cost(0..end)).collect();
    let mut starts = Vec::new();
    for before in 1..count.min(length) {
        let mut best = vec![(f64::INFINITY, 0); length + 1];
        runs.add_class(&costs, before + 1..length + 1, before..length, &mut best);
        costs = best.iter().map(|(cost, _)| *cost).collect();
        starts.push(best.iter().map(|(_, start)| *start).collect::<Vec<_>>());
    }

    let mut end = length;
    let mut breaks = Vec::new();
    for start_of in starts.iter().rev() {
        end = start_of[end];
        breaks.insert(0, runs.values[end - 1]);
    }
    breaks
}

/// The distinct values, with running totals of their counts, sums and squares.
struct Runs {
    values: Vec<f64>,
    totals: Vec<[f64; 3]>,
}

impl Runs {
    fn new(sorted: &[f64]) -> Self {
        // From the median and in spans, so that the squares keep their digits and stay finite.
        let median = sorted[sorted.len() / 2];
        let span = (sorted[sorted.len() - 1] - sorted[0]).max(f64::MIN_POSITIVE);

        let (mut values, mut totals) = (Vec::new(), vec![[0.0; 3]]);
        for run in sorted.chunk_by(|a, b| a == b) {
            let (times, x) = (run.len() as f64, (run[0] - median) / span);
            let [count, sum, squares] = totals[values.len()];
            totals.push([count + times, sum + times * x, squares + times * x * x]);
            values.push(run[0]);
        }
        Self { values, totals }
    }

    /// The sum of squares about the mean.
    fn cost(&self, runs: Range<usize>) -> f64 {
        let [count, sum, squares] =
            [0, 1, 2].map(|at| self.totals[runs.end][at] - self.totals[runs.start][at]);
        squares - sum * sum / count.max(1.0)
    }

    /// Finds where one more class best starts, for each of its `ends`. A later end never has an
    /// earlier start, so the middle one halves the search for the others.
    fn add_class(
        &self,
        costs: &[f64],
        ends: Range<usize>,
        starts: Range<usize>,
        best: &mut [(f64, usize)],
    ) {
        if ends.is_empty() {
            return;
        }
        let end = ends.start.midpoint(ends.end);
        let tries = starts.start..starts.end.min(end);
        let tries = tries.map(|start| (costs[start] + self.cost(start..end), start));
        let cheapest = tries.min_by(|a, b| a.0.total_cmp(&b.0));
        best[end] = cheapest.unwrap_or((f64::INFINITY, starts.start));

        let start = best[end].1;
        self.add_class(costs, ends.start..end, starts.start..start + 1, best);
        self.add_class(costs, end + 1..ends.end, start..starts.end, best);
    }
}

/// For each break, a rounder number near it with no value in between.
fn shown_breaks(breaks: &[f64], values: &[f64]) -> Vec<f64> {
    let limits = [&values[..1], breaks, &values[values.len() - 1..]].concat();
    let shown = |around: &[f64]| {
        let exact = around[1];
        let next = values.partition_point(|value| *value <= exact);
        let gap = values[next.max(1) - 1]..values[next];
        // Farther off, the steps would no longer look like those of the method.
        let leeway = (exact - around[0]).min(around[2] - exact) / 5.0;
        let fits = |number: &f64| gap.contains(number) && (number - exact).abs() <= leeway;

        let ways = [f64::round, f64::ceil, f64::floor];
        let tries =
            (1..=MOST_DIGITS).flat_map(|digits| ways.map(|way| rounded(exact, digits, way)));
        [0.0].into_iter().chain(tries).find(fits).unwrap_or(exact)
    };
    limits.windows(3).map(shown).collect()
}

/// The least or the greatest value, moved by a little of its class's `width` in that direction.
pub(super) fn rounded_outward(exact: f64, width: f64) -> f64 {
    let way = if width.is_sign_negative() {
        f64::floor
    } else {
        f64::ceil
    };
    let mut tries = (2..=MOST_DIGITS).map(|digits| rounded(exact, digits, way));
    tries
        .find(|number| (number - exact).abs() <= width.abs() / 10.0)
        .unwrap_or(exact)
}

/// To so many significant digits.
fn rounded(number: f64, digits: i32, way: fn(f64) -> f64) -> f64 {
    if number == 0.0 {
        return 0.0;
    }
    let unit = 10_f64.powi(number.abs().log10().floor() as i32 + 1 - digits);
    tidy(way(tidy(number / unit)) * unit)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use Classification::*;

    fn squares(values: &[f64], breaks: &[f64]) -> f64 {
        let classes = Classes::given(values, breaks);
        let groups = values.chunk_by(|a, b| classes.class_of(*a) == classes.class_of(*b));
        let of_group = |group: &[f64]| {
            let mean = group.iter().sum::<f64>() / group.len() as f64;
            group
                .iter()
                .map(|value| (value - mean).powi(2))
                .sum::<f64>()
        };
        groups.map(of_group).sum()
    }

    fn sorted_values() -> impl Strategy<Value = Vec<f64>> {
        proptest::collection::vec(-300..3_000, 1..16).prop_map(|mut values| {
            values.sort();
            values
                .into_iter()
                .map(|value| f64::from(value) / 8.0)
                .collect()
        })
    }

    proptest! {
        #[test]
        fn no_two_breaks_do_better_than_the_natural_ones(values in sorted_values()) {
            let found = squares(&values, &natural_breaks(&values, 3));
            for (at, &first) in values.iter().enumerate() {
                for &second in &values[at..] {
                    prop_assert!(found <= squares(&values, &[first, second]) + 1e-6);
                }
            }
        }

        #[test]
        fn each_value_lies_in_the_range_that_the_legend_gives(values in sorted_values()) {
            for method in [Quantile, Equal, Jenks, Log] {
                let classes = Classes::by_method(&values, method, 4);
                for &value in &values {
                    let class = classes.class_of(value);
                    let [low, high] = classes.ranges[class].map(Option::unwrap);
                    let below = class.checked_sub(1).and_then(|class| classes.ranges[class][1]);
                    prop_assert!((low..=high).contains(&value) && below < Some(value));
                }
            }
        }
    }

    #[test]
    fn a_power_of_ten_stays_in_the_class_that_it_ends() {
        let classes = Classes::by_method(&[1.0, 1_000.0, 10_000.0], Log, 4);
        assert_eq!(classes.breaks, [10.0, 100.0, 1_000.0]);
    }
}
