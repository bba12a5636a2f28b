//! Finds the middle of the bulk of the data, which a few far features do not move.
//!
//! Longitude and latitude are treated apart, each as a histogram of whole degrees. The core is the
//! shortest run of degrees that holds three quarters of the weight, a kin of the "shorth" of robust
//! statistics. The bulk runs on from the core to the first wide gap on either side, so data that
//! thins out gradually is all bulk. Points weigh one each, and lines and polygons by the area of
//! their boxes. The cost is constant for a point, and grows with the span of a shape. Far features
//! that leave no gap in either histogram are not found.

use std::ops::RangeInclusive;

use super::near;
use crate::geometry::Bounds;
use crate::plane::Xy;

/// Up to a quarter of the weight may lie far off and not move the core.
const CORE_SHARE: f64 = 0.75;
/// A gap wider than this part of the core shows on the map as empty space.
const GAPS_PER_CORE: usize = 16;
/// So narrow a gap is a strait or a desert within the bulk.
const STRAIT_DEGREES: usize = 4;
/// Weights are whole numbers, so that their sums do not depend on the order in which threads add
/// them.
const WEIGHT_PER_SQUARE_DEGREE: f64 = 1e6;

#[derive(Clone)]
pub(super) struct Bulk {
    longitudes: Histogram,
    latitudes: Histogram,
}

/// For each degree from -180, the weight of the points and that of the shapes.
#[derive(Clone)]
struct Histogram(Vec<[u64; 2]>);

const POINTS: usize = 0;
const SHAPES: usize = 1;

impl Default for Bulk {
    fn default() -> Self {
        Self {
            longitudes: Histogram(vec![[0; 2]; 360]),
            latitudes: Histogram(vec![[0; 2]; 360]),
        }
    }
}

impl Bulk {
    pub fn add_point(&mut self, [longitude, latitude]: Xy) {
        self.longitudes.0[bin(longitude.floor() as i32)][POINTS] += 1;
        self.latitudes.0[bin(latitude.floor() as i32)][POINTS] += 1;
    }

    pub fn add_shape(&mut self, degrees: &Bounds) {
        if degrees.is_empty() {
            return;
        }
        let (west, width) = (near(degrees.min_x, 0.0), degrees.width().min(360.0));
        let area = width * degrees.height().min(180.0) * degrees.center()[1].to_radians().cos();
        let weight = (area * WEIGHT_PER_SQUARE_DEGREE) as u64;

        self.longitudes
            .spread(whole_degrees(west, west + width), weight);
        self.latitudes.spread(
            whole_degrees(degrees.min_y.max(-90.0), degrees.max_y.min(90.0)),
            weight,
        );
    }

    pub fn merge(mut self, other: &Self) -> Self {
        self.longitudes.add(&other.longitudes);
        self.latitudes.add(&other.latitudes);
        self
    }

    /// Of the data within `degrees`, whose east may run past 180.
    pub fn center(&self, degrees: &Bounds) -> Option<Xy> {
        let longitude = self
            .longitudes
            .middle(whole_degrees(degrees.min_x, degrees.max_x))?;
        let latitude = self.latitudes.middle(whole_degrees(
            degrees.min_y.max(-90.0),
            degrees.max_y.min(90.0),
        ))?;

        Some([longitude, latitude])
    }
}

fn bin(degree: i32) -> usize {
    (i64::from(degree) + 180).rem_euclid(360) as usize
}

fn whole_degrees(from: f64, to: f64) -> RangeInclusive<i32> {
    from.floor() as i32..=to.floor() as i32
}

impl Histogram {
    fn spread(&mut self, degrees: RangeInclusive<i32>, weight: u64) {
        let share = weight / degrees.clone().count().max(1) as u64 + 1;
        for degree in degrees {
            let sum = &mut self.0[bin(degree)][SHAPES];
            *sum = sum.saturating_add(share);
        }
    }

    fn add(&mut self, other: &Self) {
        for (ours, theirs) in self.0.iter_mut().flatten().zip(other.0.iter().flatten()) {
            *ours = ours.saturating_add(*theirs);
        }
    }

    /// Where there are both points and shapes, each kind has half the say.
    fn shares(&self, degrees: RangeInclusive<i32>) -> Vec<f64> {
        let weights: Vec<_> = degrees
            .map(|degree| self.0[bin(degree)].map(|weight| weight as f64))
            .collect();
        let totals = [POINTS, SHAPES].map(|kind| {
            weights
                .iter()
                .map(|weight| weight[kind])
                .sum::<f64>()
                .max(1.0)
        });
        weights
            .iter()
            .map(|weight| weight[POINTS] / totals[POINTS] + weight[SHAPES] / totals[SHAPES])
            .collect()
    }

    fn middle(&self, degrees: RangeInclusive<i32>) -> Option<f64> {
        let shares = self.shares(degrees.clone());
        let (first, last) = core(&shares)?;

        let filled: Vec<_> = (0..shares.len()).filter(|&at| shares[at] > 0.0).collect();
        let gaps = || filled.windows(2).map(|pair| (pair[0], pair[1]));

        // A gap is wide against the core's size, and against the gaps that sparse data has
        // everywhere.
        let in_core = gaps().filter(|&(from, to)| from >= first && to <= last);
        let usual_gap = in_core.map(|(from, to)| to - from).max().unwrap_or(1);
        let widest_bridged = (2 * usual_gap)
            .max((last - first) / GAPS_PER_CORE)
            .max(STRAIT_DEGREES);
        let wide_gaps = || gaps().filter(|(from, to)| to - from > widest_bridged);

        let low = wide_gaps()
            .rfind(|&(_, to)| to <= first)
            .map_or(*filled.first()?, |(_, to)| to);
        let high = wide_gaps()
            .find(|&(from, _)| from >= last)
            .map_or(*filled.last()?, |(from, _)| from);
        Some(f64::from(*degrees.start()) + (low + high + 1) as f64 / 2.0)
    }
}

/// The first and last index of the shortest run that holds [`CORE_SHARE`] of the whole.
fn core(shares: &[f64]) -> Option<(usize, usize)> {
    // Rounding must not deny that three of four are three quarters.
    let needed = (CORE_SHARE - 1e-9) * shares.iter().sum::<f64>();

    let runs = (0..shares.len()).filter_map(|first| {
        let mut held = 0.0;
        let length = shares[first..].iter().position(|share| {
            held += share;
            held >= needed
        })?;
        Some((first, first + length))
    });
    runs.min_by_key(|(first, last)| last - first)
}
