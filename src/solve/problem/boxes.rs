//! A problem given as plain boxes.

use crate::geometry::Bounds;
use crate::solve::model::lists::Lists;
use crate::solve::model::source::{Candidate, CandidateSource, Importance, Solid};

#[derive(Clone, Debug, Default)]
pub(super) struct Boxes {
    pub weights: Vec<f64>,
    pub candidates: Lists<Bounds>,
    /// For each box of all the features in turn, as far as the last that has a penalty.
    pub penalties: Vec<f64>,
}

impl Boxes {
    pub fn penalty(&self, number: usize) -> f64 {
        self.penalties.get(number).copied().unwrap_or(0.0)
    }
}

impl CandidateSource for Boxes {
    /// The box's number among those of all the features.
    type Shape = usize;

    fn feature_count(&self) -> usize {
        self.weights.len()
    }

    fn importance(&self, feature: usize) -> Importance {
        Importance {
            rank: 0.0,
            weight: self.weights[feature],
        }
    }

    /// The mean of the candidates, so the feature's point is the mean of their centres.
    fn footprint(&self, feature: usize) -> Bounds {
        let boxes = &self.candidates[feature];
        let mean = |side: fn(&Bounds) -> f64| {
            boxes.iter().map(side).sum::<f64>() / boxes.len().max(1) as f64
        };
        Bounds::new(
            mean(|b| b.min_x),
            mean(|b| b.min_y),
            mean(|b| b.max_x),
            mean(|b| b.max_y),
        )
    }

    fn candidates(&self, feature: usize, list: &mut Vec<Candidate<usize>>) {
        let start = list.len();
        let boxes = self
            .candidates
            .range(feature)
            .zip(&self.candidates[feature]);
        list.extend(boxes.map(|(shape, &bounds)| Candidate {
            hull: bounds,
            penalty: (self.penalty(shape) * f64::from(u16::MAX)) as u16,
            shape,
        }));

        if self.trades() {
            list[start..].sort_by(|a, b| self.penalty(a.shape).total_cmp(&self.penalty(b.shape)));
        }
    }

    fn solid(&self, candidate: &Candidate<usize>) -> Solid {
        Solid::of_box(candidate.hull)
    }

    fn trades(&self) -> bool {
        !self.penalties.is_empty()
    }

    fn share_kept(&self, candidate: &Candidate<usize>) -> f64 {
        1.0 - self.penalty(candidate.shape)
    }
}
