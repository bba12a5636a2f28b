//! Chooses the heaviest labels of one conflict table, and proves how far from the best they can be.
//!
//! Reductions break the table into components, which are solved in parallel. A small one is solved
//! exactly. A large one is bounded, and then searched by the masked genetic algorithm.

use rayon::prelude::*;

use super::{bound, exact};
use crate::solve::budgets::{Budget, Schedule};
use crate::solve::masked_ga::evolve::evolve;
use crate::solve::masked_ga::selection_operators::SelectionOperators;
use crate::solve::model::conflicts::{
    Conflicts, DROPPED, Gene, Set, components, has, members, restore, squeeze,
};
use crate::solve::model::graph::{Graph, Relaxation};
use crate::solve::model::options::Options;
use crate::solve::model::reduce::{Goal, reduce};
use crate::solve::model::source::Progress;
use crate::solve::model::worths::Worths;

/// A mutation's first temperature and its last, as shares of the weight at stake. The first is low,
/// since the parent is good already and should be shaken, not melted. At the last, the loss of a
/// whole label is all but never accepted.
const HEAT: [f32; 2] = [0.2, 0.08];
/// A crowd's labels differ far more in weight, and must cool until the light ones settle too.
const CROWD_HEAT: [f32; 2] = [0.18, 0.04];

pub(crate) struct Selected {
    pub genes: Vec<Gene>,
    /// No placement weighs more.
    pub bound: i64,
}

/// A placement to improve on.
#[derive(Clone, Copy)]
pub(crate) struct Start<'a> {
    pub genes: &'a [Gene],
    pub masked: Option<Masked<'a>>,
}

/// For a table that holds only the candidates which a crowd's mask left open. It is not priced
/// again, and its bound is trivial.
#[derive(Clone, Copy)]
pub(crate) struct Masked<'a> {
    /// Of each candidate.
    pub regrets: &'a [Vec<f32>],
    pub schedule: Schedule,
}

impl Masked<'_> {
    fn relaxation(&self, component: &[usize], alive: &[Set], worths: &Worths) -> Relaxation {
        let best = |&feature: &usize| worths.best_of(feature, alive[feature]);
        let regrets = |&feature: &usize| {
            members(alive[feature]).map(move |at| self.regrets[feature][at].into())
        };
        Relaxation {
            bound: component.iter().map(best).sum(),
            regret: component.iter().flat_map(regrets).collect(),
        }
    }
}

/// Candidates of no worth are left out.
pub(crate) fn select(
    conflicts: &Conflicts,
    worths: &Worths,
    start: Option<Start>,
    options: &Options,
    progress: Progress,
) -> Selected {
    let mut alive = reduce(conflicts, &Goal::Heaviest(worths));
    for (feature, candidates) in alive.iter_mut().enumerate() {
        *candidates &= worths.above(feature, 0);
    }
    let components = components(conflicts, &alive);
    let contested: usize = components
        .iter()
        .map(Vec::len)
        .filter(|&size| size > 1)
        .sum();

    let results: Vec<_> = components
        .par_iter()
        .with_max_len(1)
        .map(|component| {
            if let [feature] = component[..] {
                return Selected {
                    genes: vec![0],
                    bound: worths.best_of(feature, alive[feature]),
                };
            }
            let graph = Graph::new(conflicts, &alive, component, worths);
            let known = start.and_then(|start| start.masked).map(|masked| {
                (
                    masked.relaxation(component, &alive, worths),
                    masked.schedule,
                )
            });
            let start = start.map(|start| renumber(start.genes, &alive, component));
            let share = component.len() as f64 / contested as f64;
            solve_component(
                &graph,
                start,
                known,
                options,
                component[0] as u64,
                &|done| progress(done * share),
            )
        })
        .collect();

    let mut whole = Selected {
        genes: vec![DROPPED; conflicts.len()],
        bound: 0,
    };
    for (component, result) in components.iter().zip(results) {
        restore(&result.genes, &alive, component, &mut whole.genes);
        whole.bound += result.bound;
    }
    whole
}

