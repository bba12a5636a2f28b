//! The genetic operators for placements that may drop labels.
//!
//! Method: a placement is an independent set of the conflict graph. The mask closes the vertices
//! that the bound's prices show to be poor. The anneal's one move inserts an open vertex and evicts
//! its neighbours, so no placement ever has a conflict.
//!
//! Cost: one comparison for each open vertex in a sweep, and the neighbours of each vertex that
//! enters or leaves.
//!
//! Limits: the mask is a guess, and can close a vertex that the best placement needs.

use rand::{Rng, RngExt};

use super::evolve::Operators;
use crate::solve::model::conflicts::Gene;
use crate::solve::model::graph::{Graph, Relaxation};
use crate::solve::model::groups::Groups;
use crate::solve::model::options::Random;

/// A loss of this many temperatures has odds of one in thousands, and is refused without a draw.
const NEVER: f32 = 8.0;
/// In halvings of the odds. Moves that change nothing would otherwise take most of the time.
const RELUCTANCE: f32 = 1.5;
/// How much a founder's order is disturbed, as a share of the weight at stake: enough to break ties
/// in regret differently in each.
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
    /// The first temperature and the last, as shares of the weight at stake.
    heat: [f32; 2],
}

impl SelectionOperators {
    /// Masks each vertex whose regret exceeds `most_regret` times the weight at stake there.
    pub fn new(
        graph: &Graph,
        relaxation: Relaxation,
        start: Option<Vec<Gene>>,
        most_regret: f64,
        (sweeps, heat): (usize, [f32; 2]),
    ) -> Self {
        let stake: Vec<f32> = (0..graph.vertex_count())
            .map(|vertex| stake_at(graph, vertex))
            .collect();

        let regrets = relaxation.regret.iter().zip(&stake);
        let mut is_open: Vec<_> = regrets
            .map(|(regret, stake)| *regret < most_regret * f64::from(*stake))
            .collect();
        if let Some(genes) = &start {
            for vertex in graph.chosen(genes) {
                is_open[vertex] = true;
            }
        }

        Self {
            graph: graph.restricted(&is_open),
            relaxation,
            stake,
            open: (0..is_open.len() as u32)
                .filter(|&vertex| is_open[vertex as usize])
                .collect(),
            start,
            sweeps,
            heat,
        }
    }

    fn open_vertices(&self) -> impl Iterator<Item = usize> {
        self.open.iter().map(|&vertex| vertex as usize)
    }

    fn anneal(&self, state: &mut State, random: &mut Random) {
        let [hot, cold] = self.heat;
        for sweep in 0..self.sweeps {
            let temperature = hot + (cold - hot) * sweep as f32 / self.sweeps as f32;
            for vertex in self.open_vertices() {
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

    /// First fit in order of regret, a little shuffled.
    fn first_fit(&self, random: &mut Random) -> Vec<Gene> {
        let mut order = Vec::with_capacity(self.open.len());
        for vertex in self.open_vertices() {
            let noise = SHUFFLE * self.stake[vertex] * random.random::<f32>();
            order.push((self.relaxation.regret[vertex] as f32 + noise, vertex));
        }
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

        let mut state = State::new(&self.graph, &[]);
        for (_, vertex) in order {
            let evicts_nothing = state.loss[vertex] == -self.graph.weight[vertex];
            if evicts_nothing {
                state.insert(vertex);
            }
        }
        self.finish(state)
    }

    /// Makes the insertions that are a plain gain, and gives the genes.
    fn finish(&self, mut state: State) -> Vec<Gene> {
        for vertex in self.open_vertices() {
            if state.loss[vertex] < 0 && !state.chosen[vertex] {
                state.insert(vertex);
            }
        }
        self.graph
            .genes(self.open_vertices().filter(|&vertex| state.chosen[vertex]))
    }

    /// Joins two `differing` features where one's label in `first` conflicts with the other's in
    /// `second`, since those must come from one parent.
    fn linked_groups(&self, differing: &[usize], first: &[Gene], second: &[Gene]) -> Groups {
        let graph = &self.graph;
        let mut in_second = vec![false; graph.vertex_count()];
        for vertex in differing
            .iter()
            .filter_map(|&feature| graph.vertex_of(feature, second))
        {
            in_second[vertex] = true;
        }

        let mut groups = Groups::new(first.len());
        for &feature in differing {
            let Some(vertex) = graph.vertex_of(feature, first) else {
                continue;
            };
            for other in graph.around(vertex).filter(|&other| in_second[other]) {
                groups.join(feature, graph.owner[other] as usize);
            }
        }
        groups
    }

    fn weight_of(&self, feature: usize, genes: &[Gene]) -> i64 {
        self.graph
            .vertex_of(feature, genes)
            .map_or(0, |vertex| self.graph.weight[vertex])
    }
}

/// The mean, over a vertex's neighbours, of the lighter of the two.
fn stake_at(graph: &Graph, vertex: usize) -> f32 {
    let own = graph.weight[vertex];
    let total: f32 = graph
        .around(vertex)
        .map(|other| graph.weight[other].min(own) as f32)
        .sum();
    total / graph.neighbours[vertex].len().max(1) as f32
}

impl Operators for SelectionOperators {
    fn fitness(&self, genes: &[Gene]) -> i64 {
        self.graph.total(genes)
    }

    fn ceiling(&self) -> i64 {
        self.relaxation.bound
    }

    fn founder(&self, random: &mut Random) -> Vec<Gene> {
        let mut genes = self.first_fit(random);
        if let Some(start) = &self.start {
            genes = self.cross(&genes, start);
        }
        self.cross(&self.mutate(&genes, random), &genes)
    }

    fn mutate(&self, genes: &[Gene], random: &mut Random) -> Vec<Gene> {
        let mut state = State::new(&self.graph, genes);
        self.anneal(&mut state, random);
        self.finish(state)
    }

    fn cross(&self, first: &[Gene], second: &[Gene]) -> Vec<Gene> {
        let differing: Vec<usize> = (0..first.len())
            .filter(|&feature| first[feature] != second[feature])
            .collect();
        let mut groups = self.linked_groups(&differing, first, second);

        let mut gain = vec![0; first.len()];
        for &feature in &differing {
            gain[groups.leader(feature)] +=
                self.weight_of(feature, second) - self.weight_of(feature, first);
        }
        groups.inherit(first, second, &gain)
    }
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
        let mut state = Self {
            graph,
            chosen: vec![false; graph.vertex_count()],
            loss: graph.weight.iter().map(|weight| -weight).collect(),
        };
        for vertex in graph.chosen(genes) {
            state.insert(vertex);
        }
        state
    }

    fn insert(&mut self, vertex: usize) {
        let weight = self.graph.weight[vertex];
        for other in self.graph.around(vertex) {
            self.loss[other] += weight;
            if self.chosen[other] {
                self.evict(other);
            }
        }
        self.chosen[vertex] = true;
    }

    #[inline]
    fn evict(&mut self, vertex: usize) {
        let weight = self.graph.weight[vertex];
        self.chosen[vertex] = false;
        for freed in self.graph.around(vertex) {
            self.loss[freed] -= weight;
        }
    }
}
