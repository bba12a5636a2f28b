//! Removes candidates that some best placement does without.
//!
//! - A candidate goes when a sibling that is worth as much has only conflicts that it has too. This
//!   holds in every mode.
//! - Where labels may be dropped, a candidate goes when it excludes every candidate of another
//!   feature, and that feature outweighs it together with whatever else one of those would evict.
//!
//! The rules are those of dominance in independent sets, in the spirit of Wagner, Wolff, Kapoor and
//! Strijk, "Three Rules Suffice for Good Label Placement" (2001). They run until nothing changes,
//! and each round looks only at the features beside a removal. They keep one best placement, not
//! all.

use rayon::prelude::*;

use super::conflicts::{Conflicts, MAX_CANDIDATES, Set, full_set, has, members};
use super::worths::Worths;

/// The second rule costs the square of a feature's neighbours, and seldom applies to one with more.
const MOST_NEIGHBOURS: usize = 20;

/// One feature is too little work to hand to a thread.
const LEAST_BATCH: usize = 32;

pub(crate) enum Goal<'a> {
    /// The heaviest set of labels free of conflict, given each candidate's worth.
    Heaviest(&'a Worths),
    /// The fewest colliding labels, given the candidates that collide with something outside the
    /// table.
    FewestCollisions(&'a [Set]),
}

/// Candidates of `feature` that can go, as long as `witness`, a candidate of the feature examined,
/// stays.
struct Removal {
    feature: usize,
    candidates: Set,
    witness: usize,
}

/// Each feature's remaining candidates.
pub(crate) fn reduce(conflicts: &Conflicts, goal: &Goal) -> Vec<Set> {
    let mut alive: Vec<Set> = conflicts.iter().map(|row| full_set(row.count)).collect();
    let mut queue: Vec<usize> = (0..conflicts.len()).collect();
    let mut is_queued = vec![false; conflicts.len()];

    while !queue.is_empty() {
        // A proof found on a snapshot still holds after other removals, so the search can be
        // parallel.
        let found: Vec<_> = queue
            .par_iter()
            .with_min_len(LEAST_BATCH)
            .map(|&feature| removals_around(conflicts, &alive, goal, feature))
            .collect();
        let changed = apply(&queue, found, &mut alive);

        queue.clear();
        for changed in changed {
            for feature in conflicts[changed].neighbours().chain([changed]) {
                if alive[feature] != 0 && !std::mem::replace(&mut is_queued[feature], true) {
                    queue.push(feature);
                }
            }
        }
        for &feature in &queue {
            is_queued[feature] = false;
        }
    }
    alive
}

fn removals_around(
    conflicts: &Conflicts,
    alive: &[Set],
    goal: &Goal,
    feature: usize,
) -> Vec<Removal> {
    let removals = beaten_siblings(conflicts, alive, goal, feature);
    match goal {
        Goal::Heaviest(worths)
            if removals.is_empty() && conflicts[feature].neighbours().len() <= MOST_NEIGHBOURS =>
        {
            beaten_neighbours(conflicts, alive, worths, feature)
        }
        _ => removals,
    }
}

/// Makes the removals whose witness is still there. Returns the features that lost a candidate.
fn apply(examined: &[usize], found: Vec<Vec<Removal>>, alive: &mut [Set]) -> Vec<usize> {
    let mut changed = Vec::new();
    for (&examined, removals) in examined.iter().zip(found) {
        for Removal {
            feature,
            candidates,
            witness,
        } in removals
        {
            if has(alive[examined], witness) && alive[feature] & candidates != 0 {
                alive[feature] &= !candidates;
                changed.push(feature);
            }
        }
    }
    changed.sort_unstable();
    changed.dedup();
    changed
}

/// The first rule.
fn beaten_siblings(
    conflicts: &Conflicts,
    alive: &[Set],
    goal: &Goal,
    feature: usize,
) -> Vec<Removal> {
    let own = alive[feature];
    if own.count_ones() < 2 {
        return Vec::new();
    }

    // For each candidate, the siblings that have all its conflicts.
    let mut no_better = [own; MAX_CANDIDATES];
    let mut narrow = |set: Set| members(set).for_each(|candidate| no_better[candidate] &= set);
    if let Goal::FewestCollisions(blocked) = goal {
        narrow(blocked[feature] & own);
    }
    for (other, sets) in conflicts[feature].links() {
        let mut previous = 0;
        for set in members(alive[other]).map(|candidate| sets[candidate] & own) {
            if set != own && set != previous {
                narrow(set);
                previous = set;
            }
        }
    }

    // In order of preference, so that of equals the most preferred stays.
    let mut left = own;
    let mut removals = Vec::new();
    for witness in members(own) {
        let mut candidates = no_better[witness] & left & !(1 << witness);
        if let Goal::Heaviest(worths) = goal {
            candidates &= !worths.above(feature, worths.of(feature, witness));
        }
        if has(left, witness) && candidates != 0 {
            left &= !candidates;
            removals.push(Removal {
                feature,
                candidates,
                witness,
            });
        }
    }
    removals
}

/// The second rule.
fn beaten_neighbours(
    conflicts: &Conflicts,
    alive: &[Set],
    worths: &Worths,
    feature: usize,
) -> Vec<Removal> {
    let own = alive[feature];
    let mut removals = Vec::new();
    let best = worths.best_of(feature, own);
    for (rival, sets) in conflicts[feature].links() {
        let lighter = alive[rival] & !worths.above(rival, best);
        for victim in members(lighter).filter(|&victim| sets[victim] & own == own) {
            if let Some(witness) = replacement(conflicts, alive, worths, feature, (rival, victim)) {
                removals.push(Removal {
                    feature: rival,
                    candidates: 1 << victim,
                    witness,
                });
            }
        }
    }
    removals
}

/// A candidate of `feature` that can take the place of the rival's `victim` at no loss, whatever
/// else is placed beside that.
fn replacement(
    conflicts: &Conflicts,
    alive: &[Set],
    worths: &Worths,
    feature: usize,
    (rival, victim): (usize, usize),
) -> Option<usize> {
    let lost = worths.of(rival, victim);
    let mut witnesses = alive[feature] & worths.above(feature, lost - 1);
    let mut evicted = [0; MAX_CANDIDATES];

    for (third, ours) in conflicts[feature]
        .links()
        .filter(|(third, _)| *third != rival && alive[*third] != 0)
    {
        let theirs = conflicts[rival].link_to(third);
        let beside_victim =
            members(alive[third]).filter(|&c| !theirs.is_some_and(|sets| has(sets[c], victim)));
        let evicting = beside_victim.fold(0, |set, candidate| set | ours[candidate]);

        for witness in members(evicting & witnesses) {
            evicted[witness] += worths.best_of(third, alive[third]);
            if evicted[witness] > worths.of(feature, witness) - lost {
                witnesses &= !(1 << witness);
            }
        }
        if witnesses == 0 {
            return None;
        }
    }
    members(witnesses).next()
}
