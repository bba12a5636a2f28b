//! Places the most weight with no conflict, dropping the labels that do not fit.
//!
//! That is a heaviest independent set, which is NP-hard. A map whose conflicts fit in one table is
//! solved whole. A thicker crowd is priced first, and then solved under the mask that the prices
//! give. Either way there is a proven bound, except under ranks or in a crowd too large to price.
//! Local moves then give the placement its guarantees.

mod bound;
mod exact;
mod mask;
mod rounds;
mod shortlist;
pub(super) mod table;

use super::budgets::Budget;
use super::local::incumbent::{GridIncumbent, Incumbent};
use super::local::polish::{cheapen, make_room, settle, trade};
use super::model::conflicts::{DROPPED, MAX_CANDIDATES};
use super::model::options::{Options, Solver};
use super::model::source::{CandidateSource, Outcome, Progress, Proof};
use super::model::weights::Weights;
use super::model::worths::Worths;
use super::thinning::load::Load;
use super::thinning::pool::{Pool, member};
use rounds::Crowd;
use table::select;

/// How many waiting features of a cell come in at a time. One label about fills a cell, so more
/// would mostly evict each other.
const LATECOMERS_PER_CELL: usize = 4;

pub(crate) fn place<S: CandidateSource>(
    source: &S,
    options: &Options,
    progress: Progress,
) -> Outcome<S::Shape> {
    if options.solver == Solver::Greedy {
        return greedy(source).outcome(None);
    }

    let pool = Pool::new(source, Budget::of(options.effort).admitted_per_cell);
    let importances: Vec<_> = pool
        .members
        .iter()
        .map(|member| member.importance)
        .collect();
    let mut weights = Weights::new(&importances);
    let mut incumbent = GridIncumbent::new(pool, importances.len());
    if source.keeps_heaviest() {
        favour_heaviest(&mut incumbent, &mut weights);
    }

    let worths = worths_of(&incumbent.pool, &weights);
    let bound = search(&mut incumbent, &weights, &worths, options, progress);

    if weights.has_ranks() {
        enforce_ranks(&mut incumbent);
    }
    polish(&mut incumbent, options);

    let proof = bound.and_then(|bound| prove(bound, incumbent.total(&worths), &weights));
    incumbent.outcome(proof)
}

/// First fit, the most important first. It keeps only what it places, so memory does not grow with
/// the features dropped.
fn greedy<S: CandidateSource>(source: &S) -> GridIncumbent<'_, S> {
    let mut incumbent = GridIncumbent::new(Pool::empty(source), source.feature_count());
    let mut scratch = Vec::new();
    for feature in source.by_importance() {
        let fits = |_, candidates: &[_]| {
            candidates
                .iter()
                .any(|candidate| incumbent.all_in_way(candidate, |_| false))
        };
        if let Some(member) = member(source, feature, &mut scratch, fits) {
            let index = incumbent.add(member);
            incumbent.set(index, incumbent.first_free(index));
        }
    }
    incumbent
}

/// Gives the most important label a weight and a rank that none of its neighbours can match.
fn favour_heaviest<S: CandidateSource>(incumbent: &mut GridIncumbent<S>, weights: &mut Weights) {
    let members = &mut incumbent.pool.members;
    let heaviest = (0..members.len()).min_by(|&a, &b| {
        let (a, b) = (&members[a], &members[b]);
        a.importance
            .compare(&b.importance)
            .then(a.feature.cmp(&b.feature))
    });
    let Some(heaviest) = heaviest else { return };

    let reach = members[heaviest].hull;
    let rivals = (0..members.len()).filter(|&other| {
        let mut theirs = members[other].candidates.iter();
        other != heaviest
            && members[other].hull.overlaps(&reach)
            && theirs.any(|candidate| candidate.hull.overlaps(&reach))
    });
    weights.favour(heaviest, rivals);

    let importance = &mut members[heaviest].importance;
    importance.rank = importance.rank.next_down();
}

fn worths_of<S: CandidateSource>(pool: &Pool<S>, weights: &Weights) -> Worths {
    if !pool.source.trades() {
        return Worths::Alike(weights.whole.clone());
    }
    let share = |candidate| pool.source.share_kept(candidate);
    weights.worths(
        pool.members
            .iter()
            .map(|member| member.candidates.iter().map(share)),
    )
}

/// Runs the masked genetic algorithm, on one table or in rounds. Returns a bound, if there is one.
fn search<S: CandidateSource>(
    incumbent: &mut GridIncumbent<S>,
    weights: &Weights,
    worths: &Worths,
    options: &Options,
    progress: Progress,
) -> Option<i64> {
    let budget = Budget::of(options.effort);
    let load = &Load::of(&incumbent.pool);
    let crowd = Crowd {
        weights,
        worths,
        load,
        options,
    };

    let mut members = incumbent.pool.members.iter();
    let fits_table = members.all(|member| member.candidates.len() <= MAX_CANDIDATES);
    if !(fits_table && load.is_within(budget.whole_table)) {
        return crowd.solve(incumbent, progress);
    }

    // It holds only of the members.
    let bound = solve_whole(incumbent, worths, options, progress);
    let is_loose = incumbent.total(worths) < (bound as f64 * (1.0 - budget.loose_gap)) as i64;
    let bound = incumbent.pool.is_complete().then_some(bound);

    // Where the bound is far away, its prices made a poor mask.
    if is_loose || bound.is_none() {
        return crowd
            .solve(incumbent, &|_| {})
            .into_iter()
            .chain(bound)
            .min();
    }
    bound
}

/// Returns the proven bound.
fn solve_whole<S: CandidateSource>(
    incumbent: &mut GridIncumbent<S>,
    worths: &Worths,
    options: &Options,
    progress: Progress,
) -> i64 {
    let conflicts = incumbent.pool.conflicts();
    let selected = select(&conflicts, worths, None, options, progress);
    for (member, &gene) in selected.genes.iter().enumerate() {
        incumbent.set(member, (gene != DROPPED).then_some(gene.into()));
    }
    selected.bound
}

/// The search's weights only lean toward the better ranks. Here a rank evicts any that is worse.
fn enforce_ranks(incumbent: &mut impl Incumbent) {
    for member in incumbent.order() {
        if incumbent.choice(member).is_none() {
            make_room(incumbent, member, 0);
        }
    }
}

/// Moves labels to better positions, and brings in the waiting features that then have a place.
fn polish<S: CandidateSource>(incumbent: &mut GridIncumbent<S>, options: &Options) {
    settle(incumbent);
    if incumbent.pool.source.trades() {
        trade(incumbent, Budget::of(options.effort).nudges);
    } else {
        cheapen(incumbent);
    }

    loop {
        settle(incumbent);
        let latecomers = incumbent.pool.screen(LATECOMERS_PER_CELL, incumbent);
        incumbent.mark_screened();
        if !incumbent.pool.admit(latecomers) {
            break;
        }
    }
}

/// The bound in the caller's weights, unless ranks have distorted those.
fn prove(bound: i64, total: i64, weights: &Weights) -> Option<Proof> {
    // The certificate never shows a bound under the weight, so this is the only place where a false
    // one shows.
    debug_assert!(total <= bound, "the bound is false");
    Some(Proof {
        bound: weights.real(bound)?,
        met: total >= bound,
    })
}
