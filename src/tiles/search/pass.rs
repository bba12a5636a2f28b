//! One pass of the search: labels are placed in turn, each as early as those before it allow.

use smallvec::SmallVec;

use super::conflict::{Shown, clear_from, least, may_meet, raise_to, way};
use super::grid::Grids;
use super::lookahead::{FORESIGHT, Lookahead, Notes};
use super::rival::{Rival, never_after};
use crate::tiles::label::{Candidates, LANES, Label, Lanes, Sides};
use crate::tiles::zoom::Step;

/// In zooms: how much later than it could a label appears at most, to leave room for others.
const MOST_WAIT: f32 = 0.51;
/// In zooms of its own waiting: how long a label may hold back a greater one whose turn is later.
const MOST_DELAY: f32 = 0.8;
/// How much a delay counts that is judged before the other labels are placed. Some of those would
/// have caused it anyway.
const TRUST: f32 = 0.25;

/// A point near a label that is about to be placed, whose own turn has not come.
pub(super) struct Pending<'a> {
    pub number: usize,
    pub label: &'a Label<'a>,
    pub is_greater: bool,
    /// What a zoom of its waiting costs, in zooms of that label's.
    pub rate: f32,
}

/// Where a label stands, and from when.
#[derive(Clone, Copy)]
pub(in crate::tiles) struct Choice {
    pub spot: u8,
    pub lane: u8,
    pub step: Step,
}

/// A label that this pass has placed.
struct Placed {
    shown: Shown,
    /// Round what it is, and round all that it might have been.
    hulls: [Sides; 2],
    label: u32,
    /// The last question that came to it, so that none does twice.
    asked: u32,
}

impl Placed {
    #[inline]
    fn may_meet(&self, candidates: &Candidates, scale: f32, takes_notes: bool) -> bool {
        may_meet(
            self.hulls[usize::from(takes_notes)],
            candidates.hull,
            way(self.shown.at, candidates.at),
            scale.max(self.shown.scale),
        )
    }
}

pub(super) struct Pass {
    steps: [Step; 2],
    placed: Vec<Placed>,
    /// Of the two hulls. The second is only for the notes.
    grids: [Grids; 2],
    questions: u32,
    /// For each label so far, in turn.
    pub choices: Vec<Option<Choice>>,
    /// For the next pass, if there is one.
    pub notes: Option<Notes>,
}

/// A label at one of its spots.
struct Trial {
    spot: usize,
    candidates: Candidates,
    /// The scale from which each lane is clear of all that is placed.
    clear_from: Lanes,
    /// Only for the notes: the placed labels that are near, and up to when each is in the way.
    near: Vec<(u32, Lanes)>,
}

/// Each option comes with its own cost, to which its lane's price is added.
fn cheapest(options: &[(Choice, f32)], prices: &Lanes) -> Option<Choice> {
    let total = |(choice, own): &&(Choice, f32)| own + prices[usize::from(choice.lane)];
    let best = options.iter().min_by(|a, b| total(a).total_cmp(&total(b)));
    best.map(|(choice, _)| *choice)
}

impl Trial {
    fn as_shown(&self, options: &[(Choice, f32)]) -> SmallVec<[(usize, Shown); LANES]> {
        let shown = |(choice, _): &(Choice, f32)| {
            let lane = usize::from(choice.lane);
            (
                lane,
                Shown::new(&self.candidates, lane, choice.step.scale()),
            )
        };
        options.iter().map(shown).collect()
    }

    /// With the cost of its looks.
    fn scores(&self) -> Lanes {
        std::array::from_fn(|lane| self.clear_from[lane] * self.candidates.handicap[lane])
    }
}

impl Pass {
    pub fn new(steps: [Step; 2], notes: Option<Notes>) -> Self {
        Self {
            steps,
            placed: Vec::new(),
            grids: Default::default(),
            questions: 0,
            choices: Vec::new(),
            notes,
        }
    }

    /// The zoom at which a label would appear if it came next, but none before `least_zoom`. It may
    /// be infinite.
    pub fn soonest(&mut self, label: &Label, least_zoom: f32) -> f32 {
        let scales = (0..label.spots.len()).map(|spot| {
            least(
                &self
                    .try_spot(label, spot, least_zoom.exp2(), false)
                    .clear_from,
            )
        });
        scales.fold(f32::INFINITY, f32::min).log2()
    }

    /// Places a label where it delays those least that `lookahead` knows of.
    pub fn place(&mut self, label: &Label, lookahead: &mut Lookahead) {
        let number = self.choices.len();
        let Some(trial) = self.best_spot(label) else {
            return self.skip();
        };

        // A polygon may have moved to another spot, of which the last pass knows nothing.
        let options = self.bearable(&trial);
        let prices = if !label.is_area && options.len() > 1 && lookahead.has_rivals(number) {
            lookahead.prices(number, &trial.candidates, &trial.as_shown(&options))
        } else {
            [0.0; LANES]
        };
        let shown = self.settle(trial, cheapest(&options, &prices));
        lookahead.update(number, shown.as_ref());
    }

