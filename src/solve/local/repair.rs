//! Mends an earlier placement where it has to change, and leaves the rest alone. It uses no randomness.

use super::incumbent::{Board, GridBoard};
use super::polish::make_room;
use crate::solve::model::source::{Importance, Outcome, Source};
use crate::solve::selection::outcome;
use crate::solve::thinning::pool::{Pool, member};

/// How many labels in a row may step aside to gain one. Each step multiplies the work by some tens.
fn longest_chain(homeless: usize) -> usize {
    match homeless {
        0..=300 => 2,
        301..=20_000 => 1,
        _ => 0,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prior {
    /// It was placed, at the candidate with this index.
    At(usize),
    /// It was dropped, and nothing near it has changed.
    Dropped,
    /// It is new, or something near it has changed.
    Open,
}

pub(crate) fn repair<S: Source>(source: &S, priors: &[Prior]) -> Outcome<S::Detail> {
    let mut board = GridBoard::new(Pool::empty(source), priors.len());
    let mut order: Vec<_> = (0..priors.len()).collect();
    order.sort_by(|&a, &b| source.importance(a).compare(&source.importance(b)));
    let mut scratch = Vec::new();
    let mut homeless = Vec::new();
    for &feature in order.iter().filter(|&&feature| priors[feature] != Prior::Dropped) {
        let Some(member) = member(source, feature, &mut scratch, |_, _| true) else { continue };
        board.pool.members.push(member);
        let index = board.member_count() - 1;
        match priors[feature] {
            Prior::At(candidate) if board.is_free(index, candidate) => board.set(index, Some(candidate)),
            _ => homeless.push(index),
        }
    }
    let was_placed: Vec<_> = (0..board.member_count()).filter(|&index| board.choice(index).is_some()).collect();
    let depth = longest_chain(homeless.len());
    for index in homeless {
        make_room(&mut board, index, depth);
    }
    // Those evicted just now, and those that find room where a label has left.
    for index in was_placed {
        if board.choice(index).is_none() {
            make_room(&mut board, index, 1);
        }
    }
    for &feature in order.iter().filter(|&&feature| priors[feature] == Prior::Dropped) {
        let outranks = |importance: Importance, candidates: &[_]| {
            candidates.iter().any(|c| board.all_in_way(c, |other| board.importance(other).rank > importance.rank))
        };
        if let Some(member) = member(source, feature, &mut scratch, outranks) {
            board.pool.members.push(member);
            let index = board.member_count() - 1;
            make_room(&mut board, index, 0);
        }
    }
    outcome(&board, None)
}
