//! What each candidate of a table adds to the objective.

use super::conflicts::{Set, full_set};
use super::lists::Lists;

/// Whole numbers. A feature's candidates come in order of worth, the best first.
pub(crate) enum Worths {
    /// For each feature, the weight that all its candidates have.
    Alike(Vec<i64>),
    /// For each candidate of each feature, the weight less its penalty.
    Each(Lists<i64>),
}

impl Worths {
    pub fn feature_count(&self) -> usize {
        match self {
            Self::Alike(weights) => weights.len(),
            Self::Each(lists) => lists.iter().len(),
        }
    }

    #[inline]
    pub fn of(&self, feature: usize, candidate: usize) -> i64 {
        match self {
            Self::Alike(weights) => weights[feature],
            Self::Each(lists) => lists[feature][candidate],
        }
    }

    /// Of the best of these candidates. Zero if there are none.
    #[inline]
    pub fn best_of(&self, feature: usize, candidates: Set) -> i64 {
        if candidates == 0 {
            return 0;
        }
        self.of(feature, candidates.trailing_zeros() as usize)
    }

    /// A set that holds those of the feature's candidates that are worth more than `floor`.
    #[inline]
    pub fn above(&self, feature: usize, floor: i64) -> Set {
        match self {
            Self::Alike(weights) if weights[feature] > floor => Set::MAX,
            Self::Alike(_) => 0,
            Self::Each(lists) => full_set(lists[feature].partition_point(|&worth| worth > floor)),
        }
    }

    /// For a table that has only the listed candidates of each feature.
    pub fn shortlisted(&self, lists: &[Vec<usize>]) -> Self {
        if let Self::Alike(weights) = self {
            return Self::Alike(weights.clone());
        }

        let mut each = Lists::default();
        for (feature, list) in lists.iter().enumerate() {
            each.push(list.iter().map(|&candidate| self.of(feature, candidate)));
        }
        Self::Each(each)
    }
}
