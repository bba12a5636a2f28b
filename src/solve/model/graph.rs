//! One component as a plain graph, in which a placement is an independent set.

use std::ops::Range;

use super::conflicts::{Conflicts, DROPPED, Gene, Set, members};
use super::lists::Lists;
use super::worths::Worths;

/// A vertex is a candidate. Siblings are neighbours too.
pub(crate) struct Graph {
    pub neighbours: Lists<u32>,
    pub weight: Vec<i64>,
    pub owner: Vec<u32>,
    starts: Vec<usize>,
}

impl Graph {
    /// Features and candidates are numbered as by [`crate::solve::model::conflicts::extract`].
    pub fn new(conflicts: &Conflicts, alive: &[Set], component: &[usize], worths: &Worths) -> Self {
        let mut graph = Self {
            neighbours: Lists::default(),
            weight: Vec::new(),
            owner: Vec::new(),
            starts: vec![0],
        };
        for (local, &feature) in component.iter().enumerate() {
            let end = graph.owner.len() + alive[feature].count_ones() as usize;
            graph.owner.resize(end, local as u32);
            let own = members(alive[feature]).map(|candidate| worths.of(feature, candidate));
            graph.weight.extend(own);
            graph.starts.push(end);
        }

        // For one feature at a time: each vertex near it, with the own candidates that it excludes.
        let mut touching: Vec<(u32, Set)> = Vec::new();
        let mut scratch = Vec::new();
        for (local, &feature) in component.iter().enumerate() {
            touching.clear();
            for (other, sets) in conflicts[feature].links() {
                if let Ok(other_local) = component.binary_search(&other) {
                    let theirs = members(alive[other]).zip(graph.vertices(other_local));
                    let theirs = theirs.map(|(candidate, vertex)| {
                        (vertex as u32, sets[candidate] & alive[feature])
                    });
                    touching.extend(theirs.filter(|(_, set)| *set != 0));
                }
            }
            let siblings = members(alive[feature]).zip(graph.vertices(local));
            touching.extend(siblings.map(|(candidate, vertex)| (vertex as u32, !(1 << candidate))));

            graph.push_neighbours(alive[feature], &touching, &mut scratch);
        }
        graph
    }

    /// Adds the list of neighbours of each of one feature's `candidates`.
    fn push_neighbours(&mut self, candidates: Set, touching: &[(u32, Set)], list: &mut Vec<u32>) {
        list.resize(touching.len() + 1, 0);
        for candidate in members(candidates) {
            // Writes each and keeps some, since a branch here would be mispredicted half the time.
            let mut length = 0;
            for &(vertex, set) in touching {
                list[length] = vertex;
                length += (set >> candidate & 1) as usize;
            }
            self.neighbours.push(list[..length].iter().copied());
        }
    }

    /// The same vertices, with only the edges among those `kept`.
    pub fn restricted(&self, kept: &[bool]) -> Self {
        let mut neighbours = Lists::default();
        for (list, &is_kept) in self.neighbours.iter().zip(kept) {
            neighbours.push(
                list.iter()
                    .copied()
                    .take_while(|_| is_kept)
                    .filter(|&other| kept[other as usize]),
            );
        }
        Self {
            neighbours,
            weight: self.weight.clone(),
            owner: self.owner.clone(),
            starts: self.starts.clone(),
        }
    }

    pub fn vertex_count(&self) -> usize {
        self.weight.len()
    }

    pub fn feature_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn vertices(&self, feature: usize) -> Range<usize> {
        self.starts[feature]..self.starts[feature + 1]
    }

    #[inline]
    pub fn around(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.neighbours[vertex].iter().map(|&other| other as usize)
    }

    #[inline]
    pub fn vertex_of(&self, feature: usize, genes: &[Gene]) -> Option<usize> {
        (genes[feature] != DROPPED).then(|| self.starts[feature] + usize::from(genes[feature]))
    }

    pub fn chosen<'a>(&'a self, genes: &'a [Gene]) -> impl Iterator<Item = usize> + 'a {
        (0..genes.len()).filter_map(|feature| self.vertex_of(feature, genes))
    }

    pub fn genes(&self, chosen: impl Iterator<Item = usize>) -> Vec<Gene> {
        let mut genes = vec![DROPPED; self.feature_count()];
        for vertex in chosen {
            let feature = self.owner[vertex] as usize;
            genes[feature] = (vertex - self.starts[feature]) as Gene;
        }
        genes
    }

    pub fn total(&self, genes: &[Gene]) -> i64 {
        self.chosen(genes).map(|vertex| self.weight[vertex]).sum()
    }
}

/// What the prices on a graph's cliques tell.
pub(crate) struct Relaxation {
    /// No placement weighs more.
    pub bound: i64,
    /// For each vertex, how far under the bound choosing it leaves a placement.
    pub regret: Vec<f64>,
}
