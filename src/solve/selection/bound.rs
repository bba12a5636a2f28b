//! A proven upper bound, by Lagrangian relaxation of clique constraints.
//!
//! A placement takes at most one vertex of a clique. So for any prices of at least zero on cliques,
//! it weighs at most the sum of the prices plus each vertex's weight above the prices of its
//! cliques. Everything else here only looks for good prices, and cannot make the bound wrong: it
//! scales fractional shares until no clique holds more than one (entropy smoothing, cooled by
//! stages), and adds the cliques that the shares overfill.
//!
//! Cost: each pass visits every vertex of every clique, and the passes are budgeted.
//!
//! Limits: at best it is the optimum of the linear program over cliques. Pricing stops short of
//! that, most of all where weights differ widely.

use crate::solve::budgets::{Budget, Pricing};
use crate::solve::model::graph::{Graph, Relaxation};
use crate::solve::model::lists::Lists;
use crate::solve::model::options::Effort;
use crate::solve::model::weights::greatest_common_divisor;

/// Keeps shares clear of subnormal numbers, which are slow.
const LEAST_EXPONENT: f64 = -200.0;
/// A clique that holds more than this is added. Just over one would add many that gain nothing.
const OVERFULL: f64 = 1.03;
/// A clique with no price that holds less than this is dropped. It is well under one, so that a
/// clique does not come and go at each stage.
const SLACK: f64 = 0.8;
/// Cliques are grown only from vertices with this much of a share. An overfull one nearly always
/// has such a vertex.
const LEAST_SEED: f64 = 0.02;
/// Of the last step, which takes out what the smoothing has left in the prices.
const TIGHTENING_PASSES: usize = 8;
/// Covers the rounding of the sums, many times over.
const SAFETY: f64 = 1e-9;

struct Prices<'a> {
    graph: &'a Graph,
    cliques: Lists<u32>,
    /// For each clique.
    price: Vec<f64>,
    /// For each vertex, how much of it the fractional placement holds.
    share: Vec<f64>,
}

pub(crate) fn relax(graph: &Graph, effort: Effort) -> Relaxation {
    let features = 0..graph.feature_count();
    let mut weights: Vec<_> = features
        .map(|feature| graph.weight[graph.vertices(feature).start])
        .collect();

    // At first each feature's own candidates are the only cliques, priced at its best worth.
    let mut prices = Prices {
        graph,
        cliques: Lists::default(),
        price: weights.iter().map(|&weight| weight as f64).collect(),
        share: Vec::new(),
    };
    for feature in 0..graph.feature_count() {
        prices
            .cliques
            .push(graph.vertices(feature).map(|vertex| vertex as u32));
    }

    weights.sort_unstable();
    prices.cool(&weights, Budget::of(effort).pricing);
    let regret = prices
        .surplus()
        .into_iter()
        .map(|surplus| (-surplus).max(0.0))
        .collect();

    // Every placement weighs a multiple of this, so the bound can be rounded down to one.
    let unit = (graph.weight.iter().copied()).fold(0, greatest_common_divisor);
    let bound = (prices.tightened_bound() * (1.0 + SAFETY)) as i64;
    Relaxation {
        bound: (bound / unit * unit).min(weights.iter().sum()),
        regret,
    }
}

