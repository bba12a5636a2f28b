//! A placement of every label that is being changed one label at a time.

use rand::RngExt;

use crate::solve::model::conflicts::{Gene, MAX_CANDIDATES, Set, full_set, has, members};
use crate::solve::model::options::Random;
use crate::solve::model::overlap_table::OverlapTable;

/// A move that makes this many more labels collide than the best move is never taken. Even at the
/// highest temperature its odds would be one in thousands.
pub(crate) const MOST_WORSENING: usize = 4;

pub(crate) struct State<'a> {
    table: OverlapTable<'a>,
    pub genes: Vec<Gene>,
    /// How many things each label collides with.
    hits: Vec<u32>,
}

impl<'a> State<'a> {
    pub fn new(table: OverlapTable<'a>, genes: Vec<Gene>) -> Self {
        let hits = (0..genes.len())
            .map(|feature| table.hits(feature, genes[feature].into(), &genes) as u32)
            .collect();
        Self { table, genes, hits }
    }

    /// Draws a feature's gene afresh; `odds[k]` is the odds of a position where k more labels
    /// collide.
    pub fn redraw(
        &mut self,
        feature: usize,
        odds: &[f32; MOST_WORSENING + 1],
        random: &mut Random,
    ) {
        let mut costs = [0_u16; MAX_CANDIDATES];
        let costs = &mut costs[..self.table.conflicts[feature].count];
        self.count_spoilt_labels(feature, costs);

        let least = costs.iter().copied().min().unwrap_or(0);
        let odds_of = |cost: &u16| odds[usize::from(cost - least).min(MOST_WORSENING)];
        let mut ticket = random.random::<f32>() * costs.iter().map(odds_of).sum::<f32>();
        let drawn = costs.iter().position(|cost| {
            ticket -= odds_of(cost);
            ticket < 0.0
        });
        self.set(feature, drawn.unwrap_or(self.genes[feature].into()));
    }

    /// For each candidate, how many labels would collide because of it, its own included.
    #[inline]
    fn count_spoilt_labels(&self, feature: usize, costs: &mut [u16]) {
        let present = self.genes[feature];
        let mut charge = |candidates: Set| {
            for candidate in members(candidates) {
                costs[candidate] = costs[candidate].saturating_add(1);
            }
        };

        let mut colliding: Set = self.table.blocked[feature];
        for (other, sets) in self.table.conflicts[feature].links() {
            let touching = sets[usize::from(self.genes[other])];
            colliding |= touching;
            let is_otherwise_free = self.hits[other] == u32::from(has(touching, present));
            if is_otherwise_free {
                charge(touching);
            }
        }
        charge(colliding);
    }

    /// Moves a label to the most preferred position where it is free, or else to where it covers
    /// least, without harming a free label. `shared` is the area that one of its candidates has in
    /// common with another feature's. Tells whether it moved.
    pub fn tidy(&mut self, feature: usize, shared: impl Fn(usize, (usize, usize)) -> f64) -> bool {
        let row = &self.table.conflicts[feature];
        let old = self.genes[feature];

        let mut colliding = self.table.blocked[feature];
        let mut harmful: Set = 0;
        let mut area = [0.0; MAX_CANDIDATES];
        for (other, sets) in row.links() {
            let theirs = usize::from(self.genes[other]);
            colliding |= sets[theirs];
            if self.hits[other] == 0 {
                harmful |= sets[theirs];
            }
            for candidate in members(sets[theirs]) {
                area[candidate] += shared(candidate, (other, theirs));
            }
        }

        let harmless = members(full_set(row.count) & !harmful);
        let best = harmless.min_by(|&a, &b| {
            let free_first = has(colliding, a).cmp(&has(colliding, b));
            free_first.then(area[a].total_cmp(&area[b]))
        });
        self.set(feature, best.unwrap_or(old.into()));
        self.genes[feature] != old
    }

    fn set(&mut self, feature: usize, new: usize) {
        let old = self.genes[feature];
        if new == usize::from(old) {
            return;
        }

        let mut own_hits = u32::from(has(self.table.blocked[feature], new));
        for (other, sets) in self.table.conflicts[feature].links() {
            let touching = sets[usize::from(self.genes[other])];
            let hits_now = u32::from(has(touching, new));
            self.hits[other] = self.hits[other] + hits_now - u32::from(has(touching, old));
            own_hits += hits_now;
        }
        self.hits[feature] = own_hits;
        self.genes[feature] = new as Gene;
    }

    /// The paper's mask: colliding labels and their neighbours are open to change.
    pub fn unsettled(&self, feature: usize) -> bool {
        let mut neighbours = self.table.conflicts[feature].neighbours();
        self.hits[feature] > 0 || neighbours.any(|other| self.hits[other] > 0)
    }
}
