//! Simulated annealing over placements that are free of conflict.
//!
//! A move forces a label into a spot, and gives those that it pushes out their cheapest free spots.
//! One that finds none may push in its turn. A first stage seeks the most weight, and a second
//! shortens the leaders. The work is counted, never timed, so a plot always gets the same labels.
//! Nothing is proven about the result.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::candidates::Candidates;
use super::state::State;

// The numbers were set on the plots of `benches/plots.py`.
/// Searches that run side by side, of which the best is kept.
const CHAINS: u64 = 2;
/// About a tenth of a second. More places more of a crowd, but slowly.
const WORK_TO_FILL: usize = 25_000_000;
/// While all but this share are placed, the last few are worth some times as much.
const NEARLY_ALL: f64 = 0.1;
const WORK_FOR_LAST_FEW: usize = 8 * WORK_TO_FILL;
const WORK_TO_TIDY_PER_LABEL: usize = 150_000;
const MOST_WORK_TO_TIDY: usize = 6_000_000;
/// Where the lightest label is worth 1.
const HEAT_TO_FILL: f64 = 0.06;
const HEAT_TO_TIDY: f64 = 0.004;
/// What one of the last few gains in worth each time that it is tried. A label in a tight corner so
/// comes to displace one that has more choice.
const URGE: f64 = 0.03;
/// The share of moves that start from a label with no place.
const SHARE_FOR_DROPPED: f64 = 0.75;
const HEAVY: f32 = 6.0;
const SPOTS_TRIED: usize = 40;

type Choice = Vec<Option<usize>>;

/// Each label's spot. The search starts from those of `prior` that are still free, and with
/// `only_mend` ends there if it finds room for as many labels.
pub fn search(candidates: &Candidates, prior: &[Option<usize>], only_mend: bool) -> Choice {
    let run = |seed| {
        let mut search = Search::new(candidates, seed);
        search.restore(prior);
        if !(only_mend && search.state.placed >= prior.iter().flatten().count()) {
            search.fill();
            search.tidy();
        }
        search.state
    };
    let results: Vec<_> = (0..CHAINS).into_par_iter().map(run).collect();

    let best = results.into_iter().max_by(|a, b| {
        let by_weight = a.weight.total_cmp(&b.weight);
        by_weight.then(b.cost.total_cmp(&a.cost))
    });
    let choice = best.into_iter().flat_map(|state| state.choice);
    choice
        .map(|number| Some(candidates.all[number?].spot as usize))
        .collect()
}

struct Search<'a> {
    state: State<'a>,
    /// Those that have a candidate, the heaviest first.
    labels: Vec<usize>,
    /// For each label, what [`URGE`] has added.
    urges: Vec<f64>,
    random: Xoshiro256PlusPlus,
}

impl<'a> Search<'a> {
    fn new(candidates: &'a Candidates, seed: u64) -> Self {
        let weight = |label: &usize| candidates.scene.labels[*label].weight;
        let mut labels: Vec<_> = (0..candidates.of_label.len())
            .filter(|label| !candidates.of_label[*label].is_empty())
            .collect();
        labels.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        Self {
            state: State::new(candidates),
            labels,
            urges: vec![0.0; candidates.of_label.len()],
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        }
    }

    /// The labels whose spot is gone, or that had none, then take the first that is free.
    fn restore(&mut self, prior: &[Option<usize>]) {
        let candidates = self.state.candidates;
        for &label in &self.labels {
            let Some(&Some(spot)) = prior.get(label) else {
                continue;
            };
            let mut own = candidates.of_label[label].clone();
            if let Some(number) = own.find(|number| candidates.all[*number].spot as usize == spot)
                && self.state.find_blockers(number, 0, &mut Vec::new())
            {
                self.state.toggle(number);
            }
        }

        for &label in &self.labels {
            if self.state.choice[label].is_none() {
                self.state.insert(label);
            }
        }
        self.state.keep_changes();
    }

