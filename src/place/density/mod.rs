//! Thins the thick parts of a map, for `--density`. Only points are thinned.
//!
//! Most of that is done before the search, by selecting the places that may be named. What still
//! comes out too full is trimmed after it.

mod select;
mod trim;

use super::candidates::Scope;
use super::context::PlacementContext;
use super::history::{EarlierLabel, History};
use super::problem::LabelProblem;
use super::shape::LabelShape;
use super::status::LabelStatus;
use crate::scene::Reason;
use crate::solve::Outcome;
use trim::Windows;

/// Ink may exceed the selection's limit by this share of a window, so that few labels are trimmed.
const TOLERANCE: f64 = 0.01;
/// A label that the last run dropped must leave this much of the limit unused. Else it could come
/// back at another position, on a map where nothing has changed.
const RELUCTANCE: f64 = 0.25;

pub(super) struct Thinning<'a> {
    /// The share of the ground that names may cover.
    limit: f64,
    history: &'a History,
}

impl<'a> Thinning<'a> {
    /// None at a density of 1, where only room limits the labels. The limit grows without end
    /// toward that.
    pub fn new(density: f64, history: &'a History) -> Option<Self> {
        (density < 1.0).then(|| Self {
            limit: 0.5 * density / (1.0 - density * density).sqrt(),
            history,
        })
    }

    fn earlier(&self, site: u32) -> &EarlierLabel {
        self.history
            .earlier
            .get(site as usize)
            .unwrap_or(&EarlierLabel::Unknown)
    }

    fn was_placed(&self, site: u32) -> bool {
        matches!(self.earlier(site), EarlierLabel::Placed { .. })
    }

    /// Drops the sites that may not be named, and returns the others. `decided` has the fixed labels.
    pub fn select(
        &self,
        context: &PlacementContext,
        sites: Vec<u32>,
        decided: &mut [Option<LabelStatus>],
    ) -> Vec<u32> {
        let problem = LabelProblem::new(context, &sites, Scope::WithCallouts);
        let fixed = decided
            .iter()
            .flatten()
            .filter_map(LabelStatus::shape)
            .map(LabelShape::ink);
        let is_selected = select::select(&problem, self.limit, fixed, |site| self.was_placed(site));

        let mut selected = Vec::new();
        for (site, is_selected) in sites.into_iter().zip(is_selected) {
            if is_selected {
                selected.push(site);
            } else {
                decided[site as usize] = Some(LabelStatus::Dropped(Reason::Crowded));
            }
        }
        selected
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
            shapes.partition(|shape| site(shape).area.is_none() && !self.was_placed(shape.site));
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
            .for_each(|shape| windows.add(&shape.ink()));

        let mut trimmed = foldhash::HashSet::default();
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
