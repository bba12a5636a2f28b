//! A problem given as plain boxes.

use crate::geometry::Bounds;
use crate::solve::model::lists::Lists;
use crate::solve::model::source::{Candidate, CandidateSource, Importance};

#[derive(Clone, Debug, Default)]
pub(super) struct Boxes {
    pub weights: Vec<f64>,
    pub candidates: Lists<Bounds>,
}

impl CandidateSource for Boxes {
    /// The box's place among its feature's.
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
        let boxes = self.candidates[feature].iter().enumerate();
        list.extend(boxes.map(|(shape, &bounds)| Candidate {
            hull: bounds,
            penalty: 0,
            shape,
        }));
    }
}
