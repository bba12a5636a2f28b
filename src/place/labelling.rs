//! Places a scene's labels and holds the answer, which can be edited and solved again.
//!
//! Pins are fixed first, then the forced labels, and then all the rest are solved together.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use rayon::prelude::*;

use super::candidates::Scope;
use super::context::PlacementContext;
use super::density::Thinning;
use super::history::History;
use super::line_repeats;
use super::pinned::shape_at_corner;
use super::pins::Record;
use super::problem::LabelProblem;
use super::repeats;
use super::rules::ConflictRules;
use super::shape::LabelShape;
use super::shaped::ShapedLabels;
use super::status::LabelStatus;
use crate::error::{Error, Result, Warnings};
use crate::geometry::Bounds;
use crate::plane::Xy;
use crate::scene::{Entry, Marker, Reason, Scene};
use crate::solve::{CandidateSource, Options, Progress, Solver};
use crate::style::{Crowding, MapStyle};

/// What is to be labelled. It stays the same from one solve to the next.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub scene: &'a Scene,
    pub shaped: &'a ShapedLabels,
    pub style: &'a MapStyle,
    /// The title, the legend and the like.
    pub panels: &'a [Bounds],
}

#[derive(Clone, Copy)]
pub(crate) enum Premise {
    /// The heaviest label that fits at all is placed.
    HeaviestLabel,
    /// The forced labels stay where they were put before the others.
    ForcedLabels,
    /// Only the places that `--density` selects may be named.
    Density,
}

pub(crate) struct Labelling {
    /// For each site.
    pub statuses: Vec<LabelStatus>,
    /// How many labels' ink boxes overlap another's.
    pub overlapping: usize,
    pub weight: f64,
    pub upper_bound: Option<f64>,
    /// The weight less the penalties, where those are shares of it.
    pub score: f64,
    pub score_bound: Option<f64>,
    pub optimal: bool,
    /// What the bound takes as settled. A placement that gave it up could weigh more.
    pub premises: Vec<Premise>,
    /// Pins that this map cannot show, by entry, kept so that they are not lost.
    pub idle_pins: Vec<(u32, Record)>,
    /// Of the pins that cannot be shown, or lie on each other.
    pub pin_warnings: Vec<String>,
    /// With `--show-dropped`, where the dropped labels would have liked to be.
    pub dropped_shapes: Vec<LabelShape>,
    /// By the look and the feature of each way of a line that is named: the sites of its own
    /// labels.
    borne: HashMap<(u16, u32), Vec<u32>>,
    /// Sites pinned without a position.
    forced_by_pins: BTreeSet<u32>,
    /// For the next solve: some sites' new pin, or none.
    edits: BTreeMap<u32, Option<LabelShape>>,
}

/// For each site, its status once that is decided.
type Decided = Vec<Option<LabelStatus>>;

impl Labelling {
    /// `records` are those of a pins file.
    pub fn new(
        task: Task,
        records: Option<Vec<Record>>,
        progress: Progress,
        warnings: &mut Warnings,
    ) -> Self {
        let history = match records {
            Some(records) => History::of_records(task.scene, task.shaped, records, warnings),
            None => History::default(),
        };
        Self::solve(task, history, progress)
    }

    /// From the next solve on, the top left corner of the site's label is here.
    pub fn pin(&mut self, task: Task, site: u32, corner: Xy) -> Result<()> {
        if !task.shaped.typeset[site as usize].has_ink() {
            return Err(Error::usage(
                "its label has no text, so there is nothing to pin",
            ));
        }

        let canvas = &task
            .scene
            .frame(task.scene.sites[site as usize].frame)
            .canvas;
        let present = self.statuses[site as usize].shape();
        let shape = canvas
            .contains(corner[0], corner[1])
            .then(|| shape_at_corner(task.scene, task.shaped, site, present, corner));
        let Some(shape) = shape.filter(|shape| canvas.encloses(&shape.ink())) else {
            return Err(Error::usage(format!(
                "at {corner:?} its label would leave the canvas of {} x {} px; pin it farther in",
                canvas.width(),
                canvas.height()
            )));
        };

        self.edits.insert(site, Some(shape));
        Ok(())
    }

