//! Finds the spots at which the shares add up to more than one.
//!
//! Boxes that share a point also share one on the left edge of one of them. So each box with a
//! share is searched along that edge, and each core for the boxes that guard against it.

use foldhash::HashSet;
use rayon::prelude::*;

use super::bidder::Bidder;
use super::grid::{Grid, Layout, Point, Rect};
use super::program::{BATCH, Column, ColumnGrid, Program};
use super::spots::{MOST_OWNERS, Spot, SpotGrid, grid_of};

/// A smaller share is not worth looking at.
const LEAST_SHARE: f32 = 0.01;
/// An overfull spot nearly always lies on the edge of a box with this much, so only those are
/// searched.
const LEAST_SEARCHED: f32 = 0.2;
/// A spot that holds more than this is added. Just over one would add many that gain nothing.
const OVERFULL: f32 = 1.1;

/// Whether two features, by their numbers in the source, can never both be placed.
pub(crate) type Excludes<'a> = &'a (dyn Fn(usize, usize) -> bool + Sync);

struct Search<'a> {
    bidders: &'a [Bidder],
    program: &'a Program,
    columns: &'a ColumnGrid,
    known: SpotGrid,
    cores: Grid<(Point, u32)>,
    excludes: Excludes<'a>,
    /// About a marker's width.
    reach: f32,
}

/// Columns near a spot, each with its body and its share.
type Near = Vec<(Rect, f32)>;

/// `label` is the size of a middling one.
pub(super) fn find(
    bidders: &[Bidder],
    program: &Program,
    columns: &ColumnGrid,
    layout: Layout,
    label: [f32; 2],
    excludes: Excludes,
) -> Vec<Spot> {
    let in_play = program.columns.chunk_by(|a, b| a.bidder == b.bidder);
    let cores: Vec<_> = in_play
        .filter(|own| own.iter().any(|column| column.share > LEAST_SHARE))
        .filter_map(|own| Some((bidders[own[0].bidder as usize].core?, own[0].bidder)))
        .collect();
    let (known, core_grid) = rayon::join(
        || grid_of(&program.spots, layout, |_| true),
        || {
            Grid::new(
                layout,
                cores.iter().map(|&core| (Rect::of_point(core.0), core)),
            )
        },
    );
    let search = Search {
        bidders,
        program,
        columns,
        known,
        cores: core_grid,
        excludes,
        reach: label[1] / 4.0,
    };

    let on_edges = |some: &[Column]| {
        let mut near = Near::new();
        some.iter()
            .filter_map(|column| search.on_edge(column, &mut near))
            .collect::<Vec<_>>()
    };
    let at_cores = |some: &[(Point, u32)]| {
        let mut near = Near::new();
        some.iter()
            .filter_map(|&(core, bidder)| search.at_core(core, bidder, &mut near))
            .collect::<Vec<_>>()
    };
    let found: Vec<_> = (program.columns.par_chunks(BATCH).map(on_edges))
        .chain(cores.par_chunks(BATCH).map(at_cores))
        .collect();
    let mut found = found.concat();

    // Spots within half a label of each other are much the same clique, and the fullest will do.
    let snap = label.map(|side| side / 2.0);
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut taken = HashSet::with_capacity_and_hasher(found.len(), Default::default());
    let spots = found.into_iter().map(|(spot, _)| spot);
    spots
        .filter(|spot| {
            taken.insert((
                [0, 1].map(|axis| (spot.at[axis] / snap[axis]) as i32),
                spot.owners[0],
            ))
        })
        .collect()
}

