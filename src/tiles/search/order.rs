//! Decides whose turn it is.
//!
//! Strictly by weight, a gap stays empty for zooms on end because a slightly larger town will need
//! it later, which costs an eighth of the labels. Strictly zoom by zoom, villages take the room of
//! cities. So the next is the label that can appear soonest, after a head start that grows with its
//! weight. A lesser label can thus go first only if it has room much earlier. And it never goes
//! before a greater one that it would hold back for long.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashSet;

use super::lookahead::WORTH_OF_WEIGHT;
use super::neighbours::Neighbours;
use super::pass::{Pass, Pending};
use crate::plane::Xy;
use crate::tiles::label::Label;
use crate::tiles::zoom::Step;

/// A label of the mean weight of those shown has a head start of log2(1 + this) zooms over one that
/// weighs nothing. It was set where the scenes of `benches/web.js` lose least of count and weight.
const HEAD_START: f32 = 1.2;
/// In px: about the room that one label has on a full map.
const ROOM: Xy = [64.0, 32.0];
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
    let (means, neighbours) = rayon::join(
        || mean_weights(labels, steps[1].level() + 2),
        || Neighbours::new(labels),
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

        // One that is never shown delays nobody.
        let (label, zoom) = (&labels[number], zooms[number]);
        let near = match zoom <= last {
            true => neighbours.under(number, zoom, |other| waiting[other].is_some()),
            false => Vec::new(),
        };
        let mean = means[zoom.min(last) as usize];
        let urgency = |label: &Label| 1.0 + WORTH_OF_WEIGHT as f32 * label.weight / mean;
        let pending = |other: usize| Pending {
            number: other,
            label: &labels[other],
            is_greater: other < number && labels[other].weight > label.weight,
            rate: urgency(&labels[other]) / urgency(label),
        };
        let pending: Vec<_> = near.into_iter().map(pending).collect();
        if let Some(greater) = pass.place_unless_in_the_way(label, &pending) {
            waiting[greater.number]
                .get_or_insert_default()
                .push(Reverse(now));
            continue;
        }

        queue.extend(waiting[number].take().into_iter().flatten());
        order.push(number);
        if order.len().is_multiple_of(BETWEEN_REPORTS) {
            report(BETWEEN_REPORTS);
        }
    }
    order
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
