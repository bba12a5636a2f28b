//! The rule by which one label may evict others.

use smallvec::SmallVec;

use crate::solve::model::source::Importance;

/// What a label may evict to get placed: any of a worse rank, and less than its own weight of its
/// own rank.
#[derive(Clone)]
pub(crate) struct EvictionBudget {
    left: Importance,
    charged: SmallVec<[usize; 6]>,
}

impl EvictionBudget {
    pub fn new(importance: Importance) -> Self {
        // A gain lost in rounding would let two swaps undo each other for ever.
        Self {
            left: Importance {
                weight: importance.weight * (1.0 - 1e-12),
                ..importance
            },
            charged: SmallVec::new(),
        }
    }

    /// Tells whether evicting this one too is still a gain.
    pub fn charge(&mut self, member: usize, victim: Importance) -> bool {
        if victim.rank != self.left.rank {
            return victim.rank > self.left.rank;
        }
        if self.charged.contains(&member) {
            return true;
        }
        self.left.weight -= victim.weight;
        if self.left.weight > 0.0 {
            self.charged.push(member);
        }
        self.left.weight > 0.0
    }
}