    /// Places a label where it delays these points least, as things stand. Where it would still
    /// hold a greater one back for long, it is not placed, and that one is given.
    pub fn place_unless_in_the_way<'a>(
        &mut self,
        label: &Label,
        pending: &'a [Pending],
    ) -> Option<&'a Pending<'a>> {
        let Some(trial) = self.best_spot(label) else {
            self.skip();
            return None;
        };
        let options = self.bearable(&trial);
        let shown = trial.as_shown(&options);

        let (least_scale, never) = (self.steps[0].scale(), never_after(self.steps[1]));
        let mut costs = Vec::with_capacity(pending.len());
        for other in pending {
            let theirs = self.try_spot(other.label, 0, least_scale, false);
            let rival = Rival {
                candidates: &theirs.candidates,
                clear_from: theirs.clear_from,
                never,
            };
            let delays = rival.delays(&trial.candidates, &shown);
            costs.push(delays.map(|delay| other.rate * delay));
        }
        let price = |lane: usize| TRUST * costs.iter().map(|cost| cost[lane]).sum::<f32>();
        let choice = cheapest(&options, &std::array::from_fn(price));

        for (other, cost) in pending.iter().zip(costs) {
            let is_long = |choice: Choice| cost[usize::from(choice.lane)] > MOST_DELAY;
            if other.is_greater && choice.is_some_and(is_long) {
                return Some(other);
            }
        }
        self.settle(trial, choice);
        None
    }

    /// Passes over a label that has nowhere to stand.
    fn skip(&mut self) {
        self.notes.iter_mut().for_each(Notes::skip);
        self.choices.push(None);
    }

    fn best_spot(&mut self, label: &Label) -> Option<Trial> {
        let (least_scale, takes_notes) = (self.steps[0].scale(), self.notes.is_some());
        let trials =
            (0..label.spots.len()).map(|spot| self.try_spot(label, spot, least_scale, takes_notes));
        trials.min_by(|a, b| least(&a.scores()).total_cmp(&least(&b.scores())))
    }

    /// Gives a label its turn and this choice, and notes it for the next pass.
    fn settle(&mut self, trial: Trial, choice: Option<Choice>) -> Option<Shown> {
        let (number, takes_notes) = (self.choices.len(), self.notes.is_some());
        self.choices.push(choice);
        let shown = choice
            .map(|choice| Shown::new(&trial.candidates, choice.lane.into(), choice.step.scale()));

        if let (Some(choice), Some(shown)) = (choice, shown) {
            let hulls = [shown.hull(), trial.candidates.hull];
            for (grids, hull) in self
                .grids
                .iter_mut()
                .zip(hulls)
                .take(1 + usize::from(takes_notes))
            {
                grids.insert(self.placed.len() as u32, shown.at, hull, choice.step);
            }
            self.placed.push(Placed {
                shown,
                hulls,
                label: number as u32,
                asked: 0,
            });
        }
        if let Some(notes) = &mut self.notes {
            let near = trial
                .near
                .into_iter()
                .map(|(index, until)| (self.placed[index as usize].label, until));
            notes.add(trial.candidates, least(&trial.clear_from), near);
        }
        shown
    }

    fn try_spot(
        &mut self,
        label: &Label,
        spot: usize,
        least_scale: f32,
        takes_notes: bool,
    ) -> Trial {
        let candidates = label.candidates(&label.spots[spot], least_scale);
        let mut scales = candidates.free_from;
        let mut near = Vec::new();
        let foresight = if takes_notes { FORESIGHT } else { 1.0 };
        self.questions += 1;

        // Each conflict that is found narrows the search: one that ends before any lane is clear
        // changes nothing.
        let mut soonest = least(&scales) / foresight;
        let grids = &self.grids[usize::from(takes_notes)];
        for level in grids.levels() {
            grids.visit(level, candidates.at, candidates.hull, soonest, |index| {
                let other = &mut self.placed[index as usize];
                if other.may_meet(&candidates, soonest, takes_notes)
                    && other.asked != self.questions
                {
                    other.asked = self.questions;
                    let clear = clear_from(&other.shown, &candidates);
                    raise_to(&mut scales, &clear);
                    soonest = least(&scales) / foresight;
                    near.extend(takes_notes.then_some((index, clear)));
                }
            });
        }
        near.retain(|(index, _)| {
            self.placed[*index as usize].may_meet(&candidates, soonest, takes_notes)
        });
        Trial {
            spot,
            candidates,
            clear_from: scales,
            near,
        }
    }

    /// The choices that are nearly the best for the label itself, each with its first zoom plus the
    /// cost of its looks.
    fn bearable(&self, trial: &Trial) -> SmallVec<[(Choice, f32); LANES]> {
        let [first, last] = self.steps;
        let mut options = SmallVec::<[_; LANES]>::new();
        for lane in (0..LANES).filter(|lane| trial.clear_from[*lane].is_finite()) {
            let step = Step::reaching(trial.clear_from[lane]).max(first);
            let choice = Choice {
                spot: trial.spot as u8,
                lane: lane as u8,
                step,
            };
            options.extend((step <= last).then(|| {
                (
                    choice,
                    step.zoom() as f32 + trial.candidates.handicap[lane].log2(),
                )
            }));
        }

        let best = options.iter().map(|(_, own)| *own).fold(f32::MAX, f32::min);
        options.retain(|(_, own)| *own <= best + MOST_WAIT);
        options
    }
}
