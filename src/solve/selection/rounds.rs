//! Improves a crowd that is too thick for one table, in rounds.
//!
//! Method: a large neighbourhood search. Each round opens a few of each member's candidates, and
//! the genetic algorithm solves that smaller problem. The market's prices make the best mask. They
//! know nothing of leaders and turned text, so where those abound, and in a crowd too large to
//! price, the candidates that would evict least are shortlisted.
//!
//! Cost: a round looks at every candidate once, and then builds a table of bounded load.

use super::mask::open_candidates;
use super::shortlist::shortlist;
use super::table::{Masked, Start, select};
use crate::solve::budgets::{Budget, CrowdBudget};
use crate::solve::local::incumbent::{GridIncumbent, Incumbent};
use crate::solve::local::polish::{first_fit, make_room};
use crate::solve::model::conflicts::{DROPPED, Gene, Row};
use crate::solve::model::options::Options;
use crate::solve::model::source::{CandidateSource, Progress};
use crate::solve::model::weights::Weights;
use crate::solve::model::worths::Worths;
use crate::solve::pricing::{Estimate, Market, Prices, Verdict};
use crate::solve::thinning::load::Load;
use crate::solve::thinning::pool::{Member, Pool};

/// Prices are a poor guide once this share of the members has conflicts that they cannot see.
const MOST_PARTIAL: f64 = 0.2;

/// By the time that an estimate of the bound is good enough, what it overlooks has shrunk about so.
const SHRINKING: f64 = 0.7;

pub(super) struct Crowd<'a> {
    pub weights: &'a Weights,
    pub worths: &'a Worths,
    pub load: &'a Load,
    pub options: &'a Options,
}

