//! Decides where each label goes: pins first, then forced labels, then all the rest together.

mod anchor;
mod candidates;
mod context;
mod history;
mod leaders;
mod markers;
mod matching;
mod obstacles;
mod pins;
mod repeats;
mod rules;
mod shape;

use rayon::prelude::*;

pub(crate) use anchor::Anchor;
pub(crate) use pins::{Record, SIGNATURE_FIELD, read_records};
pub(crate) use rules::ShapedLabels;
pub(crate) use shape::{Align, LabelShape, line_step};

use crate::error::Warnings;
use crate::geometry::Bounds;
use crate::scene::{Entry, Marker, Reason, Scene};
use crate::solve::{self, CandidateSource, Options, Outcome, Progress, Proof, Solver};
use crate::style::{Crowding, MapStyle};
use context::{LabelProblem, PlacementContext, Scope};
use history::History;
use rules::ConflictRules;

#[derive(Clone, Copy, Debug)]
pub(crate) enum LabelStatus {
    Placed(LabelShape),
    Pinned(LabelShape),
    Dropped(Reason),
}

impl LabelStatus {
    pub fn shape(&self) -> Option<&LabelShape> {
        match self {
            Self::Placed(shape) | Self::Pinned(shape) => Some(shape),
            Self::Dropped(_) => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Premise {
    /// The heaviest label that fits at all is placed.
    HeaviestLabel,
    /// The forced labels stay where they were put before the others.
    ForcedLabels,
}

pub(crate) struct Labelling {
    /// For each site.
    pub statuses: Vec<LabelStatus>,
    /// How many labels' ink boxes overlap another's.
    pub overlapping: usize,
    pub weight: f64,
    pub upper_bound: Option<f64>,
    pub optimal: bool,
    /// What the bound takes as settled. A placement that gave it up could weigh more.
    pub premises: Vec<Premise>,
    /// Pins that this map cannot show, by entry, kept so that they are not lost.
    pub idle_pins: Vec<(u32, Record)>,
    /// With `--show-dropped`, where the dropped labels would have liked to be.
    pub dropped_shapes: Vec<LabelShape>,
}

impl Labelling {
    pub fn status(&self, entry: &Entry) -> LabelStatus {
        entry
            .site
            .map_or_else(LabelStatus::Dropped, |site| self.statuses[site as usize])
    }

    pub fn shows(&self, scene: &Scene, marker: &Marker) -> bool {
        let is_labelled = |entry: u32| {
            self.status(&scene.entries[entry as usize])
                .shape()
                .is_some()
        };
        let reach = scene.marker_reach(marker);
        reach > 0.0
            && scene.view.canvas.distance_squared(marker.at) < reach * reach
            && (scene.crowding != Crowding::DropPoints || marker.entry.is_none_or(is_labelled))
    }
}

/// `records` are those of a pins file.
pub(crate) fn place(
    scene: &Scene,
    shaped: &ShapedLabels,
    style: &MapStyle,
    panels: &[Bounds],
    records: Option<Vec<Record>>,
    progress: Progress,
    warnings: &mut Warnings,
) -> Labelling {
    let options = Options {
        overlap: scene.crowding == Crowding::Overlap,
        ..style.solver.clone()
    };
    let mut statuses = vec![None; scene.sites.len()];
    let history = records
        .map(|records| History::new(scene, shaped, records, warnings))
        .unwrap_or_default();
    let has_leaders = scene.looks.iter().any(|look| look.style.callouts)
        || history.pins.iter().any(|pin| pin.has_leader);
    let rules = ConflictRules {
        scene,
        allow_ambiguous: style.allow_ambiguous,
        has_leaders,
    };
    let mut context = PlacementContext::new(rules, shaped, panels, options.solver == Solver::Paper);
    for &shape in &history.pins {
        context.fix(shape, true);
        statuses[shape.site as usize] = Some(LabelStatus::Pinned(shape));
    }
    for site in history
        .idle_pins
        .iter()
        .filter_map(|(entry, _)| scene.entries[*entry as usize].site.ok())
    {
        statuses[site as usize] = Some(LabelStatus::Dropped(Reason::Outside));
    }
    let open = (0..scene.sites.len() as u32).filter(|&site| statuses[site as usize].is_none());
    let (forced, free): (Vec<_>, Vec<_>) =
        open.partition(|&site| scene.sites[site as usize].forced || history.forced.contains(&site));
    let keep_all = Options {
        overlap: true,
        ..options.clone()
    };
    for (_, shape) in history
        .solve(
            &LabelProblem {
                context: &context,
                sites: &forced,
                scope: Scope::Forced,
                held: &[],
            },
            &keep_all,
            &|_| {},
        )
        .chosen
    {
        context.fix(shape, false);
        statuses[shape.site as usize] = Some(LabelStatus::Placed(shape));
    }
    let weight_of = |statuses: &[Option<LabelStatus>]| -> f64 {
        let placed = statuses
            .iter()
            .zip(&scene.sites)
            .filter(|(status, _)| status.is_some_and(|status| status.shape().is_some()));
        placed.fold(0.0, |total, (_, site)| total + site.importance.weight)
    };
    let fixed_weight = weight_of(&statuses);

    let problem = LabelProblem {
        context: &context,
        sites: &free,
        scope: Scope::WithCallouts,
        held: &[],
    };
    let mut outcome = history.solve(&problem, &options, progress);
    if style.min_repeat > 0.0 {
        outcome = repeats::thin(
            &problem,
            outcome,
            style.min_repeat,
            options.overlap,
            &mut statuses,
        );
    }
    outcome
        .chosen
        .iter()
        .for_each(|(_, shape)| statuses[shape.site as usize] = Some(LabelStatus::Placed(*shape)));
    let weight = weight_of(&statuses);
    outcome.proof = outcome.proof.map(|proof| Proof {
        bound: proof.bound + fixed_weight,
        ..proof
    });
    let (upper_bound, optimal) = outcome.certificate(weight);

    let premises = [
        (problem.keeps_heaviest(), Premise::HeaviestLabel),
        (!forced.is_empty(), Premise::ForcedLabels),
    ];
    let premises = premises
        .into_iter()
        .filter(|(holds, _)| *holds && upper_bound.is_some())
        .map(|(_, premise)| premise);
    let premises = premises.collect();

    let explain = |(site, status): (usize, Option<LabelStatus>)| {
        status.unwrap_or_else(|| LabelStatus::Dropped(context.why_dropped(site as u32)))
    };
    let statuses: Vec<_> = statuses.into_par_iter().enumerate().map(explain).collect();
    let can_overlap = options.overlap || free.len() < statuses.len();
    let inks: Vec<_> = statuses
        .iter()
        .filter(|_| can_overlap)
        .filter_map(LabelStatus::shape)
        .map(LabelShape::ink)
        .collect();
    let overlapping = solve::overlapping(&inks)
        .into_iter()
        .filter(|overlaps| *overlaps)
        .count();
    let dropped_shapes = if style.show_dropped {
        dropped_shapes(&context, &statuses)
    } else {
        Vec::new()
    };
    let optimal = optimal || (options.overlap && overlapping == 0);
    Labelling {
        statuses,
        overlapping,
        weight,
        upper_bound,
        optimal,
        premises,
        idle_pins: history.idle_pins,
        dropped_shapes,
    }
}

/// Solves from nothing. Callouts are a last resort, so they are first tried only on what is left
/// without them; the plan that mixes them in freely wins only if it places more.
fn solve_afresh(
    problem: &LabelProblem,
    options: &Options,
    progress: Progress,
) -> Outcome<LabelShape> {
    let scene = problem.context.rules.scene;
    if options.overlap || options.solver == Solver::Greedy || !problem.context.rules.has_leaders {
        return solve::place(problem, options, progress);
    }
    let near = solve::place(
        &LabelProblem {
            scope: Scope::Near,
            ..*problem
        },
        options,
        &|done| progress(done / 2.0),
    );
    let sparing = history::extend(problem, &near, |_| true);
    let mixed = solve::place(problem, options, &|done| progress(done / 2.0));
    let weight = |outcome: &Outcome<LabelShape>| -> f64 {
        outcome
            .chosen
            .iter()
            .map(|(_, shape)| scene.sites[shape.site as usize].importance.weight)
            .sum()
    };
    let is_ranked = scene.layers.iter().any(|layer| layer.rank.is_some());
    if is_ranked || weight(&mixed) > weight(&sparing) {
        mixed
    } else {
        Outcome {
            proof: mixed.proof,
            ..sparing
        }
    }
}

fn dropped_shapes(context: &PlacementContext, statuses: &[LabelStatus]) -> Vec<LabelShape> {
    let first_shape = |site: usize| {
        let mut first = None;
        context.shapes(site as u32, Scope::Near, |shape, _| {
            first = Some(shape);
            false
        });
        first
    };
    (0..statuses.len())
        .filter(|&site| statuses[site].shape().is_none())
        .filter_map(first_shape)
        .collect()
}
