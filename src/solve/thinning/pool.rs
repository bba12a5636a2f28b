//! The features in play, with their candidates. In a pile only the most promising few get in at
//! first.
//!
//! Features queue by label-sized cell, the most important and then the narrowest first. Those that
//! wait have no candidates made for them, so memory follows the cells and not the features.

use rayon::prelude::*;

use super::cells::{Cell, Cells, largest_cap};
use crate::geometry::Bounds;
use crate::solve::model::conflicts::Row;
use crate::solve::model::rtree::{CandidateTree, hull};
use crate::solve::model::source::{Candidate, CandidateSource, Importance};

/// So many features all get in, however they lie, since their candidates take little memory.
const ALWAYS_ADMITTED: usize = 12_000;
/// A cell has room for about one label, so more rivals than this add nothing.
const MOST_PER_CELL: usize = 200;

pub(crate) struct Member<Shape> {
    pub feature: usize,
    pub importance: Importance,
    pub candidates: Vec<Candidate<Shape>>,
    /// Holds all of their hulls.
    pub hull: Bounds,
}

pub(crate) struct Pool<'a, S: CandidateSource> {
    pub source: &'a S,
    pub cells: Cells,
    pub members: Vec<Member<S::Shape>>,
    /// The features left out so far that may have candidates, by cell, the most promising first.
    waiting: Vec<Vec<Waiting>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Waiting {
    feature: u32,
    /// What kept it out lies within this; `None` until it has been looked at.
    kept_out_by: Option<CoarseBounds>,
}

/// In half the memory, and no smaller than the true ones.
#[derive(Clone, Copy)]
struct CoarseBounds([f32; 4]);

impl CoarseBounds {
    fn new(bounds: Bounds) -> Self {
        let [left, top, right, bottom] = bounds.to_array().map(|side| side as f32);
        Self([
            left.next_down(),
            top.next_down(),
            right.next_up(),
            bottom.next_up(),
        ])
    }

    fn bounds(self) -> Bounds {
        let [left, top, right, bottom] = self.0.map(f64::from);
        Bounds::new(left, top, right, bottom)
    }
}

/// Decides who gets in.
pub(crate) trait Admission<Shape>: Sync {
    /// Whether a feature with one of these candidates is wanted.
    fn wants(&self, importance: Importance, candidates: &[Candidate<Shape>]) -> bool;

    /// Whether anything within these bounds has changed since the last screening.
    fn has_changed(&self, bounds: &Bounds) -> bool;
}

struct AdmitAll;

impl<Shape> Admission<Shape> for AdmitAll {
    fn wants(&self, _: Importance, _: &[Candidate<Shape>]) -> bool {
        true
    }

    fn has_changed(&self, _: &Bounds) -> bool {
        true
    }
}

/// What a cell's queue gave: those admitted, and those still waiting.
type Intake<Shape> = (Vec<Member<Shape>>, Vec<Waiting>);

