//! From boxes to a placement of every label.

use rayon::prelude::*;

use super::masked_ga::paper::{PaperGa, nearest_points};
use super::model::conflicts::{MAX_CANDIDATES, Set};
use super::model::options::{Options, Solver};
use super::model::overlap_table::OverlapTable;
use super::model::rtree::CandidateTree;
use super::model::source::{Candidate, CandidateSource, Outcome, Progress};
use super::selection::shortlist::Load;
use super::thinning::cells::{Cell, largest_cap};
use super::thinning::pool::{Member, Pool, member};

/// More gain little where most labels collide anyway.
const CANDIDATES_IN_A_CROWD: usize = 8;

type Chosen<Detail> = (usize, Candidate<Detail>);

pub(crate) fn place<S: CandidateSource>(
    source: &S,
    options: &Options,
    progress: Progress,
) -> Outcome<S::Detail> {
    let mut pool = Pool::new(source, 3);
    let first_choice = |scratch: &mut Vec<_>, &feature: &usize| {
        member(source, feature, scratch, |_, _| true).map(|member| (feature, member.candidates[0]))
    };
    // A pile is lost whatever is done, so its surplus stays at first choice and out of the table.
    let waiting: Vec<_> = pool.waiting().collect();
    let mut chosen: Vec<_> = waiting
        .par_iter()
        .map_init(Vec::new, first_choice)
        .flatten_iter()
        .collect();
    pool.members
        .iter_mut()
        .for_each(|member| member.candidates.truncate(MAX_CANDIDATES));
    let (allowance, per_cell) =
        options
            .effort
            .pick((300_000, 200), (1_000_000, 400), (40_000_000, 5_000));
    if !Load::of(&pool).is_within(allowance, per_cell) {
        pool.members
            .iter_mut()
            .for_each(|member| member.candidates.truncate(CANDIDATES_IN_A_CROWD));
    }
    if !Load::of(&pool).is_within(allowance, per_cell) {
        chosen.extend(shed_piles(&mut pool, allowance, per_cell));
    }
    let blocked = blocked_by(&chosen, &pool);
    let conflicts = CandidateTree::new(&pool.bundles()).conflicts(source);
    let table = OverlapTable {
        conflicts: &conflicts,
        blocked: &blocked,
    };
    let members = &pool.members;
    let genes = match options.solver {
        Solver::Greedy => {
            let mut order: Vec<_> = (0..members.len()).collect();
            order.sort_by(|&a, &b| members[a].importance.compare(&members[b].importance));
            table.first_fit(&order)
        }
        Solver::Paper => {
            let boxes: Vec<Vec<_>> = members
                .iter()
                .map(|m| m.candidates.iter().map(|c| c.bounds).collect())
                .collect();
            let points: Vec<_> = members
                .iter()
                .map(|member| source.footprint(member.feature).center())
                .collect();
            PaperGa::new(table, Some(&boxes), nearest_points(&points), options).run(progress)
        }
        Solver::MaskedGa => {
            let bounds =
                |(member, candidate): (usize, usize)| members[member].candidates[candidate].bounds;
            table.tidy(table.evolve(options, progress), |[a, b]| {
                bounds(a).overlap_area(&bounds(b))
            })
        }
    };
    chosen.extend(
        members
            .iter()
            .zip(genes)
            .map(|(member, gene)| (member.feature, member.candidates[usize::from(gene)])),
    );
    let overlapping = count_overlapping(source, &chosen);
    Outcome::new(
        chosen
            .into_iter()
            .map(|(feature, candidate)| (feature, candidate.detail))
            .collect(),
        overlapping,
        None,
    )
}

/// Takes members out of the fullest cells until the table is affordable, and gives their first
/// choices.
fn shed_piles<S: CandidateSource>(
    pool: &mut Pool<S>,
    allowance: usize,
    per_cell: usize,
) -> Vec<Chosen<S::Detail>> {
    const MOST_PER_CELL: usize = 1_000;
    let cell = |member: &Member<_>| -> Cell {
        pool.cells
            .at(pool.source.footprint(member.feature).center())
    };
    let mut members: Vec<_> = std::mem::take(&mut pool.members)
        .into_iter()
        .map(|member| (cell(&member), member))
        .collect();
    members.sort_by_key(|(cell, _)| *cell);
    let size =
        |pile: &[(Cell, Member<_>)]| pile.iter().map(|(_, member)| member.candidates.len()).sum();
    let counts: Vec<usize> = members.chunk_by(|a, b| a.0 == b.0).map(size).collect();
    let cap = largest_cap(
        &counts,
        MOST_PER_CELL,
        allowance + per_cell * counts.len(),
        |count| count * count,
    );
    let (mut shed, mut pile, mut held) = (Vec::new(), None, 0);
    for (cell, member) in members {
        if pile.replace(cell) != Some(cell) {
            held = 0;
        }
        if held < cap {
            held += member.candidates.len();
            pool.members.push(member);
        } else {
            shed.push((member.feature, member.candidates[0]));
        }
    }
    shed
}

fn singly<Detail>(chosen: &[Chosen<Detail>]) -> Vec<&[Candidate<Detail>]> {
    chosen
        .iter()
        .map(|(_, candidate)| std::slice::from_ref(candidate))
        .collect()
}

/// For each member, its candidates that collide with a `fixed` label.
fn blocked_by<S: CandidateSource>(fixed: &[Chosen<S::Detail>], pool: &Pool<S>) -> Vec<Set> {
    let bundles = singly(fixed);
    let tree = CandidateTree::new(&bundles);
    let is_blocked = |ours: &Candidate<_>| {
        tree.overlaps(ours.bounds)
            .any(|(at, _)| pool.source.conflict(ours, &fixed[at].1))
    };
    let set_of = |member: &Member<_>| {
        member
            .candidates
            .iter()
            .rev()
            .fold(0, |set, c| set << 1 | Set::from(is_blocked(c)))
    };
    pool.members.par_iter().map(set_of).collect()
}

fn count_overlapping<S: CandidateSource>(source: &S, chosen: &[Chosen<S::Detail>]) -> usize {
    let bundles = singly(chosen);
    let tree = CandidateTree::new(&bundles);
    let collides = |(index, (_, ours)): &(usize, &Chosen<_>)| {
        tree.overlaps(ours.bounds)
            .any(|(at, _)| at != *index && source.conflict(ours, &chosen[at].1))
    };
    chosen.par_iter().enumerate().filter(collides).count()
}
