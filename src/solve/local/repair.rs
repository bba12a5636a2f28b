//! Mends an earlier placement where it has to change, and leaves the rest alone. It uses no
//! randomness.

use super::incumbent::{GridIncumbent, Incumbent};
use super::polish::make_room;
use crate::solve::model::source::{CandidateSource, Importance, Outcome};
use crate::solve::selection::outcome;
use crate::solve::thinning::pool::{Pool, member};

/// How many labels in a row may step aside to gain one. Each step multiplies the work by some tens.
fn longest_chain(unplaced: usize) -> usize {
    match unplaced {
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

pub(crate) fn repair<S: CandidateSource>(source: &S, priors: &[Prior]) -> Outcome<S::Detail> {
    let mut incumbent = GridIncumbent::new(Pool::empty(source), priors.len());
    let mut order: Vec<_> = (0..priors.len()).collect();
    order.sort_by(|&a, &b| source.importance(a).compare(&source.importance(b)));
    let mut scratch = Vec::new();
    let mut unplaced = Vec::new();
    for &feature in order
        .iter()
        .filter(|&&feature| priors[feature] != Prior::Dropped)
    {
        let Some(member) = member(source, feature, &mut scratch, |_, _| true) else {
            continue;
        };
        incumbent.pool.members.push(member);
        let index = incumbent.member_count() - 1;
        match priors[feature] {
            Prior::At(candidate) if incumbent.is_free(index, candidate) => {
                incumbent.set(index, Some(candidate))
            }
            _ => unplaced.push(index),
        }
    }
    let was_placed: Vec<_> = (0..incumbent.member_count())
        .filter(|&index| incumbent.choice(index).is_some())
        .collect();
    let depth = longest_chain(unplaced.len());
    for index in unplaced {
        make_room(&mut incumbent, index, depth);
    }
    // Those evicted just now, and those that find room where a label has left.
    for index in was_placed {
        if incumbent.choice(index).is_none() {
            make_room(&mut incumbent, index, 1);
        }
    }
    for &feature in order
        .iter()
        .filter(|&&feature| priors[feature] == Prior::Dropped)
    {
        let outranks = |importance: Importance, candidates: &[_]| {
            candidates.iter().any(|c| {
                incumbent.all_in_way(c, |other| {
                    incumbent.importance(other).rank > importance.rank
                })
            })
        };
        if let Some(member) = member(source, feature, &mut scratch, outranks) {
            incumbent.pool.members.push(member);
            let index = incumbent.member_count() - 1;
            make_room(&mut incumbent, index, 0);
        }
    }
    outcome(&incumbent, None)
}
