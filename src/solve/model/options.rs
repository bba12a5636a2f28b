//! What the caller may choose about a solve.

use std::str::FromStr;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use crate::error::{Error, Result};
use crate::words::choose;

/// The largest population of the paper's algorithm; the paper itself stops at 500.
const MAX_POPULATION: usize = 10_000;

/// Named, because `rand`'s default generator may change between its releases.
pub(crate) type Random = Xoshiro256PlusPlus;

/// The method that chooses among the candidates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Exact reductions, then a genetic algorithm with masked annealing and partition crossover.
    #[default]
    MaskedGa,
    /// The genetic algorithm of Verner, Wainwright and Schoenefeld. It keeps every label.
    Paper,
    /// First fit, heaviest first.
    Greedy,
}

/// A budget of work, never of wall time, so results repeat on any machine load.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// For previews.
    Fast,
    /// Within a fraction of a percent of the optimum on ordinary maps.
    #[default]
    Normal,
    /// Some tens of times the work of `Normal`.
    Best,
}

impl FromStr for Solver {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose(
            name,
            &[
                ("masked-ga", Self::MaskedGa),
                ("paper", Self::Paper),
                ("greedy", Self::Greedy),
            ],
        )
    }
}

impl FromStr for Effort {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose(
            name,
            &[
                ("fast", Self::Fast),
                ("normal", Self::Normal),
                ("best", Self::Best),
            ],
        )
    }
}

/// Settings of a solve. Start from `Options::default()` and assign the fields you need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub solver: Solver,
    /// How much work to spend.
    pub effort: Effort,
    /// The same seed gives the same answer, with any number of threads.
    pub seed: u64,
    /// Keep every label and let as few as possible collide, instead of dropping some.
    pub overlap: bool,
    /// Whether the genetic algorithms protect settled genes.
    pub mask: bool,
    /// The share of pairings that cross over. [`Solver::MaskedGa`] only tells zero (never) from the
    /// rest.
    pub crossover_rate: f64,
    /// For [`Solver::Paper`]: the share of children that have one gene redrawn.
    pub mutation_rate: f64,
    /// For [`Solver::Paper`]: the number of chromosomes. `None` follows the paper: 200 to 500, by
    /// problem size.
    pub population: Option<usize>,
    /// For [`Solver::Paper`]: the factors of overlapping labels, overlap area, distance and
    /// position rank.
    pub fitness: [f64; 4],
}

impl Default for Options {
    fn default() -> Self {
        Self {
            solver: Solver::default(),
            effort: Effort::default(),
            seed: 1,
            overlap: false,
            mask: true,
            crossover_rate: 0.9,
            mutation_rate: 0.1,
            population: None,
            fitness: [1.0, 0.0, 0.0001, 0.0],
        }
    }
}

impl Options {
    pub(crate) fn keeps_every_label(&self) -> bool {
        self.overlap || self.solver == Solver::Paper
    }

    pub(crate) fn validate(&self) -> Result<()> {
        for (flag, rate) in [
            ("--crossover-rate", self.crossover_rate),
            ("--mutation-rate", self.mutation_rate),
        ] {
            if !(0.0..=1.0).contains(&rate) {
                return Err(Error::usage(format!(
                    "{flag} is {rate}; give a number from 0 to 1"
                )));
            }
        }
        if let Some(size) = self
            .population
            .filter(|size| !(2..=MAX_POPULATION).contains(size))
        {
            return Err(Error::usage(format!(
                "--population is {size}; give a number from 2 to {MAX_POPULATION}"
            )));
        }
        if !self
            .fitness
            .iter()
            .all(|factor| (0.0..=1e9).contains(factor))
        {
            return Err(Error::usage(
                "--fitness takes four numbers from 0 to 1e9, such as 1,0,0.0001,0",
            ));
        }
        Ok(())
    }

    /// A generator for one piece of work. Pieces never share one, so threads cannot change the
    /// result.
    pub(crate) fn random(&self, piece: u64) -> Random {
        Random::seed_from_u64(
            self.seed
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(29)
                ^ piece,
        )
    }
}
