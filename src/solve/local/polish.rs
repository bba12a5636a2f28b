//! Local moves that finish a placement and give it its guarantees.

use rayon::prelude::*;

use super::eviction::Allowance;
use super::incumbent::Board;

pub(crate) fn first_fit(board: &mut impl Board) {
    for member in board.order() {
        board.set(member, board.first_free(member));
    }
}

/// Afterwards no dropped label has a position that is free or that it may take by eviction, and no
/// placed label has a free position that it prefers.
pub(crate) fn settle<B: Board>(board: &mut B) {
    let order = board.order();
    loop {
        let restless: Vec<_> = order.par_iter().filter(|&&member| better_choice(board, member).is_some()).collect();
        if restless.is_empty() {
            return;
        }
        for &member in restless {
            if let Some(candidate) = better_choice(board, member) {
                Journal::default().take(board, member, candidate);
            }
        }
    }
}

fn better_choice(board: &impl Board, member: usize) -> Option<usize> {
    if let Some(present) = board.choice(member) {
        return (0..present).find(|&candidate| board.is_free(member, candidate));
    }
    let affordable = |&candidate: &usize| {
        let mut allowance = Allowance::new(board.importance(member));
        board.all_blockers(member, candidate, |other| allowance.charge(other, board.importance(other)))
    };
    let first = (0..board.candidate_count(member)).find(affordable)?;
    Some(board.first_free(member).unwrap_or(first))
}

/// Places a dropped label by pushing neighbours aside, in chains of up to `depth` moves.
/// Nothing changes unless that is a gain.
pub(crate) fn make_room(board: &mut impl Board, member: usize, depth: usize) -> bool {
    let allowance = Allowance::new(board.importance(member));
    let mut journal = Journal::default();
    // Short chains first, and evictions last.
    (0..=depth).any(|depth| journal.push_in(board, member, depth, &mut None))
        || journal.push_in(board, member, 1, &mut Some(allowance))
}

/// Swaps costly candidates for cheaper ones where neighbours can step aside at less cost.
pub(crate) fn cheapen(board: &mut impl Board) {
    for member in board.order() {
        let Some(present) = board.choice(member) else { continue };
        for candidate in 0..present {
            let saving = i32::from(board.cost(member, present)) - i32::from(board.cost(member, candidate));
            if saving <= 0 {
                break;
            }
            let mut journal = Journal::default();
            let lifted = journal.take(board, member, candidate);
            let mut paid = 0;
            let fits = lifted.into_iter().all(|(other, old)| {
                let Some(new) = board.first_free(other) else { return false };
                journal.set(board, other, Some(new));
                paid += i32::from(board.cost(other, new)) - i32::from(board.cost(other, old));
                true
            });
            let for_better = |other: usize| board.importance(member).compare(&board.importance(other)).is_lt();
            if fits && (paid < saving || paid == saving && journal.0.iter().all(|&(m, _)| m == member || for_better(m)))
            {
                break;
            }
            journal.undo(board, 0);
        }
    }
}

/// The earlier choices of the members moved, so that a failed attempt can be taken back.
#[derive(Default)]
struct Journal(Vec<(usize, Option<usize>)>);

impl Journal {
    /// Longer chains through this many labels at once almost never work out.
    const MOST_PUSHED: usize = 2;

    fn set(&mut self, board: &mut impl Board, member: usize, choice: Option<usize>) {
        self.0.push((member, board.choice(member)));
        board.set(member, choice);
    }

    fn undo(&mut self, board: &mut impl Board, kept: usize) {
        self.0.drain(kept..).rev().for_each(|(member, choice)| board.set(member, choice));
    }

    /// Places a candidate, and returns those lifted out of its way with their choices.
    fn take(&mut self, board: &mut impl Board, member: usize, candidate: usize) -> Vec<(usize, usize)> {
        let lifted = blockers(board, member, candidate);
        lifted.iter().for_each(|&(other, _)| self.set(board, other, None));
        self.set(board, member, Some(candidate));
        lifted
    }

    fn push_in(
        &mut self,
        board: &mut impl Board,
        member: usize,
        depth: usize,
        allowance: &mut Option<Allowance>,
    ) -> bool {
        if let Some(candidate) = board.first_free(member) {
            self.set(board, member, Some(candidate));
            return true;
        }
        let kept = self.0.len();
        for candidate in 0..if depth == 0 { 0 } else { board.candidate_count(member) } {
            let in_way = blockers(board, member, candidate);
            let moved_already = in_way.iter().any(|(other, _)| self.0.iter().any(|(moved, _)| moved == other));
            if moved_already || (allowance.is_none() && in_way.len() > Self::MOST_PUSHED) {
                continue;
            }
            let mut left = allowance.clone();
            if self.take(board, member, candidate).into_iter().all(|(other, _)| {
                self.push_in(board, other, depth - 1, &mut None)
                    || left.as_mut().is_some_and(|left| left.charge(other, board.importance(other)))
            }) {
                return true;
            }
            self.undo(board, kept);
        }
        false
    }
}

/// The members in a candidate's way with their choices, most important first.
fn blockers(board: &impl Board, member: usize, candidate: usize) -> Vec<(usize, usize)> {
    let mut found = Vec::new();
    board.all_blockers(member, candidate, |other| {
        found.extend(board.choice(other).map(|choice| (other, choice)));
        true
    });
    found.sort_by(|a, b| board.importance(a.0).compare(&board.importance(b.0)).then(a.cmp(b)));
    found.dedup();
    found
}
