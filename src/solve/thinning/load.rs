//! Foresees the size of a conflict table without building it.

use foldhash::HashMap;

use super::cells::{Cell, largest_cap};
use super::pool::Pool;
use crate::solve::budgets::LoadLimit;
use crate::solve::model::source::CandidateSource;

/// However few the cells, none keeps more candidates than this, since its conflicts grow as the
/// square.
const MOST_PER_CELL: usize = 400;

/// How many candidates have their centre in each occupied cell. The square of that tracks their
/// conflicts.
pub(crate) struct Load(Vec<usize>);

impl Load {
    pub fn of<S: CandidateSource>(pool: &Pool<S>) -> Self {
        let mut counts: HashMap<Cell, usize> = HashMap::default();
        for candidate in pool.members.iter().flat_map(|member| &member.candidates) {
            *counts
                .entry(pool.cells.at(candidate.hull.center()))
                .or_default() += 1;
        }
        Self(counts.into_values().collect())
    }

    pub fn candidates(&self) -> usize {
        self.0.iter().sum()
    }

    pub fn is_within(&self, limit: LoadLimit) -> bool {
        let load: usize = self.0.iter().map(|count| count * count).sum();
        load <= limit.for_cells(self.0.len())
    }

    /// The most candidates that a cell may keep, for the load to be within the limit.
    pub fn cap(&self, limit: LoadLimit) -> usize {
        largest_cap(
            &self.0,
            MOST_PER_CELL,
            limit.for_cells(self.0.len()),
            |count| count * count,
        )
    }
}