/// A component's genes, counting only the candidates that are `alive`.
fn renumber(genes: &[Gene], alive: &[Set], component: &[usize]) -> Vec<Gene> {
    let mut local = vec![DROPPED; component.len()];
    for (new, &feature) in local.iter_mut().zip(component) {
        let gene = genes[feature];
        if gene != DROPPED && has(alive[feature], gene) {
            *new = squeeze(1 << gene, alive[feature]).trailing_zeros() as Gene;
        }
    }
    local
}

/// `piece` numbers the component's random generator.
fn solve_component(
    graph: &Graph,
    start: Option<Vec<Gene>>,
    known: Option<(Relaxation, Schedule)>,
    options: &Options,
    piece: u64,
    progress: Progress,
) -> Selected {
    let budget = Budget::of(options.effort);
    if let Some(genes) = exact::solve(graph, budget.exact_branchings) {
        progress(1.0);
        return Selected {
            bound: graph.total(&genes),
            genes,
        };
    }

    let (relaxation, schedule, most_regret, heat) = match known {
        Some((relaxation, schedule)) => (relaxation, schedule, f64::INFINITY, CROWD_HEAT),
        None => {
            let most_regret = if options.mask {
                budget.most_regret
            } else {
                f64::INFINITY
            };
            (
                bound::relax(graph, options.effort),
                budget.selection,
                most_regret,
                HEAT,
            )
        }
    };
    let bound = relaxation.bound;

    let operators = SelectionOperators::new(
        graph,
        relaxation,
        start,
        most_regret,
        (schedule.sweeps, heat),
    );
    let genes = evolve(
        &operators,
        schedule,
        options,
        &mut options.random(piece),
        progress,
    );
    Selected { genes, bound }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::*;
    use crate::solve::Effort;
    use crate::solve::masked_ga::evolve::Operators;
    use crate::solve::model::options::Random;
    use crate::solve::tests::{collisions, everything, heaviest, table, worths};

    fn graph_of(table: &Conflicts, weights: &Worths) -> Graph {
        Graph::new(
            table,
            &everything(table),
            &(0..table.len()).collect::<Vec<_>>(),
            weights,
        )
    }

    #[test]
    fn the_bound_is_never_under_the_optimum_and_the_exact_search_finds_it() {
        let mut tight = 0;
        for seed in 0..300 {
            let random = &mut Options::default().random(seed);
            let table = table(7, 0.8, random);
            let weights = worths(&table, seed % 3 == 0, random);
            let (graph, optimum) = (
                graph_of(&table, &weights),
                heaviest(&table, &everything(&table), &weights),
            );
            assert_eq!(
                graph.total(&exact::solve(&graph, usize::MAX).unwrap()),
                optimum,
                "seed {seed}"
            );
            for effort in [Effort::Fast, Effort::Normal, Effort::Best] {
                let bound = bound::relax(&graph, effort).bound;
                assert!(bound >= optimum, "seed {seed}");
                tight += usize::from(bound == optimum);
            }
        }
        assert!(tight > 300, "{tight}");
    }

    #[test]
    fn a_child_is_free_of_conflict_and_never_worse_than_its_parents() {
        let mut better = 0;
        for seed in 0..200 {
            let random = &mut Options::default().random(seed);
            let table = table(60, 0.05, random);
            let weights = worths(&table, seed % 3 == 0, random);
            let graph = graph_of(&table, &weights);
            let parent = |random: &mut Random| {
                let (mut order, mut chosen): (Vec<_>, Vec<_>) =
                    ((0..graph.vertex_count()).collect(), Vec::new());
                order.shuffle(random);
                for vertex in order {
                    chosen.extend(
                        graph
                            .around(vertex)
                            .all(|other| !chosen.contains(&other))
                            .then_some(vertex),
                    );
                }
                graph.genes(chosen.into_iter())
            };
            let (first, second) = (parent(random), parent(random));
            let operators = SelectionOperators::new(
                &graph,
                bound::relax(&graph, Effort::Fast),
                None,
                f64::INFINITY,
                (1, HEAT),
            );
            let child = operators.cross(&first, &second);
            let gain = graph.total(&child) - graph.total(&first).max(graph.total(&second));
            assert!(gain >= 0 && collisions(&table, &child) == 0, "seed {seed}");
            better += usize::from(gain > 0);
        }
        assert!(better > 20, "{better}");
    }
}
