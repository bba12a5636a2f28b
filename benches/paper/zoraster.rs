//! Zoraster's method ("Integer Programming Applied to the Map Label Placement Problem", 1986).
//!
//! A Lagrangian relaxation of the rule that two boxes may not overlap. Each point takes its
//! cheapest position, and a subgradient step then raises the price of each pair that overlaps and
//! lowers that of each pair with neither in use. docs/paper.md lists our assumptions.

use std::collections::BTreeMap;

use crate::maps::Map;

const ITERATIONS: usize = 400;
/// What each later position costs more, against a first step of 1.
const FOR_POSITION: f64 = 0.1;
/// The step shrinks by this factor in each iteration.
const COOLING: f64 = 0.995;

/// A point, and one of its positions.
type Candidate = (usize, usize);

/// The fewest labels that collide in any iteration.
pub fn place(map: &Map, prices_fall: bool) -> usize {
    let ranks = |boxes: &Vec<_>| {
        (0..boxes.len())
            .map(|rank| FOR_POSITION * rank as f64)
            .collect()
    };
    let mut costs: Vec<Vec<f64>> = map.boxes.iter().map(ranks).collect();
    let mut prices = BTreeMap::<[Candidate; 2], [f64; 2]>::new();
    let neighbours = neighbours(map);

    let (mut fewest, mut step) = (usize::MAX, 1.0);
    for iteration in 0..ITERATIONS {
        let cheapest =
            |costs: &Vec<f64>| (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let chosen: Vec<_> = costs.iter().filter_map(cheapest).collect();

        // A pair gets a price only once it has been seen to overlap.
        let mut collides = vec![false; chosen.len()];
        for &[a, b] in &neighbours {
            if overlap(map.boxes[a][chosen[a]], map.boxes[b][chosen[b]]) {
                (collides[a], collides[b]) = (true, true);
                prices.entry([(a, chosen[a]), (b, chosen[b])]).or_default();
            }
        }
        fewest = fewest.min(collides.into_iter().filter(|collides| *collides).count());

        for (pair, paid) in &mut prices {
            let in_use = pair
                .iter()
                .filter(|(point, position)| chosen[*point] == *position)
                .count();
            for (side, (&(point, position), paid)) in pair.iter().zip(paid).enumerate() {
                // If both paid at once, both would give way, and meet again. So they take turns.
                let change = match in_use {
                    2 if side == iteration % 2 => step,
                    0 if prices_fall => -paid.min(step),
                    _ => 0.0,
                };
                *paid += change;
                costs[point][position] += change;
            }
        }
        step *= COOLING;
    }
    fewest
}

/// The pairs of points whose labels can overlap.
fn neighbours(map: &Map) -> Vec<[usize; 2]> {
    let can_meet = |&[a, b]: &[usize; 2]| {
        (map.boxes[a].iter()).any(|ours| map.boxes[b].iter().any(|theirs| overlap(*ours, *theirs)))
    };
    let pairs = (0..map.boxes.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
    pairs.filter(can_meet).collect()
}

fn overlap(a: [f64; 4], b: [f64; 4]) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}
