//! How much work each effort buys: the one table of all that `--effort` changes.
//!
//! Budgets count steps and never seconds, so a busy machine gives the same answer. None can make a
//! placement or a bound wrong; they trade time for weight. `Normal` aims at a fraction of a percent
//! from the optimum in a fraction of a second, and `Best` may take some tens of times as long.
//! Judge a change by the tables of docs/solver.md, which `benches/solver.py` measures with these
//! values.

use super::model::options::Effort;

pub(crate) struct Budget {
    /// In a crowd, how many features of each label-sized cell get candidates at first.
    pub admitted_per_cell: usize,
    /// Up to this load all candidates go into one conflict table. More make a crowd.
    pub whole_table: LoadLimit,
    /// An answer that is this share under the whole table's bound goes on as a crowd.
    pub loose_gap: f64,

    /// A crowd of more features than this is not priced, and has no bound.
    pub most_priced: usize,
    /// For a crowd whose markers come and go with their labels.
    pub crowd: CrowdBudget,
    /// For any other. With no markers to tie them down its prices are looser, so it needs a wider
    /// mask and more rounds.
    pub loose_crowd: CrowdBudget,
    /// A crowd's market opens again while the bound is more than this share above the answer.
    pub wanted_gap: f64,
    /// Whether shortlists are tried even where the prices know of every conflict.
    pub always_shortlists: bool,

    /// The load of one round's shortlists. More lets each round see more of the candidates.
    pub shortlist_table: LoadLimit,
    /// How many candidates all rounds may score together. A later round gains about a tenth of what
    /// the first does, so a huge map gets fewer rounds.
    pub scored_candidates: usize,
    pub most_rounds: usize,
    /// The effort within a round. Many quick rounds gain more than a few thorough ones.
    pub round_effort: Effort,
    /// How many dropped labels may then try to push a neighbour aside, the most important first.
    pub nudges: usize,

    /// After this many branchings, the exact search leaves a component to the genetic algorithm.
    pub exact_branchings: usize,
    /// Buys a tighter bound, and through its prices a better mask.
    pub pricing: Pricing,
    /// The mask closes a candidate whose regret is above this share of the weight at stake. A
    /// longer search can make use of more open candidates.
    pub most_regret: f64,
    /// The masked genetic algorithm, where labels may be dropped.
    pub selection: Schedule,

    /// Where every label is kept, the load beyond which a pile's surplus is not searched.
    pub overlap_table: LoadLimit,
    /// The masked genetic algorithm, where every label is kept.
    pub overlap: Schedule,
    /// Beyond this many labels that may collide, they share the work of this many.
    pub overlap_members: usize,

    /// The paper's algorithm ends after this many generations,
    pub paper_generations: usize,
    /// or after this many with no gain.
    pub paper_patience: usize,
}

