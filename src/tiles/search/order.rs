//! Decides whose turn it is.
//!
//! Strictly by weight, a gap stays empty for zooms on end because a slightly larger town will need
//! it later, which costs an eighth of the labels. Strictly zoom by zoom, villages take the room of
//! cities. So the next is the label that can appear soonest, after a head start that grows with its
//! weight. A lesser label can thus go first only if it has room much earlier. And it never goes
//! before a much greater one that is close to it, which it would hold back for many zooms.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashSet;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use smallvec::SmallVec;

use super::lookahead::Lookahead;
use super::pass::Pass;
use crate::plane::{Xy, distance};
use crate::tiles::label::Label;
use crate::tiles::zoom::Step;

/// A label of the mean weight of those shown has a head start of log2(1 + this) zooms over one that
/// weighs nothing. It was set where the scenes of `benches/web.js` lose least of count and weight.
const HEAD_START: f32 = 0.8;
/// In px: about the room that one label has on a full map.
const ROOM: Xy = [64.0, 32.0];
/// A label lets a neighbour go first that is this many times as heavy, if it is close: within
/// `CLOSE` px for each time as heavy, counting up to `FAR_GREATER`. Only the nearest few are asked.
const MUCH_GREATER: f32 = 2.0;
const FAR_GREATER: f32 = 10.0;
const CLOSE: f64 = 2.5;
const GREATER_NEIGHBOURS: usize = 3;
/// In zooms. A polygon's name has the whole polygon to stand in, so it lets the towns of its own
/// zoom choose first. It keeps that turn, or towns would come before it for ever.
const WAIT_OF_AREA: f32 = 0.25;
/// Turns are counted in these parts of a zoom.
const TICKS: f32 = 32.0;

/// Places the labels, and gives them in the order in which it did.
pub(super) fn place_in_order(
    labels: &[Label],
    steps: [Step; 2],
    pass: &mut Pass,
    report: &dyn Fn(usize),
) -> Vec<usize> {
    const BETWEEN_REPORTS: usize = 1024;
    let [first, last] = steps.map(|step| step.zoom() as f32);
    let (means, greater) = rayon::join(
        || mean_weights(labels, steps[1].level() + 2),
        || greater_neighbours(labels),
    );
    let turn = |number: usize, zoom: f32| {
        let (label, zoom) = (&labels[number], zoom.min(last + 1.0));
        let [below, above] = [0, 1].map(|next| means[zoom as usize + next]);
        let mean = below + (above - below) * zoom.fract();
        let head_start = match label.is_area {
            true => -WAIT_OF_AREA,
            false => (1.0 + HEAD_START * label.weight / mean).log2(),
        };
        (label.rank, ((zoom - head_start) * TICKS) as i32, number)
    };

    // A label's turn can only come later as others are placed, so it is asked again when it is due.
    let fits_from = |label: &Label| {
        label
            .spots
            .iter()
            .flat_map(|spot| spot.fits_from)
            .fold(f32::MAX, f32::min)
    };
    let mut zooms: Vec<_> = labels
        .iter()
        .map(|label| first.max(fits_from(label).log2()))
        .collect();
    let mut queue: BinaryHeap<_> = (0..labels.len())
        .map(|number| Reverse(turn(number, zooms[number])))
        .collect();

    // For each label that is not placed yet, those that wait for it.
    let mut waiting = vec![Some(Vec::new()); labels.len()];
    let mut order = Vec::with_capacity(labels.len());
    let blind = &mut Lookahead::default();
    while let Some(Reverse(due @ (_, _, number))) = queue.pop() {
        crate::interrupt::check();
        if !labels[number].is_area {
            zooms[number] = pass.soonest(&labels[number], zooms[number]);
        }
        let now = turn(number, zooms[number]);
        if now > due {
            queue.push(Reverse(now));
            continue;
        }

        let scale = f64::from(zooms[number].min(last)).exp2();
        let mut close = greater[number].iter().filter(|(other, apart)| {
            let ratio = labels[*other].weight / labels[number].weight;
            apart * scale < CLOSE * f64::from(ratio.clamp(MUCH_GREATER, FAR_GREATER))
        });
        let pending = close.find(|(other, _)| waiting[*other].is_some());
        if let Some(behind) = pending.and_then(|(other, _)| waiting[*other].as_mut()) {
            behind.push(Reverse(now));
            continue;
        }

        pass.place(&labels[number], blind);
        queue.extend(waiting[number].take().into_iter().flatten());
        order.push(number);
        if order.len().is_multiple_of(BETWEEN_REPORTS) {
            report(BETWEEN_REPORTS);
        }
    }
    order
}

/// For each point, the nearest points that are much greater, with their distances.
fn greater_neighbours(labels: &[Label]) -> Vec<SmallVec<[(usize, f64); GREATER_NEIGHBOURS]>> {
    let point_of = |number: usize| {
        let spot = labels[number]
            .spots
            .first()
            .filter(|_| !labels[number].is_area)?;
        Some(GeomWithData::new(spot.at, number))
    };

    let mut all = Vec::with_capacity(labels.len());
    let (mut tree, mut filed) = (RTree::new(), 0);
    // A pile of points on one spot is filed once, or each search would go through it all.
    let mut spots = HashSet::default();
    for (number, label) in labels.iter().enumerate() {
        while labels[filed].rank < label.rank || labels[filed].weight > MUCH_GREATER * label.weight
        {
            if let Some(point) =
                point_of(filed).filter(|point| spots.insert(point.geom().map(f64::to_bits)))
            {
                tree.insert(point);
            }
            filed += 1;
        }
        let nearest = point_of(number).into_iter().flat_map(|own| {
            let others = tree
                .nearest_neighbor_iter(*own.geom())
                .take(GREATER_NEIGHBOURS);
            others.map(move |other| (other.data, distance(*own.geom(), *other.geom())))
        });
        all.push(nearest.collect());
    }
    all
}

/// For each whole zoom, about the mean weight of the labels shown: the first in each label's room.
fn mean_weights(labels: &[Label], last: u8) -> Vec<f32> {
    let mut taken = HashSet::default();
    let mean_at = |zoom: u8| {
        let (scale, mut sum) = (f64::from(zoom).exp2(), 0.0);
        taken.clear();
        for label in labels {
            let Some(spot) = label.spots.first() else {
                continue;
            };
            if taken.insert([0, 1].map(|axis| (spot.at[axis] * scale / ROOM[axis]) as u32)) {
                sum += f64::from(label.weight);
            }
        }
        ((sum / taken.len().max(1) as f64) as f32).max(f32::MIN_POSITIVE)
    };
    (0..=last).map(mean_at).collect()
}
