//! A placement free of conflict, which can say what stands in a candidate's way.

use rayon::prelude::*;

use super::eviction::EvictionBudget;
use crate::geometry::Bounds;
use crate::solve::model::conflicts::{Conflicts, DROPPED, Gene};
use crate::solve::model::source::{Candidate, CandidateSource, Importance, Outcome, Proof};
use crate::solve::model::worths::Worths;
use crate::solve::thinning::pool::{Admission, Member, Pool};

/// The best placement so far, which local moves change one label at a time.
pub(crate) trait Incumbent: Sync {
    fn member_count(&self) -> usize;

    fn importance(&self, member: usize) -> Importance;

    fn candidate_count(&self, member: usize) -> usize;

    fn penalty(&self, member: usize, candidate: usize) -> u16;

    /// The member's importance, less what this candidate's penalty takes from its weight.
    fn worth(&self, member: usize, _candidate: usize) -> Importance {
        self.importance(member)
    }

    /// What the placement would lose with this member.
    fn present_worth(&self, member: usize) -> Importance {
        match self.choice(member) {
            Some(candidate) => self.worth(member, candidate),
            None => self.importance(member).scaled(0.0),
        }
    }

    fn choice(&self, member: usize) -> Option<usize>;

    fn set(&mut self, member: usize, choice: Option<usize>);

    /// Shows each other member in the way, perhaps more than once, until `go_on` says no.
    /// Tells whether it always said yes.
    fn all_blockers(
        &self,
        member: usize,
        candidate: usize,
        go_on: impl FnMut(usize) -> bool,
    ) -> bool;

    fn is_free(&self, member: usize, candidate: usize) -> bool {
        self.all_blockers(member, candidate, |_| false)
    }

    fn first_free(&self, member: usize) -> Option<usize> {
        (0..self.candidate_count(member)).find(|&candidate| self.is_free(member, candidate))
    }

    /// Whether a dropped member is seen at a glance to have no candidate that it could afford.
    fn is_hopeless(&self, _member: usize) -> bool {
        false
    }

    /// Whether a member may have a better choice than when all were last [`Self::mark_settled`].
    fn may_improve(&self, _member: usize) -> bool {
        true
    }

    fn mark_settled(&mut self) {}

    /// The members, most important first.
    fn order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.member_count()).collect();
        order.par_sort_by(|&a, &b| self.importance(a).compare(&self.importance(b)));
        order
    }
}

/// For a bare conflict graph, whose features all weigh the same.
pub(crate) struct TableIncumbent<'a> {
    pub conflicts: &'a Conflicts,
    pub genes: Vec<Gene>,
}

impl Incumbent for TableIncumbent<'_> {
    fn member_count(&self) -> usize {
        self.genes.len()
    }

    fn importance(&self, _: usize) -> Importance {
        Importance {
            rank: 0.0,
            weight: 1.0,
        }
    }

    fn candidate_count(&self, member: usize) -> usize {
        self.conflicts[member].count
    }

    fn penalty(&self, _: usize, _: usize) -> u16 {
        0
    }

    fn choice(&self, member: usize) -> Option<usize> {
        (self.genes[member] != DROPPED).then(|| self.genes[member].into())
    }

    fn set(&mut self, member: usize, choice: Option<usize>) {
        self.genes[member] = choice.map_or(DROPPED, |candidate| candidate as Gene);
    }

    fn all_blockers(
        &self,
        member: usize,
        candidate: usize,
        go_on: impl FnMut(usize) -> bool,
    ) -> bool {
        self.conflicts[member]
            .blockers(candidate, &self.genes)
            .all(go_on)
    }
}

/// For boxes. Placed labels hardly overlap, so a grid of them answers in constant time however
/// dense the candidates are, and no edges are stored. The grid wraps around, so far outliers cost
/// nothing.
pub(crate) struct GridIncumbent<'a, S: CandidateSource> {
    pub pool: Pool<'a, S>,
    choices: Vec<Option<u32>>,
    buckets: Vec<Vec<(u32, Candidate<S::Shape>)>>,
    /// For each bucket, when a label last left it. The clock ticks at each mark.
    vacated: Vec<u32>,
    clock: u32,
    /// When the waiting features were last screened.
    screened: u32,
    /// When the members were last settled, and how many there were.
    settled: (u32, usize),
    /// The grid has 2 to this power columns, and twice as many rows.
    column_bits: u32,
}

impl<'a, S: CandidateSource> GridIncumbent<'a, S> {
    /// `expected` is about how many labels will be placed, at most.
    pub fn new(pool: Pool<'a, S>, expected: usize) -> Self {
        let column_bits = expected.max(16).ilog2().div_ceil(2);
        let count = 2 << (2 * column_bits);
        Self {
            pool,
            choices: Vec::new(),
            buckets: vec![Vec::new(); count],
            vacated: vec![0; count],
            clock: 1,
            screened: 0,
            settled: (0, 0),
            column_bits,
        }
    }

    /// Adds a member that has no place yet, and returns its number.
    pub fn add(&mut self, member: Member<S::Shape>) -> usize {
        self.pool.members.push(member);
        self.pool.members.len() - 1
    }

    pub fn outcome(&self, proof: Option<Proof>) -> Outcome<S::Shape> {
        let mut chosen = Vec::new();
        for (index, member) in self.pool.members.iter().enumerate() {
            if let Some(candidate) = self.choice(index) {
                chosen.push((member.feature, member.candidates[candidate].shape));
            }
        }
        Outcome::new(chosen, 0, proof)
    }

