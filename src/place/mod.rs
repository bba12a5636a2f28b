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
pub(crate) use rules::Texts;
pub(crate) use shape::{Align, Pose, line_step};

use crate::error::Warnings;
use crate::geometry::Bounds;
use crate::scene::{Entry, Marker, Reason, Scene};
use crate::solve::{self, Options, Outcome, Progress, Proof, Solver, Source};
use crate::style::{Crowding, MapStyle};
use context::{Contest, Ground, Scope};
use history::History;
use rules::Rules;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fate {
    Placed(Pose),
    Pinned(Pose),
    Dropped(Reason),
}

impl Fate {
    pub fn pose(&self) -> Option<&Pose> {
        match self {
            Self::Placed(pose) | Self::Pinned(pose) => Some(pose),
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

pub(crate) struct Choices {
    /// For each site.
    pub fates: Vec<Fate>,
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
    pub ghosts: Vec<Pose>,
}

impl Choices {
    pub fn fate(&self, entry: &Entry) -> Fate {
        entry.site.map_or_else(Fate::Dropped, |site| self.fates[site as usize])
    }

    pub fn shows(&self, scene: &Scene, marker: &Marker) -> bool {
        let is_labelled = |entry: u32| self.fate(&scene.entries[entry as usize]).pose().is_some();
        let reach = scene.marker_reach(marker);
        reach > 0.0
            && scene.frame.canvas.distance_squared(marker.at) < reach * reach
            && (scene.crowding != Crowding::DropPoints || marker.entry.is_none_or(is_labelled))
    }
}

/// `records` are those of a pins file.
pub(crate) fn place(
    scene: &Scene,
    texts: &Texts,
    style: &MapStyle,
    panels: &[Bounds],
    records: Option<Vec<Record>>,
    progress: Progress,
    warnings: &mut Warnings,
) -> Choices {
    let options = Options { overlap: scene.crowding == Crowding::Overlap, ..style.solver.clone() };
    let mut fates = vec![None; scene.sites.len()];
    let history = records.map(|records| History::new(scene, texts, records, warnings)).unwrap_or_default();
    let has_leaders =
        scene.looks.iter().any(|look| look.style.callouts) || history.pins.iter().any(|pin| pin.has_leader);
    let rules = Rules { scene, allow_ambiguous: style.allow_ambiguous, has_leaders };
    let mut ground = Ground::new(rules, texts, panels, options.solver == Solver::Paper);
    for &pose in &history.pins {
        ground.fix(pose, true);
        fates[pose.site as usize] = Some(Fate::Pinned(pose));
    }
    for site in history.idle_pins.iter().filter_map(|(entry, _)| scene.entries[*entry as usize].site.ok()) {
        fates[site as usize] = Some(Fate::Dropped(Reason::Outside));
    }
    let open = (0..scene.sites.len() as u32).filter(|&site| fates[site as usize].is_none());
    let (forced, free): (Vec<_>, Vec<_>) =
        open.partition(|&site| scene.sites[site as usize].forced || history.forced.contains(&site));
    let keep_all = Options { overlap: true, ..options.clone() };
    for (_, pose) in history
        .solve(&Contest { ground: &ground, sites: &forced, scope: Scope::Forced, held: &[] }, &keep_all, &|_| {})
        .chosen
    {
        ground.fix(pose, false);
        fates[pose.site as usize] = Some(Fate::Placed(pose));
    }
    let weight_of = |fates: &[Option<Fate>]| -> f64 {
        let placed = fates.iter().zip(&scene.sites).filter(|(fate, _)| fate.is_some_and(|fate| fate.pose().is_some()));
        placed.fold(0.0, |total, (_, site)| total + site.importance.weight)
    };
    let fixed_weight = weight_of(&fates);

    let contest = Contest { ground: &ground, sites: &free, scope: Scope::WithCallouts, held: &[] };
    let mut outcome = history.solve(&contest, &options, progress);
    if style.min_repeat > 0.0 {
        outcome = repeats::thin(&contest, outcome, style.min_repeat, options.overlap, &mut fates);
    }
    outcome.chosen.iter().for_each(|(_, pose)| fates[pose.site as usize] = Some(Fate::Placed(*pose)));
    let weight = weight_of(&fates);
    outcome.proof = outcome.proof.map(|proof| Proof { bound: proof.bound + fixed_weight, ..proof });
    let (upper_bound, optimal) = outcome.certificate(weight);

    let premises = [(contest.keeps_heaviest(), Premise::HeaviestLabel), (!forced.is_empty(), Premise::ForcedLabels)];
    let premises =
        premises.into_iter().filter(|(holds, _)| *holds && upper_bound.is_some()).map(|(_, premise)| premise);
    let premises = premises.collect();

    let explain =
        |(site, fate): (usize, Option<Fate>)| fate.unwrap_or_else(|| Fate::Dropped(ground.why_dropped(site as u32)));
    let fates: Vec<_> = fates.into_par_iter().enumerate().map(explain).collect();
    let can_overlap = options.overlap || free.len() < fates.len();
    let inks: Vec<_> = fates.iter().filter(|_| can_overlap).filter_map(Fate::pose).map(Pose::ink).collect();
    let overlapping = solve::overlapping(&inks).into_iter().filter(|overlaps| *overlaps).count();
    let ghosts = if style.show_dropped { ghosts(&ground, &fates) } else { Vec::new() };
    let optimal = optimal || (options.overlap && overlapping == 0);
    Choices { fates, overlapping, weight, upper_bound, optimal, premises, idle_pins: history.idle_pins, ghosts }
}

/// Solves from nothing. Callouts are a last resort, so they are first tried only on what is left without
/// them; the plan that mixes them in freely wins only if it places more.
fn solve_afresh(contest: &Contest, options: &Options, progress: Progress) -> Outcome<Pose> {
    let scene = contest.ground.rules.scene;
    if options.overlap || options.solver == Solver::Greedy || !contest.ground.rules.has_leaders {
        return solve::place(contest, options, progress);
    }
    let near = solve::place(&Contest { scope: Scope::Near, ..*contest }, options, &|done| progress(done / 2.0));
    let sparing = history::extend(contest, &near, |_| true);
    let mixed = solve::place(contest, options, &|done| progress(done / 2.0));
    let weight = |outcome: &Outcome<Pose>| -> f64 {
        outcome.chosen.iter().map(|(_, pose)| scene.sites[pose.site as usize].importance.weight).sum()
    };
    let is_ranked = scene.layers.iter().any(|layer| layer.rank.is_some());
    if is_ranked || weight(&mixed) > weight(&sparing) { mixed } else { Outcome { proof: mixed.proof, ..sparing } }
}

fn ghosts(ground: &Ground, fates: &[Fate]) -> Vec<Pose> {
    let first_pose = |site: usize| {
        let mut first = None;
        ground.poses(site as u32, Scope::Near, |pose, _| {
            first = Some(pose);
            false
        });
        first
    };
    (0..fates.len()).filter(|&site| fates[site].pose().is_none()).filter_map(first_pose).collect()
}
