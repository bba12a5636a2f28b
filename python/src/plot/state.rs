//! A placement that is free of conflict at all times, and whose last changes can be undone.

use super::candidates::{Candidates, LANE, SPACING};
use super::geometry::Footprint;
use super::hulls::Hulls;

/// One test of geometry takes as long as this many looks at `last_blocker`.
const WORK_OF_TEST: usize = 6;

pub struct State<'a> {
    pub candidates: &'a Candidates<'a>,
    /// Each label's candidate.
    pub choice: Vec<Option<usize>>,
    pub placed: usize,
    pub weight: f64,
    pub cost: f64,
    /// A measure of the time spent, which does not depend on the machine.
    pub work: usize,
    hulls: Hulls,
    /// Of each label's candidate, side by side for the cache's sake.
    footprints: Vec<Footprint>,
    is_chosen: Vec<bool>,
    /// For each candidate, the one that was last found in its way. Most often it still is, which
    /// spares the geometry.
    last_blocker: Vec<u32>,
    /// The candidates that have been put in or taken out.
    journal: Vec<usize>,
}

impl<'a> State<'a> {
    pub fn new(candidates: &'a Candidates) -> Self {
        let (labels, count) = (candidates.of_label.len(), candidates.all.len());
        Self {
            candidates,
            choice: vec![None; labels],
            placed: 0,
            weight: 0.0,
            cost: 0.0,
            work: 0,
            hulls: Hulls::new(candidates.scene.size, labels),
            footprints: vec![Footprint::default(); labels],
            is_chosen: vec![false; count],
            // A candidate that is asked about is not chosen, so this says "none".
            last_blocker: (0..count as u32).collect(),
            journal: Vec::new(),
        }
    }

    /// Puts a candidate in, which must be free, or takes it out.
    pub fn toggle(&mut self, number: usize) {
        self.flip(number);
        self.journal.push(number);
    }

    pub fn take_out(&mut self, label: usize) {
        if let Some(number) = self.choice[label] {
            self.toggle(number);
        }
    }

    pub fn keep_changes(&mut self) {
        self.journal.clear();
    }

    pub fn undo_changes(&mut self) {
        while let Some(number) = self.journal.pop() {
            self.flip(number);
        }
    }

    fn flip(&mut self, number: usize) {
        let candidate = &self.candidates.all[number];
        let (label, is_chosen) = (candidate.label as usize, !self.is_chosen[number]);
        self.is_chosen[number] = is_chosen;
        self.choice[label] = is_chosen.then_some(number);
        self.footprints[label] = candidate.footprint;
        self.hulls.toggle(label, candidate.footprint.hull([0.0; 2]));

        let sign = if is_chosen { 1.0 } else { -1.0 };
        self.placed = self.placed.saturating_add_signed(sign as isize);
        self.weight += sign * f64::from(self.candidates.scene.labels[label].weight);
        self.cost += sign * f64::from(candidate.cost);
        self.work += 10 * WORK_OF_TEST;
    }

    /// Collects the labels that are in a candidate's way. It gives up, with false, if there are
    /// more than `most`.
    pub fn find_blockers(&mut self, number: usize, most: usize, blockers: &mut Vec<usize>) -> bool {
        let own = self.candidates.all[number].footprint;
        blockers.clear();
        self.work += (4 + self.choice.len() / 256) * WORK_OF_TEST;
        self.hulls.visit(own.hull([SPACING[0], LANE]), |label| {
            self.work += WORK_OF_TEST;
            if self.footprints[label].conflicts(&own, SPACING, LANE) {
                blockers.push(label);
            }
            blockers.len() <= most
        });

        if let Some(blocker) = blockers.first().and_then(|label| self.choice[*label]) {
            self.last_blocker[number] = blocker as u32;
        }
        blockers.len() <= most
    }

    /// Puts a label that has no place in its cheapest free one, if there is any.
    pub fn insert(&mut self, label: usize) -> bool {
        let mut blockers = Vec::new();
        // The label that blocks one spot often blocks the next too, and is quicker to ask.
        let mut suspect: Option<(usize, usize)> = None;
        for number in self.candidates.of_label[label].clone() {
            self.work += 1;
            if self.is_chosen[self.last_blocker[number] as usize] {
                continue;
            }

            let own = &self.candidates.all[number].footprint;
            if let Some((other, theirs)) = suspect {
                self.work += WORK_OF_TEST;
                if self.footprints[other].conflicts(own, SPACING, LANE) {
                    self.last_blocker[number] = theirs as u32;
                    continue;
                }
            }
            if self.find_blockers(number, 0, &mut blockers) {
                self.toggle(number);
                return true;
            }
            suspect = Some((blockers[0], self.last_blocker[number] as usize));
        }
        false
    }
}
