//! Finds prices in rounds, by bringing candidates and spots into play as they are needed.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::ascent::ascend;
use super::bidder::{Bidder, LANES, bidders_of, set_stakes};
use super::grid::{Layout, Rect, Scale};
use super::overfull::{self, Excludes};
use super::program::{BATCH, Column, ColumnGrid, Program};
use super::quote::{PriceList, Quote};
use crate::solve::budgets::CrowdBudget;
use crate::solve::local::incumbent::{GridIncumbent, Incumbent};
use crate::solve::model::source::{CandidateSource, Progress};
use crate::solve::model::weights::{Weights, greatest_common_divisor};
use crate::solve::model::worths::Worths;

// These were set on the benchmarks' scenes, for the tightest bound in ten rounds.

/// A candidate that would gain a whole stake starts with this share, so that its spots are found.
const FIRST_SHARE: f32 = 0.6;
/// A candidate goes out of play once it would lose this much, in stakes.
const MOST_LOSS: f32 = 0.35;
/// A spot goes after so many rounds with no price. Sooner, and it would have to be found again.
const MOST_IDLE: u8 = 2;
/// A bidder sits out so many rounds for each stake by which it falls short of a gain.
const ROUNDS_TO_A_STAKE: f32 = 3.0;
/// In stakes. There is no need to know by how much more than this a bidder falls short.
const HOPELESS: f32 = 1.5;
/// In a pile all would rush to one gap, so only so many come into a cell in a round.
const MOST_NEW_IN_CELL: u8 = 4;
/// Until then there are too few prices to judge by.
const LEAST_ROUNDS: usize = 3;

/// Covers the rounding of single precision, many times over.
const SAFETY: f64 = 1e-4;

pub(crate) struct Market {
    bidders: Vec<Bidder>,
    /// For each bidder, how many rounds it still sits out.
    rests: Vec<u8>,
    program: Program,
    layout: Layout,
    /// The size of a middling label.
    label: [f32; 2],
    budget: CrowdBudget,
    round: usize,
    /// Ranks distort the weights, so that a bound on those would say nothing.
    is_bounded: bool,
}

/// Two parts of the bound, as far as a round sees them. Their sum is a little too low.
#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    /// The bound if the candidates in play were all that there are.
    pub in_play: f64,
    /// What the others add.
    pub unpaid: f64,
    /// How many rounds have been held.
    pub rounds: usize,
}

pub(crate) struct Prices {
    /// No placement is worth more.
    pub bound: Option<i64>,
    /// For each member.
    pub verdicts: Vec<Verdict>,
}

/// What the prices tell of one member.
pub(crate) struct Verdict {
    /// For each candidate, how far under the bound it leaves a placement, in stakes. It is less by
    /// the candidate's share in the fractional placement.
    pub regrets: Vec<f32>,
    pub stake: f32,
    /// Whether any of its candidates has to pay.
    pub is_contested: bool,
}

impl Market {
    /// The incumbent's labels are the first candidates in play.
    pub fn new<S: CandidateSource>(
        incumbent: &GridIncumbent<S>,
        weights: &Weights,
        worths: &Worths,
        budget: CrowdBudget,
    ) -> Self {
        let (pool, is_bounded) = (&incumbent.pool, !weights.has_ranks());
        let middle = pool.members.get(pool.members.len() / 2);
        let scale = Scale::new(
            middle.map_or([0.0; 2], |member| member.hull.center()),
            pool.cells.size()[1],
        );
        let mut bidders = bidders_of(pool, weights, worths, scale, is_bounded);

        let label = pool.cells.size().map(|side| scale.length(side));
        let area = bidders
            .iter()
            .fold(Rect::EMPTY, |all, bidder| all.union(&bidder.hull));
        let layout = Layout::new(area, [label[0] / 2.0, label[1]], 8 * pool.members.len() + 1);
        set_stakes(&mut bidders, layout);

        let mut program = Program::new(bidders.len());
        let mut placed = Vec::new();
        for (number, bidder) in bidders.iter().enumerate() {
            if let Some(place) = bidder.member.and_then(|member| incumbent.choice(member)) {
                placed.push(Column::new(number, bidder, place, 1.0));
                program.keeps[number] = bidder.candidate(place).2;
            }
        }
        program.exchange(&placed, |_| true);

        Self {
            rests: bidders
                .iter()
                .map(|bidder| bidder.member.is_none().into())
                .collect(),
            bidders,
            program,
            layout,
            label,
            budget,
            round: 0,
            is_bounded,
        }
    }

