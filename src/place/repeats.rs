//! Drops labels that repeat a text close by.

use foldhash::HashMap;

use super::LabelStatus;
use super::context::LabelProblem;
use super::history::extend;
use super::shape::LabelShape;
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
        statuses
            .iter()
            .flatten()
            .filter_map(LabelStatus::shape)
            .for_each(|shape| kept.add(shape.site));
        let mut placed: Vec<_> = outcome.chosen.iter().map(|(_, shape)| shape.site).collect();
        placed.sort_by(|&a, &b| {
            scene.sites[a as usize]
                .importance
                .compare(&scene.sites[b as usize].importance)
        });
        let mut any_dropped = false;
        for site in placed {
            if kept.is_repeated_by(site) {
                any_dropped = true
            } else {
                kept.add(site)
            }
        }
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
            outcome = extend(
                &LabelProblem {
                    sites: &sites,
                    ..*problem
                },
                &outcome,
                |_| true,
            );
        }
    }
}
