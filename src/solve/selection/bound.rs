//! A proven upper bound, by Lagrangian relaxation of clique constraints.
//!
//! A placement takes at most one vertex of a clique. So for any prices of at least zero on cliques,
//! it weighs at most the sum of the prices plus each vertex's weight above the prices of its
//! cliques. Everything else here only looks for good prices, and cannot make the bound wrong: it
//! scales fractional shares until no clique holds more than one (entropy smoothing, cooled by
//! stages), and adds the cliques that the shares overfill.

use crate::solve::model::graph::Graph;
use crate::solve::model::lists::Lists;
use crate::solve::model::options::Effort;

/// Keeps shares clear of subnormal numbers, which are slow.
const LEAST_EXPONENT: f64 = -200.0;
/// A clique that holds more than this is added, and one with no price that holds less than `SLACK`
/// is dropped.
const OVERFULL: f64 = 1.03;
const SLACK: f64 = 0.8;
/// Cliques are grown only from vertices with this much of a share.
const LEAST_SEED: f64 = 0.02;
const TIGHTENING_PASSES: usize = 8;
/// Covers the rounding of the sums, many times over.
const SAFETY: f64 = 1e-9;

pub(crate) struct Relaxation {
    pub bound: i64,
    /// For each vertex, how far under the bound choosing it leaves a placement.
    pub regret: Vec<f64>,
}

struct Prices<'a> {
    graph: &'a Graph,
    cliques: Lists<u32>,
    price: Vec<f64>,
    share: Vec<f64>,
}

pub(crate) fn relax(graph: &Graph, effort: Effort) -> Relaxation {
    let mut prices = Prices {
        graph,
        cliques: Lists::default(),
        price: Vec::new(),
        share: Vec::new(),
    };
    let mut weights = Vec::new();
    for vertices in (0..graph.feature_count()).map(|feature| graph.vertices(feature)) {
        weights.push(graph.weight[vertices.start]);
        prices.price.push(graph.weight[vertices.start] as f64);
        prices.cliques.push(vertices.map(|vertex| vertex as u32));
    }
    let unit = weights.iter().copied().fold(0, greatest_common_divisor);
    let plain_total: i64 = weights.iter().sum();
    weights.sort_unstable();
    let typical = weights[weights.len() / 2] as f64;
    let (passes, cooling, coldest) =
        effort.pick((8_usize, 0.55, 0.03), (12, 0.7, 0.01), (60, 0.7, 0.005));
    // Hot enough at first for the heaviest labels to feel each other.
    let mut temperature = 0.2 * (weights[weights.len() - 1] as f64).min(1_000.0 * typical);
    while temperature > coldest * typical {
        prices.scale(temperature, passes.div_ceil(2));
        prices.add_overfull_cliques();
        prices.scale(temperature, passes);
        temperature *= if temperature > typical { 0.5 } else { cooling };
    }
    let regret = prices
        .surplus()
        .into_iter()
        .map(|surplus| (-surplus).max(0.0))
        .collect();
    let bound = (prices.tightened_bound() * (1.0 + SAFETY)) as i64;
    Relaxation {
        bound: (bound / unit * unit).min(plain_total),
        regret,
    }
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

impl Prices<'_> {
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

    fn add_overfull_cliques(&mut self) {
        let (graph, share) = (self.graph, &self.share);
        let (old_cliques, old_prices) = (
            std::mem::take(&mut self.cliques),
            std::mem::take(&mut self.price),
        );
        for (clique, price) in old_cliques.iter().zip(old_prices) {
            if price > 0.0
                || clique
                    .iter()
                    .map(|&vertex| share[vertex as usize])
                    .sum::<f64>()
                    > SLACK
            {
                self.cliques.push(clique.iter().copied());
                self.price.push(price);
            }
        }
        let mut covered = vec![false; graph.vertex_count()];
        let mut beside = vec![usize::MAX; graph.vertex_count()];
        let (mut clique, mut joinable) = (Vec::new(), Vec::new());
        for seed in (0..graph.vertex_count()).filter(|&seed| share[seed] > LEAST_SEED) {
            if covered[seed] {
                continue;
            }
            clique.clear();
            clique.push(seed);
            joinable.clear();
            joinable.extend(graph.around(seed));
            let mut held = share[seed];
            loop {
                let (mut within_reach, mut next) = (held, None);
                let mut most = -1.0;
                for &vertex in &joinable {
                    within_reach += share[vertex];
                    // A sibling would lead back to the feature's own clique.
                    let appeal = if clique.len() == 1 && graph.owner[vertex] == graph.owner[seed] {
                        0.0
                    } else {
                        share[vertex]
                    };
                    if appeal > most {
                        (most, next) = (appeal, Some(vertex));
                    }
                }
                let Some(next) = next.filter(|_| within_reach > OVERFULL) else {
                    break;
                };
                graph.around(next).for_each(|vertex| beside[vertex] = next);
                joinable.retain(|&vertex| beside[vertex] == next);
                clique.push(next);
                held += share[next];
            }
            if held > OVERFULL {
                clique.iter().for_each(|&vertex| covered[vertex] = true);
                self.cliques
                    .push(clique.iter().map(|&vertex| vertex as u32));
                self.price.push(0.0);
            }
        }
    }

    /// Moves each price to the middle of the range that is best while the others stand still.
    fn tightened_bound(&mut self) -> f64 {
        let mut surplus = self.surplus();
        for _ in 0..TIGHTENING_PASSES {
            for (clique, price) in self.cliques.iter().zip(&mut self.price) {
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
