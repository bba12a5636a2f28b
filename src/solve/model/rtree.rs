//! The R-tree of candidate boxes, which finds overlaps and so turns boxes into a conflict table.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::conflicts::{Row, Set, members};
use super::source::{Candidate, CandidateSource};
use crate::geometry::Bounds;

/// The tree multiplies coordinates, so it sees them clamped to where that cannot overflow.
const FARTHEST: f64 = 1e100;

/// A leaf is one feature's bundle of candidates. They lie close together, so one walk down the tree
/// serves them all.
pub(crate) struct CandidateTree<'a, Detail> {
    bundles: &'a [&'a [Candidate<Detail>]],
    hulls: Vec<Bounds>,
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
}

pub(crate) fn hull<Detail>(bundle: &[Candidate<Detail>]) -> Bounds {
    bundle.iter().fold(Bounds::EMPTY, |hull, candidate| {
        hull.union(&candidate.bounds)
    })
}

pub(crate) fn envelope(bounds: &Bounds) -> AABB<[f64; 2]> {
    let [left, top, right, bottom] = bounds
        .to_array()
        .map(|side| side.clamp(-FARTHEST, FARTHEST));
    AABB::from_corners([left, top], [right, bottom])
}

impl<'a, Detail: Sync> CandidateTree<'a, Detail> {
    pub fn new(bundles: &'a [&'a [Candidate<Detail>]]) -> Self {
        let hulls: Vec<_> = bundles.par_iter().map(|bundle| hull(bundle)).collect();
        let leaves = hulls.iter().zip(0..).filter(|(hull, _)| !hull.is_empty());
        let tree = RTree::bulk_load(
            leaves
                .map(|(hull, index)| GeomWithData::new(envelope(hull).into(), index))
                .collect(),
        );
        Self {
            bundles,
            hulls,
            tree,
        }
    }

    fn near(&self, bounds: Bounds) -> impl Iterator<Item = usize> {
        self.tree
            .locate_in_envelope_intersecting(envelope(&bounds))
            .map(|leaf| leaf.data as usize)
    }

    /// Each candidate that overlaps `bounds`: its bundle and the area they share.
    pub fn overlaps(&self, bounds: Bounds) -> impl Iterator<Item = (usize, f64)> {
        self.near(bounds).flat_map(move |bundle| {
            let hits = self.bundles[bundle]
                .iter()
                .filter(move |candidate| candidate.bounds.overlaps(&bounds));
            hits.map(move |candidate| (bundle, candidate.bounds.overlap_area(&bounds)))
        })
    }

    pub fn conflicts(&self, source: &impl CandidateSource<Detail = Detail>) -> Vec<Row> {
        let row_of = |(neighbours, row): &mut (Vec<usize>, Row),
                      (feature, own): (usize, &&[Candidate<Detail>])| {
            let reach = self.hulls[feature];
            row.reset(own.len());
            neighbours.clear();
            if !own.is_empty() {
                neighbours.extend(self.near(reach).filter(|&other| other != feature));
            }
            neighbours.sort_unstable();
            for &other in neighbours.iter() {
                let their_reach = self.hulls[other];
                let near = own.iter().rev().fold(0, |set, ours| {
                    set << 1 | Set::from(ours.bounds.overlaps(&their_reach))
                });
                let excluded = |theirs: &Candidate<Detail>| {
                    let near = if theirs.bounds.overlaps(&reach) {
                        near
                    } else {
                        0
                    };
                    let met = members(near).fold(0, |set, at| {
                        set | Set::from(own[at].bounds.overlaps(&theirs.bounds)) << at
                    });
                    members(met).fold(met, |set, at| {
                        set ^ Set::from(!source.collide(&own[at].detail, &theirs.detail)) << at
                    })
                };
                row.link(other, self.bundles[other].iter().map(excluded));
            }
            // The copy has no spare capacity, and the scratch row keeps its own.
            row.clone()
        };
        self.bundles
            .par_iter()
            .enumerate()
            .map_init(Default::default, row_of)
            .collect()
    }
}

/// For each box, whether it overlaps another.
pub(crate) fn overlapping(boxes: &[Bounds]) -> Vec<bool> {
    let candidates: Vec<_> = boxes
        .iter()
        .map(|&bounds| Candidate {
            bounds,
            cost: 0,
            detail: (),
        })
        .collect();
    let bundles: Vec<_> = candidates.chunks(1).collect();
    let tree = CandidateTree::new(&bundles);
    boxes
        .par_iter()
        .enumerate()
        .map(|(index, &bounds)| tree.overlaps(bounds).any(|(other, _)| other != index))
        .collect()
}
