//! Drops labels that repeat a text close by.

use foldhash::HashMap;

use super::problem::LabelProblem;
use super::shape::LabelShape;
use super::status::LabelStatus;
use crate::plane::Xy;
use crate::scene::{Reason, Scene};
use crate::solve::Outcome;

/// A text, and a cell as wide as the repeat distance.
type Key<'a> = (&'a str, i64, i64);

/// The features whose labels stay.
struct Kept<'a> {
    scene: &'a Scene,
    distance: f64,
    cells: HashMap<Key<'a>, Vec<(u32, Xy)>>,
}

impl<'a> Kept<'a> {
    fn key(&self, site: u32) -> Key<'a> {
        let site = &self.scene.sites[site as usize];
        (
            &site.text,
            (site.at[0] / self.distance.max(1.0)) as i64,
            (site.at[1] / self.distance.max(1.0)) as i64,
        )
    }

    fn add(&mut self, site: u32) {
        self.cells
            .entry(self.key(site))
            .or_default()
            .push((site, self.scene.sites[site as usize].at));
    }

    /// Adds the labels placed, the most important first. Tells whether any was a repeat.
    fn add_unless_repeated(&mut self, outcome: &Outcome<LabelShape>) -> bool {
        let importance = |site: u32| self.scene.sites[site as usize].importance;
        let mut placed: Vec<_> = outcome.chosen.iter().map(|(_, shape)| shape.site).collect();
        placed.sort_by(|&a, &b| importance(a).compare(&importance(b)));

        let mut any_repeat = false;
        for site in placed {
            if self.is_repeated_by(site) {
                any_repeat = true;
            } else {
                self.add(site);
            }
        }
        any_repeat
    }

    fn is_repeated_by(&self, site: u32) -> bool {
        let ((text, column, row), [x, y]) = (self.key(site), self.scene.sites[site as usize].at);
        let cells = (0..9).filter_map(|step| {
            self.cells
                .get(&(text, column + step % 3 - 1, row + step / 3 - 1))
        });
        cells
            .flatten()
            .any(|(other, at)| *other != site && (at[0] - x).hypot(at[1] - y) < self.distance)
    }
}

/// Of the placed labels with one text within `distance`, the most important stays. The room that
/// the others leave is filled again. `statuses` holds the fixed labels, and receives the
/// duplicates.
pub(super) fn thin(
    problem: &LabelProblem,
    mut outcome: Outcome<LabelShape>,
    distance: f64,
    overlap: bool,
    statuses: &mut [Option<LabelStatus>],
) -> Outcome<LabelShape> {
    let scene = problem.context.rules.scene;
    let mut sites = problem.sites.to_vec();
    loop {
        let mut kept = Kept {
            scene,
            distance,
            cells: HashMap::default(),
        };
        for fixed in statuses.iter().flatten().filter_map(LabelStatus::shape) {
            kept.add(fixed.site);
        }
        let any_dropped = kept.add_unless_repeated(&outcome);

        // Repeats leave the problem, placed or not, so that they do not take the room that is
        // freed.
        sites.retain(|&site| {
            let repeats = kept.is_repeated_by(site);
            statuses[site as usize] = repeats.then_some(LabelStatus::Dropped(Reason::Duplicate));
            !repeats
        });
        if !any_dropped {
            return outcome;
        }

        outcome
            .chosen
            .retain(|(_, shape)| statuses[shape.site as usize].is_none());
        if !overlap {
            outcome = LabelProblem {
                sites: &sites,
                ..*problem
            }
            .extend(&outcome);
        }
    }
}