impl Budget {
    #[rustfmt::skip]
    pub fn of(effort: Effort) -> Self {
        use Effort::{Fast, Normal};

        Self {
            //                                        fast     normal       best
            admitted_per_cell:            effort.pick(3,       4,           12),
            whole_table: LoadLimit {
                base:                     effort.pick(100_000, 300_000,     100_000_000),
                per_cell:                 effort.pick(80,      120,         3_000),
            },
            loose_gap:                    effort.pick(1.0,     0.02,        0.01),

            most_priced:                  effort.pick(20_000,  50_000,      500_000),
            crowd: CrowdBudget {
                market_rounds:            effort.pick(7,       24,          80),
                market_passes:            effort.pick(3,       5,           12),
                least_gain:               effort.pick(0.05,    0.03,        0.003),
                unsettled:                effort.pick(0.06,    0.02,        0.0003),
                rounds:                   effort.pick(1,       1,           10),
                most_regret:              effort.pick(0.1,     0.15,        0.15),
                search: Schedule {
                    population:           effort.pick(2,       2,           6),
                    generations:          effort.pick(1,       5,           16),
                    isolation:            effort.pick(1,       1,           3),
                    sweeps:               effort.pick(10,      15,          50),
                },
            },
            loose_crowd: CrowdBudget {
                market_rounds:            effort.pick(7,       30,          80),
                market_passes:            effort.pick(3,       6,           12),
                least_gain:               effort.pick(0.05,    0.01,        0.003),
                unsettled:                effort.pick(0.06,    0.005,       0.0003),
                rounds:                   effort.pick(2,       4,           10),
                most_regret:              effort.pick(0.2,     0.3,         0.3),
                search: Schedule {
                    population:           effort.pick(2,       4,           6),
                    generations:          effort.pick(1,       5,           16),
                    isolation:            effort.pick(1,       1,           3),
                    sweeps:               effort.pick(10,      15,          50),
                },
            },
            wanted_gap:                   effort.pick(1.0,     0.048,       0.02),
            always_shortlists:            effort.pick(false,   false,       true),

            shortlist_table: LoadLimit {
                base:                     effort.pick(20_000,  60_000,      1_000_000),
                per_cell:                 effort.pick(40,      65,          200),
            },
            scored_candidates:            effort.pick(0,       900_000,     20_000_000),
            most_rounds:                  effort.pick(1,       3,           12),
            round_effort:                 effort.pick(Fast,    Fast,        Normal),
            nudges:                       effort.pick(0,       600,         20_000),

            exact_branchings:             effort.pick(300,     2_000,       500_000),
            pricing: Pricing {
                passes:                   effort.pick(8,       12,          60),
                cooling:                  effort.pick(0.55,    0.7,         0.7),
                coldest:                  effort.pick(0.03,    0.01,        0.005),
            },
            most_regret:                  effort.pick(0.2,     0.25,        0.5),
            selection: Schedule {
                population:               effort.pick(2,       4,           8),
                generations:              effort.pick(1,       6,           80),
                isolation:                effort.pick(1,       2,           8),
                sweeps:                   effort.pick(10,      30,          100),
            },

            overlap_table: LoadLimit {
                base:                     effort.pick(300_000, 1_000_000,   40_000_000),
                per_cell:                 effort.pick(200,     400,         5_000),
            },
            overlap: Schedule {
                population:               effort.pick(2,       4,           6),
                generations:              effort.pick(1,       12,          90),
                isolation:                effort.pick(1,       2,           6),
                sweeps:                   effort.pick(20,      60,          100),
            },
            overlap_members:              effort.pick(8_000,   8_000,       50_000),

            paper_generations:            effort.pick(100,     1_000,       10_000),
            paper_patience:               effort.pick(10,      40,          300),
        }
    }
}

impl Effort {
    fn pick<T>(self, fast: T, normal: T, best: T) -> T {
        match self {
            Self::Fast => fast,
            Self::Normal => normal,
            Self::Best => best,
        }
    }
}

/// A cell's load is the square of its candidates, which tracks the conflicts among them.
#[derive(Clone, Copy)]
pub(crate) struct LoadLimit {
    /// Lets a small map be dense.
    pub base: usize,
    /// For each occupied cell, so that the work follows the area that labels cover.
    pub per_cell: usize,
}

impl LoadLimit {
    pub fn for_cells(self, occupied: usize) -> usize {
        self.base + self.per_cell * occupied
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pricing {
    /// Passes over the cliques at each temperature.
    pub passes: usize,
    /// Each temperature as a share of the one before, once below the median weight.
    pub cooling: f64,
    /// The last temperature, as a share of the median weight.
    pub coldest: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    /// It can be small, since each member is annealed and crossover never makes a worse child.
    pub population: usize,
    pub generations: usize,
    /// How many generations members improve alone before each meets another.
    pub isolation: usize,
    /// Passes over the open genes in one mutation.
    pub sweeps: usize,
}

impl Schedule {
    /// For a problem of which only a `share` is afforded: fewer generations, and then fewer
    /// members. The whole work falls too, since in a larger pile there is less to gain.
    pub fn scaled(self, share: f64) -> Self {
        let anneals =
            (share.min(1.0).powi(2) * (self.population * (self.generations + 1)) as f64) as usize;
        let population = if share < 0.5 { 2 } else { self.population };
        Self {
            population,
            generations: (anneals / population).saturating_sub(1),
            ..self
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct CrowdBudget {
    /// At most so many. Each lets every feature try one more candidate, and buys a tighter bound
    /// and a better mask.
    pub market_rounds: usize,
    /// Passes over the spots in such a round.
    pub market_passes: usize,
    /// The surplus for which a candidate comes into play, as a share of the weight at stake.
    pub least_gain: f32,
    /// The market first closes once the candidates not in play add less than this share to the
    /// bound.
    pub unsettled: f64,

    /// How often the crowd is masked afresh and searched.
    pub rounds: usize,
    /// The first mask closes a candidate whose regret is above this share of the weight at stake.
    pub most_regret: f32,
    /// The masked genetic algorithm in each round.
    pub search: Schedule,
}
