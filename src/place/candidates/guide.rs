//! A smoothed copy of a line, which a name follows in its place.
//!
//! Method: the line is sampled at even steps, and each sample is twice averaged with its
//! neighbours. Past the ends the line is mirrored through its end point, which keeps that in place.
//! Each sample stays paired with its spot on the line, so it is known how far the guide strays.
//!
//! Cost: linear in the line's length.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use crate::place::turned_box::direction;
use crate::plane::{Polyline, Xy, between, distance};

pub(super) struct Guide {
    pub points: Polyline,
    /// For each point: how far along the guide it is, and how far to its right the line lies.
    pub along: Vec<f64>,
    pub aside: Vec<f64>,
    /// For each point, in radians and without jumps.
    pub heading: Vec<f64>,
}

/// Points `step` or a little less apart, from `overrun` before the line's start to as far past its
/// end. Also gives the true step.
pub(super) fn sampled(line: &[Xy], step: f64, overrun: f64) -> (Polyline, f64) {
    let mut line = line.to_vec();
    for _ in 0..2 * usize::from(overrun > 0.0) {
        // Straight on, as the line runs over its last few steps.
        let end = line[line.len() - 1];
        let back = line
            .iter()
            .rev()
            .find(|point| distance(**point, end) > 3.0 * step);
        let [x, y] = direction(*back.unwrap_or(&line[0]), end);
        line.push([end[0] + x * overrun, end[1] + y * overrun]);
        line.reverse();
    }

    let whole = crate::plane::length(&line);
    let count = (whole / step).ceil().max(1.0);
    let step = whole / count;

    let (mut points, mut reached) = (Vec::with_capacity(count as usize + 1), 0.0);
    for ends in line.windows(2) {
        let length = distance(ends[0], ends[1]);
        while (points.len() as f64) < count && points.len() as f64 * step < reached + length {
            points.push(between(
                ends[0],
                ends[1],
                (points.len() as f64 * step - reached) / length,
            ));
        }
        reached += length;
    }
    points.push(line[line.len() - 1]);
    (points, step)
}

impl Guide {
    /// `radius` counts samples. There are at least two of those.
    pub fn new(samples: &[Xy], radius: usize) -> Self {
        let radius = radius.min(samples.len() - 1);
        let points = averaged(&averaged(samples, radius), radius);

        let (mut along, mut heading, mut aside) = (vec![0.0], Vec::<f64>::new(), Vec::new());
        for (at, point) in points.iter().enumerate() {
            let [x, y] = direction(
                points[at.saturating_sub(1)],
                points[(at + 1).min(points.len() - 1)],
            );
            let last = heading.last().copied().unwrap_or(0.0);
            heading.push(last + (y.atan2(x) - last + PI).rem_euclid(TAU) - PI);
            aside.push(x * (samples[at][1] - point[1]) - y * (samples[at][0] - point[0]));
            if at > 0 {
                along.push(along[at - 1] + distance(points[at - 1], *point));
            }
        }
        Self {
            points,
            along,
            aside,
            heading,
        }
    }

    /// The fewest samples from `first` on that are this long, if the guide goes so far.
    pub fn span(&self, first: usize, length: f64) -> Option<Range<usize>> {
        let last = self
            .along
            .partition_point(|&along| along < self.along[first] + length);
        (last < self.along.len())
            .then(|| first..last.max(first + 1) + 1)
            .filter(|span| span.end <= self.along.len())
    }

    /// Some samples, moved this far to the right.
    pub fn offset(&self, span: Range<usize>, right: f64) -> Polyline {
        let moved = |at: usize| {
            let (sine, cosine) = self.heading[at].sin_cos();
            [
                self.points[at][0] - sine * right,
                self.points[at][1] + cosine * right,
            ]
        };
        span.map(|at| {
            if right == 0.0 {
                self.points[at]
            } else {
                moved(at)
            }
        })
        .collect()
    }
}

fn averaged(points: &[Xy], radius: usize) -> Polyline {
    let (last, radius) = (points.len() as isize - 1, radius as isize);
    let point = |at: isize| {
        let end = at.clamp(0, last);
        let (pivot, mirrored) = (
            points[end as usize],
            points[(2 * end - at).clamp(0, last) as usize],
        );
        [2.0 * pivot[0] - mirrored[0], 2.0 * pivot[1] - mirrored[1]]
    };

    let mut sum = (-radius..radius)
        .map(point)
        .fold([0.0; 2], |sum, [x, y]| [sum[0] + x, sum[1] + y]);
    let mean = |at: isize| {
        let (entering, leaving) = (point(at + radius), point(at - radius));
        let total = [sum[0] + entering[0], sum[1] + entering[1]];
        sum = [total[0] - leaving[0], total[1] - leaving[1]];
        total.map(|total| total / (2 * radius + 1) as f64)
    };
    (0..=last).map(mean).collect()
}

/// The least and the most of some numbers.
pub(super) fn range_of(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.fold((f64::MAX, f64::MIN), |(least, most), number| {
        (
            crate::geometry::smaller(least, number),
            crate::geometry::larger(most, number),
        )
    })
}
