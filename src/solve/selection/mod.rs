//! From boxes to a placement free of conflict.

pub(super) mod bound;
mod exact;
pub(super) mod shortlist;
pub(super) mod table;

use super::local::incumbent::{GridIncumbent, Incumbent};
use super::local::polish::{cheapen, first_fit, make_room, settle};
use super::model::conflicts::{DROPPED, Gene, MAX_CANDIDATES};
use super::model::options::{Effort, Options, Solver};
use super::model::rtree::{CandidateTree, hull};
use super::model::source::{Candidate, CandidateSource, Outcome, Progress, Proof};
use super::model::weights::Weights;
use super::thinning::pool::{Pool, member};
use shortlist::{Load, shortlist};
use table::select;

pub(crate) fn place<S: CandidateSource>(
    source: &S,
    options: &Options,
    progress: Progress,
) -> Outcome<S::Detail> {
    if options.solver == Solver::Greedy {
        return outcome(&greedy(source), None);
    }
    let pool = Pool::new(source, options.effort.pick(3, 4, 12));
    let expected = pool.members.len();
    let mut incumbent = GridIncumbent::new(pool, expected);
    let mut weights = Weights::new(
        &incumbent
            .pool
            .members
            .iter()
            .map(|member| member.importance)
            .collect::<Vec<_>>(),
    );
    let ranked = weights.real(0).is_none();
    if source.keeps_heaviest() {
        favour_heaviest(&mut incumbent, &mut weights);
    }
    let load = Load::of(&incumbent.pool);
    let (allowance, per_cell) =
        options
            .effort
            .pick((100_000, 80), (300_000, 120), (100_000_000, 3_000));
    let fits_table = incumbent
        .pool
        .members
        .iter()
        .all(|member| member.candidates.len() <= MAX_CANDIDATES);
    let is_whole = fits_table && load.is_within(allowance, per_cell);
    let bound = is_whole.then(|| solve_whole(&mut incumbent, &weights, options, progress));
    // The mask comes from the bound's prices. Where the bound is loose they are poor, and
    // shortlists do better.
    let is_loose = |bound: i64| {
        options.effort == Effort::Best && total(&incumbent, &weights) < bound - bound / 100
    };
    if bound.is_none_or(is_loose) {
        solve_by_shortlists(
            &mut incumbent,
            &weights,
            &load,
            options,
            if is_whole { &|_| {} } else { progress },
        );
    }
    let bound = bound.filter(|_| incumbent.pool.is_complete());
    if ranked {
        for member in incumbent.order() {
            if incumbent.choice(member).is_none() {
                make_room(&mut incumbent, member, 0);
            }
        }
    }
    settle(&mut incumbent);
    cheapen(&mut incumbent);
    settle(&mut incumbent);
    while admit_gainers(&mut incumbent) {
        settle(&mut incumbent);
    }
    let total = total(&incumbent, &weights);
    // The certificate never shows a bound under the weight, so this is the only place where a false
    // one shows.
    debug_assert!(
        bound.is_none_or(|bound| total <= bound),
        "the bound is false"
    );
    outcome(
        &incumbent,
        bound.and_then(|bound| {
            Some(Proof {
                bound: weights.real(bound)?,
                met: total >= bound,
            })
        }),
    )
}

fn total(incumbent: &impl Incumbent, weights: &Weights) -> i64 {
    (0..weights.whole.len())
        .filter(|&member| incumbent.choice(member).is_some())
        .map(|member| weights.whole[member])
        .sum()
}

/// Keeps only what it places, so memory does not grow with the features dropped.
fn greedy<S: CandidateSource>(source: &S) -> GridIncumbent<'_, S> {
    let mut incumbent = GridIncumbent::new(Pool::empty(source), source.feature_count());
    let mut order: Vec<_> = (0..source.feature_count()).collect();
    order.sort_by(|&a, &b| source.importance(a).compare(&source.importance(b)));
    let mut scratch = Vec::new();
    for feature in order {
        let fits = |_, candidates: &[_]| {
            candidates
                .iter()
                .any(|candidate| incumbent.all_in_way(candidate, |_| false))
        };
        if let Some(member) = member(source, feature, &mut scratch, fits) {
            incumbent.pool.members.push(member);
            let index = incumbent.member_count() - 1;
            incumbent.set(index, incumbent.first_free(index));
        }
    }
    incumbent
}

