//! Where candidates pile up, picks the few that could best improve the present placement.
//!
//! A candidate's score is what it would evict, plus its penalty and some noise. Each cell keeps
//! its lowest.

use rand::RngExt;
use rayon::prelude::*;

use crate::solve::local::incumbent::{GridIncumbent, Incumbent};
use crate::solve::model::conflicts::MAX_CANDIDATES;
use crate::solve::model::options::{Options, Random};
use crate::solve::model::source::CandidateSource;
use crate::solve::thinning::cells::Cell;

/// Added to scores at random, so that each round sees other candidates. It is less than the
/// eviction of one equal label, so that a free candidate still comes before those that need one.
const NOISE: f32 = 0.7;
/// The score of a present choice, below every other.
const CHOSEN: f32 = -1.0;

struct Scored {
    cell: Cell,
    score: f32,
    member: u32,
    candidate: u32,
}

/// For each member, its shortlisted candidates in rising order. The present choices are always
/// among them.
pub(super) fn shortlist<S: CandidateSource>(
    incumbent: &GridIncumbent<S>,
    weights: &[i64],
    cap: usize,
    options: &Options,
    round: usize,
) -> Vec<Vec<usize>> {
    let mut scored: Vec<_> = (0..incumbent.member_count())
        .into_par_iter()
        .flat_map_iter(|member| {
            // The round goes in the high bits, clear of any member's or component's number.
            let mut random = options.random(((round + 1) as u64) << 40 | member as u64);
            score_candidates(incumbent, weights, member, &mut random)
        })
        .collect();
    scored.par_sort_unstable_by(|a, b| {
        let by_score = a.cell.cmp(&b.cell).then(a.score.total_cmp(&b.score));
        by_score.then((a.member, a.candidate).cmp(&(b.member, b.candidate)))
    });

    let mut lists = vec![Vec::new(); incumbent.member_count()];
    for cell in scored.chunk_by(|a, b| a.cell == b.cell) {
        for (place, entry) in cell.iter().enumerate() {
            if place >= cap && entry.score != CHOSEN {
                break;
            }
            lists[entry.member as usize].push(entry.candidate as usize);
        }
    }
    for list in &mut lists {
        list.sort_unstable();
    }
    lists
}

/// A member's candidates with their scores; only the best, if there are more than a table holds.
fn score_candidates<S: CandidateSource>(
    incumbent: &GridIncumbent<S>,
    weights: &[i64],
    member: usize,
    random: &mut Random,
) -> Vec<Scored> {
    let candidates = &incumbent.pool.members[member].candidates;
    let mut scored = Vec::with_capacity(candidates.len());
    let mut in_way = Vec::new();
    for (index, candidate) in candidates.iter().enumerate() {
        let score = if incumbent.choice(member) == Some(index) {
            CHOSEN
        } else {
            let penalty = (1.0 - incumbent.pool.source.share_kept(candidate)) as f32;
            let burden = burden(incumbent, weights, member, index, &mut in_way);
            burden + penalty + NOISE * random.random::<f32>()
        };
        scored.push(Scored {
            cell: incumbent.pool.cells.at(candidate.hull.center()),
            score,
            member: member as u32,
            candidate: index as u32,
        });
    }

    if scored.len() > MAX_CANDIDATES {
        scored.sort_by(|a, b| a.score.total_cmp(&b.score));
        scored.truncate(MAX_CANDIDATES);
    }
    scored
}

/// What a candidate would evict, in labels of its own weight.
#[inline]
fn burden(
    incumbent: &impl Incumbent,
    weights: &[i64],
    member: usize,
    candidate: usize,
    in_way: &mut Vec<usize>,
) -> f32 {
    in_way.clear();
    incumbent.all_blockers(member, candidate, |other| {
        if !in_way.contains(&other) {
            in_way.push(other);
        }
        true
    });

    // The root gives hope to those behind a heavier label, since it may step aside.
    let own = weights[member].max(1) as f32;
    in_way
        .iter()
        .map(|&other| (weights[other] as f32 / own).sqrt())
        .sum()
}