impl Crowd<'_> {
    /// Returns a bound, unless there are ranks or the crowd is too large to price.
    pub fn solve<S: CandidateSource>(
        &self,
        incumbent: &mut GridIncumbent<S>,
        progress: Progress,
    ) -> Option<i64> {
        let budget = Budget::of(self.options.effort);
        first_fit(incumbent);
        let pool = &incumbent.pool;
        if pool.members.len() + pool.waiting().count() > budget.most_priced {
            self.improve_by_shortlists(incumbent, progress);
            return None;
        }

        let needs_shortlists = budget.always_shortlists || share_partial(pool) > MOST_PARTIAL;
        let step: Progress = &|done| progress(done / if needs_shortlists { 3.0 } else { 2.0 });
        if needs_shortlists {
            self.improve_by_shortlists(incumbent, step);
        }

        let bound = self.improve_by_prices(incumbent, step)?;

        // Prices that stay far above the answer made a poor mask too.
        let total = incumbent.total(self.worths);
        if !needs_shortlists && bound as f64 > self.weights.raised(total, 2.0 * budget.wanted_gap) {
            self.improve_by_shortlists(incumbent, &|_| {});
        }
        Some(bound)
    }

    fn improve_by_prices<S: CandidateSource>(
        &self,
        incumbent: &mut GridIncumbent<S>,
        progress: Progress,
    ) -> Option<i64> {
        let (budget, source) = (self.budget(&incumbent.pool), incumbent.pool.source);
        let excludes = &|a, b| source.exclude(a, b);
        let mut market = Market::new(incumbent, self.weights, self.worths, budget);
        // Under ranks nearly all the weight lies in the first few, which settle long before the
        // rest.
        let least_rounds = if self.weights.has_ranks() {
            budget.market_rounds * 2 / 5
        } else {
            0
        };
        let is_settled = |now: Estimate| {
            now.rounds >= least_rounds && now.unpaid < budget.unsettled * now.in_play
        };
        let mut estimate = market.trade(excludes, is_settled, progress);

        let Prices { bound, verdicts } = market.prices();
        for round in 0..budget.rounds {
            self.improve_under_mask(incumbent, &verdicts, budget, round, &|done| {
                progress(done / budget.rounds as f64)
            });
        }

        // More rounds can win back only what the candidates not in play add to the bound.
        let mut bound = bound?;
        let wanted_gap = Budget::of(self.options.effort).wanted_gap;
        let goal = self
            .weights
            .raised(incumbent.total(self.worths), wanted_gap);
        while bound as f64 > goal && estimate.in_play < goal && market.is_open() {
            let unseen = bound as f64 - estimate.in_play - estimate.unpaid;
            let is_enough = |now: Estimate| {
                now.in_play > goal || now.in_play + now.unpaid + SHRINKING * unseen < goal
            };
            estimate = market.trade(excludes, is_enough, &|_| {});
            bound = bound.min(market.bound()?);
        }
        Some(bound)
    }

    fn budget<S: CandidateSource>(&self, pool: &Pool<S>) -> CrowdBudget {
        let budget = Budget::of(self.options.effort);
        let has_core = |member: &Member<_>| pool.source.core(member.feature).is_some();
        // Where shortlists have done the work, the prices serve mostly for the bound.
        if pool.members.iter().any(has_core) || share_partial(pool) > MOST_PARTIAL {
            budget.crowd
        } else {
            budget.loose_crowd
        }
    }

    fn improve_under_mask<S: CandidateSource>(
        &self,
        incumbent: &mut GridIncumbent<S>,
        verdicts: &[Verdict],
        budget: CrowdBudget,
        round: usize,
        progress: Progress,
    ) {
        // Each round has other random numbers.
        let seed = self.options.seed ^ (round as u64) << 32;
        let options = &Options {
            seed,
            ..self.options.clone()
        };

        let (lists, regrets) = if options.mask {
            open_candidates(incumbent, verdicts, budget.most_regret, options, round)
        } else {
            let cap = self.load.cap(Budget::of(options.effort).shortlist_table);
            let lists = shortlist(incumbent, &self.weights.whole, cap, options, round);
            let regrets = lists.iter().map(|list| vec![0.0; list.len()]).collect();
            (lists, regrets)
        };
        self.improve(
            incumbent,
            &lists,
            Some(Masked {
                regrets: &regrets,
                schedule: budget.search,
            }),
            options,
            progress,
        );
    }

    fn improve_by_shortlists<S: CandidateSource>(
        &self,
        incumbent: &mut GridIncumbent<S>,
        progress: Progress,
    ) {
        let budget = Budget::of(self.options.effort);
        let rounds =
            (budget.scored_candidates / self.load.candidates().max(1)).clamp(1, budget.most_rounds);
        let cap = self.load.cap(budget.shortlist_table);
        let options = &Options {
            effort: budget.round_effort,
            ..self.options.clone()
        };

        for round in 0..rounds {
            let lists = shortlist(incumbent, &self.weights.whole, cap, options, round);
            self.improve(incumbent, &lists, None, options, &|done| {
                progress(done / rounds as f64)
            });
        }

        // A nudge minds no penalties. Where those count, the polishing trades in its place.
        if incumbent.pool.source.trades() {
            return;
        }

        // No shortlist held every candidate, so the best of the dropped may still get in by nudging
        // a neighbour.
        let mut dropped = incumbent.order();
        dropped.retain(|&member| incumbent.choice(member).is_none());
        for member in dropped.into_iter().take(budget.nudges) {
            make_room(incumbent, member, 1);
        }
    }

    /// One round. `lists` has each member's open candidates, and a gene is a place in its list.
    fn improve<S: CandidateSource>(
        &self,
        incumbent: &mut GridIncumbent<S>,
        lists: &[Vec<usize>],
        masked: Option<Masked>,
        options: &Options,
        progress: Progress,
    ) {
        let (conflicts, worths) = (
            table_of(&incumbent.pool, lists),
            &self.worths.shortlisted(lists),
        );
        let present: Vec<_> = (0..lists.len())
            .map(|member| gene_of(incumbent.choice(member), &lists[member]))
            .collect();

        let start = Start {
            genes: &present,
            masked,
        };
        let genes = select(&conflicts, worths, Some(start), options, progress).genes;

        // The reductions may have removed a candidate that the start used, so the answer can be
        // worse.
        if total(&genes, worths) >= total(&present, worths) {
            for member in (0..genes.len()).filter(|&member| genes[member] != present[member]) {
                incumbent.set(
                    member,
                    lists[member].get(usize::from(genes[member])).copied(),
                );
            }
        }
    }
}

/// The share of the members whose last candidate can conflict through more than its body and core.
fn share_partial<S: CandidateSource>(pool: &Pool<S>) -> f64 {
    let lasts = pool
        .members
        .iter()
        .filter_map(|member| member.candidates.last());
    let partial = lasts.filter(|last| !pool.source.solid(last).is_whole);
    partial.count() as f64 / pool.members.len() as f64
}

fn table_of<S: CandidateSource>(pool: &Pool<S>, lists: &[Vec<usize>]) -> Vec<Row> {
    let listed = pool.members.iter().zip(lists);
    let bundles: Vec<Vec<_>> = listed
        .map(|(member, list)| list.iter().map(|&at| member.candidates[at]).collect())
        .collect();
    let bundles: Vec<&[_]> = bundles.iter().map(Vec::as_slice).collect();
    pool.conflicts_among(&bundles)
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
