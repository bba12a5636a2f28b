//! The masked genetic algorithm's generations, whatever is being optimised.
//!
//! Method: each member is mutated by a short anneal of its open genes, and now and then crossed
//! with another. The crossover is a partition crossover (after Whitley and others), so an
//! elite that is crossed with every member gathers the best region of each.
//!
//! Cost: population × generations × sweeps passes over the open genes, the members in parallel.
//!
//! Limits: a heuristic. It knows its answer to be the best only when that reaches the ceiling.

use rand::{Rng, RngExt, SeedableRng};
use rayon::prelude::*;

use crate::solve::budgets::Schedule;
use crate::solve::model::conflicts::Gene;
use crate::solve::model::options::{Options, Random};
use crate::solve::model::source::Progress;

/// The genetic operators for one goal.
pub(crate) trait Operators: Sync {
    /// Higher is better.
    fn fitness(&self, genes: &[Gene]) -> i64;

    /// A fitness that cannot be beaten.
    fn ceiling(&self) -> i64;

    /// A member of the first generation.
    fn founder(&self, random: &mut Random) -> Vec<Gene>;

    /// A short anneal of the genes that the mask leaves open.
    fn mutate(&self, genes: &[Gene], random: &mut Random) -> Vec<Gene>;

    /// Keeps the genes that the parents share. The rest fall into groups that do not affect each
    /// other, and each group comes from the parent that does better in it, `first` on a tie.
    /// So the child is never worse than either parent.
    fn cross(&self, first: &[Gene], second: &[Gene]) -> Vec<Gene>;
}

/// The best chromosome found.
pub(crate) fn evolve(
    operators: &impl Operators,
    schedule: Schedule,
    options: &Options,
    random: &mut Random,
    progress: Progress,
) -> Vec<Gene> {
    let evolution = Evolution {
        operators,
        schedule,
        crosses: options.crossover_rate > 0.0,
    };
    let steps = (schedule.generations + 1) as f64;

    // Each member has a generator of its own, so that threads cannot change the result.
    let mut randoms: Vec<_> = (0..schedule.population)
        .map(|_| Random::seed_from_u64(random.next_u64()))
        .collect();
    let mut population: Vec<_> = randoms
        .par_iter_mut()
        .map(|random| operators.founder(random))
        .collect();
    let mut elite = population[0].clone();

    for generation in 1.. {
        for member in &population {
            elite = evolution.breed(member, &elite);
        }
        if generation > schedule.generations || operators.fitness(&elite) >= operators.ceiling() {
            progress((schedule.generations + 2 - generation) as f64 / steps);
            break;
        }

        population = randoms
            .par_iter_mut()
            .enumerate()
            .map(|(index, random)| evolution.successor(&population, index, generation, random))
            .collect();
        progress(1.0 / steps);
    }
    elite
}

struct Evolution<'a, O> {
    operators: &'a O,
    schedule: Schedule,
    crosses: bool,
}

impl<O: Operators> Evolution<'_, O> {
    /// What one member becomes in the next generation.
    fn successor(
        &self,
        population: &[Vec<Gene>],
        index: usize,
        generation: usize,
        random: &mut Random,
    ) -> Vec<Gene> {
        crate::interrupt::check();
        let mut member = population[index].clone();
        if generation.is_multiple_of(self.schedule.isolation) {
            let size = self.schedule.population;
            let mate = (index + random.random_range(1..size)) % size;
            member = self.breed(&member, &population[mate]);
        }

        // The mutant wins ties, so that members drift along plateaus and stay unlike each other.
        self.breed(&self.operators.mutate(&member, random), &member)
    }

    /// The parents' child, or without crossover the fitter parent.
    fn breed(&self, first: &[Gene], second: &[Gene]) -> Vec<Gene> {
        if self.crosses {
            self.operators.cross(first, second)
        } else if self.operators.fitness(first) >= self.operators.fitness(second) {
            first.to_vec()
        } else {
            second.to_vec()
        }
    }
}