    pub fn is_open(&self) -> bool {
        self.round < self.budget.market_rounds
    }

    /// Holds one round at least, and more until the bound `is_enough` or the budget is spent.
    /// Returns the last estimate.
    pub fn trade(
        &mut self,
        excludes: Excludes,
        is_enough: impl Fn(Estimate) -> bool,
        progress: Progress,
    ) -> Estimate {
        let least = LEAST_ROUNDS.max(self.round + 1);
        let mut estimate = Estimate::default();
        while self.is_open() {
            let (new, unpaid) = self.bids();
            estimate = Estimate {
                in_play: self.program.worth(),
                unpaid,
                rounds: self.round,
            };
            if self.round >= least && is_enough(estimate) {
                break;
            }
            self.hold_round(&new, excludes);
            progress(1.0 / self.budget.market_rounds as f64);
        }
        estimate
    }

    fn hold_round(&mut self, new: &[Column], excludes: Excludes) {
        let program = &mut self.program;
        program.exchange(new, |column| column.urge > -MOST_LOSS);
        program.spots.retain_mut(|spot| {
            spot.idle = if spot.price > 0.0 { 0 } else { spot.idle + 1 };
            spot.idle <= MOST_IDLE
        });

        let columns = ColumnGrid::new(&program.columns, self.layout);
        let found = overfull::find(
            &self.bidders,
            program,
            &columns,
            self.layout,
            self.label,
            excludes,
        );
        program.spots.extend(found);

        let rows = program.rows(&columns);
        ascend(program, &rows, self.budget.market_passes);
        self.round += 1;
    }

    /// The candidates that come into play, and the surplus that those not in play add to the bound.
    fn bids(&mut self) -> (Vec<Column>, f64) {
        let list = PriceList::new(&self.program.spots, self.layout, self.bidders.len());
        let bid = |quote: &mut Quote, (number, rest): (usize, &mut u8)| {
            let (bidder, keep) = (&self.bidders[number], self.program.keeps[number]);
            let floor = keep + self.budget.least_gain * bidder.stake;
            if *rest > 0 || bidder.best_worth as f32 <= floor {
                *rest = rest.saturating_sub(1);
                return None;
            }

            let best = list.quote(number, bidder, floor - HOPELESS * bidder.stake, quote);
            if best <= floor {
                *rest = (ROUNDS_TO_A_STAKE * (floor - best) / bidder.stake) as u8;
                return None;
            }

            // Ties go to another position in each round.
            let count = LANES * bidder.packs.len();
            let start = (7 * number + 11 * self.round) % count;
            let place = (start..count)
                .chain(0..start)
                .find(|&place| quote.surplus(place) == best)?;

            let mut in_play = self.program.columns_of(number).iter();
            let is_new = in_play.all(|column| column.place as usize != place);
            let share = FIRST_SHARE * ((best - keep) / bidder.stake).min(1.0);
            Some((
                best - keep,
                is_new.then(|| Column::new(number, bidder, place, share)),
            ))
        };
        let rests = self
            .rests
            .par_iter_mut()
            .enumerate()
            .with_min_len(BATCH / 4);
        let bids: Vec<_> = rests.map_init(Quote::default, bid).flatten_iter().collect();

        let unpaid = bids.iter().map(|(gain, _)| f64::from(*gain)).sum();
        let new = bids.into_iter().filter_map(|(_, column)| column);
        (self.heaviest_of_each_cell(new.collect()), unpaid)
    }