    fn fill(&mut self) {
        let start = self.state.work;
        let mut best = (self.state.weight, self.state.choice.clone());
        while self.state.placed < self.labels.len() {
            let left_out = 1.0 - self.state.placed as f64 / self.labels.len() as f64;
            let (budget, urge) = match left_out <= NEARLY_ALL {
                true => (WORK_FOR_LAST_FEW, URGE),
                false => (WORK_TO_FILL, 0.0),
            };
            if self.state.work - start > budget {
                break;
            }

            let seeks_dropped = self.random.random_bool(SHARE_FOR_DROPPED);
            let label = self.pick_label(seeks_dropped);
            if self.state.choice[label].is_none() {
                self.urges[label] += urge;
            }
            // Pushing two seldom pays in a crowd, unless the label outweighs both.
            let most = if urge > 0.0 || self.weight(label) > HEAVY {
                2
            } else {
                1
            };
            self.try_move(label, HEAT_TO_FILL, most);
            if self.state.weight > best.0 {
                best = (self.state.weight, self.state.choice.clone());
            }
        }

        self.urges.fill(0.0);
        if best.0 > self.state.weight {
            self.labels
                .iter()
                .for_each(|label| self.state.take_out(*label));
            best.1
                .into_iter()
                .flatten()
                .for_each(|number| self.state.toggle(number));
            self.state.keep_changes();
        }
    }

    fn tidy(&mut self) {
        self.settle();
        let end =
            self.state.work + MOST_WORK_TO_TIDY.min(WORK_TO_TIDY_PER_LABEL * self.labels.len());
        while self.state.work < end {
            let label = self.pick_label(false);
            self.try_move(label, HEAT_TO_TIDY, 2);
        }
        self.settle();
    }

    /// Gives each label its cheapest free spot, until none can do better by itself.
    fn settle(&mut self) {
        loop {
            let before = self.state.weight - self.state.cost;
            for &label in &self.labels {
                self.state.take_out(label);
                self.state.insert(label);
            }
            self.state.keep_changes();
            if self.state.weight - self.state.cost < before + 1e-6 {
                return;
            }
        }
    }

    fn weight(&self, label: usize) -> f32 {
        self.state.candidates.scene.labels[label].weight
    }

    /// Of those left out, the heavy ones are tried more often.
    fn pick_label(&mut self, seeks_dropped: bool) -> usize {
        let mut first = self.random.random_range(..self.labels.len());
        if seeks_dropped && self.weight(self.labels[0]) > HEAVY {
            first = first * self.random.random_range(..self.labels.len()) / self.labels.len();
        }
        let (earlier, later) = self.labels.split_at(first);
        let is_wanted = |label: &&usize| !seeks_dropped || self.state.choice[**label].is_none();
        *later
            .iter()
            .chain(earlier)
            .find(is_wanted)
            .unwrap_or(&later[0])
    }

    /// It pushes out at most `most` labels at first.
    fn try_move(&mut self, label: usize, heat: f64, most: usize) {
        let before = self.state.weight - self.state.cost;
        let own_urge = self.state.choice[label].map_or(self.urges[label], |_| 0.0);
        self.state.take_out(label);
        let urge_lost = self.force(label, most);

        let gain = self.state.weight - self.state.cost - before + own_urge - urge_lost;
        if gain >= heat * self.random.random::<f64>().ln() {
            self.state.keep_changes();
        } else {
            self.state.undo_changes();
        }
    }

    /// Puts a label in a random spot that has at most `most` others in its way, if it finds one.
    /// Gives the urges of those that end up with no place.
    fn force(&mut self, label: usize, most: usize) -> f64 {
        let own = &self.state.candidates.of_label[label];
        let mut pushed = Vec::new();
        for _ in 0..SPOTS_TRIED {
            // The square favours the cheap ones.
            let number =
                own.start + (self.random.random::<f64>().powi(2) * own.len() as f64) as usize;
            if !self.state.find_blockers(number, most, &mut pushed) {
                continue;
            }

            pushed.iter().for_each(|other| self.state.take_out(*other));
            self.state.toggle(number);
            let rehouse = |other| match self.state.insert(other) {
                true => 0.0,
                false if most > 1 => self.force(other, most - 1),
                false => self.urges[other],
            };
            return pushed.into_iter().map(rehouse).sum();
        }
        self.urges[label]
    }
}
