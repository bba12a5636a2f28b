//! Keeps every label and lets as few as possible collide.

use rayon::prelude::*;

use super::conflicts::{Conflicts, DROPPED, Gene, Set, components, extract, has, restore, squeeze};
use super::options::Options;
use super::reduce::{Goal, reduce};
use super::source::Progress;
use crate::solve::masked_ga::evolve::{Schedule, evolve};
use crate::solve::masked_ga::overlap_operators::OverlapOperators;
use crate::solve::masked_ga::overlap_state::State;

/// A table, and for each feature the candidates that collide with something outside it.
#[derive(Clone, Copy)]
pub(crate) struct OverlapTable<'a> {
    pub conflicts: &'a Conflicts,
    pub blocked: &'a [Set],
}

impl OverlapTable<'_> {
    pub fn collides(&self, feature: usize, genes: &[Gene]) -> bool {
        let gene = genes[feature];
        gene != DROPPED
            && (has(self.blocked[feature], gene)
                || self.conflicts[feature]
                    .blockers(gene.into(), genes)
                    .next()
                    .is_some())
    }

    pub fn evolve(&self, options: &Options, progress: Progress) -> Vec<Gene> {
        let effort = options.effort;
        let schedule = Schedule {
            population: effort.pick(2, 4, 6),
            generations: effort.pick(1, 12, 90),
            isolation: effort.pick(1, 2, 6),
        };
        let sweeps = effort.pick(20, 60, 100);
        let alive = reduce(self.conflicts, &Goal::FewestCollisions(self.blocked));
        let components = components(self.conflicts, &alive);
        let solve_one = |component: &Vec<usize>| {
            let conflicts = extract(self.conflicts, &alive, component);
            let blocked: Vec<_> = component
                .iter()
                .map(|&f| squeeze(self.blocked[f], alive[f]))
                .collect();
            let operators = OverlapOperators::new(
                OverlapTable {
                    conflicts: &conflicts,
                    blocked: &blocked,
                },
                sweeps,
                options.mask,
            );
            let share = component.len() as f64 / self.conflicts.len() as f64;
            evolve(
                &operators,
                schedule,
                options,
                &mut options.random(component[0] as u64),
                &|done| progress(done * share),
            )
        };
        let solve_or_take = |component: &Vec<usize>| {
            if component.len() == 1 {
                vec![0]
            } else {
                solve_one(component)
            }
        };
        let results: Vec<_> = components
            .par_iter()
            .with_max_len(1)
            .map(solve_or_take)
            .collect();
        let mut genes = vec![DROPPED; self.conflicts.len()];
        components
            .iter()
            .zip(results)
            .for_each(|(component, local)| restore(&local, &alive, component, &mut genes));
        genes
    }

    /// In the given order, each feature takes the first of its candidates that hit the fewest
    /// labels.
    pub fn first_fit(&self, order: &[usize]) -> Vec<Gene> {
        let mut genes = vec![DROPPED; self.conflicts.len()];
        for &feature in order {
            let row = &self.conflicts[feature];
            let hits = |&c: &usize| {
                row.blockers(c, &genes).count() + usize::from(has(self.blocked[feature], c))
            };
            genes[feature] = (0..row.count)
                .min_by_key(hits)
                .map_or(DROPPED, |candidate| candidate as Gene);
        }
        genes
    }

    /// Moves free labels to their most preferred free position, and colliding ones to where they
    /// cover least. `shared` is the area that two candidates, each a feature and an index, have in
    /// common.
    pub fn tidy(&self, genes: Vec<Gene>, shared: impl Fn([(usize, usize); 2]) -> f64) -> Vec<Gene> {
        // Ordinary maps come to rest in a few; a pile would go on shuffling to no purpose.
        const MOST_PASSES: usize = 10;
        let mut state = State::new(*self, genes);
        for _ in 0..MOST_PASSES {
            let moved = (0..self.conflicts.len()).filter(|&feature| {
                state.tidy(feature, |own, other| shared([(feature, own), other]))
            });
            if moved.count() == 0 {
                break;
            }
        }
        state.genes
    }
}
