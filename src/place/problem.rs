//! Offers some of the labels to the solver.

use foldhash::HashMap;
use rayon::prelude::*;

use super::candidates::Scope;
use super::candidates::penalty::WHOLE_WEIGHT;
use super::context::PlacementContext;
use super::markers::MarkerDisc;
use super::shape::LabelShape;
use crate::geometry::Bounds;
use crate::scene::Site;
use crate::solve::{
    self, Candidate, CandidateSource, Importance, Options, Outcome, Prior, Progress, Solid, Solver,
};

/// The solver's features are places in `sites`.
#[derive(Clone, Copy)]
pub(super) struct LabelProblem<'a> {
    pub context: &'a PlacementContext<'a>,
    pub sites: &'a [u32],
    pub scope: Scope,
    /// For each site of the scene, the one shape that it must keep, if any. It may be empty.
    pub held: &'a [Option<LabelShape>],
}

impl<'a> LabelProblem<'a> {
    pub fn new(context: &'a PlacementContext, sites: &'a [u32], scope: Scope) -> Self {
        Self {
            context,
            sites,
            scope,
            held: &[],
        }
    }

    fn site(&self, feature: usize) -> &Site {
        &self.context.rules.scene.sites[self.sites[feature] as usize]
    }

    /// Solves from nothing.
    pub fn solve_afresh(&self, options: &Options, progress: Progress) -> Outcome<LabelShape> {
        let is_simple = options.overlap || options.solver == Solver::Greedy || self.trades();
        if is_simple || !self.context.rules.has_leaders {
            return solve::place(self, options, progress);
        }

        // Callouts are a last resort, so they are first tried only on what is left without them.
        let half: Progress = &|done| progress(done / 2.0);
        let near = solve::place(
            &Self {
                scope: Scope::Near,
                ..*self
            },
            options,
            half,
        );
        let sparing = self.extend(&near);

        // The plan that mixes them in freely wins only if it places more.
        let mixed = solve::place(self, options, half);
        let is_ranked = self
            .context
            .rules
            .scene
            .layers
            .iter()
            .any(|layer| layer.rank.is_some());
        if is_ranked || self.weight_of(&mixed) > self.weight_of(&sparing) {
            mixed
        } else {
            Outcome {
                proof: mixed.proof,
                ..sparing
            }
        }
    }

    /// Keeps the labels of an `earlier` outcome that are in this problem, and makes room for the
    /// rest.
    pub fn extend(&self, earlier: &Outcome<LabelShape>) -> Outcome<LabelShape> {
        let shapes: HashMap<u32, LabelShape> = earlier
            .chosen
            .iter()
            .map(|(_, shape)| (shape.site, *shape))
            .collect();

        let priors: Vec<_> = (0..self.sites.len())
            .into_par_iter()
            .map_init(Vec::new, |list, feature| {
                let Some(shape) = shapes.get(&self.sites[feature]) else {
                    return Prior::Open;
                };
                list.clear();
                self.candidates(feature, list);
                let found = list.iter().position(|candidate| candidate.shape == *shape);
                found.map_or(Prior::Open, Prior::At)
            })
            .collect();
        solve::repair(self, &priors)
    }

    /// The weight that penalties take from the labels placed.
    pub fn penalties_of(&self, outcome: &Outcome<LabelShape>) -> f64 {
        if !self.trades() {
            return 0.0;
        }

        let lost = outcome
            .chosen
            .par_iter()
            .map_init(Vec::new, |list, (_, shape)| {
                list.clear();
                self.context.candidates(shape.site, self.scope, list);
                let own = list.iter().find(|candidate| candidate.shape == *shape);
                let site = &self.context.rules.scene.sites[shape.site as usize];
                own.map_or(0.0, |own| {
                    site.importance.weight * (1.0 - self.share_kept(own))
                })
            });
        // Summed in order, so that threads cannot change the last digits.
        lost.collect::<Vec<_>>().iter().sum()
    }

    fn weight_of(&self, outcome: &Outcome<LabelShape>) -> f64 {
        outcome
            .chosen
            .iter()
            .map(|(feature, _)| self.importance(*feature).weight)
            .sum()
    }
}

impl CandidateSource for LabelProblem<'_> {
    type Shape = LabelShape;

    fn feature_count(&self) -> usize {
        self.sites.len()
    }

    fn importance(&self, feature: usize) -> Importance {
        self.site(feature).importance
    }

    fn footprint(&self, feature: usize) -> Bounds {
        let site = self.site(feature);
        let look = self.context.rules.scene.look(site.look);
        let block = self.context.shaped.typeset[self.sites[feature] as usize].block(false);

        let size = self.context.rules.scene.font_size(site);
        let widest = block
            .iter()
            .fold(0.0, |widest, line| line.advance.max(widest));
        let [x, y] = site.at;
        Bounds::new(x, y, x, y).grown(
            f64::from(widest) * size / 2.0 + look.padding[0],
            block.len() as f64 * size / 2.0 + look.padding[1],
        )
    }

    fn candidates(&self, feature: usize, list: &mut Vec<Candidate<LabelShape>>) {
        let site = self.sites[feature];
        match self.held.get(site as usize) {
            Some(&Some(shape)) => list.push(Candidate {
                hull: self.context.rules.hull(&shape),
                shape,
                penalty: 0,
            }),
            _ => self.context.candidates(site, self.scope, list),
        }
    }

    /// The marker alone, where it comes and goes with its label.
    fn core(&self, feature: usize) -> Option<Candidate<LabelShape>> {
        let MarkerDisc { at: [x, y], reach } = self.context.rules.marker_of(self.site(feature))?;
        Some(Candidate {
            hull: Bounds::new(x, y, x, y).grown(reach, reach),
            shape: LabelShape::without_text(self.sites[feature]),
            penalty: 0,
        })
    }

    #[inline]
    fn solid(&self, candidate: &Candidate<LabelShape>) -> Solid {
        self.context.rules.solid(&candidate.shape)
    }

    fn exclude(&self, a: usize, b: usize) -> bool {
        self.context.rules.markers_clash(self.site(a), self.site(b))
    }

    #[inline]
    fn collide(&self, a: &LabelShape, b: &LabelShape) -> bool {
        self.context.rules.collide(a, b, false)
    }

    fn trades(&self) -> bool {
        self.context.rules.scene.trades()
    }

    #[inline]
    fn share_kept(&self, candidate: &Candidate<LabelShape>) -> f64 {
        if !self.trades() {
            return 1.0;
        }
        let cost = f64::from(candidate.penalty.min(WHOLE_WEIGHT)) / f64::from(WHOLE_WEIGHT);
        1.0 - self.context.rules.scene.beauty * cost
    }

    fn keeps_heaviest(&self) -> bool {
        (1..self.sites.len()).any(|feature| self.importance(feature) != self.importance(0))
    }
}