    /// Of the labels placed, among the members that `worths` knows.
    pub fn total(&self, worths: &Worths) -> i64 {
        let worth = |member| Some(worths.of(member, self.choice(member)?));
        (0..worths.feature_count()).filter_map(worth).sum()
    }

    pub fn mark_screened(&mut self) {
        self.screened = self.clock;
        self.clock += 1;
    }

    fn is_vacated(&self, bounds: &Bounds, since: u32) -> bool {
        self.buckets_under(bounds)
            .any(|bucket| self.vacated[bucket] > since)
    }

    /// Whether `go_on` says yes to all that are in the way of every candidate of a member.
    fn all_on_core(&self, member: usize, mut go_on: impl FnMut(usize) -> bool) -> bool {
        let core = self.pool.source.core(self.pool.members[member].feature);
        core.is_none_or(|core| self.all_in_way(&core, |other| other == member || go_on(other)))
    }

    #[inline]
    fn buckets_under(&self, bounds: &Bounds) -> impl Iterator<Item = usize> + use<S> {
        let (first, last) = (
            self.pool.cells.at([bounds.min_x, bounds.min_y]),
            self.pool.cells.at([bounds.max_x, bounds.max_y]),
        );
        let bits = self.column_bits;
        let wrapped = |first: i32, last: i32, mask: usize| {
            (0..(last.abs_diff(first) as usize).min(mask) + 1)
                .map(move |step| (first as usize).wrapping_add(step) & mask)
        };

        // Buckets are two cells high, so that a label touches few.
        let rows = wrapped(first.1 >> 1, last.1 >> 1, (2 << bits) - 1);
        rows.flat_map(move |row| {
            wrapped(first.0, last.0, (1 << bits) - 1).map(move |column| row << bits | column)
        })
    }

    /// Like [`Incumbent::all_blockers`], for a candidate that need not be a member's.
    #[inline]
    pub fn all_in_way(
        &self,
        candidate: &Candidate<S::Shape>,
        mut go_on: impl FnMut(usize) -> bool,
    ) -> bool {
        self.buckets_under(&candidate.hull).all(|bucket| {
            let mut placed = self.buckets[bucket].iter();
            placed.all(|(other, theirs)| {
                !self.pool.source.conflict(candidate, theirs) || go_on(*other as usize)
            })
        })
    }
}

/// Wants those that have a place on the present placement, free or by eviction.
impl<S: CandidateSource> Admission<S::Shape> for GridIncumbent<'_, S> {
    fn wants(&self, importance: Importance, candidates: &[Candidate<S::Shape>]) -> bool {
        candidates.iter().any(|candidate| {
            let worth = importance.scaled(self.pool.source.share_kept(candidate));
            let mut allowance = EvictionBudget::new(worth);
            self.all_in_way(candidate, |other| {
                allowance.charge(other, self.present_worth(other))
            })
        })
    }

    fn has_changed(&self, bounds: &Bounds) -> bool {
        self.is_vacated(bounds, self.screened)
    }
}

impl<S: CandidateSource> Incumbent for GridIncumbent<'_, S> {
    fn member_count(&self) -> usize {
        self.pool.members.len()
    }

    fn importance(&self, member: usize) -> Importance {
        self.pool.members[member].importance
    }

    fn candidate_count(&self, member: usize) -> usize {
        self.pool.members[member].candidates.len()
    }

    fn penalty(&self, member: usize, candidate: usize) -> u16 {
        self.pool.members[member].candidates[candidate].penalty
    }

    #[inline]
    fn worth(&self, member: usize, candidate: usize) -> Importance {
        let Member {
            importance,
            candidates,
            ..
        } = &self.pool.members[member];
        importance.scaled(self.pool.source.share_kept(&candidates[candidate]))
    }

    fn first_free(&self, member: usize) -> Option<usize> {
        if !self.all_on_core(member, |_| false) {
            return None;
        }
        (0..self.candidate_count(member)).find(|&candidate| self.is_free(member, candidate))
    }

    fn is_hopeless(&self, member: usize) -> bool {
        let mut budget = EvictionBudget::new(self.importance(member));
        !self.all_on_core(member, |other| {
            budget.charge(other, self.present_worth(other))
        })
    }

    fn may_improve(&self, member: usize) -> bool {
        let (then, members) = self.settled;
        member >= members || self.is_vacated(&self.pool.members[member].hull, then)
    }

    fn mark_settled(&mut self) {
        self.settled = (self.clock, self.member_count());
        self.clock += 1;
    }

    fn choice(&self, member: usize) -> Option<usize> {
        self.choices
            .get(member)?
            .map(|candidate| candidate as usize)
    }

    fn set(&mut self, member: usize, choice: Option<usize>) {
        self.choices.resize(self.pool.members.len(), None);
        let old = std::mem::replace(
            &mut self.choices[member],
            choice.map(|candidate| candidate as u32),
        );
        let candidates = &self.pool.members[member].candidates;

        if let Some(old) = old {
            for bucket in self.buckets_under(&candidates[old as usize].hull) {
                self.buckets[bucket].retain(|(other, _)| *other as usize != member);
                self.vacated[bucket] = self.clock;
            }
        }

        if let Some(new) = choice {
            for bucket in self.buckets_under(&candidates[new].hull) {
                self.buckets[bucket].push((member as u32, candidates[new]));
            }
        }
    }

    #[inline]
    fn all_blockers(
        &self,
        member: usize,
        candidate: usize,
        mut go_on: impl FnMut(usize) -> bool,
    ) -> bool {
        self.all_in_way(&self.pool.members[member].candidates[candidate], |other| {
            other == member || go_on(other)
        })
    }
}