    /// From the next solve on, the site's label is free. One that has no pin is left as it is.
    pub fn unpin(&mut self, scene: &Scene, site: u32) {
        let entry = scene.sites[site as usize].entry;
        let has_pin = matches!(self.statuses[site as usize], LabelStatus::Pinned(_))
            || self.forced_by_pins.contains(&site)
            || self.idle_pins.iter().any(|(own, _)| *own == entry);

        if has_pin {
            self.edits.insert(site, None);
        } else {
            self.edits.remove(&site);
        }
    }

    pub fn is_edited(&self) -> bool {
        !self.edits.is_empty()
    }

    /// The answer after the edits. Other labels move only where they must.
    pub fn solve_again(&self, task: Task, progress: Progress) -> Self {
        let is_edited = |site: &u32| self.edits.contains_key(site);
        let mut history = History::of_statuses(&self.statuses, &self.edits);

        history.forced.clone_from(&self.forced_by_pins);
        history.forced.retain(|site| !is_edited(site));
        history.idle_pins.clone_from(&self.idle_pins);
        history.idle_pins.retain(|(entry, _)| {
            !task.scene.entries[*entry as usize]
                .site
                .as_ref()
                .is_ok_and(is_edited)
        });

        Self::solve(task, history, progress)
    }

    fn solve(task: Task, history: History, progress: Progress) -> Self {
        let Task { scene, style, .. } = task;
        let options = Options {
            overlap: scene.crowding == Crowding::Overlap,
            ..style.solver.clone()
        };
        let mut context = context_of(task, &history);

        // What is settled before the search.
        let mut decided = fix_pins(&mut context, &history);
        let (forced, mut free) = undecided_sites(scene, &decided, &history);
        fix_forced(&mut context, &forced, &history, &options, &mut decided);
        let fixed_weight = placed_weight(scene, &decided);
        let unthinned = free.len();
        let thinning = Thinning::new(style.density, scene, &history);
        if let Some(thinning) = &thinning {
            free = thinning.select(&context, free, &mut decided);
        }

        // All the rest, together.
        let problem = LabelProblem::new(&context, &free, Scope::WithCallouts);
        let mut outcome = history.solve(&problem, &options, progress);
        if style.min_repeat > 0.0 {
            outcome = repeats::thin(
                &problem,
                outcome,
                style.min_repeat,
                options.overlap,
                &mut decided,
            );
        }
        if let Some(thinning) = &thinning {
            thinning.trim(&context, &mut outcome, &decided);
        }
        for (_, shape) in &outcome.chosen {
            decided[shape.site as usize] = Some(LabelStatus::Placed(*shape));
        }

        // The certificate, which the solver gave for the free labels alone.
        let weight = placed_weight(scene, &decided);
        if !history.pins.is_empty() {
            outcome.proof = None;
        }
        if let Some(proof) = &mut outcome.proof {
            proof.bound += fixed_weight;
        }
        let score = weight - problem.penalties_of(&outcome);
        let (score_bound, meets_bound) = outcome.certificate(score);
        let upper_bound = match score_bound {
            // A bound on the score is none on the weight, of which only the whole is certain.
            Some(_) if problem.trades() => Some(weight + unplaced_weight(scene, &free, &decided)),
            same => same,
        };
        let premises = score_bound.map(|_| premises(&problem, &forced, free.len() < unthinned));

        let unfixed = outcome.chosen.iter().map(|(_, shape)| *shape);
        line_repeats::add(&mut context, unfixed, style.min_repeat, &mut decided);

        let statuses = explain_dropped(&context, decided);
        let can_overlap = options.overlap || !(forced.is_empty() && history.pins.is_empty());
        let overlapping = if can_overlap {
            count_overlapping(task.shaped, &statuses)
        } else {
            0
        };
        Self {
            dropped_shapes: if style.show_dropped {
                dropped_shapes(&context, &statuses)
            } else {
                Vec::new()
            },
            borne: borne_by_ways(scene, task.shaped, &statuses),
            statuses,
            overlapping,
            weight,
            upper_bound,
            score,
            score_bound,
            optimal: meets_bound || (options.overlap && overlapping == 0),
            premises: premises.unwrap_or_default(),
            pin_warnings: history.pin_warnings(task.shaped),
            idle_pins: history.idle_pins,
            forced_by_pins: history.forced,
            edits: BTreeMap::new(),
        }
    }

