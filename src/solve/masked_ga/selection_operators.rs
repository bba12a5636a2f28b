//! The genetic operators for placements that may drop labels.

use rand::{Rng, RngExt};

use super::evolve::Operators;
use crate::solve::model::conflicts::Gene;
use crate::solve::model::graph::Graph;
use crate::solve::model::groups::Groups;
use crate::solve::model::options::Random;
use crate::solve::selection::bound::Relaxation;

// Temperatures, as shares of the weight at stake.
const HOT: f32 = 0.2;
const COLD: f32 = 0.08;
/// A loss of this many temperatures is refused without a draw.
const NEVER: f32 = 8.0;
/// In halvings of the odds. Moves that change nothing would otherwise take most of the time.
const RELUCTANCE: f32 = 1.5;
/// How much a founder's order is disturbed, as a share of the weight at stake.
const SHUFFLE: f32 = 0.02;

pub(crate) struct SelectionOperators {
    /// Without the edges of masked vertices, which no placement here holds.
    graph: Graph,
    relaxation: Relaxation,
    /// For each vertex, the weight typically at stake around it, which scales the temperature.
    stake: Vec<f32>,
    /// The vertices that the mask leaves open.
    open: Vec<u32>,
    /// A placement to start from.
    start: Option<Vec<Gene>>,
    sweeps: usize,
}

/// A placement being changed. It knows what each insertion would evict, so a refusal costs one
/// comparison.
struct State<'a> {
    graph: &'a Graph,
    chosen: Vec<bool>,
    /// The weight that inserting a vertex would evict, less its own.
    loss: Vec<i64>,
}

impl<'a> State<'a> {
    fn new(graph: &'a Graph, genes: &[Gene]) -> Self {
        let loss = graph.weight.iter().map(|weight| -weight).collect();
        let mut state = Self {
            graph,
            chosen: vec![false; graph.vertex_count()],
            loss,
        };
        graph.chosen(genes).for_each(|vertex| state.insert(vertex));
        state
    }

    fn insert(&mut self, vertex: usize) {
        let weight = self.graph.weight[vertex];
        for other in self.graph.around(vertex) {
            self.loss[other] += weight;
            if self.chosen[other] {
                self.chosen[other] = false;
                let evicted = self.graph.weight[other];
                self.graph
                    .around(other)
                    .for_each(|freed| self.loss[freed] -= evicted);
            }
        }
        self.chosen[vertex] = true;
    }

    fn finish(mut self, open: &[u32]) -> Vec<Gene> {
        let open = || open.iter().map(|&vertex| vertex as usize);
        for vertex in open() {
            if self.loss[vertex] < 0 && !self.chosen[vertex] {
                self.insert(vertex);
            }
        }
        self.graph
            .genes(open().filter(|&vertex| self.chosen[vertex]))
    }
}

impl SelectionOperators {
    /// Masks each vertex whose regret exceeds `most_regret` times the weight at stake there.
    pub fn new(
        graph: &Graph,
        relaxation: Relaxation,
        start: Option<Vec<Gene>>,
        most_regret: f64,
        sweeps: usize,
    ) -> Self {
        let stake_at = |vertex: usize| {
            let own = graph.weight[vertex];
            let around: f32 = graph
                .around(vertex)
                .map(|other| graph.weight[other].min(own) as f32)
                .sum();
            around / graph.neighbours[vertex].len().max(1) as f32
        };
        let stake: Vec<f32> = (0..graph.vertex_count()).map(stake_at).collect();
        let mut kept: Vec<_> = relaxation
            .regret
            .iter()
            .zip(&stake)
            .map(|(regret, stake)| *regret < most_regret * f64::from(*stake))
            .collect();
        start
            .iter()
            .flat_map(|genes| graph.chosen(genes))
            .for_each(|vertex| kept[vertex] = true);
        let open = (0..kept.len() as u32)
            .filter(|&vertex| kept[vertex as usize])
            .collect();
        Self {
            graph: graph.restricted(&kept),
            relaxation,
            stake,
            open,
            start,
            sweeps,
        }
    }

    fn anneal(&self, state: &mut State, random: &mut Random) {
        for sweep in 0..self.sweeps {
            let temperature = HOT + (COLD - HOT) * sweep as f32 / self.sweeps as f32;
            for vertex in self.open.iter().map(|&vertex| vertex as usize) {
                let tolerance = temperature * self.stake[vertex];
                let loss = state.loss[vertex] as f32;
                if loss > NEVER * tolerance || state.chosen[vertex] {
                    continue;
                }
                // The leading zeros of a random word are a cheap exponential variable, in halvings.
                let word = random.next_u64();
                let luck = word.leading_zeros() as f32 + f32::from(word as u8) / 256.0;
                if loss < 0.0 || loss <= tolerance * std::f32::consts::LN_2 * (luck - RELUCTANCE) {
                    state.insert(vertex);
                }
            }
        }
    }
}

impl Operators for SelectionOperators {
    fn fitness(&self, genes: &[Gene]) -> i64 {
        self.graph.total(genes)
    }

    fn ceiling(&self) -> i64 {
        self.relaxation.bound
    }

    /// First fit in order of regret, a little shuffled, then annealed.
    fn founder(&self, random: &mut Random) -> Vec<Gene> {
        let mut key = |v: usize| {
            self.relaxation.regret[v] as f32 + SHUFFLE * self.stake[v] * random.random::<f32>()
        };
        let mut order: Vec<_> = self
            .open
            .iter()
            .map(|&vertex| (key(vertex as usize), vertex as usize))
            .collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut state = State::new(&self.graph, &[]);
        for (_, vertex) in order {
            if state.loss[vertex] == -self.graph.weight[vertex] {
                state.insert(vertex);
            }
        }
        let genes = state.finish(&self.open);
        let genes = self
            .start
            .as_ref()
            .map(|start| self.cross(&genes, start))
            .unwrap_or(genes);
        self.cross(&self.mutate(&genes, random), &genes)
    }

    fn mutate(&self, genes: &[Gene], random: &mut Random) -> Vec<Gene> {
        let mut state = State::new(&self.graph, genes);
        self.anneal(&mut state, random);
        state.finish(&self.open)
    }

    fn cross(&self, first: &[Gene], second: &[Gene]) -> Vec<Gene> {
        let graph = &self.graph;
        let differing: Vec<usize> = (0..first.len())
            .filter(|&feature| first[feature] != second[feature])
            .collect();
        let mut in_second = vec![false; graph.vertex_count()];
        differing
            .iter()
            .filter_map(|&feature| graph.vertex_of(feature, second))
            .for_each(|v| in_second[v] = true);
        let mut groups = Groups::new(first.len());
        for &feature in &differing {
            let around = graph
                .vertex_of(feature, first)
                .into_iter()
                .flat_map(|vertex| graph.around(vertex));
            around
                .filter(|&other| in_second[other])
                .for_each(|other| groups.join(feature, graph.owner[other] as usize));
        }
        let weight = |feature, genes| {
            graph
                .vertex_of(feature, genes)
                .map_or(0, |vertex| graph.weight[vertex])
        };
        let mut gain = vec![0; first.len()];
        for &feature in &differing {
            gain[groups.leader(feature)] += weight(feature, second) - weight(feature, first);
        }
        groups.inherit(first, second, &gain)
    }
}
