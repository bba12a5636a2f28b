//! Joins the ways of one name end to end.
//!
//! Method: where several ends meet, the two that run on straightest are joined first. Ties go by
//! coordinates, so the chains do not depend on the order or the direction of the ways.
//!
//! Cost: linear in the vertices, and quadratic in the ends at one spot, of which few are looked at.

use foldhash::HashMap;

use crate::plane::{Polyline, Xy, distance};

/// The cosine of the sharpest turn that is joined. A sharper one folds back along the other
/// carriageway.
const SHARPEST: f64 = -0.35;
/// In px: a way's direction is taken over this much, since its last segment may be a mere kink.
const REACH: f64 = 8.0;
/// More ends at one spot are not a road junction.
const MOST_ENDS: usize = 16;
/// In px: a ring runs on past its start by this much, so that a name can lie across it.
const RING_OVERLAP: f64 = 150.0;

/// Twice a way's number for its start, and one more for its end.
type End = usize;

/// Vertices within a fraction of a px are one.
pub(super) fn node(point: Xy) -> [i32; 2] {
    // The offset makes truncation act as `round`, which is a slow call on baseline x86-64.
    point.map(|px| (px * 4.0 + 1_048_576.5) as i32)
}

/// With `keeps_direction`, a way is only joined head to tail, and is never reversed.
pub(super) fn join(ways: Vec<Polyline>, keeps_direction: bool) -> Vec<Polyline> {
    let partners = pair_ends(&ways, keeps_direction);
    let mut is_used = vec![false; ways.len()];
    let mut chains = Vec::new();

    // Open chains start from a loose end. What is left are rings.
    let step = if keeps_direction { 2 } else { 1 };
    let loose = (0..partners.len())
        .step_by(step)
        .filter(|&end| partners[end].is_none());
    for start in loose.chain((0..partners.len()).step_by(2)) {
        let (mut chain, mut next) = (Polyline::new(), Some(start));
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut is_used[end / 2], true)) {
            chain.pop();
            match end % 2 {
                0 => chain.extend(&ways[end / 2]),
                _ => chain.extend(ways[end / 2].iter().rev()),
            }
            next = partners[end ^ 1];
        }
        if !chain.is_empty() {
            chains.push(in_standard_form(chain, keeps_direction));
        }
    }
    chains
}

/// For each end, the end that it is joined to.
fn pair_ends(ways: &[Polyline], keeps_direction: bool) -> Vec<Option<End>> {
    let mut nodes: HashMap<[i32; 2], Vec<(End, Xy)>> = HashMap::default();
    for (number, way) in ways.iter().enumerate() {
        let ends = [inward(way.iter()), inward(way.iter().rev())];
        for (side, (at, direction)) in ends.into_iter().enumerate() {
            nodes
                .entry(node(at))
                .or_default()
                .push((2 * number + side, direction));
        }
    }

    let mut partners = vec![None; 2 * ways.len()];
    for mut ends in nodes.into_values() {
        ends.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]).then(a.1[1].total_cmp(&b.1[1])));
        ends.truncate(MOST_ENDS);

        let mut pairs = Vec::new();
        for (at, &(ours, a)) in ends.iter().enumerate() {
            for &(theirs, b) in &ends[..at] {
                let straightness = -(a[0] * b[0] + a[1] * b[1]);
                if straightness > SHARPEST && !(keeps_direction && ours % 2 == theirs % 2) {
                    pairs.push((straightness, ours, theirs));
                }
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));

        for (_, ours, theirs) in pairs {
            if partners[ours].is_none() && partners[theirs].is_none() {
                (partners[ours], partners[theirs]) = (Some(theirs), Some(ours));
            }
        }
    }
    partners
}

/// A way's first point, and the direction in which it leaves that.
fn inward<'a>(mut points: impl Iterator<Item = &'a Xy>) -> (Xy, Xy) {
    let start = points.next().copied().unwrap_or_default();
    let mut toward = start;
    for &point in points {
        toward = point;
        if distance(start, point) >= REACH {
            break;
        }
    }
    let length = distance(start, toward).max(f64::MIN_POSITIVE);
    (
        start,
        [0, 1].map(|axis| (toward[axis] - start[axis]) / length),
    )
}

/// From left to right; and a ring from its leftmost vertex, with its overlap.
pub(super) fn in_standard_form(mut chain: Polyline, keeps_direction: bool) -> Polyline {
    let is_ring = chain.len() > 3 && node(chain[0]) == node(chain[chain.len() - 1]);
    if is_ring {
        chain.pop();
        let leftmost = (0..chain.len())
            .min_by_key(|&at| node(chain[at]))
            .unwrap_or(0);
        chain.rotate_left(leftmost);
        chain.push(chain[0]);
    }

    let inset = usize::from(is_ring);
    if !keeps_direction && node(chain[inset]) > node(chain[chain.len() - 1 - inset]) {
        chain.reverse();
    }

    if is_ring {
        let overlap = RING_OVERLAP.min(crate::plane::length(&chain) / 3.0);
        let again = crate::plane::stretch(&chain, 0.0, overlap);
        chain.extend(&again[1..]);
    }
    chain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fork_is_joined_straight_on_whatever_the_order_and_direction() {
        let ways = [
            vec![[0.0, 0.0], [50.0, 0.0]],
            vec![[50.0, 0.0], [99.0, 5.0]],
            vec![[50.0, 0.0], [80.0, 40.0]],
        ];
        for turn in 0..6 {
            let mut mixed = ways.to_vec();
            mixed.rotate_left(turn % 3);
            mixed[turn % 2].reverse();

            let mut chains = join(mixed, false);
            chains.sort_by_key(Vec::len);
            assert_eq!(
                chains,
                [ways[2].clone(), vec![[0.0, 0.0], [50.0, 0.0], [99.0, 5.0]]]
            );
        }
    }

    #[test]
    fn a_chain_neither_folds_back_nor_runs_against_a_direction_that_is_kept() {
        let there = vec![[0.0, 0.0], [50.0, 0.0]];
        assert_eq!(
            join(vec![there.clone(), vec![[50.0, 0.0], [0.0, 6.0]]], false).len(),
            2
        );
        assert_eq!(
            join(vec![there.clone(), vec![[99.0, 0.0], [50.0, 0.0]]], true).len(),
            2
        );
        assert_eq!(
            join(vec![vec![[50.0, 0.0], [99.0, 0.0]], there], true).len(),
            1
        );
    }
}
