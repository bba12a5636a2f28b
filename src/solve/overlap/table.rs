//! Places every label of one conflict table, with few colliding.

use rayon::prelude::*;

use crate::solve::budgets::{Budget, Schedule};
use crate::solve::masked_ga::evolve::evolve;
use crate::solve::masked_ga::overlap_operators::OverlapOperators;
use crate::solve::masked_ga::overlap_state::State;
use crate::solve::model::conflicts::{DROPPED, Gene, Set, components, extract, restore, squeeze};
use crate::solve::model::options::Options;
use crate::solve::model::overlap_table::OverlapTable;
use crate::solve::model::reduce::{Goal, reduce};
use crate::solve::model::source::Progress;

/// Ordinary maps come to rest in a few; a pile would go on shuffling to no purpose.
const MOST_TIDYING_PASSES: usize = 10;

/// Reduces the table, and runs the masked genetic algorithm on each component in parallel.
pub(crate) fn search(table: OverlapTable, options: &Options, progress: Progress) -> Vec<Gene> {
    let alive = reduce(table.conflicts, &Goal::FewestCollisions(table.blocked));
    let components = components(table.conflicts, &alive);

    let contested = components.iter().map(Vec::len).filter(|&size| size > 1);
    let budget = Budget::of(options.effort);
    let schedule = budget
        .overlap
        .scaled(budget.overlap_members as f64 / contested.sum::<usize>() as f64);

    let results: Vec<_> = components
        .par_iter()
        .with_max_len(1)
        .map(|component| solve_component(table, &alive, component, schedule, options, progress))
        .collect();

    let mut genes = vec![DROPPED; table.conflicts.len()];
    for (component, local) in components.iter().zip(results) {
        restore(&local, &alive, component, &mut genes);
    }
    genes
}

fn solve_component(
    whole: OverlapTable,
    alive: &[Set],
    component: &[usize],
    schedule: Schedule,
    options: &Options,
    progress: Progress,
) -> Vec<Gene> {
    if component.len() == 1 {
        return vec![0];
    }

    let conflicts = extract(whole.conflicts, alive, component);
    let blocked: Vec<_> = component
        .iter()
        .map(|&feature| squeeze(whole.blocked[feature], alive[feature]))
        .collect();
    let table = OverlapTable {
        conflicts: &conflicts,
        blocked: &blocked,
    };

    let operators = OverlapOperators::new(table, schedule.sweeps, options.mask);
    let random = &mut options.random(component[0] as u64);
    let share = component.len() as f64 / whole.conflicts.len() as f64;
    evolve(&operators, schedule, options, random, &|done| {
        progress(done * share)
    })
}

/// In the given order, each feature takes the first of its candidates that hit the fewest labels.
pub(crate) fn first_fit(table: OverlapTable, order: &[usize]) -> Vec<Gene> {
    let mut genes = vec![DROPPED; table.conflicts.len()];
    for &feature in order {
        let candidates = 0..table.conflicts[feature].count;
        let best = candidates.min_by_key(|&candidate| table.hits(feature, candidate, &genes));
        genes[feature] = best.map_or(DROPPED, |candidate| candidate as Gene);
    }
    genes
}

/// Moves free labels to their most preferred free position, and colliding ones to where they cover
/// least. `shared` is the area that two candidates, each a feature and an index, have in common.
pub(crate) fn tidy(
    table: OverlapTable,
    genes: Vec<Gene>,
    shared: impl Fn([(usize, usize); 2]) -> f64,
) -> Vec<Gene> {
    let mut state = State::new(table, genes);
    for _ in 0..MOST_TIDYING_PASSES {
        let mut any_moved = false;
        for feature in 0..table.conflicts.len() {
            any_moved |= state.tidy(feature, |own, other| shared([(feature, own), other]));
        }
        if !any_moved {
            break;
        }
    }
    state.genes
}
