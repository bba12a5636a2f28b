//! Prices a label's positions by the labels that they would delay. "Greater" and "lesser" here
//! mean earlier and later in turn.
//!
//! A pass notes, for each label, the greater ones near enough to hold it back, and up to which
//! scale each does so for each of its candidates. In the next pass, a greater label can then tell
//! for each of its own positions when that label would appear, given all the others. It looks one
//! label ahead: that a delayed label leaves room for a third is not counted.

use std::ops::Range;

use super::conflict::{Shown, clear_from, raise_to};
use super::rival::{Rival, never_after};
use crate::tiles::label::{Candidates, LANES, Lanes};
use crate::tiles::zoom::Step;

/// A label is taken to appear at most this many times sooner in scale than it did in the last pass.
/// The neighbours to be noted grow with the square of it.
pub(super) const FORESIGHT: f32 = 1.7;
/// How much more a label's share of the weight counts than its share of the number. On the
/// benchmark's scenes, 1 to 3 do about alike.
pub(super) const WORTH_OF_WEIGHT: f64 = 2.0;

/// What a pass leaves for the next.
#[derive(Default)]
pub(super) struct Notes {
    /// For each label. Their `free_from` allows for the foresight.
    candidates: Vec<Candidates>,
    /// For each label, its part of the `holds`.
    held_by: Vec<Range<usize>>,
    holds: Vec<Hold>,
}

/// That a greater label may hold back a lesser.
struct Hold {
    greater: u32,
    lesser: u32,
    /// For each of the lesser's lanes.
    until: Lanes,
}

impl Notes {
    /// Passes over the next label, which has nowhere to stand.
    pub fn skip(&mut self) {
        self.candidates.push(Candidates::default());
        self.held_by.push(0..0);
    }

    /// Notes the next label, which could appear from `scale` on, and the greater ones `near` it.
    pub fn add(
        &mut self,
        mut candidates: Candidates,
        scale: f32,
        near: impl Iterator<Item = (u32, Lanes)>,
    ) {
        let (lesser, start) = (self.candidates.len() as u32, self.holds.len());
        self.holds.extend(near.map(|(greater, until)| Hold {
            greater,
            lesser,
            until,
        }));
        raise_to(&mut candidates.free_from, &[scale / FORESIGHT; LANES]);
        self.candidates.push(candidates);
        self.held_by.push(start..self.holds.len());
    }
}

#[derive(Default)]
pub(super) struct Lookahead {
    notes: Notes,
    /// For each label, the holds in which it is the greater.
    holding: Vec<Vec<u32>>,
    /// For each label, what one zoom of its waiting costs.
    urgency: Vec<f32>,
    never: f32,
}

impl Lookahead {
    /// `outcomes` has each label's weight, and its first step in the pass that made the notes.
    pub fn new(notes: Notes, outcomes: &[(f32, Option<Step>)], last: Step) -> Self {
        let mut holding = vec![Vec::new(); outcomes.len()];
        for (index, hold) in (0..).zip(&notes.holds) {
            holding[hold.greater as usize].push(index);
        }
        Self {
            notes,
            holding,
            urgency: urgencies(outcomes, last),
            never: never_after(last),
        }
    }

    /// Whether a label may hold back any other.
    pub fn has_rivals(&self, label: usize) -> bool {
        self.holding
            .get(label)
            .is_some_and(|holds| !holds.is_empty())
    }

    /// What a label that has rivals costs them in each of its `options`, in zooms of its own
    /// waiting.
    pub fn prices(&self, label: usize, own: &Candidates, options: &[(usize, Shown)]) -> Lanes {
        let mut prices = [0.0; LANES];
        for &index in &self.holding[label] {
            let lesser = self.notes.holds[index as usize].lesser as usize;
            let rival = Rival {
                candidates: &self.notes.candidates[lesser],
                clear_from: self.clear_without(index),
                never: self.never,
            };
            let rate = self.urgency[lesser] / self.urgency[label];
            for (price, delay) in prices.iter_mut().zip(rival.delays(own, options)) {
                *price += rate * delay;
            }
        }
        prices
    }

    /// The scales from which a hold's lesser label is clear of all its other holds.
    fn clear_without(&self, hold: u32) -> Lanes {
        let lesser = self.notes.holds[hold as usize].lesser as usize;
        let mut scales = self.notes.candidates[lesser].free_from;
        for other in self.notes.held_by[lesser]
            .clone()
            .filter(|other| *other != hold as usize)
        {
            raise_to(&mut scales, &self.notes.holds[other].until);
        }
        scales
    }

    /// Tells where a label now stands, so that those after it see the present state.
    pub fn update(&mut self, label: usize, shown: Option<&Shown>) {
        for &index in self.holding.get(label).into_iter().flatten() {
            let hold = &mut self.notes.holds[index as usize];
            let candidates = &self.notes.candidates[hold.lesser as usize];
            hold.until = shown.map_or([0.0; LANES], |shown| clear_from(shown, candidates));
        }
    }
}

/// Each zoom counts alike, so a label matters by its share of those shown when it appears: of their
/// number, and of their weight.
fn urgencies(outcomes: &[(f32, Option<Step>)], last: Step) -> Vec<f32> {
    let step_of = |first: &Option<Step>| usize::from(first.unwrap_or(last).0);
    let mut shown = vec![(0.0, 0.0); usize::from(last.0) + 1];
    for (own, first) in outcomes {
        let (count, weight) = &mut shown[step_of(first)];
        (*count, *weight) = (*count + 1.0, *weight + f64::from(*own));
    }
    for step in 1..shown.len() {
        shown[step] = (
            shown[step].0 + shown[step - 1].0,
            shown[step].1 + shown[step - 1].1,
        );
    }

    let urgency = |(own, first): &(f32, _)| {
        let (count, weight) = shown[step_of(first)];
        (1.0 / count + WORTH_OF_WEIGHT * f64::from(*own) / weight) as f32
    };
    outcomes.iter().map(urgency).collect()
}
