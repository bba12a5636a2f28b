//! The masked genetic algorithm's generations, whatever is being optimised.

use rand::{Rng, RngExt, SeedableRng};
use rayon::prelude::*;

use crate::solve::model::conflicts::Gene;
use crate::solve::model::options::{Options, Random};
use crate::solve::model::source::Progress;

/// The operators for one kind of problem.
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

#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub population: usize,
    pub generations: usize,
    /// How many generations members improve alone before each meets another.
    pub isolation: usize,
}

pub(crate) fn evolve(
    operators: &impl Operators,
    schedule: Schedule,
    options: &Options,
    random: &mut Random,
    progress: Progress,
) -> Vec<Gene> {
    let breed = |first: &[Gene], second: &[Gene]| match options.crossover_rate > 0.0 {
        true => operators.cross(first, second),
        false => if operators.fitness(first) >= operators.fitness(second) {
            first
        } else {
            second
        }
        .to_vec(),
    };
    let mut randoms: Vec<_> = (0..schedule.population)
        .map(|_| Random::seed_from_u64(random.next_u64()))
        .collect();
    let mut population: Vec<_> = randoms
        .par_iter_mut()
        .map(|random| operators.founder(random))
        .collect();
    let mut elite = population[0].clone();
    for generation in 1.. {
        elite = population
            .iter()
            .fold(elite, |elite, member| breed(member, &elite));
        if generation > schedule.generations || operators.fitness(&elite) >= operators.ceiling() {
            progress(
                (schedule.generations + 2 - generation) as f64 / (schedule.generations + 1) as f64,
            );
            break;
        }
        let mating = generation % schedule.isolation == 0;
        let next = |(index, random): (usize, &mut Random)| {
            let mut member = population[index].clone();
            if mating {
                let mate =
                    (index + random.random_range(1..schedule.population)) % schedule.population;
                member = breed(&member, &population[mate]);
            }
            // The mutant wins ties, so that members drift along plateaus and stay unlike each
            // other.
            breed(&operators.mutate(&member, random), &member)
        };
        population = randoms.par_iter_mut().enumerate().map(next).collect();
        progress(1.0 / (schedule.generations + 1) as f64);
    }
    elite
}
