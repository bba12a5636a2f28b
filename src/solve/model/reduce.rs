//! Removes candidates that some best placement does without.
//!
//! - A candidate goes when a sibling has only conflicts that it has too. This holds in every mode.
//! - Where labels may be dropped, a candidate goes when it excludes every candidate of another
//!   feature, and that feature outweighs it together with whatever else one of those would evict.

use rayon::prelude::*;

use super::conflicts::{Conflicts, MAX_CANDIDATES, Set, full_set, has, members};

/// The second rule costs the square of a feature's neighbours, and seldom applies to one with more.
const MOST_NEIGHBOURS: usize = 20;

pub(crate) enum Goal<'a> {
    /// The heaviest set of labels free of conflict, given each feature's weight.
    Heaviest(&'a [i64]),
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
    let mut queued = vec![false; conflicts.len()];
    while !queue.is_empty() {
        // A proof found on a snapshot still holds after other removals, so the search can be
        // parallel.
        let search = |&feature: &usize| {
            let mut removals = beaten_siblings(conflicts, &alive, goal, feature);
            if let (Goal::Heaviest(weights), true) = (
                goal,
                removals.is_empty() && conflicts[feature].neighbours().len() <= MOST_NEIGHBOURS,
            ) {
                removals = beaten_neighbours(conflicts, &alive, weights, feature);
            }
            removals
        };
        let found: Vec<_> = queue.par_iter().with_min_len(32).map(search).collect();
        let mut changed = Vec::new();
        for (&examined, removals) in queue.iter().zip(found) {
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
        queue.clear();
        for feature in changed
            .into_iter()
            .flat_map(|feature| conflicts[feature].neighbours().chain([feature]))
        {
            if alive[feature] != 0 && !std::mem::replace(&mut queued[feature], true) {
                queue.push(feature);
            }
        }
        queue.iter().for_each(|&feature| queued[feature] = false);
    }
    alive
}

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
    let mut left = own;
    let mut removals = Vec::new();
    for witness in members(own) {
        let candidates = no_better[witness] & left & !(1 << witness);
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

fn beaten_neighbours(
    conflicts: &Conflicts,
    alive: &[Set],
    weights: &[i64],
    feature: usize,
) -> Vec<Removal> {
    let (own, row) = (alive[feature], &conflicts[feature]);
    let mut removals = Vec::new();
    for (rival, sets) in row
        .links()
        .filter(|(rival, _)| weights[*rival] <= weights[feature])
    {
        let margin = weights[feature] - weights[rival];
        for victim in members(alive[rival]).filter(|&victim| sets[victim] & own == own) {
            let mut witnesses = own;
            let mut evicted = [0; MAX_CANDIDATES];
            for (third, ours) in row
                .links()
                .filter(|(third, _)| *third != rival && alive[*third] != 0)
            {
                let theirs = conflicts[rival].link_to(third);
                let beside_victim = members(alive[third])
                    .filter(|&c| !theirs.is_some_and(|sets| has(sets[c], victim)));
                for witness in members(beside_victim.fold(0, |set, c| set | ours[c]) & witnesses) {
                    evicted[witness] += weights[third];
                    if evicted[witness] > margin {
                        witnesses &= !(1 << witness);
                    }
                }
                if witnesses == 0 {
                    break;
                }
            }
            if let Some(witness) = members(witnesses).next() {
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
