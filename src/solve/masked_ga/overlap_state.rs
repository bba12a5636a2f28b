//! A placement of every label that is being changed one label at a time.

use rand::RngExt;

use crate::solve::model::conflicts::{Gene, MAX_CANDIDATES, Set, full_set, has, members};
use crate::solve::model::options::Random;
use crate::solve::model::overlap_table::OverlapTable;

/// A move that makes this many more labels collide than the best move is never taken.
pub(crate) const MOST_WORSENING: usize = 4;

pub(crate) struct State<'a> {
    table: OverlapTable<'a>,
    pub genes: Vec<Gene>,
    /// How many things each label collides with.
    hits: Vec<u32>,
}

impl<'a> State<'a> {
    pub fn new(table: OverlapTable<'a>, genes: Vec<Gene>) -> Self {
        let hits_of = |(feature, &gene): (usize, &Gene)| {
            table.conflicts[feature]
                .blockers(gene.into(), &genes)
                .count() as u32
                + u32::from(has(table.blocked[feature], gene))
        };
        Self {
            table,
            hits: genes.iter().enumerate().map(hits_of).collect(),
            genes,
        }
    }

    /// Draws a feature's gene afresh; `odds[k]` is the odds of a position where k more labels
    /// collide.
    pub fn redraw(
        &mut self,
        feature: usize,
        odds: &[f32; MOST_WORSENING + 1],
        random: &mut Random,
    ) {
        let (row, blocked, old) = (
            &self.table.conflicts[feature],
            self.table.blocked[feature],
            self.genes[feature],
        );
        let mut cost = [0_u16; MAX_CANDIDATES];
        let cost = &mut cost[..row.count];
        let mut hit: Set = blocked;
        for (other, sets) in row.links() {
            let set = sets[usize::from(self.genes[other])];
            hit |= set;
            if self.hits[other] == u32::from(has(set, old)) {
                members(set)
                    .for_each(|candidate| cost[candidate] = cost[candidate].saturating_add(1));
            }
        }
        members(hit).for_each(|candidate| cost[candidate] = cost[candidate].saturating_add(1));
        let least = cost.iter().copied().min().unwrap_or(0);
        let odds_of = |cost: &u16| odds[usize::from(cost - least).min(MOST_WORSENING)];
        let mut ticket = random.random::<f32>() * cost.iter().map(odds_of).sum::<f32>();
        let drawn = cost.iter().position(|cost| {
            ticket -= odds_of(cost);
            ticket < 0.0
        });
        self.set(feature, drawn.unwrap_or(old.into()));
    }

    /// Moves a label to the most preferred position where it is free, or else to where it covers
    /// least, without harming a free label. `shared` is the area that one of its candidates has in
    /// common with another feature's. Tells whether it moved.
    pub fn tidy(&mut self, feature: usize, shared: impl Fn(usize, (usize, usize)) -> f64) -> bool {
        let (row, blocked, old) = (
            &self.table.conflicts[feature],
            self.table.blocked[feature],
            self.genes[feature],
        );
        let (mut hit, mut harmful, mut area) = (blocked, 0, [0.0; MAX_CANDIDATES]);
        for (other, sets) in row.links() {
            let theirs = usize::from(self.genes[other]);
            hit |= sets[theirs];
            harmful |= if self.hits[other] == 0 {
                sets[theirs]
            } else {
                0
            };
            members(sets[theirs])
                .for_each(|candidate| area[candidate] += shared(candidate, (other, theirs)));
        }
        let harmless = members(full_set(row.count) & !harmful);
        let best = harmless.min_by(|&a, &b| {
            has(hit, a)
                .cmp(&has(hit, b))
                .then(area[a].total_cmp(&area[b]))
        });
        self.set(feature, best.unwrap_or(old.into()));
        self.genes[feature] != old
    }

    fn set(&mut self, feature: usize, new: usize) {
        let (row, blocked, old) = (
            &self.table.conflicts[feature],
            self.table.blocked[feature],
            self.genes[feature],
        );
        if new == usize::from(old) {
            return;
        }
        let mut own_hits = u32::from(has(blocked, new));
        for (other, sets) in row.links() {
            let set = sets[usize::from(self.genes[other])];
            self.hits[other] =
                self.hits[other] + u32::from(has(set, new)) - u32::from(has(set, old));
            own_hits += u32::from(has(set, new));
        }
        self.hits[feature] = own_hits;
        self.genes[feature] = new as Gene;
    }

    /// The paper's mask: colliding labels and their neighbours are open to change.
    pub fn unsettled(&self, feature: usize) -> bool {
        self.hits[feature] > 0
            || self.table.conflicts[feature]
                .neighbours()
                .any(|other| self.hits[other] > 0)
    }
}
