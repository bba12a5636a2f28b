//! What the solver asks of whoever has the boxes.

use std::cmp::Ordering;

use crate::geometry::Bounds;

/// One way to place one label.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate<Shape> {
    /// What the R-tree holds. Two candidates can conflict only where their hulls overlap.
    pub hull: Bounds,
    /// The label itself. The solver only hands it back to the source, to be tested for conflict.
    pub shape: Shape,
    /// What it costs in looks, such as a line break. It outweighs placing another label only where
    /// the source [trades](CandidateSource::trades).
    pub penalty: u16,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Importance {
    /// Smaller comes first, whatever the weights.
    pub rank: f64,
    pub weight: f64,
}

impl Importance {
    /// With a share of its weight.
    #[inline]
    pub fn scaled(self, share: f64) -> Self {
        Self {
            weight: self.weight * share,
            ..self
        }
    }

    /// Orders the more important first.
    pub fn compare(&self, other: &Self) -> Ordering {
        self.rank
            .total_cmp(&other.rank)
            .then(other.weight.total_cmp(&self.weight))
    }
}

/// The part of a candidate from which conflicts follow by geometry alone.
pub(crate) struct Solid {
    /// Two candidates whose bodies overlap conflict. It may be empty.
    pub body: Bounds,
    /// How far the body reaches beyond the label itself, across and down.
    pub padding: [f64; 2],
    /// It conflicts with the [core](CandidateSource::core) of any other feature whose middle is
    /// nearer than this to the label.
    pub guard: f64,
    /// Whether it can conflict with another such only through their bodies or their cores.
    pub is_whole: bool,
}

impl Solid {
    /// A box that conflicts with what it overlaps, and with nothing else.
    pub fn of_box(body: Bounds) -> Self {
        Self {
            body,
            padding: [0.0; 2],
            guard: 0.0,
            is_whole: true,
        }
    }
}

/// Candidates are made on demand, since a million features' would not fit in memory.
pub(crate) trait CandidateSource: Sync {
    type Shape: Copy + Send + Sync;

    fn feature_count(&self) -> usize;

    fn importance(&self, feature: usize) -> Importance;

    /// The features, the most important first.
    fn by_importance(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.feature_count()).collect();
        order.sort_by(|&a, &b| self.importance(a).compare(&self.importance(b)));
        order
    }

    /// Roughly the label's size, centred on the feature.
    fn footprint(&self, feature: usize) -> Bounds;

    /// Appends the feature's candidates, most preferred first; their penalties never fall.
    fn candidates(&self, feature: usize, list: &mut Vec<Candidate<Self::Shape>>);

    /// A stand-in that conflicts only with what all the feature's candidates conflict with, if
    /// there is a cheap one. It turns most of a pile away without making their candidates.
    fn core(&self, _feature: usize) -> Option<Candidate<Self::Shape>> {
        None
    }

    fn solid(&self, candidate: &Candidate<Self::Shape>) -> Solid;

    /// Whether it is known that two features can never both be placed.
    fn exclude(&self, _a: usize, _b: usize) -> bool {
        false
    }

    /// Whether two candidates whose hulls overlap really conflict.
    fn collide(&self, _a: &Self::Shape, _b: &Self::Shape) -> bool {
        true
    }

    /// Whether penalties are part of the objective, so that looks are traded against labels.
    fn trades(&self) -> bool {
        false
    }

    /// The share of its feature's weight that a candidate is worth. It never rises along a list.
    fn share_kept(&self, _candidate: &Candidate<Self::Shape>) -> f64 {
        1.0
    }

    /// Whether the most important feature must be placed, even at a loss in total weight.
    fn keeps_heaviest(&self) -> bool {
        false
    }

    #[inline]
    fn conflict(&self, a: &Candidate<Self::Shape>, b: &Candidate<Self::Shape>) -> bool {
        a.hull.overlaps(&b.hull) && self.collide(&a.shape, &b.shape)
    }
}

/// Receives the share of the work just finished; the shares add up to about 1.
pub(crate) type Progress<'a> = &'a (dyn Fn(f64) + Sync);

pub(crate) struct Outcome<Shape> {
    /// The features placed, in rising order, each with its chosen candidate.
    pub chosen: Vec<(usize, Shape)>,
    /// How many labels collide with another.
    pub overlapping: usize,
    pub proof: Option<Proof>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Proof {
    /// No placement of all the candidates scores more. Without trades, the score is the weight.
    pub bound: f64,
    /// Whether this placement reaches the bound.
    pub met: bool,
}

impl<Shape> Outcome<Shape> {
    pub fn new(mut chosen: Vec<(usize, Shape)>, overlapping: usize, proof: Option<Proof>) -> Self {
        chosen.sort_unstable_by_key(|(feature, _)| *feature);
        Self {
            chosen,
            overlapping,
            proof,
        }
    }

    /// The bound on the score and whether it is met, for a placement of this `score`.
    pub fn certificate(&self, score: f64) -> (Option<f64>, bool) {
        let bound = self.proof.map(|proof| {
            if proof.met {
                score
            } else {
                proof.bound.max(score)
            }
        });
        (bound, self.proof.is_some_and(|proof| proof.met))
    }
}
