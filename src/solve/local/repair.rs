//! Mends an earlier placement where it has to change, and leaves the rest alone.
//!
//! Method: labels that still fit keep their places. The others are put in by importance, with short
//! chains of moves. It uses no randomness, so an unchanged input gives an unchanged map.
//!
//! Limits: it aims at stability and not at the most weight, and proves nothing.

use super::incumbent::{GridIncumbent, Incumbent};
use super::polish::make_room;
use crate::solve::model::source::{CandidateSource, Importance, Outcome};
use crate::solve::thinning::pool::{Pool, member};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prior {
    /// It was placed, at the candidate with this index.
    At(usize),
    /// It was dropped, and nothing near it has changed.
    Dropped,
    /// It is new, or something near it has changed.
    Open,
}

/// `priors` has one entry for each feature of the source.
pub(crate) fn repair<S: CandidateSource>(source: &S, priors: &[Prior]) -> Outcome<S::Shape> {
    let mut incumbent = GridIncumbent::new(Pool::empty(source), priors.len());
    let (dropped, others): (Vec<_>, Vec<_>) = source
        .by_importance()
        .into_iter()
        .partition(|&feature| priors[feature] == Prior::Dropped);

    let (kept, unplaced) = restore(&mut incumbent, &others, priors);

    let depth = longest_chain(unplaced.len());
    for member in unplaced {
        make_room(&mut incumbent, member, depth);
    }

    // Those that were evicted just now.
    for member in kept {
        if incumbent.choice(member).is_none() {
            make_room(&mut incumbent, member, 1);
        }
    }

    readmit(&mut incumbent, &dropped);
    incumbent.outcome(None)
}

/// Puts each feature back where it was, if that is free. Returns the members that are back, and the
/// rest.
fn restore<S: CandidateSource>(
    incumbent: &mut GridIncumbent<S>,
    features: &[usize],
    priors: &[Prior],
) -> (Vec<usize>, Vec<usize>) {
    let (mut kept, mut unplaced) = (Vec::new(), Vec::new());
    let mut scratch = Vec::new();
    for &feature in features {
        let Some(member) = member(incumbent.pool.source, feature, &mut scratch, |_, _| true) else {
            continue;
        };

        let member = incumbent.add(member);
        match priors[feature] {
            Prior::At(candidate) if incumbent.is_free(member, candidate) => {
                incumbent.set(member, Some(candidate));
                kept.push(member);
            }
            _ => unplaced.push(member),
        }
    }
    (kept, unplaced)
}

/// How many labels in a row may step aside to gain one. Each step multiplies the work by some tens.
fn longest_chain(unplaced: usize) -> usize {
    match unplaced {
        0..=300 => 2,
        301..=20_000 => 1,
        _ => 0,
    }
}

/// Places the `dropped` features that find room where a label has left, or outrank all in their
/// way.
fn readmit<S: CandidateSource>(incumbent: &mut GridIncumbent<S>, dropped: &[usize]) {
    let mut scratch = Vec::new();
    for &feature in dropped {
        let has_place = |importance: Importance, candidates: &[_]| {
            let is_outranked = |other| incumbent.importance(other).rank > importance.rank;
            candidates
                .iter()
                .any(|candidate| incumbent.all_in_way(candidate, is_outranked))
        };
        if let Some(member) = member(incumbent.pool.source, feature, &mut scratch, has_place) {
            let member = incumbent.add(member);
            make_room(incumbent, member, 0);
        }
    }
}
