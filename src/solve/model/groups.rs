//! Disjoint sets, for connected components: union-find with path halving.

pub(crate) struct Groups(Vec<u32>);

impl Groups {
    pub fn new(size: usize) -> Self {
        Self((0..size as u32).collect())
    }

    /// The smallest member of the group.
    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// Takes from `second` in the groups whose leader has a positive `gain`, and from `first`
    /// elsewhere.
    pub fn inherit<T: Copy>(mut self, first: &[T], second: &[T], gain: &[i64]) -> Vec<T> {
        let mut child = first.to_vec();
        for member in 0..child.len() {
            if gain[self.leader(member)] > 0 {
                child[member] = second[member];
            }
        }
        child
    }

    /// The groups that `members` fall into, largest first so that threads finish together.
    pub fn collect(mut self, members: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut keyed: Vec<_> = members
            .map(|member| (self.leader(member), member))
            .collect();
        keyed.sort_unstable();
        let groups = keyed.chunk_by(|a, b| a.0 == b.0);
        let mut groups: Vec<Vec<_>> = groups
            .map(|group| group.iter().map(|(_, member)| *member).collect())
            .collect();
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        groups
    }
}
