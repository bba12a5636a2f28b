//! One feature's bodies side by side, so that a box is tested against four at a time.

use wide::f64x4;

use super::conflicts::{Set, set_where};
use super::source::{Candidate, CandidateSource, Solid};
use crate::geometry::Bounds;

pub(super) struct Solids<Shape> {
    /// Left, top, right and bottom.
    packs: Box<[[f64x4; 4]]>,
    /// The candidates that can conflict in other ways too.
    pub partial: Set,
    core: Option<Candidate<Shape>>,
}

impl<Shape> Solids<Shape> {
    pub fn new<S: CandidateSource<Shape = Shape>>(
        source: &S,
        feature: usize,
        candidates: &[Candidate<Shape>],
    ) -> Self {
        let nowhere = Bounds::EMPTY.to_array().map(f64x4::splat);
        let mut packs: Box<[_]> = vec![nowhere; candidates.len().div_ceil(4)].into();
        let mut partial = 0;
        for (at, candidate) in candidates.iter().enumerate() {
            let solid = source.solid(candidate);
            partial |= Set::from(!solid.is_whole) << at;
            // A box with no area overlaps nothing.
            if solid.body.overlaps(&solid.body) {
                for (lanes, side) in packs[at / 4].iter_mut().zip(solid.body.to_array()) {
                    lanes.as_mut_array()[at % 4] = side;
                }
            }
        }
        Self {
            packs,
            partial,
            core: source.core(feature),
        }
    }

    #[inline]
    pub fn body(&self, at: usize) -> [f64x4; 4] {
        let [left, top, right, bottom] = &self.packs[at / 4];
        let side = |lanes: &f64x4| f64x4::splat(lanes.as_array()[at % 4]);
        [side(left), side(top), side(right), side(bottom)]
    }

    /// The candidates whose bodies overlap another's.
    #[inline]
    pub fn overlapping(&self, [left, top, right, bottom]: [f64x4; 4]) -> Set {
        self.packs.iter().rev().fold(0, |set, own| {
            let met = own[0].simd_lt(right)
                & own[1].simd_lt(bottom)
                & left.simd_lt(own[2])
                & top.simd_lt(own[3]);
            set << 4 | Set::from(met.to_bitmask())
        })
    }

    /// Whether each of another feature's `candidates` that claims to guard against this one's core
    /// does conflict with it. A crowd's bound rests on that.
    pub fn is_guarded_truly<S: CandidateSource<Shape = Shape>>(
        &self,
        source: &S,
        candidates: &[Candidate<Shape>],
    ) -> bool {
        self.core.as_ref().is_none_or(|core| {
            candidates.iter().all(|candidate| {
                let Solid {
                    body,
                    padding: [across, down],
                    guard,
                    ..
                } = source.solid(candidate);
                let distance = body
                    .grown(-across, -down)
                    .distance_squared(core.hull.center())
                    .sqrt();
                body.is_empty() || distance >= guard || source.conflict(candidate, core)
            })
        })
    }

    /// Those of another feature's `candidates`, all within `hull`, that conflict with this one's
    /// core.
    #[inline]
    pub fn on_core<S: CandidateSource<Shape = Shape>>(
        &self,
        source: &S,
        candidates: &[Candidate<Shape>],
        hull: &Bounds,
    ) -> Set {
        match &self.core {
            Some(core) if core.hull.overlaps(hull) => {
                set_where(candidates, |candidate| source.conflict(candidate, core))
            }
            _ => 0,
        }
    }
}
