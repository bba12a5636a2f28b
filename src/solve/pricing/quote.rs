//! Tells what any candidate would pay at the present prices.

use wide::f32x4;

use super::bidder::{Bidder, LANES};
use super::grid::Layout;
use super::spots::{Spot, SpotGrid, grid_of};

/// Spots are charged in a few helpings of at least this many. In a pile, most bidders cannot afford
/// the first.
const HELPING: usize = 12;
const MOST_HELPINGS: usize = 6;

pub(super) struct PriceList<'a> {
    spots: &'a [Spot],
    priced: SpotGrid,
    /// For each bidder, the prices of the spots that it owns.
    owned: Vec<f32>,
}

/// One thread's room for a quote.
#[derive(Default)]
pub(super) struct Quote {
    surpluses: Vec<f32x4>,
    inside: Vec<u32>,
}

impl<'a> PriceList<'a> {
    pub fn new(spots: &'a [Spot], layout: Layout, bidders: usize) -> Self {
        let mut owned = vec![0.0; bidders];
        for spot in spots {
            spot.owners().for_each(|owner| owned[owner] += spot.price);
        }
        Self {
            spots,
            priced: grid_of(spots, layout, |spot| spot.price > 0.0),
            owned,
        }
    }

    /// Works out each of a bidder's candidates' worth less the prices of its spots, and returns the
    /// largest such surplus. It may stop once all are at most `enough`, and they are then too high.
    pub fn quote(&self, number: usize, bidder: &Bidder, enough: f32, quote: &mut Quote) -> f32 {
        let owned = f32x4::splat(self.owned[number]);
        quote.surpluses.clear();
        quote
            .surpluses
            .extend(bidder.packs.iter().map(|pack| pack.worths - owned));

        let inside = self.priced.inside(bidder.hull, &mut quote.inside);
        let helpings = (inside.len() / HELPING).clamp(1, MOST_HELPINGS);
        let mut best = 0.0;
        for helping in 0..helpings {
            // Each has spots from all round the bidder.
            for &spot in inside.iter().skip(helping).step_by(helpings) {
                let spot = &self.spots[spot as usize];
                if !spot.is_owned_by(number as u32) {
                    spot.charge(bidder, &mut quote.surpluses);
                }
            }
            let lanes = quote
                .surpluses
                .iter()
                .fold(f32x4::splat(f32::MIN), |best, some| best.fast_max(*some));
            best = lanes.fast_reduce_max();
            if best <= enough {
                break;
            }
        }
        best
    }
}

impl Quote {
    #[inline]
    pub fn surplus(&self, place: usize) -> f32 {
        self.surpluses[place / LANES].as_array()[place % LANES]
    }
}
