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
    /// Up to this load all candidates go into one conflict table, which alone gives a bound.
    pub whole_table: LoadLimit,
    /// Whether shortlists get a try too where the whole table's answer is far from its bound.
    pub shortlists_after_loose_bound: bool,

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
            shortlists_after_loose_bound: effort.pick(false,   false,       true),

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
