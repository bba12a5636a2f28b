//! The other rows of the paper's Table 7. They share no code with the product.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::maps::Map;

/// A label for every point. Candidate `c` of point `p` is number `p * positions + c`.
pub struct Board {
    positions: usize,
    /// For each candidate, the other points' candidates that it overlaps.
    conflicts: Vec<Vec<usize>>,
    chosen: Vec<usize>,
    is_chosen: Vec<bool>,
    /// For each candidate, the chosen ones that overlap it.
    hits: Vec<u32>,
    colliding: usize,
    random: Xoshiro256PlusPlus,
}

impl Board {
    fn empty(map: &Map, seed: u64) -> Self {
        let (positions, boxes) = (map.boxes[0].len(), map.boxes.concat());
        let mut order: Vec<_> = (0..boxes.len()).collect();
        order.sort_by(|&a, &b| boxes[a][0].total_cmp(&boxes[b][0]));
        let mut conflicts = vec![Vec::new(); boxes.len()];
        for (at, &a) in order.iter().enumerate() {
            for &b in order[at + 1..]
                .iter()
                .take_while(|&&b| boxes[b][0] < boxes[a][2])
            {
                if a / positions != b / positions
                    && boxes[a][1] < boxes[b][3]
                    && boxes[b][1] < boxes[a][3]
                {
                    conflicts[a].push(b);
                    conflicts[b].push(a);
                }
            }
        }
        let (is_chosen, hits, random) = (
            vec![false; boxes.len()],
            vec![0; boxes.len()],
            Xoshiro256PlusPlus::seed_from_u64(seed),
        );
        Self {
            positions,
            conflicts,
            chosen: Vec::new(),
            is_chosen,
            hits,
            colliding: 0,
            random,
        }
    }

    pub fn random(map: &Map, seed: u64) -> Self {
        Self::filled(map, seed, |board, candidates| {
            board.random.random_range(candidates)
        })
    }

    /// Each point takes its first free position, or else its first.
    pub fn greedy(map: &Map) -> Self {
        Self::filled(map, 0, |board, candidates| {
            candidates
                .clone()
                .find(|&candidate| board.hits[candidate] == 0)
                .unwrap_or(candidates.start)
        })
    }

    fn filled(
        map: &Map,
        seed: u64,
        choose: impl Fn(&mut Self, std::ops::Range<usize>) -> usize,
    ) -> Self {
        let mut board = Self::empty(map, seed);
        for point in 0..map.boxes.len() {
            let candidates = board.candidates(point);
            let candidate = choose(&mut board, candidates);
            board.chosen.push(candidate);
            board.switch(candidate, true);
        }
        board
    }

    pub fn colliding(&self) -> usize {
        self.colliding
    }

    fn candidates(&self, point: usize) -> std::ops::Range<usize> {
        point * self.positions..(point + 1) * self.positions
    }

    fn switch(&mut self, candidate: usize, on: bool) {
        let mut changed = usize::from(self.hits[candidate] > 0);
        for &other in &self.conflicts[candidate] {
            self.hits[other] -= u32::from(!on);
            changed += usize::from(self.is_chosen[other] && self.hits[other] == 0);
            self.hits[other] += u32::from(on);
        }
        self.colliding = if on {
            self.colliding + changed
        } else {
            self.colliding - changed
        };
        self.is_chosen[candidate] = on;
    }

    /// Returns the candidate that its point had.
    fn take(&mut self, candidate: usize) -> usize {
        let old = std::mem::replace(&mut self.chosen[candidate / self.positions], candidate);
        self.switch(old, false);
        self.switch(candidate, true);
        old
    }

    /// Makes improving moves of up to `depth` labels, each label after the first being one that the
    /// last move hit, until there are none. Returns how many labels collide.
    pub fn descend(mut self, depth: usize) -> usize {
        for depth in 1..=depth {
            while (0..self.chosen.len())
                .filter(|&point| {
                    self.hits[self.chosen[point]] > 0 && self.improve(point, depth, self.colliding)
                })
                .count()
                > 0
            {}
        }
        self.colliding
    }

    fn improve(&mut self, point: usize, depth: usize, to_beat: usize) -> bool {
        self.candidates(point).any(|candidate| {
            let old = self.take(candidate);
            let hit: Vec<_> = self.conflicts[candidate]
                .iter()
                .copied()
                .filter(|&other| depth > 1 && self.is_chosen[other])
                .collect();
            let gained = self.colliding < to_beat
                || hit
                    .into_iter()
                    .any(|other| self.improve(other / self.positions, depth - 1, to_beat));
            if !gained {
                self.take(old);
            }
            gained
        })
    }

    /// `sweeps` moves a point at each of 50 temperatures. Returns how many labels collide.
    pub fn anneal(mut self, sweeps: usize) -> usize {
        const STAGES: i32 = 50;
        // Outside this range nothing but noise or nothing at all happens, so a fair baseline stays
        // within it.
        const RANGE: [f64; 2] = [0.6, 0.08];
        for stage in 0..STAGES {
            let temperature =
                RANGE[0] * (RANGE[1] / RANGE[0]).powf(f64::from(stage) / f64::from(STAGES - 1));
            let odds = (-1.0 / temperature).exp();
            for _ in 0..sweeps * self.chosen.len() {
                let (before, candidate) =
                    (self.colliding, self.random.random_range(0..self.hits.len()));
                let old = self.take(candidate);
                if self.colliding > before
                    && self.random.random::<f64>() >= odds.powi((self.colliding - before) as i32)
                {
                    self.take(old);
                }
            }
        }
        self.colliding
    }
}