impl Prices<'_> {
    /// Finds prices at ever lower temperatures. The features' `weights` are in rising order.
    fn cool(&mut self, weights: &[i64], pricing: Pricing) {
        let median = weights[weights.len() / 2] as f64;

        // Hot enough at first for the heaviest labels to feel each other.
        let mut temperature = 0.2 * (weights[weights.len() - 1] as f64).min(1_000.0 * median);
        while temperature > pricing.coldest * median {
            self.scale(temperature, pricing.passes.div_ceil(2));
            self.drop_slack_cliques();
            self.add_overfull_cliques();
            self.scale(temperature, pricing.passes);

            // Above the median, few labels feel the difference.
            temperature *= if temperature > median {
                0.5
            } else {
                pricing.cooling
            };
        }
    }

    /// Each vertex's weight less the prices of its cliques.
    fn surplus(&self) -> Vec<f64> {
        let mut surplus: Vec<f64> = self
            .graph
            .weight
            .iter()
            .map(|&weight| weight as f64)
            .collect();
        for (clique, price) in self
            .cliques
            .iter()
            .zip(&self.price)
            .filter(|(_, price)| **price > 0.0)
        {
            clique
                .iter()
                .for_each(|&vertex| surplus[vertex as usize] -= price);
        }
        surplus
    }

    /// Scales the shares of each clique in turn, so that it holds one, or less at no price.
    fn scale(&mut self, temperature: f64, passes: usize) {
        let exponential = |value: f64| {
            (value / temperature)
                .clamp(LEAST_EXPONENT, -LEAST_EXPONENT)
                .exp()
        };
        self.share = self.surplus().into_iter().map(exponential).collect();

        // A clique's factor multiplies its members' shares; at its ceiling the price is zero.
        let mut factors: Vec<(f64, f64)> = self
            .price
            .iter()
            .map(|&price| (1.0, exponential(price)))
            .collect();
        for _ in 0..passes {
            for (clique, (factor, ceiling)) in self.cliques.iter().zip(&mut factors) {
                let held: f64 = clique
                    .iter()
                    .map(|&vertex| self.share[vertex as usize])
                    .sum();
                if held > 1.0 || *factor < *ceiling {
                    let next = (*factor / held).min(*ceiling).max(f64::MIN_POSITIVE);
                    let step = next / *factor;
                    clique
                        .iter()
                        .for_each(|&vertex| self.share[vertex as usize] *= step);
                    *factor = next;
                }
            }
        }

        for (price, (factor, _)) in self.price.iter_mut().zip(factors) {
            let next = *price - temperature * factor.ln();
            *price = if next > 1e-9 * temperature { next } else { 0.0 };
        }
    }

    fn drop_slack_cliques(&mut self) {
        let cliques = std::mem::take(&mut self.cliques);
        let prices = std::mem::take(&mut self.price);
        for (clique, price) in cliques.iter().zip(prices) {
            let held = || {
                clique
                    .iter()
                    .map(|&vertex| self.share[vertex as usize])
                    .sum::<f64>()
            };
            if price > 0.0 || held() > SLACK {
                self.cliques.push(clique.iter().copied());
                self.price.push(price);
            }
        }
    }

    fn add_overfull_cliques(&mut self) {
        let count = self.graph.vertex_count();
        let mut covered = vec![false; count];
        let mut search = CliqueSearch {
            graph: self.graph,
            share: &self.share,
            clique: Vec::new(),
            joinable: Vec::new(),
            beside: vec![usize::MAX; count],
        };

        for seed in (0..count).filter(|&seed| self.share[seed] > LEAST_SEED) {
            if !covered[seed] && search.grow(seed) > OVERFULL {
                for &vertex in &search.clique {
                    covered[vertex] = true;
                }
                self.cliques
                    .push(search.clique.iter().map(|&vertex| vertex as u32));
                self.price.push(0.0);
            }
        }
    }

    /// Moves each price to the middle of the range that is best while the others stand still.
    fn tightened_bound(&mut self) -> f64 {
        let mut surplus = self.surplus();
        for _ in 0..TIGHTENING_PASSES {
            for (clique, price) in self.cliques.iter().zip(&mut self.price) {
                // The two largest surpluses in the clique.
                let (mut first, mut second) = (-*price, -*price);
                for value in clique.iter().map(|&vertex| surplus[vertex as usize]) {
                    second = second.max(first.min(value));
                    first = first.max(value);
                }

                let step = (first + second) / 2.0;
                *price = (*price + step).max(0.0);
                clique
                    .iter()
                    .for_each(|&vertex| surplus[vertex as usize] -= step);
            }
        }
        self.price.iter().sum::<f64>()
            + self
                .surplus()
                .iter()
                .map(|surplus| surplus.max(0.0))
                .sum::<f64>()
    }
}

/// Grows cliques greedily, the largest share first.
struct CliqueSearch<'a> {
    graph: &'a Graph,
    share: &'a [f64],
    clique: Vec<usize>,
    /// The vertices that conflict with the whole clique so far.
    joinable: Vec<usize>,
    /// For each vertex, the last one to join that it conflicts with.
    beside: Vec<usize>,
}

impl CliqueSearch<'_> {
    /// Returns the share that the clique holds.
    fn grow(&mut self, seed: usize) -> f64 {
        self.clique.clear();
        self.clique.push(seed);
        self.joinable.clear();
        self.joinable.extend(self.graph.around(seed));

        let mut held = self.share[seed];
        while let Some(next) = self.next_member(seed, held) {
            for vertex in self.graph.around(next) {
                self.beside[vertex] = next;
            }
            self.joinable.retain(|&vertex| self.beside[vertex] == next);
            self.clique.push(next);
            held += self.share[next];
        }
        held
    }

    /// None once the clique cannot become overfull, even with all that could join.
    fn next_member(&self, seed: usize, held: f64) -> Option<usize> {
        let mut within_reach = held;
        let (mut most, mut next) = (-1.0, None);
        for &vertex in &self.joinable {
            within_reach += self.share[vertex];

            // A sibling would lead back to the feature's own clique.
            let is_sibling =
                self.clique.len() == 1 && self.graph.owner[vertex] == self.graph.owner[seed];
            let appeal = if is_sibling { 0.0 } else { self.share[vertex] };
            if appeal > most {
                (most, next) = (appeal, Some(vertex));
            }
        }
        next.filter(|_| within_reach > OVERFULL)
    }
}