    /// Of its first label, if it has several.
    pub fn status(&self, entry: &Entry) -> LabelStatus {
        let site = match self.labels_of_way(entry) {
            Some([first, ..]) => Ok(*first),
            Some([]) => Err(Reason::Joined),
            None => entry.site,
        };
        site.map_or_else(LabelStatus::Dropped, |site| self.statuses[site as usize])
    }

    /// Finds again which way bears each label, after more lines have got one.
    pub(super) fn find_bearers(&mut self, scene: &Scene, shaped: &ShapedLabels) {
        self.borne = borne_by_ways(scene, shaped, &self.statuses);
    }

    /// The sites of the labels that lie on a way, if its line is named.
    pub fn labels_of_way(&self, entry: &Entry) -> Option<&[u32]> {
        self.borne
            .get(&(entry.look, entry.feature))
            .map(Vec::as_slice)
    }

    pub fn shows(&self, scene: &Scene, marker: &Marker) -> bool {
        let reach = scene.marker_reach(marker);
        reach > 0.0
            && scene.view.canvas.distance_squared(marker.at) < reach * reach
            && (scene.crowding != Crowding::DropPoints || self.is_named(scene, marker))
    }

    /// Whether the marker is drawn as a pale dot. One whose name is in another frame has been given
    /// no room in its own, and would make a blot with its fellows.
    pub fn fades(&self, scene: &Scene, marker: &Marker) -> bool {
        let frame = |entry: u32| scene.frame_of(&scene.entries[entry as usize]);
        let is_elsewhere = marker
            .entry
            .and_then(frame)
            .is_some_and(|frame| frame != marker.frame);
        (scene.crowding == Crowding::Fade && !self.is_named(scene, marker))
            || (scene.crowding.ties_markers_to_labels() && is_elsewhere)
    }

    /// A marker of a layer with no labels counts as named.
    fn is_named(&self, scene: &Scene, marker: &Marker) -> bool {
        let status = |entry: u32| self.status(&scene.entries[entry as usize]);
        marker
            .entry
            .is_none_or(|entry| status(entry).shape().is_some())
    }
}

pub(super) fn context_of<'a>(task: Task<'a>, history: &History) -> PlacementContext<'a> {
    let Task { scene, style, .. } = task;
    let rules = ConflictRules {
        scene,
        turned: &task.shaped.turned,
        allow_ambiguous: style.allow_ambiguous,
        clearance: style.clearance,
        has_leaders: scene.looks.iter().any(|look| look.style.callouts)
            || history.pins.iter().any(|pin| pin.has_leader),
    };
    PlacementContext::new(
        rules,
        task.shaped,
        task.panels,
        style.solver.solver == Solver::Paper,
    )
}

fn fix_pins(context: &mut PlacementContext, history: &History) -> Decided {
    let scene = context.rules.scene;
    let mut decided = vec![None; scene.sites.len()];
    for &shape in &history.pins {
        context.fix(shape, true);
        decided[shape.site as usize] = Some(LabelStatus::Pinned(shape));
    }

    for (entry, _) in &history.idle_pins {
        if let Ok(site) = scene.entries[*entry as usize].site {
            decided[site as usize] = Some(LabelStatus::Dropped(Reason::Outside));
        }
    }
    decided
}

/// Those that must be placed, and the others.
fn undecided_sites(scene: &Scene, decided: &Decided, history: &History) -> (Vec<u32>, Vec<u32>) {
    (0..scene.sites.len() as u32)
        .filter(|&site| decided[site as usize].is_none() && !scene.sites[site as usize].is_repeat())
        .partition(|&site| scene.sites[site as usize].forced || history.forced.contains(&site))
}

