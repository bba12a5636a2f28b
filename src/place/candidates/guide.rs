//! A smoothed copy of a line, which a name follows in its place.
//!
//! Method: the line is sampled at even steps, and each sample is twice averaged with its
//! neighbours. Past the ends the line is mirrored through its end point, which keeps that in place.
//! Each sample stays paired with its spot on the line, so it is known how far the guide strays.
//!
//! Cost: linear in the line's length.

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
    /// For each point, the sum of all turns to either side so far.
    pub turning: Vec<f64>,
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

        let last = points.len() - 1;
        let [mut along, mut aside, mut heading, mut turning] =
            [(); 4].map(|()| vec![0.0; last + 1]);
        let mut before = direction(points[0], points[1]);
        heading[0] = before[1].atan2(before[0]);

        for (at, point) in points.iter().enumerate() {
            let back = at.saturating_sub(1);
            let [x, y] = direction(points[back], points[(at + 1).min(last)]);
            let turn = angle_between(std::mem::replace(&mut before, [x, y]), [x, y]);
            heading[at] = heading[back] + turn;
            turning[at] = turning[back] + turn.abs();
            aside[at] = x * (samples[at][1] - point[1]) - y * (samples[at][0] - point[0]);
            along[at] = along[back] + distance(points[back], *point);
        }
        Self {
            points,
            along,
            aside,
            heading,
            turning,
        }
    }

    /// The fewest samples from `first` on that are this long, if the guide goes so far.
    pub fn span(&self, first: usize, length: f64) -> Option<Range<usize>> {
        // The samples are almost evenly spaced, so the end is near to where that would put it.
        let end = self.along[first] + length;
        let steps = length / self.along[self.along.len() - 1] * self.along.len() as f64;
        let mut last = first.saturating_add(steps as usize).min(self.along.len());
        while last > first && self.along[last - 1] >= end {
            last -= 1;
        }
        last += self.along[last..]
            .iter()
            .take_while(|&&along| along < end)
            .count();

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

/// From one unit vector to another, in radians.
#[inline]
fn angle_between(a: Xy, b: Xy) -> f64 {
    let (sine, cosine) = (a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]);
    // Nearly all are small, and for those the start of the arcsine's series is exact enough.
    if cosine > 0.98 {
        sine + sine * sine * sine / 6.0
    } else {
        sine.atan2(cosine)
    }
}

fn averaged(points: &[Xy], radius: usize) -> Polyline {
    let (last, radius) = (points.len() as isize - 1, radius as isize);
    let point = |at: isize| {
        let end = at.clamp(0, last);
        if end == at {
            return points[at as usize];
        }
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
