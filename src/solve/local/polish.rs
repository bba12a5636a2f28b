//! Local moves that finish a placement and give it its guarantees.
//!
//! Method: hill climbing, and ejection chains in which a label pushes its neighbours to other
//! positions. Every move that is kept is a gain, so each ends.
//!
//! Cost: a chain of depth d tries about (candidates × neighbours) to the power d positions, so
//! callers keep d at 2 or less.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::eviction::EvictionBudget;
use super::incumbent::Incumbent;

/// Chains through more labels than this at once almost never work out.
const MOST_PUSHED: usize = 2;
/// Once it comes to evictions, a neighbour that could neither step aside nor be evicted for so many
/// positions is not asked for the others.
const PATIENCE: usize = 4;
/// Long chains are dear, and worth trying where a map lacks only its last few labels.
const MOST_FOR_CHAINS: usize = 12;

pub(crate) fn first_fit(incumbent: &mut impl Incumbent) {
    for member in incumbent.order() {
        incumbent.set(member, incumbent.first_free(member));
    }
}

/// Afterwards no dropped label has a position that is free or that it may take by eviction, and no
/// placed label has a free position that it prefers.
pub(crate) fn settle(incumbent: &mut impl Incumbent) {
    let order = incumbent.order();
    loop {
        // Looking is parallel. Moving is not, and looks again, since an earlier move may interfere.
        let improvable: Vec<_> = order
            .par_iter()
            .filter(|&&member| {
                incumbent.may_improve(member) && better_choice(incumbent, member).is_some()
            })
            .collect();
        incumbent.mark_settled();
        if improvable.is_empty() {
            return;
        }

        for &member in improvable {
            if let Some(candidate) = better_choice(incumbent, member) {
                UndoLog::default().take(incumbent, member, candidate);
            }
        }
    }
}

fn better_choice(incumbent: &impl Incumbent, member: usize) -> Option<usize> {
    if let Some(present) = incumbent.choice(member) {
        return (0..present).find(|&candidate| incumbent.is_free(member, candidate));
    }

    if incumbent.is_hopeless(member) {
        return None;
    }

    let affordable = (0..incumbent.candidate_count(member)).find(|&candidate| {
        let mut budget = EvictionBudget::new(incumbent.worth(member, candidate));
        incumbent.all_blockers(member, candidate, |other| {
            budget.charge(other, incumbent.present_worth(other))
        })
    })?;
    Some(incumbent.first_free(member).unwrap_or(affordable))
}

/// Places a dropped label by pushing neighbours aside, in chains of up to `depth` moves.
/// Nothing changes unless that is a gain.
pub(crate) fn make_room(incumbent: &mut impl Incumbent, member: usize, depth: usize) -> bool {
    let budget = EvictionBudget::new(incumbent.importance(member));
    let mut log = UndoLog::default();

    // Short chains first, and evictions last.
    (0..=depth).any(|depth| log.push_in(incumbent, member, depth, None))
        || log.push_in(incumbent, member, 1, Some(&budget))
}

/// Moves labels to candidates of a lower penalty, where neighbours can step aside for less.
pub(crate) fn cheapen(incumbent: &mut impl Incumbent) {
    for member in incumbent.order() {
        let Some(present) = incumbent.choice(member) else {
            continue;
        };
        for candidate in 0..present {
            let saving = extra_penalty(incumbent, member, candidate, present);
            if saving <= 0 || try_cheaper(incumbent, member, candidate, saving) {
                break;
            }
        }
    }
}

/// Where penalties count: moves labels to better candidates if that gains more than it costs those
/// in the way, who step aside or go. The `most_dropped` most important of the dropped try too.
pub(crate) fn trade(incumbent: &mut impl Incumbent, mut most_dropped: usize) {
    for member in incumbent.order() {
        let better = match incumbent.choice(member) {
            Some(present) => present,
            None if most_dropped == 0 => continue,
            None => {
                most_dropped -= 1;
                incumbent.candidate_count(member)
            }
        };
        (0..better).any(|candidate| try_trade(incumbent, member, candidate));
    }

    let mut dropped = incumbent.order();
    dropped.retain(|&member| incumbent.choice(member).is_none());
    if dropped.len() <= MOST_FOR_CHAINS {
        dropped
            .into_iter()
            .for_each(|member| try_chain(incumbent, member));
    }
}

/// Places a dropped label by moving others twice over, unless that costs more than it is worth.
fn try_chain(incumbent: &mut impl Incumbent, member: usize) {
    let mut log = UndoLog::default();
    if log.push_in(incumbent, member, 2, None) && log.gain(incumbent) <= 0.0 {
        log.undo(incumbent, 0);
    }
}

fn try_trade(incumbent: &mut impl Incumbent, member: usize, candidate: usize) -> bool {
    let own = incumbent.worth(member, candidate);
    let mut gain = own.weight - incumbent.present_worth(member).weight;

    let mut log = UndoLog::default();
    for (other, old) in log.take(incumbent, member, candidate) {
        let (then, new) = (incumbent.worth(other, old), incumbent.first_free(other));
        log.set(incumbent, other, new);
        gain -= then.weight - incumbent.present_worth(other).weight;

        // No gain pays for dropping a better rank.
        if gain <= 0.0 || (new.is_none() && then.rank < own.rank) {
            log.undo(incumbent, 0);
            return false;
        }
    }
    true
}

