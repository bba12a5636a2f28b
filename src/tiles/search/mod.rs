//! Gives each label one position and a first zoom.
//!
//! Method: the labels are taken in turn, and each appears as early as those before it allow.
//! `order` finds the turns, with the important first. What remains is the choice of position, which
//! decides who is held back later, so each position is priced by what it would delay. The first
//! pass asks that only of the points under a label. Further passes ask it of all neighbours, as
//! `lookahead` has learnt them from the pass before.
//!
//! Cost: a few grid cells for each label and zoom, and a few dozen neighbours.
//!
//! Limits: every pass is free of conflict, but no bound on the best result is proven.

mod conflict;
mod grid;
mod lookahead;
mod neighbours;
mod order;
mod pass;
mod rival;

use crate::solve::{Effort, Progress};
use crate::tiles::label::Label;
use crate::tiles::zoom::{Step, z_order};
use lookahead::{Lookahead, Notes};
use order::place_in_order;
pub(super) use pass::Choice;
use pass::Pass;

const BETWEEN_REPORTS: usize = 4096;
/// As a share of the heaviest.
const LIGHTEST_IN_BAND: f32 = 0.8;

/// `labels` are in order of importance. None is for one that has no room by the last step.
pub(super) fn search(
    labels: &[Label],
    steps: [Step; 2],
    effort: Effort,
    progress: Progress,
) -> Vec<Option<Choice>> {
    // Only so many of the first labels look ahead, as each costs 3 kB. They share a number of
    // turns, since the first pass that looks ahead gains the most. Fewer still have their order
    // searched, which shows about 8% more and takes as long as several passes.
    let (most_ordered, most_leading, turns) = match effort {
        Effort::Fast => (2_000, 10_000, 10_000),
        Effort::Normal => (12_000, 100_000, 30_000),
        Effort::Best => (300_000, 300_000, 900_000),
    };
    let (leading, rest) = labels.split_at(labels.len().min(most_leading));
    let ordered = &leading[..leading.len().min(most_ordered)];
    let passes = (turns / leading.len().max(1)).clamp(1, 6);
    let total = (passes + 1) * leading.len() + rest.len();
    let report = &|count: usize| progress(count as f64 / total as f64);

    let place_all = |pass: &mut Pass, order: &[usize], lookahead: &mut Lookahead| {
        for some in order.chunks(BETWEEN_REPORTS) {
            some.iter()
                .for_each(|label| pass.place(&labels[*label], lookahead));
            report(some.len());
        }
    };

    let mut pass = Pass::new(steps, Some(Notes::default()));
    let mut order = place_in_order(ordered, steps, &mut pass, report);
    order.extend(by_place(leading, ordered.len()));
    place_all(
        &mut pass,
        &order[ordered.len()..],
        &mut Lookahead::default(),
    );

    for later in (0..passes).rev() {
        let firsts = pass
            .choices
            .iter()
            .map(|choice| Some(choice.as_ref()?.step));
        let outcomes: Vec<_> = order
            .iter()
            .map(|label| labels[*label].weight)
            .zip(firsts)
            .collect();
        let mut lookahead = Lookahead::new(pass.notes.unwrap_or_default(), &outcomes, steps[1]);

        pass = Pass::new(steps, (later > 0).then(Notes::default));
        if later == 0 {
            order.extend(by_place(labels, leading.len()));
        }
        place_all(&mut pass, &order, &mut lookahead);
    }

    let mut choices = vec![None; labels.len()];
    for (label, choice) in order.into_iter().zip(pass.choices) {
        choices[label] = choice;
    }
    choices
}

/// The labels from `first` on. They come in bands of about equal weight, and in each band by place,
/// which is several times as fast as to jump about the world.
fn by_place(labels: &[Label], first: usize) -> Vec<usize> {
    let mut keyed = Vec::with_capacity(labels.len() - first);
    let mut head = first;
    for (number, label) in labels.iter().enumerate().skip(first) {
        if label.rank != labels[head].rank || label.weight < LIGHTEST_IN_BAND * labels[head].weight
        {
            head = number;
        }
        keyed.push((
            head,
            label.spots.first().map(|spot| z_order(spot.at)),
            number,
        ));
    }
    keyed.sort_unstable();
    keyed.into_iter().map(|(.., number)| number).collect()
}
