//! The features in play, with their candidates. In a pile only the most promising few get in at
//! first.

use rayon::prelude::*;

use super::cells::{Cells, largest_cap};
use crate::geometry::Bounds;
use crate::solve::model::rtree::hull;
use crate::solve::model::source::{Candidate, CandidateSource, Importance};

/// So many features all get in, however they lie.
const ALWAYS_ADMITTED: usize = 12_000;

pub(crate) struct Member<Detail> {
    pub feature: usize,
    pub importance: Importance,
    pub candidates: Vec<Candidate<Detail>>,
}

pub(crate) struct Pool<'a, S: CandidateSource> {
    pub source: &'a S,
    pub cells: Cells,
    pub members: Vec<Member<S::Detail>>,
    /// The features left out so far that may have candidates, by cell, the most promising first.
    waiting: Vec<Vec<Waiting>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Waiting {
    feature: u32,
    /// What kept it out lies within this; `None` until it has been looked at.
    kept_out_by: Option<Bounds>,
}

/// Decides who gets in.
pub(crate) trait Admission<Detail>: Sync {
    /// Whether a feature with one of these candidates is wanted.
    fn wants(&self, importance: Importance, candidates: &[Candidate<Detail>]) -> bool;

    /// Whether anything within these bounds has changed since the last screening.
    fn has_changed(&self, bounds: &Bounds) -> bool;
}

struct AdmitAll;

impl<Detail> Admission<Detail> for AdmitAll {
    fn wants(&self, _: Importance, _: &[Candidate<Detail>]) -> bool {
        true
    }

    fn has_changed(&self, _: &Bounds) -> bool {
        true
    }
}

/// What a cell's queue gave: those admitted, and those still waiting.
type Intake<Detail> = (Vec<Member<Detail>>, Vec<Waiting>);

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
        const MOST_PER_CELL: usize = 200;
        let mut pool = Self::empty(source);
        let count = source.feature_count();
        if count <= ALWAYS_ADMITTED {
            let make =
                |scratch: &mut Vec<_>, feature| member(source, feature, scratch, |_, _| true);
            pool.members = (0..count)
                .into_par_iter()
                .map_init(Vec::new, make)
                .flatten_iter()
                .collect();
            return pool;
        }
        let key = |feature: usize| {
            let footprint = source.footprint(feature);
            (
                pool.cells.at(footprint.center()),
                source.importance(feature),
                footprint.width() as f32,
                feature as u32,
            )
        };
        let mut keyed: Vec<_> = (0..count).into_par_iter().map(key).collect();
        keyed.par_sort_unstable_by(|a, b| {
            a.0.cmp(&b.0)
                .then_with(|| a.1.compare(&b.1))
                .then(a.2.total_cmp(&b.2))
                .then(a.3.cmp(&b.3))
        });
        let queues = keyed.chunk_by(|a, b| a.0 == b.0);
        pool.waiting = queues
            .map(|queue| {
                queue
                    .iter()
                    .map(|entry| Waiting {
                        feature: entry.3,
                        kept_out_by: None,
                    })
                    .collect()
            })
            .collect();
        drop(keyed);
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

    pub fn is_complete(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn waiting(&self) -> impl Iterator<Item = usize> {
        self.waiting
            .iter()
            .flatten()
            .map(|waiting| waiting.feature as usize)
    }

    /// Finds up to `cap` waiting features in each cell that the door wants.
    pub fn screen(
        &self,
        cap: usize,
        admission: &impl Admission<S::Detail>,
    ) -> Vec<Intake<S::Detail>> {
        let screen_cell = |scratch: &mut Vec<_>, queue: &Vec<Waiting>| {
            let (mut admitted, mut left) = (Vec::new(), Vec::with_capacity(queue.len()));
            for &waiting in queue {
                let feature = waiting.feature as usize;
                let mut keep_out = |kept_out_by| {
                    left.push(Waiting {
                        kept_out_by,
                        ..waiting
                    })
                };
                let is_refused = |core: &Candidate<_>| {
                    !admission.wants(self.source.importance(feature), &[*core])
                };
                if waiting
                    .kept_out_by
                    .is_some_and(|bounds| !admission.has_changed(&bounds))
                {
                    keep_out(waiting.kept_out_by);
                } else if admitted.len() == cap {
                    keep_out(None);
                } else if let Some(core) = self.source.core(feature).filter(is_refused) {
                    keep_out(Some(core.bounds));
                } else if let Some(member) =
                    member(self.source, feature, scratch, |importance, list| {
                        admission.wants(importance, list)
                    })
                {
                    admitted.push(member);
                } else if !scratch.is_empty() {
                    keep_out(Some(hull(scratch)));
                }
            }
            (admitted, left)
        };
        self.waiting
            .par_iter()
            .map_init(Vec::new, screen_cell)
            .collect()
    }

    /// Takes in what [`Self::screen`] found, and tells whether that was anything.
    pub fn admit(&mut self, intake: Vec<Intake<S::Detail>>) -> bool {
        let before = self.members.len();
        self.waiting.clear();
        for (admitted, left) in intake {
            self.members.extend(admitted);
            self.waiting.extend((!left.is_empty()).then_some(left));
        }
        self.members.len() > before
    }

    pub fn bundles(&self) -> Vec<&[Candidate<S::Detail>]> {
        self.members
            .iter()
            .map(|member| &member.candidates[..])
            .collect()
    }
}

pub(crate) fn member<S: CandidateSource>(
    source: &S,
    feature: usize,
    scratch: &mut Vec<Candidate<S::Detail>>,
    wanted: impl Fn(Importance, &[Candidate<S::Detail>]) -> bool,
) -> Option<Member<S::Detail>> {
    scratch.clear();
    source.candidates(feature, scratch);
    let importance = source.importance(feature);
    (!scratch.is_empty() && wanted(importance, scratch)).then(|| Member {
        feature,
        importance,
        candidates: scratch.clone(),
    })
}
