//! The linear program over the candidates and the spots that are in play.
//!
//! Each candidate has a share from 0 to 1, and neither a bidder nor a spot may hold more than one
//! in all.

use rayon::prelude::*;

use super::bidder::Bidder;
use super::grid::{Grid, Layout, Rect, most};
use super::spots::Spot;
use crate::solve::model::lists::Lists;

/// Work for one thread at a time.
pub(super) const BATCH: usize = 256;

/// A candidate in play.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub bidder: u32,
    pub place: u32,
    pub body: Rect,
    pub padding: [f32; 2],
    pub guard: f32,
    pub worth: f32,
    /// How far its share moves for each unit of surplus.
    pub ease: f32,
    pub share: f32,
    /// The share that its surplus asks for. It is negative if it would lose by having any.
    pub urge: f32,
}

impl Column {
    pub fn new(number: usize, bidder: &Bidder, place: usize, share: f32) -> Self {
        let (body, guard, worth) = bidder.candidate(place);
        Self {
            bidder: number as u32,
            place: place as u32,
            body,
            padding: bidder.padding,
            guard,
            worth,
            ease: bidder.stake.recip(),
            share,
            urge: share,
        }
    }

    /// Whether it conflicts with every core that lies in a box.
    #[inline]
    pub fn guards(&self, cores: &Rect) -> bool {
        let (Rect(own), Rect(cores)) = (self.body, cores.grown(self.padding));
        let across = most(most(own[0] - cores[0], cores[2] - own[2]), 0.0);
        let down = most(most(own[1] - cores[1], cores[3] - own[3]), 0.0);
        across * across + down * down < self.guard * self.guard
    }
}

pub(super) struct Program {
    /// In the order of their bidders.
    pub columns: Vec<Column>,
    pub spots: Vec<Spot>,
    /// For each bidder, the price of its own row: what it keeps of its worth.
    pub keeps: Vec<f32>,
    /// Where each bidder's columns start.
    pub firsts: Vec<u32>,
}

/// Finds columns by their bodies.
pub(super) struct ColumnGrid {
    grid: Grid<(Rect, u32)>,
    tallest: f32,
    /// How far any column guards beyond its body.
    pub reach: f32,
}

impl ColumnGrid {
    pub fn new(columns: &[Column], layout: Layout) -> Self {
        let solid = columns
            .iter()
            .zip(0..)
            .filter(|(column, _)| column.body.has_area());
        let (mut tallest, mut reach) = (0.0, 0.0);
        for (column, _) in solid.clone() {
            tallest = most(tallest, column.body.height());
            reach = most(
                reach,
                column.guard - column.padding[0].min(column.padding[1]),
            );
        }
        let boxes =
            solid.map(|(column, number)| (column.body.grown([reach, 0.0]), (column.body, number)));
        Self {
            grid: Grid::new(layout, boxes),
            tallest,
            reach,
        }
    }

    /// The bodies and numbers of those that may come within reach of an upright line.
    #[inline]
    pub fn along(&self, x: f32, top: f32, bottom: f32) -> &[(Rect, u32)] {
        self.grid.along(x, top - self.tallest, bottom)
    }
}

impl Program {
    pub fn new(bidders: usize) -> Self {
        Self {
            columns: Vec::new(),
            spots: Vec::new(),
            keeps: vec![0.0; bidders],
            firsts: vec![0; bidders + 1],
        }
    }

    /// The bound, if the columns in play were all that there are.
    pub fn worth(&self) -> f64 {
        let prices = self.spots.iter().map(|spot| &spot.price);
        prices
            .chain(&self.keeps)
            .map(|&price| f64::from(price))
            .sum()
    }

    pub fn columns_of(&self, bidder: usize) -> &[Column] {
        &self.columns[self.firsts[bidder] as usize..self.firsts[bidder + 1] as usize]
    }

    /// Brings in the `new` columns, which are in order, and takes out those that are not `kept`.
    pub fn exchange(&mut self, new: &[Column], is_kept: impl Fn(&Column) -> bool) {
        let mut columns = Vec::with_capacity(self.columns.len() + new.len());
        let mut new = new.iter().peekable();
        for old in self.columns.iter().filter(|old| is_kept(old)) {
            while let Some(next) = new.next_if(|next| next.bidder < old.bidder) {
                columns.push(*next);
            }
            columns.push(*old);
        }
        columns.extend(new);
        self.columns = columns;

        self.firsts.fill(0);
        for column in &self.columns {
            self.firsts[column.bidder as usize + 1] += 1;
        }
        for bidder in 1..self.firsts.len() {
            self.firsts[bidder] += self.firsts[bidder - 1];
        }
    }

    /// Each spot's columns, in batches.
    pub fn rows(&self, grid: &ColumnGrid) -> Vec<Lists<u32>> {
        let batch = |spots: &[Spot]| {
            let (mut rows, mut row) = (Lists::default(), Vec::new());
            for spot in spots {
                let near = grid.along(spot.at[0], spot.at[1], spot.at[1]);
                row.resize(near.len(), 0);

                // Writes each and keeps some, since a branch would be mispredicted half the time.
                let mut count = 0;
                for &(body, column) in near {
                    row[count] = column;
                    count += usize::from(body.holds(spot.at));
                }
                row.truncate(count);

                if spot.is_owned() {
                    row.retain(|&column| {
                        let column = &self.columns[column as usize];
                        column.guards(&spot.cores) & !spot.is_owned_by(column.bidder)
                    });
                    spot.owners()
                        .for_each(|owner| row.extend(self.firsts[owner]..self.firsts[owner + 1]));
                }
                rows.push(row.iter().copied());
            }
            rows
        };
        self.spots.par_chunks(BATCH).map(batch).collect()
    }
}
