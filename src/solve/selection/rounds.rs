//! Improves a crowd that is too thick for one table, in rounds.
//!
//! Method: a large neighbourhood search. From first fit, each round shortlists the candidates that
//! could best improve the placement, and solves that smaller problem.
//!
//! Cost: a round scores every candidate once, and then builds a table of bounded load.
//!
//! Limits: no round sees all candidates, so nothing is proven.

use super::shortlist::shortlist;
use super::table::select;
use crate::solve::budgets::Budget;
use crate::solve::local::incumbent::{GridIncumbent, Incumbent};
use crate::solve::local::polish::{first_fit, make_room};
use crate::solve::model::conflicts::{DROPPED, Gene, Row};
use crate::solve::model::options::Options;
use crate::solve::model::rtree::CandidateTree;
use crate::solve::model::source::{CandidateSource, Progress};
use crate::solve::model::weights::Weights;
use crate::solve::model::worths::Worths;
use crate::solve::thinning::load::Load;
use crate::solve::thinning::pool::Pool;

pub(super) fn solve_by_shortlists<S: CandidateSource>(
    incumbent: &mut GridIncumbent<S>,
    weights: &Weights,
    worths: &Worths,
    load: &Load,
    options: &Options,
    progress: Progress,
) {
    let budget = Budget::of(options.effort);
    let rounds = (budget.scored_candidates / load.candidates().max(1)).clamp(1, budget.most_rounds);
    let cap = load.cap(budget.shortlist_table);
    let options = &Options {
        effort: budget.round_effort,
        ..options.clone()
    };

    first_fit(incumbent);
    for round in 0..rounds {
        let lists = shortlist(incumbent, &weights.whole, cap, options, round);
        improve(
            incumbent,
            &lists,
            &worths.shortlisted(&lists),
            options,
            &|done| progress(done / rounds as f64),
        );
    }

    // A nudge minds no penalties. Where those count, the polishing trades in its place.
    if incumbent.pool.source.trades() {
        return;
    }

    // No shortlist held every candidate, so the best of the dropped may still get in by nudging a
    // neighbour.
    let mut dropped = incumbent.order();
    dropped.retain(|&member| incumbent.choice(member).is_none());
    for member in dropped.into_iter().take(budget.nudges) {
        make_room(incumbent, member, 1);
    }
}

/// One round. `lists` has each member's shortlisted candidates, and a gene is a place in its list.
fn improve<S: CandidateSource>(
    incumbent: &mut GridIncumbent<S>,
    lists: &[Vec<usize>],
    worths: &Worths,
    options: &Options,
    progress: Progress,
) {
    let conflicts = table_of(&incumbent.pool, lists);
    let start: Vec<_> = (0..lists.len())
        .map(|member| gene_of(incumbent.choice(member), &lists[member]))
        .collect();

    let genes = select(&conflicts, worths, Some(&start), options, progress).genes;

    // The reductions may have removed a candidate that the start used, so the answer can be worse.
    if total(&genes, worths) >= total(&start, worths) {
        for member in (0..genes.len()).filter(|&member| genes[member] != start[member]) {
            incumbent.set(
                member,
                lists[member].get(usize::from(genes[member])).copied(),
            );
        }
    }
}

fn table_of<S: CandidateSource>(pool: &Pool<S>, lists: &[Vec<usize>]) -> Vec<Row> {
    let listed = pool.members.iter().zip(lists);
    let bundles: Vec<Vec<_>> = listed
        .map(|(member, list)| list.iter().map(|&at| member.candidates[at]).collect())
        .collect();
    let bundles: Vec<&[_]> = bundles.iter().map(Vec::as_slice).collect();
    CandidateTree::new(&bundles).conflicts(pool.source)
}

fn gene_of(choice: Option<usize>, list: &[usize]) -> Gene {
    let place = list.iter().position(|&candidate| Some(candidate) == choice);
    place.map_or(DROPPED, |place| place as Gene)
}

fn total(genes: &[Gene], worths: &Worths) -> i64 {
    let placed = genes
        .iter()
        .enumerate()
        .filter(|(_, gene)| **gene != DROPPED);
    placed
        .map(|(member, &gene)| worths.of(member, gene.into()))
        .sum()
}
