//! A conflict table for the goal of keeping every label.

use super::conflicts::{Conflicts, DROPPED, Gene, Set, has};

#[derive(Clone, Copy)]
pub(crate) struct OverlapTable<'a> {
    pub conflicts: &'a Conflicts,
    /// For each feature, the candidates that collide with a label outside the table.
    pub blocked: &'a [Set],
}

impl OverlapTable<'_> {
    pub fn collides(&self, feature: usize, genes: &[Gene]) -> bool {
        let gene = genes[feature];
        gene != DROPPED
            && (has(self.blocked[feature], gene)
                || self.conflicts[feature]
                    .blockers(gene.into(), genes)
                    .next()
                    .is_some())
    }

    pub fn count_colliding(&self, genes: &[Gene]) -> usize {
        (0..genes.len())
            .filter(|&feature| self.collides(feature, genes))
            .count()
    }

    /// How many labels a candidate collides with. All outside the table count as one.
    pub fn hits(&self, feature: usize, candidate: usize, genes: &[Gene]) -> usize {
        let inside = self.conflicts[feature].blockers(candidate, genes).count();
        inside + usize::from(has(self.blocked[feature], candidate))
    }
}
