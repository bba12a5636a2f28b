//! Finds the most important points under a label, without going through all the lesser ones.

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use crate::plane::Xy;
use crate::tiles::label::Label;

/// More of them make no better map, and with half as many a city is sometimes overlooked.
const MOST: usize = 12;
/// As a share of the label's own weight. The delay of a lighter point hardly counts.
const LIGHTEST: f32 = 0.2;

pub(super) struct Neighbours<'a> {
    labels: &'a [Label<'a>],
    /// The points in bands of importance, each four times as large as the one before.
    bands: Vec<RTree<GeomWithData<Xy, usize>>>,
}

impl<'a> Neighbours<'a> {
    /// `labels` are in order of importance.
    pub fn new(labels: &'a [Label]) -> Self {
        let point_of = |number: usize| {
            let label = Some(&labels[number]).filter(|label| !label.is_area)?;
            Some(GeomWithData::new(label.spots.first()?.at, number))
        };

        let (mut bands, mut start) = (Vec::new(), 0);
        while start < labels.len() {
            let end = labels.len().min(4 * start + 64);
            bands.push(RTree::bulk_load(
                (start..end).filter_map(point_of).collect(),
            ));
            start = end;
        }
        Self { labels, bands }
    }

    /// The first of the wanted points that any position of a point's label covers at this zoom.
    pub fn under(&self, number: usize, zoom: f32, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let label = &self.labels[number];
        let Some(spot) = label.spots.first().filter(|_| !label.is_area) else {
            return Vec::new();
        };
        let hull = label.candidates(spot, 1.0).hull;
        let side = |side: usize| spot.at[side % 2] + f64::from(hull[side] / zoom.exp2());
        let covered = AABB::from_corners([side(0), side(1)], [side(2), side(3)]);

        let mut found = Vec::new();
        for band in &self.bands {
            for other in band.locate_in_envelope(covered).map(|point| point.data) {
                let counts = self.labels[other].weight >= LIGHTEST * label.weight;
                found.extend((counts && other != number && is_wanted(other)).then_some(other));
            }
            if found.len() >= MOST {
                break;
            }
        }
        found.sort_unstable();
        found.truncate(MOST);
        found
    }
}
