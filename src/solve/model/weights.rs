//! Turns weights and ranks into whole numbers, which the search can add and subtract without drift.

use super::lists::Lists;
use super::source::Importance;
use super::worths::Worths;

/// Leaves room for the heaviest label's bonus, which can double the total.
const TOTAL_BITS: i32 = 60;
/// The spread between the best rank's weight and the worst's. It leaves half the bits for weights.
const RANK_BITS: f64 = 30.0;

/// Keeps the unit above zero where nothing has any weight.
const LEAST_TOTAL: f64 = 1e-280;

pub(crate) struct Weights {
    pub whole: Vec<i64>,
    /// What one unit weighs; `None` where ranks distort the weights.
    unit: Option<f64>,
    /// The favoured member, and what its weight was raised by.
    bonus: (usize, i64),
}

impl Weights {
    pub fn new(importances: &[Importance]) -> Self {
        let mut ranks: Vec<f64> = importances
            .iter()
            .map(|importance| importance.rank)
            .collect();
        ranks.sort_unstable_by(f64::total_cmp);
        ranks.dedup();
        let blended = blend(importances, &ranks);

        // A power of two keeps whole weights whole, so that bounds can be rounded down.
        let total: f64 = blended.iter().sum();
        let unit = 2_f64.powi((total.max(LEAST_TOTAL).log2().ceil() as i32) - TOTAL_BITS);
        Self {
            whole: blended
                .iter()
                .map(|weight| (weight / unit).ceil() as i64)
                .collect(),
            unit: (ranks.len() <= 1).then_some(unit),
            bonus: (0, 0),
        }
    }

    pub fn has_ranks(&self) -> bool {
        self.unit.is_none()
    }

    /// Makes one member outweigh all its `rivals` together.
    pub fn favour(&mut self, member: usize, rivals: impl Iterator<Item = usize>) {
        let bonus: i64 = rivals.map(|rival| self.whole[rival]).sum();
        self.whole[member] += bonus;
        self.bonus = (member, bonus);
    }

    /// Given the share of its member's weight that each candidate keeps. Worths are rounded up, so
    /// that a bound on them holds for the true ones.
    pub fn worths(&self, shares: impl Iterator<Item = impl Iterator<Item = f64>>) -> Worths {
        let mut each = Lists::default();
        for (member, shares) in shares.enumerate() {
            // No penalty touches the bonus, so the favoured member wins in its worst position too.
            let bonus = if member == self.bonus.0 {
                self.bonus.1
            } else {
                0
            };
            let weight = (self.whole[member] - bonus) as f64;
            each.push(shares.map(|share| (weight * share).ceil() as i64 + bonus));
        }
        Worths::Each(each)
    }

    /// One of the caller's weights in these units. Ranks leave it as it is.
    pub fn in_units(&self, weight: f64) -> f64 {
        weight / self.unit.unwrap_or(1.0)
    }

    /// A total that is larger by this share of its true weight.
    pub fn raised(&self, total: i64, share: f64) -> f64 {
        total as f64 + (total - self.bonus.1) as f64 * share
    }

    /// A total in the caller's weights, given that the favoured member is placed.
    pub fn real(&self, total: i64) -> Option<f64> {
        self.unit.map(|unit| (total - self.bonus.1) as f64 * unit)
    }
}

pub(crate) fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

/// One weight for each rank and weight: every rank is a step lighter than the one before it.
fn blend(importances: &[Importance], ranks: &[f64]) -> Vec<f64> {
    if ranks.len() == 1 {
        return importances
            .iter()
            .map(|importance| importance.weight)
            .collect();
    }

    // With many ranks the steps are small, and the search only leans the right way; polishing is
    // strict.
    let step = (RANK_BITS / ranks.len().max(3) as f64).exp2();
    // Less than a whole step, so that the lightest of a rank outweighs the heaviest of the next.
    let least_share = step.powf(-0.7);
    let heaviest = importances
        .iter()
        .fold(f64::MIN_POSITIVE, |most, importance| {
            most.max(importance.weight)
        });

    importances
        .iter()
        .map(|importance| {
            let tier = ranks.partition_point(|rank| *rank < importance.rank);
            (importance.weight / heaviest).max(least_share) * step.powi(-(tier as i32))
        })
        .collect()
}
