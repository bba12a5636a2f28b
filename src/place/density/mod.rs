//! Thins the thick parts of a map, for `--density`. Only points are thinned.
//!
//! Most of that is done before the search, by selecting the places that may be named. What still
//! comes out too full is trimmed after it.

mod select;
mod trim;

use foldhash::{HashMap, HashSet};

use super::candidates::Scope;
use super::context::PlacementContext;
use super::history::{EarlierLabel, History};
use super::problem::LabelProblem;
use super::shape::LabelShape;
use super::status::LabelStatus;
use crate::scene::{Reason, Scene};
use crate::solve::Outcome;
use trim::Windows;

/// Ink may exceed the selection's limit by this share of a window, so that few labels are trimmed.
const TOLERANCE: f64 = 0.01;
/// A label that the last run dropped must leave this much of the limit unused. Else it could come
/// back at another position, on a map where nothing has changed.
const RELUCTANCE: f64 = 0.25;
/// In ems: about a name's length.
const LONE: f64 = 6.0;

pub(super) struct Thinning<'a> {
    /// The share of the ground that names may cover.
    limit: f64,
    history: &'a History,
    /// The sites of points that have no other near them, which are never thinned.
    lone: HashSet<u32>,
}

impl<'a> Thinning<'a> {
    /// None at a density of 1, where only room limits the labels. The limit grows without end
    /// toward that.
    pub fn new(density: f64, scene: &Scene, history: &'a History) -> Option<Self> {
        (density < 1.0).then(|| Self {
            limit: 0.5 * density / (1.0 - density * density).sqrt(),
            history,
            lone: lone_sites(scene),
        })
    }

    fn earlier(&self, site: u32) -> &EarlierLabel {
        self.history
            .earlier
            .get(site as usize)
            .unwrap_or(&EarlierLabel::Unknown)
    }

    fn must_stay(&self, site: u32) -> bool {
        self.lone.contains(&site) || matches!(self.earlier(site), EarlierLabel::Placed { .. })
    }

    /// Drops the sites that may not be named, and returns the others. `decided` has the fixed
    /// labels.
    pub fn select(
        &self,
        context: &PlacementContext,
        sites: Vec<u32>,
        decided: &mut [Option<LabelStatus>],
    ) -> Vec<u32> {
        // Fixed labels take their turn like the rest, so that pinning one where it is changes
        // nothing.
        let is_fixed =
            |site: u32| decided[site as usize].is_some_and(|status| status.shape().is_some());
        let mut all: Vec<_> = (0..decided.len() as u32)
            .filter(|&site| is_fixed(site))
            .chain(sites)
            .collect();
        all.sort_unstable();

        let problem = LabelProblem::new(context, &all, Scope::WithCallouts);
        let must_stay = |site| is_fixed(site) || self.must_stay(site);
        let is_selected = select::select(&problem, self.limit, must_stay);

        for (&site, _) in all
            .iter()
            .zip(is_selected)
            .filter(|(_, is_selected)| !is_selected)
        {
            decided[site as usize] = Some(LabelStatus::Dropped(Reason::Crowded));
        }
        all.retain(|&site| decided[site as usize].is_none());
        all
    }

    /// The bound stays true of what is left, but is no longer met.
    pub fn trim(
        &self,
        context: &PlacementContext,
        outcome: &mut Outcome<LabelShape>,
        decided: &[Option<LabelStatus>],
    ) {
        let site = |shape: &LabelShape| context.rules.site(shape).0;
        let shapes = outcome.chosen.iter().map(|(_, shape)| shape);
        let (mut free, staying): (Vec<&LabelShape>, Vec<&LabelShape>) =
            shapes.partition(|shape| site(shape).is_point() && !self.must_stay(shape.site));
        free.sort_by(|a, b| site(a).importance.compare(&site(b).importance));

        if free.is_empty() {
            return;
        }

        let sizes = outcome
            .chosen
            .iter()
            .map(|(_, shape)| f64::from(shape.size));
        let mut windows = Windows::new(sizes.fold(f64::MAX, f64::min));
        let fixed = decided.iter().flatten().filter_map(LabelStatus::shape);
        fixed
            .chain(staying)
            // The bounds of a slanting name are mostly not ink.
            .filter(|shape| shape.pose().is_none())
            .for_each(|shape| windows.add(&shape.ink()));

        let mut trimmed = HashSet::default();
        for shape in free {
            let share = match self.earlier(shape.site) {
                EarlierLabel::Dropped => (1.0 - RELUCTANCE) * self.limit,
                _ => self.limit + TOLERANCE,
            };
            if windows.has_room(&shape.ink(), share) {
                windows.add(&shape.ink());
            } else {
                trimmed.insert(shape.site);
            }
        }

        outcome
            .chosen
            .retain(|(_, shape)| !trimmed.contains(&shape.site));
        if let Some(proof) = &mut outcome.proof {
            proof.met &= trimmed.is_empty();
        }
    }
}

/// Those that are alone in their cell of a grid, and in the eight round it.
fn lone_sites(scene: &Scene) -> HashSet<u32> {
    let points = || (0..).zip(&scene.sites).filter(|(_, site)| site.is_point());
    let smallest = points()
        .map(|(_, site)| scene.font_size(site))
        .fold(f64::MAX, f64::min);

    // Each cell's last site, and its count.
    let mut cells = HashMap::<[i32; 2], (u32, usize)>::default();
    for (index, site) in points() {
        let cell = cells
            .entry(site.at.map(|px| (px / (LONE * smallest)) as i32))
            .or_default();
        *cell = (index, cell.1 + 1);
    }

    let count_around = |[column, row]: [i32; 2]| -> usize {
        let around =
            (0..9).filter_map(|step| cells.get(&[column + step % 3 - 1, row + step / 3 - 1]));
        around.map(|(_, count)| count).sum()
    };
    let alone = cells.iter().filter(|(cell, _)| count_around(**cell) == 1);
    alone.map(|(_, (site, _))| *site).collect()
}
