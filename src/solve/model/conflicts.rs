//! Which candidates exclude which: a small bit matrix for each pair of neighbouring features.

use super::groups::Groups;

/// A set of one feature's candidates.
pub(crate) type Set = u64;

/// The most candidates a feature can have in one table.
pub(crate) const MAX_CANDIDATES: usize = Set::BITS as usize;

/// A feature's chosen candidate, or [`DROPPED`].
pub(crate) type Gene = u8;
pub(crate) const DROPPED: Gene = Gene::MAX;

pub(crate) fn full_set(count: usize) -> Set {
    if count == 0 {
        0
    } else {
        Set::MAX >> (MAX_CANDIDATES - count)
    }
}

#[inline]
pub(crate) fn has(set: Set, candidate: impl Into<usize>) -> bool {
    set >> candidate.into() & 1 == 1
}

#[inline]
pub(crate) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

/// The set of those of a feature's candidates that pass the test.
#[inline]
pub(crate) fn set_where<T>(candidates: &[T], test: impl Fn(&T) -> bool) -> Set {
    candidates
        .iter()
        .rev()
        .fold(0, |set, candidate| set << 1 | Set::from(test(candidate)))
}

/// One feature's conflicts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub count: usize,
    /// Each neighbour, in rising order, and where its sets start.
    links: Vec<(u32, u32)>,
    /// For each candidate of each neighbour, the own candidates that it excludes.
    sets: Vec<Set>,
}

impl Row {
    pub fn new(count: usize) -> Self {
        Self {
            count,
            ..Self::default()
        }
    }

    pub fn reset(&mut self, count: usize) {
        self.count = count;
        self.links.clear();
        self.sets.clear();
    }

    /// Adds a neighbour, unless it excludes nothing.
    pub fn link(&mut self, neighbour: usize, excluded: impl Iterator<Item = Set>) {
        let start = self.sets.len();
        self.sets.extend(excluded);
        if self.sets[start..].iter().any(|set| *set != 0) {
            self.links.push((neighbour as u32, start as u32));
        } else {
            self.sets.truncate(start);
        }
    }

    /// Each neighbour, with the own candidates that each of its candidates excludes.
    /// The slice may run on past the neighbour's last candidate.
    #[inline]
    pub fn links(&self) -> impl Iterator<Item = (usize, &[Set])> {
        self.links
            .iter()
            .map(|&(neighbour, start)| (neighbour as usize, &self.sets[start as usize..]))
    }

    pub fn link_to(&self, neighbour: usize) -> Option<&[Set]> {
        let at = self
            .links
            .binary_search_by_key(&(neighbour as u32), |link| link.0)
            .ok()?;
        Some(&self.sets[self.links[at].1 as usize..])
    }

    pub fn neighbours(&self) -> impl ExactSizeIterator<Item = usize> {
        self.links.iter().map(|link| link.0 as usize)
    }

    /// The neighbours whose genes exclude one own candidate.
    #[inline]
    pub fn blockers<'a>(
        &'a self,
        candidate: usize,
        genes: &'a [Gene],
    ) -> impl Iterator<Item = usize> + 'a {
        self.links().filter_map(move |(other, sets)| {
            (genes[other] != DROPPED && has(sets[usize::from(genes[other])], candidate))
                .then_some(other)
        })
    }
}

/// The rows of all features. It is symmetric.
pub(crate) type Conflicts = [Row];

/// The connected groups of features, counting only the `alive` candidates. Features with none are
/// left out.
pub(crate) fn components(conflicts: &Conflicts, alive: &[Set]) -> Vec<Vec<usize>> {
    let mut groups = Groups::new(conflicts.len());
    for (feature, row) in conflicts.iter().enumerate() {
        for (other, sets) in row.links().take_while(|(other, _)| *other < feature) {
            if members(alive[other]).any(|candidate| sets[candidate] & alive[feature] != 0) {
                groups.join(feature, other);
            }
        }
    }
    groups.collect((0..conflicts.len()).filter(|&feature| alive[feature] != 0))
}

/// The bits of `set` that lie in `kept`, closed up.
pub(crate) fn squeeze(set: Set, kept: Set) -> Set {
    members(set & kept).fold(0, |squeezed, bit| {
        squeezed | 1 << (kept & full_set(bit)).count_ones()
    })
}

/// The table of one component, with its features and their `alive` candidates numbered afresh.
pub(crate) fn extract(conflicts: &Conflicts, alive: &[Set], component: &[usize]) -> Vec<Row> {
    let extract_row = |&feature: &usize| {
        let mut row = Row::new(alive[feature].count_ones() as usize);
        for (other, sets) in conflicts[feature].links() {
            if let Ok(local) = component.binary_search(&other) {
                row.link(
                    local,
                    members(alive[other]).map(|candidate| squeeze(sets[candidate], alive[feature])),
                );
            }
        }
        row
    };
    component.iter().map(extract_row).collect()
}

/// Writes a component's genes back under their first numbers, undoing [`extract`].
pub(crate) fn restore(local: &[Gene], alive: &[Set], component: &[usize], genes: &mut [Gene]) {
    for (&feature, &gene) in component.iter().zip(local) {
        genes[feature] = members(alive[feature])
            .nth(gene.into())
            .map_or(DROPPED, |candidate| candidate as Gene);
    }
}
