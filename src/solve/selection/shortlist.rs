//! Where candidates pile up, picks the few that could best improve the present placement.

use foldhash::HashMap;
use rand::RngExt;
use rayon::prelude::*;

use crate::solve::local::incumbent::{GridIncumbent, Incumbent};
use crate::solve::model::conflicts::MAX_CANDIDATES;
use crate::solve::model::options::Options;
use crate::solve::model::source::CandidateSource;
use crate::solve::thinning::cells::{Cell, largest_cap};
use crate::solve::thinning::pool::{Member, Pool};

/// Added to scores at random, in labels evicted, so that each round sees other candidates.
const NOISE: f32 = 0.7;

/// How many candidates have their centre in each occupied cell. The square of that tracks their
/// conflicts.
pub(crate) struct Load(Vec<usize>);

impl Load {
    pub fn of<S: CandidateSource>(pool: &Pool<S>) -> Self {
        let mut counts: HashMap<Cell, usize> = HashMap::default();
        for candidate in pool.members.iter().flat_map(|member| &member.candidates) {
            *counts
                .entry(pool.cells.at(candidate.bounds.center()))
                .or_default() += 1;
        }
        Self(counts.into_values().collect())
    }

    pub fn candidates(&self) -> usize {
        self.0.iter().sum()
    }

    pub fn is_within(&self, allowance: usize, per_cell: usize) -> bool {
        self.0.iter().map(|count| count * count).sum::<usize>()
            <= allowance + per_cell * self.0.len()
    }

    /// The most candidates a cell may keep, for a load of `per_cell` on average.
    pub fn cap(&self, allowance: usize, per_cell: usize) -> usize {
        const MOST: usize = 400;
        largest_cap(
            &self.0,
            MOST,
            allowance + per_cell * self.0.len(),
            |count| count * count,
        )
    }
}

/// For each member, its shortlisted candidates in rising order. The present choices are always
/// among them.
pub(crate) fn shortlist<S: CandidateSource>(
    incumbent: &GridIncumbent<S>,
    weights: &[i64],
    cap: usize,
    options: &Options,
    round: usize,
) -> Vec<Vec<usize>> {
    let score_member = |(index, member): (usize, &Member<S::Detail>)| {
        let mut random = options.random(((round + 1) as u64) << 40 | index as u64);
        let mut in_way = Vec::new();
        let mut score = |candidate: usize| {
            if incumbent.choice(index) == Some(candidate) {
                return -1.0;
            }
            in_way.clear();
            incumbent.all_blockers(index, candidate, |other| {
                if !in_way.contains(&other) {
                    in_way.push(other);
                }
                true
            });
            // The root gives hope to those behind a heavier label, since it may step aside.
            let burden = in_way
                .iter()
                .map(|&other| (weights[other] as f32 / weights[index].max(1) as f32).sqrt());
            burden.sum::<f32>() + NOISE * random.random::<f32>()
        };
        let cell = |candidate: usize| {
            incumbent
                .pool
                .cells
                .at(member.candidates[candidate].bounds.center())
        };
        let mut scored: Vec<_> = (0..member.candidates.len())
            .map(|c| (cell(c), score(c), index as u32, c as u32))
            .collect();
        if scored.len() > MAX_CANDIDATES {
            scored.sort_by(|a, b| a.1.total_cmp(&b.1));
            scored.truncate(MAX_CANDIDATES);
        }
        scored
    };
    let mut scored: Vec<_> = incumbent
        .pool
        .members
        .par_iter()
        .enumerate()
        .flat_map_iter(score_member)
        .collect();
    scored.par_sort_unstable_by(|a, b| {
        a.0.cmp(&b.0)
            .then(a.1.total_cmp(&b.1))
            .then((a.2, a.3).cmp(&(b.2, b.3)))
    });
    let mut lists = vec![Vec::new(); incumbent.member_count()];
    for cell in scored.chunk_by(|a, b| a.0 == b.0) {
        for (_, entry) in cell
            .iter()
            .enumerate()
            .take_while(|(at, entry)| *at < cap || entry.1 < 0.0)
        {
            lists[entry.2 as usize].push(entry.3 as usize);
        }
    }
    lists.iter_mut().for_each(|list| list.sort_unstable());
    lists
}