/// Places every forced label, with as few colliding as can be.
fn fix_forced(
    context: &mut PlacementContext,
    forced: &[u32],
    history: &History,
    options: &Options,
    decided: &mut Decided,
) {
    let keep_all = Options {
        overlap: true,
        ..options.clone()
    };
    let problem = LabelProblem::new(context, forced, Scope::Forced);
    for (_, shape) in history.solve(&problem, &keep_all, &|_| {}).chosen {
        context.fix(shape, false);
        // A pin that had no position has one now, and keeps it.
        decided[shape.site as usize] = Some(if history.forced.contains(&shape.site) {
            LabelStatus::Pinned(shape)
        } else {
            LabelStatus::Placed(shape)
        });
    }
}

fn unplaced_weight(scene: &Scene, sites: &[u32], decided: &Decided) -> f64 {
    let unplaced = sites
        .iter()
        .filter(|&&site| decided[site as usize].is_none());
    unplaced
        .map(|&site| scene.sites[site as usize].importance.weight)
        .sum()
}

fn placed_weight(scene: &Scene, decided: &Decided) -> f64 {
    let mut total = 0.0;
    for (status, site) in decided.iter().zip(&scene.sites) {
        if status.is_some_and(|status| status.shape().is_some()) {
            total += site.importance.weight;
        }
    }
    total
}

fn premises(problem: &LabelProblem, forced: &[u32], is_thinned: bool) -> Vec<Premise> {
    let mut premises = Vec::new();
    if problem.keeps_heaviest() {
        premises.push(Premise::HeaviestLabel);
    }
    if !forced.is_empty() {
        premises.push(Premise::ForcedLabels);
    }
    if is_thinned {
        premises.push(Premise::Density);
    }
    premises
}

/// Gives each label that is still undecided the reason why it is dropped.
fn explain_dropped(context: &PlacementContext, decided: Decided) -> Vec<LabelStatus> {
    decided
        .into_par_iter()
        .enumerate()
        .map(|(site, status)| {
            status.unwrap_or_else(|| LabelStatus::Dropped(context.why_dropped(site as u32)))
        })
        .collect()
}

fn count_overlapping(shaped: &ShapedLabels, statuses: &[LabelStatus]) -> usize {
    let shapes: Vec<_> = statuses
        .iter()
        .filter_map(LabelStatus::shape)
        .copied()
        .collect();
    let overlaps = shaped.turned.overlapping(&shapes);
    overlaps.into_iter().filter(|overlaps| *overlaps).count()
}

/// For each way that bears labels, their sites. It is empty for the other ways of a named line.
fn borne_by_ways(
    scene: &Scene,
    shaped: &ShapedLabels,
    statuses: &[LabelStatus],
) -> HashMap<(u16, u32), Vec<u32>> {
    let key = |entry: u32| {
        (
            scene.entries[entry as usize].look,
            scene.entries[entry as usize].feature,
        )
    };

    let mut borne: HashMap<_, Vec<u32>> = HashMap::default();
    let lines = (0..)
        .zip(&scene.sites)
        .filter_map(|(index, site)| Some((index, site.course()?)));
    for (site, course) in lines {
        let Some(shape) = statuses[site as usize].shape() else {
            continue;
        };
        for (entry, _) in &course.members {
            borne.entry(key(*entry)).or_default();
        }
        let bearer = scene.bearer(site, shaped.middle(scene, shape));
        borne.entry(key(bearer)).or_default().push(site);
    }
    borne
}

fn dropped_shapes(context: &PlacementContext, statuses: &[LabelStatus]) -> Vec<LabelShape> {
    let dropped = (0..).zip(statuses).filter(|(site, status)| {
        status.shape().is_none() && !context.rules.scene.sites[*site as usize].is_repeat()
    });
    dropped
        .filter_map(|(site, _)| context.first_shape(site))
        .collect()
}
