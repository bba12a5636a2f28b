//! Solves from an earlier placement, moving as few of its labels as can be.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::Rectangle;

use super::history::{EarlierLabel, History};
use super::problem::LabelProblem;
use super::shape::LabelShape;
use crate::geometry::Bounds;
use crate::plane::Xy;
use crate::solve::{self, Candidate, CandidateSource, Options, Outcome, Prior, Progress, envelope};

/// Today's candidate for an earlier label: its number, and its shape.
type Match = Option<(usize, LabelShape)>;

impl History {
    /// From nothing, if none of the problem's labels has a past.
    pub fn solve(
        &self,
        problem: &LabelProblem,
        options: &Options,
        progress: Progress,
    ) -> Outcome<LabelShape> {
        let is_new = |site: &u32| matches!(self.earlier[*site as usize], EarlierLabel::Unknown);
        if self.earlier.is_empty() || problem.sites.iter().all(is_new) {
            return problem.solve_afresh(options, progress);
        }

        let matches: Vec<Match> = (0..problem.sites.len())
            .into_par_iter()
            .map_init(Vec::new, |list, feature| {
                self.find_again(problem, feature, list)
            })
            .collect();

        if options.overlap {
            // Nothing is dropped, so those with a past are held, unless a pin has come to lie on
            // them.
            let changes = tree_of(&self.changes);
            let mut held = vec![None; self.earlier.len()];
            for (_, shape) in matches.iter().flatten() {
                let mut near = changes.locate_in_envelope_intersecting(envelope(&shape.ink()));
                let is_under_pin = near.next().is_some()
                    && self.pins.iter().any(|pin| pin.ink().overlaps(&shape.ink()));
                held[shape.site as usize] = (!is_under_pin).then_some(*shape);
            }
            solve::place(
                &LabelProblem {
                    held: &held,
                    ..*problem
                },
                options,
                progress,
            )
        } else {
            solve::repair(problem, &self.priors(problem, &matches))
        }
    }

    fn label(&self, problem: &LabelProblem, feature: usize) -> &EarlierLabel {
        &self.earlier[problem.sites[feature] as usize]
    }

    /// The nearest candidate with the earlier label's form and position.
    fn find_again(
        &self,
        problem: &LabelProblem,
        feature: usize,
        list: &mut Vec<Candidate<LabelShape>>,
    ) -> Match {
        let EarlierLabel::Placed {
            shape: then,
            position,
        } = self.label(problem, feature)
        else {
            return None;
        };
        list.clear();
        problem.candidates(feature, list);

        let is_alike = |now: &LabelShape| {
            (now.wording, now.size, now.has_leader) == (then.wording, then.size, then.has_leader)
                && now.pose().is_some() == then.pose().is_some()
                && now.position.name() == *position
        };
        list.iter()
            .map(|candidate| candidate.shape)
            .enumerate()
            .filter(|(_, now)| is_alike(now))
            .min_by(|a, b| shift(then, &a.1).total_cmp(&shift(then, &b.1)))
    }

    /// A dropped label gets another try only if something has changed within its reach.
    fn priors(&self, problem: &LabelProblem, matches: &[Match]) -> Vec<Prior> {
        let mut changes = self.changes.clone();
        for feature in (0..matches.len()).filter(|&feature| matches[feature].is_none()) {
            if let EarlierLabel::Placed { shape, .. } = self.label(problem, feature) {
                changes.push(shape.ink());
            }
        }
        let changes = tree_of(&changes);

        let is_undisturbed = |feature: usize| {
            let turned = problem
                .context
                .shaped
                .turned
                .by_site
                .get(&problem.sites[feature]);
            let inks = turned
                .iter()
                .flat_map(|offers| &offers.list)
                .map(|(shape, _)| shape.ink());
            let reach = envelope(
                &inks.fold(reach_of(problem.footprint(feature)), |all, ink| {
                    all.union(&ink)
                }),
            );
            changes
                .locate_in_envelope_intersecting(reach)
                .next()
                .is_none()
        };
        (0..matches.len())
            .map(
                |feature| match (matches[feature], self.label(problem, feature)) {
                    (Some((candidate, _)), _) => Prior::At(candidate),
                    (None, EarlierLabel::Dropped) if is_undisturbed(feature) => Prior::Dropped,
                    _ => Prior::Open,
                },
            )
            .collect()
    }
}

fn tree_of(boxes: &[Bounds]) -> RTree<Rectangle<Xy>> {
    RTree::bulk_load(boxes.iter().map(|bounds| envelope(bounds).into()).collect())
}

/// How far the four sides of the ink have moved, in all.
fn shift(then: &LabelShape, now: &LabelShape) -> f64 {
    let sides = then.ink().to_array().into_iter().zip(now.ink().to_array());
    sides.map(|(then, now)| (then - now).abs()).sum()
}

/// Holds a label in any position beside its point, with a line's height to spare.
fn reach_of(footprint: Bounds) -> Bounds {
    footprint.grown(
        footprint.width() / 2.0 + footprint.height(),
        1.5 * footprint.height(),
    )
}
