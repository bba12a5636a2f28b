//! Branch and bound for small components, bounded by a greedy cover with cliques.
//!
//! It mirrors the colouring bound of maximum clique search (Tomita and Seki, 2003), on sets of one
//! machine word or two. The cost is exponential at worst, so it gives up after a budget of steps.

use crate::solve::model::conflicts::Gene;
use crate::solve::model::graph::Graph;

type Vertices = u128;

pub(crate) const MAX_VERTICES: usize = Vertices::BITS as usize;

struct Search {
    neighbours: Vec<Vertices>,
    weight: Vec<i64>,
    best: (i64, Vertices),
    steps_left: usize,
}

/// The best placement, if it can be proved in `steps` branchings.
pub(crate) fn solve(graph: &Graph, steps: usize) -> Option<Vec<Gene>> {
    let count = graph.vertex_count();
    if count > MAX_VERTICES {
        return None;
    }

    // Heaviest first, so that a clique's first member is its weight; loosely tied first among
    // equals.
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&vertex| (-graph.weight[vertex], graph.neighbours[vertex].len()));
    let mut place = vec![0; count];
    order
        .iter()
        .enumerate()
        .for_each(|(at, &vertex)| place[vertex] = at);

    let mut search = Search {
        neighbours: order
            .iter()
            .map(|&v| {
                graph
                    .around(v)
                    .fold(0, |set, other| set | 1 << place[other])
            })
            .collect(),
        weight: order.iter().map(|&vertex| graph.weight[vertex]).collect(),
        best: (0, 0),
        steps_left: steps,
    };

    search.extend(Vertices::MAX >> (MAX_VERTICES - count), (0, 0))?;
    Some(graph.genes((0..count).filter(|&vertex| search.best.1 >> place[vertex] & 1 == 1)))
}

impl Search {
    /// Tries each way to add `open` vertices to those chosen. None if the steps run out.
    fn extend(&mut self, mut open: Vertices, (total, chosen): (i64, Vertices)) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        if total > self.best.0 {
            self.best = (total, chosen);
        }

        // Each vertex with the most that it and those before it can add.
        let mut covered = Vec::with_capacity(open.count_ones() as usize);
        let (mut uncovered, mut bound) = (open, 0_i64);
        while uncovered != 0 {
            let mut joinable = uncovered;
            bound = bound.saturating_add(self.weight[joinable.trailing_zeros() as usize]);
            while joinable != 0 {
                let vertex = joinable.trailing_zeros() as usize;
                covered.push((vertex, bound));
                uncovered &= !(1 << vertex);
                joinable &= self.neighbours[vertex];
            }
        }

        // From the last, since then the bound covers just the vertices that are still open.
        for &(vertex, bound) in covered.iter().rev() {
            if bound <= self.best.0 - total {
                break;
            }
            open &= !(1 << vertex);
            self.extend(
                open & !self.neighbours[vertex],
                (total + self.weight[vertex], chosen | 1 << vertex),
            )?;
        }
        Some(())
    }
}