impl Search<'_> {
    /// The fullest spot on a column's left edge with what it holds, if that is too much.
    fn on_edge(&self, own: &Column, near: &mut Near) -> Option<(Spot, f32)> {
        let [x, top, _, bottom] = own.body.0;
        if own.share <= LEAST_SEARCHED || !own.body.has_area() {
            return None;
        }

        // Writes each and keeps some, since a branch would be mispredicted half the time.
        let bodies = self.columns.along(x, top, bottom);
        near.resize(bodies.len(), (Rect::EMPTY, 0.0));
        let mut count = 0;
        for &(body @ Rect(sides), number) in bodies {
            let share = self.program.columns[number as usize].share;
            near[count] = (body, share);
            count += usize::from(
                (sides[0] <= x)
                    & (x < sides[2])
                    & (sides[1] < bottom)
                    & (top < sides[3])
                    & (share > LEAST_SHARE),
            );
        }
        let near = &near[..count];
        if near.iter().map(|(_, share)| share).sum::<f32>() <= OVERFULL {
            return None;
        }

        // The fullest height is just under some box's top.
        let spans = |Rect(sides): &Rect, y: f32| (sides[1] <= y) & (y < sides[3]);
        let (mut fullest, mut best) = (OVERFULL, None);
        for y in near.iter().map(|(body, _)| body.0[1]).filter(|&y| y >= top) {
            let held = near
                .iter()
                .map(|(body, share)| share * f32::from(u8::from(spans(body, y))))
                .sum();
            if held > fullest {
                (fullest, best) = (held, Some(y));
            }
        }

        let y = best?;
        let clique = near.iter().filter(|(body, _)| spans(body, y));
        let common = clique.fold(own.body, |common, (body, _)| common.meet(body));
        let spot = Spot::at(common.center());
        self.is_new(&spot, common).then_some((spot, fullest))
    }

    /// The same for a spot that a bidder owns.
    fn at_core(&self, core: Point, bidder: u32, near: &mut Near) -> Option<(Spot, f32)> {
        let (mut spot, mut held) = self.owned_spot(core, bidder);

        let reach = self.columns.reach;
        near.clear();
        for &(body, number) in self
            .columns
            .along(core[0], core[1] - reach, core[1] + reach)
        {
            let column = &self.program.columns[number as usize];
            if column.guards(&spot.cores)
                & (column.share > LEAST_SHARE)
                & !spot.is_owned_by(column.bidder)
            {
                near.push((body, column.share));
            }
        }
        near.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));

        let mut common = Rect::ALL;
        for (body, share) in near.iter() {
            if common.meet(body).has_area() {
                common = common.meet(body);
                held += share;
            }
        }

        // As near to the core as can be, where it takes in most of the candidates not yet in play.
        let middle = common.center();
        spot.at = [0, 1].map(|axis| {
            let inset = (middle[axis] - common.0[axis]).min(self.reach) / 4.0;
            core[axis]
                .max(common.0[axis] + inset)
                .min(common.0[axis + 2] - inset)
        });
        let around = Rect::of_point(spot.at).grown([self.reach; 2]);
        (held > OVERFULL && self.is_new(&spot, common.meet(&around))).then_some((spot, held))
    }

    /// With the bidders whose markers clash with this one's, if they hold too much between them.
    /// Also tells what the owners hold.
    fn owned_spot(&self, core: Point, bidder: u32) -> (Spot, f32) {
        let held_by = |bidder: usize| {
            self.program
                .columns_of(bidder)
                .iter()
                .map(|column| column.share)
                .sum::<f32>()
        };
        let feature = |bidder: usize| self.bidders[bidder].feature;
        let mut alone = Spot::at(core);
        (alone.owners[0], alone.cores) = (bidder, Rect::of_point(core));

        let mut spot = alone;
        let around = spot.cores.grown([self.reach; 2]);
        for &(point, other) in self
            .cores
            .near(around)
            .flatten()
            .filter(|(point, _)| around.holds(*point))
        {
            let count = spot.owners().count();
            let clashes = |owner: usize| (self.excludes)(feature(owner), feature(other as usize));
            if other != bidder && count < MOST_OWNERS && spot.owners().all(clashes) {
                spot.owners[count] = other;
                spot.cores = spot.cores.union(&Rect::of_point(point));
            }
        }
        spot.owners.sort_unstable();

        let held = spot.owners().map(held_by).sum();
        if held > OVERFULL {
            (spot, held)
        } else {
            (alone, held_by(bidder as usize))
        }
    }

    /// A known spot may be overfull too, until its price has risen.
    fn is_new(&self, spot: &Spot, common: Rect) -> bool {
        let mut near = self.known.near(common).flatten();
        !near.any(|&(point, number)| {
            common.holds(point) && self.program.spots[number as usize].owners == spot.owners
        })
    }
}