/// What a move from the `old` candidate to the `new` adds to a member's penalty.
fn extra_penalty(incumbent: &impl Incumbent, member: usize, old: usize, new: usize) -> i32 {
    i32::from(incumbent.penalty(member, new)) - i32::from(incumbent.penalty(member, old))
}

/// Makes the move if those in its way pay less than it saves, or as much while being less
/// important.
fn try_cheaper(
    incumbent: &mut impl Incumbent,
    member: usize,
    candidate: usize,
    saving: i32,
) -> bool {
    let mut log = UndoLog::default();
    let (mut paid, mut only_lesser_pay) = (0, true);
    for (other, old) in log.take(incumbent, member, candidate) {
        let Some(new) = incumbent.first_free(other) else {
            log.undo(incumbent, 0);
            return false;
        };
        log.set(incumbent, other, Some(new));
        paid += extra_penalty(incumbent, other, old, new);
        only_lesser_pay &= incumbent
            .importance(member)
            .compare(&incumbent.importance(other))
            .is_lt();
    }

    let is_gain = paid < saving || (paid == saving && only_lesser_pay);
    if !is_gain {
        log.undo(incumbent, 0);
    }
    is_gain
}

/// The earlier choices of the members moved, so that a failed attempt can be taken back.
#[derive(Default)]
struct UndoLog(Vec<(usize, Option<usize>)>);

impl UndoLog {
    fn set(&mut self, incumbent: &mut impl Incumbent, member: usize, choice: Option<usize>) {
        self.0.push((member, incumbent.choice(member)));
        incumbent.set(member, choice);
    }

    /// Takes back all but the first `kept` moves.
    fn undo(&mut self, incumbent: &mut impl Incumbent, kept: usize) {
        for (member, choice) in self.0.drain(kept..).rev() {
            incumbent.set(member, choice);
        }
    }

    /// What all the moves have added to the placement's worth.
    fn gain(&self, incumbent: &impl Incumbent) -> f64 {
        let mut gain = 0.0;
        for (at, &(member, then)) in self.0.iter().enumerate() {
            if self.0[..at].iter().all(|(earlier, _)| *earlier != member) {
                gain += incumbent.present_worth(member).weight;
                gain -= then.map_or(0.0, |candidate| incumbent.worth(member, candidate).weight);
            }
        }
        gain
    }

    fn has_moved(&self, member: usize) -> bool {
        self.0.iter().any(|(moved, _)| *moved == member)
    }

    /// Places a candidate, and returns those lifted out of its way with their choices.
    fn take(
        &mut self,
        incumbent: &mut impl Incumbent,
        member: usize,
        candidate: usize,
    ) -> Vec<(usize, usize)> {
        let lifted = blockers(incumbent, member, candidate);
        for &(other, _) in &lifted {
            self.set(incumbent, other, None);
        }
        self.set(incumbent, member, Some(candidate));
        lifted
    }

    /// Places a member so that each label in its way finds another place, or is within the
    /// `budget`.
    fn push_in(
        &mut self,
        incumbent: &mut impl Incumbent,
        member: usize,
        depth: usize,
        budget: Option<&EvictionBudget>,
    ) -> bool {
        if let Some(candidate) = incumbent.first_free(member) {
            self.set(incumbent, member, Some(candidate));
            return true;
        }
        if depth == 0 {
            return false;
        }

        let kept = self.0.len();
        let mut stuck = SmallVec::<[usize; 16]>::new();
        for candidate in 0..incumbent.candidate_count(member) {
            let in_way = blockers(incumbent, member, candidate);
            let would_circle = in_way.iter().any(|(other, _)| self.has_moved(*other));
            let is_stuck = |(other, _): &(usize, usize)| {
                stuck.iter().filter(|stuck| *stuck == other).count() >= PATIENCE
            };
            let is_vain = budget.is_some() && in_way.iter().any(is_stuck);
            if would_circle || is_vain || (budget.is_none() && in_way.len() > MOST_PUSHED) {
                continue;
            }

            let mut left = budget.cloned();
            let lifted = self.take(incumbent, member, candidate);
            let unresolved = lifted.into_iter().find(|&(other, _)| {
                !self.push_in(incumbent, other, depth - 1, None)
                    && !left
                        .as_mut()
                        .is_some_and(|left| left.charge(other, incumbent.importance(other)))
            });
            let Some((other, _)) = unresolved else {
                return true;
            };
            stuck.push(other);
            self.undo(incumbent, kept);
        }
        false
    }
}

/// The members in a candidate's way with their choices, most important first.
fn blockers(incumbent: &impl Incumbent, member: usize, candidate: usize) -> Vec<(usize, usize)> {
    let mut found = Vec::new();
    incumbent.all_blockers(member, candidate, |other| {
        if let Some(choice) = incumbent.choice(other) {
            found.push((other, choice));
        }
        true
    });

    found.sort_by(|a, b| {
        incumbent
            .importance(a.0)
            .compare(&incumbent.importance(b.0))
            .then(a.cmp(b))
    });
    found.dedup();
    found
}
