//! Keeps every label, and lets as few as possible collide.
//!
//! A pile is lost whatever is done. So its surplus stays at first choice and out of the conflict
//! table, and the search is spent on the rest. Weights are ignored, and nothing is proven.

pub(super) mod table;

use rayon::prelude::*;

use super::budgets::{Budget, LoadLimit};
use super::masked_ga::paper::{PaperGa, nearest_points};
use super::model::conflicts::{Gene, MAX_CANDIDATES, Set, set_where};
use super::model::options::{Options, Solver};
use super::model::overlap_table::OverlapTable;
use super::model::rtree::CandidateTree;
use super::model::source::{Candidate, CandidateSource, Outcome, Progress};
use super::thinning::cells::largest_cap;
use super::thinning::load::Load;
use super::thinning::pool::{Member, Pool, member};

/// In a crowd, how many features of a cell are searched. More than one label there collide anyway.
const ADMITTED_PER_CELL: usize = 3;
/// More gain little where most labels collide anyway.
const CANDIDATES_IN_A_CROWD: usize = 8;
/// However few the cells, none keeps more candidates than this, since its conflicts grow as the
/// square.
const MOST_PER_CELL: usize = 1_000;

/// A feature, and its candidate.
type Chosen<Shape> = (usize, Candidate<Shape>);

pub(crate) fn place<S: CandidateSource>(
    source: &S,
    options: &Options,
    progress: Progress,
) -> Outcome<S::Shape> {
    let mut pool = Pool::new(source, ADMITTED_PER_CELL);
    let mut chosen = first_choices_of_waiting(&pool);
    chosen.extend(thin(&mut pool, Budget::of(options.effort).overlap_table));

    let table = OverlapTable {
        blocked: &blocked_by(&chosen, &pool),
        conflicts: &pool.conflicts(),
    };
    let genes = solve_table(table, &pool, options, progress);
    for (member, gene) in pool.members.iter().zip(genes) {
        chosen.push((member.feature, member.candidates[usize::from(gene)]));
    }

    let overlapping = count_overlapping(source, &chosen);
    let shapes = chosen
        .into_iter()
        .map(|(feature, candidate)| (feature, candidate.shape));
    Outcome::new(shapes.collect(), overlapping, None)
}

fn first_choices_of_waiting<S: CandidateSource>(pool: &Pool<S>) -> Vec<Chosen<S::Shape>> {
    let waiting: Vec<_> = pool.waiting().collect();
    waiting
        .par_iter()
        .map_init(Vec::new, |scratch, &feature| {
            let member = member(pool.source, feature, scratch, |_, _| true)?;
            Some((feature, member.candidates[0]))
        })
        .flatten_iter()
        .collect()
}

/// Makes the table affordable: with fewer candidates, and then with fewer members. Returns the
/// first choices of those taken out.
fn thin<S: CandidateSource>(pool: &mut Pool<S>, limit: LoadLimit) -> Vec<Chosen<S::Shape>> {
    for most in [MAX_CANDIDATES, CANDIDATES_IN_A_CROWD] {
        for member in &mut pool.members {
            member.candidates.truncate(most);
        }
        if Load::of(pool).is_within(limit) {
            return Vec::new();
        }
    }
    shed_piles(pool, limit)
}

/// Takes members out of the fullest cells until the load is within the limit.
fn shed_piles<S: CandidateSource>(pool: &mut Pool<S>, limit: LoadLimit) -> Vec<Chosen<S::Shape>> {
    let mut members = Vec::new();
    for member in std::mem::take(&mut pool.members) {
        let point = pool.source.footprint(member.feature).center();
        members.push((pool.cells.at(point), member));
    }
    members.sort_by_key(|(cell, _)| *cell);

    let piles = members.chunk_by(|a, b| a.0 == b.0);
    let counts: Vec<usize> = piles
        .map(|pile| pile.iter().map(|(_, member)| member.candidates.len()).sum())
        .collect();
    let cap = largest_cap(
        &counts,
        MOST_PER_CELL,
        limit.for_cells(counts.len()),
        |count| count * count,
    );

    let mut shed = Vec::new();
    let (mut pile, mut held) = (None, 0);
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

fn solve_table<S: CandidateSource>(
    table: OverlapTable,
    pool: &Pool<S>,
    options: &Options,
    progress: Progress,
) -> Vec<Gene> {
    let members = &pool.members;
    match options.solver {
        Solver::MaskedGa => {
            let genes = table::search(table, options, progress);
            let hull = |(member, at): (usize, usize)| members[member].candidates[at].hull;
            table::tidy(table, genes, |[a, b]| hull(a).overlap_area(&hull(b)))
        }
        Solver::Paper => {
            let hulls = |member: &Member<_>| member.candidates.iter().map(|c| c.hull).collect();
            let boxes: Vec<Vec<_>> = members.iter().map(hulls).collect();
            let points: Vec<_> = members
                .iter()
                .map(|member| pool.source.footprint(member.feature).center())
                .collect();
            PaperGa::new(table, Some(&boxes), nearest_points(&points), options).run(progress)
        }
        Solver::Greedy => {
            let mut order: Vec<_> = (0..members.len()).collect();
            order.sort_by(|&a, &b| members[a].importance.compare(&members[b].importance));
            table::first_fit(table, &order)
        }
    }
}

/// Each candidate as a bundle of its own.
fn singly<Shape>(chosen: &[Chosen<Shape>]) -> Vec<&[Candidate<Shape>]> {
    chosen
        .iter()
        .map(|(_, candidate)| std::slice::from_ref(candidate))
        .collect()
}

/// For each member, its candidates that collide with a `fixed` label.
fn blocked_by<S: CandidateSource>(fixed: &[Chosen<S::Shape>], pool: &Pool<S>) -> Vec<Set> {
    let bundles = singly(fixed);
    let tree = CandidateTree::new(&bundles);
    let is_blocked = |ours: &Candidate<_>| {
        tree.overlaps(ours.hull)
            .any(|(at, _)| pool.source.conflict(ours, &fixed[at].1))
    };
    pool.members
        .par_iter()
        .map(|member| set_where(&member.candidates, is_blocked))
        .collect()
}

fn count_overlapping<S: CandidateSource>(source: &S, chosen: &[Chosen<S::Shape>]) -> usize {
    let bundles = singly(chosen);
    let tree = CandidateTree::new(&bundles);
    let collides = |&index: &usize| {
        let ours = &chosen[index].1;
        tree.overlaps(ours.hull)
            .any(|(at, _)| at != index && source.conflict(ours, &chosen[at].1))
    };
    (0..chosen.len()).into_par_iter().filter(collides).count()
}