    fn heaviest_of_each_cell(&self, mut new: Vec<Column>) -> Vec<Column> {
        let mut order: Vec<_> = (0..new.len()).collect();
        order.sort_unstable_by_key(|&at| (Reverse(new[at].worth.to_bits()), at));

        // What has no body takes no room.
        let mut entered = vec![0_u8; self.layout.cell_count()];
        for at in order {
            let count = &mut entered[self.layout.cell(new[at].body.center())];
            if *count < MOST_NEW_IN_CELL {
                *count += u8::from(new[at].body.has_area());
            } else {
                new[at].share = 0.0;
            }
        }
        new.retain(|column| column.share > 0.0);
        new
    }

    pub fn prices(&self) -> Prices {
        let list = PriceList::new(&self.program.spots, self.layout, self.bidders.len());
        let judge = |quote: &mut Quote, (number, bidder): (usize, &Bidder)| {
            let enough = bidder.member.map_or(0.0, |_| -HOPELESS * bidder.stake);
            let best = list.quote(number, bidder, enough, quote).max(0.0);
            (
                best,
                bidder
                    .member
                    .map(|member| (member, self.verdict(number, best, quote))),
            )
        };
        let bidders = self.bidders.par_iter().enumerate();
        let (surpluses, verdicts): (Vec<_>, Vec<_>) =
            bidders.map_init(Quote::default, judge).unzip();

        let mut verdicts: Vec<_> = verdicts.into_iter().flatten().collect();
        verdicts.sort_unstable_by_key(|(member, _)| *member);
        Prices {
            bound: self.bound_of(&surpluses),
            verdicts: verdicts.into_iter().map(|(_, verdict)| verdict).collect(),
        }
    }

    /// The same bound, with no verdicts.
    pub fn bound(&self) -> Option<i64> {
        let list = PriceList::new(&self.program.spots, self.layout, self.bidders.len());
        let surplus =
            |quote: &mut Quote, (number, bidder)| list.quote(number, bidder, 0.0, quote).max(0.0);
        let bidders = self.bidders.par_iter().enumerate();
        self.bound_of(
            &bidders
                .map_init(Quote::default, surplus)
                .collect::<Vec<_>>(),
        )
    }

    fn verdict(&self, number: usize, best: f32, quote: &Quote) -> Verdict {
        let bidder = &self.bidders[number];
        let worths = (0..LANES * bidder.packs.len()).map(|place| bidder.candidate(place).2);
        let mut is_contested = false;
        let mut regrets = Vec::with_capacity(worths.len());
        for (place, worth) in worths.take_while(|worth| *worth >= 0.0).enumerate() {
            is_contested |= quote.surplus(place) < worth;
            regrets.push((best - quote.surplus(place)) / bidder.stake);
        }
        for column in self.program.columns_of(number) {
            regrets[column.place as usize] -= column.share;
        }
        Verdict {
            regrets,
            stake: bidder.stake,
            is_contested,
        }
    }

    /// From every bidder's surplus, in play or not, which is what makes it true.
    fn bound_of(&self, surpluses: &[f32]) -> Option<i64> {
        // Summed in order, so that threads cannot change the last digits.
        let prices = self.program.spots.iter().map(|spot| &spot.price);
        let bound: f64 = prices.chain(surpluses).map(|&part| f64::from(part)).sum();

        // It is no more than all are worth, and a multiple of what every placement is one of.
        let all: i128 = self
            .bidders
            .iter()
            .map(|bidder| i128::from(bidder.best_worth))
            .sum();
        let unit = (self.bidders.iter())
            .fold(0, |unit, bidder| greatest_common_divisor(bidder.unit, unit));
        let bound = if bound.is_finite() {
            all.min((bound * (1.0 + SAFETY)) as i128)
        } else {
            all
        };
        i64::try_from(bound)
            .ok()
            .filter(|_| self.is_bounded)
            .map(|bound| bound - bound % unit.max(1))
    }
}