impl<'a, S: CandidateSource> Pool<'a, S> {
    pub fn empty(source: &'a S) -> Self {
        Self {
            source,
            cells: Cells::fitting(source),
            members: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// Admits features that have candidates: all, or about `per_cell` for each occupied cell.
    pub fn new(source: &'a S, per_cell: usize) -> Self {
        let mut pool = Self::empty(source);
        if source.feature_count() <= ALWAYS_ADMITTED {
            pool.members = (0..source.feature_count())
                .into_par_iter()
                .map_init(Vec::new, |scratch, feature| {
                    member(source, feature, scratch, |_, _| true)
                })
                .flatten_iter()
                .collect();
            return pool;
        }

        pool.waiting = pool.queues();
        let counts: Vec<_> = pool.waiting.iter().map(Vec::len).collect();
        let budget = ALWAYS_ADMITTED.max(per_cell * counts.len());
        let mut cap = largest_cap(&counts, MOST_PER_CELL, budget, |count| count);

        // Where most features have no candidates at all, there is room for more, and often for all.
        while pool.admit(pool.screen(cap, &AdmitAll))
            && 2 * pool.members.len() < budget
            && cap < MOST_PER_CELL
        {
            cap *= 2;
        }
        pool
    }

    /// Every feature, in the queue of its cell.
    fn queues(&self) -> Vec<Vec<Waiting>> {
        struct Key {
            cell: Cell,
            importance: Importance,
            width: f32,
            feature: u32,
        }

        let mut keys: Vec<_> = (0..self.source.feature_count())
            .into_par_iter()
            .map(|feature| {
                let footprint = self.source.footprint(feature);
                Key {
                    cell: self.cells.at(footprint.center()),
                    importance: self.source.importance(feature),
                    width: footprint.width() as f32,
                    feature: feature as u32,
                }
            })
            .collect();
        keys.par_sort_unstable_by(|a, b| {
            (a.cell.cmp(&b.cell))
                .then_with(|| a.importance.compare(&b.importance))
                .then(a.width.total_cmp(&b.width))
                .then(a.feature.cmp(&b.feature))
        });

        let waiting = |key: &Key| Waiting {
            feature: key.feature,
            kept_out_by: None,
        };
        let queues = keys.chunk_by(|a, b| a.cell == b.cell);
        queues
            .map(|queue| queue.iter().map(waiting).collect())
            .collect()
    }

    pub fn is_complete(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn waiting(&self) -> impl Iterator<Item = usize> {
        self.waiting
            .iter()
            .flatten()
            .map(|waiting| waiting.feature as usize)
    }

    /// Finds up to `cap` waiting features in each cell that are wanted.
    pub fn screen(
        &self,
        cap: usize,
        admission: &impl Admission<S::Shape>,
    ) -> Vec<Intake<S::Shape>> {
        self.waiting
            .par_iter()
            .map_init(Vec::new, |scratch, queue| {
                self.screen_queue(queue, cap, admission, scratch)
            })
            .collect()
    }

    fn screen_queue(
        &self,
        queue: &[Waiting],
        cap: usize,
        admission: &impl Admission<S::Shape>,
        scratch: &mut Vec<Candidate<S::Shape>>,
    ) -> Intake<S::Shape> {
        let (mut admitted, mut left) = (Vec::new(), Vec::with_capacity(queue.len()));
        for &waiting in queue {
            let feature = waiting.feature as usize;
            let wants = |importance, candidates: &[_]| admission.wants(importance, candidates);
            let is_refused =
                |core: &Candidate<_>| !wants(self.source.importance(feature), &[*core]);

            // The cheapest tests come first, and making the candidates last.
            let kept_out_by = if waiting
                .kept_out_by
                .is_some_and(|coarse| !admission.has_changed(&coarse.bounds()))
            {
                waiting.kept_out_by
            } else if admitted.len() == cap {
                None
            } else if let Some(core) = self.source.core(feature).filter(is_refused) {
                Some(CoarseBounds::new(core.hull))
            } else if let Some(member) = member(self.source, feature, scratch, wants) {
                admitted.push(member);
                continue;
            } else if scratch.is_empty() {
                // It has no candidates, and need not wait.
                continue;
            } else {
                Some(CoarseBounds::new(hull(scratch)))
            };
            left.push(Waiting {
                kept_out_by,
                ..waiting
            });
        }
        (admitted, left)
    }

    /// Takes in what [`Self::screen`] found, and tells whether that was anything.
    pub fn admit(&mut self, intake: Vec<Intake<S::Shape>>) -> bool {
        let before = self.members.len();
        self.waiting.clear();
        for (admitted, left) in intake {
            self.members.extend(admitted);
            if !left.is_empty() {
                self.waiting.push(left);
            }
        }
        self.members.len() > before
    }

    /// The table of all the members' candidates.
    pub fn conflicts(&self) -> Vec<Row> {
        self.conflicts_among(&self.bundles())
    }

    /// The table of some of each member's candidates.
    pub fn conflicts_among(&self, bundles: &[&[Candidate<S::Shape>]]) -> Vec<Row> {
        CandidateTree::new(bundles).conflicts(self.source, |member| self.members[member].feature)
    }

    fn bundles(&self) -> Vec<&[Candidate<S::Shape>]> {
        self.members
            .iter()
            .map(|member| &member.candidates[..])
            .collect()
    }
}

/// The feature as a member, if it has candidates and is `wanted`. They are left in `scratch` either
/// way.
pub(crate) fn member<S: CandidateSource>(
    source: &S,
    feature: usize,
    scratch: &mut Vec<Candidate<S::Shape>>,
    wanted: impl Fn(Importance, &[Candidate<S::Shape>]) -> bool,
) -> Option<Member<S::Shape>> {
    scratch.clear();
    source.candidates(feature, scratch);
    let importance = source.importance(feature);
    (!scratch.is_empty() && wanted(importance, scratch)).then(|| Member {
        feature,
        importance,
        candidates: scratch.clone(),
        hull: hull(scratch),
    })
}
