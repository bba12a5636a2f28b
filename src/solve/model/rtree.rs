//! The R-tree of candidate boxes, which finds overlaps and so turns boxes into a conflict table.
//!
//! The tree is rstar's, loaded in bulk. A table costs one query for each feature, and then the
//! pairs of candidates whose hulls overlap. That is quadratic in a pile, so piles are thinned
//! first.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::conflicts::{Row, Set, full_set, has, members, set_where};
use super::solids::Solids;
use super::source::{Candidate, CandidateSource};
use crate::geometry::Bounds;

/// The tree multiplies coordinates, so it sees them clamped to where that cannot overflow.
const FARTHEST: f64 = 1e100;

/// A leaf is one feature's bundle of candidates. They lie close together, so one walk down the tree
/// serves them all.
pub(crate) struct CandidateTree<'a, Shape> {
    bundles: &'a [&'a [Candidate<Shape>]],
    hulls: Vec<Bounds>,
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
}

pub(crate) fn hull<Shape>(bundle: &[Candidate<Shape>]) -> Bounds {
    bundle
        .iter()
        .fold(Bounds::EMPTY, |hull, candidate| hull.union(&candidate.hull))
}

pub(crate) fn envelope(bounds: &Bounds) -> AABB<[f64; 2]> {
    let [left, top, right, bottom] = bounds
        .to_array()
        .map(|side| side.clamp(-FARTHEST, FARTHEST));
    AABB::from_corners([left, top], [right, bottom])
}

impl<'a, Shape: Send + Sync> CandidateTree<'a, Shape> {
    pub fn new(bundles: &'a [&'a [Candidate<Shape>]]) -> Self {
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
                .filter(move |candidate| candidate.hull.overlaps(&bounds));
            hits.map(move |candidate| (bundle, candidate.hull.overlap_area(&bounds)))
        })
    }

    /// The conflict table, with a row for each bundle. `feature_of` tells whose a bundle is.
    pub fn conflicts<S: CandidateSource<Shape = Shape>>(
        &self,
        source: &S,
        feature_of: impl Fn(usize) -> usize + Sync,
    ) -> Vec<Row> {
        let solids: Vec<_> = (self.bundles.par_iter().enumerate())
            .map(|(index, bundle)| Solids::new(source, feature_of(index), bundle))
            .collect();

        (0..self.bundles.len())
            .into_par_iter()
            .map_init(
                Default::default,
                |(neighbours, row): &mut (Vec<usize>, Row), bundle| {
                    self.fill_row(bundle, source, &solids, neighbours, row);
                    // The copy has no spare capacity, and the scratch row keeps its own.
                    row.clone()
                },
            )
            .collect()
    }

    fn fill_row<S: CandidateSource<Shape = Shape>>(
        &self,
        bundle: usize,
        source: &S,
        solids: &[Solids<Shape>],
        neighbours: &mut Vec<usize>,
        row: &mut Row,
    ) {
        let (own, reach, ours) = (self.bundles[bundle], self.hulls[bundle], &solids[bundle]);
        row.reset(own.len());

        neighbours.clear();
        if !own.is_empty() {
            neighbours.extend(self.near(reach).filter(|&other| other != bundle));
        }
        neighbours.sort_unstable();

        for &other in neighbours.iter() {
            let (hull, theirs) = (&self.hulls[other], &solids[other]);
            let on_their_core = theirs.on_core(source, own, &reach);
            let on_our_core = ours.on_core(source, self.bundles[other], hull);
            let near = match ours.partial | theirs.partial {
                0 => 0,
                _ => set_where(own, |ours| ours.hull.overlaps(hull)),
            };

            // Only what geometry leaves in doubt is put to the source.
            let excluded = self.bundles[other]
                .iter()
                .enumerate()
                .map(|(at, candidate)| {
                    if has(on_our_core, at) {
                        return full_set(own.len());
                    }
                    let sure = on_their_core | ours.overlapping(theirs.body(at));
                    let doubtful = near
                        & !sure
                        & if has(theirs.partial, at) {
                            Set::MAX
                        } else {
                            ours.partial
                        };
                    let set = sure | excluded_by(candidate, own, doubtful, source);
                    debug_assert!(
                        at > 0 || set == set_where(own, |ours| source.conflict(ours, candidate)),
                        "geometry and the source disagree"
                    );
                    set
                });
            row.link(other, excluded);
            debug_assert!(theirs.is_guarded_truly(source, own), "a guard is too wide");
        }
    }
}

/// Those of the `near` candidates among `own` that conflict with `theirs`.
#[inline]
fn excluded_by<S: CandidateSource>(
    theirs: &Candidate<S::Shape>,
    own: &[Candidate<S::Shape>],
    near: Set,
    source: &S,
) -> Set {
    // Two passes of arithmetic, since the cheap test's outcome is hard to predict.
    let met = members(near).fold(0, |set, at| {
        set | Set::from(own[at].hull.overlaps(&theirs.hull)) << at
    });
    members(met).fold(met, |set, at| {
        set ^ Set::from(!source.collide(&own[at].shape, &theirs.shape)) << at
    })
}

/// For each box, whether it overlaps another that it really `meets`.
pub(crate) fn overlapping(
    boxes: &[Bounds],
    meets: impl Fn(usize, usize) -> bool + Sync,
) -> Vec<bool> {
    let candidates: Vec<_> = boxes
        .iter()
        .map(|&bounds| Candidate {
            hull: bounds,
            penalty: 0,
            shape: (),
        })
        .collect();
    let bundles: Vec<_> = candidates.chunks(1).collect();
    let tree = CandidateTree::new(&bundles);
    boxes
        .par_iter()
        .enumerate()
        .map(|(index, &bounds)| {
            tree.overlaps(bounds)
                .any(|(other, _)| other != index && meets(index, other))
        })
        .collect()
}