/// Gives the most important label a weight and a rank that none of its neighbours can match.
fn favour_heaviest<S: CandidateSource>(incumbent: &mut GridIncumbent<S>, weights: &mut Weights) {
    let members = &mut incumbent.pool.members;
    let first = members.iter().enumerate().min_by(|a, b| {
        a.1.importance
            .compare(&b.1.importance)
            .then(a.1.feature.cmp(&b.1.feature))
    });
    let Some((heaviest, _)) = first else { return };
    let reach = hull(&members[heaviest].candidates);
    let rank = members[heaviest].importance.rank;
    let is_rival = |&other: &usize| {
        other != heaviest
            && members[other]
                .candidates
                .iter()
                .any(|c| c.bounds.overlaps(&reach))
    };
    weights.favour(heaviest, (0..members.len()).filter(is_rival));
    members[heaviest].importance.rank = rank.next_down();
}

/// Returns the proven bound.
fn solve_whole<S: CandidateSource>(
    incumbent: &mut GridIncumbent<S>,
    weights: &Weights,
    options: &Options,
    progress: Progress,
) -> i64 {
    let conflicts = CandidateTree::new(&incumbent.pool.bundles()).conflicts(incumbent.pool.source);
    let selected = select(&conflicts, &weights.whole, None, options, progress);
    for (member, &gene) in selected.genes.iter().enumerate() {
        incumbent.set(member, (gene != DROPPED).then_some(gene.into()));
    }
    selected.bound
}

fn solve_by_shortlists<S: CandidateSource>(
    incumbent: &mut GridIncumbent<S>,
    weights: &Weights,
    load: &Load,
    options: &Options,
    progress: Progress,
) {
    // A later round gains about a tenth of what the first does, so a huge map gets fewer.
    let affordable = options.effort.pick(0, 900_000, 20_000_000) / load.candidates().max(1);
    let rounds = affordable.clamp(1, options.effort.pick(1, 3, 12));
    let (allowance, per_cell) = options
        .effort
        .pick((20_000, 40), (60_000, 65), (1_000_000, 200));
    let cap = load.cap(allowance, per_cell);
    let nudges = options.effort.pick(0, 600, 20_000);
    // Many quick rounds gain more than a few thorough ones.
    let options = &Options {
        effort: options
            .effort
            .pick(Effort::Fast, Effort::Fast, Effort::Normal),
        ..options.clone()
    };
    first_fit(incumbent);
    for round in 0..rounds {
        let lists = shortlist(incumbent, &weights.whole, cap, options, round);
        let listed = incumbent.pool.members.iter().zip(&lists);
        let bundles: Vec<Vec<Candidate<_>>> = listed
            .map(|(member, list)| list.iter().map(|&c| member.candidates[c]).collect())
            .collect();
        let bundles: Vec<&[_]> = bundles.iter().map(Vec::as_slice).collect();
        let conflicts = CandidateTree::new(&bundles).conflicts(incumbent.pool.source);
        let gene = |(member, list): (usize, &Vec<usize>)| {
            list.iter()
                .position(|&candidate| Some(candidate) == incumbent.choice(member))
                .map_or(DROPPED, |at| at as Gene)
        };
        let start: Vec<_> = lists.iter().enumerate().map(gene).collect();
        let genes = select(&conflicts, &weights.whole, Some(&start), options, &|done| {
            progress(done / rounds as f64)
        })
        .genes;
        let total = |genes: &[Gene]| -> i64 {
            genes
                .iter()
                .zip(&weights.whole)
                .filter(|(gene, _)| **gene != DROPPED)
                .map(|(_, weight)| weight)
                .sum()
        };
        if total(&genes) >= total(&start) {
            for member in (0..genes.len()).filter(|&member| genes[member] != start[member]) {
                incumbent.set(
                    member,
                    lists[member].get(usize::from(genes[member])).copied(),
                );
            }
        }
    }
    // No shortlist held every candidate, so the best of the dropped may still get in by nudging a
    // neighbour.
    let dropped = incumbent
        .order()
        .into_iter()
        .filter(|&member| incumbent.choice(member).is_none());
    for member in dropped.take(nudges).collect::<Vec<_>>() {
        make_room(incumbent, member, 1);
    }
}

/// Brings in waiting features that have a place on the present board.
fn admit_gainers<S: CandidateSource>(incumbent: &mut GridIncumbent<S>) -> bool {
    const PER_CELL: usize = 4;
    let intake = incumbent.pool.screen(PER_CELL, incumbent);
    incumbent.forget_changes();
    incumbent.pool.admit(intake)
}

pub(crate) fn outcome<S: CandidateSource>(
    incumbent: &GridIncumbent<S>,
    proof: Option<Proof>,
) -> Outcome<S::Detail> {
    let chosen = incumbent
        .pool
        .members
        .iter()
        .enumerate()
        .filter_map(|(index, member)| {
            incumbent
                .choice(index)
                .map(|candidate| (member.feature, member.candidates[candidate].detail))
        });
    Outcome::new(chosen.collect(), 0, proof)
}
