//! Spots: cliques that geometry proves, so that they need no list of members and no edges.
//!
//! All the candidates whose bodies hold one point conflict with each other. A spot may also have
//! owners, whose markers hide each other. It then takes in all of their candidates, and of the
//! others only those that guard against those markers.

use wide::f32x4;

use super::bidder::Bidder;
use super::grid::{Grid, Layout, Point, Rect};

pub(super) const MOST_OWNERS: usize = 3;
pub(super) const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub at: Point,
    pub price: f32,
    /// Holds the owners' cores.
    pub cores: Rect,
    /// Those that there are, and then [`NOBODY`].
    pub owners: [u32; MOST_OWNERS],
    /// For how many rounds it has had no price.
    pub idle: u8,
}

impl Spot {
    pub fn at(at: Point) -> Self {
        Self {
            at,
            price: 0.0,
            cores: Rect::EMPTY,
            owners: [NOBODY; MOST_OWNERS],
            idle: 0,
        }
    }

    pub fn owners(&self) -> impl Iterator<Item = usize> {
        let owners = self.owners.into_iter().take_while(|&owner| owner != NOBODY);
        owners.map(|owner| owner as usize)
    }

    #[inline]
    pub fn is_owned(&self) -> bool {
        self.owners[0] != NOBODY
    }

    #[inline]
    pub fn is_owned_by(&self, bidder: u32) -> bool {
        self.owners
            .iter()
            .fold(false, |found, &owner| found | (owner == bidder))
    }

    /// Takes its price from the surplus of each candidate that it takes in, for a bidder that does
    /// not own it.
    #[inline]
    pub fn charge(&self, bidder: &Bidder, surpluses: &mut [f32x4]) {
        let (x, y, price) = (
            f32x4::splat(self.at[0]),
            f32x4::splat(self.at[1]),
            f32x4::splat(self.price),
        );
        let hold = |sides: &[f32x4; 4]| {
            sides[0].simd_lt(x) & sides[1].simd_lt(y) & x.simd_lt(sides[2]) & y.simd_lt(sides[3])
        };
        let pairs = bidder.packs.iter().zip(surpluses);
        if !self.is_owned() {
            return pairs.for_each(|(pack, surplus)| *surplus -= price & hold(&pack.bodies));
        }

        // As in `Column::guards`, from the label to the farthest of the cores.
        let [left, top, right, bottom] = self.cores.grown(bidder.padding).0.map(f32x4::splat);
        for (pack, surplus) in pairs {
            let across = (pack.bodies[0] - left)
                .fast_max(right - pack.bodies[2])
                .fast_max(f32x4::ZERO);
            let down = (pack.bodies[1] - top)
                .fast_max(bottom - pack.bodies[3])
                .fast_max(f32x4::ZERO);
            let guard = (across * across + down * down).simd_lt(pack.guards * pack.guards);
            *surplus -= price & hold(&pack.bodies) & guard;
        }
    }
}

/// Each spot's point and number.
pub(super) type SpotGrid = Grid<(Point, u32)>;

pub(super) fn grid_of(
    spots: &[Spot],
    layout: Layout,
    is_wanted: impl Fn(&Spot) -> bool,
) -> SpotGrid {
    let wanted = spots.iter().zip(0..).filter(|(spot, _)| is_wanted(spot));
    Grid::new(
        layout,
        wanted.map(|(spot, number)| (Rect::of_point(spot.at), (spot.at, number))),
    )
}
