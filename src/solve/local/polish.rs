//! Local moves that finish a placement and give it its guarantees.

use rayon::prelude::*;

use super::eviction::EvictionBudget;
use super::incumbent::Incumbent;

pub(crate) fn first_fit(incumbent: &mut impl Incumbent) {
    for member in incumbent.order() {
        incumbent.set(member, incumbent.first_free(member));
    }
}

/// Afterwards no dropped label has a position that is free or that it may take by eviction, and no
/// placed label has a free position that it prefers.
pub(crate) fn settle<B: Incumbent>(incumbent: &mut B) {
    let order = incumbent.order();
    loop {
        let improvable: Vec<_> = order
            .par_iter()
            .filter(|&&member| better_choice(incumbent, member).is_some())
            .collect();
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
    let affordable = |&candidate: &usize| {
        let mut allowance = EvictionBudget::new(incumbent.importance(member));
        incumbent.all_blockers(member, candidate, |other| {
            allowance.charge(other, incumbent.importance(other))
        })
    };
    let first = (0..incumbent.candidate_count(member)).find(affordable)?;
    Some(incumbent.first_free(member).unwrap_or(first))
}

/// Places a dropped label by pushing neighbours aside, in chains of up to `depth` moves.
/// Nothing changes unless that is a gain.
pub(crate) fn make_room(incumbent: &mut impl Incumbent, member: usize, depth: usize) -> bool {
    let allowance = EvictionBudget::new(incumbent.importance(member));
    let mut log = UndoLog::default();
    // Short chains first, and evictions last.
    (0..=depth).any(|depth| log.push_in(incumbent, member, depth, &mut None))
        || log.push_in(incumbent, member, 1, &mut Some(allowance))
}

/// Swaps costly candidates for cheaper ones where neighbours can step aside at less cost.
pub(crate) fn cheapen(incumbent: &mut impl Incumbent) {
    for member in incumbent.order() {
        let Some(present) = incumbent.choice(member) else {
            continue;
        };
        for candidate in 0..present {
            let saving = i32::from(incumbent.cost(member, present))
                - i32::from(incumbent.cost(member, candidate));
            if saving <= 0 {
                break;
            }
            let mut log = UndoLog::default();
            let lifted = log.take(incumbent, member, candidate);
            let mut paid = 0;
            let fits = lifted.into_iter().all(|(other, old)| {
                let Some(new) = incumbent.first_free(other) else {
                    return false;
                };
                log.set(incumbent, other, Some(new));
                paid +=
                    i32::from(incumbent.cost(other, new)) - i32::from(incumbent.cost(other, old));
                true
            });
            let for_better = |other: usize| {
                incumbent
                    .importance(member)
                    .compare(&incumbent.importance(other))
                    .is_lt()
            };
            if fits
                && (paid < saving
                    || paid == saving && log.0.iter().all(|&(m, _)| m == member || for_better(m)))
            {
                break;
            }
            log.undo(incumbent, 0);
        }
    }
}

/// The earlier choices of the members moved, so that a failed attempt can be taken back.
#[derive(Default)]
struct UndoLog(Vec<(usize, Option<usize>)>);

impl UndoLog {
    /// Longer chains through this many labels at once almost never work out.
    const MOST_PUSHED: usize = 2;

    fn set(&mut self, incumbent: &mut impl Incumbent, member: usize, choice: Option<usize>) {
        self.0.push((member, incumbent.choice(member)));
        incumbent.set(member, choice);
    }

    fn undo(&mut self, incumbent: &mut impl Incumbent, kept: usize) {
        self.0
            .drain(kept..)
            .rev()
            .for_each(|(member, choice)| incumbent.set(member, choice));
    }

    /// Places a candidate, and returns those lifted out of its way with their choices.
    fn take(
        &mut self,
        incumbent: &mut impl Incumbent,
        member: usize,
        candidate: usize,
    ) -> Vec<(usize, usize)> {
        let lifted = blockers(incumbent, member, candidate);
        lifted
            .iter()
            .for_each(|&(other, _)| self.set(incumbent, other, None));
        self.set(incumbent, member, Some(candidate));
        lifted
    }

    fn push_in(
        &mut self,
        incumbent: &mut impl Incumbent,
        member: usize,
        depth: usize,
        allowance: &mut Option<EvictionBudget>,
    ) -> bool {
        if let Some(candidate) = incumbent.first_free(member) {
            self.set(incumbent, member, Some(candidate));
            return true;
        }
        let kept = self.0.len();
        for candidate in 0..if depth == 0 {
            0
        } else {
            incumbent.candidate_count(member)
        } {
            let in_way = blockers(incumbent, member, candidate);
            let moved_already = in_way
                .iter()
                .any(|(other, _)| self.0.iter().any(|(moved, _)| moved == other));
            if moved_already || (allowance.is_none() && in_way.len() > Self::MOST_PUSHED) {
                continue;
            }
            let mut left = allowance.clone();
            if self
                .take(incumbent, member, candidate)
                .into_iter()
                .all(|(other, _)| {
                    self.push_in(incumbent, other, depth - 1, &mut None)
                        || left
                            .as_mut()
                            .is_some_and(|left| left.charge(other, incumbent.importance(other)))
                })
            {
                return true;
            }
            self.undo(incumbent, kept);
        }
        false
    }
}

/// The members in a candidate's way with their choices, most important first.
fn blockers(incumbent: &impl Incumbent, member: usize, candidate: usize) -> Vec<(usize, usize)> {
    let mut found = Vec::new();
    incumbent.all_blockers(member, candidate, |other| {
        found.extend(incumbent.choice(other).map(|choice| (other, choice)));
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
