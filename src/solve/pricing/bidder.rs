//! A feature as the market sees it: its candidates as plain boxes, each with a worth.

use rayon::prelude::*;
use wide::f32x4;

use super::grid::{Grid, Layout, Point, Rect, Scale, least, most};
use crate::solve::model::source::{Candidate, CandidateSource};
use crate::solve::model::weights::{Weights, greatest_common_divisor};
use crate::solve::model::worths::Worths;
use crate::solve::thinning::pool::Pool;

/// Candidates are priced this many at a time.
pub(super) const LANES: usize = 4;
/// How far a stake goes from a bidder's own worth toward its rivals', on a scale of logarithms.
const TOWARD_RIVALS: f32 = 0.7;

/// Some of one feature's candidates, side by side. A spare lane is worth less than any.
#[derive(Clone, Copy)]
pub(super) struct Pack {
    pub bodies: [f32x4; 4],
    pub guards: f32x4,
    pub worths: f32x4,
}

pub(super) struct Bidder {
    /// Its number in the source.
    pub feature: usize,
    /// None for a feature that waits outside the pool.
    pub member: Option<usize>,
    pub packs: Box<[Pack]>,
    /// Holds all its bodies.
    pub hull: Rect,
    pub padding: [f32; 2],
    pub core: Option<Point>,
    pub best_worth: i64,
    /// All its worths are multiples of this.
    pub unit: i64,
    /// The weight that is typically won or lost around it.
    pub stake: f32,
}

/// The pool's members, and those that wait if they are wanted, from the top of the map down.
pub(super) fn bidders_of<S: CandidateSource>(
    pool: &Pool<S>,
    weights: &Weights,
    worths: &Worths,
    scale: Scale,
    with_waiting: bool,
) -> Vec<Bidder> {
    let source = pool.source;
    let members =
        (pool.members.iter().enumerate()).map(|(index, member)| (member.feature, Some(index)));
    let waiting = pool
        .waiting()
        .take_while(|_| with_waiting)
        .map(|feature| (feature, None));
    let mut features: Vec<_> = members.chain(waiting).collect();
    features.par_sort_by_cached_key(|&(feature, _)| {
        let (column, row) = pool.cells.at(source.footprint(feature).center());
        (row, column)
    });

    let bidder = |list: &mut Vec<_>, &(feature, member): &(usize, Option<usize>)| {
        if let Some(index) = member {
            let (candidates, worth) = (&pool.members[index].candidates, |place| {
                worths.of(index, place)
            });
            return Some(Bidder::new(
                source,
                (feature, member),
                candidates,
                scale,
                worth,
            ));
        }
        list.clear();
        source.candidates(feature, list);
        let weight = weights.in_units(source.importance(feature).weight).ceil();
        let worth = |place: usize| (weight * source.share_kept(&list[place])).ceil() as i64;
        (!list.is_empty()).then(|| Bidder::new(source, (feature, None), list, scale, worth))
    };
    features
        .par_iter()
        .map_init(Vec::new, bidder)
        .flatten_iter()
        .collect()
}

impl Bidder {
    /// `worth` is given a candidate's place in the list, which is not empty.
    fn new<S: CandidateSource>(
        source: &S,
        (feature, member): (usize, Option<usize>),
        candidates: &[Candidate<S::Shape>],
        scale: Scale,
        worth: impl Fn(usize) -> i64,
    ) -> Self {
        let blank = Pack {
            bodies: Rect::EMPTY.0.map(f32x4::splat),
            guards: f32x4::ZERO,
            worths: f32x4::splat(f32::MIN),
        };
        let mut packs: Box<[_]> = vec![blank; candidates.len().div_ceil(LANES)].into();
        let (mut hull, mut padding, mut unit) = (Rect::EMPTY, [0.0; 2], worth(0));
        for (place, candidate) in candidates.iter().enumerate() {
            let (pack, lane) = (&mut packs[place / LANES], place % LANES);
            let solid = source.solid(candidate);
            let body = scale.rect(&solid.body);
            for (lanes, side) in pack.bodies.iter_mut().zip(body.0) {
                lanes.as_mut_array()[lane] = side;
            }
            pack.guards.as_mut_array()[lane] = scale.length(solid.guard);
            pack.worths.as_mut_array()[lane] = worth(place) as f32;
            if worth(place) != unit {
                unit = greatest_common_divisor(worth(place), unit);
            }

            hull = hull.union(&body);
            padding = [
                most(padding[0], scale.length(solid.padding[0])),
                most(padding[1], scale.length(solid.padding[1])),
            ];
        }

        Self {
            feature,
            member,
            unit,
            packs,
            hull,
            padding,
            core: source
                .core(feature)
                .map(|core| scale.rect(&core.hull).center()),
            best_worth: worth(0),
            stake: worth(0) as f32,
        }
    }

    /// A candidate's body, its guard and its worth.
    #[inline]
    pub fn candidate(&self, place: usize) -> (Rect, f32, f32) {
        let pack = &self.packs[place / LANES];
        let lane = |lanes: f32x4| lanes.as_array()[place % LANES];
        (
            Rect(pack.bodies.map(lane)),
            lane(pack.guards),
            lane(pack.worths),
        )
    }
}

/// A stake lies between a bidder's own worth and the mean, over its rivals, of the lighter of the
/// two. A capital among villages plays for more than a village, and for far less than itself.
pub(super) fn set_stakes(bidders: &mut [Bidder], layout: Layout) {
    let rivals = bidders
        .iter()
        .enumerate()
        .filter(|(_, rival)| rival.member.is_some());
    let middles =
        rivals.map(|(number, rival)| (Rect::of_point(rival.hull.center()), (number, rival.stake)));
    let grid = Grid::new(layout, middles);

    bidders
        .par_iter_mut()
        .enumerate()
        .for_each(|(number, bidder)| {
            let own = bidder.stake.max(1.0);
            let (mut total, mut others) = (0.0, 0.0);
            for (_, worth) in grid
                .near(bidder.hull)
                .flatten()
                .filter(|(other, _)| *other != number)
            {
                total += least(*worth, own);
                others += 1.0;
            }
            let share: f32 = if others > 0.0 {
                total / others / own
            } else {
                1.0
            };
            bidder.stake = (own * share.powf(TOWARD_RIVALS)).max(1.0);
        });
}
